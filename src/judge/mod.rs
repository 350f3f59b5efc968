//! Judges the code of another compiler against what its source means.
//!
//! The meaning of a source is what its `expect` lines state, or else the run of mcjit's own code for it, the
//! *reference*. Other code passes if it prints the same, ends in the same way and satisfies the verifier,
//! whatever its instructions.
//!
//! ```text
//! task ─▶ runs ─▶ behaviour (with `unspecified`) ─▶ verdict ─(on failure)─▶ align ─▶ blame ─▶ place ─▶ report
//! ```
//!
//! Only behaviour and the verifier decide a verdict. The alignment is a heuristic, and only explains.

mod align;
mod annotate;
mod behaviour;
mod blame;
#[cfg(test)]
mod blame_tests;
#[cfg(feature = "cli")]
mod collector;
mod expectation;
mod hunk;
mod model;
mod output;
mod place;
mod reference;
mod report;
mod run;
mod side;
#[cfg(feature = "cli")]
mod suite;
#[cfg(test)]
mod suite_tests;
mod task;
#[cfg(test)]
mod tests;
mod unspecified;
mod walkthrough;

pub use expectation::{Case, parse_arguments};
pub use run::Conditions;
pub use task::Task;
#[cfg(feature = "cli")]
pub use {
    collector::collector_suites,
    expectation::has_expectation,
    report::Report,
    run::{End, MAX_OUTPUT_BYTES, OtherMachine},
    suite::SUITE,
};

use crate::code::Instr;
use crate::code::flow::{Edge, Flow};
use crate::diagnostic::Diagnostic;
use crate::inspect::verify;
use crate::{Error, Program};
use behaviour::{Agreement, Comparison, Difference};
use mcjit_runtime::FaultKind;
use reference::Reference;
use run::{Deadline, Run};
use std::time::Duration;

/// Unless told otherwise, the reference may take this many steps.
pub const DEFAULT_MAX_STEPS: u64 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    WrongOutput,
    Fault,
    IrregularStack,
    StepLimit,
    TimeLimit,
    TooSlow,
    TooDeep,
    /// The comparison could not be made.
    #[cfg(feature = "cli")]
    Unreadable,
    /// A submission to be graded has no code for the source.
    #[cfg(feature = "cli")]
    Missing,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::WrongOutput => "wrong output",
            Self::Fault => "fault",
            Self::IrregularStack => "irregular stack",
            Self::StepLimit => "step limit",
            Self::TimeLimit => "time limit",
            Self::TooSlow => "too slow",
            Self::TooDeep => "too deep",
            #[cfg(feature = "cli")]
            Self::Unreadable => "unreadable",
            #[cfg(feature = "cli")]
            Self::Missing => "missing",
        }
    }
}

/// Code that claims to be the translation of a task's source.
pub struct Submission<'a> {
    task: &'a Task,
    /// There is none if mcjit cannot compile the source.
    reference: Option<&'a Reference>,
    code: &'a Program,
    code_name: &'a str,
}

/// The result of comparing the runs.
pub struct Judgement {
    pub verdict: Verdict,
    /// The arguments of the run that failed, or else of the last.
    pub args: Vec<i32>,
    /// The first difference, in one line. A pass has a line only if something could not be compared.
    pub summary: String,
    /// The code passed, but some of its output or its ending could not be compared.
    pub is_partial: bool,
    /// The steps of all runs together, if they were on mcjit's machine.
    pub steps: Option<u64>,
    /// The most words that the stack held in any run, if that was measured.
    pub stack: Option<u64>,
    /// Both outputs around the difference, and what else the run has shown.
    details: Vec<String>,
    problems: Vec<Diagnostic>,
    /// A comparison with the reference's code can explain the failure.
    has_culprit: bool,
    /// The runs that explain the judgement share their time with those that made it.
    deadline: Deadline,
}

impl Judgement {
    pub fn has_failed(&self) -> bool {
        self.verdict != Verdict::Pass
    }
}

