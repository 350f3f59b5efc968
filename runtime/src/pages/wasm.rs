//! Zeroed bytes in WebAssembly, which cannot map pages and so takes them from the allocator.

use std::io;
use std::ops::{Deref, DerefMut};

/// Words, so that the bytes are aligned for them.
pub struct Pages(Vec<u32>);

impl Pages {
    pub fn zeroed(bytes: usize) -> io::Result<Self> {
        let words = bytemuck::try_zeroed_vec(bytes.div_ceil(size_of::<u32>()));
        words.map(Self).map_err(|()| io::ErrorKind::OutOfMemory.into())
    }
}

impl Deref for Pages {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Pages {
    fn deref_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
