//! Opens the files that a command names, and writes results without losing anything.

use super::args::{Declared, Input, Sources};
use super::{say, show, stdout};
use crate::code::Instructions;
use crate::loader::{self, Naming, has_source_name};
use crate::text::{Source, read_limited};
use crate::{CompileOptions, Error, Program};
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
    loader::decode(&name, &bytes.map_err(|error| Error::system(format!("cannot read {name}: {error}")))?)
}

/// Reads the file of `--instructions`, if one is named.
pub fn instructions(flag: &Declared) -> Result<Instructions, Error> {
    flag.instructions.as_ref().map_or(Ok(Instructions::default()), |path| loader::read_instructions(&read(path)?))
}

pub fn is_source(input: &Input, source: &Source) -> bool {
    loader::is_source(source, input.lang, Naming::Chosen)
}

/// Returns the `first` source, followed by those in `more`.
pub fn read_more(first: Source, more: &[PathBuf]) -> Result<Vec<Source>, Error> {
    if let Some(other) = more.iter().find(|path| !has_source_name(path)) {
        return Err(Error::usage(format!(
            "unexpected argument `{}`: the name of a further source must end in `.c`",
            other.display()
        )));
    }
    [Ok(first)].into_iter().chain(more.iter().map(|path| read(path))).collect()
}

/// Compiles or reads the files, and shows their warnings.
pub fn open(Sources { input, more }: &Sources) -> Result<Program, Error> {
    build(input, read(&input.file)?, more, &input.options())
}

/// Does the same, once the `first` file has been read.
pub fn build(input: &Input, first: Source, more: &[PathBuf], options: &CompileOptions) -> Result<Program, Error> {
    let program = build_silently(input, first, more, options)?;
    if !input.quiet {
        show(&program.warnings);
    }
    Ok(program)
}

/// Does the same, but leaves the warnings to the caller.
pub fn build_silently(
    input: &Input,
    first: Source,
    more: &[PathBuf],
    options: &CompileOptions,
) -> Result<Program, Error> {
    let instructions = instructions(&input.declared)?;
    if more.is_empty() && !is_source(input, &first) {
        return loader::read_code_with(first, input.dialect, &instructions);
    }
    loader::load(read_more(first, more)?, options, input.dialect, Naming::Chosen)
}

/// Returns where a command writes: as told, or else beside its input, with another `ending`.
pub fn destination(input: &Path, told: Option<&Path>, ending: &str) -> PathBuf {
    told.map_or_else(
        || if is_standard(input) { input.to_owned() } else { input.with_extension(ending) },
        Path::to_owned,
    )
}

/// Writes `contents` to `path`, which must be none of the `inputs`, nor of the `sources` that they included.
pub fn write(
    path: &Path,
    contents: &(impl AsRef<[u8]> + ?Sized),
    inputs: &[PathBuf],
    sources: &[Source],
) -> Result<(), Error> {
    if is_standard(path) {
        return stdout::print(contents.as_ref());
    }
    let included = sources.iter().skip(1).map(|source| Path::new(&source.name));
    let is_input = |other: &Path| match is_standard(other) {
        true => same_file::Handle::stdin()
            .is_ok_and(|stdin| same_file::Handle::from_path(path).is_ok_and(|file| file == stdin)),
        false => other.is_file() && same_file::is_same_file(path, other).unwrap_or(false),
    };
    if path.is_file() && inputs.iter().map(PathBuf::as_path).chain(included).any(is_input) {
        return Err(Error::usage(format!(
            "writing {} would overwrite the input; name another file with -o",
            path.display()
        )));
    }
    replace(path, contents.as_ref()).map_err(|error| Error::system(format!("cannot write {}: {error}", path.display())))
}

/// Names the file that a command has written.
pub fn announce(path: &Path, is_quiet: bool) {
    if !is_standard(path) && !is_quiet {
        say(&format!("wrote {}\n", path.display()));
    }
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
    // A file that is read-only is kept. An executable that is running cannot be opened, but can be replaced.
    match fs::OpenOptions::new().write(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::ExecutableFileBusy => return Err(error),
        _ => {}
    }
    let target = fs::canonicalize(path)?;
    let mut new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    new.write_all(bytes)?;
    new.as_file().set_permissions(existing.permissions())?;
    new.persist(&target).map(drop).map_err(|error| error.error)
}
