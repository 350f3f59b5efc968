//! Reads and writes places: scalars, bit-fields and whole records.

use super::Checker;
use crate::compiler::build::{integer_type, low_mask, pieces};
use crate::compiler::tree::{E, Kind, Object, Op, Role, Variable};
use crate::compiler::types::{BitField, Shape, Type};
use crate::diagnostic::Span;
use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::operator::Kind as Does;
use std::ops::Range;

/// A record of up to this many bytes is copied by loads and stores.
const COPIED_SINGLY: i32 = 32;

/// Cuts some bytes of an object of type `ty` into words, and what is left. Its wide scalars stay whole, so that each is
/// always moved in the same way.
pub(super) fn parts(ty: Type<'_>, bytes: Range<i32>) -> impl Iterator<Item = (i32, Width)> + use<> {
    let (wide_offsets, mut offset) = (ty.wide_offsets(), bytes.start);
    std::iter::from_fn(move || {
        let is_wide = wide_offsets.checked_shr(offset as u32).is_some_and(|bits| bits & 1 == 1);
        let (start, (_, width)) = (offset, pieces(bytes.end - offset, if is_wide { 8 } else { 4 }).next()?);
        offset += width.bytes() as i32;
        Some((start, width))
    })
}

impl<'a> Checker<'a, '_> {
    /// Reads a scalar.
    pub(super) fn read(&mut self, ty: Type<'a>, address: E<'a>, span: Span) -> E<'a> {
        match (ty.bit_field, ty.shape) {
            (Some(field), Shape::Int(int)) => self.read_bits(field, int.is_signed(), address, span),
            _ => self.at(span).load(ty.width(), address),
        }
    }

    /// Stores a value that has been converted to `ty`. The result is that value, or for a record the target.
    pub(super) fn write(&mut self, ty: Type<'a>, address: E<'a>, value: E<'a>, span: Span) -> E<'a> {
        match (ty.bit_field, ty.layout()) {
            (Some(field), _) => self.write_bits(field, address, value, span),
            (_, Some(layout)) => self.copy(ty, layout.size, address, value, span),
            _ => self.at(span).store(ty.width(), address, value),
        }
    }

    /// A unit is one piece, except where a packed record is too small for that, or the field touches nine bytes.
    fn read_bits(&mut self, field: BitField, is_signed: bool, mut address: E<'a>, span: Span) -> E<'a> {
        let (build, is_wide, mut steps) = (self.at(span), field.unit_bytes > 4, Vec::new());
        if pieces(field.unit_bytes, 8).count() > 1 {
            address = self.keep_address(address, &mut steps);
        }
        let piece = |(offset, width): (i32, Width)| {
            let bits = build.resize(build.load(width, build.with_constant(Op::Add, address, offset)), is_wide, false);
            match offset {
                0 => build.shift(Does::UShr, bits, field.shift),
                _ => build.shift(Does::Shl, bits, 8 * offset as u32 - field.shift),
            }
        };
        let joined = pieces(field.unit_bytes, 8)
            .map(piece)
            .reduce(|low, high| build.operate(integer_type(low), Does::Or, low, high));
        let value = build.narrow(joined.expect("a bit-field that has a name has a byte"), field.width, is_signed);
        build.after(steps, build.resize(value, field.width > 32, is_signed))
    }

    fn write_bits(&mut self, field: BitField, address: E<'a>, value: E<'a>, span: Span) -> E<'a> {
        let (build, mut steps) = (self.at(span), Vec::new());
        // The value comes before the unit is read, since it may change a neighbour.
        let (address, value) = (self.keep_address(address, &mut steps), self.keep(value, &mut steps));
        let (bits, mask) =
            (build.resize(value, field.unit_bytes > 4, false), u128::from(low_mask(field.width)) << field.shift);
        for (offset, width) in pieces(field.unit_bytes, 8) {
            let (target, all) = (build.with_constant(Op::Add, address, offset), low_mask(8 * width.bytes()));
            let moved = match offset {
                0 => build.shift(Does::Shl, bits, field.shift),
                _ => build.shift(Does::UShr, bits, 8 * offset as u32 - field.shift),
            };
            let (new, mask) = (build.resize(moved, width == Width::I64, false), (mask >> (8 * offset)) as u64 & all);
            steps.push(if mask == all {
                build.store(width, target, new)
            } else {
                let others = build.mask(build.node(Kind::Old(width)), all & !mask);
                build.node(Kind::Update(
                    width,
                    target,
                    build.operate(integer_type(new), Does::Or, others, build.mask(new, mask)),
                ))
            });
        }
        build.after(steps, value)
    }

    fn copy(&mut self, ty: Type<'a>, size: i32, target: E<'a>, source: E<'a>, span: Span) -> E<'a> {
        let (build, mut steps) = (self.at(span), Vec::new());
        if size > COPIED_SINGLY {
            return build.bulk(Bulk::Copy, target, source, size);
        }
        let (source, target) = (self.keep_address(source, &mut steps), self.keep_address(target, &mut steps));
        for (offset, width) in parts(ty, 0..size) {
            let [target, source] = [target, source].map(|base| build.with_constant(Op::Add, base, offset));
            steps.push(build.store(width, target, build.load(width, source)));
        }
        build.after(steps, target)
    }

    /// Adds a step that keeps `value` in a temporary, and returns what reads it from there.
    pub(super) fn keep(&mut self, value: E<'a>, steps: &mut Vec<E<'a>>) -> E<'a> {
        if value.bits().is_some() {
            return value;
        }
        let (build, temporary) = (self.at(value.span), self.frame.temporary(Object::holding(value)));
        steps.push(build.write(temporary, value));
        build.load(value.width(), build.address(temporary))
    }

    /// Like [`Self::keep`], for an address. One within a variable, or within what a local points to, needs no temporary.
    pub(super) fn keep_address(&mut self, address: E<'a>, steps: &mut Vec<E<'a>>) -> E<'a> {
        let (base, offset) = address.base_and_offset();
        let is_steady = match base.kind {
            Kind::Load(_, place) if let Kind::Address(Variable::Local(id)) = place.kind => {
                self.frame.locals[id].role == Role::Scalar
            }
            kind => matches!(kind, Kind::Address(_)),
        };
        if is_steady { address } else { self.at(address.span).with_constant(Op::Add, self.keep(base, steps), offset) }
    }

    /// Returns the address of a temporary for a record.
    pub(super) fn scratch(&mut self, size: i32, span: Span) -> E<'a> {
        self.at(span).address(self.frame.temporary(Object { role: Role::Aggregate, size, ..Object::nameless(span) }))
    }
}
