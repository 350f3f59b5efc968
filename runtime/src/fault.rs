//! The ways in which a run can go wrong. Both engines report them alike.

use std::fmt;

/// What went wrong at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// An integer is divided by 0.
    DivisionByZero,
    /// A load or store at this address, which lies outside the memory.
    BadAddress(i32),
    /// `CALLP` with this pointer, at which there is no function that fits the call.
    NoFunction(i32),
    /// Any other read or write past the end of the memory.
    StackOverflow,
    /// Any other read or write below word 0.
    StackUnderflow,
    /// `pc` left the code, or the code ends inside an instruction.
    BadJump,
    /// This word was reached and is no opcode.
    UnknownInstruction(i32),
    /// An operand makes no sense, such as a negative number of arguments.
    BadOperand,
    /// The run used up its steps.
    StepLimit,
    /// The run used up its time. Only here may the engines differ in address and output.
    TimeLimit,
}

impl FaultKind {
    /// Returns the words that start the fault's message, such as `"bad address"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division by zero",
            Self::BadAddress(_) | Self::NoFunction(_) => "bad address",
            Self::StackOverflow => "stack overflow",
            Self::StackUnderflow => "stack underflow",
            Self::BadJump => "bad jump",
            Self::UnknownInstruction(_) => "unknown instruction",
            Self::BadOperand => "bad operand",
            Self::StepLimit => "step limit",
            Self::TimeLimit => "time limit",
        }
    }
}

/// A run-time fault and the instruction that caused it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The instruction's address in the code.
    pub pc: u32,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at address {}", self.kind.name(), self.pc)?;
        match self.kind {
            FaultKind::BadAddress(-1) => write!(f, ": null (-1) is outside the memory"),
            FaultKind::BadAddress(address) => write!(f, ": {address} is outside the memory"),
            FaultKind::NoFunction(0) => write!(f, ": the pointer to the function is null"),
            FaultKind::NoFunction(pointer) => write!(f, ": {pointer} points to no function that fits this call"),
            FaultKind::UnknownInstruction(word) => write!(f, ": {word} is no opcode"),
            _ => Ok(()),
        }
    }
}

impl std::error::Error for Fault {}
