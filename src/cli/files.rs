//! Opens the file that a command names, and writes results without losing anything.

use super::args::Input;
use super::{show, stdout};
use crate::code::read::looks_like_source;
use crate::text::{Source, read_limited};
use crate::{Error, Program, program};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read(path: &Path) -> Result<Source, Error> {
    let (name, bytes) = match is_standard(path) {
        true => ("<stdin>".into(), read_limited(io::stdin())),
        false => (path.to_string_lossy(), fs::File::open(path).and_then(read_limited)),
    };
    program::source(&name, &bytes.map_err(|error| Error::system(format!("cannot read {name}: {error}")))?)
}

pub fn is_source(input: &Input, source: &Source) -> bool {
    input.lang.is_some()
        || input.file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("c"))
        || looks_like_source(&source.text)
}

/// Compiles or reads the file, and shows its warnings.
pub fn open(input: &Input) -> Result<Program, Error> {
    interpret(input, read(&input.file)?)
}

pub fn interpret(input: &Input, source: Source) -> Result<Program, Error> {
    let program = if is_source(input, &source) {
        Program::from_source(source, &input.options())
    } else {
        Program::from_listing(source, input.dialect)
    }?;
    if !input.quiet {
        show(&program.warnings);
    }
    Ok(program)
}

/// Returns where a command writes: as told, or else beside its input, with another `ending`.
pub fn destination(input: &Path, told: Option<&Path>, ending: &str) -> PathBuf {
    told.map_or_else(
        || if is_standard(input) { input.to_owned() } else { input.with_extension(ending) },
        Path::to_owned,
    )
}

/// Writes `text` to `path`, which must be neither the `input` nor one of the `sources` that it included.
pub fn write(path: &Path, text: &str, input: &Path, sources: &[Source]) -> Result<(), Error> {
    if is_standard(path) {
        return stdout::print(text.as_bytes());
    }
    let included = sources.iter().skip(1).map(|source| Path::new(&source.name));
    let is_input = |other: &Path| match is_standard(other) {
        true => same_file::Handle::stdin()
            .is_ok_and(|stdin| same_file::Handle::from_path(path).is_ok_and(|file| file == stdin)),
        false => other.is_file() && same_file::is_same_file(path, other).unwrap_or(false),
    };
    if path.is_file() && [input].into_iter().chain(included).any(is_input) {
        return Err(Error::usage(format!(
            "writing {} would overwrite the input; name another file with -o",
            path.display()
        )));
    }
    replace(path, text.as_bytes()).map_err(|error| Error::system(format!("cannot write {}: {error}", path.display())))
}

/// Writes a file so that a failure leaves what was there.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Ok(existing) = fs::metadata(path) else {
        let is_link = path.is_symlink();
        return fs::write(path, bytes).inspect_err(|_| _ = (!is_link).then(|| fs::remove_file(path)));
    };
    // A device or a pipe is written to, not replaced.
    if !existing.is_file() {
        return fs::write(path, bytes);
    }
    fs::OpenOptions::new().write(true).open(path)?;
    let target = fs::canonicalize(path)?;
    let mut new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    new.write_all(bytes)?;
    new.as_file().set_permissions(existing.permissions())?;
    new.persist(&target).map(drop).map_err(|error| error.error)
}
