//! Tells those who draw the memory which words are unset.
//!
//! The shadow memory changes its shades before an instruction runs. So these answers hold between two
//! instructions: after one has run, and before it is shown the next.

use super::Shadow;
use crate::machine::State;
use std::ops::Range;

/// Words that hold no value that the program has set.
#[derive(Clone, Debug)]
pub struct UnsetWords {
    pub words: Range<i64>,
    /// They are globals, of which those that are zero count as set.
    pub unless_zero: bool,
}

impl Shadow<'_> {
    /// Returns the words that the latest instruction allocated, on the stack or the heap.
    pub fn newly_unset(&self) -> Option<UnsetWords> {
        let words = self.allocated.clone();
        (!words.is_empty()).then(|| UnsetWords { unless_zero: self.is_global(words.start), words })
    }

    /// Returns the unset words up to `sp`, by address.
    pub fn all_unset(&self, state: &State<'_>) -> impl Iterator<Item = UnsetWords> {
        let (top, heap, filled) = (i64::from(state.sp) + 1, self.heap.words(), self.filled_by_host(state));
        // All words between two of these borders follow one rule.
        let mut borders =
            [0, heap.start, heap.end, filled.start, filled.end, self.globals_end, top].map(|at| at.min(top).max(0));
        borders.sort_unstable();
        let parts = (1..borders.len()).map(move |index| borders[index - 1]..borders[index]);
        parts.filter(move |part| !filled.contains(&part.start)).flat_map(|part| {
            let unless_zero = self.is_global(part.start);
            self.pages.unset_runs(part).map(move |words| UnsetWords { words, unless_zero })
        })
    }
}
