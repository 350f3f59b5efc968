//! Lays out structures and unions as `gcc -m32` does.
//!
//! Each member starts at the next multiple of its alignment. A bit-field starts at the next free bit, unless it would
//! then reach into more aligned units than its type has; in a packed record it always does.

use super::Checker;
use super::typename::too_many_bytes;
use crate::compiler::ast::{self, Attributes, Base, Member};
use crate::compiler::types::{BitField, Field, Layout, Shape, Type};
use crate::compiler::{MAX_OBJECT_BYTES, Result};
use crate::diagnostic::{Diagnostic, Span};
use rustc_hash::FxHashMap;

const MAX_ALIGNMENT: i32 = 1 << 16;

/// A member that has no place yet.
struct Declared<'a> {
    name: Option<&'a str>,
    ty: Type<'a>,
    width: Option<u32>,
    is_packed: bool,
    /// The alignment that an attribute asks for.
    aligned: Option<i32>,
    span: Span,
}

impl Declared<'_> {
    /// Returns the bit at which the member starts if the bits below `free` are taken, and the alignment that it asks
    /// of its record.
    fn place(&self, free: u64, pack: Option<i32>) -> (u64, i32) {
        let capped = |alignment: i32| alignment.min(pack.unwrap_or(i32::MAX));
        let aligned_to = |bit: u64, alignment: i32| bit.next_multiple_of(8 * alignment as u64);
        let (natural, asked) = (self.ty.alignment(), self.aligned.unwrap_or(1));
        let alignment = capped(if self.is_packed { asked } else { natural.max(asked) });
        match self.width {
            None => (aligned_to(free, alignment), alignment),
            Some(0) => (aligned_to(free, natural.max(asked)), 1),
            Some(width) => {
                let start = self.aligned.map_or(free, |asked| aligned_to(free, capped(asked)));
                let straddles =
                    start % (8 * natural as u64) + u64::from(width) > 8 * self.ty.size().unwrap_or(0) as u64;
                let moves = straddles && !self.is_packed && pack.is_none();
                let alignment = if pack.is_some() { capped(natural.max(asked)) } else { alignment };
                (
                    if moves { aligned_to(start, natural) } else { start },
                    if self.name.is_some() { alignment } else { 1 },
                )
            }
        }
    }
}

/// Chooses the unit of a bit-field that starts at `bit` in a record of `size` bytes, and returns its offset too. If the
/// record has room, the unit is the smallest that one load can read, and is aligned where that is enough.
fn unit(bit: u64, width: u32, size: i32) -> (i32, BitField) {
    let (first, end) = ((bit / 8) as i32, (bit + u64::from(width)).div_ceil(8) as i32);
    let (offset, unit_bytes) = match ((end - first) as u32).next_power_of_two() as i32 {
        bytes if bytes > size.min(8) => (first, end - first),
        bytes if end - (first - first % bytes) <= bytes => ((first - first % bytes).min(size - bytes), bytes),
        bytes => (first.min(size - bytes), bytes),
    };
    (offset, BitField { width, shift: (bit - 8 * offset as u64) as u32, unit_bytes })
}

