//! `grade`, which marks a class.

use super::Folder;
use serde_json::Value;

const RIGHT: &str = "LDARGS; CALL 1 main; STOP; main: GETBP; LDI; PRINTI; RET 1";

/// A suite of two groups, and a class in which only `ada` has both right.
fn course() -> Folder {
    let folder = Folder::with("suite/echo.c", "// args: 3\nvoid main(int n) {\n  print n;\n}");
    folder.write(
        "suite/alias/one.c",
        "// points: 4\n// args: 7\n// expect: 7\nvoid main(int n) { alias m as n; print m; }",
    );
    folder.write("class/ada/echo.out", RIGHT);
    folder.write("class/ada/alias/one.out", RIGHT);
    folder.write("class/empty/notes.txt", "");
    folder.write("class/endless/echo.out", "again: GOTO again");
    folder.write("class/endless/alias/one.out", RIGHT);
    folder.write("class/own-source/echo.c", "void main(int n) { }");
    folder.write("class/own-source/echo.out", "LDARGS; CALL 1 main; STOP; main: RET 0");
    folder.write("class/own-source/alias/one.out", b"\0\x01");
    folder.write("class/.git/HEAD", "");
    folder
}

fn verdicts(stdout: &[u8]) -> Vec<String> {
    let all: Value = serde_json::from_slice(stdout).unwrap();
    let row = |row: &Value| {
        let files: Vec<_> =
            row["files"].as_array().unwrap().iter().map(|file| file["verdict"].as_str().unwrap()).collect();
        format!("{} {}/{}: {}", row["name"].as_str().unwrap(), row["points"], row["of"], files.join(", "))
    };
    all["submissions"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn each_submission_is_held_to_the_suite_alone() {
    let folder = course();
    folder.run("grade suite class").prints(
        "submission  base  alias  total\n\
         ada          1/1    4/4    5/5\n\
         empty        0/1    0/4    0/5\n\
         endless      0/1    4/4    4/5\n\
         own-source   0/1    0/4    0/5\n",
    );
    assert_eq!(
        verdicts(folder.run("grade suite class --json").stdout.as_bytes()),
        [
            "ada 5/5: pass, pass",
            "empty 0/5: missing, missing",
            "endless 4/5: step limit, pass",
            "own-source 0/5: wrong output, unreadable"
        ]
    );
}

#[test]
fn the_nearest_instructions_count() {
    let folder = Folder::with("suite/new/t.c", "// expect: 9\nvoid main() { print square 3; }");
    folder.write("suite/instructions.txt", ".instruction SQUARE 26 (a -> b) = DUP; MUL");
    for (name, opcode, instructions) in [
        ("as-set", 26, "Hand in by Friday."),
        ("broken", 26, ".instruction SQUARE"),
        ("own", 40, ".instruction SQR 40 (a -> b) = DUP; MUL"),
    ] {
        folder.write(&format!("class/{name}/new/t.out"), format!("0 3 {opcode} 22 25"));
        folder.write(&format!("class/{name}/instructions.txt"), instructions);
    }
    assert_eq!(
        verdicts(folder.run("grade suite class --json").stdout.as_bytes()),
        ["as-set 1/1: pass", "broken 0/1: unreadable", "own 1/1: pass"]
    );
    folder.write("suite/new/t.out", "0 3 26 22 25");
    assert_eq!([folder.run("test suite").status, folder.run("test suite/new").status], [0, 3]);
    assert_eq!(folder.run("test suite/new --instructions suite/instructions.txt").status, 0);
}

#[test]
fn a_name_stays_text_in_a_spreadsheet() {
    let folder = course();
    for name in ["=1+1", "007", "a,b", "a;=2"] {
        folder.write(&format!("others/{name}/alias/one.out"), RIGHT);
    }
    let table = "submission,alias,total\n'007,4,4\n'=1+1,4,4\n\"a,b\",4,4\na;'=2,4,4\n";
    folder.run("grade suite others --csv --only alias").prints(table);
}

#[test]
fn reports_hold_every_failure_and_lie_outside_the_class() {
    let folder = course();
    assert_eq!(folder.run("grade suite class --reports out/week1").status, 0);
    assert_eq!(folder.read("out/week1/ada.txt"), "ada: 5 of 5 points\n");
    let report = folder.read("out/week1/own-source.txt");
    assert!(report.contains("echo.c:3: print n;") && report.contains("one.c: 0 of 4\n"), "{report}");
    folder.run("grade suite class --reports class/reports").fails(2, "never changed");
    assert!(!folder.path("class/reports").exists());
}

#[test]
fn the_teacher_s_mistakes_end_the_command() {
    let folder = course();
    folder.run("grade suite class --only swich").fails(2, "its groups are base, alias");
    folder.run("grade suite class/empty").fails(1, "has no subfolder");
    folder.run("grade class/empty class").fails(1, "nothing to grade by");
    folder.run("grade suite class --machine ./nobody-has-this").fails(1, "cannot run ./nobody-has-this");
    folder.write("suite/new.c", "void main() { alias m as n; }");
    folder.run("grade suite class").fails(1, "new.c:1");
}

#[cfg(unix)]
#[test]
fn programs_start_in_the_submission_and_get_a_copy_of_the_source() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let folder = course();
    folder.write("suite/collector/cell.lst", "// expect: 9\nCSTI 9; PRINTI; STOP");
    let script = |name: &str, body: &str| {
        folder.write(name, format!("#!/bin/sh\n{body}"));
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    };
    script("class/ada/cc", r#"cp echo.out "${1%.c}.out" && echo spoilt > "$1""#);
    script("class/endless/cc", "exit 1");
    script("class/ada/vm", "echo ${2:-9}");
    script("class/endless/vm", "echo 9");
    assert_eq!(
        verdicts(folder.run("grade suite class --json --compiler ./cc").stdout.as_bytes())[..3],
        [
            "ada 5/5: pass, pass, skipped",
            "empty 0/5: missing, missing, skipped",
            "endless 0/5: unreadable, unreadable, skipped"
        ]
    );
    assert!(folder.read("suite/echo.c").starts_with("// args") && !folder.path("suite/echo.out").exists());
    assert_eq!(
        verdicts(folder.run("grade suite class --json --machine ./vm").stdout.as_bytes())[..3],
        [
            "ada 6/6: pass, pass, pass",
            "empty 0/6: missing, missing, missing",
            "endless 1/6: wrong output, wrong output, pass"
        ]
    );
}

#[cfg(unix)]
#[test]
fn a_link_to_another_s_code_earns_nothing() {
    let folder = course();
    std::os::unix::fs::symlink("../ada/echo.out", folder.path("class/empty/echo.out")).unwrap();
    assert_eq!(verdicts(folder.run("grade suite class --json").stdout.as_bytes())[1], "empty 0/5: unreadable, missing");
}

/// The `console` examples of the page are run with those of the other pages. These are the ones that write
/// files or need the students' programs.
#[cfg(unix)]
#[test]
fn the_manual_s_other_commands_work() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let page = fs::read_to_string("docs/grading.md").unwrap();
    let folder = Folder::with("README", "");
    for file in walkdir::WalkDir::new("examples/exam").into_iter().flatten().filter(|file| file.path().is_file()) {
        folder.write(
            file.path().strip_prefix("examples/exam").unwrap().to_str().unwrap(),
            fs::read(file.path()).unwrap(),
        );
    }
    let mcjit: String = super::binary::mcjit_words().iter().map(|word| format!("'{word}' ")).collect();
    let machine = format!(r#"exec {mcjit} run --instructions ../../suite/instructions.txt "$@""#);
    for (name, body) in [("machine", machine.as_str()), ("microcc", r#"cat $(find . -name $(basename "$1" .c).out)"#)] {
        let name = format!("class/team-1/{name}");
        folder.write(&name, format!("#!/bin/sh\n{body}"));
        fs::set_permissions(folder.path(&name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let commands: Vec<_> =
        page.lines().filter(|line| line.starts_with("mcjit grade ")).map(|line| &line["mcjit ".len()..]).collect();
    assert_eq!(commands.len(), 3);
    for command in commands {
        let done = folder.run(&command.replace("--timeout 5", "--timeout 60"));
        assert!(done.status == 0 && done.stdout.contains("3/3    4/4"), "{command}: {done:?}");
    }
    for shown in ["suite/square/once.c", "suite/instructions.txt", "reports/team-2.txt"] {
        assert!(page.contains(&format!("\n{}```", folder.read(shown))), "{shown} is {}", folder.read(shown));
    }
}

#[test]
fn a_broken_listing_in_the_suite_is_an_error() {
    let folder = course();
    folder.write("suite/a.lst", "// expect: 1\nCSTI 1; PRINTI; STOPP");
    folder.run("grade suite class --machine ./machine").fails(1, "STOPP");
}

#[test]
fn only_a_submission_or_the_suite_declares_instructions() {
    let folder = Folder::with("suite/a.c", "// expect: 9\nvoid main() { print square 3; }");
    folder.write("suite/instructions.txt", ".instruction SQUARE 26 (a -> b) = DUP; MUL");
    folder.write("class/instructions.txt", ".instruction SQUARE 26 (a -> b) = DUP; ADD");
    folder.write("class/one/a.out", "0 3 26 22 25");
    assert_eq!(verdicts(folder.run("grade suite class --json").stdout.as_bytes()), ["one 1/1: pass"]);
}

#[cfg(unix)]
#[test]
fn a_compiler_may_print_declared_instructions_and_a_machine_leaves_limits_unjudged() {
    let folder = Folder::with("suite/a.c", "// expect: 9\n// steps: 1\nvoid main() { print square 3; }");
    folder.write("suite/instructions.txt", ".instruction SQUARE 26 (a -> b) = DUP; MUL");
    folder.write("class/one/compile.sh", "echo 'CSTI 3; SQUARE; PRINTI; STOP'");
    folder.write("class/one/machine.sh", "echo 9");
    let mut command = folder.command("grade suite class --json");
    let done = command.args(["--compiler", "sh compile.sh", "--machine", "sh machine.sh"]).output().unwrap();
    assert_eq!(verdicts(&done.stdout), ["one 1/1: pass"]);
    assert!(String::from_utf8_lossy(&done.stderr).contains("were ignored in 1 test"), "{done:?}");
}

#[test]
fn a_comment_about_the_stack_is_no_limit() {
    let folder =
        Folder::with("a.c", "// stack: empty\n// steps: 1. read 2. print\n// points: x,y\nvoid main() { print 1; }");
    folder.write("a.out", "0 1 22 25");
    assert_eq!(folder.run("diff a.c a.out").status, 0);
}
