//! Finds the places where a program can tell that an `int` is one word, and not four bytes.
//!
//! Most uses of `void *`, `char *` and `sizeof` are exact on a machine of words, and whether one is
//! depends on where its value goes. So while the checker works, it draws a [graph] of assignments
//! and notes what is done at each node. When all of the user's files are checked, the notes are
//! compared with what reaches them. The graph knows neither the order of statements nor one call
//! from another; where that leaves an innocent reading, there is no warning.

mod calls;
mod graph;
mod pointers;
mod sizes;
mod unions;

pub use graph::Holder;
pub use unions::Overlay;

use super::{Checker, Operand};
use crate::compiler::Result;
use crate::compiler::tree::{E, Variable};
use crate::compiler::types::{Field, Record, Shape, Type};
use crate::diagnostic::{Diagnostic, Span};
use graph::{ANY, CHARS, Facts, Graph, Node, SHORTS, UNKNOWN, WORDS};

/// What an operand carries for this analysis.
#[derive(Clone, Copy, Default)]
pub struct Trace<'a> {
    /// The node of the value. A constant has none, unless a `sizeof` went into it. A character in
    /// memory has the node of the pointer or the variable through which it is reached.
    node: Option<Node>,
    /// The value is a character that has just been read.
    character: Option<pointers::Character<'a>>,
    /// The operand is, or points to, a part of a union whose members differ in width.
    overlay: Option<Overlay<'a>>,
    /// The value is a generic pointer that has just been moved by what may be a number of bytes,
    /// which has this node.
    step: Option<Node>,
}

#[derive(Default)]
pub struct Bytes<'a> {
    graph: Graph<'a>,
    pointers: pointers::Notes,
    sizes: sizes::Notes,
    unions: unions::Notes<'a>,
    warnings: Vec<Diagnostic>,
}

impl Bytes<'_> {
    fn warn(&mut self, span: Span, message: &str, label: &str, related: Option<(Span, &str)>) {
        let warning = Diagnostic::warning(span, message).label(label);
        self.warnings.push(*match related.filter(|&(other, _)| other != span) {
            Some((other, label)) => warning.related(other, label),
            None => warning,
        });
    }
}

/// Returns the width of what an object of this type consists of, as a fact.
fn width(ty: Type<'_>) -> Facts {
    const CHAR: u64 = 1 << 8;
    const SHORT: u64 = 1 << 16;
    match ty.widths() {
        0 => ANY,
        CHAR => CHARS,
        SHORT => SHORTS,
        _ => WORDS,
    }
}

/// Tells whether this is a pointer that C lets point to anything: to `void` or to characters.
fn is_generic(ty: Type<'_>) -> bool {
    ty.pointee().is_some_and(|pointee| pointee.is_void() || pointee.innermost().is_char())
}

impl<'a> Holder<'a> {
    pub fn member(record: &Record<'a>, field: Field<'a>) -> Self {
        Self::Member(record.tag, record.layout.get().map_or(0, |layout| layout.size), field.name.unwrap_or(""))
    }
}

