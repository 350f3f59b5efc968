//! The optimisations of one function, and their order. Each pass returns how often it fired.

mod counted;
mod fold;
mod hoist;
mod interval;
mod jumps;
mod promote;
mod ranges;
mod reduce;
mod rotate;
mod select;
mod simplify;
mod thread;
mod unroll;
mod version;

use super::Tally;
use super::ir::{Function, Live, Op};

type Pass = fn(&mut Function) -> usize;

/// The names appear in `--stats`, beside `inline`, `leftovers` and `constant arguments`.
const PASSES: [(&str, Pass); 10] = [
    ("thread", thread::run),
    ("ranges", ranges::run),
    ("select", select::run),
    ("rotate", rotate::run),
    ("promote", promote::run),
    ("hoist", hoist::run),
    ("ranges", ranges::run),
    ("version", version::run),
    ("reduce", reduce::run),
    ("unroll", unroll::run),
];

/// Simplifying seldom finds more after this many rounds.
const ROUNDS: usize = 3;

pub fn optimise(function: &mut Function, tally: &mut Tally) {
    for (name, pass) in PASSES {
        if std::env::var("SKIP").is_ok_and(|skip| skip.contains(name)) {
            continue;
        }
        let count = pass(function);
        tally.add(name, count);
        if count > 0 {
            tidy(function);
        }
    }
}

/// Cleans up after a pass.
pub fn tidy(function: &mut Function) {
    for _ in 0..ROUNDS {
        let changed_flow = simplify::run(function);
        remove_dead_code(function);
        if !(jumps::run(function) || changed_flow) {
            break;
        }
    }
}

pub fn remove_dead_code(function: &mut Function) {
    let mut live = Live::new(function);
    for block in &function.blocks {
        live.mark(function, block.end.operand());
        for op in block.insts.iter().map(|inst| &inst.op).filter(|op: &&Op| op.has_effect()) {
            live.mark(function, op.operands());
        }
    }
    live.sweep(function);
}
