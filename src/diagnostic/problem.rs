//! What a diagnostic of the verifier has besides its words: its kind, and its place in the code.

use std::fmt;

/// The instruction at which a problem shows. The mistake itself often lies earlier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub address: u32,
    /// The entry and the name of the function that reaches the instruction; the top level has none.
    pub function: Option<(u32, String)>,
    /// The depth of the frame with which the instruction goes wrong, if others would be right.
    pub depth: Option<i64>,
    /// The ways to the instruction. The wrong one is the last; where depths disagree, one that is
    /// probably right comes before it, and both start where they part.
    pub paths: Vec<Path>,
}

/// A path shows this many stretches of code at either end.
const SHOWN_STRETCHES: usize = 4;

/// A way to an instruction. It displays as its stretches of straight code: `5..17 -> 30`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// The depth of the frame at its end.
    pub depth: i64,
    /// The addresses of the first and the last instruction of each stretch without a jump.
    pub stretches: Vec<(u32, u32)>,
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stretch =
            |&(first, last): &(u32, u32)| if first == last { first.to_string() } else { format!("{first}..{last}") };
        let mut parts: Vec<String> = self.stretches.iter().map(stretch).collect();
        if parts.len() > 2 * SHOWN_STRETCHES + 1 {
            parts.splice(SHOWN_STRETCHES..parts.len() - SHOWN_STRETCHES, ["…".to_owned()]);
        }
        f.write_str(&parts.join(" -> "))
    }
}

/// The ways in which code can break the rules that a right compiler keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ProblemKind {
    /// Two paths reach one instruction with different depths.
    DepthsDisagree,
    /// A `RET` or `TCALL` does not match its frame.
    WrongDepth,
    /// A `RET` or `TCALL` is reached at the top level.
    OutsideFunction,
    /// An instruction takes more words than the frame holds.
    Underflow,
    /// The frame outgrows any memory.
    TooDeep,
    /// A call passes another number of arguments than other calls of the same function.
    ArgumentCounts,
    /// A jump or call leads outside the code.
    OutsideCode,
    /// A jump or call leads to an operand of another instruction.
    IntoOperand,
    /// A reachable word is no instruction, or has operands with which it cannot run.
    NoInstruction,
    /// The last instruction of the code falls through.
    RunsOffEnd,
    /// The instruction before a function falls through.
    RunsIntoFunction,
}

#[cfg(feature = "cli")]
impl ProblemKind {
    /// Returns the name that scripts see.
    pub fn name(self) -> &'static str {
        match self {
            Self::DepthsDisagree => "depths-disagree",
            Self::WrongDepth => "wrong-depth",
            Self::OutsideFunction => "outside-function",
            Self::Underflow => "underflow",
            Self::TooDeep => "too-deep",
            Self::ArgumentCounts => "argument-counts",
            Self::OutsideCode => "outside-code",
            Self::IntoOperand => "into-operand",
            Self::NoInstruction => "no-instruction",
            Self::RunsOffEnd => "runs-off-end",
            Self::RunsIntoFunction => "runs-into-function",
        }
    }
}
