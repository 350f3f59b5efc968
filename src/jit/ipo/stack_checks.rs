//! Makes functions check that their frames fit in the memory.
//!
//! Most pushes are deleted, but each would still have overflowed a full stack. So a function checks
//! once, on entry, that all it may push fits, and gives up otherwise. Usually only recursive functions
//! need to; they check for the others that they call as well.

use super::Context;
use crate::jit::ir::{BlockId, Inst, Op, Program, Reg, Value};
use cranelift_entity::SecondaryMap;

pub fn run(Program { functions, .. }: &mut Program, &Context { calls, words, .. }: &Context<'_>) -> usize {
    // The words that a function takes together with the callees that make no check of their own.
    let mut reach = SecondaryMap::<_, i32>::new();
    for id in calls.in_order().rev() {
        let unchecked = functions[id].calls().filter(|call| !calls.is_cyclic[call.callee]);
        reach[id] =
            unchecked.map(|call| call.base.saturating_add(reach[call.callee])).fold(functions[id].depth, i32::max);
    }
    // A frame that does not fit may never be entered, so then each function checks just its own.
    let is_tight = reach.values().any(|&reach| reach as usize > words);
    let mut count = 0;
    for (id, function) in functions.iter_mut().skip(1).filter(|&(id, _)| is_tight || calls.is_cyclic[id]) {
        let op = Op::CheckStack(Value::Reg(Reg::BP), if is_tight { function.depth } else { reach[id] });
        function.blocks[BlockId::ENTRY].insts.insert(0, Inst { dest: None, op, pc: function.entry });
        count += 1;
    }
    count
}
