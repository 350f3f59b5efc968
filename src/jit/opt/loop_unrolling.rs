//! Loop unrolling: runs several rounds of a small counted loop for each test, and leaves the last few
//! to the loop as it is. Constant offsets then move into the addresses. If the number of rounds cannot
//! be worked out at run time, only the original loop runs.
//!
//! ```text
//! for (i = 0; i < n; i++) a[i] = 0;
//! becomes    for (i = 0; i != m; i += 4) { a[i] = 0; … a[i + 3] = 0; }  for (; i < n; i++) a[i] = 0;
//! ```

use crate::jit::analysis::{Definitions, Inductions, Loop};
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{Access, BinOp, Block, Check, Edge, End, Function, Inst, Op};
use crate::jit::rewrite::{Expander, canonical_loops};
use rustc_hash::FxHashMap;

/// A loop that computes without memory is tiny, and gains more from its chain being cut.
const ROUNDS: i32 = 4;
const ROUNDS_WITHOUT_ARRAY: i32 = 8;
const LARGEST: usize = 24;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (canonical_loops(function).1, Definitions::of(function));
    loops.iter().filter(|the_loop| unroll(function, the_loop, &definitions).is_some()).count()
}

fn unroll(function: &mut Function, the_loop: &Loop, definitions: &Definitions) -> Option<()> {
    let inductions = Inductions::of(function, the_loop, definitions).filter(|_| the_loop.blocks.len() == 1)?;
    // An address that is linear and still checked marks the slow copy of a versioned loop.
    let is_light = |access: &Access| access.check == Check::Proven || !inductions.is_linear(access.address);
    let is_plain = |inst: &Inst| match inst.op {
        Op::Vector(_) => false,
        Op::Typed(op, ..) if op.is_slow() => false,
        Op::Spend(_) => true,
        ref op => op.is_pure() || op.access().is_some_and(is_light),
    };
    let body = &function.blocks[the_loop.header];
    let walks_array = body.insts.iter().any(|inst| inst.op.access().is_some_and(|access| !access.is_direct()));
    if body.insts.len() > LARGEST || !body.insts.iter().all(is_plain) {
        return None;
    }
    let body = body.clone();
    let test = inductions.exit_test(function)?;
    // An index that steps by 1 can do the counting, and the counter may then be unused.
    let mut indexes =
        body.insts.iter().filter_map(|inst| inst.op.access()).map(|access| definitions.split(access.address).0);
    let tested = indexes
        .find(|&index| inductions.variable(index).is_some_and(|variable| matches!(variable.step, Const(1 | -1))))
        .unwrap_or(test.param);
    let counter = body.params.iter().position(|&param| Value::Reg(param) == tested)?;
    let back = body.end.edges().iter().find(|edge| edge.to == the_loop.header)?;
    // Without an array, rounds only wait for one another, unless reassociation can then cut their chain.
    let is_scaled =
        |(&param, &next)| definitions.linear_chain(Value::Reg(param), next).is_some_and(|chain| chain.factor != 1);
    let copies = if walks_array {
        ROUNDS
    } else {
        body.params.iter().zip(&back.args).any(is_scaled).then_some(ROUNDS_WITHOUT_ARRAY)?
    };
    let mut before = Expander { function, inductions: &inductions };
    let (last, is_right) = before.last_round(&test);
    let rounds = before.emit(BinOp::And, last, Const(-copies));
    let (has_rounds, end) = (before.emit(BinOp::Ne, rounds, Const(0)), before.in_round(tested, rounds));
    let finals: Vec<_> = body
        .params
        .iter()
        .map(|&param| inductions.variable(Value::Reg(param)).map(|_| before.in_round(Value::Reg(param), rounds)))
        .collect();
    let pays = before.emit(BinOp::And, is_right, has_rounds);

    let params: Vec<_> = body.params.iter().map(|&param| function.regs.like(param)).collect();
    let mut values: Vec<Value> = params.iter().copied().map(Value::Reg).collect();
    let unrolled = function.blocks.push(Block { params, ..Block::new(End::Return(Const(0)), body.pc) });
    for _ in 0..copies {
        let mut renamed: FxHashMap<Value, Value> = body.params.iter().copied().map(Value::Reg).zip(values).collect();
        for mut inst in body.insts.iter().cloned() {
            inst.op.map_operands(|value| *renamed.get(&value).unwrap_or(&value));
            if let Some(dest) = &mut inst.dest {
                let old = std::mem::replace(dest, function.regs.like(*dest));
                renamed.insert(Value::Reg(old), Value::Reg(*dest));
            }
            function.blocks[unrolled].insts.push(inst);
        }
        values = back.args.iter().map(|arg| *renamed.get(arg).unwrap_or(arg)).collect();
    }
    let goes_on = function.append(unrolled, Op::Binary(BinOp::Ne, values[counter], end));
    let rest = Edge {
        to: the_loop.header,
        args: values.iter().zip(finals).map(|(&value, known)| known.unwrap_or(value)).collect(),
    };
    function.blocks[unrolled].end = End::Branch(goes_on, [Edge { to: unrolled, args: values }, rest]);
    let entry = &mut function.blocks[the_loop.preheader].end;
    *entry = End::Branch(pays, [unrolled, the_loop.header].map(|to| Edge { to, args: entry.edges()[0].args.clone() }));
    Some(())
}
