//! Chooses an engine for a run, and replays in the interpreter what native code gives up.

use crate::code::Code;
use crate::inspect::Checker;
use crate::interp::{self, Halt, Observer, State, StepLimit};
use crate::jit::{self, Job, Native, Tally};
use crate::text::count;
use crate::{Error, Fault, Program, compiler};
use mcjit_runtime::{Memory, Output};
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The default engine interprets this many steps, a fraction of a millisecond, before it starts
/// to compile, and then looks this often whether the compiler is done.
const HEAD_START: u32 = 50_000;

/// What runs the code. All engines give the same output and ending.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets while another thread compiles, and starts again natively if that is done first.
    #[default]
    Auto,
    /// The reference interpreter.
    Interpreter,
    /// Native code. What it cannot run is replayed in the interpreter.
    Jit,
}

/// How to run. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// `max_steps` and `check` override this with the interpreter.
    pub engine: Engine,
    /// The size of the machine's memory, from 1 to 2^30.
    pub stack_words: usize,
    /// After this many instructions, the run ends with a fault.
    pub max_steps: Option<u64>,
    /// Whether to look for reads of unset words and for stray accesses, as `--check` does.
    pub check: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { engine: Engine::Auto, stack_words: 1 << 24, max_steps: None, check: false }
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
    /// The time spent on making native code.
    pub compile_time: Duration,
    /// The time spent on running, in either engine.
    pub run_time: Duration,
    /// Why native code left the run to the interpreter, if it did.
    pub replay: Option<String>,
    /// The instructions that were executed. They are counted only under [`RunOptions::max_steps`].
    pub steps: Option<u64>,
    /// How often each of the JIT's passes fired. The names may change from release to release.
    pub passes: Vec<(&'static str, usize)>,
}

impl Program {
    /// Runs the program and writes what it prints to `output`. A fault is an [`Outcome`] too; an
    /// error means that the memory is not to be had, `output` failed, or `LDARGS n` found another
    /// number of arguments.
    pub fn run(&self, args: &[i32], options: &RunOptions, output: &mut dyn Write) -> Result<Outcome, Error> {
        run(self, args, options, &mut Output::new(output), &|_| {})
    }
}

pub(crate) fn job<'a>(code: &'a Code, args: &'a [i32], words: usize) -> Job<'a> {
    Job { code, args, knows_args: true, words, routines: compiler::routines::all, cancel: None }
}

/// Runs `code` from its start in the interpreter, on a fresh memory.
pub(crate) fn interpret(
    code: &Code,
    args: &[i32],
    words: usize,
    output: &mut Output<'_>,
    observer: &mut impl Observer,
) -> Result<Halt, Error> {
    let mut memory = Memory::new(words)
        .map_err(|error| Error::system(format!("cannot allocate a stack of {words} words: {error}")))?;
    output.restart().map_err(Error::write)?;
    Ok(interp::run(code, args, memory.words(), output, observer))
}

/// Delivers the rest of the output, and tells how the run ended.
pub(crate) fn finish(halt: Halt, args: &[i32], output: &mut Output<'_>) -> Result<Ending, Error> {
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
    let (code, words, start) = (&*program.code, options.stack_words, Instant::now());
    let (mut stats, mut findings, mut limit) = (Stats::default(), Vec::new(), StepLimit::new(options.max_steps));
    let halt = match options.engine {
        _ if options.check => {
            let mut checker = Checker::new(code, &program.debug, words, announce);
            let halt = interpret(code, args, words, output, &mut (&mut limit, &mut checker));
            findings = checker.findings();
            halt
        }
        _ if options.max_steps.is_some() => interpret(code, args, words, output, &mut limit),
        _ if options.engine == Engine::Interpreter || !(1..=Memory::MAX_WORDS).contains(&words) => {
            interpret(code, args, words, output, &mut ())
        }
        Engine::Jit => {
            let (job, mut tally) = (job(code, args, words), Tally::default());
            natively(&job, (jit::compile(&job, &mut tally), tally), output, &mut stats)
        }
        _ => {
            let mut race = Race {
                code: &program.code,
                args,
                words,
                countdown: HEAD_START,
                cancel: Arc::default(),
                compiler: None,
            };
            match (interpret(code, args, words, output, &mut race)?, race.compiler.take()) {
                (Halt::Interrupted, Some(compiler)) => {
                    let compiled = compiler.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                    natively(&job(code, args, words), compiled, output, &mut stats)
                }
                (halt, _) => Ok(halt),
            }
        }
    };
    let ending = finish(halt?, args, output)?;
    stats.run_time = start.elapsed().saturating_sub(stats.compile_time);
    stats.steps = options.max_steps.map(|_| limit.steps);
    Ok(Outcome { ending, findings, stats })
}

type Compiled = (Result<Native, String>, Tally);

fn natively(
    job: &Job<'_>,
    (native, mut tally): Compiled,
    output: &mut Output<'_>,
    stats: &mut Stats,
) -> Result<Halt, Error> {
    let result = native.and_then(|native| jit::run(job, native, output, &mut tally));
    (stats.native, stats.compile_time, stats.passes) = (result.is_ok(), tally.time, tally.passes);
    result.or_else(|reason| {
        stats.replay = Some(reason);
        interpret(job.code, job.args, job.words, output, &mut ())
    })
}

/// Starts the compiler on another thread if the run goes on, and interrupts once it is done.
struct Race<'a> {
    code: &'a Arc<Code>,
    args: &'a [i32],
    words: usize,
    countdown: u32,
    cancel: Arc<AtomicBool>,
    compiler: Option<JoinHandle<Compiled>>,
}

impl Race<'_> {
    #[cold]
    fn is_won_by_compiler(&mut self) -> bool {
        self.countdown = HEAD_START;
        if let Some(compiler) = &self.compiler {
            return compiler.is_finished();
        }
        let (code, args, words, cancel) =
            (Arc::clone(self.code), self.args.to_vec(), self.words, Arc::clone(&self.cancel));
        let compile = move || {
            let mut tally = Tally::default();
            (jit::compile(&Job { cancel: Some(&cancel), ..job(&code, &args, words) }, &mut tally), tally)
        };
        // Without a thread, the interpreter simply goes on.
        self.compiler = thread::Builder::new().spawn(compile).ok();
        false
    }
}

impl Observer for Race<'_> {
    #[inline(always)]
    fn before(&mut self, _: State<'_>, _: &mut Output<'_>) -> Result<(), Halt> {
        self.countdown -= 1;
        if self.countdown == 0 && self.is_won_by_compiler() { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

impl Drop for Race<'_> {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
    }
}
