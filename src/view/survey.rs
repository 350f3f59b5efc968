//! Follows a whole run with the checks, for the playground, and leaves checkpoints on the way.
//!
//! The checks must see every step, and are many times slower than the machine. So they go through the run once, a
//! stretch at a time while the reader looks at the first steps. After that, any window is recorded from the
//! checkpoint before it. A window that is far from any checkpoint is first recorded without the checks.

use super::search::Search;
use super::timeline::{Checkpoint, Timeline};
use super::transcript::Sink;
use super::{Request, describe};
use crate::error::Error;
use crate::machine::Halt;
use mcjit_runtime::World;
use mcjit_runtime::host::Host;
use serde_json::{Value, json};

/// A stretch has as many steps as this many windows.
const WINDOWS_PER_STRETCH: u64 = 10;
/// The reader waits for the checks of at most as many steps as this many windows have.
const AWAITED_WINDOWS: u64 = 50;
/// The checkpoints together take about this much memory at most.
const CHECKPOINT_BYTES: u64 = 256 << 20;

pub struct Survey<'a> {
    timeline: Timeline<'a, 'a, 'a>,
    /// A run that goes on after this step is taken to end there.
    horizon: u64,
    extent: Option<Extent>,
    /// In the order of their steps.
    checkpoints: Vec<Checkpoint<'a, 'a>>,
    checkpoint_bytes: u64,
    /// How far the checks have come, while they are on their way.
    frontier: Option<Checkpoint<'a, 'a>>,
    /// The last window, once they have arrived. A deep recursion is too large for checkpoints, and ends there.
    ending: Option<Value>,
}

#[derive(Clone, Copy)]
struct Extent {
    last: u64,
    is_fault: bool,
    goes_on: bool,
}

impl<'a> Survey<'a> {
    /// The parts of the run refer to each other, and are never freed. The playground ends the worker that holds them.
    pub fn new(request: &'a Request<'a>, host: &'a mut dyn Host, horizon: u64) -> Result<Self, Error> {
        let transcript = &*Box::leak(Box::default());
        let world = Box::leak(Box::new(World::new(Box::leak(Box::new(Sink(transcript)))).with_host(host)));
        let timeline = Timeline::new(request, world, transcript)?;
        let (checkpoints, frontier, ending) = (Vec::new(), None, None);
        Ok(Self { timeline, horizon, extent: None, checkpoints, checkpoint_bytes: 0, frontier, ending })
    }

    /// Does the next piece of work, and returns what is known of the run. The first piece is to find its length.
    pub fn proceed(&mut self) -> Result<Value, Error> {
        let is_measured = self.extent.is_some();
        let Extent { last, is_fault, goes_on } = self.extent()?;
        if is_measured && self.ending.is_none() {
            self.check_stretch(last)?;
        }
        let (findings, is_fault) = match (&self.ending, &self.frontier) {
            (Some(data), _) => (data["run"]["findings"].clone(), data["run"]["ending"]["kind"] == "fault"),
            (None, Some(frontier)) => (frontier.recorder.checks.findings_json(self.timeline.request), is_fault),
            (None, None) => (json!([]), is_fault),
        };
        let is_done = self.ending.is_some();
        let checked = if is_done { last } else { self.frontier.as_ref().map_or(0, |frontier| frontier.recorder.seen) };
        Ok(json!({
            "last": last,
            "isFault": is_fault,
            "goesOn": goes_on,
            "findings": findings,
            "checked": checked,
            "isDone": is_done,
        }))
    }

