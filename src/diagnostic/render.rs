//! Turns a diagnostic into text. One about the text of a file marks its place there. Any other is a
//! headline with indented lines below it.

use super::{Diagnostic, Kind, Severity, Span};
use crate::text::{Source, short};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// Of a longer line, only the place is shown.
const LONGEST_LINE: usize = 2000;

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
            Self::Finding => "check",
        }
    }
}

impl Diagnostic {
    /// Returns all of it, without a final newline. Its spans refer to `sources`.
    pub fn text(&self, sources: &[Source]) -> String {
        self.render(sources, &Renderer::plain())
    }

    pub(super) fn render(&self, sources: &[Source], renderer: &Renderer) -> String {
        if self.marks_text() {
            return self.snippet(sources, renderer);
        }
        let lines = [vec![format!("{}: {}", self.severity.name(), self.title)], self.places(sources), self.details()];
        lines.concat().join("\n  ")
    }

    pub(super) fn marks_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Misreading)
    }

    /// Returns a line for each place.
    pub fn places(&self, sources: &[Source]) -> Vec<String> {
        let quote = |span: Span| sources[span.file as usize].quote(span.start as usize);
        let mut lines = Vec::new();
        if let Some(site) = &self.site {
            let function = site.function.as_ref().map(|(_, name)| format!(", in {}", short(name)));
            lines.push(format!("at address {}{}", site.address, function.unwrap_or_default()));
        }
        lines.extend(self.span.map(quote));
        lines.extend(self.related.iter().map(|(span, label)| format!("{label} {}", quote(*span))));
        lines
    }

    /// Returns a line for each path through the code, and one for the help.
    pub fn details(&self) -> Vec<String> {
        let paths = self.site.iter().flat_map(|site| &site.paths);
        let paths = paths.map(|path| format!("depth {} by the path {path}", path.depth));
        paths.chain(self.help.iter().map(|help| format!("help: {help}"))).collect()
    }

    fn snippet(&self, sources: &[Source], renderer: &Renderer) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.title));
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
