//! Puts the data of a run and the files in `web/page` together into one HTML file.

use super::{Request, data};
use crate::error::Error;
use mcjit_runtime::host::Host;
use serde_json::Value;

const TEMPLATE: &str = include_str!("../../web/page/index.html");
const STYLES: &[&str] = &[
    include_str!("../../web/page/theme.css"),
    include_str!("../../web/page/layout.css"),
    include_str!("../../web/page/listing.css"),
    include_str!("../../web/page/stack.css"),
    include_str!("../../web/page/heap.css"),
];
/// Each module comes after those that it imports.
const MODULES: &[&str] = &[
    include_str!("../../web/page/data.js"),
    include_str!("../../web/page/dom.js"),
    include_str!("../../web/page/keys.js"),
    include_str!("../../web/page/theme.js"),
    include_str!("../../web/page/program.js"),
    include_str!("../../web/page/timeline.js"),
    include_str!("../../web/page/replay.js"),
    include_str!("../../web/page/library.js"),
    include_str!("../../web/page/breakpoints.js"),
    include_str!("../../web/page/line-entries.js"),
    include_str!("../../web/page/moves.js"),
    include_str!("../../web/page/folds.js"),
    include_str!("../../web/page/types.js"),
    include_str!("../../web/page/values.js"),
    include_str!("../../web/page/heap.js"),
    include_str!("../../web/page/frame.js"),
    include_str!("../../web/page/memory.js"),
    include_str!("../../web/page/frames.js"),
    include_str!("../../web/page/heap-picture.js"),
    include_str!("../../web/page/arrows.js"),
    include_str!("../../web/page/heap-arrows.js"),
    include_str!("../../web/page/listing.js"),
    include_str!("../../web/page/source-pane.js"),
    include_str!("../../web/page/code-pane.js"),
    include_str!("../../web/page/word-pane.js"),
    include_str!("../../web/page/stack-pane.js"),
    include_str!("../../web/page/heap-pane.js"),
    include_str!("../../web/page/memory-view.js"),
    include_str!("../../web/page/stages.js"),
    include_str!("../../web/page/native-pane.js"),
    include_str!("../../web/page/status.js"),
    include_str!("../../web/page/navigation.js"),
    include_str!("../../web/page/verdict-bar.js"),
    include_str!("../../web/page/controls.js"),
    include_str!("../../web/page/viewer.js"),
    include_str!("../../web/page/main.js"),
];

/// Runs the program on `host` and returns the page that replays it.
pub fn page(request: &Request<'_>, host: &mut dyn Host) -> Result<String, Error> {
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
