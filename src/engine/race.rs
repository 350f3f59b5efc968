//! The default engine's start: it interprets, so that a short run never waits for a compiler.

use super::{Run, job};
use crate::jit::{self, Job, Native, Refusal, Tally};
use crate::machine::{Halt, Machine};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// A run is interpreted for this many steps, a fraction of a millisecond, before anything is compiled.
/// It looks as often whether the compiler is done.
const HEAD_START: u64 = 50_000;

pub enum Winner {
    Interpreter(Halt),
    Compiler(Result<Native, Refusal>),
}

/// Interprets while another thread runs the optimising compiler, until one of the two is done.
pub fn run(run: &Run<'_>, machine: &mut Machine<'_, '_>, tally: &mut Tally) -> Winner {
    if let Some(halt) = machine.run_for(HEAD_START, &mut ()) {
        return Winner::Interpreter(halt);
    }
    let cancel = Arc::new(AtomicBool::new(false));
    let (code, args, options, is_cancelled) =
        (Arc::clone(&run.program.code), run.args.to_vec(), run.options.clone(), Arc::clone(&cancel));
    let limits = run.limits;
    let compile = move || {
        let mut tally = Tally::default();
        (jit::compile(&Job { cancel: Some(&is_cancelled), limits, ..job(&code, &args, &options) }, &mut tally), tally)
    };
    let compiler = jit::has_room_for_thread().then(|| thread::Builder::new().spawn(compile).ok()).flatten();
    while compiler.as_ref().is_some_and(|compiler| !compiler.is_finished()) {
        if let Some(halt) = machine.run_for(HEAD_START, &mut ()) {
            cancel.store(true, Ordering::Relaxed);
            if !run.ends_process {
                _ = compiler.map(JoinHandle::join);
            }
            return Winner::Interpreter(halt);
        }
    }
    // Without a thread of its own, the compiler takes this one.
    let Some((native, counts)) = compiler.and_then(|compiler| compiler.join().ok()) else {
        return Winner::Compiler(jit::compile(&run.job(), tally));
    };
    *tally = counts;
    Winner::Compiler(native)
}
