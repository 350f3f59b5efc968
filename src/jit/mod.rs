//! The JIT: it sees only numeric code, and gives what the interpreter gives on every program.
//!
//! ```text
//! numeric code ─ front ─▶ IR with frame operations ─ whole ─▶ IR with checked accesses
//!              ─ passes ─▶ optimised IR ─ back ─▶ Cranelift IR ─▶ machine code
//! ```
//!
//! The machine has no input, so native code may give up at any point with no state to rebuild: the
//! run starts again, and the output drops what it has already written. Code is first compiled with
//! predictions about its pointers. If one fails, it is compiled again without. What even that
//! cannot run is left to the interpreter.

mod back;
mod exit;
mod front;
mod graph;
mod ir;
mod passes;
mod whole;

pub use back::describe::NativeFunction;
pub use back::link::Native;

use crate::code::{Code, routine::Routine};
use crate::interp::Halt;
use cranelift_codegen::{Context, isa::TargetIsa};
use exit::Exit;
use mcjit_runtime::{Fault, FaultKind, Output};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// From this many operations on, functions are compiled on several threads.
const PARALLEL_SIZE: usize = 400;
const CANCELLED: &str = "it is no longer wanted";

/// What to compile.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub code: &'a Code,
    pub args: &'a [i32],
    /// Whether `main` is compiled for just these arguments.
    pub knows_args: bool,
    /// The size of the memory.
    pub words: usize,
    /// Returns the routines that single instructions may replace.
    pub routines: fn() -> &'static [Routine],
    /// Once this is set, compiling ends soon, without a result.
    pub cancel: Option<&'a AtomicBool>,
}

impl Job<'_> {
    fn is_cancelled(&self) -> bool {
        self.cancel.is_some_and(|cancel| cancel.load(Ordering::Relaxed))
    }
}

/// What compiling took, and how often each pass fired.
#[derive(Debug, Default)]
pub struct Tally {
    pub time: Duration,
    pub passes: Vec<(&'static str, usize)>,
}

impl Tally {
    fn add(&mut self, pass: &'static str, count: usize) {
        match self.passes.iter_mut().find(|(name, _)| *name == pass) {
            Some((_, total)) => *total += count,
            None => self.passes.push((pass, count)),
        }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.time += start.elapsed();
        result
    }
}

fn analyse(job: &Job<'_>, predicts: bool, tally: &mut Tally) -> Result<whole::Program, &'static str> {
    if job.code.words().len() > Exit::MAX_CODE_WORDS {
        return Err("the code is too long");
    }
    let (functions, globals) = front::program(job, predicts, tally)?;
    whole::analyse(functions, &globals, job, predicts, tally)
}

/// Compiles a program for [`run`], or says why it must be interpreted.
pub fn compile(job: &Job<'_>, tally: &mut Tally) -> Result<Native, String> {
    tally.timed(|tally| compile_with(job, true, tally))
}

fn compile_with(job: &Job<'_>, predicts: bool, tally: &mut Tally) -> Result<Native, String> {
    let (program, isa) = (analyse(job, predicts, tally)?, back::isa()?);
    let mut queue: Vec<_> = program.functions.into_iter().enumerate().collect();
    queue.sort_by_cached_key(|(_, function)| function.size());
    // The largest function keeps one thread busy; more pay only if there is enough besides.
    let is_large = queue.iter().rev().skip(1).map(|(_, function)| function.size()).sum::<usize>() >= PARALLEL_SIZE;
    let threads =
        if is_large { std::thread::available_parallelism().map_or(1, usize::from).min(queue.len()) } else { 1 };
    let (queue, tally) = (Mutex::new(queue), Mutex::new(tally));
    let work = || {
        let (mut context, mut done) = (Context::new(), Vec::new());
        while let Some((id, mut function)) = queue.lock().ok().and_then(|mut queue| queue.pop()) {
            let mut own = Tally::default();
            let clif = optimise(id, &mut function, job, &*isa, &mut own);
            let advance = function
                .calls()
                .filter(|call| program.is_recursive[id] && !call.is_tail)
                .map(|call| call.base as usize)
                .min();
            let object =
                if job.is_cancelled() { Err(CANCELLED.to_owned()) } else { back::compile(&mut context, clif, &*isa) };
            done.push((id, (object?, advance)));
            tally
                .lock()
                .into_iter()
                .for_each(|mut tally| own.passes.iter().for_each(|&(name, count)| tally.add(name, count)));
        }
        Ok::<_, String>(done)
    };
    let parts: Result<Vec<_>, String> = std::thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
        let joined =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [work()].into_iter().chain(joined).collect()
    });
    let mut functions: Vec<_> = parts?.into_iter().flatten().collect();
    functions.sort_by_key(|&(id, _)| id);
    Ok(Native {
        isa,
        functions: functions.into_iter().map(|(_, function)| function).collect(),
        image: program.image,
        globals: program.globals,
        words: job.words,
    })
}

fn optimise(
    id: ir::FuncId,
    function: &mut ir::Function,
    job: &Job<'_>,
    isa: &dyn TargetIsa,
    tally: &mut Tally,
) -> cranelift_codegen::ir::Function {
    passes::optimise(function, tally);
    back::lower(id, function, isa, job.words)
}

/// Runs a compiled program, or says why it must be replayed in the interpreter.
pub fn run(job: &Job<'_>, mut native: Native, output: &mut Output<'_>, tally: &mut Tally) -> Result<Halt, String> {
    let mut predicts = true;
    loop {
        let linked =
            tally.timed(|_| native.link()).map_err(|error| format!("native code cannot be loaded: {error}"))?;
        let departure = match output.restart().and_then(|()| linked.run(output)) {
            Ok(departure) => departure,
            Err(error) => return Ok(Halt::Write(error)),
        };
        let ((exit, pc), word) = (Exit::decode(departure.exit), departure.word);
        match exit {
            Exit::Stop => return Ok(Halt::Stop(Some(word))),
            Exit::StopEmpty => return Ok(Halt::Stop(None)),
            Exit::DivisionByZero => return Ok(Halt::Fault(Fault { kind: FaultKind::DivisionByZero, pc })),
            Exit::Address if word as usize >= job.words => {
                return Ok(Halt::Fault(Fault { kind: FaultKind::BadAddress(word), pc }));
            }
            Exit::Address | Exit::Speculation if std::mem::take(&mut predicts) => {
                tally.add("recompiled", 1);
                native = tally.timed(|tally| compile_with(job, false, tally))?;
            }
            _ => return Err(format!("{} at address {pc}", exit.reason())),
        }
    }
}

/// Returns the Cranelift IR and the machine code of each function, the top level first.
/// They are made for any arguments, lest knowing those fold away what the reader is looking for.
pub fn describe(job: &Job<'_>) -> Result<Vec<NativeFunction>, String> {
    let (job, tally) = (&Job { knows_args: false, ..*job }, &mut Tally::default());
    let (program, isa) = (analyse(job, true, tally)?, back::isa()?);
    let entries: Vec<_> = program.functions.iter().map(|function| function.entry).collect();
    let describe = |(id, mut function): (usize, ir::Function)| {
        back::describe::describe(function.entry, optimise(id, &mut function, job, &*isa, tally), &*isa, &entries)
    };
    program.functions.into_iter().enumerate().map(describe).collect()
}
