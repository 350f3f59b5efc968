//! The command line.

mod allocator;
mod args;
mod check;
mod diff;
mod files;
mod interrupt;
#[cfg(jit)]
mod jit_stages;
mod launch;
mod report;
mod run;
mod stdout;
mod test;
mod translate;
mod view;

pub use allocator::Allocator;

use crate::diagnostic::Messages;
use crate::error::{Cause, Error};
use crate::status::{BAD_FILE, FAULT};
use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

/// A command's exit status, unless it fails.
type Status = Result<u8, Error>;

/// The native stack that a command needs. The compiler grows it further where source is deeply nested.
const STACK_BYTES: usize = 1 << 20;

/// Runs the `mcjit` command. This is the binary's entry, and no part of the library's interface.
pub fn main() -> ExitCode {
    #[cfg(jit)]
    crate::jit::silence_contained_panics();
    // `ulimit -s` can leave less than parsing the flags takes.
    stacker::maybe_grow(STACK_BYTES, STACK_BYTES, dispatch)
}

fn dispatch() -> ExitCode {
    let status = match Cli::try_parse().unwrap_or_else(|error| with_hint(error).exit()).command {
        Command::Run(options) => run::run(&options),
        Command::Trace(options) => run::trace(&options),
        Command::Profile(options) => run::profile(&options),
        Command::View(options) => view::view(&options),
        Command::Compile(options) => translate::compile(&options),
        Command::Asm(options) => translate::asm(&options),
        Command::Disasm(sources) => translate::disasm(&sources),
        Command::Check(options) => check::check(&options),
        Command::Diff(options) => diff::diff(&options),
        Command::Test(options) => test::test(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mcjit", &mut script);
            stdout::print(&script).map(|()| 0)
        }
    };
    ExitCode::from(status.unwrap_or_else(|error| report(&error)))
}

/// Replaces the complaint about `-trace`, which users of the stock machine type from habit.
fn with_hint(error: clap::Error) -> clap::Error {
    let is_unknown = error.kind() == clap::error::ErrorKind::UnknownArgument;
    if !is_unknown
        || !std::env::args_os().take_while(|word| word != "--").any(|word| word == "-trace" || word == "--trace")
    {
        return error;
    }
    clap::Error::raw(error.kind(), "tracing is a command here, not a flag\n  help: write `mcjit trace FILE [ARG…]`\n")
}

fn report(error: &Error) -> u8 {
    match &error.0 {
        // The reader has seen enough, as with `| head`.
        Cause::Write(cause) if cause.kind() == ErrorKind::BrokenPipe => return 0,
        Cause::Text(messages) => show(messages),
        _ => say(&format!("{error}\n")),
    }
    error.status()
}

/// Writes to standard error, from the start of a line. If that fails, there is nowhere left to say so.
fn say(text: &str) {
    stdout::end_shared_line();
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Writes diagnostics, in colour where the terminal and `NO_COLOR` allow it.
fn show(messages: &Messages) {
    if !messages.plain.is_empty() {
        let _ = writeln!(anstream::stderr(), "{}", messages.styled);
    }
}
