//! Finds the first difference between a run of the code and what it should be, in output or ending.
//!
//! What it should be is a stated expectation, or else the run of the reference. Of that, the code is held
//! only to what the source determines. This leaves out what is [unspecified](super::unspecified), and
//! whatever would follow once the reference has met a limit.

use super::expectation::{Case, Expectation};
use super::output::{Outputs, Unit};
use super::reference::Reference;
use super::run::{Conditions, Deadline, End, Run};
use super::unspecified::{Opening, Unspecified};
use super::{DEFAULT_MAX_STEPS, Verdict};
use mcjit_runtime::FaultKind;

/// Right code is taken to be at most this many times slower or faster than the reference.
const SPEED_RATIO: u64 = 20;
/// Code gets this many steps more, so that a tiny source leaves room for, say, clearing its arrays.
const SPARE_STEPS: u64 = 1_000_000;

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

/// Returns the steps that code gets, given the run of the reference if there is one. An endless loop in
/// the code of a small source is thus found quickly.
pub fn allowance(reference: Option<&Run>) -> u64 {
    match reference {
        Some(run) if run.steps < DEFAULT_MAX_STEPS => run.steps * SPEED_RATIO + SPARE_STEPS,
        _ => DEFAULT_MAX_STEPS,
    }
}

/// `has_status` says that the top word at `STOP` is an exit status, as in C.
pub fn against_expectation(expectation: &Expectation, found: &Run, has_status: bool) -> Comparison {
    let outputs = Outputs::compare(expectation.output.as_bytes(), &found.output, Unit::Word, &[]);
    let differ = |verdict, summary| Err(Difference { verdict, summary, outputs: outputs.lines() });
    let has_failed = match found.end {
        End::Stop(status) => has_status && status != Some(0),
        End::Fault(_) => !found.end.is_cut_off() && !found.end.needs_other_machine(),
        End::Failed { .. } => true,
        End::OutputLimit | End::Refused(_) => false,
    };
    let ends_well = if expectation.fails { has_failed } else { matches!(found.end, End::Stop(_)) && !has_failed };
    if let Some(summary) = outputs.difference_in_space().filter(|_| ends_well) {
        return differ(Verdict::WrongOutput, summary);
    }
    let (wanted, printed) = outputs.words();
    let ending = if expectation.fails { "fail" } else { "stop" };
    // With a wrong output, an ending that is right does not name the verdict.
    let verdict = if ends_well { Verdict::WrongOutput } else { found.end.verdict() };
    match (outputs.is_pending(), outputs.has_more(), &found.end) {
        (true, true, End::Failed { .. }) if !ends_well => {
            differ(verdict, format!("the code prints {printed} where {wanted} is expected, and {found}"))
        }
        (true, true, _) => {
            differ(Verdict::WrongOutput, format!("the code prints {printed} where {wanted} is expected"))
        }
        (true, false, _) => differ(verdict, format!("the code {found} where {wanted} is expected")),
        (false, true, End::Stop(_)) => differ(verdict, format!("the code prints {printed} where it should {ending}")),
        (false, true, _) => differ(verdict, format!("the code prints {printed} where it should {ending}, and {found}")),
        (false, false, _) if ends_well => Ok(Agreement::Full),
        (false, false, End::Stop(status)) if has_failed => {
            differ(verdict, format!("the code's exit status is {} where it should be 0", status_name(*status)))
        }
        (false, false, _) => differ(verdict, format!("the code {found} where it should {ending}")),
    }
}

/// Holds a run on mcjit's machine to the `steps` and `stack` lines of its case.
pub fn against_limits(case: &Case, found: &Run) -> Result<(), Difference> {
    let differ = |verdict, summary| Err(Difference { verdict, summary, outputs: Vec::new() });
    if let Some(most) = case.max_steps.filter(|&most| found.steps > most) {
        let takes = if found.end.is_cut_off() { found.to_string() } else { format!("takes {} steps", found.steps) };
        return differ(Verdict::TooSlow, format!("the code {takes} where at most {most} are allowed"));
    }
    match case.max_stack.zip(found.stack) {
        Some((most, stack)) if stack > most => {
            differ(Verdict::TooDeep, format!("the stack grows to {stack} words where at most {most} are allowed"))
        }
        _ => Ok(()),
    }
}

