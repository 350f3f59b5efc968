//! The limits on a run's steps and time, which every engine keeps in the same way.

use crate::code::{Code, Instr};
use crate::interp::{Halt, Observer, State};
use mcjit_runtime::{Fault, FaultKind, Output};
use std::time::{Duration, Instant};

/// The interpreter looks at the clock after this many steps, or sooner if a step can take long.
const CLOCK_INTERVAL: u64 = 1 << 14;

/// Returns the time, except in WebAssembly, which has no clock.
pub fn now() -> Option<Instant> {
    (!cfg!(target_family = "wasm")).then(Instant::now)
}

/// Counts steps, and ends the run with a fault when they or the time have run out.
#[derive(Clone)]
pub struct Limits {
    taken: u64,
    max_steps: Option<u64>,
    deadline: Option<Instant>,
    /// Before this step, neither limit needs looking at.
    next_check: u64,
    interval: u64,
}

impl Limits {
    /// The time counts from now.
    pub fn new(code: &Code, max_steps: Option<u64>, timeout: Option<Duration>) -> Self {
        let deadline = timeout.and_then(|timeout| now()?.checked_add(timeout));
        // A call moves its arguments, and code may give it millions.
        let moved =
            |instr: &Instr| if let Instr::Call(m, _) | Instr::TCall(m, ..) = *instr { m.max(0) as u64 } else { 0 };
        let most_moved = deadline.and_then(|_| code.instrs().iter().map(moved).max()).unwrap_or(0);
        Self {
            taken: 0,
            max_steps,
            deadline,
            next_check: 0,
            interval: (CLOCK_INTERVAL / (1 + most_moved / 256)).max(1),
        }
    }

    pub fn is_set(&self) -> bool {
        self.max_steps.is_some() || self.deadline.is_some()
    }

    /// Returns the steps so far. They are exact only under a step limit, and only then given.
    pub fn steps(&self) -> Option<u64> {
        self.max_steps.map(|_| self.taken)
    }

    pub fn steps_left(&self) -> u64 {
        self.max_steps.unwrap_or(u64::MAX) - self.taken
    }

    /// Counts steps that native code has taken. They are no more than were left.
    pub fn spend(&mut self, steps: u64) {
        self.taken += steps;
    }

    /// Prepares for the run to start again. The clock goes on.
    pub fn restart(&mut self) {
        (self.taken, self.next_check) = (0, 0);
    }

    #[cold]
    fn check(&mut self) -> Result<(), FaultKind> {
        if self.steps_left() == 0 {
            return Err(FaultKind::StepLimit);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(FaultKind::TimeLimit);
        }
        self.next_check = self.taken + self.steps_left().min(self.interval);
        Ok(())
    }
}

impl Observer for Limits {
    #[inline(always)]
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Halt> {
        if self.taken >= self.next_check {
            self.check().map_err(|kind| Halt::Fault(Fault { kind, pc: state.pc }))?;
        }
        self.taken += 1;
        Ok(())
    }
}
