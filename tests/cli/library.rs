//! The library's counterpart of the input, `--` and `--dir`.

use crate::Folder;
use mcjit::{CompileOptions, Engine, Environment, Program, RunOptions};

const SOURCE: &str = r#"#include <stdio.h>
#include <time.h>
int main(int argc, char **argv) {
  FILE *log = argc > 1 ? fopen(argv[1], "a") : NULL;
  int c = getchar();
  if (log) putc(c, log);
  printf("%d %d %d", c, log != NULL, time(NULL) != 0);
  fputs("done", stderr);
}"#;

/// Names a file in `folder`, but grants nothing.
fn environment<'a>(folder: &Folder) -> Environment<'a> {
    let mut environment = Environment::default();
    environment.arguments = vec!["a".into(), folder.path("log.txt").into()];
    environment
}

#[test]
fn a_program_reaches_only_what_its_environment_names() {
    let program = Program::compile("a.c", SOURCE, &CompileOptions::default()).unwrap();
    for engine in [Engine::Auto, Engine::Interpreter, Engine::Jit, Engine::Baseline] {
        let mut options = RunOptions::default();
        options.engine = engine;
        let folder = Folder::with("log.txt", "old ");

        let mut output = Vec::new();
        program.run(&[], &options, &mut output).unwrap();
        output.push(b'|');
        program.run_in(environment(&folder), &[], &options, &mut output).unwrap();
        assert_eq!(output, b"-1 0 0|-1 0 0");

        let (mut input, mut output, mut errors) = (&b"A"[..], Vec::new(), Vec::new());
        let mut granted = environment(&folder);
        granted.input = Some(&mut input);
        granted.errors = Some(&mut errors);
        (granted.folders, granted.has_clock) = (vec![folder.path("")], true);
        program.run_in(granted, &[], &options, &mut output).unwrap();
        assert_eq!((&output[..], &errors[..]), (&b"65 1 1"[..], &b"done"[..]));
        assert_eq!(folder.read("log.txt"), "old A");

        let mut wrong = environment(&folder);
        wrong.folders = vec![folder.path("absent")];
        let error = program.run_in(wrong, &[], &options, &mut output).unwrap_err();
        assert!(error.to_string().contains("cannot open the folder"));
    }
}
