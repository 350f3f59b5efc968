//! The `check` command: the compiler's or reader's messages, and for stack code the verifier's.

use super::args::{Check, Sources};
use super::{BAD_FILE, Status, files, say, show, stdout};
use crate::code::foreign;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::text::Source;
use serde_json::{Value, json};

pub fn check(flags: &Check) -> Status {
    let Sources { input, more } = &flags.sources;
    // Source is judged as `run` would take it. What stock code lacks is for `compile` to say.
    let program =
        files::read(&input.file).and_then(|first| files::build_silently(input, first, more, &input.hosted_options()));
    let program = match program {
        Err(error) if flags.json && error.first().kind != Kind::Usage => {
            return print_json(flags, BAD_FILE, &[&error.diagnostics]);
        }
        program => program?,
    };
    let problems = program.problems();
    let is_clean = problems.each.is_empty() && program.warnings.each.is_empty();
    let status = if flags.strict && !is_clean { BAD_FILE } else { 0 };
    if flags.json {
        return print_json(flags, status, &[&program.warnings, &problems]);
    }
    if !input.quiet {
        show(&program.warnings);
        show(&problems.abridged());
        if let Some(machine) = foreign::heap_machine(&program.code) {
            say(&format!("note: {machine}\n"));
        }
    }
    Ok(status)
}

fn print_json(flags: &Check, status: u8, lists: &[&Diagnostics]) -> Status {
    let file = flags.sources.input.file.to_string_lossy();
    let messages = lists.iter().flat_map(|list| list.each.iter().map(|diagnostic| to_json(diagnostic, &list.sources)));
    let report = json!({ "file": file, "ok": status == 0, "messages": messages.collect::<Value>() });
    stdout::print(format!("{report:#}\n").as_bytes()).map(|()| status)
}

fn to_json(diagnostic: &Diagnostic, sources: &[Source]) -> Value {
    let place = diagnostic.span.map(|span| (&sources[span.file as usize], span.start as usize));
    let mut message = json!({
        "severity": diagnostic.severity.name(),
        "message": diagnostic.title,
        "file": place.map(|(source, _)| &source.name),
        "line": place.map(|(source, offset)| source.line_of(offset)),
        "text": diagnostic.text(sources),
    });
    if let (Kind::Problem(kind), Some(site)) = (diagnostic.kind, &diagnostic.site) {
        message["kind"] = json!(kind.name());
        message["address"] = json!(site.address);
        message["function"] = json!(site.function.as_ref().map(|(_, name)| name));
        message["help"] = json!(diagnostic.help);
        message["paths"] =
            site.paths.iter().map(|path| json!({ "depth": path.depth, "stretches": path.stretches })).collect();
    }
    message
}
