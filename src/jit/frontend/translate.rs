//! SSA construction: translates blocks of steps into the IR, finding out what is known about the frame on the way.
//!
//! Each slot that lives in a register is a variable of the IR. Every write to it is also a
//! `Spill`, which the pass `dead-pushes` deletes unless something can see it. Within a block,
//! writes are held back, so only the last to each slot is emitted.

use super::frame::{Change, Frame, Known, has_link};
use super::globals::GlobalLayout;
use super::size_limits;
use super::unfold::{self, Body, Finish, Slot, Step};
use crate::code::Pc;
use crate::jit::Refusal;
use crate::jit::ir::graph::postorder;
use crate::jit::ir::{
    self, BinOp, BlockId, Call, Edge, End, Exit, Extent, FrameOp, FuncId, Function, Inst, Op, Reg, Region, Regs, Value,
};
use crate::jit::rewrite::restore_ssa;
use cranelift_entity::SecondaryMap;
use mcjit_runtime::native::Service;
use std::collections::{BTreeMap, BTreeSet};

/// An array of up to this many words may live in registers.
const SMALL_ARRAY: i32 = 16;
/// So may this many other words that are allocated at once.
const MANY_SCALARS: i32 = 256;

/// Of a frame with more variables, the older ones live in memory. Register allocation would
/// otherwise take time in proportion to variables times blocks.
const CROWD: usize = 300;

/// What a slot holds.
#[derive(Clone, Copy)]
enum Word {
    Known(Known),
    Value(Value),
}

pub struct Translator<'a> {
    function: Function,
    /// The variable of each slot that can live in a register.
    variables: BTreeMap<Slot, Reg>,
    layout: &'a mut GlobalLayout,
    is_top_level: bool,
    frame: Frame,
    frames: &'a [Slot],
    held_back: BTreeMap<Slot, Word>,
    insts: Vec<Inst>,
    /// How much more of the frame's state may be copied. At 0 the translation is given up.
    allowance: usize,
    pc: Pc,
}

/// Callees still have the numbers that the flow analysis gave them.
pub fn translate<'a>(body: &'a Body, layout: &'a mut GlobalLayout) -> Result<Function, Refusal> {
    let &Body { entry, params, is_top_level, depth, .. } = body;
    let blocks = body.blocks.keys().map(|_| ir::Block::placeholder()).collect();
    let mut function = Function { entry, blocks, regs: Regs::default(), depth };
    let bp = function.regs.fresh();
    debug_assert_eq!(bp, Reg::BP);
    let variables = register_slots(body, params).into_iter().map(|slot| (slot, function.regs.fresh())).collect();
    let frame = Frame { depth: params, known: BTreeMap::new(), exposed: ir::Exposed::default() };
    let mut translator = Translator {
        function,
        variables,
        layout,
        is_top_level,
        frame,
        frames: &[],
        held_back: BTreeMap::new(),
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
        translator.charge(translator.frame.known.len() + translator.frame.exposed.len());
        if translator.allowance == 0 {
            return Err(Refusal::TooIntricate);
        }
        exits[block] = translator.frame.exposed.clone();
        for next in translator.function.blocks[block].successors() {
            let is_new = entries[next].is_none();
            let known = entries[next].get_or_insert_with(|| translator.frame.clone());
            if known.join(&translator.frame, &body.blocks[next].frames) || is_new {
                pending.insert(rank[next]);
            }
        }
    }
    translator.reconcile(&exits, &entries);
    restore_ssa(&mut translator.function);
    Ok(translator.function)
}

/// Returns the slots that steps name, and the small groups of words that are allocated at once.
fn register_slots(body: &Body, params: i32) -> BTreeSet<Slot> {
    let mut slots: BTreeSet<Slot> = (-2..params).collect();
    for block in body.blocks.values() {
        for (index, &(step, _)) in block.steps.iter().enumerate() {
            let next = block.steps.get(index + 1).map(|&(next, _)| next);
            let named = match step {
                Step::Array(slot, len @ ..=SMALL_ARRAY) => slot - len..slot + 1,
                Step::Const(slot, _)
                | Step::Base(slot, _)
                | Step::Array(slot, _)
                | Step::Not(slot)
                | Step::Load(slot)
                | Step::Print(_, slot) => slot..slot + 1,
                Step::Swap(slot) | Step::Binary(_, slot) | Step::Store(slot) => slot..slot + 2,
                Step::Host(_, slot) => slot..slot + 3,
                Step::Copy { to, from } => {
                    slots.insert(from);
                    to..to + 1
                }
                Step::Call { base, params, .. } => base - 2..base + params,
                Step::Grow(from, to) => {
                    from..(to - if let Some(Step::Array(_, len)) = next { len } else { 0 }).min(from + MANY_SCALARS)
                }
                Step::PrintNewline | Step::Pop(_) | Step::Release(_) => 0..0,
            };
            slots.extend(named);
        }
        if let Finish::Branch(slot, _) | Finish::Return(slot) | Finish::Stop(slot) = block.finish.0 {
            slots.insert(slot);
        }
    }
    slots
}

