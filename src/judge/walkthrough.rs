//! Prepares another compiler's code for the page, which steps through it beside its source.

use super::{Conditions, Submission, Task};
use crate::view::Verdict;
use crate::{Error, Program};

/// What a [`view::Request`](crate::view::Request) needs to show one run of such code.
pub struct Walkthrough {
    /// The code, with the lines and names of the source.
    pub program: Program,
    pub args: Vec<i32>,
    pub verdict: Verdict,
}

impl Task {
    /// Judges the run of `code` with `args`. Without any, it takes the first stated run that fails, or else the last.
    pub fn walk_through(
        &self,
        code: Program,
        code_name: &str,
        args: &[i32],
        conditions: &Conditions<'_>,
    ) -> Result<Walkthrough, Error> {
        let mut cases = self.cases_with(args)?;
        cases.retain(|case| args.is_empty() || case.args == args);
        let submission = Submission::new(self, &code, code_name);
        let judgement = submission.judge(&cases, conditions)?;
        let report = submission.report(&judgement);
        let verdict = Verdict {
            code_name: code_name.to_owned(),
            report: report.text,
            has_failed: judgement.has_failed(),
            step: report.mistake.as_ref().and_then(|mistake| mistake.step),
            wrong: report.mistake.map(|mistake| mistake.addresses),
        };
        Ok(Walkthrough { program: self.annotate(code), args: judgement.args, verdict })
    }
}
