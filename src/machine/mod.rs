//! The stack machine: one run of some code, which can be paused and taken up again.
//!
//! Every command and tool runs code through a [`Machine`], and so keeps its limits. The interpreter
//! and the baseline tier work on the same registers and memory, and can take turns at any step.

mod extended;
mod interp;
mod limits;
mod state;

pub use limits::{Limits, now};
pub use state::{Halt, Interrupt, NO_FRAME, Observer, Registers, State};

use crate::code::Code;
use crate::error::Error;
use mcjit_runtime::{Fault, FaultKind, Memory, Output, World};

/// The interpreter looks at the clock after this many steps, or sooner if a step can take long.
const CLOCK_INTERVAL: u64 = 1 << 14;

pub struct Machine<'a, 'world> {
    pub code: &'a Code,
    args: &'a [i32],
    pub registers: Registers,
    pub memory: Memory,
    pub world: &'a mut World<'world>,
    pub limits: Limits,
    /// The steps so far. Only [`run`](Self::run) leaves them uncounted, and only without a limit.
    pub steps: u64,
    clock_interval: u64,
}

impl<'a, 'world> Machine<'a, 'world> {
    /// Returns a machine at the start of `code`. If an earlier one has run in `world`, this one
    /// has no effect there until it gets further.
    pub fn new(code: &'a Code, args: &'a [i32], limits: Limits, world: &'a mut World<'world>) -> Result<Self, Error> {
        let words = limits.words;
        let memory = Memory::new(words).map_err(|error| {
            Error::system(format!("cannot allocate a stack of {words} words: {error}; `--stack` sets a smaller one"))
        })?;
        world.restart().map_err(Error::write)?;
        world.deadline = limits.deadline;
        let clock_interval = if limits.deadline.is_some() { clock_interval(code) } else { u64::MAX };
        Ok(Self { code, args, registers: Registers::at_start(code), memory, world, limits, steps: 0, clock_interval })
    }

    /// Interprets to the end of the run, as fast as its limits allow.
    pub fn run(&mut self) -> Halt {
        if self.limits.can_end_a_run() {
            return self.run_under(&mut ());
        }
        self.interpret(&mut ()).expect("only an observer pauses a run")
    }

    /// Interprets to the end of the run, whatever pauses the observer asks for.
    pub fn run_under(&mut self, observer: &mut impl Observer) -> Halt {
        loop {
            if let Some(halt) = self.run_for(u64::MAX, observer) {
                return halt;
            }
        }
    }

    /// Interprets at most `steps` instructions. Returns nothing if the run can go on, because those are
    /// done or the observer has paused it.
    pub fn run_for(&mut self, mut steps: u64, observer: &mut impl Observer) -> Option<Halt> {
        while steps > 0 {
            let granted = match self.grant(steps.min(self.clock_interval)) {
                Ok(granted) => granted,
                Err(fault) => return Some(Halt::Fault(fault)),
            };
            let mut metered = Metered { fuel: granted, observer };
            let halt = self.interpret(&mut metered);
            self.steps += granted - metered.fuel;
            if halt.is_some() || metered.fuel > 0 {
                return halt;
            }
            steps -= granted;
        }
        None
    }

    /// Returns how many of the `wanted` steps may be taken, or the fault with which a limit ends the run.
    /// Whoever takes them adds them to [`steps`](Self::steps).
    pub fn grant(&self, wanted: u64) -> Result<u64, Fault> {
        let (left, pc) = (self.limits.max_steps.unwrap_or(u64::MAX) - self.steps, self.registers.pc);
        if left == 0 {
            Err(Fault { kind: FaultKind::StepLimit, pc })
        } else if self.limits.is_past_deadline() {
            Err(Fault { kind: FaultKind::TimeLimit, pc })
        } else {
            Ok(wanted.min(left))
        }
    }

    fn interpret(&mut self, observer: &mut impl Observer) -> Option<Halt> {
        interp::run(self.code, self.args, &mut self.registers, self.memory.words(), self.world, observer)
    }
}

/// A call moves its arguments, and code may give it millions.
fn clock_interval(code: &Code) -> u64 {
    let most_moved = code.instrs().iter().filter_map(|instr| instr.effect().arity()).map(|arity| arity as u64).max();
    (CLOCK_INTERVAL / (1 + most_moved.unwrap_or(0) / 256)).max(1)
}

/// Pauses the run when it has used up its fuel, one unit for each step.
struct Metered<'a, O> {
    fuel: u64,
    observer: &'a mut O,
}

impl<O: Observer> Observer for Metered<'_, O> {
    #[inline(always)]
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        if self.fuel == 0 {
            return Err(Interrupt::Pause);
        }
        self.observer.before(state, output)?;
        self.fuel -= 1;
        Ok(())
    }

    fn before_part(&mut self, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        self.observer.before_part(state, output)
    }
}
