//! What the shadow memory knows about one word.

use crate::code::{Effect, Instr, Pc, debug::VariableId};
use crate::machine::State;
use mcjit_runtime::operator::Kind;
use std::num::NonZeroU32;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shade {
    pub content: Content,
    pub role: Role,
    /// The bits that hold no value. There are some if and only if the content is unset.
    pub unset_bits: u32,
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
    /// The address of a word, computed from that of this array.
    Into(Array),
    /// A pointer to a byte, computed from one to this object.
    Points(Object),
    /// A piece of such a pointer that starts at this byte of its word, on its way in a copy that is made byte by byte.
    PieceOf(Object, u8),
    /// An address computed from `bp`.
    InFrame,
    /// A sum that started from 0. As an address in C, it is an offset from null.
    FromZero,
    ReturnAddress,
    SavedBp,
}

/// An array of micro-C, in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array {
    pub start: i32,
    pub len: i32,
}

/// What a pointer of C points into, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Object {
    pub start: u32,
    pub bytes: u32,
    pub kind: ObjectKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectKind {
    /// It is a temporary, or there is no source.
    Unnamed,
    Variable(VariableId),
    /// A block of the heap or of the second stack, with a number that tells it from the others that have lain at its address.
    Block(NonZeroU32),
}

impl Object {
    pub fn span(self) -> Range<i64> {
        self.start.into()..i64::from(self.start) + i64::from(self.bytes)
    }

    /// Returns how far `pointer` lies after the start.
    pub fn offset_of(self, pointer: u32) -> i64 {
        (pointer.wrapping_sub(self.start) as i32).into()
    }

    pub fn holds(self, pointer: u32, bytes: u32) -> bool {
        u64::from(pointer.wrapping_sub(self.start)) + u64::from(bytes) <= self.bytes.into()
    }
}

impl Role {
    /// Tells whether the word is a return address or a saved `bp`.
    pub fn is_link(self) -> bool {
        matches!(self, Self::ReturnAddress | Self::SavedBp)
    }
}

impl Array {
    /// Returns the index that `address` stands for, if the array has no such element.
    pub fn stray_index(self, address: i32) -> Option<i32> {
        Some(address.wrapping_sub(self.start)).filter(|index| !(0..self.len).contains(index))
    }
}

impl Content {
    /// Tells whether the word holds no value that the program has set.
    pub const fn is_unset(self) -> bool {
        matches!(self, Self::Unset | Self::CopyOfUnset(_) | Self::Junk(_))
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

    /// The content applies to the whole word.
    pub const fn new(content: Content, role: Role) -> Self {
        Self { content, role, unset_bits: if content.is_unset() { u32::MAX } else { 0 } }
    }

    pub const fn number(content: Content) -> Self {
        Self::new(content, Role::Number)
    }

    /// Returns the shade of a number in which only `unset_bits` have the unset `content`.
    pub fn partly(content: Content, unset_bits: u32) -> Self {
        if unset_bits == 0 { Self::NUMBER } else { Self { content, role: Role::Number, unset_bits } }
    }

    pub fn address(role: Role) -> Self {
        Self::new(Content::Address, role)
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
            (Address, Address) if subtracts || is_order(state.instr) => Determined,
            _ => opaque,
        };
        let role = match [left, right]
            .map(|operand| matches!(operand.role, Role::Into(_) | Role::Points(_) | Role::InFrame))
        {
            [true, false] if adds || subtracts => left.role,
            [false, true] if adds => right.role,
            [false, false] if adds && (left.role == Role::FromZero || state.operand(1) == Some(0)) => Role::FromZero,
            _ => Role::Number,
        };
        Self::new(content, role)
    }
}

fn is_order(instr: Instr) -> bool {
    use Kind::*;
    let compares = |kind| matches!(kind, Lt | Le | Gt | Ge | ULt | ULe | UGt | UGe);
    instr == Instr::Lt || matches!(instr.effect(), Effect::Operate(operator) if compares(operator.kind))
}
