//! Reading files however they were saved, and writing files without losing any.

use crate::{Folder, encode};

const SOURCE: &str = "// tæller\nvoid main() {\n  print 3; // ned\n  println;\n}\n";
const COUNTDOWN: &str = "# tæller\n0 3 22 # ned\n0 1 2 9 18 2\n25\n";

#[test]
fn every_encoding_and_line_end_gives_the_same_result() {
    for (text, stdout) in [(SOURCE, "3 \n"), (COUNTDOWN, "3 2 1 ")] {
        for encoding in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"] {
            for end in ["\n", "\r\n", "\r"] {
                Folder::with("saved", encode(&text.replace('\n', end), encoding)).run("run saved").prints(stdout);
            }
        }
    }
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with("unused", "");
    folder.pipe("run -", SOURCE).prints("3 \n");
    folder.pipe("asm -", "CSTI 1; PRINTI; STOP").prints("0 1 22 25");
}

#[test]
fn code_survives_each_dialect_and_its_listing() {
    let folder = Folder::with("a.c", "int g[2]; void main(int n) { while (n) { print n; println; n = n - 1; } }");
    folder.run("compile a.c").prints("");
    for dialect in ["classic", "2026", "2002"] {
        let code = folder.run(&format!("compile a.c --dialect {dialect} -o -")).stdout;
        folder.run(&format!("asm a.out --dialect {dialect} -o -")).prints(&code);
        folder.pipe("run - 2", &code).prints("2 \n1 \n");
        folder.pipe("asm - --dialect classic", &code).prints(&folder.read("a.out"));
        folder.pipe("asm -", &folder.pipe("disasm -", &code).stdout).prints(&code);
    }
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::with("a.c", SOURCE);
    folder.write("b.out", COUNTDOWN);
    folder.run("compile a.c -o ./a.c").fails(2, "overwrite");
    folder.run("view a.c -o a.c").fails(2, "overwrite");
    folder.run("asm b.out").fails(2, "overwrite");
    assert_eq!([folder.read("a.c"), folder.read("b.out")], [SOURCE, COUNTDOWN]);
}

#[test]
fn a_failure_leaves_the_output_as_it_was() {
    let folder = Folder::with("a.c", "void main() { printc 65; }");
    folder.write("a.out", "earlier");
    folder.run("compile a.c --dialect 2026").fails(1, "PRINTC");
    assert_eq!(folder.read("a.out"), "earlier");
    folder.run("compile a.c").prints("");
    folder.run("run a.out").prints("A");
}

#[test]
fn other_files_are_named_for_what_they_seem() {
    for (contents, kind) in [
        (&b"\x7fELF\x02\x01\x01\0\0"[..], "native executable"),
        (b"[ ]{0: LDARGS}\n[ 0 ]{1: CALL 1 5}\n", "trace"),
        (b"$ java Machine ex.out 4\n0 1 2 3\n", "transcript"),
        (b"0 2147483648 25", "32 bits"),
        (b"0 1 16 9 oops", "expected a number"),
    ] {
        Folder::with("file", contents).run("run file").fails(1, kind);
    }
    Folder::with("file", "").run("run missing").fails(1, "cannot read missing");
}

#[test]
fn every_stage_can_be_shown() {
    let folder = Folder::with(
        "a.c",
        "int f(int p, int q) {\n  return p * q + p * q;\n}\nvoid main(int a, int b) { print f(a, b); }",
    );
    for (stage, part) in [
        ("tokens", "a.c:2:3             keyword   return"),
        ("ast", "Binary *"),
        ("listing", "return p * q"),
        ("clif", "imul"),
        ("native", "MUL  a.c:2"),
    ] {
        let done = folder.run(&format!("compile a.c --emit {stage}"));
        assert!(done.status == 0 && done.stdout.contains(part), "{stage}: {done:?}");
    }
    assert_eq!(folder.run("compile a.c --emit dag").stdout.matches("label=\"*\"").count(), 1);
    folder.run("compile a.c").prints("");
    assert!(folder.run("compile a.out --emit clif").stdout.contains("imul"));
}
