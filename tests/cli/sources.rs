//! Programs of several files, in every command.

use crate::Folder;

const FILES: &str = "a.c b.c -Iinc -DBASE=40";

fn project() -> Folder {
    let folder = Folder::with("a.c", "#include <stdio.h>\n#include <b.h>\nint main(int n) { printf(\"%d\", add(n)); }");
    folder.write("b.c", "#include <b.h>\nint add(int n) { return BASE + 4 / n; }");
    folder.write("inc/b.h", "int add(int);");
    folder
}

#[test]
fn every_command_takes_them() {
    let folder = project();
    folder.run(&format!("run {FILES} 2")).prints("42");
    folder.run(&format!("run {FILES} 0")).fails(3, "b.c:2");
    folder.run(&format!("check {FILES}")).prints("");
    folder.run(&format!("compile {FILES}")).prints("");
    folder.run("run a.out 2").prints("42");
    for (command, args) in [
        ("disasm", ""),
        ("compile --emit ast", ""),
        ("compile --emit listing", ""),
        ("profile", "2"),
        ("trace --frames", "2"),
        ("view -o -", "2"),
    ] {
        let done = folder.run(&format!("{command} {FILES} {args}"));
        assert!(done.status == 0 && done.stdout.contains("add"), "{command}: {}", done.stderr);
    }
}

#[test]
fn no_source_is_overwritten() {
    let folder = project();
    for name in ["a.c", "b.c", "inc/../b.c", "inc/b.h"] {
        let before = folder.read(name);
        for (command, args) in [("compile", ""), ("compile --emit tokens", ""), ("view", "2")] {
            folder.run(&format!("{command} {FILES} {args} -o {name}")).fails(2, "overwrite");
        }
        assert_eq!(folder.read(name), before);
    }
}

#[test]
fn a_wrong_further_file_is_named() {
    let folder = project();
    folder.run("run a.c absent.c").fails(1, "cannot read absent.c");
    folder.run("compile a.c a.out").fails(2, "`a.out`");
    folder.run("check a.c b.c -I inc").fails(1, "b.c:2");
    folder.write("code", "25");
    folder.run("disasm code b.c").fails(2, "code is stack code");
}
