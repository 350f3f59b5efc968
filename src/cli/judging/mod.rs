//! What `diff`, `test` and `grade` share: their flags, a student's programs, and the outcome for one file.

mod command;
mod compiler;
mod folder;
mod machine;
mod outcome;
mod parallel;
mod process;

pub use compiler::Compiler;
pub use folder::{Entry, code_of};
pub use machine::StudentMachine;
pub use outcome::{Outcome, one_line, printable, with_slashes};
pub use parallel::in_parallel;
pub use process::Scratch;

use super::args::Declared;
use super::{FAULT, Status, files, stdout};
use crate::code::Instructions;
use crate::judge::{Case, Conditions, OtherMachine, Submission, Task, parse_arguments};
use crate::text::Source;
use crate::{CompileOptions, Error, loader};
use clap::builder::NonEmptyStringValueParser;
use clap::{Args, ValueHint};
use command::Template;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// The flags that say how code is run.
#[derive(Args)]
pub struct Running {
    #[command(flatten)]
    pub declared: Declared,
    /// Run the code with this command, without a shell, in place of mcjit's machine. {code} and {args} come last unless it has them
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::CommandString, value_parser = Template::parse)]
    pub machine: Option<Template>,
    /// Drop from TEXT to the end of its line in what that machine prints; may be repeated
    #[arg(long, value_name = "TEXT", requires = "machine", allow_hyphen_values = true, value_parser = NonEmptyStringValueParser::new())]
    ignore: Vec<String>,
    /// End each run after this many instructions [default: 100 million for the source, and for the
    /// code 20 times what the source took, plus a million]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// End each run after this long [default: 10, and 60 for a compiler or a machine]
    #[arg(long, value_name = "SECONDS", value_parser = super::args::seconds)]
    timeout: Option<Duration>,
}

impl Running {
    /// Finds the program of `--machine`, which is to start in `folder`, or else in the current one.
    pub fn machine(&self, folder: Option<&Path>) -> Result<Option<StudentMachine<'_>>, Error> {
        let command = self.machine.as_ref().map(|template| template.locate(folder, self.timeout)).transpose()?;
        Ok(command.map(|command| StudentMachine::new(command, &self.ignore)))
    }

    pub fn conditions<'a>(&self, machine: Option<&'a StudentMachine<'_>>) -> Conditions<'a> {
        Conditions {
            max_steps: self.max_steps,
            timeout: Some(self.timeout.unwrap_or(DEFAULT_TIMEOUT)),
            machine: machine.map(|machine| machine as &dyn OtherMachine),
            ..Conditions::default()
        }
    }
}

/// The flags of the commands that judge a folder of tests.
#[derive(Args)]
pub struct Batch {
    /// Take only these groups: subfolders of the tests, or base for the files beside those
    #[arg(long, value_name = "GROUPS", value_delimiter = ',')]
    only: Vec<String>,
    /// Also run with these arguments, of which each main takes as many as it needs; may be repeated
    #[arg(long, value_name = "INTEGERS", allow_hyphen_values = true, value_parser = parse_arguments)]
    args: Vec<Arguments>,
    /// First run this command, without a shell, with each source as its last argument
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::CommandString, value_parser = Template::parse)]
    compiler: Option<Template>,
    /// Let sources include the headers in this folder, besides those among the tests; may be repeated
    #[arg(short = 'I', value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,
    /// Write the results as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub running: Running,
}

/// The value of one `--args`. Under its own name, clap does not take it for several values.
type Arguments = Vec<i32>;

/// A test that is ready to have code held to it.
pub struct Exercise {
    task: Task,
    cases: Vec<Case>,
}

impl Exercise {
    pub fn points(&self) -> u32 {
        self.task.points()
    }

    /// Tells whether a run has a `steps` or `stack` line.
    pub fn states_limits(&self) -> bool {
        self.cases.iter().any(|case| case.max_steps.is_some() || case.max_stack.is_some())
    }
}

impl Batch {
    /// Returns the tests in a folder, in the order of their names.
    pub fn entries(&self, folder: &Path) -> Result<Vec<Entry>, Error> {
        // A mistake in the flag is not to be laid at the door of each file.
        files::instructions(&self.running.declared)?;
        folder::entries(folder, &self.only, self.running.machine.is_some())
    }

    /// Finds the program of `--compiler`, which is to start in `folder`, or else in the current one.
    pub fn compiler(&self, folder: Option<&Path>) -> Result<Option<Compiler<'_>>, Error> {
        self.compiler
            .as_ref()
            .map(|template| template.locate(folder, self.running.timeout).map(Compiler::new))
            .transpose()
    }

    pub fn open(&self, entry: &Entry) -> Result<Exercise, Error> {
        // A source may be a student's, and the report would quote any file that it includes.
        let (confine_includes_to, include_folders) = (Some(entry.root.clone()), self.include_folders.clone());
        let options = CompileOptions { confine_includes_to, include_folders, ..CompileOptions::default() };
        let task = Task::new(read(&entry.path)?, options)?;
        Ok(Exercise { cases: task.cases_and(&self.args)?, task })
    }

    /// Returns the instructions of the flag, or else of the nearest `instructions.txt`. Each place is a
    /// folder, and the path within it of a file beside or above which to look.
    pub fn instructions(&self, places: &[(&Path, &Path)]) -> Result<Instructions, Error> {
        if self.running.declared.instructions.is_some() {
            return files::instructions(&self.running.declared);
        }
        let folders = places.iter().flat_map(|(top, file)| file.ancestors().skip(1).map(|folder| top.join(folder)));
        for path in folders.map(|folder| folder.join("instructions.txt")).filter(|path| path.is_file()) {
            let file = read(&path)?;
            // The text of an assignment may have that name too.
            if file.text.lines().any(|line| line.trim_start().starts_with(".instruction")) {
                return loader::read_instructions(&file);
            }
        }
        Ok(Instructions::default())
    }

    /// Judges the file `code`. A failure is reported in full only if `explains`, since that takes more runs.
    pub fn judge(
        &self,
        exercise: &Exercise,
        code: &Path,
        instructions: &Instructions,
        machine: Option<&StudentMachine<'_>>,
        explains: bool,
    ) -> Outcome {
        let judge = || {
            let (program, name) = (loader::read_code_with(read(code)?, None, instructions)?, code.to_string_lossy());
            let submission = Submission::new(&exercise.task, &program, &name);
            let conditions = Conditions { measures_stack: self.json, ..self.running.conditions(machine) };
            let judgement = submission.judge(&exercise.cases, &conditions)?;
            let report = (explains && judgement.has_failed()).then(|| submission.report(&judgement));
            let words = program.words().len();
            Ok(Outcome::judged(judgement, report, words, exercise.task.size().unwrap_or(words)))
        };
        judge().unwrap_or_else(|error: Error| error.into())
    }
}

fn read(path: &Path) -> Result<Source, Error> {
    // Reading a pipe or a device might never end.
    if path.exists() && !path.is_file() {
        return Err(Error::system(format!("{} is not a regular file", path.display())));
    }
    files::read(path)
}

/// Prints a result and returns its status. A reader that leaves early does not turn a failure into a pass.
pub fn conclude(text: &str, has_passed: bool) -> Status {
    match stdout::print(text.as_bytes()) {
        Err(error) if !error.is_broken_pipe() => Err(error),
        _ => Ok(if has_passed { 0 } else { FAULT }),
    }
}
