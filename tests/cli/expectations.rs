//! Expectations in a source, and the programs of a student that `diff` and `test` start.

use super::{Folder, binary};
use serde_json::Value;

/// mcjit cannot compile this.
const FOREIGN: &str = "void main() { print [1 .. 2]; }";
const ONE_TWO: &str = "CSTI 1; PRINTI; CSTI 2; PRINTI; STOP";

fn files(folder: &Folder, flags: &[&str]) -> Vec<Value> {
    let output = folder.command("test . --json").args(flags).output().unwrap();
    let all: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    all["files"].as_array().unwrap().clone()
}

fn result(source: &str, code: &str, flags: &[&str]) -> Value {
    let folder = Folder::with("t.c", source);
    folder.write("t.out", code);
    files(&folder, flags).remove(0)
}

#[track_caller]
fn check(result: &Value, verdict: &str, words: &str) {
    let text = format!("{}{}", result["detail"], result["report"]);
    assert!(result["verdict"] == verdict && text.contains(words), "{result:#}");
}

#[test]
fn the_expectation_decides() {
    let faulty = "CSTI 1; PRINTI; CSTI 0; DIV; STOP";
    for (lines, code, verdict, words) in [
        ("// expect:   1\n// expect: 2", ONE_TWO, "pass", ""),
        ("/* // expect: 1 2 */", ONE_TWO, "pass", ""),
        ("// expect: 1 23", ONE_TWO, "wrong output", "prints `2` where `23` is expected"),
        ("// expect: 1 2 3", ONE_TWO, "wrong output", "stops where `3` is expected"),
        ("// expect: 1", ONE_TWO, "wrong output", "prints `2` where it should stop"),
        ("// expect: 12", ONE_TWO, "wrong output", "a space too many"),
        ("// expect: 1", faulty, "fault", "division by zero"),
        ("// expect: 1\n// fails", faulty, "pass", ""),
        ("// fails", faulty, "wrong output", "prints `1` where it should fail"),
        ("// expect: 1 2\n// fails", ONE_TWO, "wrong output", "stops where it should fail"),
        ("// fails", "again: GOTO again", "step limit", "where it should fail"),
        ("// fails", "0 1 77 25", "fault", "--machine"),
        ("// expect: 1 2\n// steps: 5\n// stack: 2", ONE_TWO, "pass", ""),
        ("// expect: 1 2\n// steps: 4", ONE_TWO, "too slow", "takes 5 steps where at most 4"),
        ("// expect: 1 2\n// stack: 1", ONE_TWO, "too deep", "2 words where at most 1"),
        ("// expect: 1 3\n// steps: 4", ONE_TWO, "wrong output", "`3`"),
        ("// expect: 1 2\n// steps: 1,000", ONE_TWO, "unreadable", "t.c:2: `// steps:` takes a whole number"),
        ("// expect: 1 2\n// stack: grows upward\n// fails for 0", ONE_TWO, "pass", ""),
        ("// expect: 1 2\n// args: 5", ONE_TWO, "unreadable", "has no `// expect:` line"),
    ] {
        check(&result(&format!("{lines}\n{FOREIGN}"), code, &["--max-steps", "1000"]), verdict, words);
    }
    let figures = result(&format!("// expect: 1 2\n{FOREIGN}"), ONE_TWO, &[]);
    assert_eq!([&figures["steps"], &figures["stack"], &figures["words"]], [5, 2, 7]);
    check(
        &result("// expect:\n// stack: 99\nvoid main() { }", "again: CALL 0 again", &["--max-steps", "9999999"]),
        "too deep",
        "",
    );
}

#[test]
fn a_line_is_blamed_only_if_the_reference_meets_the_expectation() {
    let source = "void main() {\n  print 1;\n  print 3;\n}";
    let code = "LDARGS; CALL 0 main; STOP; main: CSTI 1; PRINTI; INCSP -1; CSTI 2; PRINTI; INCSP -1; RET -1";
    check(&result(&format!("{source}\n// expect: 1 3"), code, &[]), "wrong output", "t.c:3: print 3;");
    check(&result(&format!("{source}\n// expect: 1 2"), code, &[]), "pass", "");
    assert!(!result(&format!("{source}\n// expect: 1 4"), code, &[])["report"].to_string().contains("t.c:"));
}

#[test]
fn added_arguments_need_a_reference_unless_they_are_stated() {
    let folder = Folder::with("t.c", "// args: 4\n// expect: 4\nvoid main(int n) { alias m as n; print m; }");
    folder.write("t.out", "LDARGS; PRINTI; STOP");
    folder.run("diff t.c t.out 4").prints("pass: t.out does what t.c expects\n");
    folder.run("diff t.c t.out 5").fails(1, "[5] has no `// expect:` line");
    check(&files(&folder, &["--args", "5"])[0], "unreadable", "[5]");
}

/// Makes mcjit itself the student's machine.
fn mcjit_as_machine() -> String {
    binary::mcjit_words().iter().map(|word| format!("\"{word}\" ")).collect::<String>() + "run"
}

