//! Checks binary operators.

use super::{Checker, Form, Operand};
use crate::code::routine::Operation;
use crate::compiler::Result;
use crate::compiler::ast::{self, BinaryOp};
use crate::compiler::lint;
use crate::compiler::tree::{E, Kind, Op};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::operator::Kind as Does;

/// Returns the machine's operator for signed and for unsigned operands. `!=` has those of `==`.
fn operators(op: BinaryOp) -> [Does; 2] {
    match op {
        BinaryOp::BitOr => [Does::Or; 2],
        BinaryOp::BitXor => [Does::Xor; 2],
        BinaryOp::BitAnd => [Does::And; 2],
        BinaryOp::Shl => [Does::Shl; 2],
        BinaryOp::Shr => [Does::Shr, Does::UShr],
        BinaryOp::Eq | BinaryOp::Ne => [Does::Eq; 2],
        BinaryOp::Lt => [Does::Lt, Does::ULt],
        BinaryOp::Le => [Does::Le, Does::ULe],
        BinaryOp::Gt => [Does::Gt, Does::UGt],
        BinaryOp::Ge => [Does::Ge, Does::UGe],
        BinaryOp::Add => [Does::Add; 2],
        BinaryOp::Sub => [Does::Sub; 2],
        BinaryOp::Mul => [Does::Mul; 2],
        BinaryOp::Div => [Does::Div, Does::UDiv],
        BinaryOp::Rem => [Does::Rem, Does::URem],
        BinaryOp::Comma | BinaryOp::And | BinaryOp::Or => unreachable!("`{}` is not arithmetic", op.symbol()),
    }
}

