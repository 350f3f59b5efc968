//! Tells those who draw the memory which words are unset.
//!
//! The shadow memory changes its shades before an instruction runs. So these answers hold between two
//! instructions: after one has run, and before it is shown the next.

use super::Shadow;
use super::bytes::words_holding;
use crate::machine::State;
use std::ops::Range;

/// Words in each of which the same bits hold no value that the program has set.
#[derive(Clone, Debug)]
pub struct UnsetWords {
    pub words: Range<i64>,
    pub bits: u32,
    /// They are globals, of which those that are zero count as set.
    pub unless_zero: bool,
}

impl Shadow<'_> {
    /// Returns the words that the latest instruction allocated, on the stack or the heap. Those of `calloc` have no unset bits.
    pub fn newly_allocated(&self) -> impl Iterator<Item = UnsetWords> {
        let Range { start, end } = self.allocated;
        // The first word of what `realloc` adds may be set in part.
        let second = start + i64::from(start < end && !matches!(self.pages.get(start).unset_bits, 0 | u32::MAX));
        [start..second, second..end].into_iter().filter(|words| !words.is_empty()).map(|words| UnsetWords {
            bits: self.pages.get(words.start).unset_bits,
            unless_zero: self.is_global(words.start),
            words,
        })
    }

    /// Returns the words up to `sp` that have unset bits, by address.
    pub fn all_unset(&self, state: &State<'_>) -> Vec<UnsetWords> {
        let (top, filled) = (i64::from(state.sp) + 1, words_holding(&self.filled_by_host(state)));
        let [heap, scratch] = &self.heap.pools;
        // All words between two of these borders follow one rule.
        let mut borders =
            [0, heap.start, heap.end, scratch.start, scratch.end, filled.start, filled.end, self.globals_end, top]
                .map(|at| at.min(top).max(0));
        borders.sort_unstable();
        let mut all = Vec::new();
        for part in borders.windows(2).map(|pair| pair[0]..pair[1]).filter(|part| !filled.contains(&part.start)) {
            let unless_zero = self.is_global(part.start);
            all.extend(self.pages.unset_runs(part).map(|words| UnsetWords { words, bits: u32::MAX, unless_zero }));
        }
        let others = self.pages.written().map(|word| word as i64).filter(|word| !filled.contains(word));
        for word in others.take_while(|&word| word < top).chain(filled.clone()) {
            let bits = self.shade(word, state).unset_bits;
            if !matches!(bits, 0 | u32::MAX) {
                all.push(UnsetWords { words: word..word + 1, bits, unless_zero: false });
            }
        }
        all.sort_by_key(|unset| unset.words.start);
        all
    }
}
