//! Operations on vectors of four words, which only the vectoriser makes.
//!
//! A *mask* is a vector whose lanes are all -1 or 0.

use super::{Access, BinOp, Value};

/// The number of words in a vector. Cranelift has 128-bit vectors on every processor.
pub const LANES: i32 = 4;

#[derive(Clone, Debug, PartialEq)]
pub enum VectorOp {
    /// The word in the first lane, and this much more in each next one.
    Series(Value, i32),
    /// Works lane by lane, and neither shifts nor divides. A comparison gives a mask.
    Binary(BinOp, Value, Value),
    /// Shifts, scales, divides or extends each lane by one word. Only a shift count may be a register.
    ByWord(BinOp, Value, Value),
    /// Takes each lane from the second where the mask is set, and else from the third.
    Select(Value, Value, Value),
    Reverse(Value),
    /// Gives the word 1 if a lane is not 0, and else 0.
    Any(Value),
    /// Combines the lanes into one word.
    Reduce(BinOp, Value),
    /// The access is proven, for its word and the three after it.
    Load(Access),
    Store(Access, Value),
}