/// Returns what micro-C calls for a bit operation.
fn routine(op: BinaryOp) -> Option<Operation> {
    match op {
        BinaryOp::BitOr => Some(Operation::Or),
        BinaryOp::BitXor => Some(Operation::Xor),
        BinaryOp::BitAnd => Some(Operation::And),
        BinaryOp::Shl => Some(Operation::Shl),
        BinaryOp::Shr => Some(Operation::Shr),
        _ => None,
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
                let (first, second) = (self.effect(left)?, self.value_or_void(right)?);
                Ok(Operand::value(second.ty, build.then(first, second.expr), span))
            }
            BinaryOp::And | BinaryOp::Or => {
                let first = self.condition(left)?;
                let mut second = self.guarded(first, op == BinaryOp::And, |checker| checker.condition(right))?;
                if self.language.has_boolean_logic() {
                    second = build.truth(second);
                }
                Ok(Operand::value(
                    Type::int(),
                    if op == BinaryOp::And { build.and(first, second) } else { build.or(first, second) },
                    span,
                ))
            }
            _ => {
                let (left, right) = (self.value(left)?, self.value(right)?);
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
        let takes_floats =
            op.is_comparison() || matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div);
        if [left, right].iter().all(|operand| operand.ty.is_integer() || (operand.ty.is_floating() && takes_floats)) {
            return Ok(self.on_numbers(op, left, right, span));
        }
        // C orders addresses as unsigned numbers.
        let word = if self.language.is_typed() { Type::unsigned() } else { Type::int() };
        let plain = |checker: &mut Self| {
            let (a, b) = (checker.cast_to(left, word), checker.cast_to(right, word));
            Operand::value(Type::int(), checker.lowered(op, word, a, b, span), span)
        };
        let is_equality = matches!(op, BinaryOp::Eq | BinaryOp::Ne);
        let is_null = |operand: Operand<'a>| operand.form == Form::Null || (operand.is_null() && is_equality);
        match (op, left.ty.pointee(), right.ty.pointee()) {
            (BinaryOp::Add | BinaryOp::Sub, Some(_), None) if !self.language.is_typed() => {
                Ok(Operand { ty: left.ty, ..plain(self) })
            }
            (BinaryOp::Add, None, Some(_)) if !self.language.is_typed() => Ok(Operand { ty: right.ty, ..plain(self) }),
            (BinaryOp::Sub, Some(_), Some(_)) if !self.language.is_typed() => Ok(plain(self)),
            (BinaryOp::Add | BinaryOp::Sub, Some(pointee), None) if right.ty.is_integer() => {
                self.moved(op, left, pointee, right, span)
            }
            // The pointer comes first, which is how `--check` tells null from an index of 0.
            (BinaryOp::Add, None, Some(pointee)) if left.ty.is_integer() => self.moved(op, right, pointee, left, span),
            (BinaryOp::Sub, Some(first), Some(second)) if first.matches(second) => {
                self.distance(left.expr, right.expr, first, span)
            }
            (_, Some(first), Some(second))
                if op.is_comparison()
                    && self.pointees_agree(first, second)
                    && (is_equality || first.is_void() == second.is_void()) =>
            {
                Ok(plain(self))
            }
            (_, Some(_), _) if op.is_comparison() && is_null(right) => Ok(plain(self)),
            (_, _, Some(_)) if op.is_comparison() && is_null(left) => Ok(plain(self)),
            _ => {
                self.warn_if_evaluated(
                    lint::division_by_zero(op, right.expr, span).filter(|_| !self.language.is_typed()),
                );
                self.mistyped(span, format!("`{}` cannot take {} and {}", op.symbol(), left.ty, right.ty))?;
                Ok(Operand { form: Form::Null, ..plain(self) })
            }
        }
    }

    fn on_numbers(&mut self, op: BinaryOp, left: Operand<'a>, right: Operand<'a>, span: Span) -> Operand<'a> {
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
        let ty = if is_shift { left.ty.common(left.ty) } else { left.ty.common(right.ty) };
        let (a, b) = (self.cast_to(left, ty), self.cast_to(right, if is_shift { Type::int() } else { ty }));
        self.warn_if_evaluated(lint::division_by_zero(op, b, span).filter(|_| ty.is_integer()));
        let result = if op.is_comparison() { Type::int() } else { ty };
        if !result.is_long() || result.is_unsigned() {
            return self.wrapped(result, self.lowered(op, ty, a, b, span), span);
        }
        let expr = match (op, b.constant()) {
            // `--check` notices an overflow only in arithmetic.
            (BinaryOp::Shl, Some(count)) => self.at(span).with_constant(Op::Mul, a, 1_i32.wrapping_shl(count as u32)),
            _ => self.lowered(op, ty, a, b, span),
        };
        Operand::value(result, self.long_arithmetic(op, [a, b], expr), span)
    }

    /// Makes the result of an operator, which wraps around sooner if it has the width of a bit-field.
    pub(super) fn wrapped(&self, ty: Type<'a>, value: E<'a>, span: Span) -> Operand<'a> {
        let narrowed = ty.bit_field.map(|field| self.at(span).narrow(value, field.width, !ty.is_unsigned()));
        Operand::value(ty, narrowed.unwrap_or(value), span)
    }

    /// Applies an operator to values of the type `ty`.
    pub(super) fn lowered(&self, op: BinaryOp, ty: Type<'a>, a: E<'a>, b: E<'a>, span: Span) -> E<'a> {
        let build = self.at(span);
        match (op, routine(op)) {
            (_, Some(operation)) if !self.language.is_typed() => build.binary(Op::Routine(operation), a, b),
            (BinaryOp::Ne, _) => build.differs(ty.scalar(), a, b),
            _ => build.operate(ty.scalar(), operators(op)[usize::from(ty.is_unsigned())], a, b),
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

    /// Moves a pointer of C up or down by `count` elements.
    fn moved(
        &mut self,
        op: BinaryOp,
        pointer: Operand<'a>,
        pointee: Type<'a>,
        count: Operand<'a>,
        span: Span,
    ) -> Result<Operand<'a>> {
        let (build, stride, count) = (self.at(span), self.stride(pointee, span)?, self.cast_to(count, Type::int()));
        let expr = match (op, stride.constant()) {
            (BinaryOp::Add, Some(size)) => build.element(pointer.expr, count, size),
            _ => self.lowered(op, Type::int(), pointer.expr, build.binary(Op::Mul, count, stride), span),
        };
        Ok(Operand::value(pointer.ty, expr, span))
    }

    fn distance(&mut self, to: E<'a>, from: E<'a>, pointee: Type<'a>, span: Span) -> Result<Operand<'a>> {
        let (build, stride) = (self.at(span), self.stride(pointee, span)?);
        if stride.constant() == Some(0) {
            return Err(Diagnostic::error(span, format!("{pointee} is empty, so pointers to it have no distance")));
        }
        let ((first, end), (second, start)) = (to.base_and_offset(), from.base_and_offset());
        let bytes = match (first.kind, second.kind) {
            (Kind::Address(a), Kind::Address(b)) if a == b => build.constant(end.wrapping_sub(start)),
            _ => build.binary(Op::Sub, to, from),
        };
        Ok(Operand::value(Type::int(), build.binary(Op::Div, bytes, stride), span))
    }

    /// Returns the number of bytes from one element to the next. As in gcc, a `void *` moves like a `char *`.
    fn stride(&self, pointee: Type<'a>, span: Span) -> Result<E<'a>> {
        let size = if pointee.is_void() { Some(self.at(span).constant(1)) } else { self.size(pointee, span) };
        size.ok_or_else(|| Diagnostic::error(span, format!("arithmetic on a pointer to {pointee}, which has no size")))
    }
}
