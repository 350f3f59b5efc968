//! `diff` and `test`, which judge the code of another compiler.

use super::{Folder, binary};
use serde_json::Value;

const ONE: &str = "void main() { print 1; }";
const ONE_CODE: &str = "CSTI 1; PRINTI; STOP";
const ECHO: &str = "void main(int n) {\n  print n;\n}";
/// This is right for `ECHO` only if the argument is 5.
const FIVE: &str = "LDARGS; CALL 1 main; STOP; main: CSTI 5; PRINTI; RET 1";

fn results(folder: &Folder, flags: &str, status: i32) -> Value {
    let done = folder.run(&format!("test --json {flags}"));
    assert_eq!(done.status, status, "{done:?}");
    serde_json::from_str(&done.stdout).unwrap()
}

fn verdicts(results: &Value) -> Vec<&str> {
    results["files"].as_array().unwrap().iter().map(|file| file["verdict"].as_str().unwrap()).collect()
}

#[test]
fn each_file_gets_its_verdict() {
    let cases = [
        ("pass", "CSTI 1; PRINTI; STOP"),
        ("wrong output", "CSTI 2; PRINTI; STOP"),
        ("wrong output", "CSTI 1000000000; again: PRINTI; PRINTI; PRINTI; GOTO again"),
        ("fault", "CSTI -1; LDI; STOP"),
        ("fault", "again: CALL 0 again"),
        ("irregular stack", "CSTI 1; PRINTI; DUP; IFNZRO end; CSTI 0; end: STOP"),
        ("step limit", "again: GOTO again"),
        ("unreadable", "CSTI"),
    ];
    let folder = Folder::with("z/alone.c", ONE);
    for (index, (_, code)) in cases.iter().enumerate() {
        folder.write(&format!("{index}/one.c"), ONE);
        folder.write(&format!("{index}/one.out"), code);
    }
    let results = results(&folder, ". --max-steps 3000000", 3);
    assert_eq!(
        verdicts(&results),
        cases.map(|(verdict, _)| verdict).into_iter().chain(["skipped"]).collect::<Vec<_>>()
    );
    assert_eq!([&results["passed"], &results["failed"], &results["skipped"]], [1, 7, 1]);
    assert_eq!(verdicts(&self::results(&folder, "6", 3)), ["step limit"]);
    assert_eq!(verdicts(&self::results(&folder, "6 --max-steps 1000000000000 --timeout 0.2", 3)), ["time limit"]);
    folder.run("test z").fails(1, "nothing to test");
    folder.run("test missing").fails(1, "cannot read missing");
}

#[test]
fn arguments_come_from_the_source_or_the_command_line() {
    let folder = Folder::with("echo.c", ECHO);
    folder.write("echo.out", FIVE);
    folder.run("diff echo.c echo.out").fails(2, "// args: 5");
    folder.run("diff echo.out echo.c").fails(2, "the source first");
    folder.run("diff echo.c echo.out 5").prints("pass: echo.out behaves as echo.c does\n");
    assert_eq!(verdicts(&results(&folder, ".", 3)), ["unreadable"]);
    assert_eq!(verdicts(&results(&folder, ". --args 5,6", 0)), ["pass"]);
    assert_eq!(results(&folder, ". --args 5 --args -6", 3)["files"][0]["args"][0], -6);
    folder.write("echo.c", format!("// args: 5\n// args: 7\n{ECHO}"));
    let results = results(&folder, ".", 3);
    assert_eq!([&results["files"][0]["args"][0], &results["smallest_failure"]["line"]], [7, 4]);
    folder.write("echo.c", format!("// args: five\n{ECHO}"));
    folder.run("diff echo.c echo.out").fails(2, "echo.c:1: the argument `five`");
}

#[test]
fn init_overwrites_nothing_and_its_suite_passes_a_right_compiler() {
    let folder = Folder::with("suite/01-print.c", ONE);
    let done = folder.run("test --init suite");
    assert!(done.stdout.contains("kept 1 file") && done.stdout.contains("compileToFile"), "{done:?}");
    assert_eq!(folder.read("suite/01-print.c"), ONE);
    let output = binary::set_compiler(&mut folder.command("test suite"), "compile -O").output().unwrap();
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.success() && table.contains("02-nested.c") && table.ends_with(" 0 failed, 46 skipped\n"),
        "{table}"
    );
}

