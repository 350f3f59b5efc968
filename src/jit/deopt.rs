//! Runs optimised code, and deoptimises when one of its assumptions fails.
//!
//! Most JITs deoptimise by rebuilding the interpreter's state, for which every check must keep that
//! state alive. Here the run simply starts again: the output drops what it has already written, and
//! calls to the host are answered from a journal. A check is then one comparison and a cold branch.

use super::containment::contain;
use super::ir::Exit;
use super::pass_manager::POINTS_TO;
use super::{Job, Native, Refusal, Tally, compile};
use crate::machine::Halt;
use mcjit_runtime::{Fault, FaultKind, World};

/// Runs a compiled program, or says why it must start again in the baseline tier.
pub fn run(job: &Job<'_>, native: Native, world: &mut World<'_>, tally: &mut Tally) -> Result<Halt, Refusal> {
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

fn attempt(job: &Job<'_>, native: Native, world: &mut World<'_>, tally: &mut Tally) -> Result<Halt, Refusal> {
    let linked = tally.timed(|| contain(|| native.link()))?;
    let departure = match world.restart().and_then(|()| linked.run(world)) {
        Ok(departure) => departure,
        Err(error) => return Ok(Halt::Write(error)),
    };
    let ((exit, pc), word) = (Exit::decode(departure.exit), departure.word);
    match exit {
        Exit::Stop => Ok(Halt::Stop(Some(word))),
        Exit::StopEmpty => Ok(Halt::Stop(None)),
        Exit::DivisionByZero => Ok(Halt::Fault(Fault { kind: FaultKind::DivisionByZero, pc })),
        Exit::Address if word as usize >= job.words => Ok(Halt::Fault(Fault { kind: FaultKind::BadAddress(word), pc })),
        _ => Err(Refusal::Deoptimised(exit, pc)),
    }
}