    /// Does what [`window`](Self::window) does, but leaves the checks out if they would take long.
    pub fn quick_window(&mut self, step: u64) -> Result<Value, Error> {
        let request = self.timeline.request;
        let awaited = AWAITED_WINDOWS * request.max_steps;
        if step <= awaited {
            return self.window(step);
        }
        let last = self.extent()?.last;
        let is_ending = step.saturating_add(request.max_steps / 2) >= last;
        let (target, lead) = if is_ending { (last, request.max_steps) } else { (step, request.max_steps / 2) };
        let known = self.checkpoints.iter().chain(&self.frontier).map(|checkpoint| checkpoint.recorder.seen);
        let nearest = known.filter(|&seen| seen <= target - lead.min(target)).max().unwrap_or(0);
        if target - nearest <= awaited || is_ending && self.ending.is_some() {
            return self.window(step);
        }
        let unchecked = |timeline: &Timeline<'a, 'a, 'a>, _| {
            let mut start = timeline.start();
            start.recorder.checks.are_on = false;
            start
        };
        let recording = self.timeline.around(target, lead, unchecked)?;
        // A window that has ended early has moved on, perhaps past the step.
        let data = describe(request, &recording);
        if data["run"]["first"].as_u64() <= Some(step) {
            return Ok(data);
        }
        Ok(describe(request, &self.timeline.around(step, lead, unchecked)?))
    }

    /// Returns the data for a page whose window holds `step`, or else the last step.
    pub fn window(&mut self, step: u64) -> Result<Value, Error> {
        let request = self.timeline.request;
        let lead = request.max_steps / 2;
        // The first window must not wait for the length of the run.
        if step > 0 {
            let last = self.extent()?.last;
            if step.saturating_add(lead) >= last {
                while self.ending.is_none() {
                    self.check_stretch(last)?;
                }
                let holds_step = |data: &&Value| data["run"]["first"].as_u64() <= Some(step.saturating_sub(1));
                if let Some(data) = self.ending.as_ref().filter(holds_step) {
                    return Ok(data.clone());
                }
            }
        }
        let known = || self.checkpoints.iter().chain(&self.frontier);
        let recording = self.timeline.around(step, lead, |timeline, from| latest(known(), timeline, from))?;
        Ok(describe(request, &recording))
    }

    pub fn find(&mut self, mut search: Search) -> Result<Option<u64>, Error> {
        search.within.end = search.within.end.min(self.horizon + 1);
        self.timeline.find(&search)
    }

    fn extent(&mut self) -> Result<Extent, Error> {
        if let Some(extent) = self.extent {
            return Ok(extent);
        }
        let (last, halt) = self.timeline.measure(self.horizon)?;
        let is_fault = matches!(halt, Some(Halt::Fault(_)));
        Ok(*self.extent.insert(Extent { last, is_fault, goes_on: halt.is_none() }))
    }

    fn check_stretch(&mut self, last: u64) -> Result<(), Error> {
        let request = self.timeline.request;
        let mut frontier = self.frontier.take().unwrap_or_else(|| self.timeline.start());
        let step = frontier.recorder.seen + WINDOWS_PER_STRETCH * request.max_steps;
        if step + request.max_steps >= last {
            let mut frontier = Some(frontier);
            let recording = self.timeline.around(last, request.max_steps, |timeline, from| {
                frontier.take().unwrap_or_else(|| latest(self.checkpoints.iter(), timeline, from))
            })?;
            self.ending = Some(describe(request, &recording));
            return Ok(());
        }
        self.timeline.advance(&mut frontier, step)?;
        // Each part of the run has its share of the memory, so large checkpoints lie far apart.
        let bytes = self.checkpoint_bytes + frontier.recorder.bytes() as u64;
        if bytes <= CHECKPOINT_BYTES * step / last {
            self.checkpoint_bytes = bytes;
            self.checkpoints.push(frontier.clone());
        }
        self.frontier = Some(frontier);
        Ok(())
    }
}

