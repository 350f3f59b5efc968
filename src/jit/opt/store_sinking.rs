//! Store sinking: moves a store to a fixed place out of a loop that never looks at that place. Only the
//! last round's value can be seen, so it is stored once, where the loop is left.
//!
//! ```text
//! loop { r = r + a[i]; store r, [g] }       becomes       loop { r = r + a[i] }  store r, [g]
//! ```
//!
//! That frees the loop of the leftovers that it must keep, and of a global that scalar promotion has
//! put in a register. Code that gives up or faults within the loop needs no store: nothing reads the
//! memory afterwards.

use crate::jit::analysis::{Cfg, Definitions, Loop};
use crate::jit::ir::{Access, Block, BlockId, Check, Edge, End, Function, Inst, Op};
use crate::jit::rewrite::canonical_loops;

/// Each store is compared with each operation.
const LARGEST: usize = 200;

pub fn run(function: &mut Function) -> usize {
    let (cfg, loops) = canonical_loops(function);
    let definitions = Definitions::of(function);
    let innermost = loops.iter().filter(|the_loop| the_loop.is_innermost);
    innermost
        .map(|the_loop| {
            if the_loop.insts(function).nth(LARGEST).is_none() {
                sink(function, &cfg, the_loop, &definitions)
            } else {
                0
            }
        })
        .sum()
}

fn sink(function: &mut Function, cfg: &Cfg, the_loop: &Loop, definitions: &Definitions) -> usize {
    let (last_certain, variants) = (the_loop.last_certain(function, cfg), the_loop.variants(function));
    let is_private = |store: &Inst, word: &Access| {
        let mut parts = [word.address].into_iter().chain(word.bp).filter_map(|part| part.reg());
        let is_fixed = (word.is_direct() || word.check == Check::Proven) && parts.all(|reg| !variants.contains(&reg));
        let touches = |op: &Op| match op {
            Op::Load(other) | Op::Store(other, _) if definitions.are_apart(other, word) => false,
            _ => op.may_read(word) || op.may_write(word) || op.may_change_check(word),
        };
        is_fixed && the_loop.insts(function).all(|other| std::ptr::eq(other, store) || !touches(&other.op))
    };
    // A store that precedes every exit has been made in the round that leaves.
    let mut places: Vec<(BlockId, usize)> = Vec::new();
    for &id in the_loop.blocks.iter().filter(|&&id| cfg.dominates(id, last_certain)) {
        let insts = function.blocks[id].insts.iter().enumerate();
        places.extend(
            insts
                .filter(|(_, inst)| matches!(&inst.op, Op::Store(word, _) if is_private(inst, word)))
                .map(|(index, _)| (id, index)),
        );
    }
    let stores: Vec<Inst> = places.iter().rev().map(|&(id, index)| function.blocks[id].insts.remove(index)).collect();
    for &id in the_loop.blocks.iter().filter(|_| !stores.is_empty()) {
        for index in 0..function.blocks[id].end.edges().len() {
            let edge = function.blocks[id].end.edges()[index].clone();
            if !the_loop.contains(edge.to) {
                let exit = Block { insts: stores.clone(), ..Block::new(End::Jump(edge), function.blocks[id].pc) };
                function.blocks[id].end.edges_mut()[index] = Edge::to(function.blocks.push(exit));
            }
        }
    }
    stores.len()
}
