//! Finds pointers that are converted between types of different widths, and then used for more
//! than copying.
//!
//! Only `void *` and `char *` are followed. Any other pointer is taken to point to what its type
//! says, so it matters only where it becomes one of those two, or is made from one.

use super::graph::*;
use super::{Bytes, Trace, is_generic, width};
use crate::compiler::check::{Checker, Operand};
use crate::compiler::tree::{E, FuncId, Kind, Program};
use crate::compiler::types::Type;
use crate::diagnostic::Span;
use rustc_hash::FxHashSet;

const NO_BYTES: &str = "here every integer and pointer is one word, with no bytes inside";

/// A character that has been read, and may turn out to be only copied.
#[derive(Clone, Copy)]
pub struct Character<'a> {
    /// The word that holds it, not narrowed.
    word: E<'a>,
    /// Its index in [`Notes::byte_uses`].
    read: Option<usize>,
}

/// A conversion between a generic pointer and a pointer to something of a known width.
struct Conversion {
    node: Node,
    width: Facts,
    /// The generic pointer is a `char *`.
    has_chars: bool,
    span: Span,
}

#[derive(Default)]
pub struct Notes {
    /// The variables and members that are characters, or arrays of them.
    pub storage: FxHashSet<Node>,
    to_generic: Vec<Conversion>,
    from_generic: Vec<Conversion>,
    /// The places where a character is looked at. Those that were only copied are gone again.
    byte_uses: Vec<Option<(Node, Span)>>,
    /// The copies and comparisons between what two pointers point to.
    pub pairs: Vec<(Node, Node, Span)>,
    /// The `char *` that are made from the result of a call, such as one of `malloc`.
    allocations: Vec<Node>,
    /// The `char *` that are passed to a function, which may be the library's.
    pub strings: Vec<(FuncId, Node, Span)>,
    /// The functions that return a generic pointer.
    pub results: Vec<(FuncId, Node)>,
}

impl<'a> Checker<'a, '_> {
    /// Returns the trace that `value` has once it is converted to `ty` at `span`.
    pub(in crate::compiler::check) fn recast(&mut self, value: Operand<'a>, ty: Type<'a>, span: Span) -> Trace<'a> {
        if !self.looks_for_bytes() {
            return Trace::default();
        }
        self.escape_overlay(value.trace);
        let Bytes { graph, pointers, sizes, .. } = &mut self.bytes;
        let node = match (value.ty.pointee(), ty.pointee()) {
            (None, None) => value.trace.node,
            _ if value.is_null() => None,
            (None, _) | (_, None) => Some(UNKNOWN),
            (Some(from), Some(to)) => match (is_generic(value.ty), is_generic(ty)) {
                (true, true) if from.is_void() && !to.is_void() && matches!(value.expr.kind, Kind::Call(..)) => {
                    let node = graph.filtered(value.trace.node.unwrap_or(UNKNOWN), ANY);
                    pointers.allocations.push(node);
                    Some(node)
                }
                (true, true) => value.trace.node,
                (false, true) => {
                    let node = graph.node(width(from));
                    pointers.to_generic.push(Conversion { node, width: width(from), has_chars: !to.is_void(), span });
                    Some(node)
                }
                (true, false) => {
                    let conversion = |node| Conversion { node, width: width(to), has_chars: !from.is_void(), span };
                    pointers.from_generic.extend(value.trace.node.map(conversion));
                    let moved = value.trace.node.zip(value.trace.step);
                    sizes.extents.extend(moved.map(|(pointer, step)| (pointer, Some(step), value.span)));
                    None
                }
                (false, false) => {
                    // Records that start alike are cast to each other, and that is exact.
                    let are_records = from.innermost().is_record() && to.innermost().is_record();
                    if width(from) != width(to) && (width(from) | width(to)) & ANY == 0 && !are_records {
                        let message = format!("this treats the bytes of {from} as {to}");
                        self.bytes.warn(span, &message, NO_BYTES, None);
                    }
                    None
                }
            },
        };
        Trace { node, ..Trace::default() }
    }

    /// Returns the trace of the address of `place`.
    pub(in crate::compiler::check) fn address_trace(&mut self, place: Operand<'a>) -> Trace<'a> {
        let has_characters = place.ty.innermost().is_char();
        match place.trace.node {
            Some(node) if self.bytes.pointers.storage.contains(&node) => self.bytes.graph.add_source(node, CHARS),
            // What is stored through the address is not followed.
            Some(node) if !has_characters => self.bytes.graph.add_source(node, ANY),
            _ => {}
        }
        Trace { node: place.trace.node.filter(|_| has_characters), ..place.trace }
    }

    /// Returns the trace of a string literal.
    pub(in crate::compiler::check) fn string_trace(&mut self) -> Trace<'a> {
        Trace { node: Some(self.bytes.graph.node(CHARS)), ..Trace::default() }
    }

    /// Notes that `place` is read, and returns the trace of its value. `word` is what loads it.
    pub(in crate::compiler::check) fn note_read(&mut self, place: Operand<'a>, word: E<'a>) -> Trace<'a> {
        if !place.ty.is_scalar() && !place.ty.is_record() {
            return place.trace;
        }
        self.read_overlay(place);
        if !place.ty.is_char() || place.ty.width.is_some() {
            return place.trace.derived();
        }
        let read = place.trace.node.map(|node| self.bytes.use_bytes(node, place.span));
        Trace { character: Some(Character { word, read }), ..Trace::default() }
    }

    /// Returns what to store in a character: the word of one that is `copied`, or else `value`.
    pub(super) fn store_character(&mut self, copied: Option<Character<'a>>, value: E<'a>, target: Trace<'a>) -> E<'a> {
        let notes = &mut self.bytes.pointers;
        let Some(Character { word, read }) = copied else {
            // A zero in every byte is a zero in the word.
            if let Some(node) = target.node.filter(|node| !notes.storage.contains(node) && value.constant() != Some(0))
            {
                self.bytes.use_bytes(node, value.span);
            }
            return value;
        };
        if let Some((to, read)) = target.node.zip(read)
            && let Some((from, span)) = notes.byte_uses[read].take()
        {
            self.bytes.copy(to, from, span);
        }
        word
    }
}

