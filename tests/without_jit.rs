//! The command line of a build that has only the interpreter, as on Windows on ARM.
//!
//! Elsewhere: `cargo test --no-default-features --features cli --test without_jit`.

#![cfg(all(feature = "cli", not(jit)))]

#[path = "support/binary.rs"]
mod binary;

const REASON: &str = "because this build of mcjit has no JIT";

/// Returns the exit status, the output and the messages.
fn run(words: &str) -> (i32, String, String) {
    let output = binary::mcjit().args(words.split(' ')).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

#[test]
fn every_engine_interprets_and_only_a_request_for_native_code_gets_a_note() {
    let note = format!("note: the run was interpreted, {REASON}\n");
    for (flags, stderr) in [("", ""), (" --interp", ""), (" --jit", &note), (" --baseline", &note), (" --jit -w", "")] {
        assert_eq!(
            run(&format!("run examples/fac.c 5{flags}")),
            (0, "120 \n".to_owned(), stderr.to_owned()),
            "{flags}"
        );
    }
}

#[test]
fn a_fault_is_explained_with_its_calls() {
    let (status, _, stderr) = run("run examples/fac.c 5000 --stack 100 --jit");
    assert!(status == 3 && stderr.contains("in fac("), "{stderr}");
}

#[test]
fn the_stages_of_the_jit_are_refused() {
    for stage in ["ir", "passes", "clif", "native"] {
        let error = format!("error: there is no native code, {REASON}\n");
        assert_eq!(run(&format!("compile examples/fac.c --emit {stage}")), (1, String::new(), error));
    }
}

#[test]
fn code_is_still_judged_and_shown() {
    assert_eq!(run("diff examples/homework/square.c examples/homework/square.out 5").0, 0);
    let (status, page, _) = run("view examples/fac.c 5 -o -");
    assert!(status == 0 && page.contains("<html"));
}
