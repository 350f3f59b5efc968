//! Functions, their blocks, and the edges between blocks.

use super::graph::postorder;
use super::{BlockId, Call, Exit, Inst, Op, Reg, Regs, Type, Value};
use crate::code::Pc;
use cranelift_entity::{PrimaryMap, SecondaryMap};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: BlockId,
    /// One for each parameter of that block.
    pub args: Vec<Value>,
}

/// A jump table. An index past its end, or below 0, takes the last entry.
#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    /// Many entries may share one of these.
    edges: Vec<Edge>,
    entries: Vec<usize>,
}

impl Switch {
    pub fn new<'a>(entries: impl IntoIterator<Item = &'a Edge>) -> Self {
        let mut edges: Vec<Edge> = Vec::new();
        let place = |edge: &Edge| {
            edges.iter().position(|known| known == edge).unwrap_or_else(|| {
                edges.push(edge.clone());
                edges.len() - 1
            })
        };
        Self { entries: entries.into_iter().map(place).collect(), edges }
    }

    /// Returns, for each entry, its place among the edges of the terminator.
    pub fn entries(&self) -> &[usize] {
        &self.entries
    }

    pub fn taken(&self, index: i32) -> &Edge {
        &self.edges[self.entries[(index as u32 as usize).min(self.entries.len() - 1)]]
    }
}

/// The terminator of a block.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Jump(Edge),
    /// Takes the first edge unless the value is 0.
    Branch(Value, [Edge; 2]),
    Switch(Value, Box<Switch>),
    Return(Value),
    /// Ends native code, from any depth of calls.
    Leave(Exit, Value),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub params: Vec<Reg>,
    pub insts: Vec<Inst>,
    pub end: End,
    /// The stack instruction that the end came from.
    pub pc: Pc,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// The address of the stack code.
    pub entry: Pc,
    pub blocks: PrimaryMap<BlockId, Block>,
    pub regs: Regs,
    /// The most words that the frame takes, with those of inlined calls.
    pub depth: i32,
    pub result: Type,
}

impl Edge {
    pub fn to(to: BlockId) -> Self {
        Self { to, args: Vec::new() }
    }
}

impl End {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Switch(_, switch) => &switch.edges,
            Self::Return(_) | Self::Leave(..) => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) => edges,
            Self::Switch(_, switch) => &mut switch.edges,
            Self::Return(_) | Self::Leave(..) => &mut [],
        }
    }

    pub fn edges_to_mut(&mut self, target: BlockId) -> impl Iterator<Item = &mut Edge> {
        self.edges_mut().iter_mut().filter(move |edge| edge.to == target)
    }

    /// Returns the operand that is not an argument of an edge.
    pub fn operand(&self) -> Option<Value> {
        match *self {
            Self::Branch(value, _) | Self::Switch(value, _) | Self::Return(value) | Self::Leave(_, value) => {
                Some(value)
            }
            Self::Jump(_) => None,
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Value> + Clone {
        self.operand().into_iter().chain(self.edges().iter().flat_map(|edge| edge.args.iter().copied()))
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        match self {
            Self::Branch(value, _) | Self::Switch(value, _) | Self::Return(value) | Self::Leave(_, value) => {
                *value = map(*value)
            }
            Self::Jump(_) => {}
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.args).for_each(|arg| *arg = map(*arg));
    }
}

impl Block {
    pub fn new(end: End, pc: Pc) -> Self {
        Self { params: Vec::new(), insts: Vec::new(), end, pc }
    }

    /// Makes a block to be filled in later, or to stand in for one that has been taken away.
    pub fn placeholder() -> Self {
        Self::new(End::Return(Value::Const(0)), 0)
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> {
        self.end.edges().iter().map(|edge| edge.to)
    }

    /// Returns the registers that the block defines.
    pub fn defs(&self) -> impl Iterator<Item = Reg> {
        self.params.iter().copied().chain(self.insts.iter().filter_map(|inst| inst.dest))
    }

    pub fn uses(&self) -> impl Iterator<Item = Reg> {
        self.insts.iter().flat_map(|inst| inst.op.operands()).chain(self.end.operands()).filter_map(Value::reg)
    }
}

impl Function {
    /// Returns the parameters. The front end makes them `bp`, the saved `bp` and the arguments.
    pub fn params(&self) -> &[Reg] {
        &self.blocks[BlockId::ENTRY].params
    }

    /// Appends an operation to a block, and returns its result.
    pub fn append(&mut self, block: BlockId, op: Op) -> Value {
        let (dest, pc) = (self.regs.for_result(&op), self.blocks[block].pc);
        self.blocks[block].insts.push(Inst { dest: Some(dest), op, pc });
        Value::Reg(dest)
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    pub fn insts_mut(&mut self) -> impl Iterator<Item = &mut Inst> {
        self.blocks.values_mut().flat_map(|block| &mut block.insts)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.insts().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(&**call) } else { None })
    }

    pub fn calls_mut(&mut self) -> impl Iterator<Item = &mut Call> {
        self.insts_mut().filter_map(|inst| if let Op::Call(call) = &mut inst.op { Some(&mut **call) } else { None })
    }

    /// Returns the number of operations and terminators.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len() + 1).sum()
    }

    /// Returns how often each register is used.
    pub fn use_counts(&self) -> SecondaryMap<Reg, u32> {
        let mut counts = self.regs.table(0);
        self.blocks.values().flat_map(Block::uses).for_each(|reg| counts[reg] += 1);
        counts
    }

    /// Drops the unreachable blocks, and puts the others in reverse postorder.
    pub fn sort_blocks(&mut self) {
        let mut order = postorder([BlockId::ENTRY], |block| self.blocks[block].successors().rev());
        order.reverse();
        if order.iter().copied().eq(self.blocks.keys()) {
            return;
        }
        let (mut unsorted, mut place) = (std::mem::take(&mut self.blocks), SecondaryMap::new());
        for old in order {
            place[old] = self.blocks.push(std::mem::replace(&mut unsorted[old], Block::placeholder()));
        }
        self.blocks.values_mut().flat_map(|block| block.end.edges_mut()).for_each(|edge| edge.to = place[edge.to]);
    }

    /// Numbers the registers in the order of their definitions, which makes the text easier to read.
    #[cfg(feature = "cli")]
    pub fn renumber(&mut self) {
        let mut new = self.regs.table(None);
        let old = std::mem::take(&mut self.regs);
        for reg in self.blocks.values().flat_map(Block::defs) {
            new[reg] = Some(self.regs.fresh(old.type_of(Value::Reg(reg))));
        }
        let renamed = |reg: Reg| new[reg].unwrap_or(reg);
        let operand = |value: Value| value.reg().map_or(value, |reg| Value::Reg(renamed(reg)));
        for block in self.blocks.values_mut() {
            block.params.iter_mut().for_each(|param| *param = renamed(*param));
            for inst in &mut block.insts {
                inst.dest = inst.dest.map(renamed);
                inst.op.map_operands(operand);
            }
            block.end.map_operands(operand);
        }
    }
}
