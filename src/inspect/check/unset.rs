//! Tells those who draw the memory which words are unset.
//!
//! The checker changes its tags before an instruction runs. So these answers hold between two
//! instructions: after one has run, and before the checker is shown the next.

use super::Checker;
use super::shadow::Tag;
use crate::interp::State;
use std::ops::Range;

/// Words that hold no value that the program has set.
#[derive(Clone, Debug)]
pub struct UnsetWords {
    pub words: Range<i64>,
    /// They are globals, of which those that are zero count as set.
    pub unless_zero: bool,
}

impl Checker<'_> {
    pub fn is_unset(&self, address: i32, state: &State<'_>) -> bool {
        !self.filled_by_host(state).contains(&address.into()) && self.tag(address.into(), state).is_unset()
    }

    /// Returns the words that the latest instruction allocated, on the stack or the heap.
    pub fn newly_unset(&self) -> Option<UnsetWords> {
        self.allocated.clone()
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
            self.shadow.runs(part, Tag::is_unset).map(move |words| UnsetWords { words, unless_zero })
        })
    }
}
