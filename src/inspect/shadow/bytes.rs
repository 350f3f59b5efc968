//! Follows the instructions that reach the memory through pointers to bytes.
//!
//! C lets a program copy what it has not set: padding, some members of a structure, or the neighbours of a bit-field.
//! So a load of unset bits is no mistake. The copy remembers the load, which gets the blame once the copy is used.

use super::{Content, Mistake, Object, ObjectKind, Role, Shade, Shadow, Touch};
use crate::machine::State;
use mcjit_runtime::bytes::{self, Bulk, Width};
use std::ops::Range;

/// Returns the bits of the word at `address` that belong to `bytes`.
pub fn bits_within(bytes: &Range<i64>, address: i64) -> u32 {
    let [low, high] = [bytes.start, bytes.end].map(|byte| 8 * (byte - 4 * address).clamp(0, 4));
    ((1_u64 << high.max(low)) - (1_u64 << low)) as u32
}

/// Returns the addresses of the words that hold these bytes.
pub fn words_holding(bytes: &Range<i64>) -> Range<i64> {
    if bytes.is_empty() { 0..0 } else { bytes.start / 4..(bytes.end + 3) / 4 }
}

/// Returns the shade of a word that has the bits `own` of one shade, and the others of `rest`.
fn joined(shade: Shade, own: u32, rest: Shade) -> Shade {
    let parts = [(shade, own), (rest, !own)].map(|(shade, bits)| match shade.content {
        content if content.is_unset() => Shade::partly(content, shade.unset_bits & bits),
        _ if bits == 0 => Shade::NUMBER,
        _ => shade,
    });
    let content = parts[0].content.max(parts[1].content);
    Shade { content, role: Role::Number, unset_bits: parts[0].unset_bits | parts[1].unset_bits }
}

