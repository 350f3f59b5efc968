//! Shows the stages of the front end as text.

mod dag;
mod syntax;

pub use dag::dags;
pub use syntax::syntax;

use super::Language;
use super::lex::{Kind, Token};
use crate::text::Source;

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
