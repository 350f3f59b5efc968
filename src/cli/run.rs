//! The commands that run a program: `run`, `trace` and `profile`.

use super::args::{Invocation, Profile, Run, Trace};
use super::launch::{self, Launch};
use super::{FAULT, Status, report, say, watchdog, world::with_world};
use crate::inspect::{Profiler, Tracer};
use crate::machine::Observer;
use crate::{Error, Outcome, Program, RunOptions, Stats, engine};
use mcjit_runtime::{World, host::SystemHost};

/// With more words of globals, a plain trace comes with a warning.
const LONG_TRACE_LINE: usize = 100_000;

pub fn run(flags: &Run) -> Status {
    let invocation = &flags.invocation;
    let Launch { program, args, host, .. } = launch::prepare(invocation)?;
    let disabled_passes = flags.passes.options().disabled_passes;
    let options = RunOptions { disabled_passes, ..flags.execution.options(invocation.memory.words(&program)) };
    // The statistics give the reason for a slow run themselves.
    let (status, stats) = execute(&program, &args, host, &options, flags.stats || invocation.input.quiet)?;
    if flags.time {
        say(&format!("Ran {:.3} seconds\n", (stats.compile_time + stats.run_time).as_secs_f64()));
    }
    if flags.stats {
        say(&report::statistics(&stats));
    }
    Ok(status)
}

/// Runs a program for `run` or for a built executable, reports how it ended, and returns the exit status.
pub fn execute(
    program: &Program,
    args: &[i32],
    host: SystemHost,
    options: &RunOptions,
    hides_slowdown: bool,
) -> Result<(u8, Stats), Error> {
    let (outcome, status) = with_world(host, |world| {
        let run = engine::Run::new(program, args, options).ending_process();
        options.timeout.inspect(|&timeout| watchdog::start(timeout, world.output.tap()));
        let outcome = run.execute(world, &|finding| say(&format!("{}\n", finding.text(&program.debug.sources))));
        watchdog::stand_down();
        let outcome = outcome?;
        let status = conclude(&run, &outcome, world);
        Ok((outcome, status))
    })?;
    if !hides_slowdown {
        report::slowdown(&outcome.stats, program);
    }
    Ok((if outcome.findings.is_empty() { status } else { FAULT }, outcome.stats))
}

fn conclude(run: &engine::Run<'_>, outcome: &Outcome, world: &mut World<'_>) -> u8 {
    crate::status::of_ending(outcome.ending, run.program, || engine::calls::chain(run, outcome, world), say)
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
    with_world(host, |world| {
        let run = engine::Run::new(program, args, options);
        let outcome = run.observe(world, &mut observer)?;
        world.output.write(summary(observer).as_bytes()).and_then(|()| world.output.flush()).map_err(Error::write)?;
        Ok(conclude(&run, &outcome, world))
    })
}

fn limited(invocation: &Invocation, program: &Program, max_steps: Option<u64>) -> RunOptions {
    RunOptions { stack_words: invocation.memory.words(program), max_steps, ..RunOptions::default() }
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
    observe(&program, &args, host, &limited(&flags.invocation, &program, steps), tracer, |_| String::new())
}

pub fn profile(flags: &Profile) -> Status {
    let Launch { program, args, host, .. } = launch::prepare(&flags.invocation)?;
    let summary = |profiler: Profiler| format!("\n{}", profiler.report(&program.code, &program.debug));
    observe(
        &program,
        &args,
        host,
        &limited(&flags.invocation, &program, flags.max_steps),
        Profiler::new(&program.code),
        summary,
    )
}
