//! Runs passes: it leaves out those that are disabled, counts what the others do, verifies the IR
//! after each in debug builds, and shows it to whoever watches.
//!
//! A pass returns how often it fired. It may leave blocks in any order, and unreachable ones behind;
//! they are sorted here.

use super::analysis::verifier::{verify, verify_calls};
use super::containment::contain;
use super::ir::{FuncId, Function, Program};
use super::{Job, Refusal};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// These two can be disabled like passes, but are a part of the front end and of `guards`.
pub const INLINING: &str = "inlining";
pub const POINTS_TO: &str = "points-to";

/// A transformation of one function.
#[derive(Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Function) -> usize,
}

/// What compiling took, and how often each pass fired.
#[derive(Debug, Default)]
pub struct Tally {
    pub time: Duration,
    pub passes: Vec<(&'static str, usize)>,
}

impl Tally {
    pub(super) fn add(&mut self, pass: &'static str, count: usize) {
        match self.passes.iter_mut().find(|(name, _)| *name == pass) {
            Some((_, total)) => *total += count,
            None => self.passes.push((pass, count)),
        }
    }

    pub(super) fn timed<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.time += start.elapsed();
        result
    }
}

/// Is shown a function after a pass that may have changed it.
pub type Watcher<'a> = &'a (dyn Fn(&'static str, FuncId, &Function) + Sync);

#[derive(Default)]
pub struct PassManager<'a> {
    job: Option<Job<'a>>,
    watcher: Option<Watcher<'a>>,
    counts: Mutex<Tally>,
}

impl<'a> PassManager<'a> {
    pub fn new(job: &Job<'a>, watcher: Option<Watcher<'a>>) -> Self {
        Self { job: Some(*job), watcher, counts: Mutex::default() }
    }

    /// Calls `work`, and adds its time and the counts of its passes to `tally`.
    pub fn tallied<T>(
        job: &Job<'a>,
        tally: &mut Tally,
        work: impl FnOnce(&Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let passes = Self::new(job, None);
        let result = tally.timed(|| contain(|| work(&passes)));
        let counts = passes.counts.into_inner().unwrap_or_else(PoisonError::into_inner);
        counts.passes.into_iter().for_each(|(pass, count)| tally.add(pass, count));
        result
    }

    pub fn counts_steps(&self) -> bool {
        self.job.is_some_and(|job| job.counts_steps())
    }

    pub fn is_enabled(&self, pass: &str) -> bool {
        !self.job.iter().flat_map(|job| job.disabled_passes).any(|name| name == pass)
    }

    pub fn count(&self, pass: &'static str, count: usize) {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner).add(pass, count);
    }

    /// Runs a pass unless it is disabled or the job is cancelled, and returns how often it fired.
    pub fn run(&self, pass: Pass, id: FuncId, function: &mut Function) -> usize {
        if !self.is_enabled(pass.name) || self.job.is_some_and(|job| job.go_on().is_err()) {
            return 0;
        }
        let count = (pass.run)(function);
        self.count(pass.name, count);
        // Adding a preheader is no change worth showing.
        if count > 0 {
            self.finish(pass.name, id, function)
        } else {
            Self::settle(pass.name, id, function)
        }
        count
    }

    /// Does what is due after a pass over one function.
    pub fn finish(&self, pass: &'static str, id: FuncId, function: &mut Function) {
        Self::settle(pass, id, function);
        self.watcher.inspect(|watcher| watcher(pass, id, function));
    }

    fn settle(pass: &str, id: FuncId, function: &mut Function) {
        // Sorting follows the edges, so one that leads nowhere must be left to the verifier.
        let leads_nowhere =
            || function.blocks.values().flat_map(|block| block.successors()).any(|to| !function.blocks.is_valid(to));
        if !(cfg!(debug_assertions) && leads_nowhere()) {
            function.sort_blocks();
        }
        if cfg!(debug_assertions)
            && let Err(violation) = verify(function)
        {
            panic!("{}", violation.report(pass, id, function));
        }
    }

    /// Does what is due after a pass over the whole program.
    pub fn finish_all(&self, pass: &'static str, program: &mut Program) {
        program.functions.iter_mut().for_each(|(id, function)| self.finish(pass, id, function));
        for (id, function) in program.functions.iter().filter(|_| cfg!(debug_assertions)) {
            verify_calls(function, program)
                .unwrap_or_else(|violation| panic!("{}", violation.report(pass, id, function)));
        }
    }
}
