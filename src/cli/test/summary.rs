//! The results of `test`, as a table and as JSON: each verdict, and the smallest failure in full.

use super::{Outcome, code_of, open};
use crate::judge::Verdict;
use serde_json::json;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub struct Summary<'a> {
    outcomes: &'a [(PathBuf, Outcome)],
    smallest: Option<Failure<'a>>,
}

struct Failure<'a> {
    source: &'a Path,
    report: String,
    line: Option<usize>,
}

impl Outcome {
    fn verdict(&self) -> Option<Verdict> {
        match self {
            Self::Skipped(_) => None,
            Self::Unreadable(_) => Some(Verdict::Unreadable),
            Self::Judged(judgement, _) => Some(judgement.verdict),
        }
    }

    fn name(&self) -> &'static str {
        self.verdict().map_or("skipped", Verdict::name)
    }

    fn has_failed(&self) -> bool {
        self.verdict().is_some_and(|verdict| verdict != Verdict::Pass)
    }

    /// Returns one line on the verdict, which is empty for a plain pass.
    fn detail(&self) -> &str {
        match self {
            Self::Skipped(reason) => reason,
            Self::Unreadable(reason) => &reason.summary,
            Self::Judged(judgement, _) => &judgement.summary,
        }
    }
}

impl<'a> Summary<'a> {
    pub fn new(outcomes: &'a [(PathBuf, Outcome)]) -> Self {
        let size = |outcome: &Outcome| if let Outcome::Judged(_, size) = *outcome { size } else { usize::MAX };
        let failures = outcomes.iter().filter(|(_, outcome)| outcome.has_failed());
        let smallest = failures.min_by_key(|(_, outcome)| size(outcome)).map(|(source, outcome)| {
            let (report, line) = match outcome {
                Outcome::Judged(judgement, _) => match open(source).map(|submission| submission.report(judgement)) {
                    Ok(report) => (report.text, report.line),
                    Err(error) => (format!("{error}\n"), None),
                },
                Outcome::Unreadable(reason) => (format!("{}\n", reason.report.trim_end()), None),
                Outcome::Skipped(_) => unreachable!("a skipped source has not failed"),
            };
            Failure { source, report, line }
        });
        Self { outcomes, smallest }
    }

    pub fn has_passed(&self) -> bool {
        self.smallest.is_none()
    }

    /// Returns how many have passed, failed and been skipped.
    fn counts(&self) -> [usize; 3] {
        let count = |verdict| self.outcomes.iter().filter(|(_, outcome)| outcome.verdict() == verdict).count();
        let (passed, skipped) = (count(Some(Verdict::Pass)), count(None));
        [passed, self.outcomes.len() - passed - skipped, skipped]
    }

    pub fn text(&self) -> String {
        let width = self.outcomes.iter().map(|(_, outcome)| outcome.name().len()).max().unwrap_or(0);
        let mut lines = Vec::new();
        for (source, outcome) in self.outcomes {
            let separator = if outcome.detail().is_empty() { "" } else { ": " };
            let line = format!("{:width$}  {}{separator}{}", outcome.name(), source.display(), outcome.detail());
            // A file's name must not be able to forge a line.
            lines.push(line.replace(char::is_control, " "));
        }
        if let Some(Failure { source, report, .. }) = &self.smallest {
            let failure = format!("\nThe smallest failure is {}.\n{}", source.display(), report.trim_end());
            lines.push(failure.replace(|c: char| c.is_control() && c != '\n', " "));
        }
        let [passed, failed, skipped] = self.counts();
        format!("{}\n\n{passed} passed, {failed} failed, {skipped} skipped\n", lines.join("\n"))
    }

    pub fn json(&self) -> String {
        let file = |(source, outcome): &(PathBuf, Outcome)| {
            let args = match outcome {
                Outcome::Judged(judgement, _) if outcome.has_failed() => Some(&judgement.args),
                _ => None,
            };
            json!({
                "source": with_slashes(source),
                "code": outcome.verdict().map(|_| with_slashes(&code_of(source))),
                "verdict": outcome.name(),
                "detail": outcome.detail(),
                "partial": matches!(outcome, Outcome::Judged(judgement, _) if judgement.is_partial),
                "args": args,
            })
        };
        let smallest = self.smallest.as_ref().map(
            |Failure { source, report, line }| json!({ "source": with_slashes(source), "line": line, "report": report }),
        );
        let ([passed, failed, skipped], files) = (self.counts(), self.outcomes.iter().map(file).collect::<Vec<_>>());
        let all = json!({ "files": files, "passed": passed, "failed": failed, "skipped": skipped, "smallest_failure": smallest });
        format!("{all:#}\n")
    }
}

/// Spells a path alike on every platform, so that one grading script serves all. Windows accepts `/` too.
fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}
