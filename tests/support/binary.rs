//! Starts programs that are built for the target, which may need an emulator.
//!
//! Cargo starts only the test itself through the target's runner. That is enough under Wine, which
//! also runs whatever a Windows program starts. But qemu hands a new program to the real kernel.

#![allow(dead_code, reason = "each test crate uses a part of this")]

use std::{env, ffi::OsStr, path::Path, process::Command};

const MCJIT: &str = env!("CARGO_BIN_EXE_mcjit");

/// Returns the words that must come before the name of such a program. Mostly there are none.
fn runner() -> Vec<String> {
    let variable = format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_RUNNER", env::consts::ARCH.to_uppercase());
    let runner = env::var(variable).ok().filter(|_| cfg!(target_os = "linux"));
    runner.unwrap_or_default().split_whitespace().map(str::to_owned).collect()
}

/// Returns a command that starts `program`.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let runner = runner();
    let mut words = runner.iter().map(OsStr::new).chain([program.as_ref()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command
}

/// Returns a command that starts `mcjit`.
pub fn mcjit() -> Command {
    command(MCJIT)
}

/// Returns the words that start `mcjit`, for another program to do that.
pub fn mcjit_words() -> Vec<String> {
    runner().into_iter().chain([MCJIT.to_owned()]).collect()
}

/// Makes `mcjit ARGUMENTS` the compiler of a `test` command. That splits it at blanks, of which the
/// path of a checkout may have some, so `mcjit` is found through `PATH`. Only an emulator needs its path.
pub fn set_compiler<'a>(test: &'a mut Command, arguments: &str) -> &'a mut Command {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = Path::new(MCJIT).parent().map(Path::to_owned).into_iter().chain(env::split_paths(&path));
    let program = if runner().is_empty() { "mcjit".to_owned() } else { mcjit_words().join(" ") };
    test.env("PATH", env::join_paths(folders).unwrap()).arg("--compiler").arg(format!("{program} {arguments}"))
}

/// Tells `trycmd` how to start `mcjit`. It takes one path, so a script adds the runner.
pub fn register(cases: &trycmd::TestCases) {
    let runner = runner();
    if !runner.is_empty() {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/support/through-runner");
        cases.register_bin("mcjit", script).env("RUNNER", runner.join(" ")).env("PROGRAM", MCJIT);
    }
}
