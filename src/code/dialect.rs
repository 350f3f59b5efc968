//! The three numberings of the machine. Everything in which they differ is in this file.

use super::Instr::{self, *};
use std::{fmt, mem::discriminant, str::FromStr, sync::LazyLock};

/// A numbering of the instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The book and the lecture slides.
    #[default]
    Classic,
    /// The 2026 course at the IT University of Copenhagen.
    Y2026,
    /// Sestoft's first notes, from 2002.
    Y2002,
}

const NONE: i32 = -1;

/// Each instruction with its mnemonic and its opcode in the classic, 2026 and 2002 dialects.
/// Of the 2026 machines only MicroVM has `PRINTC`, so it is read, but no conversion writes it.
#[rustfmt::skip]
const TABLE: [(Instr, &str, [i32; 3]); 29] = [
    (Csti(0),        "CSTI",    [0,    0,    0]),
    (Add,            "ADD",     [1,    10,   1]),
    (Sub,            "SUB",     [2,    11,   2]),
    (Mul,            "MUL",     [3,    12,   3]),
    (Div,            "DIV",     [4,    13,   4]),
    (Mod,            "MOD",     [5,    14,   5]),
    (Eq,             "EQ",      [6,    20,   6]),
    (Lt,             "LT",      [7,    21,   7]),
    (Not,            "NOT",     [8,    22,   8]),
    (Dup,            "DUP",     [9,    30,   9]),
    (Swap,           "SWAP",    [10,   31,   10]),
    (Ldi,            "LDI",     [11,   40,   11]),
    (Sti,            "STI",     [12,   41,   12]),
    (GetBp,          "GETBP",   [13,   60,   13]),
    (GetSp,          "GETSP",   [14,   61,   14]),
    (IncSp(0),       "INCSP",   [15,   62,   15]),
    (Goto(0),        "GOTO",    [16,   70,   16]),
    (IfZero(0),      "IFZERO",  [17,   71,   17]),
    (IfNzro(0),      "IFNZRO",  [18,   72,   18]),
    (Call(0, 0),     "CALL",    [19,   80,   19]),
    (TCall(0, 0, 0), "TCALL",   [20,   81,   20]),
    (Ret(0),         "RET",     [21,   86,   21]),
    (PrintI,         "PRINTI",  [22,   90,   22]),
    (PrintC,         "PRINTC",  [23,   95,   23]),
    (PrintNl,        "PRINTNL", [NONE, 94,   NONE]),
    (LdArgs,         "LDARGS",  [24,   NONE, NONE]),
    (LdArgsN(0),     "LDARGS",  [NONE, 100,  NONE]),
    (Stop,           "STOP",    [25,   101,  24]),
    (Host(0),        "HOST",    [1000, 1000, NONE]),
];

/// The table by dialect and opcode.
static BY_OPCODE: LazyLock<[Vec<Option<Instr>>; 3]> = LazyLock::new(|| {
    let mut index = [const { Vec::new() }; 3];
    for (instr, _, opcodes) in TABLE {
        for (column, opcode) in opcodes.into_iter().enumerate().filter(|&(_, opcode)| opcode != NONE) {
            let (kinds, opcode) = (&mut index[column], opcode as usize);
            kinds.resize(kinds.len().max(opcode + 1), None);
            kinds[opcode] = Some(instr);
        }
    }
    index
});

fn row<T: Clone>(instr: &Instr<T>) -> Option<&'static (Instr, &'static str, [i32; 3])> {
    let kind = discriminant(&instr.clone().map_target(|_| 0));
    TABLE.iter().find(|(candidate, ..)| discriminant(candidate) == kind)
}

impl Dialect {
    /// All dialects, the one that wins a tie first.
    pub(crate) const ALL: [Self; 3] = [Self::Classic, Self::Y2026, Self::Y2002];

    /// Tells whether word 0 is an entry address. The machine then starts at address 1, and its first
    /// `STOP` pushes the arguments and jumps to the entry.
    pub(crate) fn has_entry_word(self) -> bool {
        self == Self::Y2002
    }

    /// Decodes the instruction at the start of `words`, which must not be empty.
    pub(crate) fn decode(self, words: &[i32]) -> Instr {
        let Some(Some(kind)) = BY_OPCODE[self as usize].get(words[0] as usize) else {
            return Unknown(words[0]);
        };
        if kind.size() > words.len() {
            return Truncated(words[0]);
        }
        kind.with_operands([1, 2, 3].map(|i| words.get(i).copied().unwrap_or(0)))
    }

    /// Returns the instruction's opcode, if this dialect has one for it.
    pub(crate) fn opcode<T: Clone>(self, instr: &Instr<T>) -> Option<i32> {
        row(instr).map(|(.., opcodes)| opcodes[self as usize]).filter(|&opcode| opcode != NONE)
    }

    pub(crate) fn mnemonic<T: Clone>(instr: &Instr<T>) -> Option<&'static str> {
        row(instr).map(|&(_, mnemonic, _)| mnemonic)
    }

    /// Returns each mnemonic with an instruction of its kind.
    pub(crate) fn mnemonics() -> impl Iterator<Item = (&'static str, Instr)> {
        TABLE.iter().map(|&(instr, mnemonic, _)| (mnemonic, instr))
    }

    fn name(self) -> &'static str {
        ["classic", "2026", "2002"][self as usize]
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| "the dialects are classic, 2026 and 2002".to_owned())
    }
}
