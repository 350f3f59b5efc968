//! Finds sizes that are mistaken for numbers of bytes, and numbers of bytes that are used as sizes.
//!
//! `sizeof` counts words. That is exact as long as its value only measures memory, or is divided
//! by another size.

use super::graph::*;
use super::{Bytes, Trace, is_generic, width};
use crate::compiler::ast::BinaryOp;
use crate::compiler::check::{Checker, Operand};
use crate::compiler::tree::{Kind, Op};
use crate::compiler::types::Type;
use crate::diagnostic::Span;
use rustc_hash::FxHashMap;

const IN_WORDS: &str = "here `sizeof` counts words, and `sizeof(int)` is 1";

#[derive(Default)]
pub struct Notes {
    /// Each `sizeof` of something wider than characters, and whether that is a scalar.
    wide: FxHashMap<Node, (Span, bool)>,
    /// The conversions of such a size to another unit, such as `8 * sizeof x`.
    scaled: Vec<(Node, Span)>,
    pub uses: Vec<(Node, Facts, Option<Span>)>,
    /// The pointers that a function of the library is given, or that are moved and then cast, each
    /// with the size that goes with it.
    pub extents: Vec<(Node, Option<Node>, Span)>,
}

impl<'a> Checker<'a, '_> {
    /// Returns the trace of `sizeof` applied to `ty`.
    pub(in crate::compiler::check) fn size_trace(&mut self, ty: Type<'a>, span: Span) -> Trace<'a> {
        let node = self.bytes.graph.node(SIZED);
        if width(ty) != CHARS {
            self.bytes.sizes.wide.insert(node, (span, !ty.is_aggregate()));
        }
        Trace { node: Some(node), ..Trace::default() }
    }

    /// Notes that the program shows or tests the number in `value`.
    pub(in crate::compiler::check) fn note_number(&mut self, value: Operand<'a>) {
        let node = value.trace.node.filter(|_| value.ty.is_integer());
        self.bytes.sizes.uses.extend(node.map(|node| (node, NUMBER_USED, Some(value.span))));
    }

    pub(super) fn note_size(&mut self, value: Operand<'a>) {
        self.bytes.sizes.uses.extend(value.trace.node.map(|node| (node, SIZE_USED, None)));
    }

    /// Returns the trace of the result of an arithmetic operator or a comparison.
    pub(in crate::compiler::check) fn arithmetic_trace(
        &mut self,
        op: BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
    ) -> Trace<'a> {
        let node = match (left.ty.is_integer(), right.ty.is_integer()) {
            _ if !self.looks_for_bytes() => None,
            (true, true) if op.is_comparison() => {
                self.compare_size(left, right);
                self.compare_size(right, left);
                None
            }
            (true, true) => self.integer_node(op, left, right, span),
            _ if op.is_comparison() => None,
            (false, false) => Some(UNKNOWN),
            (is_swapped, _) => {
                let (pointer, offset) = if is_swapped { (right, left) } else { (left, right) };
                if !is_generic(pointer.ty) {
                    return pointer.trace;
                }
                self.note_size(offset);
                return Trace { step: self.step_in_bytes(offset), ..pointer.trace };
            }
        };
        Trace { node, ..Trace::default() }
    }

    /// Returns the node of an offset that is written as a number of bytes would be: `4` or `4 * i`.
    fn step_in_bytes(&mut self, offset: Operand<'a>) -> Option<Node> {
        let looks_so = match offset.expr.kind {
            Kind::Binary(Op::Mul, a, b) => [a, b].iter().any(|factor| matches!(factor.constant(), Some(2 | 4))),
            _ => offset.expr.constant().is_some_and(|value| value != 0) && offset.trace.node.is_none(),
        };
        looks_so.then(|| offset.trace.node.unwrap_or_else(|| self.bytes.graph.node(0)))
    }

    fn is_scalar_size(&self, value: Operand<'a>) -> bool {
        value.trace.node.and_then(|node| self.bytes.sizes.wide.get(&node)).is_some_and(|&(_, is_scalar)| is_scalar)
    }

    fn compare_size(&mut self, size: Operand<'a>, other: Operand<'a>) {
        let Some(node) = size.trace.node.filter(|_| size.expr.constant().is_some()) else { return };
        match (other.trace.node, other.expr.constant()) {
            (None, Some(1..)) => self.note_number(Operand { span: other.span, ..size }),
            // In `i < sizeof x`, the variable counts bytes too.
            (Some(counter), None) if self.is_scalar_size(size) => self.bytes.graph.edge(node, counter, SIZED),
            _ => {}
        }
    }

    fn integer_node(&mut self, op: BinaryOp, left: Operand<'a>, right: Operand<'a>, span: Span) -> Option<Node> {
        let number = |value: Operand<'a>| value.expr.constant().filter(|_| value.trace.node.is_none());
        let (left, right) = if op == BinaryOp::Mul && number(left).is_some() { (right, left) } else { (left, right) };
        if matches!(op, BinaryOp::Shl | BinaryOp::Shr) {
            self.note_number(right);
        }
        let changes_unit = match (op, number(right)) {
            (BinaryOp::Mul, Some(8)) | (BinaryOp::Shl, Some(3)) => self.is_scalar_size(left),
            (BinaryOp::Div, Some(2..)) | (BinaryOp::Shr, Some(1..)) => {
                left.trace.node.is_some_and(|node| self.bytes.sizes.wide.contains_key(&node))
            }
            _ => false,
        };
        let Bytes { graph, sizes, .. } = &mut self.bytes;
        match (op, number(right)) {
            _ if changes_unit => {
                let node = graph.filtered(left.trace.node?, NUMBER_USED);
                sizes.scaled.push((node, span));
                Some(node)
            }
            // Whatever is multiplied by the usual size of an integer is a count.
            (BinaryOp::Mul, Some(2 | 4)) => Some(graph.filtered(left.trace.node?, ANY)),
            // One size divided by another is a count, and the same on every machine.
            (BinaryOp::Div, None) if right.expr.constant().is_some() => None,
            (BinaryOp::Div | BinaryOp::Rem, None) => Some(graph.filtered(left.trace.node?, NUMBER_USED)),
            (BinaryOp::Shl | BinaryOp::Shr, _) => left.trace.node,
            _ => graph.join(left.trace.node, right.trace.node),
        }
    }
}

