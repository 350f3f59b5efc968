//! Stack code: its instructions, dialects and control flow, and the files that hold it.

pub mod convert;
pub mod debug;
mod declared;
mod detect;
mod dialect;
pub mod flow;
pub mod foreign;
mod instr;
pub mod read;
pub mod routine;
mod row;
pub mod symbolic;

pub use declared::Instructions;
pub use dialect::Dialect;
pub use instr::{Instr, LINK_WORDS, MOST_ZEROS};
pub use row::Effect;

use std::fmt;

/// An address in the code, counted in words.
pub type Pc = u32;

/// Numeric code, decoded at every word, so that a jump into an operand needs no special case.
#[derive(Debug)]
pub struct Code {
    words: Vec<i32>,
    instrs: Vec<Instr>,
    dialect: Dialect,
    is_dialect_guessed: bool,
    instructions: Instructions,
}

impl Code {
    /// Decodes `words` in `dialect`, or in the dialect that they fit best.
    pub fn new(words: Vec<i32>, dialect: Option<Dialect>) -> Self {
        Self::with_instructions(words, dialect, Instructions::default())
    }

    /// Does the same for a machine that also has these instructions.
    pub fn with_instructions(words: Vec<i32>, dialect: Option<Dialect>, instructions: Instructions) -> Self {
        let is_dialect_guessed = dialect.is_none();
        let dialect = dialect.unwrap_or_else(|| detect::dialect_of(&words, &instructions));
        let instrs = (0..words.len()).map(|pc| dialect.decode(&words[pc..], &instructions)).collect();
        Self { words, instrs, dialect, is_dialect_guessed, instructions }
    }

    /// Returns the instructions that the code has besides the built-in ones.
    pub fn instructions(&self) -> &Instructions {
        &self.instructions
    }

    pub fn words(&self) -> &[i32] {
        &self.words
    }

    /// Returns the instruction that starts at each address.
    pub fn instrs(&self) -> &[Instr] {
        &self.instrs
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Tells whether only the numbers themselves gave the dialect.
    pub fn is_dialect_guessed(&self) -> bool {
        self.is_dialect_guessed
    }

    /// Returns the instruction at `pc`, unless that lies outside the code.
    pub fn at(&self, pc: Pc) -> Option<Instr> {
        self.instrs.get(pc as usize).copied()
    }

    /// Returns the address at which the machine starts.
    pub fn start(&self) -> Pc {
        self.dialect.has_entry_word().into()
    }

    /// Returns where a 2002 program goes on after its first `STOP`.
    pub fn entry(&self) -> Option<Pc> {
        self.words.first().filter(|_| self.dialect.has_entry_word()).map(|&word| word as Pc)
    }

    /// Returns the instructions that follow one another in the code from `pc` on.
    pub fn sequence(&self, pc: Pc) -> impl Iterator<Item = (Pc, Instr)> {
        let located = |pc| Some((pc, self.at(pc)?));
        std::iter::successors(located(pc), move |&(pc, instr)| located(pc + instr.size() as Pc))
    }

    /// Returns how many arguments the program states that it takes, or else the fewest with which
    /// its top level finds all its operands.
    pub fn arguments_used(&self) -> usize {
        const MOST_GUESSED: usize = 16;
        let underflows =
            |edge: flow::Edge| matches!(edge, flow::Edge::Irregular { cause: flow::Irregularity::Underflow, .. });
        let suffices = |&args: &usize| {
            flow::Flow::of(self, args).is_none_or(|flow| {
                !flow.functions[flow::FunctionId::TOP_LEVEL]
                    .nodes
                    .values()
                    .flat_map(|node| [node.next, node.jump])
                    .flatten()
                    .any(underflows)
            })
        };
        match self.arity() {
            Some(Arity::Main(count)) => count,
            Some(Arity::Exactly(count)) => count.try_into().unwrap_or(0),
            None => (0..=MOST_GUESSED).find(suffices).unwrap_or(0),
        }
    }

    /// Returns how many arguments the program asks for, where its code says so.
    pub fn arity(&self) -> Option<Arity> {
        let call_at = |pc| {
            let Effect::Call { arity } = self.at(pc)?.effect() else { return None };
            Some(Arity::Main(arity as usize))
        };
        if let Some(entry) = self.entry() {
            return call_at(entry);
        }
        // The initialisers of globals may call and branch before the arguments are loaded.
        let prologue =
            self.sequence(0).take_while(|(_, instr)| instr.falls_through() || instr.effect() == Effect::Jump);
        for (pc, instr) in prologue {
            if let Effect::Arguments(stated) = instr.effect() {
                return stated.map(Arity::Exactly).or_else(|| call_at(pc + 1));
            }
        }
        None
    }
}

/// The number of arguments that a program asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arity {
    /// `LDARGS; CALL m`: more arguments do no harm.
    Main(usize),
    /// `LDARGS n`.
    Exactly(i32),
}

/// Writes the numbers as the book's compiler does: single spaces, no final newline.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = self.words.iter();
        words.next().map_or(Ok(()), |first| write!(f, "{first}"))?;
        words.try_for_each(|word| write!(f, " {word}"))
    }
}