/// `expected` is the usual run of the reference. All further runs of that end by the `deadline`.
pub fn against_reference(
    reference: &Reference,
    args: &[i32],
    mut expected: Run,
    found: &Run,
    conditions: &Conditions<'_>,
    deadline: Deadline,
) -> Comparison {
    let run = |steps| reference.run_for(args, steps, &Conditions { timeout: deadline.remaining(), ..*conditions });
    // Code that gets further than the source did may just be faster, so the source gets the steps to catch up.
    let is_ahead = !found.end.is_cut_off() || !expected.output.starts_with(&found.output);
    let steps_to_catch_up = found.steps.saturating_mul(SPEED_RATIO);
    if expected.end.is_fault(FaultKind::StepLimit) && is_ahead && steps_to_catch_up > expected.steps {
        let longer = run(steps_to_catch_up);
        if found.end.is_cut_off() && !longer.end.is_limit() {
            // The code did not get these steps, so it need not reach this ending.
            expected.output = longer.output;
        } else if longer.steps >= expected.steps {
            expected = longer;
        }
    }
    // Where both meet a limit, the code may be behind, but not further than its speed explains.
    let is_cut_short = expected.end.is_limit() && found.end.is_limit() && found.output.len() < expected.output.len();
    let due = if is_cut_short { run(found.steps / SPEED_RATIO).output.len() } else { expected.output.len() };
    // Another machine ends its lines in its own way, and has a status of its own.
    let is_own_machine = conditions.machine.is_none();
    let unit = if is_own_machine { Unit::Byte } else { Unit::Word };
    let runs = Runs { expected: &expected, found, due, unit, has_status: is_own_machine && reference.has_status() };
    // Few sources leave anything open, and finding out takes another run.
    runs.compare(&Unspecified::default()).or_else(|_| runs.compare(&reference.unspecified(args, deadline)))
}

fn status_name(status: Option<i32>) -> String {
    status.map_or("none".to_owned(), |status| status.to_string())
}

struct Runs<'a> {
    expected: &'a Run,
    found: &'a Run,
    /// How much of the expected output the code must have printed.
    due: usize,
    unit: Unit,
    /// The top word at `STOP` is an exit status, as in C.
    has_status: bool,
}

impl Runs<'_> {
    fn compare(&self, open: &Unspecified) -> Comparison {
        let (expected, found) = (self.expected, self.found);
        let known = open.rest.as_ref().map_or(usize::MAX, |rest| rest.offset).min(expected.output.len());
        let outputs = Outputs::compare(&expected.output[..known], &found.output, self.unit, &open.values);
        let (is_pending, has_more) = (outputs.is_pending(), outputs.has_more());
        let outputs = Outputs { expected: &expected.output, ..outputs };
        let differ = |verdict, summary| Err(Difference { verdict, summary, outputs: outputs.lines() });
        let both_stop = matches!((&expected.end, &found.end), (End::Stop(_), End::Stop(_)));
        if let Some(summary) = outputs.difference_in_space().filter(|_| both_stop && open.rest.is_none()) {
            return differ(Verdict::WrongOutput, summary);
        }
        let (wanted, printed) = outputs.words();
        if is_pending && has_more {
            let summary = format!("the code prints {printed} where the source prints {wanted}");
            return match (&expected.end, &found.end) {
                (End::Stop(_), End::Failed { .. }) => differ(Verdict::Fault, format!("{summary}, and {found}")),
                _ => differ(Verdict::WrongOutput, summary),
            };
        }
        if is_pending && outputs.left < self.due {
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
                let status = status_name(*status);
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
            (End::Fault(wanted), End::Failed { .. }) if !expected.end.is_cut_off() => {
                let name = wanted.kind.name();
                let remark = format!("the source itself ends with the fault `{name}`, and the machine fails too");
                Ok(unless_open(Agreement::SameFault(remark)))
            }
            _ => differ(found.end.verdict(), format!("the code {found} where the source {expected}")),
        }
    }

    /// Tells whether right code may end as this did, given that the source met a limit.
    /// `has_more` says that the code printed more than the source.
    fn is_explained_by_limit(&self, has_more: bool) -> bool {
        let (expected, found) = (self.expected, self.found);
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