impl Bytes<'_> {
    pub(super) fn judge_sizes(&mut self, sources: &[Facts]) {
        let notes = std::mem::take(&mut self.sizes);
        let uses = self.graph.backwards(notes.uses);
        let mut wide = Vec::from_iter(notes.wide);
        wide.sort_by_key(|&(node, _)| node);
        for (node, (span, _)) in wide.into_iter().filter(|&(node, _)| uses.facts[node as usize] & NUMBER_USED != 0) {
            let witness = uses.witnesses[node as usize].map(|span| (span, "it is used here"));
            self.warn(span, "this size is used as a number of bytes", IN_WORDS, witness);
        }
        for (node, span) in notes.scaled {
            if uses.facts[node as usize] & (SIZE_USED | NUMBER_USED) != SIZE_USED {
                self.warn(span, "this takes a size for a number of bytes", IN_WORDS, None);
            }
        }
        for (pointer, size, span) in notes.extents {
            let (pointee, size) = (sources[pointer as usize], size.map_or(0, |size| sources[size as usize]));
            if pointee & WIDE != 0 && pointee & (CHARS | ANY) == 0 && size & (SIZED | ANY) == 0 {
                self.warn(
                    span,
                    "this size seems to be in bytes, since no `sizeof` went into it",
                    "here sizes count words, and an `int` takes one",
                    None,
                );
            }
        }
    }
}
