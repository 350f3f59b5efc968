//! What the program has printed, on its standard output and its standard error, in the order of printing.

use crate::machine::State;
use mcjit_runtime::host::HostCall;
use std::cell::RefCell;
use std::io;
use std::ops::Range;

/// How much is kept of the output from before the window.
const EARLIER_OUTPUT_BYTES: usize = 4096;
/// The descriptor of standard error.
const ERROR: i32 = 2;
/// The first argument of [`HostCall::Open`] has this many bits of mode below its descriptor.
const MODE_BITS: i32 = 5;

/// The text, perhaps without its beginning.
#[derive(Clone, Default)]
pub struct Transcript {
    pub bytes: Vec<u8>,
    /// The parts of `bytes` that went to standard error.
    pub errors: Vec<Range<usize>>,
    pub is_cut: bool,
    /// The program has closed its standard error, or opened a file in its place.
    has_left_error: bool,
    is_muted: bool,
}

impl Transcript {
    /// Returns one that keeps nothing.
    pub fn muted() -> Self {
        Self { is_muted: true, ..Self::default() }
    }

    pub fn trim(&mut self) {
        if self.bytes.len() > 2 * EARLIER_OUTPUT_BYTES {
            let cut = self.bytes.len() - EARLIER_OUTPUT_BYTES;
            self.bytes.drain(..cut);
            self.errors.retain(|bytes| bytes.end > cut);
            for bytes in &mut self.errors {
                *bytes = bytes.start.saturating_sub(cut)..bytes.end - cut;
            }
            self.is_cut = true;
        }
    }

    /// Takes what the call that is about to run writes to standard error. The host cannot say, since it
    /// sees each call only once, however often the run is repeated.
    pub fn note_host_call(&mut self, call: HostCall, state: &State<'_>) {
        let Some(first_argument) = state.operand(2) else { return };
        self.has_left_error |= match call {
            HostCall::Open => first_argument >> MODE_BITS == ERROR,
            HostCall::Close => first_argument == ERROR,
            _ => false,
        };
        if call != HostCall::Write || first_argument != ERROR || self.has_left_error {
            return;
        }
        let Some(buffer) = state.host_buffer() else { return };
        let start = self.bytes.len();
        self.bytes.extend(buffer.contents(state.memory));
        match self.errors.last_mut() {
            Some(last) if last.end == start => last.end = self.bytes.len(),
            _ => self.errors.push(start..self.bytes.len()),
        }
    }
}

/// Lets the interpreter write to a transcript that the recorder reads.
pub struct Sink<'a>(pub &'a RefCell<Transcript>);

impl io::Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut transcript = self.0.borrow_mut();
        if transcript.is_muted { Ok(bytes.len()) } else { transcript.bytes.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
