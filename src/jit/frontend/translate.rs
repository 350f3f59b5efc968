//! Translates the blocks of a function into the IR, until what is known about the frame at each has settled.
//!
//! `slots.rs` translates the instructions, and `escapes.rs` deals with addresses.

use super::frame::{Change, Frame, Known, object_at};
use super::globals::GlobalLayout;
use super::pointers::Families;
use super::size_limits;
use super::unfold::{self, Body, Finish, Slot, Step, depth_after};
use crate::code::flow::FunctionId;
use crate::code::{Effect, Instr, Pc};
use crate::jit::Refusal;
use crate::jit::ir::graph::postorder;
use crate::jit::ir::{
    self, BinOp, BlockId, Call, Edge, End, Exit, Extent, FuncId, Function, Inst, Op, Reg, Region, Regs, Type, Value,
};
use crate::jit::rewrite::restore_ssa;
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};

/// An array of up to this many words may live in registers.
const SMALL_ARRAY: i32 = 16;
/// So may this many other words that are allocated at once.
const MANY_SCALARS: i32 = 256;

/// What a slot holds.
#[derive(Clone, Copy)]
pub enum Word {
    Known(Known),
    Value(Value),
}

impl Word {
    pub fn constant(value: i32) -> Self {
        Self::Known(Known::Const(value))
    }
}

pub struct Translator<'a> {
    function: Function,
    /// The variable of each slot that can live in a register.
    pub variables: BTreeMap<Slot, Reg>,
    /// What the current block has written to the slots, and not yet assigned to their variables.
    pub held_back: BTreeMap<Slot, Word>,
    /// What the branch at the end of the current block tests.
    pub truth: Value,
    /// The pointer through which the next call goes.
    pointer: Word,
    families: &'a Families,
    pub layout: &'a mut GlobalLayout,
    pub is_top_level: bool,
    pub scale: usize,
    pub frame: Frame,
    /// The bases of the inlined frames around the current block.
    pub frames: &'a [Slot],
    pub insts: Vec<Inst>,
    /// How much more of the frame's state may be copied. At 0 the translation is given up.
    allowance: usize,
    pub pc: Pc,
}

/// Callees still have the numbers that the flow analysis gave them.
pub fn translate<'a>(
    body: &'a Body,
    families: &'a Families,
    layout: &'a mut GlobalLayout,
) -> Result<Function, Refusal> {
    let &Body { entry, params, results, is_top_level, depth, .. } = body;
    let blocks = body.blocks.keys().map(|_| ir::Block::placeholder()).collect();
    let mut function = Function { entry, blocks, regs: Regs::default(), depth, result: Type::of_words(results) };
    let bp = function.regs.fresh(Type::I32);
    debug_assert_eq!(bp, Reg::BP);
    let variables =
        register_slots(body, params).into_iter().map(|slot| (slot, function.regs.fresh(Type::I32))).collect();
    let frame =
        Frame { depth: params, known: BTreeMap::new(), untouched: BTreeSet::new(), exposed: ir::Exposed::default() };
    let mut translator = Translator {
        function,
        variables,
        layout,
        is_top_level,
        scale: body.scale,
        frame,
        frames: &[],
        held_back: BTreeMap::new(),
        truth: Value::Const(0),
        pointer: Word::constant(0),
        families,
        insts: Vec::new(),
        allowance: size_limits::allowance(body)?,
        pc: entry,
    };
    // A block is translated again whenever less is known on entry to it; the last time counts.
    let (mut entries, mut exits) = (SecondaryMap::<BlockId, Option<Frame>>::new(), SecondaryMap::new());
    entries[BlockId::ENTRY] = Some(translator.frame.clone());
    let order = postorder([BlockId::ENTRY], |block| body.blocks[block].finish.0.successors());
    let mut rank = SecondaryMap::new();
    order.iter().enumerate().for_each(|(place, &block)| rank[block] = place);
    let mut pending = BTreeSet::from([rank[BlockId::ENTRY]]);
    while let Some(block) = pending.pop_last().map(|place| order[place]) {
        let Some(frame) = entries[block].clone() else { continue };
        translator.frame = frame;
        let params = if block == BlockId::ENTRY { translator.prologue(params) } else { Vec::new() };
        translator.function.blocks[block] = ir::Block { params, ..translator.block(&body.blocks[block]) };
        let Frame { known, untouched, exposed, .. } = &translator.frame;
        translator.charge(known.len() + untouched.len() + exposed.len());
        if translator.allowance == 0 {
            return Err(Refusal::TooIntricate);
        }
        exits[block] = Some(Frame {
            known: BTreeMap::new(),
            untouched: translator.frame.untouched.clone(),
            exposed: translator.frame.exposed.clone(),
            ..translator.frame
        });
        for next in translator.function.blocks[block].successors() {
            let is_new = entries[next].is_none();
            let known = entries[next].get_or_insert_with(|| translator.frame.clone());
            if known.join(&translator.frame, &body.blocks[next].frames) || is_new {
                pending.insert(rank[next]);
            }
        }
    }
    translator.reconcile(body, &exits, &entries);
    restore_ssa(&mut translator.function);
    Ok(translator.function)
}

