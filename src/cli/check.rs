//! The `check` command: the compiler's or reader's messages, and for stack code the verifier's.

use super::args::{Check, Sources};
use super::{BAD_FILE, Status, files, say, show, stdout};
use crate::Program;
use crate::diagnostic::Message;
use crate::error::Cause;
use crate::inspect::Problem;
use serde_json::{Value, json};

pub fn check(flags: &Check) -> Status {
    let Sources { input, more } = &flags.sources;
    // Source is judged as `run` would take it. What stock code lacks is for `compile` to say.
    let program =
        files::read(&input.file).and_then(|first| files::build_silently(input, first, more, &input.hosted_options()));
    let program = match program {
        Err(error) if flags.json && !matches!(error.0, Cause::Usage(_)) => {
            return print_json(flags, BAD_FILE, error.into_messages().each.iter().map(to_json).collect());
        }
        program => program?,
    };
    let (Program { debug, warnings, .. }, problems) = (&program, program.problems());
    let is_clean = problems.is_empty() && warnings.plain.is_empty();
    let status = if flags.strict && !is_clean { BAD_FILE } else { 0 };
    if flags.json {
        let of_verifier = problems.iter().map(|problem| problem_message(problem, &program));
        return print_json(flags, status, warnings.each.iter().map(to_json).chain(of_verifier).collect());
    }
    if !input.quiet {
        show(warnings);
        say(&Problem::describe_all(&problems, debug));
    }
    Ok(status)
}

fn print_json(flags: &Check, status: u8, messages: Vec<Value>) -> Status {
    let file = flags.sources.input.file.to_string_lossy();
    let report = json!({ "file": file, "ok": status == 0, "messages": messages });
    stdout::print(format!("{report:#}\n").as_bytes()).map(|()| status)
}

fn to_json(Message { severity, title, place, plain, .. }: &Message) -> Value {
    let (file, line) = place.as_ref().map(|place| (&place.file, place.start.line)).unzip();
    json!({ "severity": severity.name(), "message": title.lines().next(), "file": file, "line": line, "text": plain })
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
