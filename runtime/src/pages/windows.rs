//! Zeroed bytes on Windows that cost nothing until they are touched.
//!
//! Windows does not overcommit. A page must be *committed* before use, and from then on counts against
//! a limit that all processes share, whether or not it is touched. So the bytes here are only
//! *reserved*. Touching them raises an exception, whose handler commits the piece around the address
//! and lets the instruction run again. Neither engine needs a check of its own for that.
//!
//! The kernel raises no exception for its own accesses, so these bytes must not be the buffer of a
//! system call. A host call copies its buffer.

#![allow(unsafe_code)]

use std::io::{self, Write};
use std::ops::{Deref, DerefMut, Range};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::{process, ptr, slice};
use windows_sys::Win32::Foundation::EXCEPTION_ACCESS_VIOLATION;
use windows_sys::Win32::System::Diagnostics::Debug::{
    AddVectoredExceptionHandler, EXCEPTION_CONTINUE_EXECUTION, EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS,
};
use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_READWRITE, VirtualAlloc, VirtualFree,
};

/// How many bytes are committed at once. An exception costs more than the first touch of a page does,
/// so each one pays for many pages.
const PIECE: usize = 256 << 10;
/// What an access violation gives as its kind if the processor tried to execute the address.
const EXECUTION: usize = 8;

/// The addresses of all [`Pages`] that exist. No thread touches those while it holds the lock.
static RESERVED: Mutex<Vec<Range<usize>>> = Mutex::new(Vec::new());

/// A vectored handler is called before Windows looks for unwind tables, which native code lacks.
// SAFETY: the handler has the right signature, and stays in memory for as long as the process.
static HAS_HANDLER: LazyLock<bool> =
    LazyLock::new(|| !unsafe { AddVectoredExceptionHandler(1, Some(commit_on_touch)) }.is_null());

pub struct Pages(Range<usize>);

impl Pages {
    pub fn zeroed(bytes: usize) -> io::Result<Self> {
        if !*HAS_HANDLER {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        // SAFETY: Windows picks addresses that nothing else uses.
        let start = unsafe { VirtualAlloc(ptr::null(), bytes, MEM_RESERVE, PAGE_READWRITE) }.expose_provenance();
        if start == 0 {
            return Err(io::Error::last_os_error());
        }
        let pages = Self(start..start + bytes);
        reserved().push(pages.0.clone());
        // Most programs need no more than this, and so never raise an exception.
        commit(&pages.0, start).map(|()| pages)
    }

    fn start(&self) -> *mut u8 {
        ptr::with_exposed_provenance_mut(self.0.start)
    }
}

fn reserved() -> MutexGuard<'static, Vec<Range<usize>>> {
    RESERVED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Commits the piece of `pages` in which `address` lies.
fn commit(pages: &Range<usize>, address: usize) -> io::Result<()> {
    let start = address - (address - pages.start) % PIECE;
    let bytes = PIECE.min(pages.end - start);
    // SAFETY: the piece is reserved, and committing leaves the contents of a committed page as they are.
    let piece = unsafe { VirtualAlloc(ptr::with_exposed_provenance(start), bytes, MEM_COMMIT, PAGE_READWRITE) };
    if piece.is_null() { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// Sees every exception in the process, and passes on all but a first touch of [`Pages`].
unsafe extern "system" fn commit_on_touch(exception: *mut EXCEPTION_POINTERS) -> i32 {
    // SAFETY: Windows passes a record that is valid during this call.
    let record = unsafe { &*(*exception).ExceptionRecord };
    let [kind, address, ..] = record.ExceptionInformation;
    if record.ExceptionCode != EXCEPTION_ACCESS_VIOLATION || kind == EXECUTION {
        return EXCEPTION_CONTINUE_SEARCH;
    }
    let Some(pages) = reserved().iter().find(|pages| pages.contains(&address)).cloned() else {
        return EXCEPTION_CONTINUE_SEARCH;
    };
    if commit(&pages, address).is_err() {
        // A load or a store has no way to fail, so the process ends, as it does if the allocator fails.
        let _ = io::stderr().write_all(b"error: mcjit has run out of memory; free some, or lower `--stack`\n");
        process::exit(1);
    }
    EXCEPTION_CONTINUE_EXECUTION
}

impl Drop for Pages {
    fn drop(&mut self) {
        reserved().retain(|pages| *pages != self.0);
        // SAFETY: this is the start of a reservation, and nothing borrows it any more.
        unsafe { VirtualFree(self.start().cast(), 0, MEM_RELEASE) };
    }
}

impl Deref for Pages {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: these bytes are this value's own, and the handler makes each usable when it is touched.
        unsafe { slice::from_raw_parts(self.start(), self.0.len()) }
    }
}

impl DerefMut for Pages {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as above.
        unsafe { slice::from_raw_parts_mut(self.start(), self.0.len()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::hint::black_box;
    use windows_sys::Win32::System::Memory::{MEMORY_BASIC_INFORMATION, VirtualQuery};

    fn committed_bytes(pages: &Pages) -> usize {
        let (mut address, mut total) = (pages.0.start, 0);
        while address < pages.0.end {
            let mut run = MEMORY_BASIC_INFORMATION::default();
            // SAFETY: the call only fills in `run`.
            assert_ne!(unsafe { VirtualQuery(ptr::without_provenance(address), &mut run, size_of_val(&run)) }, 0);
            total += if run.State == MEM_COMMIT { run.RegionSize } else { 0 };
            address += run.RegionSize;
        }
        total
    }

    #[test]
    fn only_the_pieces_that_are_touched_are_committed() {
        let mut pages = Pages::zeroed(4 << 30).unwrap();
        assert_eq!(committed_bytes(&pages), PIECE);
        *black_box(&mut pages[1 << 30]) = 7;
        assert_eq!(*black_box(&pages[(4 << 30) - 1]), 0);
        assert_eq!(*black_box(&pages[1 << 30]), 7);
        assert_eq!(committed_bytes(&pages), 3 * PIECE);
    }

    #[test]
    fn a_store_may_span_two_pieces_and_the_last_may_be_short() {
        let mut pages = Pages::zeroed(2 * PIECE + 3).unwrap();
        black_box(&mut pages[2 * PIECE - 5..]).copy_from_slice(b"abcdefgh");
        assert_eq!(black_box(&pages[2 * PIECE - 6..]), b"\0abcdefgh");
    }
}
