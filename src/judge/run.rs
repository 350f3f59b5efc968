//! Runs code that is not trusted, and keeps what it printed and how it ended.

use super::Verdict;
use crate::code::{Code, Effect};
use crate::machine::{self, Halt, Interrupt, Limits, Machine, Observer, State};
use crate::{Ending, Engine, Error, Program, RunOptions, engine};
use mcjit_runtime::{Fault, FaultKind, Memory, Output, World};
use std::fmt;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// A run is ended when it has printed this much.
pub const MAX_OUTPUT_BYTES: usize = 1 << 20;
/// A run has this much memory besides the globals of the source.
const STACK_WORDS: usize = 1 << 22;

/// How code is run.
#[derive(Clone, Copy, Default)]
pub struct Conditions<'a> {
    /// Replaces the default limits on the reference and on the code.
    pub max_steps: Option<u64>,
    pub timeout: Option<Duration>,
    pub engine: Engine,
    /// Runs the code in place of mcjit's machine. The reference stays on mcjit's.
    pub machine: Option<&'a dyn OtherMachine>,
    /// The greatest height of the stack is wanted even where no limit is stated. Only the interpreter finds it.
    pub measures_stack: bool,
}

/// A student's own machine.
pub trait OtherMachine {
    /// Returns the output without the machine's own remarks. An error means that the machine cannot be started.
    fn run(&self, code: &Program, args: &[i32]) -> Result<(Vec<u8>, End), Error>;
}

#[derive(Clone)]
pub struct Run {
    pub output: Vec<u8>,
    pub end: End,
    /// A run that was ended from outside counts as having used all its steps.
    pub steps: u64,
    /// The most words that the stack held, if that was measured.
    pub stack: Option<u64>,
}

#[derive(Clone)]
pub enum End {
    Stop(Option<i32>),
    Fault(Fault),
    OutputLimit,
    /// The machine could not go on, as when `LDARGS n` finds another number of arguments.
    Refused(String),
    /// Another machine ended with a signal or a status other than 0.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command can start another machine"))]
    Failed {
        status: String,
        /// The end of its standard error.
        errors: String,
        is_signal: bool,
    },
}

impl End {
    /// Tells whether the run might have gone on with more steps, time or room.
    pub fn is_limit(&self) -> bool {
        use FaultKind::*;
        matches!(self, Self::OutputLimit | Self::Fault(Fault { kind: StepLimit | TimeLimit | StackOverflow, .. }))
    }

    pub fn is_fault(&self, kind: FaultKind) -> bool {
        matches!(self, Self::Fault(fault) if fault.kind.name() == kind.name())
    }

    /// Tells whether the run was ended from outside, and not by anything that it did to the machine.
    pub fn is_cut_off(&self) -> bool {
        self.is_limit() && !self.is_fault(FaultKind::StackOverflow)
    }

    /// Tells whether the run reached an instruction that mcjit's machine cannot execute.
    pub fn needs_other_machine(&self) -> bool {
        matches!(self, Self::Fault(Fault { kind: FaultKind::UnknownInstruction(_), .. }))
    }

    /// Returns the verdict for code that should not have ended like this.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Stop(_) | Self::OutputLimit => Verdict::WrongOutput,
            Self::Fault(Fault { kind: FaultKind::StepLimit, .. }) => Verdict::StepLimit,
            Self::Fault(Fault { kind: FaultKind::TimeLimit, .. }) => Verdict::TimeLimit,
            Self::Fault(_) | Self::Refused(_) | Self::Failed { .. } => Verdict::Fault,
        }
    }
}

/// Says how the run ended, as a predicate.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.end {
            End::Stop(_) => write!(f, "stops"),
            End::Fault(Fault { kind: FaultKind::StepLimit, .. }) => write!(f, "still runs after {} steps", self.steps),
            End::Fault(Fault { kind: FaultKind::TimeLimit, .. }) => write!(f, "runs out of time"),
            End::Fault(fault) => write!(f, "faults ({fault})"),
            End::OutputLimit => write!(f, "prints more than {} MiB", MAX_OUTPUT_BYTES >> 20),
            End::Refused(reason) => write!(f, "cannot run ({reason})"),
            End::Failed { status, .. } => write!(f, "fails on the machine ({status})"),
        }
    }
}

