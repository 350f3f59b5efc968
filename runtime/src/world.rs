//! Everything by which a run affects what is outside the machine, or learns of it.
//!
//! A run is a pure function of its code, its arguments and the answers to its host calls. So it can
//! start again unseen: the journal gives the same answers, and the output drops what it has delivered.

use crate::FaultKind;
use crate::bytes;
use crate::host::descriptors::{self, Descriptors};
use crate::host::errno::Errno;
use crate::host::journal::{self, Journal};
use crate::host::{Access, Host, HostCall, HostError, HostOp, reals};
use crate::output::{Destination, Output};
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// The output and the host of one run, over all its attempts.
pub struct World<'a> {
    /// What the program prints.
    pub output: Output<'a>,
    /// From this time on, a call to the host faults in this attempt. A few calls can take longer than many steps.
    pub deadline: Option<Instant>,
    journal: Journal,
    descriptors: Descriptors<'a>,
}

impl<'a> World<'a> {
    /// Returns a world that prints to `sink`. Its host has no input, arguments or files.
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Self { output: Output::new(sink), deadline: None, journal: Journal::default(), descriptors: Descriptors::new() }
    }

    /// Lets `host` answer the program's calls.
    pub fn with_host(mut self, host: &'a mut dyn Host) -> Self {
        self.descriptors.host = Some(host);
        self
    }

    /// Tells whether the program can run again. It cannot once it has read more than the journal holds.
    pub fn can_restart(&self) -> bool {
        self.journal.is_whole()
    }

    /// Prepares for the program to run again from its start. Until it gets further than any attempt
    /// before it, nothing that it prints or calls has an effect.
    pub fn restart(&mut self) -> io::Result<()> {
        self.deadline = None;
        self.journal.restart()?;
        self.output.restart()
    }

    /// Restarts, but lets the sink have everything again. The host still sees no call twice.
    pub fn restart_and_reprint(&mut self) -> io::Result<()> {
        self.restart()?;
        self.output.forget_delivered();
        Ok(())
    }

    /// Tells whether the time of this attempt is up.
    pub fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Does what `HOST` does with these arguments, and returns the word to push. Of `memory`, it
    /// touches only the words that [`HostOp::buffer`] names. It may block, and may run the sink.
    #[cold]
    pub fn host_call(&mut self, op: HostOp, args: [i32; 3], memory: &mut [i32]) -> Result<i32, HostError> {
        let (call, buffer) = (op.call, op.buffer(args, memory.len()).map_err(HostError::Fault)?);
        if self.is_past_deadline() {
            return Err(HostError::Fault(FaultKind::TimeLimit));
        }
        let mut bytes = Vec::new();
        if let Some(buffer) = &buffer {
            let contents = buffer.contents(memory);
            bytes.try_reserve_exact(contents.len()).map_err(io::Error::from)?;
            match buffer.access {
                Access::Reads | Access::Updates if op.is_packed => {
                    bytes.extend(&bytes::of(memory)[buffer.bytes.clone()])
                }
                Access::Reads | Access::Updates => bytes.extend(contents),
                Access::Writes => bytes.resize(contents.len(), 0),
            }
        }
        if call.is_pure() {
            let result = reals::perform(call, args[0], &mut bytes);
            if let Some(buffer) = buffer {
                buffer.store(&bytes, memory);
            }
            return Ok(result);
        }
        if call == HostCall::Write && args[0] == descriptors::OUTPUT && !self.output.is_diverted() {
            // Writing nothing is how `fflush` asks for what has been printed to go out.
            if bytes.is_empty() {
                self.output.flush()?
            } else {
                self.output.write(&bytes)?
            }
            return Ok(args[2]);
        }

        // What was printed before the call must also arrive before it.
        self.output.flush()?;
        let result = match self.journal.replay(call, &mut bytes)? {
            Some(result) => result,
            None => {
                let time_left =
                    self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
                let result = self.descriptors.perform(call, args, &mut bytes, time_left);
                if call == HostCall::Sleep && self.is_past_deadline() {
                    return Err(HostError::Fault(FaultKind::TimeLimit));
                }
                // Few programs look at the result of a write. In C, a signal ends them when the reader has left.
                if result == -Errno::BROKEN_PIPE.0 && call == HostCall::Write {
                    return Err(HostError::Io(io::ErrorKind::BrokenPipe.into()));
                }
                self.journal.record(call, result, &bytes);
                result
            }
        };
        if let Some(buffer) = buffer {
            buffer.store(&bytes[..journal::stored(call, result, bytes.len())], memory);
        }
        // While a call is replayed, this may be a later file. Then the bytes are old ones, and are dropped.
        if descriptors::diverts_output(call, args[0]) {
            self.output.redirect(self.descriptors.output_file().map_or(Destination::Nowhere, Destination::File));
        }
        Ok(result)
    }
}
