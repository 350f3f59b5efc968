//! Constant folding and algebraic simplification of the operations on other types than words, for `gvn`.
//!
//! Above all, conversions cancel. A rule for floats must keep every bit, so `x + 0` stays: it changes `-0` and a NaN.
//!
//! ```text
//! join (low x), (high x)       becomes       x
//! x / 8.0                      becomes       x * 0.125
//! ```

use super::fold::Emit;
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{Type, TypedOp};
use mcjit_runtime::operator::Kind::*;
use mcjit_runtime::operator::Operator;
use mcjit_runtime::operator::Scalar::{I32, I64};

const SIGNED: TypedOp = TypedOp::of(I32, ToLong);
const UNSIGNED: TypedOp = TypedOp::of(I32, UToLong);
const NONE: Value = Const(0);

/// Returns the simplest value for an operation.
pub fn typed(out: &mut impl Emit, op: TypedOp, a: Value, b: Value) -> Value {
    let (left, right) = (out.definitions().typed(a), out.definitions().typed(b));
    match (op, left) {
        _ if let Some(result) = op.apply(a, b) => result,
        (TypedOp::Bitcast(_), Some((TypedOp::Bitcast(_), original, _))) => original,
        (TypedOp::Join, Some((TypedOp::LOW, whole, _))) if right == Some((TypedOp::High, whole, NONE)) => whole,
        (TypedOp::Join, _)
            if right.is_some_and(|(op, whole, _)| {
                op == TypedOp::High
                    && out.definitions().typed(whole).is_some_and(|(op, low, _)| (op, low) == (SIGNED, a))
            }) =>
        {
            typed(out, SIGNED, a, NONE)
        }
        (TypedOp::Join, _) if b == Const(0) => typed(out, UNSIGNED, a, NONE),
        (TypedOp::LOW, Some((TypedOp::Join | SIGNED | UNSIGNED, low, _))) => low,
        (TypedOp::High, Some((TypedOp::Join, _, high))) => high,
        (TypedOp::High, Some((UNSIGNED, ..))) => Const(0),
        (TypedOp::Apply(Operator { kind: Add | Mul | And | Or | Xor | Eq, .. }), _) if a.reg().is_none() => {
            typed(out, op, b, a)
        }
        (TypedOp::Apply(operator), _)
            if let Some(result) = b.bits().and_then(|bits| by_constant(out, operator, a, bits)) =>
        {
            result
        }
        _ => out.emit_typed(op, a, b),
    }
}

/// Simplifies an operator whose second operand has these bits.
fn by_constant(out: &mut impl Emit, Operator { ty, kind }: Operator, a: Value, bits: u64) -> Option<Value> {
    let count = Const(bits.trailing_zeros() as i32);
    let (kind, b) = match (ty, kind, bits) {
        (I64, Add | Sub | Or | Xor | Shl | Shr | UShr, 0) | (I64, Mul | Div | UDiv, 1) | (I64, And, u64::MAX) => {
            return Some(a);
        }
        (I64, Mul | And, 0) => return Some(Value::zero(Type::I64)),
        (I64, And, 0xFFFF_FFFF) => {
            let low = typed(out, TypedOp::LOW, a, NONE);
            return Some(typed(out, UNSIGNED, low, NONE));
        }
        (I64, Mul, _) if bits.is_power_of_two() => (Shl, count),
        (I64, UDiv, _) if bits.is_power_of_two() => (UShr, count),
        (I64, URem, _) if bits.is_power_of_two() => (And, Value::from_bits(Type::I64, bits - 1)),
        (_, Div, _) if ty.is_float() => (Mul, exact_reciprocal(ty.into(), bits)?),
        _ => return None,
    };
    Some(typed(out, TypedOp::of(ty, kind), a, b))
}

/// Only a power of two has one.
fn exact_reciprocal(ty: Type, bits: u64) -> Option<Value> {
    let (is_exact, reciprocal) = if ty == Type::F32 {
        let divisor = f32::from_bits(bits as u32);
        (
            bits.trailing_zeros() >= 23 && divisor.is_normal() && divisor.recip().is_normal(),
            divisor.recip().to_bits().into(),
        )
    } else {
        let divisor = f64::from_bits(bits);
        (bits.trailing_zeros() >= 52 && divisor.is_normal() && divisor.recip().is_normal(), divisor.recip().to_bits())
    };
    is_exact.then(|| Value::from_bits(ty, reciprocal))
}
