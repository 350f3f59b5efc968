//! Escape analysis. It keeps what is known about a frame at one point: which slots hold constants or
//! addresses in the frame, and which objects live in memory.
//!
//! A slot lives in a register until its address gets somewhere that this analysis cannot follow.
//! From there on its object is *exposed*: it lives in memory until it is popped. Correctness does
//! not depend on finding every escape, since a computed address is checked against exposed objects.

use super::unfold::Slot;
use crate::jit::ir::{BinOp, Exposed, Extent};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

/// Across blocks, only this many constants are remembered. They matter only as addresses.
const REMEMBERED_CONSTANTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Const(i32),
    /// The `bp` of a frame.
    Base(Slot),
    /// The address of `slot`, derived from that of `object`.
    Pointer {
        slot: Slot,
        object: Extent,
    },
    /// A pointer to the byte this far from `bp`, derived from one to `object`.
    Bytes {
        offset: i32,
        object: Extent,
    },
}

impl Known {
    /// Returns the slot that this points to, and the object that it came from.
    pub fn target(self) -> Option<(Slot, Extent)> {
        match self {
            Self::Const(_) => None,
            Self::Base(slot) => Some((slot, Extent::word(slot))),
            Self::Pointer { slot, object } => Some((slot, object)),
            Self::Bytes { offset, object } => Some((offset >> 2, object)),
        }
    }

    pub fn combine(op: BinOp, a: Self, b: Self) -> Option<Self> {
        match (op, a, b) {
            (_, Self::Const(a), Self::Const(b)) => op.apply(a, b).map(Self::Const),
            (BinOp::Add, Self::Const(_), _) => Self::combine(op, b, a),
            (BinOp::Add | BinOp::Sub, Self::Bytes { offset, object }, Self::Const(by)) => {
                Some(Self::Bytes { offset: op.apply(offset, by)?, object })
            }
            (BinOp::Add | BinOp::Sub, _, Self::Const(offset)) => {
                let (slot, object) = a.target()?;
                let slot = op.apply(slot, offset)?;
                Some(Self::Pointer { slot, object: if let Self::Base(_) = a { Extent::word(slot) } else { object } })
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub depth: Slot,
    /// Only slots in registers are tracked.
    pub known: BTreeMap<Slot, Known>,
    /// The slots in registers that have not been written since they were uncovered.
    pub untouched: BTreeSet<Slot>,
    /// Disjoint, and below `depth`.
    pub exposed: Exposed,
}

/// How the exposed objects change.
#[derive(Default)]
pub struct Change {
    pub hidden: Vec<Extent>,
    pub exposed: Vec<Extent>,
}

impl Change {
    pub fn between(before: &Exposed, after: &Exposed) -> Self {
        if before == after {
            return Self::default();
        }
        let missing = |these: &[Extent], those: &[Extent]| {
            these.iter().copied().filter(|extent| those.binary_search(extent).is_err()).collect()
        };
        Self { hidden: missing(before, after), exposed: missing(after, before) }
    }

    pub fn is_empty(&self) -> bool {
        self.hidden.is_empty() && self.exposed.is_empty()
    }
}

/// Returns the words of an object of `size` bytes.
pub fn object_at(start: Slot, size: i32) -> Extent {
    Extent { start, end: start.saturating_add((size.max(0) as u32).div_ceil(4) as i32) }
}

/// Tells whether `extent` has a return address or saved `bp` of the inlined frames at these bases.
pub fn has_link(extent: Extent, frames: &[Slot]) -> bool {
    frames.iter().any(|&base| extent.overlaps(Extent { start: base - 2, end: base }))
}

impl Frame {
    pub fn in_memory(&self, slot: Slot) -> bool {
        Extent::containing(&self.exposed, slot).is_some()
    }

    /// Exposes `object` and all that the pointers in it lead to. Objects that overlap become one.
    pub fn expose(&mut self, object: Extent, frames: &[Slot]) -> Change {
        let (mut change, mut pending) = (Change::default(), vec![object]);
        while let Some(object) = pending.pop() {
            let is_live = 0 <= object.start && object.start < object.end && object.end <= self.depth;
            if !is_live || object.is_within(&self.exposed) || has_link(object, frames) {
                continue;
            }
            let exposed = Arc::make_mut(&mut self.exposed);
            let overlapping = exposed.partition_point(|other| other.end <= object.start)
                ..exposed.partition_point(|other| other.start < object.end);
            let whole = exposed[overlapping.clone()].iter().fold(object, |whole, &other| whole.hull(other));
            for part in exposed.splice(overlapping, [whole]) {
                match change.exposed.iter().position(|&new| new == part) {
                    Some(index) => _ = change.exposed.swap_remove(index),
                    None => change.hidden.push(part),
                }
            }
            change.exposed.push(whole);
            let inside = self.known.extract_if(whole.start..whole.end, |_, _| true);
            pending.extend(inside.filter_map(|(_, known)| known.target()).map(|(_, object)| object));
        }
        change.hidden.sort_unstable();
        change.exposed.sort_unstable();
        change
    }

    /// Hides every object that has words from `slot` on.
    pub fn release(&mut self, slot: Slot) -> Change {
        let kept = self.exposed.partition_point(|object| object.end <= slot);
        let hidden =
            if kept < self.exposed.len() { Arc::make_mut(&mut self.exposed).split_off(kept) } else { Vec::new() };
        Change { hidden, exposed: Vec::new() }
    }

    pub fn resize(&mut self, depth: Slot) -> Change {
        self.depth = depth;
        while self.known.last_entry().filter(|entry| *entry.key() >= depth).map(|entry| entry.remove()).is_some() {}
        while self.untouched.last().is_some_and(|&slot| slot >= depth) {
            self.untouched.pop_last();
        }
        self.release(depth)
    }

    /// Keeps what is worth carrying into the next block.
    pub fn summarise(&mut self) {
        let constants = self.known.iter().rev().filter(|(_, known)| matches!(known, Known::Const(_)));
        if let Some(highest) = constants.map(|(&slot, _)| slot).nth(REMEMBERED_CONSTANTS) {
            self.known.retain(|&slot, known| slot > highest || !matches!(known, Known::Const(_)));
        }
    }

    /// Keeps only what also holds in `other`, and tells whether that changed anything. An address
    /// that is forgotten has escaped.
    pub fn join(&mut self, other: &Self, frames: &[Slot]) -> bool {
        if self == other {
            return false;
        }
        let before = self.clone();
        // The depths differ where an unused result has been dropped early.
        self.resize(self.depth.min(other.depth));
        self.known.retain(|slot, known| other.known.get(slot) == Some(known));
        self.untouched.retain(|slot| other.untouched.contains(slot));
        let lost = before
            .known
            .iter()
            .chain(&other.known)
            .filter(|&(slot, _)| *slot < self.depth && !self.known.contains_key(slot));
        let escaped: Vec<Extent> = lost.filter_map(|(_, known)| Some(known.target()?.1)).collect();
        let also_exposed = if self.exposed == other.exposed { &[] } else { &other.exposed[..] };
        for &object in escaped.iter().chain(also_exposed) {
            self.expose(object, frames);
        }
        *self != before
    }
}
