//! Records the blocks of the heap, and which block each pointer came from.
//!
//! The address in a pointer does not name its block: `malloc` hands freed words out again, and a pointer
//! may lie just past the end. The shadow memory knows, so the page gets its answers as two logs of changes.
//! The entries with index 0 are the state at the start of the window.

use super::differences;
use super::snapshot::Snapshot;
use crate::inspect::shadow::{Block, Object, ObjectKind, Shadow};
use crate::machine::State;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::ops::Range;

/// Stands in the page for a place in the code or a type that does not exist, or is not known.
const NOWHERE: i64 = -1;

/// From the step with this index in the window, a block is as described.
#[derive(Clone)]
struct BlockChange {
    index: usize,
    object: Object,
    /// There is none for a block that has lost its address to another before the window.
    block: Option<Block>,
}

/// From the step with this index in the window, the word at `address` points into this block, or into none.
#[derive(Clone)]
struct PointerChange {
    index: usize,
    address: i32,
    block: Option<Object>,
}

#[derive(Clone, Default)]
pub struct HeapLog {
    /// The words of the heap and of the second stack.
    pools: [Range<i64>; 2],
    blocks: Vec<BlockChange>,
    pointers: Vec<PointerChange>,
    /// What the log of pointers amounts to so far.
    current: BTreeMap<i32, Object>,
}

impl HeapLog {
    /// Notes what has changed by the step with this index in the window, before `shadow` has seen that step.
    /// The instruction before it wrote the words `written`.
    pub fn note(&mut self, index: usize, written: impl Iterator<Item = i32>, shadow: &Shadow<'_>, state: &State<'_>) {
        self.pools = shadow.pools();
        if self.pools.iter().all(Range::is_empty) {
            return;
        }
        if index == 0 {
            return self.start(shadow, state);
        }
        self.blocks.extend(shadow.changed_blocks().map(|block| BlockChange {
            index,
            object: block.object,
            block: Some(block),
        }));
        let unset = shadow.newly_allocated().last().map_or(0..0, |unset| unset.words);
        let inside = |address: i64| address.clamp(0, i32::MAX.into()) as i32;
        let forgotten: Vec<i32> =
            self.current.range(inside(unset.start)..inside(unset.end)).map(|(&at, _)| at).collect();
        for address in forgotten.into_iter().chain(written) {
            let block = shadow.block_behind(address, state);
            let before = match block {
                Some(block) => self.current.insert(address, block),
                None => self.current.remove(&address),
            };
            if before.map(serial) != block.map(serial) {
                self.pointers.push(PointerChange { index, address, block });
            }
        }
    }

    fn start(&mut self, shadow: &Shadow<'_>, state: &State<'_>) {
        self.current = shadow.pointers_to_blocks(state).collect();
        self.pointers.extend(self.current.iter().map(|(&address, &block)| PointerChange {
            index: 0,
            address,
            block: Some(block),
        }));
        self.blocks.extend(shadow.blocks().map(|block| BlockChange {
            index: 0,
            object: block.object,
            block: Some(block),
        }));
        let mut known: FxHashSet<i64> = self.blocks.iter().map(|change| serial(change.object)).collect();
        let replaced = self.current.values().filter(|&&object| known.insert(serial(object)));
        self.blocks.extend(replaced.map(|&object| BlockChange { index: 0, object, block: None }));
        self.blocks.sort_by_key(|change| serial(change.object));
    }

    /// Of the state at the start, only what goes with the words in `snapshot` is kept.
    pub fn to_json(&self, snapshot: &Snapshot) -> Value {
        let pointers: Vec<_> =
            self.pointers.iter().filter(|change| change.index > 0 || snapshot.has(change.address)).collect();
        let wanted: FxHashSet<i64> = pointers.iter().filter_map(|change| change.block.map(serial)).collect();
        let is_live = |change: &BlockChange| change.block.is_some_and(|block| block.freed_at.is_none());
        // The allocator keeps the size of a block just before it, so that word is never zero.
        let is_kept = |change: &&BlockChange| {
            change.index > 0
                || wanted.contains(&serial(change.object))
                || is_live(change) && snapshot.has((change.object.start / 4) as i32 - 1)
        };
        let (blocks, dropped): (Vec<_>, Vec<_>) = self.blocks.iter().partition(is_kept);
        let of_blocks = |field: &dyn Fn(&BlockChange) -> i64| differences(blocks.iter().map(|change| field(change)));
        let of_pointers = |field: fn(&PointerChange) -> i64| differences(pointers.iter().map(|change| field(change)));
        json!({
            "pools": self.pools.iter().map(|words| json!([words.start, words.end])).collect::<Value>(),
            "omittedBlocks": dropped.into_iter().filter(|change| is_live(change)).count(),
            "blocks": {
                "index": of_blocks(&|change| change.index as i64),
                "serial": of_blocks(&|change| serial(change.object)),
                "start": of_blocks(&|change| change.object.start.into()),
                "bytes": of_blocks(&|change| change.object.bytes.into()),
                "element": of_blocks(&|change| change.block.and_then(|block| block.element).map_or(NOWHERE, i64::from)),
                "isFreed": of_blocks(&|change| (!is_live(change)).into()),
                "allocatedAt": of_blocks(&|change| change.block.map_or(NOWHERE, |block| block.allocated_at.into())),
                "freedAt": of_blocks(&|change| change.block.and_then(|block| block.freed_at).map_or(NOWHERE, i64::from)),
            },
            "pointers": {
                "index": of_pointers(|change| change.index as i64),
                "address": of_pointers(|change| change.address.into()),
                "serial": of_pointers(|change| change.block.map_or(0, serial)),
            },
        })
    }
}

fn serial(object: Object) -> i64 {
    if let ObjectKind::Block(serial) = object.kind { serial.get().into() } else { 0 }
}
