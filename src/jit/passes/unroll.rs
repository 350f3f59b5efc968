//! Runs several rounds of a small counted loop for each test, and leaves the last few to the loop
//! as it is. Constant offsets then move into the addresses.
//!
//! ```text
//! for (i = 0; i < n; i++) a[i] = 0;
//! becomes    for (i = 0; i != m; i += 4) { a[i] = 0; … a[i + 3] = 0; }  for (; i < n; i++) a[i] = 0;
//! ```

use super::counted::Inductions;
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, Block, Check, Definitions, Edge, End, Function, Inst, Loop, Op};
use rustc_hash::FxHashMap;

const ROUNDS: i32 = 4;
const LARGEST: usize = 24;

pub fn run(function: &mut Function) -> usize {
    let (loops, definitions) = (Loop::all(function).1, Definitions::of(function));
    loops.iter().filter(|this| unroll(function, this, &definitions).is_some()).count()
}

fn unroll(function: &mut Function, this: &Loop, definitions: &Definitions) -> Option<()> {
    let is_plain =
        |inst: &Inst| inst.op.is_pure() || inst.op.access().is_some_and(|access| access.check == Check::Proven);
    let body = &function.blocks[this.header];
    // Without an array, rounds only wait for one another; there is nothing to gain.
    let walks_array = body.insts.iter().any(|inst| inst.op.access().is_some_and(|access| !access.is_direct()));
    if this.blocks.len() > 1 || body.insts.len() > LARGEST || !body.insts.iter().all(is_plain) || !walks_array {
        return None;
    }
    let body = body.clone();
    let inductions = Inductions::of(function, this, definitions)?;
    let count = inductions.count(function)?;
    let counter = body.params.iter().position(|&param| Value::Reg(param) == count.param)?;
    let back = body.end.edges().iter().find(|edge| edge.to == this.header)?;
    let (last, is_right) = inductions.last_round(function, &count);
    let rounds = inductions.emit(function, BinOp::And, last, Const(-ROUNDS));
    let (has_rounds, end) =
        (inductions.emit(function, BinOp::Ne, rounds, Const(0)), inductions.in_round(function, count.param, rounds));
    let pays = inductions.emit(function, BinOp::And, is_right, has_rounds);

    let params: Vec<_> = body.params.iter().map(|_| function.new_reg()).collect();
    let mut values: Vec<Value> = params.iter().copied().map(Value::Reg).collect();
    let unrolled = function.add_block(Block { params, ..Block::new(End::Return(Const(0)), body.pc) });
    for _ in 0..ROUNDS {
        let mut renamed: FxHashMap<Value, Value> = body.params.iter().copied().map(Value::Reg).zip(values).collect();
        for mut inst in body.insts.iter().cloned() {
            inst.op.map_operands(|value| *renamed.get(&value).unwrap_or(&value));
            if let Some(dest) = &mut inst.dest {
                let old = std::mem::replace(dest, function.new_reg());
                renamed.insert(Value::Reg(old), Value::Reg(*dest));
            }
            function.blocks[unrolled].insts.push(inst);
        }
        values = back.args.iter().map(|arg| *renamed.get(arg).unwrap_or(arg)).collect();
    }
    let goes_on = function.append(unrolled, Op::Binary(BinOp::Ne, values[counter], end));
    function.blocks[unrolled].end =
        End::Branch(goes_on, [unrolled, this.header].map(|to| Edge { to, args: values.clone() }));
    let entry = &mut function.blocks[this.preheader].end;
    *entry = End::Branch(pays, [unrolled, this.header].map(|to| Edge { to, args: entry.edges()[0].args.clone() }));
    Some(())
}
