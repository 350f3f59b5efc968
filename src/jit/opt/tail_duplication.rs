//! Tail duplication: gives the short way round a loop its own copy of the latch, so that such a round
//! takes one jump and not two.
//!
//! ```text
//! H: if c goto L;  (a loop or a call)  L: i++; if i < n goto H
//! becomes     H: if c { i++; if i < n goto H else exit }  (a loop or a call)  i++; if i < n goto H
//! ```
//!
//! The long way then takes a jump more, which does not matter beside its inner loop or its call.

use crate::jit::ir::{End, Function};
use crate::jit::rewrite::{canonical_loops, restore_ssa};

const LARGEST_LATCH: usize = 3;
/// The most operations before the branch. In a longer round, a jump is lost in the rest.
const LARGEST_HEADER: usize = 6;

pub fn run(function: &mut Function) -> usize {
    let mut count = 0;
    for the_loop in canonical_loops(function).1 {
        let (header, &[latch]) = (&function.blocks[the_loop.header], &the_loop.latches[..]) else { continue };
        let skips =
            matches!(header.end, End::Branch(..)) && header.successors().filter(|&next| next == latch).count() == 1;
        let is_small = |block, largest| {
            let insts: &Vec<_> = &function.blocks[block].insts;
            insts.len() <= largest && !insts.iter().any(|inst| inst.op.is_call())
        };
        let is_heavy = !the_loop.is_innermost || the_loop.insts(function).any(|inst| inst.op.is_call());
        if skips
            && is_heavy
            && the_loop.blocks.len() > 2
            && is_small(the_loop.header, LARGEST_HEADER)
            && is_small(latch, LARGEST_LATCH)
        {
            let copy = function.blocks.push(function.blocks[latch].clone());
            function.blocks[the_loop.header].end.edges_to_mut(latch).for_each(|edge| edge.to = copy);
            count += 1;
        }
    }
    if count > 0 {
        restore_ssa(function);
    }
    count
}
