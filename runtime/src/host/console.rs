//! Makes the console of Windows treat a program's bytes as a terminal does elsewhere.
//!
//! That console takes characters and not bytes, so writing anything but UTF-8 to it is an error. And
//! it ends a typed line with `\r\n`, where C expects `\n`. Files and pipes are left alone, so that a
//! program gets and gives the same bytes on every platform.

use std::io::{self, IsTerminal, Read, Write};

/// A standard stream, which may be the console of Windows.
pub struct Standard<S> {
    stream: S,
    is_console: bool,
    /// The first bytes of a character, which wait for the rest.
    unfinished: Vec<u8>,
}

impl<S: IsTerminal> Standard<S> {
    /// Takes the standard input, output or error.
    pub fn new(stream: S) -> Self {
        Self { is_console: cfg!(windows) && stream.is_terminal(), stream, unfinished: Vec::new() }
    }
}

impl<S: Read> Read for Standard<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.stream.read(buffer)?;
            if !self.is_console || count == 0 {
                return Ok(count);
            }
            let kept: Vec<u8> = buffer[..count].iter().copied().filter(|&byte| byte != b'\r').collect();
            // To return nothing would announce the end of the input.
            if !kept.is_empty() {
                buffer[..kept.len()].copy_from_slice(&kept);
                return Ok(kept.len());
            }
        }
    }
}

impl<S: Write> Write for Standard<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_console {
            return self.stream.write(bytes);
        }
        let mut whole = std::mem::take(&mut self.unfinished);
        whole.extend(bytes);
        let rest = whole.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        if str::from_utf8(rest).is_err_and(|error| error.error_len().is_none()) {
            self.unfinished = whole.split_off(whole.len() - rest.len());
        }
        self.stream.write_all(String::from_utf8_lossy(&whole).as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standard<S>(stream: S, is_console: bool) -> Standard<S> {
        Standard { stream, is_console, unfinished: Vec::new() }
    }

    #[test]
    fn a_console_gets_utf_8_however_the_bytes_are_cut() {
        let bytes = b"a\xc3\xa6\xff\xe2\x82\xac\xe2\x82b\xf0\x9f\x99\x82\xe6!";
        for (is_console, expected) in [(true, "aæ\u{fffd}€\u{fffd}b🙂\u{fffd}!".as_bytes()), (false, bytes)] {
            for length in 1..=bytes.len() {
                let mut output = standard(Vec::new(), is_console);
                bytes.chunks(length).for_each(|piece| output.write_all(piece).unwrap());
                assert_eq!(output.stream, expected, "{length}");
            }
        }
    }

    #[test]
    fn a_typed_line_ends_in_a_newline_alone() {
        for (is_console, expected) in [(true, "ab\n\nc\n"), (false, "ab\r\n\r\nc\r\n")] {
            for length in 1..10 {
                let (mut input, mut read) = (standard(&b"ab\r\n\r\nc\r\n"[..], is_console), Vec::<u8>::new());
                let mut buffer = vec![0; length];
                while let count @ 1.. = input.read(&mut buffer).unwrap() {
                    read.extend(&buffer[..count]);
                }
                assert_eq!(read, expected.as_bytes(), "{length}");
            }
        }
    }
}
