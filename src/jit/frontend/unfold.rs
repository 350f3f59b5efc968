//! Unfolds a function's stack code into blocks of steps, inlining calls.
//!
//! Most instructions become a step as they are, and `slots.rs` translates them. Jumps become edges. A
//! call does to the slots just what the machine does, return address and saved `bp` included, so an
//! inlined frame is simply a part of its caller's.

use super::inlining::{Inlining, Plan};
use crate::code::flow::{Edge, FunctionId, Irregularity, Node, NodeId};
use crate::code::{Effect, Instr, Pc};
use crate::jit::intrinsics::Intrinsic;
use crate::jit::ir::{BinOp, BlockId, Exit};
use cranelift_entity::{PrimaryMap, entity_impl};
use mcjit_runtime::Memory;
use rustc_hash::FxHashMap;

/// A word of the frame, counted from `bp`. At the top level, an address.
pub type Slot = i32;

/// How many instructions inlining may add to one function.
const MAX_GROWTH: usize = 2500;
/// A call with more arguments is left to the baseline tier.
pub const MAX_PARAMS: usize = 2000;

/// Writing the slot just above the top is a push.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// An instruction, and the number of slots in use before it.
    Instr(Instr, Slot),
    Const(Slot, i32),
    /// Writes the address of the array of this many words just below the slot.
    Array(Slot, i32),
    Copy {
        to: Slot,
        from: Slot,
    },
    /// Replaces the slot by the result of an operation on it and the one above it.
    Binary(BinOp, Slot),
    /// Counts this many instructions against the step limit.
    Spend(i32),
    /// Lowers the depth to this.
    Pop(Slot),
    /// No pointer may reach the words from this slot on any more.
    Release(Slot),
    /// Computes the truth that the slot points to the function at this address.
    IsFunction(Slot, i32),
    /// Keeps the slot as the pointer for the dispatcher that the block goes on to call.
    TakePointer(Slot),
    /// Calls a function whose frame is set up, and leaves its result in place of the return address.
    Call {
        callee: FunctionId,
        base: Slot,
        params: i32,
        results: i32,
        is_tail: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Finish {
    Jump(BlockId),
    /// Goes to the first block if the truth that the last step has computed holds.
    Branch([BlockId; 2]),
    /// Returns the words from this slot on.
    Return(Slot),
    Stop(Slot),
    Leave(Exit),
}

impl Finish {
    pub fn successors(self) -> impl Iterator<Item = BlockId> {
        let targets = match self {
            Self::Jump(next) => [Some(next), None],
            Self::Branch(targets) => targets.map(Some),
            Self::Return(_) | Self::Stop(_) | Self::Leave(_) => [None; 2],
        };
        targets.into_iter().flatten()
    }
}

pub struct Block {
    pub steps: Vec<(Step, Pc)>,
    pub finish: (Finish, Pc),
    /// The bases of the inlined frames around the block. Their two link words must not change.
    pub frames: Vec<Slot>,
}

/// A function with its calls inlined. Its blocks become those of the IR, with the same numbers.
pub struct Body {
    pub entry: Pc,
    pub params: i32,
    pub results: i32,
    pub is_top_level: bool,
    /// The first is empty: the IR's prologue goes there.
    pub blocks: PrimaryMap<BlockId, Block>,
    pub depth: i32,
    pub inlined: usize,
    /// See [`Plan::scale`].
    pub scale: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ContextId(u32);
entity_impl!(ContextId);

/// The function itself, which the others are inlined into.
const ROOT: ContextId = ContextId(0);

/// One copy of a function's code: the root, or an inlined call.
struct Context {
    function: FunctionId,
    frames: Vec<Slot>,
    /// The context and node of the call.
    caller: Option<(ContextId, NodeId)>,
    inlining: Inlining,
    is_hot: bool,
}

impl Context {
    fn base(&self) -> Slot {
        self.frames.last().copied().unwrap_or(0)
    }
}

struct Unfolder<'a> {
    plan: &'a Plan<'a>,
    args: &'a [i32],
    /// How many instructions inlining may still add, to the program and to this function.
    budgets: (&'a mut usize, usize),
    contexts: PrimaryMap<ContextId, Context>,
    body: Body,
    starts: FxHashMap<(ContextId, NodeId), BlockId>,
    pending: Vec<(BlockId, ContextId, Edge, Pc)>,
    steps: Vec<(Step, Pc)>,
    /// The instructions that have been unfolded since the last `Spend`.
    unspent: i32,
    pc: Pc,
}

pub fn unfold(plan: &Plan<'_>, function: FunctionId, args: &[i32], budget: &mut usize) -> Body {
    let root = Context {
        function,
        frames: Vec::new(),
        caller: None,
        inlining: Inlining::Whole,
        is_hot: plan.facts[function].is_hot,
    };
    let source = &plan.flow.functions[function];
    let prologue =
        Block { steps: Vec::new(), finish: (Finish::Jump(BlockId::ENTRY), source.entry), frames: Vec::new() };
    let body = Body {
        entry: source.entry,
        params: source.params,
        results: source.results,
        is_top_level: function == FunctionId::TOP_LEVEL,
        blocks: vec![prologue].into(),
        depth: source.params,
        inlined: 0,
        scale: plan.scale,
    };
    let mut unfolder = Unfolder {
        plan,
        args,
        budgets: (budget, MAX_GROWTH * plan.scale),
        contexts: vec![root].into(),
        body,
        starts: FxHashMap::default(),
        pending: Vec::new(),
        steps: Vec::new(),
        unspent: 0,
        pc: source.entry,
    };
    unfolder.body.blocks[BlockId::ENTRY].finish.0 = Finish::Jump(unfolder.block(ROOT, source.start));
    while let Some((block, context, edge, pc)) = unfolder.pending.pop() {
        unfolder.pc = pc;
        let finish = unfolder.follow(context, edge);
        unfolder.spend();
        unfolder.body.blocks[block].steps = std::mem::take(&mut unfolder.steps);
        unfolder.body.blocks[block].finish = (finish, unfolder.pc);
    }
    unfolder.body
}

impl<'a> Unfolder<'a> {
    fn node(&self, context: ContextId, id: NodeId) -> &'a Node {
        &self.plan.flow.functions[self.contexts[context].function].nodes[id]
    }

    /// Returns the block that starts at the end of `edge`.
    fn block(&mut self, context: ContextId, edge: Edge) -> BlockId {
        let fresh = self.body.blocks.next_key();
        let block =
            if let Edge::To(node) = edge { *self.starts.entry((context, node)).or_insert(fresh) } else { fresh };
        if block == fresh {
            self.body.blocks.push(Block {
                steps: Vec::new(),
                finish: (Finish::Jump(fresh), 0),
                frames: self.contexts[context].frames.clone(),
            });
            self.pending.push((block, context, edge, self.pc));
        }
        block
    }

    fn emit(&mut self, step: Step) {
        let top = match step {
            Step::Instr(instr, depth) => depth_after(instr, depth),
            Step::Const(slot, _) | Step::Array(slot, _) | Step::Copy { to: slot, .. } => slot + 1,
            Step::Binary(..) | Step::Spend(_) | Step::Pop(_) | Step::Release(_) | Step::Call { .. } => 0,
            Step::IsFunction(..) | Step::TakePointer(_) => 0,
        };
        // Nothing must be seen of an instruction that the limit does not allow.
        if matches!(step, Step::Call { .. })
            || matches!(step, Step::Instr(instr, _) if matches!(instr.effect(), Effect::Print | Effect::Host(_)))
        {
            self.spend();
        }
        self.body.depth = self.body.depth.max(top);
        self.steps.push((step, self.pc));
    }

    fn spend(&mut self) {
        let steps = std::mem::take(&mut self.unspent);
        if self.plan.counts_steps && steps > 0 {
            self.steps.push((Step::Spend(steps), self.pc));
        }
    }

    /// Unfolds instructions up to the end of a block.
    fn follow(&mut self, context: ContextId, mut edge: Edge) -> Finish {
        let facts = &self.plan.facts[self.contexts[context].function];
        loop {
            let id = match edge {
                Edge::To(id) => id,
                Edge::Irregular { cause, .. } => return Finish::Leave(exit_for(cause)),
            };
            if self.contexts[context].inlining == Inlining::BaseCase && !facts.is_base[id] {
                return self.call_after_all(context);
            }
            let (last, finish) = self.instruction(context, id);
            match (finish, self.node(context, last).next) {
                (Some(finish), _) => return finish,
                (None, Some(next @ Edge::To(node))) if facts.is_join[node] => {
                    return Finish::Jump(self.block(context, next));
                }
                (None, Some(next)) => edge = next,
                (None, None) => unreachable!("an instruction that does not end its block has a successor"),
            }
        }
    }

    /// Unfolds the instruction at node `id`. Returns the last node that it used, and how the block
    /// ends if it does.
    fn instruction(&mut self, context: ContextId, id: NodeId) -> (NodeId, Option<Finish>) {
        let node = self.node(context, id);
        let base = self.contexts[context].base();
        // The first free slot, and the one on top.
        let (free, top) = (base + node.depth, base + node.depth - 1);
        self.pc = node.pc;
        self.unspent += 1;
        use Effect::*;
        let finish = match node.instr.effect() {
            // No run gets far with such a depth, and it may not even fit in a slot's number.
            Allocate(_) if matches!(node.next, Some(Edge::Irregular { .. })) => None,
            Allocate(0) | Signature { .. } => None,
            Constant(_)
            | Compute(_)
            | Divide(_)
            | Rearrange(_)
            | Load
            | Store
            | BasePointer
            | Allocate(_)
            | Print
            | Host(_)
            | BytePointer { .. }
            | LoadBytes(_)
            | StoreBytes(_)
            | Operate(_)
            | Bulk(_)
            | FunctionPointer => {
                self.emit(Step::Instr(node.instr, free));
                None
            }
            StackPointer => return (self.get_sp(context, id, free), None),
            Jump | Branch { .. } => Some(self.jump(context, node, node.instr, free)),
            Declared => self.declared(context, node, free),
            Call { arity } => self.call(context, id, node.callee.expect("a call has its callee"), free - arity, arity),
            CallPointer { arity, results } => Some(self.call_pointer(context, id, top, arity, results)),
            TailCall { arity, .. } => Some(self.tail_call(context, node, free - arity, arity)),
            // `RET2 -2` gives the return address, which optimised code is not passed.
            Return { locals: ..-1 } => Some(Finish::Leave(Exit::WrongFrame)),
            Return { locals } => Some(self.leave(context, base + locals)),
            Arguments(Some(count)) if count as usize != self.args.len() => Some(Finish::Leave(Exit::WrongArguments)),
            Stop if node.next.is_none() && self.body.is_top_level && free == 0 => Some(Finish::Leave(Exit::StopEmpty)),
            Stop if node.next.is_none() => Some(Finish::Stop(top)),
            Arguments(_) | Stop => {
                for (slot, &arg) in (free..).zip(self.args) {
                    self.emit(Step::Const(slot, arg));
                }
                None
            }
            Invalid => unreachable!("the flow analysis has no node for `{}`", node.instr),
        };
        (id, finish)
    }

    /// Ends the block with `instr`, which is the jump or branch of `node`.
    fn jump(&mut self, context: ContextId, node: &Node, instr: Instr, free: Slot) -> Finish {
        let mut target = |edge: Option<Edge>| self.block(context, edge.expect("a jump has its edges"));
        let Effect::Branch { jumps_if } = instr.effect() else { return Finish::Jump(target(node.jump)) };
        let edges = if jumps_if { [node.jump, node.next] } else { [node.next, node.jump] };
        let targets = edges.map(target);
        self.emit(Step::Instr(instr, free));
        Finish::Branch(targets)
    }

    /// Unfolds the body of a declared instruction.
    fn declared(&mut self, context: ContextId, node: &Node, mut free: Slot) -> Option<Finish> {
        let Some(body) = node.instr.body() else { return Some(Finish::Leave(Exit::InvalidInstruction)) };
        let body: Vec<Instr> = body.collect();
        let mut rest = &body[..];
        while let &[part, ..] = rest {
            let mut used = 1;
            match *rest {
                [Instr::GetSp, Instr::Csti(offset), Instr::Sub, ..] if (-1..free).contains(&offset) => {
                    self.array(free, offset);
                    used = 3;
                }
                [Instr::GetSp, ..] => self.emit(Step::Array(free, 1)),
                [Instr::IncSp(0), ..] => {}
                _ if part.target().is_some() => return Some(self.jump(context, node, part, free)),
                _ => self.emit(Step::Instr(part, free)),
            }
            (free, rest) = (depth_after(part, free), &rest[used..]);
        }
        None
    }

    /// Does what `GETSP; CSTI offset; SUB` does.
    fn array(&mut self, slot: Slot, offset: i32) {
        self.emit(Step::Array(slot, offset + 1));
        self.emit(Step::Const(slot + 1, offset));
        self.emit(Step::Pop(slot + 1));
    }

    /// `GETSP; CSTI n-1; SUB` declares an array of n words. Alone, `GETSP` points to one word.
    fn get_sp(&mut self, context: ContextId, id: NodeId, slot: Slot) -> NodeId {
        let is_join = &self.plan.facts[self.contexts[context].function].is_join;
        let next = |id| {
            self.node(context, id)
                .successors()
                .next()
                .filter(|&next| !is_join[next])
                .map(|next| (next, self.node(context, next).instr))
        };
        if let Some((second, Instr::Csti(offset))) = next(id)
            && let Some((third, Instr::Sub)) = next(second)
            && (-1..slot).contains(&offset)
        {
            self.array(slot, offset);
            self.unspent += 2;
            return third;
        }
        self.emit(Step::Array(slot, 1));
        id
    }

    // s, v1..vm -> s, r, b, v1..vm
    fn call(&mut self, context: ContextId, id: NodeId, callee: FunctionId, first: Slot, params: i32) -> Option<Finish> {
        let (node, base) = (self.node(context, id), first + 2);
        let results = node.instr.stack_effect(0).1 as i32;
        if params as usize > MAX_PARAMS {
            return Some(Finish::Leave(Exit::ManyArguments));
        }
        self.emit(Step::Release(first));
        (first..first + params).rev().for_each(|from| self.emit(Step::Copy { to: from + 2, from }));
        self.emit(Step::Const(first, node.pc as i32 + 3));
        self.emit(Step::Instr(Instr::GetBp, first + 1));
        let (here, call) = (&self.contexts[context], Step::Call { callee, base, params, results, is_tail: false });
        let Some(facts) = self.plan.facts.get(callee) else {
            self.emit(call);
            return None;
        };
        if let Some(intrinsic) = facts.intrinsic {
            self.routine(intrinsic, base);
            return None;
        }
        let is_hot = here.is_hot || self.plan.facts[here.function].in_loop[id];
        let size = self.plan.flow.functions[callee].nodes.len();
        let fits = size.max(1) <= self.budgets.1.min(*self.budgets.0)
            && i64::from(base) + i64::from(facts.depth) < Memory::MAX_WORDS as i64;
        let inlining = if (is_hot || self.plan.is_tiny(callee)) && fits && !self.body.is_top_level {
            self.plan.inlining((here.function, id), callee, self.contexts[ROOT].function, here.frames.len())
        } else {
            Inlining::None
        };
        if inlining == Inlining::None {
            self.emit(call);
            return None;
        }
        let cost =
            if inlining == Inlining::Whole { size } else { facts.is_base.values().filter(|&&is_base| is_base).count() };
        *self.budgets.0 -= cost;
        self.budgets.1 -= cost;
        self.body.inlined += 1;
        let frames = here.frames.iter().copied().chain([base]).collect();
        let inlined =
            self.contexts.push(Context { function: callee, frames, caller: Some((context, id)), inlining, is_hot });
        Some(Finish::Jump(self.block(inlined, self.plan.flow.functions[callee].start)))
    }

    // s, v1..vm, f -> s, r, b, v1..vm
    fn call_pointer(&mut self, context: ContextId, id: NodeId, top: Slot, params: i32, results: i32) -> Finish {
        let (family, first) = (self.plan.families.called(params, results), top - params);
        let compared = self.plan.families.compared(family, (self.contexts[context].function, id));
        self.spend();
        let (before, next) =
            (std::mem::take(&mut self.steps), self.node(context, id).next.expect("a call has a successor"));
        let call = |this: &mut Self, callee| {
            this.emit(Step::Pop(top));
            this.call(context, id, callee, first, params).unwrap_or_else(|| Finish::Jump(this.block(context, next)))
        };
        let finish = if compared.len() == family.members.len() {
            Finish::Leave(Exit::NoFunction)
        } else {
            self.emit(Step::TakePointer(top));
            call(self, family.dispatcher)
        };
        let mut others = self.close(context, finish);
        for (entry, member) in compared {
            let finish = call(self, member);
            let arm = self.close(context, finish);
            self.emit(Step::IsFunction(top, entry));
            others = self.close(context, Finish::Branch([arm, others]));
        }
        self.steps = before;
        Finish::Jump(others)
    }

    /// Makes a block of the steps so far.
    fn close(&mut self, context: ContextId, finish: Finish) -> BlockId {
        let (steps, frames) = (std::mem::take(&mut self.steps), self.contexts[context].frames.clone());
        self.body.blocks.push(Block { steps, finish: (finish, self.pc), frames })
    }

    /// Does in one step what a routine does, and leaves the same words behind.
    fn routine(&mut self, intrinsic: Intrinsic, base: Slot) {
        self.steps.push((Step::Binary(intrinsic.operation.into(), base), intrinsic.pc));
        for slot in base + 1..base + intrinsic.depth {
            self.emit(if Intrinsic::holds_result(slot - base) {
                Step::Copy { to: slot, from: base }
            } else {
                Step::Const(slot, 0)
            });
        }
        self.emit(Step::Copy { to: base - 2, from: base });
        self.emit(Step::Pop(base - 1));
    }

    // s, u1..un, v1..vm -> s, v1..vm
    fn tail_call(&mut self, context: ContextId, node: &Node, first: Slot, params: i32) -> Finish {
        let (callee, base) = (node.callee.expect("a call has its callee"), self.contexts[context].base());
        if params as usize > MAX_PARAMS {
            return Finish::Leave(Exit::ManyArguments);
        }
        self.emit(Step::Release(base));
        (0..params).for_each(|index| self.emit(Step::Copy { to: base + index, from: first + index }));
        self.emit(Step::Pop(base + params));
        if callee == self.contexts[context].function {
            return Finish::Jump(self.block(context, Edge::To(NodeId::FIRST)));
        }
        self.call_in_place(context, callee, params)
    }

    /// Leaves an inlined base case for the real call.
    fn call_after_all(&mut self, context: ContextId) -> Finish {
        let (callee, base) = (self.contexts[context].function, self.contexts[context].base());
        let params = self.plan.flow.functions[callee].params;
        self.pc = self.contexts[context].caller.map_or(self.pc, |(outer, call)| self.node(outer, call).pc);
        self.emit(Step::Release(base));
        self.emit(Step::Pop(base + params));
        self.call_in_place(context, callee, params)
    }

    /// Lets `callee` take over the frame of `context`.
    fn call_in_place(&mut self, context: ContextId, callee: FunctionId, params: i32) -> Finish {
        let base = self.contexts[context].base();
        let results = self.plan.flow.functions[callee].results;
        self.emit(Step::Call { callee, base, params, results, is_tail: context == ROOT });
        self.leave(context, base - 2)
    }

    // s, r, b, v1..vm, v -> s, v
    fn leave(&mut self, context: ContextId, result: Slot) -> Finish {
        let Some((outer, call)) = self.contexts[context].caller else { return Finish::Return(result) };
        let (base, next) =
            (self.contexts[context].base(), self.node(outer, call).next.expect("a call has a successor"));
        let results = self.plan.flow.functions[self.contexts[context].function].results;
        (0..results).for_each(|index| self.emit(Step::Copy { to: base - 2 + index, from: result + index }));
        // A result that is dropped at once is dropped here, or a pointer that a `void` function
        // happens to return would seem to escape where the returns join.
        let is_dropped = matches!(next, Edge::To(node) if matches!(self.node(outer, node).instr, Instr::IncSp(..0)));
        self.emit(Step::Pop(base - 2 + results - i32::from(is_dropped)));
        Finish::Jump(self.block(outer, next))
    }
}

/// Returns the number of slots in use after an instruction that finds `depth`.
pub fn depth_after(instr: Instr, depth: Slot) -> Slot {
    let (taken, left) = instr.stack_effect(0);
    depth + (left - taken) as Slot
}

fn exit_for(cause: Irregularity) -> Exit {
    match cause {
        Irregularity::Disagrees(_) => Exit::DepthNotFixed,
        Irregularity::Underflow => Exit::FrameUnderflow,
        Irregularity::WrongFrame => Exit::WrongFrame,
        Irregularity::Invalid => Exit::InvalidInstruction,
        Irregularity::TooDeep => Exit::StackFull,
    }
}
