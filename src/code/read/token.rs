//! The one tokenizer for every notation of code files.

use crate::{diagnostic::Span, text::is_blank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An integer that fits a word.
    Number(i32),
    /// An integer that does not.
    HugeNumber,
    /// A mnemonic, label, constant or directive.
    Word,
    /// A label in double quotes.
    Quoted,
    /// A line end, `;` or `,`.
    Separator,
    /// One of `[ ] ( ) : =`.
    Mark(u8),
    Ellipsis,
    UnclosedComment,
    Other,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// Slides turn a straight quote into one of the others.
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

impl<'a> Token<'a> {
    /// Returns the name that the token stands for.
    pub fn unquoted(self) -> &'a str {
        self.text.trim_matches(QUOTES)
    }
}

/// A position in the text. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn peek(mut self) -> Token<'a> {
        self.take()
    }

    /// Takes the next token if it is of this kind.
    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        if found {
            self.take();
        }
        found
    }

    pub fn skip_separators(&mut self) {
        while self.eat(Kind::Separator) {}
    }

    pub fn take(&mut self) -> Token<'a> {
        let closed = self.skip_comments();
        let rest = &self.text[self.at..];
        let (kind, len) = if closed { classify(rest) } else { (Kind::UnclosedComment, 2) };
        let token = Token { kind, text: &rest[..len], span: Span::new(0, self.at..self.at + len) };
        self.at = if closed { self.at + len } else { self.text.len() };
        token
    }

    /// Skips blanks, comments and remarks. Returns false at a comment that never ends.
    fn skip_comments(&mut self) -> bool {
        loop {
            let rest = self.text[self.at..].trim_start_matches(|c| c != '\n' && is_blank(c));
            self.at = self.text.len() - rest.len();
            let len = match rest.as_bytes() {
                [b'#' | b'|', ..] | [b'/', b'/', ..] | [b'-', b'-', ..] => rest.find('\n').or(Some(rest.len())),
                [b'/', b'*', ..] => rest[2..].find("*/").map(|end| end + 4),
                [b'(', b'*', ..] => rest[2..].find("*)").map(|end| end + 4),
                _ => return true,
            };
            let Some(len) = len else { return false };
            self.at += len;
        }
    }
}

fn classify(rest: &str) -> (Kind, usize) {
    let is_word_char = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '\'' | '$');
    let word_len = |from: usize| rest[from..].find(|c| !is_word_char(c)).map_or(rest.len(), |len| from + len);
    let Some(first) = rest.chars().next() else { return (Kind::End, 0) };
    match first {
        '\n' | ';' | ',' => (Kind::Separator, 1),
        // F# writes an array as `[| … |]`.
        '[' if rest.starts_with("[|") => (Kind::Mark(b'['), 2),
        '[' | ']' | '(' | ')' | ':' | '=' => (Kind::Mark(first as u8), 1),
        '.' if rest.starts_with("...") => (Kind::Ellipsis, 3),
        '…' => (Kind::Ellipsis, first.len_utf8()),
        _ if QUOTES.contains(&first) => {
            match rest.char_indices().skip(1).find(|&(_, c)| c == '\n' || QUOTES.contains(&c)) {
                Some((at, last)) if last != '\n' => (Kind::Quoted, at + last.len_utf8()),
                _ => (Kind::Other, first.len_utf8()),
            }
        }
        // SML writes -1 as ~1, and typeset pages have dashes of their own.
        '0'..='9' | '-' | '+' | '~' | '−' | '–' | '—' | '‐' | '‑' => {
            let sign = if first.is_ascii_digit() { 0 } else { first.len_utf8() };
            let len = word_len(sign);
            let digits = &rest[sign..len];
            if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                return (Kind::Other, len);
            }
            let factor = if sign == 0 || first == '+' { 1 } else { -1 };
            let value = digits.parse::<i64>().ok().and_then(|magnitude| i32::try_from(factor * magnitude).ok());
            (value.map_or(Kind::HugeNumber, Kind::Number), len)
        }
        _ if is_word_char(first) => (Kind::Word, word_len(0)),
        _ => (Kind::Other, first.len_utf8()),
    }
}
