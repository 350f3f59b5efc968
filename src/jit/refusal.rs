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
    /// Compiling it would take more than linear time.
    TooIntricate,
    Cancelled,
    /// The JIT has a fault of its own, with this message.
    Panic(String),
    NoExecutableMemory(String),
    /// Cranelift fails, with this message.
    Generator(String),
    /// The system denies the memory for the code or its stack, with this message.
    Load(String),
    /// The code has run, and found one of its assumptions false.
    Deoptimised(Exit, Pc),
}

impl Refusal {
    pub(super) fn load(error: impl ToString) -> Self {
        Self::Load(error.to_string())
    }

    /// Tells whether native compilation itself has failed, so that no other tier is tried.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Generator(_) | Self::Panic(_) | Self::NoExecutableMemory(_))
    }

    /// Tells whether the user should hear of it. A full stack, a limit or an invalid instruction is about to
    /// be reported as a fault, or else is nothing that the program did wrong.
    #[cfg(feature = "cli")]
    pub fn is_worth_a_note(&self) -> bool {
        let is_silent = |exit| {
            matches!(
                exit,
                Exit::StackFull | Exit::InvalidInstruction | Exit::WrongArguments | Exit::NoFunction | Exit::Limit
            )
        };
        !matches!(*self, Self::Deoptimised(exit, _) if is_silent(exit))
            && !matches!(self, Self::StackTooSmall | Self::Cancelled)
    }

    /// Returns the instruction at which running code gave up.
    #[cfg(feature = "cli")]
    pub fn place(&self) -> Option<Pc> {
        if let Self::Deoptimised(_, pc) = *self { Some(pc) } else { None }
    }

    /// Returns that instruction if it is a load or store whose address was refused.
    #[cfg(feature = "cli")]
    pub fn stray_access(&self) -> Option<Pc> {
        self.place().filter(|_| matches!(self, Self::Deoptimised(Exit::Address | Exit::Speculation, _)))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CodeTooLong => f.write_str("the code is too long"),
            Self::SharedCode => f.write_str("its functions share too much code"),
            Self::StopWhileBooting => f.write_str("a function may run the first `STOP` of a 2002 program"),
            Self::StackTooSmall => f.write_str("the stack may be too small"),
            Self::TooIntricate => f.write_str("a function has too many arrays, variables or nested loops"),
            Self::Panic(message) => write!(f, "the JIT has failed, which is a bug in mcjit: {message}"),
            Self::NoExecutableMemory(message) => write!(f, "the system allows no executable memory: {message}"),
            Self::Cancelled => f.write_str("the run ended while it was being compiled"),
            Self::Generator(message) => write!(f, "Cranelift refuses it: {message}"),
            Self::Load(message) => write!(f, "native code cannot be loaded: {message}"),
            Self::Deoptimised(exit, pc) => write!(f, "{} at address {pc}", exit.reason()),
        }
    }
}
