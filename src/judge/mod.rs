//! Judges the code of another compiler against what its source means.
//!
//! The meaning of a source is the run of mcjit's own code for it, the *reference*. Other code passes
//! if it prints the same, ends in the same way and satisfies the verifier, whatever its instructions.
//!
//! ```text
//! two runs ─▶ behaviour (with `unspecified`) ─▶ verdict ─(on failure)─▶ align ─▶ blame ─▶ place ─▶ report
//! ```
//!
//! Only behaviour and the verifier decide a verdict. The alignment is a heuristic, and only explains.

mod align;
mod annotate;
mod behaviour;
mod blame;
#[cfg(test)]
mod blame_tests;
mod hunk;
mod model;
mod place;
mod report;
mod side;
#[cfg(feature = "cli")]
mod suite;
#[cfg(test)]
mod tests;
mod unspecified;

#[cfg(feature = "cli")]
pub use suite::SUITE;

use crate::code::{Arity, Code};
use crate::diagnostic::Diagnostic;
use crate::inspect::verify;
use crate::machine::{Halt, Limits, Machine, Observer};
use crate::text::{Source, count, excerpt};
use crate::{CompileOptions, Error, Language, Program, RunOptions, loader};
use behaviour::Agreement;
use mcjit_runtime::World;
use std::io::{self, Write};
use std::time::Duration;

/// Unless told otherwise, the reference may take this many steps.
pub const DEFAULT_MAX_STEPS: u64 = 100_000_000;
/// A run is ended when it has printed this much.
const MAX_OUTPUT_BYTES: usize = 1 << 20;
/// A run has this much memory besides the globals of the source.
const STACK_WORDS: usize = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    WrongOutput,
    Fault,
    IrregularStack,
    StepLimit,
    TimeLimit,
    /// The comparison could not be made.
    #[cfg(feature = "cli")]
    Unreadable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::WrongOutput => "wrong output",
            Self::Fault => "fault",
            Self::IrregularStack => "irregular stack",
            Self::StepLimit => "step limit",
            Self::TimeLimit => "time limit",
            #[cfg(feature = "cli")]
            Self::Unreadable => "unreadable",
        }
    }
}

/// A source, and code that claims to be its translation.
pub struct Submission {
    reference: Program,
    code: Program,
    code_name: String,
}

/// The result of comparing the runs.
pub struct Judgement {
    pub verdict: Verdict,
    /// The arguments of the run that failed, or else of the last.
    pub args: Vec<i32>,
    /// The first difference, in one line. A pass has a line only if something could not be compared.
    pub summary: String,
    /// The code passed, but some of its output or its ending could not be compared.
    pub is_partial: bool,
    /// Both outputs around that difference.
    outputs: Vec<String>,
    problems: Vec<Diagnostic>,
    /// The runs that explain the judgement have the same limit as those that made it.
    timeout: Option<Duration>,
}

impl Submission {
    /// Compiles the source and reads the code. An error in either is returned.
    pub fn new(source: Source, language: Option<Language>, code: Source) -> Result<Self, Error> {
        let code_name = code.name.clone();
        let code = loader::read_code(code, None)?;
        let compile = |dialect| {
            loader::compile(vec![source.clone()], &CompileOptions { language, dialect, ..CompileOptions::default() })
        };
        // The same dialect aligns best, but not every source can be written in each.
        let reference = compile(code.dialect()).or_else(|_| compile(Default::default()))?;
        Ok(Self { reference, code, code_name })
    }

    /// Returns how many arguments `main` takes.
    pub fn parameters(&self) -> usize {
        match self.reference.code.arity() {
            Some(Arity::Main(count)) => count,
            Some(Arity::Exactly(count)) => count as usize,
            None => 0,
        }
    }

    /// Returns the length of the reference, by which the simplest of several failures is chosen.
    #[cfg(feature = "cli")]
    pub fn size(&self) -> usize {
        self.reference.words().len()
    }

