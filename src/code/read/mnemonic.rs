//! The names under which listings write instructions.

use crate::code::{Dialect, Instr};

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
}

/// Other spellings, and Douglas Jones's stack code.
const ALIASES: [(&str, Meaning); 9] = {
    use {Instr::*, Meaning::*};
    [
        ("CST", Plain(Csti(0))),
        ("PRINT", Plain(PrintI)),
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

pub fn is_known(word: &str) -> bool {
    meaning(word).is_some()
}
