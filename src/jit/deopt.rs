//! Runs optimised code, and deoptimises when one of its assumptions fails.
//!
//! Most JITs deoptimise by rebuilding the interpreter's state, for which every check must keep that
//! state alive. Here the run simply starts again: the output drops what it has already written, and
//! calls to the host are answered from a journal. A check is then one comparison and a cold branch.

use super::containment::contain;
use super::cranelift::Ended;
use super::ir::Exit;
use super::pass_manager::POINTS_TO;
use super::{Job, Native, Refusal, Tally, compile};
use crate::code::{Effect, Pc};
use crate::machine::Halt;
use mcjit_runtime::{Fault, FaultKind, World, bytes};

/// A run that optimised code has taken to its end.
pub struct Finished {
    pub halt: Halt,
    /// They are counted only under a step limit.
    pub steps: Option<u64>,
}

/// Runs a compiled program, or says why it must start again in the baseline tier.
pub fn run(job: &Job<'_>, native: Native, world: &mut World<'_>, tally: &mut Tally) -> Result<Finished, Refusal> {
    let predicts = !job.disabled_passes.iter().any(|pass| pass == POINTS_TO);
    match attempt(job, native, world, tally) {
        // The address may be right, and only the prediction for its pointer wrong.
        Err(Refusal::Deoptimised(Exit::Address | Exit::Speculation, _)) if predicts && world.can_restart() => {
            tally.add("recompiled", 1);
            let disabled_passes = &[job.disabled_passes, &[POINTS_TO.to_owned()]].concat();
            let native = compile(&Job { disabled_passes, ..*job }, tally)?;
            attempt(job, native, world, tally)
        }
        result => result,
    }
}

fn attempt(job: &Job<'_>, native: Native, world: &mut World<'_>, tally: &mut Tally) -> Result<Finished, Refusal> {
    let linked = tally.timed(|| contain(|| native.link()))?;
    let ended = match world.restart() {
        Ok(()) => linked.run(world)?,
        Err(error) => Err(error),
    };
    let Ended { departure, steps } = match ended {
        Ok(ended) => ended,
        Err(error) => return Ok(Finished { halt: Halt::Write(error), steps: None }),
    };
    let ((exit, pc), word) = (Exit::decode(departure.exit), departure.word);
    let fault = |kind| Halt::Fault(Fault { kind, pc });
    let halt = match exit {
        Exit::Stop => Some(Halt::Stop(Some(word))),
        Exit::StopEmpty => Some(Halt::Stop(None)),
        Exit::DivisionByZero => Some(fault(FaultKind::DivisionByZero)),
        Exit::Address if is_outside(job, pc, word) => Some(fault(FaultKind::BadAddress(word))),
        _ => None,
    };
    let is_counted = !job.counts_steps() || (matches!(halt, Some(Halt::Stop(_))) && steps <= job.limits.max_steps);
    match halt {
        Some(halt) if is_counted => Ok(Finished { halt, steps }),
        // There is no time left for a restart.
        _ if job.limits.is_past_deadline() => {
            Ok(Finished { halt: fault(FaultKind::TimeLimit), steps: steps.min(job.limits.max_steps) })
        }
        // Without a journal, an ending that may be a few steps off is better than none.
        _ if !world.can_restart() && (exit == Exit::Limit || steps > job.limits.max_steps) => {
            Ok(Finished { halt: fault(FaultKind::StepLimit), steps: job.limits.max_steps })
        }
        Some(halt) if !world.can_restart() => Ok(Finished { halt, steps }),
        Some(_) => Err(Refusal::Deoptimised(Exit::Limit, pc)),
        None => Err(Refusal::Deoptimised(exit, pc)),
    }
}

/// Tells whether the load or store at `pc` faults on this address or pointer.
fn is_outside(job: &Job<'_>, pc: Pc, word: i32) -> bool {
    if let Some(Effect::LoadBytes(width) | Effect::StoreBytes(width)) = job.code.at(pc).map(|instr| instr.effect()) {
        bytes::span(word, width.bytes(), 4 * job.limits.words).is_err()
    } else {
        word as usize >= job.limits.words
    }
}
