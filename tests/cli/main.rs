//! Tests of the `mcjit` command, as a user runs it.

mod beginners;
#[path = "../support/binary.rs"]
mod binary;
mod build;
mod c;
mod c_library;
mod cases;
mod declared;
mod expectations;
mod extended_tools;
mod files;
mod grade;
mod heap;
mod host;
mod jit_stages;
mod judge;
mod library;
mod limits;
mod man;
mod manual;
mod messages;
mod optimise;
mod pipelines;
mod predictions;
mod running;
mod source_of_view;
mod sources;
mod students;
mod tiers;
mod windows_of_view;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// The flags of `run` that choose each engine and tier.
const ENGINES: [&str; 4] = ["--interp", "--jit", "--baseline", ""];

/// An empty folder to run commands in.
struct Folder(TempDir);

#[derive(Debug)]
struct Done {
    status: i32,
    /// Each byte is one character.
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write(name, contents);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = binary::mcjit();
        command.args(words.split_whitespace()).current_dir(&self.0).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pipe(&self, words: &str, input: &str) -> Done {
        let mut child = self.command(words).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may print before it has read everything, or end without reading.
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            child.wait_with_output().unwrap()
        });
        Done {
            status: output.status.code().expect("no signal ends the process"),
            stdout: output.stdout.iter().copied().map(char::from).collect(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    fn run(&self, words: &str) -> Done {
        self.pipe(words, "")
    }
}

impl Done {
    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (0, stdout), "{}", self.stderr);
    }

    #[track_caller]
    fn fails(&self, status: i32, message: &str) {
        assert!(self.status == status && self.stderr.contains(message), "wanted {status} and {message:?}: {self:?}");
    }
}

fn encode(text: &str, encoding: &str) -> Vec<u8> {
    match encoding {
        "utf-8" => text.into(),
        "utf-8-sig" => format!("\u{feff}{text}").into(),
        "utf-16" => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf-16-be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "latin-1" => text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        _ => encoding_rs::Encoding::for_label(encoding.as_bytes()).expect("the encoding exists").encode(text).0.into(),
    }
}
