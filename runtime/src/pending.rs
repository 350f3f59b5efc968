//! Printed bytes on their way out, where a second thread can reach them.
//!
//! A program may print and then spin without ever calling the runtime again, so only another thread
//! can still write its output. Printing must not pay for that: it takes no lock, but stores its
//! bytes past the end of the buffer's contents and then publishes the new length.
//!
//! The invariant is that bytes below the published length change only after the length has been
//! reset, which happens under the lock. Whoever holds the lock may therefore read them.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The number of bytes that are collected before they are due.
pub const CAPACITY: usize = 1 << 16;
/// The room for one print, which needs a sign, ten digits and a space, and stores digits eight at a time.
pub const ROOM: usize = 32;

/// Counts the bytes of a stream over all attempts at a run, to drop those that come a second time.
#[derive(Default)]
pub struct Progress {
    /// The bytes of the current attempt.
    produced: u64,
    /// The bytes of the attempt that got furthest.
    delivered: u64,
}

impl Progress {
    /// Counts `bytes`, and returns those that no earlier attempt has delivered.
    pub fn fresh<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let repeated = (self.delivered - self.produced).min(bytes.len() as u64);
        self.produced += bytes.len() as u64;
        self.delivered = self.delivered.max(self.produced);
        &bytes[repeated as usize..]
    }

    pub fn restart(&mut self) {
        self.produced = 0;
    }
}

/// What the lock protects.
#[derive(Default)]
pub struct Ledger {
    /// How many bytes at the start of the buffer have been dealt with.
    taken: usize,
    pub progress: Progress,
    /// The bytes are meant for a file, so a tap must leave them alone.
    pub is_diverted: bool,
}

struct Shared {
    len: AtomicUsize,
    bytes: Box<[UnsafeCell<u8>; CAPACITY + ROOM]>,
    ledger: Mutex<Ledger>,
}

// SAFETY: the one `Pending` writes only at or above `len`, and others read only below it.
unsafe impl Sync for Shared {}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Passes `deliver` the published bytes that nobody has dealt with. `ledger` comes from the lock.
    fn take<T>(&self, ledger: &mut MutexGuard<'_, Ledger>, deliver: impl FnOnce(&[u8], &mut Ledger) -> T) -> T {
        let cells = &self.bytes[ledger.taken..self.len.load(Ordering::Acquire)];
        ledger.taken += cells.len();
        // SAFETY: these bytes are published, and stay as they are while the lock is held.
        deliver(unsafe { std::slice::from_raw_parts(UnsafeCell::raw_get(cells.as_ptr()), cells.len()) }, ledger)
    }
}

/// The printing thread's end of the buffer.
pub struct Pending {
    shared: Arc<Shared>,
    /// A copy of the published length, which is cheaper to read.
    len: usize,
}

impl Pending {
    pub fn new() -> Self {
        // SAFETY: zeros are valid bytes. Allocating them so leaves the pages untouched.
        let bytes = unsafe { Box::new_zeroed().assume_init() };
        Self { shared: Arc::new(Shared { len: AtomicUsize::new(0), bytes, ledger: Mutex::default() }), len: 0 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Lets `fill` store some bytes and say how many. The length must not exceed [`CAPACITY`] yet.
    #[inline]
    pub fn append(&mut self, fill: impl FnOnce(&mut [u8; ROOM]) -> usize) {
        let (shared, start) = (&*self.shared, self.len);
        let cells = &shared.bytes[..][start..start + ROOM];
        // SAFETY: these bytes are not published, so no other thread looks at them.
        let room = unsafe { &mut *UnsafeCell::raw_get(cells.as_ptr()).cast::<[u8; ROOM]>() };
        self.len = start + fill(room);
        shared.len.store(self.len, Ordering::Release);
    }

    /// Empties the buffer, and passes `deliver` the bytes that no tap has taken.
    pub fn take<T>(&mut self, deliver: impl FnOnce(&[u8], &mut Ledger) -> T) -> T {
        let mut ledger = self.shared.lock();
        let result = self.shared.take(&mut ledger, deliver);
        (self.len, ledger.taken) = (0, 0);
        self.shared.len.store(0, Ordering::Relaxed);
        result
    }

    pub fn tap(&self) -> Tap {
        Tap(Arc::clone(&self.shared))
    }
}

/// Another thread's way to the bytes that an [`Output`](crate::Output) has not written yet.
#[derive(Clone)]
pub struct Tap(Arc<Shared>);

impl Tap {
    /// Writes them to `sink`, which must lead where the output's own sink does, and flushes it.
    /// The output will not write them again.
    pub fn drain(&self, sink: &mut dyn Write) -> io::Result<()> {
        let mut ledger = self.0.lock();
        if !ledger.is_diverted {
            self.0.take(&mut ledger, |bytes, ledger| sink.write_all(ledger.progress.fresh(bytes)))?;
        }
        sink.flush()
    }
}
