//! What a library's user lets a program reach, and the host that is made of it.
//!
//! A program reaches nothing that its [`Environment`] does not name, so the default one touches no
//! stream, file or clock of this process.

use super::{Outcome, Run, RunOptions};
use crate::{Error, Program};
use mcjit_runtime::World;
use mcjit_runtime::host::{File, Host, OpenMode, SystemHost};
use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::{fmt, path::PathBuf, time::Duration};

/// What a program can reach besides its output. Start from `default()`, which is nothing, and set
/// the fields that matter.
///
/// ```
/// use mcjit::{CompileOptions, Environment, Program, RunOptions};
///
/// let source = r#"
///     #include <stdio.h>
///     int main(int argc, char **argv) {
///         int n;
///         while (scanf("%d", &n) == 1) printf("%d %s\n", 2 * n, argv[1]);
///         fputs("done", stderr);
///     }"#;
/// let program = Program::compile("double.c", source, &CompileOptions::default())?;
/// let (mut input, mut output, mut errors) = ("3 4".as_bytes(), Vec::new(), Vec::new());
/// let mut environment = Environment::default();
/// environment.input = Some(&mut input);
/// environment.errors = Some(&mut errors);
/// environment.arguments = vec!["double".into(), "eggs".into()];
/// program.run_in(environment, &[], &RunOptions::default(), &mut output)?;
/// assert_eq!(output, b"6 eggs\n8 eggs\n");
/// assert_eq!(errors, b"done");
/// # Ok::<(), mcjit::Error>(())
/// ```
#[derive(Default)]
#[non_exhaustive]
pub struct Environment<'a> {
    /// The standard input. Without one, it is empty.
    pub input: Option<&'a mut dyn Read>,
    /// The standard error. Without one, what is written there is dropped.
    pub errors: Option<&'a mut dyn Write>,
    /// The strings of `argv`, the program's name first.
    pub arguments: Vec<OsString>,
    /// The folders in which the program may read, write, create and delete files, as with `--dir`.
    pub folders: Vec<PathBuf>,
    /// Whether `time` and `clock` tell the time. Otherwise they give 0.
    pub has_clock: bool,
}

impl fmt::Debug for Environment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment")
            .field("arguments", &self.arguments)
            .field("folders", &self.folders)
            .field("has_clock", &self.has_clock)
            .finish_non_exhaustive()
    }
}

impl Program {
    /// Does what [`run`](Self::run) does, but lets the program reach what `environment` names. It is
    /// also an error if one of its folders cannot be opened.
    ///
    /// C that needs nothing but `stderr` or `argv` must be compiled with
    /// [`always_hosted`](crate::CompileOptions::always_hosted).
    pub fn run_in(
        &self,
        environment: Environment<'_>,
        args: &[i32],
        options: &RunOptions,
        output: &mut dyn Write,
    ) -> Result<Outcome, Error> {
        let mut host = EnvironmentHost::new(environment)?;
        Run::new(self, args, options).execute(&mut World::new(output).with_host(&mut host), &|_| {})
    }
}

/// Returns a host with this process's streams and clocks, which grants these folders.
pub(crate) fn system_host(arguments: &[OsString], folders: &[PathBuf]) -> Result<SystemHost, Error> {
    let mut host = SystemHost::new(arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec()).collect());
    for folder in folders {
        host.grant(folder)
            .map_err(|error| Error::system(format!("cannot open the folder {}: {error}", folder.display())))?;
    }
    Ok(host)
}

/// Takes its streams from an environment, and leaves the files to the system's host.
struct EnvironmentHost<'a> {
    environment: Environment<'a>,
    system: SystemHost,
}

impl<'a> EnvironmentHost<'a> {
    fn new(environment: Environment<'a>) -> Result<Self, Error> {
        let mut system = system_host(&environment.arguments, &environment.folders)?;
        // Its notes would go to the real standard error.
        system.is_quiet = true;
        Ok(Self { environment, system })
    }
}

impl Host for EnvironmentHost<'_> {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.environment.input.as_mut().map_or(Ok(0), |input| input.read(buffer))
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.environment.errors.as_mut().map_or(Ok(()), |errors| errors.write_all(bytes).and_then(|()| errors.flush()))
    }

    fn open(&mut self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn File>> {
        self.system.open(path, mode)
    }

    fn remove(&mut self, path: &[u8]) -> io::Result<()> {
        self.system.remove(path)
    }

    fn remove_folder(&mut self, path: &[u8]) -> io::Result<()> {
        self.system.remove_folder(path)
    }

    fn rename(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        self.system.rename(old, new)
    }

    fn arguments(&self) -> &[Vec<u8>] {
        self.system.arguments()
    }

    fn calendar_time(&mut self) -> Duration {
        if self.environment.has_clock { self.system.calendar_time() } else { Duration::ZERO }
    }

    fn running_time(&mut self) -> Duration {
        if self.environment.has_clock { self.system.running_time() } else { Duration::ZERO }
    }

    fn sleep(&mut self, duration: Duration) {
        if self.environment.has_clock {
            self.system.sleep(duration);
        }
    }
}
