//! Checks assignments, `++` and `--`.

use super::{Checker, Operand};
use crate::compiler::Result;
use crate::compiler::ast::{self, BinaryOp};
use crate::compiler::tree::Kind;
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    fn target(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let place = self.place(expr, "can be assigned to")?;
        let ty = place.ty;
        let problem = match ty.shape {
            _ if !self.language.is_typed() => return Ok(Operand { ty: ty.decayed(self.arena), ..place }),
            Shape::Array(..) | Shape::VariableArray(..) => "is an array".to_owned(),
            Shape::Function(_) => "is a function".to_owned(),
            _ if ty.size().is_none() => format!("is {ty}, which has no size"),
            _ if ty.has_const() => "is `const`".to_owned(),
            _ => return Ok(place),
        };
        Err(Diagnostic::error(expr.span, format!("this cannot be assigned to: it {problem}")))
    }

    pub(super) fn assign(
        &mut self,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let place = self.target(target)?;
        let value = self.converted(value, place.ty);
        place.local().into_iter().for_each(|local| self.frame.unset.set(local));
        Ok(Operand::value(place.ty.decayed(self.arena), self.write(place.ty, place.expr, value?, span), span))
    }

    pub(super) fn compound_assign(
        &mut self,
        op: BinaryOp,
        target: &'a ast::Expr<'a>,
        value: &'a ast::Expr<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let place = self.target(target)?;
        let calls = self.frame.calls;
        let mut value = self.value(value)?;
        // In C, a call in the value cannot come between reading and writing the target.
        if self.frame.calls == calls || !self.language.is_typed() {
            return self.update(op, place, value, span);
        }
        let mut steps = Vec::new();
        value.expr = self.keep(value.expr, &mut steps);
        let update = self.update(op, place, value, span)?;
        Ok(Operand { expr: self.at(span).after(steps, update.expr), ..update })
    }

    fn update(&mut self, op: BinaryOp, mut place: Operand<'a>, value: Operand<'a>, span: Span) -> Result<Operand<'a>> {
        let build = self.at(span);
        if let Some(local) = place.local() {
            self.frame.unset.read(local, place.span);
            self.frame.unset.set(local);
        }
        if !place.ty.is_scalar() || (self.language.is_typed() && !value.ty.is_arithmetic()) {
            return Err(Diagnostic::error(
                span,
                format!("`{}=` cannot take {} and {}", op.symbol(), place.ty, value.ty),
            ));
        }
        let (ty, width, mut steps) = (place.ty.decayed(self.arena), place.ty.width(), Vec::new());
        let mut old = build.node(Kind::Old(width));
        if place.ty.bit_field.is_some() {
            place.expr = self.keep_address(place.expr, &mut steps);
            old = self.read(place.ty, place.expr, place.span);
        }
        let new = self.arithmetic(op, Operand::value(ty, old, place.span), value, span)?;
        let new = self.convert(new, place.ty)?;
        let update = match place.ty.bit_field {
            Some(_) => self.write(place.ty, place.expr, new, span),
            None => build.node(Kind::Update(width, place.expr, new)),
        };
        Ok(Operand::value(ty, build.after(steps, update), span))
    }

    pub(super) fn step(
        &mut self,
        op: BinaryOp,
        is_prefix: bool,
        target: &'a ast::Expr<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let (mut place, build) = (self.target(target)?, self.at(span));
        let one = Operand::value(Type::int(), build.constant(1), span);
        if is_prefix {
            return self.update(op, place, one, span);
        }
        // The old value follows from the new one only where arithmetic wraps around.
        if place.ty.is_bool() || place.ty.is_floating() {
            let mut steps = Vec::new();
            place.expr = self.keep_address(place.expr, &mut steps);
            let old = self.read(place.ty, place.expr, span);
            let old = self.keep(old, &mut steps);
            let new = self.update(op, place, one, span)?;
            steps.push(new.expr);
            return Ok(Operand { expr: build.after(steps, old), ..new });
        }
        let new = self.update(op, place, one, span)?;
        let old = self.arithmetic(if op == BinaryOp::Add { BinaryOp::Sub } else { BinaryOp::Add }, new, one, span)?;
        Ok(Operand { expr: self.cast_to(old, place.ty), ..new })
    }
}
