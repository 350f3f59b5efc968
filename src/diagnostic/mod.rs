//! The one form of all that mcjit objects to: errors, warnings, the verifier's problems and the findings
//! of `--check`.
//!
//! A [`Diagnostic`] is data. Code steers by its kind and places, and text is made last, in `render.rs`.

mod problem;
mod render;
mod report;

pub use problem::{Path, ProblemKind, Site};
pub use report::{Diagnostics, Report};

use std::ops::Range;

/// A range of bytes in one of the files that a program was made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
    /// `--check` has seen it happen in a run.
    Finding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Something is wrong with the text of a source or of a code file.
    Text,
    /// The same, and all the text after it would be misread, as when braces are out of step.
    Misreading,
    /// The verifier objects to the code.
    Problem(ProblemKind),
    /// A run does something that the machine lets pass, such as reading an unset word.
    Mistake,
    /// The request makes no sense.
    Usage,
    /// A file, the memory or the output is not to be had.
    System,
    /// Further diagnostics are left out.
    Omission,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub kind: Kind,
    /// What is wrong, in one line.
    pub title: String,
    pub span: Option<Span>,
    /// The words beside the marker.
    pub label: Option<String>,
    /// A second place, such as a declaration.
    pub related: Option<(Span, String)>,
    /// The place in the code, for a problem of the verifier.
    pub site: Option<Site>,
    pub help: Option<String>,
}

// Diagnostics travel in boxes, which keeps results small.
impl Diagnostic {
    pub fn new(severity: Severity, kind: Kind, span: Option<Span>, title: impl Into<String>) -> Box<Self> {
        Box::new(Self { severity, kind, title: title.into(), span, label: None, related: None, site: None, help: None })
    }

    pub fn error(span: impl Into<Option<Span>>, title: impl Into<String>) -> Box<Self> {
        Self::new(Severity::Error, Kind::Text, span.into(), title)
    }

    pub fn warning(span: Span, title: impl Into<String>) -> Box<Self> {
        Self::new(Severity::Warning, Kind::Text, Some(span), title)
    }

    pub fn label(mut self: Box<Self>, label: impl Into<String>) -> Box<Self> {
        self.label = Some(label.into());
        self
    }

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

    /// Makes this a [`Kind::Misreading`], whose cause `help` names.
    pub fn misreading(mut self: Box<Self>, help: &str) -> Box<Self> {
        self.kind = Kind::Misreading;
        self.hint(help)
    }

    /// Returns the instruction that a problem of the verifier is about.
    pub fn address(&self) -> Option<u32> {
        self.site.as_ref().map(|site| site.address)
    }
}
