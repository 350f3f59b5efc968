//! The host of the command line: the real streams and clocks, and the files in granted folders.
//!
//! A path means what it means to any process in the working directory. It is opened only if it
//! starts with a granted folder, and the rest of it is then resolved by `cap-std`, which lets no
//! `..` or symbolic link lead out of that folder.

use super::{File, Host, OpenMode, Standard};
use cap_std::fs::{Dir, OpenOptions};
use std::cell::LazyCell;
use std::ffi::OsStr;
use std::fs;
use std::io::{self, BufReader, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Stderr, Stdin, Write};
use std::path::{self, Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant, SystemTime};

/// A host that gives a program this process's standard input and error, and the folders that are granted.
pub struct SystemHost {
    arguments: Vec<Vec<u8>>,
    /// Each folder under its absolute names, the outermost first.
    grants: Vec<(PathBuf, Rc<Dir>)>,
    input: Standard<Stdin>,
    /// The same, if it is a file. It is looked for when the program first reads or seeks.
    input_file: LazyCell<Option<BufReader<fs::File>>>,
    errors: Standard<Stderr>,
    start: Instant,
    /// The time since then that the program has waited for input or slept.
    waited: Duration,
    /// No notes of mcjit's own go to the standard error.
    pub is_quiet: bool,
    has_noted_denial: bool,
    has_noted_heap: bool,
}

impl SystemHost {
    /// Returns a host that grants no folder. `arguments` are the strings of `argv`.
    pub fn new(arguments: Vec<Vec<u8>>) -> Self {
        Self {
            arguments,
            grants: Vec::new(),
            input: Standard::new(io::stdin()),
            input_file: LazyCell::new(input_file),
            errors: Standard::new(io::stderr()),
            start: Instant::now(),
            waited: Duration::ZERO,
            is_quiet: false,
            has_noted_denial: false,
            has_noted_heap: false,
        }
    }

    /// Lets the program read, write, create and delete files in `folder` and below it.
    pub fn grant(&mut self, folder: &Path) -> io::Result<()> {
        let dir = Rc::new(Dir::open_ambient_dir(folder, cap_std::ambient_authority())?);
        // The program may name the folder as the user did, or by its real path. On Windows, `dunce`
        // gives that without the `\\?\` in front, which no program would write.
        self.grants.extend([path::absolute(folder)?, dunce::canonicalize(folder)?].map(|name| (name, Rc::clone(&dir))));
        self.grants.sort_by_key(|(name, _)| name.components().count());
        Ok(())
    }

    /// Does `action` in the first granted folder that the path stays within.
    fn within<T>(&self, path: &[u8], action: impl Fn(&Dir, &Path) -> io::Result<T>) -> io::Result<T> {
        if path.is_empty() {
            return Err(ErrorKind::NotFound.into());
        }
        // Taking a path apart loses a final slash, which says that it must name a folder.
        let is_folder =
            path.strip_suffix(b".").unwrap_or(path).last().is_some_and(|&last| path::is_separator(last.into()));
        let path = path::absolute(to_path(path)?)?;
        let mut results = self.grants.iter().filter_map(|(name, dir)| {
            let rest = Path::new(".").join(below(name, &path)?);
            Some(match is_folder {
                // Not every Windows heeds the slash when it creates a file.
                true if cfg!(windows) => dir.open_dir(&rest).and_then(|_| action(dir, &rest)),
                true => action(dir, &rest.join("")),
                false => action(dir, &rest),
            })
        });
        results.find(|result| !is_denial(result)).unwrap_or_else(|| Err(ErrorKind::PermissionDenied.into()))
    }

    fn note_denial<T>(&mut self, paths: &[&[u8]], result: io::Result<T>) -> io::Result<T> {
        if is_denial(&result) && !std::mem::replace(&mut self.has_noted_denial, true) {
            let show = |path: &&[u8]| format!("{:?}", String::from_utf8_lossy(path));
            let paths = paths.iter().map(show).collect::<Vec<_>>().join(" or ");
            self.note(&format!("the program may not use {paths}; `--dir FOLDER` grants it the files in a folder"));
        }
        result
    }

    fn waiting<T>(&mut self, wait: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = wait(self);
        self.waited += start.elapsed();
        result
    }

