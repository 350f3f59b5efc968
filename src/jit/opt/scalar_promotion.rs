//! Scalar promotion: keeps a global, or what an invariant pointer leads to, in a register across a loop in which nothing
//! else can change it.
//!
//! The stores stay, so the loop's exits need no care; what is saved is the wait for each load.
//!
//! ```text
//! loop { t = load [g]; store [g], t + 1 }     becomes     r = load [g]; loop { r = r + 1; store [g], r }
//! ```

use crate::jit::analysis::{Cfg, Definitions, Loop};
use crate::jit::ir::{Access, Check, Element, Function, Inst, Op, TypedOp, Value};
use crate::jit::rewrite::{canonical_loops, restore_ssa};

/// More would crowd out the loop's other values.
const MOST_PER_LOOP: usize = 4;

pub fn run(function: &mut Function) -> usize {
    let ((cfg, loops), definitions, mut count) = (canonical_loops(function), Definitions::of(function), 0);
    for the_loop in loops.iter().filter(|the_loop| the_loop.is_innermost) {
        for word in candidates(function, &cfg, the_loop, &definitions) {
            let register = function.regs.fresh(word.mode.element.ty());
            let pc = function.blocks[the_loop.header].pc;
            function.blocks[the_loop.preheader].insts.push(Inst {
                dest: Some(register),
                op: Op::Load(Access {
                    check: if word.is_direct() { word.check } else { Check::Speculative },
                    ..word.clone()
                }),
                pc,
            });
            for &block in &the_loop.blocks {
                for mut inst in std::mem::take(&mut function.blocks[block].insts) {
                    match inst.op {
                        Op::Load(ref access) if access.same_place(&word) => {
                            inst.op = convert(Value::Reg(register), word.mode.element, access.mode.element)
                        }
                        Op::Store(ref mut access, value) if access.same_place(&word) => {
                            access.check = Check::Proven;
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

/// Returns the fixed places that the loop reads and writes, and writes only by their name.
fn candidates(function: &Function, cfg: &Cfg, the_loop: &Loop, definitions: &Definitions) -> Vec<Access> {
    let ops = || the_loop.insts(function).map(|inst| &inst.op);
    let (variants, last_certain) = (the_loop.variants(function), the_loop.last_certain(function, cfg));
    let mut words: Vec<&Access> = Vec::new();
    for &block in &the_loop.blocks {
        for inst in &function.blocks[block].insts {
            let Op::Load(access) = &inst.op else { continue };
            // The load before the loop must not fail where the loop would not have made it.
            let is_invariant =
                inst.op.operands().into_iter().filter_map(Value::reg).all(|reg| !variants.contains(&reg));
            if is_invariant
                && (access.is_direct() || cfg.dominates(block, last_certain))
                && words.len() < 8 * MOST_PER_LOOP
                && !words.iter().any(|word| word.same_place(access))
            {
                words.push(access);
            }
        }
    }
    let stores = |op: &Op, word: &Access| matches!(op, Op::Store(access, _) if access.same_place(word));
    let disturbs = |op: &Op, word: &Access| {
        // A call may never return, and then the loop would not have made the load.
        definitions.may_write(op, word) || op.may_change_check(word) || (op.is_call() && !word.is_direct())
    };
    let fits =
        |&word: &&Access| ops().any(|op| stores(op, word)) && ops().all(|op| stores(op, word) || !disturbs(op, word));
    words.into_iter().filter(fits).take(MOST_PER_LOOP).cloned().collect()
}
