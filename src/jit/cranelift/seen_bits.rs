//! Finds the floats whose bits can be seen, so that `nans.rs` need not care for the others.

use super::operator::may_give_any_nan;
use crate::jit::ir::{End, Function, Op, Reg, TypedOp, Value};
use cranelift_entity::EntitySet;

/// Returns the floats whose bits can be seen, as they are or in a value that they become.
pub fn seen_floats(function: &Function) -> EntitySet<Reg> {
    let (mut seen, mut changed) = (EntitySet::new(), true);
    while std::mem::take(&mut changed) {
        let mut see = |seen: &mut EntitySet<Reg>, value: Value| {
            changed |= value.reg().is_some_and(|reg| function.regs.type_of(value).is_float() && seen.insert(reg));
        };
        for block in function.blocks.values().rev() {
            if let End::Return(result) = block.end {
                see(&mut seen, result);
            }
            for edge in block.end.edges() {
                for (&arg, &param) in edge.args.iter().zip(&function.blocks[edge.to].params) {
                    if seen.contains(param) {
                        see(&mut seen, arg);
                    }
                }
            }
            for inst in block.insts.iter().rev() {
                if shows_bits(&inst.op, inst.dest.is_some_and(|dest| seen.contains(dest))) {
                    inst.op.operands().into_iter().for_each(|operand| see(&mut seen, operand));
                }
            }
        }
    }
    seen
}

/// Tells whether an operation lets the bits of its operands be seen.
pub fn shows_bits(op: &Op, is_result_seen: bool) -> bool {
    match *op {
        Op::Typed(TypedOp::Apply(operator), ..) => is_result_seen && !may_give_any_nan(operator),
        Op::Copy(_) | Op::Select(..) => is_result_seen,
        _ => true,
    }
}
