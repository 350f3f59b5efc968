//! Moves the counting of steps to few places, as a profiler places its counters.
//!
//! A block need not count its steps at once. It can hand them on as a *debt*, as long as every path to a
//! block owes the same, and all is paid before anything can be seen. A loop without branches then counts
//! once in each round, and of two arms only one counts, by the difference.
//!
//! ```text
//! H: spend 4; if c goto A else J;  A: spend 3; goto J;  J: spend 2; return
//! becomes    H: if c goto A else J;  A: spend 3; goto J;  J: spend 6; return
//! ```

use crate::jit::ir::{Block, BlockId, Edge, End, Exit, Function, Inst, Op, Value};
use cranelift_entity::SecondaryMap;

/// The blocks must be in reverse postorder. Those that are added come last.
pub fn run(function: &mut Function) {
    let mut debts = SecondaryMap::<BlockId, Option<i32>>::new();
    debts[BlockId::ENTRY] = Some(0);
    for id in function.blocks.keys() {
        let block = &mut function.blocks[id];
        let mut debt = debts[id].expect("a block comes after one of its predecessors");
        for inst in std::mem::take(&mut block.insts) {
            if let Op::Spend(Value::Const(steps)) = inst.op {
                debt += steps;
                continue;
            }
            if inst.op.is_observable() {
                pay(block, std::mem::take(&mut debt));
            }
            block.insts.push(inst);
        }
        // The first path to reach a block sets its debt. A back edge is taken most, so it is the one to match.
        let settled = block.successors().filter(|&next| debts[next].is_some()).min().and_then(|next| debts[next]);
        let is_end = matches!(block.end, End::Return(_) | End::Leave(Exit::Stop | Exit::StopEmpty, _));
        let handed_on = if is_end { 0 } else { settled.unwrap_or(debt) };
        pay(block, debt - handed_on);
        for index in 0..block.end.edges().len() {
            let (edge, pc) = (function.blocks[id].end.edges()[index].clone(), function.blocks[id].pc);
            let difference = handed_on - *debts[edge.to].get_or_insert(handed_on);
            if difference != 0 {
                let mut between = Block::new(End::Jump(edge), pc);
                pay(&mut between, difference);
                function.blocks[id].end.edges_mut()[index] = Edge::to(function.blocks.push(between));
            }
        }
    }
}

fn pay(block: &mut Block, steps: i32) {
    block.insts.extend((steps != 0).then_some(Inst { dest: None, op: Op::Spend(Value::Const(steps)), pc: block.pc }));
}