/// Returns a copy of the latest of the checkpoints that is not after `step`.
fn latest<'c, 'a: 'c>(
    checkpoints: impl DoubleEndedIterator<Item = &'c Checkpoint<'a, 'a>>,
    timeline: &Timeline<'a, 'a, 'a>,
    step: u64,
) -> Checkpoint<'a, 'a> {
    checkpoints.rev().find(|checkpoint| checkpoint.recorder.seen <= step).cloned().unwrap_or_else(|| timeline.start())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::{self, CompileOptions};
    use crate::text::Source;
    use crate::view::search::Target;
    use crate::view::{Focus, data};
    use mcjit_runtime::host::MemoryHost;

    const WINDOW: u64 = 20;
    /// Reads its input late, and then makes a mistake.
    const PROGRAM: &str = "#include <stdio.h>
        int twice(int n) { return n + n; }
        int main(void) {
          int i, unset, sum = 0;
          for (i = 0; i < 60; i++)
            sum = twice(i)
              + sum;
          putchar(getchar());
          putchar(unset);
          return 1 / (i - 60);
        }";

    fn request(from: u64) -> Request<'static> {
        let compiled = compiler::compile(Source::new("a.c", PROGRAM.to_owned()), &CompileOptions::default()).unwrap();
        let compiled = Box::leak(Box::new(compiled));
        Request::for_test(&compiled.code, &compiled.debug, from, WINDOW)
    }

    fn host() -> &'static mut MemoryHost {
        let host: &mut MemoryHost = Box::leak(Box::default());
        host.input.extend(b"x");
        host
    }

    fn survey(horizon: u64) -> (Survey<'static>, Value) {
        let mut survey = Survey::new(Box::leak(Box::new(request(0))), host(), horizon).unwrap();
        loop {
            let known = survey.proceed().unwrap();
            if known["isDone"] == true {
                return (survey, known);
            }
        }
    }

    #[test]
    fn a_window_from_a_checkpoint_is_that_of_a_run_from_the_start() {
        let (mut survey, known) = survey(1 << 20);
        assert!(survey.checkpoints.len() > 5);
        assert_eq!((&known["isFault"], known["findings"].as_array().unwrap().len()), (&json!(true), 1));
        let (last, request) = (known["last"].as_u64().unwrap(), survey.timeline.request);
        for step in [last, 700, last - 30, 0, 211, 210, last - 3] {
            let mut run = survey.window(step).unwrap()["run"].take();
            let from = run["first"].as_u64().unwrap();
            assert!((from..=from + WINDOW).contains(&step));
            run["asked"] = from.into();
            assert_eq!(run, data(&Request { from, focus: Focus::First, ..*request }, host()).unwrap()["run"], "{step}");
        }
    }

    #[test]
    fn a_far_window_does_not_wait_for_the_checks() {
        let mut survey = Survey::new(Box::leak(Box::new(request(0))), host(), 1 << 20).unwrap();
        let [mut quick, mut checked] = [survey.quick_window(u64::MAX).unwrap(), survey.window(u64::MAX).unwrap()];
        assert_eq!([&quick["run"]["isChecked"], &checked["run"]["isChecked"]], [false, true]);
        for part in ["first", "steps", "frames", "snapshot", "output", "ending"] {
            assert_eq!(quick["run"][part].take(), checked["run"][part].take(), "{part}");
        }
        assert_eq!(survey.quick_window(1500).unwrap()["run"]["isChecked"], true);
    }

    #[test]
    fn the_host_writes_only_as_much_of_a_buffer_as_it_has_input_for() {
        // Reads up to 3 bytes to word 50, twice; STOP
        let code = crate::code::Code::new([[0, 0, 0, 50, 0, 3, 1000, 2].repeat(2), vec![25]].concat(), None);
        let request = Box::leak(Box::new(Request { code: Box::leak(Box::new(code)), ..request(0) }));
        let mut survey = Survey::new(request, host(), 100).unwrap();
        let mut last_write = |word: usize| {
            survey.find(Search { target: Target::Write(4 * word..4 * word + 4), within: 0..8, backwards: true })
        };
        assert_eq!([50, 51, 1].map(|address| last_write(address).unwrap()), [Some(3), None, Some(7)]);
    }

    #[test]
    fn a_write_is_found_within_a_declared_instruction() {
        let text = ".instruction SET 26 (a -> v) = CSTI 7; STI\nCSTI 50; SET; CSTI 51; SET; STOP";
        let program = Box::leak(Box::new(crate::Program::load("a", text, None).unwrap()));
        let request = Box::leak(Box::new(Request { code: &program.code, ..request(0) }));
        let mut survey = Survey::new(request, host(), 100).unwrap();
        let mut last_write = |word: usize| {
            survey.find(Search { target: Target::Write(4 * word..4 * word + 4), within: 0..4, backwards: true })
        };
        assert_eq!([50, 0, 52].map(|address| last_write(address).unwrap()), [Some(1), Some(1), None]);
    }

    #[test]
    fn the_horizon_ends_a_longer_run() {
        let (_, known) = survey(500);
        assert_eq!(
            known,
            json!({ "last": 500, "isFault": false, "goesOn": true, "findings": [], "checked": 500, "isDone": true })
        );
    }

    #[test]
    fn a_line_is_entered_once_in_each_round_whichever_way_the_search_goes() {
        let (mut survey, known) = survey(1 << 20);
        let (last, debug) = (known["last"].as_u64().unwrap(), survey.timeline.request.debug);
        let target = Target::Breakpoint { lines: vec![crate::view::addresses_of(debug, 0, 6)], instructions: vec![] };
        let mut find = |within, backwards| survey.find(Search { target: target.clone(), within, backwards });
        let mut steps = vec![find(0..last, false).unwrap().unwrap()];
        while let Some(step) = find(steps[steps.len() - 1] + 1..last, false).unwrap() {
            steps.push(step);
        }
        assert_eq!(steps.len(), 60);
        assert_eq!(find(0..steps[30], true).unwrap(), Some(steps[29]));
        assert_eq!(find(0..steps[0], true).unwrap(), None);
    }
}
