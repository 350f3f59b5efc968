//! Checks expressions: names, places, casts and the conditional.

use super::{Checker, Form, Meaning, Operand, Symbol, already_reported};
use crate::compiler::ast::{self, BinaryOp, ExprKind, FloatType, Initializer, IntType, Name, TypeName, UnaryOp};
use crate::compiler::lint;
use crate::compiler::tree::{E, Kind, Object, Op, Role, Variable};
use crate::compiler::types::{Shape, Type};
use crate::compiler::{Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::operator::Kind as Does;

impl<'a> Checker<'a, '_> {
    /// Checks an expression without reading it, if it is a place.
    pub(super) fn operand(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let (span, build) = (expr.span, self.at(expr.span));
        let constant = |ty: Type<'a>, bits| Operand::value(ty, build.bits(ty.scalar(), bits), span);
        let operand = with_stack(|| match expr.kind {
            ExprKind::Integer(integer) => {
                let longs = if integer.is_wide { 2 } else { integer.is_long.into() };
                Ok(constant(Type::ranked(longs, integer.is_unsigned), integer.value as u64))
            }
            ExprKind::Floating(float @ FloatType::Float, value) => {
                Ok(constant(Type::floating(float), (value as f32).to_bits().into()))
            }
            ExprKind::Floating(float, value) => Ok(constant(Type::floating(float), value.to_bits())),
            ExprKind::WideCharacter(int, unit) => Ok(constant(Type::integer(int), unit.into())),
            ExprKind::String(bytes) => Ok(self.string_literal(IntType::Char, bytes, span)),
            ExprKind::WideString(int, units) => {
                let bytes = units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(int.bits() as usize / 8));
                Ok(self.string_literal(int, self.arena.alloc_slice_copy(&bytes.collect::<Vec<_>>()), span))
            }
            ExprKind::Null => Ok(Operand { form: Form::Null, ..constant(Type::int(), u64::MAX) }),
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
            ExprKind::Type(_) => Err(Diagnostic::error(span, "this is a type, not a value")),
            ExprKind::Compound(ty, initializer) => self.compound_literal(ty, initializer, span),
            ExprKind::Generic(control, choices) => self.generic(control, choices),
            ExprKind::Block(items) => self.statement_expression(items, span),
            ExprKind::Otherwise(first, second) => self.otherwise(first, second, span),
        })?;
        self.note_type(operand.ty, span);
        Ok(operand)
    }

    /// `bytes` are those of the characters, without the zero that ends them.
    fn string_literal(&mut self, int: IntType, bytes: &'a [u8], span: Span) -> Operand<'a> {
        let len = bytes.len() as i32 / (int.bits() as i32 / 8) + 1;
        let ty = Type::of(Shape::Array(self.arena.alloc(Type::integer(int)), Some(len)));
        Operand { ty, expr: self.literal(bytes, ty, span), form: Form::Place, span }
    }

    fn name(&mut self, name: Name<'a>) -> Result<Operand<'a>> {
        let (span, build) = (name.span, self.at(name.span));
        let error = |problem: &str| Err(Diagnostic::error(span, format!("`{}` {problem}", name.text)));
        match self.unit.names.get(name.text).map(|symbol| symbol.meaning) {
            Some(Meaning::Variable(variable, ty)) => Ok(self.variable(variable, ty, span)),
            Some(Meaning::Indirect(pointer, ty)) => {
                Ok(Operand { ty, expr: build.read(pointer), form: Form::Place, span })
            }
            Some(Meaning::Function(id, ty)) => {
                self.use_function(id, span);
                self.program.functions[id].is_address_taken |= !self.uses.is_unevaluated;
                Ok(Operand { form: Form::Place, ..Operand::value(ty, build.node(Kind::Function(id)), span) })
            }
            Some(Meaning::Constant(value, ty)) => Ok(Operand::value(ty, build.bits(ty.scalar(), value as u64), span)),
            Some(Meaning::Typedef(_)) => error("is a type, not a value"),
            // This stands in the length of an array in a prototype, which is never worked out.
            Some(Meaning::Parameter(ty)) => Ok(Operand { ty, expr: build.constant(0), form: Form::Place, span }),
            Some(Meaning::Broken(span)) => Err(already_reported(span)),
            None if self.language.is_typed()
                && matches!(name.text, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") =>
            {
                Ok(self.string_literal(IntType::Char, self.frame.name.as_bytes(), span))
            }
            None if name.text == "__varargs"
                && let Some(varargs) = self.frame.varargs =>
            {
                Ok(Operand::value(Type::void().pointer(self.arena), build.read(varargs), span))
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
        if let (Variable::Global(id), false) = (variable, self.uses.is_unevaluated) {
            self.uses.globals.entry(id).or_insert(span);
        }
        Operand { ty, expr: build.address(variable), form: Form::Place, span }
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
                if op == UnaryOp::Complement || !operand.ty.is_floating() {
                    self.require_integer(operand)?;
                }
                let (ty, value) = (operand.ty.promoted(), operand.expr);
                let expr = match op {
                    UnaryOp::Minus if ty.is_long() && !ty.is_unsigned() => {
                        build.on_signed_long(build.unary(ty.scalar(), Does::Neg, value))
                    }
                    UnaryOp::Minus => build.unary(ty.scalar(), Does::Neg, value),
                    UnaryOp::Complement if !self.language.is_typed() => {
                        build.binary(Op::Sub, build.constant(-1), value)
                    }
                    UnaryOp::Complement => {
                        build.operate(ty.scalar(), Does::Xor, value, build.bits(ty.scalar(), u64::MAX))
                    }
                    _ => value,
                };
                Ok(self.wrapped(ty, expr, span))
            }
            UnaryOp::Not => Ok(Operand::value(Type::int(), build.not(self.condition(operand)?), span)),
            UnaryOp::Deref => self.value(operand).and_then(|pointer| self.dereference(pointer, span)),
            UnaryOp::AddressOf => {
                self.lints.addressed = operand.span;
                let place = self.place(operand, "has an address")?;
                if place.ty.bit_field.is_some() {
                    return Err(Diagnostic::error(span, "a bit-field has no address"));
                }
                place.local().into_iter().for_each(|local| self.frame.unset.set(local));
                if let Kind::Address(variable) = place.expr.kind {
                    self.uses.addressed.insert(variable);
                }
                Ok(Operand::value(place.ty.pointer(self.arena), place.expr, span))
            }
            UnaryOp::Sizeof => self.size_of(operand, span),
            UnaryOp::Alignof | UnaryOp::PreferredAlignof => self.alignment_of(op, operand, span),
            UnaryOp::Print | UnaryOp::PrintChar => {
                let value = self.scalar(operand)?;
                if value.ty.pointee().is_some_and(Type::is_char) {
                    return Err(Diagnostic::error(operand.span, "`print` takes a number")
                        .hint("print a string with `puts` or `printf`"));
                }
                if value.ty.is_wide() || value.ty.is_floating() {
                    return Err(Diagnostic::error(operand.span, format!("`print` cannot take {}", value.ty))
                        .hint("use `printf`"));
                }
                let kind = if op == UnaryOp::Print { Kind::Print(value.expr) } else { Kind::PrintChar(value.expr) };
                Ok(Operand { expr: build.node(kind), span, ..value })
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
        Ok(Operand { ty, expr: pointer.expr, form: Form::Place, span })
    }

    fn member(&mut self, base: &'a ast::Expr<'a>, name: Name<'a>, span: Span) -> Result<Operand<'a>> {
        let base = self.operand(base)?;
        let (mut ty, mut offset) = (base.ty, 0);
        loop {
            let Some(layout) = ty.layout() else {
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
            (ty, offset) = (field.ty.qualified(ty.is_const), offset + field.offset);
            if field.name.is_some() {
                let form = if base.form == Form::Place { Form::Place } else { Form::Part };
                return Ok(Operand { ty, expr: self.at(span).with_constant(Op::Add, base.expr, offset), form, span });
            }
        }
    }

    fn cast(&mut self, ty: &TypeName<'a>, operand: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let (ty, steps) = self.with_lengths(|checker| checker.type_name(ty))?;
        if ty.is_void() {
            // `(void)x` only says that `x` is not needed.
            let is_name = matches!(operand.kind, ExprKind::Name(_));
            let arguments = self.uses.arguments;
            let operand = if is_name { self.operand(operand)? } else { self.value_or_void(operand)? };
            if is_name {
                self.uses.arguments = arguments;
            }
            return Ok(Operand::value(ty, self.as_void(operand.expr), span));
        }
        let operand = self.value(operand)?;
        let fits = |from: Type<'a>, to: Type<'a>| from.is_scalar() && !(from.is_floating() && to.pointee().is_some());
        if !(fits(operand.ty, ty) && fits(ty, operand.ty)) {
            return Err(Diagnostic::error(span, format!("{} cannot be cast to {ty}", operand.ty)));
        }
        let value = self.cast_to(Operand { span, ..operand }, ty);
        Ok(Operand::value(ty.decayed(self.arena), self.at(span).after(steps, value), span))
    }

    /// What is `void` takes one word on the stack.
    pub(super) fn as_void(&self, value: E<'a>) -> E<'a> {
        let build = self.at(value.span);
        if value.is_wide { build.then(value, build.constant(0)) } else { value }
    }

    fn compound_literal(
        &mut self,
        ty: &TypeName<'a>,
        initializer: &Initializer<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let (ty, mut steps) = self.with_lengths(|checker| checker.type_name(ty))?;
        let (build, name) = (self.at(span), Name { text: "", span });
        // Even a scalar is reached only through its address.
        let in_memory = |object| Object { role: Role::Aggregate, ..object };
        if self.unit.names.is_outermost() {
            let id = self.new_global(Object::nameless(span), true);
            let ty = self.initialize_global(id, ty, initializer)?;
            self.program.globals[id].object = in_memory(self.object(name, ty)?);
            return Ok(self.variable(Variable::Global(id), ty, span));
        }
        let contents = self.contents(ty, initializer)?;
        let (ty, object) = (contents.ty, self.object(name, contents.ty)?);
        let address = build.address(self.frame.lasting(in_memory(object)));
        steps.extend(self.fill(address, contents, span));
        Ok(Operand { ty, expr: build.after(steps, address), form: Form::Place, span })
    }

    fn otherwise(&mut self, first: &'a ast::Expr<'a>, second: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let (mut first, mut steps) = (self.scalar(first)?, Vec::new());
        first.expr = self.keep(first.expr, &mut steps);
        let second = self.guarded(self.tested(first), false, |checker| checker.value(second))?;
        let chosen = self.choice(self.tested(first), first, second, span)?;
        Ok(Operand { expr: self.at(span).after(steps, chosen.expr), ..chosen })
    }

    fn conditional(
        &mut self,
        test: &'a ast::Expr<'a>,
        yes: &'a ast::Expr<'a>,
        no: &'a ast::Expr<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let test = self.condition(test)?;
        let yes = self.guarded(test, true, |checker| checker.value_or_void(yes))?;
        let no = self.guarded(test, false, |checker| checker.value_or_void(no))?;
        self.choice(test, yes, no, span)
    }

    fn choice(&mut self, test: E<'a>, yes: Operand<'a>, no: Operand<'a>, span: Span) -> Result<Operand<'a>> {
        let ty = match (yes.ty.shape, no.ty.shape) {
            _ if yes.ty.is_arithmetic() && no.ty.is_arithmetic() => yes.ty.common(no.ty),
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
        let [yes, no] = [yes, no].map(|arm| if ty.is_void() { self.as_void(arm.expr) } else { self.cast_to(arm, ty) });
        Ok(Operand::value(ty, self.at(span).conditional(test, yes, no), span))
    }
}
