//! The calls that `HOST k` makes, and the words of the memory that each touches.
//!
//! Every call has three arguments. If it has a buffer, the second is its address and the third its
//! length in words, each of which holds one byte. So an engine knows before the call which words
//! must be in memory, and which may change.

use crate::FaultKind;
use std::ops::Range;

/// What `HOST k` asks for. A result below 0 is the negative of an `errno`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostCall {
    /// `(32 * descriptor + mode, path, length)`: opens a file, in place of whatever the descriptor was.
    Open,
    /// `(descriptor, _, _)`.
    Close,
    /// `(descriptor, buffer, length)`: gives the number of bytes read, which is 0 at the end.
    Read,
    /// `(descriptor, buffer, length)`: writes them all, and gives their number.
    Write,
    /// `(descriptor, offset, whence)`: gives the new position.
    Seek,
    /// `(_, path, length)`.
    Remove,
    /// `(length of the old path, both paths, length of both)`.
    Rename,
    /// `(index, buffer, length)`: stores as much of a program argument as fits, and gives its whole length.
    Argument,
    /// `(clock, _, _)`: clock 0 gives the seconds since 1970, and any other the microseconds of the run.
    Clock,
    /// `(_, _, _)`: says that `malloc` has failed.
    HeapFull,
}

/// What a call does with its buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It reads all the words.
    Reads,
    /// It writes the first words, as many as its result says and the buffer holds, and leaves the others.
    Writes,
}

/// The words that one call touches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Buffer {
    /// What the call does with them.
    pub access: Access,
    /// Their addresses. The range is not empty, and lies in the memory.
    pub words: Range<usize>,
}

impl HostCall {
    /// Every call, in the order of their numbers.
    pub const ALL: [Self; 10] = {
        use HostCall::*;
        [Open, Close, Read, Write, Seek, Remove, Rename, Argument, Clock, HeapFull]
    };

    /// Returns the call that `HOST k` makes. Without one, `k` is a bad operand.
    pub fn from_number(k: i32) -> Option<Self> {
        Self::ALL.get(k as usize).copied()
    }

    /// Says in a sentence what the call does with its arguments a, b and c.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Open => "Asks the host to open the file whose path is the c words at b.",
            Self::Close => "Asks the host to close file a.",
            Self::Read => "Asks the host to read up to c bytes of file a into the words at b.",
            Self::Write => "Asks the host to write the c words at b to file a.",
            Self::Seek => "Asks the host to move in file a by offset b, from the place that c names.",
            Self::Remove => "Asks the host to remove the file whose path is the c words at b.",
            Self::Rename => "Asks the host to rename a file. The c words at b hold both paths.",
            Self::Argument => "Asks the host to copy the program's argument a into the c words at b.",
            Self::Clock => "Asks the host for the time on clock a.",
            Self::HeapFull => "Tells the host that malloc has failed.",
        }
    }

    /// Returns what the call does with its buffer, if it has one.
    pub fn access(self) -> Option<Access> {
        match self {
            Self::Open | Self::Write | Self::Remove | Self::Rename => Some(Access::Reads),
            Self::Read | Self::Argument => Some(Access::Writes),
            Self::Close | Self::Seek | Self::Clock | Self::HeapFull => None,
        }
    }

    /// Returns the words that the call touches in a memory of `memory_words`, or the fault that it ends in.
    pub fn buffer(self, [_, start, length]: [i32; 3], memory_words: usize) -> Result<Option<Buffer>, FaultKind> {
        let Some(access) = self.access().filter(|_| length != 0) else { return Ok(None) };
        // As in C, a length is unsigned.
        let (first, length) = (start as u32 as usize, length as u32 as usize);
        match memory_words.checked_sub(first) {
            None | Some(0) => Err(FaultKind::BadAddress(start)),
            Some(room) if room < length => Err(FaultKind::BadAddress(memory_words as i32)),
            Some(_) => Ok(Some(Buffer { access, words: first..first + length })),
        }
    }
}
