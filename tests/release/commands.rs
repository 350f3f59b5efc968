//! Each command and flag of the release is still accepted, and ends with the same exit status.

use crate::{Folder, MICRO_OUTPUT};

fn check(status: i32, lines: &[&str]) {
    let folder = Folder::new();
    for line in lines {
        folder.run(line, status);
    }
}

#[test]
fn help_and_completions() {
    check(0, &["--help", "-h", "--version", "-V", "help"]);
    let folder = Folder::new();
    for command in ["run", "compile", "check", "asm", "disasm", "trace", "profile", "view", "completions"] {
        folder.run(&format!("help {command}"), 0);
        folder.run(&format!("{command} --help"), 0);
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        folder.run(&format!("completions {shell}"), 0);
    }
}

#[test]
fn flags_that_commands_share() {
    let folder = Folder::new();
    for command in ["compile", "check", "disasm"] {
        folder.run(&format!("{command} micro.c --lang micro --dialect 2026 -O -w --heap 100"), 0);
    }
    for command in ["run", "trace", "profile", "view"] {
        folder.run(&format!("{command} --lang micro --dialect 2002 micro.c 12 -O -w --heap 100 --stack 1000"), 0);
    }
}

#[test]
fn running() {
    let folder = Folder::new();
    for flags in ["", "--jit", "--interp", "--check", "--max-steps 1000", "--time", "--stats", "--dialect classic"] {
        folder.prints(&format!("run micro.c 12 {flags}"), 0, MICRO_OUTPUT);
    }
    for line in ["run - 12 < micro.c", "run - 12 < micro.out", "run micro.c -7 12"] {
        folder.prints(line, 0, MICRO_OUTPUT);
    }
    folder.prints("run real.c 1", 41, "CD\n");
    folder.prints("run real.c 0 --lang c -O --jit", 40, "ab\n");
}

#[test]
fn stages_and_inspection() {
    let folder = Folder::new();
    let stages = ["tokens", "ast", "dag", "listing", "clif", "native"].map(|stage| format!("micro.c --emit {stage}"));
    let of_code = ["listing", "clif", "native"].map(|stage| format!("micro.out --emit {stage}"));
    for rest in stages.iter().chain(&of_code) {
        assert!(!folder.run(&format!("compile {rest}"), 0).stdout.is_empty(), "{rest}");
    }
    for line in ["disasm micro.out", "trace micro.c 12 --frames --from 5", "profile micro.out 12 --max-steps 1000"] {
        assert!(!folder.run(line, 0).stdout.is_empty(), "{line}");
    }
}

#[test]
fn output_goes_where_it_went() {
    for (line, written) in [
        ("compile micro.c -O", "micro.out"),
        ("compile micro.c -o new", "new"),
        ("compile micro.c --output new", "new"),
        ("asm micro.disasm --dialect 2026 -w", "micro.out"),
        ("asm micro.out --dialect 2002 --output new", "new"),
        ("view micro.c 12", "micro.html"),
        ("view micro.out 12 -o new", "new"),
        ("view micro.c 12 --from 5 --max-steps 10 --output new", "new"),
    ] {
        let folder = Folder::new();
        // Start without the file, so that only the command can have written it.
        std::fs::remove_file(folder.0.path().join(written)).ok();
        folder.run(line, 0);
        assert!(!folder.read(written).is_empty(), "{line}");
    }
}

#[test]
fn status_1_is_for_files() {
    check(1, &["run missing.c", "check micro.out --lang c", "compile micro.c -o missing/new"]);
}

#[test]
fn status_2_is_for_usage() {
    check(
        2,
        &[
            "",
            "run",
            "run micro.c",
            "run micro.c twelve",
            "run micro.c 12 --jit --interp",
            "run micro.c 12 --stack 0",
            "run micro-2026.out 1 2",
            "compile micro.out -o -",
            "asm micro.c",
        ],
    );
}

#[test]
fn status_3_is_for_faults_and_findings() {
    check(
        3,
        &[
            "run micro.c 0",
            "run micro.c 12 --stack 8",
            "run micro.c 12 --max-steps 10",
            "trace micro.c 12 --max-steps 10",
            "profile micro.c 12 --max-steps 10",
        ],
    );
    let folder = Folder::new();
    std::fs::write(folder.0.path().join("unset.c"), "void main() { int x; print x; }").unwrap();
    folder.run("run unset.c", 0);
    folder.run("run unset.c --check", 3);
}
