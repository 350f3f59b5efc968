//! Programs with input, files and strings as arguments, in every command that runs one.

use crate::{ENGINES, Folder};
use std::io::{Read, Write};
use std::sync::mpsc;
use std::{fs, thread, time::Duration};

/// Copies its input to both streams and a file. At a `!`, it reads outside an array, which optimised
/// code cannot do.
const TEE: &str = r#"#include <stdio.h>
int stray(int i) { int a[2] = {1, 2}; volatile int ignored = a[i]; return 0; }
int main(void) {
  FILE *log = fopen("log.txt", "a");
  for (int c; (c = getchar()) != EOF; ) {
    putchar(c); putc(c, log);
    if (c == '\n') { fflush(log); fputc('~', stderr); }
    if (c == '!') stray(c - 28);
  }
}"#;

const ECHO: &str = r#"#include <stdio.h>
int main(int argc, char **argv) { for (int i = 0; i < argc; i++) printf("[%s]", argv[i]); }"#;

/// Tries to read, and then to create, each file that it is given.
const PROBE: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) {
    putchar(fopen(argv[i], "r") ? 'r' : '-');
    printf("%c ", fopen(argv[i], "w") ? 'w' : '-');
  }
}"#;

#[test]
fn a_restart_in_the_middle_of_the_input_is_invisible() {
    let lines = |range: std::ops::Range<u32>| range.map(|n| format!("line {n}\n")).collect::<String>();
    let input = format!("{}!{}", lines(0..9_000), lines(9_000..12_000));
    for flags in ENGINES.into_iter().chain(["--max-steps 1000000000", "--timeout 600"]) {
        let folder = Folder::with("a.c", TEE);
        let done = folder.pipe(&format!("run a.c --dir . --stats {flags}"), &input);
        assert!(done.status == 0 && done.stdout == input, "{flags}: {}", done.stderr.replace('~', ""));
        assert!(folder.read("log.txt") == input, "{flags}");
        assert_eq!(done.stderr.matches('~').count(), 12_000, "{flags}");
        if flags == "--jit" {
            assert!(done.stderr.contains("tier: baseline") && done.stderr.contains("restart: "));
        }
    }
}

#[test]
fn finding_the_calls_of_a_fault_repeats_nothing() {
    let source = r#"#include <stdio.h>
int share(int n) { return 60 / n; }
int main(void) {
  FILE *log = fopen("log.txt", "a");
  for (int n; scanf("%d", &n) == 1; ) { fprintf(log, "%d;", n); fflush(log); fputs("~", stderr); printf("<%d>", share(n)); }
}"#;
    let runs = ENGINES.map(|engine| format!("run {engine}"));
    for command in runs.iter().map(String::as_str).chain(["run --check", "profile", "trace --from 9999999"]) {
        let folder = Folder::with("a.c", source);
        let done = folder.pipe(&format!("{command} a.c --dir ."), "4 5 0 6");
        done.fails(3, "in share(n=0), called at a.c:5");
        assert!(done.stdout.starts_with("<15><12>") && done.stdout.matches("<15>").count() == 1, "{done:?}");
        assert_eq!(folder.read("log.txt"), "4;5;0;", "{command}");
        assert!(done.stderr.contains("~~~error") && !done.stderr.contains("~~~~"), "{done:?}");
    }
}

