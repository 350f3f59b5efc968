//! Strength reduction: replaces an address that grows by the same amount each round by a running sum.
//!
//! Addition and multiplication both wrap, so the sum equals the product in every round.
//!
//! ```text
//! for (k = 0; …; k++) b[k * n + j]     becomes     for (k = 0, p = j; …; k++, p += n) b[p]
//! ```

use crate::jit::analysis::{Definitions, Inductions};
use crate::jit::ir::{BinOp, Function, Op, Type, Value};
use crate::jit::rewrite::{Expander, add_parameter, canonical_loops, replace_by_copy};

/// Each running sum takes a register, and its step perhaps another.
const MOST_PER_LOOP: usize = 3;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (canonical_loops(function).1, Definitions::of(function));
    let mut count = 0;
    for the_loop in loops.iter().filter(|the_loop| the_loop.is_innermost) {
        let Some(inductions) = Inductions::of(function, the_loop, &definitions) else { continue };
        for value in candidates(function, &inductions, &definitions) {
            let mut before = Expander { function, inductions: &inductions };
            let (first, stride) = (before.in_round(value, Value::Const(0)), before.stride(value));
            let sum = function.regs.fresh(Type::I32);
            let next = function.append(inductions.latch, Op::Binary(BinOp::Add, Value::Reg(sum), stride));
            add_parameter(function, &inductions, sum, first, next);
            replace_by_copy(function, the_loop, value.reg(), sum);
            count += 1;
        }
    }
    count
}

/// Returns the linear addresses that take a multiplication or several additions to compute.
fn candidates(function: &Function, inductions: &Inductions<'_>, definitions: &Definitions) -> Vec<Value> {
    let varying = |value| inductions.varying(value);
    let is_costly = |&term: &Value| {
        varying(term).is_some_and(|(op, a, b)| op == BinOp::Mul || varying(a).is_some() || varying(b).is_some())
    };
    let terms = inductions
        .the_loop
        .insts(function)
        .filter_map(|inst| inst.op.access())
        .map(|access| definitions.split(access.address).0);
    let mut terms: Vec<Value> = terms.filter(is_costly).filter(|&term| inductions.is_linear(term)).collect();
    terms.sort_unstable();
    terms.dedup();
    terms.truncate(MOST_PER_LOOP);
    terms
}
