//! The layout of the globals.
//!
//! In micro-C an array has a word after its elements that points to them. For a global array that
//! word is *pinned*: taken to be constant, so that indexing needs no load. That is sound because no
//! store is ever given a region with a pinned word in it.

use super::Extent;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Globals {
    /// Every function finds the words below this in memory. All frames lie above them.
    pub words: i32,
    /// The arrays whose pointer words are pinned, in order.
    pub arrays: Vec<Extent>,
}

impl Globals {
    pub fn all(&self) -> Extent {
        Extent { start: 0, end: self.words }
    }

    /// Returns the index of the first array that does not end, pointer word and all, before `word`.
    fn next_array(&self, word: i32) -> usize {
        self.arrays.partition_point(|array| array.end < word)
    }

    /// Returns the address that the constant pointer word at `word` holds, and its array.
    pub fn pointer_at(&self, word: i32) -> Option<(i32, Extent)> {
        self.arrays.get(self.next_array(word)).filter(|array| array.end == word).map(|&array| (array.start, array))
    }

    /// Returns the array that `word` is an element of, or just `word` if it is a scalar.
    pub fn object_at(&self, word: i32) -> Option<Extent> {
        match self.arrays.get(self.next_array(word)) {
            _ if !self.all().contains(word) => None,
            Some(&array) if array.start <= word => Some(array).filter(|_| word < array.end),
            _ => Some(Extent::word(word)),
        }
    }

    /// Tells whether all of `extent` may be written.
    pub fn is_writable(&self, extent: Extent) -> bool {
        self.all().covers(extent)
            && self.arrays.get(self.next_array(extent.start)).is_none_or(|array| array.end >= extent.end)
    }
}
