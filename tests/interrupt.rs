//! Ctrl-C and `SIGTERM` end a run without losing what it has printed.

#![cfg(target_os = "linux")]

use signal_hook::consts::{SIGINT, SIGTERM};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::{fs, thread, time::Duration};

const PRINTS_AND_SPINS: &str = "void main() { print 42; while (1) {} }";

/// A run whose output goes to a pipe that nobody reads until the run has ended.
struct Run {
    child: Child,
    _folder: tempfile::TempDir,
}

impl Run {
    /// `signals` tells `env` which signals to reset or ignore, whatever the tests inherited.
    fn start(signals: &str, source: &str, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.c"), source).unwrap();
        let mut command = Command::new("env");
        command.args([signals, env!("CARGO_BIN_EXE_mcjit"), "run", "a.c"]).args(flags).current_dir(&folder);
        Self { child: command.stdout(Stdio::piped()).spawn().unwrap(), _folder: folder }
    }

    fn wait_until(&mut self, file: &str, holds: impl Fn(&str) -> bool) {
        while !holds(&fs::read_to_string(format!("/proc/{}/{file}", self.child.id())).unwrap()) {
            assert_eq!(self.child.try_wait().unwrap(), None);
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// Waits until the run has used far more processor time than it needs to reach its loop.
    fn wait_until_it_spins(&mut self) {
        const USER_TICKS: usize = 13;
        self.wait_until("stat", |stat| stat.split(' ').nth(USER_TICKS).unwrap().parse::<u32>().unwrap() >= 20);
    }

    fn send(&self, signal: i32) {
        let kill = format!("kill -{signal} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Returns the signal that ended the run, and its output.
    fn end(mut self) -> (Option<i32>, String) {
        let signal = self.child.wait().unwrap().signal();
        (signal, std::io::read_to_string(self.child.stdout.take().unwrap()).unwrap())
    }
}

#[test]
fn a_signal_loses_no_output_in_any_engine() {
    for (flags, signal) in [(&["--interp"][..], SIGINT), (&["--jit"], SIGTERM), (&["--jit"], SIGINT), (&[], SIGTERM)] {
        let mut run = Run::start("--default-signal", PRINTS_AND_SPINS, flags);
        run.wait_until_it_spins();
        run.send(signal);
        assert_eq!(run.end(), (Some(signal), "42 ".to_owned()), "{flags:?}");
    }
}

#[test]
fn a_full_pipe_does_not_keep_the_run_alive() {
    let mut run = Run::start("--default-signal", "void main() { while (1) print 7; }", &["--interp"]);
    // Once it has printed, the run can sleep only because the pipe is full.
    let mut start = [0; 1000];
    std::io::Read::read_exact(run.child.stdout.as_mut().unwrap(), &mut start).unwrap();
    run.wait_until("stat", |stat| stat.split(' ').nth(2) == Some("S"));
    run.send(SIGINT);
    assert_eq!(run.end().0, Some(SIGINT));
}

#[test]
fn the_watching_thread_takes_little_of_a_limited_address_space() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), PRINTS_AND_SPINS).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -v 1000000; exec "$0" run --interp --stack 100 a.c"#, env!("CARGO_BIN_EXE_mcjit")]);
    let mut run = Run { child: command.current_dir(&folder).stdout(Stdio::piped()).spawn().unwrap(), _folder: folder };
    run.wait_until_it_spins();
    let status = fs::read_to_string(format!("/proc/{}/status", run.child.id())).unwrap();
    run.send(SIGTERM);
    assert_eq!(run.end(), (Some(SIGTERM), "42 ".to_owned()));
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.strip_suffix("kB")).unwrap();
    assert!(size.trim().parse::<u32>().unwrap() < 64 << 10, "{size}");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let mut run = Run::start("--ignore-signal=INT", PRINTS_AND_SPINS, &["--interp"]);
    run.wait_until_it_spins();
    let status = fs::read_to_string(format!("/proc/{}/status", run.child.id())).unwrap();
    run.send(SIGTERM);
    assert_eq!(run.end().0, Some(SIGTERM));
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:\t")).unwrap();
    assert_ne!(u64::from_str_radix(ignored, 16).unwrap() & 1 << (SIGINT - 1), 0);
}
