//! Operations on vectors, which only the vectoriser makes.
//!
//! A vector is 16 bytes. An operation takes them for four *lanes* of a word each, unless it names another element. A
//! *mask* is a vector whose lanes are all -1 or 0.

use super::{Access, BinOp, Element, Value};
use mcjit_runtime::operator::Kind;

/// Cranelift has vectors of this size on every processor.
pub const VECTOR_BYTES: i32 = 16;
/// The number of words in a vector.
pub const LANES: i32 = 4;

#[derive(Clone, Debug, PartialEq)]
pub enum VectorOp {
    /// The word in the first lane, and this much more in each next one.
    Series(Value, i32),
    /// Works lane by lane, and neither shifts nor divides. A comparison gives a mask.
    Binary(BinOp, Value, Value),
    /// Shifts, scales, divides or extends each lane by one word. Only a shift count may be a register.
    ByWord(BinOp, Value, Value),
    /// The value in every lane of this element.
    Splat(Element, Value),
    /// Works lane by lane on this element, if [`exists`](Self::exists). A NaN may have any bits, so the vectoriser
    /// stores none. An operator with one operand is given it twice.
    Typed(Element, Kind, Value, Value),
    /// Extends the lanes of the lower half, or else (true) of the upper, from this element to twice its size.
    Widen(Element, bool, Value),
    /// Makes lanes of this element from the lower halves of those of two vectors.
    Narrow(Element, Value, Value),
    /// Takes each lane from the second where the mask is set, and else from the third.
    Select(Value, Value, Value),
    Reverse(Value),
    /// Gives the word 1 if a lane is not 0, and else 0.
    Any(Value),
    /// Combines the lanes into one word.
    Reduce(BinOp, Value),
    /// The access is proven, for all the elements that fill a vector.
    Load(Access),
    Store(Access, Value),
}

impl VectorOp {
    /// Tells whether processors have an instruction for [`Typed`](Self::Typed) with this element and operator.
    pub fn exists(element: Element, kind: Kind) -> bool {
        use Kind::*;
        match element {
            Element::F32 | Element::F64 => {
                matches!(kind, Add | Sub | Mul | Div | Neg | Abs | Sqrt | Eq | Lt | Le | Gt | Ge)
            }
            Element::I64 => matches!(kind, Add | Sub | And | Or | Xor),
            _ if kind == Mul => element.bytes() == 2,
            _ => matches!(kind, Add | Sub | And | Or | Xor | Eq | Lt | Ge),
        }
    }
}
