//! Zeroed bytes that cost nothing until they are touched.

use memmap2::{MmapMut, MmapOptions};
use std::io;
use std::ops::{Deref, DerefMut};

pub struct Pages(MmapMut);

impl Pages {
    pub fn zeroed(bytes: usize) -> io::Result<Self> {
        MmapOptions::new().len(bytes).no_reserve_swap().map_anon().map(Self)
    }
}

impl Deref for Pages {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Pages {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}
