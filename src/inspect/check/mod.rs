//! `--check`: reports the mistakes that the shadow memory brings to light, and the verifier's problems
//! once the run has met them.

#[cfg(test)]
mod tests;

use super::chain::CallChain;
use super::names::{in_library, variable_at, word_name};
use super::shadow::{Array, Mistake, Shadow};
use super::verify::verify;
use crate::code::{Code, Pc, debug::DebugInfo};
use crate::diagnostic::{Diagnostic, Kind, Severity};
use crate::machine::{Interrupt, NO_FRAME, Observer, State};
use crate::text::{count, short};
use mcjit_runtime::Output;
use rustc_hash::FxHashSet;
use std::mem::{Discriminant, discriminant};

/// Watches a run for mistakes, and never changes its course.
#[derive(Clone)]
pub struct Checker<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    pub shadow: Shadow<'a>,
    /// The calls in progress, by which a mistake in the library is traced to the user's code.
    chain: CallChain,
    /// The verifier's problems that the run has not met yet, by address. The first step finds them.
    problems: Option<Vec<Diagnostic>>,
    /// Each kind of mistake is reported once at each place.
    seen: FxHashSet<(Pc, Discriminant<Mistake>)>,
    findings: Vec<Diagnostic>,
    announce: &'a dyn Fn(&Diagnostic),
}

impl<'a> Checker<'a> {
    /// `announce` gets each finding as soon as there is one.
    pub fn new(code: &'a Code, debug: &'a DebugInfo, memory_words: usize, announce: &'a dyn Fn(&Diagnostic)) -> Self {
        let (shadow, chain) = (Shadow::new(code, debug, memory_words), CallChain::unabridged());
        Self { code, debug, shadow, chain, problems: None, seen: FxHashSet::default(), findings: Vec::new(), announce }
    }

    /// Returns the findings so far, in the order of their discovery.
    pub fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }

    /// Returns roughly how much memory a copy takes.
    #[cfg(all(tools, any(test, target_family = "wasm")))]
    pub fn bytes(&self) -> usize {
        self.shadow.bytes() + self.chain.depth() * size_of::<super::chain::Call>()
    }

    /// Reports each problem of the verifier once the run has come to it by the wrong path.
    fn meet_problems(&mut self, state: &State<'_>) {
        let (code, debug) = (self.code, self.debug);
        let ahead = self
            .problems
            .get_or_insert_with(|| if debug.has_source() { Vec::new() } else { verify(code, debug, state.args) });
        if ahead.is_empty() {
            return;
        }
        let depth = i64::from(state.sp) + 1 - if state.bp == NO_FRAME { 0 } else { i64::from(state.bp) };
        let here = ahead.partition_point(|problem| problem.address() < Some(state.pc))
            ..ahead.partition_point(|problem| problem.address() <= Some(state.pc));
        let is_met =
            |problem: &mut Diagnostic| problem.site.iter().all(|site| site.depth.is_none_or(|wrong| wrong == depth));
        let met = ahead.extract_if(here, is_met);
        self.findings.extend(met.map(|problem| Diagnostic { severity: Severity::Finding, ..problem }));
    }

    /// Follows an instruction in the shadow, and announces the findings after the first `known`.
    fn examine(&mut self, known: usize, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        let mistakes = self.shadow.step(&state, &self.chain).to_vec();
        for mistake in mistakes {
            self.report(mistake, &state);
        }
        if self.findings.len() == known {
            return Ok(());
        }
        // What the program has printed so far comes first.
        let flushed = output.flush();
        for finding in &self.findings[known..] {
            (self.announce)(finding);
        }
        flushed
    }

    #[cold]
    fn report(&mut self, mistake: Mistake, state: &State<'_>) {
        let pc = if let Mistake::CopyOfUnset(read) = mistake { read } else { state.pc };
        // A mistake in the library is to be found at the user's call of it.
        let user = self.chain.place_outside_library(state.pc, self.debug);
        let caller = user.filter(|_| in_library(self.debug, pc));
        if !self.seen.insert((caller.unwrap_or(pc), discriminant(&mistake))) {
            return;
        }
        let (name, detail) = describe(mistake, user.unwrap_or(state.pc), state, self.debug);
        let title = format!("{name} at address {pc}: {detail}");
        let mut finding = Diagnostic::new(Severity::Finding, Kind::Mistake, self.debug.origin(pc).span, title);
        if let Some(call) = caller.and_then(|call| self.debug.origin(call).span) {
            finding = finding.related(call, "called at");
        }
        self.findings.push(*finding);
    }
}

impl Observer for Checker<'_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        let known = self.findings.len();
        self.chain.follow(state);
        self.meet_problems(&state);
        Ok(self.examine(known, state, output)?)
    }

    fn before_part(&mut self, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        self.examine(self.findings.len(), state, output)
    }
}

/// Returns the name of a mistake, and what there is to say about it. `user` is where the user's own code stands.
fn describe(mistake: Mistake, user: Pc, state: &State<'_>, debug: &DebugInfo) -> (&'static str, String) {
    // The variables that the instruction can name, and where `address` lies among them.
    let scopes = |address: i32| {
        [(debug.origin(state.pc).scope, address.wrapping_sub(state.bp)), (debug.globals, address)].into_iter()
    };
    match mistake {
        Mistake::Unset(address) => {
            let name = scopes(address).find_map(|(scope, offset)| word_name(debug, scope, offset));
            let name = name.map_or_else(|| format!("word {address}"), |name| format!("`{name}`"));
            ("uninitialised read", format!("{name} has not been written since it was allocated"))
        }
        Mistake::CopyOfUnset(_) => {
            let user = debug.place(user);
            ("uninitialised read", format!("the word has not been written, and its value is used at {user}"))
        }
        Mistake::Junk(exit) => {
            ("use of a junk result", format!("the function returned no value at {}", debug.place(exit)))
        }
        Mistake::Index(Array { start, len, .. }, index) => {
            let name = scopes(start).find_map(|(scope, offset)| {
                variable_at(debug, scope, offset)
                    .filter(|found| (found.offset, found.elements()) == (offset, Some(len)))
            });
            let name = name.map_or("an array".to_owned(), |array| format!("the array `{}`", short(&array.name)));
            ("index out of bounds", format!("{index} is outside {name} of {}", count(len as usize, "word")))
        }
        Mistake::Freed(Some(call)) => ("use after free", format!("the block was freed at {}", debug.place(call))),
        Mistake::Freed(None) => ("use after free", "the block was freed, and `malloc` has reused it".to_owned()),
        Mistake::LongOverflow(exact) => {
            ("overflow of a long", format!("{exact} does not fit in the 32 bits that `long` has here"))
        }
        Mistake::AboveSp(address) => ("access above sp", format!("word {address} is not allocated")),
        Mistake::Null(0) => ("access through null", "the pointer is null".to_owned()),
        Mistake::Null(offset) => ("access through null", format!("the pointer is null plus {offset}")),
        Mistake::Link(role, address) => ("store to a frame's link", format!("word {address} is a {role}")),
    }
}
