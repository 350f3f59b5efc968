//! The run that the page steps through. It lasts from one request to the next, until the page ends the worker.

use super::browser;
use super::console::PageHost;
use super::request::Job;
use crate::view::{Request, Search, Survey, Verdict};
use crate::{Error, Program, RunOptions};
use serde_json::{Value, json};
use std::cell::RefCell;

/// A window has as many steps as that of `mcjit view`.
const WINDOW_STEPS: u64 = 100_000;
/// A run is followed this far, since it may have no end.
const HORIZON: u64 = 200_000_000;

thread_local! {
    static SURVEY: RefCell<Option<Survey<'static>>> = const { RefCell::new(None) };
}

pub fn open(job: Job, program: Program, args: Vec<i32>, verdict: Option<Verdict>) -> Result<u8, Error> {
    let host = Box::leak(Box::new(PageHost::new(&job).silenced()));
    let Program { code, debug, .. } = Box::leak(Box::new(program));
    let request = Box::leak(Box::new(Request {
        name: job.program.name.leak(),
        code,
        debug,
        args: args.leak(),
        stack_words: RunOptions::default().stack_words,
        from: 0,
        verdict: Box::leak(Box::new(verdict)).as_ref(),
        max_steps: WINDOW_STEPS,
    }));
    SURVEY.set(Some(Survey::new(request, host, HORIZON)?));
    Ok(0)
}

pub fn show(step: u64) -> Result<u8, Error> {
    answer(|survey| survey.quick_window(step))
}

pub fn check(step: u64) -> Result<u8, Error> {
    answer(|survey| survey.window(step))
}

pub fn find(search: Search) -> Result<u8, Error> {
    answer(|survey| Ok(survey.find(search)?.into()))
}

pub fn survey() -> Result<u8, Error> {
    answer(Survey::proceed)
}

fn answer(question: impl FnOnce(&mut Survey<'static>) -> Result<Value, Error>) -> Result<u8, Error> {
    let answer =
        SURVEY.with_borrow_mut(|survey| question(survey.as_mut().ok_or_else(|| Error::usage("no run is open"))?))?;
    let mut event = json!({ "event": "answered" });
    event["answer"] = answer;
    browser::send_event(&event);
    Ok(0)
}
