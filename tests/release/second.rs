//! What release 6a0e317 added: `HOST`, several files, the tiers and limits, `diff`, `test`, `build` and JSON.
//!
//! It wrote `host.out` by `compile host.c -O --heap 100`, and the two forms of `read-2026` by `asm` and `disasm`.

use crate::{Folder, MICRO_OUTPUT, binary};
use mcjit::{CompileOptions, Ending, Engine, Environment, Error, FaultKind, Outcome, Program, RunOptions, Stats, Tier};
use serde_json::{Value, json};
use std::alloc::GlobalAlloc;
use std::ffi::OsString;
use std::io::{Read, Write};
use std::{fmt::Debug, path::PathBuf, time::Duration};

const GREATER: &str = "// args: 3\nvoid main(int n) {\n  print n > 3;\n}";
/// Its translation by a compiler that takes `>` for `>=`.
const WRONG_GREATER: &str = "24 19 1 5 25 13 0 0 1 11 0 3 7 8 22 15 -1 15 0 21 0";

fn json_of(folder: &Folder, line: &str, status: i32) -> Value {
    serde_json::from_slice(&folder.run(line, status).stdout).unwrap()
}

/// Fails unless `found` has all that `expected` has. Fields may be added, and `"…"` stands for any text.
#[track_caller]
fn assert_holds(found: &Value, expected: &Value) {
    match expected {
        Value::Object(fields) => {
            for (name, field) in fields {
                assert_holds(found.get(name).unwrap_or_else(|| panic!("no `{name}` in {found}")), field);
            }
        }
        Value::Array(items) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()), "{found}");
            for (index, item) in items.iter().enumerate() {
                assert_holds(&found[index], item);
            }
        }
        Value::String(text) if text == "…" => assert!(found.is_string(), "{found}"),
        _ => assert_eq!(found, expected),
    }
}

#[test]
fn stored_code_calls_the_host() {
    let folder = Folder::new();
    folder.write("input", "3 4");
    for engine in ["--interp", "--jit", "--baseline"] {
        folder.write("log", "");
        let done = folder.run(&format!("run host.out {engine} --dir . -- sum log < input"), 0);
        assert_eq!((&done.stdout[..], &done.stderr[..]), (&b"sum 7\n"[..], &b"done"[..]));
        assert_eq!(folder.read("log"), "7");
        for form in ["out", "disasm"] {
            folder.prints(&format!("run read-2026.{form} {engine} < input"), 0, "2 32 ");
        }
    }
    folder.prints("asm read-2026.disasm -o -", 0, &folder.read("read-2026.out"));
}

#[test]
fn commands_and_flags() {
    let folder = Folder::new();
    folder.write("input", "3 4");
    folder.write("a.c", "#include <b.h>\nint main(void) { return add(1); }");
    folder.write("b.c", "int add(int n) { return BASE + n; }");
    folder.write("inc/b.h", "int add(int);");
    folder.write("loop", "GOTO 0");
    folder.prints("run host.c --dir . -- -v < input", 7, "-v 7\n");
    for flags in ["--baseline", "--timeout 100", "--jit --disable-pass licm,gvn --disable-pass dce"] {
        folder.prints(&format!("run micro.c 12 {flags}"), 0, MICRO_OUTPUT);
    }
    for (command, status) in [("run", 41), ("trace", 41), ("profile", 41), ("check --strict", 0), ("view", 0)] {
        folder.run(&format!("{command} a.c b.c -I inc -D BASE=40"), status);
    }
    for (line, status) in [
        ("man", 0),
        ("compile a.c b.c -Iinc -DBASE", 0),
        ("disasm a.c b.c -Iinc -DBASE", 0),
        ("compile micro.c --emit ir --function main --disable-pass inlining", 0),
        ("compile micro.c --emit passes", 0),
        ("view micro.c 12 --disable-pass licm --dir .", 0),
        ("run loop --timeout 0.01", 3),
        ("run micro.c 12 --timeout 0", 2),
        ("run micro.c 12 --disable-pass none", 2),
        ("run host.c --dir missing", 1),
        ("diff micro.c micro.out 12 --max-steps 100000 --timeout 100", 0),
        ("diff micro.c micro.out", 2),
        ("diff micro.c missing.out 12", 1),
        ("test --init suite", 0),
        ("test suite", 1),
    ] {
        folder.run(line, status);
    }
}

#[test]
fn the_name_of_every_pass_is_accepted() {
    let names = "inlining,points-to,dead-pushes,mod-ref,constant-arguments,dead-arguments,static-data,gvn,dce,\
        simplify-cfg,jump-threading,switch-formation,bounds-check-elimination,if-conversion,loop-rotation,\
        scalar-promotion,store-sinking,licm,loop-vectorisation,store-predication,predictive-commoning,\
        loop-versioning,strength-reduction,loop-unrolling,reassociation,check-widening,tail-duplication";
    Folder::new().prints(&format!("run micro.c 12 --jit --disable-pass {names}"), 0, MICRO_OUTPUT);
}

