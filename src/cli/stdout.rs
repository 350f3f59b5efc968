//! Standard output, which a program and mcjit share.

use crate::Error;
use mcjit_runtime::host::Standard;
use std::io::{self, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};

/// The program's output so far does not end in a newline.
static IS_WITHIN_LINE: AtomicBool = AtomicBool::new(false);
static STDOUT: LazyLock<Mutex<Standard<Stdout>>> = LazyLock::new(|| Mutex::new(Standard::new(io::stdout())));

/// Standard output, as a program prints to it.
pub struct ProgramOutput;

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = STDOUT.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)?;
        bytes[..written].last().inspect(|&&last| IS_WITHIN_LINE.store(last != b'\n', Relaxed));
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Ends the program's last line if standard error goes to the same terminal or file. The newline is
/// written to standard error, so the program's own bytes stay as they are.
pub fn end_shared_line() {
    if IS_WITHIN_LINE.swap(false, Relaxed) && is_shared() {
        let _ = io::stderr().write_all(b"\n");
    }
}

#[cfg(not(windows))]
fn is_shared() -> bool {
    same_file::Handle::stdout().ok().zip(same_file::Handle::stderr().ok()).is_some_and(|(out, err)| out == err)
}

/// Consoles and pipes have no number here by which `same_file` could tell them apart. But a process has
/// only one console, and `2>&1` gives it two handles of one object.
#[cfg(windows)]
#[allow(unsafe_code)]
fn is_shared() -> bool {
    use std::{io::IsTerminal, os::windows::io::AsRawHandle};
    use windows_sys::Win32::Foundation::CompareObjectHandles;
    let (out, err) = (io::stdout(), io::stderr());
    // SAFETY: the call only looks the handles up, and gives 0 if one is not valid.
    (out.is_terminal() && err.is_terminal())
        || unsafe { CompareObjectHandles(out.as_raw_handle(), err.as_raw_handle()) } != 0
}

pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Error::write)
}
