//! The playground's WebAssembly module: what the commands `check`, `run`, `disasm`, `diff` and `view` do,
//! for a page instead of a terminal.
//!
//! The page sends one request at a time, as JSON, and gets events back while the module works on it.
//! `web/playground/protocol.js` describes both.

mod browser;
mod console;
mod marks;
mod request;

use crate::code::read::looks_like_source;
use crate::error::Cause;
use crate::inspect::{Problem, listing};
use crate::judge::{self, Submission, Verdict};
use crate::status::{self, FAULT};
use crate::text::{self, Source};
use crate::{CompileOptions, Engine, Error, Program, RunOptions, arguments, engine, program, view};
use console::{Console, PageHost, Pulse, say};
use marks::Marks;
use mcjit_runtime::Output;
use request::{File, Job, Request};
use serde_json::json;
use std::ffi::OsString;

/// A recording has as many steps as that of `mcjit view`.
const RECORDED_STEPS: u64 = 100_000;

/// Does what the request asks, and ends with the event `ended`.
fn serve(request: &[u8]) {
    let request = serde_json::from_slice(request).map_err(|error| Error::usage(format!("bad request: {error}")));
    let status = request.and_then(|request| match request {
        Request::Run(job) => run(&job),
        Request::Record { job, from } => record(&job, from),
        Request::Diff { job, code } => diff(&job, &code),
        Request::Decode { name, bytes } => decode(&name, &bytes),
    });
    let status = status.unwrap_or_else(|error| {
        say(&format!("{error}\n"));
        error.status()
    });
    browser::send_event(&json!({ "event": "ended", "status": status }));
}

/// Compiles or reads the text. Unlike the command, it takes stack code under any name, since
/// whoever pastes code over a source does not think of renaming it.
fn build(job: &Job) -> Result<Program, Error> {
    let (source, language) = (job.program.source()?, job.language()?);
    let options = CompileOptions { language, optimise: job.optimise, always_hosted: true, ..CompileOptions::default() };
    if language.is_some() || looks_like_source(&source.text) {
        return Program::from_source(source, &options);
    }
    match Program::from_listing(job.program.source()?, None) {
        Err(as_code) if source.name.to_ascii_lowercase().ends_with(".c") => {
            // If both readings fail, the one that gets further is likely to be what was meant. But it
            // counts for nothing to skip a comment that only code may have, and then fail at a declaration.
            let may_be_code = !reach(&as_code).is_some_and(|place| is_declaration_at(&source.text, place));
            Program::from_source(source, &options).map_err(|as_source| {
                if may_be_code && reach(&as_code) > reach(&as_source) { as_code } else { as_source }
            })
        }
        code => code,
    }
}

/// Returns the line and column of the first error.
fn reach(error: &Error) -> Option<(usize, usize)> {
    let Cause::Text(messages) = &error.0 else { return None };
    let start = messages.each.iter().find_map(|message| message.place.as_ref())?.start;
    Some((start.line, start.column))
}

fn is_declaration_at(text: &str, (line, column): (usize, usize)) -> bool {
    text.lines().nth(line - 1).is_some_and(|line| looks_like_source(&line.chars().skip(column).collect::<String>()))
}

/// Returns what `LDARGS` is to push.
fn integers(job: &Job, program: &Program) -> Result<Vec<i32>, Error> {
    let words: Vec<OsString> = job.arguments.iter().map(OsString::from).collect();
    let args = arguments::integers(program, &words)?;
    let help = |example: &str| format!("write them in the field Arguments, as in `{example}`");
    arguments::check_count(&program.code, args.len(), help)?.inspect(|warning| say(warning));
    Ok(args)
}