#[test]
fn listings_and_other_languages_are_tests_by_their_expectations() {
    let listing = format!("// expect: 1 2\n{ONE_TWO}");
    let folder = Folder::with("a.lst", &listing);
    folder.write("b.sml", "(* // expect: 1 2 *)\nbegin print 1; print 2 end");
    folder.write("b.out", ONE_TWO);
    folder.write("b.lst", &listing);
    folder.write("no-test.lc", FOREIGN);
    folder.write("no-test.lst", ONE_TWO);
    folder.write("collector/c.lst", &listing);
    folder.write("collector-2026/d.lst", &listing);
    let verdicts = |flags: &[&str]| {
        let verdict = |file: &Value| format!("{} {}", file["source"], file["verdict"]).replace('"', "");
        files(&folder, flags).iter().map(verdict).collect::<Vec<_>>().join(", ")
    };
    let machine = mcjit_as_machine();
    assert_eq!(verdicts(&[]), "a.lst pass, b.sml pass, collector/c.lst skipped, collector-2026/d.lst skipped");
    assert_eq!(
        verdicts(&["--machine", &machine]),
        "a.lst pass, b.sml pass, collector/c.lst pass, collector-2026/d.lst skipped"
    );
    assert_eq!(verdicts(&["--machine", &machine, "--only", "collector-2026"]), "collector-2026/d.lst pass");
    folder.run("test . --only collector").fails(1, "it needs `--machine`");
}

#[test]
fn code_on_another_machine_is_held_to_the_source_and_the_verifier() {
    let (source, machine) = ("void main() { print 1; print 2; }", mcjit_as_machine());
    let on_it = |source: &str, code: &str| result(source, code, &["--machine", &machine]);
    check(&on_it(&format!("// steps: 1\n{source}"), ONE_TWO), "pass", "judged only on mcjit's machine");
    check(&on_it(source, "CSTI 1; PRINTI; CSTI 3; PRINTI; STOP"), "wrong output", "t.c:1");
    check(&on_it(source, "CSTI 1; PRINTI; CSTI 0; DIV; STOP"), "fault", "division by zero");
    let branch = "0 1 22 0 2 22 9 18 12";
    check(&on_it(source, &format!("{branch} 0 0 9 25")), "irregular stack", "");
    check(&on_it(source, &format!("{branch} 77 0 9 25")), "pass", "");
}

#[test]
fn the_search_for_an_excuse_ends_at_the_time_limit() {
    // Without the limit, the shadow memory would mark 10^12 words as unset.
    let source =
        "void f() { int a[1000000]; }\nvoid main() { int i; i = 1000000; while (i) { f(); i = i - 1; } print 1; }";
    let verdict = result(source, "CSTI 2; PRINTI; STOP", &["--timeout", "1"]);
    check(&verdict, "wrong output", "");
}

#[cfg(unix)]
mod with_a_shell {
    use super::*;
    use std::io::Read;
    use std::{fs::File, os::unix::process::CommandExt, process::Command};

    fn on_script(script: &str, flags: &[&str]) -> Value {
        let folder = Folder::with("t.c", "// args: 1 -2\nvoid main(int a, int b) { print a; print b; }");
        folder.write("t.out", "LDARGS; SWAP; PRINTI; SWAP; PRINTI; STOP");
        folder.write("my machine", script);
        files(&folder, flags).remove(0)
    }

    #[test]
    fn a_machine_gets_numbers_and_arguments_where_its_command_says() {
        let check_code = r#"[ "$(cat "$code")" = "24 10 22 10 22 25" ] &&"#;
        let last = format!("code=$1; {check_code} echo $2; echo 'Freed 3 cells'; echo $3");
        check(&on_script(&last, &["--machine", "sh 'my machine'", "--ignore", "Freed"]), "pass", "");
        check(&on_script(&last, &["--machine", "sh 'my machine'"]), "wrong output", "probably in the machine");
        let placed = format!("code=${{3#--code=}}; {check_code} echo $1 $2");
        check(&on_script(&placed, &["--machine", "sh \"my machine\" {args} --code={code}"]), "pass", "");
    }

    #[test]
    fn a_machine_is_held_to_its_limits() {
        let machine = ["--machine", "sh 'my machine'"];
        check(&on_script("echo 1 -2; echo lost >&2; kill -9 $$", &machine), "fault", "lost");
        check(&on_script("yes 1", &machine), "wrong output", "");
        check(&on_script("yes 1 >&2", &machine), "wrong output", "prints more than");
        check(&on_script("sleep 600", &[machine[0], machine[1], "--timeout", "0.2"]), "time limit", "");
    }

    /// Tests that run in the background or under `nohup` ignore some signals, and mcjit would inherit that.
    #[allow(unsafe_code)]
    fn obey(command: &mut Command, signal: i32) {
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            });
        }
    }

    /// Each process of the machine holds a pipe open, so the pipe ends only when the last of them has.
    #[test]
    fn no_process_of_a_command_outlives_it() {
        for (end, flags, signal) in [
            ("exit", "", None),
            ("wait", "--timeout 1", None),
            ("wait", "", Some(libc::SIGINT)),
            ("wait", "", Some(libc::SIGHUP)),
        ] {
            let folder = Folder::with("t.c", format!("// expect: 1\n{FOREIGN}"));
            folder.write("t.out", ONE_TWO);
            std::fs::create_dir(folder.path("tmp")).unwrap();
            folder.write("machine", format!("exec 3> pipe; (sleep 30; echo survived >&3) & echo >&3; {end}"));
            assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
            let mut mcjit = folder.command(&format!("test . {flags} --machine"));
            mcjit.arg("sh machine").env("TMPDIR", folder.path("tmp"));
            if let Some(signal) = signal {
                obey(&mut mcjit, signal);
            }
            let mut mcjit = mcjit.spawn().unwrap();
            let (mut pipe, mut rest) = (File::open(folder.path("pipe")).unwrap(), String::new());
            pipe.read_exact(&mut [0]).unwrap();
            if let Some(signal) = signal {
                let kill = format!("kill -{signal} {}", mcjit.id());
                assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            }
            pipe.read_to_string(&mut rest).unwrap();
            assert_eq!(rest, "", "{end} {flags} {signal:?}");
            assert!(!mcjit.wait().unwrap().success());
            assert_eq!(folder.path("tmp").read_dir().unwrap().count(), 0, "{end} {flags} {signal:?}");
        }
    }
}
