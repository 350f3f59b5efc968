//! What the checker knows about each word of the memory, kept in pages that exist once written.

use crate::code::Pc;
use std::num::NonZeroU32;
use std::ops::Range;

const PAGE_WORDS: usize = 1 << 10;

/// What is known about one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tag {
    /// Not written since it was allocated.
    #[default]
    Unset,
    /// A copy of an unset word, which the instruction at this address read.
    CopyOfUnset(Pc),
    /// What the `RET` at this address returned for want of a result.
    Junk(Pc),
    Plain,
    /// An address computed from that of this array.
    Into(Array),
    /// An address computed from `bp`.
    InFrame,
    /// A sum that started from 0. As an address in C, it is an offset from null.
    FromZero,
    ReturnAddress,
    SavedBp,
}

impl Tag {
    /// Tells whether the word holds no value that the program has set.
    pub fn is_unset(self) -> bool {
        matches!(self, Self::Unset | Self::CopyOfUnset(_) | Self::Junk(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array {
    pub start: i32,
    pub len: i32,
    /// For a block of the heap, a number that tells it from the others that have lain at its address.
    pub block: Option<NonZeroU32>,
}

impl Array {
    pub fn contains(self, address: i32) -> bool {
        self.stray_index(address).is_none()
    }

    /// Returns the index that `address` stands for, if the array has no such element.
    pub fn stray_index(self, address: i32) -> Option<i32> {
        Some(address.wrapping_sub(self.start)).filter(|index| !(0..self.len).contains(index))
    }
}

/// A tag for each address. Those outside the memory are always plain.
pub struct Shadow {
    words: i64,
    pages: Vec<Option<Box<[Tag]>>>,
}

impl Shadow {
    pub fn new(words: usize) -> Self {
        Self { words: words as i64, pages: Vec::new() }
    }

    pub fn contains(&self, address: i64) -> bool {
        (0..self.words).contains(&address)
    }

    pub fn get(&self, address: i64) -> Tag {
        match self.pages.get(address as usize / PAGE_WORDS) {
            _ if !self.contains(address) => Tag::Plain,
            Some(Some(page)) => page[address as usize % PAGE_WORDS],
            _ => Tag::Unset,
        }
    }

    pub fn set(&mut self, address: i64, tag: Tag) {
        if !self.contains(address) {
            return;
        }
        let number = address as usize / PAGE_WORDS;
        if number >= self.pages.len() {
            self.pages.resize(number + 1, None);
        }
        let page = self.pages[number].get_or_insert_with(|| vec![Tag::Unset; PAGE_WORDS].into());
        page[address as usize % PAGE_WORDS] = tag;
    }

    /// Returns the longest runs of `words` whose tags pass `test`.
    pub fn runs(&self, words: Range<i64>, test: fn(Tag) -> bool) -> impl Iterator<Item = Range<i64>> {
        let (mut next, end) = (words.start, words.end.min(self.words));
        let mut skip_while = move |passes: bool| {
            while next < end && test(self.get(next)) == passes {
                // All tags of a missing page are alike.
                let number = next as usize / PAGE_WORDS;
                let is_missing = self.pages.get(number).is_none_or(Option::is_none);
                next = if is_missing { end.min((number as i64 + 1) * PAGE_WORDS as i64) } else { next + 1 };
            }
            next
        };
        std::iter::from_fn(move || Some(skip_while(false)..skip_while(true)).filter(|run| !run.is_empty()))
    }

    /// Makes `count` words unset from `first` on, without touching pages that were never written.
    pub fn unset(&mut self, first: i64, count: i64) {
        let [start, end] = [first, first + count].map(|address| address.clamp(0, self.words) as usize);
        for number in start / PAGE_WORDS..end.div_ceil(PAGE_WORDS).min(self.pages.len()) {
            let base = number * PAGE_WORDS;
            let part = start.saturating_sub(base)..(end - base).min(PAGE_WORDS);
            match &mut self.pages[number] {
                page if part.len() == PAGE_WORDS => *page = None,
                Some(page) => page[part].fill(Tag::Unset),
                None => {}
            }
        }
    }
}
