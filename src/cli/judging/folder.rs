//! Finds the tests in a folder, sorts them into groups, and says which are skipped.

use crate::cli::files;
use crate::judge::has_expectation;
use crate::{Error, loader};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// The group of the files that lie in no subfolder.
const BASE: &str = "base";
/// The folders of `test --init` for the list machine, and for MicroVM.
const COLLECTOR: &str = "collector";
const COLLECTOR_2026: &str = "collector-2026";

pub struct Entry {
    pub path: PathBuf,
    /// The folder of the tests.
    pub root: PathBuf,
    /// The path within that folder.
    pub relative: PathBuf,
    pub group: String,
    /// Why the test is not to be judged.
    pub skipped: Option<&'static str>,
}

impl Entry {
    pub const LINKED_FOLDER: &'static str = "it is a symbolic link to a folder";
    pub const NEEDS_MACHINE: &'static str = "it needs `--machine`";

    /// Tells whether the test is its own code.
    pub fn is_listing(&self) -> bool {
        has_ending(&self.path, "lst")
    }
}

/// Returns `NAME.out`, unless only `NAME.OUT` exists.
pub fn code_of(source: &Path) -> PathBuf {
    let [lower, upper] = ["out", "OUT"].map(|ending| source.with_extension(ending));
    if lower.symlink_metadata().is_err() && upper.symlink_metadata().is_ok() { upper } else { lower }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// A file that is not named as C is a test only by its expectations, and a listing only if it has no source.
fn is_test(path: &Path) -> bool {
    let states_one = || path.is_file() && files::read(path).is_ok_and(|file| has_expectation(&file.text));
    if has_ending(path, "lst") {
        let has_source = ["c", "C", "lc", "sml"]
            .map(|ending| path.with_extension(ending))
            .iter()
            .any(|source| source.exists() && is_test(source));
        return !has_source && states_one();
    }
    loader::has_source_name(path) || (has_ending(path, "lc") || has_ending(path, "sml")) && states_one()
}

/// Returns the tests in a folder and its subfolders, with a folder's own files first. If groups are named in
/// `only`, the others are left out.
pub fn entries(folder: &Path, only: &[String], has_machine: bool) -> Result<Vec<Entry>, Error> {
    // A shell completes the name of a folder with a slash.
    let only: Vec<_> = only.iter().map(|group| group.trim().trim_end_matches(std::path::is_separator)).collect();
    let own_name =
        folder.canonicalize().ok().and_then(|folder| Some(folder.file_name()?.to_owned())).unwrap_or_default();
    let root = if folder.is_dir() { folder.to_owned() } else { Path::new(".").join(folder).with_file_name("") };
    let order = |entry: &walkdir::DirEntry| (entry.file_type().is_dir(), entry.file_name().to_owned());
    let mut entries = Vec::new();
    for found in WalkDir::new(folder).sort_by_key(order) {
        let found = found.map_err(|error| {
            let reason = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Error::system(format!("cannot read {}: {reason}", error.path().unwrap_or(folder).display()))
        })?;
        let (path, is_folder) = (found.path(), found.path().is_dir());
        // macOS keeps the attributes of `NAME` in `._NAME` on foreign disks and in archives.
        let is_metadata = found.file_name().as_encoded_bytes().starts_with(b"._");
        let is_listed =
            if is_folder { found.depth() > 0 && found.path_is_symlink() } else { !is_metadata && is_test(path) };
        if !is_listed {
            continue;
        }
        let relative =
            if found.depth() == 0 { Path::new(found.file_name()) } else { path.strip_prefix(folder).unwrap_or(path) };
        let subfolder = relative.iter().next().filter(|_| found.depth() > 1 || is_folder);
        let group = subfolder.map_or(BASE.into(), |name| name.to_string_lossy()).into_owned();
        let parent = relative.parent().and_then(Path::file_name).unwrap_or(&own_name);
        let is_named = found.depth() <= 1 || only.contains(&group.as_str());
        let skipped = if is_folder {
            // A link could lead in a circle, or make `--compiler` write outside the folder.
            Some(Entry::LINKED_FOLDER)
        } else if loader::has_source_name(path) {
            None
        } else if parent == COLLECTOR_2026 && !is_named {
            Some("it is for MicroVM, and runs only if `--only` names its group")
        } else {
            ((parent == COLLECTOR || parent == COLLECTOR_2026) && !has_machine).then_some(Entry::NEEDS_MACHINE)
        };
        let path = path.strip_prefix(".").unwrap_or(path).to_owned();
        entries.push(Entry { path, root: root.clone(), relative: relative.to_owned(), group, skipped });
    }
    let mut groups: Vec<_> = entries.iter().map(|entry| entry.group.as_str()).collect();
    groups.dedup();
    if let Some(unknown) = only.iter().find(|group| !groups.is_empty() && !groups.contains(group)) {
        let title = format!("{} has no tests in a group `{unknown}`", folder.display());
        return Err(Error::usage(title).help(format!("its groups are {}", groups.join(", "))));
    }
    entries.retain(|entry| only.is_empty() || only.contains(&entry.group.as_str()));
    Ok(entries)
}
