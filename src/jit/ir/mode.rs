//! How an access reads its address, and what it moves.
//!
//! Micro-C counts words, and C counts bytes. Regions always count words, since every object starts on one.

use super::{Extent, Type};
use mcjit_runtime::bytes::Width;

/// What an access moves. A load extends a narrow integer to a word, and a store cuts the word short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    I8,
    U8,
    I16,
    U16,
    I32,
    I64,
    F32,
    F64,
}

impl Element {
    #[cfg(test)]
    pub const ALL: [Self; 8] = [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::I64, Self::F32, Self::F64];

    /// Returns the element that holds the whole of a scalar.
    pub fn whole(ty: Type) -> Self {
        match ty {
            Type::I32 => Self::I32,
            Type::I64 => Self::I64,
            Type::F32 => Self::F32,
            Type::F64 => Self::F64,
            Type::I32x4 => unreachable!("a vector is no element"),
        }
    }

    /// Returns the name in the text of the IR.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn bytes(self) -> i32 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }

    pub fn is_narrow(self) -> bool {
        self.bytes() < 4
    }

    /// Returns the type of the value in a register.
    pub fn ty(self) -> Type {
        match self {
            Self::I8 | Self::U8 | Self::I16 | Self::U16 | Self::I32 => Type::I32,
            Self::I64 => Type::I64,
            Self::F32 => Type::F32,
            Self::F64 => Type::F64,
        }
    }

    /// Returns the operation and the constant that turn a word into what it is once stored and loaded, if that differs.
    pub fn narrowing(self) -> Option<(super::BinOp, i32)> {
        let bits = 8 * self.bytes();
        match self {
            Self::I8 | Self::I16 => Some((super::BinOp::Extend, bits)),
            Self::U8 | Self::U16 => Some((super::BinOp::And, (1 << bits) - 1)),
            Self::I32 | Self::I64 | Self::F32 | Self::F64 => None,
        }
    }
}

impl From<Width> for Element {
    fn from(width: Width) -> Self {
        match width {
            Width::I8 => Self::I8,
            Width::U8 => Self::U8,
            Width::I16 => Self::I16,
            Width::U16 => Self::U16,
            Width::I32 => Self::I32,
            Width::I64 => Self::I64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mode {
    /// How many bytes the address counts in: 1, 2 or 4. It is no more than the element has.
    pub unit: u8,
    pub element: Element,
}

impl Mode {
    /// The mode of `LDI` and `STI`.
    pub const WORD: Self = Self { unit: 4, element: Element::I32 };
    /// Code with other modes uses no more of the memory than this, so that a pointer into it is never negative.
    pub const MAX_WORDS: usize = (1 << 29) - (1 << 16);

    pub fn bytes(element: Element) -> Self {
        Self { unit: 1, element }
    }

    pub fn unit(self) -> i32 {
        self.unit.into()
    }

    /// Returns by how much the addresses of two neighbouring elements differ.
    pub fn step(self) -> i32 {
        self.element.bytes() / self.unit()
    }

    /// Returns the addresses at which the element lies within these words. There may be none.
    pub fn addresses(self, window: Extent) -> Extent {
        let scaled = |word: i32| word.saturating_mul(4 / self.unit());
        let start = scaled(window.start);
        Extent { start, end: scaled(window.end).saturating_sub(self.step() - 1).max(start) }
    }

    /// Returns the words that the element at `address` touches.
    pub fn words(self, address: i32) -> Extent {
        let per_word = 4 / self.unit();
        let last = address.saturating_add(self.step() - 1).div_euclid(per_word);
        Extent { start: address.div_euclid(per_word), end: last.saturating_add(1) }
    }
}