#[test]
fn only_code_that_the_compiler_has_just_made_counts() {
    let folder = Folder::with("one.c", ONE);
    // The compiler is a C program that mcjit runs, since no shell is on every platform.
    let compiler = "run compiler.txt --lang c --dir . -- {source} {code}";
    let with_main = |body: &str, flags: &str| {
        folder.write("compiler.txt", format!("#include <stdio.h>\nint main(int argc, char **argv) {{ {body} }}"));
        let mut command = folder.command(&format!("test . {flags}"));
        String::from_utf8(binary::set_compiler(&mut command, compiler).output().unwrap().stdout).unwrap()
    };
    assert!(with_main(r#"puts("0 1 22 25");"#, "").starts_with("pass"));
    assert!(with_main(r#"fputs("0 2000 22 25\n", fopen(argv[2], "w"));"#, "").starts_with("wrong output"));
    assert!(with_main(r#"puts("Compiled it.");"#, "").contains("neither wrote one.out nor printed code"));
    assert!(with_main(r#"puts("42");"#, "").contains("neither wrote one.out nor printed code"));
    assert!(with_main(r#"fputs("parse error", stderr); return 1;"#, "").contains("parse error"));
    assert!(with_main("for (;;) {}", "--timeout 0.1").contains("did not end"));
    assert_eq!(folder.read("one.out"), "0 2000 22 25\n");
    folder.run("test . --compiler ./missing").fails(1, "cannot run ./missing");
}

#[cfg(unix)]
#[test]
fn a_compiler_that_is_no_program_is_not_given_to_a_shell() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let folder = Folder::with("one.c", ONE);
    folder.write("compiler.exe", "MZ\necho > made-by-a-shell\n");
    fs::set_permissions(folder.path("compiler.exe"), fs::Permissions::from_mode(0o755)).unwrap();
    assert!(!folder.command("test . --compiler ./compiler.exe").output().unwrap().status.success());
    assert!(!folder.path("made-by-a-shell").exists());
}

#[test]
fn missing_arguments_are_never_passed_over() {
    let folder = Folder::with("two.c", "void main(int a, int b) { print 5; }");
    folder.write("two.out", "LDARGS; CALL 2 main; STOP; main: CSTI 5; PRINTI; RET 2");
    folder.run("diff two.c two.out").fails(2, "`mcjit diff two.c two.out 5 5`");
    folder.run("diff two.c two.out 1").fails(2, "`mcjit diff two.c two.out 5 5`");
    folder.write("two.c", format!("// args: 1 2\n{}", folder.read("two.c")));
    assert_eq!(verdicts(&results(&folder, ".", 0)), ["pass"]);
    assert_eq!(
        results(&folder, ". --args 5", 3)["files"][0]["detail"],
        "`main` takes 2 arguments, but `--args` gives 1"
    );
}

#[test]
fn a_partial_pass_says_so() {
    let folder = Folder::with("a.c", "void main() { int x; if (x) print 2; else print 3; }");
    folder.write("b.c", ONE);
    folder.write("a.out", ONE_CODE);
    folder.write("b.out", ONE_CODE);
    let done = folder.run("diff a.c a.out");
    assert!(done.stdout.starts_with("pass: a.out could not be compared with a.c in full\n"), "{done:?}");
    let results = results(&folder, ".", 0);
    assert_eq!([&results["files"][0]["partial"], &results["files"][1]["partial"]], [true, false]);
}

#[test]
fn names_from_other_systems_are_understood() {
    let folder = Folder::with("U.C", ONE);
    folder.write("U.OUT", ONE_CODE);
    folder.write("._U.c", b"\0\x05\x16\x07");
    folder.write("._U.out", b"\0\x05\x16\x07");
    assert_eq!(verdicts(&results(&folder, ".", 0)), ["pass"]);
}

// Windows lets only privileged users make symbolic links.
#[cfg(unix)]
#[test]
fn links_are_reported_and_never_written_through() {
    use std::os::unix::fs::symlink;
    let folder = Folder::with("outside/one.c", ONE);
    folder.write("outside/notes", "precious");
    folder.write("class/one.c", ONE);
    symlink("../outside", folder.path("class/linked")).unwrap();
    folder.run("test class").fails(1, "class/linked is skipped, since it is a symbolic link");
    symlink("../outside/notes", folder.path("class/one.out")).unwrap();
    folder.write("compiler.sh", "echo 0 1 22 25");
    let output = folder.command("test class --json --compiler").arg("sh compiler.sh").output().unwrap();
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(verdicts(&results), ["skipped", "unreadable"]);
    assert_eq!(results["files"][1]["detail"], "class/one.out is a symbolic link, so the compiler was not run");
    assert_eq!(folder.read("outside/notes"), "precious");
}

#[cfg(unix)]
#[test]
fn a_compiler_may_lie_in_the_current_folder_and_take_names_within_words() {
    let folder = Folder::with("one.c", ONE);
    std::os::unix::fs::symlink("/bin/sh", folder.path("local-shell")).unwrap();
    folder.write("compiler.sh", r#"[ "$*" = "--input=one.c --output=one.out" ] && echo 0 1 22 25"#);
    let command = "local-shell compiler.sh --input={source} --output={code}";
    let output = folder.command("test . --compiler").arg(command).output().unwrap();
    assert!(output.stdout.starts_with(b"pass"), "{output:?}");
}

#[cfg(windows)]
#[test]
fn a_compiler_may_lie_in_the_current_folder_and_take_names_within_words() {
    let folder = Folder::with("one.c", ONE);
    std::fs::copy(&binary::mcjit_words()[0], folder.path("local-compiler.exe")).unwrap();
    folder.write("compiler.cmd", "@echo 0 1 22 25\r\n");
    for command in ["local-compiler compile {source} --output={code}", "compiler.cmd"] {
        let output = folder.command("test . --compiler").arg(command).output().unwrap();
        assert!(output.stdout.starts_with(b"pass"), "{output:?}");
        std::fs::remove_file(folder.path("one.out")).unwrap();
    }
}
