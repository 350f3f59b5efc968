//! Finds the chain of calls at which a run ended, by running it again.
//!
//! A plain run thus pays nothing for it. The second run is silent, since the output drops what it has
//! already written and the journal answers its host calls. It ends no later than the first, so it makes
//! no new call. It is made in the baseline tier, which reports just its calls and returns.

use super::{Ending, Engine, Outcome, RunOptions, Tier, finish, interpret, job};
use crate::inspect::CallChain;
use crate::interp::State;
use crate::jit::{self, Tally};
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
    let mut chain = CallChain::default();
    let is_interpreted =
        options.engine == Engine::Interpreter || stats.replay.is_some() || (!stats.native && stats.run_time < BRIEF);
    let native = (!is_interpreted).then(|| {
        let mut follow = |state: State<'_>| _ = chain.follow(state);
        let job = job(&program.code, args, options);
        jit::baseline::run(&job, &mut limits(), Some(&mut follow), output, &mut Tally::default()).ok()
    });
    let halt = native.flatten().or_else(|| {
        chain = CallChain::default();
        interpret(&program.code, args, options.stack_words, output, &mut (&mut chain, &mut limits())).ok()
    })?;
    finish(halt, args, output).is_ok_and(|ending| ending == first.ending).then_some(chain)
}
