//! Small changes to a loop that several passes make.

use crate::jit::analysis::{Inductions, Loop};
use crate::jit::ir::{Function, Op, Reg, Value};

/// Gives the header a parameter that starts as `first`, and is `next` after each round.
pub fn add_parameter(function: &mut Function, inductions: &Inductions<'_>, param: Reg, first: Value, next: Value) {
    let Loop { header, preheader, .. } = *inductions.the_loop;
    function.blocks[header].params.push(param);
    for (block, arg) in [(preheader, first), (inductions.latch, next)] {
        function.blocks[block].end.edges_to_mut(header).for_each(|edge| edge.args.push(arg));
    }
}

/// Makes the operation in the loop that defines `dest` a copy of `source`.
pub fn replace_by_copy(function: &mut Function, the_loop: &Loop, dest: Option<Reg>, source: Reg) {
    for &block in &the_loop.blocks {
        let defining = function.blocks[block].insts.iter_mut().filter(|inst| inst.dest == dest);
        defining.for_each(|inst| inst.op = Op::Copy(Value::Reg(source)));
    }
}
