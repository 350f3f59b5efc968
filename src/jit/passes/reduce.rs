//! Replaces a product that grows by the same amount each round by a running sum.
//!
//! ```text
//! for (k = 0; …; k++) b[k * n + j]     becomes     for (k = 0, p = j; …; k++, p += n) b[p]
//! ```

use super::counted::Inductions;
use crate::jit::ir::{BinOp, Definitions, Function, Loop, Op, Value};

/// Each running sum takes a register, and its step perhaps another.
const MOST_PER_LOOP: usize = 3;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (Loop::all(function).1, Definitions::of(function));
    let mut count = 0;
    for this in &loops {
        let Some(inductions) = Inductions::of(function, this, &definitions) else { continue };
        for value in candidates(function, &inductions, &definitions) {
            let (first, stride) =
                (inductions.in_round(function, value, Value::Const(0)), inductions.stride(function, value));
            let sum = function.new_reg();
            let next = function.append(inductions.latch, Op::Binary(BinOp::Add, Value::Reg(sum), stride));
            function.blocks[this.header].params.push(sum);
            for (block, arg) in [(this.preheader, first), (inductions.latch, next)] {
                function.blocks[block]
                    .end
                    .edges_mut()
                    .iter_mut()
                    .filter(|edge| edge.to == this.header)
                    .for_each(|edge| edge.args.push(arg));
            }
            for &block in &this.blocks {
                function.blocks[block]
                    .insts
                    .iter_mut()
                    .filter(|inst| inst.dest == value.reg())
                    .for_each(|inst| inst.op = Op::Copy(Value::Reg(sum)));
            }
            count += 1;
        }
    }
    count
}

/// Returns the linear addresses that take a multiplication or several additions to compute.
fn candidates(function: &Function, inductions: &Inductions<'_>, definitions: &Definitions) -> Vec<Value> {
    let varying = |value| definitions.get(value).filter(|_| !inductions.is_invariant(value));
    let is_costly = |&term: &Value| {
        varying(term).is_some_and(|(op, a, b)| op == BinOp::Mul || varying(a).is_some() || varying(b).is_some())
    };
    let terms = inductions
        .this
        .insts(function)
        .filter_map(|inst| inst.op.access())
        .map(|access| definitions.split(access.address).0);
    let mut terms: Vec<Value> = terms.filter(is_costly).filter(|&term| inductions.is_linear(term)).collect();
    terms.sort_unstable();
    terms.dedup();
    terms.truncate(MOST_PER_LOOP);
    terms
}
