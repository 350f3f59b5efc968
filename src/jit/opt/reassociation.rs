//! Reassociation: shortens the chain of operations through which a round of a loop waits for the last.
//!
//! ```text
//! h = (h * 31 + a) * 31 + b       becomes       h = h * 961 + (a * 31 + b)
//! ```
//!
//! A chain of additions and multiplications by constants is a linear form, modulo 2^32. It is built
//! again with the carried value last, so that the processor works on all the rest ahead of time.

use crate::jit::analysis::Definitions;
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, Function, Op};
use crate::jit::rewrite::canonical_loops;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions, uses) = (canonical_loops(function).1, Definitions::of(function), function.use_counts());
    let mut count = 0;
    for header in loops.iter().filter(|the_loop| the_loop.blocks.len() == 1).map(|the_loop| the_loop.header) {
        let block = function.blocks[header].clone();
        let Some(back) = block.end.edges().iter().find(|edge| edge.to == header) else { continue };
        for (&param, &next) in block.params.iter().zip(&back.args) {
            let Some(chain) = definitions.linear_chain(Value::Reg(param), next) else { continue };
            // A link that is used elsewhere would have to be computed as well.
            let is_private = chain.links.iter().skip(1).all(|link| link.reg().is_some_and(|reg| uses[reg] == 1));
            // A multiplication and an addition are the least that the new chain takes.
            if !is_private || chain.links.len() <= 2 || chain.factor == 1 {
                continue;
            }
            let Some(place) = function.blocks[header].insts.iter().position(|inst| inst.dest == next.reg()) else {
                continue;
            };
            let mut later = function.blocks[header].insts.split_off(place);
            let mut emit = |op, a, b| function.append(header, Op::Binary(op, a, b));
            let mut rest = Const(chain.constant);
            for (term, factor) in chain.terms {
                let product = emit(BinOp::Mul, term, Const(factor));
                rest = emit(BinOp::Add, rest, product);
            }
            later[0].op = Op::Binary(BinOp::Add, emit(BinOp::Mul, Value::Reg(param), Const(chain.factor)), rest);
            function.blocks[header].insts.extend(later);
            count += 1;
        }
    }
    count
}
