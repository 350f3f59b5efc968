//! Skips empty blocks, and joins a block to its only predecessor.

use crate::jit::ir::{Block, Cfg, End, Function, Inst, Op, Reg, Value};

/// Tells whether a joined block had parameters, which are now copies to be propagated.
pub fn run(function: &mut Function) -> bool {
    skip_empty_blocks(function);
    let cfg = Cfg::of(function);
    let mut made_copies = false;
    for id in 0..function.blocks.len() {
        while let End::Jump(edge) = &function.blocks[id].end
            && edge.to > id
            && cfg.predecessors[edge.to].len() == 1
        {
            let edge = edge.clone();
            let next = std::mem::replace(&mut function.blocks[edge.to], Block::new(End::Return(Value::Const(0)), 0));
            let block = &mut function.blocks[id];
            made_copies |= !next.params.is_empty();
            block.insts.extend(next.params.into_iter().zip(edge.args).map(|(param, arg)| Inst {
                dest: Some(param),
                op: Op::Copy(arg),
                pc: next.pc,
            }));
            block.insts.extend(next.insts);
            (block.end, block.pc) = (next.end, next.pc);
        }
    }
    made_copies
}

fn skip_empty_blocks(function: &mut Function) {
    let counts = function.use_counts();
    // A block can be skipped if only its own jump uses its parameters. That is decided first, since
    // skipping changes the counts.
    let only_passes_on = |block: &Block| {
        let is_passed_on = |&param: &Reg| {
            counts[param.index()] as usize == block.end.operands().filter(|&arg| arg == Value::Reg(param)).count()
        };
        block.insts.is_empty() && matches!(block.end, End::Jump(_)) && block.params.iter().all(is_passed_on)
    };
    let is_skipped: Vec<bool> = function.blocks.iter().map(only_passes_on).collect();
    // Backwards, so that a chain of empty blocks is already short when it is met.
    for id in (0..function.blocks.len()).rev() {
        for index in 0..function.blocks[id].end.edges().len() {
            let edge = &function.blocks[id].end.edges()[index];
            if is_skipped[edge.to] && edge.to > id {
                let Block { params, end, .. } = &function.blocks[edge.to];
                let mut onward = end.edges()[0].clone();
                for arg in &mut onward.args {
                    *arg = params
                        .iter()
                        .position(|&param| Value::Reg(param) == *arg)
                        .map_or(*arg, |place| edge.args[place]);
                }
                function.blocks[id].end.edges_mut()[index] = onward;
            }
        }
    }
}
