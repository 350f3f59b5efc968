//! Runs a student's program within limits, and leaves none of its processes behind.
//!
//! The program gets a process group of its own, or a job on Windows. The whole of that is ended when the
//! program has ended, when it meets a limit, and when mcjit is interrupted.

use crate::cli::interrupt::Watch;
use crate::text::MAX_FILE_BYTES;
use process_wrap::std::{ChildWrapper, CommandWrap};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{mem, thread};
use tempfile::TempDir;

const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// A program may write this much to each of its streams, and to its product.
pub const MAX_WRITTEN_BYTES: u64 = MAX_FILE_BYTES as u64;

/// What an interrupt must not leave behind.
struct Leftovers {
    /// The groups that are running, by the id of their first process.
    groups: BTreeMap<u32, Box<dyn ChildWrapper>>,
    folders: BTreeSet<PathBuf>,
}

static LEFTOVERS: Mutex<Leftovers> = Mutex::new(Leftovers { groups: BTreeMap::new(), folders: BTreeSet::new() });

pub enum Exit {
    Status(ExitStatus),
    /// It was ended after this long.
    TimeLimit(Duration),
    OutputLimit,
}

pub struct Finished {
    pub exit: Exit,
    pub stdout: Stream,
    pub stderr: Stream,
}

/// What a program has written. Unlike a pipe, a file needs no reader, and no process can keep it from ending.
pub struct Stream(File);

impl Stream {
    pub fn start(&self, limit: u64) -> io::Result<Vec<u8>> {
        self.read(0, limit)
    }

    pub fn end(&self, limit: u64) -> io::Result<Vec<u8>> {
        self.read(self.0.metadata()?.len().saturating_sub(limit), limit)
    }

    fn read(&self, offset: u64, limit: u64) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (&self.0, Vec::new());
        file.seek(SeekFrom::Start(offset))?;
        file.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

pub fn run(mut command: Command, timeout: Duration, product: Option<&Path>) -> io::Result<Finished> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let size_of_product = || product.and_then(|path| path.metadata().ok()).map_or(0, |file| file.len());
    // A product that was too large before is about to be replaced.
    let largest_product = size_of_product().max(MAX_WRITTEN_BYTES);
    let has_written_too_much = || {
        let is_too_large = |stream: &File| stream.metadata().is_ok_and(|file| file.len() > MAX_WRITTEN_BYTES);
        is_too_large(&stdout) || is_too_large(&stderr) || size_of_product() > largest_product
    };
    let (group, start) = (Group::start(command)?, Instant::now());
    let exit = loop {
        let status = group.status()?;
        if has_written_too_much() {
            break Exit::OutputLimit;
        } else if let Some(status) = status {
            break Exit::Status(status);
        } else if start.elapsed() > timeout {
            break Exit::TimeLimit(timeout);
        }
        thread::sleep(POLL_INTERVAL);
    };
    drop(group);
    Ok(Finished { exit, stdout: Stream(stdout), stderr: Stream(stderr) })
}

fn leftovers() -> MutexGuard<'static, Leftovers> {
    static WATCH: Once = Once::new();
    // The terminal sends Ctrl-C only to mcjit's own group.
    WATCH.call_once(|| _ = Watch::with_last_act(clear_leftovers));
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary folder for the files of one command. It is removed when dropped, and on an interrupt.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let mut leftovers = leftovers();
        let folder = tempfile::Builder::new().prefix("mcjit-").tempdir()?;
        leftovers.folders.insert(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // The folder goes first, so that an interrupt in between does not miss it.
        let _ = fs::remove_dir_all(self.path());
        leftovers().folders.remove(self.path());
    }
}

/// A running program with all its processes, which end when it is dropped.
struct Group(u32);

impl Group {
    fn start(command: Command) -> io::Result<Self> {
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        // The lock comes first, so that an interrupt cannot miss a group that is just starting.
        let mut leftovers = leftovers();
        let child = command.spawn()?;
        let id = child.id();
        leftovers.groups.insert(id, child);
        Ok(Self(id))
    }

    /// Returns the status of the first process once that has ended, whatever the others do.
    fn status(&self) -> io::Result<Option<ExitStatus>> {
        leftovers().groups.get_mut(&self.0).map_or(Ok(None), |child| child.inner_mut().try_wait())
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let mut leftovers = leftovers();
        if let Some(mut child) = leftovers.groups.remove(&self.0) {
            // This fails if no process is left. The first is ended by itself too, since it can leave its group.
            let _ = child.start_kill();
            let _ = child.inner_mut().start_kill();
            drop(leftovers);
            let _ = child.inner_mut().wait();
        }
    }
}

/// Keeps the lock, so that nothing else starts before mcjit has ended too.
fn clear_leftovers() {
    let mut leftovers = leftovers();
    for child in leftovers.groups.values_mut() {
        let _ = child.start_kill();
    }
    for folder in &leftovers.folders {
        let _ = fs::remove_dir_all(folder);
    }
    mem::forget(leftovers);
}
