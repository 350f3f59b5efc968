//! Finds the chain of calls at which a run ended, by running it again.
//!
//! A plain run thus pays nothing for it. The second run is silent, since the output drops what it has
//! already written and the journal answers its host calls. It ends no later than the first, so it makes
//! no new call. It is made in the baseline tier, which reports just its calls and returns.

use super::{Ending, Engine, Outcome, RunOptions, Tier, finish, interpret};
use crate::inspect::CallChain;
use crate::interp::Halt;
use crate::limits::Limits;
use crate::{FaultKind, Program};
use mcjit_runtime::Output;
use std::time::Duration;

/// Optimised code can be many times as fast as the baseline tier, which gets this long to catch up.
const PATIENCE: Duration = Duration::from_secs(3);
/// The interpreter repeats a shorter run sooner than the baseline tier could compile it.
const BRIEF: Duration = Duration::from_millis(5);

/// Returns nothing if that would take too long, or if the run was ended by the clock.
pub fn chain(
    program: &Program,
    args: &[i32],
    options: &RunOptions,
    first: &Outcome,
    output: &mut Output<'_>,
) -> Option<CallChain> {
    if matches!(first.ending, Ending::Fault(fault) if fault.kind == FaultKind::TimeLimit) {
        return None;
    }
    let stats = &first.stats;
    let limits =
        || Limits::new(&program.code, options.max_steps, (stats.tier == Some(Tier::Optimised)).then_some(PATIENCE));
    let is_interpreted =
        options.engine == Engine::Interpreter || stats.replay.is_some() || (!stats.native && stats.run_time < BRIEF);
    let native = if is_interpreted { None } else { natively(program, args, options, limits(), output) };
    let (halt, chain) = native.or_else(|| {
        let mut chain = CallChain::default();
        let halt = interpret(&program.code, args, options.stack_words, output, &mut (&mut chain, &mut limits()));
        Some((halt.ok()?, chain))
    })?;
    finish(halt, args, output).is_ok_and(|ending| ending == first.ending).then_some(chain)
}

#[cfg(jit)]
fn natively(
    program: &Program,
    args: &[i32],
    options: &RunOptions,
    mut limits: Limits,
    output: &mut Output<'_>,
) -> Option<(Halt, CallChain)> {
    use crate::jit::{Tally, baseline};
    let (job, mut chain) = (super::job(&program.code, args, options), CallChain::default());
    let mut follow = |state: crate::interp::State<'_>| _ = chain.follow(state);
    let halt = baseline::run(&job, &mut limits, Some(&mut follow), output, &mut Tally::default()).ok()?;
    Some((halt, chain))
}

#[cfg(not(jit))]
fn natively(_: &Program, _: &[i32], _: &RunOptions, _: Limits, _: &mut Output<'_>) -> Option<(Halt, CallChain)> {
    None
}