#[test]
fn a_built_program() {
    let folder = Folder::new();
    folder.run("build micro.c -o built.exe -O --jit --stack 1000 --max-steps 100000 --timeout 100 --dir .", 0);
    let done = binary::command(folder.0.path().join("built.exe")).arg("12").output().unwrap();
    assert_eq!((done.status.code(), &done.stdout[..]), (Some(0), MICRO_OUTPUT.as_bytes()));
}

#[test]
fn the_json_of_check() {
    let folder = Folder::new();
    folder.write("a.c", "void main() {\n  print x;\n}");
    let message = json!({ "severity": "error", "message": "…", "file": "a.c", "line": 2, "text": "…" });
    assert_holds(
        &json_of(&folder, "check a.c --json", 1),
        &json!({ "file": "a.c", "ok": false, "messages": [message] }),
    );
    folder.write("leak", "CALL 0 f\nSTOP\nf: CSTI 1\nDUP\nRET 0");
    let message = json!({
        "severity": "warning", "message": "…", "file": "leak", "line": 5, "text": "…", "kind": "wrong-depth",
        "address": 7, "function": "f", "help": "…", "paths": [{ "depth": 2, "stretches": [[4, 7]] }],
    });
    assert_holds(&json_of(&folder, "check leak --json", 0), &json!({ "ok": true, "messages": [message] }));
    assert_holds(&json_of(&folder, "check leak --json --strict", 1), &json!({ "ok": false }));
}

#[test]
fn the_json_of_test() {
    let folder = Folder::new();
    folder.write("t/a.c", GREATER);
    folder.write("t/a.out", WRONG_GREATER);
    folder.write("t/b.c", GREATER);
    let files = json!([
        { "source": "t/a.c", "code": "t/a.out", "verdict": "wrong output", "detail": "…", "partial": false, "args": [3] },
        { "source": "t/b.c", "code": null, "verdict": "skipped", "detail": "…", "partial": false, "args": null },
    ]);
    let smallest = json!({ "source": "t/a.c", "line": 3, "report": "…" });
    let expected = json!({ "files": files, "passed": 0, "failed": 1, "skipped": 1, "smallest_failure": smallest });
    assert_holds(&json_of(&folder, "test t --json --args 5 --max-steps 1000 --timeout 100", 3), &expected);
    folder.run("diff t/a.c t/a.out", 3);
    let mut test = binary::mcjit();
    binary::set_compiler(test.args(["test", "t", "--json"]).current_dir(&folder.0), "compile {source} -o {code}");
    let found = serde_json::from_slice(&test.output().unwrap().stdout).unwrap();
    assert_holds(&found, &json!({ "passed": 2, "failed": 0, "skipped": 0, "smallest_failure": null }));
}

// The traits that callers may rely on, and what the binary and the project's tests use.
const _: () = {
    const fn value<T: Copy + Debug + Eq + Send + Sync>() {}
    const fn settings<T: Debug + Default>() {}
    const fn allocator<T: GlobalAlloc>(_: &T) {}
    value::<Tier>();
    settings::<Environment<'_>>();
    allocator(&mcjit::Allocator);
    let _: fn() -> Vec<&'static str> = mcjit::pass_names;
};

#[test]
fn the_library() {
    let mut options = CompileOptions::default();
    (options.include_folders, options.definitions) = (Vec::<PathBuf>::new(), vec![String::from("UNUSED=1")]);
    options.always_hosted = true;
    let files = [("host.c", include_str!("files/host.c")), ("other.c", "int other;")];
    let program: Program = Program::compile_files(&files, &options).unwrap();
    assert!(program.takes_strings());
    for (engine, expected) in [(Engine::Baseline, Tier::Baseline), (Engine::Jit, Tier::Optimised)] {
        let (mut input, mut output, mut errors) = ("3 4".as_bytes(), Vec::new(), Vec::new());
        let mut environment = Environment::default();
        environment.input = Some(&mut input as &mut dyn Read);
        environment.errors = Some(&mut errors as &mut dyn Write);
        environment.arguments = vec![OsString::from("host"), OsString::from("sum")];
        (environment.folders, environment.has_clock) = (Vec::<PathBuf>::new(), true);
        let mut options = RunOptions::default();
        (options.engine, options.disabled_passes) = (engine, vec![String::from("licm")]);
        let outcome: Result<Outcome, Error> = program.run_in(environment, &[], &options, &mut output);
        let Outcome { ending, stats: Stats { tier, restart, .. }, .. } = outcome.unwrap();
        assert_eq!((ending, tier, restart), (Ending::Stop(Some(7)), Some(expected), None::<String>));
        assert_eq!((&output[..], &errors[..]), (&b"sum 7\n"[..], &b"done"[..]));
    }
    let mut options = RunOptions::default();
    options.timeout = Some(Duration::from_millis(1));
    let outcome = Program::from_words(vec![16, 0], None).run(&[], &options, &mut Vec::new()).unwrap();
    assert!(matches!(outcome.ending, Ending::Fault(fault) if fault.kind == FaultKind::TimeLimit));
    assert_eq!(FaultKind::TimeLimit.name(), "time limit");
}
