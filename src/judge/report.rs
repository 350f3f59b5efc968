//! Puts a judgement into words: the first difference in behaviour, and the place that explains it.

use super::align::{Alignment, Hunk, Side};
use super::{Judgement, Submission, Verdict, at_its_address, blame};
use crate::code::{Instr, Pc};
use crate::inspect::source_line;

/// This many instructions are shown before a hunk, and this many after it.
const SHOWN_BEFORE: usize = 3;
const SHOWN_AFTER: usize = 2;
/// A hunk is cut off after this many instructions.
const SHOWN_WITHIN: usize = 12;

pub struct Report {
    /// Whole lines, the first of which starts with the verdict.
    pub text: String,
    /// The line of the source whose code is to blame.
    pub line: Option<usize>,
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
            return Report { text: format!("pass: {} {claim}\n{note}", self.code_name), line: None };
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
        let debug = &self.reference.debug;
        let mut line = None;
        match Alignment::new(&self.reference.code, debug, &self.code.code) {
            None => lines.push("The codes are too long to align.".to_owned()),
            Some(alignment) => {
                if let Some(hunk) = blame::culprit(self, &alignment, args, *timeout, !problems.is_empty()) {
                    let pc = origin(&alignment, hunk);
                    line = debug.line(pc).map(|(_, line)| line);
                    lines.push(source_line(debug, pc).unwrap_or_else(|| "In the code that calls `main`:".to_owned()));
                    lines.extend(self.hunk_lines(&alignment, hunk));
                }
            }
        }
        Report { text: lines.join("\n") + "\n", line }
    }

    fn hunk_lines(&self, alignment: &Alignment<'_>, hunk: &Hunk) -> Vec<String> {
        let mut lines = Vec::new();
        for (index, name) in ["expected", "found   "].into_iter().enumerate() {
            lines.push(format!("  {name} code: {}", excerpt(&alignment.sides[index], hunk, index)));
        }
        lines.extend(hunk.sequels.map(|sequels| {
            let [wanted, found] = sequels.map(|pc| {
                let instr = self.reference.code.instrs()[pc as usize];
                format!("the `{instr}` of {}", self.reference.debug.place(pc))
            });
            format!("  control should go on at {wanted}, but goes on at {found}")
        }));
        lines
    }
}

/// Returns the instruction of the reference whose source line a hunk belongs to.
fn origin(alignment: &Alignment<'_>, hunk: &Hunk) -> Pc {
    let (instrs, range) = (&alignment.sides[0].instrs, &hunk.ranges[0]);
    // Added code continues the statement before it, unless that is complete and it starts a value.
    let starts_value = alignment.instrs(hunk, 1).first().is_some_and(|(_, instr)| instr.stack_effect(0) == (0, 1));
    let is_complete =
        |instr| matches!(instr, Instr::IncSp(..0) | Instr::IfZero(_) | Instr::IfNzro(_) | Instr::Ret(_) | Instr::Stop);
    let previous =
        instrs[..range.start].last().filter(|&&(_, instr)| range.is_empty() && !(starts_value && is_complete(instr)));
    previous.or(instrs.get(range.start)).or(instrs.last()).map_or(0, |&(pc, _)| pc)
}

/// Returns one half of a hunk in brackets, between its neighbours in the code, and its address.
fn excerpt(side: &Side<'_>, hunk: &Hunk, index: usize) -> String {
    let range = hunk.ranges[index].clone();
    let after = |&(pc, instr): &(Pc, Instr)| pc + instr.size() as Pc;
    let within = &side.instrs[range.clone()];
    let start = within.first().map(|&(pc, _)| pc).or(side.instrs[..range.start].last().map(after)).unwrap_or(0);
    let end = within.last().map_or(start, after).max(start);
    let leading: Vec<_> = side.code.sequence(side.code.start()).take_while(|&(pc, _)| pc < start).collect();
    let inside: Vec<_> = side.code.sequence(start).take_while(|&(pc, _)| pc < end).collect();
    // A hunk that spans the test and the body of a loop does not lie in one piece.
    let inside = if inside.len() < within.len() { within } else { &inside };
    let trailing: Vec<_> = side.code.sequence(end).take(SHOWN_AFTER).collect();
    let list =
        |instrs: &[(Pc, Instr)]| instrs.iter().map(|(_, instr)| instr.to_string()).collect::<Vec<_>>().join("; ");
    let dots = if inside.len() > SHOWN_WITHIN { "; …" } else { "" };
    let parts = [
        list(&leading[leading.len().saturating_sub(SHOWN_BEFORE)..]),
        format!("[{}{dots}]", list(&inside[..inside.len().min(SHOWN_WITHIN)])),
        list(&trailing),
    ];
    format!("{}  (address {start})", parts.join(" ").trim())
}
