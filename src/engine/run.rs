//! One run of a program, and its choice between the interpreter and native code.

use super::{Engine, RunOptions, Stats, interpret};
use crate::interp::{Halt, Observer};
use crate::limits::Limits;
use crate::{Error, Program};
use mcjit_runtime::{Memory, Output};

pub struct Run<'a, 'sink> {
    pub program: &'a Program,
    pub args: &'a [i32],
    pub options: &'a RunOptions,
    pub output: &'a mut Output<'sink>,
    pub limits: Limits,
    pub stats: Stats,
}

impl Run<'_, '_> {
    pub fn execute(&mut self) -> Result<Halt, Error> {
        // The interpreter is the one to report a memory of an impossible size.
        let has_memory = (1..=Memory::MAX_WORDS).contains(&self.options.stack_words);
        if self.options.engine == Engine::Interpreter || !has_memory { self.interpreted() } else { self.natively() }
    }

    /// Stands in for `tiers.rs`. Only who has asked for native code is told that there is none.
    #[cfg(not(jit))]
    fn natively(&mut self) -> Result<Halt, Error> {
        self.stats.replay = (self.options.engine != Engine::Auto).then(|| super::NO_JIT.to_owned());
        self.interpreted()
    }

    pub fn interpreted(&mut self) -> Result<Halt, Error> {
        if self.limits.is_set() {
            return self.observed(&mut ());
        }
        interpret(&self.program.code, self.args, self.options.stack_words, self.output, &mut ())
    }

    /// Interprets under the limits and an observer.
    pub fn observed(&mut self, observer: &mut impl Observer) -> Result<Halt, Error> {
        self.limits.restart();
        let observers = &mut (&mut self.limits, observer);
        interpret(&self.program.code, self.args, self.options.stack_words, self.output, observers)
    }
}
