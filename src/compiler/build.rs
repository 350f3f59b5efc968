//! Makes the nodes of the lowered tree, folding constants on the way where that is wanted.
//!
//! Folding never drops or reorders an operand that is evaluated, so it keeps every fault.

use super::tree::{E, Expr, Kind, Op, Stmt, StmtKind, Variable};
use crate::code::routine::Operation;
use crate::diagnostic::Span;
use bumpalo::Bump;

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub arena: &'a Bump,
    pub folds: bool,
    /// The place that new nodes come from.
    pub span: Span,
}

impl<'a> Builder<'a> {
    pub fn node(self, kind: Kind<'a>) -> E<'a> {
        self.arena.alloc(Expr { kind, span: self.span, on_signed_long: false })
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
        self.node(Kind::Const(value))
    }

    pub fn address(self, variable: Variable) -> E<'a> {
        self.node(Kind::Address(variable))
    }

    pub fn load(self, address: E<'a>) -> E<'a> {
        self.node(Kind::Load(address))
    }

    pub fn read(self, variable: Variable) -> E<'a> {
        self.load(self.address(variable))
    }

    pub fn store(self, address: E<'a>, value: E<'a>) -> E<'a> {
        self.node(Kind::Store(address, value))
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
        match (op, self.known(left), self.known(right)) {
            (_, Some(a), Some(b)) if let Some(value) = op.apply(a, b) => self.constant(value),
            (Op::Add | Op::Sub | Op::Routine(Or | Xor | Shr | UnsignedShr), _, Some(0))
            | (Op::Mul | Op::Div, _, Some(1)) => left,
            (Op::Add, Some(0), _) | (Op::Mul, Some(1), _) => right,
            (Op::Add | Op::Sub, _, Some(b))
                if let Kind::Binary(Op::Add, inner, offset) = left.kind
                    && let Some(a) = offset.constant() =>
            {
                self.with_constant(Op::Add, inner, if op == Op::Add { a.wrapping_add(b) } else { a.wrapping_sub(b) })
            }
            (Op::Routine(Shl), ..) if let Some(count) = right.constant() => {
                self.with_constant(Op::Mul, left, 1_i32.wrapping_shl(count as u32))
            }
            _ => self.node(Kind::Binary(op, left, right)),
        }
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
        match operand.kind {
            Kind::Not(_) | Kind::Binary(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, ..) => operand,
            _ => self.with_constant(Op::Ne, operand, 0),
        }
    }

    /// Keeps the low `bits` of a value: multiplying pushes the others out, and dividing is exact.
    pub fn narrow(self, value: E<'a>, bits: u32, is_signed: bool) -> E<'a> {
        if bits == 1 {
            // The scale is the least integer, and dividing by it loses the sign.
            let bit = self.with_constant(Op::Div, self.with_constant(Op::Mul, value, i32::MIN), i32::MIN);
            return self.with_constant(Op::Mul, bit, if is_signed { -1 } else { 1 });
        }
        let (scale, bias) = (1 << (32 - bits), if is_signed { 0 } else { 1 << (bits - 1) });
        let scaled = self.with_constant(Op::Mul, self.with_constant(Op::Sub, value, bias), scale);
        self.with_constant(Op::Add, self.with_constant(Op::Div, scaled, scale), bias)
    }

    /// Returns the statement that evaluates `expr` for its effects.
    pub fn effect(self, mut expr: E<'a>) -> Stmt<'a> {
        // `x++;` need not work out what `x` was, nor `c = d;` narrow what it has stored.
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
