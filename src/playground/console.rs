//! The world of a program in the playground: two streams to the page, its input, and files in memory.

use super::browser::{self, Channel};
use super::request::Job;
use crate::machine::{Interrupt, Observer, State};
use mcjit_runtime::Output;
use mcjit_runtime::host::{File, Host, MemoryHost, OpenMode};
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// A run is ended when its two streams together exceed this, since the page keeps all that it shows.
const MAX_PRINTED_BYTES: usize = 2 << 20;
/// The page gets what was printed after at most this many steps, which take a few milliseconds.
const STEPS_PER_PULSE: u32 = 1 << 20;

/// How much the current run has tried to print.
static PRINTED: AtomicUsize = AtomicUsize::new(0);

/// Sends as much as the limit allows.
fn print(channel: Channel, bytes: &[u8]) -> io::Result<()> {
    let before = PRINTED.load(Relaxed);
    PRINTED.store(before.saturating_add(bytes.len()), Relaxed);
    let allowed = bytes.len().min(MAX_PRINTED_BYTES.saturating_sub(before));
    if allowed > 0 {
        browser::send_bytes(channel, &bytes[..allowed]);
    }
    check_limit()
}

fn check_limit() -> io::Result<()> {
    if PRINTED.load(Relaxed) > MAX_PRINTED_BYTES {
        return Err(io::Error::other(format!("the playground ends a run after {} MiB", MAX_PRINTED_BYTES >> 20)));
    }
    Ok(())
}

/// Writes a message of mcjit's own to the standard error.
pub fn say(text: &str) {
    browser::send_bytes(Channel::Errors, text.as_bytes());
}

/// The standard output.
pub struct Console(());

impl Console {
    pub fn open() -> Self {
        PRINTED.store(0, Relaxed);
        Self(())
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        print(Channel::Output, bytes).map(|()| bytes.len())
    }

    /// A program can ignore that its standard error has failed, but a failure here ends it.
    fn flush(&mut self) -> io::Result<()> {
        // The worker gathers text, and can pass it on only when it is called.
        browser::send_bytes(Channel::Output, &[]);
        check_limit()
    }
}

/// Flushes the output regularly. The program may loop for ever after printing, and a worker has no
/// second thread to flush for it.
#[derive(Default)]
pub struct Pulse {
    steps: u32,
}

impl Observer for Pulse {
    #[inline(always)]
    fn before(&mut self, _: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        self.steps = (self.steps + 1) % STEPS_PER_PULSE;
        if self.steps == 0 { Ok(output.flush()?) } else { Ok(()) }
    }
}

/// A host in memory whose clocks run, and whose standard error leads to the page.
pub struct PageHost {
    memory: MemoryHost,
    start: Duration,
    is_silent: bool,
    has_noted_heap: bool,
}

impl PageHost {
    pub fn new(job: &Job) -> Self {
        let mut memory = MemoryHost::default();
        memory.input.extend(job.input.bytes());
        memory.arguments =
            [&job.program.name].into_iter().chain(&job.arguments).map(|word| word.clone().into()).collect();
        Self { memory, start: browser::calendar_time(), is_silent: false, has_noted_heap: false }
    }

    /// Drops the standard error, which a recording does not show.
    pub fn silenced(self) -> Self {
        Self { is_silent: true, ..self }
    }
}

impl Host for PageHost {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.memory.read_input(buffer)
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_silent { Ok(()) } else { print(Channel::Errors, bytes) }
    }

    fn open(&mut self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn File>> {
        self.memory.open(path, mode)
    }

    fn remove(&mut self, path: &[u8]) -> io::Result<()> {
        self.memory.remove(path)
    }

    fn rename(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        self.memory.rename(old, new)
    }

    fn arguments(&self) -> &[Vec<u8>] {
        self.memory.arguments()
    }

    fn calendar_time(&mut self) -> Duration {
        browser::calendar_time()
    }

    fn running_time(&mut self) -> Duration {
        browser::calendar_time().saturating_sub(self.start)
    }

    fn heap_is_full(&mut self) {
        if !std::mem::replace(&mut self.has_noted_heap, true) && !self.is_silent {
            say("note: `malloc` returned null because the heap is full\n");
        }
    }
}
