//! The intermediate representation (IR): a small SSA form between the stack code and Cranelift.
//!
//! Each value has a [`Type`]. A block has parameters in place of φ-functions, and an edge passes
//! arguments to them. `docs/ir.md` describes each operation and the text form.
//!
//! Between passes, each register has one definition, which dominates its uses, and the blocks
//! stand in reverse postorder. So a block's number is lower than that of all it dominates, and an
//! edge to a block with no higher number is a back edge. This module imports no other of the JIT.

mod access;
mod effects;
mod exit;
mod extent;
mod function;
mod globals;
pub mod graph;
mod mode;
mod op;
mod operator;
#[cfg(test)]
pub mod parse;
pub mod print;
#[cfg(test)]
mod round_trip;
mod typed;
mod types;
mod typing;
mod vector;

pub use access::{Access, Check, Region};
pub use effects::Touch;
pub use exit::Exit;
pub use extent::Extent;
pub use function::{Block, Edge, End, Function, Switch};
pub use globals::Globals;
pub use mode::{Element, Mode};
pub use op::{Call, Exposed, FrameOp, Indirect, Inst, Op};
pub use operator::BinOp;
pub use typed::{Constant, TypedOp};
pub use types::Type;
pub use vector::{LANES, VECTOR_BYTES, VectorOp};

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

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
    Typed(Constant),
}

impl Value {
    pub fn reg(self) -> Option<Reg> {
        if let Self::Reg(reg) = self { Some(reg) } else { None }
    }

    /// Returns a constant that is a word.
    pub fn constant(self) -> Option<i32> {
        if let Self::Const(value) = self { Some(value) } else { None }
    }
}

/// The registers of a function, each with its type.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Regs(PrimaryMap<Reg, Type>);

impl Regs {
    pub fn fresh(&mut self, ty: Type) -> Reg {
        self.0.push(ty)
    }

    /// Makes a register of the same type as `model`.
    pub fn like(&mut self, model: Reg) -> Reg {
        self.fresh(self.0[model])
    }

    /// Makes a register for the result of `op`, which must have one.
    pub fn for_result(&mut self, op: &Op) -> Reg {
        self.fresh(op.result_type(self).expect("the operation has a result"))
    }

    pub fn type_of(&self, value: Value) -> Type {
        match value {
            Value::Reg(reg) => self.0[reg],
            Value::Const(_) => Type::I32,
            Value::Typed(constant) => constant.ty,
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Makes a table with `value` for each register so far.
    pub fn table<T: Clone>(&self, value: T) -> SecondaryMap<Reg, T> {
        let mut table = SecondaryMap::with_default(value);
        table.resize(self.count());
        table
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
