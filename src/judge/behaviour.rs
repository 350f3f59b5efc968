//! Runs the reference and the code, and finds the first difference in their output or ending.
//!
//! The code is held only to what the source determines. That leaves out what is
//! [unspecified](super::unspecified), and whatever would follow once the reference has met a limit.

use super::unspecified::{self, Opening, Unspecified};
use super::{Capture, DEFAULT_MAX_STEPS, Submission, Verdict};
use crate::{Ending, Error, Program, RunOptions};
use mcjit_runtime::{Fault, FaultKind};
use std::fmt;

/// Right code is taken to be at most this many times slower or faster than the reference.
const SPEED_RATIO: u64 = 20;
/// Code gets this many steps more, so that a tiny source leaves room for, say, clearing its arrays.
const SPARE_STEPS: u64 = 1_000_000;
/// This many bytes of output are shown on either side of a difference.
const SHOWN_BYTES: usize = 30;

pub struct Difference {
    pub verdict: Verdict,
    pub summary: String,
    pub outputs: Vec<String>,
}

pub enum Agreement {
    Full,
    /// Both runs end with the same fault, which the remark names.
    SameFault(String),
    /// The remark says what could not be compared.
    Partial(String),
}

pub type Comparison = Result<Agreement, Difference>;

struct Run {
    output: Vec<u8>,
    end: End,
    /// A run that was ended from outside counts as having used all its steps.
    steps: u64,
}

enum End {
    Stop(Option<i32>),
    Fault(Fault),
    OutputLimit,
    /// The machine could not go on, as when `LDARGS n` finds another number of arguments.
    Refused(Error),
}

impl From<Ending> for End {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Stop(top) => Self::Stop(top),
            Ending::Fault(fault) => Self::Fault(fault),
        }
    }
}

impl End {
    /// Tells whether the run might have gone on with more steps, time or room.
    fn is_limit(&self) -> bool {
        use FaultKind::*;
        matches!(self, Self::OutputLimit | Self::Fault(Fault { kind: StepLimit | TimeLimit | StackOverflow, .. }))
    }

    fn is_fault(&self, kind: FaultKind) -> bool {
        matches!(self, Self::Fault(fault) if fault.kind.name() == kind.name())
    }

    /// Tells whether the run was ended from outside, and not by anything that it did to the machine.
    fn is_cut_off(&self) -> bool {
        self.is_limit() && !self.is_fault(FaultKind::StackOverflow)
    }

    /// Returns the verdict for code that should not have ended like this.
    fn verdict(&self) -> Verdict {
        match self {
            Self::Stop(_) | Self::OutputLimit => Verdict::WrongOutput,
            Self::Fault(Fault { kind: FaultKind::StepLimit, .. }) => Verdict::StepLimit,
            Self::Fault(Fault { kind: FaultKind::TimeLimit, .. }) => Verdict::TimeLimit,
            Self::Fault(_) | Self::Refused(_) => Verdict::Fault,
        }
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.end {
            End::Stop(_) => write!(f, "stops"),
            End::Fault(Fault { kind: FaultKind::StepLimit, .. }) => write!(f, "still runs after {} steps", self.steps),
            End::Fault(Fault { kind: FaultKind::TimeLimit, .. }) => write!(f, "runs out of time"),
            End::Fault(fault) => write!(f, "faults ({fault})"),
            End::OutputLimit => write!(f, "prints more than {} MiB", super::MAX_OUTPUT_BYTES >> 20),
            End::Refused(error) => write!(f, "cannot run ({})", error.first().title),
        }
    }
}

