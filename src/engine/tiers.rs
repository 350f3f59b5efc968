//! Takes a run down the tiers until one finishes it: optimised code, baseline code, the interpreter.
//!
//! Optimised code keeps the stack in its own way, so the run starts again when it is entered or left.
//! The other two share a machine, and hand it to each other where it stands. The baseline tier runs any
//! program, so the interpreter finishes a long run only if the system allows no native code.

use super::race::{self, Winner};
use super::{Engine, Run, Stats, Tier};
use crate::error::Error;
use crate::jit::{self, Finished, Job, Native, Refusal, Tally};
use crate::machine::{Halt, Machine};
use mcjit_runtime::{Memory, World};

/// Runs the program with one of the engines that make native code.
pub fn run(run: &Run<'_>, world: &mut World<'_>, stats: &mut Stats) -> Result<Halt, Error> {
    let mut tiers = Tiers { run, job: run.job(), stats, tally: Tally::default() };
    let halt = tiers.start(world);
    (tiers.stats.compile_time, tiers.stats.passes) = (tiers.tally.time, tiers.tally.passes);
    halt
}

struct Tiers<'a> {
    run: &'a Run<'a>,
    job: Job<'a>,
    stats: &'a mut Stats,
    tally: Tally,
}

impl Tiers<'_> {
    fn start(&mut self, world: &mut World<'_>) -> Result<Halt, Error> {
        let Run { options, limits, .. } = *self.run;
        // A memory of an impossible size is left for the machine to report.
        if options.engine == Engine::Jit && (1..=Memory::MAX_WORDS).contains(&limits.words) {
            let native = jit::compile(&self.job, &mut self.tally);
            return self.optimised(native, world);
        }
        let mut machine = self.run.machine(world)?;
        if options.engine != Engine::Auto {
            return Ok(self.baseline(&mut machine));
        }
        match race::run(self.run, &mut machine, &mut self.tally) {
            Winner::Interpreter(halt) => {
                self.stats.take_from(&mut machine);
                Ok(halt)
            }
            Winner::Compiler(Err(refusal)) => Ok(self.fall_back(refusal, &mut machine)),
            Winner::Compiler(_) if !machine.world.can_restart() => Ok(self.baseline(&mut machine)),
            Winner::Compiler(native) => {
                drop(machine);
                self.optimised(native, world)
            }
        }
    }

    fn optimised(&mut self, native: Result<Native, Refusal>, world: &mut World<'_>) -> Result<Halt, Error> {
        match native.and_then(|native| jit::run(&self.job, native, world, &mut self.tally)) {
            Ok(Finished { halt, steps }) => {
                (self.stats.native, self.stats.tier, self.stats.steps) = (true, Some(Tier::Optimised), steps);
                Ok(halt)
            }
            Err(refusal) if !world.can_restart() => {
                world.output.flush().map_err(Error::write)?;
                Err(Error::system(format!(
                    "the run must start again, because {refusal}, but it has read more input than was kept; \
                     `--baseline` runs it without restarts"
                )))
            }
            Err(refusal) => Ok(self.fall_back(refusal, &mut self.run.machine(world)?)),
        }
    }

    /// Goes on with a run that the optimised tier has refused.
    fn fall_back(&mut self, refusal: Refusal, machine: &mut Machine<'_, '_>) -> Halt {
        if refusal.is_failure() {
            return self.interpreted(&refusal, machine);
        }
        self.stats.restart = Some(refusal.to_string());
        self.stats.refusal = Some(refusal);
        self.baseline(machine)
    }

    fn baseline(&mut self, machine: &mut Machine<'_, '_>) -> Halt {
        let halt = match jit::baseline::run(&self.job, machine, None, &mut self.tally) {
            Ok(halt) => {
                (self.stats.native, self.stats.tier) = (true, Some(Tier::Baseline));
                halt
            }
            Err(refusal) => self.interpreted(&refusal, machine),
        };
        self.stats.take_from(machine);
        halt
    }

    fn interpreted(&mut self, refusal: &Refusal, machine: &mut Machine<'_, '_>) -> Halt {
        self.stats.restart = None;
        self.stats.replay = Some(refusal.to_string());
        machine.run()
    }
}
