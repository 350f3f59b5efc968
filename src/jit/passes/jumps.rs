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
    // Backwards, so that a chain of empty blocks is already short when it is met.
    for id in (0..function.blocks.len()).rev() {
        for index in 0..function.blocks[id].end.edges().len() {
            let edge = &function.blocks[id].end.edges()[index];
            let Block { params, insts, end: End::Jump(onward), .. } = &function.blocks[edge.to] else { continue };
            let is_only_passed_on = |&param: &Reg| {
                counts[param.index()] as usize == onward.args.iter().filter(|&&arg| arg == Value::Reg(param)).count()
            };
            if insts.is_empty() && edge.to > id && params.iter().all(is_only_passed_on) {
                let mut onward = onward.clone();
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
