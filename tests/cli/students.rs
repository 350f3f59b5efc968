//! The verifier as the commands show it, and the files and mistakes of students.

use crate::Folder;
use serde_json::{Value, json};
use std::fs::File;

const LEAK: &str = "LDARGS\nCALL 0 main\nSTOP\nmain: CSTI 2\nagain: CSTI 1\nSUB\nDUP\nDUP\nIFNZRO again\nRET 0\n";

fn folder(text: &str) -> Folder {
    Folder::with("a", text)
}

#[test]
fn check_gives_scripts_its_messages() {
    let report = |text: &str, flags: &str, status: i32| {
        let done = folder(text).run(&format!("check a --json {flags}"));
        assert_eq!((done.status, done.stderr.as_str()), (status, ""));
        let report: Value = serde_json::from_str(&done.stdout).unwrap();
        assert_eq!(report["ok"], status == 0);
        report["messages"].clone()
    };
    let leak = &report(LEAK, "", 0)[0];
    assert_eq!(
        ["kind", "address", "line", "function"].map(|field| leak[field].clone()),
        [json!("depths-disagree"), json!(7), json!(5), json!("main")]
    );
    assert_eq!(leak["paths"][1], json!({ "depth": 2, "stretches": [[7, 12], [7, 7]] }));
    let error = &report("void main() {\n  x = 1;\n}", "", 1)[0];
    assert_eq!(["severity", "file", "line"].map(|field| error[field].clone()), [json!("error"), json!("a"), json!(2)]);
    assert_eq!(report("void main() { int x; print x; }", "--strict", 1)[0]["severity"], "warning");
    assert_eq!(report("CSTI 1; STOP", "--strict", 0), json!([]));
}

#[test]
fn a_problem_is_reported_only_on_its_path() {
    let folder = folder("LDARGS; IFZERO end; CSTI 5; end: STOP");
    folder.run("run a --check 0").prints("");
    folder.run("run a --check 1").fails(3, "check: depths disagree at 5: 0 or 1");
}

#[test]
fn a_listing_keeps_its_labels_and_lines() {
    let listing = folder(LEAK).run("disasm a").stdout;
    for part in ["\nmain:\n", "\nagain:\n", "IFNZRO again        | line 9 "] {
        assert!(listing.contains(part), "{listing}");
    }
    folder(&listing).run("asm a -o -").prints(&folder(LEAK).run("asm a -o -").stdout);
    folder("CALL 0 f\nSTOP\nf: CSTI 1\nCSTI 0\nDIV\nRET 0").run("run a").fails(3, "a:5: DIV\n  in f(), called at a:1");
}

#[test]
fn other_machines_are_named() {
    for (code, part) in [
        ("24 19 0 5 25 0 1 26 27 29 22 21 0", "list-C"),
        ("24 19 0 5 25 0 1 27 28 22 21 0", "course's own"),
        ("24 19 0 5 25 0 1 26 21 0", "course's own"),
        ("0 0 0 0 12 19 0 9 25 32 9", "micro-SML"),
        ("100 0 80 0 6 101 0 1 42 86 0", "MicroVM"),
        ("0 1 0 0 13 101", "the 2026 dialect was guessed"),
    ] {
        folder(code).run("run a").fails(3, part);
    }
    folder("dynamic xs; void main() { xs = nil; }").run("run a").fails(1, "list-C");
    let done = Folder::with("a.lc", "void main() { print 1; }").run("run a.lc");
    done.prints("1 ");
    done.fails(0, "63 bits");
}

#[test]
fn pasted_text_is_read() {
    for text in [
        "Counting down\nCSTI –2\nPRINTI\nSTOP",
        "1) CSTI −2\n2) GOTO “end”\n\n3) end: PRINTI\n4) STOP",
        "- compile \"a.c\";\nval it = [CSTI ~2, PRINTI, STOP] : instr list",
        "LDARGS 0\nCALL (0, \"m\")\nSTOP\nFLabel (0, \"m\")\nGVAR -2\nPRINTI\nRET 0",
        "An example\n```c\nvoid main() { print ‘a’ – 99; }\n```\nIt prints a number.",
        "Example 3\n9: void main() { int i; i = 0 – 1; // it’s\n10:   i–; print i; }",
        "/* Run\n```\nmcjit run a\n```\n*/ void main() { print -2; }",
    ] {
        folder(text).run("run a").prints("-2 ");
    }
    let quotes = "#include <stdio.h>\nint main() { printf(“a–%s”, \"“\"); }";
    folder(quotes).run("run a").prints(&"a–“".bytes().map(char::from).collect::<String>());
}

#[test]
fn pasted_text_is_not_guessed_at() {
    folder("void main(int i) { –i; }").run("check a").fails(1, "–");
    folder("Csty 1\nSTOP").run("check a").fails(1, "`Csty` is no instruction");
    folder("1. CSTI 1\n2. GOTO 3\n3. STOP").run("check a").fails(0, "neither this instruction's address");
    folder("Counting down\nSTOP").run("check a").fails(0, "taken for a title");
}

#[test]
fn slips_in_a_listing_are_explained() {
    for (text, status, part) in [
        ("CSTI 1\nCSTI 2\nPOP\nSTOP", 0, "write `INCSP -1`"),
        ("CSTI 1 ; the first\nSTOP", 1, "a comment starts with `//`"),
        ("CSTI 1\nADD 2\nSTOP", 1, "`ADD` takes no operand"),
        ("f: TCALL 1 f", 1, "`TCALL count dropped label`"),
        ("CSTI 1\nARRLEN\nSTOP", 1, "course's own"),
    ] {
        folder(text).run("check a").fails(status, part);
    }
    for text in ["PUSHI 0; PUSHI 2; POP; STOP", "csti 1; printi; stop", "[CSTI 1, 100, ADD, STOP]"] {
        folder(text).run("check a --strict").prints("");
    }
}

#[test]
fn commands_say_what_to_do_and_what_they_did() {
    let folder = Folder::with("a.c", "void main(int n, int m) { print n / m; }");
    folder.run("run a.c").fails(2, "as in `mcjit run a.c 1 2`");
    for command in ["-trace a.c 1 2", "run -trace a.c 1 2"] {
        folder.run(command).fails(2, "mcjit trace FILE");
    }
    assert_eq!(folder.run("compile a.c").stderr, "wrote a.out\n");
    assert_eq!(folder.run("view a.c 1 2").stderr, "wrote a.html\n");
    assert_eq!(folder.run("compile a.c -o -").stderr + &folder.run("compile a.c -w").stderr, "");
}

#[test]
fn a_message_starts_on_its_own_line() {
    let folder = folder("CSTI 0; PRINTI; DUP; DIV; STOP");
    let log = File::create(folder.path("log")).unwrap();
    folder.command("run a").stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
    assert!(folder.read("log").starts_with("0 \nerror: "), "{}", folder.read("log"));
    assert!(folder.run("run a").stderr.starts_with("error: "));
}
