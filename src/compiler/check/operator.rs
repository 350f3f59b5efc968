//! Checks binary operators.

use super::convert::wide_literal;
use super::{Checker, Form, Operand};
use crate::code::routine::Operation;
use crate::compiler::Result;
use crate::compiler::ast::{self, BinaryOp};
use crate::compiler::lint;
use crate::compiler::tree::{E, Op};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};

/// Returns the type that arithmetic on two integers is done in.
pub(super) fn common_type<'a>(a: Type<'a>, b: Type<'a>) -> Type<'a> {
    Type::word(a.is_long() || b.is_long(), a.is_unsigned() || b.is_unsigned())
}

fn lowered(op: BinaryOp, is_unsigned: bool) -> Op {
    match op {
        BinaryOp::BitOr => Op::Routine(Operation::Or),
        BinaryOp::BitXor => Op::Routine(Operation::Xor),
        BinaryOp::BitAnd => Op::Routine(Operation::And),
        BinaryOp::Shl => Op::Routine(Operation::Shl),
        BinaryOp::Shr if is_unsigned => Op::Routine(Operation::UnsignedShr),
        BinaryOp::Shr => Op::Routine(Operation::Shr),
        BinaryOp::Div if is_unsigned => Op::Routine(Operation::UnsignedDiv),
        BinaryOp::Rem if is_unsigned => Op::Routine(Operation::UnsignedRem),
        BinaryOp::Eq => Op::Eq,
        BinaryOp::Ne => Op::Ne,
        BinaryOp::Lt => Op::Lt,
        BinaryOp::Le => Op::Le,
        BinaryOp::Gt => Op::Gt,
        BinaryOp::Ge => Op::Ge,
        BinaryOp::Add => Op::Add,
        BinaryOp::Sub => Op::Sub,
        BinaryOp::Mul => Op::Mul,
        BinaryOp::Div => Op::Div,
        BinaryOp::Rem => Op::Mod,
        BinaryOp::Comma | BinaryOp::And | BinaryOp::Or => unreachable!("`{}` is not arithmetic", op.symbol()),
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: &'a ast::Expr<'a>,
        right: &'a ast::Expr<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let build = self.at(span);
        self.warn(lint::chained_comparison(op, left, span));
        match op {
            BinaryOp::Comma => {
                let (first, second) = (self.value_or_void(left)?, self.value_or_void(right)?);
                Ok(Operand::value(second.ty, build.then(first.expr, second.expr), span).traced(second.trace.derived()))
            }
            BinaryOp::And | BinaryOp::Or => {
                let first = self.scalar(left)?.expr;
                self.forget_overlays();
                let mut second = self.guarded(first, op == BinaryOp::And, |checker| checker.scalar(right))?.expr;
                if self.language.has_boolean_logic() {
                    second = build.truth(second);
                }
                Ok(Operand::value(
                    Type::int(),
                    if op == BinaryOp::And { build.and(first, second) } else { build.or(first, second) },
                    span,
                ))
            }
            _ if op.is_comparison()
                && let Some(literal) = wide_literal(left) =>
            {
                let right = self.value(right)?;
                let left =
                    if is_in_range(literal, right.ty) { self.value_for(left, right.ty)? } else { self.value(left)? };
                self.arithmetic(op, left, right, span)
            }
            _ => {
                let left = self.value(left)?;
                let right = match wide_literal(right) {
                    Some(literal) if op.is_comparison() && is_in_range(literal, left.ty) => {
                        self.value_for(right, left.ty)?
                    }
                    _ => self.value(right)?,
                };
                self.arithmetic(op, left, right, span)
            }
        }
    }

    /// Applies an operator to two values. Each is evaluated once.
    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        self.warn_if_evaluated(lint::division_by_zero(op, right.expr, span));
        let result = self.lower_arithmetic(op, left, right, span)?;
        Ok(result.traced(self.arithmetic_trace(op, left, right, span)))
    }

    fn lower_arithmetic(
        &mut self,
        op: BinaryOp,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let build = self.at(span);
        let (a, b) = (left.expr, right.expr);
        let plain = |ty| Operand::value(ty, build.binary(lowered(op, false), a, b), span);
        if left.ty.is_integer() && right.ty.is_integer() {
            let ty = if matches!(op, BinaryOp::Shl | BinaryOp::Shr) {
                left.ty.promoted()
            } else {
                common_type(left.ty, right.ty)
            };
            // Moving both operands by half the range turns unsigned order into signed order.
            let orders = ty.is_unsigned() && op.is_comparison() && !matches!(op, BinaryOp::Eq | BinaryOp::Ne);
            let [a, b] =
                [a, b].map(|operand| if orders { build.with_constant(Op::Add, operand, i32::MIN) } else { operand });
            let result = if op.is_comparison() { Type::int() } else { ty };
            let mut expr = build.binary(lowered(op, ty.is_unsigned()), a, b);
            if result.is_long() && !result.is_unsigned() {
                expr = self.long_arithmetic(op, [a, b], expr);
            }
            return Ok(Operand::value(result, expr, span));
        }
        let is_equality = matches!(op, BinaryOp::Eq | BinaryOp::Ne);
        let is_null = |operand: Operand<'a>| operand.form == Form::Null || (operand.is_null() && is_equality);
        match (op, left.ty.pointee(), right.ty.pointee()) {
            (BinaryOp::Add | BinaryOp::Sub, Some(pointee), None) if right.ty.is_integer() => {
                let offset = self.scaled(Op::Mul, right, pointee, span)?;
                Ok(Operand::value(left.ty, build.binary(lowered(op, false), a, offset.expr), span))
            }
            (BinaryOp::Add, None, Some(pointee)) if left.ty.is_integer() => {
                let offset = self.scaled(Op::Mul, left, pointee, span)?;
                // In C the pointer comes first, which is how `--check` tells null from an index of 0.
                let (a, b) = if self.language.follows_book_schemes() { (offset.expr, b) } else { (b, offset.expr) };
                Ok(Operand::value(right.ty, build.binary(Op::Add, a, b), span))
            }
            (BinaryOp::Sub, Some(first), Some(second)) if first.matches(second) || !self.language.is_typed() => {
                self.scaled(Op::Div, plain(Type::int()), first, span)
            }
            (_, Some(first), Some(second))
                if op.is_comparison()
                    && self.pointees_agree(first, second)
                    && (is_equality || first.is_void() == second.is_void()) =>
            {
                Ok(plain(Type::int()))
            }
            (_, Some(_), _) if op.is_comparison() && is_null(right) => Ok(plain(Type::int())),
            (_, _, Some(_)) if op.is_comparison() && is_null(left) => Ok(plain(Type::int())),
            _ => {
                self.mistyped(span, format!("`{}` cannot take {} and {}", op.symbol(), left.ty, right.ty))?;
                Ok(Operand { form: Form::Null, ..plain(Type::int()) })
            }
        }
    }

    /// Sees to it that an overflow in `result` can be noticed: here if the operands are constants,
    /// and otherwise by `--check`.
    fn long_arithmetic(&mut self, op: BinaryOp, operands: [E<'a>; 2], result: E<'a>) -> E<'a> {
        let exact = match (op, operands.map(|operand| operand.constant().map(i64::from))) {
            (BinaryOp::Add, [Some(a), Some(b)]) => a + b,
            (BinaryOp::Sub, [Some(a), Some(b)]) => a - b,
            (BinaryOp::Mul, [Some(a), Some(b)]) => a * b,
            (BinaryOp::Shl, [Some(a), Some(b @ 32..)]) => a.signum() << b.min(62),
            // Folding `x + 0` leaves an operand, which is not this operation.
            _ if operands.iter().any(|&operand| std::ptr::eq(operand, result)) => return result,
            _ => return self.at(result.span).on_signed_long(result),
        };
        if i32::try_from(exact).is_err() {
            let warning = Diagnostic::warning(result.span, "this overflows a `long`");
            self.report.add(warning.label("a `long` has 32 bits here, as on Windows"));
        }
        result
    }

    /// Multiplies or divides by the size of what a pointer points to.
    fn scaled(&self, op: Op, count: Operand<'a>, pointee: Type<'a>, span: Span) -> Result<Operand<'a>> {
        // As in gcc, a `void *` moves like a `char *`.
        if !self.language.is_typed() || pointee.is_void() {
            return Ok(count);
        }
        let no_size = || Diagnostic::error(span, format!("arithmetic on a pointer to {pointee}, which has no size"));
        let size = pointee.size().filter(|&size| size > 0).ok_or_else(no_size)?;
        Ok(Operand { expr: self.at(span).with_constant(op, count.expr, size), ..count })
    }
}

/// Tells whether comparing with a `long long` literal is the same as comparing in the type `ty`.
fn is_in_range((value, is_unsigned): (i128, bool), ty: Type<'_>) -> bool {
    if ty.is_unsigned() {
        u32::try_from(value).is_ok()
    } else {
        ty.is_integer() && !is_unsigned && i32::try_from(value).is_ok()
    }
}
