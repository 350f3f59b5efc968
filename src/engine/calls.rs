//! Finds the chain of calls at which a run ended, by running it again.
//!
//! A plain run thus pays nothing for it. The second run is silent, since the output drops what it has
//! already written and the journal answers its host calls. It ends no later than the first, so it makes
//! no new call. It is made in the baseline tier, which reports just its calls and returns.

use super::{Ending, Outcome, Run, Tier};
use crate::inspect::CallChain;
use crate::machine::{Halt, Limits, Machine};
use mcjit_runtime::{FaultKind, World};
use std::time::Duration;

/// Optimised code can be many times as fast as the baseline tier, which gets this long to catch up.
const PATIENCE: Duration = Duration::from_secs(3);

/// Returns nothing if that would take too long or pass the time limit, or if the run was ended by the clock.
pub fn chain(run: &Run<'_>, first: &Outcome, world: &mut World<'_>) -> Option<CallChain> {
    if matches!(first.ending, Ending::Fault(fault) if fault.kind == FaultKind::TimeLimit) {
        return None;
    }
    if !world.can_restart() {
        return first.stats.frames.as_deref().cloned();
    }
    let patience = (first.stats.tier == Some(Tier::Optimised)).then_some(PATIENCE);
    let limits = Limits::new(run.limits.words, run.limits.max_steps, patience);
    let deadline = limits.deadline.into_iter().chain(run.limits.deadline).min();
    let again = Run { limits: Limits { deadline, ..limits }, ..*run };
    let (mut machine, mut chain) = (again.machine(world).ok()?, CallChain::default());
    let halt = natively(run, first, &mut machine, &mut chain).unwrap_or_else(|| machine.run_under(&mut chain));
    again.conclude(halt, first.stats.clone(), world).is_ok_and(|second| second.ending == first.ending).then_some(chain)
}

/// Follows the calls in the baseline tier, as far as that is wanted and possible.
#[cfg(jit)]
fn natively(run: &Run<'_>, first: &Outcome, machine: &mut Machine<'_, '_>, chain: &mut CallChain) -> Option<Halt> {
    use crate::jit::{Tally, baseline};
    /// The interpreter repeats a shorter run sooner than the baseline tier could compile it.
    const BRIEF: Duration = Duration::from_millis(5);

    let stats = &first.stats;
    let is_brief = !stats.native && stats.run_time < BRIEF;
    if run.options.engine == super::Engine::Interpreter || stats.replay.is_some() || is_brief {
        return None;
    }
    baseline::run(&run.job(), machine, Some(&mut |state| _ = chain.follow(state)), &mut Tally::default()).ok()
}

#[cfg(not(jit))]
fn natively(_: &Run<'_>, _: &Outcome, _: &mut Machine<'_, '_>, _: &mut CallChain) -> Option<Halt> {
    None
}
