//! The commands that run a program: `run`, `trace` and `profile`.

use super::args::{Invocation, Profile, Run, Trace};
use super::launch::{self, Launch};
use super::{FAULT, Status, report, say, stdout};
use crate::inspect::{Profiler, Tracer};
use crate::interp::Observer;
use crate::{Engine, Error, Outcome, Program, RunOptions, engine};
use mcjit_runtime::{Output, host::SystemHost};

/// With more words of globals, a plain trace comes with a warning.
const LONG_TRACE_LINE: usize = 100_000;

pub fn run(flags: &Run) -> Status {
    let invocation = &flags.invocation;
    let Launch { program, args, host, .. } = launch::prepare(invocation)?;
    let engine = match flags {
        Run { baseline: true, .. } => Engine::Baseline,
        Run { jit: true, .. } => Engine::Jit,
        Run { interp: true, .. } => Engine::Interpreter,
        _ => Engine::Auto,
    };
    let &Run { max_steps, timeout, check, .. } = flags;
    let options =
        RunOptions { engine, stack_words: invocation.stack, max_steps, timeout, check, ..flags.passes.options() };
    let (outcome, status) = stdout::with_output(host, |output| {
        let outcome = engine::run(&program, &args, &options, output, &|finding| say(&format!("{finding}\n")))?;
        let status = conclude(&outcome, &program, &args, &options, output);
        Ok((outcome, status))
    })?;
    let stats = &outcome.stats;
    if !flags.stats && !invocation.input.quiet {
        report::slowdown(stats, &program);
    }
    if flags.time {
        say(&format!("Ran {:.3} seconds\n", (stats.compile_time + stats.run_time).as_secs_f64()));
    }
    if flags.stats {
        say(&report::statistics(stats));
    }
    Ok(if outcome.findings.is_empty() { status } else { FAULT })
}

fn conclude(outcome: &Outcome, program: &Program, args: &[i32], options: &RunOptions, output: &mut Output<'_>) -> u8 {
    crate::status::of_ending(
        outcome.ending,
        program,
        || engine::calls::chain(program, args, options, outcome, output),
        say,
    )
}

/// Interprets the program under an observer, whose `summary` follows the program's own output.
fn observe<O: Observer>(
    program: &Program,
    args: &[i32],
    host: SystemHost,
    options: &RunOptions,
    mut observer: O,
    summary: impl FnOnce(O) -> String,
) -> Status {
    stdout::with_output(host, |output| {
        let outcome = engine::observe(program, args, options, output, &mut observer)?;
        output.write(summary(observer).as_bytes()).and_then(|()| output.flush()).map_err(Error::write)?;
        Ok(conclude(&outcome, program, args, options, output))
    })
}

fn limited(invocation: &Invocation, max_steps: Option<u64>) -> RunOptions {
    RunOptions { stack_words: invocation.stack, max_steps, ..RunOptions::default() }
}

pub fn trace(flags: &Trace) -> Status {
    let Launch { program, args, host, .. } = launch::prepare(&flags.invocation)?;
    let globals = program.debug.global_words();
    if globals > LONG_TRACE_LINE && !flags.frames && !flags.invocation.input.quiet {
        let heap = if program.debug.has_heap() { ", and `--heap` makes them fewer" } else { "" };
        say(&format!("warning: each line will show all {globals} words of the globals; `--frames` folds them{heap}\n"));
    }
    let steps = flags.max_steps.map(|steps| steps.saturating_add(flags.from));
    let tracer = Tracer::new(&program.debug, flags.from, flags.frames);
    observe(&program, &args, host, &limited(&flags.invocation, steps), tracer, |_| String::new())
}

pub fn profile(flags: &Profile) -> Status {
    let Launch { program, args, host, .. } = launch::prepare(&flags.invocation)?;
    let summary = |profiler: Profiler| format!("\n{}", profiler.report(&program.code, &program.debug));
    observe(&program, &args, host, &limited(&flags.invocation, flags.max_steps), Profiler::new(&program.code), summary)
}
