//! The options and the results of a run, as users of the library see them.

use mcjit_runtime::Fault;
use std::time::Duration;

/// What runs the code. All engines give the same output and ending.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets while another thread compiles, and starts again natively if that is done first.
    #[default]
    Auto,
    /// The reference interpreter.
    Interpreter,
    /// Native code: the optimised tier, and the baseline tier where that gives up.
    Jit,
    /// Native code of the baseline tier from the start.
    Baseline,
}

/// The kinds of native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Keeps the stack in memory, and runs any program.
    Baseline,
    /// Keeps the stack in registers, and gives up on a program that is irregular.
    Optimised,
}

/// How to run. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// `check` overrides this with the interpreter. Under a limit, native code is of the baseline tier.
    pub engine: Engine,
    /// The size of the machine's memory, from 1 to 2^30.
    pub stack_words: usize,
    /// After this many instructions, the run ends with a fault.
    pub max_steps: Option<u64>,
    /// After this long, the run ends with a fault.
    pub timeout: Option<Duration>,
    /// Whether to look for reads of unset words and for stray accesses, as `--check` does.
    pub check: bool,
    /// The JIT's passes to leave out. This is for the project's own tests, since the names may change.
    #[doc(hidden)]
    pub disabled_passes: Vec<String>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            stack_words: 1 << 24,
            max_steps: None,
            timeout: None,
            check: false,
            disabled_passes: Vec::new(),
        }
    }
}

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It reached `STOP`, with this word on top unless the stack was empty.
    Stop(Option<i32>),
    /// It did something that the machine cannot do.
    Fault(Fault),
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the program ended.
    pub ending: Ending,
    /// What [`RunOptions::check`] found, one message for each place.
    pub findings: Vec<String>,
    /// How the run went.
    pub stats: Stats,
}

/// Figures about a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The run ended in native code.
    pub native: bool,
    /// The tier of that code.
    pub tier: Option<Tier>,
    /// Why the optimised tier left the run to the baseline tier, if it did.
    pub restart: Option<String>,
    /// The same, for the command line to tie to the source.
    #[cfg(jit)]
    pub(crate) refusal: Option<crate::jit::Refusal>,
    /// The calls that the frames told at the end, if the run cannot be repeated to find them.
    #[cfg(tools)]
    pub(crate) frames: Option<Box<crate::inspect::CallChain>>,
    /// The time spent on making native code.
    pub compile_time: Duration,
    /// The time spent on running, in either engine.
    pub run_time: Duration,
    /// Why the run was left to the interpreter, if the system allows no native code or the JIT failed.
    pub replay: Option<String>,
    /// The instructions that were executed. They are counted only under [`RunOptions::max_steps`].
    pub steps: Option<u64>,
    /// How often each of the JIT's passes fired. The names may change from release to release.
    pub passes: Vec<(&'static str, usize)>,
}
