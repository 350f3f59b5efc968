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
mod meaning;
#[cfg(jit)]
mod native;
mod program;
mod record;
mod snapshot;

use crate::code::Code;
use crate::code::debug::DebugInfo;
use mcjit_runtime::host::Host;
use serde_json::{Value, json};
use std::io;

const TEMPLATE: &str = include_str!("../../web/page/index.html");
const STYLES: [&str; 4] = [
    include_str!("../../web/page/theme.css"),
    include_str!("../../web/page/layout.css"),
    include_str!("../../web/page/listing.css"),
    include_str!("../../web/page/stack.css"),
];
/// Each module comes after those that it imports.
const MODULES: [&str; 23] = [
    include_str!("../../web/page/data.js"),
    include_str!("../../web/page/dom.js"),
    include_str!("../../web/page/keys.js"),
    include_str!("../../web/page/theme.js"),
    include_str!("../../web/page/program.js"),
    include_str!("../../web/page/replay.js"),
    include_str!("../../web/page/library.js"),
    include_str!("../../web/page/breakpoints.js"),
    include_str!("../../web/page/line-entries.js"),
    include_str!("../../web/page/moves.js"),
    include_str!("../../web/page/types.js"),
    include_str!("../../web/page/frames.js"),
    include_str!("../../web/page/arrows.js"),
    include_str!("../../web/page/listing.js"),
    include_str!("../../web/page/source-pane.js"),
    include_str!("../../web/page/code-pane.js"),
    include_str!("../../web/page/stack-pane.js"),
    include_str!("../../web/page/stages.js"),
    include_str!("../../web/page/native-pane.js"),
    include_str!("../../web/page/status.js"),
    include_str!("../../web/page/controls.js"),
    include_str!("../../web/page/viewer.js"),
    include_str!("../../web/page/main.js"),
];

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
    /// The JIT's code, or why there is none. Without either, the page has no tabs for it.
    #[cfg(jit)]
    pub native: Option<Result<&'a [crate::jit::NativeFunction], &'a str>>,
}

/// Runs the program on `host` and returns all that the page needs to replay it.
pub fn data(request: &Request<'_>, host: &mut dyn Host) -> io::Result<Value> {
    let recording = record::run(request, host)?;
    let visited = recording.visited();
    #[cfg(jit)]
    let native = request.native.map(|native| native::to_json(native, request.debug, &visited));
    #[cfg(not(jit))]
    let native = Value::Null;
    Ok(json!({
        "name": request.name,
        "args": request.args,
        "program": program::to_json(request.code, request.debug, request.args.len(), &visited),
        "native": native,
        "run": recording.to_json(request),
    }))
}

/// Runs the program on `host` and returns the page that replays it.
pub fn page(request: &Request<'_>, host: &mut dyn Host) -> io::Result<String> {
    let data = data(request, host)?;
    // The data goes in last, so that nothing in it is taken for a placeholder.
    let page = TEMPLATE.replace("/* styles */", &STYLES.join("\n")).replace("/* modules */", &script());
    Ok(page.replace("/* data */", &inert(&data)))
}

/// Joins the modules into one, where they see each other without their imports.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).collect()
}

/// Writes JSON that can stand in a `<script>`: without a `<`, nothing in it can end the element.
fn inert(data: &Value) -> String {
    data.to_string().replace('<', "\\u003c")
}

/// Writes each number as its difference from the one before, which mostly takes one digit.
fn differences(numbers: impl Iterator<Item = i64>) -> Value {
    numbers.scan(0, |previous, number| Some(number - std::mem::replace(previous, number))).collect()
}
