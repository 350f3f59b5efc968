//! Finds unions that are written as one member and read as another of a different width.
//!
//! A tagged union also has all its members written and read, so two things count as evidence:
//! a read that follows the write with no decision between them, and a pair of members of which the
//! program only ever writes one and only ever reads the other.

use super::{Bytes, Trace};
use crate::compiler::check::{Checker, Operand};
use crate::compiler::dag::share::same;
use crate::compiler::tree::E;
use crate::compiler::types::{Record, Shape, Type};
use crate::diagnostic::Span;
use rustc_hash::FxHashMap;
use std::{collections::BTreeMap, ptr};

/// A member is compared with at most this many others, so that a huge union takes little time.
const MAX_COMPARED: usize = 64;

/// A place within a member of a union.
#[derive(Clone, Copy)]
pub struct Overlay<'a> {
    union: &'a Record<'a>,
    member: usize,
    /// Where the place lies in the member, with every index taken as 0.
    offset: i32,
    /// The address of the record that the union is reached from. An initialiser has none.
    base: Option<E<'a>>,
}

impl<'a> Overlay<'a> {
    /// Returns the overlay of field number `member` of `record`, which itself lies in `outer`.
    pub fn of(record: &'a Record<'a>, member: usize, outer: Option<Self>, base: Option<E<'a>>) -> Option<Self> {
        let layout = record.layout.get()?;
        if record.is_union && layout.widths.count_ones() > 1 {
            return Some(Self { union: record, member, offset: 0, base });
        }
        outer.map(|outer| Self { offset: outer.offset + layout.fields[member].offset, ..outer })
    }

    fn key(self) -> (usize, usize) {
        (ptr::from_ref(self.union).addr(), self.member)
    }

    /// Tells whether member number `other` has something of another width at this place.
    fn differs_from(self, other: usize) -> bool {
        let width =
            |member: usize| self.union.layout.get().map(|layout| width_at(layout.fields[member].ty, self.offset));
        width(self.member) != width(other)
    }
}

/// Returns the width of the scalar that is, or comes last before, word `offset` of an object.
fn width_at(mut ty: Type<'_>, mut offset: i32) -> u64 {
    loop {
        (ty, offset) = match ty.shape {
            Shape::Array(&element, _) => (element, offset % element.size().unwrap_or(1).max(1)),
            _ => match ty.layout().and_then(|layout| layout.fields.iter().rfind(|field| field.offset <= offset)) {
                Some(field) => (field.ty, offset - field.offset),
                None => return ty.widths(),
            },
        };
    }
}

#[derive(Default)]
pub struct Notes<'a> {
    /// What the program does with each member, by the union's address and the member's index.
    members: FxHashMap<(usize, usize), Accesses>,
    reads: Vec<(Overlay<'a>, Span)>,
    /// The latest write to a union, unless a decision or a call has come since.
    latest: Option<(Overlay<'a>, Span)>,
}

#[derive(Clone, Copy, Default)]
struct Accesses {
    write: Option<Span>,
    is_read: bool,
    /// A pointer to it is passed on, so it may be written and read.
    escapes: bool,
}

impl<'a> Checker<'a, '_> {
    /// Notes that what was last written to a union may no longer be what a read finds there.
    pub(in crate::compiler::check) fn forget_overlays(&mut self) {
        self.bytes.unions.latest = None;
    }

    pub(super) fn write_overlay(&mut self, target: Trace<'a>, span: Span) {
        let (Some(overlay), notes) = (target.overlay, &mut self.bytes.unions) else { return };
        notes.members.entry(overlay.key()).or_default().write.get_or_insert(span);
        notes.latest = Some((overlay, span));
    }

    pub(super) fn escape_overlay(&mut self, pointer: Trace<'a>) {
        let (Some(overlay), notes) = (pointer.overlay, &mut self.bytes.unions) else { return };
        notes.members.entry(overlay.key()).or_default().escapes = true;
        notes.latest = None;
    }

    pub(super) fn read_overlay(&mut self, place: Operand<'a>) {
        let (Some(read), notes) = (place.trace.overlay, &mut self.bytes.unions) else { return };
        notes.members.entry(read.key()).or_default().is_read = true;
        notes.reads.push((read, place.span));
        if let Some((written, span)) = notes.latest
            && ptr::eq(written.union, read.union)
            && written.base.zip(read.base).is_some_and(|(a, b)| same(a, b))
            && read.differs_from(written.member)
        {
            self.bytes.warn_of_union(place.span, span);
        }
    }
}

impl Bytes<'_> {
    fn warn_of_union(&mut self, read: Span, write: Span) {
        let label = "here each integer has a word of its own, so these do not overlap as bytes do";
        self.warn(
            read,
            "this reads the bytes of a union's member of another width",
            label,
            Some((write, "that member is written here")),
        );
    }

    pub(super) fn judge_unions(&mut self) {
        let Notes { members, mut reads, .. } = std::mem::take(&mut self.unions);
        // The first read of each member stands for the others.
        reads.sort_by_key(|(read, _)| read.key());
        reads.dedup_by_key(|(read, _)| read.key());
        let only_written = members.iter().filter(|(_, member)| !member.is_read && !member.escapes);
        let writes: BTreeMap<_, _> = only_written.filter_map(|(&key, member)| Some((key, member.write?))).collect();
        for (read, span) in reads {
            let (union, _) = read.key();
            let mut others = writes.range((union, 0)..=(union, usize::MAX)).take(MAX_COMPARED);
            if members.get(&read.key()).is_some_and(|member| member.write.is_none() && !member.escapes)
                && let Some((_, &write)) = others.find(|&(&(_, other), _)| read.differs_from(other))
            {
                self.warn_of_union(span, write);
            }
        }
    }
}
