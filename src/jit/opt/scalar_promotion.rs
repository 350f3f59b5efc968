//! Scalar promotion: keeps a global in a register across a loop in which nothing else can change it.
//!
//! The stores stay, so the loop's exits need no care; what is saved is the wait for each load.
//!
//! ```text
//! loop { t = load [g]; store [g], t + 1 }     becomes     r = load [g]; loop { r = r + 1; store [g], r }
//! ```

use crate::jit::analysis::Loop;
use crate::jit::ir::{Access, Element, Function, Inst, Op, TypedOp, Value};
use crate::jit::rewrite::{canonical_loops, restore_ssa};

/// More would crowd out the loop's other values.
const MOST_PER_LOOP: usize = 4;

pub fn run(function: &mut Function) -> usize {
    let mut count = 0;
    for the_loop in canonical_loops(function).1.iter().filter(|the_loop| the_loop.is_innermost) {
        for word in candidates(function, the_loop) {
            let register = function.regs.fresh(word.mode.element.ty());
            let pc = function.blocks[the_loop.header].pc;
            function.blocks[the_loop.preheader].insts.push(Inst {
                dest: Some(register),
                op: Op::Load(word.clone()),
                pc,
            });
            for &block in &the_loop.blocks {
                for mut inst in std::mem::take(&mut function.blocks[block].insts) {
                    match inst.op {
                        Op::Load(ref access) if access.same_place(&word) => {
                            inst.op = convert(Value::Reg(register), word.mode.element, access.mode.element)
                        }
                        Op::Store(ref access, value) if access.same_place(&word) => {
                            function.blocks[block].insts.push(Inst {
                                dest: Some(register),
                                op: convert(value, access.mode.element, word.mode.element),
                                pc: inst.pc,
                            });
                        }
                        _ => {}
                    }
                    function.blocks[block].insts.push(inst);
                }
            }
            count += 1;
        }
    }
    if count > 0 {
        restore_ssa(function);
    }
    count
}

/// Returns what loading `to` gives where `value` was stored as `from`.
fn convert(value: Value, from: Element, to: Element) -> Op {
    match to.narrowing() {
        Some((op, constant)) => Op::Binary(op, value, Value::Const(constant)),
        None if from == to => Op::Copy(value),
        None => Op::unary(TypedOp::Bitcast(to.ty()), value),
    }
}

/// Returns the known words that the loop reads and writes, and writes only by their name.
fn candidates(function: &Function, the_loop: &Loop) -> Vec<Access> {
    let ops = || the_loop.insts(function).map(|inst| &inst.op);
    let mut words: Vec<&Access> = Vec::new();
    for op in ops() {
        if let Op::Store(access, _) = op
            && access.is_direct()
            && words.len() < 4 * MOST_PER_LOOP
            && !words.iter().any(|word| word.same_place(access))
        {
            words.push(access);
        }
    }
    let names =
        |op: &Op, word: &Access| matches!(op, Op::Load(access) | Op::Store(access, _) if access.same_place(word));
    let is_read = |word: &Access| ops().any(|op| matches!(op, Op::Load(_)) && names(op, word));
    let fits = |&word: &&Access| is_read(word) && ops().all(|op| names(op, word) || !op.may_write(word));
    words.into_iter().filter(fits).take(MOST_PER_LOOP).cloned().collect()
}
