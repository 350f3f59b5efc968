//! A host made of bytes in memory. It touches nothing outside, and its clocks stand still.

use super::{File, Host, OpenMode};
use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::{rc::Rc, time::Duration};

/// No file grows beyond this, so a write after a far seek cannot exhaust the memory.
const MAX_FILE_BYTES: u64 = 1 << 28;
/// As on most file systems.
const MAX_NAME_BYTES: usize = 255;

type Contents = Rc<RefCell<Vec<u8>>>;

/// A host whose input, standard error and files are in memory. Its paths are plain names, without folders.
#[derive(Debug, Default)]
pub struct MemoryHost {
    /// What is left of the standard input.
    pub input: VecDeque<u8>,
    /// What was written to the standard error.
    pub errors: Vec<u8>,
    /// The strings of `argv`, the program's name first.
    pub arguments: Vec<Vec<u8>>,
    files: BTreeMap<Vec<u8>, Contents>,
    /// Nobody will look at this host, so it keeps nothing.
    is_sealed: bool,
}

impl MemoryHost {
    /// Returns a host that opens no file and drops the standard error.
    pub(super) fn sealed() -> Self {
        Self { is_sealed: true, ..Self::default() }
    }

    /// Creates or replaces a file.
    pub fn add_file(&mut self, path: &str, bytes: &[u8]) {
        self.files.insert(path.into(), Rc::new(RefCell::new(bytes.to_vec())));
    }

    /// Returns what a file holds, if it exists.
    pub fn file(&self, path: &str) -> Option<Vec<u8>> {
        self.files.get(path.as_bytes()).map(|contents| contents.borrow().clone())
    }
}

impl Host for MemoryHost {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_sealed { Ok(()) } else { self.errors.write_all(bytes) }
    }

    fn open(&mut self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn File>> {
        match self.files.contains_key(path) {
            _ if self.is_sealed => return Err(ErrorKind::PermissionDenied.into()),
            _ if path.len() > MAX_NAME_BYTES => return Err(ErrorKind::InvalidFilename.into()),
            true if mode.exclusive => return Err(ErrorKind::AlreadyExists.into()),
            false if !(mode.truncate || mode.append || mode.exclusive) => return Err(ErrorKind::NotFound.into()),
            _ => {}
        }
        let contents = Rc::clone(self.files.entry(path.to_vec()).or_default());
        if mode.truncate {
            contents.borrow_mut().clear();
        }
        Ok(Box::new(OpenFile { contents, position: 0, appends: mode.append }))
    }

    fn remove(&mut self, path: &[u8]) -> io::Result<()> {
        self.files.remove(path).map(drop).ok_or(ErrorKind::NotFound.into())
    }

    fn rename(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        let contents = self.files.remove(old).ok_or(ErrorKind::NotFound)?;
        self.files.insert(new.to_vec(), contents);
        Ok(())
    }

    fn arguments(&self) -> &[Vec<u8>] {
        &self.arguments
    }

    fn calendar_time(&mut self) -> Duration {
        Duration::ZERO
    }

    fn running_time(&mut self) -> Duration {
        Duration::ZERO
    }
}

/// Returns an empty file that has no name.
pub(super) fn temporary_file() -> Box<dyn File> {
    Box::new(OpenFile { contents: Contents::default(), position: 0, appends: false })
}

struct OpenFile {
    contents: Contents,
    position: u64,
    appends: bool,
}

impl OpenFile {
    fn with_cursor<T>(&mut self, action: impl FnOnce(&mut Cursor<&mut Vec<u8>>) -> T) -> T {
        let mut contents = self.contents.borrow_mut();
        let mut cursor = Cursor::new(&mut *contents);
        cursor.set_position(self.position);
        let result = action(&mut cursor);
        self.position = cursor.position();
        result
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_cursor(|cursor| cursor.read(buffer))
    }
}

impl Write for OpenFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.appends {
            self.seek(SeekFrom::End(0))?;
        }
        if self.position.saturating_add(bytes.len() as u64) > MAX_FILE_BYTES {
            return Err(ErrorKind::StorageFull.into());
        }
        self.with_cursor(|cursor| cursor.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for OpenFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with_cursor(|cursor| cursor.seek(to))
    }
}
