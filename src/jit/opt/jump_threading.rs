//! Jump threading: gives each predecessor its own copy of a small block that branches on a parameter.
//! Where the argument is a constant, the copy's branch then folds. That turns the values of `&&` and
//! `||`, and the results of inlined tests, back into jumps.
//!
//! ```text
//! if a goto B else C(0);  B: goto C(b);  C(t): if t goto X else Y
//! becomes                 if a goto B else Y;  B: if b goto X else Y
//! ```

use crate::jit::analysis::Cfg;
use crate::jit::ir::{BlockId, End, Function, Op, Value};
use crate::jit::rewrite::restore_ssa;
use cranelift_entity::EntitySet;

const LARGEST: usize = 4;
const MOST_PREDECESSORS: usize = 8;

pub fn run(function: &mut Function) -> usize {
    let (cfg, mut copied) = (Cfg::of(function), EntitySet::new());
    for (id, sources) in cfg.predecessors.iter().skip(1) {
        // Copying a loop's header would make the loop irreducible. The copies of a predecessor are not
        // among the sources, so such a block waits for the next round.
        if sources.iter().all(|&other| other < id && !copied.contains(other)) && is_worth_copying(function, id, sources)
        {
            for &other in sources {
                let copy = function.blocks.push(function.blocks[id].clone());
                function.blocks[other].end.edges_to_mut(id).for_each(|edge| edge.to = copy);
            }
            copied.insert(id);
        }
    }
    let count = copied.iter().count();
    if count > 0 {
        restore_ssa(function);
    }
    count
}

fn is_worth_copying(function: &Function, id: BlockId, sources: &[BlockId]) -> bool {
    let block = &function.blocks[id];
    let End::Branch(mut test, _) = block.end else { return false };
    if block.insts.len() > LARGEST || !(2..=MOST_PREDECESSORS).contains(&sources.len()) {
        return false;
    }
    for inst in block.insts.iter().rev() {
        match inst.op {
            Op::Binary(_, operand, Value::Const(_)) if inst.dest == test.reg() => test = operand,
            Op::Call(_) => return false,
            _ => {}
        }
    }
    let Some(index) = block.params.iter().position(|&param| Value::Reg(param) == test) else { return false };
    let mut edges = sources.iter().flat_map(|&other| function.blocks[other].end.edges());
    edges.any(|edge| edge.to == id && edge.args[index].constant().is_some())
}
