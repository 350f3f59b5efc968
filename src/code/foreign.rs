//! Recognises the files of the book's machines with a heap, which mcjit does not run.
//!
//! They lie in the same folders as micro-C's and have no header. The question is asked only of a
//! file that has already failed, so a wrong guess costs a hint and never a run.

use super::flow::{Edge, Flow};
use super::{Code, Dialect, Instr};
use crate::text::Source;

/// Says what a reachable `word` that is no opcode probably is.
pub fn explain_opcode(code: &Code, word: i32) -> String {
    let classic = Code::new(code.words().to_vec(), Some(Dialect::Classic));
    let is_micro_vm = matches!(word, 1 | 42..=49 | 73 | 82..=84 | 91..=93 | 96 | 97 | 110..=114 | 120..=122);
    let machine = if is_list_c(&classic) {
        "list-C"
    } else if is_micro_sml(&classic) {
        "micro-SML"
    } else if is_micro_vm && code.dialect() == Dialect::Y2026 {
        "MicroVM"
    } else {
        return format!("{word} is probably an instruction of the course's own, which only its own machine runs");
    };
    format!("this seems to be {machine} code, for a machine with a heap, which mcjit does not run")
}

/// Exams give 26 to 29 other meanings. So `CONS` must come with `CAR` or `CDR`, and all depths must
/// agree once each list instruction is replaced by one with its effect on the stack.
fn is_list_c(code: &Code) -> bool {
    const NIL: i32 = 26;
    const CONS: i32 = 27;
    const CAR: i32 = 28;
    const CDR: i32 = 29;
    const SETCAR: i32 = 30;
    const SETCDR: i32 = 31;
    let mut words = code.words().to_vec();
    for (pc, instr) in code.sequence(0) {
        let stand_in: Instr = match instr {
            Instr::Unknown(NIL) => Instr::GetBp,
            Instr::Unknown(CAR | CDR) => Instr::Not,
            Instr::Unknown(CONS | SETCAR | SETCDR) => Instr::Add,
            _ => continue,
        };
        words[pc as usize] = Dialect::Classic.opcode(&stand_in).expect("every dialect has these");
    }
    let replaced = Code::new(words, Some(Dialect::Classic));
    let Some(Flow { functions }) = Flow::of(&replaced, replaced.arguments_used()) else { return false };
    let nodes = || functions.values().flat_map(|function| function.nodes.values());
    let reaches = |opcode| nodes().any(|node| code.words()[node.pc as usize] == opcode);
    let is_regular =
        functions.values().flat_map(|function| function.edges()).all(|(_, edge)| matches!(edge, Edge::To(_)));
    is_regular && reaches(CONS) && (reaches(CAR) || reaches(CDR))
}

fn is_micro_sml(code: &Code) -> bool {
    // The operands of unknown instructions would be taken for instructions, so the search ends there.
    let mut known = code.sequence(0).take_while(|(_, instr)| instr.is_valid());
    code.words().starts_with(&[0, 0, 0, 0, 12])
        && known.all(|(_, instr)| instr != Instr::LdArgs)
        && code.sequence(0).any(|(_, instr)| matches!(instr, Instr::Unknown(32..=42)))
}

/// Tells whether the file is named as list-C's sources are.
pub fn is_named_list_c(source: &Source) -> bool {
    source.name.to_lowercase().ends_with(".lc")
}

/// Returns the language of one of those machines, if `source` seems to be written in it.
pub fn language_of(source: &Source) -> Option<&'static str> {
    let has = |wanted: &str| {
        source.text.contains(wanted)
            && source.text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == wanted)
    };
    let has_lists = || ["nil", "cons", "car", "cdr", "setcar", "setcdr"].into_iter().any(has);
    let (is_lc, is_sml) = (is_named_list_c(source), source.name.to_lowercase().ends_with(".sml"));
    if (is_lc && (has("dynamic") || has_lists())) || (has("dynamic") && has_lists()) {
        Some("list-C")
    } else if has("begin") && has("end") && (is_sml || (has("fun") || has("val")) && !source.text.contains('{')) {
        Some("micro-SML")
    } else {
        None
    }
}
