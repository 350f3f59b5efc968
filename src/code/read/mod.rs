//! Reads code files in every notation that people keep them in.

mod declarations;
mod directive;
mod line;
mod listing;
mod machines;
mod misread;
mod mnemonic;
mod pasted;
mod sniff;
mod token;

#[cfg(feature = "cli")]
pub use declarations::instructions;
pub use machines::recognise;
pub use pasted::tidy;
pub use sniff::binary_kind;
#[cfg(tools)]
pub use sniff::looks_like_source;

use super::{Code, Dialect, Instructions, debug::DebugInfo, detect};
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::text::{Source, excerpt};
use token::{Kind, Token, Tokens};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Reads `source` as code. Of a listing, it also returns the labels and places, which refer to
/// `source` as file 0. `given` are instructions that were declared elsewhere. Warnings go to `report`.
pub fn read(
    source: &Source,
    dialect: Option<Dialect>,
    given: &Instructions,
    report: &mut Report,
) -> Result<(Code, DebugInfo)> {
    let (code, debug) = numbers_or_listing(source, dialect, given, report)
        .or_else(|error| below_title(source, dialect, given, report).ok_or(error))?;
    code.instructions().all().iter().try_for_each(|row| declarations::check_opcode(row, code.dialect(), None))?;
    Ok((code, debug))
}

/// Reads the file without its first line, if that seems to be a title and a whole program follows.
fn below_title(
    source: &Source,
    dialect: Option<Dialect>,
    given: &Instructions,
    report: &mut Report,
) -> Option<(Code, DebugInfo)> {
    let body = Source::new(&source.name, pasted::without_title(&source.text)?);
    let mut body_report = Report::default();
    let (code, debug) = numbers_or_listing(&body, dialect, given, &mut body_report).ok()?;
    if !debug.is_listing && !detect::read(code.words(), code.dialect(), code.instructions()).is_whole_program() {
        return None;
    }
    let start = source.text.len() - source.text.trim_start().len();
    let title = Span::new(0, start..start + source.text[start..].find('\n')?);
    *report = body_report;
    report.add(
        Diagnostic::warning(title, "this line is taken for a title, and ignored").hint("a comment starts with `//`"),
    );
    Some((code, debug))
}

fn numbers_or_listing(
    source: &Source,
    dialect: Option<Dialect>,
    given: &Instructions,
    report: &mut Report,
) -> Result<(Code, DebugInfo)> {
    let (words, stray) = leading_numbers(&source.text);
    if stray.kind == Kind::End {
        if words.is_empty() {
            return Err(Diagnostic::error(None, format!("{} is empty: it holds no code", source.name)));
        }
        return Ok((recognise(Code::with_instructions(words, dialect, given.clone())), DebugInfo::default()));
    }
    // Numbers may also be the addresses or constants that start a listing.
    let mut listing_report = Report::default();
    let listing = listing::read(&source.text, dialect, given, &mut listing_report);
    let numbers = recognise(Code::with_instructions(words, dialect, given.clone()));
    let reading = detect::read(numbers.words(), numbers.dialect(), numbers.instructions());
    let stands_alone = !numbers.words().is_empty() && !reading.leaves_code && stray.kind != Kind::HugeNumber;
    match listing {
        Ok(listed) if !(stands_alone && reading.is_whole_program() && !is_listed(source, stray)) => {
            *report = listing_report;
            Ok(listed)
        }
        _ if stands_alone
            && (reading.is_whole_program() || starts_line(source, stray) && numbers.words().len() > 2) =>
        {
            let line = source.line_of(stray.span.start as usize);
            let warning = Diagnostic::warning(stray.span, format!("the text from line {line} on is ignored"));
            report.add(
                warning
                    .label("the numbers end here")
                    .hint("every reachable instruction lies within the numbers before it"),
            );
            Ok((numbers, DebugInfo::default()))
        }
        Ok(listed) => Ok(listed),
        Err(_) if numbers.words().len() > 2 && mnemonic::meaning(stray.text).is_none() => Err(sniff::explain(
            source,
            unexpected(stray, "a number").hint("the code before this place is not a whole program"),
        )),
        Err(error) => Err(sniff::explain(source, error)),
    }
}

/// Returns the numbers that the text starts with, and the token that ends them.
fn leading_numbers(text: &str) -> (Vec<i32>, Token<'_>) {
    let mut tokens = Tokens::new(text);
    listing::skip_binding(&mut tokens);
    let mut words = Vec::new();
    let mut bracket = None;
    loop {
        let token = tokens.take();
        match token.kind {
            // `0:` starts a pasted listing.
            Kind::Number(_) if text[token.span.end as usize..].starts_with(':') => return (words, token),
            Kind::Number(word) => words.push(word),
            Kind::Mark(b'[') => bracket = Some(token).filter(|_| !words.is_empty()),
            Kind::Separator | Kind::Mark(b']') => {}
            Kind::End => return (words, token),
            _ => return (words, bracket.unwrap_or(token)),
        }
        bracket = bracket.filter(|_| !matches!(token.kind, Kind::Number(_)));
    }
}

/// Returns where each word of numeric code stands in its text.
#[cfg(all(feature = "playground", target_family = "wasm"))]
pub fn spans_of_words(text: &str) -> Vec<Span> {
    let untitled = pasted::without_title(text);
    let mut tokens = Tokens::new(untitled.as_deref().unwrap_or(text));
    listing::skip_binding(&mut tokens);
    let all = std::iter::repeat_with(|| tokens.take()).take_while(|token| token.kind != Kind::End);
    all.filter(|token| matches!(token.kind, Kind::Number(_))).map(|token| token.span).collect()
}

/// Tells whether `token` is an instruction that goes on from the numbers before it, as in `25; PRINT`.
/// A pasted listing starts a line, with an instruction that needs nothing on the stack.
fn is_listed(source: &Source, token: Token<'_>) -> bool {
    mnemonic::meaning(token.text)
        .is_some_and(|meaning| meaning.first().stack_effect(0).0 > 0 || !starts_line(source, token))
}

fn starts_line(source: &Source, token: Token<'_>) -> bool {
    let start = token.span.start as usize;
    source.text[source.line_start(source.line_of(start))..start].trim().is_empty()
}

/// Makes the error for finding `token` in place of what is `expected`.
fn unexpected(token: Token<'_>, expected: &str) -> Box<Diagnostic> {
    let error = |message: String| Diagnostic::error(token.span, message);
    match token.kind {
        Kind::HugeNumber => error(format!("the number {} does not fit in 32 bits", excerpt(token.text))),
        Kind::Ellipsis => error("the list was cut short with `...`".to_owned())
            .hint("F# Interactive shortens long lists; set `fsi.PrintLength <- 100000` and print it again"),
        Kind::UnclosedComment => error("this comment is never closed".to_owned()),
        Kind::End => error(format!("expected {expected}, found the end of the file")),
        _ if token.text == "\n" => error(format!("expected {expected}, found the end of the line")),
        _ => error(format!("expected {expected}, found `{}`", excerpt(token.text))),
    }
}
