//! Translates the instructions that go through pointers to bytes.
//!
//! A pointer into the frame is followed as an address is. An access through it is one to the slots that it covers, so
//! wide scalars and small structures live in registers. A narrow access takes its slot's word apart.

use super::frame::{Known, object_at};
use super::operators::Words;
use super::translate::{Translator, Word};
use super::unfold::Slot;
use crate::jit::ir::{BinOp, Check, Element, Exit, FrameOp, Mode, Op, Region, Value};
use mcjit_runtime::bytes::Bulk;
use smallvec::smallvec;

/// A copy or fill of up to this many bytes becomes loads and stores.
const SHORT: i32 = 64;

impl Translator<'_> {
    pub(super) fn byte_pointer(&mut self, slot: Slot, size: i32) {
        let is_near = |word: i32| (0..Mode::MAX_WORDS as i32).contains(&word);
        let in_frame = |slot| Word::Known(Known::Bytes { offset: 4 * slot, object: object_at(slot, size) });
        let pointer = match self.read(slot) {
            Word::Known(Known::Const(word)) if is_near(word) && self.is_top_level => in_frame(word),
            Word::Known(Known::Const(word)) if is_near(word) => {
                let op = FrameOp::GlobalAddress { address: 4 * word, object: object_at(word, size) };
                Word::Value(self.compute(Op::Frame(op)))
            }
            Word::Known(Known::Base(slot) | Known::Pointer { slot, .. }) if is_near(slot) => in_frame(slot),
            other => self.binary(BinOp::Mul, other, Word::constant(4)),
        };
        self.write(slot, pointer);
    }

    pub(super) fn load_pointee(&mut self, slot: Slot, element: Element) {
        let pointer = self.read(slot);
        let words = self.load_bytes(pointer, element, Check::Required);
        self.write_words(slot, words);
    }

    pub(super) fn store_pointee(&mut self, slot: Slot, element: Element) -> Result<(), Exit> {
        let (pointer, words) = (self.read(slot), self.read_words(slot + 1, element.ty().words()));
        self.store_bytes(pointer, element, &words, Check::Required)?;
        self.write_words(slot, words);
        Ok(())
    }

    pub(super) fn bulk(&mut self, first: Slot, bulk: Bulk) -> Result<(), Exit> {
        let args @ [target, source, length] = [0, 1, 2].map(|index| self.read(first + index));
        let (pieces, values): (_, Vec<Words>) = match (bulk, source.as_constant(), length.as_constant()) {
            // All is loaded before anything is stored, since the two may overlap.
            (Bulk::Copy, _, Some(length @ 0..=SHORT)) => {
                let load = |(offset, element)| {
                    let from = self.binary(BinOp::Add, source, Word::constant(offset));
                    self.load_bytes(from, element, Check::Speculative)
                };
                (pieces(length), pieces(length).map(load).collect())
            }
            (Bulk::Fill, Some(byte), Some(length @ 0..=SHORT)) => {
                let word = Word::constant(i32::from_le_bytes([byte as u8; 4]));
                let words = |(_, element): (_, Element)| smallvec![word; element.ty().words() as usize];
                (pieces(length), pieces(length).map(words).collect())
            }
            _ => {
                let args = args.map(|word| self.escape(word));
                let result = self.compute(Op::Bulk(bulk, args, Region::Anywhere));
                self.write(first, if bulk.writes() { target } else { Word::Value(result) });
                return Ok(());
            }
        };
        for ((offset, element), words) in pieces.zip(values) {
            let to = self.binary(BinOp::Add, target, Word::constant(offset));
            self.store_bytes(to, element, &words, Check::Speculative)?;
        }
        self.write(first, target);
        Ok(())
    }

    /// Returns the address of each slot that holds the element, and its first bit there, if the slots can stand for it.
    fn slots_behind(&mut self, pointer: Word, element: Element) -> Option<(Words, i32)> {
        let Word::Known(Known::Bytes { offset, object }) = pointer else { return None };
        let (slots, byte) = (Mode::bytes(element).words(offset), offset & 3);
        (slots.len() == element.ty().words()).then_some(())?;
        let addresses: Words =
            (slots.start..slots.end).map(|slot| Word::Known(Known::Pointer { slot, object })).collect();
        addresses.iter().try_for_each(|&address| self.direct(address).map(drop))?;
        // In memory, one access of the right size is better than any other number of words.
        let is_in_memory = object.covers(slots) && slots.is_within(&self.frame.exposed);
        (element == Element::I32 || !is_in_memory).then_some((addresses, 8 * byte))
    }

    fn load_bytes(&mut self, pointer: Word, element: Element, check: Check) -> Words {
        let Some((addresses, shift)) = self.slots_behind(pointer, element) else {
            let indirect = self.indirect(pointer, Mode::bytes(element), check);
            let value = self.compute(Op::Frame(FrameOp::Load(indirect)));
            return self.split(value);
        };
        let mut words: Words = addresses.into_iter().map(|address| self.load(address)).collect();
        if let Some((op, constant)) = element.narrowing() {
            let low = self.binary(BinOp::UShr, words[0], Word::constant(shift));
            words[0] = self.binary(op, low, Word::constant(constant));
        }
        words
    }

    fn store_bytes(&mut self, pointer: Word, element: Element, words: &[Word], check: Check) -> Result<(), Exit> {
        let Some((addresses, shift)) = self.slots_behind(pointer, element) else {
            let value = self.join(words);
            let indirect = self.indirect(pointer, Mode::bytes(element), check);
            self.effect(Op::Frame(FrameOp::Store(indirect, value)));
            return Ok(());
        };
        if !element.is_narrow() {
            return addresses.into_iter().zip(words).try_for_each(|(address, &word)| self.store(address, word));
        }
        let (mask, old) = (((1 << (8 * element.bytes())) - 1) << shift, self.load(addresses[0]));
        let kept = self.binary(BinOp::And, old, Word::constant(!mask));
        let moved = self.binary(BinOp::Shl, words[0], Word::constant(shift));
        let new = self.binary(BinOp::And, moved, Word::constant(mask));
        let merged = self.binary(BinOp::Or, kept, new);
        self.store(addresses[0], merged)
    }
}

impl Word {
    pub fn as_constant(self) -> Option<i32> {
        if let Self::Known(Known::Const(value)) | Self::Value(Value::Const(value)) = self { Some(value) } else { None }
    }
}

/// Cuts `length` bytes into as few elements as can be, and returns each after its offset.
fn pieces(length: i32) -> impl Iterator<Item = (i32, Element)> {
    let piece = move |offset| {
        let mut elements = [Element::I64, Element::I32, Element::U16, Element::U8].into_iter();
        elements.find(|element| offset + element.bytes() <= length).map(|element| (offset, element))
    };
    std::iter::successors(piece(0), move |&(offset, element)| piece(offset + element.bytes()))
}
