//! Address scaling: lets the address of an array's element count elements again, where C has made it count bytes.
//!
//! ```text
//! load i32[400 + 4 * i]       becomes       load [100 + i]
//! ```
//!
//! The processor then scales the index for free, and a check tells the range of the index itself. The two differ
//! only where the product wraps around. So the check becomes speculative, and such a program starts again.

use crate::jit::analysis::Definitions;
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, Check, Function, Inst, Op};

/// How deep a sum is followed.
const DEEPEST: u32 = 5;

pub fn run(function: &mut Function) -> usize {
    let (definitions, mut count) = (Definitions::of(function), 0);
    let Function { blocks, regs, .. } = function;
    for block in blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            let pc = inst.pc;
            if let Op::Load(access) | Op::Store(access, _) = &mut inst.op
                && let unit @ 2.. = access.mode.element.bytes().min(4)
                && access.mode.unit == 1
                && !access.region.has_tags()
                && is_multiple(&definitions, access.address, unit, DEEPEST)
            {
                let mut emit = |op| {
                    let dest = regs.for_result(&op);
                    block.insts.push(Inst { dest: Some(dest), op, pc });
                    Value::Reg(dest)
                };
                access.address = quotient(&definitions, access.address, unit, &mut emit);
                (access.mode.unit, access.check) = (unit as u8, Check::Speculative);
                count += 1;
            }
            block.insts.push(inst);
        }
    }
    count
}

fn is_multiple(definitions: &Definitions, value: Value, unit: i32, depth: u32) -> bool {
    match (value, definitions.get(value)) {
        // A larger factor may have lost its upper bits when two were multiplied.
        (Const(constant), _) | (_, Some((BinOp::Mul, _, Const(constant @ -0x10_0000..=0x10_0000)))) => {
            constant % unit == 0
        }
        (_, Some((BinOp::Add | BinOp::Sub, a, b))) if depth > 0 => {
            [a, b].into_iter().all(|term| is_multiple(definitions, term, unit, depth - 1))
        }
        _ => false,
    }
}

/// Emits a value that `is_multiple` accepts, divided by `unit`.
fn quotient(definitions: &Definitions, value: Value, unit: i32, emit: &mut impl FnMut(Op) -> Value) -> Value {
    let Some((op, a, b)) = definitions.get(value) else {
        return value.constant().map_or(value, |constant| Const(constant / unit));
    };
    let a = if op == BinOp::Mul { a } else { quotient(definitions, a, unit, emit) };
    let b = quotient(definitions, b, unit, emit);
    emit(Op::Binary(op, a, b))
}