/// One run of the code, and how it compares.
struct Trial {
    found: Run,
    comparison: Comparison,
    /// The reference does what the case expects, or is itself what the case expects.
    is_reference_right: bool,
    deadline: Deadline,
}

impl<'a> Submission<'a> {
    pub fn new(task: &'a Task, code: &'a Program, code_name: &'a str) -> Self {
        Self { task, reference: task.reference(code.dialect()), code, code_name }
    }

    /// Tries each of the `cases`, which the task has given, up to the first that fails.
    pub fn judge(&self, cases: &[Case], conditions: &Conditions<'_>) -> Result<Judgement, Error> {
        let (arguments, is_own_machine) =
            (cases.first().map_or(0, |case| case.args.len()), conditions.machine.is_none());
        let is_verifiable = is_own_machine || self.is_known_throughout(arguments);
        let mut judgement = Judgement {
            verdict: Verdict::Pass,
            args: Vec::new(),
            summary: String::new(),
            is_partial: false,
            steps: is_own_machine.then_some(0),
            stack: None,
            details: Vec::new(),
            problems: if is_verifiable { verify(&self.code.code, &self.code.debug, arguments) } else { Vec::new() },
            has_culprit: false,
            deadline: Deadline::default(),
        };
        for case in cases {
            let Trial { found, comparison, is_reference_right, deadline } =
                self.trial(case, conditions, conditions.timeout)?;
            judgement.args.clone_from(&case.args);
            judgement.steps = judgement.steps.map(|steps| steps.saturating_add(found.steps));
            judgement.stack = judgement.stack.max(found.stack);
            (judgement.has_culprit, judgement.deadline) = (is_reference_right, deadline);
            match comparison {
                Ok(Agreement::Partial(remark)) => (judgement.summary, judgement.is_partial) = (remark, true),
                Ok(Agreement::SameFault(remark)) if !judgement.is_partial => judgement.summary = remark,
                Ok(_) => {}
                Err(Difference { verdict, summary, outputs }) => {
                    let mut judgement =
                        Judgement { verdict, summary, details: outputs, is_partial: false, ..judgement };
                    judgement.details.extend(self.remarks_on(&found));
                    // No one place is wrong in code that is merely not optimised.
                    judgement.has_culprit &= !matches!(verdict, Verdict::TooSlow | Verdict::TooDeep);
                    if !is_own_machine {
                        self.blame_machine_or_code(case, conditions, &mut judgement)?;
                    }
                    return Ok(Judgement { deadline: deadline.with_grace(), ..judgement });
                }
            }
        }
        if let Some(problem) = judgement.problems.first() {
            (judgement.verdict, judgement.is_partial) = (Verdict::IrregularStack, false);
            judgement.summary = format!("the output is right, but {}", at_its_address(problem));
        }
        Ok(judgement)
    }

    /// Tells whether mcjit knows each instruction that can be reached. After one that it does not know,
    /// it cannot tell operands from instructions.
    fn is_known_throughout(&self, arguments: usize) -> bool {
        let code = &self.code.code;
        let is_unknown =
            |edge| matches!(edge, Edge::Irregular { pc, .. } if matches!(code.at(pc), Some(Instr::Unknown(_))));
        Flow::of(code, arguments).is_none_or(|flow| {
            !flow.functions.values().flat_map(|function| function.edges()).any(|(_, edge)| is_unknown(edge))
        })
    }

