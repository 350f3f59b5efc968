//! Picks, among the hunks of an alignment, the one that explains a failure.
//!
//! Many hunks may be innocent, so the first in the text will not do. Both codes are run again, and
//! their *events* are recorded: each print, and each paired store, call and return. The mistake has
//! taken effect by the first event that differs. The suspect is the first hunk that ran since the
//! event before, or else the latest one before that.

use super::align::Alignment;
use super::hunk::Hunk;
use super::run::Replay;
use crate::code::{Effect, Pc};
use crate::machine::{Halt, Interrupt, Observer, State};
use mcjit_runtime::Output;
use rustc_hash::FxHashMap;
use std::io;

/// Each run is followed for this many steps.
const MAX_STEPS: u64 = 3_000_000;
/// The other code is followed for at most this many times the steps of the model, and some to spare.
const SPEED_RATIO: u64 = 20;
const SPARE_STEPS: u64 = 10_000;
/// A call moves its arguments, so code that passes millions would take very long. It is not followed.
const MAX_ARGUMENTS: i32 = 1000;

#[derive(PartialEq, Eq)]
struct Event {
    /// The pair that caused it. A print has none, since it counts wherever it is done.
    pair: Option<Pc>,
    /// A hash of the operands.
    operands: i32,
    /// The depth of the frame, if depths are in question.
    depth: i32,
}

/// A hunk was reached.
#[derive(Clone, Copy)]
struct Visit {
    hunk: usize,
    /// The number of events before it, and of steps since the last of them.
    time: (usize, usize),
    /// The number of steps before it.
    step: usize,
}

struct Recorder<'a> {
    pairs: &'a FxHashMap<Pc, Pc>,
    /// The paired returns that have no value, by the address in the model.
    is_junk: &'a dyn Fn(Pc) -> bool,
    /// The hunks by instruction and, for the turn at a branch, by successor.
    hunk_at: FxHashMap<(Pc, Option<usize>), usize>,
    minds_depth: bool,
    /// The events of the model, if this is the other run. It is paused after the first that differs.
    expected: Option<&'a [Event]>,
    events: Vec<Event>,
    /// For each event, the number of steps up to and including its own.
    event_steps: Vec<usize>,
    visits: Vec<Visit>,
    /// The address of each step.
    trace: Vec<Pc>,
    has_stopped: bool,
}

impl Observer for Recorder<'_> {
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        if state.instr.effect().arity().is_some_and(|arity| arity >= MAX_ARGUMENTS) {
            return Err(Interrupt::Pause);
        }
        let pair = self.pairs.get(&state.pc).copied();
        let taken = state.instr.stack_effect(0).0 as i32;
        use Effect::*;
        let operands = match state.instr.effect() {
            Print => (taken > 0).then_some((None, taken)),
            Store | StoreBytes(_) | Bulk(_) | Call { .. } => pair.map(|_| (pair, taken)),
            // The pointer on top is an address in the code, which may differ.
            CallPointer { .. } => pair.map(|_| (pair, 0)),
            Return { locals } => pair.map(|pc| (pair, if (self.is_junk)(pc) { 0 } else { taken.wrapping_sub(locals) })),
            Constant(_) | Compute(_) | Divide(_) | Rearrange(_) | Load | BasePointer | StackPointer | Allocate(_) => {
                None
            }
            Jump | Branch { .. } | TailCall { .. } | Arguments(_) | Stop | Host(_) | Declared | Invalid => None,
            BytePointer { .. } | LoadBytes(_) | Operate(_) | FunctionPointer | Signature { .. } => None,
        };
        let (step, latest) = (self.trace.len(), self.event_steps.last().copied().unwrap_or(0));
        let successor = usize::from(state.operand(0) != Some(0));
        let hunk = self.hunk_at.get(&(state.pc, None)).or_else(|| self.hunk_at.get(&(state.pc, Some(successor))));
        let mut visit = hunk.map(|&hunk| Visit { hunk, time: (self.events.len(), step - latest), step });
        self.trace.push(state.pc);
        if let Some((event_pair, count)) = operands {
            let words = (0..count).filter_map(|below| state.operand(below));
            let operands = words.fold(0, |hash: i32, word| hash.wrapping_mul(1_000_003).wrapping_add(word));
            let depth = if self.minds_depth { state.sp.wrapping_sub(state.bp) } else { 0 };
            self.events.push(Event { pair: event_pair, operands, depth });
            self.event_steps.push(self.trace.len());
            // A pair is in a hunk only for where it leads, which comes after its event.
            if let Some(visit) = visit.as_mut().filter(|_| pair.is_some()) {
                visit.time = (self.events.len(), 0);
            }
        }
        self.visits.extend(visit);
        let has_parted =
            |expected: &[Event]| operands.is_some() && expected.get(self.events.len() - 1) != self.events.last();
        if self.expected.is_some_and(has_parted) { Err(Interrupt::Pause) } else { Ok(()) }
    }

    /// What a body prints is an event like any other. The run cannot pause within a step, so it goes on.
    fn before_part(&mut self, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        if state.instr.effect() == Effect::Print {
            _ = self.before(state, output);
        }
        Ok(())
    }
}

