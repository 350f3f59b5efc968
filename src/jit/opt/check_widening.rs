//! Check widening: adds one check that covers several neighbouring words. Bounds-check elimination
//! then finds that the single checks cannot fail.
//!
//! ```text
//! check [p];  check [p + 1];  check [p + 4]       becomes       check [p .. p + 4]
//! ```
//!
//! Only accesses that are made together are merged, so a valid program never fails the wider check.

use crate::jit::analysis::Definitions;
use crate::jit::ir::{Access, BlockId, Check, Extent, Function, Inst, Op, Region, Type, Value};
use crate::jit::rewrite::canonical_loops;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

/// Words further apart than this are hardly parts of one object.
const WIDEST: i64 = 64;

/// Accesses at constant offsets from one value, in one window.
struct Group {
    /// The block and index of the first.
    place: (BlockId, usize),
    access: Access,
    lowest: i32,
    highest: i32,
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
            let Some(access) = inst.op.access().filter(|access| access.check != Check::Proven) else { continue };
            let ((term @ Value::Reg(_), offset), &[window]) =
                (definitions.split(access.address), access.region.windows())
            else {
                continue;
            };
            let first = || Group { place: (id, index), access: access.clone(), lowest: offset, highest: offset };
            let group = groups.entry((runs[id], calls, term, access.bp, window)).or_insert_with(first);
            if i64::from(group.highest.max(offset)) - i64::from(group.lowest.min(offset))
                < WIDEST.min(window.len().into())
            {
                (group.lowest, group.highest) = (group.lowest.min(offset), group.highest.max(offset));
            }
        }
    }
    let mut groups: Vec<Group> = groups.into_values().filter(|group| group.lowest < group.highest).collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.place));
    for Group { place: (block, index), access, lowest, highest } in &groups {
        // The first access's word must be this far from both ends of the window.
        let (offset, Extent { start, end }) = (definitions.split(access.address).1, access.region.windows()[0]);
        let region = Region::of(start + (offset - lowest), end - (highest - offset));
        let (dest, insts) = (Some(function.regs.fresh(Type::I32)), &mut function.blocks[*block].insts);
        let op = Op::Load(Access { region, check: Check::Speculative, ..access.clone() });
        insts.insert(*index, Inst { dest, op, pc: insts[*index].pc });
    }
    groups.len()
}
