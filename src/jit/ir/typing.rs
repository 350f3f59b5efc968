//! The types that each operation takes and gives.

use super::{FrameOp, Op, Regs, Type, VectorOp};
use smallvec::{SmallVec, smallvec};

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
            | Self::Clear(_)
            | Self::Require(..)
            | Self::CheckStack(..) => None,
            Self::Frame(F::Write(..) | F::Spill(..) | F::Clear(_) | F::Expose(_) | F::Hide(_) | F::Store(..)) => None,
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
            Self::Load(_) | Self::Clear(_) | Self::Bulk(..) | Self::Lookup(..) | Self::Print(..) | Self::Host(..) => {
                SmallVec::new()
            }
            Self::Require(..) | Self::Tag { .. } | Self::CheckStack(..) | Self::Spend(_) | Self::Frame(_) => {
                SmallVec::new()
            }
        };
        // The other operands are words.
        types.resize(self.operands().len(), I32);
        types
    }
}
