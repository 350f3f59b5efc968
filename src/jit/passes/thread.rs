//! Gives each predecessor its own copy of a small block that branches on a parameter. That turns
//! the values of `&&` and `||`, and the results of inlined tests, back into jumps.
//!
//! ```text
//! if a goto B else C(0);  B: goto C(b);  C(t): if t goto X else Y
//! becomes                 if a goto B else Y;  B: if b goto X else Y
//! ```

use crate::jit::ir::{BlockId, Cfg, End, Function, Op, Value, ssa};

const LARGEST: usize = 4;
const MOST_PREDECESSORS: usize = 8;
/// Each round undoes one level of nested `&&` and `||`.
const ROUNDS: usize = 6;

pub fn run(function: &mut Function) -> usize {
    let mut total = 0;
    for _ in 0..ROUNDS {
        let cfg = Cfg::of(function);
        let mut is_changed = vec![false; function.blocks.len()];
        let before = total;
        for id in 1..is_changed.len() {
            let sources = &cfg.predecessors[id];
            if sources.iter().all(|&other| other < id && !is_changed[other]) && is_worth_copying(function, id, sources)
            {
                for &other in sources {
                    let copy = function.add_block(function.blocks[id].clone());
                    function.blocks[other]
                        .end
                        .edges_mut()
                        .iter_mut()
                        .filter(|edge| edge.to == id)
                        .for_each(|edge| edge.to = copy);
                }
                is_changed[id] = true;
                total += 1;
            }
        }
        if total == before {
            break;
        }
        ssa::rebuild(function);
        super::tidy(function);
    }
    total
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