impl<'a> Translator<'a> {
    /// Returns the function's parameters, and puts them in their slots.
    fn prologue(&mut self, params: i32) -> Vec<Reg> {
        if self.is_top_level {
            // Nothing calls the top level, and its slots count from word 0.
            self.insts.push(Inst { dest: Some(Reg::BP), op: Op::Copy(Value::Const(0)), pc: self.pc });
            return Vec::new();
        }
        let registers: Vec<Reg> = (-1..params).map(|_| self.function.regs.fresh()).collect();
        self.assign(-1, Value::Reg(registers[0]));
        self.held_back.extend((0..).zip(registers[1..].iter().map(|&param| Word::Value(Value::Reg(param)))));
        [Reg::BP].into_iter().chain(registers).collect()
    }

    /// Adds to each edge what makes the objects in memory those that its target expects.
    fn reconcile(
        &mut self,
        exits: &SecondaryMap<BlockId, ir::Exposed>,
        entries: &SecondaryMap<BlockId, Option<Frame>>,
    ) {
        for (block, exit) in exits.iter().filter(|&(block, _)| entries[block].is_some()) {
            for index in 0..self.function.blocks[block].end.edges().len() {
                let target = self.function.blocks[block].end.edges()[index].to;
                let Some(entry) = &entries[target] else { continue };
                let change = Change::between(exit, &entry.exposed);
                if !change.is_empty() {
                    (self.frame, self.pc) = (entry.clone(), self.function.blocks[block].pc);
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
            Finish::Branch(slot, targets) => {
                let test = self.value(slot);
                self.pop(slot);
                End::Branch(test, targets.map(Edge::to))
            }
            Finish::Return(slot) => {
                let result = self.value(slot);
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

    /// Moves the older variables of a crowded frame to memory.
    fn thin_out(&mut self) {
        const GROUP: Slot = 64;
        if self.is_top_level || self.variables.len() <= CROWD {
            return;
        }
        let older = self.slots_in(Extent { start: 0, end: self.frame.depth }).rev().skip(CROWD);
        let crowded: Vec<Slot> = older.take_while(|&slot| !self.frame.in_memory(slot)).collect();
        for start in crowded.into_iter().map(|slot| slot - slot % GROUP) {
            self.expose(Extent { start, end: start + GROUP });
        }
    }

    fn step(&mut self, step: Step) -> Result<(), Exit> {
        match step {
            Step::Const(slot, value) => self.write(slot, Word::Known(Known::Const(value))),
            Step::Base(slot, base) => self.write(slot, Word::Known(Known::Base(base))),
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
            Step::Swap(slot) => {
                let (a, b) = (self.read(slot), self.read(slot + 1));
                self.write(slot, b);
                self.write(slot + 1, a);
            }
            Step::Binary(op, slot) => {
                let (a, b) = (self.read(slot), self.read(slot + 1));
                let result = self.binary(op, a, b);
                self.write(slot, result);
            }
            Step::Not(slot) => {
                let word = self.read(slot);
                let result = self.binary(BinOp::Eq, word, Word::Known(Known::Const(0)));
                self.write(slot, result);
            }
            Step::Load(slot) => self.load(slot),
            Step::Store(slot) => self.store(slot)?,
            Step::Print(service, slot) => {
                let value = self.value(slot);
                self.effect(Op::Print(service, value));
            }
            Step::PrintNewline => self.effect(Op::Print(Service::PrintChar, Value::Const(b'\n'.into()))),
            Step::Host(call, slot) => {
                let words = [0, 1, 2].map(|index| self.read(slot + index));
                let args = words.map(|word| self.escape(word));
                let result = self.compute(Op::Host(call, args));
                self.write(slot, Word::Value(result));
            }
            Step::Pop(depth) => self.pop(depth),
            Step::Grow(from, to) => {
                self.frame.depth = to;
                // A word that this block wrote is still at hand.
                let uncovered: Vec<Slot> = self
                    .slots_in(Extent { start: from, end: to })
                    .filter(|slot| !self.held_back.contains_key(slot))
                    .collect();
                uncovered.into_iter().for_each(|slot| self.reload(slot));
            }
            Step::Release(slot) => {
                let change = self.frame.release(slot);
                self.apply(change);
            }
            Step::Call { callee, base, params, is_tail } => {
                self.call(FuncId::from_u32(callee.as_u32()), base, params, is_tail)
            }
        }
        Ok(())
    }

    fn binary(&mut self, op: BinOp, a: Word, b: Word) -> Word {
        if let (Word::Known(a), Word::Known(b)) = (a, b)
            && let Some(result) = Known::combine(op, a, b)
        {
            return Word::Known(result);
        }
        let [a, b] = [a, b].map(|word| if op.compares() { self.materialise(word) } else { self.escape(word) });
        Word::Value(self.compute(if op.divides() {
            Op::Divide { op, dividend: a, divisor: b, is_safe: false }
        } else {
            Op::Binary(op, a, b)
        }))
    }

    /// Returns the slot of this frame that `address` is known to be, if that can be used as such.
    fn direct(&mut self, address: Word) -> Option<Slot> {
        let (slot, object) = match address {
            Word::Known(Known::Const(slot)) if self.is_top_level => (slot, Extent::word(slot)),
            Word::Known(known) => known.target()?,
            Word::Value(_) => return None,
        };
        if !(0..self.frame.depth).contains(&slot) {
            return None;
        }
        if !self.variables.contains_key(&slot) {
            self.expose(if object.contains(slot) { object } else { Extent::word(slot) });
        }
        (self.variables.contains_key(&slot) || self.frame.in_memory(slot)).then_some(slot)
    }

    fn load(&mut self, slot: Slot) {
        let address = self.read(slot);
        let word = match (self.direct(address), address) {
            (Some(source), _) => self.read(source),
            (None, Word::Known(Known::Const(word)))
                if !self.is_top_level
                    && let Some((address, object)) = self.layout.globals.pointer_at(word) =>
            {
                Word::Value(self.compute(Op::Frame(FrameOp::GlobalAddress { address, object })))
            }
            (None, _) => {
                let (address, exposed) = (self.escape(address), self.snapshot());
                Word::Value(self.compute(Op::Frame(FrameOp::Load(address, exposed))))
            }
        };
        self.write(slot, word);
    }

    fn store(&mut self, slot: Slot) -> Result<(), Exit> {
        let (address, word) = (self.read(slot), self.read(slot + 1));
        match (self.direct(address), word) {
            (Some(target), _) if has_link(Extent::word(target), self.frames) => return Err(Exit::LinkOverwritten),
            // A variable that starts as a constant seldom stays one; the later passes will see.
            (Some(target), Word::Known(Known::Const(value))) => self.write(target, Word::Value(Value::Const(value))),
            (Some(target), _) => self.write(target, word),
            (None, _) => {
                let (address, value, exposed) = (self.escape(address), self.escape(word), self.snapshot());
                self.effect(Op::Frame(FrameOp::Store(address, value, exposed)));
            }
        }
        self.write(slot, word);
        Ok(())
    }

    fn call(&mut self, callee: FuncId, base: Slot, params: i32, is_tail: bool) {
        let callee_bp = self.compute(Op::Binary(BinOp::Add, Value::Reg(Reg::BP), Value::Const(base)));
        let mut args = vec![callee_bp, self.value(base - 1)];
        let words: Vec<Word> = (base..base + params).map(|slot| self.read(slot)).collect();
        // The callee's own words are out of any pointer's reach.
        self.pop(base - 2);
        args.extend(words.into_iter().map(|word| self.escape(word)));
        if self.is_top_level {
            self.expose_globals();
        }
        self.flush();
        let call = Call { callee, args, base, is_tail, exposed: self.snapshot(), writes: Region::Anywhere };
        let result = self.compute(Op::Call(Box::new(call)));
        if is_tail { self.assign(base - 2, result) } else { self.write(base - 2, Word::Value(result)) }
    }

    /// Puts the whole top-level frame into memory. The pointer words of arrays may stay known.
    fn expose_globals(&mut self) {
        let is_own_word = |(&word, known): (&Slot, &Known)| match *known {
            Known::Pointer { slot, object } if object.end == word && slot == object.start && slot >= 0 => Some(object),
            _ => None,
        };
        let mut arrays: Vec<Extent> = self.frame.known.iter().filter_map(is_own_word).collect();
        arrays.retain(|array| self.layout.may_pin(array.end));
        if arrays.windows(2).any(|pair| pair[1].start <= pair[0].end) {
            arrays.clear();
        }
        let mut start = 0;
        for &array in &arrays {
            self.expose(Extent { start, end: array.start });
            self.expose(array);
            start = array.end + 1;
        }
        self.expose(Extent { start, end: self.frame.depth });
        // Exposing a pointer to a pointer word has made that word an ordinary one.
        arrays.retain(|array| !self.frame.in_memory(array.end));
        for array in &arrays {
            self.effect(Op::Frame(FrameOp::Write(array.end, Value::Const(array.start))));
        }
        self.layout.note_call(self.frame.depth, arrays);
    }

    fn charge(&mut self, copies: usize) {
        self.allowance = self.allowance.saturating_sub(copies);
    }

    /// Returns the exposed objects. The list is shared, so it is copied when it next changes.
    fn snapshot(&mut self) -> ir::Exposed {
        if std::sync::Arc::strong_count(&self.frame.exposed) == 1 {
            self.charge(self.frame.exposed.len());
        }
        self.frame.exposed.clone()
    }

    fn effect(&mut self, op: Op) {
        self.insts.push(Inst { dest: None, op, pc: self.pc });
    }

    fn compute(&mut self, op: Op) -> Value {
        let dest = self.function.regs.fresh();
        self.insts.push(Inst { dest: Some(dest), op, pc: self.pc });
        Value::Reg(dest)
    }

    fn assign(&mut self, slot: Slot, value: Value) {
        self.insts.push(Inst { dest: Some(self.variables[&slot]), op: Op::Copy(value), pc: self.pc });
    }

    fn reload(&mut self, slot: Slot) {
        self.insts.push(Inst { dest: Some(self.variables[&slot]), op: Op::Frame(FrameOp::Read(slot)), pc: self.pc });
    }

    fn slots_in(&self, extent: Extent) -> impl DoubleEndedIterator<Item = Slot> {
        self.variables.range(extent.start..extent.end.max(extent.start)).map(|(&slot, _)| slot)
    }

    fn read(&mut self, slot: Slot) -> Word {
        if self.frame.in_memory(slot) {
            return Word::Value(self.compute(Op::Frame(FrameOp::Read(slot))));
        }
        let at_hand =
            self.frame.known.get(&slot).map(|&known| Word::Known(known)).or(self.held_back.get(&slot).copied());
        at_hand.unwrap_or_else(|| Word::Value(self.compute(Op::Copy(Value::Reg(self.variables[&slot])))))
    }

    fn value(&mut self, slot: Slot) -> Value {
        let word = self.read(slot);
        self.materialise(word)
    }

    fn materialise(&mut self, word: Word) -> Value {
        match word {
            Word::Value(value) => value,
            Word::Known(Known::Const(value)) => Value::Const(value),
            Word::Known(Known::Base(slot)) => {
                self.compute(Op::Frame(FrameOp::Address { slot, object: Extent::word(slot) }))
            }
            Word::Known(Known::Pointer { slot, object }) => self.compute(Op::Frame(FrameOp::Address { slot, object })),
        }
    }

    /// Returns the value of a word that goes where the analysis cannot follow it.
    fn escape(&mut self, word: Word) -> Value {
        if let Word::Known(known) = word
            && let Some((_, object)) = known.target()
        {
            self.expose(object);
        }
        self.materialise(word)
    }

    fn write(&mut self, slot: Slot, word: Word) {
        if self.frame.in_memory(slot) {
            let value = self.escape(word);
            return self.effect(Op::Frame(FrameOp::Write(slot, value)));
        }
        self.frame.depth = self.frame.depth.max(slot + 1);
        self.held_back.insert(slot, word);
        match word {
            Word::Known(known) => self.frame.known.insert(slot, known),
            Word::Value(_) => self.frame.known.remove(&slot),
        };
    }

    fn flush(&mut self) {
        for (slot, word) in std::mem::take(&mut self.held_back) {
            let value = self.materialise(word);
            self.effect(Op::Frame(FrameOp::Spill(slot, value)));
            if slot < self.frame.depth {
                self.assign(slot, value);
            }
        }
    }

    fn pop(&mut self, depth: Slot) {
        let change = self.frame.resize(depth);
        self.apply(change);
    }

    fn expose(&mut self, object: Extent) {
        let change = self.frame.expose(object, self.frames);
        self.apply(change);
    }

    /// Moves words between registers and memory, after the frame has changed.
    fn apply(&mut self, change: Change) {
        if change.is_empty() {
            return;
        }
        self.flush();
        for &object in &change.hidden {
            self.effect(Op::Frame(FrameOp::Hide(object)));
            let freed: Vec<Slot> =
                self.slots_in(object).filter(|&slot| slot < self.frame.depth && !self.frame.in_memory(slot)).collect();
            freed.into_iter().for_each(|slot| self.reload(slot));
        }
        for &object in &change.exposed {
            let moved: Vec<Slot> =
                self.slots_in(object).filter(|&slot| Extent::containing(&change.hidden, slot).is_none()).collect();
            for slot in moved {
                self.effect(Op::Frame(FrameOp::Write(slot, Value::Reg(self.variables[&slot]))));
            }
            self.effect(Op::Frame(FrameOp::Expose(object)));
        }
    }
}
