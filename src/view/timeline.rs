//! One run, of which any part can be searched or recorded, in any order.
//!
//! The machine goes back by starting again, and the journal of its world gives it the same input and times.

use super::Request;
use super::record::{Recorder, Recording};
use super::search::Search;
use super::transcript::Transcript;
use crate::error::Error;
use crate::machine::{Halt, Limits, Machine};
use mcjit_runtime::World;
use std::cell::RefCell;

pub struct Timeline<'a, 'r, 'w> {
    pub(super) request: &'r Request<'a>,
    /// There is none after a failure to start again.
    machine: Option<Machine<'r, 'w>>,
    /// The machine has halted, or a recording has taken back its writes.
    is_spent: bool,
    transcript: &'w RefCell<Transcript>,
}

/// What a recorder knows at some step before its window. The memory is not part of it, since a plain run
/// makes that again in a small part of the time that the checks take.
#[derive(Clone)]
pub(super) struct Checkpoint<'a, 'w> {
    pub recorder: Recorder<'a, 'w>,
    transcript: Transcript,
}

impl<'a, 'r, 'w> Timeline<'a, 'r, 'w> {
    /// The world must print to `transcript`.
    pub(super) fn new(
        request: &'r Request<'a>,
        world: &'r mut World<'w>,
        transcript: &'w RefCell<Transcript>,
    ) -> Result<Self, Error> {
        world.output.stop_buffering();
        Ok(Self { request, machine: Some(machine(request, world)?), is_spent: false, transcript })
    }

    pub fn find(&mut self, search: &Search) -> Result<Option<u64>, Error> {
        let found = search.run(self.machine_at(0)?);
        self.is_spent = true;
        Ok(found)
    }

    pub(super) fn start(&self) -> Checkpoint<'a, 'w> {
        Checkpoint { recorder: Recorder::new(self.request, self.transcript), transcript: Transcript::default() }
    }

    /// Records the window from step `from` on. If the run ends before that, records its end.
    pub(super) fn window(&mut self, from: u64, checkpoint: Checkpoint<'a, 'w>) -> Result<Recording<'a>, Error> {
        let (request, Checkpoint { mut recorder, transcript }) = (self.request, checkpoint);
        let shared = self.transcript;
        let machine = self.machine_at(recorder.seen)?;
        shared.replace(transcript);
        recorder.from = from;
        let halt = machine.run_for(u64::MAX, &mut recorder);
        let last = recorder.seen.checked_sub(1);
        let recording = (last >= Some(from)).then(|| recorder.finish(request, machine.memory.words(), halt));
        self.is_spent = true;
        match (recording, last) {
            (Some(recording), _) => Ok(recording),
            (None, Some(last)) => self.window(last.saturating_sub(request.max_steps), self.start()),
            (None, None) => Err(Error::system(format!("cannot record {}: the code has no instructions", request.name))),
        }
    }

    /// Records a window that holds `step`, from `lead` steps before it. `resume` gives a checkpoint at or before a step.
    pub(super) fn around(
        &mut self,
        step: u64,
        mut lead: u64,
        mut resume: impl FnMut(&Self, u64) -> Checkpoint<'a, 'w>,
    ) -> Result<Recording<'a>, Error> {
        loop {
            let from = step.saturating_sub(lead);
            let recording = self.window(from, resume(self, from))?;
            // A window ends early if its steps write very many words.
            if recording.last() >= step || lead == 0 {
                return Ok(recording);
            }
            lead = (recording.last().saturating_sub(from) / 2).min(lead / 2);
        }
    }

    /// Moves a checkpoint on to a step that the run reaches.
    #[cfg(any(test, target_family = "wasm"))]
    pub(super) fn advance(&mut self, checkpoint: &mut Checkpoint<'a, 'w>, step: u64) -> Result<(), Error> {
        let (shared, Checkpoint { recorder, transcript }) = (self.transcript, checkpoint);
        let machine = self.machine_at(recorder.seen)?;
        shared.replace(std::mem::take(transcript));
        self.is_spent = machine.run_for(step - recorder.seen, recorder).is_some();
        *transcript = shared.take();
        Ok(())
    }

    /// Runs plainly for at most `steps` steps. Returns the number of the last, and how the run ends there, if it does.
    pub(super) fn measure(&mut self, steps: u64) -> Result<(u64, Option<Halt>), Error> {
        let machine = self.machine_at(0)?;
        let halt = machine.run_for(steps.saturating_add(1), &mut ());
        let last = machine.steps.saturating_sub(1);
        self.is_spent = true;
        Ok((last, halt))
    }

    /// Brings the machine to a step that the run reaches. What it prints is dropped until a transcript is put in place.
    fn machine_at(&mut self, step: u64) -> Result<&mut Machine<'r, 'w>, Error> {
        self.transcript.replace(Transcript::muted());
        let mut current = self.machine.take().ok_or_else(|| Error::system("the run could not start again"))?;
        if std::mem::take(&mut self.is_spent) || current.steps > step {
            drop(current.memory);
            current = machine(self.request, current.world)?;
        }
        current.run_for(step - current.steps, &mut ());
        Ok(self.machine.insert(current))
    }
}

fn machine<'r, 'w>(request: &'r Request<'_>, world: &'r mut World<'w>) -> Result<Machine<'r, 'w>, Error> {
    world.restart_and_reprint().map_err(Error::write)?;
    Machine::new(request.code, request.args, Limits::new(request.stack_words, None, None), world)
}
