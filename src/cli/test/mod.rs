//! The command `test`: judges each source in a folder against the code that lies beside it.
//!
//! Whatever one file holds, the others still get their verdicts, in the order of their names.

mod init;
mod summary;

use super::Status;
use super::judging::{Batch, Entry, Outcome, code_of, conclude, in_parallel};
use crate::Error;
use clap::{Args, ValueHint};
use std::path::{Path, PathBuf};

const NO_CODE: &str = "it has no code beside it";

#[derive(Args)]
pub struct Test {
    /// Holds each NAME.c with its NAME.out, in subfolders too
    #[arg(value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Write a suite of programs to FOLDER instead, overwriting nothing
    #[arg(long, conflicts_with_all = ["args", "compiler", "json", "machine", "only"])]
    init: bool,
    #[command(flatten)]
    batch: Batch,
}

pub fn test(Test { folder, init, batch }: &Test) -> Status {
    if *init {
        return init::init(folder);
    }
    let entries = batch.entries(folder)?;
    let (compiler, machine) = (batch.compiler(None)?, batch.running.machine(None)?);
    let judge = |entry: &Entry| {
        if let Some(reason) = entry.skipped {
            return Ok(Outcome::skipped(reason));
        }
        let instructions = match batch.instructions(&[(folder, &entry.relative)]) {
            Ok(instructions) => instructions,
            Err(error) => return Ok(error.into()),
        };
        if let Some(compiler) = compiler.as_ref().filter(|_| !entry.is_listing())
            && let Some(failure) = compiler.compile(&entry.path, &instructions)?
        {
            return Ok(failure);
        }
        let code = code_for(entry);
        if code.symlink_metadata().is_err() {
            return Ok(Outcome::skipped(NO_CODE));
        }
        let judged =
            batch.open(entry).map(|exercise| batch.judge(&exercise, &code, &instructions, machine.as_ref(), true));
        Ok(judged.unwrap_or_else(Outcome::from))
    };
    let outcomes = in_parallel("tested", entries.len(), |index| judge(&entries[index]));
    let outcomes: Vec<_> = entries.into_iter().zip(outcomes.into_iter().collect::<Result<Vec<_>, Error>>()?).collect();
    if outcomes.iter().all(|(_, outcome)| outcome.verdict.is_none()) {
        return Err(nothing_to_test(folder, &outcomes));
    }
    let summary = summary::Summary::new(&outcomes);
    conclude(&if batch.json { summary.json() } else { summary.text() }, summary.has_passed())
}

fn code_for(entry: &Entry) -> PathBuf {
    if entry.is_listing() { entry.path.clone() } else { code_of(&entry.path) }
}

fn nothing_to_test(folder: &Path, skipped: &[(Entry, Outcome)]) -> Error {
    let folder = folder.display();
    let link = skipped.iter().find(|(entry, _)| entry.skipped == Some(Entry::LINKED_FOLDER));
    Error::system(match link.or(skipped.first()) {
        None => format!("nothing to test: {folder} holds no NAME.c; `mcjit test --init {folder}` writes a suite"),
        Some((Entry { path, skipped: Some(reason), .. }, _)) => {
            format!("nothing to test in {folder}; {} is skipped, since {reason}", path.display())
        }
        Some(_) => format!("nothing to test: no NAME.c in {folder} has a NAME.out; compile them, or use `--compiler`"),
    })
}
