//! Checks expressions: names, places, casts and the conditional.

use super::bytes::{Holder, Overlay};
use super::{Checker, Form, Meaning, Operand, Symbol, already_reported};
use crate::compiler::ast::{self, BinaryOp, ExprKind, Initializer, IntType, Name, TypeName, UnaryOp};
use crate::compiler::lint;
use crate::compiler::tree::{Kind, Op, Variable};
use crate::compiler::types::{Shape, Type};
use crate::compiler::{Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    /// Checks an expression without reading it, if it is a place.
    pub(super) fn operand(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let (span, build) = (expr.span, self.at(expr.span));
        let constant = |ty, value| Operand::value(ty, build.constant(value), span);
        with_stack(|| match expr.kind {
            ExprKind::Integer(integer) if integer.is_wide => Err(self
                .refuse(span, "`long long` is not supported".to_owned())
                .label("this literal is a `long long`")
                .hint("cast it to `int` or `unsigned`")),
            ExprKind::Integer(integer) => {
                Ok(constant(Type::word(integer.is_long, integer.is_unsigned), integer.value as i32))
            }
            ExprKind::Floating => Err(self.refuse(span, "floating point is not supported".to_owned())),
            ExprKind::String(bytes) => Ok(self.string_literal(bytes, span)),
            ExprKind::Null => Ok(Operand { form: Form::Null, ..constant(Type::int(), -1) }),
            ExprKind::Println => Ok(Operand::value(Type::int(), build.node(Kind::PrintChar(build.constant(10))), span)),
            ExprKind::Name(text) => self.name(Name { text, span }),
            ExprKind::Unary(op, operand) => self.unary(op, operand, span),
            ExprKind::Step { op, is_prefix, target } => self.step(op, is_prefix, target, span),
            ExprKind::Binary(op, left, right) => self.binary(op, left, right, span),
            ExprKind::Assign(None, target, value) => self.assign(target, value, span),
            ExprKind::Assign(Some(op), target, value) => self.compound_assign(op, target, value, span),
            ExprKind::Conditional(test, yes, no) => self.conditional(test, yes, no, span),
            ExprKind::Call(callee, args) => self.call(callee, args, span),
            ExprKind::Index(base, index) => self.element(base, index, span),
            ExprKind::Member(base, name) => self.member(base, *name, span),
            ExprKind::Cast(ty, operand) => self.cast(ty, operand, span),
            ExprKind::SizeofType(ty) => self.type_name(ty).and_then(|ty| self.size_of(ty, span)),
            ExprKind::Compound(ty, initializer) => self.compound_literal(ty, initializer, span),
        })
    }

    fn string_literal(&mut self, bytes: &'a [u8], span: Span) -> Operand<'a> {
        let ty =
            Type::of(Shape::Array(self.arena.alloc(Type::of(Shape::Int(IntType::Char))), Some(bytes.len() as i32 + 1)));
        Operand { ty, expr: self.string(bytes, span), form: Form::Place, span, trace: self.string_trace() }
    }

    fn name(&mut self, name: Name<'a>) -> Result<Operand<'a>> {
        let (span, build) = (name.span, self.at(name.span));
        let error = |problem: &str| Err(Diagnostic::error(span, format!("`{}` {problem}", name.text)));
        match self.unit.names.get(name.text).map(|symbol| symbol.meaning) {
            Some(Meaning::Variable(variable, ty)) => Ok(self.variable(variable, ty, span)),
            Some(Meaning::Function(id, ty)) => {
                self.use_function(id, span);
                self.program.functions[id].is_address_taken |= !self.uses.is_unevaluated;
                Ok(Operand { form: Form::Place, ..Operand::value(ty, build.constant(id as i32 + 1), span) })
            }
            Some(Meaning::Constant(value, ty)) => Ok(Operand::value(ty, build.constant(value), span)),
            Some(Meaning::Typedef(_)) => error("is a type, not a value"),
            Some(Meaning::Parameter) => error("is a parameter, and variable-length arrays are not supported"),
            Some(Meaning::Broken(span)) => Err(already_reported(span)),
            None if self.language.is_typed()
                && matches!(name.text, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") =>
            {
                Ok(self.string_literal(self.frame.name.as_bytes(), span))
            }
            None if name.text == "__varargs"
                && let Some(varargs) = self.frame.varargs =>
            {
                Ok(Operand::value(Type::int().pointer(self.arena), build.read(varargs), span))
            }
            None if name.text == "stderr" && self.language.is_hosted() => {
                self.uses.stderr.get_or_insert(span);
                // It is not null, and not `stdout`, which is 1.
                Ok(Operand::value(Type::void().pointer(self.arena), build.constant(2), span))
            }
            None => Err(self.unknown_name(name)),
        }
    }

    fn variable(&mut self, variable: Variable, ty: Type<'a>, span: Span) -> Operand<'a> {
        let build = self.at(span);
        if matches!(variable, Variable::Local(0 | 1)) && self.frame.name == "main" {
            self.uses.arguments.get_or_insert(span);
        }
        let is_indirect = ty.is_aggregate() && self.language.is_typed();
        if let (Variable::Global(id), false) = (variable, self.uses.is_unevaluated) {
            self.uses.globals.entry(id).or_insert(span);
            self.uses.aggregates.extend(is_indirect.then_some(id));
        }
        Operand {
            ty,
            expr: if is_indirect { build.read(variable) } else { build.address(variable) },
            form: Form::Place,
            span,
            trace: self.held(self.holder(variable), ty),
        }
    }

    fn unknown_name(&mut self, Name { text, span }: Name<'a>) -> Box<Diagnostic> {
        let error = Diagnostic::error(span, format!("`{text}` is not declared"));
        let near = self.report.nearest(text, self.unit.names.names());
        let error = match near.and_then(|near| Some((near, self.unit.names.get(near)?))) {
            _ if self.language.sees_ahead() && self.unit.linked.contains_key(text) => {
                Diagnostic::error(span, format!("`{text}` is a function, not a variable"))
                    .help(format!("call it: `{text}(…)`"))
            }
            _ if self.language.leaves_to_c(text) => error.hint(crate::compiler::USE_C),
            Some((near, symbol)) if !matches!(symbol.meaning, Meaning::Broken(_)) => {
                error.related(symbol.span, "declared here").help(format!("did you mean `{near}`?"))
            }
            _ => error,
        };
        self.unit.names.bind(text, Symbol { meaning: Meaning::Broken(span), span });
        error
    }

    fn unary(&mut self, op: UnaryOp, operand: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let build = self.at(span);
        match op {
            UnaryOp::Plus | UnaryOp::Minus | UnaryOp::Complement => {
                let operand = self.value(operand)?;
                self.require_integer(operand)?;
                let ty = operand.ty.promoted();
                let from = |minuend| build.binary(Op::Sub, build.constant(minuend), operand.expr);
                let expr = match op {
                    UnaryOp::Minus if ty.is_long() && !ty.is_unsigned() => build.on_signed_long(from(0)),
                    UnaryOp::Minus => from(0),
                    UnaryOp::Complement => from(-1),
                    _ => operand.expr,
                };
                Ok(Operand::value(ty, expr, span).traced(operand.trace.derived()))
            }
            UnaryOp::Not => Ok(Operand::value(Type::int(), build.not(self.scalar(operand)?.expr), span)),
            UnaryOp::Deref => self.value(operand).and_then(|pointer| self.dereference(pointer, span)),
            UnaryOp::AddressOf => {
                self.lints.addressed = operand.span;
                let place = self.place(operand, "has an address")?;
                if place.ty.width.is_some() {
                    return Err(Diagnostic::error(span, "a bit-field has no address"));
                }
                place.local().into_iter().for_each(|local| self.frame.unset.set(local));
                Ok(Operand::value(place.ty.pointer(self.arena), place.expr, span).traced(self.address_trace(place)))
            }
            UnaryOp::Sizeof => {
                if let ExprKind::Name(name) = operand.kind
                    && let Some(symbol) = self.unit.names.get(name)
                    && self.frame.array_parameters.contains(&symbol.span)
                {
                    self.report.add(lint::size_of_array_parameter(name, span, symbol.span));
                }
                let outer = std::mem::replace(&mut self.uses.is_unevaluated, true);
                let (unset, operand) = (std::mem::take(&mut self.frame.unset), self.operand(operand));
                (self.uses.is_unevaluated, self.frame.unset) = (outer, unset);
                self.size_of(operand?.ty, span)
            }
            UnaryOp::Print | UnaryOp::PrintChar => {
                let value = self.scalar(operand)?;
                if value.ty.pointee().is_some_and(Type::is_char) {
                    return Err(Diagnostic::error(operand.span, "`print` takes a number")
                        .hint("print a string with `puts` or `printf`"));
                }
                self.note_number(value);
                let kind = if op == UnaryOp::Print { Kind::Print(value.expr) } else { Kind::PrintChar(value.expr) };
                Ok(Operand { expr: build.node(kind), span, trace: value.trace.derived(), ..value })
            }
        }
    }

    /// Checks an expression that must be a place, because only a place `does` what is asked.
    pub(super) fn place(&mut self, expr: &'a ast::Expr<'a>, does: &str) -> Result<Operand<'a>> {
        let operand = self.operand(expr)?;
        if operand.form == Form::Place {
            return Ok(operand);
        }
        let error = Diagnostic::error(expr.span, format!("only a variable, `*p` or `a[i]` {does}"));
        let is_print = matches!(expr.kind, ExprKind::Unary(UnaryOp::Print, _));
        Err(if is_print { error.hint("`print` stops at an assignment; write `print (x = e)`") } else { error })
    }

    fn element(&mut self, base: &'a ast::Expr<'a>, index: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let is_addressed = self.lints.addressed == span;
        let array = self.operand(base)?;
        let (pointer, index) = (self.value_of(array, base.span)?, self.value(index)?);
        self.warn_if_evaluated(lint::index_outside(base, array.ty, index.expr, index.span, is_addressed));
        let address = self.arithmetic(BinaryOp::Add, pointer, index, span)?;
        self.dereference(Operand { span: pointer.span, ..address }, span)
    }

    fn dereference(&mut self, pointer: Operand<'a>, span: Span) -> Result<Operand<'a>> {
        let pointee = pointer.ty.pointee();
        if pointee.is_none() && pointer.form != Form::Null {
            self.mistyped(pointer.span, format!("expected a pointer, found {}", pointer.ty))?;
        }
        let ty = pointee.filter(|pointee| self.language.is_typed() || !pointee.is_void()).unwrap_or(Type::int());
        Ok(Operand { ty, expr: pointer.expr, form: Form::Place, span, trace: pointer.trace.pointee(ty) })
    }

    fn member(&mut self, base: &'a ast::Expr<'a>, name: Name<'a>, span: Span) -> Result<Operand<'a>> {
        let base = self.operand(base)?;
        let (mut ty, mut offset, mut overlay) = (base.ty, 0, base.trace.overlay());
        loop {
            let (Shape::Record(record), Some(layout)) = (ty.shape, ty.layout()) else {
                let hint =
                    ty.pointee().filter(|pointee| pointee.is_record()).map(|_| "a pointer takes `->`".to_owned());
                let problem = if ty.is_record() { "is incomplete, so it has no members" } else { "has no members" };
                return Err(Diagnostic::error(base.span, format!("{ty} {problem}")).help(hint));
            };
            let index = layout.field_holding(name.text).ok_or_else(|| {
                let near = self.report.nearest(name.text, layout.names.iter().map(|&(name, _)| name));
                Diagnostic::error(name.span, format!("{ty} has no member `{}`", name.text))
                    .help(near.map(|near| format!("did you mean `{near}`?")))
            })?;
            let field = layout.fields[index];
            overlay = Overlay::of(record, index, overlay, Some(base.expr));
            (ty, offset) = (field.ty.qualified(ty.is_const), offset + field.offset);
            if field.name.is_some() {
                let form = if base.form == Form::Place { Form::Place } else { Form::Part };
                let trace = self.held(Holder::member(record, field), ty).within(overlay);
                return Ok(Operand {
                    ty,
                    expr: self.at(span).with_constant(Op::Add, base.expr, offset),
                    form,
                    span,
                    trace,
                });
            }
        }
    }

    fn cast(&mut self, ty: &TypeName<'a>, operand: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let ty = self.type_name(ty)?;
        if ty.is_void() {
            // `(void)x` only says that `x` is not needed.
            let is_name = matches!(operand.kind, ExprKind::Name(_));
            let arguments = self.uses.arguments;
            let operand = if is_name { self.operand(operand)? } else { self.value_or_void(operand)? };
            if is_name {
                self.uses.arguments = arguments;
            }
            return Ok(Operand::value(ty, operand.expr, span));
        }
        self.require_supported(ty, span)?;
        let operand = self.value_for(operand, ty)?;
        if !(ty.is_scalar() && operand.ty.is_scalar()) {
            return Err(Diagnostic::error(span, format!("{} cannot be cast to {ty}", operand.ty)));
        }
        Ok(Operand::value(ty.decayed(self.arena), self.cast_to(operand, ty), span)
            .traced(self.recast(operand, ty, span)))
    }

    fn size_of(&mut self, ty: Type<'a>, span: Span) -> Result<Operand<'a>> {
        let size = ty.size().ok_or_else(|| Diagnostic::error(span, format!("{ty} has no size")))?;
        Ok(Operand::value(Type::unsigned(), self.at(span).constant(size), span).traced(self.size_trace(ty, span)))
    }

    fn compound_literal(
        &mut self,
        ty: &TypeName<'a>,
        initializer: &Initializer<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let (ty, name) = (self.type_name(ty)?, Name { text: "", span });
        if self.unit.names.is_outermost() {
            let id = self.new_global(super::declare::placeholder(name), true);
            let ty = self.initialize_global(id, ty, initializer)?;
            self.program.globals[id].object = self.object(name, ty)?;
            return Ok(self.variable(Variable::Global(id), ty, span));
        }
        let contents = self.contents(None, ty, initializer)?;
        let ty = contents.ty;
        let elements = self.object(name, ty)?.elements;
        let variable = self.frame.temporary(elements, span);
        let place = self.variable(variable, ty, span);
        let steps = self.fill(variable, contents, span);
        Ok(Operand { expr: self.after(steps, place.expr), ..place })
    }

    fn conditional(
        &mut self,
        test: &'a ast::Expr<'a>,
        yes: &'a ast::Expr<'a>,
        no: &'a ast::Expr<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let test = self.scalar(test)?;
        self.forget_overlays();
        let yes = self.guarded(test.expr, true, |checker| checker.value_or_void(yes))?;
        let no = self.guarded(test.expr, false, |checker| checker.value_or_void(no))?;
        let ty = match (yes.ty.shape, no.ty.shape) {
            (Shape::Int(_), Shape::Int(_)) => super::operator::common_type(yes.ty, no.ty),
            (Shape::Pointer(_), _) if no.is_null() => yes.ty,
            (_, Shape::Pointer(_)) if yes.is_null() => no.ty,
            (Shape::Pointer(a), Shape::Pointer(b)) if self.pointees_agree(*a, *b) => {
                if b.is_void() {
                    no.ty
                } else {
                    yes.ty
                }
            }
            _ if yes.ty.matches(no.ty) => yes.ty,
            // gcc allows one arm to be `void`.
            (Shape::Void, _) | (_, Shape::Void) => Type::void(),
            _ => self.mistyped(span, format!("the two results are {} and {}", yes.ty, no.ty)).map(|()| yes.ty)?,
        };
        Ok(Operand::value(ty, self.at(span).conditional(test.expr, yes.expr, no.expr), span)
            .traced(self.either(yes, no, ty)))
    }
}
