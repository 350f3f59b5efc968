//! The `build` command, and what the executable that it writes does when it starts.

use super::args::{Build, Execution, Sources};
use super::{Status, files, payload, run, show};
use crate::code::{Code, debug::DebugInfo, read};
use crate::diagnostic::Diagnostics;
use crate::{Error, Program, arguments, engine, loader};
use serde::{Deserialize, Serialize};
use std::env::{self, consts::EXE_EXTENSION};
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A program, with the flags that were fixed when it was built. The same binary writes and reads
/// this, so its form is free to change between releases.
#[derive(Serialize, Deserialize)]
struct Bundle {
    words: Vec<i32>,
    /// It is absent if the numbers alone gave the dialect, which the explanation of a fault mentions.
    dialect: Option<String>,
    /// The directives of its declared instructions.
    instructions: String,
    language: Option<String>,
    debug: DebugInfo,
    execution: Execution,
    stack_words: usize,
    /// Unlike a `PathBuf`, an `OsString` is stored even if it is not Unicode.
    folders: Vec<OsString>,
    is_quiet: bool,
}

pub fn build(flags: &Build) -> Status {
    let Sources { input, more } = &flags.sources;
    let path = destination(&input.file, flags.output.as_deref())?;
    let program = files::build(input, files::read(&input.file)?, more, &flags.memory.options(input))?;
    let stack_words = flags.memory.words(&program);
    let Program { code, debug, language, .. } = program;
    // Whoever gets the executable could not follow the advice of its stack overflow.
    if debug.global_words() > stack_words {
        let heap = if debug.has_heap() { ", or a smaller --heap" } else { "" };
        return Err(Error::usage(format!(
            "the globals take {} words, and the memory has {}; give a larger --stack{heap}",
            debug.global_words(),
            stack_words
        )));
    }
    let bundle = Bundle {
        words: code.words().to_vec(),
        dialect: (!code.is_dialect_guessed()).then(|| code.dialect().to_string()),
        instructions: code.instructions().to_string(),
        language: language.map(|language| language.to_string()),
        debug,
        execution: flags.execution,
        stack_words,
        folders: flags.folders.iter().map(OsString::from).collect(),
        is_quiet: input.quiet,
    };
    let encoded =
        postcard::to_allocvec(&bundle).map_err(|error| Error::system(format!("cannot store the program: {error}")))?;
    let executable = payload::attach(&encoded)?;
    if holds_other_data(&path, &executable) {
        return Err(Error::usage(format!(
            "writing {} would overwrite a file that is no executable; name another file with -o",
            path.display()
        )));
    }
    files::write(&path, &executable, &input.files(more), &bundle.debug.sources)?;
    #[cfg(unix)]
    make_executable(&path)
        .map_err(|error| Error::system(format!("cannot make {} executable: {error}", path.display())))?;
    files::announce(&path, input.quiet);
    Ok(0)
}

/// Returns where to write: as told, or else beside the input, under its name without the ending.
fn destination(input: &Path, told: Option<&Path>) -> Result<PathBuf, Error> {
    let mut path = files::destination(input, told, EXE_EXTENSION);
    if files::is_standard(&path) {
        return Err(Error::usage("an executable cannot go to standard output; name a file with -o"));
    }
    // This catches `build -o main.c list.c`, where the name after `-o` is forgotten.
    if loader::has_source_name(&path) {
        return Err(Error::usage(format!("{} is a name for source; name another file with -o", path.display())));
    }
    if cfg!(windows) && !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(EXE_EXTENSION)) {
        path.add_extension(EXE_EXTENSION);
    }
    if path.is_file() && env::current_exe().and_then(|own| same_file::is_same_file(own, &path)).unwrap_or(false) {
        return Err(Error::usage(format!(
            "writing {} would overwrite mcjit itself; name another file with -o",
            path.display()
        )));
    }
    Ok(path)
}

/// Tells whether `path` is a file that does not start with the magic number of `executable`.
/// Code files often have no ending, so `prog.c` may well stand beside one named `prog`.
fn holds_other_data(path: &Path, executable: &[u8]) -> bool {
    const MAGIC_BYTES: u64 = 2;
    let mut start = Vec::new();
    path.is_file()
        && File::open(path).and_then(|file| file.take(MAGIC_BYTES).read_to_end(&mut start)).is_ok()
        && !executable.starts_with(&start)
}

/// Lets everybody who may read the file run it, which respects the user's `umask`.
#[cfg(unix)]
fn make_executable(path: &Path) -> std::io::Result<()> {
    use std::{fs, os::unix::fs::PermissionsExt};

    let metadata = fs::metadata(path)?;
    // A device such as /dev/null keeps its permissions.
    if !metadata.is_file() {
        return Ok(());
    }
    let mode = metadata.permissions().mode();
    let runners = (mode & 0o444) >> 2;
    fs::set_permissions(path, fs::Permissions::from_mode(mode | runners))
}

/// Runs the program that `build` has `encoded`. Every word of the command line is that program's.
pub fn run_built(encoded: &[u8]) -> Status {
    let Bundle { words, dialect, instructions, language, debug, execution, stack_words, folders, is_quiet } =
        postcard::from_bytes(encoded).map_err(|_| payload::damaged())?;
    let dialect = dialect.map(|name| name.parse()).transpose().map_err(|_| payload::damaged())?;
    let language = language.map(|name| name.parse()).transpose().map_err(|_| payload::damaged())?;
    let instructions = read::instructions(&instructions).map_err(|_| payload::damaged())?;
    let program =
        Program::new(Code::with_instructions(words, dialect, instructions), debug, language, Diagnostics::default());

    let mut argv: Vec<OsString> = env::args_os().collect();
    // A parent may start a process without even a name.
    if argv.is_empty() {
        argv.push(OsString::new());
    }
    let args = arguments::integers(&program, &argv[1..])?;
    let help = |example: &str| format!("arguments follow the program's name, as in `{} {example}`", argv[0].display());
    let warning = arguments::check_count(&program.code, args.len(), help)?;
    if !is_quiet {
        show(&warning);
    }

    let folders: Vec<PathBuf> = folders.into_iter().map(PathBuf::from).collect();
    let mut host = engine::system_host(&argv, &folders)?;
    host.is_quiet = is_quiet;
    run::execute(&program, &args, host, &execution.options(stack_words), is_quiet).map(|(status, _)| status)
}
