//! Rows that are added to the table of instructions while mcjit runs: those that a course declares
//! with `.instruction`, and those of the book's machines with a heap.
//!
//! An `Instr` is small and `Copy`, and answers every question by itself. So what it refers to here is
//! interned: stored once for each distinct value, until the process ends.

use super::row::Row;
use rustc_hash::FxHashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

/// What one directive says.
pub struct Declaration {
    pub row: Row,
    pub opcode: i32,
    pub operands: Vec<Operand>,
    pub taken: Words,
    pub left: Words,
    pub control: Control,
    pub body: Option<Vec<Part>>,
    /// The directive in its normal form.
    pub directive: String,
    /// The machine of the book that has this instruction.
    pub machine: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Number,
    /// An address in the code. A declaration has at most one.
    Target,
    /// As many words as the operand with this index says.
    List(usize),
}

/// A number of words on the stack.
#[derive(Default)]
pub struct Words {
    pub fixed: i64,
    /// The indices of the operands that are added to it.
    pub counted: Vec<usize>,
}

/// Where the run can go from an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// To the next instruction, or to the target.
    Onward,
    /// To the target if there is one, but never to the next instruction.
    Away,
    /// To the next instruction. The target is a function with this many parameters, which is called later.
    Function(i32),
    /// To the next instruction, or later to the target, but there without the words that it takes or leaves.
    Handler,
}

/// A built-in instruction in a body.
#[derive(Clone, Copy)]
pub struct Part {
    /// Its place in `Instr::KINDS`.
    pub kind: usize,
    pub operand: Term,
}

#[derive(Clone, Copy)]
pub enum Term {
    Constant(i32),
    /// The declared instruction's operand with this index.
    Operand(usize),
}

impl Declaration {
    /// Returns the one declaration with this directive, which `make` gives if there is none yet.
    pub fn intern(directive: String, make: impl FnOnce(String) -> Self) -> &'static Self {
        static ALL: LazyLock<Mutex<FxHashMap<String, &Declaration>>> = LazyLock::new(Mutex::default);
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(directive).or_insert_with_key(|directive| Box::leak(Box::new(make(directive.clone()))))
    }

    pub fn name(&self) -> &'static str {
        self.row.mnemonic
    }

    /// Returns the index of the operand that is an address.
    pub fn target(&self) -> Option<usize> {
        self.operands.iter().position(|&operand| operand == Operand::Target)
    }

    /// Reads the operands from the `words` that follow the opcode.
    pub fn instance(&'static self, words: &[i32]) -> Result<&'static Instance, Misfit> {
        type Key = (usize, Vec<i32>);
        static ALL: LazyLock<Mutex<FxHashMap<Key, &Instance>>> = LazyLock::new(Mutex::default);
        let (mut values, mut rest) = (Vec::<i32>::new(), words);
        for &operand in &self.operands {
            let (value, len) = match operand {
                Operand::List(count) => (values[count], values[count].try_into().or(Err(Misfit::NegativeCount))?),
                Operand::Number | Operand::Target => (*rest.first().ok_or(Misfit::Truncated)?, 1),
            };
            rest = rest.get(len..).ok_or(Misfit::Truncated)?;
            values.push(value);
        }
        if self.taken.counted.iter().chain(&self.left.counted).any(|&count| values[count] < 0) {
            return Err(Misfit::NegativeCount);
        }
        let size = 1 + words.len() - rest.len();
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        let make =
            |(_, values): &Key| &*Box::leak(Box::new(Instance { declaration: self, values: values.clone(), size }));
        Ok(all.entry((std::ptr::from_ref(self).addr(), values)).or_insert_with_key(make))
    }
}

/// Why words are no operands of a declaration.
pub enum Misfit {
    Truncated,
    NegativeCount,
}

/// A declared instruction with its operands.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub declaration: &'static Declaration,
    /// One for each operand. Of a list there is only the length, since code is decoded at every word,
    /// and copies of lists that overlap could take far more room than the code.
    pub values: Vec<i32>,
    pub size: usize,
}

impl Instance {
    /// Returns how many words it takes, and how many it leaves.
    pub fn words(&self) -> (i64, i64) {
        let sum = |words: &Words| words.counted.iter().fold(words.fixed, |sum, &at| sum + i64::from(self.values[at]));
        (sum(&self.declaration.taken), sum(&self.declaration.left))
    }

    /// Pairs each operand with its value.
    pub fn operands(&self) -> impl Iterator<Item = (Operand, i32)> {
        self.declaration.operands.iter().copied().zip(self.values.iter().copied())
    }
}

// Equal declarations are interned as one, so their addresses tell them apart.
impl PartialEq for Declaration {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Declaration {}

impl std::hash::Hash for Declaration {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

impl std::fmt::Debug for Declaration {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.directive)
    }
}

/// The declared instructions of some code. No two share a name or an opcode.
#[derive(Clone, Debug, Default)]
pub struct Instructions(Vec<&'static Declaration>);

impl Instructions {
    pub fn all(&self) -> &[&'static Declaration] {
        &self.0
    }

    pub fn named(&self, name: &str) -> Option<&'static Declaration> {
        self.0.iter().copied().find(|known| known.name().eq_ignore_ascii_case(name))
    }

    pub fn numbered(&self, opcode: i32) -> Option<&'static Declaration> {
        self.0.iter().copied().find(|known| known.opcode == opcode)
    }

    /// Adds a declaration, or returns another one that has its name or its opcode.
    pub fn add(&mut self, new: &'static Declaration) -> Result<(), &'static Declaration> {
        match self.named(new.name()).or(self.numbered(new.opcode)) {
            Some(known) if known == new => {}
            Some(rival) => return Err(rival),
            None => self.0.push(new),
        }
        Ok(())
    }

    /// Returns the machine of the book that these instructions belong to. Micro-SML's follow list-C's.
    pub fn machine(&self) -> Option<&'static str> {
        self.0.iter().filter(|known| known.machine.is_some()).max_by_key(|known| known.opcode)?.machine
    }
}

/// Writes the directives, one on each line.
impl std::fmt::Display for Instructions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|known| writeln!(f, "{}", known.directive))
    }
}
