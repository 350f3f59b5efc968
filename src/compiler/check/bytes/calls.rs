//! Follows arguments into functions, and knows what the library's functions do with memory.

use super::graph::{Holder, Node, WORDS};
use super::{Trace, is_generic, width};
use crate::compiler::check::{Checker, Operand};
use crate::compiler::tree::FuncId;
use crate::compiler::types::Type;
use crate::diagnostic::Span;

impl<'a> Checker<'a, '_> {
    /// Returns the trace of the parameter that is local number `local` of the function `id`.
    pub(in crate::compiler::check) fn parameter_trace(
        &mut self,
        id: Option<FuncId>,
        local: usize,
        ty: Type<'a>,
    ) -> Trace<'a> {
        id.map_or(Trace::default(), |id| self.held(Holder::Local(id, local), ty))
    }

    /// Notes a call, whose arguments have been stored in the parameters, and returns the trace of
    /// its result. A call through a pointer has no `id`.
    pub(in crate::compiler::check) fn note_call(
        &mut self,
        id: Option<FuncId>,
        args: &[Operand<'a>],
        params: &[Type<'a>],
        result: Type<'a>,
        span: Span,
    ) -> Trace<'a> {
        if !self.looks_for_bytes() {
            return Trace::default();
        }
        let name = id.map_or("", |id| self.program.functions[id].name);
        let only_prints = name.ends_with("printf") || matches!(name, "puts" | "putchar");
        if !only_prints {
            self.forget_overlays();
        }
        let Some(id) = id else {
            args.iter().for_each(|&arg| self.note_size(arg));
            return Trace::unknown();
        };
        for (arg, param) in args.iter().zip(params) {
            let node = arg.trace.node.filter(|_| param.pointee().is_some_and(Type::is_char));
            self.bytes.pointers.strings.extend(node.map(|node| (id, node, arg.span)));
        }
        if self.program.functions[id].body.is_none() {
            self.library_call(name, args, params.len(), span);
        }
        if result.is_char() {
            return Trace::default();
        }
        let trace = self.held(Holder::Result(id), result);
        self.bytes.pointers.results.extend(trace.node.filter(|_| is_generic(result)).map(|node| (id, node)));
        trace
    }

    fn library_call(&mut self, name: &str, args: &[Operand<'a>], fixed: usize, span: Span) {
        match (name, args) {
            ("malloc" | "calloc" | "realloc", _) => args.iter().for_each(|&arg| self.note_size(arg)),
            ("memcpy" | "memmove" | "memcmp", &[target, source, size]) => {
                let (to, from) = (self.extent(target, size, span), self.extent(source, size, span));
                match to.zip(from) {
                    Some((to, from)) if name != "memcmp" && is_generic(source.ty) => self.bytes.copy(to, from, span),
                    pair => self.bytes.pointers.pairs.extend(pair.map(|(to, from)| (to, from, span))),
                }
            }
            ("memset", &[target, byte, size]) => {
                // Where the type tells one width, the call is specialised for it.
                let is_mixed = |ty: Type<'a>| width(ty) == WORDS && ty.widths().count_ones() > 1;
                let is_blind = is_generic(target.ty) || target.ty.pointee().is_some_and(is_mixed);
                let is_uniform = matches!(byte.expr.constant().map(|byte| byte as i8), Some(0 | -1));
                if let Some(node) = self.extent(target, size, span).filter(|_| is_blind && !is_uniform) {
                    self.bytes.use_bytes(node, span);
                }
            }
            ("fread" | "fwrite" | "memchr", &[memory, first, second, ..]) => {
                [first, second].into_iter().for_each(|size| self.note_size(size));
                if let Some(node) = self.as_generic(memory) {
                    self.bytes.use_bytes(node, span);
                }
            }
            ("qsort", &[items, _, size, _]) | ("bsearch", &[_, items, _, size, _]) => {
                _ = self.extent(items, size, span)
            }
            ("exit", &[status]) => self.note_number(status),
            _ if name.ends_with("printf") => args.iter().skip(fixed).for_each(|&arg| self.note_number(arg)),
            _ => {}
        }
    }

    fn as_generic(&mut self, pointer: Operand<'a>) -> Option<Node> {
        self.recast(pointer, Type::void().pointer(self.arena), pointer.span).node
    }

    /// Notes that `size` measures what `pointer` points to, and returns the pointer's node.
    fn extent(&mut self, pointer: Operand<'a>, size: Operand<'a>, span: Span) -> Option<Node> {
        self.note_size(size);
        let node = self.as_generic(pointer)?;
        if size.expr.constant() != Some(0) {
            self.bytes.sizes.extents.push((node, size.trace.node, span));
        }
        Some(node)
    }
}
