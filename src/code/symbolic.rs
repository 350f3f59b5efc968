//! Code with labels, and the assembler that turns it into numbers.

use super::declared::Operand;
use super::{Code, Dialect, Instr, Pc};

/// A place in symbolic code. Labels are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

/// One line of symbolic code. `N` is a note that travels with an instruction, such as its origin.
#[derive(Clone, Copy, Debug)]
pub enum Item<N = ()> {
    Label(Label),
    Instr(Instr<Label>, N),
    /// The address of a label as a word: the entry of a 2002 program.
    Address(Label),
}

impl<N> Item<N> {
    pub fn instr(&self) -> Option<Instr<Label>> {
        if let Self::Instr(instr, _) = *self { Some(instr) } else { None }
    }
}

/// Returns the address of each label that `items` defines.
pub fn addresses<N>(items: &[Item<N>]) -> Vec<i32> {
    let mut addresses = Vec::new();
    for (pc, item) in located(items) {
        if let Item::Label(Label(label)) = *item {
            addresses.resize(addresses.len().max(label as usize + 1), 0);
            addresses[label as usize] = pc as i32;
        }
    }
    addresses
}

/// Pairs each item with its address.
pub fn located<N>(items: &[Item<N>]) -> impl Iterator<Item = (Pc, &Item<N>)> {
    items.iter().scan(0, |pc, item| {
        let start = *pc;
        *pc += match item {
            Item::Label(_) => 0,
            Item::Instr(instr, _) => instr.size() as Pc,
            Item::Address(_) => 1,
        };
        Some((start, item))
    })
}

/// Appends the words of `instr`, or says that `dialect` lacks it.
pub fn encode(instr: Instr, dialect: Dialect, words: &mut Vec<i32>) -> Result<(), String> {
    if instr.row().has_opcode() {
        let missing = || format!("the {dialect} dialect has no `{instr}`");
        words.push(dialect.opcode(&instr).ok_or_else(missing)?);
    }
    let Some(instance) = instr.instance() else {
        words.extend(instr.numbers().chain(instr.target().copied()));
        return Ok(());
    };
    for (operand, value) in instance.operands() {
        words.push(match operand {
            Operand::Number => value,
            Operand::Target => instr.target().copied().unwrap_or(value),
            Operand::List(_) => {
                return Err(format!("`{}` has a list of operands, which is not moved", instr.mnemonic()));
            }
        });
    }
    Ok(())
}

/// Assembles `items`, in which every label that is used is defined.
pub fn assemble<N>(items: &[Item<N>], dialect: Dialect) -> Result<Code, String> {
    let addresses = addresses(items);
    let address = |Label(label)| addresses[label as usize];
    let mut words = Vec::new();
    for item in items {
        match *item {
            Item::Label(_) => {}
            Item::Instr(instr, _) => encode(instr.map_target(address), dialect, &mut words)?,
            Item::Address(label) => words.push(address(label)),
        }
    }
    Ok(Code::new(words, Some(dialect)))
}
