//! Takes a run down the tiers until one finishes it: optimised code, baseline code, the interpreter.
//!
//! Each starts from the beginning. The output drops what an earlier one has written, and answers the
//! host calls that an earlier one has made. The baseline tier runs any program, so the interpreter is
//! reached only if the system allows no native code.

use super::race::{Compiled, HeadStart, Race};
use super::{Engine, Run, RunOptions, Tier, interpret};
use crate::code::Code;
use crate::interp::Halt;
use crate::jit::{self, Job, Refusal, Tally};
use crate::{Error, compiler};

pub fn job<'a>(code: &'a Code, args: &'a [i32], options: &'a RunOptions) -> Job<'a> {
    Job {
        code,
        args,
        knows_args: true,
        words: options.stack_words,
        disabled_passes: &options.disabled_passes,
        routines: compiler::routines::all,
        cancel: None,
    }
}

impl Run<'_, '_> {
    /// Runs the program with one of the engines that make native code.
    pub(super) fn natively(&mut self) -> Result<Halt, Error> {
        let options = self.options;
        match options.engine {
            // Optimised code has no counter of steps, and so no place to look at the clock either.
            Engine::Auto if self.limits.is_set() => match self.observed(&mut HeadStart::default())? {
                Halt::Interrupted => self.baseline(Tally::default()),
                halt => Ok(halt),
            },
            Engine::Auto => {
                let mut race = Race::new(&self.program.code, self.args, options);
                match interpret(&self.program.code, self.args, options.stack_words, self.output, &mut race)? {
                    Halt::Interrupted => self.optimised(race.finish()),
                    halt => Ok(halt),
                }
            }
            Engine::Jit if !self.limits.is_set() => self.optimised(None),
            _ => self.baseline(Tally::default()),
        }
    }

    fn optimised(&mut self, compiled: Option<Compiled>) -> Result<Halt, Error> {
        let job = job(&self.program.code, self.args, self.options);
        let (native, mut tally) = compiled.unwrap_or_else(|| {
            let mut tally = Tally::default();
            (jit::compile(&job, &mut tally), tally)
        });
        match native.and_then(|native| jit::run(&job, native, self.output, &mut tally)) {
            Err(refusal) if !refusal.is_failure() => {
                (self.stats.restart, self.stats.refusal) = (Some(refusal.to_string()), Some(refusal));
                self.baseline(tally)
            }
            result => self.conclude(result, Tier::Optimised, tally),
        }
    }

    fn baseline(&mut self, mut tally: Tally) -> Result<Halt, Error> {
        self.limits.restart();
        let job = job(&self.program.code, self.args, self.options);
        let result = jit::baseline::run(&job, &mut self.limits, None, self.output, &mut tally);
        self.conclude(result, Tier::Baseline, tally)
    }

    fn conclude(&mut self, result: Result<Halt, Refusal>, tier: Tier, tally: Tally) -> Result<Halt, Error> {
        let stats = &mut self.stats;
        (stats.compile_time, stats.passes) = (tally.time, tally.passes);
        (stats.native, stats.tier) = (result.is_ok(), result.is_ok().then_some(tier));
        result.or_else(|refusal| {
            (self.stats.restart, self.stats.replay) = (None, Some(refusal.to_string()));
            self.interpreted()
        })
    }
}
