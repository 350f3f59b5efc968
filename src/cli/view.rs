//! The `view` command.

use super::args::{Invocation, Start, View};
use super::judging::DEFAULT_TIMEOUT;
use super::launch::{self, Launch};
use super::{Status, files};
use crate::code::debug::DebugInfo;
use crate::judge::{Conditions, Task};
use crate::loader::{self, Naming};
use crate::text::excerpt;
use crate::view::{Focus, Request, Verdict, addresses_of, page};
use crate::{Error, arguments, engine};
use std::path::Path;

pub fn view(flags: &View) -> Status {
    let invocation = &flags.invocation;
    let input = &invocation.input.file;
    let (launch, verdict) = match &flags.source {
        Some(source) => beside_source(invocation, source).map(|(launch, verdict)| (launch, Some(verdict)))?,
        None => (launch::prepare(invocation)?, None),
    };
    let Launch { program, files: inputs, args, mut host } = launch;
    let stack_words = invocation.memory.words(&program);
    #[cfg(jit)]
    let options = crate::RunOptions { stack_words, ..flags.passes.options() };
    #[cfg(jit)]
    let native = crate::jit::describe_with_passes(&crate::engine::job(&program.code, &args, &options), &program.debug)
        .map_err(|reason| reason.to_string());
    let name = if files::is_standard(input) { "<stdin>".into() } else { input.to_string_lossy() };
    let (from, focus) = match (flags.from, &flags.until) {
        (Start::Step(0), None) if let Some(Verdict { step: Some(step), .. }) = verdict => (0, Focus::Step(step)),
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
        stack_words,
        from,
        focus,
        verdict: verdict.as_ref(),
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

/// Opens another compiler's code, and judges it against its source.
fn beside_source(invocation: &Invocation, source_path: &Path) -> Result<(Launch, Verdict), Error> {
    let input = &invocation.input;
    let (code, source) = (files::read(&input.file)?, files::read(source_path)?);
    if loader::is_source(&code, None, Naming::Chosen) {
        return Err(Error::usage(format!(
            "{} is source; with `--source`, the first file is your compiler's code",
            code.name
        )));
    } else if !files::is_source(input, &source) {
        return Err(Error::usage(format!("{} is stack code; `--source` takes the source of that code", source.name)));
    }
    let code_name = code.name.clone();
    let code = loader::read_code_with(code, input.dialect, &files::instructions(&input.declared)?)?;
    let (mixed, literal) = invocation.words_around_separator();
    let argv = [&[input.file.clone().into()], mixed, literal].concat();
    let args = arguments::integers(&code, &argv[1..])?;
    let conditions = Conditions { timeout: Some(DEFAULT_TIMEOUT), ..Conditions::default() };
    let walk = Task::new(source, input.options())?.walk_through(code, &code_name, &args, &conditions)?;
    let mut host = engine::system_host(&argv, &invocation.folders)?;
    host.is_quiet = input.quiet;
    let files = input.files(&[source_path.to_owned()]);
    Ok((Launch { program: walk.program, files, args: walk.args, host }, walk.verdict))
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
