//! What the shadow memory knows about one word.

use crate::code::{Instr, Pc};
use crate::machine::State;
use std::num::NonZeroU32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shade {
    pub content: Content,
    pub role: Role,
}

/// How far the source of a program determines a word, from the most to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    Determined,
    /// It may differ between compilers, but points to the same variable.
    Address,
    /// A number that was computed from an address.
    FromAddress,
    /// It was computed from an unset word. That use was the mistake, and further ones are not.
    FromUnset,
    /// It has not been written since it was allocated.
    Unset,
    /// A copy of an unset word, which the instruction at this address read.
    CopyOfUnset(Pc),
    /// What the `RET` at this address returned for want of a result.
    Junk(Pc),
}

/// Where a word came from, as far as that matters when it is used as an address or overwritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Number,
    /// An address computed from that of this array.
    Into(Array),
    /// An address computed from `bp`.
    InFrame,
    /// A sum that started from 0. As an address in C, it is an offset from null.
    FromZero,
    ReturnAddress,
    SavedBp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array {
    pub start: i32,
    pub len: i32,
    /// For a block of the heap, a number that tells it from the others that have lain at its address.
    pub block: Option<NonZeroU32>,
}

impl Array {
    pub fn contains(self, address: i32) -> bool {
        self.stray_index(address).is_none()
    }

    /// Returns the index that `address` stands for, if the array has no such element.
    pub fn stray_index(self, address: i32) -> Option<i32> {
        Some(address.wrapping_sub(self.start)).filter(|index| !(0..self.len).contains(index))
    }
}

impl Content {
    /// Tells whether the word holds no value that the program has set.
    #[cfg(tools)]
    pub fn is_unset(self) -> bool {
        self >= Self::Unset
    }

    /// Returns the content of the truth that two words are equal.
    pub fn of_equality(left: Self, right: Self, are_equal: bool) -> Self {
        match (left.min(right), left.max(right)) {
            // An address equals a number only by the chance of a layout, as when the first global lies at 0.
            (Self::Determined, Self::Address) if are_equal => Self::FromAddress,
            // This is a test for null or for identity.
            (_, Self::Address) => Self::Determined,
            (_, greater) => greater,
        }
    }
}

impl Shade {
    pub const NUMBER: Self = Self::number(Content::Determined);
    pub const UNSET: Self = Self::number(Content::Unset);

    pub const fn number(content: Content) -> Self {
        Self { content, role: Role::Number }
    }

    pub fn address(role: Role) -> Self {
        Self { content: Content::Address, role }
    }

    /// Returns the shade of what the instruction of `state` computes from operands that are not unset.
    /// Only a pointer plus or minus a number is a pointer, and any other number made of one is arbitrary.
    pub fn computed(operands: &[Self], state: &State<'_>) -> Self {
        use Content::{Address, Determined, FromAddress};
        let greatest = operands.iter().map(|operand| operand.content).max().unwrap_or(Determined);
        let opaque = if greatest == Determined { Determined } else { greatest.max(FromAddress) };
        let &[left, right] = operands else {
            let is_zero_test = state.instr == Instr::Not;
            let is_zero = state.operand(0) == Some(0);
            return Self::number(if is_zero_test {
                Content::of_equality(greatest, Determined, is_zero)
            } else {
                opaque
            });
        };
        let (adds, subtracts) = (state.instr == Instr::Add, state.instr == Instr::Sub);
        let content = match (left.content, right.content) {
            (a, b) if state.instr == Instr::Eq => Content::of_equality(a, b, state.operand(0) == state.operand(1)),
            (Address, Determined) if adds || subtracts => Address,
            (Determined, Address) if adds => Address,
            // These are the distance and the order of two elements.
            (Address, Address) if subtracts || state.instr == Instr::Lt => Determined,
            _ => opaque,
        };
        let role = match [left, right].map(|operand| matches!(operand.role, Role::Into(_) | Role::InFrame)) {
            [true, false] if adds || subtracts => left.role,
            [false, true] if adds => right.role,
            [false, false] if adds && (left.role == Role::FromZero || state.operand(1) == Some(0)) => Role::FromZero,
            _ => Role::Number,
        };
        Self { content, role }
    }
}
