//! Learns of Ctrl-C, Ctrl-Break and the closing of the console, for which Windows calls a handler on a
//! new thread. It calls none for Ctrl-C if the parent has asked us to ignore that.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

/// The last act of the latest watch. The handler takes no argument through which it could get that.
static LAST_ACT: Mutex<Option<Box<dyn Fn() + Send>>> = Mutex::new(None);
static HAS_ARRIVED: AtomicBool = AtomicBool::new(false);

/// Watches for the events until the process ends.
pub struct Watch;

impl Watch {
    pub fn with_last_act(last_act: impl Fn() + Send + Sync + 'static) -> Self {
        if LAST_ACT.lock().unwrap_or_else(PoisonError::into_inner).replace(Box::new(last_act)).is_none() {
            // SAFETY: the handler has the right signature. If this fails, the events keep their usual effect.
            unsafe { SetConsoleCtrlHandler(Some(handle), true.into()) };
        }
        Self
    }

    /// Ends the process if an event has arrived.
    pub fn obey_signal(&self) {
        if HAS_ARRIVED.load(Ordering::SeqCst) {
            end();
        }
    }
}

extern "system" fn handle(_event: u32) -> BOOL {
    HAS_ARRIVED.store(true, Ordering::SeqCst);
    end()
}

fn end() -> ! {
    if let Some(last_act) = &*LAST_ACT.lock().unwrap_or_else(PoisonError::into_inner) {
        last_act();
    }
    // This status, which Windows' own handler gives too, tells `cmd` that a batch file was interrupted.
    std::process::exit(STATUS_CONTROL_C_EXIT)
}
