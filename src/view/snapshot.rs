//! The memory at the start of the window.
//!
//! Zeros cost nothing. If the rest is too much for a page, the parts nearest to where the run is
//! busy are kept, and the page shows the others as unknown.

use serde_json::{Value, json};
use std::cmp::Reverse;
use std::ops::Range;

const CHUNK_WORDS: usize = 16;
const MAX_CHUNKS: usize = 8192;

/// Every word that is neither kept nor omitted is zero.
#[derive(Default)]
pub struct Snapshot {
    kept: Vec<(usize, Vec<i32>)>,
    omitted: Vec<Range<usize>>,
}

impl Snapshot {
    /// Copies `memory`, or as much as fits of the words around the addresses in `busy`.
    pub fn of(memory: &[i32], busy: impl Iterator<Item = i32>) -> Self {
        let mut busy: Vec<usize> = busy.map(|address| address.max(0) as usize / CHUNK_WORDS).collect();
        busy.sort_unstable();
        busy.dedup();
        let rank = |index: usize| (distance(&busy, index), Reverse(index));
        let chunks = || memory.chunks(CHUNK_WORDS).enumerate().filter(|(_, words)| words.iter().any(|&word| word != 0));
        let mut ranks: Vec<_> = chunks().map(|(index, _)| rank(index)).collect();
        let first_omitted = (ranks.len() > MAX_CHUNKS).then(|| *ranks.select_nth_unstable(MAX_CHUNKS).1);

        let mut snapshot = Self::default();
        for (index, words) in chunks() {
            if first_omitted.is_none_or(|limit| rank(index) < limit) {
                snapshot.kept.push((index * CHUNK_WORDS, words.to_vec()));
            } else {
                snapshot.omit(index * CHUNK_WORDS..index * CHUNK_WORDS + words.len());
            }
        }
        snapshot
    }

    /// Omissions with nothing kept between them become one, so there are never many.
    fn omit(&mut self, words: Range<usize>) {
        match self.omitted.last_mut() {
            Some(last) if self.kept.last().is_none_or(|&(start, _)| start < last.start) => last.end = words.end,
            _ => self.omitted.push(words),
        }
    }

    /// Tells whether the page knows the word at `address`.
    pub fn has(&self, address: i32) -> bool {
        let next = self.omitted.partition_point(|words| words.end <= address as usize);
        !self.omitted.get(next).is_some_and(|words| words.contains(&(address as usize)))
    }

    pub fn to_json(&self) -> Value {
        let omitted: Vec<_> = self.omitted.iter().map(|words| [words.start, words.end]).collect();
        json!({ "kept": self.kept, "omitted": omitted })
    }
}

/// Returns how far `index` is from the nearest of `sorted`.
fn distance(sorted: &[usize], index: usize) -> usize {
    let next = sorted.partition_point(|&other| other < index);
    sorted[next.saturating_sub(1)..].iter().take(2).map(|other| other.abs_diff(index)).min().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_are_left_out() {
        let mut memory = vec![0; 1_000_000];
        memory[35] = 7;
        let snapshot = Snapshot::of(&memory, [0].into_iter());
        assert_eq!(snapshot.kept, [(32, memory[32..48].to_vec())]);
        assert!(snapshot.omitted.is_empty());
    }

    #[test]
    fn a_full_memory_is_kept_around_the_busy_address() {
        let snapshot = Snapshot::of(&vec![1; 1_000_000], [500_000].into_iter());
        assert_eq!(snapshot.kept.len(), MAX_CHUNKS);
        assert_eq!(snapshot.omitted, [0..434_480, 565_552..1_000_000]);
    }
}
