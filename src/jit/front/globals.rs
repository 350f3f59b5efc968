//! The layout of the globals, as the calls from the top level show it.

use crate::jit::ir::Extent;

#[derive(Debug)]
pub struct Globals {
    /// The pointer words of arrays are taken to be constant. No checked store is allowed to hit one.
    pub pins: bool,
    /// Every function finds the words below this in memory. Before the first call there is none.
    end: Option<i32>,
    /// The arrays whose pointer words are constant. Each word follows its array.
    arrays: Vec<Extent>,
    /// All calls agree on the arrays.
    pub is_consistent: bool,
}

impl Globals {
    pub fn new(pins: bool) -> Self {
        Self { pins, end: None, arrays: Vec::new(), is_consistent: true }
    }

    pub fn note_call(&mut self, end: i32, arrays: Vec<Extent>) {
        self.is_consistent &= self.end.is_none() || self.arrays == arrays;
        self.end = Some(end.min(self.end.unwrap_or(end)));
        self.arrays = arrays;
    }

    pub fn all(&self) -> Extent {
        Extent { start: 0, end: self.end.unwrap_or(0) }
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
