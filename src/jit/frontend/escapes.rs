//! Moves slots between registers and memory, as their addresses escape and as they are popped.
//!
//! A local variable is read through its address, as in `GETBP; CSTI 2; ADD; LDI`. As long as such an
//! address is only followed, the access is to a slot. Once it goes where `frame.rs` cannot follow it,
//! its object lives in memory.

use super::frame::{Change, Known, has_link};
use super::translate::{Translator, Word};
use super::unfold::Slot;
use crate::jit::ir::{self, BinOp, Check, Exit, Extent, FrameOp, Indirect, Mode, Op, Value};

/// Of a frame with more variables, the older ones live in memory. Register allocation would
/// otherwise take time in proportion to variables times blocks.
const CROWD: usize = 300;

impl Translator<'_> {
    pub(super) fn binary(&mut self, op: BinOp, a: Word, b: Word) -> Word {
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
    pub(super) fn direct(&mut self, address: Word) -> Option<Slot> {
        let (slot, object) = match address {
            Word::Known(Known::Const(slot)) if self.is_top_level => (slot, Extent::word(slot)),
            Word::Known(Known::Bytes { .. }) | Word::Value(_) => return None,
            Word::Known(known) => known.target()?,
        };
        if !(0..self.frame.depth).contains(&slot) {
            return None;
        }
        if !self.variables.contains_key(&slot) {
            self.expose(if object.contains(slot) { object } else { Extent::word(slot) });
        }
        (self.variables.contains_key(&slot) || self.frame.in_memory(slot)).then_some(slot)
    }

    pub(super) fn load(&mut self, address: Word) -> Word {
        match (self.direct(address), address) {
            (Some(source), _) => self.read(source),
            (None, Word::Known(Known::Const(word)))
                if !self.is_top_level
                    && let Some((address, object)) = self.layout.globals.pointer_at(word) =>
            {
                Word::Value(self.compute(Op::Frame(FrameOp::GlobalAddress { address, object })))
            }
            (None, _) => {
                let indirect = self.indirect(address, Mode::WORD, Check::Required);
                Word::Value(self.compute(Op::Frame(FrameOp::Load(indirect))))
            }
        }
    }

    pub(super) fn store(&mut self, address: Word, word: Word) -> Result<(), Exit> {
        match (self.direct(address), word) {
            (Some(target), _) if has_link(Extent::word(target), self.frames) => return Err(Exit::LinkOverwritten),
            // A variable that starts as a constant seldom stays one; the later passes will see.
            (Some(target), Word::Known(Known::Const(value))) => self.write(target, Word::Value(Value::Const(value))),
            (Some(target), _) => self.write(target, word),
            (None, _) => {
                let (address, value) = (Word::Value(self.escape(address)), self.escape(word));
                let indirect = self.indirect(address, Mode::WORD, Check::Required);
                self.effect(Op::Frame(FrameOp::Store(indirect, value)));
            }
        }
        Ok(())
    }

    pub(super) fn indirect(&mut self, address: Word, mode: Mode, check: Check) -> Indirect {
        Indirect { address: self.escape(address), mode, check, exposed: self.snapshot() }
    }

    pub(super) fn materialise(&mut self, word: Word) -> Value {
        match word {
            Word::Value(value) => value,
            Word::Known(Known::Const(value)) => Value::Const(value),
            Word::Known(Known::Base(slot)) => {
                self.compute(Op::Frame(FrameOp::Address { slot, object: Extent::word(slot) }))
            }
            Word::Known(Known::Pointer { slot, object }) => self.compute(Op::Frame(FrameOp::Address { slot, object })),
            Word::Known(Known::Bytes { offset, object }) if self.is_top_level => {
                self.compute(Op::Frame(FrameOp::GlobalAddress { address: offset, object }))
            }
            Word::Known(Known::Bytes { offset, object }) => {
                let word = self.compute(Op::Frame(FrameOp::Address { slot: offset >> 2, object }));
                let bytes = self.compute(Op::Binary(BinOp::Mul, word, Value::Const(4)));
                if offset & 3 == 0 {
                    bytes
                } else {
                    self.compute(Op::Binary(BinOp::Add, bytes, Value::Const(offset & 3)))
                }
            }
        }
    }

    /// Returns the value of a word that goes where the analysis cannot follow it.
    pub(super) fn escape(&mut self, word: Word) -> Value {
        if let Word::Known(known) = word
            && let Some((_, object)) = known.target()
        {
            self.expose(object);
        }
        self.materialise(word)
    }

    /// Raises the depth, and so uncovers what the slots from `first` up to `end` hold.
    pub(super) fn uncover(&mut self, first: Slot, end: Slot) {
        self.frame.depth = end;
        // A word that this block wrote is still at hand.
        let uncovered: Vec<Slot> =
            self.slots_in(Extent { start: first, end }).filter(|slot| !self.held_back.contains_key(slot)).collect();
        for slot in uncovered {
            self.frame.untouched.insert(slot);
            self.assign(slot, Op::Frame(FrameOp::Read(slot)));
        }
    }

    /// Raises the depth, and writes 0 to the slots from `first` up to `end`.
    pub(super) fn clear(&mut self, first: Slot, end: Slot) {
        let cleared = Extent { start: first, end };
        let in_registers: Vec<Slot> = self.slots_in(cleared).collect();
        if in_registers.len() < cleared.len() as usize {
            self.effect(Op::Frame(FrameOp::Clear(cleared)));
        }
        in_registers.into_iter().for_each(|slot| self.write(slot, Word::Value(Value::Const(0))));
        self.frame.depth = end;
    }

    /// Moves the older variables of a crowded frame to memory.
    pub(super) fn thin_out(&mut self) {
        const GROUP: Slot = 64;
        if self.is_top_level || self.variables.len() <= CROWD * self.scale {
            return;
        }
        let older = self.slots_in(Extent { start: 0, end: self.frame.depth }).rev().skip(CROWD * self.scale);
        let crowded: Vec<Slot> = older.take_while(|&slot| !self.frame.in_memory(slot)).collect();
        for start in crowded.into_iter().map(|slot| slot - slot % GROUP) {
            self.expose(Extent { start, end: start + GROUP });
        }
    }

    /// Puts the whole top-level frame into memory. The pointer words of arrays may stay known.
    pub(super) fn expose_globals(&mut self) {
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
        // What an earlier call has left above the globals is an object of its own, so that it can be popped alone.
        let earlier = Extent { start, end: self.layout.globals.words };
        let start = if earlier.len() > 0 && earlier.is_within(&self.frame.exposed) { earlier.end } else { start };
        self.expose(Extent { start, end: self.frame.depth });
        // Exposing a pointer to a pointer word has made that word an ordinary one.
        arrays.retain(|array| !self.frame.in_memory(array.end));
        for array in &arrays {
            self.effect(Op::Frame(FrameOp::Write(array.end, Value::Const(array.start))));
        }
        self.layout.note_call(self.frame.depth, arrays);
    }

    /// Returns the exposed objects. The list is shared, so it is copied when it next changes.
    pub(super) fn snapshot(&mut self) -> ir::Exposed {
        if std::sync::Arc::strong_count(&self.frame.exposed) == 1 {
            self.charge(self.frame.exposed.len());
        }
        self.frame.exposed.clone()
    }

    fn slots_in(&self, extent: Extent) -> impl DoubleEndedIterator<Item = Slot> {
        self.variables.range(extent.start..extent.end.max(extent.start)).map(|(&slot, _)| slot)
    }

    pub(super) fn pop(&mut self, depth: Slot) {
        let change = self.frame.resize(depth);
        self.apply(change);
    }

    pub(super) fn expose(&mut self, object: Extent) {
        let change = self.frame.expose(object, self.frames);
        self.apply(change);
    }

    /// Moves words between registers and memory, after the frame has changed.
    pub(super) fn apply(&mut self, change: Change) {
        if change.is_empty() {
            return;
        }
        self.flush();
        for &object in &change.hidden {
            self.effect(Op::Frame(FrameOp::Hide(object)));
            let freed: Vec<Slot> =
                self.slots_in(object).filter(|&slot| slot < self.frame.depth && !self.frame.in_memory(slot)).collect();
            for slot in freed {
                self.frame.untouched.remove(&slot);
                self.assign(slot, Op::Frame(FrameOp::Read(slot)));
            }
        }
        for &object in &change.exposed {
            let moved: Vec<Slot> =
                self.slots_in(object).filter(|&slot| Extent::containing(&change.hidden, slot).is_none()).collect();
            for slot in moved {
                // The memory still has what an untouched slot was read from.
                if !self.frame.untouched.remove(&slot) {
                    self.effect(Op::Frame(FrameOp::Write(slot, Value::Reg(self.variables[&slot]))));
                }
            }
            self.effect(Op::Frame(FrameOp::Expose(object)));
        }
    }
}