#[test]
fn a_prompt_is_shown_before_the_program_waits() {
    let source = r#"#include <stdio.h>
int main(void) { int n; printf("n? "); scanf("%d", &n); printf("%d", 2 * n); }"#;
    let folder = Folder::with("a.c", source);
    for engine in ENGINES {
        let mut child = folder.command(&format!("run a.c {engine}")).spawn().unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (sender, printed) = mpsc::channel();
        thread::spawn(move || std::io::BufReader::new(stdout).bytes().try_for_each(|byte| sender.send(byte.unwrap())));
        // The limit only turns a hang into a failure.
        let next = |_| printed.recv_timeout(Duration::from_secs(120)).expect("the program prints");
        assert_eq!(&[(); 3].map(next), b"n? ");
        // The input stays open, so the program must not wait for more than a line.
        stdin.write_all(b"21\n").unwrap();
        assert_eq!(&[(); 2].map(next), b"42");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn only_paths_that_stay_in_a_granted_folder_open() {
    let folder = Folder::with("a.c", PROBE);
    // On macOS, the temporary folder is reached through a link, and `--dir box` knows only its real name.
    let root = if cfg!(unix) { folder.0.path().canonicalize().unwrap() } else { folder.0.path().to_owned() };
    let (inside, outside) = (root.join("box/in"), root.join("secret"));
    let mut paths = vec![
        ("box/in", "rw"),
        ("box/sub/../in", "rw"),
        (inside.to_str().unwrap(), "rw"),
        ("box/new", "-w"),
        ("other/in", "rw"),
        ("secret", "--"),
        ("box/../secret", "--"),
        ("box/../made", "--"),
        ("boxes/in", "--"),
        (outside.to_str().unwrap(), "--"),
    ];
    for name in ["box/in", "box/sub/in", "other/in", "boxes/in", "secret"] {
        folder.write(name, "kept");
    }
    #[cfg(unix)]
    for (target, link, expected) in [
        ("in", "box/near", "rw"),
        ("../secret", "box/far", "--"),
        (outside.to_str().unwrap(), "box/absolute", "--"),
        ("../made", "box/dangling", "--"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
        paths.push((link, expected));
    }
    if cfg!(windows) {
        paths.extend([(r"box\in", "rw"), (r"BOX\sub\..\IN", "rw"), (r"box\..\secret", "--"), (r"BOXES\in", "--")]);
    }
    for (path, expected) in paths {
        let output = folder.command("run a.c --dir box --dir other --").arg(path).output().unwrap();
        let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        assert_eq!((stdout.trim(), stderr.contains("--dir")), (expected, expected == "--"), "{path}: {stderr}");
    }
    assert_eq!([folder.read("secret"), folder.read("boxes/in")], ["kept", "kept"]);
    assert!(!fs::exists(folder.path("made")).unwrap());
    folder.run("run a.c --dir absent").fails(1, "cannot open the folder absent");
    folder.run("run a.c --dir secret").fails(1, "cannot open the folder secret");
}

#[test]
fn a_final_slash_names_no_file() {
    let folder = Folder::with("a.c", PROBE);
    folder.write("in", "kept");
    folder.run("run a.c --dir . -- in/ in/. new/").prints("-- -- -- ");
    if cfg!(windows) {
        folder.run(r"run a.c --dir . -- in\ in\. new\").prints("-- -- -- ");
    }
    assert_eq!(folder.read("in"), "kept");
    assert!(!fs::exists(folder.path("new")).unwrap());
}

#[test]
fn only_stock_code_is_warned_of_what_it_lacks() {
    let source = "#include <stdio.h>\nint main(int argc, char **argv) { fputs(argv[0], stderr); }";
    let folder = Folder::with("a.c", source);
    let checked = folder.run("check --strict a.c");
    assert_eq!((checked.status, checked.stderr.as_str()), (0, ""));
    let warnings = folder.run("compile a.c").stderr;
    assert!(warnings.contains("`stderr` is dropped") && warnings.contains("`argv` does not hold"), "{warnings}");
}

#[test]
fn formats_take_numbered_arguments_and_a_null_string() {
    let source = r#"#include <stdio.h>
int main(void) {
  int a, b; char *none = NULL;
  scanf("%2$d %*d %1$2d", &a, &b);
  printf("%2$d %1$04d %2$*3$.*4$d|", a, b, 5, 2);
  printf("[%s][%.3s][%8s][%05d]", none, none, none, 7);
}"#;
    let folder = Folder::with("a.c", source);
    for engine in ENGINES {
        folder.pipe(&format!("run a.c {engine}"), "1 2 345").prints("1 0034    01|[(null)][][  (null)][00007]");
    }
    folder.pipe("run a.c --check", "1 2 345").fails(3, "null");
}

#[test]
fn a_denied_file_and_a_full_heap_get_one_note_each() {
    let source = r#"#include <stdio.h>
#include <stdlib.h>
int main(void) { for (int i = 0; i < 3; i++) printf("%d%d", !fopen("a.c", "r"), !malloc(5000)); }"#;
    let folder = Folder::with("a.c", source);
    for engine in ENGINES {
        let done = folder.run(&format!("run a.c --heap 1000 {engine}"));
        done.prints("111111");
        assert_eq!(["note:", "--dir", "--heap"].map(|part| done.stderr.matches(part).count()), [2, 1, 1], "{done:?}");
    }
    assert_eq!(folder.run("run a.c --heap 1000 -w").stderr, "");
    let done = folder.run("run a.c --dir .");
    assert_eq!((done.stdout.as_str(), done.stderr.as_str()), ("000000", ""));
}

#[test]
fn words_are_strings_for_argv_and_integers_otherwise() {
    let folder = Folder::with("a.c", ECHO);
    folder.run("run a.c one -5 -O 007 -- b.c -- -O").prints("[a.c][one][-5][007][b.c][--][-O]");
    folder.run("run -- a.c b.c").prints("[a.c][b.c]");
    assert_eq!(folder.run("run a.c 1 2").stderr, "");
    folder.write("b.c", "void main(int a, int b) { print a - b; }");
    for words in ["b.c 1 -2", "b.c 1 -- -2", "-- b.c 1 -2", "b.c +1 --jit -2"] {
        folder.run(&format!("run {words}")).prints("3 ");
    }
    folder.run("run b.c 1 two").fails(2, "`two` is not a 32-bit integer");
    // The words 1000 and 7 are also `HOST 7`.
    folder.write("c.c", "void main() { print 1 < 1000; }");
    folder.run("run c.c one").fails(2, "`one` is not a 32-bit integer");
}

#[test]
fn a_code_file_has_the_host_too() {
    let source = r#"#include <stdio.h>
int main(int argc, char **argv) { printf("%s %c", argv[1], getchar()); fputs("done", stderr); }"#;
    let folder = Folder::with("a.c", source);
    for flags in ["", "-O"] {
        folder.run(&format!("compile a.c {flags}")).prints("");
        for engine in ENGINES {
            let done = folder.pipe(&format!("run a.out b.c {engine}"), "x");
            done.prints("b.c x");
            assert_eq!(done.stderr, "done");
        }
    }
}

#[test]
fn the_dialect_without_a_host_still_runs_c() {
    let folder =
        Folder::with("a.c", "#include <stdio.h>\n#include <stdlib.h>\nint main(void) { printf(\"%d\", !malloc(1)); }");
    folder.run("run a.c --dialect 2002").prints("0");
}

#[test]
fn a_program_from_standard_input_finds_that_at_its_end() {
    let folder = Folder::with("b.c", "int seven = 7;");
    let source = "#include <stdio.h>\nextern int seven;\nint main(int argc, char **argv) { printf(\"%d %d %s\", getchar(), seven, argv[1]); }";
    folder.pipe("run - b.c x", source).prints("-1 7 x");
}

#[test]
fn a_trace_and_a_page_show_the_input() {
    let folder = Folder::with("a.txt", "INCSP 1\nCSTI 0\nCSTI 0\nCSTI 1\nHOST 2\nSTOP\n");
    let done = folder.pipe("trace a.txt", "A");
    assert!(done.status == 0 && done.stdout.contains("[ 65 1 ]{10: STOP}"), "{done:?}");

    let source = r#"#include <stdio.h>
int main(int argc, char **argv) { FILE *log = fopen("log.txt", "a"); int c = getchar(); putc(c, log); printf("%c%s", c, argv[1]); }"#;
    folder.write("a.c", source);
    // The run ends before this step, so it is made again to record its end.
    folder.pipe("view a.c --dir . --from 9999999 -- uiz", "Q").prints("");
    assert!(folder.read("a.html").contains(r#""output":"Quiz""#));
    assert_eq!(folder.read("log.txt"), "Q");
}
