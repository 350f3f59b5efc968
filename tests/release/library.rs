//! Uses every public item of the release's library. The types are spelled out, so that a changed
//! signature or field fails to compile.

use mcjit::{
    CompileOptions, Dialect, Ending, Engine, Error, Fault, FaultKind, Language, Outcome, Program, RunOptions, Stats,
};
use std::fmt::{Debug, Display};
use std::io::Write;
use std::{hash::Hash, process::ExitCode, str::FromStr, time::Duration};

// The traits that callers may rely on, and the entry that the binary calls.
const _: () = {
    const fn value<T: Copy + Debug + Eq + Send + Sync>() {}
    const fn named<T: Display + FromStr<Err = String>>() {}
    const fn record<T: Clone + Debug + Send + Sync>() {}
    const fn shared<T: Debug + Display + Send + Sync>() {}
    const fn error<T: std::error::Error + Send + Sync + 'static>() {}
    const fn key<T: Hash>() {}
    value::<(Dialect, Language, Engine, Ending, Fault, FaultKind)>();
    named::<Dialect>();
    named::<Language>();
    record::<(CompileOptions, RunOptions, Outcome, Stats)>();
    shared::<Program>();
    error::<Error>();
    error::<Fault>();
    key::<FaultKind>();
    let _: fn() -> ExitCode = mcjit::command_line;
};

fn run(program: &Program, args: &[i32], options: &RunOptions) -> (Outcome, String) {
    let mut output = Vec::new();
    let outcome: Result<Outcome, Error> = program.run(args, options, &mut output as &mut dyn Write);
    (outcome.unwrap(), String::from_utf8(output).unwrap())
}

#[test]
fn defaults_and_names() {
    let CompileOptions { language, dialect, optimise, heap_words, .. } = CompileOptions::default();
    assert_eq!((language, dialect, optimise, heap_words), (None::<Language>, Dialect::Classic, false, 1_u32 << 23));
    let RunOptions { engine, stack_words, max_steps, check, .. } = RunOptions::default();
    assert_eq!((engine, stack_words, max_steps, check), (Engine::Auto, 1_usize << 24, None::<u64>, false));
    assert_eq!((Dialect::default(), Engine::default()), (Dialect::Classic, Engine::Auto));
    let Stats { native, compile_time, run_time, replay, steps, passes, .. } = Stats::default();
    assert_eq!((native, compile_time, run_time), (false, Duration::ZERO, Duration::ZERO));
    assert_eq!((replay, steps, passes), (None::<String>, None::<u64>, Vec::<(&'static str, usize)>::new()));
    for (dialect, name) in [(Dialect::Classic, "classic"), (Dialect::Y2026, "2026"), (Dialect::Y2002, "2002")] {
        assert_eq!((dialect.to_string().as_str(), name.parse()), (name, Ok(dialect)));
    }
    for (language, name) in [(Language::Micro, "micro"), (Language::C, "c")] {
        assert_eq!((language.to_string().as_str(), name.parse()), (name, Ok(language)));
    }
}

#[test]
fn compiling_and_running() {
    let mut options = CompileOptions::default();
    (options.language, options.optimise, options.heap_words) = (Some(Language::C), true, 100);
    let program: Program = Program::compile("real.c", include_bytes!("files/real.c"), &options).unwrap();
    assert_eq!(program.warnings(), "");
    for (engine, native) in [(Engine::Interpreter, false), (Engine::Jit, true)] {
        let mut options = RunOptions::default();
        options.engine = engine;
        let (outcome, output) = run(&program, &[1], &options);
        assert_eq!((outcome.ending, output.as_str(), outcome.stats.native), (Ending::Stop(Some(41)), "CD\n", native));
    }
}

#[test]
fn loading() {
    let program: Program = Program::load("three", "CSTI 3; PRINTI; STOP", Some(Dialect::Y2026)).unwrap();
    let words: &[i32] = program.words();
    assert_eq!((words, program.dialect()), (&[0, 3, 90, 101][..], Dialect::Y2026));
    assert_eq!(program.to_string().trim_end(), "0 3 90 101");
    assert_eq!(Program::from_words(words.to_vec(), None).dialect(), Dialect::Y2026);
}

#[test]
fn findings_warnings_and_errors() {
    let program = Program::compile("unset.c", "void main() { int x; print x; }", &CompileOptions::default()).unwrap();
    assert!(program.warnings().contains("unset.c"));
    let mut options = RunOptions::default();
    options.check = true;
    let findings: Vec<String> = run(&program, &[], &options).0.findings;
    assert_eq!(findings.len(), 1);
    let error: Error = Program::compile("broken.c", "void main( {", &CompileOptions::default()).unwrap_err();
    assert!(error.to_string().contains("broken.c"));
}

#[test]
fn every_ending() {
    let mut options = RunOptions::default();
    (options.stack_words, options.max_steps) = (4, Some(100));
    let outcome = |words: &[i32]| run(&Program::from_words(words.to_vec(), Some(Dialect::Classic)), &[], &options).0;
    let stopped = outcome(&[25]);
    assert_eq!((stopped.ending, stopped.stats.steps), (Ending::Stop(None), Some(1)));
    let faults: [(&[i32], FaultKind, u32, &'static str); 8] = [
        (&[0, 1, 0, 0, 4, 25], FaultKind::DivisionByZero, 4, "division by zero"),
        (&[0, -1, 11, 25], FaultKind::BadAddress(-1), 2, "bad address"),
        (&[0, 1, 16, 0], FaultKind::StackOverflow, 0, "stack overflow"),
        (&[1, 25], FaultKind::StackUnderflow, 0, "stack underflow"),
        (&[16, 9], FaultKind::BadJump, 0, "bad jump"),
        (&[77], FaultKind::UnknownInstruction(77), 0, "unknown instruction"),
        (&[19, -1, 3, 25], FaultKind::BadOperand, 0, "bad operand"),
        (&[16, 0], FaultKind::StepLimit, 0, "step limit"),
    ];
    for (words, kind, pc, name) in faults {
        // A caller may match an ending without a wildcard.
        match outcome(words).ending {
            Ending::Fault(fault) => assert_eq!((fault, fault.kind.name()), (Fault { kind, pc }, name)),
            Ending::Stop(_) => panic!("{words:?} does not fault"),
        }
    }
}
