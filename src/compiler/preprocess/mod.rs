//! The C preprocessor: it turns the tokens of a file into the tokens that the parser sees.
//!
//! A token from a macro's body takes the place of the macro's use, so errors point into the user's
//! file.

mod condition;
mod expand;
mod pragma;
mod predefined;

use super::lex::{self, Kind, Token};
use super::{CompileOptions, Language, Result};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::{self, Source, excerpt};
use bumpalo::Bump;
use expand::Macro;
use mcjit_runtime::library;
use rustc_hash::{FxHashMap, FxHashSet};
use std::{
    fs,
    path::{Path, PathBuf},
    rc::Rc,
};

const MAX_INCLUDE_DEPTH: usize = 200;
/// The most tokens that includes and macros may add to one program.
const MAX_ADDED_TOKENS: usize = 4_000_000;

struct Preprocessor<'a, 's> {
    arena: &'a Bump,
    sources: &'s mut Vec<Source>,
    options: &'s CompileOptions,
    macros: FxHashMap<&'a str, Rc<Macro<'a>>>,
    /// What `#pragma push_macro` has saved of each name: its definitions, or that it had none.
    pushed: FxHashMap<String, Vec<Option<Rc<Macro<'a>>>>>,
    /// The macros whose expansions are being rescanned.
    active: FxHashSet<&'a str>,
    /// The files that said `#pragma once`.
    once: FxHashSet<PathBuf>,
    /// What `#line` has added to the line numbers of each file.
    line_shifts: FxHashMap<u32, i64>,
    /// The predefined macros that have been named, and so are in `macros` unless the program has removed them.
    woken: FxHashSet<&'a str>,
    /// The next value of `__COUNTER__`.
    counter: u32,
    budget: usize,
    nesting: usize,
    output: Vec<Token<'a>>,
}

/// An `#if` whose `#endif` lies ahead.
struct Conditional {
    span: Span,
    is_active: bool,
    /// One of its branches was chosen, or all are skipped.
    is_settled: bool,
    has_else: bool,
}

/// Preprocesses file number `file`. Included files are added to `sources`.
pub fn run<'a>(
    arena: &'a Bump,
    sources: &mut Vec<Source>,
    file: u32,
    options: &CompileOptions,
) -> Result<Vec<Token<'a>>> {
    let mut preprocessor = Preprocessor {
        arena,
        sources,
        options,
        macros: FxHashMap::default(),
        pushed: FxHashMap::default(),
        active: FxHashSet::default(),
        once: FxHashSet::default(),
        line_shifts: FxHashMap::default(),
        woken: FxHashSet::default(),
        counter: 0,
        budget: MAX_ADDED_TOKENS,
        nesting: 0,
        output: Vec::new(),
    };
    let mut prelude = String::new();
    for definition in &options.definitions {
        let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
        // The comment keeps a backslash at the end of a value from joining the next line to it.
        prelude += &format!("#define {name} {value} /**/").replace('\n', " ");
        prelude.push('\n');
    }
    let prelude = preprocessor.add(Source::new("<built in>", prelude));
    preprocessor.file(prelude, 0)?;
    let end = preprocessor.file(file, 0)?;
    preprocessor.output.push(end);
    Ok(preprocessor.output)
}

