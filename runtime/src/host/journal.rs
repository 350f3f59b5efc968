//! Remembers what each call gave, so that a restarted program can be given the same.
//!
//! An entry is the call's number, its result, and the bytes that it stored. Entries are read in order
//! from the start, and added only once all have been read.
//!
//! Most runs never restart, so the journal must not take what they need. The latest entries are in
//! memory. The earlier ones are in a temporary file, as long as that stays small beside the free disk
//! and within the limit on a file's size. A journal that fits neither place is lost, and the run goes on.

use super::{Access, HostCall};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
#[cfg(not(target_family = "wasm"))]
use tempfile::tempfile as temporary_file;

/// After calls have read or written this many bytes, the entries in memory move to the file.
const SPILL_BYTES: usize = 1 << 20;
const MOST_IN_MEMORY: usize = 64 << 20;
/// The temporary folder may itself lie in memory.
const MOST_IN_FILE: u64 = 256 << 20;

#[derive(Default)]
pub struct Journal {
    place: Place,
    file: Option<BufReader<File>>,
    /// How many bytes of the file are entries.
    spilled: u64,
    latest: Vec<u8>,
    /// How many bytes the current attempt has read or added.
    position: u64,
    /// The bytes since the last spill. Those that the program writes count too, since they fill the disk.
    traffic: usize,
}

/// Where the journal grows. It only ever moves down this list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Place {
    #[default]
    File,
    Memory,
    Lost,
}

/// Returns how many bytes a call with this result has stored in a buffer of `length`.
pub fn stored(call: HostCall, result: i32, length: usize) -> usize {
    if call.access() == Some(Access::Writes) { length.min(result.max(0) as usize) } else { 0 }
}

impl Journal {
    /// Tells whether it has every call of the run.
    pub fn is_whole(&self) -> bool {
        self.place != Place::Lost
    }

    pub fn restart(&mut self) -> io::Result<()> {
        self.position = 0;
        self.is_whole().then_some(()).ok_or_else(|| io::Error::other("the run has read too much to start again"))
    }

    /// Answers a call as it was answered before, unless no attempt has come this far.
    pub fn replay(&mut self, call: HostCall, buffer: &mut [u8]) -> io::Result<Option<i32>> {
        if self.position == self.len() {
            return Ok(None);
        }
        let mut head = [0; 5];
        self.read(&mut head)?;
        let [number, result @ ..] = head;
        if number != call as u8 {
            return Err(io::Error::other("the program took another course when it was started again"));
        }
        let result = i32::from_le_bytes(result);
        let stored = stored(call, result, buffer.len());
        self.read(&mut buffer[..stored])?;
        Ok(Some(result))
    }

    /// Adds a call that [`replay`](Self::replay) had no answer to.
    pub fn record(&mut self, call: HostCall, result: i32, buffer: &[u8]) {
        if self.is_whole() && self.append(call, result, buffer).is_err() {
            *self = Self { place: Place::Lost, ..Self::default() };
        }
        self.position = self.len();
    }

    fn len(&self) -> u64 {
        self.spilled + self.latest.len() as u64
    }

    fn append(&mut self, call: HostCall, result: i32, buffer: &[u8]) -> io::Result<()> {
        let bytes = &buffer[..stored(call, result, buffer.len())];
        make_room(&mut self.latest, 5 + bytes.len() as u64)?;
        self.latest.push(call as u8);
        self.latest.extend(result.to_le_bytes());
        self.latest.extend(bytes);
        self.traffic = self.traffic.saturating_add(5 + buffer.len());
        if self.place == Place::File && self.traffic >= SPILL_BYTES {
            self.traffic = 0;
            return self.spill().or_else(|_| self.move_to_memory());
        }
        Ok(())
    }

    /// An entry lies wholly in the file or wholly in memory, so one read never needs both.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        match &mut self.file {
            Some(file) if self.position < self.spilled => {
                if self.position == 0 {
                    file.rewind()?;
                }
                file.read_exact(bytes)?;
            }
            _ => {
                let start = (self.position - self.spilled) as usize;
                self.latest.get(start..).unwrap_or_default().read_exact(bytes)?;
            }
        }
        self.position += bytes.len() as u64;
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let len = self.len();
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(BufReader::new(temporary_file()?)),
        };
        if len > MOST_IN_FILE.min(allowance(file.get_ref())?) {
            return Err(io::ErrorKind::StorageFull.into());
        }
        file.seek(SeekFrom::Start(self.spilled))?;
        file.get_mut().write_all(&self.latest)?;
        self.spilled = len;
        self.latest.clear();
        Ok(())
    }

    /// Gives the file's room back to the disk.
    fn move_to_memory(&mut self) -> io::Result<()> {
        let mut entries = Vec::new();
        make_room(&mut entries, self.len())?;
        if let Some(mut file) = self.file.take() {
            entries.resize(self.spilled as usize, 0);
            file.rewind()?;
            file.read_exact(&mut entries)?;
        }
        entries.append(&mut self.latest);
        (self.place, self.latest, self.spilled) = (Place::Memory, entries, 0);
        Ok(())
    }
}

