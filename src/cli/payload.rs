//! Appends bytes to a copy of the running executable, and finds them again when that copy runs.
//!
//! ```text
//! mcjit, with its mark set │ payload │ length: u64 │ CRC-32 of the payload: u32 │ SIGNATURE
//! ```
//!
//! The loaders of all three systems ignore what follows the image. The mark is one byte inside it.
//! It lets mcjit itself start without opening a file, and lets a copy that has lost its end say so,
//! where it would otherwise behave as mcjit.

use crate::Error;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::{env, hint};

/// The text serves to find this in the file. The last byte is 1 in a copy with a payload.
static MARK: [u8; 33] = *b"mcjit: this copy has a payload: \0";

/// On macOS a code signature covers every page of the image, and the system kills a process whose
/// pages differ from it. So the mark stays unset there, and every start looks at the end of the file.
const CAN_MARK: bool = !cfg!(target_os = "macos");

const SIGNATURE: [u8; 8] = *b"\0mcjit\r\n";
const TRAILER_BYTES: u64 = (size_of::<u64>() + size_of::<u32>() + SIGNATURE.len()) as u64;

/// Reads the mark from the loaded image. The compiler must neither assume its value nor copy it.
fn mark() -> &'static [u8] {
    hint::black_box(&MARK)
}

/// Returns a copy of the running executable that carries `payload`.
pub fn attach(payload: &[u8]) -> Result<Vec<u8>, Error> {
    let mut image = env::current_exe().and_then(fs::read).map_err(unreadable)?;
    if CAN_MARK {
        let places: Vec<usize> = memchr::memmem::find_iter(&image, mark()).collect();
        let [place] = places[..] else {
            return Err(Error::system("cannot copy mcjit: its file is compressed, or is not the one that is running"));
        };
        image[place + MARK.len() - 1] = 1;
    }
    image.extend(payload);
    image.extend((payload.len() as u64).to_le_bytes());
    image.extend(crc32fast::hash(payload).to_le_bytes());
    image.extend(SIGNATURE);
    Ok(image)
}

/// Returns the payload of the running executable, unless that is mcjit itself.
pub fn find() -> Result<Option<Vec<u8>>, Error> {
    let is_marked = mark().ends_with(&[1]);
    if CAN_MARK && !is_marked {
        return Ok(None);
    }
    match Trailer::of_own_file() {
        Ok(Some(trailer)) => trailer.payload().map(Some),
        _ if !is_marked => Ok(None),
        Ok(None) => Err(damaged()),
        Err(error) => Err(unreadable(error)),
    }
}

/// The end of a file that carries a payload.
struct Trailer {
    file: File,
    /// The offset of the trailer, at which the payload ends.
    offset: u64,
    length: u64,
    checksum: u32,
}

impl Trailer {
    fn of_own_file() -> io::Result<Option<Self>> {
        let mut file = File::open(env::current_exe()?)?;
        let offset = file.seek(SeekFrom::End(-(TRAILER_BYTES as i64)))?;
        let length = u64::from_le_bytes(read_array(&mut file)?);
        let checksum = u32::from_le_bytes(read_array(&mut file)?);
        let is_present = read_array(&mut file)? == SIGNATURE;
        Ok(is_present.then_some(Self { file, offset, length, checksum }))
    }

    fn payload(mut self) -> Result<Vec<u8>, Error> {
        let start = self.offset.checked_sub(self.length).ok_or_else(damaged)?;
        let mut payload = vec![0; self.length as usize];
        self.file.seek(SeekFrom::Start(start)).and_then(|_| self.file.read_exact(&mut payload)).map_err(unreadable)?;
        if crc32fast::hash(&payload) == self.checksum { Ok(payload) } else { Err(damaged()) }
    }
}

fn read_array<const N: usize>(file: &mut File) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn unreadable(error: io::Error) -> Error {
    Error::system(format!("this executable cannot read its own file: {error}"))
}

pub fn damaged() -> Error {
    Error::system("the program in this executable is damaged or cut off")
        .help("copy or build it again, and do not run `strip` on it")
}