/// Returns the slots that steps name, and the small groups of words that are allocated at once.
fn register_slots(body: &Body, params: i32) -> BTreeSet<Slot> {
    let (mut slots, large): (BTreeSet<Slot>, _) = ((-2..params).collect(), large_objects(body));
    let many = if body.is_top_level { MANY_SCALARS } else { MANY_SCALARS * body.scale as Slot };
    for block in body.blocks.values() {
        for (index, &(step, _)) in block.steps.iter().enumerate() {
            let next = block.steps.get(index + 1).map(|&(next, _)| next);
            let named = match step {
                Step::Instr(instr, depth) if let Effect::Allocate(words) = instr.effect() => {
                    let array = if let Some(Step::Array(_, len)) = next { len } else { 0 };
                    let allocated = depth..(depth + words - array).min(depth + many);
                    slots.extend(allocated.filter(|&slot| Extent::containing(&large, slot).is_none()));
                    0..0
                }
                Step::Instr(instr, depth) => {
                    depth - instr.stack_effect(0).0 as Slot..depth.max(depth_after(instr, depth))
                }
                Step::Array(slot, len @ ..=SMALL_ARRAY) => slot - len..slot + 1,
                Step::Const(slot, _) | Step::Array(slot, _) | Step::IsFunction(slot, _) | Step::TakePointer(slot) => {
                    slot..slot + 1
                }
                Step::Binary(_, slot) => slot..slot + 2,
                Step::Copy { to, from } => {
                    slots.insert(from);
                    to..to + 1
                }
                Step::Call { base, params, .. } => base - 2..base + params,
                Step::Spend(_) | Step::Pop(_) | Step::Release(_) => 0..0,
            };
            slots.extend(named);
        }
        match block.finish.0 {
            Finish::Return(slot) => slots.extend(slot..slot + body.results),
            Finish::Stop(slot) => _ = slots.insert(slot),
            Finish::Jump(_) | Finish::Branch(_) | Finish::Leave(_) => {}
        }
    }
    slots
}

/// Tells whether a block returns, and makes no call and no access on its way.
fn only_returns(block: &unfold::Block) -> bool {
    let only_pushes = |&(step, _): &(Step, Pc)| match step {
        Step::Instr(instr, _) => matches!(instr.effect(), Effect::Constant(_) | Effect::Allocate(_)),
        _ => matches!(step, Step::Spend(_)),
    };
    matches!(block.finish.0, Finish::Return(_)) && block.steps.iter().all(only_pushes)
}

