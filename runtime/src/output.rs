//! The program's output: buffered, and able to drop what an abandoned attempt already wrote.

use std::io::{self, Write};

const CAPACITY: usize = 1 << 16;
/// One print needs a sign, ten digits and a space; digits are stored eight at a time.
const SLACK: usize = 32;

/// Collects printed bytes and hands them to a sink in large pieces.
pub struct Output<'sink> {
    buffer: Vec<u8>,
    len: usize,
    /// The length from which the buffer should be flushed.
    threshold: usize,
    /// Bytes that the current attempt has flushed.
    produced: u64,
    /// Bytes that the sink has received, over all attempts.
    delivered: u64,
    sink: &'sink mut dyn Write,
}

impl<'sink> Output<'sink> {
    /// Without `buffered`, every print is due at once.
    pub fn new(sink: &'sink mut dyn Write, buffered: bool) -> Self {
        let threshold = if buffered { CAPACITY } else { 1 };
        let buffer = vec![0; threshold + SLACK];
        Self { buffer, len: 0, threshold, produced: 0, delivered: 0, sink }
    }

    /// Appends `value` in decimal and one space. The output must not be [due](Self::is_due).
    #[inline]
    pub fn push_int(&mut self, value: i32) {
        let room = &mut self.buffer[self.len..self.len + SLACK];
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
        self.len += end + 1;
    }

    /// Appends one byte. The output must not be [due](Self::is_due).
    #[inline]
    pub fn push_byte(&mut self, byte: u8) {
        self.buffer[self.len] = byte;
        self.len += 1;
    }

    /// Appends any amount of text, flushing as needed.
    pub fn write(&mut self, mut text: &[u8]) -> io::Result<()> {
        while !text.is_empty() {
            let (piece, rest) = text.split_at(text.len().min(self.buffer.len() - self.len));
            self.buffer[self.len..][..piece.len()].copy_from_slice(piece);
            self.len += piece.len();
            self.flush_if_due()?;
            text = rest;
        }
        Ok(())
    }

    /// Tells whether the buffer must be flushed before the next push.
    #[inline]
    pub fn is_due(&self) -> bool {
        self.len >= self.threshold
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

    /// Prepares for the program to run again from its start. A run is a pure function of code and
    /// arguments, so the bytes that it prints again are the ones already delivered.
    pub fn restart(&mut self) -> io::Result<()> {
        self.deliver()?;
        self.produced = 0;
        Ok(())
    }

    #[cold]
    fn deliver(&mut self) -> io::Result<()> {
        let pending = &self.buffer[..std::mem::take(&mut self.len)];
        let repeated = (self.delivered - self.produced).min(pending.len() as u64);
        self.produced += pending.len() as u64;
        self.delivered = self.delivered.max(self.produced);
        self.sink.write_all(&pending[repeated as usize..])
    }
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
        let mut output = Output::new(&mut sink, true);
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
            let mut output = Output::new(&mut sink, buffered);
            for attempt in ["abc", "a", "abcde"] {
                output.restart().unwrap();
                output.write(attempt.as_bytes()).unwrap();
            }
            output.flush().unwrap();
            assert_eq!(sink, b"abcde");
        }
    }
}
