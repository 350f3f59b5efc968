//! Runs the cases in `tests/cases`, each in every engine.

use crate::{Folder, encode};
use serde::Deserialize;
use std::{collections::BTreeMap, fs};

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    text: String,
    file: Option<String>,
    encoding: Option<String>,
    newline: Option<String>,
    command: Option<String>,
    /// What the command names, if not `file`.
    target: Option<String>,
    args: String,
    stdin: String,
    /// Further files, by name.
    files: BTreeMap<String, String>,
    /// What these files must hold afterwards. They do not exist before.
    written: BTreeMap<String, String>,
    /// Without it, the output must be empty, unless the case has `says`.
    stdout: Option<String>,
    /// Each of these must be in one of the two streams, in any letter case.
    says: Option<Vec<String>>,
    status: i32,
    /// Each of these must be part of standard error.
    stderr: Vec<String>,
    /// None of these may be.
    never: Vec<String>,
    /// None of these may be in standard output.
    unsaid: Vec<String>,
    /// The tier in which `--jit` must end: `optimised` or `baseline`.
    tier: Option<String>,
}

impl Case {
    /// Runs the case with the flags of one engine, and returns all that is wrong.
    fn failures(&self, folder: &Folder, command: &str, engine: &str, target: &str) -> Vec<String> {
        for name in self.written.keys() {
            _ = fs::remove_file(folder.path(name));
        }
        let done = folder.pipe(&format!("{command} {engine} {target} {}", self.args), &self.stdin);
        let mut wrong = Vec::new();
        let mut require = |holds: bool, what: String| wrong.extend((!holds).then_some(what));
        require(done.status == self.status, format!("the status is not {}", self.status));
        if let Some(stdout) = self.stdout.as_deref().or(self.says.is_none().then_some("")) {
            require(done.stdout == stdout, format!("the output is not {stdout:?}"));
        }
        let said = format!("{}{}", done.stdout, done.stderr).to_lowercase();
        for part in self.says.iter().flatten() {
            require(said.contains(&part.to_lowercase()), format!("it does not say {part:?}"));
        }
        for (name, text) in &self.written {
            let holds_text = fs::read_to_string(folder.path(name)).is_ok_and(|found| found == *text);
            require(holds_text, format!("{name} does not hold {text:?}"));
        }
        let tier =
            self.tier.as_ref().filter(|_| engine.contains("--jit")).map(|tier| format!("engine: jit\ntier: {tier}\n"));
        for part in self.stderr.iter().chain(&tier) {
            require(done.stderr.contains(part), format!("standard error lacks {part:?}"));
        }
        for part in &self.never {
            require(!done.stderr.contains(part), format!("standard error has {part:?}"));
        }
        for part in &self.unsaid {
            require(!done.stdout.contains(part), format!("the output has {part:?}"));
        }
        wrong.iter().map(|what| format!("{} {engine}: {what}\n{done:?}", self.name)).collect()
    }
}

/// Fails with all that is wrong, so that one case does not hide those after it.
#[track_caller]
fn check(cases: &str) {
    let cases = toml::from_str::<File>(cases).unwrap().case;
    assert!(!cases.is_empty());
    let mut failures = Vec::new();
    for case in cases {
        let (file, command) = (case.file.as_deref().unwrap_or("case.c"), case.command.as_deref().unwrap_or("run"));
        let text = case.text.replace('\n', case.newline.as_deref().unwrap_or("\n"));
        let folder = Folder::with(file, encode(&text, case.encoding.as_deref().unwrap_or("utf-8")));
        for (name, text) in &case.files {
            folder.write(name, text);
        }
        let chooses_engine = command.starts_with("run") && !command.contains("--check");
        for engine in if chooses_engine { &["--interp", "--jit --stats", "--baseline", ""][..] } else { &[""] } {
            failures.extend(case.failures(&folder, command, engine, case.target.as_deref().unwrap_or(file)));
        }
    }
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n\n"));
}

#[test]
fn engines() {
    check(include_str!("../cases/engines.toml"));
}

#[test]
fn declared() {
    check(include_str!("../cases/declared.toml"));
}

#[test]
fn expectations() {
    check(include_str!("../cases/expectations.toml"));
}

#[test]
fn blame() {
    check(include_str!("../cases/blame.toml"));
}

#[test]
fn files() {
    check(include_str!("../cases/files.toml"));
}

#[test]
fn course() {
    check(include_str!("../cases/course.toml"));
}

#[test]
fn c() {
    check(include_str!("../cases/c.toml"));
}

#[test]
fn bytes() {
    check(include_str!("../cases/bytes.toml"));
}

#[test]
fn corners() {
    check(include_str!("../cases/corners.toml"));
}

#[test]
fn jumps() {
    check(include_str!("../cases/jumps.toml"));
}

#[test]
fn host() {
    check(include_str!("../cases/host.toml"));
}

#[test]
fn tiers() {
    check(include_str!("../cases/tiers.toml"));
}

#[test]
fn students() {
    check(include_str!("../cases/students.toml"));
}

#[test]
fn faults() {
    check(include_str!("../cases/faults.toml"));
}
