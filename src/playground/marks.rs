//! The places that an editor underlines.

use super::request::File;
use crate::Ending;
use crate::code::{Pc, debug::DebugInfo, read::spans_of_words};
use crate::diagnostic::{MAX_MESSAGES, Messages, Place, Severity};
use crate::inspect::{CallChain, Problem, explain_abort};
use serde_json::{Value, json};

/// Collects the marks in one editor. What lies in a header or in the library gets none.
pub struct Marks<'a> {
    file: &'a File,
    found: Vec<Value>,
}

impl<'a> Marks<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, found: Vec::new() }
    }

    /// Returns those that were added since the last call.
    pub fn take(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.found)
    }

    pub fn add_messages(&mut self, messages: &Messages) {
        for message in &messages.each {
            self.add(message.place.as_ref(), message.severity, &message.title, message.help.as_deref());
        }
    }

    pub fn add_problems(&mut self, problems: &[Problem], debug: &DebugInfo) {
        for problem in problems.iter().take(MAX_MESSAGES) {
            let place = self.place_of(problem.address, debug);
            self.add(place.as_ref(), Severity::Warning, &problem.message, Some(&problem.help));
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
        let mut places = std::iter::once(pc).chain(sites.flatten()).filter_map(|pc| self.place_of(pc, debug));
        let place = places.find(|place| place.file == self.file.name);
        self.add(place.as_ref(), Severity::Error, &message, None);
    }

    fn add(&mut self, place: Option<&Place>, severity: Severity, message: &str, help: Option<&str>) {
        let Some(Place { start, end, .. }) = place.filter(|place| place.file == self.file.name) else { return };
        let [start, end] = [start, end].map(|position| json!({ "line": position.line, "column": position.column }));
        self.found
            .push(json!({ "severity": severity.name(), "message": message, "help": help, "start": start, "end": end }));
    }

    /// Returns the source of an instruction, its line in a listing, or its opcode in numeric code.
    fn place_of(&self, pc: Pc, debug: &DebugInfo) -> Option<Place> {
        if !debug.sources.is_empty() {
            return debug.origin(pc).span.map(|span| Place::new(&debug.sources[span.file as usize], span));
        }
        let source = self.file.source().ok()?;
        let spans = spans_of_words(&source.text);
        spans.get(usize::try_from(pc).ok()?).or(spans.last()).map(|&span| Place::new(&source, span))
    }
}
