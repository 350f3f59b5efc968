//! The command `test`: judges each source in a folder against the code that lies beside it.
//!
//! Whatever one file holds, the others still get their verdicts, in the order of their names.

mod compiler;
mod init;
mod summary;

use super::diff::{Limits, conclude};
use super::{Status, files, say};
use crate::judge::{Judgement, Submission, parse_arguments};
use crate::text::count;
use crate::{Error, loader};
use clap::{Args, ValueHint};
use compiler::Compiler;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{sync::OnceLock, thread};
use walkdir::WalkDir;

const LINKED_FOLDER: &str = "it is a symbolic link to a folder";

#[derive(Args)]
pub struct Test {
    /// Holds each NAME.c with its NAME.out, in subfolders too
    #[arg(value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Write a suite of programs to FOLDER instead, overwriting nothing
    #[arg(long, conflicts_with_all = ["args", "compiler", "json"])]
    init: bool,
    /// Also run with these arguments, of which each main takes as many as it needs; may be repeated
    #[arg(long, value_name = "INTEGERS", allow_hyphen_values = true, value_parser = |text: &str| parse_arguments(text).map(Arguments))]
    args: Vec<Arguments>,
    /// First run this command, without a shell, with each source as its last argument
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandString)]
    compiler: Option<String>,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone)]
struct Arguments(Vec<i32>);

enum Outcome {
    /// There is nothing to judge, for this reason.
    Skipped(&'static str),
    Unreadable(Reason),
    /// The size is the submission's, which is not kept since a folder may hold thousands.
    Judged(Judgement, usize),
}

/// Why a source has no code that could be judged.
struct Reason {
    summary: String,
    report: String,
}

impl From<Error> for Reason {
    fn from(error: Error) -> Self {
        Self { summary: error.first().title.clone(), report: error.to_string() }
    }
}

pub fn test(flags: &Test) -> Status {
    if flags.init {
        return init::init(&flags.folder);
    }
    let sources = sources(&flags.folder)?;
    // A link could lead in a circle, or make `--compiler` write outside the folder.
    let skip_link =
        |path: &PathBuf| if path.is_dir() { Outcome::Skipped(LINKED_FOLDER).into() } else { OnceLock::new() };
    let outcomes: Vec<OnceLock<Outcome>> = sources.iter().map(skip_link).collect();
    if let Some(command) = &flags.compiler {
        let compiler = Compiler::new(command, flags.limits.timeout)?;
        // One at a time, since a compiler may well use the same scratch file in every run.
        let progress = Progress::new("compiled", sources.len());
        for (source, outcome) in sources.iter().zip(&outcomes) {
            if outcome.get().is_none()
                && let Err(reason) = compiler.compile(source)?
            {
                outcome.get_or_init(|| Outcome::Unreadable(reason));
            }
            progress.advance();
        }
    }
    in_parallel(sources.len(), |index| _ = outcomes[index].get_or_init(|| judge(&sources[index], flags)));
    let outcomes: Vec<_> = sources.into_iter().zip(outcomes.into_iter().filter_map(OnceLock::into_inner)).collect();
    if outcomes.iter().all(|(_, outcome)| matches!(outcome, Outcome::Skipped(_))) {
        let folder = flags.folder.display();
        let link = outcomes.iter().find(|(_, outcome)| matches!(outcome, Outcome::Skipped(LINKED_FOLDER)));
        return Err(Error::system(match link.or(outcomes.first()) {
            Some((path, Outcome::Skipped(LINKED_FOLDER))) => {
                format!("nothing to test in {folder}; {} is skipped, since {LINKED_FOLDER}", path.display())
            }
            None => format!("nothing to test: {folder} holds no NAME.c; `mcjit test --init {folder}` writes a suite"),
            Some(_) => {
                format!("nothing to test: no NAME.c in {folder} has a NAME.out; compile them, or use `--compiler`")
            }
        }));
    }
    let summary = summary::Summary::new(&outcomes);
    conclude(&if flags.json { summary.json() } else { summary.text() }, summary.has_passed())
}

/// Returns the sources in a folder and its subfolders, with a folder's own files first.
/// A symbolic link to a folder is returned among them, and is not followed.
fn sources(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let order = |entry: &walkdir::DirEntry| (entry.file_type().is_dir(), entry.file_name().to_owned());
    let mut sources = Vec::new();
    for entry in WalkDir::new(folder).sort_by_key(order) {
        let entry = entry.map_err(|error| {
            let reason = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Error::system(format!("cannot read {}: {reason}", error.path().unwrap_or(folder).display()))
        })?;
        // macOS keeps the attributes of `NAME` in `._NAME` on foreign disks and in archives.
        let is_metadata = entry.file_name().as_encoded_bytes().starts_with(b"._");
        let is_listed = match entry.path().is_dir() {
            true => entry.depth() > 0 && entry.path_is_symlink(),
            false => loader::has_source_name(entry.path()) && !is_metadata,
        };
        if is_listed {
            sources.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
        }
    }
    Ok(sources)
}

/// Returns `NAME.out`, unless only `NAME.OUT` exists.
fn code_of(source: &Path) -> PathBuf {
    let [lower, upper] = ["out", "OUT"].map(|ending| source.with_extension(ending));
    if lower.symlink_metadata().is_err() && upper.symlink_metadata().is_ok() { upper } else { lower }
}

fn open(source: &Path) -> Result<Submission, Error> {
    // Reading a pipe or a device might never end.
    let read = |path: &Path| match path.exists() && !path.is_file() {
        true => Err(Error::system(format!("{} is not a regular file", path.display()))),
        false => files::read(path),
    };
    Submission::new(read(source)?, None, read(&code_of(source))?)
}

fn judge(source: &Path, flags: &Test) -> Outcome {
    if code_of(source).symlink_metadata().is_err() {
        return Outcome::Skipped("it has no code beside it");
    }
    let judged = open(source).and_then(|submission| {
        let (mut lists, wanted) = (submission.stated_arguments()?, submission.parameters());
        for Arguments(given) in &flags.args {
            let args = given.get(..wanted).ok_or_else(|| {
                Error::usage(format!("`main` takes {}, but `--args` gives {}", count(wanted, "argument"), given.len()))
            })?;
            if !lists.iter().any(|list| list == args) {
                lists.push(args.to_vec());
            }
        }
        Ok(Outcome::Judged(flags.limits.judge(&submission, &lists)?, submission.size()))
    });
    judged.unwrap_or_else(|error| Outcome::Unreadable(error.into()))
}

/// Calls `work` with each number below `count`, on every core.
fn in_parallel(count: usize, work: impl Fn(usize) + Sync) {
    let (next, progress) = (AtomicUsize::new(0), Progress::new("tested", count));
    let drain = || {
        for index in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < count)
        {
            work(index);
            progress.advance();
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(count) {
            // A thread that cannot be started leaves its share to the others.
            let _ = thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
}

/// A line on the terminal that counts the files, and is wiped at the end.
struct Progress {
    verb: &'static str,
    done: AtomicUsize,
    total: usize,
    is_shown: bool,
}

impl Progress {
    fn new(verb: &'static str, total: usize) -> Self {
        Self { verb, done: AtomicUsize::new(0), total, is_shown: io::stderr().is_terminal() }
    }

    fn line(&self, done: usize) -> String {
        format!("{} {done} of {}", self.verb, self.total)
    }

    fn advance(&self) {
        if self.is_shown {
            say(&format!("\r{}", self.line(self.done.fetch_add(1, Ordering::Relaxed) + 1)));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            say(&format!("\r{}\r", " ".repeat(self.line(self.total).len())));
        }
    }
}
