//! What became of one test, in the form in which `test` and `grade` both give it.

use crate::Error;
use crate::judge::{Judgement, Report, Verdict};
use serde_json::{Value, json};
use std::path::{MAIN_SEPARATOR, Path};

#[derive(Default)]
pub struct Outcome {
    /// A test that was skipped has none.
    pub verdict: Option<Verdict>,
    /// One line on the verdict, which is empty for a plain pass.
    pub detail: String,
    /// A failure in full, if that was asked for.
    pub report: Option<Report>,
    /// By this the simplest of several failures is chosen. Only code that has run has one.
    pub size: Option<usize>,
    /// The arguments of the run that failed.
    args: Option<Vec<i32>>,
    is_partial: bool,
    steps: Option<u64>,
    stack: Option<u64>,
    words: Option<usize>,
}

impl Outcome {
    pub fn skipped(reason: &str) -> Self {
        Self { detail: reason.to_owned(), ..Self::default() }
    }

    pub fn missing(reason: String) -> Self {
        Self::unjudged(Verdict::Missing, format!("missing: {reason}"), reason)
    }

    /// The report has the `messages` below the `summary`.
    pub fn unreadable(summary: String, messages: &str) -> Self {
        Self::unjudged(Verdict::Unreadable, format!("{summary}\n{messages}"), summary)
    }

    fn unjudged(verdict: Verdict, report: String, detail: String) -> Self {
        let report = Report { text: format!("{}\n", report.trim_end()), line: None, mistake: None };
        Self { verdict: Some(verdict), detail, report: Some(report), ..Self::default() }
    }

    pub(super) fn judged(judgement: Judgement, report: Option<Report>, words: usize, size: usize) -> Self {
        let args = judgement.has_failed().then(|| judgement.args.clone());
        let Judgement { verdict, summary, is_partial, steps, stack, .. } = judgement;
        let (words, size) = (Some(words), Some(size));
        Self { verdict: Some(verdict), detail: summary, report, size, args, is_partial, steps, stack, words }
    }

    pub fn name(&self) -> &'static str {
        self.verdict.map_or("skipped", Verdict::name)
    }

    pub fn has_passed(&self) -> bool {
        self.verdict == Some(Verdict::Pass)
    }

    pub fn has_failed(&self) -> bool {
        self.verdict.is_some() && !self.has_passed()
    }

    pub fn json(&self, source: &Path, code: Option<&Path>) -> Value {
        json!({
            "source": with_slashes(source),
            "code": self.verdict.and(code).map(with_slashes),
            "verdict": self.name(),
            "detail": self.detail,
            "partial": self.is_partial,
            "args": self.args,
            "report": self.report.as_ref().map(|report| &report.text),
            "steps": self.steps,
            "stack": self.stack,
            "words": self.words,
        })
    }
}

impl From<Error> for Outcome {
    fn from(error: Error) -> Self {
        Self::unjudged(Verdict::Unreadable, error.to_string(), error.first().title.clone())
    }
}

/// Spells a path alike on every platform, so that one grading script serves all. Windows accepts `/` too.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Keeps a name that a student chose from forging a line.
pub fn one_line(text: &str) -> String {
    crate::text::clip(text, usize::MAX)
}

/// Keeps a text that a student's program wrote from steering the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}
