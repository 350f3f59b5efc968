//! The playground's WebAssembly module: what the commands `check`, `run`, `disasm`, `diff` and `view` do,
//! for a page instead of a terminal.
//!
//! The page sends one request at a time, as JSON, and gets events back while the module works on it.
//! `web/playground/protocol.js` describes both.

mod browser;
mod console;
mod marks;
mod request;
mod stepping;

use crate::diagnostic::Diagnostics;
use crate::inspect::listing;
use crate::judge::{self, Submission};
use crate::loader::{self, Naming};
use crate::status::{self, FAULT};
use crate::text::{self, Source};
use crate::{CompileOptions, Engine, Error, Program, RunOptions, arguments, engine};
use console::{Console, PageHost, Pulse, say};
use marks::Marks;
use mcjit_runtime::World;
use request::{File, Job, Request};
use serde_json::json;
use std::ffi::OsString;

/// Does what the request asks, and ends with the event `ended`.
fn serve(request: &[u8]) {
    let request = serde_json::from_slice(request).map_err(|error| Error::usage(format!("bad request: {error}")));
    let status = request.and_then(|request| match request {
        Request::Run(job) => run(&job),
        Request::Open { job } => {
            let program = build(&job)?;
            let args = integers(&job, &program)?;
            stepping::open(job, program, args)
        }
        Request::Show(step) => stepping::show(step),
        Request::Find(search) => stepping::find(search),
        Request::Survey(()) => stepping::survey(),
        Request::Diff { job, code } => diff(&job, &code),
        Request::Decode { name, bytes } => decode(&name, &bytes),
    });
    let status = status.unwrap_or_else(|error| {
        say(&format!("{error}\n"));
        status::of_error(&error)
    });
    browser::send_event(&json!({ "event": "ended", "status": status }));
}

fn build(job: &Job) -> Result<Program, Error> {
    let (source, language) = (job.program.source()?, job.language()?);
    let options = CompileOptions { language, optimise: job.optimise, always_hosted: true, ..CompileOptions::default() };
    loader::load(vec![source], &options, None, Naming::Inherited)
}

fn is_source(file: &Source) -> bool {
    loader::is_source(file, None, Naming::Inherited)
}

/// Returns the text of the diagnostics in whole lines.
fn lines(diagnostics: &Diagnostics) -> String {
    if diagnostics.each.is_empty() { String::new() } else { format!("{diagnostics}\n") }
}

/// Returns what `LDARGS` is to push.
fn integers(job: &Job, program: &Program) -> Result<Vec<i32>, Error> {
    let words: Vec<OsString> = job.arguments.iter().map(OsString::from).collect();
    let args = arguments::integers(program, &words)?;
    let help = |example: &str| format!("write them in the field Arguments, as in `{example}`");
    say(&lines(&arguments::check_count(&program.code, args.len(), help)?));
    Ok(args)
}

/// Checks the program and lists it, both before the run, which may never end.
fn run(job: &Job) -> Result<u8, Error> {
    let mut marks = Marks::new(&job.program);
    let program = match build(job) {
        Ok(program) => program,
        Err(error) => {
            marks.add(&error.diagnostics);
            let messages = lines(&error.diagnostics);
            browser::send_event(&json!({ "event": "checked", "messages": messages, "marks": marks.take() }));
            return Ok(status::of_error(&error));
        }
    };
    let (Program { code, debug, warnings, .. }, problems) = (&program, program.problems().abridged());
    marks.add(warnings);
    marks.add(&problems);
    browser::send_event(&json!({
        "event": "checked",
        "messages": lines(warnings) + &lines(&problems),
        "marks": marks.take(),
        "kind": program.language.map_or("code".to_owned(), |language| language.to_string()),
        "listing": listing(code, debug, code.arguments_used(), debug.has_source()),
    }));

    let args = integers(job, &program)?;
    let options = RunOptions { engine: Engine::Interpreter, ..RunOptions::default() };
    let (mut console, mut host) = (Console::open(), PageHost::new(job));
    let mut world = World::new(&mut console).with_host(&mut host);
    let run = engine::Run::new(&program, &args, &options);
    let outcome = run.observe(&mut world, &mut Pulse::default())?;
    // The calls are wanted only after a bad ending.
    let chain = || {
        let chain = engine::calls::chain(&run, &outcome, &mut world);
        marks.add_ending(outcome.ending, chain.as_ref(), debug);
        browser::send_event(&json!({ "event": "faulted", "marks": marks.take() }));
        chain
    };
    Ok(status::of_ending(outcome.ending, &program, chain, say))
}

fn diff(job: &Job, code_file: &File) -> Result<u8, Error> {
    let code = code_file.source()?;
    if is_source(&code) {
        return Err(Error::usage(format!(
            "{} is source; this pane takes the code that a compiler made of it",
            code.name
        )));
    }
    let mut marks = Marks::new(code_file);
    match loader::read_code(code_file.source()?, None) {
        Ok(program) => {
            marks.add(&program.warnings);
            marks.add(&program.problems().abridged());
        }
        Err(error) => marks.add(&error.diagnostics),
    }
    browser::send_event(&json!({ "event": "read", "marks": marks.take() }));

    if build(job).is_ok_and(|program| program.language.is_none()) {
        return Err(Error::usage("the program is stack code, and a comparison needs its source"));
    }
    let code = loader::read_code(code, None)?;
    let options = CompileOptions { language: job.language()?, ..CompileOptions::default() };
    let task = judge::Task::new(job.program.source()?, options)?;
    let given = judge::parse_arguments(&job.arguments.join(" ")).map_err(Error::usage)?;
    let submission = Submission::new(&task, &code, &code_file.name);
    let judgement = submission.judge(&task.cases_with(&given)?, &judge::Conditions::default())?;
    let report = submission.report(&judgement);
    browser::send_event(&json!({ "event": "judged", "report": report.text, "line": report.line }));
    Ok(if judgement.has_failed() { FAULT } else { 0 })
}

/// Turns a file into text as every command does, whatever its encoding, or says what it is instead.
fn decode(name: &str, bytes: &[u8]) -> Result<u8, Error> {
    let is_source = is_source(&loader::decode(name, bytes)?);
    browser::send_event(&json!({ "event": "decoded", "text": text::decode(bytes), "isSource": is_source }));
    Ok(0)
}
