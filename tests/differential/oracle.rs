//! Decides whether the engines agree on a program.

use crate::{
    campaign::{self, Checked, Tally},
    dice::Dice,
};
use mcjit::{Ending, Engine, Environment, FaultKind, Outcome, Program, RunOptions, Tier};
use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::{Config, RngSeed, TestRunner},
};
use std::{fmt, io::Read};

/// The steps after which a generated program is taken to run for ever.
const STEP_BUDGET: u64 = 1_000_000;

/// A stack that only runaway recursion fills.
pub const ROOMY_STACK: usize = 1 << 14;

/// The standard input of every run. No read gets more than one piece, as from a pipe.
pub const INPUT: [&str; 3] = ["one,", "2,", "and-the-third-piece-is-longer-than-any-buffer"];

/// The one string that every run has in `argv`.
const NAME: &str = "case.out";

/// What a run depends on besides the code.
#[derive(Clone, Debug)]
pub struct Setup {
    pub args: Vec<i32>,
    pub stack_words: usize,
    /// The JIT runs once with all its passes, and once without these.
    disabled_passes: Vec<String>,
}

/// All that can be seen of a run.
pub struct Run {
    pub output: Vec<u8>,
    errors: Vec<u8>,
    /// How many bytes of [`INPUT`] were taken.
    bytes_read: usize,
    pub outcome: Outcome,
}

impl Setup {
    /// Rolls the arguments, and a stack that is sometimes no larger than `tight` words.
    pub fn roll(dice: &mut Dice, args: usize, tight: usize) -> Self {
        let stack_words = if dice.one_in(5) { 1 + dice.roll(tight) } else { ROOMY_STACK };
        Self { args: (0..args).map(|_| dice.word()).collect(), stack_words, disabled_passes: roll_passes(dice) }
    }

    /// Makes the setup for a program that is not generated. Its number and the seed choose the passes.
    pub fn fixed(number: usize, args: Vec<i32>, stack_words: usize) -> Self {
        let rng_seed = RngSeed::Fixed((u64::from(campaign::seed()) << 32) + number as u64);
        let mut runner = TestRunner::new(Config { rng_seed, failure_persistence: None, ..Config::default() });
        let mut dice = Dice::scripts(1..=1, 1).new_tree(&mut runner).expect("no script is rejected").current();
        Self { args, stack_words, disabled_passes: roll_passes(&mut dice) }
    }

    /// Runs the program on one engine.
    pub fn run(&self, program: &Program, engine: Engine) -> Checked<Run> {
        self.run_with(program, |options| options.engine = engine)
    }

    /// Runs the program on the JIT without the disabled passes, and fails if one of them fires.
    pub fn run_with_passes_off(&self, program: &Program) -> Checked<Run> {
        let run = self.run_with(program, |options| {
            (options.engine, options.disabled_passes) = (Engine::Jit, self.disabled_passes.clone());
            // This limit is never reached, but the code polls for it.
            options.timeout =
                self.disabled_passes.len().is_multiple_of(2).then_some(std::time::Duration::from_secs(100_000));
        })?;
        let is_disabled = |pass: &str| self.disabled_passes.iter().any(|name| name == pass);
        match run.outcome.stats.passes.iter().find(|(pass, changes)| *changes > 0 && is_disabled(pass)) {
            Some((pass, _)) => Err(format!("{pass} fires although it is disabled")),
            None => Ok(run),
        }
    }

    /// Interprets the program. Returns nothing if it runs out of steps or refuses its arguments.
    pub fn reference(&self, program: &Program, check: bool) -> Checked<Option<Run>> {
        let run = self.interpret(program, STEP_BUDGET, check)?;
        Ok(run.filter(|run| run.fault() != Some(FaultKind::StepLimit)))
    }

    /// Returns nothing if the program refuses its arguments, and fails on any other error.
    fn interpret(&self, program: &Program, steps: u64, check: bool) -> Checked<Option<Run>> {
        let run = self.run_with(program, |options| {
            (options.engine, options.max_steps, options.check) = (Engine::Interpreter, Some(steps), check)
        });
        match run {
            Err(error) if self.is_refusal_of_arguments(&error) => Ok(None),
            run => run.map(Some),
        }
    }

    fn is_refusal_of_arguments(&self, error: &str) -> bool {
        error.starts_with("error: `main` takes ") && error.ends_with(&format!(", but is given {}", self.args.len()))
    }

    fn run_with(&self, program: &Program, adjust: impl FnOnce(&mut RunOptions)) -> Checked<Run> {
        let mut options = RunOptions::default();
        options.stack_words = self.stack_words;
        adjust(&mut options);
        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let [first, second, third] = INPUT.map(str::as_bytes);
        let mut input = first.chain(second).chain(third);
        let mut environment = Environment::default();
        environment.input = Some(&mut input);
        environment.errors = Some(&mut errors);
        environment.arguments = vec![NAME.into()];
        let outcome =
            program.run_in(environment, &self.args, &options, &mut output).map_err(|error| error.to_string())?;
        let bytes_read = INPUT.concat().len() - input.read_to_end(&mut Vec::new()).expect("bytes can be read");
        if let Some(reason) = &outcome.stats.replay {
            return Err(format!("the run ends in the interpreter, because {reason}"));
        }
        Ok(Run { output, errors, bytes_read, outcome })
    }

