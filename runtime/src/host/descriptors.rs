//! Carries out the calls that are new, on a [`Host`] and a table of open files.
//!
//! The program chooses its descriptors. At the start, 0, 1 and 2 are the standard streams. This
//! state belongs to the run and not to an attempt, so a restart leaves it alone.

use super::errno::Errno;
use super::{Host, HostCall, MemoryHost, OpenMode, SharedFile, in_memory};
use std::io::{self, ErrorKind, SeekFrom};
use std::{rc::Rc, time::Duration};

/// The descriptor that `PRINTI` and `PRINTC` write to.
pub const OUTPUT: i32 = 1;
const ERROR: i32 = 2;
/// `FOPEN_MAX` in `<stdio.h>`.
const COUNT: usize = 16;
/// The first argument of an open call has this many bits of mode below its descriptor.
const MODE_BITS: i32 = 5;

#[derive(Default)]
enum Stream {
    #[default]
    Closed,
    Input,
    /// [`Output`](crate::Output) does the writing.
    Output,
    Error,
    File(SharedFile, OpenMode),
}

pub struct Descriptors<'host> {
    pub host: Option<&'host mut dyn Host>,
    /// What stands in if the run is given no host: no input, no arguments and no files.
    nothing: MemoryHost,
    streams: [Stream; COUNT],
}

/// Tells whether the call takes [`OUTPUT`] away from the standard output.
pub fn diverts_output(call: HostCall, first_argument: i32) -> bool {
    match call {
        HostCall::Open => first_argument >> MODE_BITS == OUTPUT,
        HostCall::Close => first_argument == OUTPUT,
        _ => false,
    }
}

impl Descriptors<'_> {
    pub fn new() -> Self {
        let mut streams: [Stream; COUNT] = Default::default();
        [streams[0], streams[1], streams[2]] = [Stream::Input, Stream::Output, Stream::Error];
        Self { host: None, nothing: MemoryHost::sealed(), streams }
    }

    /// Makes a call and returns its result. `bytes` is its buffer, to be read or written. No sleep outlasts `time_left`.
    pub fn perform(&mut self, call: HostCall, args: [i32; 3], bytes: &mut [u8], time_left: Duration) -> i32 {
        self.try_perform(call, args, bytes, time_left).unwrap_or_else(|Errno(number)| -number)
    }

    /// Returns the file that is open for writing in place of the standard output, if there is one.
    pub fn output_file(&self) -> Option<SharedFile> {
        match &self.streams[OUTPUT as usize] {
            Stream::File(file, mode) if mode.write => Some(Rc::clone(file)),
            _ => None,
        }
    }

    fn try_perform(
        &mut self,
        call: HostCall,
        [a, b, c]: [i32; 3],
        bytes: &mut [u8],
        time_left: Duration,
    ) -> Result<i32, Errno> {
        let host: &mut dyn Host = match &mut self.host {
            Some(host) => *host,
            None => &mut self.nothing,
        };
        let descriptor = if call == HostCall::Open { a >> MODE_BITS } else { a };
        let stream = self.streams.get_mut(descriptor as usize).ok_or(Errno::BAD_DESCRIPTOR);
        let result = match call {
            HostCall::Open => {
                let stream = stream?;
                *stream = Stream::Closed;
                let mode = open_mode(a)?;
                *stream = Stream::File(Rc::new(host.open(bytes, mode)?.into()), mode);
                0
            }
            HostCall::Close => match std::mem::take(stream?) {
                Stream::Closed => return Err(Errno::BAD_DESCRIPTOR),
                _ => 0,
            },
            HostCall::Read => match stream? {
                Stream::Input => uninterrupted(|| host.read_input(bytes))? as u64,
                Stream::File(file, mode) if mode.read => uninterrupted(|| file.borrow_mut().read(bytes))? as u64,
                _ => return Err(Errno::BAD_DESCRIPTOR),
            },
            HostCall::Write => {
                match stream? {
                    Stream::Error => host.write_error(bytes)?,
                    Stream::File(file, mode) if mode.write => file.borrow_mut().write_all(bytes)?,
                    _ => return Err(Errno::BAD_DESCRIPTOR),
                }
                bytes.len() as u64
            }
            HostCall::Seek => match stream? {
                Stream::File(file, _) => file.borrow_mut().seek(seek_from(b, c)?)?,
                Stream::Input => host.seek_input(seek_from(b, c)?)?,
                Stream::Closed => return Err(Errno::BAD_DESCRIPTOR),
                _ => return Err(Errno::NOT_SEEKABLE),
            },
            HostCall::Remove => match host.remove(bytes) {
                // Systems differ in how they refuse to remove a folder as a file.
                Err(error)
                    if a == 0 && matches!(error.kind(), ErrorKind::IsADirectory | ErrorKind::PermissionDenied) =>
                {
                    let is_no_folder = |other: &io::Error| other.kind() == ErrorKind::NotADirectory;
                    host.remove_folder(bytes)
                        .map(|()| 0)
                        .map_err(|other| if is_no_folder(&other) { error } else { other })?
                }
                result => result.map(|()| 0)?,
            },
            HostCall::Rename => {
                let (old, new) = bytes.split_at_checked(a as usize).ok_or(Errno::INVALID)?;
                host.rename(old, new).map(|()| 0)?
            }
            HostCall::Argument => {
                let argument = host.arguments().get(a as usize).ok_or(Errno::INVALID)?;
                bytes.iter_mut().zip(argument).for_each(|(to, from)| *to = *from);
                argument.len() as u64
            }
            // The clocks wrap around, as they do in any C of 32 bits.
            HostCall::Clock if a == 0 => return Ok(host.calendar_time().as_secs() as i32),
            HostCall::Clock => return Ok(host.running_time().as_micros() as i32),
            HostCall::HeapFull => {
                host.heap_is_full();
                0
            }
            HostCall::OpenTemporary if a <= ERROR => return Err(Errno::BAD_DESCRIPTOR),
            HostCall::OpenTemporary => {
                let mode = OpenMode { read: true, write: true, truncate: true, append: false, exclusive: false };
                *stream? = Stream::File(Rc::new(in_memory::temporary_file().into()), mode);
                0
            }
            HostCall::IsTerminal => match stream? {
                Stream::Input | Stream::Output | Stream::Error => host.is_terminal(a as usize).into(),
                Stream::File(..) => 0,
                Stream::Closed => return Err(Errno::BAD_DESCRIPTOR),
            },
            HostCall::Sleep => {
                host.sleep(Duration::from_secs((a as u32).into()).min(time_left));
                0
            }
            HostCall::PrintReal | HostCall::ParseReal | HostCall::MultiplyAdd => {
                unreachable!("a pure call needs no host")
            }
        };
        result.try_into().map_err(|_| Errno::OVERFLOW)
    }
}

fn open_mode(bits: i32) -> Result<OpenMode, Errno> {
    let [read, write, truncate, append, exclusive] = [1, 2, 4, 8, 16].map(|bit| bits & bit != 0);
    let makes_sense = if write { !(truncate && append) } else { read && !(truncate || append || exclusive) };
    makes_sense.then_some(OpenMode { read, write, truncate, append, exclusive }).ok_or(Errno::INVALID)
}

fn seek_from(offset: i32, whence: i32) -> Result<SeekFrom, Errno> {
    match whence {
        0 => offset.try_into().map(SeekFrom::Start).map_err(|_| Errno::INVALID),
        1 => Ok(SeekFrom::Current(offset.into())),
        2 => Ok(SeekFrom::End(offset.into())),
        _ => Err(Errno::INVALID),
    }
}

fn uninterrupted(mut read: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match read() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
