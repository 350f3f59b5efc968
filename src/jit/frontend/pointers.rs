//! Calls through pointers to functions, which all become direct calls.
//!
//! A `CALLP` can only reach a function that has its signature, and that some `FUNPTR` points to. If there are few, or a few
//! are likely, the call compares its pointer with each. Otherwise it calls a *dispatcher*, which is made here for each signature: that
//! hashes the pointer into a jump table, and makes a tail call. So the call graph stays exact, and no pass needs to
//! know of pointers to functions. Any other pointer gives up.

use super::likely_callees;
use crate::code::flow::{Flow, FunctionId, NodeId};
use crate::code::{Effect, Pc};
use crate::jit::ir::{
    BinOp, Block, BlockId, Call, Edge, End, Exit, FuncId, Function, Op, Reg, Region, Regs, Switch, Type, Value,
};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A call compares its pointer with no more functions than these.
const FEW: usize = 3;
/// A jump table has at most 2 to the power of this many entries.
const MOST_BITS: u32 = 11;
/// So many factors are tried for the hash.
const FACTORS: u32 = 64;

/// The functions that a `CALLP` with some signature can reach.
pub struct Family {
    params: i32,
    results: i32,
    /// Each function by its pointer.
    pub members: BTreeMap<i32, FunctionId>,
    /// The numbers of dispatchers follow those of the code's functions.
    pub dispatcher: FunctionId,
    /// The first such `CALLP`, which stands for them all in the dispatcher.
    pc: Pc,
}

pub struct Families {
    /// Ordered by signature.
    all: Vec<Family>,
    likely: FxHashMap<(FunctionId, NodeId), BTreeSet<i32>>,
}

impl Families {
    pub fn of(flow: &Flow) -> Self {
        let nodes = || flow.functions.values().flat_map(|function| function.nodes.values());
        let mut calls = BTreeMap::new();
        for node in nodes() {
            if let Effect::CallPointer { arity, results } = node.instr.effect() {
                calls.entry((arity, results)).or_insert((node.pc, BTreeMap::new()));
            }
        }
        for id in nodes().filter(|node| node.instr.effect() == Effect::FunctionPointer).filter_map(|node| node.callee) {
            let function = &flow.functions[id];
            if let Some((_, members)) = calls.get_mut(&(function.params, function.results)) {
                members.insert(function.entry as i32, id);
            }
        }
        let family = |(((params, results), (pc, members)), number)| Family {
            params,
            results,
            members,
            dispatcher: FunctionId::new(number),
            pc,
        };
        Self {
            all: calls.into_iter().zip(flow.functions.len()..).map(family).collect(),
            likely: likely_callees::of(flow, FEW),
        }
    }

    /// Returns the family of a `CALLP` that the code has.
    pub fn called(&self, params: i32, results: i32) -> &Family {
        &self.all[self.all.partition_point(|family| (family.params, family.results) < (params, results))]
    }

    /// Returns the members that a call compares its pointer with, before it turns to the dispatcher.
    pub fn compared(&self, family: &Family, call: (FunctionId, NodeId)) -> Vec<(i32, FunctionId)> {
        if family.members.len() <= FEW {
            return family.members.iter().map(|(&entry, &member)| (entry, member)).collect();
        }
        self.likely
            .get(&call)
            .into_iter()
            .flatten()
            .filter_map(|&entry| Some((entry, *family.members.get(&entry)?)))
            .collect()
    }

    /// Returns the family whose dispatcher this is, if it is one.
    pub fn dispatched_by(&self, id: FunctionId) -> Option<&Family> {
        self.all.get(id.index().checked_sub(self.all.first()?.dispatcher.index())?)
    }

    pub fn members(&self) -> impl Iterator<Item = FunctionId> {
        self.all.iter().flat_map(|family| family.members.values().copied())
    }
}

impl Family {
    /// Makes the dispatcher. It takes what its members take, and then the pointer.
    pub fn dispatch(&self) -> Function {
        let (pc, result) = (self.pc, Type::of_words(self.results));
        let mut function =
            Function { entry: pc, blocks: Default::default(), regs: Regs::default(), depth: self.params, result };
        let params: Vec<Reg> = (0..self.params + 3).map(|_| function.regs.fresh(Type::I32)).collect();
        let mut args: Vec<Value> = params.iter().copied().map(Value::Reg).collect();
        let pointer = args.pop().expect("there are parameters");
        let leave = || Block::new(End::Leave(Exit::NoFunction, Value::Const(0)), pc);
        function.blocks.push(Block { params, ..leave() });

        let bits = ((2 * self.members.len()).next_power_of_two().ilog2()).clamp(1, MOST_BITS);
        let hash = |factor: u32, pointer: i32| ((pointer as u32).wrapping_mul(factor) >> (32 - bits)) as usize;
        let collisions = |&factor: &u32| {
            let mut is_taken = vec![false; 1 << bits];
            self.members
                .keys()
                .filter(|&&pointer| std::mem::replace(&mut is_taken[hash(factor, pointer)], true))
                .count()
        };
        let factors = (0..FACTORS).map(|index| 0x9E37_79B1_u32.wrapping_mul(2 * index + 1));
        let factor = factors.min_by_key(collisions).expect("there are factors");
        let mut entries = vec![Edge::to(function.blocks.push(leave())); 1 << bits];
        for (&entry, member) in &self.members {
            let [test, arm] = [(); 2].map(|()| function.blocks.push(leave()));
            let is_member = function.append(test, Op::Binary(BinOp::Eq, pointer, Value::Const(entry)));
            let others = std::mem::replace(&mut entries[hash(factor, entry)], Edge::to(test));
            function.blocks[test].end = End::Branch(is_member, [Edge::to(arm), others]);
            let call = Call {
                callee: FuncId::from_u32(member.as_u32()),
                args: args.clone(),
                result,
                base: 0,
                is_tail: true,
                exposed: Default::default(),
                writes: Region::Anywhere,
            };
            function.blocks[arm].end = End::Return(function.append(arm, Op::Call(Box::new(call))));
        }
        let product = function.append(BlockId::ENTRY, Op::Binary(BinOp::Mul, pointer, Value::Const(factor as i32)));
        let index = function.append(BlockId::ENTRY, Op::Binary(BinOp::UShr, product, Value::Const(32 - bits as i32)));
        function.blocks[BlockId::ENTRY].end = End::Switch(index, Box::new(Switch::new(&entries)));
        function.sort_blocks();
        function
    }
}
