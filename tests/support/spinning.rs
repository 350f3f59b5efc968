//! Runs that go on until they are interrupted.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{fs, thread, time::Duration};

/// A call of the host flushes the output, so the sign of life must come before the output that is at stake.
const PRINTS_AND_SPINS: &str =
    "#include <stdio.h>\nint main(void) { fputc('!', stderr); printf(\"42 \"); for (;;) {} }";

/// A run whose output goes to a pipe that nobody reads until the run has ended.
pub struct Run {
    pub child: Child,
    _folder: tempfile::TempDir,
}

impl Run {
    fn start(mut mcjit: Command, source: &str, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.c"), source).unwrap();
        mcjit.args(["run", "a.c"]).args(flags).current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self { child: mcjit.spawn().unwrap(), _folder: folder }
    }

    /// Returns a run that has printed `42 ` into its buffer, and is now in an endless loop.
    pub fn spinning(mcjit: Command, flags: &[&str]) -> Self {
        let mut run = Self::start(mcjit, PRINTS_AND_SPINS, flags);
        run.child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        run.wait_while_it_spins();
        run
    }

    /// Lets the run work for twenty ticks of the processor's clock, and fails if it ends. That is far
    /// more than it needs to print a number, or to obey a signal.
    pub fn wait_while_it_spins(&mut self) {
        for _ in 0..20 {
            let before = processor_time(&self.child);
            self.wait_until(|child| processor_time(child) != before);
        }
    }

    /// Returns a run that has filled its pipe, and waits for a reader.
    pub fn blocked(mcjit: Command) -> Self {
        let mut run = Self::start(mcjit, "void main() { while (1) print 7; }", &["--interp"]);
        run.child.stdout.as_mut().unwrap().read_exact(&mut [0; 1000]).unwrap();
        // Once it has printed, the run can rest only because the pipe is full.
        run.wait_until(|child| {
            let before = processor_time(child);
            thread::sleep(Duration::from_millis(200));
            processor_time(child) == before
        });
        run
    }

    fn wait_until(&mut self, holds: impl Fn(&Child) -> bool) {
        while !holds(&self.child) {
            assert_eq!(self.child.try_wait().unwrap(), None);
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// Waits for the end, and returns the output too.
    pub fn end(mut self) -> (ExitStatus, String) {
        (self.child.wait().unwrap(), io::read_to_string(self.child.stdout.take().unwrap()).unwrap())
    }
}

impl Drop for Run {
    /// A test that fails must not leave its run spinning.
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Returns something that changes with each tick that the process spends on a processor.
#[cfg(target_os = "linux")]
fn processor_time(child: &Child) -> String {
    const USER_TICKS: usize = 13;
    fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap().split(' ').nth(USER_TICKS).unwrap().to_owned()
}

#[cfg(all(unix, not(target_os = "linux")))]
fn processor_time(child: &Child) -> Vec<u8> {
    Command::new("ps").args(["-o", "time=", "-p", &child.id().to_string()]).output().unwrap().stdout
}

/// This asks about each thread, since Wine gives the caller's own time for any process.
#[cfg(windows)]
#[allow(unsafe_code)]
fn processor_time(child: &Child) -> Vec<u32> {
    use std::os::windows::io::{AsRawHandle, HandleOrInvalid, HandleOrNull, OwnedHandle};
    use windows_sys::Win32::Foundation::FILETIME;
    use windows_sys::Win32::System::Diagnostics::ToolHelp::{
        CreateToolhelp32Snapshot, TH32CS_SNAPTHREAD, THREADENTRY32, Thread32First, Thread32Next,
    };
    use windows_sys::Win32::System::Threading::{GetThreadTimes, OpenThread, THREAD_QUERY_INFORMATION};

    let mut entry = THREADENTRY32 { dwSize: size_of::<THREADENTRY32>() as u32, ..Default::default() };
    let mut times = Vec::new();
    // SAFETY: each new handle gets one owner, and the calls only fill in `entry` and the four times.
    unsafe {
        let all = HandleOrInvalid::from_raw_handle(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0));
        let all = OwnedHandle::try_from(all).unwrap();
        let mut is_found = Thread32First(all.as_raw_handle(), &mut entry);
        while is_found != 0 {
            let open = || HandleOrNull::from_raw_handle(OpenThread(THREAD_QUERY_INFORMATION, 0, entry.th32ThreadID));
            // A thread may have ended by now.
            if entry.th32OwnerProcessID == child.id()
                && let Ok(thread) = OwnedHandle::try_from(open())
            {
                let [mut start, mut end, mut kernel, mut user] = [FILETIME::default(); 4];
                GetThreadTimes(thread.as_raw_handle(), &mut start, &mut end, &mut kernel, &mut user);
                times.push(user.dwLowDateTime);
            }
            is_found = Thread32Next(all.as_raw_handle(), &mut entry);
        }
    }
    times
}
