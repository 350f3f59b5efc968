//! The results of `test`, as a table and as JSON: each verdict, and the smallest failure in full.

use super::code_for;
use crate::cli::judging::{Entry, Outcome, one_line, printable, with_slashes};
use crate::judge::Report;
use serde_json::json;
use std::path::Path;

pub struct Summary<'a> {
    outcomes: &'a [(Entry, Outcome)],
    smallest: Option<(&'a Path, &'a Report)>,
}

impl<'a> Summary<'a> {
    pub fn new(outcomes: &'a [(Entry, Outcome)]) -> Self {
        let failures = outcomes.iter().filter(|(_, outcome)| outcome.has_failed());
        let smallest = failures.min_by_key(|(_, outcome)| outcome.size.unwrap_or(usize::MAX));
        let smallest = smallest.and_then(|(entry, outcome)| Some((entry.path.as_path(), outcome.report.as_ref()?)));
        Self { outcomes, smallest }
    }

    pub fn has_passed(&self) -> bool {
        !self.outcomes.iter().any(|(_, outcome)| outcome.has_failed())
    }

    /// Returns how many have passed, failed and been skipped.
    fn counts(&self) -> [usize; 3] {
        let count = |holds: fn(&Outcome) -> bool| self.outcomes.iter().filter(|(_, outcome)| holds(outcome)).count();
        let (passed, failed) = (count(Outcome::has_passed), count(Outcome::has_failed));
        [passed, failed, self.outcomes.len() - passed - failed]
    }

    pub fn text(&self) -> String {
        let width = self.outcomes.iter().map(|(_, outcome)| outcome.name().len()).max().unwrap_or(0);
        let mut lines = Vec::new();
        for (Entry { path, .. }, outcome @ Outcome { detail, .. }) in self.outcomes {
            let separator = if detail.is_empty() { "" } else { ": " };
            lines.push(one_line(&format!("{:width$}  {}{separator}{detail}", outcome.name(), path.display())));
        }
        if let Some((source, report)) = self.smallest {
            let source = one_line(&source.to_string_lossy());
            lines.push(format!("\nThe smallest failure is {source}.\n{}", printable(report.text.trim_end())));
        }
        let [passed, failed, skipped] = self.counts();
        format!("{}\n\n{passed} passed, {failed} failed, {skipped} skipped\n", lines.join("\n"))
    }

    pub fn json(&self) -> String {
        let file = |(entry, outcome): &(Entry, Outcome)| outcome.json(&entry.path, Some(&code_for(entry)));
        let smallest = self.smallest.map(
            |(source, Report { text, line, .. })| json!({ "source": with_slashes(source), "line": line, "report": text }),
        );
        let ([passed, failed, skipped], files) = (self.counts(), self.outcomes.iter().map(file).collect::<Vec<_>>());
        let all = json!({ "files": files, "passed": passed, "failed": failed, "skipped": skipped, "smallest_failure": smallest });
        format!("{all:#}\n")
    }
}
