//! The limits on a run's memory, steps and time.

use std::time::{Duration, Instant};

/// Returns the time, except in WebAssembly, which has no clock.
pub fn now() -> Option<Instant> {
    (!cfg!(target_family = "wasm")).then(Instant::now)
}

/// What a run may use. An attempt that starts the run again gets the same steps, and the same deadline.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The size of the memory.
    pub words: usize,
    pub max_steps: Option<u64>,
    pub deadline: Option<Instant>,
}

impl Limits {
    /// The time counts from now.
    pub fn new(words: usize, max_steps: Option<u64>, timeout: Option<Duration>) -> Self {
        Self { words, max_steps, deadline: timeout.and_then(|timeout| now()?.checked_add(timeout)) }
    }

    pub fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Tells whether the steps or the time can run out.
    pub fn can_end_a_run(&self) -> bool {
        self.max_steps.is_some() || self.deadline.is_some()
    }
}
