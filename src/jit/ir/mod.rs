//! The small SSA form between the stack code and Cranelift. Every value is a 32-bit word.
//!
//! A pass may define a register in several places, as when it copies blocks, and then has
//! [`ssa::rebuild`] sort that out. Between passes, blocks stand in reverse postorder.

mod access;
mod cfg;
mod live;
mod loops;
mod operator;
pub mod ssa;

pub use access::{Access, Check, Extent, Region};
pub use cfg::Cfg;
pub use live::{Live, retain_marked};
pub use loops::Loop;
pub use operator::BinOp;

use super::exit::Exit;
use crate::code::Pc;
use mcjit_runtime::native::Service;
use smallvec::SmallVec;
use std::sync::Arc;

pub type BlockId = usize;
/// An index into the program's functions. The first is the top level.
pub type FuncId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(pub u32);

impl Reg {
    pub fn index(self) -> usize {
        self.0 as usize
    }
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

/// The objects of the running frame that live in memory at some point, in order.
pub type Exposed = Arc<Vec<Extent>>;

#[derive(Clone, Debug)]
pub struct Inst {
    pub dest: Option<Reg>,
    pub op: Op,
    /// The stack instruction that this came from.
    pub pc: Pc,
}

#[derive(Clone, Debug)]
pub enum Op {
    Copy(Value),
    /// A division here has a constant divisor other than 0.
    Binary(BinOp, Value, Value),
    /// The second unless the first is 0, and then the third.
    Select(Value, Value, Value),
    /// A division by a variable. It never moves. Its divisor may be 0 or -1 unless `is_safe`.
    Divide {
        op: BinOp,
        dividend: Value,
        divisor: Value,
        is_safe: bool,
    },
    Load(Access),
    Store(Access, Value),
    /// Stores the value into the word of a proven access and the three after it.
    Fill(Access, Value),
    Print(Service, Value),
    Call(Box<Call>),
    /// Sets or clears the tags of `len` words.
    Tag {
        start: Value,
        len: i32,
        is_set: bool,
    },
    /// Gives up unless this many words from `bp` on fit in the memory.
    CheckStack(Value, i32),
    /// An operation on the frame. None is left once pointers have been predicted.
    Frame(FrameOp),
}

/// Slots count from `bp`.
#[derive(Clone, Debug)]
pub enum FrameOp {
    /// The address of a slot, as derived from a pointer to `object`.
    Address {
        slot: i32,
        object: Extent,
    },
    /// The same for the array whose pointer word is a constant global.
    GlobalAddress {
        address: i32,
        object: Extent,
    },
    Read(i32),
    Write(i32, Value),
    /// A write to a slot that lives in a register. It is kept only if something can see it.
    Spill(i32, Value),
    /// From here on the words live in memory, as they are.
    Expose(Extent),
    Hide(Extent),
    /// A load through a computed address.
    Load(Value, Exposed),
    Store(Value, Value, Exposed),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: FuncId,
    pub args: Vec<Value>,
    /// The callee's `bp`, counted from the caller's.
    pub base: i32,
    /// The callee takes over the native frame; only the return of its result follows.
    pub is_tail: bool,
    pub exposed: Exposed,
    /// The words that the call may write, besides its own frames.
    pub writes: Region,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: BlockId,
    pub args: Vec<Value>,
}

impl Edge {
    pub fn to(to: BlockId) -> Self {
        Self { to, args: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub enum End {
    Jump(Edge),
    /// Takes the first edge unless the value is 0.
    Branch(Value, [Edge; 2]),
    Return(Value),
    Leave(Exit, Value),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub params: Vec<Reg>,
    pub insts: Vec<Inst>,
    pub end: End,
    /// The stack instruction that the end came from.
    pub pc: Pc,
}

#[derive(Debug)]
pub struct Function {
    /// The address of the stack code.
    pub entry: Pc,
    /// Nothing jumps to the first. Its parameters start as `bp`, the saved `bp` and the arguments.
    pub blocks: Vec<Block>,
    pub regs: u32,
    /// The most words that the frame takes, with those of inlined calls.
    pub depth: i32,
}

/// Visits the operands of an operation, through `&` or `&mut`.
macro_rules! for_operands {
    ($op:expr, $visit:ident, $iter:ident) => {
        match $op {
            Op::Copy(a) | Op::Print(_, a) | Op::Tag { start: a, .. } | Op::CheckStack(a, _) => $visit(a),
            Op::Binary(_, a, b) | Op::Divide { dividend: a, divisor: b, .. } | Op::Frame(FrameOp::Store(a, b, _)) => {
                [a, b].into_iter().for_each($visit)
            }
            Op::Select(a, b, c) => [a, b, c].into_iter().for_each($visit),
            Op::Load(Access { address, bp, .. }) => [address].into_iter().chain(bp).for_each($visit),
            Op::Store(Access { address, bp, .. }, value) | Op::Fill(Access { address, bp, .. }, value) => {
                [address, value].into_iter().chain(bp).for_each($visit)
            }
            Op::Call(call) => call.args.$iter().for_each($visit),
            Op::Frame(FrameOp::Write(_, a) | FrameOp::Spill(_, a) | FrameOp::Load(a, _)) => $visit(a),
            Op::Frame(_) => {}
        }
    };
}

impl Op {
    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        let mut operands = SmallVec::new();
        let mut visit = |value: &Value| operands.push(*value);
        for_operands!(self, visit, iter);
        operands
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        let mut visit = |value: &mut Value| *value = map(*value);
        for_operands!(self, visit, iter_mut);
    }

    /// Tells whether the operation only computes, so that it may run anywhere or not at all.
    pub fn is_pure(&self) -> bool {
        matches!(self, Self::Copy(_) | Self::Binary(..) | Self::Select(..))
    }

    /// Tells whether the operation must run even if its result is not used.
    pub fn has_effect(&self) -> bool {
        match self {
            Self::Divide { is_safe, .. } => !is_safe,
            Self::Load(access) => access.check != Check::Proven,
            Self::Frame(FrameOp::Address { .. } | FrameOp::GlobalAddress { .. } | FrameOp::Read(_)) => false,
            _ => !self.is_pure(),
        }
    }

    pub fn access(&self) -> Option<&Access> {
        if let Self::Load(access) | Self::Store(access, _) | Self::Fill(access, _) = self { Some(access) } else { None }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access> {
        if let Self::Load(access) | Self::Store(access, _) = self { Some(access) } else { None }
    }

    /// Tells whether the operation may change the word that `access` touches.
    pub fn may_write(&self, access: &Access) -> bool {
        match self {
            Self::Store(target, _) => target.may_alias(access),
            Self::Fill(..) => true,
            Self::Call(call) if access.bp.is_some() => {
                call.writes.is_anywhere() || access.region.overlaps(&Region::of(call.base, i32::MAX))
            }
            Self::Call(call) => call.writes.overlaps(&access.region),
            _ => false,
        }
    }
}

impl End {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Return(_) | Self::Leave(..) => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) => edges,
            Self::Return(_) | Self::Leave(..) => &mut [],
        }
    }

