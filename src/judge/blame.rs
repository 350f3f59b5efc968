//! Picks, among the hunks of an alignment, the one that explains a failure.
//!
//! Many hunks may be innocent, so the first in the text will not do. Both codes are run again, and
//! their *events* are recorded: each print, and each paired store, call and return. The mistake has
//! taken effect by the first event that differs. The suspect is the first hunk that ran since the
//! event before, or else the latest one before that.

use super::Submission;
use super::align::{Alignment, Hunk, Side};
use crate::code::{Effect, Pc, debug::DebugInfo};
use crate::machine::{Halt, Interrupt, Observer, State};
use mcjit_runtime::Output;
use rustc_hash::FxHashMap;
use std::{io, time::Duration};

/// Each run is followed for this many steps.
const MAX_STEPS: u64 = 3_000_000;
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
    time: (usize, u32),
}

struct Recorder<'a> {
    side: &'a Side<'a>,
    debug: &'a DebugInfo,
    hunk_at: FxHashMap<Pc, usize>,
    minds_depth: bool,
    events: Vec<Event>,
    visits: Vec<Visit>,
    steps: u32,
}

impl Observer for Recorder<'_> {
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        if state.instr.callee().is_some_and(|(arity, _)| arity >= MAX_ARGUMENTS) {
            return Err(Interrupt::Pause);
        }
        let pair = self.side.pairs.get(&state.pc).copied();
        let taken = state.instr.stack_effect(0).0 as i32;
        use Effect::*;
        let operands = match state.instr.effect() {
            Print => (taken > 0).then_some((None, taken)),
            Store | Call { .. } => pair.map(|_| (pair, taken)),
            Return { .. } => pair.map(|pc| (pair, (!self.debug.origin(pc).returns_junk).into())),
            Constant(_) | Compute(_) | Divide(_) | Rearrange(_) | Load | BasePointer | StackPointer | Allocate(_) => {
                None
            }
            Jump | Branch { .. } | TailCall { .. } | Arguments(_) | Stop | Host(_) | Invalid => None,
        };
        let mut visit = self.hunk_at.get(&state.pc).map(|&hunk| Visit { hunk, time: (self.events.len(), self.steps) });
        self.steps += 1;
        if let Some((event_pair, count)) = operands {
            let words = (0..count).filter_map(|below| state.operand(below));
            let operands = words.fold(0, |hash: i32, word| hash.wrapping_mul(1_000_003).wrapping_add(word));
            let depth = if self.minds_depth { state.sp.wrapping_sub(state.bp) } else { 0 };
            self.events.push(Event { pair: event_pair, operands, depth });
            self.steps = 0;
            // A pair is in a hunk only for where it leads, which comes after its event.
            if let Some(visit) = visit.as_mut().filter(|_| pair.is_some()) {
                visit.time = (self.events.len(), 0);
            }
        }
        self.visits.extend(visit);
        Ok(())
    }
}

/// `is_irregular` says that the verifier has found a problem, so that a wrong depth is a difference too.
pub fn culprit<'a>(
    submission: &Submission,
    alignment: &'a Alignment<'_>,
    args: &[i32],
    timeout: Option<Duration>,
    is_irregular: bool,
) -> Option<&'a Hunk> {
    let hunks = &alignment.hunks;
    let [expected, found] = [0, 1].map(|index| {
        let places = |(number, hunk)| alignment.instrs(hunk, index).iter().map(move |&(pc, _)| (pc, number));
        let mut recorder = Recorder {
            side: &alignment.sides[index],
            debug: &submission.reference.debug,
            hunk_at: hunks.iter().enumerate().flat_map(places).collect(),
            minds_depth: is_irregular,
            events: Vec::new(),
            visits: Vec::new(),
            steps: 0,
        };
        let halt = submission.observe(recorder.side.code, args, MAX_STEPS, timeout, &mut io::sink(), &mut recorder);
        (recorder.events, recorder.visits, matches!(halt, Some(Halt::Stop(_))))
    });
    let agreed = expected.0.iter().zip(&found.0).take_while(|(left, right)| left == right).count();
    let is_alike = expected.2 && found.2 && expected.0 == found.0;
    let mut visits: Vec<_> = expected.1.into_iter().chain(found.1).filter(|visit| visit.time.0 <= agreed).collect();
    visits.sort_by_key(|visit| visit.time);
    let (before, since) = visits.split_at(visits.partition_point(|visit| visit.time.0 < agreed));
    let is_suspect: Vec<bool> = hunks.iter().map(|hunk| !alignment.is_harmless(hunk)).collect();
    let is_unbalanced: Vec<bool> = hunks.iter().map(|hunk| is_irregular && alignment.is_unbalanced(hunk)).collect();

    let recent = || since.iter().map(|visit| visit.hunk);
    let earlier = || before.iter().rev().map(|visit| visit.hunk);
    let by_run = || {
        let leak = recent().find(|&hunk| is_unbalanced[hunk]);
        leak.or_else(|| recent().chain(earlier()).find(|&hunk| is_suspect[hunk]))
    };
    // If the runs agree, the mistake lies on a path that they did not take.
    let by_text = || {
        let first = |flags: &[bool]| flags.iter().position(|&flag| flag);
        first(&is_unbalanced).or_else(|| first(&is_suspect))
    };
    let number = if is_alike { by_text() } else { by_run().or_else(|| recent().next()).or_else(by_text) };
    hunks.get(number.unwrap_or(0))
}
