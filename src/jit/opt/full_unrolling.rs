//! Full unrolling: replaces a loop of a few rounds, whose number is known, by a copy of its body for each.
//!
//! ```text
//! for (k = 0; k < 3; k++) d[k] = p[k] - q[k];       becomes       d[0] = p[0] - q[0];  d[1] = …;  d[2] = …;
//! ```
//!
//! Each copy keeps its test, and the last leads on to the loop itself, so any number of copies is right. The clean-up
//! then decides the tests, and finds the counter constant. A small array can so live in registers.

use crate::jit::analysis::{Definitions, Inductions, Loop};
use crate::jit::ir::{BinOp, BlockId, Function, Op};
use crate::jit::rewrite::{canonical_loops, restore_ssa};
use cranelift_entity::EntityRef;

/// More rounds are worth vectorising.
const MOST_ROUNDS: usize = 11;
/// How many operations all the copies of one loop may have.
const LARGEST: usize = 200;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (canonical_loops(function).1, Definitions::of(function));
    let mut count = 0;
    for the_loop in loops.iter().filter(|the_loop| the_loop.is_innermost) {
        let size = the_loop.insts(function).count() + the_loop.blocks.len();
        // Beside a call, a jump costs nothing to speak of.
        let is_light = |op: &Op| !op.is_observable() && !matches!(op, Op::Bulk(..));
        if let Some(rounds) = rounds(function, the_loop, &definitions)
            && rounds * size <= LARGEST
            && the_loop.insts(function).all(|inst| is_light(&inst.op))
        {
            peel(function, the_loop, rounds);
            count += 1;
        }
    }
    if count > 0 {
        restore_ssa(function);
    }
    count
}

/// Returns the most rounds that the loop can run, if they are few.
fn rounds(function: &Function, the_loop: &Loop, definitions: &Definitions) -> Option<usize> {
    let inductions = Inductions::of(function, the_loop, definitions)?;
    let test = inductions.exit_test(function)?;
    // A pointer that walks from `p` to `p + 12` counts as well as a number.
    let ((term, first), (limit_term, limit)) =
        (definitions.split(inductions.variable(test.param)?.first), definitions.split(test.limit));
    (term == limit_term && (term.reg().is_none() || test.op == BinOp::Ne)).then_some(())?;
    let first = first.wrapping_add(definitions.split(test.counter).1);
    let ends = |round: &usize| {
        let counter = first.wrapping_add(test.step.wrapping_mul(*round as i32 - 1));
        (if test.is_counter_first { test.op.apply(counter, limit) } else { test.op.apply(limit, counter) }) == Some(0)
    };
    (1..=MOST_ROUNDS).find(ends)
}

/// Puts copies of the loop's first rounds before it.
fn peel(function: &mut Function, the_loop: &Loop, rounds: usize) {
    let (first, len) = (function.blocks.len(), the_loop.blocks.len());
    let copy_of = |block: BlockId, round: usize| match the_loop.blocks.binary_search(&block) {
        Ok(index) if round < rounds => BlockId::new(first + round * len + index),
        _ => block,
    };
    for round in 0..rounds {
        for &block in &the_loop.blocks {
            let mut copy = function.blocks[block].clone();
            for edge in copy.end.edges_mut() {
                edge.to = copy_of(edge.to, round + usize::from(edge.to == the_loop.header));
            }
            function.blocks.push(copy);
        }
    }
    function.blocks[the_loop.preheader].end.edges_mut()[0].to = copy_of(the_loop.header, 0);
}
