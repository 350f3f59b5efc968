//! Arguments, statistics, output streams and exit statuses.

use crate::Folder;
use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

/// Prints n, n + 1, … for ever.
const PROG0: &str = "24 22 0 1 1 16 1";

#[test]
fn a_finding_is_reported_while_the_run_goes_on() {
    let folder = Folder::with("a.c", "void main() { int x; print x; while (1) { } }");
    let mut child = folder.command("run a.c --check -w").stderr(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.unwrap().unwrap().starts_with("check: uninitialised read"));
}

#[test]
fn a_trace_warns_of_a_large_heap() {
    let folder = Folder::with("a.c", "#include <stdlib.h>\nint main() { free(malloc(1)); }");
    let warns = |flags| folder.run(&format!("trace a.c --max-steps 1 {flags}")).stderr.contains("warning: each line");
    assert_eq!(["", "--frames", "--heap 100"].map(warns), [true, false, false]);
    folder.run("run a.c --stack 1000").fails(3, "lower `--heap`");
}

#[test]
fn flags_stand_anywhere_among_the_arguments() {
    let folder = Folder::with("a.c", "void main(int a, int b) { print a; print b; }");
    folder.run("run --jit a.c -1 --stack 100 -2147483648").prints("-1 -2147483648 ");
    folder.run("run a.c 1 2147483648").fails(2, "2147483648");
    folder.run("run a.c 1").fails(2, "`main` takes 2 arguments");
    folder.run("run a.c 1 2 --jit --interp").fails(2, "--interp");
}

#[test]
fn time_and_steps_are_reported() {
    let folder = Folder::with("leak.out", "0 3 14 22 10 0 1 2 9 18 2 14 22 25");
    folder.run("run leak.out --time").fails(0, "Ran 0.");
    folder.run("run leak.out --max-steps 100 --stats").fails(0, "steps: 25");
    folder.run("run leak.out --max-steps 24").fails(3, "error: step limit at address 13");
}

#[test]
fn the_default_engine_hands_over_without_repeating_output() {
    let folder = Folder::with("a.c", "void main(int n) { print 1; while (n) n = n - 1; print 2; }");
    for (count, engine) in [(10, "engine: interp"), (1_000_000_000, "engine: jit")] {
        let done = folder.run(&format!("run a.c {count} --stats"));
        done.prints("1 2 ");
        done.fails(0, engine);
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with("prog0", PROG0);
    for words in ["run prog0 7 --jit", "run prog0 7 --interp", "run prog0 7", "trace prog0 7"] {
        let mut child = folder.command(words).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{words}");
    }
}

// Only Linux has a file that is always full.
#[test]
#[cfg(target_os = "linux")]
fn any_other_write_error_is_reported() {
    let folder = Folder::with("prog0", PROG0);
    for engine in ["--jit", "--interp"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let output = folder.command(&format!("run prog0 7 {engine}")).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(output.stderr.starts_with(b"error: cannot write the output"));
    }
}

#[test]
fn check_goes_on_and_then_fails() {
    let done =
        Folder::with("a.c", "void main(int k) { int a[2]; int x; x = 1; a[k] = 9; print x; }").run("run a.c 3 --check");
    done.fails(3, "check: ");
    assert_eq!(done.stdout, "9 ");
}

#[test]
fn completions_name_the_commands() {
    assert!(Folder::with("unused", "").run("completions fish").stdout.contains("disasm"));
}
