//! Puts a judgement into words: the first difference in behaviour, and the place that explains it.

use super::place::{self, Mistake};
use super::{Judgement, Submission, Verdict, at_its_address};

pub struct Report {
    /// Whole lines, the first of which starts with the verdict.
    pub text: String,
    /// The line of the source whose code is to blame.
    pub line: Option<usize>,
    #[cfg_attr(not(test), allow(dead_code, reason = "not every build has a tool that shows the code"))]
    pub mistake: Option<Mistake>,
}

impl Submission {
    /// Explains a judgement of this submission. For a failure, that takes two more runs.
    pub fn report(&self, judgement: &Judgement) -> Report {
        let Judgement { verdict, args, summary, is_partial, outputs, problems, timeout } = judgement;
        if *verdict == Verdict::Pass {
            let source = &self.reference.debug.sources[0].name;
            let note = if summary.is_empty() { String::new() } else { format!("  note: {summary}\n") };
            let claim = match is_partial {
                true => format!("could not be compared with {source} in full"),
                false => format!("behaves as {source} does"),
            };
            return Report { text: format!("pass: {} {claim}\n{note}", self.code_name), line: None, mistake: None };
        }
        let mut lines = vec![format!("{}: {summary}", verdict.name())];
        if !args.is_empty() && *verdict != Verdict::IrregularStack {
            lines.push(format!("  arguments:{}", args.iter().map(|arg| format!(" {arg}")).collect::<String>()));
        }
        lines.extend(outputs.iter().map(|line| format!("  {line}")));
        if let Some(problem) = problems.first() {
            if *verdict != Verdict::IrregularStack {
                lines.push(format!("  {}", at_its_address(problem)));
            }
            lines.extend(problem.details().iter().map(|line| format!("  {line}")));
        }
        let place = place::find(self, args, *timeout, !problems.is_empty());
        lines.extend(place.text);
        Report { text: lines.join("\n") + "\n", line: place.line, mistake: place.mistake }
    }
}
