//! Splits source into tokens. It never fails: what makes no sense becomes a token that the parser
//! rejects, unless the preprocessor skips it first.

use super::Language;
use crate::{diagnostic::Span, text::is_blank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name or a keyword.
    Word,
    Number,
    Char,
    String,
    Punctuation,
    UnclosedComment,
    UnclosedQuote,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    /// The token is the first of its line.
    pub starts_line: bool,
    /// White space or a comment stands before the token.
    pub spaced: bool,
    /// How far the token's line is indented.
    pub indent: u8,
}

/// The word that stands for `#pragma pack` in what the preprocessor gives the parser.
pub const PACK: &str = "__pragma_pack";

/// The longest first.
const OPERATORS: [&str; 23] = [
    "<<=", ">>=", "...", "==", "!=", "<=", ">=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=",
    "^=", "<<", ">>", "->", "##",
];

/// Returns the tokens of file number `file`. The last is [`Kind::End`].
pub fn tokens(text: &str, file: u32, language: Language) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let (mut at, mut starts_line, mut spaced, mut indent) = (0, true, false, 0_u8);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if let Some(len) = gap(rest, first, language) {
            starts_line |= first == '\n';
            spaced = true;
            indent = match first {
                '\n' => 0,
                ' ' if starts_line => indent.saturating_add(1),
                '\t' if starts_line => indent.saturating_add(8 - indent % 8),
                _ => indent,
            };
            at += len;
            continue;
        }
        let (kind, len) = classify(rest, first);
        tokens.push(Token {
            kind,
            text: &rest[..len],
            span: Span::new(file, at..at + len),
            starts_line,
            spaced,
            indent,
        });
        (starts_line, spaced) = (false, false);
        at = if kind == Kind::UnclosedComment { text.len() } else { at + len };
    }
    let span = tokens.last().map_or(Span::new(file, 0..0), |last| last.span.after());
    tokens.push(Token { kind: Kind::End, text: "", span, starts_line: true, spaced, indent: 0 });
    tokens
}

/// Tells whether `text` has a preprocessor line, calls one of C's best-known functions without
/// declaring it, or initialises a variable with a string.
pub fn looks_like_c(text: &str) -> bool {
    let calls = |name: &str| {
        let tokens = tokens(text, 0, Language::Micro);
        tokens.windows(2).any(|pair| pair[0].text == name && pair[1].text == "(") && !declares(&tokens, name)
    };
    has_directive(text)
        || ["printf", "puts", "scanf"].into_iter().any(|name| text.contains(name) && calls(name))
        || (text.contains('"') && initialises_with_string(&tokens(text, 0, Language::Micro)))
}

fn initialises_with_string(tokens: &[Token<'_>]) -> bool {
    let is_declarator =
        |token: &Token<'_>| matches!(token.kind, Kind::Word | Kind::Number) || matches!(token.text, "*" | "[" | "]");
    tokens.split(|token| token.text == "char").skip(1).any(|rest| {
        let declarator = rest.iter().take_while(|token| is_declarator(token)).count();
        matches!(rest[declarator..], [Token { text: "=", .. }, Token { kind: Kind::String, .. }, ..])
    })
}

/// Tells whether `name` occurs outside all braces, where it can only be something declared.
pub fn declares(tokens: &[Token<'_>], name: &str) -> bool {
    let mut depth = 0;
    tokens.iter().any(|token| {
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        depth == 0 && token.text == name
    })
}

/// Tells whether `text` has a preprocessor line, however its comments are read.
fn has_directive(text: &str) -> bool {
    let finds = |language| {
        let is_evidence = |token: &Token<'_>| {
            (token.text == "#" && token.starts_line)
                || (token.kind == Kind::UnclosedComment && language == Language::Micro)
        };
        tokens(text, 0, language).iter().any(is_evidence)
    };
    text.contains('#') && finds(Language::C) && finds(Language::Micro)
}

/// Returns the length of the white space or comment that `rest` starts with.
fn gap(rest: &str, first: char, language: Language) -> Option<usize> {
    let joins_lines = !language.has_book_comments();
    match rest.as_bytes() {
        _ if is_blank(first) => Some(first.len_utf8()),
        [b'\\', ..] if joins_lines => {
            let after = rest[1..].trim_start_matches([' ', '\t']).strip_prefix('\n')?;
            Some(rest.len() - after.len())
        }
        [b'/', b'/', ..] => {
            let mut ends = rest.match_indices('\n').map(|(end, _)| end);
            Some(ends.find(|&end| !(joins_lines && rest[..end].ends_with('\\'))).unwrap_or(rest.len()))
        }
        [b'/', b'*', ..] if language.has_book_comments() => crate::text::nested_comment_len(rest),
        [b'/', b'*', ..] => rest[2..].find("*/").map(|end| end + 4),
        _ => None,
    }
}

fn classify(rest: &str, first: char) -> (Kind, usize) {
    let run = |also: u8| {
        rest.bytes().position(|b| !(b.is_ascii_alphanumeric() || b == b'_' || b == also)).unwrap_or(rest.len())
    };
    match rest.as_bytes() {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, run(b'_')),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let (digits, after) = rest.split_at(run(b'.'));
            // The sign of an exponent belongs to its number.
            let letters = if digits.contains(['x', 'X']) { ['p', 'P'] } else { ['e', 'E'] };
            let is_cut = digits.ends_with(letters) && after.starts_with(['+', '-']);
            let exponent = || 1 + after[1..].bytes().take_while(u8::is_ascii_alphanumeric).count();
            (Kind::Number, digits.len() + if is_cut { exponent() } else { 0 })
        }
        [b'/', b'*', ..] => (Kind::UnclosedComment, 2),
        [b'\'', ..] => quoted(rest, Kind::Char),
        [b'"', ..] => quoted(rest, Kind::String),
        _ if "+-*/%=<>!&|^~?:;,.()[]{}#".contains(first) => {
            let operator = OPERATORS.iter().find(|&operator| rest.starts_with(operator));
            (Kind::Punctuation, operator.map_or(1, |operator| operator.len()))
        }
        _ => (Kind::Stray, first.len_utf8()),
    }
}

fn quoted(rest: &str, kind: Kind) -> (Kind, usize) {
    let mut bytes = rest.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'\n' => return (Kind::UnclosedQuote, at),
            _ if byte == rest.as_bytes()[0] => return (kind, at + 1),
            _ => {}
        }
    }
    (Kind::UnclosedQuote, rest.len())
}