    /// Fails unless native code under a step limit ends as the interpreter does, after as many steps.
    fn compare_under_limit(&self, program: &Program, steps: u64, tally: &mut Tally) -> Checked {
        let limited =
            |engine| self.run_with(program, |options| (options.engine, options.max_steps) = (engine, Some(steps)));
        let reference = self.interpret(program, steps, false)?;
        for engine in [Engine::Jit, Engine::Baseline, Engine::Auto] {
            let who = format!("{engine:?} with `--max-steps {steps}`");
            let (expected, found) = match (&reference, limited(engine)) {
                (None, Err(error)) if self.is_refusal_of_arguments(&error) => continue,
                (None, found) => return Err(format!("{who} does not refuse the arguments: {:?}", found.err())),
                (Some(expected), found) => (expected, found?),
            };
            expected.same_as(&found, &who)?;
            let (wanted, counted) = (expected.outcome.stats.steps, found.outcome.stats.steps);
            if wanted != counted {
                return Err(format!("{who} counts {counted:?} steps, not {wanted:?}"));
            }
            if engine == Engine::Jit && found.outcome.stats.tier == Some(Tier::Optimised) {
                tally.count("optimised under a step limit");
            }
        }
        tally.count(if reference.is_some() { "compared under a step limit" } else { "arguments refused" });
        Ok(())
    }

    /// Fails if an engine departs from the reference run. Returns the JIT's run with all passes, or
    /// nothing if the case is inconclusive.
    pub fn compare(&self, program: &Program, tally: &mut Tally) -> Checked<Option<Run>> {
        tally.count("runs");
        let Some(expected) = self.reference(program, false)? else {
            self.compare_under_limit(program, STEP_BUDGET + STEP_BUDGET / 10, tally)?;
            tally.count("inconclusive");
            return Ok(None);
        };
        expected.same_as(&self.run(program, Engine::Interpreter)?, "the interpreter without a step limit")?;
        expected.same_as(&self.run(program, Engine::Baseline)?, "the baseline tier")?;
        expected.same_as(&self.run(program, Engine::Auto)?, "the default engine")?;
        // Just enough steps, and then one too few or somewhere on the way.
        let steps = expected.outcome.stats.steps.ok_or("the steps are not counted")?;
        self.compare_under_limit(program, steps, tally)?;
        if steps % 2 == 0 {
            self.compare_under_limit(
                program,
                if steps % 4 == 0 { steps.saturating_sub(1) } else { steps * 5 / 8 },
                tally,
            )?;
        }
        let jit = self.run(program, Engine::Jit)?;
        expected.same_as(&jit, "the JIT without `--disable-pass`")?;
        let partial = self.run_with_passes_off(program)?;
        expected.same_as(&partial, "the JIT with `--disable-pass`")?;
        if partial.outcome.stats.tier == Some(Tier::Optimised) {
            tally.count("optimised with passes off");
        }

        let stats = &jit.outcome.stats;
        tally.count("compared");
        let is_optimised = stats.tier == Some(Tier::Optimised);
        tally.count(if is_optimised { "optimised" } else { "baseline" });
        if jit.bytes_read > 0 {
            tally.count(if is_optimised { "optimised with input" } else { "baseline with input" });
        }
        tally.count(format!("ending: {}", jit.fault().map_or("stop", FaultKind::name)));
        if let Some(reason) = &stats.restart {
            let reason: Vec<_> =
                reason.split(' ').map(|word| if word.contains(char::is_numeric) { "N" } else { word }).collect();
            tally.count(format!("restart: {}", reason.join(" ")));
        }
        // A pass that only fired in runs that ended in the baseline tier has proved nothing.
        for (pass, _) in stats.passes.iter().filter(|&&(_, changes)| is_optimised && changes > 0) {
            tally.count(format!("pass: {pass}"));
        }
        Ok(Some(jit))
    }
}

/// Rolls at least one pass: sometimes few, so that the rest still find work, and sometimes half of all.
fn roll_passes(dice: &mut Dice) -> Vec<String> {
    let (names, sides) = (mcjit::pass_names(), dice.pick(&[16, 4, 2]));
    let surely = dice.pick(&names);
    names.into_iter().filter(|&name| dice.one_in(sides) || name == surely).map(str::to_owned).collect()
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.args.iter().try_for_each(|arg| write!(f, "{arg} "))?;
        write!(f, "--stack {}", self.stack_words)?;
        self.disabled_passes.iter().try_for_each(|pass| write!(f, " --disable-pass {pass}"))
    }
}

impl Run {
    pub fn fault(&self) -> Option<FaultKind> {
        match self.outcome.ending {
            Ending::Stop(_) => None,
            Ending::Fault(fault) => Some(fault.kind),
        }
    }

    /// Fails unless the other run has the same output and ending, and has used its other streams alike.
    pub fn same_as(&self, other: &Self, who: &str) -> Checked {
        self.same_output(other, who)?;
        if (self.bytes_read, &self.errors) != (other.bytes_read, &other.errors) {
            let [expected, found] = [self, other]
                .map(|run| format!("reads {} bytes and reports `{}`", run.bytes_read, run.errors.escape_ascii()));
            return Err(format!("{who} {found}, but the reference {expected}"));
        }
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
