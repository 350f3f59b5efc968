//! Loop versioning: checks the addresses of a counted loop once, before it. If the first and last are
//! in one window, so are all between, and a copy of the loop runs without checks. Otherwise the loop
//! runs as it is, and fails in just the round in which the machine would.
//!
//! ```text
//! for (i = 0; i < n; i++) check a[i]
//! becomes    if (a[0] and a[n-1] are inside) for (…) a[i]  else  for (…) check a[i]
//! ```

use crate::jit::analysis::{Definitions, Inductions, Loop};
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{Access, BinOp, BlockId, Check, End, Extent, Function, Op};
use crate::jit::rewrite::{Expander, canonical_loops, restore_ssa};
use cranelift_entity::EntityRef;

const LARGEST: usize = 120;
/// Addresses no further apart than this are checked together.
const WIDEST: i32 = 256;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (canonical_loops(function).1, Definitions::of(function));
    let count = loops.iter().filter(|the_loop| version(function, the_loop, &definitions).is_some()).count();
    if count > 0 {
        restore_ssa(function);
    }
    count
}

fn version(function: &mut Function, the_loop: &Loop, definitions: &Definitions) -> Option<()> {
    let inductions = Inductions::of(function, the_loop, definitions).filter(|_| the_loop.is_innermost)?;
    let test = inductions.exit_test(function)?;
    let is_covered = |access: &Access| {
        access.check != Check::Proven && !access.windows().is_empty() && inductions.is_linear(access.address)
    };
    let accesses: Vec<Access> = the_loop
        .insts(function)
        .filter_map(|inst| inst.op.access())
        .filter(|access| is_covered(access))
        .cloned()
        .collect();
    // Beside a call, a check costs nothing to speak of.
    let is_light = the_loop
        .insts(function)
        .enumerate()
        .all(|(size, inst)| size < LARGEST && !matches!(inst.op, Op::Call(_) | Op::Print(..) | Op::Bulk(..)));
    if accesses.is_empty() || !is_light {
        return None;
    }
    let mut before = Expander { function, inductions: &inductions };
    let (last, mut is_safe) = before.last_round(&test);
    for (access, spread) in neighbours(accesses, definitions) {
        let stays = stays_inside(&mut before, &access, spread, last);
        is_safe = before.emit(BinOp::And, is_safe, stays);
    }
    let first_copy = function.blocks.len();
    let copy_of = |block| the_loop.blocks.binary_search(&block).map_or(block, |index| BlockId::new(first_copy + index));
    for &block in &the_loop.blocks {
        let mut copy = function.blocks[block].clone();
        copy.end.edges_mut().iter_mut().for_each(|edge| edge.to = copy_of(edge.to));
        copy.insts
            .iter_mut()
            .filter_map(|inst| inst.op.access_mut())
            .filter(|access| is_covered(access))
            .for_each(|access| access.check = Check::Proven);
        function.blocks.push(copy);
    }
    let end = &mut function.blocks[the_loop.preheader].end;
    let mut edges = [end.edges()[0].clone(), end.edges()[0].clone()];
    edges[0].to = copy_of(the_loop.header);
    *end = End::Branch(is_safe, edges);
    Some(())
}

/// Groups the accesses that differ only by small constants. Returns the lowest of each group, and how far above that
/// the highest is.
fn neighbours(mut accesses: Vec<Access>, definitions: &Definitions) -> Vec<(Access, i32)> {
    accesses.sort_by_key(|access| definitions.split(access.address).1);
    let mut groups: Vec<(Access, i32)> = Vec::new();
    for access in accesses {
        let (term, offset) = definitions.split(access.address);
        let joins = |(lowest, spread): &mut (Access, i32)| {
            let (other_term, first) = definitions.split(lowest.address);
            let is_alike = (other_term, lowest.bp, lowest.mode, lowest.windows())
                == (term, access.bp, access.mode, access.windows());
            let distance = offset.checked_sub(first).filter(|&distance| is_alike && distance <= WIDEST);
            distance.map(|distance| *spread = distance).is_some()
        };
        if !groups.iter_mut().any(joins) {
            groups.push((access, 0));
        }
    }
    groups
}

/// Emits whether an access, and those up to `spread` above it, stay in one of their windows up to round `last`.
fn stays_inside(before: &mut Expander<'_>, access: &Access, spread: i32, last: Value) -> Value {
    let shortened = |range: Extent| Extent { end: range.end.saturating_sub(spread).max(range.start), ..range };
    let stride =
        before.inductions.constant_stride(access.address).filter(|stride| stride.unsigned_abs().is_power_of_two());
    if let (Some(stride), &[window]) = (stride, access.windows()) {
        let window = shortened(access.mode.addresses(window));
        // It is enough that the window has room for all the rounds, from the first address on.
        let first = before.in_round(access.address, Const(0));
        let (a, b) = if stride > 0 { (Const(window.end - 1), first) } else { (first, Const(window.start)) };
        let room = before.emit(BinOp::Sub, a, b);
        let rounds = if stride.unsigned_abs() == 1 {
            room
        } else {
            before.emit(BinOp::UShr, room, Const(stride.trailing_zeros() as i32))
        };
        let (starts, ends) =
            (before.emit(BinOp::ULt, room, Const(window.len())), before.emit(BinOp::UGe, rounds, last));
        return before.emit(BinOp::And, starts, ends);
    }
    let ends = [Const(0), last].map(|round| before.in_round(access.address, round));
    let stride = before.stride(access.address);
    let mut emit = |op, a, b| before.emit(op, a, b);
    // With so small a stride and so few rounds, the address cannot wrap around and come back.
    let (biased, many) = (emit(BinOp::Add, stride, Const(1 << 14)), emit(BinOp::UGe, last, Const(1 << 16)));
    let (is_small, nearly_zero) = (emit(BinOp::ULt, biased, Const(1 << 15)), emit(BinOp::Add, stride, Const(1)));
    let is_unit = emit(BinOp::ULt, nearly_zero, Const(3));
    let is_short = emit(BinOp::ULt, many, is_small);
    let is_few = emit(BinOp::ULt, last, Const(1 << 30));
    let is_plain = emit(BinOp::And, is_unit, is_few);
    let is_straight = emit(BinOp::Or, is_plain, is_short);
    let mut in_some = Const(0);
    for window in access.ranges().map(shortened) {
        let [first, last] = ends.map(|address| {
            let index = emit(BinOp::Sub, address, Const(window.start));
            emit(BinOp::ULt, index, Const(window.len()))
        });
        let in_this = emit(BinOp::And, first, last);
        in_some = emit(BinOp::Or, in_some, in_this);
    }
    emit(BinOp::And, in_some, is_straight)
}
