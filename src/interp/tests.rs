//! `HOST`, and the C library above it.
//!
//! Each program in `tests/libc` has a file `.expected` with what it writes when gcc compiles it, and
//! may have a file `.in` with its input. `cargo test --lib interp -- --ignored` asks gcc again.

use super::*;
use crate::inspect::Checker;
use crate::inspect::testing::Program;
use crate::limits::Limits;
use mcjit_runtime::Memory;
use mcjit_runtime::host::MemoryHost;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

const WORDS: usize = 1 << 17;

/// Abandons a run after each of `attempts` steps, and then lets it finish. Returns its end and its output.
fn run_on(host: &mut MemoryHost, code: &Code, attempts: &[u64], observer: &mut impl Observer) -> (Halt, Vec<u8>) {
    let mut sink = Vec::new();
    let mut output = Output::new(&mut sink).with_host(host);
    for &steps in attempts {
        run(code, &[], Memory::new(WORDS).unwrap().words(), &mut output, &mut Limits::new(code, Some(steps), None));
        output.restart().unwrap();
    }
    let halt = run(code, &[], Memory::new(WORDS).unwrap().words(), &mut output, observer);
    output.flush().unwrap();
    (halt, sink)
}

#[test]
fn host_faults_like_any_instruction() {
    for (text, kind) in [
        ("HOST 10", FaultKind::BadOperand),
        ("0; 0; 0; HOST -1", FaultKind::BadOperand),
        ("0; 0; HOST 8", FaultKind::StackUnderflow),
        ("0; -4; 5; HOST 2", FaultKind::BadAddress(-4)),
        ("2; 131070; 3; HOST 3", FaultKind::BadAddress(WORDS as i32)),
    ] {
        let (halt, _) = run_on(&mut MemoryHost::default(), &Program::new(text).code, &[], &mut ());
        assert!(matches!(halt, Halt::Fault(fault) if fault.kind == kind), "{text}: {halt:?}");
    }
}

fn samples() -> Vec<PathBuf> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/libc")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let samples: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "c")).collect();
    assert!(!samples.is_empty());
    samples
}

fn input_of(sample: &Path) -> Vec<u8> {
    fs::read(sample.with_extension("in")).unwrap_or_default()
}

#[track_caller]
fn assert_expected(sample: &Path, stdout: &[u8], stderr: &[u8], log: Option<Vec<u8>>) {
    let found = [stdout, b"\n--- stderr\n", stderr, b"\n--- log\n", &log.unwrap_or_default()].concat();
    let expected = fs::read_to_string(sample.with_extension("expected")).unwrap();
    let found = String::from_utf8_lossy(&found);
    let difference = found.lines().zip(expected.lines()).find(|(found, expected)| found != expected);
    assert!(found == expected, "{}: {difference:#?} in\n{found}", sample.display());
}

#[test]
fn the_library_does_what_gccs_does_however_often_it_restarts() {
    for sample in samples() {
        let Program { code, debug } = Program::new(&fs::read_to_string(&sample).unwrap());
        let check = |attempts: &[u64], mut observer: &mut dyn Observer| {
            let mut host = MemoryHost::default();
            host.input.extend(input_of(&sample));
            let (halt, stdout) = run_on(&mut host, &code, attempts, &mut observer);
            assert_expected(&sample, &stdout, &host.errors, host.file("log"));
            assert!(matches!(halt, Halt::Stop(Some(0))), "{halt:?}");
        };
        let (mut count, mut checker) =
            (Limits::new(&code, Some(u64::MAX), None), Checker::new(&code, &debug, WORDS, &|_| {}));
        check(&[], &mut (&mut count, &mut checker));
        assert_eq!(checker.findings(), [""; 0]);
        check(&[3, 1, 4, 5, 9, 2, 6, 10, 11].map(|elevenths| count.steps().unwrap() * elevenths / 11), &mut ());
    }
}

impl Observer for &mut dyn Observer {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Halt> {
        (**self).before(state, output)
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn the_expected_results_are_gccs() {
    for sample in samples() {
        let folder = tempfile::tempdir().unwrap();
        let [program, input, log] = ["program", "input", "log"].map(|name| folder.path().join(name));
        assert!(
            Command::new("gcc")
                .args(["-w", "-fsigned-char", "-o"])
                .args([&program, &sample])
                .status()
                .unwrap()
                .success()
        );
        fs::write(&input, input_of(&sample)).unwrap();
        let mut command = Command::new(program);
        let run = command.current_dir(&folder).env("TZ", "UTC").stdin(fs::File::open(input).unwrap()).output().unwrap();
        assert_expected(&sample, &run.stdout, &run.stderr, fs::read(log).ok());
    }
}

/// Runs the body of a `main` with `argc` and `argv`, and returns its status and output.
fn run_main(host: &mut MemoryHost, body: &str) -> (i32, String) {
    let source = format!("#include <stdio.h>\n#include <stdlib.h>\nint main(int argc, char **argv) {{ {body} }}");
    match run_on(host, &Program::new(&source).code, &[], &mut ()) {
        (Halt::Stop(Some(status)), stdout) => (status, String::from_utf8(stdout).unwrap()),
        (halt, _) => panic!("{halt:?}"),
    }
}

#[test]
fn fopen_takes_the_place_of_a_closed_stdout() {
    let mut host = MemoryHost::default();
    let body = r#"putchar('a'); fclose(stdout); putchar('b'); FILE *file = fopen("out", "w"); puts("c"); return file == stdout;"#;
    assert_eq!(run_main(&mut host, body), (1, "a".to_owned()));
    assert_eq!(host.file("out").unwrap(), b"c\n");
}

#[test]
fn the_streams_run_out_and_are_flushed_when_main_returns() {
    let mut host = MemoryHost::default();
    let body = r#"int n = 0; for (FILE *file; (file = fopen("out", "a")); n++) putc('x', file); return n;"#;
    assert_eq!(run_main(&mut host, body).0, 13);
    assert_eq!(host.file("out").unwrap(), [b'x'; 13]);
}

#[test]
fn reading_from_the_null_of_a_failed_fopen_aborts() {
    assert_eq!(run_main(&mut MemoryHost::default(), r#"return getc(fopen("absent", "r"));"#).0, 134);
}

#[test]
fn a_long_input_is_copied_whole() {
    let text: String = (0..3000).map(|line| format!("é{line}\n")).collect();
    let mut host = MemoryHost::default();
    host.input.extend(text.bytes());
    assert_eq!(run_main(&mut host, "for (int c; (c = getchar()) != EOF;) putchar(c);"), (0, text));
}

#[test]
fn arguments_are_strings() {
    let echo = |arguments: &[&str]| {
        let mut host = MemoryHost::default();
        host.arguments = arguments.iter().map(|&argument| argument.into()).collect();
        run_main(&mut host, r#"while (*argv) printf("[%s]", *argv++); return argc;"#)
    };
    assert_eq!(echo(&["a.c", "", "é x"]), (3, "[a.c][][é x]".to_owned()));
    assert_eq!(echo(&[]), (1, "[main]".to_owned()));
    assert_eq!(echo(&["x"; 1024]).0, 1024);
    assert_eq!(echo(&["x"; 1025]), (2, String::new()));
    assert_eq!(echo(&[&"x".repeat(16383)]).0, 1);
    assert_eq!(echo(&[&"x".repeat(16384)]), (2, String::new()));
}
