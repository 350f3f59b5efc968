//! The numbers of `<errno.h>`. They are Linux's on every platform, so a program behaves alike on all.

use std::io::{self, ErrorKind};

#[derive(Clone, Copy, Debug)]
pub struct Errno(pub i32);

impl Errno {
    pub const BAD_DESCRIPTOR: Self = Self(9);
    pub const INVALID: Self = Self(22);
    pub const NOT_SEEKABLE: Self = Self(29);
    pub const BROKEN_PIPE: Self = Self(32);
    pub const RANGE: Self = Self(34);
    pub const OVERFLOW: Self = Self(75);
}

impl From<io::Error> for Errno {
    fn from(error: io::Error) -> Self {
        Self(match error.kind() {
            ErrorKind::NotFound => 2,
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => 13,
            ErrorKind::AlreadyExists => 17,
            ErrorKind::NotADirectory => 20,
            ErrorKind::IsADirectory => 21,
            ErrorKind::InvalidInput => 22,
            ErrorKind::FileTooLarge => 27,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => 28,
            ErrorKind::NotSeekable => 29,
            ErrorKind::BrokenPipe => 32,
            // On Unix, only its length can make a name invalid.
            ErrorKind::InvalidFilename => 36,
            ErrorKind::DirectoryNotEmpty => 39,
            _ => 5,
        })
    }
}
