//! The commands that run a program: `run`, `trace` and `profile`.

use super::args::{Invocation, Profile, Run, Trace};
use super::{FAULT, Status, files, say, stdout};
use crate::code::Arity;
use crate::inspect::{ABORTED, CallChain, Profiler, Tracer, explain, explain_abort};
use crate::interp::{Observer, StepLimit};
use crate::text::count;
use crate::{Ending, Engine, Error, Program, RunOptions, Stats, engine};
use mcjit_runtime::Output;
use std::{io, time::Duration};

/// A native run that took longer is not repeated to find its chain of calls; nor is one that takes
/// more steps than this in the interpreter.
const SHORT_RUN: Duration = Duration::from_millis(250);
const SHORT_RUN_STEPS: u64 = 200_000_000;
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
    let engine = match (flags.jit, flags.interp) {
        (true, _) => Engine::Jit,
        (_, true) => Engine::Interpreter,
        _ => Engine::Auto,
    };
    let options = RunOptions { engine, stack_words: invocation.stack, max_steps: flags.max_steps, check: flags.check };
    let announce = |finding: &str| say(&format!("{finding}\n"));
    let outcome = stdout::with_output(|output| engine::run(&program, &invocation.args, &options, output, &announce))?;
    let stats = &outcome.stats;
    let chain = || match stats.native {
        true if stats.run_time > SHORT_RUN => None,
        true => chain_to(outcome.ending, &program, invocation, Some(SHORT_RUN_STEPS)),
        false => chain_to(outcome.ending, &program, invocation, flags.max_steps),
    };
    let status = conclude(outcome.ending, &program, chain);
    if let (Some(reason), false) = (&stats.replay, flags.stats || invocation.input.quiet) {
        say(&format!("note: replayed in the interpreter, because {reason}\n"));
    }
    if flags.time {
        say(&format!("Ran {:.3} seconds\n", (stats.compile_time + stats.run_time).as_secs_f64()));
    }
    if flags.stats {
        say(&describe(stats));
    }
    Ok(if outcome.findings.is_empty() { status } else { FAULT })
}

fn describe(stats: &Stats) -> String {
    let mut lines = vec![
        format!("engine: {}", if stats.native { "jit" } else { "interp" }),
        format!("compile time: {:.3} ms", stats.compile_time.as_secs_f64() * 1e3),
        format!("run time: {:.3} ms", stats.run_time.as_secs_f64() * 1e3),
    ];
    lines.extend(stats.replay.iter().map(|reason| format!("replay: {reason}")));
    lines.extend(stats.steps.map(|steps| format!("steps: {steps}")));
    let fired: Vec<String> =
        stats.passes.iter().filter(|&&(_, count)| count > 0).map(|(name, count)| format!("{name} {count}")).collect();
    lines.extend((!fired.is_empty()).then(|| format!("passes: {}", fired.join(", "))));
    lines.join("\n") + "\n"
}

/// Explains a bad ending, and returns the exit status. C source exits with the low byte of its result.
fn conclude(ending: Ending, program: &Program, chain: impl FnOnce() -> Option<CallChain>) -> u8 {
    match ending {
        Ending::Fault(fault) => {
            say(&format!("error: {fault}\n{}", explain(fault, &program.code, &program.debug, chain().as_ref())));
            FAULT
        }
        Ending::Stop(Some(top)) if program.language.is_some_and(|language| language.is_hosted()) => {
            if top == ABORTED {
                report_abort(program, chain().as_ref());
            }
            top as u8
        }
        Ending::Stop(_) => 0,
    }
}

/// Repeats the run silently, so that a plain run need not keep track of its calls.
fn chain_to(ending: Ending, program: &Program, invocation: &Invocation, steps: Option<u64>) -> Option<CallChain> {
    let (mut chain, mut sink) = (CallChain::default(), io::sink());
    let found = observe(program, invocation, steps, &mut chain, &mut Output::new(&mut sink));
    found.is_ok_and(|found| found == ending).then_some(chain)
}

/// The machine has only one output, so the program cannot say this itself.
fn report_abort(program: &Program, chain: Option<&CallChain>) {
    match chain.map(|chain| explain_abort(&program.debug, chain)) {
        Some(Some(place)) => say(&format!("note: the program aborted\n{place}")),
        Some(None) => {}
        None => say(&format!("note: status {ABORTED} is that of `abort` and `assert`; `--interp` gives the place\n")),
    }
}

/// Interprets the program under an observer.
fn observe(
    program: &Program,
    invocation: &Invocation,
    steps: Option<u64>,
    observer: &mut impl Observer,
    output: &mut Output<'_>,
) -> Result<Ending, Error> {
    let observers = &mut (&mut StepLimit::new(steps), observer);
    let halt = engine::interpret(&program.code, &invocation.args, invocation.stack, output, observers)?;
    engine::finish(halt, &invocation.args, output)
}

pub fn trace(flags: &Trace) -> Status {
    let program = open(&flags.invocation)?;
    let globals = program.debug.global_words();
    if globals > LONG_TRACE_LINE && !flags.frames && !flags.invocation.input.quiet {
        let heap = if program.debug.has_heap() { ", and `--heap` makes them fewer" } else { "" };
        say(&format!("warning: each line will show all {globals} words of the globals; `--frames` folds them{heap}\n"));
    }
    let steps = flags.max_steps.map(|steps| steps.saturating_add(flags.from));
    let mut tracer = Tracer::new(&program.debug, flags.from, flags.frames);
    let ending = stdout::with_output(|output| observe(&program, &flags.invocation, steps, &mut tracer, output))?;
    Ok(conclude(ending, &program, || chain_to(ending, &program, &flags.invocation, steps)))
}

pub fn profile(flags: &Profile) -> Status {
    let program = open(&flags.invocation)?;
    let mut profiler = Profiler::new(&program.code);
    let ending =
        stdout::with_output(|output| observe(&program, &flags.invocation, flags.max_steps, &mut profiler, output))?;
    stdout::print(format!("\n{}", profiler.report(&program.code, &program.debug)).as_bytes())?;
    Ok(conclude(ending, &program, || chain_to(ending, &program, &flags.invocation, flags.max_steps)))
}
