//! The calls that `HOST k` makes, and the part of the memory that each touches.
//!
//! Every call has three arguments. If it has a buffer, the second is its address and the third its
//! length. So an engine knows before the call which words must be in memory, and which may change.

use crate::{FaultKind, bytes};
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
    /// `(files only, path, length)`: removes a file, or with 0 also an empty folder.
    Remove,
    /// `(length of the old path, both paths, length of both)`.
    Rename,
    /// `(index, buffer, length)`: stores as much of a program argument as fits, and gives its whole length.
    Argument,
    /// `(clock, _, _)`: clock 0 gives the seconds since 1970, and any other the microseconds of the run.
    Clock,
    /// `(_, _, _)`: says that `malloc` has failed.
    HeapFull,
    /// `(descriptor, _, _)`: opens an empty file that has no name, in place of a descriptor above 2.
    OpenTemporary,
    /// `(descriptor, _, _)`: gives 1 for a terminal, and otherwise 0.
    IsTerminal,
    /// `(seconds, _, _)`.
    Sleep,
    /// `(256 * precision + 128 * has # + letter, buffer, length)`: replaces the `double` at the start of the buffer
    /// by the text of its magnitude under that conversion of `printf`, and gives the length. A negative precision is none.
    PrintReal,
    /// `(2 * is float + is hexadecimal, buffer, length)`: the buffer is an exponent in a word, and then digits. Puts the
    /// nearest number at its start, as a `double`. The exponent is one of 10, or of 2 for hexadecimal digits.
    ParseReal,
    /// `(is float, buffer, length)`: of the three `double`s in the buffer, replaces x by x * y + z, rounded once.
    MultiplyAdd,
}

/// What a call does with its buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It reads all of it.
    Reads,
    /// It writes the first bytes, as many as its result says and the buffer holds, and leaves the others.
    Writes,
    /// It may read any of it, and then writes all of it.
    Updates,
}

/// The operand of `HOST`: a call, and how its buffer is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HostOp {
    /// What is asked for.
    pub call: HostCall,
    /// The buffer is bytes at a pointer. Otherwise it is words at an address, each of which holds one byte.
    pub is_packed: bool,
}

/// The part of the memory that one call touches. It is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Buffer {
    /// What the call does with it.
    pub access: Access,
    /// Its places among the bytes of the memory.
    pub bytes: Range<usize>,
    /// How far apart the bytes lie that the call deals with: 1, or 4 if each has a word of its own.
    pub stride: usize,
}

impl Buffer {
    /// Returns the addresses of the words that hold it.
    pub fn words(&self) -> Range<usize> {
        bytes::words_holding(&self.bytes)
    }

    /// Returns what it holds, as the call sees that.
    pub fn contents(&self, memory: &[i32]) -> impl ExactSizeIterator<Item = u8> {
        bytes::of(memory)[self.bytes.clone()].iter().step_by(self.stride).copied()
    }

    /// Stores `contents` at its start.
    pub fn store(&self, contents: &[u8], memory: &mut [i32]) {
        if self.stride == 1 {
            bytes::of_mut(memory)[self.bytes.start..][..contents.len()].copy_from_slice(contents);
        } else {
            memory[self.words()].iter_mut().zip(contents).for_each(|(word, &byte)| *word = byte.into());
        }
    }
}

impl HostCall {
    /// Every call, in the order of their numbers.
    pub const ALL: [Self; 16] = {
        use HostCall::*;
        [
            Open,
            Close,
            Read,
            Write,
            Seek,
            Remove,
            Rename,
            Argument,
            Clock,
            HeapFull,
            OpenTemporary,
            IsTerminal,
            Sleep,
            PrintReal,
            ParseReal,
            MultiplyAdd,
        ]
    };

    /// Says in a sentence what the call does with its arguments a, b and c.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Open => "Asks the host to open the file whose path is the c bytes at b.",
            Self::Close => "Asks the host to close file a.",
            Self::Read => "Asks the host to read up to c bytes of file a into the buffer at b.",
            Self::Write => "Asks the host to write the c bytes at b to file a.",
            Self::Seek => "Asks the host to move in file a by offset b, from the place that c names.",
            Self::Remove => "Asks the host to remove the file whose path is the c bytes at b.",
            Self::Rename => "Asks the host to rename a file. The c bytes at b hold both paths.",
            Self::Argument => "Asks the host to copy the program's argument a into the c bytes at b.",
            Self::Clock => "Asks the host for the time on clock a.",
            Self::HeapFull => "Tells the host that malloc has failed.",
            Self::OpenTemporary => "Asks the host to open a temporary file as file a.",
            Self::IsTerminal => "Asks the host whether file a is a terminal.",
            Self::Sleep => "Asks the host to wait for a seconds.",
            Self::PrintReal => "Turns the number in the c bytes at b into text, in the format that a names.",
            Self::ParseReal => "Turns the digits in the c bytes at b into a number.",
            Self::MultiplyAdd => "Multiplies and adds the three numbers in the c bytes at b, and rounds once.",
        }
    }

    /// Returns what the call does with its buffer, if it has one.
    pub fn access(self) -> Option<Access> {
        match self {
            Self::Open | Self::Write | Self::Remove | Self::Rename => Some(Access::Reads),
            Self::Read | Self::Argument => Some(Access::Writes),
            Self::PrintReal | Self::ParseReal | Self::MultiplyAdd => Some(Access::Updates),
            Self::Close | Self::Seek | Self::Clock | Self::HeapFull => None,
            Self::OpenTemporary | Self::IsTerminal | Self::Sleep => None,
        }
    }

    /// Tells whether the call only computes. Then it needs no host and no journal, and nothing outside can notice it.
    pub fn is_pure(self) -> bool {
        self.access() == Some(Access::Updates)
    }
}

impl HostOp {
    /// This much is added to the number of a call whose buffer is packed.
    pub const PACKED: i32 = 100;

    /// Returns what `HOST k` does. Without that, `k` is a bad operand.
    pub fn from_number(k: i32) -> Option<Self> {
        let is_packed = k >= Self::PACKED;
        Some(Self { call: *HostCall::ALL.get((k - if is_packed { Self::PACKED } else { 0 }) as usize)?, is_packed })
    }

    /// Returns the `k` of `HOST k`.
    pub fn number(self) -> i32 {
        self.call as i32 + if self.is_packed { Self::PACKED } else { 0 }
    }

    /// Returns what the call touches in a memory of `memory_words`, or the fault that it ends in.
    pub fn buffer(self, [_, start, length]: [i32; 3], memory_words: usize) -> Result<Option<Buffer>, FaultKind> {
        let Some(access) = self.call.access().filter(|_| length != 0) else { return Ok(None) };
        if self.is_packed {
            return Ok(Some(Buffer { access, bytes: bytes::span(start, length as u32, 4 * memory_words)?, stride: 1 }));
        }
        // As in C, a length is unsigned.
        let (first, length) = (start as u32 as usize, length as u32 as usize);
        match memory_words.checked_sub(first) {
            None | Some(0) => Err(FaultKind::BadAddress(start)),
            Some(room) if room < length => Err(FaultKind::BadAddress(memory_words as i32)),
            Some(_) => Ok(Some(Buffer { access, bytes: 4 * first..4 * (first + length), stride: 4 })),
        }
    }
}
