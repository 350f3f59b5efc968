//! Tells those who draw the memory which blocks the heap has, and which words point into them.
//!
//! As with the unset words, the answers hold between two instructions.

use super::{Block, Object, ObjectKind, Role, Shadow};
use crate::machine::State;
use std::ops::Range;

impl Shadow<'_> {
    /// Returns the words that blocks are cut from: the heap and the second stack. Each is empty until it is used.
    pub fn pools(&self) -> [Range<i64>; 2] {
        self.heap.pools.clone()
    }

    /// Returns the latest block at each address, freed or not, in no order.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        self.heap.tenants.values().copied()
    }

    /// Returns the blocks that the latest instruction made, changed or freed.
    pub fn changed_blocks(&self) -> impl Iterator<Item = Block> {
        self.heap.changed.iter().map(|start| self.heap.tenants[start])
    }

    /// Returns the block from whose address a word was computed, even if another block lies there by now.
    pub fn block_behind(&self, address: i32, state: &State<'_>) -> Option<Object> {
        match self.shade(address.into(), state).role {
            Role::Points(object @ Object { kind: ObjectKind::Block(_), .. }) => Some(object),
            _ => None,
        }
    }

    /// Returns every word that points into a block, by address.
    pub fn pointers_to_blocks(&self, state: &State<'_>) -> impl Iterator<Item = (i32, Object)> {
        let addresses = self.pages.written().map(|address| address as i32);
        addresses.filter_map(|address| Some((address, self.block_behind(address, state)?)))
    }
}
