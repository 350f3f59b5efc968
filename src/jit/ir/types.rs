//! The types of values, and those that each operation takes and gives.

use super::{FrameOp, Op, Regs, VectorOp};
use smallvec::{SmallVec, smallvec};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A word of the machine. Every constant is one.
    I32,
    /// A vector of four words.
    I32x4,
}

impl Type {
    #[cfg(test)]
    pub const ALL: [Self; 2] = [Self::I32, Self::I32x4];
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::I32 => "i32",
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
            Self::Binary(..) | Self::Divide { .. } | Self::Load(_) | Self::Lookup(..) => Some(Type::I32),
            Self::Host(..) | Self::Call(_) | Self::Vector(V::Any(_) | V::Reduce(..)) => Some(Type::I32),
            Self::Frame(F::Address { .. } | F::GlobalAddress { .. } | F::Read(_) | F::Load(..)) => Some(Type::I32),
            Self::Vector(
                V::Series(..) | V::Binary(..) | V::ByWord(..) | V::Select(..) | V::Reverse(_) | V::Load(_),
            ) => Some(Type::I32x4),
            Self::Store(..)
            | Self::Vector(V::Store(..))
            | Self::Print(..)
            | Self::Spend(_)
            | Self::Tag { .. }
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
            Self::Vector(V::Binary(..)) => smallvec![I32x4; 2],
            Self::Vector(V::Select(..)) => smallvec![I32x4; 3],
            Self::Vector(V::ByWord(..) | V::Reverse(_) | V::Any(_) | V::Reduce(..)) => smallvec![I32x4],
            Self::Vector(V::Store(..)) => smallvec![I32, I32x4],
            Self::Vector(V::Series(..) | V::Load(_)) | Self::Binary(..) | Self::Divide { .. } => SmallVec::new(),
            Self::Load(_) | Self::Store(..) | Self::Lookup(..) | Self::Print(..) | Self::Host(..) => SmallVec::new(),
            Self::Call(_) | Self::Tag { .. } | Self::CheckStack(..) | Self::Spend(_) | Self::Frame(_) => {
                SmallVec::new()
            }
        };
        // The other operands are words.
        types.resize(self.operands().len(), I32);
        types
    }
}
