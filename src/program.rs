//! A program: numeric code, and what is known about where it came from.

use crate::Error;
use crate::code::{Code, Dialect, debug::DebugInfo, foreign, read};
use crate::compiler::{self, Language, Settings};
use crate::diagnostic::{Diagnostic, Messages, Report, Span};
use crate::inspect::{Problem, verify};
use crate::text::{self, Source};
use std::{fmt, path::PathBuf, sync::Arc};

/// How to compile. Start from `default()` and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileOptions {
    /// By default, a program is micro-C unless it has a preprocessor line, a definition or several
    /// files, or calls `printf`, `puts` or `scanf` without declaring it.
    pub language: Option<Language>,
    /// The numbering of the code.
    pub dialect: Dialect,
    /// Whether to improve the code, as `-O` does.
    pub optimise: bool,
    /// The size of the heap of a C program that calls `malloc`.
    pub heap_words: u32,
    /// Where `#include` looks for headers before it tries the standard ones, as with `-I`.
    pub include_folders: Vec<PathBuf>,
    /// The macros that each file starts with, as with `-D`: each is `NAME` or `NAME=VALUE`.
    pub definitions: Vec<String>,
    /// Whether every C program may use the `HOST` instruction, and so has `stderr` and `argv`.
    /// Otherwise only one that reads input, opens a file or asks for the time does, and any other
    /// compiles to code that a stock machine runs.
    pub always_hosted: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            language: None,
            dialect: Dialect::Classic,
            optimise: false,
            heap_words: compiler::DEFAULT_HEAP_WORDS,
            include_folders: Vec::new(),
            definitions: Vec::new(),
            always_hosted: false,
        }
    }
}

impl CompileOptions {
    pub(crate) fn settings(&self) -> Settings {
        Settings {
            language: self.language,
            dialect: self.dialect,
            optimise: self.optimise,
            heap_words: Some(self.heap_words),
            include_folders: self.include_folders.clone(),
            definitions: self.definitions.clone(),
            always_hosted: self.always_hosted,
        }
    }
}

/// Stack code that is ready to run. It displays as its numbers, as the book's compiler writes them.
#[derive(Debug)]
pub struct Program {
    pub(crate) code: Arc<Code>,
    pub(crate) debug: DebugInfo,
    /// Code that was not compiled here has none.
    pub(crate) language: Option<Language>,
    pub(crate) warnings: Messages,
}

/// Decodes a file and tidies what was pasted into it, unless it is too large or not text at all.
pub(crate) fn source(name: &str, bytes: &[u8]) -> Result<Source, Error> {
    if bytes.len() > text::MAX_FILE_BYTES {
        return Err(Error::system(format!("{name} is larger than the limit of {} MiB", text::MAX_FILE_BYTES >> 20)));
    }
    let text = text::decode(bytes);
    match read::binary_kind(bytes, &text) {
        Some(kind) => Err(Error::system(format!(
            "{name} seems to be {kind}, not source or stack code; reading stopped at its start"
        ))),
        None => Ok(Source::new(name, read::tidy(text))),
    }
}

/// Returns what to say first if `source` fails, provided that it seems to be meant for another machine.
fn other_language(source: &Source) -> Option<Messages> {
    let message = format!("{} seems to be {}, which mcjit does not run", source.name, foreign::language_of(source)?);
    let mut report = Report::default();
    report.add(Diagnostic::error(None, message).hint("it needs its own compiler, and a machine with a heap"));
    Some(report.render(&[]))
}

/// Returns the warning for a file that compiles as micro-C, but is named as list-C.
fn list_c_warning(source: &Source) -> Option<Messages> {
    foreign::is_named_list_c(source).then(|| {
        let warning = Diagnostic::warning(Span::default(), "this list-C file has no lists, and is taken for micro-C");
        let mut report = Report::default();
        report.add(warning.hint("in list-C, variables start at 0 and integers have 63 bits, so results may differ"));
        report.render(std::slice::from_ref(source))
    })
}

fn joined(first: Option<Messages>, rest: Messages) -> Messages {
    first.into_iter().chain([rest]).flat_map(|messages| messages.each).collect()
}

impl Program {
    /// Compiles source in UTF-8, UTF-16 or Latin-1. Messages call it `name`, and `#include "…"`
    /// looks beside that path.
    pub fn compile(name: &str, source: impl AsRef<[u8]>, options: &CompileOptions) -> Result<Self, Error> {
        Self::from_source(self::source(name, source.as_ref())?, options)
    }

    /// Compiles several files, each a name and its source, and links them into one program.
    pub fn compile_files(files: &[(&str, impl AsRef<[u8]>)], options: &CompileOptions) -> Result<Self, Error> {
        if files.is_empty() {
            return Err(Error::usage("there is no file to compile".to_owned()));
        }
        let sources = files.iter().map(|(name, bytes)| source(name, bytes.as_ref()));
        Self::from_source(sources.collect::<Result<Vec<_>, _>>()?, options)
    }

    /// Reads a code file in any notation and encoding. Without a `dialect`, the content decides.
    pub fn load(name: &str, bytes: impl AsRef<[u8]>, dialect: Option<Dialect>) -> Result<Self, Error> {
        Self::from_listing(source(name, bytes.as_ref())?, dialect)
    }

    /// Takes numeric code as it is. Without a `dialect`, the content decides.
    pub fn from_words(words: Vec<i32>, dialect: Option<Dialect>) -> Self {
        Self::from_code(Code::new(words, dialect), Messages::default())
    }

    fn from_code(code: Code, warnings: Messages) -> Self {
        Self { code: Arc::new(code), debug: DebugInfo::default(), language: None, warnings }
    }

    pub(crate) fn from_source(sources: impl Into<Vec<Source>>, options: &CompileOptions) -> Result<Self, Error> {
        let sources = sources.into();
        let refusal = sources.iter().find_map(other_language);
        let compiler::Compiled { code, debug, language, warnings } =
            compiler::compile(sources, &options.settings()).map_err(|errors| Error::text(joined(refusal, errors)))?;
        let warnings = joined(debug.sources.first().and_then(list_c_warning), warnings);
        Ok(Self { debug, language: Some(language), ..Self::from_code(code, warnings) })
    }

    pub(crate) fn from_listing(source: Source, dialect: Option<Dialect>) -> Result<Self, Error> {
        let mut report = Report::default();
        let code = read::read(&source, dialect, &mut report).map_err(|error| report.add(error));
        let messages = report.render(std::slice::from_ref(&source));
        let Ok((code, mut debug)) = code else { return Err(Error::text(other_language(&source).unwrap_or(messages))) };
        debug.sources.extend(debug.is_listing.then_some(source));
        Ok(Self { debug, ..Self::from_code(code, messages) })
    }

    /// Returns what the verifier finds in code that was not compiled here.
    pub(crate) fn problems(&self) -> Vec<Problem> {
        let Self { code, debug, .. } = self;
        if debug.has_source() { Vec::new() } else { verify(code, debug, code.arguments_used()) }
    }

    /// Returns the numeric code.
    pub fn words(&self) -> &[i32] {
        self.code.words()
    }

    /// Returns the numbering of the code.
    pub fn dialect(&self) -> Dialect {
        self.code.dialect()
    }

    /// Tells whether the program was compiled from a `main` with `argc` and `argv`. It then takes
    /// no integers as arguments.
    pub fn takes_strings(&self) -> bool {
        self.debug.takes_strings
    }

    /// Returns the warnings from compiling or reading, ready to show. It is empty if there are none.
    pub fn warnings(&self) -> &str {
        &self.warnings.plain
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.code.fmt(f)
    }
}
