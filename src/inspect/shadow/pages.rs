//! Keeps a shade for each word of the memory, in pages that exist once they are written.
//!
//! Making a range unset visits only the pages in it that were written since they were last made unset.
//! The writes have paid for that, so an `INCSP` costs the same whatever its size.

use super::shade::{Content, Role, Shade};
use std::collections::BTreeSet;
use std::ops::Range;

const PAGE_WORDS: usize = u64::BITS as usize;
const GROUP_PAGES: usize = 1 << 13;

/// Most words have one of these shades, and then take one byte.
const COMMON: [Shade; 7] = [
    Shade::NUMBER,
    Shade::new(Content::Determined, Role::FromZero),
    Shade::new(Content::Address, Role::InFrame),
    Shade::new(Content::Address, Role::Number),
    Shade::new(Content::FromAddress, Role::ReturnAddress),
    Shade::new(Content::FromAddress, Role::SavedBp),
    Shade::UNSET,
];

/// Returns the place of a shade in [`COMMON`].
#[inline(always)]
fn common(shade: Shade) -> Option<u8> {
    Some(match (shade.content, shade.role) {
        (Content::Determined, Role::Number) => 0,
        (Content::Determined, Role::FromZero) => 1,
        (Content::Address, Role::InFrame) => 2,
        (Content::Address, Role::Number) => 3,
        (Content::FromAddress, Role::ReturnAddress) => 4,
        (Content::FromAddress, Role::SavedBp) => 5,
        (Content::Unset, Role::Number) if shade.unset_bits == u32::MAX => 6,
        _ => return None,
    })
}

#[derive(Clone)]
struct Page {
    /// A bit for each word. The others are unset, whatever their shades say.
    written: u64,
    /// For each word, the place of its shade in [`COMMON`]. A larger number says that it is rare.
    tags: [u8; PAGE_WORDS],
    /// Its place in [`Pages::rare`], once it has needed one.
    rare: Option<u32>,
}

/// Addresses outside the memory always hold plain numbers.
#[derive(Clone)]
pub struct Pages {
    words: i64,
    /// For each page of the memory, 0 or else 1 more than its index in `pages`.
    table: Vec<u32>,
    pages: Vec<Page>,
    /// The other shades of each page that has any. A browser is slow to grow a memory in small steps, and one
    /// vector would need twice its size to grow, so they lie in groups.
    rare: Vec<Vec<[Shade; PAGE_WORDS]>>,
    /// The numbers of the pages that have a written word.
    in_use: BTreeSet<usize>,
}

impl Pages {
    pub fn new(words: usize) -> Self {
        let words = words.min(mcjit_runtime::Memory::MAX_WORDS);
        let table = vec![0; words.div_ceil(PAGE_WORDS)];
        Self { words: words as i64, table, pages: Vec::new(), rare: Vec::new(), in_use: BTreeSet::new() }
    }

    #[cfg(all(tools, any(test, target_family = "wasm")))]
    pub fn bytes(&self) -> usize {
        let rare = self.rare.iter().map(Vec::len).sum::<usize>();
        size_of_val(&self.table[..]) + size_of_val(&self.pages[..]) + rare * size_of::<[Shade; PAGE_WORDS]>()
    }

    pub fn contains(&self, address: i64) -> bool {
        (0..self.words).contains(&address)
    }

    #[inline]
    pub fn get(&self, address: i64) -> Shade {
        if !self.contains(address) {
            return Shade::NUMBER;
        }
        let (number, offset) = (address as usize / PAGE_WORDS, address as usize % PAGE_WORDS);
        match self.pages.get((self.table[number] as usize).wrapping_sub(1)) {
            Some(page) if page.written >> offset & 1 == 1 => {
                match (COMMON.get(usize::from(page.tags[offset])), page.rare) {
                    (Some(&shade), _) => shade,
                    (None, rare) => rare.map_or(Shade::UNSET, |place| {
                        self.rare[place as usize / GROUP_PAGES][place as usize % GROUP_PAGES][offset]
                    }),
                }
            }
            _ => Shade::UNSET,
        }
    }

