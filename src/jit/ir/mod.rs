//! The intermediate representation (IR): a small SSA form between the stack code and Cranelift.
//!
//! A value is a 32-bit word, or in a vectorised loop four of them.
//! A block has parameters in place of φ-functions, and an edge passes
//! arguments to them. `docs/ir.md` describes each operation and the text form.
//!
//! Between passes, each register has one definition, which dominates its uses, and the blocks
//! stand in reverse postorder. So a block's number is lower than that of all it dominates, and an
//! edge to a block with no higher number is a back edge. This module imports no other of the JIT.

mod access;
mod effects;
mod exit;
mod function;
mod globals;
pub mod graph;
mod op;
mod operator;
#[cfg(test)]
pub mod parse;
pub mod print;
#[cfg(test)]
mod round_trip;
mod vector;

pub use access::{Access, Check, Extent, Region};
pub use effects::Touch;
pub use exit::Exit;
pub use function::{Block, Edge, End, Function, Regs, Switch};
pub use globals::Globals;
pub use op::{Call, Exposed, FrameOp, Inst, Op};
pub use operator::BinOp;
pub use vector::{LANES, VectorOp};

use cranelift_entity::{PrimaryMap, entity_impl};

/// A virtual register.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(u32);
entity_impl!(Reg, "v");

/// A basic block of a function.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(u32);
entity_impl!(BlockId, "b");

/// A function of a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FuncId(u32);
entity_impl!(FuncId, "f");

impl Reg {
    /// Holds `bp` in a function as the front end makes it.
    pub const BP: Self = Self(0);
}

impl BlockId {
    /// A function starts here, and nothing jumps here.
    pub const ENTRY: Self = Self(0);
}

impl FuncId {
    /// The code outside all functions, where a run starts. Its frame holds the globals.
    pub const TOP_LEVEL: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Reg(Reg),
    Const(i32),
}

impl Value {
    pub fn reg(self) -> Option<Reg> {
        if let Self::Reg(reg) = self { Some(reg) } else { None }
    }

    pub fn constant(self) -> Option<i32> {
        if let Self::Const(value) = self { Some(value) } else { None }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub functions: PrimaryMap<FuncId, Function>,
    pub globals: Globals,
    /// The words that are in memory when the run starts, each after its address.
    pub data: Vec<(i32, i32)>,
}

/// Keeps the items whose mark is true.
pub fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}
