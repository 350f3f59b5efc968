//! Loop vectorisation: runs a *group* of rounds at once, one in each lane of a few vectors.
//!
//! ```text
//! for (; i < n; i++) a[i] = b[i] + 1;
//! becomes    for (; i + 16 < n; i += 16) a[i .. i + 16] = b[i .. i + 16] + 1;   for (; i < n; i++) a[i] = b[i] + 1;
//! ```
//!
//! The original loop stays behind the new one, and every run ends in it. A group stores nothing until
//! its very end. So wherever it finds that a round would leave the loop, reach outside its array or read
//! what an earlier round of the group stores, it *bails out*: the original loop starts from the group's
//! first round. Faults, exits and overlapping arrays thus need no other care.
//!
//! A loop around a small inner one is vectorised too, if all lanes run that one equally often. That
//! serves where the inner loop strides, as down the column of a matrix.
//!
//! `plan.rs` decides whether a loop can be vectorised, `widen.rs` emits a group, and `lanes.rs` its arithmetic.

mod lanes;
mod plan;
mod widen;

use crate::jit::analysis::{Cfg, Definitions, Inductions, Loop};
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, Block, BlockId, Edge, End, Function, Op, Type};
use crate::jit::rewrite::{Expander, canonical_loops};
use plan::Plan;

/// A loop that can end at any round, such as a search, runs this many before it tries a group. Most
/// searches are over by then.
const WARM_UP: i32 = 12;

pub fn run(function: &mut Function) -> usize {
    let ((cfg, loops), definitions) = (canonical_loops(function), Definitions::of(function));
    let mut done: Vec<BlockId> = Vec::new();
    for the_loop in &loops {
        let inner: Vec<&Loop> = if the_loop.is_innermost {
            Vec::new()
        } else {
            loops.iter().filter(|other| other.header != the_loop.header && the_loop.contains(other.header)).collect()
        };
        let inner = match inner[..] {
            [] => None,
            [inner] if inner.blocks.len() == 1 && !done.contains(&inner.header) => Some(inner.header),
            _ => continue,
        };
        done.extend(vectorise(function, &cfg, the_loop, inner, &definitions).map(|()| the_loop.header));
    }
    done.len()
}

fn vectorise(
    function: &mut Function,
    cfg: &Cfg,
    the_loop: &Loop,
    inner: Option<BlockId>,
    definitions: &Definitions,
) -> Option<()> {
    let inductions = Inductions::of(function, the_loop, definitions)?;
    let plan = Plan::of(function, cfg, &inductions, inner, definitions)?;
    // How many more rounds the counter allows after the present one.
    let mut spare = plan.exit_test.as_ref().map(|test| {
        let mut before = Expander { function, inductions: &inductions };
        let (last, is_right) = before.last_round(test);
        function.append(the_loop.preheader, Op::Select(is_right, last, Const(0)))
    });
    let (header, pc) = (the_loop.header, function.blocks[the_loop.header].pc);
    let source = if plan.is_search { inductions.latch } else { the_loop.preheader };
    let mut values = function.blocks[source].end.edges_to_mut(header).next()?.args.clone();
    let first = function.blocks.push(Block::new(End::Return(Const(0)), pc));
    let mut last = first;
    if plan.is_search {
        spare = spare.map(|spare| {
            // So many rounds have been run by now. If their number is not known, none is to spare.
            let rounds = function.append(first, Op::Binary(BinOp::Max, spare, Const(WARM_UP)));
            function.append(first, Op::Binary(BinOp::Sub, rounds, Const(WARM_UP)))
        });
    }
    for width in plan.stages() {
        (last, values, spare) = widen::stage(function, &plan, width, last, &values, spare);
    }
    function.blocks[last].end = End::Jump(Edge { to: header, args: values });
    if plan.is_search {
        warm_up(function, &inductions, first, last);
    } else {
        function.blocks[source].end = End::Jump(Edge::to(first));
    }
    Some(())
}

/// Makes the loop count its rounds, and go once to the blocks from `first` to `last`.
fn warm_up(function: &mut Function, inductions: &Inductions<'_>, first: BlockId, last: BlockId) {
    let (&Loop { header, preheader, .. }, count) = (inductions.the_loop, function.regs.fresh(Type::I32));
    function.blocks[header].params.push(count);
    let tick = function.blocks.push(Block::new(End::Return(Const(0)), function.blocks[header].pc));
    let edge = function.blocks[inductions.latch].end.edges_to_mut(header).next().expect("a latch leads to its header");
    let mut back = std::mem::replace(edge, Edge::to(tick));
    let next = function.append(tick, Op::Binary(BinOp::Add, Value::Reg(count), Const(1)));
    back.args.push(next);
    function.blocks[tick].end = End::Branch(next, [back, Edge::to(first)]);
    // The count rises to 0. It gets there again only after 2^32 rounds, which no counted loop has.
    for (block, start) in [(preheader, -WARM_UP), (last, 0)] {
        function.blocks[block].end.edges_mut()[0].args.push(Const(start));
    }
}
