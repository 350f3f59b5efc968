//! Ends the process on Ctrl-C or a like request, but first does a last act, such as writing what the
//! program has printed.
//!
//! The running engine cannot do that, since native code may spin without calling anything. So another
//! thread does it. How that thread learns of the request depends on the system.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::Watch;

use super::stdout::ProgramOutput;
use mcjit_runtime::Tap;
use std::{io, sync::mpsc, thread, time::Duration};

/// How long the reader of the output has to accept it. One that is stuck must not keep us alive.
const PATIENCE: Duration = Duration::from_millis(500);
/// The stack of a thread that only writes bytes. A small one fits under a limit on memory.
const STACK_BYTES: usize = 64 << 10;

impl Watch {
    /// Watches for a run whose output must not be lost.
    pub fn start(tap: Tap) -> Self {
        Self::with_last_act(move || save_output(&tap))
    }
}

/// Writes what the program has printed, as the last thing that the process does.
fn save_output(tap: &Tap) {
    let tap = tap.clone();
    patiently(PATIENCE, move || _ = tap.drain(&mut ProgramOutput));
}

/// Waits at most `patience` for work that may be stuck for ever.
pub fn patiently(patience: Duration, work: impl FnOnce() + Send + 'static) {
    let (done, wait) = mpsc::channel();
    let _ = spawn(move || {
        work();
        let _ = done.send(());
    });
    let _ = wait.recv_timeout(patience);
}

/// Starts a thread that needs little stack and is never joined.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    share_heap_under_a_limit();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
}

/// glibc reserves 64 MB of addresses for the heap of each new thread. Under `ulimit -v`, the machine's
/// memory needs those, so all threads are made to use one heap.
#[allow(unsafe_code)]
fn share_heap_under_a_limit() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `getrlimit` only fills in `limit`, and `mallopt` only sets a parameter of the allocator.
    unsafe {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        if libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