/// Returns the slots that some `BYTEPTR` takes for a part of an object that is too large for registers.
fn large_objects(body: &Body) -> Vec<Extent> {
    let mut objects = Vec::new();
    for block in body.blocks.values() {
        let instr = |&(step, _): &(Step, Pc)| if let Step::Instr(instr, _) = step { Some(instr) } else { None };
        let instrs: Vec<Instr> = block.steps.iter().filter_map(instr).collect();
        objects.extend((0..instrs.len()).filter_map(|index| {
            let (slot, size) = match instrs[index..] {
                [Instr::GetBp, Instr::BytePtr(size), ..] => (0, size),
                [Instr::GetBp, Instr::Csti(slot), Instr::Add, Instr::BytePtr(size), ..] => (slot, size),
                _ => return None,
            };
            (size > 4 * SMALL_ARRAY).then(|| object_at(slot, size).shifted(block.frames.last().copied().unwrap_or(0)))
        }));
    }
    Extent::coalesce(&mut objects);
    objects
}

impl<'a> Translator<'a> {
    /// Returns the function's parameters, and puts them in their slots.
    fn prologue(&mut self, params: i32) -> Vec<Reg> {
        if self.is_top_level {
            // Nothing calls the top level, and its slots count from word 0.
            self.insts.push(Inst { dest: Some(Reg::BP), op: Op::Copy(Value::Const(0)), pc: self.pc });
            return Vec::new();
        }
        let registers: Vec<Reg> = (-1..params).map(|_| self.function.regs.fresh(Type::I32)).collect();
        self.assign(-1, Op::Copy(Value::Reg(registers[0])));
        self.held_back.extend((0..).zip(registers[1..].iter().map(|&param| Word::Value(Value::Reg(param)))));
        [Reg::BP].into_iter().chain(registers).collect()
    }

    /// Adds to each edge what makes the objects in memory those that its target expects.
    fn reconcile(
        &mut self,
        body: &Body,
        exits: &SecondaryMap<BlockId, Option<Frame>>,
        entries: &SecondaryMap<BlockId, Option<Frame>>,
    ) {
        for (block, exit) in exits.iter().filter_map(|(block, exit)| Some((block, exit.as_ref()?))) {
            for index in 0..self.function.blocks[block].end.edges().len() {
                let target = self.function.blocks[block].end.edges()[index].to;
                let Some(entry) = &entries[target] else { continue };
                let change = Change::between(&exit.exposed, &entry.exposed);
                // The memory has every word that is spilled, so only a pointer would miss an object that is not exposed.
                let is_needless = change.hidden.is_empty() && only_returns(&body.blocks[target]);
                if !change.is_empty() && !is_needless {
                    (self.frame, self.pc) = (entry.clone(), self.function.blocks[block].pc);
                    self.frame.untouched = exit.untouched.clone();
                    self.apply(change);
                    let between = ir::Block {
                        insts: std::mem::take(&mut self.insts),
                        ..ir::Block::new(End::Jump(Edge::to(target)), self.pc)
                    };
                    self.function.blocks[block].end.edges_mut()[index].to = self.function.blocks.push(between);
                }
            }
        }
    }

    fn block(&mut self, block: &'a unfold::Block) -> ir::Block {
        self.frames = &block.frames;
        if !block.steps.is_empty() {
            self.thin_out();
        }
        let left_early = block.steps.iter().find_map(|&(step, pc)| {
            self.pc = pc;
            (self.allowance > 0).then(|| self.step(step).err())?
        });
        let finish = left_early.map_or(block.finish, |exit| (Finish::Leave(exit), self.pc));
        self.pc = finish.1;
        let end = match finish.0 {
            Finish::Jump(next) => End::Jump(Edge::to(next)),
            Finish::Branch(targets) => End::Branch(self.truth, targets.map(Edge::to)),
            Finish::Return(slot) => {
                let words = self.read_words(slot, self.function.result.words());
                let words: Vec<Word> = words.into_iter().map(|word| Word::Value(self.materialise(word))).collect();
                let result = self.join(&words);
                self.pop(0);
                End::Return(result)
            }
            Finish::Stop(slot) => End::Leave(Exit::Stop, self.value(slot)),
            Finish::Leave(exit) => End::Leave(exit, Value::Const(0)),
        };
        self.flush();
        self.frame.summarise();
        ir::Block { params: Vec::new(), insts: std::mem::take(&mut self.insts), end, pc: self.pc }
    }

