//! What the JIT is asked to compile.

use super::{Refusal, ir::Mode};
use crate::code::{Code, Instr, routine::Routine};
use crate::machine::Limits;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub code: &'a Code,
    pub args: &'a [i32],
    /// Whether `main` is compiled for just these arguments.
    pub knows_args: bool,
    /// The size of the memory, and the limits that the code must keep. Compiling ends at the deadline too.
    pub limits: Limits,
    /// Returns the routines that single instructions may replace.
    pub routines: fn() -> &'static [Routine],
    /// The names of the passes to leave out.
    pub disabled_passes: &'a [String],
    /// Once this is set, compiling ends soon, without a result.
    pub cancel: Option<&'a AtomicBool>,
}

impl Job<'_> {
    /// Fails if the job has been cancelled, or its time is up.
    pub(super) fn go_on(&self) -> Result<(), Refusal> {
        let is_cancelled = self.cancel.is_some_and(|cancel| cancel.load(Ordering::Relaxed));
        if is_cancelled || self.limits.is_past_deadline() { Err(Refusal::Cancelled) } else { Ok(()) }
    }

    /// Returns the job for no more of the memory than optimised code can reach. A run that needs more starts again.
    pub(super) fn within_reach(&self) -> Self {
        let is_too_large = self.limits.words > Mode::MAX_WORDS && self.code.instrs().iter().any(Instr::is_extended);
        Self {
            limits: Limits { words: if is_too_large { Mode::MAX_WORDS } else { self.limits.words }, ..self.limits },
            ..*self
        }
    }

    pub(super) fn counts_steps(&self) -> bool {
        self.limits.max_steps.is_some()
    }
}