/// Returns the size of the memory in which a source and its translations run.
pub fn memory_words(reference: Option<&Program>) -> usize {
    (reference.map_or(0, |program| program.debug.global_words()) + STACK_WORDS).min(Memory::MAX_WORDS)
}

impl Run {
    /// Runs a program on mcjit's machine, with `words` of memory.
    pub fn of(program: &Program, args: &[i32], words: usize, max_steps: u64, conditions: &Conditions<'_>) -> Self {
        let Conditions { engine, timeout, measures_stack, .. } = *conditions;
        let options =
            RunOptions { engine, timeout, stack_words: words, max_steps: Some(max_steps), ..RunOptions::default() };
        let (mut capture, mut gauge) = (Capture::default(), Gauge { highest_sp: -1 });
        let outcome = match measures_stack {
            true => engine::Run::new(program, args, &options).observe(&mut World::new(&mut capture), &mut gauge),
            false => program.run(args, &options, &mut capture),
        };
        let steps = outcome.as_ref().ok().and_then(|outcome| outcome.stats.steps).unwrap_or(max_steps);
        let end = match outcome.map(|outcome| outcome.ending) {
            Ok(Ending::Stop(top)) => End::Stop(top),
            Ok(Ending::Fault(fault)) => End::Fault(fault),
            Err(_) if capture.is_full => End::OutputLimit,
            Err(error) => End::Refused(error.first().title.clone()),
        };
        let stack = measures_stack.then_some((i64::from(gauge.highest_sp) + 1) as u64);
        Self { output: capture.bytes, end, steps, stack }
    }
}

struct Gauge {
    highest_sp: i32,
}

impl Observer for Gauge {
    #[inline(always)]
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        self.highest_sp = self.highest_sp.max(state.sp);
        Ok(())
    }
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

/// The moment by which all the runs that look into one difference must have ended, if there is one.
#[derive(Clone, Copy, Default)]
pub struct Deadline(pub Option<Instant>);

impl Deadline {
    /// When the time is used up, the verdict still gets this long, and so does the search for the place to blame.
    const GRACE: Duration = Duration::from_millis(400);

    pub fn after(timeout: Option<Duration>) -> Self {
        Self(timeout.and_then(|timeout| machine::now()?.checked_add(timeout)))
    }

    pub fn with_grace(self) -> Self {
        Self(self.0.map(|deadline| deadline.max(Instant::now() + Self::GRACE)))
    }

    pub fn remaining(self) -> Option<Duration> {
        self.0.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn has_passed(self) -> bool {
        self.remaining() == Some(Duration::ZERO)
    }
}

/// Repeats a run, of the reference or of the code, in order to watch it.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub reference: &'a Program,
    pub args: &'a [i32],
    pub deadline: Deadline,
}

impl Replay<'_> {
    /// Interprets `code` until the observer pauses the run or a limit ends it. Returns how the run ended, if it did.
    pub fn observe(&self, code: &Code, steps: u64, sink: &mut dyn Write, observer: &mut impl Observer) -> Option<Halt> {
        let limits = Limits::new(memory_words(Some(self.reference)), Some(steps), self.deadline.remaining());
        let mut timed = Timed { deadline: self.deadline, observer };
        Machine::new(code, self.args, limits, &mut World::new(sink)).ok()?.run_for(u64::MAX, &mut timed)
    }
}

/// The machine looks at the clock once in thousands of steps. That is too seldom where an observer
/// visits each word of a large array or buffer in one step.
struct Timed<'a, O> {
    deadline: Deadline,
    observer: &'a mut O,
}

impl<O: Observer> Observer for Timed<'_, O> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        const MANY_WORDS: i64 = 64;
        let (taken, left) = state.instr.stack_effect(state.args);
        let may_be_slow =
            taken.max(left) > MANY_WORDS || matches!(state.instr.effect(), Effect::Host(_) | Effect::Bulk(_));
        if may_be_slow && self.deadline.has_passed() {
            return Err(Interrupt::Pause);
        }
        self.observer.before(state, output)
    }

    fn before_part(&mut self, state: State<'_>, output: &mut Output<'_>) -> io::Result<()> {
        self.observer.before_part(state, output)
    }
}
