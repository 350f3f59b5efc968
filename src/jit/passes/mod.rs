//! The optimisations of one function, and their order. Each pass returns how often it fired.

mod counted;
mod fill;
mod fold;
mod hoist;
mod interval;
mod jumps;
mod merge;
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
use super::ir::{Function, Live, Op, ssa};

type Pass = fn(&mut Function) -> usize;

/// The names appear in `--stats`, beside `inline`, `leftovers` and `constant arguments`.
const PASSES: [(&str, Pass); 13] = [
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
    ("merge", merge::run),
    ("ranges", ranges::run),
    ("fill", fill::run),
];

/// Simplifying seldom finds more after this many rounds.
const ROUNDS: usize = 3;

pub fn optimise(function: &mut Function, tally: &mut Tally) {
    let mut has_changed = true;
    for (name, pass) in PASSES {
        // Only a change can give the ranges more to find.
        if name == "ranges" && !std::mem::take(&mut has_changed) {
            continue;
        }
        let count = pass(function);
        tally.add(name, count);
        if count > 0 {
            has_changed = true;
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
    debug_assert!(ssa::is_valid(function), "a pass has broken the SSA form");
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
