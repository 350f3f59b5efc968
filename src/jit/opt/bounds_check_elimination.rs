//! Bounds-check elimination: drops the checks that the value ranges prove cannot fail.
//!
//! The same ranges also decide comparisons, show that a divisor is neither 0 nor -1, and let a
//! division of natural numbers do without its correction for the sign.
//!
//! ```text
//! for (i = 0; i < 100; i++) a[i] = i / 2;     with int a[100]     loses its check, and shifts
//! ```

use crate::jit::analysis::{Ranges, ValueRanges};
use crate::jit::ir::{BinOp, Check, Extent, Function, Op, Value};

pub fn run(function: &mut Function) -> usize {
    let (ValueRanges(ranges), mut count) = (ValueRanges::of(function), 0);
    for (id, block) in &mut function.blocks {
        for (inst, &ranges) in block.insts.iter_mut().zip(&ranges[id]) {
            if let Some(simpler) = simplified(&inst.op, ranges) {
                inst.op = simpler;
                count += 1;
            }
        }
    }
    count
}

fn simplified(op: &Op, Ranges { result, operands: [first, second] }: Ranges) -> Option<Op> {
    Some(match *op {
        Op::Binary(..) if let Some(value) = result.only() => Op::Copy(Value::Const(value)),
        Op::Binary(op @ (BinOp::Div | BinOp::Rem), a, b) if first.is_natural() && second.is_natural() => {
            Op::Binary(unsigned(op), a, b)
        }
        Op::Binary(BinOp::And, a, Value::Const(mask))
            if is_low_bits(mask) && first.is_natural() && first.high <= mask.into() =>
        {
            Op::Copy(a)
        }
        Op::Binary(BinOp::Extend, a, _) if first == result => Op::Copy(a),
        Op::Divide { op, dividend, divisor, is_safe: false } if second.low > 0 => {
            Op::Divide { op: if first.is_natural() { unsigned(op) } else { op }, dividend, divisor, is_safe: true }
        }
        _ => {
            let access = op.access().filter(|access| access.check != Check::Proven && !first.is_empty())?;
            let holds = |range: &Extent| i64::from(range.start) <= first.low && first.high < range.end.into();
            access.ranges().find(holds)?;
            let mut proven = op.clone();
            proven.access_mut()?.check = Check::Proven;
            proven
        }
    })
}

fn is_low_bits(mask: i32) -> bool {
    (mask as u32).wrapping_add(1).is_power_of_two()
}

fn unsigned(op: BinOp) -> BinOp {
    match op {
        BinOp::Div => BinOp::UDiv,
        BinOp::Rem => BinOp::URem,
        _ => op,
    }
}
