//! The machine's memory: zeroed words that cost nothing until they are touched.

use crate::pages::Pages;
use std::io;

/// The stack and only store of one run.
pub struct Memory(Pages);

impl Memory {
    /// The most words that a memory can have. It keeps sums of two addresses within 32 bits.
    pub const MAX_WORDS: usize = 1 << 30;

    /// Reserves `words` words, all zero.
    pub fn new(words: usize) -> io::Result<Self> {
        if !(1..=Self::MAX_WORDS).contains(&words) {
            let message = format!("the size must be from 1 to {} words", Self::MAX_WORDS);
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        Pages::zeroed(words.saturating_mul(size_of::<i32>())).map(Self)
    }

    /// Returns all the words.
    pub fn words(&mut self) -> &mut [i32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
