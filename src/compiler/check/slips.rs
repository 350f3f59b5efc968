//! Warns of code that is legal, but almost surely not what was meant.
//!
//! Each rule leaves C's idioms alone, and none changes the code. A warning about a value is not given
//! where a constant condition skips the code, as in `N > 0 ? sum / N : 0`.

use super::types::Shape;
use super::{Checker, Meaning, Operand};
use crate::compiler::ast::{self, BinaryOp, ExprKind, StmtKind, UnaryOp};
use crate::compiler::tree::{E, Kind, Op, Variable};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::count;

/// How many levels of an expression are computed to find its value.
const FOLDED_LEVELS: u32 = 6;

/// What the rules need to know about the surroundings of an expression.
#[derive(Default)]
pub struct Context {
    is_skipped: bool,
    /// The operand of the latest `&`.
    pub addressed: Span,
}

/// Returns the value of a small constant expression. Micro-C folds those only under `-O`, and its
/// warnings should not depend on that.
fn known(expr: E<'_>, levels: u32) -> Option<i32> {
    match expr.kind {
        Kind::Binary(op, a, b) if levels > 0 => op.apply(known(a, levels - 1)?, known(b, levels - 1)?),
        _ => expr.constant(),
    }
}

fn is_logical(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::And | BinaryOp::Or)
}

