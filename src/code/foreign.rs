//! Recognises the files of the book's other machines, which mcjit does not run.
//!
//! They lie in the same folders as micro-C's and have no header. The question is asked only of a
//! file that has already failed, so a wrong guess costs a hint and never a run. Code whose
//! instructions mcjit can list is recognised when it is read (`read/machines.rs`).

use super::{Code, Dialect};
use crate::text::Source;

/// Says what a reachable `word` that is no opcode probably is.
pub fn explain_opcode(code: &Code, word: i32) -> String {
    let is_micro_vm = matches!(word, 1 | 42..=49 | 73 | 82..=84 | 91..=93 | 96 | 97 | 110..=114 | 120..=122);
    if let Some(declaration) = code.instructions().numbered(word) {
        format!("{word} is the opcode of `{}`, but a count among its operands is negative", declaration.name())
    } else if is_micro_vm && code.dialect() == Dialect::Y2026 {
        "this seems to be MicroVM code, for a machine with a heap, which mcjit does not run".to_owned()
    } else {
        let how = crate::text::flag_or("in a file for `--instructions`", "with `.instruction`");
        format!("{word} is probably an instruction of the course's own; declare it {how}")
    }
}

/// Says which machine the code is for, if it has the instructions of one with a heap.
#[cfg(tools)]
pub fn heap_machine(code: &Code) -> Option<String> {
    let machine = code.instructions().machine()?;
    Some(format!("this is {machine} code, for a machine with a heap, which mcjit does not run"))
}

/// Tells whether the words compute one value on the small machine of the book's chapter 2.
pub fn is_of_chapter_2(words: &[i32]) -> bool {
    let (mut depth, mut rest) = (0, words);
    loop {
        // The opcodes are `SCST n`, `SVAR n`, `SADD`, `SSUB`, `SMUL`, `SPOP` and `SSWAP`.
        let (needed, change, size) = match *rest {
            [] => return depth == 1 && words.len() > 2,
            [0, _, ..] => (0, 1, 2),
            [1, below @ (0..), ..] => (i64::from(below) + 1, 1, 2),
            [2..=4, ..] => (2, -1, 1),
            [5, ..] => (1, -1, 1),
            [6, ..] => (2, 0, 1),
            _ => return false,
        };
        if depth < needed {
            return false;
        }
        (depth, rest) = (depth + change, &rest[size..]);
    }
}

/// Tells whether the file is named as list-C's sources are.
pub fn is_named_list_c(source: &Source) -> bool {
    source.name.to_lowercase().ends_with(".lc")
}

/// Returns the language of a machine with a heap, if `source` seems to be written in it.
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
