//! The types of values.

use mcjit_runtime::operator::Scalar;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// A word of the machine.
    I32,
    I64,
    F32,
    F64,
    /// A vector, whatever its lanes are.
    I32x4,
}

impl Type {
    #[cfg(test)]
    pub const ALL: [Self; 5] = [Self::I32, Self::I64, Self::F32, Self::F64, Self::I32x4];

    /// Returns the integer type that fills one word, or two.
    pub fn of_words(words: i32) -> Self {
        if words == 2 { Self::I64 } else { Self::I32 }
    }

    pub fn words(self) -> i32 {
        match self {
            Self::I32 | Self::F32 => 1,
            Self::I64 | Self::F64 => 2,
            Self::I32x4 => 4,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Returns the float of the same size as an integer, and the reverse.
    pub fn twin(self) -> Self {
        match self {
            Self::I32 => Self::F32,
            Self::I64 => Self::F64,
            Self::F32 => Self::I32,
            Self::F64 => Self::I64,
            Self::I32x4 => self,
        }
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::I32 => Self::I32,
            Scalar::I64 => Self::I64,
            Scalar::F32 => Self::F32,
            Scalar::F64 => Self::F64,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::I32x4 => "i32x4",
        })
    }
}
