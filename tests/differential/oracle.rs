//! Decides whether the engines agree on a program.

use crate::{
    campaign::{Checked, Tally},
    dice::Dice,
};
use mcjit::{Ending, Engine, FaultKind, Outcome, Program, RunOptions};
use std::fmt;

/// The steps after which a generated program is taken to run for ever.
const STEP_BUDGET: u64 = 1_000_000;

/// A stack that only runaway recursion fills.
pub const ROOMY_STACK: usize = 1 << 14;

/// What a run depends on besides the code.
#[derive(Clone, Debug)]
pub struct Setup {
    pub args: Vec<i32>,
    pub stack_words: usize,
}

/// All that can be seen of a run.
pub struct Run {
    pub output: Vec<u8>,
    pub outcome: Outcome,
}

impl Setup {
    /// Rolls the arguments, and a stack that is sometimes no larger than `tight` words.
    pub fn roll(dice: &mut Dice, args: usize, tight: usize) -> Self {
        let stack_words = if dice.one_in(5) { 1 + dice.roll(tight) } else { ROOMY_STACK };
        Self { args: (0..args).map(|_| dice.word()).collect(), stack_words }
    }

    /// Runs the program on one engine.
    pub fn run(&self, program: &Program, engine: Engine) -> Checked<Run> {
        self.run_with(program, |options| options.engine = engine)
    }

    /// Interprets the program. Returns nothing if it runs out of steps or refuses its arguments.
    pub fn reference(&self, program: &Program, check: bool) -> Option<Run> {
        let run = self.run_with(program, |options| (options.max_steps, options.check) = (Some(STEP_BUDGET), check));
        run.ok().filter(|run| run.fault() != Some(FaultKind::StepLimit))
    }

    fn run_with(&self, program: &Program, adjust: impl FnOnce(&mut RunOptions)) -> Checked<Run> {
        let mut options = RunOptions::default();
        options.stack_words = self.stack_words;
        adjust(&mut options);
        let mut output = Vec::new();
        let outcome = program.run(&self.args, &options, &mut output).map_err(|error| error.to_string())?;
        Ok(Run { output, outcome })
    }

    /// Fails if an engine departs from the reference run. Returns the JIT's run, or nothing if the
    /// case is inconclusive.
    pub fn compare(&self, program: &Program, tally: &mut Tally) -> Checked<Option<Run>> {
        tally.count("runs");
        let Some(expected) = self.reference(program, false) else {
            tally.count("inconclusive");
            return Ok(None);
        };
        expected.same_as(&self.run(program, Engine::Interpreter)?, "the interpreter without a step limit")?;
        let jit = self.run(program, Engine::Jit)?;
        expected.same_as(&jit, "the JIT")?;

        let stats = &jit.outcome.stats;
        tally.count("compared");
        tally.count(if stats.native { "native" } else { "replayed" });
        tally.count(format!("ending: {}", jit.fault().map_or("stop", FaultKind::name)));
        if let Some(reason) = &stats.replay {
            let reason: Vec<_> =
                reason.split(' ').map(|word| if word.contains(char::is_numeric) { "N" } else { word }).collect();
            tally.count(format!("replay: {}", reason.join(" ")));
        }
        // A pass that only fired in runs that were replayed has proved nothing.
        for (pass, _) in stats.passes.iter().filter(|&&(_, changes)| stats.native && changes > 0) {
            tally.count(format!("pass: {pass}"));
        }
        Ok(Some(jit))
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.args.iter().try_for_each(|arg| write!(f, "{arg} "))?;
        write!(f, "--stack {}", self.stack_words)
    }
}

impl Run {
    pub fn fault(&self) -> Option<FaultKind> {
        match self.outcome.ending {
            Ending::Stop(_) => None,
            Ending::Fault(fault) => Some(fault.kind),
        }
    }

    /// Fails unless the other run has the same output and ending.
    pub fn same_as(&self, other: &Self, who: &str) -> Checked {
        self.same_output(other, who)?;
        let (expected, found) = (&self.outcome.ending, &other.outcome.ending);
        if expected == found { Ok(()) } else { Err(format!("{who} ends with {found:?}, not {expected:?}")) }
    }

    /// Fails unless the other run has the same output, and shows where it departs.
    pub fn same_output(&self, other: &Self, who: &str) -> Checked {
        if self.output == other.output {
            return Ok(());
        }
        let common = self.output.iter().zip(&other.output).take_while(|(a, b)| a == b).count();
        let start = common.saturating_sub(20);
        let excerpt = |run: &Self| run.output[start..run.output.len().min(common + 40)].escape_ascii().to_string();
        Err(format!("from byte {start}, {who} writes `{}`, not `{}`", excerpt(other), excerpt(self)))
    }
}
