//! The three numberings of the machine. Each is a column in the table of instructions.

use super::Instr::{self, Truncated, Unknown};
use super::declared::{Declaration, Instructions, Misfit};
use std::{fmt, str::FromStr, sync::LazyLock};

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

/// The table of instructions by dialect and opcode.
static BY_OPCODE: LazyLock<[Vec<Option<Instr>>; 3]> = LazyLock::new(|| {
    Dialect::ALL.map(|dialect| {
        let mut kinds = Vec::new();
        for &kind in Instr::KINDS {
            if let Some(opcode) = dialect.opcode(&kind) {
                kinds.resize(kinds.len().max(opcode as usize + 1), None);
                kinds[opcode as usize] = Some(kind);
            }
        }
        kinds
    })
});

impl Dialect {
    /// All dialects, the one that wins a tie first.
    pub(crate) const ALL: [Self; 3] = [Self::Classic, Self::Y2026, Self::Y2002];

    /// Tells whether word 0 is an entry address. The machine then starts at address 1, and its first
    /// `STOP` pushes the arguments and jumps to the entry.
    pub(crate) fn has_entry_word(self) -> bool {
        self == Self::Y2002
    }

    /// Decodes the instruction at the start of `words`, which must not be empty.
    pub(crate) fn decode(self, words: &[i32], declared: &Instructions) -> Instr {
        let is_hidden = |kind: &Instr| declared.numbered(words[0]).is_some() && kind.is_unreserved();
        let Some(kind) = self.built_in(words[0]).filter(|kind| !is_hidden(kind)) else {
            return match declared.numbered(words[0]).map(|declaration| declaration.instance(&words[1..])) {
                Some(Ok(instance)) => Instr::declared(instance),
                Some(Err(Misfit::Truncated)) => Truncated(words[0]),
                Some(Err(Misfit::NegativeCount)) | None => Unknown(words[0]),
            };
        };
        if kind.size() > words.len() {
            return Truncated(words[0]);
        }
        kind.with_operands(&words[1..])
    }

    fn built_in(self, opcode: i32) -> Option<Instr> {
        *BY_OPCODE[self as usize].get(opcode as usize)?
    }

    /// Says so if a built-in instruction has the opcode of `declaration`.
    pub(crate) fn clash(self, declaration: &Declaration) -> Option<String> {
        let (name, opcode) = (crate::text::excerpt(declaration.name()), declaration.opcode);
        let owner = self.built_in(opcode).filter(|owner| !owner.is_unreserved())?.mnemonic();
        Some(format!("`{name}` has the opcode {opcode}, which is `{owner}` in the {self} dialect"))
    }

    /// Returns the instruction's opcode, if this dialect has one for it.
    pub(crate) fn opcode<T>(self, instr: &Instr<T>) -> Option<i32> {
        instr.row().opcodes[self as usize]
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