/// An error means that the reference could not be run.
pub fn compare(
    submission: &Submission,
    args: &[i32],
    max_steps: Option<u64>,
    options: &RunOptions,
) -> Result<Comparison, Error> {
    let run = |program: &Program, max_steps| {
        let mut capture = Capture::default();
        let limited =
            RunOptions { stack_words: submission.memory_words(), max_steps: Some(max_steps), ..options.clone() };
        let (end, steps) = match program.run(args, &limited, &mut capture) {
            Ok(outcome) => (outcome.ending.into(), outcome.stats.steps.unwrap_or(max_steps)),
            Err(_) if capture.is_full => (End::OutputLimit, max_steps),
            Err(error) => (End::Refused(error), max_steps),
        };
        Run { output: capture.bytes, end, steps }
    };
    let reference = &submission.reference;
    let mut expected = run(reference, max_steps.unwrap_or(DEFAULT_MAX_STEPS));
    if let End::Refused(error) = expected.end {
        return Err(error);
    }
    // An endless loop in the code of a small source is thus found quickly.
    let allowance = match expected.steps {
        DEFAULT_MAX_STEPS.. => DEFAULT_MAX_STEPS,
        steps => steps * SPEED_RATIO + SPARE_STEPS,
    };
    let found = run(&submission.code, max_steps.unwrap_or(allowance));
    // Code that gets further than the source did may just be faster, so the source gets the steps to catch up.
    let is_ahead = !found.end.is_cut_off() || !expected.output.starts_with(&found.output);
    let steps_to_catch_up = found.steps.saturating_mul(SPEED_RATIO);
    if expected.end.is_fault(FaultKind::StepLimit) && is_ahead && steps_to_catch_up > expected.steps {
        let longer = run(reference, steps_to_catch_up);
        if found.end.is_cut_off() && !longer.end.is_limit() {
            // The code did not get these steps, so it need not reach this ending.
            expected.output = longer.output;
        } else {
            expected = longer;
        }
    }
    // Where both meet a limit, the code may be behind, but not further than its speed explains.
    let is_cut_short = expected.end.is_limit() && found.end.is_limit() && found.output.len() < expected.output.len();
    let due = if is_cut_short { run(reference, found.steps / SPEED_RATIO).output.len() } else { expected.output.len() };
    let has_status = reference.language.is_some_and(|language| language.is_hosted());
    let runs = Runs { expected, found, due, has_status };
    // Few sources leave anything open, and finding out takes another run.
    Ok(runs
        .compare(&Unspecified::default())
        .or_else(|_| runs.compare(&unspecified::find(submission, args, options.timeout))))
}

struct Runs {
    expected: Run,
    found: Run,
    /// How much of the expected output the code must have printed.
    due: usize,
    /// The top word at `STOP` is an exit status, as in C.
    has_status: bool,
}

impl Runs {
    fn compare(&self, open: &Unspecified) -> Comparison {
        let (expected, found) = (&self.expected, &self.found);
        let known = open.rest.as_ref().map_or(usize::MAX, |rest| rest.offset).min(expected.output.len());
        let (left, right) = agreement(&expected.output[..known], &found.output, open);
        let differ = |verdict, summary| {
            let outputs = [("expected", &expected.output, left), ("found   ", &found.output, right)]
                .map(|(name, output, at)| format!("{name} output: {}", around(output, at)));
            let is_same = expected.output == found.output;
            Err(Difference { verdict, summary, outputs: if is_same { Vec::new() } else { outputs.into() } })
        };
        let (wanted, printed) = (word_at(&expected.output, left), word_at(&found.output, right));
        let (is_pending, has_more) = (left < known, right < found.output.len());
        if is_pending && has_more {
            return differ(Verdict::WrongOutput, format!("the code prints {printed} where the source prints {wanted}"));
        }
        if is_pending && left < self.due {
            return differ(found.end.verdict(), format!("the code {found} where the source prints {wanted}"));
        }
        if let Some(rest) = &open.rest {
            let remark = format!("compared only up to {}, where the run depends on {}", rest.place, rest.cause);
            return Ok(Agreement::Partial(remark));
        }
        if expected.end.is_limit() && self.is_explained_by_limit(has_more) {
            return Ok(Agreement::Partial(format!("compared only in part, since the source itself {expected}")));
        }
        if has_more {
            let sequel = if let End::Stop(_) = found.end { String::new() } else { format!(", and {found}") };
            return differ(
                found.end.verdict(),
                format!("the code prints {printed} where the source {expected}{sequel}"),
            );
        }
        let unless_open = |agreement| match open.values.first() {
            Some(Opening { place, cause, .. }) => {
                Agreement::Partial(format!("what {place} prints was not compared, since it depends on {cause}"))
            }
            None => agreement,
        };
        match (&expected.end, &found.end) {
            (End::Stop(Some(wanted)), End::Stop(status)) if self.has_status && *status != Some(*wanted) => {
                let status = status.map_or("none".to_owned(), |status| status.to_string());
                differ(
                    Verdict::WrongOutput,
                    format!("the code's exit status is {status} where the source's is {wanted}"),
                )
            }
            (End::Stop(_), End::Stop(_)) => Ok(unless_open(Agreement::Full)),
            (End::Fault(wanted), End::Fault(fault)) if wanted.kind.name() == fault.kind.name() => {
                let name = fault.kind.name();
                let remark = format!("the source itself ends with the fault `{name}`, and so does the code");
                Ok(unless_open(Agreement::SameFault(remark)))
            }
            _ => differ(found.end.verdict(), format!("the code {found} where the source {expected}")),
        }
    }