    #[inline]
    pub fn set(&mut self, address: i64, shade: Shade) {
        if !self.contains(address) {
            return;
        }
        let (number, offset) = (address as usize / PAGE_WORDS, address as usize % PAGE_WORDS);
        if self.table[number] == 0 {
            self.pages.push(Page { written: 0, tags: [0; PAGE_WORDS], rare: None });
            self.table[number] = self.pages.len() as u32;
        }
        let page = &mut self.pages[self.table[number] as usize - 1];
        if page.written == 0 {
            self.in_use.insert(number);
        }
        page.written |= 1 << offset;
        page.tags[offset] = common(shade).unwrap_or_else(|| {
            let place = *page.rare.get_or_insert_with(|| add_page(&mut self.rare)) as usize;
            self.rare[place / GROUP_PAGES][place % GROUP_PAGES][offset] = shade;
            u8::MAX
        });
    }

    pub fn unset(&mut self, words: Range<i64>) {
        let [start, end] = [words.start, words.end].map(|address| address.clamp(0, self.words) as usize);
        if start >= end {
            return;
        }
        let clear = |&number: &usize| {
            let (base, page) = (number * PAGE_WORDS, &mut self.pages[self.table[number] as usize - 1]);
            let (low, high) = (start.saturating_sub(base), (end - base).min(PAGE_WORDS));
            page.written &= !(u64::MAX >> (PAGE_WORDS - (high - low)) << low);
            page.written == 0
        };
        self.in_use.extract_if(start / PAGE_WORDS..end.div_ceil(PAGE_WORDS), clear).for_each(drop);
    }

    /// Returns the addresses of the words that have been written since they were last made unset, in order.
    #[cfg(tools)]
    pub fn written(&self) -> impl Iterator<Item = usize> {
        self.in_use.iter().flat_map(|&number| {
            let written = self.pages[self.table[number] as usize - 1].written;
            (0..PAGE_WORDS)
                .filter(move |offset| written >> offset & 1 == 1)
                .map(move |offset| number * PAGE_WORDS + offset)
        })
    }

    /// Returns the longest runs of wholly unset words among `words`.
    #[cfg(tools)]
    pub fn unset_runs(&self, words: Range<i64>) -> impl Iterator<Item = Range<i64>> {
        let (mut next, end) = (words.start, words.end.min(self.words));
        let mut skip_while = move |is_unset: bool| {
            while next < end && (self.get(next).unset_bits == u32::MAX) == is_unset {
                next += 1;
                if is_unset && (next as usize).is_multiple_of(PAGE_WORDS) {
                    let written = self.in_use.range(next as usize / PAGE_WORDS..).next();
                    next = written.map_or(end, |number| end.min((number * PAGE_WORDS) as i64));
                }
            }
            next
        };
        std::iter::from_fn(move || Some(skip_while(false)..skip_while(true)).filter(|run| !run.is_empty()))
    }
}

/// Makes room for the rare shades of one more page, and returns its place.
#[cold]
fn add_page(groups: &mut Vec<Vec<[Shade; PAGE_WORDS]>>) -> u32 {
    if groups.last().is_none_or(|group| group.len() == GROUP_PAGES) {
        groups.push(Vec::new());
    }
    let last = groups.len() - 1;
    groups[last].push([Shade::UNSET; PAGE_WORDS]);
    (last * GROUP_PAGES + groups[last].len() - 1) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspect::testing::seeded;
    use proptest::prelude::*;

    const WORDS: i64 = 300;

    proptest! {
        #![proptest_config(seeded())]

        /// A length of 0 stands for a write.
        #[test]
        fn pages_agree_with_a_plain_array(changes in prop::collection::vec((-5..WORDS + 5, prop_oneof![Just(0), 1..200_i64]), 0..30)) {
            let (mut pages, mut is_unset) = (Pages::new(WORDS as usize), [true; WORDS as usize]);
            for (start, length) in changes {
                if length == 0 { pages.set(start, Shade::NUMBER) } else { pages.unset(start..start + length) }
                for word in (start..start + length.max(1)).filter(|&word| pages.contains(word)) {
                    is_unset[word as usize] = length > 0;
                }
            }
            let expected: Vec<i64> = (0..WORDS).filter(|&word| is_unset[word as usize]).collect();
            prop_assert_eq!(pages.unset_runs(0..WORDS).flatten().collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn each_common_shade_is_found_in_its_place() {
        assert_eq!(COMMON.map(common), std::array::from_fn(|index| Some(index as u8)));
    }

    #[test]
    fn unsetting_leaves_no_page_to_visit_again() {
        let mut pages = Pages::new(1 << 24);
        pages.set(70, Shade::NUMBER);
        pages.set(5_000_000, Shade::NUMBER);
        pages.unset(64..1 << 24);
        assert_eq!((pages.in_use.len(), pages.pages.len()), (0, 2));
    }
}
