//! The playground's WebAssembly module: what the commands `check`, `run`, `disasm`, `diff` and `view` do,
//! for a page instead of a terminal.
//!
//! The page sends one request at a time, as JSON, and gets events back while the module works on it.
//! `web/playground/protocol.js` describes both.

mod browser;
mod comparison;
mod console;
mod marks;
mod request;
mod stepping;

use crate::code::foreign;
use crate::diagnostic::Diagnostics;
use crate::inspect::listing;
use crate::loader::{self, Naming};
use crate::status;
use crate::text;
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
        Request::Run(job) => run(job),
        Request::Translate { job, is_listing } => translate(&job, is_listing),
        Request::Open { job, code } => open(job, code.as_ref()),
        Request::Show(step) => stepping::show(step),
        Request::Check(step) => stepping::check(step),
        Request::Find(search) => stepping::find(search),
        Request::Survey(()) => stepping::survey(),
        Request::Diff { job, code } => comparison::diff(&job, &code),
        Request::Decode { name, bytes } => decode(&name, &bytes),
    });
    let status = status.unwrap_or_else(|error| {
        say(&format!("{error}\n"));
        status::of_error(&error)
    });
    browser::send_event(&json!({ "event": "ended", "status": status }));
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
fn run(mut job: Job) -> Result<u8, Error> {
    let stated = job.use_stated_arguments().then(|| job.arguments.join(" "));
    let job = &job;
    let mut marks = Marks::new(&job.program);
    let program = match job.build() {
        Ok(program) => program,
        Err(error) => {
            marks.add(&error.diagnostics);
            let messages = lines(&error.diagnostics);
            browser::send_event(&json!({ "event": "checked", "messages": messages, "marks": marks.take() }));
            return Ok(status::of_error(&error));
        }
    };
    let (Program { debug, warnings, .. }, problems) = (&program, program.problems().abridged());
    marks.add(warnings);
    marks.add(&problems);
    let note = foreign::heap_machine(&program.code).map_or(String::new(), |machine| format!("note: {machine}\n"));
    browser::send_event(&json!({
        "event": "checked",
        "messages": lines(warnings) + &lines(&problems) + &note,
        "marks": marks.take(),
        "kind": program.language.map_or("code".to_owned(), |language| language.to_string()),
        "listing": listing_of(&program),
        "stated": stated,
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

/// Sends what `mcjit compile` writes.
fn translate(job: &Job, is_listing: bool) -> Result<u8, Error> {
    let options = CompileOptions { always_hosted: false, is_for_stock_machine: true, ..job.options()? };
    let program = loader::load(vec![job.program.source()?], &options, None, Naming::Inherited)?;
    let text = if is_listing { listing_of(&program) } else { program.to_string() };
    browser::send_event(&json!({ "event": "answered", "answer": text }));
    Ok(0)
}

fn listing_of(Program { code, debug, .. }: &Program) -> String {
    listing(code, debug, code.arguments_used(), debug.has_source())
}

/// Starts a run to step through: that of the student's `code` if there is any.
fn open(mut job: Job, code: Option<&File>) -> Result<u8, Error> {
    job.use_stated_arguments();
    let program = code.map_or_else(|| job.build(), comparison::read)?;
    let mut args = integers(&job, &program)?;
    let Some(code) = code else { return stepping::open(job, program, args, None) };
    let task = comparison::task(&job)?;
    // Arguments that do not fit are left out, as they are from the verdict.
    if task.parameters().is_some_and(|wanted| wanted != args.len()) {
        args.clear();
    }
    let walk = task.walk_through(program, &code.name, &args, &crate::judge::Conditions::default())?;
    stepping::open(job, walk.program, walk.args, Some(walk.verdict))
}

/// Turns a file into text as every command does, whatever its encoding, or says what it is instead.
fn decode(name: &str, bytes: &[u8]) -> Result<u8, Error> {
    let is_source = loader::is_source(&loader::decode(name, bytes)?, None, Naming::Inherited);
    browser::send_event(&json!({ "event": "decoded", "text": text::decode(bytes), "isSource": is_source }));
    Ok(0)
}
