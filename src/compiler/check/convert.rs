//! Turns operands into values, and values into other types.

use super::bytes::Trace;
use super::{Checker, Form, Operand};
use crate::compiler::Result;
use crate::compiler::ast::{self, ExprKind, IntType, UnaryOp};
use crate::compiler::tree::{E, Kind, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::library;

/// Returns the value of a `long long` literal, perhaps negated. Where it is converted at once, as in
/// `unsigned n = 4000000000`, no 64-bit arithmetic is needed.
pub(super) fn wide_literal(expr: &ast::Expr<'_>) -> Option<(i128, bool)> {
    let (sign, literal) = if let ExprKind::Unary(UnaryOp::Minus, inner) = expr.kind { (-1, inner) } else { (1, expr) };
    match literal.kind {
        ExprKind::Integer(integer) if integer.is_wide => Some((sign * integer.value, integer.is_unsigned)),
        _ => None,
    }
}

impl<'a> Operand<'a> {
    pub(super) fn value(ty: Type<'a>, expr: E<'a>, span: Span) -> Self {
        Self { ty, expr, form: Form::Value, span, trace: Trace::default() }
    }

    pub(super) fn traced(self, trace: Trace<'a>) -> Self {
        Self { trace, ..self }
    }

    pub(super) fn is_null(&self) -> bool {
        let is_untyped = self.ty.is_integer() || self.ty.pointee().is_some_and(Type::is_void);
        self.form == Form::Null || (is_untyped && self.expr.constant() == Some(0))
    }

    /// Returns the local that this place is.
    pub(super) fn local(&self) -> Option<usize> {
        if let Kind::Address(Variable::Local(id)) = self.expr.kind { Some(id) } else { None }
    }
}

impl<'a> Checker<'a, '_> {
    /// Checks an expression whose result may be `void`.
    pub(super) fn value_or_void(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let operand = self.operand(expr)?;
        self.loaded(operand)
    }

    pub(super) fn value(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let operand = self.operand(expr)?;
        self.value_of(operand, expr.span)
    }

    /// Reads an operand that must not be `void`.
    pub(super) fn value_of(&mut self, operand: Operand<'a>, span: Span) -> Result<Operand<'a>> {
        let operand = self.loaded(operand)?;
        if !operand.ty.is_void() {
            return Ok(operand);
        }
        self.mistyped(span, "this is `void` and has no value to use".to_owned())?;
        Ok(Operand { ty: Type::int(), form: Form::Null, ..operand })
    }

    /// Checks an expression that is tested against zero.
    pub(super) fn scalar(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let operand = self.value(expr)?;
        if !operand.ty.is_scalar() {
            return Err(Diagnostic::error(expr.span, format!("expected a number or a pointer, found {}", operand.ty)));
        }
        Ok(operand)
    }

    pub(super) fn require_integer(&mut self, operand: Operand<'a>) -> Result<()> {
        if operand.ty.is_integer() {
            Ok(())
        } else {
            self.mistyped(operand.span, format!("expected an integer, found {}", operand.ty))
        }
    }

    pub(super) fn integer_if_constant(&mut self, expr: &'a ast::Expr<'a>) -> Result<Option<(i32, Type<'a>)>> {
        if let Some((value, _)) = wide_literal(expr) {
            let value =
                i32::try_from(value).map_err(|_| Diagnostic::error(expr.span, "this does not fit in an `int`"))?;
            return Ok(Some((value, Type::int())));
        }
        let folds = std::mem::replace(&mut self.folds, true);
        let operand = self.value(expr);
        self.folds = folds;
        let operand = operand?;
        self.require_integer(operand)?;
        Ok(operand.expr.constant().map(|value| (value, operand.ty)))
    }

    pub(super) fn integer_constant(&mut self, expr: &'a ast::Expr<'a>) -> Result<i32> {
        self.typed_constant(expr).map(|(value, _)| value)
    }

    pub(super) fn typed_constant(&mut self, expr: &'a ast::Expr<'a>) -> Result<(i32, Type<'a>)> {
        self.integer_if_constant(expr)?.ok_or_else(|| Diagnostic::error(expr.span, "expected a constant"))
    }

    /// Reads a place. An array or function stands for its address, and a record stays where it is.
    pub(super) fn loaded(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        let Operand { ty, mut expr, form, span, .. } = operand;
        if matches!(form, Form::Value | Form::Null) {
            return Ok(operand);
        }
        self.require_supported(ty, span)?;
        if ty.is_record() && ty.size().is_none() {
            return Err(Diagnostic::error(span, format!("{ty} is incomplete, so it has no value")));
        }
        if ty.is_scalar() || !self.language.is_typed() {
            operand.local().into_iter().for_each(|local| self.frame.unset.read(local, span));
            expr = match expr.kind {
                Kind::Address(variable)
                    if ty.is_const
                        && ty.is_integer()
                        && let Some(&value) = self.constants.get(&variable) =>
                {
                    self.at(span).constant(value)
                }
                _ => self.at(span).load(expr),
            };
        }
        let trace = self.note_read(operand, expr);
        // The word may have been written as another type, or copied whole.
        if !matches!(ty.shape, Shape::Int(IntType::Bool)) {
            expr = self.narrowed(expr, ty);
        }
        Ok(Operand::value(ty.decayed(self.arena), expr, span).traced(trace))
    }

    /// Brings a word into the range of `ty`.
    pub(super) fn narrowed(&self, value: E<'a>, ty: Type<'a>) -> E<'a> {
        let build = self.at(value.span);
        match ty.shape {
            Shape::Int(IntType::Bool) => build.truth(value),
            Shape::Int(int) if let Some(width) = ty.width => build.narrow(value, width.into(), int.is_signed()),
            Shape::Int(int) if int.bits() < 32 => build.narrow(value, int.bits(), int.is_signed()),
            _ => value,
        }
    }

    /// Converts a value as a cast does.
    pub(super) fn cast_to(&mut self, operand: Operand<'a>, ty: Type<'a>) -> E<'a> {
        self.descriptions.note_conversion(operand.expr, operand.ty, ty);
        if operand.ty.matches(ty) && ty.width.is_none() { operand.expr } else { self.narrowed(operand.expr, ty) }
    }

    /// Checks an expression, and converts it as assignment does.
    pub(super) fn converted(&mut self, expr: &'a ast::Expr<'a>, ty: Type<'a>) -> Result<E<'a>> {
        let operand = self.value_for(expr, ty)?;
        self.convert(operand, ty)
    }

    /// Checks an expression that is about to be converted to `ty`.
    pub(super) fn value_for(&mut self, expr: &'a ast::Expr<'a>, ty: Type<'a>) -> Result<Operand<'a>> {
        let Some((value, _)) = wide_literal(expr) else { return self.value(expr) };
        let word = if matches!(ty.shape, Shape::Int(IntType::Bool)) { (value != 0).into() } else { value as i32 };
        Ok(Operand::value(Type::int(), self.at(expr.span).constant(word), expr.span))
    }

    pub(super) fn convert(&mut self, operand: Operand<'a>, ty: Type<'a>) -> Result<E<'a>> {
        self.require_supported(ty, operand.span)?;
        let (from, to) = (operand.ty, if ty.width.is_some() { ty } else { ty.decayed(self.arena) });
        let fits = match (from.shape, to.shape) {
            (Shape::Int(_), Shape::Int(_)) | (Shape::Pointer(_), Shape::Int(IntType::Bool)) => true,
            (_, Shape::Pointer(_)) if operand.is_null() => true,
            (Shape::Pointer(a), Shape::Pointer(b)) => self.pointees_agree(*a, *b),
            _ => from.is_record() && from.matches(to),
        };
        if !fits {
            let hint = match operand.expr.kind {
                Kind::Call(id, _) if self.uses.implicit.contains(&id) => Some(self.program.functions[id].name),
                _ => None,
            };
            let hint = hint.map(|name| match library::unit_defining(name) {
                Some(_) => "without the `#include` that declares it, a function returns `int`".to_owned(),
                None => format!("`{name}` is not declared above, nor in the library, so it is taken to return `int`"),
            });
            self.mistyped(operand.span, format!("expected {to}, found {from}")).map_err(|error| error.help(hint))?;
        }
        Ok(self.cast_to(operand, to))
    }

    pub(super) fn pointees_agree(&self, a: Type<'a>, b: Type<'a>) -> bool {
        !self.language.is_typed() || a.is_void() || b.is_void() || a.matches_but_for_sign(b)
    }
}
