//! Gives variables their first values: a global by its image, and a local by stores, a fill or a copy of a constant.

use super::Checker;
use super::access::parts;
use super::initializer::{Contents, Part};
use crate::compiler::Result;
use crate::compiler::ast::{Initializer, IntType};
use crate::compiler::build::{low_mask, pieces};
use crate::compiler::tree::{E, Kind, Op, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::operator::Scalar;
use std::collections::BTreeMap;

/// A local of up to this many bytes gets each by a store.
const STORED_SINGLY: i32 = 64;
/// A larger one is copied from a constant if it has more words than this that are not zero, and they are this dense.
const FEW_WORDS: usize = 8;

/// The words of an object that are not zero, by their numbers.
#[derive(Default)]
struct Image(BTreeMap<i32, u32>);

impl Image {
    fn put(&mut self, part: Part<'_>, bits: u64) {
        let range = part.bits();
        let moved = u128::from(bits & low_mask((range.end - range.start) as u32)) << (range.start % 32);
        for index in 0..3 {
            if let word @ 1.. = (moved >> (32 * index)) as u32 {
                *self.0.entry((range.start / 32) as i32 + index).or_default() |= word;
            }
        }
    }

    fn byte(&self, offset: i32) -> u8 {
        self.0.get(&(offset / 4)).map_or(0, |word| word.to_le_bytes()[offset as usize % 4])
    }

    fn bits(&self, offset: i32, width: Width) -> u64 {
        (offset..offset + width.bytes() as i32).rfold(0, |bits, offset| bits << 8 | u64::from(self.byte(offset)))
    }
}

impl<'a> Checker<'a, '_> {
    /// Returns the steps that give the local at `address` its contents.
    pub(super) fn fill(&mut self, address: E<'a>, contents: Contents<'a>, span: Span) -> Vec<E<'a>> {
        let (build, Contents { ty, scalars, copies }) = (self.at(span), contents);
        let (size, mut image) = (ty.size().unwrap_or(0), Image::default());
        // A constant joins the image, unless it has a store of its own anyway or overrides part of a copy.
        let mut own: Vec<_> = copies.values().copied().collect();
        for (start, (part, value)) in scalars {
            let is_copied = copies.range(..=start).next_back().is_some_and(|(_, (copy, _))| copy.bits().end > start);
            let shares_word = part.ty.bit_field.is_some() || part.ty.width().bytes() < 4;
            match value.bits() {
                Some(bits) if ty.is_aggregate() && !is_copied && (shares_word || size > STORED_SINGLY) => {
                    image.put(part, bits)
                }
                _ => own.push((part, value)),
            }
        }
        let mut covered: Vec<_> =
            own.iter().filter(|(part, _)| part.ty.bit_field.is_none()).map(|(part, _)| part.bits()).collect();
        covered.sort_by_key(|bits| bits.start);
        let (mut gaps, mut next) = (Vec::new(), 0);
        for (start, end) in
            covered.iter().map(|bits| ((bits.start / 8) as i32, (bits.end / 8) as i32)).chain([(size, size)])
        {
            gaps.extend((next < start).then_some(next..start));
            next = next.max(end);
        }
        let at = |offset| build.with_constant(Op::Add, address, offset);
        let store = |(offset, width): (i32, Width)| {
            let value =
                build.bits(if width == Width::I64 { Scalar::I64 } else { Scalar::I32 }, image.bits(offset, width));
            build.store(width, at(offset), value)
        };
        let zeros =
            |start: i32| (start < size).then(|| build.bulk(Bulk::Fill, at(start), build.constant(0), size - start));
        let extent = image.0.last_key_value().map_or(0, |(&last, _)| (4 * last).saturating_add(4).min(size));
        let mut steps = Vec::new();
        if gaps.iter().map(ExactSizeIterator::len).sum::<usize>() <= STORED_SINGLY as usize {
            steps.extend(gaps.into_iter().flat_map(|gap| parts(ty, gap)).map(store));
        } else if image.0.len() > FEW_WORDS && image.0.len() * FEW_WORDS > extent as usize / 4 {
            let bytes = self.arena.alloc_slice_fill_with(extent as usize, |offset| image.byte(offset as i32));
            let array = Type::of(Shape::Array(self.arena.alloc(Type::integer(IntType::UnsignedChar)), Some(extent)));
            steps.push(build.bulk(Bulk::Copy, address, self.literal(bytes, array, span), extent));
            steps.extend(zeros(extent));
        } else {
            steps.extend(zeros(0));
            for start in image.0.keys().map(|word| 4 * word) {
                steps.extend(pieces((size - start).min(4), 4).map(|(offset, width)| store((start + offset, width))));
            }
        }
        steps.extend(own.into_iter().map(|(part, value)| self.write(part.ty, at(part.offset), value, span)));
        steps
    }

    /// Gives a global its contents, and returns its completed type.
    pub(super) fn initialize_global(
        &mut self,
        id: usize,
        ty: Type<'a>,
        initializer: &Initializer<'a>,
    ) -> Result<Type<'a>> {
        // A `static` local is initialised even if it stands in an operand that is not evaluated.
        let outer = (std::mem::take(&mut self.uses.is_unevaluated), std::mem::replace(&mut self.uses.is_static, true));
        let contents = self.unwrapped(ty, *initializer).and_then(|initializer| self.contents(ty, &initializer));
        (self.uses.is_unevaluated, self.uses.is_static) = outer;
        let (contents, variable, build) =
            (contents?, Variable::Global(id), self.at(self.program.globals[id].object.span));
        let not_constant = |value: E<'a>| {
            Diagnostic::error(value.span, "a global or static variable must be initialised with a constant")
        };
        if let Some(&(_, source)) = contents.copies.values().next() {
            return Err(not_constant(source));
        }
        self.note_constant(variable, &contents);
        let mut image = Image::default();
        for &(part, value) in contents.scalars.values() {
            // In micro-C, initialisers run in order, and an earlier one may read a later global.
            match value.bits().filter(|_| self.language.is_typed()) {
                // A narrow variable is kept extended to its word.
                Some(bits) => image
                    .put(if contents.ty.is_scalar() { Part { ty: part.ty.promoted(), ..part } } else { part }, bits),
                None if self.language.is_typed() && !(is_static_address(value) && part.ty.bit_field.is_none()) => {
                    return Err(not_constant(value));
                }
                None => {
                    let address = if self.language.is_typed() {
                        build.with_constant(Op::Add, build.address(variable), part.offset)
                    } else {
                        build.address(variable)
                    };
                    self.program.initializers.push(build.effect(build.store(Width::I32, address, value)));
                }
            }
        }
        self.program.globals[id].image = image.0.into_iter().map(|(offset, word)| (offset, word as i32)).collect();
        Ok(contents.ty)
    }

    /// Lets a `const` number stand for its value, so that it can be the length of an array or initialise a global.
    pub(super) fn note_constant(&mut self, variable: Variable, contents: &Contents<'a>) {
        if contents.ty.is_const
            && contents.ty.is_arithmetic()
            && let Some(value) = contents.scalar().filter(|value| value.bits().is_some())
        {
            self.constants.insert(variable, (contents.ty, value));
        }
    }
}

fn is_static_address(mut value: E<'_>) -> bool {
    while let Kind::Binary(op @ (Op::Add | Op::Sub), left, right) = value.kind {
        value = match (left.constant(), right.constant()) {
            (_, Some(_)) => left,
            (Some(_), _) if op == Op::Add => right,
            _ => return false,
        };
    }
    matches!(value.kind, Kind::Address(Variable::Global(_)) | Kind::Function(_))
}
