//! Store predication: if-conversion for an arm that moves words within the array that its branch tests.
//! Such a branch, as in partitioning or compacting, follows the data and is mispredicted half the time.
//!
//! ```text
//! x = *p;  if (x < pivot) *q++ = x;       becomes       x = *p;  *(x < pivot ? q : p) = x;  q += x < pivot;
//! ```
//!
//! The tested word is the *anchor*. Where the arm would not run, each of its accesses goes to the anchor
//! instead, and each store writes what is already there. So no check can fail that would not have.

use crate::jit::analysis::{Cfg, Definitions, Inductions};
use crate::jit::ir::{Access, BinOp, BlockId, Edge, End, Function, Op, Value};
use crate::jit::rewrite::canonical_loops;

const LARGEST_ARM: usize = 6;

pub fn run(function: &mut Function) -> usize {
    let ((cfg, loops), definitions) = (canonical_loops(function), Definitions::of(function));
    let mut count = 0;
    for the_loop in loops.iter().filter(|the_loop| the_loop.is_innermost && the_loop.blocks.len() == 3) {
        let Some(inductions) = Inductions::of(function, the_loop, &definitions) else { continue };
        count += usize::from(predicate(function, &cfg, &inductions, &definitions).is_some());
    }
    count
}

/// The loop is its header, the arm, and the latch at which the two join.
fn predicate(function: &mut Function, cfg: &Cfg, inductions: &Inductions<'_>, definitions: &Definitions) -> Option<()> {
    let (header, arm_id) = (inductions.the_loop.header, inductions.the_loop.blocks[1]);
    let (End::Branch(test, edges), arm) = (function.blocks[header].end.clone(), function.blocks[arm_id].clone()) else {
        return None;
    };
    let (End::Jump(onward), taken) = (&arm.end, edges.iter().position(|edge| edge.to == arm_id)?) else { return None };
    let skip = &edges[1 - taken];
    (skip.to == onward.to && skip.to != header && cfg.predecessors[arm_id].len() == 1 && arm.params.is_empty())
        .then_some(())?;
    let (anchor, word) = anchor(function, header, test, inductions, definitions)?;
    // A store next to the anchor would make each round wait for the last, as in bubble sort.
    let fits = |access: &Access| {
        let is_apart = access.address == anchor.address || !inductions.is_linear(access.address);
        is_apart && (access.bp, access.mode, &access.region) == (anchor.bp, anchor.mode, &anchor.region)
    };
    let is_movable = |op: &Op| {
        op.is_pure()
            || matches!(op, Op::Spend(_))
            || matches!(op, Op::Load(access) | Op::Store(access, _) if fits(access))
    };
    // An arm that advances a position is taken often; one that records a new best seldom is.
    let advances = onward.args.iter().zip(&skip.args).any(|(&new, &old)| new != old && definitions.split(new).0 == old);
    let stores = arm.insts.iter().any(|inst| matches!(inst.op, Op::Store(..)));
    let size = arm.insts.iter().filter(|inst| !matches!(inst.op, Op::Spend(_))).count();
    (advances && stores && size <= LARGEST_ARM && arm.insts.iter().all(|inst| is_movable(&inst.op))).then_some(())?;

    let choose = |function: &mut Function, in_arm: Value, otherwise: Value| {
        let (yes, no) = if taken == 0 { (in_arm, otherwise) } else { (otherwise, in_arm) };
        function.append(header, Op::Select(test, yes, no))
    };
    for mut inst in arm.insts {
        match &mut inst.op {
            Op::Store(_, value) => *value = choose(function, *value, word),
            Op::Spend(steps) => *steps = choose(function, *steps, Value::Const(0)),
            _ => {}
        }
        inst.op
            .access_mut()
            .into_iter()
            .for_each(|access| access.address = choose(function, access.address, anchor.address));
        function.blocks[header].insts.push(inst);
    }
    let args =
        onward.args.iter().zip(&skip.args).map(|(&in_arm, &otherwise)| choose(function, in_arm, otherwise)).collect();
    function.blocks[header].end = End::Jump(Edge { to: skip.to, args });
    Some(())
}

/// Returns the access and the value of the word that the branch compares, if the loop walks an array by it.
fn anchor(
    function: &Function,
    header: BlockId,
    test: Value,
    inductions: &Inductions<'_>,
    definitions: &Definitions,
) -> Option<(Access, Value)> {
    let (BinOp::Lt | BinOp::Ge | BinOp::ULt | BinOp::UGe, a, b) = definitions.get(test)? else { return None };
    let insts = &function.blocks[header].insts;
    insts.iter().enumerate().find_map(|(index, inst)| {
        let (Op::Load(access), word) = (&inst.op, Value::Reg(inst.dest?)) else { return None };
        let still_holds =
            !insts[index..].iter().any(|later| later.op.may_write(access) || later.op.may_change_check(access));
        let walks = inductions.constant_stride(access.address).is_some_and(|stride| stride != 0);
        ([a, b].contains(&word) && still_holds && walks).then(|| (access.clone(), word))
    })
}
