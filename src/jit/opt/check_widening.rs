//! Check widening: adds one check that covers several neighbouring words. Bounds-check elimination
//! then finds that the single checks cannot fail.
//!
//! ```text
//! check [p];  check [p + 1];  check [p + 4]       becomes       check [p .. p + 4]
//! ```
//!
//! Only accesses that are made together are merged, so a valid program never fails the wider check.

use crate::jit::analysis::Definitions;
use crate::jit::ir::{BlockId, Check, Extent, Function, Inst, Op, Value};
use crate::jit::rewrite::canonical_loops;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Addresses further apart than this are hardly those of one object.
const WIDEST: i64 = 256;

/// Accesses at constant offsets from one value, in one window.
struct Group {
    /// The block and index of the first.
    place: (BlockId, usize),
    term: Value,
    /// The values of the term at which they all lie in the window.
    allowed: Range<i64>,
    first_offset: i32,
    size: usize,
}

pub fn run(function: &mut Function) -> usize {
    let ((cfg, loops), definitions) = (canonical_loops(function), Definitions::of(function));
    // Each block belongs to a run of blocks that all execute if the first does.
    let mut runs: PrimaryMap<BlockId, BlockId> = function.blocks.keys().collect();
    for the_loop in loops.iter().filter(|the_loop| the_loop.is_innermost) {
        let last = the_loop.last_certain(function, &cfg);
        the_loop
            .blocks
            .iter()
            .filter(|&&block| cfg.dominates(block, last))
            .for_each(|&block| runs[block] = the_loop.header);
    }
    let mut groups: FxHashMap<_, Group> = FxHashMap::default();
    // A call may never return, so what follows it is not made together with what precedes it.
    let mut calls = 0;
    for (id, block) in &function.blocks {
        for (index, inst) in block.insts.iter().enumerate() {
            calls += usize::from(inst.op.is_call());
            let Some(access) =
                inst.op.access().filter(|access| access.check != Check::Proven && !access.region.has_tags())
            else {
                continue;
            };
            let ((term @ Value::Reg(_), offset), &[window]) =
                (definitions.split(access.address), access.region.windows())
            else {
                continue;
            };
            let range = access.mode.addresses(window);
            let allowed = i64::from(range.start) - i64::from(offset)..i64::from(range.end) - i64::from(offset);
            let first = || Group { place: (id, index), term, allowed: allowed.clone(), first_offset: offset, size: 0 };
            let group =
                groups.entry((runs[id], calls, term, access.bp, access.mode.unit, window)).or_insert_with(first);
            let both = group.allowed.start.max(allowed.start)..group.allowed.end.min(allowed.end);
            if (i64::from(group.first_offset) - i64::from(offset)).abs() < WIDEST && !both.is_empty() {
                (group.allowed, group.size) = (both, group.size + 1);
            }
        }
    }
    let mut groups: Vec<Group> = groups.into_values().filter(|group| group.size > 1).collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.place));
    let insert = |&Group { place: (block, index), term, ref allowed, .. }: &Group| {
        let range = Extent { start: allowed.start.try_into().ok()?, end: allowed.end.try_into().ok()? };
        let insts = &mut function.blocks[block].insts;
        insts.insert(index, Inst { dest: None, op: Op::Require(term, range), pc: insts[index].pc });
        Some(())
    };
    groups.iter().filter_map(insert).count()
}
