//! The flags of the commands. The comments on the items are the help text.

use crate::{CompileOptions, Dialect, Engine, Language, Program, RunOptions};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint, value_parser};
use mcjit_runtime::Memory;
use serde::{Deserialize, Serialize};
use std::{env, ffi::OsString, path::PathBuf, str::FromStr, time::Duration};

fn one_of<T: FromStr<Err = String> + Clone + Send + Sync + 'static>(
    names: &'static [&'static str],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds, such as 2 or 0.5")
}

fn dialects() -> impl TypedValueParser<Value = Dialect> {
    one_of(&["classic", "2026", "2002"])
}

fn stack_sizes() -> impl TypedValueParser<Value = usize> {
    clap::builder::RangedU64ValueParser::<usize>::new().range(1..=Memory::MAX_WORDS as u64)
}

/// The flag of every command that takes stack code.
#[derive(Args)]
pub struct Declared {
    /// Read the code with the instructions that this file declares
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub instructions: Option<PathBuf>,
}

#[derive(Args)]
pub struct Input {
    /// Source or stack code; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Read the file as source in this language
    #[arg(long, value_parser = one_of::<Language>(&["micro", "c"]), ignore_case = true)]
    pub lang: Option<Language>,
    /// The numbering of the code [default: as detected, or classic]
    #[arg(long, value_parser = dialects())]
    pub dialect: Option<Dialect>,
    #[command(flatten)]
    pub declared: Declared,
    /// Optimise the stack code of source
    #[arg(short = 'O')]
    pub optimise: bool,
    /// Show no warnings
    #[arg(short = 'w')]
    pub quiet: bool,
    /// Look for headers in this folder; may be repeated
    #[arg(short = 'I', value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub include_folders: Vec<PathBuf>,
    /// Define a macro, as 1 unless a value is given; may be repeated
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub definitions: Vec<String>,
    /// The size of the heap of a C program [default: 25165824 for a run without --stack, and else 8388608]
    #[arg(long, value_name = "WORDS", value_parser = value_parser!(u32).range(1..=900_000_000))]
    pub heap: Option<u32>,
}

impl Input {
    pub fn options(&self) -> CompileOptions {
        CompileOptions {
            language: self.lang,
            dialect: self.dialect.unwrap_or_default(),
            optimise: self.optimise,
            heap_words: self.heap.unwrap_or(CompileOptions::default().heap_words),
            include_folders: self.include_folders.clone(),
            definitions: self.definitions.clone(),
            ..CompileOptions::default()
        }
    }

    /// Returns the options for code that no stock machine will see. The dialect of 2002 has no `HOST`.
    pub fn hosted_options(&self) -> CompileOptions {
        CompileOptions { always_hosted: self.dialect != Some(Dialect::Y2002), ..self.options() }
    }

    /// Returns the first file, followed by `more` and the file of instructions.
    pub fn files(&self, more: &[PathBuf]) -> Vec<PathBuf> {
        [&self.file].into_iter().chain(more).chain(&self.declared.instructions).cloned().collect()
    }
}

#[derive(Args)]
pub struct MemorySize {
    /// The size of the machine's memory [default: 16777216, or more if the globals of a C program need it]
    #[arg(long, value_name = "WORDS", value_parser = stack_sizes())]
    stack: Option<usize>,
}

impl MemorySize {
    /// The heap of a run whose memory is free to grow with it. Code that is written to a file must fit the default memory.
    const ROOMY_HEAP: u32 = 3 << 23;
    /// What such a memory leaves for the frames.
    const ABOVE_GLOBALS: usize = 1 << 23;

    /// Returns the options for source that is to run in this memory.
    pub fn options(&self, input: &Input) -> CompileOptions {
        let options = input.hosted_options();
        let is_free = self.stack.is_none() && input.heap.is_none();
        CompileOptions { heap_words: if is_free { Self::ROOMY_HEAP } else { options.heap_words }, ..options }
    }

