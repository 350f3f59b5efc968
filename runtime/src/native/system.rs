//! Asks what the system allows native code, at a time when a refusal can still be handled.

use crate::pages::Pages;
use region::Protection;
use std::io;

/// Tells whether the process may use this much more memory. A limit such as `ulimit -v` can forbid that.
pub fn has_room_for(bytes: usize) -> bool {
    bytes <= committable_bytes() && Pages::zeroed(bytes).is_ok()
}

/// Returns how much more memory can be touched. Windows reserves addresses far beyond that.
#[cfg(windows)]
pub(super) fn committable_bytes() -> usize {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
    // Wine keeps the answer for a second, without a lock. A second thread would read it before it is filled in, as 0.
    static ONE_AT_A_TIME: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the call only fills in `status`.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    usize::try_from(status.ullAvailPageFile).ok().filter(|_| is_known).unwrap_or(usize::MAX)
}

/// Other systems refuse memory when it is mapped, if they do so at all.
#[cfg(not(windows))]
pub(super) fn committable_bytes() -> usize {
    usize::MAX
}

/// Fails if the system does not let this process make memory executable. It makes the calls that
/// `cranelift-jit` makes.
pub fn probe_executable_memory() -> io::Result<()> {
    let probe = || {
        // Under macOS's hardened runtime, the calls below succeed, and the process is killed when it runs
        // the code. But this one, for which `region` passes `MAP_JIT`, fails if it has no entitlement.
        if cfg!(all(target_os = "macos", target_arch = "aarch64")) {
            region::alloc(1, Protection::READ_WRITE_EXECUTE)?;
        }
        let page = region::alloc(1, Protection::READ_WRITE)?;
        // SAFETY: nothing uses the page.
        unsafe { region::protect(page.as_ptr::<u8>(), page.len(), Protection::READ_EXECUTE) }
    };
    probe().map_err(|error| match error {
        region::Error::SystemCall(cause) => cause,
        other => io::Error::other(other),
    })
}
