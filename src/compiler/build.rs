//! Makes the nodes of the lowered tree, folding constants on the way where that is wanted.
//!
//! Folding never drops or reorders an operand that is evaluated, so it keeps every fault.

use super::tree::{E, Expr, Kind, Op, Stmt, StmtKind, Variable};
use crate::code::routine::Operation;
use crate::diagnostic::Span;
use bumpalo::Bump;
use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::operator::{Kind as Does, Operator, Scalar};

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub arena: &'a Bump,
    pub folds: bool,
    /// The place that new nodes come from.
    pub span: Span,
}

impl<'a> Builder<'a> {
    pub fn node(self, kind: Kind<'a>) -> E<'a> {
        let is_wide = match kind {
            Kind::Load(width, _) | Kind::Store(width, ..) | Kind::Update(width, ..) | Kind::Old(width) => {
                width == Width::I64
            }
            Kind::Unary(operator, _) | Kind::Binary(Op::Extended(operator), ..) => operator.words().1 == 2,
            Kind::Conditional(_, _, last) | Kind::Then(_, last) | Kind::Block(_, last) => last.is_wide,
            _ => false,
        };
        self.sized(kind, is_wide)
    }

    /// Makes a node whose kind does not say how many words it has: a constant or a call.
    pub fn sized(self, kind: Kind<'a>, is_wide: bool) -> E<'a> {
        self.arena.alloc(Expr { kind, span: self.span, on_signed_long: false, is_wide })
    }

    /// Returns a node like `model`, but of another kind.
    pub fn like(self, model: E<'a>, kind: Kind<'a>) -> E<'a> {
        self.arena.alloc(Expr { kind, ..*model })
    }

    /// Marks `expr` as arithmetic on a signed `long`.
    pub fn on_signed_long(self, expr: E<'a>) -> E<'a> {
        self.arena.alloc(Expr { on_signed_long: true, ..*expr })
    }

    pub fn stmt(self, kind: StmtKind<'a>) -> Stmt<'a> {
        Stmt { kind, span: self.span }
    }

    pub fn sequence(self, items: &[Stmt<'a>]) -> Stmt<'a> {
        self.stmt(StmtKind::Sequence(self.arena.alloc_slice_copy(items)))
    }

    pub fn block(self, items: &[Stmt<'a>]) -> Stmt<'a> {
        self.stmt(StmtKind::Block(self.arena.alloc_slice_copy(items)))
    }

    pub fn constant(self, value: i32) -> E<'a> {
        self.bits(Scalar::I32, value as u64)
    }

    /// Returns the constant of type `ty` that the low bits of `bits` make.
    pub fn bits(self, ty: Scalar, bits: u64) -> E<'a> {
        self.sized(Kind::Const(bits & low_mask(32 * ty.words() as u32)), ty.words() == 2)
    }

    pub fn address(self, variable: Variable) -> E<'a> {
        self.node(Kind::Address(variable))
    }

    pub fn load(self, width: Width, address: E<'a>) -> E<'a> {
        self.node(Kind::Load(width, address))
    }

    /// Reads a variable of one word.
    pub fn read(self, variable: Variable) -> E<'a> {
        self.load(Width::I32, self.address(variable))
    }

    pub fn store(self, width: Width, address: E<'a>, value: E<'a>) -> E<'a> {
        self.node(Kind::Store(width, address, value))
    }

    /// Sets a variable that is as large as the value.
    pub fn write(self, variable: Variable, value: E<'a>) -> E<'a> {
        self.store(value.width(), self.address(variable), value)
    }

    pub fn bulk(self, bulk: Bulk, first: E<'a>, second: E<'a>, bytes: i32) -> E<'a> {
        self.node(Kind::Bulk(bulk, self.arena.alloc([first, second, self.constant(bytes)])))
    }

    /// Evaluates the steps, and has the value of `value`.
    pub fn after(self, steps: Vec<E<'a>>, value: E<'a>) -> E<'a> {
        steps.into_iter().rfold(value, |rest, step| self.then(step, rest))
    }

    pub fn then(self, first: E<'a>, second: E<'a>) -> E<'a> {
        self.node(Kind::Then(first, second))
    }

    fn known(self, expr: E<'a>) -> Option<i32> {
        expr.constant().filter(|_| self.folds)
    }

    pub fn with_constant(self, op: Op, left: E<'a>, right: i32) -> E<'a> {
        self.binary(op, left, self.constant(right))
    }

    pub fn binary(self, op: Op, left: E<'a>, right: E<'a>) -> E<'a> {
        use Operation::*;
        if let (Some(a), Some(b), true) = (left.bits(), right.bits(), self.folds)
            && let Some(bits) = op.apply(a, b)
        {
            return self.sized(Kind::Const(bits), matches!(op, Op::Extended(operator) if operator.words().1 == 2));
        }
        match (op, self.known(left), self.known(right)) {
            (Op::Add | Op::Sub | Op::Routine(Or | Xor | Shr), _, Some(0))
            | (
                Op::Extended(Operator { kind: Does::Or | Does::Xor | Does::Shl | Does::Shr | Does::UShr, .. }),
                _,
                Some(0),
            )
            | (Op::Extended(Operator { kind: Does::And, .. }), _, Some(-1))
            | (Op::Mul | Op::Div, _, Some(1)) => left,
            (Op::Add, Some(0), _) | (Op::Mul, Some(1), _) => right,
            (Op::Add | Op::Sub, _, Some(b))
                if let (inner, a) = left.base_and_offset()
                    && a != 0 =>
            {
                self.with_constant(Op::Add, inner, if op == Op::Add { a.wrapping_add(b) } else { a.wrapping_sub(b) })
            }
            (Op::Routine(Shl), ..) if let Some(count) = right.constant() => {
                self.with_constant(Op::Mul, left, 1_i32.wrapping_shl(count as u32))
            }
            _ => self.node(Kind::Binary(op, left, right)),
        }
    }

    /// Applies an operator of C, with the instructions of the stock machine where it has them.
    pub fn operate(self, ty: Scalar, kind: Does, left: E<'a>, right: E<'a>) -> E<'a> {
        let op = match (ty, kind) {
            (Scalar::I32, Does::Add) => Op::Add,
            (Scalar::I32, Does::Sub) => Op::Sub,
            (Scalar::I32, Does::Mul) => Op::Mul,
            (Scalar::I32, Does::Div) => Op::Div,
            (Scalar::I32, Does::Rem) => Op::Mod,
            (Scalar::I32, Does::Eq) => Op::Eq,
            (Scalar::I32, Does::Lt) => Op::Lt,
            (Scalar::I32, Does::Le) => Op::Le,
            (Scalar::I32, Does::Gt) => Op::Gt,
            (Scalar::I32, Does::Ge) => Op::Ge,
            _ => Op::Extended(Operator { ty, kind }),
        };
        self.binary(op, left, right)
    }

