//! Turns the words of a command that runs a program into that program, its arguments and its host.
//!
//! After the first file, a word is a further source if it ends in `.c` and stands before any `--`.
//! All other words are the program's. The host offers them as strings, and they are also pushed on
//! the stack as integers, unless the code asks only for strings.

use super::args::{Input, Invocation};
use super::{files, show};
use crate::{Error, Program, arguments, engine, loader};
use mcjit_runtime::host::SystemHost;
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
        mixed.iter().cloned().partition(|word| is_source && loader::has_source_name(Path::new(word)));
    let more: Vec<PathBuf> = more.into_iter().map(PathBuf::from).collect();
    let program = files::build(input, first, &more, &invocation.memory.options(input))?;

    let argv = [&[input.file.clone().into()], &words[..], literal].concat();
    let args = arguments::integers(&program, &argv[1..])?;
    let warning = arguments::check_count(&program.code, args.len(), |example| example_command(input, example))?;
    if !input.quiet {
        show(&warning);
    }
    let mut host = engine::system_host(&argv, &invocation.folders)?;
    host.is_quiet = input.quiet;
    Ok(Launch { program, files: input.files(&more), args, host })
}

/// Shows a command that passes these arguments.
fn example_command(input: &Input, arguments: &str) -> String {
    let command = std::env::args_os().nth(1).unwrap_or_default();
    format!("arguments follow the file, as in `mcjit {} {} {arguments}`", command.display(), input.file.display())
}
