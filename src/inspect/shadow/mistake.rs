//! What the shadow memory finds.

use super::shade::{Array, Object};
use crate::code::Pc;
use mcjit_runtime::operator::Kind;

/// Something that the machine lets pass, but that a right program does not do.
#[derive(Clone, Copy)]
pub enum Mistake {
    /// A read of the unset word at this address.
    Unset(i32),
    /// A use of the unset bits that the instruction at this address read, with the latest such read of bytes there.
    CopyOfUnset(Pc, Option<Touch>),
    /// A use of what the `RET` at this place returned.
    Junk(Pc),
    Index(Array, i32),
    /// An access that does not lie within its object.
    Outside(Touch),
    /// A store to a string literal.
    Literal,
    /// An access to a block of the heap that was freed, at this place if that is still known.
    Freed(Option<Pc>),
    /// A call of the named function for such a block.
    FreedTwice(&'static str, Option<Pc>),
    /// A call of the named function for a pointer that is not the start of a block.
    NoBlock(&'static str, Touch),
    /// Arithmetic on a `long`, with its exact result.
    LongOverflow(i64),
    /// A conversion of this number to an integer that cannot hold it.
    Conversion(f64, Kind),
    /// An access at the word with this address.
    AboveSp(i32),
    /// An access to an object that has been popped.
    Gone(Touch),
    /// An access at this offset from null.
    Null(i32),
    /// A store to the return address or saved bp at this address.
    Link(&'static str, i32),
}

/// An access to bytes.
#[derive(Clone, Copy)]
pub struct Touch {
    /// What the pointer came from, if that is known.
    pub object: Option<Object>,
    pub pointer: u32,
    pub bytes: u32,
    pub is_write: bool,
}

impl Touch {
    pub fn span(self) -> std::ops::Range<i64> {
        self.pointer.into()..i64::from(self.pointer) + i64::from(self.bytes)
    }
}
