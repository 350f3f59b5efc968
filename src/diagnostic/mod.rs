//! Messages about places in files: how they are collected and how they look.

mod message;

pub use message::{Message, Messages, Place, Severity};

use crate::text::Source;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::ops::Range;

/// After this many errors, or this many warnings, further ones are only counted.
pub const MAX_MESSAGES: usize = 20;
/// Of a longer line, only the place is shown.
const LONGEST_LINE: usize = 2000;

/// A range of bytes in one of the files that a program was made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: u32, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// Returns the span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        if last.file == self.file { Span { end: last.end.max(self.end), ..self } } else { self }
    }

    /// Returns the empty span just behind this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    span: Option<Span>,
    label: Option<String>,
    related: Option<(Span, String)>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Box<Self> {
        Box::new(Self {
            is_error: true,
            message: message.into(),
            span: span.into(),
            label: None,
            related: None,
            help: None,
        })
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { is_error: false, ..*Self::error(span, message) })
    }

    /// Adds words to the marker.
    pub fn label(mut self: Box<Self>, label: impl Into<String>) -> Box<Self> {
        self.label = Some(label.into());
        self
    }

    /// Marks a second place, such as a declaration.
    pub fn related(mut self: Box<Self>, span: Span, label: impl Into<String>) -> Box<Self> {
        self.related = Some((span, label.into()));
        self
    }

    pub fn help(mut self: Box<Self>, help: impl Into<Option<String>>) -> Box<Self> {
        self.help = help.into();
        self
    }

    pub fn hint(self: Box<Self>, help: &str) -> Box<Self> {
        self.help(help.to_owned())
    }

    pub fn span(&self) -> Option<Span> {
        self.span
    }

    pub fn help_is(&self, help: &str) -> bool {
        self.help.as_deref() == Some(help)
    }

    pub fn has_help(&self) -> bool {
        self.help.is_some()
    }

    fn to_message(&self, sources: &[Source]) -> Message {
        Message {
            severity: if self.is_error { Severity::Error } else { Severity::Warning },
            title: self.message.clone(),
            help: self.help.clone(),
            place: self.span.map(|span| Place::new(&sources[span.file as usize], span)),
            plain: self.render(sources, &Renderer::plain()),
            styled: self.render(sources, &Renderer::styled()),
        }
    }

    fn render(&self, sources: &[Source], renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut marks = Vec::from_iter(self.span.map(|span| (span, AnnotationKind::Primary, self.label.as_deref())));
        marks.extend(self.related.iter().map(|(span, label)| (*span, AnnotationKind::Context, Some(label.as_str()))));
        for marks in marks.chunk_by(|a, b| a.0.file == b.0.file) {
            let source = &sources[marks[0].0.file as usize];
            let lines = || marks.iter().map(|(span, ..)| source.line_of(span.start as usize));
            let (first, last) = (lines().min().unwrap_or(1), lines().max().unwrap_or(1));
            if lines().any(|line| source.line(line).len() > LONGEST_LINE) {
                group = group.element(Origin::path(source.place(marks[0].0.start as usize)));
                continue;
            }
            let start = source.line_start(first);
            let end_of = |line| source.line_start(line) + source.line(line).len();
            let annotations = marks.iter().zip(lines()).map(|(&(span, kind, label), line)| {
                kind.span(span.start as usize - start..end_of(line).min(span.end as usize) - start).label(label)
            });
            let snippet = Snippet::source(&source.text[start..end_of(last)]).line_start(first).path(&source.name);
            group = group.element(snippet.annotations(annotations));
        }
        let help = self.help.iter().map(|help| Level::HELP.message(help));
        renderer.render(&[group.elements(help)])
    }
}

/// The errors and warnings about one program.
#[derive(Debug, Default)]
pub struct Report {
    messages: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    is_closed: bool,
}

impl Report {
    #[expect(clippy::boxed_local, reason = "diagnostics travel in boxes, which keeps results small")]
    pub fn add(&mut self, diagnostic: Box<Diagnostic>) {
        let is_repeat =
            |earlier: &Diagnostic| earlier.span == diagnostic.span && earlier.is_error == diagnostic.is_error;
        if self.is_closed || self.messages.iter().any(is_repeat) {
            return;
        }
        let count = if diagnostic.is_error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= MAX_MESSAGES {
            self.messages.push(*diagnostic);
        }
    }

    /// Adds the messages of another report.
    pub fn merge(&mut self, other: Report) {
        let unshown = |count: usize| count.saturating_sub(MAX_MESSAGES);
        other.messages.into_iter().for_each(|message| self.add(Box::new(message)));
        self.errors += unshown(other.errors);
        self.warnings += unshown(other.warnings);
        self.is_closed |= other.is_closed;
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Tells whether looking for more errors is pointless.
    pub fn is_full(&self) -> bool {
        self.is_closed || self.errors > MAX_MESSAGES
    }

    /// Takes no more messages, after an error of which they would only be consequences.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    /// Renders the errors if there are any, and otherwise the warnings, in the order of the text.
    pub fn render(mut self, sources: &[Source]) -> Messages {
        let failed = self.has_errors();
        self.messages.retain(|message| message.is_error == failed);
        self.messages.sort_by_key(|message| message.span.map_or((u32::MAX, 0), |span| (span.file, span.start)));
        let (count, kind) = if failed { (self.errors, "errors") } else { (self.warnings, "warnings") };
        let shown = self.messages.iter().map(|message| message.to_message(sources));
        let note = || Message::bare(Severity::Note, format!("only the first {MAX_MESSAGES} {kind} are shown"));
        shown.chain((count > MAX_MESSAGES).then(note)).collect()
    }
}
