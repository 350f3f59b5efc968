//! The reasons for which the JIT gives a program up. Each displays as a clause to follow "because".

use super::ir::Exit;
use crate::code::Pc;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    CodeTooLong,
    SharedCode,
    StopWhileBooting,
    StackTooSmall,
    Cancelled,
    /// Cranelift fails, with this message.
    Generator(String),
    /// The system denies the memory for the code or its stack, with this message.
    Load(String),
    /// The code has run, and found one of its assumptions false.
    Deoptimised(Exit, Pc),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CodeTooLong => f.write_str("the code is too long"),
            Self::SharedCode => f.write_str("its functions share too much code"),
            Self::StopWhileBooting => f.write_str("a function may run the first `STOP` of a 2002 program"),
            Self::StackTooSmall => f.write_str("the stack may be too small"),
            Self::Cancelled => f.write_str("it is no longer wanted"),
            Self::Generator(message) => write!(f, "Cranelift refuses it: {message}"),
            Self::Load(message) => write!(f, "native code cannot be loaded: {message}"),
            Self::Deoptimised(exit, pc) => write!(f, "{} at address {pc}", exit.reason()),
        }
    }
}