    pub fn words(&self, program: &Program) -> usize {
        let is_c = program.language == Some(Language::C);
        let needed = if is_c { program.debug.global_words() + Self::ABOVE_GLOBALS } else { 0 };
        self.stack.unwrap_or(needed.clamp(RunOptions::default().stack_words, Memory::MAX_WORDS))
    }
}

/// A program that is not to be run.
#[derive(Args)]
pub struct Sources {
    #[command(flatten)]
    pub input: Input,
    /// Further sources, whose names end in .c
    #[arg(value_name = "MORE.c", value_hint = ValueHint::FilePath)]
    pub more: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub sources: Sources,
    /// Exit with status 1 if there is any warning
    #[arg(long)]
    pub strict: bool,
    /// Write the messages to standard output as JSON
    #[arg(long)]
    pub json: bool,
}

/// A program with what it needs to run.
#[derive(Args)]
pub struct Invocation {
    #[command(flatten)]
    pub input: Input,
    /// Further sources, whose names end in .c, and the program's arguments: 32-bit integers, or strings for argv. All after -- is the program's
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    words: Vec<OsString>,
    /// How many words follow `--`. With clap's `last`, the file itself could not stand there.
    #[arg(skip = env::args_os().skip_while(|word| word != "--").skip(1).count())]
    literal_words: usize,
    /// Let the program read and write the files in this folder; may be repeated
    #[arg(long = "dir", value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,
    #[command(flatten)]
    pub memory: MemorySize,
}

impl Invocation {
    /// Returns the words after the first file: those before `--`, and those after it.
    pub fn words_around_separator(&self) -> (&[OsString], &[OsString]) {
        self.words.split_at(self.words.len().saturating_sub(self.literal_words))
    }
}

/// The flags of every command that makes native code.
#[derive(Args)]
pub struct Passes {
    /// Leave out this pass of the JIT; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    #[cfg_attr(jit, arg(value_parser = pass_name()))]
    disable_pass: Vec<String>,
}

/// Accepts the name of a pass, or one that an earlier release had, which scripts may still give.
#[cfg(jit)]
fn pass_name() -> PossibleValuesParser {
    use clap::builder::PossibleValue;
    let retired = PossibleValue::new("predictive-commoning").hide(true);
    PossibleValuesParser::new(crate::pass_names().into_iter().map(PossibleValue::new).chain([retired]))
}

impl Passes {
    pub fn options(&self) -> RunOptions {
        RunOptions { disabled_passes: self.disable_pass.clone(), ..RunOptions::default() }
    }
}

/// The engine and the limits of a run. `build` stores them in the executable.
#[derive(Args, Clone, Copy, Serialize, Deserialize)]
pub struct Execution {
    /// Run natively from the start
    #[arg(long, conflicts_with_all = ["interp", "check"])]
    pub jit: bool,
    /// Run natively in the baseline tier, which assumes nothing
    #[arg(long, conflicts_with_all = ["interp", "check"])]
    pub baseline: bool,
    /// Run in the reference interpreter
    #[arg(long)]
    pub interp: bool,
    /// End with a fault after this many instructions
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// End with a fault after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Report unset reads, stray accesses and wrong depths (interprets)
    #[arg(long)]
    pub check: bool,
}

