//! Runs each pass and each analysis alone, on the files in `tests/passes/NAME` and `tests/analyses/NAME`.
//!
//! A file opens with a comment that says what it shows. Then come the input, a line `---` and the
//! expected output. `MCJIT_BLESS=1 cargo test --lib file_tests` rewrites the expected outputs.
//!
//! The name of a file says whether there is to be an output at all, so blessing cannot hide a pass
//! that has stopped firing, or one that fires where it must not:
//!
//! | Folder     | Has an output | Has none, and no `---` |
//! |------------|---------------|------------------------|
//! | `passes`   | `fires*.ir`   | `keeps*.ir`            |
//! | `analyses` | `finds*.ir`   | `nothing*.ir`          |

mod analyses;
mod passes;

use super::analysis::verifier::{verify, verify_calls};
use super::ir::Program;
use super::ir::parse::{self, Names};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::{env, fs};

const SEPARATOR: &str = "---\n";
const BLESS: &str = "MCJIT_BLESS=1 cargo test --lib file_tests";

/// What a pass or an analysis makes of an input: an output if it fired or found something, and
/// otherwise none.
type Outcome = Result<Option<String>, String>;

/// A pass or an analysis, with the name of its folder.
struct Subject {
    name: &'static str,
    run: Box<dyn Fn(&str) -> Outcome>,
}

/// One of the two kinds of file that every subject needs.
struct Kind {
    prefix: &'static str,
    /// Completes "the subject must …".
    duty: &'static str,
}

struct Suite {
    folder: &'static str,
    with_output: Kind,
    without_output: Kind,
}

#[test]
fn passes() {
    let suite = Suite {
        folder: "tests/passes",
        with_output: Kind { prefix: "fires", duty: "fire and change the IR" },
        without_output: Kind { prefix: "keeps", duty: "leave the IR as it is" },
    };
    suite.check(&passes::all());
}

#[test]
fn analyses() {
    let suite = Suite {
        folder: "tests/analyses",
        with_output: Kind { prefix: "finds", duty: "find something" },
        without_output: Kind { prefix: "nothing", duty: "find nothing" },
    };
    suite.check(&analyses::all());
}

impl Suite {
    /// Fails with all that is wrong, so that one broken pass does not hide another.
    fn check(&self, subjects: &[Subject]) {
        let package = Path::new(env!("CARGO_MANIFEST_DIR"));
        let (root, mut failures) = (package.join(self.folder), Vec::new());
        let mut fail = |path: &Path, reason: String| {
            failures.push(format!("{}: {reason}", path.strip_prefix(package).unwrap_or(path).display()));
        };
        for folder in entries(&root).iter().filter(|path| subjects.iter().all(|known| !path.ends_with(known.name))) {
            fail(folder, "no table has a row of this name, so these files are never run".to_owned());
        }
        for subject in subjects {
            let folder = root.join(subject.name);
            let files = entries(&folder);
            for Kind { prefix, duty } in [&self.with_output, &self.without_output] {
                if !files.iter().any(|file| is_named(file, prefix)) {
                    let what = format!("a comment, and then an input on which {} must {duty}", subject.name);
                    fail(&folder, format!("add a file `{prefix}.ir` with {what}. Then run `{BLESS}`"));
                }
            }
            for file in &files {
                self.check_file(subject, file).unwrap_or_else(|reason| fail(file, reason));
            }
        }
        assert!(failures.is_empty(), "\n{}\n", failures.join("\n\n"));
    }

    fn check_file(&self, subject: &Subject, file: &Path) -> Result<(), String> {
        let Self { with_output, without_output, .. } = self;
        let wants_output = is_named(file, with_output.prefix);
        if !wants_output && !is_named(file, without_output.prefix) {
            return Err(format!("the name must start with `{}` or `{}`", with_output.prefix, without_output.prefix));
        }
        let text = fs::read_to_string(file).map_err(|error| error.to_string())?;
        let lines: Vec<String> = text.lines().map(|line| format!("{line}\n")).collect();
        let mut parts = lines.splitn(2, |line| line == SEPARATOR).map(<[String]>::concat);
        let (input, expected) = (parts.next().unwrap_or_default(), parts.next());
        if !input.starts_with(';') && !input.starts_with("//") {
            return Err("the file must open with a comment that says what it shows".to_owned());
        }
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| (subject.run)(&input)));
        let name = subject.name;
        match (outcome.map_err(|_| format!("{name} panics, as shown above"))??, wants_output) {
            (None, false) if expected.is_some() => Err("a file of this name has no expected output".to_owned()),
            (None, false) => Ok(()),
            (None, true) => Err(format!("{name} must {}, but does not", with_output.duty)),
            (Some(output), false) => Err(format!("{name} must {}, but gives\n{output}", without_output.duty)),
            (Some(output), true) if expected.as_ref() == Some(&output) => Ok(()),
            (Some(output), true) if env::var_os("MCJIT_BLESS").is_some_and(|value| value == "1") => {
                fs::write(file, input + SEPARATOR + &output).map_err(|error| error.to_string())
            }
            (Some(output), true) => Err(difference(&expected.unwrap_or_default(), &output)),
        }
    }
}

/// Returns what a folder holds, in order and without hidden files. A missing folder holds nothing.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| !is_named(path, ".")).collect();
    paths.sort();
    paths
}

fn is_named(path: &Path, prefix: &str) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(prefix))
}

/// Shows the output, with `-` and `+` from the first line that differs to the last.
fn difference(expected: &str, output: &str) -> String {
    let (old, new): (Vec<_>, Vec<_>) = (expected.lines().collect(), output.lines().collect());
    let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (old_end, new_end) = (old.len() - end, new.len() - end);
    let parts =
        [(' ', &new[..start]), ('-', &old[start..old_end]), ('+', &new[start..new_end]), (' ', &new[new_end..])];
    let lines = parts.into_iter().flat_map(|(mark, lines)| lines.iter().map(move |line| format!("{mark} {line}\n")));
    format!("the output (+) is not the expected one (-). If it is right, run `{BLESS}`\n{}", String::from_iter(lines))
}

/// Parses an input, and verifies it so that a slip in the file is not blamed on the pass.
fn read(input: &str) -> Result<(Program, Names), String> {
    let (program, names) = parse::program(input)?;
    if program.functions.is_empty() || program.functions.values().any(|function| function.blocks.is_empty()) {
        return Err("the input needs a function, and each function needs a block".to_owned());
    }
    verify_all(&program, "parsing")?;
    Ok((program, names))
}

fn verify_all(program: &Program, after: &str) -> Result<(), String> {
    program.functions.iter().try_for_each(|(id, function)| {
        let verdict = verify(function).and_then(|()| verify_calls(function, program));
        verdict.map_err(|violation| violation.report(after, id, function))
    })
}
