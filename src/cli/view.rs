//! The `view` command.

use super::args::{Start, View};
use super::launch::{self, Launch};
use super::{Status, files};
use crate::Error;
use crate::code::debug::DebugInfo;
use crate::text::excerpt;
use crate::view::{Focus, Request, addresses_of, page};
use std::path::Path;

pub fn view(flags: &View) -> Status {
    let invocation = &flags.invocation;
    let input = &invocation.input.file;
    let Launch { program, files: inputs, args, mut host } = launch::prepare(invocation)?;
    #[cfg(jit)]
    let options = crate::RunOptions { stack_words: invocation.stack, ..flags.passes.options() };
    #[cfg(jit)]
    let native = crate::jit::describe_with_passes(&crate::engine::job(&program.code, &args, &options), &program.debug)
        .map_err(|reason| reason.to_string());
    let name = if files::is_standard(input) { "<stdin>".into() } else { input.to_string_lossy() };
    let (from, focus) = match (flags.from, &flags.until) {
        (Start::Step(step), None) => (step, Focus::First),
        (Start::Step(step), Some(place)) => (step, line(place, &program.debug)?),
        (Start::End, None) => (0, Focus::End),
        (Start::End, Some(_)) => return Err(Error::usage("`--until` cannot be used with `--from end`")),
    };
    let request = Request {
        name: &name,
        code: &program.code,
        debug: &program.debug,
        args: &args,
        stack_words: invocation.stack,
        from,
        focus,
        max_steps: flags.max_steps,
        #[cfg(jit)]
        native: Some(native.as_deref().map_err(String::as_str)),
    };
    let page = page(&request, &mut host)?;
    let path = files::destination(input, flags.output.as_deref(), "html");
    files::write(&path, &page, &inputs, &program.debug.sources)?;
    files::announce(&path, invocation.input.quiet);
    Ok(0)
}

/// Finds the line that `--until` names, as `LINE` or `FILE:LINE`.
fn line(place: &str, debug: &DebugInfo) -> Result<Focus, Error> {
    let (name, number) = place.rsplit_once(':').unwrap_or(("", place));
    let Ok(line) = number.parse() else {
        return Err(Error::usage(format!(
            "`--until` takes a line, such as 22 or list.c:22, and not `{}`",
            excerpt(place)
        )));
    };
    if debug.sources.is_empty() {
        return Err(Error::usage("`--until` needs source or a listing, since numeric code has no lines"));
    }
    let Some(file) = debug.sources.iter().position(|source| Path::new(&source.name).ends_with(name)) else {
        return Err(Error::usage(format!("the program has no file {}", excerpt(name))));
    };
    if addresses_of(debug, file, line).is_empty() {
        return Err(Error::usage(format!("{}:{line} has no code, so no step reaches it", debug.sources[file].name)));
    }
    Ok(Focus::Line { file, line })
}