    /// Returns the arguments that the source states, one list for each line like `// args: 5 7`.
    pub fn stated_arguments(&self) -> Result<Vec<Vec<i32>>, Error> {
        let source = &self.reference.debug.sources[0];
        let mut lists = Vec::new();
        for (line, number) in source.text.lines().zip(1..) {
            let comment = line.split_once("//").map(|(_, comment)| comment.trim_start());
            if let Some(list) = comment.and_then(|comment| comment.strip_prefix("args:")) {
                lists.push(
                    parse_arguments(list).map_err(|why| Error::usage(format!("{}:{number}: {why}", source.name)))?,
                );
            }
        }
        Ok(lists)
    }

    /// Compares the runs for each list of arguments, up to the first that fails. With no list,
    /// `main` gets no arguments. `max_steps` replaces the default limits on both runs. Of the
    /// `options`, the engine and the timeout count.
    pub fn judge(&self, lists: &[Vec<i32>], max_steps: Option<u64>, options: &RunOptions) -> Result<Judgement, Error> {
        let (wanted, lists) = (self.parameters(), if lists.is_empty() { &[Vec::new()][..] } else { lists });
        if let Some(args) = lists.iter().find(|args| args.len() != wanted) {
            return Err(Error::usage(format!(
                "`main` of {} takes {}, but is given {}; a line like `// args:{}` in the source passes them",
                self.reference.debug.sources[0].name,
                count(wanted, "argument"),
                args.len(),
                " 5".repeat(wanted.min(8))
            )));
        }
        let mut judgement = Judgement {
            verdict: Verdict::Pass,
            args: Vec::new(),
            summary: String::new(),
            is_partial: false,
            outputs: Vec::new(),
            timeout: options.timeout,
            problems: verify(&self.code.code, &self.code.debug, wanted),
        };
        for args in lists {
            judgement.args.clone_from(args);
            match behaviour::compare(self, args, max_steps, options)? {
                Ok(Agreement::Partial(remark)) => (judgement.summary, judgement.is_partial) = (remark, true),
                Ok(Agreement::SameFault(remark)) if !judgement.is_partial => judgement.summary = remark,
                Ok(_) => {}
                Err(behaviour::Difference { verdict, summary, outputs }) => {
                    return Ok(Judgement { verdict, summary, outputs, is_partial: false, ..judgement });
                }
            }
        }
        if let Some(problem) = judgement.problems.first() {
            (judgement.verdict, judgement.is_partial) = (Verdict::IrregularStack, false);
            judgement.summary = format!("the output is right, but {}", at_its_address(problem));
        }
        Ok(judgement)
    }

    fn memory_words(&self) -> usize {
        (self.reference.debug.global_words() + STACK_WORDS).min(mcjit_runtime::Memory::MAX_WORDS)
    }

    /// Interprets one of the two codes under an observer, until that pauses the run or a limit ends it.
    /// Returns how the run ended, if it did.
    fn observe(
        &self,
        code: &Code,
        args: &[i32],
        steps: u64,
        timeout: Option<Duration>,
        sink: &mut dyn Write,
        observer: &mut impl Observer,
    ) -> Option<Halt> {
        let (limits, mut world) = (Limits::new(self.memory_words(), Some(steps), timeout), World::new(sink));
        Machine::new(code, args, limits, &mut world).ok()?.run_for(u64::MAX, observer)
    }
}

fn at_its_address(problem: &Diagnostic) -> String {
    problem
        .address()
        .map_or_else(|| problem.title.clone(), |address| format!("at address {address}, {}", problem.title))
}

/// Reads integers that are separated by blanks or commas.
pub fn parse_arguments(text: &str) -> Result<Vec<i32>, String> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    words
        .map(|word| word.parse().map_err(|_| format!("the argument `{}` is no 32-bit integer", excerpt(word))))
        .collect()
}

/// Keeps what a run prints, and fails once that is more than the limit.
#[derive(Default)]
struct Capture {
    bytes: Vec<u8>,
    is_full: bool,
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = MAX_OUTPUT_BYTES - self.bytes.len();
        self.bytes.extend(&bytes[..bytes.len().min(room)]);
        self.is_full |= bytes.len() > room;
        if self.is_full { Err(io::ErrorKind::StorageFull.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
