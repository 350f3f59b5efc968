//! Constant folding and algebraic simplification, for `gvn`. Each rule holds in wrapping arithmetic.
//!
//! Constants move to the right and outwards, where they end up in addresses. The sequences that stand
//! for unsigned and narrow operations, which the machine lacks, become those.
//!
//! ```text
//! (i + 1) * 4 + j          becomes   (i * 4 + j) + 4
//! a + MIN < b + MIN        becomes   a <u b
//! x * 2^24 / 2^24          becomes   extend x, 8
//! ```

use crate::jit::analysis::Definitions;
use crate::jit::ir::BinOp::{self, *};
use crate::jit::ir::TypedOp;
use crate::jit::ir::Value::{self, Const};

/// Makes values, and remembers how.
pub trait Emit {
    fn definitions(&self) -> &Definitions;
    /// Returns the result of the operation as it stands.
    fn emit(&mut self, op: BinOp, a: Value, b: Value) -> Value;
    fn emit_typed(&mut self, op: TypedOp, a: Value, b: Value) -> Value;
}

/// Multiplying by this or more narrows a value; it is no index.
const NARROWING: i32 = 1 << 16;

/// Returns the simplest value for `a op b`. A divisor is a constant other than 0.
pub fn binary(out: &mut impl Emit, op: BinOp, a: Value, b: Value) -> Value {
    let definitions = out.definitions();
    let (left, (x, i), (y, j)) = (definitions.get(a), definitions.split(a), definitions.split(b));
    match (op, a, b) {
        (_, Const(a), Const(b)) if let Some(result) = op.apply(a, b) => Const(result),
        (_, Const(_), _) if op.commutes() => binary(out, op, b, a),
        (Add | Sub | Or | Xor | Shr | UShr, _, Const(0)) | (Mul | Div | UDiv, _, Const(1)) | (And, _, Const(-1)) => a,
        (Min | Max, ..) if a == b => a,
        (Mul | And, _, Const(0)) | (Rem | URem, _, Const(1)) | (Rem, _, Const(-1)) => Const(0),
        (And, _, Const(1)) if is_truth(out.definitions(), a, 4) => a,
        (Or, _, Const(1)) if is_truth(out.definitions(), a, 4) => b,
        (Sub | Xor | Ne | Lt | ULt, ..) if a == b => Const(0),
        (Eq | Ge | UGe, ..) if a == b => Const(1),
        (Mul | Div, _, Const(-1)) => binary(out, Sub, Const(0), a),
        (Shl, _, Const(count)) => binary(out, Mul, a, Const(1_i32.wrapping_shl(count as u32))),
        (UDiv, _, Const(divisor)) if divisor.count_ones() == 1 => {
            binary(out, UShr, a, Const(divisor.trailing_zeros() as i32))
        }
        (URem, _, Const(divisor)) if divisor.count_ones() == 1 => binary(out, And, a, Const(divisor.wrapping_sub(1))),
        (Sub, _, Const(constant)) => binary(out, Add, a, Const(constant.wrapping_neg())),
        (Add, _, Const(constant)) if i != 0 => binary(out, Add, x, Const(i.wrapping_add(constant))),
        (Add, _, Const(bias))
            if let Some((Extend, inner, Const(bits))) = left
                && bias == 1 << (bits - 1) =>
        {
            let unbiased = binary(out, Add, inner, b);
            binary(out, And, unbiased, Const((1 << bits) - 1))
        }
        (Add | Sub, Value::Reg(_), Value::Reg(_)) if i != 0 || j != 0 => {
            let terms = binary(out, op, x, y);
            binary(out, Add, terms, Const(if op == Add { i.wrapping_add(j) } else { i.wrapping_sub(j) }))
        }
        (Sub, Const(constant), _) if j != 0 => binary(out, Sub, Const(constant.wrapping_sub(j)), y),
        (Sub, ..) if let Some(rest) = without(out, a, b, 3) => rest,
        (Mul, _, Const(factor)) if let Some((Mul, inner, Const(first))) = left => {
            binary(out, Mul, inner, Const(first.wrapping_mul(factor)))
        }
        // An offset that has wrapped around would mislead `address-scaling`.
        (Mul, _, Const(factor @ 0..NARROWING)) if i != 0 && i.checked_mul(factor).is_some() => {
            let product = binary(out, Mul, x, b);
            binary(out, Add, product, Const(i.wrapping_mul(factor)))
        }
        (Div, _, Const(scale @ (0x1_0000 | 0x100_0000)))
            if let Some((Mul, inner, factor)) = left
                && factor == b =>
        {
            binary(out, Extend, inner, Const(scale.leading_zeros() as i32 + 1))
        }
        // This is how code that has only signed division narrows an unsigned value.
        (Extend, _, Const(bits)) if i == -1 << (bits - 1) => {
            let low = binary(out, And, x, Const((1 << bits) - 1));
            binary(out, Add, low, Const(i))
        }
        (And, _, Const(mask)) if let Some((And, inner, Const(first))) = left => {
            binary(out, And, inner, Const(first & mask))
        }
        (And, _, Const(mask))
            if let Some((Extend, inner, Const(bits))) = left
                && mask >> bits == 0 =>
        {
            binary(out, And, inner, b)
        }
        (Eq | Ne, _, Const(constant)) if i != 0 && constant != 0 => binary(out, op, x, Const(constant.wrapping_sub(i))),
        (Eq | Ne, Value::Reg(_), Value::Reg(_)) if x == y => binary(out, op, Const(i), Const(j)),
        (Extend, ..) if left.is_some_and(|(inner, _, bits)| inner == Extend && bits == b) => a,
        (Eq | Ne, _, Const(0)) => match test(out, a) {
            (value, is_negated)
                if let Some((inner, c, d)) = out.definitions().get(value)
                    && let Some(opposite) = inner.negated() =>
            {
                out.emit(if is_negated == (op == Eq) { inner } else { opposite }, c, d)
            }
            (value, is_negated) => out.emit(if is_negated == (op == Eq) { Ne } else { Eq }, value, b),
        },
        (Lt | Ge, ..) if is_biased((x, i)) || is_biased((y, j)) => {
            let (a, b) = (binary(out, Add, a, Const(i32::MIN)), binary(out, Add, b, Const(i32::MIN)));
            binary(out, if op == Lt { ULt } else { UGe }, a, b)
        }
        _ if op.commutes() && b < a => out.emit(op, b, a),
        _ => out.emit(op, a, b),
    }
}

