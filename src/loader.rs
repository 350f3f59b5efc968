//! Makes a program of the bytes of some files, for the library, the command and the playground alike.
//!
//! It decides whether they are source or stack code. The compiler then decides the language, and the
//! reader of code the notation and the dialect.

use crate::code::{Code, Dialect, Instructions, debug::DebugInfo, foreign, read};
use crate::compiler::{self, CompileOptions};
use crate::diagnostic::{Diagnostic, Diagnostics, Report, Span};
use crate::error::Error;
use crate::program::Program;
use crate::text::{self, Source};

impl Program {
    /// Compiles source in any common encoding. Messages call it `name`, and `#include "…"`
    /// looks beside that path.
    pub fn compile(name: &str, source: impl AsRef<[u8]>, options: &CompileOptions) -> Result<Self, Error> {
        Self::compile_files(&[(name, source)], options)
    }

    /// Compiles several files, each a name and its source, and links them into one program.
    pub fn compile_files(files: &[(&str, impl AsRef<[u8]>)], options: &CompileOptions) -> Result<Self, Error> {
        if files.is_empty() {
            return Err(Error::usage("there is no file to compile".to_owned()));
        }
        let sources = files.iter().map(|(name, bytes)| decode(name, bytes.as_ref()));
        let sources = sources.collect::<Result<Vec<_>, _>>()?;
        let mut program = compile(sources.clone(), options)?;
        if program.language == Some(compiler::Language::C) && !options.always_hosted {
            let options = CompileOptions { is_for_stock_machine: true, ..options.clone() };
            program.for_stock_machine = Some(compiler::compile(sources, &options).map_err(Error::text)?.code);
        }
        Ok(program)
    }

    /// Reads a code file in any notation and encoding. Without a `dialect`, the content decides.
    pub fn load(name: &str, bytes: impl AsRef<[u8]>, dialect: Option<Dialect>) -> Result<Self, Error> {
        read_code(decode(name, bytes.as_ref())?, dialect)
    }

    /// Takes numeric code as it is. Without a `dialect`, the content decides.
    pub fn from_words(words: Vec<i32>, dialect: Option<Dialect>) -> Self {
        Self::new(read::recognise(Code::new(words, dialect)), DebugInfo::default(), None, Diagnostics::default())
    }
}

/// Decodes a file and tidies what was pasted into it, unless it is too large or not text at all.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Error> {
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

/// What the name of a file says about its contents.
#[cfg(tools)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// The user chose it, so `a.c` is source.
    #[cfg(feature = "cli")]
    Chosen,
    /// It may be left from an earlier text, since whoever pastes code over a source does not rename it.
    Inherited,
}

/// Tells whether a file is source by its contents, or by what its name or the user's choice of a language says.
#[cfg(tools)]
pub fn is_source(file: &Source, language: Option<compiler::Language>, naming: Naming) -> bool {
    language.is_some()
        || (naming != Naming::Inherited && has_source_name(&file.name))
        || read::looks_like_source(&file.text)
}

#[cfg(tools)]
pub fn has_source_name(name: impl AsRef<std::path::Path>) -> bool {
    name.as_ref().extension().is_some_and(|ending| ending.eq_ignore_ascii_case("c"))
}

/// Compiles the files if the first is source, and otherwise reads that as code, in `dialect` if one is given.
#[cfg(tools)]
pub fn load(
    mut files: Vec<Source>,
    options: &CompileOptions,
    dialect: Option<Dialect>,
    naming: Naming,
) -> Result<Program, Error> {
    if is_source(&files[0], options.language, naming) {
        return compile(files, options);
    } else if files.len() > 1 {
        return Err(Error::usage(format!("{} is stack code, which cannot be linked with other files", files[0].name)));
    } else if !has_source_name(&files[0].name) {
        return read_code(files.remove(0), dialect);
    }
    // If both readings fail, the one that gets further is likely to be what was meant. But it counts for
    // nothing to skip a comment that only code may have, and then fail at a declaration.
    read_code(files[0].clone(), dialect).or_else(|as_code| {
        let reach =
            |error: &Error| error.diagnostics.each.iter().find_map(|first| first.span).map(|span| span.start as usize);
        let rest = reach(&as_code).and_then(|start| files[0].text.get(start..)?.lines().next());
        let may_be_code = !rest.is_some_and(read::looks_like_source);
        compile(files, options)
            .map_err(|as_source| if may_be_code && reach(&as_code) > reach(&as_source) { as_code } else { as_source })
    })
}

pub fn compile(sources: Vec<Source>, options: &CompileOptions) -> Result<Program, Error> {
    let given = sources.clone();
    let compiler::Compiled { code, debug, language, warnings } =
        compiler::compile(sources, options).map_err(|mut errors| {
            errors.each.splice(..0, given.iter().find_map(other_language));
            Error::text(errors)
        })?;
    let warnings = debug.sources.first().and_then(list_c_warning).into_iter().chain(warnings.each).collect();
    let warnings = Diagnostics::new(warnings, &debug.sources);
    Ok(Program::new(code, debug, Some(language), warnings))
}

/// Reads a file of `.instruction` directives.
#[cfg(feature = "cli")]
pub fn read_instructions(source: &Source) -> Result<Instructions, Error> {
    read::instructions(&source.text)
        .map_err(|error| Error::text(Diagnostics::new(vec![*error], std::slice::from_ref(source))))
}

pub fn read_code(source: Source, dialect: Option<Dialect>) -> Result<Program, Error> {
    read_code_with(source, dialect, &Instructions::default())
}

/// Reads code for a machine that also has these instructions.
pub fn read_code_with(source: Source, dialect: Option<Dialect>, instructions: &Instructions) -> Result<Program, Error> {
    let mut report = Report::default();
    let code = read::read(&source, dialect, instructions, &mut report).map_err(|error| report.add(error));
    let diagnostics = report.finish(std::slice::from_ref(&source));
    let Ok((code, mut debug)) = code else {
        return Err(Error::text(
            other_language(&source).map_or(diagnostics, |error| Diagnostics::new(vec![error], &[])),
        ));
    };
    debug.sources.extend(debug.is_listing.then_some(source));
    Ok(Program::new(code, debug, None, diagnostics))
}

/// Returns what to say first if `source` fails, provided that it seems to be meant for another machine.
fn other_language(source: &Source) -> Option<Diagnostic> {
    let language = foreign::language_of(&Source::new(&source.name, compiler::bare_text(&source.text)))?;
    let title = format!("{} seems to be {language}, which mcjit does not run", source.name);
    Some(*Diagnostic::error(None, title).hint("it needs its own compiler, and a machine with a heap"))
}

/// Returns the warning for a file that compiles as micro-C, but is named as list-C.
fn list_c_warning(source: &Source) -> Option<Diagnostic> {
    foreign::is_named_list_c(source).then(|| {
        *Diagnostic::warning(Span::default(), "this list-C file has no lists, and is taken for micro-C")
            .hint("in list-C, variables start at 0 and integers have 63 bits, so results may differ")
    })
}