impl Bytes<'_> {
    pub(super) fn use_bytes(&mut self, node: Node, span: Span) -> usize {
        self.pointers.byte_uses.push(Some((node, span)));
        self.pointers.byte_uses.len() - 1
    }

    /// Notes a copy through generic pointers. Characters that have a name hold what is copied to
    /// them, as the temporary of a swap does.
    pub(super) fn copy(&mut self, to: Node, from: Node, span: Span) {
        if self.pointers.storage.contains(&to) {
            self.graph.edge(from, to, 0);
        } else {
            self.pointers.pairs.push((to, from, span));
        }
    }

    /// Adds what the library does: it reads the strings that it is given, and returns new memory.
    pub(super) fn settle_library_calls(&mut self, program: &Program<'_>) {
        let is_library = |id: FuncId| program.functions[id].body.is_none();
        let Notes { strings, results, byte_uses, .. } = &mut self.pointers;
        byte_uses.extend(strings.iter().filter(|call| is_library(call.0)).map(|&(_, node, span)| Some((node, span))));
        results.iter().filter(|call| is_library(call.0)).for_each(|&(_, node)| self.graph.add_source(node, ANY));
    }

    /// Warns about pointers, and returns where each node's value comes from.
    pub(super) fn judge_pointers(&mut self) -> Vec<Facts> {
        let notes = std::mem::take(&mut self.pointers);
        let byte_uses = || notes.byte_uses.iter().flatten();
        // New memory holds characters if any are looked at. Otherwise its `char *` only measures it.
        let used = self.graph.backwards(byte_uses().map(|&(node, _)| (node, BYTES_USED, None)));
        for &node in &notes.allocations {
            self.graph.add_source(node, if used.facts[node as usize] == 0 { ANY } else { CHARS });
        }
        let sources = self.graph.forwards();
        let source = |node: Node| sources[node as usize] & (CHARS | WIDE | ANY);
        let byte_uses = byte_uses().map(|&(node, span)| {
            (
                node,
                if source(node) & (CHARS | ANY) == 0 { BYTES_USED | ONLY_BYTES_USED } else { BYTES_USED },
                Some(span),
            )
        });
        let uses = self
            .graph
            .backwards(byte_uses.chain(notes.from_generic.iter().map(|view| (view.node, view.width & WIDE, None))));
        for origin in notes.to_generic.iter().filter(|origin| origin.width & WIDE != 0) {
            let reached = uses.facts[origin.node as usize];
            // A `void *` that is sometimes a string and sometimes returns to its own type has a tag.
            let is_tagged = !origin.has_chars && reached & origin.width != 0 && reached & ONLY_BYTES_USED == 0;
            if reached & BYTES_USED != 0 && !is_tagged {
                let witness = uses.witnesses[origin.node as usize].map(|span| (span, "they are used here"));
                self.warn(origin.span, "this pointer is used to reach the bytes of a wider type", NO_BYTES, witness);
            }
        }
        let differ = |a: Facts, b: Facts| a != 0 && b != 0 && (a | b) & ANY == 0 && a & b == 0;
        for view in notes.from_generic.iter().filter(|view| differ(source(view.node), view.width)) {
            self.warn(view.span, "this treats the bytes of one type as a type of another width", NO_BYTES, None);
        }
        for &(.., span) in notes.pairs.iter().filter(|&&(a, b, _)| differ(source(a), source(b))) {
            self.warn(span, "this matches the bytes of two types of different widths", NO_BYTES, None);
        }
        sources
    }
}