impl Shadow<'_> {
    /// Returns the least determined content of any of these bytes.
    pub fn content_of(&self, bytes: Range<i64>, state: &State<'_>) -> Content {
        let content = |word| joined(self.source(word, state), bits_within(&bytes, word), Shade::NUMBER).content;
        words_holding(&bytes).map(content).max().unwrap_or(Content::Determined)
    }

    pub(super) fn byte_pointer(&mut self, size: i32, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(0)) else { return };
        let content = self.used(sp, state).content;
        let kind = self.sites.object(self.debug, address, state);
        let object = Object { start: address.wrapping_mul(4) as u32, bytes: size as u32, kind };
        let role = if size > 0 { Role::Points(object) } else { Role::Number };
        self.pages.set(sp, Shade::new(content.max(Content::Address), role));
    }

    pub(super) fn load_bytes(&mut self, width: Width, state: &State<'_>) {
        let sp = i64::from(state.sp);
        let (touch, is_sound) = self.touch(sp, sp, width.bytes(), false, state);
        let start = touch.span().start;
        for index in 0..i64::from(width.words()) {
            let mut shade = self.read(start + 4 * index, width.bytes().min(4), state);
            if !is_sound {
                shade = Shade::number(shade.content.min(Content::FromUnset));
            } else if shade.content.is_unset() {
                shade.content = self.copy_of_unset(shade.content, Some(touch), state);
                // The bits that a narrow load adds are as unset as its highest.
                if shade.unset_bits >> (8 * width.bytes().min(4) - 1) == 1 {
                    shade.unset_bits |= !bits_within(&(0..width.bytes().into()), 0);
                }
            }
            self.pages.set(sp + index, shade);
        }
    }

    pub(super) fn store_bytes(&mut self, width: Width, state: &State<'_>) {
        let slot = i64::from(state.sp) - i64::from(width.words());
        let (touch, is_sound) = self.touch(slot, slot, width.bytes(), true, state);
        for index in 0..i64::from(width.words()) {
            let value = self.stored(slot + 1 + index, is_sound, state);
            self.write(touch.span().start + 4 * index, width.bytes().min(4), value, slot, state);
            self.pages.set(slot + index, value);
        }
    }

    pub(super) fn bulk(&mut self, bulk: Bulk, state: &State<'_>) {
        let [Some(a), Some(b), Some(n)] = [2, 1, 0].map(|below| state.operand(below)) else { return };
        let (slot, memory) = (i64::from(state.sp) - 2, bytes::of(state.memory));
        let mut content = self.used(slot + 2, state).content;
        let footprint = bulk.footprint([a, b, n], memory);
        let length = match &footprint {
            Ok(footprint) => footprint.first.len() as u32,
            // It will fault. A search may have started well.
            Err(_) if matches!(bulk, Bulk::Scan | Bulk::CompareText) => 1,
            Err(_) => n as u32,
        };
        let first = self.touch(slot, slot, length, bulk.writes(), state);
        let second = match bulk {
            Bulk::Copy | Bulk::Compare | Bulk::CompareText => Some(self.touch(slot + 1, slot, length, false, state)),
            Bulk::Fill | Bulk::Scan => {
                content = content.max(self.used(slot + 1, state).content);
                None
            }
        };
        let Ok(footprint) = footprint else { return };
        if bulk.writes() {
            match second {
                Some((source, _)) => self.copy(first.0, source, slot, state),
                None => {
                    for piece in pieces(first.0.span()) {
                        self.write(piece.start, (piece.end - piece.start) as u32, Shade::number(content), slot, state);
                    }
                }
            }
            return;
        }
        // A comparison does not depend on what follows the first difference.
        let mut pairs = memory[footprint.first].iter().zip(&memory[footprint.second]);
        let bytes = pairs.position(|(a, b)| a != b).map_or(length, |index| index as u32 + 1);
        for (touch, is_sound) in [Some(first), second].into_iter().flatten() {
            if is_sound {
                content = content.max(self.used_bytes(Touch { bytes, ..touch }, state));
            }
        }
        self.pages.set(slot, Shade::number(if content == Content::Address { Content::FromAddress } else { content }));
    }

    /// Notes the mistake if any of the bytes is unset, and returns the content of what is made from them.
    pub(super) fn used_bytes(&mut self, touch: Touch, state: &State<'_>) -> Content {
        let content = self.content_of(touch.span(), state);
        if !content.is_unset() {
            return content;
        }
        let first = touch.span().find(|&byte| self.content_of(byte..byte + 1, state).is_unset());
        let touch = first.map(|byte| Touch { pointer: byte as u32, bytes: 1, ..touch });
        self.mistakes.push(Mistake::CopyOfUnset(state.pc, touch));
        Content::FromUnset
    }

    /// Checks an access through the pointer that lies at `slot`, and tells whether it is sound. The instruction's operands
    /// start at the word `operands`.
    pub(super) fn touch(
        &mut self,
        slot: i64,
        operands: i64,
        bytes: u32,
        is_write: bool,
        state: &State<'_>,
    ) -> (Touch, bool) {
        let shade = self.used(slot, state);
        let pointer = state.word(slot as i32).unwrap_or(0) as u32;
        let mut touch = Touch { object: None, pointer, bytes, is_write };
        if bytes == 0 {
            return (touch, true);
        }
        let mistake = match shade.role {
            Role::Points(object) => self.misuse_of(object, &mut touch),
            // What is wrong with the pointer has been said.
            _ if shade.content == Content::FromUnset => None,
            role if self.debug.null_is_zero && (pointer == 0 || role == Role::FromZero) => {
                Some(Mistake::Null(pointer as i32))
            }
            _ => None,
        };
        let last = (touch.span().end - 1) / 4;
        let mistake = mistake.or((last >= operands && self.pages.contains(last)).then(|| match touch.object {
            Some(_) if self.debug.has_source() => Mistake::Gone(touch),
            _ => Mistake::AboveSp(last as i32),
        }));
        self.mistakes.extend(mistake);
        (touch, mistake.is_none())
    }

    /// Puts `object` into `touch` at its present size, and returns what is wrong with the access.
    fn misuse_of(&self, mut object: Object, touch: &mut Touch) -> Option<Mistake> {
        if let ObjectKind::Block(_) = object.kind {
            match self.heap.block(object) {
                Some(block) if block.freed_at.is_none() => object = block.object,
                _ if self.is_stacked(object.start) => {
                    return Some(Mistake::Gone(Touch { object: Some(object), ..*touch }));
                }
                freed => return Some(Mistake::Freed(freed.and_then(|block| block.freed_at))),
            }
        }
        touch.object = Some(object);
        let is_literal =
            || matches!(object.kind, ObjectKind::Variable(id) if self.debug.variables[id as usize].is_literal);
        if touch.is_write && is_literal() {
            return Some(Mistake::Literal);
        }
        (!object.holds(touch.pointer, touch.bytes)).then_some(Mistake::Outside(*touch))
    }

    /// Returns the shade of a word that is read. What `fwrite` reads need not be set.
    #[inline]
    fn source(&self, address: i64, state: &State<'_>) -> Shade {
        let shade = self.shade(address, state);
        let is_excused = || self.library_call(state.pc).is_some_and(|call| self.sites.at(call.entry).writes_bytes);
        if shade.content.is_unset() && is_excused() { Shade::number(Content::FromUnset) } else { shade }
    }

    /// Returns the shade of up to four bytes, as the lowest of a word.
    fn read(&self, pointer: i64, bytes: u32, state: &State<'_>) -> Shade {
        let (word, skipped) = (pointer / 4, (pointer % 4) as u32);
        let low = self.source(word, state);
        if skipped == 0 && bytes == 4 {
            return if low.role.is_link() { Shade::number(low.content) } else { low };
        }
        let own = bits_within(&(0..bytes.into()), 0);
        let mut shade = joined(Shade { unset_bits: low.unset_bits >> (8 * skipped), ..low }, own, Shade::NUMBER);
        if skipped + bytes > 4 {
            let (high, shift) = (self.source(word + 1, state), 32 - 8 * skipped);
            shade = joined(Shade { unset_bits: high.unset_bits << shift, ..high }, own & (u32::MAX << shift), shade);
        } else if let Role::Points(object) = low.role {
            shade.role = Role::PieceOf(object, skipped as u8);
        }
        shade
    }

    /// Gives up to four bytes the shade of the lowest of `value`. The instruction's operands start at the word `operands`.
    fn write(&mut self, pointer: i64, bytes: u32, value: Shade, operands: i64, state: &State<'_>) {
        let (span, skipped) = (pointer..pointer + i64::from(bytes), (pointer % 4) as u32);
        if skipped == 0 && bytes == 4 {
            return self.overwrite(pointer / 4, value, operands);
        }
        for word in words_holding(&span) {
            let placed = Shade { unset_bits: value.unset_bits.rotate_left(8 * skipped), ..value };
            let mut shade = joined(placed, bits_within(&span, word), self.shade(word, state));
            if let Role::PieceOf(object, at) = value.role
                && u32::from(at) == skipped
            {
                shade.role = Role::Points(object);
            }
            self.overwrite(word, shade, operands);
        }
    }

    fn copy(&mut self, target: Touch, source: Touch, operands: i64, state: &State<'_>) {
        let distance = source.span().start - target.span().start;
        let mut copy_piece = |piece: Range<i64>| {
            let bytes = (piece.end - piece.start) as u32;
            self.write(piece.start, bytes, self.read(piece.start + distance, bytes, state), operands, state);
        };
        // The two may overlap.
        if distance >= 0 {
            pieces(target.span()).for_each(&mut copy_piece);
        } else {
            pieces(target.span()).rev().for_each(&mut copy_piece);
        }
        // A block that is known only through `void *` gets the type of what is copied to it.
        if let (Some(block @ Object { kind: ObjectKind::Block(_), .. }), Some(from)) = (target.object, source.object)
            && let Some(element) = self.element_type(from)
            && let size @ 1.. = self.debug.types[element as usize].bytes
            && [source.pointer.wrapping_sub(from.start), source.bytes].iter().all(|bytes| bytes % size == 0)
        {
            self.heap.note_type(block, target.pointer, element);
        }
    }
}

/// Cuts bytes at the borders of their words.
fn pieces(bytes: Range<i64>) -> impl DoubleEndedIterator<Item = Range<i64>> {
    words_holding(&bytes).map(move |word| bytes.start.max(4 * word)..bytes.end.min(4 * word + 4))
}
