//! `test --compiler`: runs the student's compiler on a source, without a shell.
//!
//! The compiler either writes `NAME.out` or prints the code. Code that was there before is never
//! taken for its work.

use super::{Reason, code_of};
use crate::cli::files;
use crate::code::Instr;
use crate::text::{MAX_FILE_BYTES, decode};
use crate::{Error, Program};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// This much of a failing compiler's messages is shown.
const SHOWN_BYTES: u64 = 2000;

pub struct Compiler<'a> {
    program: &'a str,
    args: Vec<&'a str>,
    timeout: Duration,
}

impl<'a> Compiler<'a> {
    /// Splits `command` at its blanks, unless it is the name of a program.
    pub fn new(command: &'a str, timeout: Option<Duration>) -> Result<Self, Error> {
        let words = if locate(command).is_some() { vec![command] } else { command.split_whitespace().collect() };
        let (program, args) = words.split_first().ok_or_else(|| Error::usage("`--compiler` needs a program"))?;
        Ok(Self { program, args: args.to_vec(), timeout: timeout.unwrap_or(DEFAULT_TIMEOUT) })
    }

    /// The inner error says why this source has no code. The outer one means that no source can get any.
    pub fn compile(&self, source: &Path) -> Result<Result<(), Reason>, Error> {
        self.run(source, &code_of(source))
            .map_err(|error| Error::system(format!("cannot run {}: {error}", self.program)))
    }

    fn run(&self, source: &Path, code: &Path) -> io::Result<Result<(), Reason>> {
        // Writing through a link would change a file that may lie anywhere.
        if let Some(kind) = code.symlink_metadata().ok().map(|file| file.file_type()).filter(|kind| !kind.is_file()) {
            let what = if kind.is_symlink() { "a symbolic link" } else { "not a regular file" };
            let summary = format!("{} is {what}, so the compiler was not run", code.display());
            return Ok(Err(Reason { report: summary.clone(), summary }));
        }
        // The compiler may choose either spelling of the ending.
        let stamp = || code_of(source).metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
        let before = stamp();
        // Unlike a pipe, a file needs no reader, and a process that the compiler leaves behind cannot block it.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(locate(self.program).ok_or(io::Error::other("there is no such program"))?);
        command.args(self.arguments(source, code)).stdin(Stdio::null());
        let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
        let failure = match self.wait(&mut child, [&stdout, &stderr])? {
            Some(failure) => failure,
            None if stamp() != before => return Ok(Ok(())),
            None => {
                let printed = start_of(&stdout, MAX_FILE_BYTES as u64)?;
                // A mere message must not replace the code that is there.
                if is_code(&printed) {
                    return Ok(files::write(code, &printed, &[source.to_owned()], &[]).map_err(Reason::from));
                }
                format!("neither wrote {} nor printed code", code.display())
            }
        };
        let summary = format!("the compiler {failure}");
        let report = format!("{summary}\n{}{}", start_of(&stderr, SHOWN_BYTES)?, start_of(&stdout, SHOWN_BYTES)?);
        Ok(Err(Reason { summary, report }))
    }

    /// Fills in `{source}` and `{code}`, within words too. Without the first, the source comes last.
    fn arguments(&self, source: &Path, code: &Path) -> Vec<OsString> {
        // A name that starts with a dash would be taken for a flag.
        let plain = |path: &Path| match path.to_string_lossy().starts_with('-') {
            true => Path::new(".").join(path).into_os_string(),
            false => path.into(),
        };
        let last = (!self.args.iter().any(|word| word.contains("{source}"))).then_some("{source}");
        let (source, code) = (plain(source), plain(code));
        let fill_code = |part: &str| part.split("{code}").map(OsStr::new).collect::<Vec<_>>().join(&code);
        let fill = |word: &str| word.split("{source}").map(fill_code).collect::<Vec<_>>().join(&source);
        self.args.iter().copied().chain(last).map(fill).collect()
    }

    /// Waits for the compiler, or ends it at a limit. Returns how it failed, if it did.
    fn wait(&self, child: &mut Child, outputs: [&File; 2]) -> io::Result<Option<String>> {
        let start = Instant::now();
        let failure = loop {
            if let Some(status) = child.try_wait()? {
                return Ok((!status.success()).then(|| format!("failed ({status})")));
            } else if start.elapsed() > self.timeout {
                break format!("did not end within {:?}", self.timeout);
            } else if outputs.iter().any(|file| file.metadata().is_ok_and(|file| file.len() > MAX_FILE_BYTES as u64)) {
                break format!("printed more than {} MiB", MAX_FILE_BYTES >> 20);
            }
            thread::sleep(POLL_INTERVAL);
        };
        child.kill().and_then(|()| child.wait()).map(|_| Some(failure))
    }
}

/// Finds a program as a shell would, which on Windows includes adding an ending such as `.exe`.
/// The current folder comes after `PATH`, so that a submitted file cannot stand in for a command.
fn locate(program: &str) -> Option<PathBuf> {
    let local = Path::new(".").join(program);
    // The attempt to start a file that is not executable gives a more exact error than "no such program".
    which::which(program).or_else(|_| which::which(&local)).ok().or(local.is_file().then_some(local))
}

/// Tells code from a message, even one like `42` that reads as code: a translation calls `main` or stops.
fn is_code(text: &str) -> bool {
    Program::load("", text, None).is_ok_and(|program| {
        let mut instrs = program.code.sequence(program.code.start());
        program.words().len() > 1 && instrs.any(|(_, instr)| matches!(instr, Instr::Call(..) | Instr::Stop))
    })
}

fn start_of(mut file: &File, limit: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(decode(&bytes))
}
