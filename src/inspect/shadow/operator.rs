//! Follows the operators of C.
//!
//! A bit-field shares its word with others that may be unset. So the operators that only move or mask bits pass the unset
//! ones on, bit by bit, and are no use of them.

use super::{Content, Mistake, Shade, Shadow};
use crate::machine::State;
use mcjit_runtime::operator::{Kind, Operator, Scalar};

/// An operand of one or two words.
#[derive(Clone, Copy, Default)]
struct Operand {
    bits: u64,
    unset_bits: u64,
}

impl Shadow<'_> {
    pub(super) fn operate(&mut self, operator: Operator, state: &State<'_>) {
        let (taken, left) = operator.words();
        let (first, end) = (i64::from(state.sp) + 1 - i64::from(taken), i64::from(state.sp) + 1);
        let second = first + i64::from(operator.ty.words());
        let [a, b] = [first..second, second..end].map(|words| {
            words.rev().fold(Operand::default(), |upper, word| Operand {
                bits: upper.bits << 32 | u64::from(state.word(word as i32).unwrap_or(0) as u32),
                unset_bits: upper.unset_bits << 32 | u64::from(self.pages.get(word).unset_bits),
            })
        });
        if a.unset_bits | b.unset_bits != 0
            && let Some(content @ Content::CopyOfUnset(_)) = (first..end).map(|word| self.pages.get(word).content).max()
            && let Some(unset_bits) = unset_result(operator, a, b)
        {
            for index in 0..left {
                self.pages.set(first + i64::from(index), Shade::partly(content, (unset_bits >> (32 * index)) as u32));
            }
            return;
        }
        if let Some(value) =
            out_of_range(operator, a.bits).filter(|_| a.unset_bits == 0 && !self.sites.at(state.pc).in_library)
        {
            self.mistakes.push(Mistake::Conversion(value, operator.kind));
        }
        self.compute(first, left.into(), state);
    }
}

/// Returns the unset bits of the result, unless the operator needs all of its operands.
fn unset_result(operator: Operator, a: Operand, b: Operand) -> Option<u64> {
    use Kind::*;
    let both = a.unset_bits & b.unset_bits;
    match operator.kind {
        _ if operator.ty.is_float() => None,
        And => Some(both | a.unset_bits & b.bits | b.unset_bits & a.bits),
        Or => Some(both | a.unset_bits & !b.bits | b.unset_bits & !a.bits),
        Xor => Some(a.unset_bits | b.unset_bits),
        Shl | Shr | UShr | Bswap | Ext8 | Ext16 | ToInt | ToLong | UToLong if b.unset_bits == 0 => {
            operator.apply(a.unset_bits, b.bits)
        }
        _ => None,
    }
}

/// Returns the number that an operator converts to an integer, if that cannot hold it.
fn out_of_range(Operator { ty, kind }: Operator, bits: u64) -> Option<f64> {
    let range = match kind {
        Kind::ToInt => -(2_f64.powi(31))..2_f64.powi(31),
        Kind::ToLong => -(2_f64.powi(63))..2_f64.powi(63),
        Kind::ToUInt => 0.0..2_f64.powi(32),
        Kind::ToULong => 0.0..2_f64.powi(64),
        _ => return None,
    };
    let value = match ty {
        Scalar::F32 => f32::from_bits(bits as u32).into(),
        Scalar::F64 => f64::from_bits(bits),
        Scalar::I32 | Scalar::I64 => return None,
    };
    (!range.contains(&value.trunc())).then_some(value)
}
