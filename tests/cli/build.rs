//! The executables that `mcjit build` writes.

use crate::{Done, ENGINES, Folder, binary};
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const DIVIDE: &str = "int divide(int a, int b) {\n  return a / b;\n}\nvoid main(int a, int b) { print divide(a, b); }";

const ECHO: &str = r#"#include <stdio.h>
int main(int argc, char **argv) { for (int i = 1; i < argc; i++) printf("[%s]", argv[i]); return argc; }"#;

fn executable(folder: &Folder, name: &str) -> PathBuf {
    folder.path(&format!("{name}{EXE_SUFFIX}"))
}

/// Returns the command that starts the built program `name` in its folder.
fn command(folder: &Folder, name: &str, words: &str) -> Command {
    let mut command = binary::command(executable(folder, name));
    command.args(words.split_whitespace()).current_dir(&folder.0).stdin(Stdio::null());
    command
}

fn finish(command: &mut Command) -> Done {
    let output = loop {
        match command.output() {
            // A process that another test is starting holds, until its `exec`, any file that this test has written.
            Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => std::thread::yield_now(),
            output => break output.unwrap(),
        }
    };
    Done {
        status: output.status.code().expect("no signal ends the process"),
        stdout: output.stdout.iter().copied().map(char::from).collect(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

pub fn start(folder: &Folder, name: &str, words: &str) -> Done {
    finish(&mut command(folder, name, words))
}

/// Builds `file` with `flags` and deletes it. The result must do with `args` all that `run` does.
#[track_caller]
fn check(file: &str, text: &str, flags: &str, args: &str) -> Done {
    let folder = Folder::with(file, text);
    let ran = folder.run(&format!("run {file} {flags} -- {args}"));
    folder.run(&format!("build {file} {flags} -o built")).prints("");
    fs::remove_file(folder.path(file)).unwrap();
    let done = start(&folder, "built", args);
    assert_eq!((done.status, &done.stdout, &done.stderr), (ran.status, &ran.stdout, &ran.stderr));
    done
}

#[test]
fn micro_c_takes_integers_in_every_engine() {
    for engine in ENGINES {
        check("a.c", DIVIDE, engine, "-84 2").prints("-42 ");
    }
}

#[test]
fn c_gets_every_word_and_gives_its_status() {
    let done = check("a.c", ECHO, "-O", "--help --version -- -5 b.c run");
    assert_eq!((done.status, done.stdout.as_str()), (7, "[--help][--version][--][-5][b.c][run]"));
}

#[test]
fn wrong_arguments_are_treated_as_by_run() {
    check("a.c", DIVIDE, "", "--help 1").fails(2, "`--help` is not a 32-bit integer");
    check("a.c", DIVIDE, "", "1 6 3").fails(0, "warning: `main` takes 2 arguments");
    assert_eq!(check("a.c", DIVIDE, "-w", "1 6 3").stderr, "");

    let folder = Folder::with("a.c", DIVIDE);
    folder.run("build a.c").prints("");
    start(&folder, "a", "1").fails(2, &format!("a{EXE_SUFFIX} 1 2`"));
}

#[test]
fn stack_code_runs_in_every_dialect_and_notation() {
    let folder = Folder::with("a.c", DIVIDE);
    for dialect in ["classic", "2026", "2002"] {
        let code = folder.run(&format!("compile a.c --dialect {dialect} -o -")).stdout;
        check("a.out", &code, "", "9 3").prints("3 ");
    }
    check("a.txt", "CSTI 6\nPRINTI\nCSTI 0\nDIV\nSTOP\n", "", "").fails(3, "a.txt:4");
}

#[test]
fn a_dialect_is_known_to_be_guessed_or_given() {
    let code = Folder::with("a.c", DIVIDE).run("compile a.c --dialect 2026 -o -").stdout;
    check("a.out", &code, "", "1 0").fails(3, "dialect was guessed");
    assert!(!check("a.out", &code, "--dialect 2026", "1 0").stderr.contains("guessed"));
}

#[test]
fn a_fault_shows_its_source() {
    check("a.c", DIVIDE, "--interp", "1 0").fails(3, "a.c:2: return a / b;");
}

#[test]
fn limits_and_checks_are_built_in() {
    let deep = "int f(int n) { if (n == 0) return 0; return 1 + f(n - 1); } void main(int n) { print f(n); }";
    check("a.c", deep, "--interp", "1000").prints("1000 ");
    check("a.c", deep, "--interp --stack 1000", "1000").fails(3, "stack overflow");
    check("a.c", deep, "--max-steps 50", "1000").fails(3, "step limit");
    check("a.c", "void main(int n) { int a[2]; print a[n]; }", "--check", "1").fails(3, "a.c:1");
}

#[test]
fn several_files_headers_and_macros_are_built_in() {
    let folder = Folder::with("src/a.c", "#include <stdio.h>\n#include \"b.h\"\nint main() { printf(\"%d\", b(N)); }");
    folder.write("src/b.c", "int b(int n) { return n + 1; }");
    folder.write("src/inc/b.h", "int b(int n);");
    folder.run("build src/a.c src/b.c -I src/inc -D N=41 -o built").prints("");
    fs::remove_dir_all(folder.path("src")).unwrap();
    start(&folder, "built", "").prints("42");
}

#[test]
fn a_program_reads_its_input_and_only_the_granted_files() {
    let copy = r#"#include <stdio.h>
    int main(void) {
      FILE *file = fopen("copy.txt", "w");
      if (!file) return 9;
      for (int c; (c = getchar()) != EOF; ) putc(c, file);
    }"#;
    let folder = Folder::with("a.c", copy);
    folder.write("elsewhere/input.txt", "some input");
    folder.run("build a.c -o denied").prints("");
    start(&folder, "denied", "").fails(9, "the program may not use");

    folder.run("build a.c --dir . -o granted").prints("");
    let input = fs::File::open(folder.path("elsewhere/input.txt")).unwrap();
    finish(command(&folder, "granted", "").current_dir(folder.path("elsewhere")).stdin(input)).prints("");
    assert_eq!(folder.read("elsewhere/copy.txt"), "some input");

    folder.run("build a.c --dir absent -o lost").prints("");
    start(&folder, "lost", "").fails(1, "cannot open the folder absent");
}

#[test]
fn standard_input_and_output_need_a_name() {
    let folder = Folder::with("a.c", DIVIDE);
    folder.run("build a.c -o -").fails(2, "name a file with -o");
    folder.pipe("build -", DIVIDE).fails(2, "name a file with -o");
    folder.pipe("build - -o piped", DIVIDE).fails(0, &format!("wrote piped{EXE_SUFFIX}"));
    start(&folder, "piped", "8 2").prints("4 ");
}

#[test]
fn only_a_successful_build_replaces_a_file() {
    let folder = Folder::with("good.c", DIVIDE);
    folder.write("bad.c", "void main() { print x; }");
    folder.write("first.c", "void main() { print 1; }");
    folder.run("build first.c -o old").prints("");
    folder.run("build bad.c").fails(1, "`x`");
    folder.run("build bad.c -o old").fails(1, "`x`");
    folder.run("build good.c -o absent/new").fails(1, "cannot write");
    start(&folder, "old", "").prints("1 ");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 4);

    folder.run("build good.c -o old").prints("");
    start(&folder, "old", "8 2").prints("4 ");
}

#[test]
fn no_input_and_no_other_text_is_overwritten() {
    let (code, header) = (format!("code{EXE_SUFFIX}"), format!("header{EXE_SUFFIX}"));
    let folder = Folder::with(&code, "25");
    folder.write(&header, "int n;");
    folder.write("a.c", format!("#include \"{header}\"\nint main() {{ return n; }}"));
    folder.write("code.c", DIVIDE);
    for words in [&format!("build {code}"), "build a.c -o header", "build code.c"] {
        folder.run(words).fails(2, "would overwrite a file that is no executable");
    }
    assert_eq!([folder.read(&code), folder.read(&header)], ["25", "int n;"]);
}

#[test]
fn an_empty_header_is_kept_as_an_input() {
    let header = format!("header{EXE_SUFFIX}");
    let folder = Folder::with(&header, "");
    folder.write("a.c", format!("#include \"{header}\"\nint main() {{ return 0; }}"));
    folder.run("build a.c -o header").fails(2, "would overwrite the input");
    assert_eq!(folder.read(&header), "");
}

#[test]
fn a_program_whose_globals_do_not_fit_is_refused() {
    let folder = Folder::with("a.c", "int a[99]; void main() { print 1; }");
    folder.run("build a.c --stack 99").fails(2, "the globals take 100 words, and the memory has 99");
    assert!(!executable(&folder, "a").exists());
}

#[test]
fn a_name_for_source_is_refused() {
    let folder = Folder::with("main.c", "precious");
    folder.write("list.c", DIVIDE);
    folder.run("build -o main.c list.c").fails(2, "main.c is a name for source");
    assert_eq!(folder.read("main.c"), "precious");
}

#[cfg(unix)]
#[test]
fn a_running_program_is_replaced_and_goes_on() {
    use std::io::Read;

    let waits = "#include <stdio.h>\nint main() { putchar('?'); fflush(stdout); getchar(); return N; }";
    let folder = Folder::with("a.c", waits);
    folder.run("build a.c -D N=7").prints("");
    let mut old = command(&folder, "a", "").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    old.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    folder.run("build a.c -D N=8").prints("");
    assert_eq!((start(&folder, "a", "").status, old.wait().unwrap().code()), (8, Some(7)));
}

#[test]
fn mcjit_does_not_overwrite_itself() {
    let folder = Folder::with("a.c", DIVIDE);
    fs::copy(env!("CARGO_BIN_EXE_mcjit"), executable(&folder, "copy")).unwrap();
    start(&folder, "copy", "build a.c -o copy").fails(2, "would overwrite mcjit itself");
    start(&folder, "copy", "run a.c 8 2").prints("4 ");
}

#[test]
fn damage_is_reported() {
    let folder = Folder::with("a.c", DIVIDE);
    folder.run("build a.c").prints("");
    let whole = fs::read(executable(&folder, "a")).unwrap();
    let payload = fs::metadata(env!("CARGO_BIN_EXE_mcjit")).unwrap().len() as usize;
    let flipped = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
    let is_reported = |bytes: &[u8]| {
        // macOS kills a program whose file was rewritten after it ran, so each version is a new file.
        let path = executable(&folder, "a");
        let permissions = fs::metadata(&path).unwrap().permissions();
        fs::remove_file(&path).unwrap();
        fs::write(&path, bytes).unwrap();
        fs::set_permissions(&path, permissions).unwrap();
        start(&folder, "a", "8 2").fails(1, "damaged or cut off");
    };
    // These are in the code, the lowest and the highest byte of the length, and the checksum.
    for at in [payload + 2, whole.len() - 20, whole.len() - 13, whole.len() - 12] {
        is_reported(&flipped(at));
    }
    // On macOS, only its end tells a built program from mcjit.
    if !cfg!(target_os = "macos") {
        is_reported(&whole[..whole.len() - 1]);
        is_reported(&whole[..payload]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_under_any_name_starts_the_program() {
    let folder = Folder::with("a.c", DIVIDE);
    folder.run("build a.c").prints("");
    fs::create_dir(folder.path("bin")).unwrap();
    std::os::unix::fs::symlink("../a", folder.path("bin/mcjit")).unwrap();
    start(&folder, "bin/mcjit", "8 2").prints("4 ");
}

#[cfg(unix)]
#[test]
fn those_who_may_read_the_program_may_run_it() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::with("a.c", DIVIDE);
    folder.write("a", "");
    fs::set_permissions(folder.path("a"), fs::Permissions::from_mode(0o640)).unwrap();
    folder.run("build a.c").prints("");
    assert_eq!(fs::metadata(folder.path("a")).unwrap().permissions().mode() & 0o777, 0o750);
}
