//! `--check`: reports the mistakes that the shadow memory brings to light, and the verifier's problems
//! once the run has met them.

#[cfg(test)]
mod byte_tests;
mod describe;
#[cfg(test)]
mod tests;

use super::names::in_library;
use super::shadow::{Mistake, Shadow};
use super::verify::verify;
use crate::code::{Code, Pc, debug::DebugInfo};
use crate::diagnostic::{Diagnostic, Kind, Severity};
use crate::machine::{Interrupt, NO_FRAME, Observer, State};
use describe::{Describer, Description};
use mcjit_runtime::Output;
use rustc_hash::FxHashSet;
use std::mem::{Discriminant, discriminant};

/// Watches a run for mistakes, and never changes its course.
#[derive(Clone)]
pub struct Checker<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    pub shadow: Shadow<'a>,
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
        let shadow = Shadow::new(code, debug, memory_words);
        Self { code, debug, shadow, problems: None, seen: FxHashSet::default(), findings: Vec::new(), announce }
    }

    /// Returns the findings so far, in the order of their discovery.
    pub fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }

    /// Reports each problem of the verifier once the run has come to it by the wrong path.
    #[inline]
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
    #[inline]
    fn examine(&mut self, known: usize, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        let mistakes = self.shadow.step(&state);
        if !mistakes.is_empty() {
            for mistake in Vec::from(mistakes) {
                self.report(mistake, &state);
            }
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
        let pc = if let Mistake::CopyOfUnset(read, _) = mistake { read } else { state.pc };
        // A mistake in the library is to be found at the user's call of it.
        let user = self.shadow.user_place(state.pc);
        let caller = Some(user).filter(|&user| in_library(self.debug, pc) && !in_library(self.debug, user));
        if !self.seen.insert((caller.unwrap_or(pc), discriminant(&mistake))) {
            return;
        }
        let describer = Describer { debug: self.debug, shadow: &self.shadow, state, user };
        let Description { name, detail, help } = describer.describe(mistake);
        let title = format!("{name} at address {pc}: {detail}");
        let mut finding = Diagnostic::new(Severity::Finding, Kind::Mistake, self.debug.origin(pc).span, title);
        if let Some(call) = caller.and_then(|call| self.debug.origin(call).span) {
            finding = finding.related(call, "called at");
        }
        self.findings.push(*finding.help(help));
    }
}

impl Observer for Checker<'_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        let known = self.findings.len();
        self.meet_problems(&state);
        Ok(self.examine(known, state, output)?)
    }

    fn before_part(&mut self, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        self.examine(self.findings.len(), state, output)
    }
}
