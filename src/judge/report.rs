//! Puts a judgement into words: the first difference in behaviour, and the place that explains it.

use super::place::{self, Mistake, Place};
use super::run::{End, Replay, Run};
use super::{Judgement, Submission, Verdict, at_its_address};
use crate::text::{flag_or, short};

pub struct Report {
    /// Whole lines, the first of which starts with the verdict.
    pub text: String,
    /// The line of the source whose code is to blame.
    pub line: Option<usize>,
    pub mistake: Option<Mistake>,
}

impl Submission<'_> {
    /// Explains a judgement of this submission. For a failure, that takes two more runs.
    pub fn report(&self, judgement: &Judgement) -> Report {
        let Judgement { verdict, args, summary, is_partial, details, problems, has_culprit, deadline, .. } = judgement;
        if *verdict == Verdict::Pass {
            let source = &self.task.source.name;
            let note = if summary.is_empty() { String::new() } else { format!("  note: {summary}\n") };
            let claim = match is_partial {
                true => format!("could not be compared with {source} in full"),
                false if self.reference.is_none() || !has_culprit => format!("does what {source} expects"),
                false => format!("behaves as {source} does"),
            };
            return Report { text: format!("pass: {} {claim}\n{note}", self.code_name), line: None, mistake: None };
        }
        let mut lines = vec![format!("{}: {summary}", verdict.name())];
        if !args.is_empty() && *verdict != Verdict::IrregularStack {
            lines.push(format!("  arguments:{}", args.iter().map(|arg| format!(" {arg}")).collect::<String>()));
        }
        lines.extend(details.iter().map(|line| format!("  {line}")));
        if let Some(problem) = problems.first() {
            if *verdict != Verdict::IrregularStack {
                lines.push(format!("  {}", at_its_address(problem)));
            }
            lines.extend(problem.details().iter().map(|line| format!("  {line}")));
        }
        let place = self.reference.filter(|_| *has_culprit).map_or_else(Place::default, |reference| {
            let replay = Replay { reference: &reference.program, args, deadline: *deadline };
            place::find(replay, self.code, !problems.is_empty())
        });
        lines.extend(place.text);
        Report { text: lines.join("\n") + "\n", line: place.line, mistake: place.mistake }
    }

    /// Returns what the ending of a failed run has to add to the outputs.
    pub(super) fn remarks_on(&self, found: &Run) -> Vec<String> {
        let mut lines = Vec::new();
        if let End::Failed { errors, is_signal, .. } = &found.end {
            if !errors.trim().is_empty() {
                lines.push("the machine's standard error ends with:".to_owned());
                lines.extend(errors.trim().lines().map(|line| format!("  {line}")));
            }
            if *is_signal {
                lines.push("note: a machine that a signal ends loses the output that it has not flushed".to_owned());
            }
        } else if let End::Fault(fault) = found.end
            && found.end.needs_other_machine()
        {
            let declaration = self.code.code.at(fault.pc).and_then(|instr| instr.declaration());
            let flag = flag_or("`--machine`", "on the command line, `mcjit diff --machine`");
            lines.push(match declaration.map(|declaration| short(declaration.name())) {
                Some(name) => format!("help: mcjit cannot run `{name}`; {flag} names a machine that can"),
                None => format!("help: if the instruction is your own, {flag} runs the code on your machine"),
            });
        }
        lines
    }
}
