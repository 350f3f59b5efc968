//! What a program prints, on its way to the sink.
//!
//! An attempt that starts the run again prints the same bytes, so those that an earlier attempt has
//! delivered are dropped.

use crate::host::SharedFile;
use crate::pending::{CAPACITY, Pending, Progress, ROOM, Tap};
use std::io::{self, Write};

/// Collects printed bytes and hands them to a sink in large pieces.
pub struct Output<'sink> {
    pending: Pending,
    /// The length from which the pending bytes should be flushed.
    threshold: usize,
    sink: &'sink mut dyn Write,
    destination: Destination,
    /// The bytes that were not for the sink.
    diverted: Progress,
}

/// Where the prints of the current attempt go.
pub(crate) enum Destination {
    Sink,
    /// The program has reopened its standard output.
    File(SharedFile),
    /// It has closed it, or opened it for reading. What it prints is dropped, as in C.
    Nowhere,
}

impl<'sink> Output<'sink> {
    pub(crate) fn new(sink: &'sink mut dyn Write) -> Self {
        let (destination, diverted) = (Destination::Sink, Progress::default());
        Self { pending: Pending::new(), threshold: CAPACITY, sink, destination, diverted }
    }

    /// Makes every print due at once.
    pub fn stop_buffering(&mut self) {
        self.threshold = 1;
    }

    /// Returns a handle by which another thread can write what is printed and still buffered.
    pub fn tap(&self) -> Tap {
        self.pending.tap()
    }

    /// Appends `value` in decimal and one space. The output must not be [due](Self::is_due).
    #[inline]
    pub fn push_int(&mut self, value: i32) {
        self.pending.append(|room| write_decimal(value, room));
    }

    /// Appends one byte. The output must not be [due](Self::is_due).
    #[inline]
    pub fn push_byte(&mut self, byte: u8) {
        self.pending.append(|room| {
            room[0] = byte;
            1
        });
    }

    /// Appends any amount of text, flushing as needed. It reaches the sink even if the program has
    /// diverted its own output, so a trace does not end up in the program's file.
    pub fn write(&mut self, text: &[u8]) -> io::Result<()> {
        if self.is_diverted() {
            self.deliver()?;
            return self.pending.take(|_, ledger| self.sink.write_all(ledger.progress.fresh(text)));
        }
        text.chunks(ROOM).try_for_each(|piece| {
            self.pending.append(|room| {
                room[..piece.len()].copy_from_slice(piece);
                piece.len()
            });
            self.flush_if_due()
        })
    }

    /// Tells whether the buffer must be flushed before the next push.
    #[inline]
    pub fn is_due(&self) -> bool {
        self.pending.len() >= self.threshold
    }

    /// Makes room for the next push.
    #[inline]
    pub fn flush_if_due(&mut self) -> io::Result<()> {
        if self.is_due() { self.deliver() } else { Ok(()) }
    }

    /// Writes everything to the sink and flushes that too.
    pub fn flush(&mut self) -> io::Result<()> {
        self.deliver()?;
        self.sink.flush()
    }

    /// Prepares for the program to print everything again.
    pub(crate) fn restart(&mut self) -> io::Result<()> {
        self.deliver()?;
        self.pending.take(|_, ledger| ledger.progress.restart());
        self.diverted.restart();
        self.redirect(Destination::Sink);
        Ok(())
    }

    /// Lets the sink have again what it has already been given. Nothing must be pending.
    pub(crate) fn forget_delivered(&mut self) {
        self.pending.take(|_, ledger| ledger.progress = Progress::default());
    }

    pub(crate) fn is_diverted(&self) -> bool {
        !matches!(self.destination, Destination::Sink)
    }

    /// Nothing must be pending.
    pub(crate) fn redirect(&mut self, destination: Destination) {
        self.destination = destination;
        let is_diverted = self.is_diverted();
        self.pending.take(|_, ledger| ledger.is_diverted = is_diverted);
    }

