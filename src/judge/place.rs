//! Shows the place that explains a failure: its source line, and both codes with the difference in brackets.

use super::align::Alignment;
use super::hunk::{Half, Turn};
use super::side::{Located, end_of};
use super::{blame, run::Replay};
use crate::Program;
use crate::code::{Code, Pc, debug::DebugInfo};
use crate::inspect::source_line;
use std::ops::Range;

/// This many instructions are shown before a hunk, and this many after it.
const SHOWN_BEFORE: usize = 3;
const SHOWN_AFTER: usize = 2;
/// A hunk is cut off after this many instructions.
const SHOWN_WITHIN: usize = 12;

/// The place in the code under test that explains its failure.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// The addresses of the wrong instructions. If some are missing, it is empty and starts where they should be.
    pub addresses: Range<Pc>,
    /// How many instructions the code has run when the mistake makes its run part from the source's.
    /// There is none if the run never gets there.
    pub step: Option<u64>,
}

#[derive(Default)]
pub struct Place {
    /// What a report says of it.
    pub text: Vec<String>,
    /// The line of the source whose code is to blame.
    pub line: Option<usize>,
    pub mistake: Option<Mistake>,
}

/// Finds the place in `code` for one run. `is_irregular` says that the verifier has found a problem.
pub fn find(replay: Replay<'_>, code: &Program, is_irregular: bool) -> Place {
    let alignment = Alignment::new(replay.reference, code, replay.deadline);
    let culprit = alignment.as_ref().and_then(|alignment| blame::culprit(replay, alignment, is_irregular));
    let excuse = |text: &str| Place { text: vec![text.to_owned()], ..Place::default() };
    // A search that was cut short would blame the wrong line.
    if replay.deadline.has_passed() {
        return excuse("The time ran out before the place was found; `--timeout` gives more.");
    }
    let Some(alignment) = &alignment else { return excuse("The codes are too long to align.") };
    let Some((hunk, step)) = culprit else { return Place::default() };
    let (debug, origin) = (&replay.reference.debug, alignment.model.original(hunk.origin));
    let mut text = vec![source_line(debug, origin).unwrap_or_else(|| "In the code that calls `main`:".to_owned())];
    for ((name, side), half) in ["expected", "found   "].iter().zip(&alignment.sides).zip(&hunk.halves) {
        text.push(format!("  {name} code: {}", excerpt(&side.code, half)));
    }
    text.extend(hunk.turn.as_ref().map(|turn| describe(turn, alignment, debug)));
    if hunk.drops_double_negation() {
        text.push(
            "  note: the book's Contcomp.fs does this as it is handed out. Its `addNOT` drops `NOT; NOT`, which \
             is right only for a value that is 0 or 1, or that is only tested"
                .to_owned(),
        );
    }
    let mistake = Mistake { addresses: extent(&hunk.halves[1]), step };
    Place { text, line: debug.line(origin).map(|(_, line)| line), mistake: Some(mistake) }
}

fn describe(turn: &Turn, alignment: &Alignment, debug: &DebugInfo) -> String {
    let model = &alignment.model;
    let [wanted, found] = [turn.wanted, turn.found]
        .map(|pc| format!("the `{}` of {}", model.code.instrs()[pc as usize], debug.place(model.original(pc))));
    let condition = turn.outcome.map_or(String::new(), |outcome| format!("when the test is {outcome}, "));
    let other = if wanted == found { "another of its kind" } else { &found };
    format!("  {condition}control should go on at {wanted}, but goes on at {other}")
}

fn extent(half: &Half) -> Range<Pc> {
    half.address..half.instrs.last().map_or(0, |&last| end_of(last)).max(half.address)
}

/// Returns one half of a hunk in brackets, between its neighbours in the code, and its address.
fn excerpt(code: &Code, half: &Half) -> String {
    let Range { start, end } = extent(half);
    let leading: Vec<_> = code.sequence(code.start()).take_while(|&(pc, _)| pc < start).collect();
    let inside: Vec<_> = code.sequence(start).take_while(|&(pc, _)| pc < end).collect();
    // A hunk that spans the test and the body of a loop does not lie in one piece.
    let inside = if inside.len() < half.instrs.len() { &half.instrs } else { &inside };
    let trailing: Vec<_> = code.sequence(end).take(SHOWN_AFTER).collect();
    let list = |instrs: &[Located]| instrs.iter().map(|(_, instr)| instr.to_string()).collect::<Vec<_>>().join("; ");
    let dots = if inside.len() > SHOWN_WITHIN { "; …" } else { "" };
    let parts = [
        list(&leading[leading.len().saturating_sub(SHOWN_BEFORE)..]),
        format!("[{}{dots}]", list(&inside[..inside.len().min(SHOWN_WITHIN)])),
        list(&trailing),
    ];
    format!("{}  (address {start})", parts.join(" ").trim())
}