impl<'a> Checker<'a, '_> {
    /// Checks code that runs only if the truth of `test` is `wanted`.
    pub(super) fn guarded<T>(&mut self, test: E<'a>, wanted: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.slips.is_skipped;
        self.slips.is_skipped |= known(test, FOLDED_LEVELS).is_some_and(|value| (value != 0) != wanted);
        let result = check(self);
        self.slips.is_skipped = outer;
        result
    }

    fn warn_if_evaluated(&mut self, warning: Box<Diagnostic>) {
        if !(self.slips.is_skipped || self.uses.is_unevaluated || self.unit.is_library) {
            self.report.add(warning);
        }
    }

    /// Finds `if (n = 0)`. To test what was just fetched, as in `while (p = p->next)`, is an idiom.
    pub(super) fn check_condition(&mut self, test: &ast::Expr<'a>) {
        let (ExprKind::Assign(None, target, value), false) = (test.kind, test.is_parenthesised) else { return };
        let value = if let ExprKind::Unary(UnaryOp::Minus, negated) = value.kind { negated } else { value };
        let help = match value.kind {
            ExprKind::Binary(op, ..) if (op.is_comparison() || is_logical(op)) && !value.is_parenthesised => {
                format!(
                    "`{}` is applied before `=`: write `==` to compare, or put the assignment in parentheses",
                    op.symbol()
                )
            }
            // A variable that has no value yet cannot be meant for a comparison.
            ExprKind::Name(_) if self.is_unset(target) => return,
            ExprKind::Integer(_) | ExprKind::Null | ExprKind::Name(_) => {
                "write `==` to compare, or put the assignment in parentheses if it is meant".to_owned()
            }
            // This is C's `NULL`.
            ExprKind::Cast(_, ast::Expr { kind: ExprKind::Integer(_), .. }) => "write `==` to compare".to_owned(),
            _ => return,
        };
        self.report.add(Diagnostic::warning(test.span, "this condition is an assignment").help(help));
    }

    fn is_unset(&self, expr: &ast::Expr<'a>) -> bool {
        let ExprKind::Name(name) = expr.kind else { return false };
        let meaning = self.unit.names.get(name).map(|symbol| symbol.meaning);
        matches!(meaning, Some(Meaning::Variable(Variable::Local(id), _)) if self.frame.unset.contains(id))
    }

    /// Finds `n == 5;`. The body of a macro is in parentheses, and its value is often not needed.
    pub(super) fn check_discarded(&mut self, expr: &ast::Expr<'a>) {
        let (ExprKind::Binary(op, ..), false) = (expr.kind, expr.is_parenthesised) else { return };
        let help = match op {
            BinaryOp::Comma | BinaryOp::And | BinaryOp::Or => return,
            BinaryOp::Eq => Some("write `=` to assign".to_owned()),
            _ if op.is_comparison() => None,
            _ => Some(format!("write `{}=` to change a variable", op.symbol())),
        };
        let message = format!("the result of `{}` is not used", op.symbol());
        self.report.add(Diagnostic::warning(expr.span, message).help(help));
    }

    /// Finds `0 < n < 3`. Comparing two truths, as in `a < 0 == b < 0`, mixes precedences.
    pub(super) fn check_chain(&mut self, op: BinaryOp, left: &ast::Expr<'a>, span: Span) {
        if let (ExprKind::Binary(first, ..), false) = (left.kind, left.is_parenthesised)
            && op.is_comparison()
            && first.precedence() == op.precedence()
        {
            let help = format!("write `a {} b && b {} c`", first.symbol(), op.symbol());
            let warning = Diagnostic::warning(span, "comparisons do not chain");
            self.report.add(warning.label("the 0 or 1 of the first comparison is compared again").help(help));
        }
    }

    pub(super) fn check_divisor(&mut self, op: BinaryOp, divisor: Operand<'a>, span: Span) {
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && known(divisor.expr, FOLDED_LEVELS) == Some(0) {
            self.warn_if_evaluated(Diagnostic::warning(span, "this divides by zero"));
        }
    }

    /// Finds a constant index outside an array. `is_addressed` says that the element is under an `&`.
    pub(super) fn check_index(
        &mut self,
        base: &ast::Expr<'a>,
        array: Operand<'a>,
        index: Operand<'a>,
        is_addressed: bool,
    ) {
        let (Shape::Array(element, Some(length)), Some(value)) = (array.ty.shape, known(index.expr, FOLDED_LEVELS))
        else {
            return;
        };
        // A pointer may point just past the end, and a row stands for a pointer.
        let is_end = value == length && (is_addressed || matches!(element.shape, Shape::Array(..)));
        // A short last member is the old way to write an array of any length.
        let is_open = length <= 1 && value >= 0 && matches!(base.kind, ExprKind::Member(..));
        if !((0..length).contains(&value) || is_end || is_open) {
            let message = format!("the index {value} is outside an array of {}", count(length as usize, "element"));
            let help = (length > 0).then(|| format!("the indices run from 0 to {}", length - 1));
            self.warn_if_evaluated(Diagnostic::warning(index.span, message).help(help));
        }
    }

    /// Finds `return &x`, and any other pointer into a local.
    pub(super) fn check_returned(&mut self, value: Operand<'a>) {
        let mut base = value.expr;
        while let Kind::Binary(Op::Add | Op::Sub, pointer, _) = base.kind {
            base = pointer;
        }
        let local = match base.kind {
            Kind::Address(Variable::Local(id)) => Some(self.frame.locals[id]),
            Kind::Load(word) if let Kind::Address(Variable::Local(id)) = word.kind => {
                Some(self.frame.locals[id]).filter(|local| local.elements.is_some())
            }
            _ => None,
        };
        if let Some(local) = local.filter(|local| value.ty.pointee().is_some() && !local.name.is_empty()) {
            let warning =
                Diagnostic::warning(value.span, format!("this returns a pointer to the local `{}`", local.name));
            self.warn_if_evaluated(warning.related(local.span, "its words are given up when the function returns"));
        }
    }
}

/// Returns the `break` that ends a case of micro-C, unless that is all the case has.
pub(super) fn closing_break(mut stmts: &[ast::Stmt<'_>]) -> Option<Span> {
    let mut has_more = false;
    loop {
        let (last, before) = stmts.split_last()?;
        has_more |= !before.is_empty();
        match last.kind {
            StmtKind::Block(items, _) => stmts = items,
            StmtKind::Break if has_more => return Some(last.span),
            _ => return None,
        }
    }
}
