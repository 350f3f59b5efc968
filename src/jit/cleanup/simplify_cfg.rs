//! Simplifies the control-flow graph: edges skip empty blocks, and a block that has only one
//! predecessor, which jumps to it, becomes a part of that one.
//!
//! ```text
//! b0: x = …; jump b1(x)    b1(y): print_int y       becomes       b0: x = …; y = copy x; print_int y
//! ```

use crate::jit::analysis::Cfg;
use crate::jit::ir::{Block, End, Function, Inst, Op, Reg, Value};
use cranelift_entity::EntitySet;

pub fn run(function: &mut Function) -> usize {
    let skipped = skip_empty_blocks(function);
    function.sort_blocks();
    skipped + merge_blocks(function)
}

fn merge_blocks(function: &mut Function) -> usize {
    let (cfg, mut count) = (Cfg::of(function), 0);
    for id in function.blocks.keys() {
        while let End::Jump(edge) = &function.blocks[id].end
            && edge.to > id
            && cfg.predecessors[edge.to].len() == 1
        {
            let edge = edge.clone();
            let next = std::mem::replace(&mut function.blocks[edge.to], Block::placeholder());
            let block = &mut function.blocks[id];
            let copy = |(param, arg)| Inst { dest: Some(param), op: Op::Copy(arg), pc: next.pc };
            block.insts.extend(next.params.into_iter().zip(edge.args).map(copy));
            block.insts.extend(next.insts);
            (block.end, block.pc) = (next.end, next.pc);
            count += 1;
        }
    }
    count
}

fn skip_empty_blocks(function: &mut Function) -> usize {
    let (uses, mut count) = (function.use_counts(), 0);
    // A block can be skipped if only its own jump uses its parameters. That is decided first, since
    // skipping changes the counts.
    let only_passes_on = |block: &Block| {
        let is_passed_on =
            |&param: &Reg| uses[param] as usize == block.end.operands().filter(|&arg| arg == Value::Reg(param)).count();
        block.insts.is_empty() && matches!(block.end, End::Jump(_)) && block.params.iter().all(is_passed_on)
    };
    let mut skipped = EntitySet::new();
    skipped.extend(function.blocks.keys().filter(|&id| only_passes_on(&function.blocks[id])));
    // Backwards, so that a chain of empty blocks is already short when it is met.
    for id in function.blocks.keys().rev() {
        for index in 0..function.blocks[id].end.edges().len() {
            let edge = &function.blocks[id].end.edges()[index];
            if skipped.contains(edge.to) && edge.to > id {
                let Block { params, end, .. } = &function.blocks[edge.to];
                let mut onward = end.edges()[0].clone();
                for arg in &mut onward.args {
                    let place = params.iter().position(|&param| Value::Reg(param) == *arg);
                    *arg = place.map_or(*arg, |place| edge.args[place]);
                }
                function.blocks[id].end.edges_mut()[index] = onward;
                count += 1;
            }
        }
    }
    count
}
