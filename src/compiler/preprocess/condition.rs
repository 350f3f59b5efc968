//! Evaluates the condition of `#if`, in 64 bits as C prescribes.

use super::{Preprocessor, macro_name};
use crate::compiler::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::compiler::lex::{Kind, Token};
use crate::compiler::{Result, parse, with_stack};
use crate::diagnostic::Diagnostic;

impl<'a> Preprocessor<'a, '_> {
    pub(super) fn condition(&mut self, directive: Token<'a>, mut rest: &[Token<'a>]) -> Result<bool> {
        let number = |token, truth| Token { kind: Kind::Number, text: if truth { "1" } else { "0" }, ..token };
        let mut tokens = Vec::new();
        while let Some(&token) = rest.split_off_first() {
            if token.text != "defined" {
                tokens.push(token);
                continue;
            }
            let (name, len) = match rest {
                [Token { text: "(", .. }, _, Token { text: ")", .. }, ..] => (macro_name(directive, &rest[1..])?, 3),
                _ => (macro_name(directive, rest)?, 1),
            };
            tokens.push(number(token, self.is_defined(name.text)));
            rest = &rest[len..];
        }
        let expanded = self.expand(&tokens)?.into_iter();
        let mut tokens: Vec<_> =
            expanded.map(|token| if token.kind == Kind::Word { number(token, false) } else { token }).collect();
        tokens.push(Token { kind: Kind::End, text: "", ..tokens.last().copied().unwrap_or(directive) });
        Ok(evaluate(parse::condition(self.arena, &tokens)?, true)?.0 != 0)
    }
}

/// Returns the value and whether it is unsigned. An operand that is not `live` is only typed.
fn evaluate(expr: &Expr<'_>, live: bool) -> Result<(i128, bool)> {
    let wrap =
        |value: i128, unsigned| (if unsigned { i128::from(value as u64) } else { i128::from(value as i64) }, unsigned);
    let truth = |holds: bool| (holds.into(), false);
    with_stack(|| {
        Ok(match expr.kind {
            ExprKind::Integer(integer) => (integer.value, integer.is_unsigned),
            ExprKind::Unary(op @ (UnaryOp::Plus | UnaryOp::Minus | UnaryOp::Not | UnaryOp::Complement), operand) => {
                let (value, unsigned) = evaluate(operand, live)?;
                match op {
                    UnaryOp::Minus => wrap(-value, unsigned),
                    UnaryOp::Complement => wrap(!value, unsigned),
                    UnaryOp::Not => truth(value == 0),
                    _ => (value, unsigned),
                }
            }
            ExprKind::Conditional(test, yes, no) => {
                let holds = evaluate(test, live)?.0 != 0;
                let (yes, no) = (evaluate(yes, live && holds)?, evaluate(no, live && !holds)?);
                wrap(if holds { yes.0 } else { no.0 }, yes.1 || no.1)
            }
            ExprKind::Binary(op, left, right) => {
                let left = evaluate(left, live)?;
                let decided = (op == BinaryOp::And && left.0 == 0) || (op == BinaryOp::Or && left.0 != 0);
                let right = evaluate(right, live && !decided)?;
                let unsigned = left.1 || right.1;
                let (a, b) = (wrap(left.0, unsigned).0, wrap(right.0, unsigned).0);
                match op {
                    BinaryOp::Comma => right,
                    BinaryOp::Or => truth(a != 0 || b != 0),
                    BinaryOp::And => truth(a != 0 && b != 0),
                    BinaryOp::BitOr => wrap(a | b, unsigned),
                    BinaryOp::BitXor => wrap(a ^ b, unsigned),
                    BinaryOp::BitAnd => wrap(a & b, unsigned),
                    BinaryOp::Eq => truth(a == b),
                    BinaryOp::Ne => truth(a != b),
                    BinaryOp::Lt => truth(a < b),
                    BinaryOp::Le => truth(a <= b),
                    BinaryOp::Gt => truth(a > b),
                    BinaryOp::Ge => truth(a >= b),
                    BinaryOp::Shl => wrap(left.0 << (b & 63), left.1),
                    BinaryOp::Shr => wrap(left.0 >> (b & 63), left.1),
                    BinaryOp::Add => wrap(a + b, unsigned),
                    BinaryOp::Sub => wrap(a - b, unsigned),
                    BinaryOp::Mul => wrap(a.wrapping_mul(b), unsigned),
                    BinaryOp::Div | BinaryOp::Rem if b == 0 && live => {
                        return Err(Diagnostic::error(expr.span, "division by zero in `#if`"));
                    }
                    BinaryOp::Div => wrap(a.checked_div(b).unwrap_or(0), unsigned),
                    BinaryOp::Rem => wrap(a.checked_rem(b).unwrap_or(0), unsigned),
                }
            }
            _ => return Err(Diagnostic::error(expr.span, "`#if` needs an integer constant")),
        })
    })
}
