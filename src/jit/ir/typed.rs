//! The operations that involve other scalars than words, and the constants of those types.
//!
//! They mean just what the machine's operators do, down to the bits of a NaN. The front end joins the words of
//! the operands and splits the result, and `gvn` and `retyping` take those conversions away again.

use super::{Type, Value};
use mcjit_runtime::operator::{Kind, Operator, Scalar};

/// A constant that is no word. Its bits are in two halves, which keeps a [`Value`] small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant {
    pub ty: Type,
    halves: [u32; 2],
}

impl Constant {
    pub fn bits(self) -> u64 {
        u64::from(self.halves[1]) << 32 | u64::from(self.halves[0])
    }
}

impl Value {
    /// Makes a constant from as many of the bits as its type has.
    pub fn from_bits(ty: Type, bits: u64) -> Self {
        let high = if ty.words() == 2 { (bits >> 32) as u32 } else { 0 };
        if ty == Type::I32 {
            Self::Const(bits as i32)
        } else {
            Self::Typed(Constant { ty, halves: [bits as u32, high] })
        }
    }

    pub fn zero(ty: Type) -> Self {
        Self::from_bits(ty, 0)
    }

    /// Returns the bits of a constant of any type.
    pub fn bits(self) -> Option<u64> {
        match self {
            Self::Reg(_) => None,
            Self::Const(word) => Some((word as u32).into()),
            Self::Typed(constant) => Some(constant.bits()),
        }
    }
}

/// An operation with only one operand has the word 0 for its second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypedOp {
    /// A division of integers faults if its divisor is 0.
    Apply(Operator),
    /// Makes an `i64` of its low and its high word.
    Join,
    High,
    /// Gives the value of this type that has the same bits: a float for an integer, or the reverse.
    Bitcast(Type),
}

impl TypedOp {
    pub const LOW: Self = Self::of(Scalar::I64, Kind::ToInt);

    pub const fn of(ty: Scalar, kind: Kind) -> Self {
        Self::Apply(Operator { ty, kind })
    }

    pub fn operator(self) -> Option<Operator> {
        if let Self::Apply(operator) = self { Some(operator) } else { None }
    }

    /// Returns the types of the first operand, of the second if there is one, and of the result.
    pub fn types(self) -> (Type, Option<Type>, Type) {
        match self {
            Self::Apply(operator) => {
                let signature = operator.signature();
                (operator.ty.into(), signature.second.map(Type::from), signature.result.into())
            }
            Self::Join => (Type::I32, Some(Type::I32), Type::I64),
            Self::High => (Type::I64, None, Type::I32),
            Self::Bitcast(ty) => (ty.twin(), None, ty),
        }
    }

    /// Returns the result for two constants, unless it is a division by zero.
    pub fn apply(self, a: Value, b: Value) -> Option<Value> {
        let (a, b) = (a.bits()?, b.bits()?);
        let bits = match self {
            Self::Apply(operator) => operator.apply(a, b)?,
            Self::Join => b << 32 | a,
            Self::High => a >> 32,
            Self::Bitcast(_) => a,
        };
        Some(Value::from_bits(self.types().2, bits))
    }

    /// Tells whether the result is 0 or 1.
    pub fn compares(self) -> bool {
        use Kind::*;
        self.operator().is_some_and(|operator| matches!(operator.kind, Eq | Lt | Le | Gt | Ge | ULt | ULe | UGt | UGe))
    }

    pub fn may_fault(self, divisor: Value) -> bool {
        self.operator().is_some_and(Operator::divides) && divisor.bits().is_none_or(|bits| bits == 0)
    }

    /// Tells whether the operation takes tens of cycles or more, so that it should not run in vain.
    pub fn is_slow(self) -> bool {
        use Kind::*;
        self.operator()
            .is_some_and(|Operator { kind, .. }| matches!(kind, Div | Rem | UDiv | URem | Sqrt) || kind >= Sin)
    }
}
