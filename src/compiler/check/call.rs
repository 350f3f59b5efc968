//! Checks calls.

use super::uses::Call;
use super::{Checker, Meaning, Operand, Symbol, already_reported};
use crate::compiler::ast::{self, ExprKind, Name};
use crate::compiler::tree::{E, FuncId, Kind, Op, words_for};
use crate::compiler::types::{Shape, Signature, Type};
use crate::compiler::{Result, USE_C};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::count;
use mcjit_runtime::bytes::Width;
use mcjit_runtime::library;

/// A record passed beyond the fixed arguments goes word by word, and may have this many.
const MAX_VARIADIC_WORDS: i32 = 1024;

/// The functions of the library that return a pointer, for a program that calls them as built-in ones without a header.
const RETURNING_POINTERS: [&str; 14] = [
    "calloc", "malloc", "memchr", "memcpy", "memmove", "memset", "realloc", "strcat", "strchr", "strcpy", "strdup",
    "strncpy", "strrchr", "strstr",
];

enum Callee<'a> {
    Direct(FuncId, Span),
    Pointer(E<'a>),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn call(
        &mut self,
        callee: &'a ast::Expr<'a>,
        args: &[&'a ast::Expr<'a>],
        span: Span,
    ) -> Result<Operand<'a>> {
        let build = self.at(span);
        self.frame.calls += 1;
        if let ExprKind::Name(name) = callee.kind
            && self.language.is_hosted()
            && let Some(result) = self.built_in(name, args, span)?
        {
            return Ok(result);
        }
        let (target, signature) = self.callee(callee)?;
        let name =
            if let ExprKind::Name(name) = callee.kind { format!("`{name}`") } else { "this function".to_owned() };
        if let Some(params) = signature
            .params
            .filter(|params| args.len() < params.len() || (args.len() > params.len() && !signature.is_variadic))
        {
            let error = Diagnostic::error(
                span,
                format!("{name} takes {}, but is given {}", count(params.len(), "argument"), args.len()),
            );
            return Err(if let Callee::Direct(_, declared) = target {
                error.related(declared, "declared here")
            } else {
                error
            });
        }
        let result = signature.result;
        let (mut words, mut steps) = (Vec::new(), Vec::new());
        if result.is_record() {
            let size = result
                .size()
                .ok_or_else(|| Diagnostic::error(span, format!("the result is {result}, which has no size")))?;
            words.push(self.scratch(size, span));
        }
        let params = signature.params.unwrap_or(&[]);
        let fixed = words.len() as i32 + params.iter().map(|param| param.scalar().words()).sum::<i32>();
        let mut types = Vec::new();
        for (index, &arg) in args.iter().enumerate() {
            let operand = self.value(arg)?;
            types.push(operand.ty);
            if let (None, Some(target)) = (params.get(index), operand.ty.pointee()) {
                self.note_type(target.innermost(), arg.span);
            }
            match (params.get(index), operand.ty.layout()) {
                (Some(&param), _) => words.push(self.convert(operand, param)?),
                (None, Some(layout)) if signature.is_variadic => {
                    words.extend(self.spread(operand, layout.size, &mut steps)?)
                }
                (None, _) => words.push(self.convert(operand, operand.ty.promoted_as_argument())?),
            }
        }
        let kind = match target {
            Callee::Direct(id, _) => {
                self.lints.note_format(id, self.program.functions[id].name, args, types.into_iter());
                self.use_function(id, callee.span);
                let passed = words.iter().map(|word| word.words()).sum();
                self.uses.calls.push(Call {
                    id,
                    arguments: words.len(),
                    words: passed,
                    is_wide: result.is_wide(),
                    span,
                });
                Kind::Call(id, self.arena.alloc_slice_copy(&words))
            }
            Callee::Pointer(pointer) => {
                words.push(pointer);
                Kind::CallPointer(self.arena.alloc_slice_copy(&words), signature.is_variadic.then_some(fixed))
            }
        };
        let is_final = matches!(callee.kind, ExprKind::Name("exit" | "abort")) && self.language.is_hosted();
        self.frame.is_reachable &= !is_final;
        Ok(Operand::value(result, build.after(steps, build.sized(kind, result.is_wide())), span))
    }

    /// Returns the words of a record that is passed beyond the fixed arguments. It is copied first, so that its last word is whole.
    fn spread(&mut self, record: Operand<'a>, size: i32, steps: &mut Vec<E<'a>>) -> Result<Vec<E<'a>>> {
        let (build, words) = (self.at(record.span), words_for(size));
        if words > MAX_VARIADIC_WORDS {
            return Err(Diagnostic::error(
                record.span,
                format!("a variadic argument may take at most {MAX_VARIADIC_WORDS} words"),
            ));
        }
        let copy = self.scratch(4 * words, record.span);
        steps.push(self.write(record.ty, copy, record.expr, record.span));
        Ok((0..words).map(|index| build.load(Width::I32, build.with_constant(Op::Add, copy, 4 * index))).collect())
    }

    fn callee(&mut self, callee: &'a ast::Expr<'a>) -> Result<(Callee<'a>, &'a Signature<'a>)> {
        if let ExprKind::Name(text) = callee.kind
            && let Some(Symbol { meaning: Meaning::Function(id, ty), span }) =
                self.named_function(Name { text, span: callee.span })?
            && let Some(signature) = ty.signature()
        {
            return Ok((Callee::Direct(id, span), signature));
        }
        let pointer = self.value(callee)?;
        let signature = pointer.ty.pointee().and_then(Type::signature).filter(|_| self.language.is_typed());
        let signature =
            signature.ok_or_else(|| Diagnostic::error(callee.span, format!("{} cannot be called", pointer.ty)))?;
        Ok((Callee::Pointer(pointer.expr), signature))
    }

    fn named_function(&mut self, name: Name<'a>) -> Result<Option<Symbol<'a>>> {
        if let Some(&span) = self.uses.broken.get(name.text) {
            return Err(already_reported(span));
        }
        let linked = self.unit.linked.get(name.text).map(|linked| linked.symbol);
        if self.language.sees_ahead() {
            return linked.map(Some).ok_or_else(|| self.unknown_function(name));
        }
        if let Some(symbol) = self.unit.names.get(name.text) {
            return Ok(Some(symbol));
        }
        if let Some(text) = name.text.strip_prefix("__builtin_") {
            return self.library_built_in(text, name.span).map(Some);
        }
        // An old-style call declares its function.
        if !linked.is_some_and(|symbol| matches!(symbol.meaning, Meaning::Function(..))) {
            let implicit = self.arena.alloc(Signature { result: Type::int(), params: None, is_variadic: false });
            let id = self.declare_function(name, Type::of(Shape::Function(implicit)), None, false)?;
            self.uses.implicit.insert(id);
        }
        Ok(self.unit.linked.get(name.text).map(|linked| linked.symbol))
    }

    /// Returns the function `name` of the library, which the program calls as `__builtin_name`.
    fn library_built_in(&mut self, name: &'a str, span: Span) -> Result<Symbol<'a>> {
        if library::unit_defining(name).is_none() {
            return Err(Diagnostic::error(span, format!("`__builtin_{name}` is not supported")));
        }
        let ty = match self.unit.linked.get(name).map(|linked| linked.symbol.meaning) {
            Some(Meaning::Function(_, declared)) => declared,
            _ => {
                let result =
                    if RETURNING_POINTERS.contains(&name) { Type::void().pointer(self.arena) } else { Type::int() };
                Type::of(Shape::Function(self.arena.alloc(Signature { result, params: None, is_variadic: false })))
            }
        };
        Ok(Symbol { meaning: Meaning::Function(self.helper(name, span), ty), span })
    }

    fn unknown_function(&mut self, name: Name<'a>) -> Box<Diagnostic> {
        self.uses.broken.insert(name.text, name.span);
        let error = Diagnostic::error(name.span, format!("the function `{}` is not defined", name.text));
        match self.unit.names.get(name.text) {
            Some(variable) => error.related(variable.span, "this is a variable"),
            None if library::unit_defining(name.text).is_some() || self.language.leaves_to_c(name.text) => {
                error.help(self.near_function(name.text).or(Some(USE_C.to_owned())))
            }
            None => error.help(self.near_function(name.text)),
        }
    }
}
