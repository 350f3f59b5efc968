//! Operations that the machine lacks. The compiler links a routine for each one that it uses, and
//! the JIT recognises that routine by its code.

use super::Instr;
use mcjit_runtime::operator::{Kind, Operator, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operation {
    And,
    Or,
    Xor,
    Shl,
    Shr,
    UnsignedShr,
    UnsignedDiv,
    UnsignedRem,
}

impl Operation {
    /// In the order of their routines in the library.
    pub const ALL: [Self; 8] =
        [Self::And, Self::Or, Self::Xor, Self::Shl, Self::Shr, Self::UnsignedShr, Self::UnsignedDiv, Self::UnsignedRem];

    /// Returns the operator of the extended machine that does the same.
    pub fn operator(self) -> Operator {
        let kind = match self {
            Self::And => Kind::And,
            Self::Or => Kind::Or,
            Self::Xor => Kind::Xor,
            Self::Shl => Kind::Shl,
            Self::Shr => Kind::Shr,
            Self::UnsignedShr => Kind::UShr,
            Self::UnsignedDiv => Kind::UDiv,
            Self::UnsignedRem => Kind::URem,
        };
        Operator { ty: Scalar::I32, kind }
    }

    /// Returns the result, unless it is a division by zero.
    pub fn apply(self, a: i32, b: i32) -> Option<i32> {
        self.operator().apply((a as u32).into(), (b as u32).into()).map(|bits| bits as i32)
    }
}

/// A function of two parameters that computes an operation.
///
/// It leaves its result in words 0 and 2 of its frame, and 0 in every other word that it used.
/// If it can fault, it does so at its first `DIV` or `MOD`.
#[derive(Debug)]
pub struct Routine {
    #[cfg_attr(not(jit), expect(dead_code, reason = "only the JIT asks"))]
    pub operation: Operation,
    pub name: String,
    /// Targets count from the first instruction.
    pub instrs: Vec<Instr>,
}

#[cfg(jit)]
impl Routine {
    /// Tells whether this routine stands at `entry`.
    pub fn is_at(&self, code: &super::Code, entry: super::Pc) -> bool {
        let found = code.sequence(entry).map(|(_, instr)| instr.map_target(|to| to.wrapping_sub(entry as i32)));
        found.take(self.instrs.len()).eq(self.instrs.iter().copied())
    }
}
