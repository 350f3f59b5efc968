//! The `check` command: the compiler's or reader's messages, and for stack code the verifier's.

use super::args::{Check, Sources};
use super::{BAD_FILE, Status, files, say, show, stdout};
use crate::Program;
use crate::diagnostic::MAX_MESSAGES;
use crate::error::Cause;
use crate::inspect::{Problem, verify};
use serde_json::{Value, json};

pub fn check(flags: &Check) -> Status {
    let Sources { input, more } = &flags.sources;
    // Source is judged as `run` would take it. What stock code lacks is for `compile` to say.
    let program =
        files::read(&input.file).and_then(|first| files::build_silently(input, first, more, &input.hosted_options()));
    let program = match program {
        Err(error) if flags.json && !matches!(error.0, Cause::Usage(_)) => {
            return print_json(flags, BAD_FILE, rendered_messages(&error.to_string()).collect());
        }
        program => program?,
    };
    let Program { code, debug, warnings, .. } = &program;
    let problems = if debug.has_source() { Vec::new() } else { verify(code, debug, code.arguments_used()) };
    let is_clean = problems.is_empty() && warnings.plain.is_empty();
    let status = if flags.strict && !is_clean { BAD_FILE } else { 0 };
    if flags.json {
        let of_verifier = problems.iter().map(|problem| problem_message(problem, &program));
        return print_json(flags, status, rendered_messages(&warnings.plain).chain(of_verifier).collect());
    }
    if !input.quiet {
        show(warnings);
        for problem in problems.iter().take(MAX_MESSAGES) {
            say(&format!("warning: {}\n", problem.describe(debug)));
        }
        if problems.len() > MAX_MESSAGES {
            say(&format!("note: only the first {MAX_MESSAGES} warnings are shown; `mcjit disasm` marks the others\n"));
        }
    }
    Ok(status)
}

fn print_json(flags: &Check, status: u8, messages: Vec<Value>) -> Status {
    let file = flags.sources.input.file.to_string_lossy();
    let report = json!({ "file": file, "ok": status == 0, "messages": messages });
    stdout::print(format!("{report:#}\n").as_bytes()).map(|()| status)
}

/// Takes rendered diagnostics apart. An empty line separates them, and `-->` starts the place.
fn rendered_messages(rendered: &str) -> impl Iterator<Item = Value> {
    rendered.split("\n\n").filter_map(|text| {
        let (severity, message) = text.lines().next()?.split_once(": ")?;
        let place = text.lines().nth(1).and_then(|line| {
            let (file, line) = line.trim_start().strip_prefix("--> ")?.rsplit_once(':')?.0.rsplit_once(':')?;
            Some((file, line.parse::<usize>().ok()?))
        });
        let (file, line) = place.unzip();
        Some(json!({ "severity": severity, "message": message, "file": file, "line": line, "text": text }))
    })
}

fn problem_message(problem: &Problem, Program { debug, .. }: &Program) -> Value {
    let (file, line) = debug.line(problem.address).map(|(source, line)| (&source.name, line)).unzip();
    let paths = problem.paths.iter().map(|path| json!({ "depth": path.depth, "stretches": path.stretches }));
    json!({
        "severity": "warning",
        "message": problem.message,
        "file": file,
        "line": line,
        "text": format!("warning: {}", problem.describe(debug)),
        "kind": problem.kind.name(),
        "address": problem.address,
        "function": problem.function.map(|entry| debug.function_name(entry)),
        "help": problem.help,
        "paths": paths.collect::<Value>(),
    })
}
