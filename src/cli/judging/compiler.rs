//! `--compiler`: runs the student's compiler on a source.
//!
//! The compiler either writes `NAME.out` or prints the code. Code that was there before is never
//! taken for its work.

use super::command::{Command, Placeholder};
use super::folder::code_of;
use super::outcome::Outcome;
use super::process::{Exit, MAX_WRITTEN_BYTES, Stream};
use crate::cli::files;
use crate::code::{Instr, Instructions};
use crate::text::decode;
use crate::{Error, loader};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// This much of a failing compiler's messages is shown.
const SHOWN_BYTES: u64 = 2000;

/// It compiles one source at a time, since it may well use the same scratch file in every run.
pub struct Compiler<'a>(Mutex<Command<'a>>);

impl<'a> Compiler<'a> {
    pub(super) fn new(command: Command<'a>) -> Self {
        Self(Mutex::new(command))
    }

    /// Returns the outcome for a source that gets no code. An error means that no source can get any.
    pub fn compile(&self, source: &Path, instructions: &Instructions) -> Result<Option<Outcome>, Error> {
        let (command, code) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), code_of(source));
        // Writing through a link would change a file that may lie anywhere.
        if let Some(kind) = code.symlink_metadata().ok().map(|file| file.file_type()).filter(|kind| !kind.is_file()) {
            let what = if kind.is_symlink() { "a symbolic link" } else { "not a regular file" };
            let summary = format!("{} is {what}, so the compiler was not run", code.display());
            return Ok(Some(Outcome::unreadable(summary, "")));
        }
        // The compiler may choose either spelling of the ending.
        let stamp = || code_of(source).metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
        let before = stamp();
        let placeholders = [Placeholder::path("{source}", source, true), Placeholder::path("{code}", &code, false)];
        let finished = command.run(&placeholders, Some(&code))?;
        let failure = match finished.exit {
            Exit::TimeLimit(timeout) => format!("did not end within {timeout:?}"),
            Exit::OutputLimit => format!("wrote more than {} MiB", MAX_WRITTEN_BYTES >> 20),
            Exit::Status(status) if !status.success() => format!("failed ({status})"),
            Exit::Status(_) if stamp() != before => return Ok(None),
            Exit::Status(_) => {
                let printed = text_of(&finished.stdout, MAX_WRITTEN_BYTES)?;
                // A mere message must not replace the code that is there.
                if is_code(&printed, instructions) {
                    return Ok(files::write(&code, &printed, &[source.to_owned()], &[]).err().map(Outcome::from));
                }
                format!("neither wrote {} nor printed code", code.display())
            }
        };
        let messages = text_of(&finished.stderr, SHOWN_BYTES)? + &text_of(&finished.stdout, SHOWN_BYTES)?;
        Ok(Some(Outcome::unreadable(format!("the compiler {failure}"), &messages)))
    }
}

/// Tells code from a message, even one like `42` that reads as code: a translation calls `main` or stops.
fn is_code(text: &str, instructions: &Instructions) -> bool {
    let source = loader::decode("", text.as_bytes());
    source.and_then(|source| loader::read_code_with(source, None, instructions)).is_ok_and(|program| {
        let mut instrs = program.code.sequence(program.code.start());
        program.words().len() > 1 && instrs.any(|(_, instr)| matches!(instr, Instr::Call(..) | Instr::Stop))
    })
}

fn text_of(stream: &Stream, limit: u64) -> Result<String, Error> {
    let bytes = stream.start(limit);
    Ok(decode(&bytes.map_err(|error| Error::system(format!("cannot read what the compiler printed: {error}")))?))
}
