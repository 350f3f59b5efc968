//! Knows the allocator of the C library, so that each block counts as an array of its own.
//!
//! Each block gets a serial number, which its pointers carry. A pointer whose number is not that of
//! the live block at its address is dangling, even if `malloc` has handed the same words out again.

use super::shade::Array;
use crate::code::{Instr, Pc, debug::DebugInfo};
use crate::inspect::chain::CallChain;
use crate::inspect::names::{function_at, in_library};
use crate::machine::State;
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

/// A block that the allocator hands out.
pub struct Grant {
    pub array: Array,
    /// The block comes from `malloc`, so none of its words is set.
    pub is_fresh: bool,
}

/// The latest block at some address.
#[derive(Clone, Copy)]
pub struct Block {
    pub array: Array,
    /// The user's call that made it, or that last changed its size.
    #[cfg_attr(not(tools), expect(dead_code, reason = "only the page reads it"))]
    pub allocated_at: Pc,
    /// The user's call that freed it.
    pub freed_at: Option<Pc>,
}

#[derive(Clone)]
pub struct Heap {
    /// The global array that `malloc` cuts its blocks from, once it has done so.
    whole: Option<Array>,
    /// The address of the library's `free`.
    free: Option<Pc>,
    tenants: FxHashMap<i32, Block>,
    /// The start of the block that the latest instruction made, resized or freed.
    pub changed: Option<i32>,
    next_serial: NonZeroU32,
}

impl Heap {
    pub fn new(debug: &DebugInfo) -> Self {
        let free = debug.functions.iter().find(|function| function.name == "free" && in_library(debug, function.entry));
        let free = free.map(|function| function.entry);
        Self { whole: None, free, tenants: FxHashMap::default(), changed: None, next_serial: NonZeroU32::MIN }
    }

    pub fn contains(&self, address: i32) -> bool {
        self.whole.is_some_and(|whole| whole.contains(address))
    }

    /// Returns the words of the heap, which are none before the first `malloc`.
    #[cfg(tools)]
    pub fn words(&self) -> std::ops::Range<i64> {
        self.whole.map_or(0..0, |Array { start, len, .. }| start.into()..i64::from(start) + i64::from(len))
    }

    /// Returns the latest block at each address, freed or not, in no order.
    #[cfg(tools)]
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        self.tenants.values().copied()
    }

    #[cfg(tools)]
    pub fn changed_block(&self) -> Option<Block> {
        self.tenants.get(&self.changed?).copied()
    }

    /// Returns the block that the `RET` about to run returns, if it ends `malloc` or `realloc`. The
    /// result points into `source`. The library's other allocating functions pass on what they get from those.
    pub fn returned_block(
        &mut self,
        debug: &DebugInfo,
        source: Array,
        state: &State<'_>,
        calls: &CallChain,
    ) -> Option<Grant> {
        let (is_fresh, size_param) = match library_function(debug, state.pc)? {
            "malloc" => (true, 0),
            "realloc" => (false, 1),
            _ => return None,
        };
        let start = state.operand(0).filter(|&start| start != 0)?;
        let len = state.word(state.bp.wrapping_add(size_param))?;
        let mut array = Array { start, len, block: self.tenants.get(&start).and_then(|tenant| tenant.array.block) };
        if is_fresh {
            self.whole = Some(source);
            array.block = Some(self.next_serial);
            self.next_serial = self.next_serial.checked_add(1).unwrap_or(NonZeroU32::MIN);
        }
        // `realloc` hands even a freed block back, if that is large enough.
        let freed_at = self.freed_at(array);
        if array.block.is_some() {
            let allocated_at = calls.place_outside_library(state.pc, debug).unwrap_or(state.pc);
            self.tenants.insert(start, Block { array, allocated_at, freed_at });
            self.changed = Some(start);
        }
        Some(Grant { array, is_fresh })
    }

    pub fn is_call_of_free(&self, instr: Instr) -> bool {
        self.free.is_some_and(|free| instr.callee().is_some_and(|(_, &entry)| entry as Pc == free))
    }

    /// Notes the call of `free` that is about to run, for which the user's instruction at `site` is to blame.
    pub fn free(&mut self, state: &State<'_>, site: Pc) {
        if let Some(tenant) = state.operand(0).and_then(|start| self.tenants.get_mut(&start)) {
            tenant.freed_at.get_or_insert(site);
            self.changed = Some(tenant.array.start);
        }
    }

    pub fn is_freed(&self, array: Array) -> bool {
        array.block.is_some() && self.tenant(array).is_none_or(|tenant| tenant.freed_at.is_some())
    }

    /// Returns where a block was freed, unless another has taken its address since.
    pub fn freed_at(&self, array: Array) -> Option<Pc> {
        self.tenant(array)?.freed_at
    }

    fn tenant(&self, array: Array) -> Option<&Block> {
        self.tenants.get(&array.start).filter(|tenant| tenant.array.block == array.block)
    }
}

/// Tells whether the instruction at `pc` may look outside a block: `realloc` reads the size before it.
pub fn may_leave_block(debug: &DebugInfo, pc: Pc) -> bool {
    library_function(debug, pc) == Some("realloc")
}

fn library_function(debug: &DebugInfo, pc: Pc) -> Option<&str> {
    function_at(debug, pc).filter(|_| in_library(debug, pc)).map(|function| function.name.as_str())
}
