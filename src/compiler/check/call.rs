//! Checks calls.

use super::{Checker, Meaning, Operand, Symbol, already_reported};
use crate::code::Instr;
use crate::compiler::ast::{self, ExprKind, Name};
use crate::compiler::tree::{E, FuncId, Kind, Op};
use crate::compiler::types::{Shape, Signature, Type};
use crate::compiler::{Result, USE_C};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::count;
use mcjit_runtime::library;

/// A record passed beyond the fixed arguments goes word by word, and may have this many.
const MAX_VARIADIC_WORDS: i32 = 1024;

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
        self.require_callable(&name, signature.params.unwrap_or(&[]), signature.result, span)?;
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
            words.push(build.read(self.frame.temporary(Some(size), span)));
        }
        let params = signature.params.unwrap_or(&[]);
        let fixed = words.len() + params.len();
        let direct = if let Callee::Direct(id, _) = target { Some(id) } else { None };
        let mut operands = Vec::new();
        for (index, &arg) in args.iter().enumerate() {
            let operand = match params.get(index) {
                Some(&param) => self.value_for(arg, param)?,
                None => self.value(arg)?,
            };
            operands.push(operand);
            let local = usize::from(signature.is_variadic) + words.len();
            match (params.get(index), operand.ty.layout()) {
                (Some(&param), _) => {
                    let parameter = self.parameter_trace(direct, local, param);
                    words.push(self.stored(operand, param, parameter)?);
                }
                (None, Some(layout)) if signature.is_variadic => {
                    if layout.size > MAX_VARIADIC_WORDS {
                        return Err(Diagnostic::error(
                            arg.span,
                            format!("a variadic argument may take at most {MAX_VARIADIC_WORDS} words"),
                        ));
                    }
                    let address = self.keep_address(operand.expr, &mut steps);
                    words.extend(
                        (0..layout.size).map(|offset| build.load(build.with_constant(Op::Add, address, offset))),
                    );
                }
                (None, _) => {
                    let parameter =
                        self.parameter_trace(direct.filter(|_| !signature.is_variadic), local, operand.ty.promoted());
                    words.push(self.stored(operand, operand.ty.promoted(), parameter)?);
                }
            }
        }
        let trace = self.note_call(direct, &operands, params, result, span);
        let kind = match target {
            Callee::Direct(id, _) => {
                self.lints.note_format(
                    id,
                    self.program.functions[id].name,
                    args,
                    operands.iter().map(|operand| operand.ty),
                );
                let id = self.specialised(id, operands.first().map(|first| first.ty), span);
                self.use_function(id, callee.span);
                self.uses.calls.push((id, words.len(), span));
                Kind::Call(id, self.arena.alloc_slice_copy(&words))
            }
            Callee::Pointer(number) => {
                words.insert(0, number);
                Kind::Dispatch(self.arena.alloc_slice_copy(&words), signature.is_variadic.then_some(fixed as u32))
            }
        };
        let is_final = matches!(callee.kind, ExprKind::Name("exit" | "abort")) && self.language.is_hosted();
        self.frame.is_reachable &= !is_final;
        Ok(Operand::value(result, self.after(steps, build.node(kind)), span).traced(trace))
    }

    /// Checks a call of one of the names by which the library reaches the machine's instructions.
    fn built_in(&mut self, name: &str, args: &[&'a ast::Expr<'a>], span: Span) -> Result<Option<Operand<'a>>> {
        let (ty, kind) = match (name, args) {
            ("__printc", [arg]) => (Type::int(), Kind::PrintChar(self.converted(arg, Type::int())?)),
            ("__stop", [arg]) => (Type::void(), Kind::Stop(self.converted(arg, Type::int())?)),
            ("__host", [call, a, b, c]) => {
                let number = self.integer_constant(call)?;
                if !Instr::<i32>::Host(number).is_valid() {
                    return Err(Diagnostic::error(call.span, format!("the host has no call number {number}")));
                }
                let operands = [self.scalar(a)?.expr, self.scalar(b)?.expr, self.scalar(c)?.expr];
                (Type::int(), Kind::Host(number, self.arena.alloc(operands)))
            }
            _ => return Ok(None),
        };
        Ok(Some(Operand::value(ty, self.at(span).node(kind), span)))
    }

    /// `memset` and `memcmp` work on bytes, so what they must do to a word depends on its type.
    fn specialised(&mut self, id: FuncId, first: Option<Type<'a>>, span: Span) -> FuncId {
        let name = self.program.functions[id].name;
        let is_library =
            self.language.is_hosted() && self.unit.linked.get(name).is_some_and(|linked| linked.definition.is_none());
        let bits = |ty: Type<'a>| match ty.innermost().shape {
            Shape::Int(int) => int.bits(),
            Shape::Pointer(_) => 32,
            _ => 0,
        };
        let narrowest = first.and_then(Type::pointee).and_then(|pointee| match pointee.innermost().layout() {
            Some(layout) => layout.fields.iter().map(|field| bits(field.ty)).min().filter(|&bits| bits == 32),
            None => Some(bits(pointee)),
        });
        match (name, narrowest.filter(|_| is_library)) {
            ("memset", Some(16 | 32)) => self.helper("__memset_wide", span),
            ("memcmp", Some(8)) => self.helper("__memcmp_chars", span),
            ("memcmp", Some(16)) => self.helper("__memcmp_shorts", span),
            _ => id,
        }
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
        // An old-style call declares its function.
        if !linked.is_some_and(|symbol| matches!(symbol.meaning, Meaning::Function(..))) {
            let implicit = self.arena.alloc(Signature { result: Type::int(), params: None, is_variadic: false });
            let id = self.declare_function(name, Type::of(Shape::Function(implicit)), None, false)?;
            self.uses.implicit.insert(id);
        }
        Ok(self.unit.linked.get(name.text).map(|linked| linked.symbol))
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
