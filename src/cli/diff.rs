//! The command `diff`: judges the code of one source.

use super::judging::{Running, conclude, printable};
use super::{Status, files};
use crate::judge::{Submission, Task};
use crate::loader::{self, Naming};
use crate::text::count;
use crate::{CompileOptions, Error};
use clap::{Args, ValueHint};
use std::path::PathBuf;

#[derive(Args)]
pub struct Diff {
    /// The source
    #[arg(value_hint = ValueHint::FilePath)]
    source: PathBuf,
    /// What your compiler made of it, in any notation; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    code: PathBuf,
    /// The arguments of main [default: those of each `// args:` line in the source]
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    args: Vec<i32>,
    #[command(flatten)]
    running: Running,
}

pub fn diff(flags: &Diff) -> Status {
    let (source, code) = (files::read(&flags.source)?, files::read(&flags.code)?);
    if loader::is_source(&code, None, Naming::Chosen) {
        return Err(Error::usage(format!(
            "{} is source; `mcjit diff` takes the source first, then its code",
            code.name
        )));
    }
    let code_name = code.name.clone();
    let code = loader::read_code_with(code, None, &files::instructions(&flags.running.declared)?)?;
    let task = Task::new(source, CompileOptions::default())?;
    let (wanted, given) = (task.parameters().unwrap_or(0), flags.args.len());
    if given < wanted && (given > 0 || !task.states_a_run()) {
        return Err(too_few(flags, wanted));
    }
    let (cases, machine) = (task.cases_with(&flags.args)?, flags.running.machine(None)?);
    let submission = Submission::new(&task, &code, &code_name);
    let judgement = submission.judge(&cases, &flags.running.conditions(machine.as_ref()))?;
    conclude(&printable(&submission.report(&judgement).text), !judgement.has_failed())
}

/// Says that arguments are missing, and shows both ways to pass them.
fn too_few(flags: &Diff, wanted: usize) -> Error {
    const SHOWN: usize = 8;
    let example = " 5".repeat(wanted.min(SHOWN)) + if wanted > SHOWN { " …" } else { "" };
    let (source, code) = (flags.source.display(), flags.code.display());
    let title = format!("`main` of {source} takes {}, but is given {}", count(wanted, "argument"), flags.args.len());
    Error::usage(title).help(format!(
        "arguments follow the files, as in `mcjit diff {source} {code}{example}`, \
         or stand in a line like `// args:{example}` in the source"
    ))
}
