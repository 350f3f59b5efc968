//! The names under which listings write instructions.

use crate::code::{Dialect, Instr};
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
        use Instr::*;
        let (operands, example) = match self {
            Self::Plain(Call(..)) => ("count label", ", where count is the number of arguments"),
            Self::Plain(TCall(..)) => ("count dropped label", ", where count arguments replace the dropped words"),
            Self::Plain(Ret(_)) => ("count", ", where count is the number of words below the result"),
            Self::Plain(Goto(_) | IfZero(_) | IfNzro(_)) => ("label", ""),
            Self::Plain(LdArgs) => return format!("the form is `{word}`, or `{word} count` in the 2026 dialect"),
            Self::Plain(Csti(_) | IncSp(_) | Host(_) | Unknown(_)) | Self::Sequence([_, Csti(_), ..]) => ("number", ""),
            _ => return format!("`{word}` takes no operand; it works on the stack"),
        };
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
    Dialect::mnemonics().map(|(name, instr)| (name, Meaning::Plain(instr))).chain(ALIASES)
}

pub fn meaning(word: &str) -> Option<Meaning> {
    all().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, meaning)| meaning)
}

/// Returns the mnemonic that `word` is most likely a misspelling of.
pub fn nearest_to(word: &str) -> Option<&'static str> {
    nearest(word, all().map(|(name, _)| name))
}

pub fn is_known(word: &str) -> bool {
    meaning(word).is_some()
}
