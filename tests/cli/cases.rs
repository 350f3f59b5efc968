//! Runs the cases in `tests/cases`, each in every engine.

use crate::{Folder, encode};
use serde::Deserialize;
use std::{collections::BTreeMap, fs};

const OPTIMISED: &str = "engine: jit\ntier: optimised";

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
    /// `--jit` must end in native code.
    native: bool,
}

/// `proof` is what `--stats` must say of a case that is `native`.
#[track_caller]
fn check(cases: &str, proof: &str) {
    let cases = toml::from_str::<File>(cases).unwrap().case;
    assert!(!cases.is_empty());
    for case in cases {
        let (file, command) = (case.file.as_deref().unwrap_or("case.c"), case.command.as_deref().unwrap_or("run"));
        let text = case.text.replace('\n', case.newline.as_deref().unwrap_or("\n"));
        let folder = Folder::with(file, encode(&text, case.encoding.as_deref().unwrap_or("utf-8")));
        case.files.iter().for_each(|(name, text)| folder.write(name, text));
        let target = case.target.as_deref().unwrap_or(file);
        let chooses_engine = command.starts_with("run") && !command.contains("--check");
        for engine in if chooses_engine { &["--interp", "--jit --stats", "--baseline", ""][..] } else { &[""] } {
            case.written.keys().for_each(|name| _ = fs::remove_file(folder.path(name)));
            let done = folder.pipe(&format!("{command} {engine} {target} {}", case.args), &case.stdin);
            let context = format!("{} {engine}\n{}", case.name, done.stderr);
            assert_eq!(done.status, case.status, "{context}");
            if let Some(stdout) = case.stdout.as_deref().or(case.says.is_none().then_some("")) {
                assert_eq!(done.stdout, stdout, "{context}");
            }
            let said = format!("{}{}", done.stdout, done.stderr).to_lowercase();
            for part in case.says.iter().flatten() {
                assert!(said.contains(&part.to_lowercase()), "no {part:?} in {}\n{context}", done.stdout);
            }
            for (name, text) in &case.written {
                assert_eq!(&folder.read(name), text, "{name} in {context}");
            }
            let native = (case.native && engine.contains("--jit")).then_some(proof);
            for part in case.stderr.iter().map(String::as_str).chain(native) {
                assert!(done.stderr.contains(part), "no {part:?} in {context}");
            }
            for part in &case.never {
                assert!(!done.stderr.contains(part), "{part:?} in {context}");
            }
        }
    }
}

#[test]
fn engines() {
    check(include_str!("../cases/engines.toml"), OPTIMISED);
}

#[test]
fn files() {
    check(include_str!("../cases/files.toml"), OPTIMISED);
}

#[test]
fn course() {
    check(include_str!("../cases/course.toml"), OPTIMISED);
}

#[test]
fn c() {
    check(include_str!("../cases/c.toml"), OPTIMISED);
}

#[test]
fn corners() {
    check(include_str!("../cases/corners.toml"), OPTIMISED);
}

#[test]
fn host() {
    check(include_str!("../cases/host.toml"), "engine: jit");
}

#[test]
fn tiers() {
    check(include_str!("../cases/tiers.toml"), "engine: jit");
}

#[test]
fn students() {
    check(include_str!("../cases/students.toml"), OPTIMISED);
}
