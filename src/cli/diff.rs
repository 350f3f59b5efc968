//! The command `diff`, and what it shares with `test`: the limits on code that is not trusted.

use super::{FAULT, Status, files, stdout};
use crate::judge::{Judgement, Submission, Verdict};
use crate::loader::{self, Naming};
use crate::text::count;
use crate::{Error, RunOptions};
use clap::{Args, ValueHint};
use std::{path::PathBuf, time::Duration};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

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
    limits: Limits,
}

#[derive(Args)]
pub struct Limits {
    /// End each run after this many instructions [default: 100 million for the source, and for the
    /// code 20 times what the source took, plus a million]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// End each run after this long [default: 10, and 60 for a compiler]
    #[arg(long, value_name = "SECONDS", value_parser = super::args::seconds)]
    pub timeout: Option<Duration>,
}

impl Limits {
    /// Judges a submission with each list of arguments.
    pub fn judge(&self, submission: &Submission, lists: &[Vec<i32>]) -> Result<Judgement, Error> {
        let timeout = Some(self.timeout.unwrap_or(DEFAULT_TIMEOUT));
        submission.judge(lists, self.max_steps, &RunOptions { timeout, ..RunOptions::default() })
    }
}

pub fn diff(flags: &Diff) -> Status {
    let (source, code) = (files::read(&flags.source)?, files::read(&flags.code)?);
    if loader::is_source(&code, None, Naming::Chosen) {
        return Err(Error::usage(format!(
            "{} is source; `mcjit diff` takes the source first, then its code",
            code.name
        )));
    }
    let submission = Submission::new(source, None, code)?;
    let lists = if flags.args.is_empty() { submission.stated_arguments()? } else { vec![flags.args.clone()] };
    let (wanted, given) = (submission.parameters(), flags.args.len());
    if given < wanted && (given > 0 || lists.is_empty()) {
        return Err(too_few(flags, wanted));
    }
    let judgement = flags.limits.judge(&submission, &lists)?;
    conclude(&submission.report(&judgement).text, judgement.verdict == Verdict::Pass)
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

/// Prints a result and returns its status. A reader that leaves early does not turn a failure into a pass.
pub fn conclude(text: &str, has_passed: bool) -> Status {
    match stdout::print(text.as_bytes()) {
        Err(error) if !error.is_broken_pipe() => Err(error),
        _ => Ok(if has_passed { 0 } else { FAULT }),
    }
}
