//! Standard output: in large pieces for files and pipes, and promptly for a terminal.

use crate::Error;
use mcjit_runtime::Output;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{thread, time::Duration};

/// How long a terminal waits at most for what a program has printed.
const DELAY: Duration = Duration::from_millis(30);

pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Error::write)
}

/// Calls `run` with the output for a program.
pub fn with_output<T>(run: impl FnOnce(&mut Output<'_>) -> T) -> T {
    if !io::stdout().is_terminal() {
        return run(&mut Output::new(&mut io::stdout().lock(), true));
    }
    // The program may loop for ever after printing, so another thread flushes for it.
    let mut terminal = Terminal(Arc::new(Mutex::new(BufWriter::new(io::stdout()))));
    let shared = Arc::downgrade(&terminal.0);
    let _ = thread::Builder::new().spawn(move || {
        while shared.upgrade().is_some_and(|buffer| Terminal(buffer).flush().is_ok()) {
            thread::sleep(DELAY);
        }
    });
    run(&mut Output::new(&mut terminal, false))
}

struct Terminal(Arc<Mutex<BufWriter<io::Stdout>>>);

impl Terminal {
    fn buffer(&self) -> MutexGuard<'_, BufWriter<io::Stdout>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer().flush()
    }
}
