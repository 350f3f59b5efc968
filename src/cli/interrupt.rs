//! Ends the process on Ctrl-C or `SIGTERM`, but first writes what the program has printed.
//!
//! The running engine cannot do that, since native code may spin without calling anything. So the
//! signal's handler only sets a flag, and a thread that looks at the flag does the rest. Where that
//! thread cannot be had, no handler is installed, and the signals end the process as they always do.

use mcjit_runtime::Tap;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::{io, process, thread, time::Duration};

/// How often the flag is looked at. Unlike waiting for a signal, this works on every platform.
const INTERVAL: Duration = Duration::from_millis(20);
/// How long the reader of the output has to accept it. One that is stuck must not keep us alive.
const PATIENCE: Duration = Duration::from_millis(500);
/// The stack of a thread that only writes bytes. A small one fits under a limit on memory.
const STACK_BYTES: usize = 64 << 10;

/// Watches for the signals until the process ends.
#[derive(Clone)]
pub struct Watch {
    /// The signal that has arrived, or 0.
    signal: Arc<AtomicUsize>,
    tap: Tap,
}

impl Watch {
    pub fn start(tap: Tap) -> Self {
        let watch = Self { signal: Arc::default(), tap };
        let copy = watch.clone();
        let keep_watch = move || {
            loop {
                thread::sleep(INTERVAL);
                copy.obey_signal();
            }
        };
        if spawn(keep_watch).is_ok() {
            for signal in [SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
                // If this fails, the signal keeps its usual effect.
                let _ = signal_hook::flag::register_usize(signal, Arc::clone(&watch.signal), signal as usize);
            }
        }
        watch
    }

    /// Ends the process if a signal has arrived.
    pub fn obey_signal(&self) {
        let signal = self.signal.load(Ordering::SeqCst) as c_int;
        if signal == 0 {
            return;
        }
        let (tap, (done, wait)) = (self.tap.clone(), mpsc::channel());
        let _ = spawn(move || _ = done.send(tap.drain(&mut io::stdout())));
        let _ = wait.recv_timeout(PATIENCE);
        if cfg!(unix) {
            // A shell stops its script only if the command died of the signal itself.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        process::exit(128 + signal);
    }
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

/// Tells whether the parent has asked us to ignore `signal`, as a shell does for a background job.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