impl Execution {
    pub fn options(self, stack_words: usize) -> RunOptions {
        let engine = match self {
            Self { baseline: true, .. } => Engine::Baseline,
            Self { jit: true, .. } => Engine::Jit,
            Self { interp: true, .. } => Engine::Interpreter,
            _ => Engine::Auto,
        };
        let Self { max_steps, timeout, check, .. } = self;
        RunOptions { engine, stack_words, max_steps, timeout, check, ..RunOptions::default() }
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub invocation: Invocation,
    #[command(flatten)]
    pub passes: Passes,
    #[command(flatten)]
    pub execution: Execution,
    /// Write the time of the run to standard error
    #[arg(long)]
    pub time: bool,
    /// Write the engine, its tier, the times and the reason for a restart to standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// One token on each line
    Tokens,
    /// The syntax tree
    Ast,
    /// The DAG of each basic block, for Graphviz
    Dag,
    /// The stack code between the lines of its source
    Listing,
    /// The JIT's IR, optimised
    Ir,
    /// The JIT's IR after each pass that changed it
    Passes,
    /// Cranelift's IR
    Clif,
    /// Machine code
    Native,
}

impl Emit {
    pub fn is_of_jit(self) -> bool {
        matches!(self, Self::Ir | Self::Passes | Self::Clif | Self::Native)
    }
}

#[derive(Args)]
pub struct Compile {
    #[command(flatten)]
    pub sources: Sources,
    /// Where to write; - for standard output [default: FILE with the ending .out]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write C as the code that `run` uses, with the instructions that a stock machine lacks
    #[arg(long)]
    pub extended: bool,
    /// Write this stage in place of the code, by default to standard output
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Emit>,
    /// Show only this function of the stage ir, passes, clif or native
    #[arg(long, value_name = "NAME", requires = "emit")]
    pub function: Option<String>,
    #[command(flatten)]
    pub passes: Passes,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub sources: Sources,
    /// Where to write; Windows adds .exe [default: FILE without its ending]
    #[arg(short, long, value_name = "PROGRAM")]
    pub output: Option<PathBuf>,
    /// Let the program read and write the files in this folder, taken from where it is started; may be repeated
    #[arg(long = "dir", value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,
    #[command(flatten)]
    pub memory: MemorySize,
    #[command(flatten)]
    pub execution: Execution,
}

#[derive(Args)]
pub struct Asm {
    /// Stack code in any notation; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Where to write; - for standard output [default: FILE with the ending .out]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The numbering to write [default: that of FILE]
    #[arg(long, value_parser = dialects())]
    pub dialect: Option<Dialect>,
    #[command(flatten)]
    pub declared: Declared,
    /// Show no warnings
    #[arg(short = 'w')]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub invocation: Invocation,
    /// Show nothing before this step, counted from 0
    #[arg(long, value_name = "STEP", default_value_t = 0)]
    pub from: u64,
    /// End with a fault after showing this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Separate the frames, and label return addresses, saved bps and variables
    #[arg(long)]
    pub frames: bool,
}

#[derive(Args)]
pub struct Profile {
    #[command(flatten)]
    pub invocation: Invocation,
    /// End with a fault after this many instructions
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
}

#[derive(Args)]
pub struct View {
    #[command(flatten)]
    pub invocation: Invocation,
    #[command(flatten)]
    pub passes: Passes,
    /// Where to write; - for standard output [default: FILE with the ending .html]
    #[arg(short, long, value_name = "PAGE")]
    pub output: Option<PathBuf>,
    /// Show your compiler's code beside this source, and open the page where the code goes wrong
    #[arg(long, value_name = "SOURCE", value_hint = ValueHint::FilePath)]
    pub source: Option<PathBuf>,
    /// Record from this step on, counted from 0; `end` records the last steps of the run
    #[arg(long, value_name = "STEP", default_value = "0", value_parser = start)]
    pub from: Start,
    /// Record around the first step that reaches this line, which may be written FILE:LINE
    #[arg(long, value_name = "LINE")]
    pub until: Option<String>,
    /// Record at most this many steps
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = value_parser!(u64).range(1..))]
    pub max_steps: u64,
}

#[derive(Clone, Copy)]
pub enum Start {
    Step(u64),
    End,
}

/// Takes the commas with which the page prints a step.
fn start(text: &str) -> Result<Start, &'static str> {
    if text == "end" {
        return Ok(Start::End);
    }
    let is_grouped = !text.starts_with(',') && text.split(',').skip(1).all(|group| group.len() == 3);
    let step = text.replace(',', "").parse().ok().filter(|_| is_grouped);
    step.map(Start::Step).ok_or("expected the number of a step, such as 1500 or 1,500, or `end`")
}
