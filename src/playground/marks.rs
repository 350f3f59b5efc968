//! The places that an editor underlines.

use super::request::File;
use crate::code::{Pc, debug::DebugInfo, read::spans_of_words};
use crate::diagnostic::{Diagnostics, Severity, Span};
use crate::inspect::{CallChain, explain_abort};
use crate::text::Source;
use crate::{Ending, Program};
use serde_json::{Value, json};
use std::cell::OnceCell;
use std::ops::Range;

/// Collects the marks in one editor. What lies in a header or in the library gets none.
pub struct Marks<'a> {
    file: &'a File,
    /// The text as numeric code, once a mark needs that.
    words: OnceCell<Option<(Source, Vec<Span>)>>,
    found: Vec<Value>,
}

impl<'a> Marks<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, words: OnceCell::new(), found: Vec::new() }
    }

    /// Returns those that were added since the last call.
    pub fn take(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.found)
    }

    pub fn add(&mut self, diagnostics: &Diagnostics) {
        for diagnostic in &diagnostics.each {
            let place = match diagnostic.span {
                Some(span) => self.place(&diagnostics.sources[span.file as usize], span),
                None => diagnostic.address().and_then(|pc| self.place_of_word(pc)),
            };
            self.mark(place, diagnostic.severity, &diagnostic.title, diagnostic.help.as_deref());
        }
    }

    /// Marks a fault or an abort. One inside the library is marked at the user's call.
    pub fn add_ending(&mut self, ending: Ending, chain: Option<&CallChain>, debug: &DebugInfo) {
        let (pc, message) = match (ending, chain) {
            (Ending::Fault(fault), _) => (fault.pc, fault.to_string()),
            (_, Some(chain)) if explain_abort(debug, chain).is_some() => (chain.latest, "the program aborted".into()),
            _ => return,
        };
        let sites = chain.into_iter().flat_map(CallChain::calls).flat_map(|call| [call.tail_site, Some(call.site)]);
        let place = std::iter::once(pc).chain(sites.flatten()).find_map(|pc| match debug.origin(pc).span {
            Some(span) => self.place(&debug.sources[span.file as usize], span),
            None => self.place_of_word(pc).filter(|_| debug.sources.is_empty()),
        });
        self.mark(place, Severity::Error, &message, None);
    }

    /// Marks the instructions that a verdict blames. Where some are missing, it marks the one that follows the gap.
    pub fn add_mistake(&mut self, code: &Program, addresses: Range<Pc>, summary: &str) {
        let what = if addresses.is_empty() { "code seems to be missing before this" } else { "this code seems wrong" };
        let last = addresses.end.saturating_sub(1).max(addresses.start);
        let debug = &code.debug;
        let place_of = |word: Pc| {
            if !debug.is_listing {
                return self.place_of_word(word);
            }
            let span = debug.origins.iter().rfind(|&&(pc, _)| pc <= word)?.1.span?;
            self.place(&debug.sources[span.file as usize], span)
        };
        let place = place_of(addresses.start).zip(place_of(last)).map(|([start, _], [_, end])| [start, end]);
        self.mark(place, Severity::Error, &format!("{what}: {summary}"), None);
    }

    fn mark(&mut self, place: Option<[Value; 2]>, severity: Severity, message: &str, help: Option<&str>) {
        let Some([start, end]) = place else { return };
        self.found
            .push(json!({ "severity": severity.name(), "message": message, "help": help, "start": start, "end": end }));
    }

    /// Returns the two ends of a span, if it lies in this editor. Columns count from 0, and in the units of UTF-16.
    fn place(&self, source: &Source, span: Span) -> Option<[Value; 2]> {
        let position = |offset: u32| {
            let offset = source.text.floor_char_boundary(offset as usize);
            let line = source.line_of(offset);
            json!({ "line": line, "column": source.text[source.line_start(line)..offset].encode_utf16().count() })
        };
        (source.name == self.file.name).then(|| [span.start, span.end].map(position))
    }

    /// Returns the place of an opcode in numeric code.
    fn place_of_word(&self, pc: Pc) -> Option<[Value; 2]> {
        let (source, spans) = self
            .words
            .get_or_init(|| {
                let source = self.file.source().ok()?;
                let spans = spans_of_words(&source.text);
                Some((source, spans))
            })
            .as_ref()?;
        self.place(source, *spans.get(pc as usize).or(spans.last())?)
    }
}
