//! mcjit's own code for a source, with its runs. Each is made once, however many submissions are held to it.

use super::DEFAULT_MAX_STEPS;
use super::run::{Conditions, Deadline, Replay, Run, memory_words};
use super::unspecified::{self, Unspecified};
use crate::Program;
use crate::code::Arity;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub struct Reference {
    pub program: Program,
    known: Mutex<FxHashMap<Vec<i32>, Arc<Known>>>,
}

/// What has been found out about the run with one list of arguments.
#[derive(Default)]
struct Known {
    run: OnceLock<Run>,
    unspecified: OnceLock<Arc<Unspecified>>,
}

impl Reference {
    pub fn new(program: Program) -> Self {
        Self { program, known: Mutex::default() }
    }

    /// Returns how many arguments `main` takes.
    pub fn parameters(&self) -> usize {
        match self.program.code.arity() {
            Some(Arity::Main(count)) => count,
            Some(Arity::Exactly(count)) => count as usize,
            None => 0,
        }
    }

    /// Tells whether the top word at `STOP` is an exit status, as in C.
    pub fn has_status(&self) -> bool {
        self.program.language.is_some_and(|language| language.is_hosted())
    }

    fn known(&self, args: &[i32]) -> Arc<Known> {
        Arc::clone(self.known.lock().unwrap_or_else(PoisonError::into_inner).entry(args.to_vec()).or_default())
    }

    /// Returns the run under the usual limits, which must be the same in each call.
    pub fn run(&self, args: &[i32], conditions: &Conditions<'_>) -> Run {
        let max_steps = conditions.max_steps.unwrap_or(DEFAULT_MAX_STEPS);
        self.known(args).run.get_or_init(|| self.run_for(args, max_steps, conditions)).clone()
    }

    /// Makes a run with another limit on the steps.
    pub fn run_for(&self, args: &[i32], max_steps: u64, conditions: &Conditions<'_>) -> Run {
        let conditions = Conditions { measures_stack: false, ..*conditions };
        Run::of(&self.program, args, memory_words(Some(&self.program)), max_steps, &conditions)
    }

    pub fn unspecified(&self, args: &[i32], deadline: Deadline) -> Arc<Unspecified> {
        let known = self.known(args);
        if let Some(found) = known.unspecified.get() {
            return Arc::clone(found);
        }
        let found = Arc::new(unspecified::find(Replay { reference: &self.program, args, deadline }));
        // A search for which one submission left too little time must not count against the others.
        if !deadline.has_passed() {
            known.unspecified.get_or_init(|| Arc::clone(&found));
        }
        found
    }
}
