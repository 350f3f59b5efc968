//! Standard output: in large pieces for files and pipes, and promptly for a terminal.

use super::interrupt;
use crate::Error;
use mcjit_runtime::{Output, host::SystemHost};
use std::io::{self, IsTerminal, Write};
use std::{thread, time::Duration};

/// How long a terminal waits at most for what a program has printed.
const DELAY: Duration = Duration::from_millis(30);

pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Error::write)
}

/// Calls `run` with the output for a program, whose calls `host` answers.
/// What it prints survives Ctrl-C and `SIGTERM`.
pub fn with_output<T>(mut host: SystemHost, run: impl FnOnce(&mut Output<'_>) -> T) -> T {
    let mut stdout = io::stdout();
    let is_terminal = stdout.is_terminal();
    let mut output = Output::new(&mut stdout).with_host(&mut host);
    let watch = interrupt::Watch::start(output.tap());
    if is_terminal {
        // The program may loop for ever after printing, so another thread flushes for it.
        let tap = output.tap();
        let flush_regularly = move || {
            while tap.drain(&mut io::stdout()).is_ok() {
                thread::sleep(DELAY);
            }
        };
        if interrupt::spawn(flush_regularly).is_err() {
            output.stop_buffering();
        }
    }
    let result = run(&mut output);
    watch.obey_signal();
    result
}