/// Returns `Min` or `Max` if that is what choosing between `yes` and `no` by `test` comes to.
pub fn extremum(definitions: &Definitions, test: Value, yes: Value, no: Value) -> Option<BinOp> {
    match definitions.get(test)? {
        (Lt, a, b) | (Ge, b, a) if (a, b) == (yes, no) => Some(Min),
        (Lt, b, a) | (Ge, a, b) if (a, b) == (yes, no) => Some(Max),
        _ => None,
    }
}

/// Tells whether a value is surely 0 or 1, looking `depth` operations deep.
fn is_truth(definitions: &Definitions, value: Value, depth: u32) -> bool {
    definitions.get(value).is_some_and(|(op, a, b)| {
        op.compares()
            || (matches!(op, And | Or)
                && depth > 0
                && [a, b].iter().all(|&side| is_truth(definitions, side, depth - 1)))
    })
}

/// Tells whether a term has been moved by about half the range of a word.
fn is_biased((term, offset): (Value, i32)) -> bool {
    term.reg().is_some() && offset.unsigned_abs() > 3 << 29
}

/// Returns a sum without one of its terms, if that stands within `depth` additions.
fn without(out: &mut impl Emit, sum: Value, term: Value, depth: u32) -> Option<Value> {
    if sum == term {
        return Some(Const(0));
    }
    let (op, a, b) = out.definitions().get(sum).filter(|&(op, ..)| matches!(op, Add | Sub) && depth > 0)?;
    if let Some(rest) = without(out, a, term, depth - 1) {
        return Some(binary(out, op, rest, b));
    }
    let rest = if op == Add { without(out, b, term, depth - 1)? } else { return None };
    Some(binary(out, Add, a, rest))
}

/// Returns the simplest value that is 0 just when `value` is, or else just when it is not (true).
pub fn test(out: &mut impl Emit, value: Value) -> (Value, bool) {
    match out.definitions().get(value) {
        Some((op @ (Eq | Ne), inner, Const(0))) => (inner, op == Eq),
        Some((Extend, inner, Const(bits))) => (binary(out, And, inner, Const((1 << bits) - 1)), false),
        Some((Rem, inner, Const(divisor))) if divisor.count_ones() == 1 => {
            (binary(out, And, inner, Const(divisor.wrapping_sub(1))), false)
        }
        _ => (value, false),
    }
}
