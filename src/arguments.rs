//! Checks the words that a user gives a program against what its `main` takes.

use crate::code::{Arity, Code, Effect};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind, Severity};
use crate::text::count;
use crate::{Error, Program, engine};
use mcjit_runtime::host::HostCall;
use std::ffi::OsString;

/// Returns the words as integers, or none of them if the code takes strings instead.
pub fn integers(Program { code, debug, .. }: &Program, words: &[OsString]) -> Result<Vec<i32>, Error> {
    let parse = |word: &OsString| {
        word.to_str().and_then(|text| text.parse().ok()).ok_or_else(|| {
            Error::usage(format!(
                "the argument `{}` is not a 32-bit integer; only a C `main` with `argc` and `argv` takes strings",
                word.display()
            ))
        })
    };
    let parsed: Result<Vec<i32>, Error> = words.iter().map(parse).collect();
    // A code file does not say what its `main` takes, but its calls of the host do.
    let reads_strings =
        code.sequence(0).any(|(_, instr)| matches!(instr.effect(), Effect::Host(op) if op.call == HostCall::Argument));
    match code.arity() {
        _ if debug.takes_strings => Ok(Vec::new()),
        Some(Arity::Main(0) | Arity::Exactly(0)) if reads_strings => Ok(Vec::new()),
        // Code that does not say what it takes may want both.
        None if reads_strings => parsed.or(Ok(Vec::new())),
        _ => parsed,
    }
}

/// Refuses a number of arguments with which the code cannot run, and returns a warning about one that is
/// too large. Given an example such as `1 2`, `help` says how to pass those that are missing.
pub fn check_count(code: &Code, given: usize, help: impl FnOnce(&str) -> String) -> Result<Diagnostics, Error> {
    match code.arity() {
        Some(Arity::Exactly(wanted)) if wanted > given as i32 => Err(too_few(wanted as usize, given, help)),
        Some(Arity::Exactly(wanted)) if wanted as usize != given => Err(engine::wrong_arguments(wanted, given)),
        Some(Arity::Main(wanted)) if given < wanted => Err(too_few(wanted, given, help)),
        Some(Arity::Main(wanted)) if given > wanted => {
            let wanted = count(wanted, "argument");
            let title =
                format!("`main` takes {wanted}, but is given {given}; it gets the last, as on the stock machine");
            Ok(Diagnostics::new(vec![*Diagnostic::new(Severity::Warning, Kind::Usage, None, title)], &[]))
        }
        _ => Ok(Diagnostics::default()),
    }
}

fn too_few(wanted: usize, given: usize, help: impl FnOnce(&str) -> String) -> Error {
    const SHOWN: usize = 8;
    let mut example: Vec<_> = (1..=wanted.min(SHOWN)).map(|number| number.to_string()).collect();
    example.extend((wanted > SHOWN).then(|| "…".to_owned()));
    engine::wrong_arguments(wanted as i32, given).help(help(&example.join(" ")))
}
