//! Diagnostics once they are rendered, and no longer need their sources.

use super::Span;
use crate::text::Source;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// A span as an editor knows it.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: String,
    pub start: Position,
    #[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "only the playground's editor reads it"))]
    pub end: Position,
}

#[derive(Clone, Copy, Debug)]
pub struct Position {
    /// It counts from 1.
    pub line: usize,
    /// It counts from 0, and in the units of UTF-16, as editors do.
    #[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "only the playground's editor reads it"))]
    pub column: usize,
}

impl Place {
    pub fn new(source: &Source, span: Span) -> Self {
        let position = |offset: u32| {
            let offset = source.text.floor_char_boundary(offset as usize);
            let line = source.line_of(offset);
            Position { line, column: source.text[source.line_start(line)..offset].encode_utf16().count() }
        };
        Self { file: source.name.clone(), start: position(span.start), end: position(span.end) }
    }
}

#[derive(Clone, Debug)]
pub struct Message {
    pub severity: Severity,
    /// What is wrong, in one line.
    pub title: String,
    #[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "only the playground's editor reads it"))]
    pub help: Option<String>,
    pub place: Option<Place>,
    /// All of it as a terminal shows it, with the marked source.
    pub plain: String,
    /// The same with colours.
    pub styled: String,
}

impl Message {
    /// Returns a message that is about no place.
    pub fn bare(severity: Severity, title: String) -> Self {
        let plain = format!("{}: {title}", severity.name());
        Self { severity, title, help: None, place: None, styled: plain.clone(), plain }
    }
}

/// The messages about one program.
#[derive(Clone, Debug, Default)]
pub struct Messages {
    pub each: Vec<Message>,
    /// Their text, with an empty line between them.
    pub plain: String,
    /// The same with terminal colours.
    pub styled: String,
}

impl FromIterator<Message> for Messages {
    fn from_iter<I: IntoIterator<Item = Message>>(messages: I) -> Self {
        let each = Vec::from_iter(messages);
        let joined = |text: fn(&Message) -> &str| each.iter().map(text).collect::<Vec<_>>().join("\n\n");
        Self { plain: joined(|message| &message.plain), styled: joined(|message| &message.styled), each }
    }
}

impl fmt::Display for Messages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.plain)
    }
}
