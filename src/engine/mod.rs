//! Runs a program: chooses an engine, and moves the run on when that gives up.

#[cfg(tools)]
pub(crate) mod calls;
#[cfg(not(target_family = "wasm"))]
mod environment;
mod options;
#[cfg(jit)]
mod race;
#[cfg(all(test, jit))]
mod tests;
#[cfg(jit)]
mod tiers;

#[cfg(not(target_family = "wasm"))]
pub use environment::Environment;
#[cfg(feature = "cli")]
pub(crate) use environment::system_host;
pub use options::{Ending, Engine, Outcome, RunOptions, Stats, Tier};

use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::inspect::Checker;
use crate::machine::{self, Halt, Limits, Machine, Observer};
use crate::program::Program;
use crate::text::count;
use mcjit_runtime::World;
use std::io::Write;
use std::time::{Duration, Instant};

/// Why a build without the JIT has no native code, as a clause to follow "because".
#[cfg(not(jit))]
pub(crate) const NO_JIT: &str = "this build of mcjit has no JIT";

impl Program {
    /// Runs the program and writes what it prints to `output`. A fault is an [`Outcome`] too; an
    /// error means that the memory is not to be had, `output` failed, or `LDARGS n` found another
    /// number of arguments. The program has no input, files or clock.
    pub fn run(&self, args: &[i32], options: &RunOptions, output: &mut dyn Write) -> Result<Outcome, Error> {
        Run::new(self, args, options).execute(&mut World::new(output), &|_| {})
    }
}

/// One run of a program, which may take several attempts. Its time counts from its making.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub program: &'a Program,
    pub args: &'a [i32],
    pub options: &'a RunOptions,
    /// The process ends with this run, which therefore need not wait for a compiler that it has cancelled.
    #[cfg_attr(not(jit), expect(dead_code, reason = "there is no compiler to wait for"))]
    ends_process: bool,
    limits: Limits,
    start: Option<Instant>,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program, args: &'a [i32], options: &'a RunOptions) -> Self {
        let limits = Limits::new(options.stack_words, options.max_steps, options.timeout);
        Self { program, args, options, ends_process: false, limits, start: machine::now() }
    }

    /// Makes this the last thing that the process does.
    #[cfg(feature = "cli")]
    pub fn ending_process(self) -> Self {
        Self { ends_process: true, ..self }
    }

    /// Returns what the JIT is to compile.
    #[cfg(jit)]
    fn job(&self) -> crate::jit::Job<'a> {
        crate::jit::Job { limits: self.limits, ..job(&self.program.code, self.args, self.options) }
    }

    /// Starts an attempt.
    pub fn machine<'m, 'world>(&'m self, world: &'m mut World<'world>) -> Result<Machine<'m, 'world>, Error> {
        Machine::new(&self.program.code, self.args, self.limits, world)
    }

    /// Runs the program as the options say. `announce` gets each finding of the checker at once, since
    /// the run may never end.
    pub fn execute(&self, world: &mut World<'_>, announce: &dyn Fn(&Diagnostic)) -> Result<Outcome, Error> {
        let Program { code, debug, .. } = self.program;
        if self.options.check {
            let mut checker = Checker::new(code, debug, self.limits.words, announce);
            let outcome = self.observe(world, &mut checker)?;
            let findings = checker.findings().iter().map(|finding| finding.text(&debug.sources)).collect();
            return Ok(Outcome { findings, ..outcome });
        }
        let mut stats = Stats::default();
        #[cfg(jit)]
        if self.options.engine != Engine::Interpreter {
            let halt = tiers::run(self, world, &mut stats)?;
            return self.conclude(halt, stats, world);
        }
        // Only who has asked for native code is told that there is none.
        #[cfg(not(jit))]
        if matches!(self.options.engine, Engine::Jit | Engine::Baseline) {
            stats.replay = Some(NO_JIT.to_owned());
        }
        let mut machine = self.machine(world)?;
        let halt = machine.run();
        stats.take_from(&mut machine);
        self.conclude(halt, stats, world)
    }

    /// Interprets the program under an observer.
    pub fn observe(&self, world: &mut World<'_>, observer: &mut impl Observer) -> Result<Outcome, Error> {
        let mut machine = self.machine(world)?;
        let halt = machine.run_under(observer);
        let mut stats = Stats::default();
        stats.take_from(&mut machine);
        self.conclude(halt, stats, world)
    }

    /// Delivers the rest of the output, and tells how the run ended.
    fn conclude(&self, halt: Halt, mut stats: Stats, world: &mut World<'_>) -> Result<Outcome, Error> {
        let ending = match halt {
            Halt::Stop(top) => Ok(Ending::Stop(top)),
            Halt::Fault(fault) => Ok(Ending::Fault(fault)),
            Halt::Write(error) => return Err(Error::write(error)),
            Halt::WrongArguments(wanted) => Err(wrong_arguments(wanted, self.args.len())),
        };
        world.output.flush().map_err(Error::write)?;
        stats.run_time = self.start.map_or(Duration::ZERO, |start| start.elapsed().saturating_sub(stats.compile_time));
        stats.steps = stats.steps.filter(|_| self.limits.max_steps.is_some());
        Ok(Outcome { ending: ending?, findings: Vec::new(), stats })
    }
}

impl Stats {
    /// Notes what only the machine knows of a run that has ended on it.
    fn take_from(&mut self, machine: &mut Machine<'_, '_>) {
        self.steps = Some(machine.steps);
        #[cfg(tools)]
        if !machine.world.can_restart() {
            let chain = crate::inspect::CallChain::of_frames(machine.code, machine.registers, machine.memory.words());
            self.frames = Some(Box::new(chain));
        }
    }
}

/// Returns what the JIT is to compile for a run without limits on its steps and time.
#[cfg(jit)]
pub(crate) fn job<'a>(code: &'a crate::code::Code, args: &'a [i32], options: &'a RunOptions) -> crate::jit::Job<'a> {
    crate::jit::Job {
        code,
        args,
        knows_args: true,
        limits: Limits::new(options.stack_words, None, None),
        disabled_passes: &options.disabled_passes,
        routines: crate::compiler::routines::all,
        cancel: None,
    }
}

pub(crate) fn wrong_arguments(wanted: i32, given: usize) -> Error {
    let wanted =
        usize::try_from(wanted).map_or_else(|_| format!("{wanted} arguments"), |wanted| count(wanted, "argument"));
    Error::usage(format!("`main` takes {wanted}, but is given {given}"))
}
