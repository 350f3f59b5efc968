//! Collects the diagnostics about one program.

use super::{Diagnostic, Kind, Severity};
use crate::text::Source;
use annotate_snippets::Renderer;
use std::fmt;

/// After this many errors, or this many warnings, further ones are only counted.
const MAX_MESSAGES: usize = 20;

/// The errors and warnings about one program.
#[derive(Debug, Default)]
pub struct Report {
    messages: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    is_closed: bool,
}

impl Report {
    #[allow(clippy::boxed_local, reason = "diagnostics travel in boxes, which keeps results small")]
    pub fn add(&mut self, diagnostic: Box<Diagnostic>) {
        let is_repeat =
            |earlier: &Diagnostic| earlier.span == diagnostic.span && earlier.severity == diagnostic.severity;
        if self.is_closed || self.messages.iter().any(is_repeat) {
            return;
        }
        let count = if diagnostic.severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= MAX_MESSAGES {
            self.messages.push(*diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Tells whether looking for more errors is pointless.
    pub fn is_full(&self) -> bool {
        self.is_closed || self.errors > MAX_MESSAGES
    }

    /// Returns the candidate that `name` is most likely a misspelling of. The search is long, so it is not made
    /// for an error that will not be shown.
    pub fn nearest<'a>(&self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        if self.is_full() { None } else { crate::text::nearest(name, candidates) }
    }

    /// Takes no more messages, after an error of which they would only be consequences.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    /// Returns the errors if there are any, and otherwise the warnings, in the order of the text.
    pub fn finish(mut self, sources: &[Source]) -> Diagnostics {
        let (severity, count) =
            if self.has_errors() { (Severity::Error, self.errors) } else { (Severity::Warning, self.warnings) };
        self.messages.retain(|message| message.severity == severity);
        self.messages.sort_by_key(|message| message.span.map_or((u32::MAX, 0), |span| (span.file, span.start)));
        if count > MAX_MESSAGES {
            let title = format!("only the first {MAX_MESSAGES} {}s are shown", severity.name());
            self.messages.push(*Diagnostic::new(Severity::Note, Kind::Omission, None, title));
        }
        Diagnostics::new(self.messages, sources)
    }
}

/// Diagnostics, with the sources that their spans refer to. They display as their text.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    pub each: Vec<Diagnostic>,
    pub sources: Vec<Source>,
}

impl Diagnostics {
    pub fn new(each: Vec<Diagnostic>, sources: &[Source]) -> Self {
        let has_spans = each.iter().any(|diagnostic| diagnostic.span.is_some() || diagnostic.related.is_some());
        Self { each, sources: if has_spans { sources.to_vec() } else { Vec::new() } }
    }

    /// Leaves out all but the first of the verifier's problems.
    #[cfg(tools)]
    pub fn abridged(mut self) -> Self {
        if self.each.len() > MAX_MESSAGES {
            self.each.truncate(MAX_MESSAGES);
            let title = format!("only the first {MAX_MESSAGES} warnings are shown; `mcjit disasm` marks the others");
            self.each.push(*Diagnostic::new(Severity::Note, Kind::Omission, None, title));
        }
        self
    }

    /// Returns the text with the colours of a terminal.
    #[cfg(feature = "cli")]
    pub fn styled(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let texts: Vec<String> =
            self.each.iter().map(|diagnostic| diagnostic.render(&self.sources, renderer)).collect();
        texts.join(if self.each.iter().any(Diagnostic::marks_text) { "\n\n" } else { "\n" })
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}
