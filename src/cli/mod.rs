//! The command line.

mod allocator;
mod args;
mod build;
mod check;
mod commands;
mod diff;
mod files;
mod grade;
mod interrupt;
#[cfg(jit)]
mod jit_stages;
mod judging;
mod launch;
mod man;
mod payload;
mod report;
mod run;
mod stdout;
mod test;
mod translate;
mod view;
mod watchdog;
mod world;

pub use allocator::Allocator;

use crate::diagnostic::Diagnostics;
use crate::error::Error;
use crate::status::{self, BAD_FILE, FAULT};
use clap::{CommandFactory, Parser};
use commands::{Cli, Command};
use std::io::Write;
use std::process::ExitCode;

/// A command's exit status, unless it fails.
type Status = Result<u8, Error>;

/// The native stack that a command needs. The compiler grows it further where source is deeply nested.
const STACK_BYTES: usize = 1 << 20;

/// Runs the `mcjit` command. This is the binary's entry, and no part of the library's interface.
pub fn main() -> ExitCode {
    #[cfg(jit)]
    crate::jit::silence_contained_panics();
    // With a handler, a write beyond `ulimit -f` fails as on a full disk, and does not kill the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    // `ulimit -s` can leave less than parsing the flags takes.
    stacker::maybe_grow(STACK_BYTES, STACK_BYTES, start)
}

/// Behaves as mcjit, or as the program that `build` has put into this copy of it.
fn start() -> ExitCode {
    let status = payload::find().and_then(|payload| match payload {
        Some(encoded) => build::run_built(&encoded),
        None => dispatch(),
    });
    ExitCode::from(status.unwrap_or_else(|error| report(&error)))
}

fn dispatch() -> Status {
    match Cli::try_parse().unwrap_or_else(|error| with_hint(error).exit()).command {
        Command::Run(options) => run::run(&options),
        Command::Trace(options) => run::trace(&options),
        Command::Profile(options) => run::profile(&options),
        Command::View(options) => view::view(&options),
        Command::Compile(options) => translate::compile(&options),
        Command::Build(options) => build::build(&options),
        Command::Asm(options) => translate::asm(&options),
        Command::Disasm(sources) => translate::disasm(&sources),
        Command::Check(options) => check::check(&options),
        Command::Diff(options) => diff::diff(&options),
        Command::Test(options) => test::test(&options),
        Command::Grade(options) => grade::grade(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mcjit", &mut script);
            stdout::print(&script).map(|()| 0)
        }
        Command::Man => man::man(),
    }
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
    if error.is_broken_pipe() {
        return 0;
    }
    show(&error.diagnostics);
    status::of_error(error)
}

/// Writes to standard error, from the start of a line. If that fails, there is nowhere left to say so.
fn say(text: &str) {
    stdout::end_shared_line();
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Writes diagnostics, in colour where the terminal and `NO_COLOR` allow it.
fn show(diagnostics: &Diagnostics) {
    if !diagnostics.each.is_empty() {
        stdout::end_shared_line();
        let _ = writeln!(anstream::stderr(), "{}", diagnostics.styled());
    }
}
