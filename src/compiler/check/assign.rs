//! Checks assignments, `++` and `--`, and copies records.

use super::bytes::Trace;
use super::{Checker, Operand};
use crate::compiler::Result;
use crate::compiler::ast::{self, BinaryOp, IntType};
use crate::compiler::tree::{E, Kind, Op, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};

/// A record of up to this many words is copied word by word.
const COPIED_SINGLY: i32 = 8;

impl<'a> Checker<'a, '_> {
    fn target(&mut self, expr: &'a ast::Expr<'a>) -> Result<Operand<'a>> {
        let place = self.place(expr, "can be assigned to")?;
        let ty = place.ty;
        self.require_supported(ty, expr.span)?;
        let problem = match ty.shape {
            _ if !self.language.is_typed() => return Ok(Operand { ty: ty.decayed(self.arena), ..place }),
            Shape::Array(..) => "is an array".to_owned(),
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
        let value = self.value_for(value, place.ty);
        place.local().into_iter().for_each(|local| self.frame.unset.set(local));
        let value = value?;
        let word = self.stored(value, place.ty, place.trace)?;
        let mut expr = match place.ty.layout() {
            Some(layout) => self.copy(place.expr, word, layout.size, span),
            None => self.at(span).store(place.expr, word),
        };
        let mut trace = place.trace.derived();
        if place.ty.is_char() {
            // The word that is stored may be a whole one, but the assignment's value is a character.
            (expr, trace) = (self.narrowed(expr, place.ty), Trace::default());
        }
        Ok(Operand::value(place.ty.decayed(self.arena), expr, span).traced(trace))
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
        Ok(Operand { expr: self.after(steps, update.expr), ..update })
    }

    fn update(&mut self, op: BinaryOp, place: Operand<'a>, value: Operand<'a>, span: Span) -> Result<Operand<'a>> {
        let build = self.at(span);
        if let Some(local) = place.local() {
            self.frame.unset.read(local, place.span);
            self.frame.unset.set(local);
        }
        if !place.ty.is_scalar() || (self.language.is_typed() && !value.ty.is_integer()) {
            return Err(Diagnostic::error(
                span,
                format!("`{}=` cannot take {} and {}", op.symbol(), place.ty, value.ty),
            ));
        }
        let old =
            Operand::value(place.ty.decayed(self.arena), self.narrowed(build.node(Kind::Old), place.ty), place.span);
        let old = old.traced(self.note_read(place, old.expr).derived());
        let new = self.arithmetic(op, old, value, span)?;
        let update = build.node(Kind::Update(place.expr, self.stored(new, place.ty, place.trace)?));
        Ok(Operand::value(old.ty, update, span).traced(old.trace))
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
        // The old value follows from the new one, except for a truth value.
        if let Shape::Int(IntType::Bool) = place.ty.shape {
            let mut steps = Vec::new();
            place.expr = self.keep(place.expr, &mut steps);
            let old = self.keep(build.load(place.expr), &mut steps);
            steps.push(self.update(op, place, one, span)?.expr);
            return Ok(Operand::value(place.ty, self.after(steps, old), span));
        }
        let new = self.update(op, place, one, span)?;
        let old = self.arithmetic(if op == BinaryOp::Add { BinaryOp::Sub } else { BinaryOp::Add }, new, one, span)?;
        Ok(Operand { expr: self.cast_to(old, place.ty), ..new })
    }

    /// Adds a step that keeps `value` in a temporary, and returns what reads it from there.
    pub(super) fn keep(&mut self, value: E<'a>, steps: &mut Vec<E<'a>>) -> E<'a> {
        let (build, temporary) = (self.at(value.span), self.frame.temporary(None, value.span));
        steps.push(build.store(build.address(temporary), value));
        build.read(temporary)
    }

    /// Like [`Self::keep`], for an address. That of a named record needs no temporary.
    pub(super) fn keep_address(&mut self, address: E<'a>, steps: &mut Vec<E<'a>>) -> E<'a> {
        let base = match address.kind {
            Kind::Binary(Op::Add, base, offset) if offset.constant().is_some() => base,
            _ => address,
        };
        let is_named = matches!(base.kind, Kind::Load(word) if match word.kind {
            Kind::Address(Variable::Local(id)) => self.frame.locals[id].elements.is_some(),
            Kind::Address(Variable::Global(id)) => self.uses.aggregates.contains(&id),
            _ => false,
        });
        if is_named { address } else { self.keep(address, steps) }
    }

    pub(super) fn after(&self, steps: Vec<E<'a>>, value: E<'a>) -> E<'a> {
        steps.into_iter().rfold(value, |rest, step| self.at(value.span).then(step, rest))
    }

    /// Copies `size` words, and has the value `target`.
    pub(super) fn copy(&mut self, target: E<'a>, source: E<'a>, size: i32, span: Span) -> E<'a> {
        let build = self.at(span);
        if size > COPIED_SINGLY {
            return build.node(Kind::Call(
                self.helper("memcpy", span),
                self.arena.alloc([target, source, build.constant(size)]),
            ));
        }
        let mut steps = Vec::new();
        let (source, target) = (self.keep_address(source, &mut steps), self.keep_address(target, &mut steps));
        let word = |base, offset| build.with_constant(Op::Add, base, offset);
        steps.extend((0..size).map(|offset| build.store(word(target, offset), build.load(word(source, offset)))));
        self.after(steps, target)
    }
}
