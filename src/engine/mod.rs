//! Runs a program: the options and results of a run, and the way into the engines.

pub(crate) mod calls;
#[cfg(not(target_family = "wasm"))]
mod environment;
#[cfg(jit)]
mod race;
mod run;
#[cfg(jit)]
mod tiers;

#[cfg(not(target_family = "wasm"))]
pub use environment::Environment;
#[cfg(not(target_family = "wasm"))]
pub(crate) use environment::system_host;
#[cfg(jit)]
pub(crate) use tiers::job;

use crate::code::Code;
use crate::inspect::Checker;
use crate::interp::{self, Halt, Observer};
use crate::limits::{self, Limits};
use crate::text::count;
use crate::{Error, Fault, Program};
use mcjit_runtime::{Memory, Output};
use run::Run;
use std::io::Write;
use std::time::Duration;

/// Why a build without the JIT has no native code, as a clause to follow "because".
#[cfg(not(jit))]
pub(crate) const NO_JIT: &str = "this build of mcjit has no JIT";

/// What runs the code. All engines give the same output and ending.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets while another thread compiles, and starts again natively if that is done first.
    #[default]
    Auto,
    /// The reference interpreter.
    Interpreter,
    /// Native code: the optimised tier, and the baseline tier where that gives up.
    Jit,
    /// Native code of the baseline tier from the start.
    Baseline,
}

/// The kinds of native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Keeps the stack in memory, and runs any program.
    Baseline,
    /// Keeps the stack in registers, and gives up on a program that is irregular.
    Optimised,
}

/// How to run. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// `check` overrides this with the interpreter. Under a limit, native code is of the baseline tier.
    pub engine: Engine,
    /// The size of the machine's memory, from 1 to 2^30.
    pub stack_words: usize,
    /// After this many instructions, the run ends with a fault.
    pub max_steps: Option<u64>,
    /// After this long, the run ends with a fault.
    pub timeout: Option<Duration>,
    /// Whether to look for reads of unset words and for stray accesses, as `--check` does.
    pub check: bool,
    /// The JIT's passes to leave out. This is for the project's own tests, since the names may change.
    #[doc(hidden)]
    pub disabled_passes: Vec<String>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            stack_words: 1 << 24,
            max_steps: None,
            timeout: None,
            check: false,
            disabled_passes: Vec::new(),
        }
    }
}

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It reached `STOP`, with this word on top unless the stack was empty.
    Stop(Option<i32>),
    /// It did something that the machine cannot do.
    Fault(Fault),
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the program ended.
    pub ending: Ending,
    /// What [`RunOptions::check`] found, one message for each place.
    pub findings: Vec<String>,
    /// How the run went.
    pub stats: Stats,
}

/// Figures about a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The run ended in native code.
    pub native: bool,
    /// The tier of that code.
    pub tier: Option<Tier>,
    /// Why the optimised tier left the run to the baseline tier, if it did.
    pub restart: Option<String>,
    /// The same, for the command line to tie to the source.
    #[cfg(jit)]
    pub(crate) refusal: Option<crate::jit::Refusal>,
    /// The time spent on making native code.
    pub compile_time: Duration,
    /// The time spent on running, in either engine.
    pub run_time: Duration,
    /// Why the run was left to the interpreter, if the system allows no native code or the JIT failed.
    pub replay: Option<String>,
    /// The instructions that were executed. They are counted only under [`RunOptions::max_steps`].
    pub steps: Option<u64>,
    /// How often each of the JIT's passes fired. The names may change from release to release.
    pub passes: Vec<(&'static str, usize)>,
}

impl Program {
    /// Runs the program and writes what it prints to `output`. A fault is an [`Outcome`] too; an
    /// error means that the memory is not to be had, `output` failed, or `LDARGS n` found another
    /// number of arguments. The program has no input, files or clock.
    pub fn run(&self, args: &[i32], options: &RunOptions, output: &mut dyn Write) -> Result<Outcome, Error> {
        run(self, args, options, &mut Output::new(output), &|_| {})
    }
}

/// Runs `code` from its start in the interpreter, on a fresh memory.
fn interpret(
    code: &Code,
    args: &[i32],
    words: usize,
    output: &mut Output<'_>,
    observer: &mut impl Observer,
) -> Result<Halt, Error> {
    let mut memory = Memory::new(words).map_err(|error| {
        Error::system(format!("cannot allocate a stack of {words} words: {error}; `--stack` sets a smaller one"))
    })?;
    output.restart().map_err(Error::write)?;
    Ok(interp::run(code, args, memory.words(), output, observer))
}

/// Delivers the rest of the output, and tells how the run ended.
fn finish(halt: Halt, args: &[i32], output: &mut Output<'_>) -> Result<Ending, Error> {
    let ending = match halt {
        Halt::Stop(top) => Ok(Ending::Stop(top)),
        Halt::Fault(fault) => Ok(Ending::Fault(fault)),
        Halt::Write(error) => return Err(Error::write(error)),
        Halt::WrongArguments(wanted) => Err(wrong_arguments(wanted, args.len())),
        Halt::Interrupted => unreachable!("whoever interrupts a run also goes on with it"),
    };
    output.flush().map_err(Error::write).and(ending)
}

pub(crate) fn wrong_arguments(wanted: i32, given: usize) -> Error {
    let wanted =
        usize::try_from(wanted).map_or_else(|_| format!("{wanted} arguments"), |wanted| count(wanted, "argument"));
    Error::usage(format!("`main` takes {wanted}, but is given {given}"))
}

/// `announce` gets each finding of the checker at once, since the run may never end.
pub(crate) fn run(
    program: &Program,
    args: &[i32],
    options: &RunOptions,
    output: &mut Output<'_>,
    announce: &dyn Fn(&str),
) -> Result<Outcome, Error> {
    if !options.check {
        return measured(program, args, options, output, |run| run.execute());
    }
    let mut checker = Checker::new(&program.code, &program.debug, options.stack_words, announce);
    let outcome = observe(program, args, options, output, &mut checker)?;
    Ok(Outcome { findings: checker.findings(), ..outcome })
}

/// Interprets the program under an observer.
pub(crate) fn observe(
    program: &Program,
    args: &[i32],
    options: &RunOptions,
    output: &mut Output<'_>,
    observer: &mut impl Observer,
) -> Result<Outcome, Error> {
    measured(program, args, options, output, |run| run.observed(observer))
}

fn measured(
    program: &Program,
    args: &[i32],
    options: &RunOptions,
    output: &mut Output<'_>,
    execute: impl FnOnce(&mut Run<'_, '_>) -> Result<Halt, Error>,
) -> Result<Outcome, Error> {
    let (start, limits) = (limits::now(), Limits::new(&program.code, options.max_steps, options.timeout));
    let mut run = Run { program, args, options, output, limits, stats: Stats::default() };
    let ending = finish(execute(&mut run)?, args, run.output)?;
    let run_time = start.map_or(Duration::ZERO, |start| start.elapsed().saturating_sub(run.stats.compile_time));
    Ok(Outcome { ending, findings: Vec::new(), stats: Stats { run_time, steps: run.limits.steps(), ..run.stats } })
}