    /// Tells whether right code may end as this did, given that the source met a limit.
    /// `has_more` says that the code printed more than the source.
    fn is_explained_by_limit(&self, has_more: bool) -> bool {
        let (expected, found) = (&self.expected, &self.found);
        let is_early = found.steps < expected.steps / SPEED_RATIO;
        let is_alike = found.end.is_limit() && found.end.verdict() == expected.end.verdict();
        // A source can be given the steps to catch up, but not the time or the room.
        let may_be_ahead = !is_early && !expected.end.is_fault(FaultKind::StepLimit);
        let may_end = if found.end.is_cut_off() {
            !is_early
        } else {
            may_be_ahead && (found.end.is_limit() || matches!(found.end, End::Stop(_)))
        };
        (is_alike || may_end) && (may_be_ahead || !has_more)
    }
}

/// Returns the offsets in both outputs up to which they agree. An unspecified value matches any other.
fn agreement(expected: &[u8], found: &[u8], open: &Unspecified) -> (usize, usize) {
    let mut values = open.values.iter().peekable();
    let (mut left, mut right) = (0, 0);
    while left < expected.len() && right < found.len() {
        let number = |rest: &[u8]| rest.iter().take_while(|byte| matches!(byte, b'-' | b'0'..=b'9')).count();
        let lengths = match values.next_if(|value| value.offset == left) {
            Some(value) if value.is_number => (number(&expected[left..]), number(&found[right..])),
            Some(_) => (1, 1),
            None => (1, usize::from(expected[left] == found[right])),
        };
        if lengths.1 == 0 {
            break;
        }
        (left, right) = (left + lengths.0, right + lengths.1);
    }
    (left, right)
}

/// Returns the number or word that the byte at `at` belongs to or ends.
fn word_at(output: &[u8], at: usize) -> String {
    let in_word = |byte: &&u8| !byte.is_ascii_whitespace();
    let start = at - output[..at].iter().rev().take(SHOWN_BYTES).take_while(in_word).count();
    let end = at + output[at..].iter().take(SHOWN_BYTES).take_while(in_word).count();
    format!("`{}`", output[start..end.max(start + 1).min(output.len())].escape_ascii())
}

fn around(output: &[u8], at: usize) -> String {
    let (start, end) = (at.saturating_sub(SHOWN_BYTES), output.len().min(at + SHOWN_BYTES));
    let dots = |is_cut| if is_cut { "…" } else { "" };
    format!("{}\"{}\"{}", dots(start > 0), output[start..end].escape_ascii(), dots(end < output.len()))
}
