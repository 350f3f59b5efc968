//! Turns operands into values, and values into other types.

use super::{Checker, Form, Operand};
use crate::compiler::Result;
use crate::compiler::ast::{self, ExprKind};
use crate::compiler::tree::{E, Kind, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::library;
use mcjit_runtime::operator::{Kind as Does, Scalar};

impl<'a> Operand<'a> {
    pub(super) fn value(ty: Type<'a>, expr: E<'a>, span: Span) -> Self {
        Self { ty, expr, form: Form::Value, span }
    }

    /// Returns the value of an integer constant.
    pub(super) fn integer(&self) -> Option<i128> {
        let bits = self.expr.bits()?;
        Some(match (self.ty.is_unsigned(), self.expr.is_wide) {
            (true, _) => bits.into(),
            (false, true) => (bits as i64).into(),
            (false, false) => (bits as i32).into(),
        })
    }

    pub(super) fn is_null(&self) -> bool {
        let is_untyped = self.ty.is_integer() || self.ty.pointee().is_some_and(Type::is_void);
        self.form == Form::Null || (is_untyped && self.expr.bits() == Some(0))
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

    /// Checks an expression whose result is not used.
    pub(super) fn effect(&mut self, expr: &'a ast::Expr<'a>) -> Result<E<'a>> {
        Ok(match expr.kind {
            ExprKind::Step { op, target, .. } if self.language.is_typed() => {
                self.step(op, true, target, expr.span)?.expr
            }
            _ => self.value_or_void(expr)?.expr,
        })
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

    pub(super) fn scalar(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let operand = self.value(expr)?;
        if !operand.ty.is_scalar() {
            return Err(Diagnostic::error(expr.span, format!("expected a number or a pointer, found {}", operand.ty)));
        }
        Ok(operand)
    }

    /// Checks an expression that is tested against zero, and returns a word that is zero if it is.
    pub(super) fn condition(&mut self, expr: &'a ast::Expr<'a>) -> Result<E<'a>> {
        self.scalar(expr).map(|operand| self.tested(operand))
    }

    pub(super) fn tested(&self, operand: Operand<'a>) -> E<'a> {
        let (build, ty) = (self.at(operand.span), operand.ty.scalar());
        if ty == Scalar::I32 { operand.expr } else { build.differs(ty, operand.expr, build.bits(ty, 0)) }
    }

    pub(super) fn require_integer(&mut self, operand: Operand<'a>) -> Result<()> {
        if operand.ty.is_integer() {
            Ok(())
        } else {
            self.mistyped(operand.span, format!("expected an integer, found {}", operand.ty))
        }
    }

    /// Checks an integer, and folds it in either language.
    pub(super) fn folded_integer(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let folds = std::mem::replace(&mut self.folds, true);
        let operand = self.value(expr);
        self.folds = folds;
        let operand = operand?;
        self.require_integer(operand).map(|()| operand)
    }

    pub(super) fn integer_constant(&mut self, expr: &'a ast::Expr<'a>) -> Result<i128> {
        self.folded_integer(expr)?.integer().ok_or_else(|| Diagnostic::error(expr.span, "expected a constant"))
    }

    /// Reads a place. An array or function stands for its address, and a record stays where it is.
    pub(super) fn loaded(&mut self, operand: Operand<'a>) -> Result<Operand<'a>> {
        let Operand { ty, mut expr, form, span, .. } = operand;
        if matches!(form, Form::Value | Form::Null) {
            return Ok(operand);
        }
        if ty.is_record() && ty.size().is_none() {
            return Err(Diagnostic::error(span, format!("{ty} is incomplete, so it has no value")));
        }
        if ty.is_scalar() || !self.language.is_typed() {
            operand.local().into_iter().for_each(|local| self.frame.unset.read(local, span));
            expr = match expr.kind {
                Kind::Address(variable)
                    if ty.is_const
                        && let Some(&(declared, value)) = self.constants.get(&variable)
                        && declared.matches(ty)
                        && ty.bit_field.is_none() =>
                {
                    self.at(span).sized(value.kind, value.is_wide)
                }
                _ => self.read(ty, expr, span),
            };
        }
        Ok(Operand::value(ty.decayed(self.arena), expr, span))
    }

    /// Converts a value as a cast does.
    pub(super) fn cast_to(&mut self, operand: Operand<'a>, ty: Type<'a>) -> E<'a> {
        self.descriptions.note_conversion(operand.expr, operand.ty, ty);
        let (build, from) = (self.at(operand.span), operand.ty);
        if ty.is_bool() {
            return if from.is_bool() { operand.expr } else { build.truth(self.tested(operand)) };
        }
        let kind = match (from.is_unsigned(), ty.scalar()) {
            _ if from.scalar() == ty.scalar() => None,
            (_, Scalar::I32) if from.is_floating() && ty.is_unsigned() => Some(Does::ToUInt),
            (_, Scalar::I64) if from.is_floating() && ty.is_unsigned() => Some(Does::ToULong),
            (_, Scalar::I32) => Some(Does::ToInt),
            (false, Scalar::I64) => Some(Does::ToLong),
            (true, Scalar::I64) => Some(Does::UToLong),
            (false, Scalar::F32) => Some(Does::ToFloat),
            (true, Scalar::F32) => Some(Does::UToFloat),
            (false, Scalar::F64) => Some(Does::ToDouble),
            (true, Scalar::F64) => Some(Does::UToDouble),
        };
        let value = kind.map_or(operand.expr, |kind| build.unary(from.scalar(), kind, operand.expr));
        let Shape::Int(int) = ty.shape else { return value };
        let bits = ty.bit_field.map_or(int.bits(), |field| field.width);
        let fits = matches!(from.shape, Shape::Int(source) if if source.is_signed() == int.is_signed() {
            source.bits() <= bits
        } else {
            int.is_signed() && source.bits() < bits
        });
        let value = build.resize(value, bits > 32, int.is_signed());
        if fits { value } else { build.narrow(value, bits, int.is_signed()) }
    }

    /// Checks an expression, and converts it as assignment does.
    pub(super) fn converted(&mut self, expr: &'a ast::Expr<'a>, ty: Type<'a>) -> Result<E<'a>> {
        let operand = self.value(expr)?;
        self.convert(operand, ty)
    }

    pub(super) fn convert(&mut self, operand: Operand<'a>, ty: Type<'a>) -> Result<E<'a>> {
        let (from, to) = (operand.ty, if ty.bit_field.is_some() { ty } else { ty.decayed(self.arena) });
        let fits = match (from.shape, to.shape) {
            (Shape::Int(_) | Shape::Float(_), Shape::Int(_) | Shape::Float(_)) => true,
            (Shape::Pointer(_), Shape::Int(_)) => to.is_bool(),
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
