//! Knows which words really live in memory while native code runs.
//!
//! Native code keeps most words in registers, so a pointer of unknown origin may only touch a word
//! whose tag byte is set. Native code tags small objects itself. It registers large ones here, and
//! their words are tagged on first use, so that declaring a large array takes constant time.

use crate::pages::Pages;
use std::{io, ops::Range};

/// How many words around a miss are tagged at once.
const CHUNK: usize = 256;
/// So few words may be those of one access, which is quicker the next time if they get their tags.
const FEW: usize = 3;

pub(crate) struct Residents {
    tags: Pages,
    /// Ordered by first word.
    objects: Vec<Object>,
}

struct Object {
    words: Range<usize>,
    /// The words that have been tagged on this object's behalf.
    tagged: Vec<Range<usize>>,
}

impl Residents {
    pub fn new(memory_words: usize) -> io::Result<Self> {
        Ok(Self { tags: Pages::zeroed(memory_words)?, objects: Vec::new() })
    }

    pub fn tags(&mut self) -> *mut u8 {
        self.tags.as_mut_ptr()
    }

    pub fn expose(&mut self, words: Range<usize>) {
        let place = self.objects.partition_point(|object| object.words.start <= words.start);
        self.objects.insert(place, Object { words, tagged: Vec::new() });
    }

    pub fn hide(&mut self, words: Range<usize>) {
        if let Some(place) = self.objects.iter().rposition(|object| object.words == words) {
            self.objects.remove(place).tagged.into_iter().for_each(|chunk| self.tags[chunk].fill(0));
        }
    }

    /// Returns the size of the memory.
    pub fn words(&self) -> usize {
        self.tags.len()
    }

    /// Tells whether all these words of the memory live there.
    pub fn has_all(&mut self, words: Range<usize>) -> bool {
        let after = self.objects.partition_point(|object| object.words.start <= words.start);
        if self.objects[..after].last().is_some_and(|object| words.end <= object.words.end) && words.len() > FEW {
            return true;
        }
        let mut start = words.start;
        while let Some(untagged) = self.tags[start..words.end].iter().position(|&tag| tag == 0) {
            start += untagged;
            if !self.tag_if_resident(start) {
                return false;
            }
        }
        true
    }

    /// Tags `address` and returns true if it lies in a registered object.
    pub fn tag_if_resident(&mut self, address: usize) -> bool {
        let after = self.objects.partition_point(|object| object.words.start <= address);
        let Some(object) = self.objects[..after].last_mut() else { return false };
        if !object.words.contains(&address) {
            return false;
        }
        let chunk = address - address % CHUNK;
        let new = chunk.max(object.words.start)..(chunk + CHUNK).min(object.words.end);
        object.tagged.push(new.clone());
        self.tags[new].fill(1);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_of_live_objects_are_tagged() {
        let mut residents = Residents::new(2000).unwrap();
        residents.expose(10..1000);
        assert_eq!([9, 10, 999, 1000].map(|word| residents.tag_if_resident(word)), [false, true, true, false]);
        assert_eq!([9, 10, 999, 1000].map(|word| residents.tags[word]), [0, 1, 1, 0]);
        residents.hide(10..1000);
        assert!(!residents.tag_if_resident(10));
        assert!(residents.tags.iter().all(|&tag| tag == 0));
    }
}
