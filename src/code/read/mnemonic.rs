//! The names under which listings write instructions.

use crate::code::{Effect, Instr};
use crate::text::nearest;

/// What a mnemonic stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// An instruction of this kind; its operands follow.
    Plain(Instr),
    /// These instructions. A `CSTI` among them takes the one operand.
    Sequence(&'static [Instr]),
}

impl Meaning {
    pub fn first(self) -> Instr {
        match self {
            Self::Plain(instr) => instr,
            Self::Sequence(instrs) => instrs[0],
        }
    }

    /// Says how the instruction is written under the name `word`.
    pub fn form(self, word: &str) -> String {
        let instr = match self {
            Self::Plain(instr) => instr,
            Self::Sequence(instrs) => {
                instrs.iter().copied().find(|&instr| instr == Instr::Csti(0)).unwrap_or(instrs[0])
            }
        };
        let (operands, example) = if let Effect::Call { .. } = instr.effect() {
            ("count label".to_owned(), ", where count is the number of arguments")
        } else if let Effect::TailCall { .. } = instr.effect() {
            ("count dropped label".to_owned(), ", where count arguments replace the dropped words")
        } else if let Effect::Return { .. } = instr.effect() {
            ("count".to_owned(), ", where count is the number of words below the result")
        } else if let Some(example) = valid_operands(instr).next() {
            return format!("the form is `{word} name`, as in `{word} {example}`");
        } else if instr == Instr::LdArgs {
            return format!("the form is `{word}`, or `{word} count` in the 2026 dialect");
        } else {
            let operands: Vec<_> = instr.numbers().map(|_| "number").chain(instr.target().map(|_| "label")).collect();
            (operands.join(" "), "")
        };
        if operands.is_empty() {
            return format!("`{word}` takes no operand; it works on the stack");
        }
        format!("the form is `{word} {operands}`{example}")
    }
}

/// Other spellings, those of the ZUCC courses, and Douglas Jones's stack code.
const ALIASES: [(&str, Meaning); 11] = {
    use {Instr::*, Meaning::*};
    [
        ("CST", Plain(Csti(0))),
        ("PRINT", Plain(PrintI)),
        ("OFFSET", Plain(Csti(0))),
        ("GVAR", Plain(Csti(0))),
        ("PUSHI", Plain(Csti(0))),
        ("LOAD", Plain(Ldi)),
        ("BTRUE", Plain(IfNzro(0))),
        ("BFALSE", Plain(IfZero(0))),
        ("POP", Sequence(&[Sti, IncSp(-1)])),
        ("GT", Sequence(&[Swap, Lt])),
        ("PUSHLA", Sequence(&[GetBp, Csti(0), Add])),
    ]
};

pub fn all() -> impl Iterator<Item = (&'static str, Meaning)> {
    let instrs = Instr::KINDS.iter().filter(|instr| instr.row().has_opcode());
    instrs.map(|&instr| (instr.mnemonic(), Meaning::Plain(instr))).chain(ALIASES)
}

pub fn meaning(word: &str) -> Option<Meaning> {
    all().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, meaning)| meaning)
}

fn reserved_names() -> impl Iterator<Item = &'static str> {
    all().filter(|(_, meaning)| !meaning.first().is_unreserved()).map(|(name, _)| name)
}

/// Returns the reserved mnemonic that `word` is most likely a misspelling of.
pub fn nearest_to(word: &str) -> Option<&'static str> {
    nearest(word, reserved_names())
}

/// Tells whether `word` is a reserved mnemonic.
pub fn is_known(word: &str) -> bool {
    reserved_names().any(|name| name.eq_ignore_ascii_case(word))
}

/// Returns the number that `word` names as the operand of this kind of instruction, as `add` does for `OPD`.
pub fn named_operand(kind: Instr, word: &str) -> Option<i32> {
    kind.operand_names().iter().position(|name| name.eq_ignore_ascii_case(word)).map(|index| index as i32)
}

/// Returns the names of the operands with which this kind of instruction can run.
pub fn valid_operands(kind: Instr) -> impl Iterator<Item = &'static str> {
    (0..).zip(kind.operand_names()).filter(move |&(k, _)| kind.with_operands(&[k]).is_valid()).map(|(_, &name)| name)
}