fn make_room(entries: &mut Vec<u8>, more: u64) -> io::Result<()> {
    if entries.len() as u64 + more > MOST_IN_MEMORY as u64 {
        return Err(io::ErrorKind::OutOfMemory.into());
    }
    Ok(entries.try_reserve(more as usize)?)
}

/// Returns how large the system lets `file` grow, and at most a sixteenth of its disk's free room.
#[cfg(unix)]
fn allowance(file: &File) -> io::Result<u64> {
    use rustix::process::{Resource, getrlimit};
    let disk = rustix::fs::fstatvfs(file)?;
    Ok((disk.f_bavail.saturating_mul(disk.f_frsize) / 16).min(getrlimit(Resource::Fsize).current.unwrap_or(u64::MAX)))
}

/// Returns a sixteenth of the free room on the disk of the temporary folder.
#[cfg(windows)]
#[allow(unsafe_code)]
fn allowance(_: &File) -> io::Result<u64> {
    use std::{os::windows::ffi::OsStrExt, ptr::null_mut};
    use windows_sys::Win32::Storage::FileSystem::GetDiskFreeSpaceExW;
    let folder: Vec<u16> = std::env::temp_dir().as_os_str().encode_wide().chain([0]).collect();
    let mut free = 0;
    // SAFETY: the name ends in a zero, and the call writes only to the one result that is not null.
    let is_known = unsafe { GetDiskFreeSpaceExW(folder.as_ptr(), &mut free, null_mut(), null_mut()) } != 0;
    if is_known { Ok(free / 16) } else { Err(io::Error::last_os_error()) }
}

#[cfg(target_family = "wasm")]
fn allowance(_: &File) -> io::Result<u64> {
    Ok(0)
}

#[cfg(target_family = "wasm")]
fn temporary_file() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_journal_leaves_the_memory_and_is_replayed_whole() {
        let mut journal = Journal::default();
        let mut recorded = 0;
        for calls in [700, 300, 701, 2000, 2000] {
            journal.restart().unwrap();
            for index in 0..calls {
                let (result, mut buffer) = (index * 7 % 4096, [0; 4096]);
                let expected = vec![index as u8; result as usize];
                let answer = journal.replay(HostCall::Read, &mut buffer).unwrap();
                if index < recorded {
                    assert_eq!((answer, &buffer[..expected.len()]), (Some(result), &expected[..]));
                } else {
                    assert_eq!(answer, None);
                    journal.record(HostCall::Read, result, &expected);
                    recorded += 1;
                }
            }
        }
        assert!(journal.spilled > 2 * SPILL_BYTES as u64 && journal.latest.len() < SPILL_BYTES);
    }

    #[test]
    fn a_journal_that_leaves_the_disk_stays_whole_until_it_outgrows_the_memory() {
        const PIECE: usize = SPILL_BYTES * 2 / 3;
        let (mut journal, mut buffer) = (Journal::default(), vec![0; PIECE]);
        (0..5).for_each(|byte| journal.record(HostCall::Read, PIECE as i32, &vec![byte; PIECE]));
        journal.move_to_memory().unwrap();
        journal.restart().unwrap();
        for byte in 0..5 {
            assert_eq!(journal.replay(HostCall::Read, &mut buffer).unwrap(), Some(PIECE as i32));
            assert!(buffer == vec![byte; PIECE] && journal.file.is_none());
        }
        (0..MOST_IN_MEMORY / PIECE).for_each(|_| journal.record(HostCall::Read, PIECE as i32, &buffer));
        assert_eq!((journal.place, journal.latest.capacity()), (Place::Lost, 0));
        assert_eq!(journal.replay(HostCall::Read, &mut buffer).unwrap(), None);
        assert!(journal.restart().is_err());
    }
}
