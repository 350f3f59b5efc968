//! The world outside the machine, which a program reaches through `HOST`.
//!
//! ```text
//! engine ─▶ World::host_call ─▶ journal ─(a new call)─▶ descriptors ─▶ Host
//! ```
//!
//! An engine may give up and start the program again at any time. That stays invisible because the
//! journal holds the result of every call: the new attempt makes the same calls, and gets the same
//! answers, until it has caught up. The invariant is that a [`Host`] sees each call exactly once.

mod call;
#[cfg(not(target_family = "wasm"))]
mod console;
pub(crate) mod descriptors;
pub(crate) mod errno;
mod in_memory;
pub(crate) mod journal;
pub(crate) mod reals;
#[cfg(not(target_family = "wasm"))]
mod system;
#[cfg(test)]
mod tests;

pub use call::{Access, Buffer, HostCall, HostOp};
#[cfg(not(target_family = "wasm"))]
pub use console::Standard;
pub use in_memory::MemoryHost;
#[cfg(not(target_family = "wasm"))]
pub use system::SystemHost;

use crate::FaultKind;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::{cell::RefCell, rc::Rc, time::Duration};

/// What a program can reach besides its standard output. Paths and arguments are bytes, as in C.
pub trait Host {
    /// Reads from standard input, waiting only if there is nothing yet. 0 means its end.
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Moves in standard input, which is possible only if that is a file.
    fn seek_input(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }

    /// Writes to standard error.
    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Opens a file.
    fn open(&mut self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn File>>;

    /// Deletes a file.
    fn remove(&mut self, path: &[u8]) -> io::Result<()>;

    /// Deletes an empty folder.
    fn remove_folder(&mut self, _path: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::NotADirectory.into())
    }

    /// Gives a file another path, replacing what was there.
    fn rename(&mut self, old: &[u8], new: &[u8]) -> io::Result<()>;

    /// Returns the strings of `argv`, the program's name first.
    fn arguments(&self) -> &[Vec<u8>];

    /// Returns the time since the start of 1970.
    fn calendar_time(&mut self) -> Duration;

    /// Returns how long the program has been running, without the time that it has waited.
    fn running_time(&mut self) -> Duration;

    /// Lets so much time pass.
    fn sleep(&mut self, _: Duration) {}

    /// Tells whether the standard input (0), output (1) or error (2) is a terminal.
    fn is_terminal(&self, _stream: usize) -> bool {
        false
    }

    /// Learns that `malloc` has returned null.
    fn heap_is_full(&mut self) {}
}

/// An open file.
pub trait File: Read + Write + Seek {}

impl<T: Read + Write + Seek> File for T {}

/// The output writes to the file of its descriptor too.
pub(crate) type SharedFile = Rc<RefCell<Box<dyn File>>>;

/// How to open a file. In `HOST`'s argument, the fields are the bits 1, 2, 4, 8 and 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenMode {
    /// The file may be read.
    pub read: bool,
    /// The file may be written.
    pub write: bool,
    /// The file is created, or emptied if it exists.
    pub truncate: bool,
    /// The file is created if need be, and every write goes to its end.
    pub append: bool,
    /// The file must not exist yet.
    pub exclusive: bool,
}

/// Why a `HOST` instruction ends the run. What the program can handle is a result instead.
#[derive(Debug)]
pub enum HostError {
    /// The instruction faults, and has had no effect.
    Fault(FaultKind),
    /// The output or the journal failed.
    Io(io::Error),
}

impl From<io::Error> for HostError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
