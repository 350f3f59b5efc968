//! Remembers what each call gave, so that a restarted program can be given the same.
//!
//! An entry is the call's number, its result, and the bytes that it stored. The latest entries are
//! in memory and the earlier ones in a temporary file, so a long input costs little memory. Entries
//! are read in order from the start, and added only once all have been read.

use super::{Access, HostCall};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
#[cfg(not(target_family = "wasm"))]
use tempfile::tempfile as temporary_file;

/// How many bytes gather in memory before they move to the file.
const SPILL_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Journal {
    file: Option<BufReader<File>>,
    /// How many bytes of the file are entries.
    spilled: u64,
    /// The file could not be made or written, so all further entries stay in memory.
    cannot_spill: bool,
    latest: Vec<u8>,
    /// How many bytes the current attempt has read or added.
    position: u64,
}

/// Returns how many bytes a call with this result has stored in a buffer of `length`.
pub fn stored(call: HostCall, result: i32, length: usize) -> usize {
    if call.access() == Some(Access::Writes) { length.min(result.max(0) as usize) } else { 0 }
}

impl Journal {
    pub fn restart(&mut self) {
        self.position = 0;
    }

    /// Answers a call as it was answered before, unless no attempt has come this far.
    pub fn replay(&mut self, call: HostCall, buffer: &mut [u8]) -> io::Result<Option<i32>> {
        if self.position == self.spilled + self.latest.len() as u64 {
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
    pub fn record(&mut self, call: HostCall, result: i32, buffer: &[u8]) -> io::Result<()> {
        let bytes = &buffer[..stored(call, result, buffer.len())];
        self.latest.try_reserve(5 + bytes.len())?;
        self.latest.push(call as u8);
        self.latest.extend(result.to_le_bytes());
        self.latest.extend(bytes);
        self.position = self.spilled + self.latest.len() as u64;
        if self.latest.len() >= SPILL_BYTES && !self.cannot_spill {
            self.cannot_spill = self.spill().is_err();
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
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(BufReader::new(temporary_file()?)),
        };
        file.seek(SeekFrom::Start(self.spilled))?;
        file.get_mut().write_all(&self.latest)?;
        self.spilled += self.latest.len() as u64;
        self.latest.clear();
        Ok(())
    }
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
            journal.restart();
            for index in 0..calls {
                let (result, mut buffer) = (index * 7 % 4096, [0; 4096]);
                let expected = vec![index as u8; result as usize];
                let answer = journal.replay(HostCall::Read, &mut buffer).unwrap();
                if index < recorded {
                    assert_eq!((answer, &buffer[..expected.len()]), (Some(result), &expected[..]));
                } else {
                    assert_eq!(answer, None);
                    journal.record(HostCall::Read, result, &expected).unwrap();
                    recorded += 1;
                }
            }
        }
        assert!(journal.spilled > 2 * SPILL_BYTES as u64 && journal.latest.len() < SPILL_BYTES);
    }
}
