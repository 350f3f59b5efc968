//! Holds `--timeout` while the engine cannot look at the clock, as when it waits for input or for a full pipe.

use super::interrupt::{patiently, spawn};
use super::stdout::ProgramOutput;
use super::{FAULT, say};
use mcjit_runtime::Tap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{process, thread, time::Duration};

/// How long the engine has to notice the limit itself, and how long a stream has to take the last words.
const GRACE: Duration = Duration::from_millis(250);

const MESSAGE: &str = "error: time limit\n  \
    note: the program was probably waiting for input, or for its output to be read\n  \
    help: if the program needs more time, raise `--timeout`\n";

/// The engine or the watchdog has begun to say how the run ended, so the other must not.
static IS_DECIDED: AtomicBool = AtomicBool::new(false);

/// Ends the process soon after `timeout`, whatever it is doing then.
pub fn start(timeout: Duration, tap: Tap) {
    // Without a thread, the engine still holds the limit between two steps.
    let _ = spawn(move || {
        thread::sleep(timeout.saturating_add(GRACE));
        if IS_DECIDED.swap(true, Ordering::SeqCst) {
            // The engine's own report may be stuck in a pipe too.
            thread::sleep(2 * GRACE);
        } else {
            patiently(GRACE, move || _ = tap.drain(&mut ProgramOutput));
            patiently(GRACE, || say(MESSAGE));
        }
        process::exit(FAULT.into());
    });
}

/// Notes that the engine has ended the run. If the watchdog was first, this waits for it to end the process.
pub fn stand_down() {
    if IS_DECIDED.swap(true, Ordering::SeqCst) {
        loop {
            thread::park();
        }
    }
}
