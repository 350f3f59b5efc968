//! Checks the addresses of a counted loop once, before it. If the first and last are in one window,
//! a copy of the loop runs without checks; otherwise the loop runs as it is.
//!
//! ```text
//! for (i = 0; i < n; i++) check a[i]
//! becomes    if (a[0] and a[n-1] are inside) for (…) a[i]  else  for (…) check a[i]
//! ```

use super::counted::Inductions;
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{Access, BinOp, Check, Definitions, End, Function, Loop, Op, ssa};

const LARGEST: usize = 120;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (Loop::all(function).1, Definitions::of(function));
    let count = loops.iter().filter(|this| version(function, this, &definitions).is_some()).count();
    if count > 0 {
        ssa::rebuild(function);
    }
    count
}

fn version(function: &mut Function, this: &Loop, definitions: &Definitions) -> Option<()> {
    let inductions = Inductions::of(function, this, definitions)?;
    let count = inductions.count(function)?;
    let is_covered = |access: &Access| {
        access.check != Check::Proven && !access.region.is_anywhere() && inductions.is_linear(access.address)
    };
    let accesses: Vec<Access> =
        this.insts(function).filter_map(|inst| inst.op.access()).filter(|access| is_covered(access)).cloned().collect();
    // Beside a call, a check costs nothing to speak of.
    let is_light = this
        .insts(function)
        .enumerate()
        .all(|(size, inst)| size < LARGEST && !matches!(inst.op, Op::Call(_) | Op::Print(..)));
    if accesses.is_empty() || !is_light {
        return None;
    }
    let (last, mut is_safe) = inductions.last_round(function, &count);
    for access in &accesses {
        let stays = stays_inside(function, &inductions, access, last);
        is_safe = inductions.emit(function, BinOp::And, is_safe, stays);
    }
    let first_copy = function.blocks.len();
    let copy_of = |block| this.blocks.binary_search(&block).map_or(block, |index| first_copy + index);
    for &block in &this.blocks {
        let mut copy = function.blocks[block].clone();
        copy.end.edges_mut().iter_mut().for_each(|edge| edge.to = copy_of(edge.to));
        copy.insts
            .iter_mut()
            .filter_map(|inst| inst.op.access_mut())
            .filter(|access| is_covered(access))
            .for_each(|access| access.check = Check::Proven);
        function.add_block(copy);
    }
    let end = &mut function.blocks[this.preheader].end;
    let mut edges = [end.edges()[0].clone(), end.edges()[0].clone()];
    edges[0].to = copy_of(this.header);
    *end = End::Branch(is_safe, edges);
    Some(())
}

/// Emits whether an access stays in one of its windows up to round `last`.
fn stays_inside(function: &mut Function, inductions: &Inductions<'_>, access: &Access, last: Value) -> Value {
    let ends = [Const(0), last].map(|round| inductions.in_round(function, access.address, round));
    let stride = inductions.stride(function, access.address);
    let mut emit = |op, a, b| inductions.emit(function, op, a, b);
    // With so small a stride and so few rounds, the address cannot wrap around and come back.
    let (biased, many) = (emit(BinOp::Add, stride, Const(1 << 14)), emit(BinOp::UGe, last, Const(1 << 16)));
    let (is_small, nearly_zero) = (emit(BinOp::ULt, biased, Const(1 << 15)), emit(BinOp::Add, stride, Const(1)));
    let is_unit = emit(BinOp::ULt, nearly_zero, Const(3));
    let is_short = emit(BinOp::ULt, many, is_small);
    let is_straight = emit(BinOp::Or, is_unit, is_short);
    let mut in_some = Const(0);
    for window in access.region.windows() {
        let [first, last] = ends.map(|address| {
            let index = emit(BinOp::Sub, address, Const(window.start));
            emit(BinOp::ULt, index, Const(window.len()))
        });
        let in_this = emit(BinOp::And, first, last);
        in_some = emit(BinOp::Or, in_some, in_this);
    }
    emit(BinOp::And, in_some, is_straight)
}
