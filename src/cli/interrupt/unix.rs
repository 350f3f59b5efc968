//! Learns of `SIGINT`, `SIGTERM`, `SIGHUP` and `SIGQUIT`.
//!
//! A signal's handler may do next to nothing. So it only sets a flag, and a thread that looks at the flag
//! does the rest. Where that thread cannot be had, no handler is installed, and the signals end the
//! process as they always do.

use super::spawn;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{process, sync::Arc, thread, time::Duration};

/// How often the flag is looked at.
const INTERVAL: Duration = Duration::from_millis(20);

/// Watches for the signals until the process ends.
#[derive(Clone)]
pub struct Watch {
    /// The signal that has arrived, or 0.
    signal: Arc<AtomicUsize>,
    last_act: Arc<dyn Fn() + Send + Sync>,
}

impl Watch {
    pub fn with_last_act(last_act: impl Fn() + Send + Sync + 'static) -> Self {
        let watch = Self { signal: Arc::default(), last_act: Arc::new(last_act) };
        let copy = watch.clone();
        let keep_watch = move || {
            loop {
                thread::sleep(INTERVAL);
                copy.obey_signal();
            }
        };
        if spawn(keep_watch).is_ok() {
            for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter().filter(|&signal| !is_ignored(signal)) {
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
        (self.last_act)();
        // A shell stops its script only if the command died of the signal itself.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    }
}

/// Tells whether the parent has asked us to ignore `signal`, as a shell does for a background job.
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
