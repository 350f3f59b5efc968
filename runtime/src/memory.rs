//! The machine's memory: zeroed words that cost nothing until they are touched.

use memmap2::{MmapMut, MmapOptions};
use std::io;

/// The stack and only store of one run.
pub struct Memory(MmapMut);

impl Memory {
    /// The most words that a memory can have. It keeps sums of two addresses within 32 bits.
    pub const MAX_WORDS: usize = 1 << 30;

    /// Reserves `words` words, all zero.
    pub fn new(words: usize) -> io::Result<Self> {
        if !(1..=Self::MAX_WORDS).contains(&words) {
            let message = format!("the size must be from 1 to {} words", Self::MAX_WORDS);
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        zeroed_pages(words * size_of::<i32>()).map(Self)
    }

    /// Returns all the words.
    pub fn words(&mut self) -> &mut [i32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Tells whether the process may map this much more. A limit such as `ulimit -v` can forbid that.
pub fn has_room_for(bytes: usize) -> bool {
    zeroed_pages(bytes).is_ok()
}

/// Fails if the system does not let this process make memory executable.
pub fn probe_executable_memory() -> io::Result<()> {
    zeroed_pages(1)?.make_exec().map(drop)
}

pub(crate) fn zeroed_pages(bytes: usize) -> io::Result<MmapMut> {
    MmapOptions::new().len(bytes).no_reserve_swap().map_anon()
}