    #[cold]
    fn deliver(&mut self) -> io::Result<()> {
        self.pending.take(|bytes, ledger| match &self.destination {
            Destination::Sink => self.sink.write_all(ledger.progress.fresh(bytes)),
            Destination::File(file) => file.borrow_mut().write_all(self.diverted.fresh(bytes)),
            Destination::Nowhere => {
                self.diverted.fresh(bytes);
                Ok(())
            }
        })
    }
}

/// Writes `value` and a space at the start of `room`, and returns their length.
#[inline]
fn write_decimal(value: i32, room: &mut [u8; ROOM]) -> usize {
    room[0] = b'-';
    let mut end = usize::from(value < 0);
    let mut append = |digits: u64, skip: u32| {
        let text = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * skip);
        room[end..end + 8].copy_from_slice(&text.to_le_bytes());
        end += 8 - skip as usize;
    };
    let leading_zeros = |digits: u64| (digits.trailing_zeros() / 8).min(7);
    let magnitude = value.unsigned_abs();
    if magnitude < 100_000_000 {
        let digits = eight_digits(magnitude);
        append(digits, leading_zeros(digits));
    } else {
        let high = eight_digits(magnitude / 100_000_000);
        append(high, leading_zeros(high));
        append(eight_digits(magnitude % 100_000_000), 0);
    }
    room[end] = b' ';
    end + 1
}

/// Spreads the decimal digits of `n` < 10^8 over the bytes of a word, first digit lowest.
/// Each step halves every group of digits at once, dividing by a multiplication.
#[inline]
fn eight_digits(n: u32) -> u64 {
    let fours = u64::from(n / 10_000) | u64::from(n % 10_000) << 32;
    let high = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = high | (fours - high * 100) << 16;
    let high = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    high | (twos - high * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_print_as_the_standard_library_prints_them() {
        let powers = (0..10).flat_map(|e| [-1, 0, 1].map(|d| 10_i32.pow(e) + d));
        let spread = (0..10_000).map(|i| i * 10_001).chain((i32::MIN..i32::MAX).step_by(99_991));
        let values: Vec<i32> = powers.flat_map(|v| [v, -v]).chain(spread).chain([i32::MAX]).collect();
        let mut sink = Vec::new();
        let mut output = Output::new(&mut sink);
        for &value in &values {
            output.push_int(value);
            output.flush_if_due().unwrap();
        }
        output.flush().unwrap();
        let expected: String = values.iter().map(|value| format!("{value} ")).collect();
        assert!(sink == expected.as_bytes());
    }

    #[test]
    fn a_restart_drops_what_was_delivered() {
        for buffered in [false, true] {
            let mut sink = Vec::new();
            let mut output = Output::new(&mut sink);
            if !buffered {
                output.stop_buffering();
            }
            for attempt in ["abc", "a", "abcde"] {
                output.restart().unwrap();
                output.write(attempt.as_bytes()).unwrap();
            }
            output.flush().unwrap();
            assert_eq!(sink, b"abcde");
        }
    }

    /// A sink that two threads can write to.
    #[derive(Clone, Copy)]
    struct Common<'a>(&'a std::sync::Mutex<Vec<u8>>);

    impl Write for Common<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.lock().unwrap().write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn a_tap_neither_loses_nor_repeats_a_byte() {
        let written = Default::default();
        let mut sink = Common(&written);
        let mut output = Output::new(&mut sink);
        let tap = output.tap();
        std::thread::scope(|scope| {
            scope.spawn(|| (0..20_000).for_each(|_| tap.drain(&mut Common(&written)).unwrap()));
            for count in [30_000, 10, 100_000] {
                output.restart().unwrap();
                for value in 0..count {
                    output.push_int(value);
                    output.flush_if_due().unwrap();
                }
            }
        });
        tap.drain(&mut Common(&written)).unwrap();
        let expected: String = (0..100_000).map(|value| format!("{value} ")).collect();
        assert!(*written.lock().unwrap() == expected.as_bytes());
    }
}