impl<'a> Checker<'a, '_> {
    /// `pack` is what `#pragma pack` says.
    pub(super) fn layout(
        &mut self,
        is_union: bool,
        members: &'a [Member<'a>],
        attributes: Attributes<'a>,
        pack: Option<i32>,
    ) -> Result<Layout<'a>> {
        let declared = self.members(members, attributes.is_packed)?;
        let (mut starts, mut bits, mut alignment) = (Vec::new(), 0, self.alignment(&[attributes])?.unwrap_or(1));
        for (index, member @ &Declared { ty, span, .. }) in declared.iter().enumerate() {
            let is_flexible = matches!(ty.shape, Shape::Array(_, None)) && index > 0 && index + 1 == declared.len();
            let no_size = || Diagnostic::error(span, format!("a member cannot be {ty}, which has no size"));
            if ty.is_variably_modified() {
                return Err(Diagnostic::error(span, "the type of a member cannot have a variable length"));
            }
            let size = ty.size().or(is_flexible.then_some(0)).ok_or_else(no_size)?;
            let (start, asked) = member.place(if is_union { 0 } else { bits }, pack);
            starts.push(start);
            (bits, alignment) =
                (bits.max(start + member.width.map_or(8 * size as u64, u64::from)), alignment.max(asked));
            if bits.next_multiple_of(8 * alignment as u64) / 8 > MAX_OBJECT_BYTES as u64 {
                return Err(too_many_bytes(span));
            }
        }
        let size = (bits.next_multiple_of(8 * alignment as u64) / 8) as i32;
        let (mut fields, mut names) = (Vec::new(), FxHashMap::default());
        // A bit-field without a name only moves the others.
        for (Declared { name, ty, width, span, .. }, start) in
            declared.into_iter().zip(starts).filter(|(member, _)| member.name.is_some() || member.width.is_none())
        {
            let inner = ty.layout().filter(|_| name.is_none()).into_iter().flat_map(|layout| layout.names);
            if let Some(twice) =
                inner.map(|&(name, _)| name).chain(name).find(|&name| names.insert(name, fields.len()).is_some())
            {
                return Err(Diagnostic::error(span, format!("there are two members named `{twice}`")));
            }
            let (offset, bit_field) = width.map(|width| unit(start, width, size)).unzip();
            fields.push(Field { name, ty: Type { bit_field, ..ty }, offset: offset.unwrap_or((start / 8) as i32) });
        }
        let wide_offsets = fields.iter().filter_map(|field| field.ty.wide_offsets().checked_shl(field.offset as u32));
        Ok(Layout {
            fields: self.arena.alloc_slice_copy(&fields),
            names: Layout::index_names(self.arena, names),
            size,
            alignment,
            has_const: fields.iter().any(|field| field.ty.has_const()),
            wide_offsets: wide_offsets.fold(0, |all, offsets| all | offsets),
        })
    }

    fn members(&mut self, members: &'a [Member<'a>], is_packed: bool) -> Result<Vec<Declared<'a>>> {
        let mut declared = Vec::new();
        for &member in members {
            let (specifiers, declarators) = match member {
                Member::Fields(specifiers, declarators) => (specifiers, declarators),
                Member::StaticAssert(condition) => {
                    self.static_assert(condition);
                    continue;
                }
            };
            let (base, span) = (self.base_type(&specifiers, false)?, specifiers.span);
            let is_packed = is_packed || specifiers.attributes.is_packed;
            match (declarators, specifiers.base) {
                ([], Base::Record { tag: None, .. }) => {
                    let aligned = self.alignment(&[specifiers.attributes])?;
                    declared.push(Declared { name: None, ty: base, width: None, is_packed, aligned, span });
                }
                ([], Base::Record { .. } | Base::Enum { .. }) => {}
                ([], _) => return Err(Diagnostic::error(span, "this member has no name")),
                _ => {}
            }
            for (declarator, width) in declarators {
                let ty = self.declared_type(base, declarator)?;
                declared.push(Declared {
                    name: declarator.name.map(|name| name.text),
                    ty,
                    width: width.map(|width| self.bit_width(ty, width, declarator.name.is_some())).transpose()?,
                    is_packed: is_packed || declarator.attributes.is_packed,
                    aligned: self.alignment(&[specifiers.attributes, declarator.attributes])?,
                    span: declarator.span,
                });
            }
        }
        Ok(declared)
    }

    fn bit_width(&mut self, ty: Type<'a>, width: &'a ast::Expr<'a>, is_named: bool) -> Result<u32> {
        let (bits, span) = (self.integer_constant(width)?, width.span);
        let Shape::Int(int) = ty.shape else {
            return Err(Diagnostic::error(span, format!("a bit-field must be an integer, not {ty}")));
        };
        let (least, most) = (u32::from(is_named), int.bits());
        let bits = u32::try_from(bits).ok().filter(|bits| (least..=most).contains(bits));
        bits.ok_or_else(|| Diagnostic::error(span, format!("a bit-field of {ty} has from {least} to {most} bits")))
    }

    /// Returns the greatest alignment that the attributes ask for.
    pub(super) fn alignment(&mut self, attributes: &[Attributes<'a>]) -> Result<Option<i32>> {
        let mut greatest = None;
        for expr in attributes.iter().filter_map(|attributes| attributes.alignment) {
            match i32::try_from(self.integer_constant(expr)?) {
                Ok(0) => {}
                Ok(bytes @ 1..=MAX_ALIGNMENT) if bytes.count_ones() == 1 => greatest = greatest.max(Some(bytes)),
                _ => {
                    return Err(Diagnostic::error(
                        expr.span,
                        format!("an alignment must be a power of two up to {MAX_ALIGNMENT}"),
                    ));
                }
            }
        }
        Ok(greatest)
    }
}
