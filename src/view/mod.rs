//! The page that `mcjit view` writes: one HTML file that replays a run.
//!
//! ```text
//! interpreter ─ record ─▶ recording ─┐
//! checker ────────────── checks ─────┤
//! source, stack code ─── program ────┼─▶ JSON ─▶ the files in web/page/ ─▶ HTML
//! the JIT's stages ───── native ─────┘
//! ```
//!
//! The page only looks things up; it never executes an instruction. `web/page/data.js` describes the JSON.

mod call_tree;
mod checks;
#[cfg(feature = "cli")]
mod focus;
mod heap;
#[cfg(jit)]
mod native;
#[cfg(feature = "cli")]
mod page;
mod program;
mod record;
mod search;
mod snapshot;
#[cfg(any(test, target_family = "wasm"))]
mod survey;
mod timeline;
mod transcript;
mod written;

#[cfg(feature = "cli")]
use focus::record_window;
#[cfg(feature = "cli")]
pub use focus::{Focus, addresses_of};
#[cfg(feature = "cli")]
pub use page::page;
#[cfg(target_family = "wasm")]
pub use {search::Search, survey::Survey};

use crate::code::{Code, Pc, debug::DebugInfo};
use crate::inspect::verify;
use serde_json::{Value, json};
use std::ops::Range;

/// A program, and the part of its run to show.
pub struct Request<'a> {
    pub name: &'a str,
    pub code: &'a Code,
    pub debug: &'a DebugInfo,
    pub args: &'a [i32],
    pub stack_words: usize,
    /// The first step to record.
    pub from: u64,
    /// How many steps to record.
    pub max_steps: u64,
    /// There is one if the code is another compiler's, and `debug` has the names of its source.
    pub verdict: Option<&'a Verdict>,
    /// Unless this is the first step, it decides where the window lies.
    #[cfg(feature = "cli")]
    pub focus: Focus,
    /// The JIT's code, or why there is none. Without either, the page has no tabs for it.
    #[cfg(jit)]
    pub native: Option<Result<&'a [crate::jit::NativeFunction], &'a str>>,
}

/// What the judge says about another compiler's code.
pub struct Verdict {
    pub code_name: String,
    /// The report of `mcjit diff`.
    pub report: String,
    pub has_failed: bool,
    /// The addresses of the wrong instructions. If some are missing, it is empty and starts where they should be.
    pub wrong: Option<Range<Pc>>,
    /// The step at which those make the run part from the source's.
    pub step: Option<u64>,
}

impl Verdict {
    fn to_json(&self) -> Value {
        let Self { code_name, report, has_failed, wrong, step } = self;
        let wrong = wrong.as_ref().map(|wrong| [wrong.start, wrong.end]);
        json!({ "codeName": code_name, "report": report, "hasFailed": has_failed, "wrong": wrong, "step": step })
    }
}

/// Runs the program on `host` and returns all that the page needs to replay it.
#[cfg(feature = "cli")]
pub fn data(request: &Request<'_>, host: &mut dyn mcjit_runtime::host::Host) -> Result<Value, crate::Error> {
    let (recording, focus) = record_window(request, host)?;
    let mut data = describe(request, &recording);
    data["focus"] = focus.into();
    Ok(data)
}

fn describe(request: &Request<'_>, recording: &record::Recording<'_>) -> Value {
    let visited = recording.visited();
    #[cfg(jit)]
    let native = request.native.map(|native| native::to_json(native, request.debug, &visited));
    #[cfg(not(jit))]
    let native = Value::Null;
    let is_foreign = request.verdict.is_some() || !request.debug.has_source();
    let problems = if is_foreign { verify(request.code, request.debug, request.args.len()) } else { Vec::new() };
    json!({
        "name": request.name,
        "args": request.args,
        "program": program::to_json(request.code, request.debug, &problems, &visited),
        "verdict": request.verdict.map(Verdict::to_json),
        "native": native,
        "run": recording.to_json(request),
    })
}

/// Writes each number as its difference from the one before, which mostly takes one digit.
fn differences(numbers: impl Iterator<Item = i64>) -> Value {
    numbers.scan(0, |previous, number| Some(number - std::mem::replace(previous, number))).collect()
}

#[cfg(test)]
impl<'a> Request<'a> {
    /// Asks for a window of a run without arguments.
    fn for_test(
        code: &'a crate::code::Code,
        debug: &'a crate::code::debug::DebugInfo,
        from: u64,
        max_steps: u64,
    ) -> Self {
        let (stack_words, focus) = (1 << 24, Focus::First);
        Self { name: "", code, debug, args: &[], stack_words, from, max_steps, verdict: None, focus, native: None }
    }
}
