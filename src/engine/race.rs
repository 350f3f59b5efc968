//! The default engine's start: it interprets, so that a short run never waits for a compiler.

use super::{RunOptions, job};
use crate::code::Code;
use crate::interp::{Halt, Observer, State};
use crate::jit::{self, Job, Native, Refusal, Tally};
use mcjit_runtime::Output;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// A run is interpreted for this many steps, a fraction of a millisecond, before anything is compiled.
const HEAD_START: u32 = 50_000;
/// The baseline tier compiles on the run's own thread, so the interpreter first gets about as long as
/// that takes.
const HEAD_START_ON_BASELINE: u32 = 1_000_000;

pub type Compiled = (Result<Native, Refusal>, Tally);

/// Interrupts a run that has turned out long enough for the baseline tier.
pub struct HeadStart(u32);

impl Default for HeadStart {
    fn default() -> Self {
        Self(HEAD_START_ON_BASELINE)
    }
}

impl Observer for HeadStart {
    #[inline(always)]
    fn before(&mut self, _: State<'_>, _: &mut Output<'_>) -> Result<(), Halt> {
        self.0 -= 1;
        if self.0 == 0 { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

/// Starts the optimising compiler on another thread if the run goes on, and interrupts once it is done.
pub struct Race<'a> {
    code: &'a Arc<Code>,
    args: &'a [i32],
    options: &'a RunOptions,
    countdown: u32,
    cancel: Arc<AtomicBool>,
    compiler: Option<JoinHandle<Compiled>>,
}

impl<'a> Race<'a> {
    pub fn new(code: &'a Arc<Code>, args: &'a [i32], options: &'a RunOptions) -> Self {
        Self { code, args, options, countdown: HEAD_START, cancel: Arc::default(), compiler: None }
    }

    /// Returns what the compiler made, unless it had no thread to run on.
    pub fn finish(mut self) -> Option<Compiled> {
        self.compiler.take()?.join().ok()
    }

    #[cold]
    fn is_over(&mut self) -> bool {
        self.countdown = HEAD_START;
        if let Some(compiler) = &self.compiler {
            return compiler.is_finished();
        }
        let (code, args, options, cancel) =
            (Arc::clone(self.code), self.args.to_vec(), self.options.clone(), Arc::clone(&self.cancel));
        let compile = move || {
            let mut tally = Tally::default();
            (jit::compile(&Job { cancel: Some(&cancel), ..job(&code, &args, &options) }, &mut tally), tally)
        };
        self.compiler = jit::has_room_for_thread().then(|| thread::Builder::new().spawn(compile).ok()).flatten();
        self.compiler.is_none()
    }
}

impl Observer for Race<'_> {
    #[inline(always)]
    fn before(&mut self, _: State<'_>, _: &mut Output<'_>) -> Result<(), Halt> {
        self.countdown -= 1;
        if self.countdown == 0 && self.is_over() { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

impl Drop for Race<'_> {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
    }
}
