//! Everything by which a run affects the world or learns of it: what it prints, and its host calls.
//!
//! A run is a pure function of its code, its arguments and the answers to those calls. So a second
//! attempt, which is given the same answers, prints the same bytes, and those that the first attempt
//! has delivered are dropped. Pending bytes are delivered before each call, which keeps the two in order.

use crate::FaultKind;
use crate::host::descriptors::{self, Descriptors};
use crate::host::journal::{self, Journal};
use crate::host::{Access, Host, HostCall, HostError};
use crate::pending::{CAPACITY, Pending, Progress, ROOM, Tap};
use std::io::{self, Write};

/// Collects printed bytes and hands them to a sink in large pieces, and makes the calls of `HOST`.
pub struct Output<'sink> {
    pending: Pending,
    /// The length from which the pending bytes should be flushed.
    threshold: usize,
    sink: &'sink mut dyn Write,
    /// This attempt has closed or reopened its standard output, so what it prints is not for the sink.
    is_diverted: bool,
    diverted: Progress,
    journal: Journal,
    descriptors: Descriptors<'sink>,
}

impl<'sink> Output<'sink> {
    /// Returns an output that has printed nothing. Its host has no input, arguments or files.
    pub fn new(sink: &'sink mut dyn Write) -> Self {
        Self {
            pending: Pending::new(),
            threshold: CAPACITY,
            sink,
            is_diverted: false,
            diverted: Progress::default(),
            journal: Journal::default(),
            descriptors: Descriptors::new(),
        }
    }

    /// Lets `host` answer the program's calls.
    pub fn with_host(mut self, host: &'sink mut dyn Host) -> Self {
        self.descriptors.host = Some(host);
        self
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
        if self.is_diverted {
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

    /// Prepares for the program to run again from its start. Until it gets further than any attempt
    /// before it, nothing that it prints or calls has an effect.
    pub fn restart(&mut self) -> io::Result<()> {
        self.deliver()?;
        self.pending.take(|_, ledger| ledger.progress.restart());
        self.diverted.restart();
        self.journal.restart();
        self.set_diverted(false);
        Ok(())
    }

    /// Restarts, but lets the sink have everything again. The host still sees no call twice.
    pub fn restart_and_reprint(&mut self) -> io::Result<()> {
        self.restart()?;
        self.pending.take(|_, ledger| ledger.progress = Progress::default());
        Ok(())
    }

    /// Does what `HOST k` does with these arguments, and returns the word to push. Of `memory`, it
    /// touches only the words that [`HostCall::buffer`] names. It may block, and may run the sink.
    #[cold]
    pub fn host_call(&mut self, k: i32, args: [i32; 3], memory: &mut [i32]) -> Result<i32, HostError> {
        let call = HostCall::from_number(k).ok_or(HostError::Fault(FaultKind::BadOperand))?;
        let buffer = call.buffer(args, memory.len()).map_err(HostError::Fault)?;
        let words = &mut memory[buffer.map_or(0..0, |buffer| buffer.words)];
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(words.len()).map_err(io::Error::from)?;
        match call.access() {
            Some(Access::Reads) => bytes.extend(words.iter().map(|&word| word as u8)),
            _ => bytes.resize(words.len(), 0),
        }
        if call == HostCall::Write && args[0] == descriptors::OUTPUT && !self.is_diverted {
            self.write(&bytes)?;
            return Ok(args[2]);
        }

        self.flush()?;
        let result = match self.journal.replay(call, &mut bytes)? {
            Some(result) => result,
            None => {
                let result = self.descriptors.perform(call, args, &mut bytes);
                self.journal.record(call, result, &bytes)?;
                result
            }
        };
        let stored = &bytes[..journal::stored(call, result, bytes.len())];
        words.iter_mut().zip(stored).for_each(|(word, &byte)| *word = byte.into());
        if descriptors::diverts_output(call, args[0]) {
            self.set_diverted(true);
        }
        Ok(result)
    }

    /// Nothing must be pending.
    fn set_diverted(&mut self, is_diverted: bool) {
        self.is_diverted = is_diverted;
        self.pending.take(|_, ledger| ledger.is_diverted = is_diverted);
    }

    #[cold]
    fn deliver(&mut self) -> io::Result<()> {
        self.pending.take(|bytes, ledger| match self.is_diverted {
            false => self.sink.write_all(ledger.progress.fresh(bytes)),
            true => self.descriptors.write_diverted(self.diverted.fresh(bytes)),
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
