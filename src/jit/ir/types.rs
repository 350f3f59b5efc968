//! The types of values, and those that each operation takes and gives.

use super::{FrameOp, Op, Regs, VectorOp};
use mcjit_runtime::operator::Scalar;
use smallvec::{SmallVec, smallvec};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// A word of the machine.
    I32,
    I64,
    F32,
    F64,
    /// A vector, whatever its lanes are.
    I32x4,
}

impl Type {
    #[cfg(test)]
    pub const ALL: [Self; 5] = [Self::I32, Self::I64, Self::F32, Self::F64, Self::I32x4];

    /// Returns the integer type that fills one word, or two.
    pub fn of_words(words: i32) -> Self {
        if words == 2 { Self::I64 } else { Self::I32 }
    }

    pub fn words(self) -> i32 {
        match self {
            Self::I32 | Self::F32 => 1,
            Self::I64 | Self::F64 => 2,
            Self::I32x4 => 4,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Returns the float of the same size as an integer, and the reverse.
    pub fn twin(self) -> Self {
        match self {
            Self::I32 => Self::F32,
            Self::I64 => Self::F64,
            Self::F32 => Self::I32,
            Self::F64 => Self::I64,
            Self::I32x4 => self,
        }
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::I32 => Self::I32,
            Scalar::I64 => Self::I64,
            Scalar::F32 => Self::F32,
            Scalar::F64 => Self::F64,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::I32x4 => "i32x4",
        })
    }
}

impl Op {
    /// Returns the type of the result, if there is one.
    pub fn result_type(&self, regs: &Regs) -> Option<Type> {
        use {FrameOp as F, VectorOp as V};
        match *self {
            Self::Copy(value) | Self::Select(_, value, _) => Some(regs.type_of(value)),
            Self::Typed(op, ..) => Some(op.types().2),
            Self::Load(ref access) => Some(access.mode.element.ty()),
            Self::Frame(F::Load(ref indirect)) => Some(indirect.mode.element.ty()),
            Self::Call(ref call) => Some(call.result),
            Self::Binary(..) | Self::Divide { .. } | Self::Lookup(..) => Some(Type::I32),
            Self::Host(..) | Self::Bulk(..) | Self::Vector(V::Any(_) | V::Reduce(..)) => Some(Type::I32),
            Self::Frame(F::Address { .. } | F::GlobalAddress { .. } | F::Read(_)) => Some(Type::I32),
            Self::Vector(
                V::Series(..) | V::Binary(..) | V::ByWord(..) | V::Select(..) | V::Reverse(_) | V::Load(_),
            ) => Some(Type::I32x4),
            Self::Vector(V::Splat(..) | V::Typed(..) | V::Widen(..) | V::Narrow(..)) => Some(Type::I32x4),
            Self::Store(..)
            | Self::Vector(V::Store(..))
            | Self::Print(..)
            | Self::Spend(_)
            | Self::Tag { .. }
            | Self::Require(..)
            | Self::CheckStack(..) => None,
            Self::Frame(F::Write(..) | F::Spill(..) | F::Expose(_) | F::Hide(_) | F::Store(..)) => None,
        }
    }

    /// Returns the type that each of [`operands`](Self::operands) must have.
    pub fn operand_types(&self, regs: &Regs) -> SmallVec<[Type; 4]> {
        use {Type::*, VectorOp as V};
        let mut types = match *self {
            Self::Copy(value) => smallvec![regs.type_of(value)],
            Self::Select(_, yes, _) => smallvec![I32, regs.type_of(yes), regs.type_of(yes)],
            Self::Typed(op, ..) => smallvec![op.types().0, op.types().1.unwrap_or(I32)],
            Self::Store(ref access, _) => smallvec![I32, access.mode.element.ty()],
            Self::Frame(FrameOp::Store(ref indirect, _)) => smallvec![I32, indirect.mode.element.ty()],
            // Only the callee knows, so the verifier asks it.
            Self::Call(ref call) => call.args.iter().map(|&arg| regs.type_of(arg)).collect(),
            Self::Vector(V::Binary(..) | V::Typed(..) | V::Narrow(..)) => smallvec![I32x4; 2],
            Self::Vector(V::Splat(element, _)) => smallvec![element.ty()],
            Self::Vector(V::Select(..)) => smallvec![I32x4; 3],
            Self::Vector(V::ByWord(..) | V::Widen(..) | V::Reverse(_) | V::Any(_) | V::Reduce(..)) => smallvec![I32x4],
            Self::Vector(V::Store(..)) => smallvec![I32, I32x4],
            Self::Vector(V::Series(..) | V::Load(_)) | Self::Binary(..) | Self::Divide { .. } => SmallVec::new(),
            Self::Load(_) | Self::Bulk(..) | Self::Lookup(..) | Self::Print(..) | Self::Host(..) => SmallVec::new(),
            Self::Require(..) | Self::Tag { .. } | Self::CheckStack(..) | Self::Spend(_) | Self::Frame(_) => {
                SmallVec::new()
            }
        };
        // The other operands are words.
        types.resize(self.operands().len(), I32);
        types
    }
}