impl<'a> Checker<'a, '_> {
    /// The library is written for this machine, and micro-C has no bytes.
    fn looks_for_bytes(&self) -> bool {
        self.language.is_typed() && !self.unit.is_library
    }

    pub(super) fn holder(&self, variable: Variable) -> Holder<'a> {
        match variable {
            Variable::Global(id) => Holder::Global(id),
            Variable::Local(id) => Holder::Local(self.frame.id, id),
        }
    }

    /// Returns the trace of a variable or member of type `ty`.
    pub(super) fn held(&mut self, holder: Holder<'a>, ty: Type<'a>) -> Trace<'a> {
        let has_characters = ty.innermost().is_char();
        if !self.looks_for_bytes() || !(has_characters || ty.is_integer() || is_generic(ty)) {
            return Trace::default();
        }
        let node = self.bytes.graph.holder(holder);
        if has_characters {
            self.bytes.pointers.storage.insert(node);
            self.bytes.graph.add_source(node, if ty.is_char() { 0 } else { CHARS });
        }
        Trace { node: Some(node), ..Trace::default() }
    }

    /// Returns the trace of what is one of two values.
    pub(super) fn either(&mut self, a: Operand<'a>, b: Operand<'a>, ty: Type<'a>) -> Trace<'a> {
        let (a, b) = (self.recast(a, ty, a.span).node, self.recast(b, ty, b.span).node);
        Trace { node: self.bytes.graph.join(a, b), ..Trace::default() }
    }

    /// Converts a value that is about to be stored in an object of type `ty`, whose trace is
    /// `target`. A character that goes to another of its type keeps its whole word, so that copying
    /// through `char *` moves any object. Reading a character narrows it in any case.
    pub(super) fn stored(&mut self, value: Operand<'a>, ty: Type<'a>, target: Trace<'a>) -> Result<E<'a>> {
        let converted = self.convert(value, ty)?;
        self.write_overlay(target, value.span);
        if ty.is_char() && ty.width.is_none() {
            let copied = value.trace.character.filter(|_| value.ty.matches(ty));
            return Ok(self.store_character(copied, converted, target));
        }
        if let Some((from, to)) = self.recast(value, ty, value.span).node.zip(target.node) {
            self.bytes.graph.edge(from, to, 0);
        }
        Ok(converted)
    }

    /// Notes that a value is the result of the current function.
    pub(super) fn note_result(&mut self, value: Operand<'a>, ty: Type<'a>) {
        if self.frame.name == "main" {
            self.note_number(value);
        }
        if let Some(node) = self.recast(value, ty, value.span).node {
            // A function that returns characters as `void *` is an allocator.
            let stops = if ty.pointee().is_some_and(Type::is_void) { CHARS } else { 0 };
            let result = self.bytes.graph.holder(Holder::Result(self.frame.id));
            self.bytes.graph.edge(node, result, stops);
        }
    }

    /// Reports all that was found. It must run before the library is linked.
    pub fn report_bytes(&mut self) {
        let mut bytes = std::mem::take(&mut self.bytes);
        if !self.looks_for_bytes() {
            return;
        }
        for (holder, node) in bytes.graph.holders.clone() {
            // The graph has no edges for calls through pointers.
            if let Holder::Local(id, local) = holder
                && let function = &self.program.functions[id]
                && function.body.as_ref().is_some_and(|body| local < body.params)
                && (function.is_address_taken || !self.uses.functions.contains(&id))
            {
                bytes.graph.add_source(node, ANY);
            }
        }
        bytes.settle_library_calls(&self.program);
        let sources = bytes.judge_pointers();
        bytes.judge_sizes(&sources);
        bytes.judge_unions();
        bytes.warnings.into_iter().for_each(|warning| self.report.add(Box::new(warning)));
    }
}

impl<'a> Trace<'a> {
    pub fn unknown() -> Self {
        Self { node: Some(UNKNOWN), ..Self::default() }
    }

    /// Returns the trace of what a pointer with this trace points to, which has type `ty`.
    pub fn pointee(self, ty: Type<'a>) -> Self {
        let node = match ty.innermost().shape {
            _ if ty.innermost().is_char() => self.node,
            Shape::Int(_) | Shape::Pointer(_) if !ty.is_aggregate() => Some(UNKNOWN),
            _ => None,
        };
        Self { node, overlay: self.overlay, ..Self::default() }
    }

    /// Returns the trace of a value that is computed from this one alone.
    pub fn derived(self) -> Self {
        Self { node: self.node, ..Self::default() }
    }

    pub fn within(self, overlay: Option<Overlay<'a>>) -> Self {
        Self { overlay, ..self }
    }

    pub fn overlay(self) -> Option<Overlay<'a>> {
        self.overlay
    }
}
