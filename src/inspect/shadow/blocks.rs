//! Tells those who draw the memory which blocks the heap has, and which words point into them.
//!
//! As with the unset words, the answers hold between two instructions.

use super::{Array, Block, Role, Shade, Shadow};
use crate::machine::State;
use std::ops::Range;

impl Shadow<'_> {
    /// Returns the words that blocks are cut from, which are none before the first `malloc`.
    pub fn heap_words(&self) -> Range<i64> {
        self.heap.words()
    }

    /// Returns the latest block at each address, freed or not, in no order.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        self.heap.blocks()
    }

    /// Returns the block that the latest instruction made, resized or freed.
    pub fn changed_block(&self) -> Option<Block> {
        self.heap.changed_block()
    }

    /// Returns the block from whose address a word was computed, even if another block lies there by now.
    pub fn block_behind(&self, address: i32, state: &State<'_>) -> Option<Array> {
        block_of(self.shade(address.into(), state))
    }

    /// Returns every word that points into a block, by address.
    pub fn pointers_to_blocks(&self, state: &State<'_>) -> impl Iterator<Item = (i32, Array)> {
        let addresses = self.pages.written().map(|address| address as i32);
        addresses.filter_map(|address| Some((address, self.block_behind(address, state)?)))
    }
}

fn block_of(shade: Shade) -> Option<Array> {
    match shade.role {
        Role::Into(array) if array.block.is_some() => Some(array),
        _ => None,
    }
}
