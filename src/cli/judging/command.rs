//! The commands of `--compiler` and `--machine`: how they are split, found and filled in, all without a shell.

use super::process::{self, Finished};
use crate::Error;
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

/// A command as the user wrote it.
#[derive(Clone)]
pub struct Template {
    text: String,
    /// There is at least one.
    words: Vec<String>,
}

/// A command whose program has been found.
pub struct Command<'a> {
    name: &'a str,
    program: PathBuf,
    args: &'a [String],
    folder: Option<PathBuf>,
    timeout: Duration,
}

/// A name such as `{code}`, and the words that it stands for.
pub struct Placeholder {
    pub name: &'static str,
    pub words: Vec<OsString>,
    /// The words come last if the command does not have the name.
    pub is_required: bool,
}

impl Placeholder {
    pub fn path(name: &'static str, path: &Path, is_required: bool) -> Self {
        // A name that starts with a dash would be taken for a flag.
        let path = if path.to_string_lossy().starts_with('-') { Path::new(".").join(path) } else { path.to_owned() };
        Self { name, words: vec![path.into()], is_required }
    }
}

impl Template {
    /// Splits at blanks, except between quotes. A backslash is no escape, since Windows' paths are full of them.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (mut words, mut word, mut rest) = (Vec::new(), None::<String>, text);
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            match rest.split_once(first).filter(|_| matches!(first, '"' | '\'')) {
                Some((quoted, after)) => {
                    word.get_or_insert_default().push_str(quoted);
                    rest = after;
                }
                None if first == '"' => return Err("a quote is never closed"),
                None if first.is_whitespace() => words.extend(word.take()),
                None => word.get_or_insert_default().push(first),
            }
        }
        words.extend(word);
        if words.is_empty() { Err("the command needs a program") } else { Ok(Self { text: text.to_owned(), words }) }
    }

    /// Finds the program, for a start in `folder` or else in the current one.
    pub fn locate(&self, folder: Option<&Path>, timeout: Option<Duration>) -> Result<Command<'_>, Error> {
        let find = |name| find_program(name, folder.unwrap_or(Path::new(".")));
        // The name of a program needs no quotes if it is the whole command.
        let (name, args, program) = match find(&self.text) {
            Ok(program) => (&self.text, &[][..], Ok(program)),
            Err(_) => (&self.words[0], &self.words[1..], find(&self.words[0])),
        };
        let program = program.map_err(|error| cannot_run(name, &error))?;
        let (folder, timeout) = (folder.map(Path::to_owned), timeout.unwrap_or(COMMAND_TIMEOUT));
        Ok(Command { name, program, args, folder, timeout })
    }
}

impl Command<'_> {
    /// Runs the command to its end or to a limit. `product` is a file that it may write, which is limited too.
    pub fn run(&self, placeholders: &[Placeholder], product: Option<&Path>) -> Result<Finished, Error> {
        let mut command = std::process::Command::new(&self.program);
        for word in self.args {
            match placeholders.iter().find(|placeholder| placeholder.name == word) {
                Some(placeholder) => command.args(&placeholder.words),
                None => command.arg(fill(word, placeholders)),
            };
        }
        for Placeholder { name, words, is_required } in placeholders {
            if *is_required && !self.args.iter().any(|word| word.contains(name)) {
                command.args(words);
            }
        }
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        process::run(command, self.timeout, product).map_err(|error| cannot_run(self.name, &error))
    }
}

fn cannot_run(name: &str, error: &io::Error) -> Error {
    Error::system(format!("cannot run {name}: {error}"))
}

/// Replaces the placeholders within a word.
fn fill(word: &str, placeholders: &[Placeholder]) -> OsString {
    let Some((first, others)) = placeholders.split_first() else { return word.into() };
    let parts: Vec<_> = word.split(first.name).map(|part| fill(part, others)).collect();
    parts.join(&first.words.join(OsStr::new(" ")))
}

/// Finds a program as a shell in `folder` would, which on Windows includes adding an ending such as `.exe`.
/// The folder itself comes after `PATH`, so that a submitted file cannot stand in for a command.
fn find_program(name: &str, folder: &Path) -> io::Result<PathBuf> {
    let folder = path::absolute(folder)?;
    let (local, find) = (folder.join(name), |name: &Path| which::which_in(name, env::var_os("PATH"), &folder));
    let Ok(program) = find(Path::new(name)).or_else(|_| find(&local)) else {
        return Err(io::Error::other(if local.is_file() {
            "it is not executable"
        } else {
            "there is no such program"
        }));
    };
    // Other systems refuse a file that is no program, but macOS hands it to `/bin/sh`.
    if cfg!(target_os = "macos") {
        let mut start = Vec::new();
        // A program may be executable without being readable, which a script cannot.
        if fs::File::open(&program).and_then(|file| file.take(4).read_to_end(&mut start)).is_ok()
            && !starts_a_program_of_macos(&start)
        {
            return Err(io::Error::other("it is neither a program nor a script that starts with `#!`"));
        }
    }
    path::absolute(program)
}

/// Recognises `#!`, a Mach-O file of 64 bits, and one for several processors.
fn starts_a_program_of_macos(start: &[u8]) -> bool {
    matches!(start, [b'#', b'!', ..] | [0xcf, 0xfa, 0xed, 0xfe] | [0xca, 0xfe, 0xba, 0xbe | 0xbf])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_keep_blanks_together() {
        let words = |text| Template::parse(text).map(|template| template.words.join("|"));
        assert_eq!(words(r#" "C:\My Tools\m.exe"  -o='a b'c "" "#).unwrap(), r"C:\My Tools\m.exe|-o=a bc|");
        assert_eq!(words(r#"o'brien/cc "x y""#).unwrap(), "o'brien/cc|x y");
        assert!(words(r#"cc "x"#).is_err() && words(" ").is_err());
    }

    #[test]
    fn macos_is_given_only_what_it_runs_without_a_shell() {
        assert!(starts_a_program_of_macos(b"#!/b") && starts_a_program_of_macos(&0xfeed_facf_u32.to_le_bytes()));
        assert!(!starts_a_program_of_macos(b"MZ\ne") && !starts_a_program_of_macos(b""));
    }
}
