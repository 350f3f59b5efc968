//! The ways in which native code ends.
//!
//! The first three end the run as the machine would, and so does an address outside the memory. Any
//! other exit is a deoptimisation: something that the code was compiled to assume has turned out false.

use crate::code::Pc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exit {
    /// `STOP`, with the top word.
    Stop,
    /// `STOP` on an empty stack.
    StopEmpty,
    DivisionByZero,
    /// The check of this address failed.
    Address,
    /// A check failed that was made earlier than the access that it guards.
    Speculation,
    StackFull,
    /// A store changes a return address or a saved `bp`.
    LinkOverwritten,
    WrongArguments,
    ManyArguments,
    DepthNotFixed,
    FrameUnderflow,
    WrongFrame,
    InvalidInstruction,
    /// `CALLP` has a pointer that no `FUNPTR` makes for such a call.
    NoFunction,
    /// A poll has found that the steps or the time have run out.
    Limit,
}

impl Exit {
    pub const ALL: [Self; 15] = [
        Self::Stop,
        Self::StopEmpty,
        Self::DivisionByZero,
        Self::Address,
        Self::Speculation,
        Self::StackFull,
        Self::LinkOverwritten,
        Self::WrongArguments,
        Self::ManyArguments,
        Self::DepthNotFixed,
        Self::FrameUnderflow,
        Self::WrongFrame,
        Self::InvalidInstruction,
        Self::NoFunction,
        Self::Limit,
    ];
    const BITS: u32 = 4;
    /// The longest code whose addresses fit beside an exit in one word.
    pub const MAX_CODE_WORDS: usize = (1 << (32 - Self::BITS)) - 1;

    pub fn encode(self, pc: Pc) -> u32 {
        pc << Self::BITS | self as u32
    }

    pub fn decode(word: u32) -> (Self, Pc) {
        (Self::ALL[word as usize % (1 << Self::BITS)], word >> Self::BITS)
    }

    /// Says why the run must start again, for an exit that does not end it.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Stop | Self::StopEmpty | Self::DivisionByZero => "the run has ended",
            Self::Address | Self::Speculation => "an address leaves the variable or array that it came from",
            Self::StackFull => "the stack is full or nearly full",
            Self::LinkOverwritten => "a return address or saved bp is overwritten",
            Self::WrongArguments => "the number of arguments is wrong",
            Self::ManyArguments => "a call has thousands of arguments",
            Self::DepthNotFixed => "the stack depth is not fixed",
            Self::FrameUnderflow => "an instruction takes more words than its frame holds",
            Self::WrongFrame => "a return does not match its frame",
            Self::InvalidInstruction => "the next instruction is not valid",
            Self::NoFunction => "a pointer leads to no known function that fits its call",
            Self::Limit => "the steps up to a limit or a fault must be counted one by one",
        }
    }
}
