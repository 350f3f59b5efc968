//! Ctrl-C and `SIGTERM` end a run without losing what it has printed.
//!
//! Windows has no signals. Its Ctrl-C is tested in `console.rs`.

#![cfg(unix)]
#![allow(unsafe_code)]

#[path = "support/binary.rs"]
mod binary;
#[path = "support/spinning.rs"]
mod spinning;

use libc::{SIG_DFL, SIG_IGN, SIGINT, SIGTERM, sighandler_t};
use spinning::Run;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

/// Returns a command that starts with this action for `SIGINT`, whatever the tests inherited.
fn mcjit(on_interrupt: sighandler_t) -> Command {
    let mut command = binary::mcjit();
    // SAFETY: between `fork` and `exec`, the closure only sets actions that are no handlers.
    unsafe {
        command.pre_exec(move || {
            libc::signal(SIGINT, on_interrupt);
            libc::signal(SIGTERM, SIG_DFL);
            Ok(())
        })
    };
    command
}

fn send(run: &Run, signal: i32) {
    // SAFETY: the call takes only numbers.
    assert_eq!(unsafe { libc::kill(run.child.id() as i32, signal) }, 0);
}

/// Sends `signal`, and returns the signal that ended the run, and its output.
fn end(run: Run, signal: i32) -> (Option<i32>, String) {
    send(&run, signal);
    let (status, output) = run.end();
    (status.signal(), output)
}

#[test]
fn a_signal_loses_no_output_in_any_engine() {
    for (flags, signal) in [(&["--interp"][..], SIGINT), (&["--jit"], SIGTERM), (&["--jit"], SIGINT), (&[], SIGTERM)] {
        assert_eq!(end(Run::spinning(mcjit(SIG_DFL), flags), signal), (Some(signal), "42 ".to_owned()), "{flags:?}");
    }
}

#[test]
fn a_full_pipe_does_not_keep_the_run_alive() {
    assert_eq!(end(Run::blocked(mcjit(SIG_DFL)), SIGINT).0, Some(SIGINT));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let mut run = Run::spinning(mcjit(SIG_IGN), &["--interp"]);
    send(&run, SIGINT);
    run.wait_while_it_spins();
    assert_eq!(end(run, SIGTERM).0, Some(SIGTERM));
}

/// This is about the heaps of glibc. Under qemu, the size would be the emulator's.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_watching_thread_takes_little_of_a_limited_address_space() {
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -v 1000000; exec "$0" "$@""#]).args(binary::mcjit_words());
    let run = Run::spinning(command, &["--interp", "--heap", "1000", "--stack", "500000"]);
    let status = std::fs::read_to_string(format!("/proc/{}/status", run.child.id())).unwrap();
    assert_eq!(end(run, SIGTERM), (Some(SIGTERM), "42 ".to_owned()));
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.strip_suffix("kB")).unwrap();
    assert!(size.trim().parse::<u32>().unwrap() < 64 << 10, "{size}");
}