    fn step(&mut self, step: Step) -> Result<(), Exit> {
        match step {
            Step::Instr(instr, depth) => self.instruction(instr, depth)?,
            Step::Const(slot, value) => self.write(slot, Word::constant(value)),
            Step::Array(slot, len) => {
                let object = Extent { start: slot - len, end: slot };
                if len > SMALL_ARRAY {
                    self.expose(object);
                }
                self.write(slot, Word::Known(Known::Pointer { slot: object.start, object }));
            }
            Step::Copy { to, from } => {
                let word = self.read(from);
                self.write(to, word);
            }
            Step::Binary(op, slot) => self.combine(op, slot),
            Step::Spend(steps) => self.effect(Op::Spend(Value::Const(steps))),
            Step::Pop(depth) => self.pop(depth),
            Step::Release(slot) => {
                let change = self.frame.release(slot);
                self.apply(change);
            }
            Step::IsFunction(slot, entry) => {
                let pointer = self.read(slot);
                let truth = self.binary(BinOp::Eq, pointer, Word::constant(entry));
                self.truth = self.materialise(truth);
            }
            Step::TakePointer(slot) => self.pointer = self.read(slot),
            Step::Call { callee, base, params, results, is_tail } => self.call(callee, base, params, results, is_tail),
        }
        Ok(())
    }

    fn call(&mut self, mut callee: FunctionId, base: Slot, params: i32, results: i32, is_tail: bool) {
        let callee_bp = self.compute(Op::Binary(BinOp::Add, Value::Reg(Reg::BP), Value::Const(base)));
        let mut args = vec![callee_bp, self.value(base - 1)];
        let words: Vec<Word> = (base..base + params).map(|slot| self.read(slot)).collect();
        // The callee's own words are out of any pointer's reach.
        self.pop(base - 2);
        args.extend(words.into_iter().map(|word| self.escape(word)));
        if let Some(family) = self.families.dispatched_by(callee) {
            match self.pointer.as_constant().and_then(|pointer| family.members.get(&pointer)) {
                Some(&member) => callee = member,
                None => args.push(self.materialise(self.pointer)),
            }
        }
        if self.is_top_level {
            self.expose_globals();
        }
        self.flush();
        let (callee, result) = (FuncId::from_u32(callee.as_u32()), Type::of_words(results));
        let call = Call { callee, args, result, base, is_tail, exposed: self.snapshot(), writes: Region::Anywhere };
        let result = self.compute(Op::Call(Box::new(call)));
        if !is_tail {
            return self.write_typed(base - 2, result);
        }
        for (slot, word) in (base - 2..).zip(self.split(result)) {
            let value = self.materialise(word);
            self.assign(slot, Op::Copy(value));
        }
    }

    pub(super) fn charge(&mut self, copies: usize) {
        self.allowance = self.allowance.saturating_sub(copies);
    }

    pub(super) fn effect(&mut self, op: Op) {
        self.insts.push(Inst { dest: None, op, pc: self.pc });
    }

    pub(super) fn compute(&mut self, op: Op) -> Value {
        let dest = self.function.regs.for_result(&op);
        self.insts.push(Inst { dest: Some(dest), op, pc: self.pc });
        Value::Reg(dest)
    }

    pub(super) fn type_of(&self, value: Value) -> Type {
        self.function.regs.type_of(value)
    }

    pub(super) fn value(&mut self, slot: Slot) -> Value {
        let word = self.read(slot);
        self.materialise(word)
    }
}