    /// Runs the code, for at most `time`, and compares the run with what its case expects.
    fn trial(&self, case: &Case, conditions: &Conditions<'_>, time: Option<Duration>) -> Result<Trial, Error> {
        let has_status = self.reference.is_some_and(Reference::has_status);
        let expected = self.reference.map(|reference| reference.run(&case.args, conditions));
        let meets = |expectation, run: &Run| behaviour::against_expectation(expectation, run, has_status).is_ok();
        let expected = expected.filter(|run| case.expectation.as_ref().is_none_or(|stated| meets(stated, run)));
        if let Some(Run { end: run::End::Refused(reason), .. }) = expected {
            return Err(Error::system(reason));
        }
        let deadline = Deadline::after(time);
        let found = match conditions.machine {
            Some(machine) => {
                let (output, end) = machine.run(self.code, &case.args)?;
                // Another machine does not count, so the code is taken to be as fast as the reference.
                Run { output, end, steps: expected.as_ref().map_or(0, |run| run.steps), stack: None }
            }
            None => {
                let stated = case.max_steps.map_or(0, |steps| steps.saturating_add(1));
                let steps = conditions.max_steps.unwrap_or(behaviour::allowance(expected.as_ref()).max(stated));
                let words = run::memory_words(self.reference.map(|reference| &reference.program));
                let run = |measures_stack, timeout| {
                    Run::of(self.code, &case.args, words, steps, &Conditions { measures_stack, timeout, ..*conditions })
                };
                let mut found = run(case.max_stack.is_some(), time);
                // Measuring is slower, so it gets a run of its own, which cannot change the verdict.
                if conditions.measures_stack && found.stack.is_none() {
                    let measured = run(true, deadline.remaining());
                    found.stack =
                        measured.stack.filter(|_| !measured.end.is_fault(mcjit_runtime::FaultKind::TimeLimit));
                }
                found
            }
        };
        let (deadline, is_reference_right) = (deadline.with_grace(), expected.is_some());
        let comparison = match (&case.expectation, self.reference.zip(expected)) {
            (Some(expectation), _) => {
                behaviour::against_expectation(expectation, &found, has_status && conditions.machine.is_none())
            }
            (None, Some((reference, expected))) => {
                behaviour::against_reference(reference, &case.args, expected, &found, conditions, deadline)
            }
            (None, None) => unreachable!("a task gives a case without an expectation only if it has a reference"),
        };
        let comparison = with_limits(comparison, case, &found, conditions);
        Ok(Trial { found, comparison, is_reference_right, deadline })
    }

    /// Tries a case that failed on another machine on mcjit's, since no line is to blame if the code is right.
    fn blame_machine_or_code(
        &self,
        case: &Case,
        conditions: &Conditions<'_>,
        judgement: &mut Judgement,
    ) -> Result<(), Error> {
        let case = Case { max_steps: None, max_stack: None, ..case.clone() };
        let own = self.trial(&case, &Conditions { machine: None, ..*conditions }, judgement.deadline.remaining())?;
        if own.comparison.is_ok() {
            let note =
                "note: the code does this run right on mcjit's machine, so the mistake is probably in the machine";
            judgement.details.push(note.to_owned());
        }
        let is_undecided = own.found.end.needs_other_machine() || own.found.end.is_fault(FaultKind::TimeLimit);
        judgement.has_culprit &= own.comparison.is_err() && !is_undecided;
        Ok(())
    }
}

/// Adds to a comparison what the `steps` and `stack` lines of its case say.
fn with_limits(comparison: Comparison, case: &Case, found: &Run, conditions: &Conditions<'_>) -> Comparison {
    let has_limits = case.max_steps.is_some() || case.max_stack.is_some();
    match comparison {
        Ok(Agreement::Full) if has_limits && conditions.machine.is_some() => {
            Ok(Agreement::Partial("`steps` and `stack` are judged only on mcjit's machine".to_owned()))
        }
        _ if conditions.machine.is_some() => comparison,
        // A run that is right until the machine's own limit ends it has broken the stated one first.
        Err(Difference { verdict, .. }) if verdict == Verdict::WrongOutput || !found.end.is_limit() => comparison,
        _ => behaviour::against_limits(case, found).and(comparison),
    }
}

fn at_its_address(problem: &Diagnostic) -> String {
    problem
        .address()
        .map_or_else(|| problem.title.clone(), |address| format!("at address {address}, {}", problem.title))
}