    pub fn unary(self, ty: Scalar, kind: Does, operand: E<'a>) -> E<'a> {
        let operator = Operator { ty, kind };
        match (kind, operand.kind) {
            (Does::Neg, _) if ty == Scalar::I32 => self.binary(Op::Sub, self.constant(0), operand),
            (_, Kind::Const(bits)) if let Some(bits) = operator.apply(bits, 0) => {
                self.bits(operator.signature().result, bits)
            }
            (Does::ToInt, Kind::Unary(Operator { ty: Scalar::I32, kind: Does::ToLong | Does::UToLong }, word)) => word,
            _ => self.node(Kind::Unary(operator, operand)),
        }
    }

    pub fn differs(self, ty: Scalar, left: E<'a>, right: E<'a>) -> E<'a> {
        match ty {
            Scalar::I32 => self.binary(Op::Ne, left, right),
            _ => self.not(self.operate(ty, Does::Eq, left, right)),
        }
    }

    /// Shifts an integer of either size.
    pub fn shift(self, kind: Does, value: E<'a>, count: u32) -> E<'a> {
        self.operate(integer_type(value), kind, value, self.constant(count as i32))
    }

    pub fn mask(self, value: E<'a>, mask: u64) -> E<'a> {
        self.operate(integer_type(value), Does::And, value, self.bits(integer_type(value), mask))
    }

    /// Gives an integer one word or two.
    pub fn resize(self, value: E<'a>, is_wide: bool, is_signed: bool) -> E<'a> {
        match (value.is_wide, is_wide) {
            (false, true) => self.unary(Scalar::I32, if is_signed { Does::ToLong } else { Does::UToLong }, value),
            (true, false) => self.unary(Scalar::I64, Does::ToInt, value),
            _ => value,
        }
    }

    /// Moves a pointer by `index` times `size` bytes, and keeps all that is constant in one last addend:
    /// `(p + 8) + (i + 1) * 4` becomes `(p + i * 4) + 12`.
    pub fn element(self, pointer: E<'a>, index: E<'a>, size: i32) -> E<'a> {
        let (index, further) = match index.kind {
            _ if index.on_signed_long => (index, 0),
            Kind::Binary(Op::Sub, from, less) if let Some(less) = less.constant() => (from, less.wrapping_neg()),
            _ => index.base_and_offset(),
        };
        let (base, offset) = pointer.base_and_offset();
        let moved = self.binary(Op::Add, base, self.with_constant(Op::Mul, index, size));
        self.with_constant(Op::Add, moved, offset.wrapping_add(further.wrapping_mul(size)))
    }

    pub fn not(self, operand: E<'a>) -> E<'a> {
        self.known(operand).map_or_else(|| self.node(Kind::Not(operand)), |value| self.constant((value == 0).into()))
    }

    pub fn and(self, left: E<'a>, right: E<'a>) -> E<'a> {
        self.known(left)
            .map_or_else(|| self.node(Kind::And(left, right)), |value| if value == 0 { left } else { right })
    }

    pub fn or(self, left: E<'a>, right: E<'a>) -> E<'a> {
        self.known(left)
            .map_or_else(|| self.node(Kind::Or(left, right)), |value| if value == 0 { right } else { self.constant(1) })
    }

    pub fn conditional(self, test: E<'a>, yes: E<'a>, no: E<'a>) -> E<'a> {
        self.known(test)
            .map_or_else(|| self.node(Kind::Conditional(test, yes, no)), |value| if value == 0 { no } else { yes })
    }

    /// Returns 1 if the operand is not 0, and 0 otherwise.
    pub fn truth(self, operand: E<'a>) -> E<'a> {
        if range(operand) == (0, 1) { operand } else { self.with_constant(Op::Ne, operand, 0) }
    }

    /// Keeps the low `bits` of an integer, and fills the others with zeros or with the sign.
    pub fn narrow(self, value: E<'a>, bits: u32, is_signed: bool) -> E<'a> {
        let (spare, (least, most)) = ((32 * value.words() as u32).saturating_sub(bits), range(value));
        let limit = 1_i128 << (bits - u32::from(is_signed));
        if spare == 0 || (i128::from(most) < limit && i128::from(least) >= if is_signed { -limit } else { 0 }) {
            return value;
        }
        let value = without_narrowing(value, bits);
        match (bits, value.kind) {
            _ if !is_signed => self.mask(value, low_mask(bits)),
            (8 | 16, _) if !value.is_wide => {
                self.unary(Scalar::I32, if bits == 8 { Does::Ext8 } else { Does::Ext16 }, value)
            }
            (_, Kind::Binary(Op::Extended(Operator { kind: Does::UShr, .. }), whole, count))
                if let Some(up) = count.constant().and_then(|count| spare.checked_sub(count as u32)) =>
            {
                self.shift(Does::Shr, self.shift(Does::Shl, whole, up), spare)
            }
            _ => self.shift(Does::Shr, self.shift(Does::Shl, value, spare), spare),
        }
    }

    /// Returns the statement that evaluates `expr` for its effects.
    pub fn effect(self, mut expr: E<'a>) -> Stmt<'a> {
        // `x++;` need not work out what `x` was.
        let mut inner = expr;
        while let Kind::Binary(op, left, right) = inner.kind
            && right.constant().is_some_and(|value| value != 0 || !op.divides())
        {
            inner = left;
        }
        // Without folding, the code must be the book's, which works out all of `(x = 1) + 2;`.
        if matches!(inner.kind, Kind::Update(..)) || (self.folds && matches!(inner.kind, Kind::Store(..))) {
            expr = inner;
        }
        self.stmt(StmtKind::Expr(expr))
    }
}

/// Returns the number whose low `bits` are set. There is at least one.
pub fn low_mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}

pub fn integer_type(value: E<'_>) -> Scalar {
    if value.is_wide { Scalar::I64 } else { Scalar::I32 }
}

/// Returns `value` without a last step that leaves its low `bits` as they are.
pub fn without_narrowing(value: E<'_>, bits: u32) -> E<'_> {
    match value.kind {
        Kind::Unary(Operator { kind: Does::Ext8, .. }, inner) if bits <= 8 => inner,
        Kind::Unary(Operator { kind: Does::Ext16, .. }, inner) if bits <= 16 => inner,
        Kind::Binary(Op::Extended(Operator { kind: Does::And, .. }), inner, mask)
            if mask.bits().is_some_and(|mask| !mask & low_mask(bits) == 0) =>
        {
            inner
        }
        _ => value,
    }
}

/// Returns the least and the greatest value that an integer can have, judging by its last step.
fn range(value: E<'_>) -> (i64, i64) {
    use Does::*;
    match value.kind {
        _ if value.is_wide => (i64::MIN, i64::MAX),
        Kind::Not(_) | Kind::Binary(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, ..) => (0, 1),
        Kind::Binary(Op::Extended(Operator { kind, .. }), _, right) => match (kind, right.constant()) {
            (Eq | Lt | Le | Gt | Ge | ULt | ULe | UGt | UGe, _) => (0, 1),
            (And, Some(mask @ 0..)) => (0, mask.into()),
            (UShr, Some(count @ 1..32)) => (0, (u32::MAX >> count).into()),
            _ => (i64::MIN, i64::MAX),
        },
        Kind::Load(width, _) | Kind::Old(width) => match width {
            Width::I8 => (i8::MIN.into(), i8::MAX.into()),
            Width::U8 => (0, u8::MAX.into()),
            Width::I16 => (i16::MIN.into(), i16::MAX.into()),
            Width::U16 => (0, u16::MAX.into()),
            Width::I32 | Width::I64 => (i64::MIN, i64::MAX),
        },
        _ => (i64::MIN, i64::MAX),
    }
}

/// Cuts `size` bytes into the fewest pieces that one load can move, each with its offset. No piece has more than
/// `most` bytes.
pub fn pieces(size: i32, most: i32) -> impl Iterator<Item = (i32, Width)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let widths = [Width::I64, Width::I32, Width::U16, Width::U8].into_iter();
        let width = { widths }.find(|width| width.bytes() as i32 <= most.min(size - offset))?;
        offset += width.bytes() as i32;
        Some((offset - width.bytes() as i32, width))
    })
}
