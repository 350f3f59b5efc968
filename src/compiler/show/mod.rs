//! Shows the stages of the front end as text.

mod dag;
mod syntax;

pub use dag::dags;
pub use syntax::syntax;

use super::Language;
use super::lex::{Kind, Token};
use super::{CompileOptions, Session};
use crate::diagnostic::Diagnostics;
use crate::text::Source;
use bumpalo::Bump;

/// Returns one line for each token: its line and column, its kind and its text.
pub fn tokens(tokens: &[Token<'_>], sources: &[Source], language: Language) -> String {
    let mut lines = String::new();
    for token in tokens {
        let kind = match token.kind {
            Kind::Word if language.is_keyword(token.text) => "keyword",
            Kind::Word => "name",
            Kind::Number => "number",
            Kind::Char => "character",
            Kind::String => "string",
            Kind::Punctuation => "symbol",
            Kind::UnclosedComment | Kind::UnclosedQuote | Kind::Stray => "invalid",
            Kind::End => break,
        };
        let (source, offset) = (&sources[token.span.file as usize], token.span.start as usize);
        let line = source.line_of(offset);
        let place = format!("{}:{line}:{}", source.name, offset - source.line_start(line) + 1);
        lines += &format!("{place:<19} {kind:<9} {}\n", token.text);
    }
    lines
}

/// A stage of the compiler whose result can be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Tokens,
    Ast,
    Dag,
}

/// Compiles as far as `stage`, and returns its result as text, with the files that were read.
pub fn show(
    sources: impl Into<Vec<Source>>,
    options: &CompileOptions,
    stage: Stage,
) -> std::result::Result<(String, Vec<Source>), Diagnostics> {
    let arena = Bump::new();
    let mut session = Session::new(&arena, sources.into(), options);
    let text = match stage {
        Stage::Tokens => session
            .tokens()
            .map(|files| files.iter().map(|file| tokens(file, &session.sources, session.language)).collect()),
        Stage::Ast => session.syntax().map(|files| files.into_iter().map(syntax).collect()),
        Stage::Dag => session.lowered().map(|program| dags(&arena, &program, &session.sources)),
    };
    let Session { sources, report, .. } = session;
    match text {
        Some(text) => Ok((text, sources)),
        None => Err(report.finish(&sources)),
    }
}
