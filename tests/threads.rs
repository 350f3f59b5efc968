//! A run of the library leaves no thread behind. This has a process to itself, so that it can count them.

#![cfg(target_os = "linux")]

use mcjit::{CompileOptions, Program, RunOptions};

/// Counts the threads that are not on their way out. A joined thread may still be listed for a moment.
fn threads() -> usize {
    const EXITING: u64 = 4;
    let tasks = std::fs::read_dir("/proc/self/task").unwrap();
    let lines = tasks.filter_map(|task| std::fs::read_to_string(task.ok()?.path().join("stat")).ok());
    let flags = lines.filter_map(|line| line.rsplit_once(')')?.1.split_whitespace().nth(6)?.parse::<u64>().ok());
    flags.filter(|flags| flags & EXITING == 0).count()
}

#[test]
fn a_run_that_ends_while_it_is_compiled_waits_for_the_compiler() {
    // The loop is long enough to start the compiler, and the interpreter never runs the statements.
    let statements = "if (i == n) print i; ".repeat(5000);
    let source = format!("void main(int n) {{ int i; i = 0; while (i < 6000) i = i + 1; if (n) {{ {statements} }} }}");
    let program = Program::compile("a.c", source, &CompileOptions::default()).unwrap();
    let before = threads();
    program.run(&[0], &RunOptions::default(), &mut Vec::new()).unwrap();
    assert!(before > 0 && threads() == before);
}
