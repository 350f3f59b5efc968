//! What the verifier finds, and the words for it: what is wrong, and what a compiler probably forgot.

use super::path::Path;
use crate::code::{Pc, debug::DebugInfo};
use crate::diagnostic::MAX_MESSAGES;
use crate::inspect::names::{short, source_line};
use crate::text::count;

/// One place where code breaks the rules that a right compiler keeps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The instruction at which the problem shows. The mistake itself often lies earlier.
    pub address: Pc,
    pub kind: ProblemKind,
    /// The entry of the function that reaches the instruction; the top level has none.
    pub function: Option<Pc>,
    /// The depth of the frame with which the instruction goes wrong, if others would be right.
    pub depth: Option<i64>,
    /// What is wrong, in one line.
    pub message: String,
    /// What a compiler probably forgot.
    pub help: String,
    /// The ways to the instruction. The wrong one is the last; where depths disagree, one that is
    /// probably right comes before it, and both start where they part.
    pub paths: Vec<Path>,
}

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

impl Problem {
    /// Returns the message, and indented below it the place and the details. No newline ends it.
    pub fn describe(&self, debug: &DebugInfo) -> String {
        let function = self.function.map(|entry| format!(", in {}", short(&debug.function_name(entry))));
        let mut lines =
            vec![self.message.clone(), format!("at address {}{}", self.address, function.unwrap_or_default())];
        lines.extend(source_line(debug, self.address));
        lines.extend(self.details());
        lines.join("\n  ")
    }

    /// Returns the first of the problems as warnings, in whole lines.
    pub fn describe_all(problems: &[Self], debug: &DebugInfo) -> String {
        let shown = problems.iter().take(MAX_MESSAGES).map(|problem| format!("warning: {}\n", problem.describe(debug)));
        let note =
            || format!("note: only the first {MAX_MESSAGES} warnings are shown; `mcjit disasm` marks the others\n");
        shown.chain((problems.len() > MAX_MESSAGES).then(note)).collect()
    }

    /// Returns a line for each path, and one for the help.
    pub fn details(&self) -> Vec<String> {
        let paths = self.paths.iter().map(|path| format!("depth {} by the path {path}", path.depth));
        paths.chain([format!("help: {}", self.help)]).collect()
    }
}

/// Says why `what` may have `excess` words more than it should, or fewer if that is negative.
pub(super) fn imbalance(what: &str, excess: i64) -> String {
    let words = count(excess.unsigned_abs() as usize, "word");
    if excess > 0 {
        format!(
            "{what} leaves {words} too many; an `INCSP -{excess}` is probably missing after an expression statement \
             or at the end of a block"
        )
    } else {
        format!("{what} leaves {words} too few; a value is probably popped twice, or never pushed")
    }
}