impl<'a> Preprocessor<'a, '_> {
    fn add(&mut self, source: Source) -> u32 {
        self.sources.push(source);
        self.sources.len() as u32 - 1
    }

    fn spend(&mut self, tokens: usize, span: Span) -> Result<()> {
        let too_much =
            || Diagnostic::error(span, format!("macros and includes expand to more than {MAX_ADDED_TOKENS} tokens"));
        self.budget = self.budget.checked_sub(tokens).ok_or_else(too_much)?;
        Ok(())
    }

    /// Appends a file to the output, and returns its end token.
    fn file(&mut self, file: u32, depth: usize) -> Result<Token<'a>> {
        let text = self.arena.alloc_str(&self.sources[file as usize].text);
        let mut tokens = lex::tokens(text, file, Language::C);
        let end = tokens.remove(tokens.len() - 1);
        let mut conditionals: Vec<Conditional> = Vec::new();
        let mut pending = Vec::new();
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            if let Some(comment) = line.last().filter(|token| token.kind == Kind::UnclosedComment) {
                return Err(Diagnostic::error(comment.span, "this comment is never closed"));
            }
            let is_active = conditionals.last().is_none_or(|conditional| conditional.is_active);
            match line {
                [Token { text: "#", .. }] => {}
                [Token { text: "#", .. }, name, rest @ ..] => {
                    self.flush(&mut pending)?;
                    if !self.conditional(*name, rest, &mut conditionals, is_active)? && is_active {
                        self.directive(*name, rest, depth)?;
                    }
                }
                _ if is_active => pending.extend_from_slice(line),
                _ => {}
            }
        }
        self.flush(&mut pending)?;
        match conditionals.last() {
            Some(open) => Err(Diagnostic::error(open.span, "this conditional has no `#endif`")),
            None => Ok(end),
        }
    }

    fn flush(&mut self, pending: &mut Vec<Token<'a>>) -> Result<()> {
        let expanded = self.expand(pending)?;
        self.output.extend(expanded);
        pending.clear();
        Ok(())
    }

    /// Handles `#if` and its kin. Returns false for any other directive.
    fn conditional(
        &mut self,
        name: Token<'a>,
        rest: &[Token<'a>],
        open: &mut Vec<Conditional>,
        is_active: bool,
    ) -> Result<bool> {
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                open.push(Conditional { span: name.span, is_active: false, is_settled: !is_active, has_else: false })
            }
            "elif" | "else" | "endif" => {}
            _ => return Ok(false),
        }
        let misplaced = || Diagnostic::error(name.span, format!("`#{}` has no `#if` to belong to", name.text));
        let current =
            open.last_mut().filter(|current| !current.has_else || name.text == "endif").ok_or_else(misplaced)?;
        current.has_else = name.text == "else";
        current.is_active = match name.text {
            "endif" => return Ok(open.pop().is_some()),
            _ if current.is_settled => false,
            "else" => true,
            "ifdef" | "ifndef" => self.is_defined(macro_name(name, rest)?.text) == (name.text == "ifdef"),
            _ => self.condition(name, rest)?,
        };
        current.is_settled |= current.is_active;
        Ok(true)
    }

    fn is_defined(&mut self, name: &'a str) -> bool {
        self.wake(name);
        self.macros.contains_key(name) || matches!(name, "__LINE__" | "__FILE__" | "__COUNTER__")
    }

    fn directive(&mut self, name: Token<'a>, rest: &[Token<'a>], depth: usize) -> Result<()> {
        match name.text {
            "define" => {
                let defined = macro_name(name, rest)?;
                self.macros.insert(defined.text, Rc::new(Macro::parse(defined, &rest[1..])?));
            }
            "undef" => {
                let removed = macro_name(name, rest)?.text;
                self.wake(removed);
                self.macros.remove(removed);
            }
            "include" => self.include(name, rest, depth)?,
            "error" => return Err(Diagnostic::error(name.span, format!("#error {}", spell(rest)))),
            "pragma" => {
                let for_parser = self.pragma(rest, name.span);
                self.output.extend(for_parser);
            }
            "warning" => {}
            "line" => {
                let number = self.expand(rest)?.first().and_then(|token| token.text.parse::<u32>().ok());
                let number = number.ok_or_else(|| Diagnostic::error(name.span, "`#line` needs a line number"))?;
                let next = self.sources[name.span.file as usize].line_of(name.span.start as usize) + 1;
                self.line_shifts.insert(name.span.file, i64::from(number) - next as i64);
            }
            other => return Err(Diagnostic::error(name.span, format!("unknown directive `#{}`", excerpt(other)))),
        }
        Ok(())
    }

    fn include(&mut self, directive: Token<'a>, rest: &[Token<'a>], depth: usize) -> Result<()> {
        let span = rest.iter().fold(directive.span, |span, token| span.to(token.span));
        let error = |message: String| Diagnostic::error(span, message);
        if depth == MAX_INCLUDE_DEPTH {
            return Err(error(format!("includes are nested more than {MAX_INCLUDE_DEPTH} levels deep")));
        }
        // As in gcc, what follows the name, such as a stray `;`, is ignored.
        let end = rest.iter().position(|token| token.kind == Kind::String || token.text == ">");
        let is_computed = rest.first().is_some_and(|token| token.kind == Kind::Word);
        let spelling =
            if is_computed { spell(&self.expand(rest)?) } else { spell(end.map_or(rest, |end| &rest[..=end])) };
        let between = |open, close| spelling.strip_prefix(open)?.strip_suffix(close);
        let name = between('"', '"')
            .or(between('<', '>'))
            .ok_or_else(|| error("`#include` needs \"FILE\" or <FILE>".to_owned()))?;
        let beside = Path::new(&self.sources[span.file as usize].name).with_file_name(name);
        let in_folders = self.options.include_folders.iter().map(|folder| folder.join(name));
        let mut places = spelling.starts_with('"').then_some(beside).into_iter().chain(in_folders);
        let found = places.find(|path| path.is_file() && self.may_include(path));
        // The library's own headers mean each other, whatever the user's folders hold.
        let is_library = self.sources[span.file as usize].name.starts_with('<') && span.file > 0;
        let source = if let Some(path) = found.filter(|_| !is_library) {
            let bytes = fs::File::open(&path).and_then(text::read_limited);
            let bytes = bytes.map_err(|cause| error(format!("cannot read {}: {cause}", path.display())))?;
            Source::new(path.to_string_lossy(), text::decode(&bytes))
        } else if let Some(text) = library::header(name) {
            Source::new(format!("<{name}>"), text.to_owned())
        } else if let Some(reason) = library::refusal(name).filter(|_| spelling.starts_with('<')) {
            return Err(error(format!("the header {} is not supported", excerpt(&spelling))).hint(reason));
        } else {
            // The message is the same for a file that is out of bounds, so that it does not tell what exists.
            let bounds = self.options.confine_includes_to.as_ref();
            let help = bounds
                .map(|folder| format!("only files in {} and in the folders of `-I` are included", folder.display()));
            return Err(error(format!("cannot find the header {}", excerpt(&spelling))).help(help));
        };
        // A token takes a byte or more, and opening a file is worth many.
        self.spend(100 + source.text.len() / 2, span)?;
        if !self.once.contains(&identity(&source)) {
            let file = self.add(source);
            super::with_stack(|| self.file(file, depth + 1))?;
        }
        Ok(())
    }

    /// Compares real paths, so that neither `..` nor a symbolic link leads out of the allowed folders.
    fn may_include(&self, path: &Path) -> bool {
        let Some(root) = &self.options.confine_includes_to else { return true };
        let mut folders = [root].into_iter().chain(&self.options.include_folders).flat_map(fs::canonicalize);
        fs::canonicalize(path).is_ok_and(|path| folders.any(|folder| path.starts_with(folder)))
    }
}

/// Returns a name for a file that is the same however it was reached.
fn identity(source: &Source) -> PathBuf {
    if source.name.starts_with('<') {
        return source.name.clone().into();
    }
    fs::canonicalize(&source.name).unwrap_or_else(|_| source.name.clone().into())
}

fn macro_name<'a>(directive: Token<'a>, rest: &[Token<'a>]) -> Result<Token<'a>> {
    let name = rest.first().filter(|token| token.kind == Kind::Word).copied();
    name.ok_or_else(|| Diagnostic::error(directive.span, format!("`#{}` needs a name", directive.text)))
}

/// Returns the text of `tokens`, with one space wherever there was any.
fn spell(tokens: &[Token<'_>]) -> String {
    let pieces = tokens
        .iter()
        .enumerate()
        .flat_map(|(index, token)| [if token.spaced && index > 0 { " " } else { "" }, token.text]);
    pieces.collect()
}