    fn note(&self, text: &str) {
        if !self.is_quiet {
            // If that fails, there is nowhere left to say so.
            let _ = writeln!(io::stderr(), "note: {text}");
        }
    }
}

/// Returns another handle of the standard input, if that is a file. Rust's own cannot seek.
fn input_file() -> Option<BufReader<fs::File>> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    Some(fs::File::from(handle.ok()?)).filter(is_on_disk).map(BufReader::new)
}

#[cfg(unix)]
fn is_on_disk(file: &fs::File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

/// The metadata of Windows would call a pipe a file too.
#[cfg(windows)]
#[allow(unsafe_code)]
fn is_on_disk(file: &fs::File) -> bool {
    use std::os::windows::io::AsRawHandle;
    use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, GetFileType};
    // SAFETY: the call only looks the handle up.
    unsafe { GetFileType(file.as_raw_handle()) == FILE_TYPE_DISK }
}

/// Returns the rest of `path`, if it starts with `folder`. Windows takes `c:\data` for `C:\Data`. A
/// false match would do no harm, since the rest is opened within the granted folder in any case.
fn below<'a>(folder: &Path, path: &'a Path) -> Option<&'a Path> {
    let is_same = |a: &OsStr, b: &OsStr| if cfg!(windows) { a.eq_ignore_ascii_case(b) } else { a == b };
    let mut rest = path.iter();
    folder.iter().all(|name| rest.next().is_some_and(|other| is_same(name, other))).then_some(rest.as_path())
}

/// Tells a path that leaves the granted folders from a file that the operating system protects.
fn is_denial<T>(result: &io::Result<T>) -> bool {
    result.as_ref().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied && error.raw_os_error().is_none())
}

#[cfg(unix)]
fn to_path(bytes: &[u8]) -> io::Result<&Path> {
    Ok(Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)))
}

#[cfg(not(unix))]
fn to_path(bytes: &[u8]) -> io::Result<&Path> {
    str::from_utf8(bytes).map(Path::new).map_err(|_| ErrorKind::InvalidInput.into())
}

impl Host for SystemHost {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut *self.input_file {
            Some(file) => file.read(buffer),
            None => self.waiting(|host| host.input.read(buffer)),
        }
    }

    fn seek_input(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input_file.as_mut().ok_or(ErrorKind::NotSeekable)?.seek(to)
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.errors.write_all(bytes)
    }

    fn open(&mut self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn File>> {
        let mut options = OpenOptions::new();
        options.read(mode.read).write(mode.write).truncate(mode.truncate).append(mode.append);
        options.create(mode.truncate || mode.append).create_new(mode.exclusive);
        let result = self.within(path, |dir, path| dir.open_with(path, &options));
        Ok(Box::new(self.note_denial(&[path], result)?))
    }

    fn remove(&mut self, path: &[u8]) -> io::Result<()> {
        let result = self.within(path, |dir, path| dir.remove_file(path));
        self.note_denial(&[path], result)
    }

    fn remove_folder(&mut self, path: &[u8]) -> io::Result<()> {
        let result = self.within(path, |dir, path| dir.remove_dir(path));
        self.note_denial(&[path], result)
    }

    fn rename(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        let result = self.within(old, |from, old| self.within(new, |to, new| from.rename(old, to, new)));
        self.note_denial(&[old, new], result)
    }

    fn arguments(&self) -> &[Vec<u8>] {
        &self.arguments
    }

    fn calendar_time(&mut self) -> Duration {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    fn running_time(&mut self) -> Duration {
        self.start.elapsed().saturating_sub(self.waited)
    }

    fn sleep(&mut self, duration: Duration) {
        self.waiting(|_| std::thread::sleep(duration));
    }

    fn is_terminal(&self, stream: usize) -> bool {
        match stream {
            0 => io::stdin().is_terminal(),
            1 => io::stdout().is_terminal(),
            _ => io::stderr().is_terminal(),
        }
    }

    fn heap_is_full(&mut self) {
        if !std::mem::replace(&mut self.has_noted_heap, true) {
            self.note("`malloc` returned null because the heap is full; `--heap WORDS` makes it larger");
        }
    }
}
