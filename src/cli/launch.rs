//! Turns the words of a command that runs a program into that program, its arguments and its host.
//!
//! After the first file, a word is a further source if it ends in `.c` and stands before any `--`.
//! All other words are the program's. The host offers them as strings, and they are also pushed on
//! the stack as integers, unless the code asks only for strings.

use super::args::{Input, Invocation};
use super::{files, say};
use crate::code::{Arity, Code, Instr};
use crate::text::count;
use crate::{Error, Program, engine};
use mcjit_runtime::host::{HostCall, SystemHost};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// A program that is ready to start.
pub struct Launch {
    pub program: Program,
    /// The files that it was made from, as the command named them.
    pub files: Vec<PathBuf>,
    /// What `LDARGS` pushes.
    pub args: Vec<i32>,
    pub host: SystemHost,
}

/// Opens the program, and checks that it gets the arguments that it asks for.
pub fn prepare(invocation: &Invocation) -> Result<Launch, Error> {
    let (input, (mixed, literal)) = (&invocation.input, invocation.words_around_separator());
    let first = files::read(&input.file)?;
    let is_source = files::is_source(input, &first);
    let (more, words): (Vec<_>, Vec<_>) =
        mixed.iter().cloned().partition(|word| is_source && files::ends_in_c(Path::new(word)));
    let more: Vec<PathBuf> = more.into_iter().map(PathBuf::from).collect();
    let program = files::build(input, first, &more, &input.hosted_options())?;

    let argv = [&[input.file.clone().into()], &words[..], literal].concat();
    let args = integers(&program, &argv[1..])?;
    check_count(&program.code, args.len(), input)?;
    let mut host = engine::system_host(&argv, &invocation.folders)?;
    host.is_quiet = input.quiet;
    Ok(Launch { program, files: input.files(&more), args, host })
}

/// Returns the words as integers, or none of them if the code takes strings instead.
fn integers(Program { code, debug, .. }: &Program, words: &[OsString]) -> Result<Vec<i32>, Error> {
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
    let reads_strings = code.sequence(0).any(|(_, instr)| instr == Instr::Host(HostCall::Argument as i32));
    match code.arity() {
        _ if debug.takes_strings => Ok(Vec::new()),
        Some(Arity::Main(0) | Arity::Exactly(0)) if reads_strings => Ok(Vec::new()),
        // Code that does not say what it takes may want both.
        None if reads_strings => parsed.or(Ok(Vec::new())),
        _ => parsed,
    }
}

/// Says that arguments are missing, and shows a command that passes them.
fn too_few(wanted: usize, given: usize, input: &Input) -> Error {
    const SHOWN: usize = 8;
    let mut example =
        vec![std::env::args_os().nth(1).unwrap_or_default().display().to_string(), input.file.display().to_string()];
    example.extend((1..=wanted.min(SHOWN)).map(|number| number.to_string()));
    example.extend((wanted > SHOWN).then(|| "…".to_owned()));
    Error::usage(format!(
        "`main` takes {}, but is given {given}\n  help: arguments follow the file, as in `mcjit {}`",
        count(wanted, "argument"),
        example.join(" ")
    ))
}

fn check_count(code: &Code, given: usize, input: &Input) -> Result<(), Error> {
    match code.arity() {
        Some(Arity::Exactly(wanted)) if wanted > given as i32 => return Err(too_few(wanted as usize, given, input)),
        Some(Arity::Exactly(wanted)) if wanted as usize != given => return Err(engine::wrong_arguments(wanted, given)),
        Some(Arity::Main(wanted)) if given < wanted => return Err(too_few(wanted, given, input)),
        Some(Arity::Main(wanted)) if given > wanted && !input.quiet => {
            say(&format!(
                "warning: `main` takes {}, but is given {given}; it gets the last, as on the stock machine\n",
                count(wanted, "argument")
            ));
        }
        _ => {}
    }
    Ok(())
}