impl Recorder<'_> {
    /// Returns the step at which the run is at `address` for a visit, which may be the other run's.
    fn step_of(&self, visit: Visit, address: Pc) -> usize {
        let after = |events: usize| self.event_steps.get(events).copied().unwrap_or(self.trace.len());
        let own = self.visits.iter().find(|own| (own.hunk, own.time.0) == (visit.hunk, visit.time.0));
        let start = own.map_or_else(|| visit.time.0.checked_sub(1).map_or(0, after), |own| own.step);
        let end = after(visit.time.0);
        (start..end).find(|&step| self.trace[step] == address).unwrap_or(end.saturating_sub(1))
    }
}

/// Returns the hunks of one side as [`Recorder::hunk_at`] holds them.
fn hunks_by_place(hunks: &[Hunk], side: usize) -> FxHashMap<(Pc, Option<usize>), usize> {
    let mut places = FxHashMap::default();
    for (number, hunk) in hunks.iter().enumerate() {
        match &hunk.turn {
            Some(turn) => _ = places.insert((turn.edges[side].0, turn.outcome.map(|_| turn.edges[side].1)), number),
            None => places.extend(hunk.halves[side].instrs.iter().map(|&(pc, _)| ((pc, None), number))),
        }
    }
    places
}

/// Returns the hunk, and how many steps the other code takes before it goes wrong there.
/// `is_irregular` says that the verifier has found a problem, so that a wrong depth is a difference too.
pub fn culprit<'a>(
    replay: Replay<'_>,
    alignment: &'a Alignment,
    is_irregular: bool,
) -> Option<(&'a Hunk, Option<u64>)> {
    let hunks = &alignment.pairing.hunks;
    let is_junk = |pc| replay.reference.debug.origin(alignment.model.original(pc)).returns_junk;
    let record = |side: usize, expected, steps| {
        let mut recorder = Recorder {
            pairs: &alignment.pairing.pairs[side],
            is_junk: &is_junk,
            hunk_at: hunks_by_place(hunks, side),
            minds_depth: is_irregular,
            expected,
            events: Vec::new(),
            event_steps: Vec::new(),
            visits: Vec::new(),
            trace: Vec::new(),
            has_stopped: false,
        };
        let code = &alignment.sides[side].code;
        let halt = replay.observe(code, steps, &mut io::sink(), &mut recorder);
        recorder.has_stopped = matches!(halt, Some(Halt::Stop(_)));
        recorder
    };
    let expected = record(0, None, MAX_STEPS);
    let found =
        record(1, Some(&expected.events), MAX_STEPS.min(expected.trace.len() as u64 * SPEED_RATIO + SPARE_STEPS));
    let agreed = expected.events.iter().zip(&found.events).take_while(|(left, right)| left == right).count();
    let is_alike = expected.has_stopped && found.has_stopped && expected.events == found.events;
    let mut visits: Vec<_> = expected.visits.iter().chain(&found.visits).filter(|at| at.time.0 <= agreed).collect();
    visits.sort_by_key(|visit| visit.time);
    let (before, since) = visits.split_at(visits.partition_point(|visit| visit.time.0 < agreed));
    let is_suspect: Vec<bool> = hunks.iter().map(|hunk| !hunk.is_harmless()).collect();
    let is_unbalanced: Vec<bool> = hunks.iter().map(|hunk| is_irregular && hunk.is_unbalanced()).collect();

    let leak = since.iter().find(|visit| is_unbalanced[visit.hunk]);
    // An optimiser leaves many hunks that cannot be cleared, but a wrong fold is certain.
    let is_wrong_constant: Vec<bool> = hunks.iter().map(Hunk::is_wrong_constant).collect();
    let wrong_constant = || since.iter().find(|visit| is_wrong_constant[visit.hunk]);
    let suspect = || since.iter().chain(before.iter().rev()).find(|visit| is_suspect[visit.hunk]);
    if let Some(&&visit) = leak.or_else(wrong_constant).or_else(suspect).or(since.first()).filter(|_| !is_alike) {
        let hunk = &hunks[visit.hunk];
        return Some((hunk, Some(found.step_of(visit, hunk.halves[1].address) as u64)));
    }
    // If the runs agree, the mistake lies on a path that they did not take, or does no harm to them.
    let first = |flags: &[bool]| flags.iter().position(|&flag| flag);
    let hunk = hunks.get(first(&is_unbalanced).or_else(|| first(&is_suspect)).unwrap_or(0))?;
    Some((hunk, found.trace.iter().position(|&pc| pc == hunk.halves[1].address).map(|step| step as u64)))
}