/// Checks the program and lists it, both before the run, which may never end.
fn run(job: &Job) -> Result<u8, Error> {
    let mut marks = Marks::new(&job.program);
    let program = match build(job) {
        Ok(program) => program,
        Err(error) => {
            let (status, errors) = (error.status(), error.into_messages());
            marks.add_messages(&errors);
            browser::send_event(
                &json!({ "event": "checked", "messages": format!("{errors}\n"), "marks": marks.take() }),
            );
            return Ok(status);
        }
    };
    let (Program { code, debug, warnings, .. }, problems) = (&program, program.problems());
    marks.add_messages(warnings);
    marks.add_problems(&problems, debug);
    let warnings = if warnings.plain.is_empty() { String::new() } else { format!("{warnings}\n") };
    browser::send_event(&json!({
        "event": "checked",
        "messages": warnings + &Problem::describe_all(&problems, debug),
        "marks": marks.take(),
        "kind": program.language.map_or("code".to_owned(), |language| language.to_string()),
        "listing": listing(code, debug, code.arguments_used(), debug.has_source()),
    }));

    let args = integers(job, &program)?;
    let options = RunOptions { engine: Engine::Interpreter, ..RunOptions::default() };
    let (mut console, mut host) = (Console::open(), PageHost::new(job));
    let mut output = Output::new(&mut console).with_host(&mut host);
    let outcome = engine::observe(&program, &args, &options, &mut output, &mut Pulse::default())?;
    // The calls are wanted only after a bad ending.
    let chain = || {
        let chain = engine::calls::chain(&program, &args, &options, &outcome, &mut output);
        marks.add_ending(outcome.ending, chain.as_ref(), debug);
        browser::send_event(&json!({ "event": "faulted", "marks": marks.take() }));
        chain
    };
    Ok(status::of_ending(outcome.ending, &program, chain, say))
}

fn record(job: &Job, from: u64) -> Result<u8, Error> {
    let program = build(job)?;
    let request = view::Request {
        name: &job.program.name,
        code: &program.code,
        debug: &program.debug,
        args: &integers(job, &program)?,
        stack_words: RunOptions::default().stack_words,
        from,
        max_steps: RECORDED_STEPS,
    };
    let data = view::data(&request, &mut PageHost::new(job).silenced())
        .map_err(|error| Error::system(format!("cannot record {}: {error}", request.name)))?;
    browser::send_event(&json!({ "event": "recorded", "data": data }));
    Ok(0)
}

fn diff(job: &Job, code_file: &File) -> Result<u8, Error> {
    let code = code_file.source()?;
    if looks_like_source(&code.text) {
        return Err(Error::usage(format!(
            "{} is source; this pane takes the code that a compiler made of it",
            code.name
        )));
    }
    let mut marks = Marks::new(code_file);
    match Program::from_listing(code_file.source()?, None) {
        Ok(program) => {
            marks.add_messages(&program.warnings);
            marks.add_problems(&program.problems(), &program.debug);
        }
        Err(error) => marks.add_messages(&error.into_messages()),
    }
    browser::send_event(&json!({ "event": "read", "marks": marks.take() }));

    if build(job).is_ok_and(|program| program.language.is_none()) {
        return Err(Error::usage("the program is stack code, and a comparison needs its source"));
    }
    let submission = Submission::new(job.program.source()?, job.language()?, code)?;
    let given = judge::parse_arguments(&job.arguments.join(" ")).map_err(Error::usage)?;
    let lists = if given.is_empty() { submission.stated_arguments()? } else { vec![given] };
    let judgement = submission.judge(&lists, None, &RunOptions::default())?;
    let report = submission.report(&judgement);
    browser::send_event(&json!({ "event": "judged", "report": report.text, "line": report.line }));
    Ok(if judgement.verdict == Verdict::Pass { 0 } else { FAULT })
}

/// Turns a file into text as every command does, whatever its encoding, or says what it is instead.
fn decode(name: &str, bytes: &[u8]) -> Result<u8, Error> {
    let is_source = looks_like_source(&program::source(name, bytes)?.text);
    browser::send_event(&json!({ "event": "decoded", "text": text::decode(bytes), "isSource": is_source }));
    Ok(0)
}
