//! Translates the operators of the extended machine.
//!
//! Slots hold only words. So an operand of another type is joined from its words, and a result is split into them:
//!
//! ```text
//! OPD neg     becomes     x = bitcast (join s0, s1);  y = bitcast (f64.neg x);  s0 = low y;  s1 = high y
//! ```
//!
//! That is right whatever the code does to half a value. Where it does nothing, the conversions cancel.

use super::translate::{Translator, Word};
use super::unfold::Slot;
use crate::jit::ir::{BinOp, Op, Type, TypedOp, Value};
use mcjit_runtime::operator::{Kind, Operator, Scalar};
use smallvec::{SmallVec, smallvec};

/// The one or two words of a value, the low one first.
pub type Words = SmallVec<[Word; 2]>;

impl Translator<'_> {
    /// Applies an operator to the slots from `first` on.
    pub(super) fn operate(&mut self, first: Slot, operator: Operator) {
        if let Some(result) = self.on_words(first, operator) {
            return self.write(first, result);
        }
        let (op, ty) = (TypedOp::Apply(operator), Type::from(operator.ty));
        let a = self.read_typed(first, ty);
        let b = op.types().1.map_or(Value::Const(0), |second| self.read_typed(first + ty.words(), second));
        let result = self.compute(Op::Typed(op, a, b));
        self.write_typed(first, result);
    }

    /// Applies an operator that has a [`BinOp`] to stand for it, which far more passes understand.
    fn on_words(&mut self, first: Slot, Operator { ty, kind }: Operator) -> Option<Word> {
        (ty == Scalar::I32).then_some(())?;
        let (left, right) = (Ok(first), Ok(first + 1));
        let (op, a, b) = match kind {
            Kind::Add => (BinOp::Add, left, right),
            Kind::Sub => (BinOp::Sub, left, right),
            Kind::Mul => (BinOp::Mul, left, right),
            Kind::Div => (BinOp::Div, left, right),
            Kind::Rem => (BinOp::Rem, left, right),
            Kind::UDiv => (BinOp::UDiv, left, right),
            Kind::URem => (BinOp::URem, left, right),
            Kind::And => (BinOp::And, left, right),
            Kind::Or => (BinOp::Or, left, right),
            Kind::Xor => (BinOp::Xor, left, right),
            Kind::Shl => (BinOp::Shl, left, right),
            Kind::Shr => (BinOp::Shr, left, right),
            Kind::UShr => (BinOp::UShr, left, right),
            Kind::Eq => (BinOp::Eq, left, right),
            Kind::Lt => (BinOp::Lt, left, right),
            Kind::Ge => (BinOp::Ge, left, right),
            Kind::Gt => (BinOp::Lt, right, left),
            Kind::Le => (BinOp::Ge, right, left),
            Kind::ULt => (BinOp::ULt, left, right),
            Kind::UGe => (BinOp::UGe, left, right),
            Kind::UGt => (BinOp::ULt, right, left),
            Kind::ULe => (BinOp::UGe, right, left),
            // An `Err` is a constant in place of a slot.
            Kind::Neg => (BinOp::Sub, Err(0), left),
            Kind::Ext8 => (BinOp::Extend, left, Err(8)),
            Kind::Ext16 => (BinOp::Extend, left, Err(16)),
            _ => return None,
        };
        let [a, b] = [a, b].map(|operand| operand.map_or_else(Word::constant, |slot| self.read(slot)));
        Some(self.binary(op, a, b))
    }

    pub(super) fn read_words(&mut self, first: Slot, count: i32) -> Words {
        (first..first + count).map(|slot| self.read(slot)).collect()
    }

    pub(super) fn write_words(&mut self, first: Slot, words: Words) {
        (first..).zip(words).for_each(|(slot, word)| self.write(slot, word));
    }

    fn read_typed(&mut self, first: Slot, ty: Type) -> Value {
        let words = self.read_words(first, ty.words());
        let bits = self.join(&words);
        if ty.is_float() { self.typed(TypedOp::Bitcast(ty), bits, Value::Const(0)) } else { bits }
    }

    pub(super) fn write_typed(&mut self, first: Slot, value: Value) {
        let words = self.split(value);
        self.write_words(first, words);
    }

    /// Returns the integer that has these words.
    pub(super) fn join(&mut self, words: &[Word]) -> Value {
        let low = self.escape(words[0]);
        words.get(1).map_or(low, |&high| {
            let high = self.escape(high);
            self.typed(TypedOp::Join, low, high)
        })
    }

    pub(super) fn split(&mut self, value: Value) -> Words {
        let (ty, none) = (self.type_of(value), Value::Const(0));
        let bits = if ty.is_float() { self.typed(TypedOp::Bitcast(ty.twin()), value, none) } else { value };
        if ty.words() == 1 {
            return smallvec![Word::Value(bits)];
        }
        [TypedOp::LOW, TypedOp::High].map(|half| Word::Value(self.typed(half, bits, none))).into()
    }

    fn typed(&mut self, op: TypedOp, a: Value, b: Value) -> Value {
        op.apply(a, b).unwrap_or_else(|| self.compute(Op::Typed(op, a, b)))
    }
}
