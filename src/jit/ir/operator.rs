//! The operations on two words. [`BinOp::apply`] defines them, and arithmetic wraps.

use crate::code::routine::Operation;

/// Comparisons give 0 or 1. Shift counts are taken modulo 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    UDiv,
    URem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    UShr,
    /// The lesser and the greater, as signed numbers.
    Min,
    Max,
    /// Extends the sign of the low 8 or 16 bits, as the constant second operand says.
    Extend,
    Eq,
    Ne,
    Lt,
    Ge,
    ULt,
    UGe,
}

impl BinOp {
    #[cfg(test)]
    pub const ALL: [Self; 22] = {
        use BinOp::*;
        [Add, Sub, Mul, Div, Rem, UDiv, URem, And, Or, Xor, Shl, Shr, UShr, Min, Max, Extend, Eq, Ne, Lt, Ge, ULt, UGe]
    };

    /// Returns the name in the text of the IR.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Returns the result, unless it is a division by zero.
    pub fn apply(self, a: i32, b: i32) -> Option<i32> {
        Some(match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div | Self::Rem if b == 0 => return None,
            Self::Div => a.wrapping_div(b),
            Self::Rem => a.wrapping_rem(b),
            Self::UDiv => Operation::UnsignedDiv.apply(a, b)?,
            Self::URem => Operation::UnsignedRem.apply(a, b)?,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => Operation::Shl.apply(a, b)?,
            Self::Shr => Operation::Shr.apply(a, b)?,
            Self::UShr => Operation::UnsignedShr.apply(a, b)?,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Extend => a << (32 - b) >> (32 - b),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => (a < b).into(),
            Self::Ge => (a >= b).into(),
            Self::ULt => ((a as u32) < b as u32).into(),
            Self::UGe => (a as u32 >= b as u32).into(),
        })
    }

    pub fn divides(self) -> bool {
        matches!(self, Self::Div | Self::Rem | Self::UDiv | Self::URem)
    }

    /// Returns the operand that changes nothing, for an operation that is associative and commutative.
    pub fn identity(self) -> Option<i32> {
        match self {
            Self::Add | Self::Or | Self::Xor => Some(0),
            Self::Mul => Some(1),
            Self::And => Some(-1),
            Self::Min => Some(i32::MAX),
            Self::Max => Some(i32::MIN),
            _ => None,
        }
    }

    pub fn commutes(self) -> bool {
        self.identity().is_some() || matches!(self, Self::Eq | Self::Ne)
    }

    /// Returns the opposite of a comparison, and nothing for other operations.
    pub fn negated(self) -> Option<Self> {
        Some(match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Ge => Self::Lt,
            Self::ULt => Self::UGe,
            Self::UGe => Self::ULt,
            _ => return None,
        })
    }

    pub fn compares(self) -> bool {
        self.negated().is_some()
    }
}

impl From<Operation> for BinOp {
    fn from(operation: Operation) -> Self {
        match operation {
            Operation::And => Self::And,
            Operation::Or => Self::Or,
            Operation::Xor => Self::Xor,
            Operation::Shl => Self::Shl,
            Operation::Shr => Self::Shr,
            Operation::UnsignedShr => Self::UShr,
            Operation::UnsignedDiv => Self::UDiv,
            Operation::UnsignedRem => Self::URem,
        }
    }
}
