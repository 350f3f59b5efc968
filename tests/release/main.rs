//! Holds what the releases promised: their stored files, commands, flags, exit statuses, JSON fields and library.
//! `second.rs` has what release 6a0e317 added to release fb521d7, and the tests in `web` open its `link.txt`.
//!
//! Every expectation here was recorded from a release, and they wrote everything in `files` but the
//! sources. A failure means that a change breaks a user, so mend the change and not the record.
//! The wording of messages and the code that is compiled for C or with `-O` are free to change.

#[path = "../support/binary.rs"]
mod binary;
mod commands;
mod library;
mod second;
mod stored;

use std::fs::{self, File};
use std::path::Path;
use std::process::{Output, Stdio};
use tempfile::TempDir;

/// What `micro.c` prints for the argument 12.
const MICRO_OUTPUT: &str = "30 6 \n5 ";

/// A copy of `files` in which commands may write.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/files")).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self(folder)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Runs `mcjit` with the words of `line`, which may end in `< FILE`, and expects `status`.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> Output {
        let (words, input) = match line.split_once(" < ") {
            Some((words, name)) => (words, File::open(self.0.path().join(name)).unwrap().into()),
            None => (line, Stdio::null()),
        };
        let mut command = binary::mcjit();
        let output = command.args(words.split_whitespace()).current_dir(&self.0).stdin(input).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "mcjit {line}\n{}", String::from_utf8_lossy(&output.stderr));
        output
    }

    #[track_caller]
    fn prints(&self, line: &str, status: i32, expected: &str) {
        assert_eq!(String::from_utf8_lossy(&self.run(line, status).stdout), expected, "mcjit {line}");
    }
}
