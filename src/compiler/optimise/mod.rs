//! What `-O` does beyond folding constants (`build`), sharing values (`dag`) and choosing shorter schemes (`generate`).

mod jumps;
mod peephole;

use super::generate::Note;
use crate::code::symbolic::Item;

/// One round opens chances for the next; after this many, few are left.
const ROUNDS: usize = 4;

/// Improves symbolic code whose labels are all below `labels`.
pub fn code(mut items: Vec<Item<Note>>, labels: u32) -> Vec<Item<Note>> {
    for _ in 0..ROUNDS {
        jumps::thread(&mut items, labels);
        items = peephole::rewrite(&jumps::without_dead_code(&items, labels));
    }
    jumps::without_dead_code(&items, labels)
}
