//! `HOST`, and the C library above it.
//!
//! Each program in `tests/libc` has a file `.expected` with what it writes when gcc compiles it, and
//! may have a file `.in` with its input. `cargo test --lib engine -- --ignored` asks gcc again.

use super::{Ending, Engine, Outcome, Run, RunOptions, Tier};
use crate::machine::{Halt, Limits, Machine};
use crate::{CompileOptions, FaultKind, Program};
use mcjit_runtime::World;
use mcjit_runtime::host::MemoryHost;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

const WORDS: usize = 1 << 17;

fn compile(source: &str) -> Program {
    let options = CompileOptions { always_hosted: true, heap_words: 60_000, ..CompileOptions::default() };
    Program::compile("t.c", source, &options).unwrap()
}

fn options(engine: Engine) -> RunOptions {
    RunOptions { engine, stack_words: WORDS, ..RunOptions::default() }
}

/// Abandons a run after each of `attempts` steps, and then lets it finish. Returns its end and its output.
fn run_on(host: &mut MemoryHost, program: &Program, attempts: &[u64], options: &RunOptions) -> (Outcome, Vec<u8>) {
    let mut sink = Vec::new();
    let (run, mut world) = (Run::new(program, &[], options), World::new(&mut sink).with_host(host));
    for &steps in attempts {
        run.machine(&mut world).unwrap().run_for(steps, &mut ());
    }
    (run.execute(&mut world, &|_| {}).unwrap(), sink)
}

#[test]
fn the_baseline_tier_goes_on_where_the_interpreter_has_paused() {
    // This is a program of 2002, whose first `STOP` must be known to have passed.
    let program = Program::load("t", "2; STOP; 5; top: PRINTI; 1; SUB; DUP; IFNZRO top; STOP", None).unwrap();
    let (options, total) = (options(Engine::Baseline), 28);
    for pause in 0..total {
        let mut sink = Vec::new();
        let mut world = World::new(&mut sink);
        let mut machine = Machine::new(&program.code, &[], Limits::new(WORDS, Some(total), None), &mut world).unwrap();
        assert!(machine.run_for(pause, &mut ()).is_none());
        // A run that started again would lose this.
        machine.memory.words()[99] = 7;
        let job = super::job(&program.code, &[], &options);
        let halt = crate::jit::baseline::run(&job, &mut machine, None, &mut Default::default());
        assert!(matches!(halt, Ok(Halt::Stop(Some(0)))), "{pause}: {halt:?}");
        assert_eq!((machine.steps, machine.memory.words()[99]), (total, 7));
        world.output.flush().unwrap();
        assert_eq!(sink, b"5 4 3 2 1 ");
    }
}

#[test]
fn host_faults_like_any_instruction() {
    for (text, kind) in [
        ("HOST 16", FaultKind::BadOperand),
        ("0; 0; 0; HOST -1", FaultKind::BadOperand),
        ("0; 0; HOST 8", FaultKind::StackUnderflow),
        ("0; -4; 5; HOST 2", FaultKind::BadAddress(-4)),
        ("2; 131070; 3; HOST 3", FaultKind::BadAddress(WORDS as i32)),
    ] {
        let program = Program::load("t", text, None).unwrap();
        let (Outcome { ending, .. }, _) =
            run_on(&mut MemoryHost::default(), &program, &[], &options(Engine::Interpreter));
        assert!(matches!(ending, Ending::Fault(fault) if fault.kind == kind), "{text}: {ending:?}");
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
fn the_library_does_what_gccs_does_in_every_engine_however_often_it_restarts() {
    for sample in samples() {
        let program = compile(&fs::read_to_string(&sample).unwrap());
        let check = |attempts: &[u64], options: &RunOptions| {
            let mut host = MemoryHost::default();
            host.input.extend(input_of(&sample));
            let (outcome, stdout) = run_on(&mut host, &program, attempts, options);
            assert_expected(&sample, &stdout, &host.errors, host.file("log"));
            assert_eq!(outcome.ending, Ending::Stop(Some(0)));
            outcome
        };
        let checked =
            check(&[], &RunOptions { check: true, max_steps: Some(u64::MAX), ..options(Engine::Interpreter) });
        assert_eq!(checked.findings, [""; 0]);
        let attempts = [3, 1, 4, 5, 9, 2, 6, 10, 11].map(|elevenths| checked.stats.steps.unwrap() * elevenths / 11);
        check(&attempts, &options(Engine::Interpreter));
        check(&[], &options(Engine::Auto));
        assert_eq!(check(&attempts[..3], &options(Engine::Baseline)).stats.tier, Some(Tier::Baseline));
        assert_eq!(check(&attempts[..3], &options(Engine::Jit)).stats.tier, Some(Tier::Optimised));
    }
}

#[test]
#[ignore = "needs gcc -m32"]
fn the_expected_results_are_gccs() {
    for sample in samples() {
        let folder = tempfile::tempdir().unwrap();
        let [program, input, log] = ["program", "input", "log"].map(|name| folder.path().join(name));
        assert!(
            Command::new("gcc")
                .args(["-m32", "-idirafter", "/usr/include/x86_64-linux-gnu", "-w", "-msse2", "-mfpmath=sse", "-o"])
                .args([&program, &sample])
                .arg("-lm")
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
    match run_on(host, &compile(&source), &[], &options(Engine::Interpreter)) {
        (Outcome { ending: Ending::Stop(Some(status)), .. }, stdout) => (status, String::from_utf8(stdout).unwrap()),
        (outcome, _) => panic!("{outcome:?}"),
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