    /// Returns the operand that is not an argument of an edge.
    pub fn operand(&self) -> Option<Value> {
        if let Self::Branch(value, _) | Self::Return(value) | Self::Leave(_, value) = *self {
            Some(value)
        } else {
            None
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Value> {
        self.operand().into_iter().chain(self.edges().iter().flat_map(|edge| edge.args.iter().copied()))
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        if let Self::Branch(value, _) | Self::Return(value) | Self::Leave(_, value) = self {
            *value = map(*value);
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.args).for_each(|arg| *arg = map(*arg));
    }
}

impl Block {
    pub fn new(end: End, pc: Pc) -> Self {
        Self { params: Vec::new(), insts: Vec::new(), end, pc }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> {
        self.end.edges().iter().map(|edge| edge.to)
    }

    pub fn defs(&self) -> impl Iterator<Item = Reg> {
        self.params.iter().copied().chain(self.insts.iter().filter_map(|inst| inst.dest))
    }
}

impl Function {
    pub fn new_reg(&mut self) -> Reg {
        self.regs += 1;
        Reg(self.regs - 1)
    }

    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// Appends an operation to a block, and returns its result.
    pub fn append(&mut self, block: BlockId, op: Op) -> Value {
        let (dest, pc) = (self.new_reg(), self.blocks[block].pc);
        self.blocks[block].insts.push(Inst { dest: Some(dest), op, pc });
        Value::Reg(dest)
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.insts().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(&**call) } else { None })
    }

    pub fn calls_mut(&mut self) -> impl Iterator<Item = &mut Call> {
        let insts = self.blocks.iter_mut().flat_map(|block| &mut block.insts);
        insts.filter_map(|inst| if let Op::Call(call) = &mut inst.op { Some(&mut **call) } else { None })
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.insts.len() + 1).sum()
    }

    /// Returns how often each register is used.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.regs as usize];
        let ends = self.blocks.iter().flat_map(|block| block.end.operands());
        self.insts()
            .flat_map(|inst| inst.op.operands())
            .chain(ends)
            .filter_map(Value::reg)
            .for_each(|reg| counts[reg.index()] += 1);
        counts
    }
}

/// The binary operation that defines each register, if one does.
#[derive(Default)]
pub struct Definitions(Vec<Option<(BinOp, Value, Value)>>);

impl Definitions {
    pub fn of(function: &Function) -> Self {
        let mut definitions = Self::default();
        function.insts().for_each(|inst| definitions.note(inst));
        definitions
    }

    pub fn note(&mut self, inst: &Inst) {
        if let (Some(dest), &Op::Binary(op, a, b)) = (inst.dest, &inst.op) {
            self.0.resize(self.0.len().max(dest.index() + 1), None);
            self.0[dest.index()] = Some((op, a, b));
        }
    }

    pub fn get(&self, value: Value) -> Option<(BinOp, Value, Value)> {
        *self.0.get(value.reg()?.index())?
    }

    /// Returns the comparison that holds just when `test` is not 0.
    pub fn comparison(&self, test: Value) -> (BinOp, Value, Value) {
        self.get(test).filter(|(op, ..)| op.compares()).unwrap_or((BinOp::Ne, test, Value::Const(0)))
    }

    /// Splits a value into a term and a constant that add up to it.
    pub fn split(&self, value: Value) -> (Value, i32) {
        match (value, self.get(value)) {
            (Value::Const(constant), _) => (Value::Const(0), constant),
            (_, Some((BinOp::Add, term, Value::Const(constant)))) => (term, constant),
            _ => (value, 0),
        }
    }
}
