//! The commands that run a program: `run`, `trace` and `profile`.

use super::args::{Invocation, Profile, Run, Trace};
use super::{FAULT, Status, files, report, say, stdout};
use crate::code::Arity;
use crate::inspect::{Profiler, Tracer};
use crate::interp::Observer;
use crate::text::count;
use crate::{Engine, Error, Outcome, Program, RunOptions, engine};
use mcjit_runtime::Output;

/// With more words of globals, a plain trace comes with a warning.
const LONG_TRACE_LINE: usize = 100_000;

/// Opens the program, and checks that it gets the arguments that it asks for.
pub fn open(invocation: &Invocation) -> Result<Program, Error> {
    let (program, given) = (files::open(&invocation.input)?, invocation.args.len());
    match program.code.arity() {
        Some(Arity::Exactly(wanted)) if wanted as usize != given => return Err(engine::wrong_arguments(wanted, given)),
        Some(Arity::Main(wanted)) if given < wanted => return Err(engine::wrong_arguments(wanted as i32, given)),
        Some(Arity::Main(wanted)) if given > wanted && !invocation.input.quiet => {
            say(&format!(
                "warning: `main` takes {}, but is given {given}; it gets the last, as on the stock machine\n",
                count(wanted, "argument")
            ));
        }
        _ => {}
    }
    Ok(program)
}

pub fn run(flags: &Run) -> Status {
    let (invocation, program) = (&flags.invocation, open(&flags.invocation)?);
    let engine = match flags {
        Run { baseline: true, .. } => Engine::Baseline,
        Run { jit: true, .. } => Engine::Jit,
        Run { interp: true, .. } => Engine::Interpreter,
        _ => Engine::Auto,
    };
    let &Run { max_steps, timeout, check, .. } = flags;
    let options =
        RunOptions { engine, stack_words: invocation.stack, max_steps, timeout, check, ..flags.passes.options() };
    let (outcome, status) = stdout::with_output(|output| {
        let outcome =
            engine::run(&program, &invocation.args, &options, output, &|finding| say(&format!("{finding}\n")))?;
        let status = conclude(&outcome, &program, invocation, &options, output);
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

fn conclude(
    outcome: &Outcome,
    program: &Program,
    invocation: &Invocation,
    options: &RunOptions,
    output: &mut Output<'_>,
) -> u8 {
    report::ending(outcome.ending, program, || {
        engine::calls::chain(program, &invocation.args, options, outcome, output)
    })
}

/// Interprets the program under an observer, whose `summary` follows the program's own output.
fn observe<O: Observer>(
    program: &Program,
    invocation: &Invocation,
    max_steps: Option<u64>,
    mut observer: O,
    summary: impl FnOnce(O) -> String,
) -> Status {
    let options = RunOptions { stack_words: invocation.stack, max_steps, ..RunOptions::default() };
    stdout::with_output(|output| {
        let outcome = engine::observe(program, &invocation.args, &options, output, &mut observer)?;
        output.write(summary(observer).as_bytes()).and_then(|()| output.flush()).map_err(Error::write)?;
        Ok(conclude(&outcome, program, invocation, &options, output))
    })
}

pub fn trace(flags: &Trace) -> Status {
    let program = open(&flags.invocation)?;
    let globals = program.debug.global_words();
    if globals > LONG_TRACE_LINE && !flags.frames && !flags.invocation.input.quiet {
        let heap = if program.debug.has_heap() { ", and `--heap` makes them fewer" } else { "" };
        say(&format!("warning: each line will show all {globals} words of the globals; `--frames` folds them{heap}\n"));
    }
    let steps = flags.max_steps.map(|steps| steps.saturating_add(flags.from));
    observe(&program, &flags.invocation, steps, Tracer::new(&program.debug, flags.from, flags.frames), |_| {
        String::new()
    })
}

pub fn profile(flags: &Profile) -> Status {
    let program = open(&flags.invocation)?;
    let summary = |profiler: Profiler| format!("\n{}", profiler.report(&program.code, &program.debug));
    observe(&program, &flags.invocation, flags.max_steps, Profiler::new(&program.code), summary)
}
