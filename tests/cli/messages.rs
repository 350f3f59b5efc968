//! Each file in `messages/` is checked, and what comes out must be its `.stderr` file. The folder
//! decides whether an error is due. `SNAPSHOTS=overwrite` rewrites the expectations.

use crate::Folder;
use snapbox::{Data, assert_data_eq};
use std::{fs, path::Path};

#[track_caller]
fn check(folder: &str, status: i32) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/messages").join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let inputs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending != "stderr")).collect();
    assert!(!inputs.is_empty());
    for path in inputs {
        let name = path.file_name().unwrap().to_str().unwrap();
        let done = Folder::with(name, fs::read(&path).unwrap()).run(&format!("check {name}"));
        assert!(done.status == status && !done.stderr.is_empty(), "{name}: {done:?}");
        assert_data_eq!(done.stderr, Data::read_from(&path.with_extension("stderr"), None).raw());
    }
}

#[test]
fn errors() {
    check("errors", 1);
}

#[test]
fn warnings() {
    check("warnings", 0);
}

#[test]
fn warnings_can_be_silenced() {
    let done = Folder::with("a.c", "void main() { int x; print x * 0; }").run("run a.c -w");
    done.prints("0 ");
    assert_eq!(done.stderr, "");
}

#[test]
fn errors_are_capped() {
    let body: String = (0..100).map(|n| format!("print unknown{n};\n")).collect();
    let done = Folder::with("a.c", format!("void main() {{\n{body}}}")).run("check a.c");
    done.fails(1, "only the first 20 errors");
    assert_eq!(done.stderr.matches("error: ").count(), 20);
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let folder = Folder::with("a.c", "void main() { x; }");
    let is_coloured = |settings: &[&str]| {
        let output = folder.command("check a.c").envs(settings.iter().map(|name| (name, "1"))).output().unwrap();
        output.stderr.contains(&0x1b)
    };
    assert_eq!([&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured), [false, true, false]);
}
