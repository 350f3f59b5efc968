//! The lints, which the checker calls. They warn of code that is legal, but almost surely not what was meant.
//!
//! Each rule leaves C's idioms alone, and none changes the code. A warning about a value is not given
//! where a constant condition skips the code, as in `N > 0 ? sum / N : 0`.

mod exits;
mod format;
mod unset;

pub use unset::Unset;

use super::ast::{self, BinaryOp, ExprKind, StmtKind, UnaryOp};
use super::tree::{E, FuncId, Kind, Object, Op, Program, Variable};
use super::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::text::count;

type Warning = Option<Box<Diagnostic>>;

/// How many levels of an expression are computed to find its value.
const FOLDED_LEVELS: u32 = 6;

/// What the rules need to know about the surroundings of an expression.
#[derive(Default)]
pub struct Lints {
    /// A constant condition skips it.
    pub is_skipped: bool,
    /// The operand of the latest `&`.
    pub addressed: Span,
    /// The warnings about formats, which hold if the function that is called is the library's.
    formats: Vec<(FuncId, Diagnostic)>,
    /// The warnings that a function can end without a value, which hold if the functions that it calls return.
    open_ends: Vec<(FuncId, Diagnostic)>,
}

impl Lints {
    /// Gives the warnings that had to wait until all of the user's files were checked.
    pub fn report_deferred(&mut self, program: &Program<'_>, report: &mut Report) {
        self.report_formats(program, report);
        self.report_open_ends(program, report);
    }
}

/// Returns the value of a small constant expression. Micro-C folds those only under `-O`, and its
/// warnings should not depend on that.
fn known(expr: E<'_>, levels: u32) -> Option<u64> {
    match expr.kind {
        Kind::Binary(op, a, b) if levels > 0 => op.apply(known(a, levels - 1)?, known(b, levels - 1)?),
        _ => expr.bits(),
    }
}

fn is_logical(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::And | BinaryOp::Or)
}

/// Tells whether the truth of `test` is surely not `wanted`.
pub fn is_never(test: E<'_>, wanted: bool) -> bool {
    known(test, FOLDED_LEVELS).is_some_and(|value| (value != 0) != wanted)
}

/// Finds `if (n = 0)`. To test what was just fetched, as in `while (p = p->next)`, is an idiom.
pub fn assignment_as_condition(test: &ast::Expr<'_>, is_unset: impl Fn(&str) -> bool) -> Warning {
    let (ExprKind::Assign(None, target, value), false) = (test.kind, test.is_parenthesised) else { return None };
    let value = if let ExprKind::Unary(UnaryOp::Minus, negated) = value.kind { negated } else { value };
    let help = match value.kind {
        ExprKind::Binary(op, ..) if (op.is_comparison() || is_logical(op)) && !value.is_parenthesised => {
            format!(
                "`{}` is applied before `=`: write `==` to compare, or put the assignment in parentheses",
                op.symbol()
            )
        }
        // A variable that has no value yet cannot be meant for a comparison.
        ExprKind::Name(_) if matches!(target.kind, ExprKind::Name(name) if is_unset(name)) => return None,
        ExprKind::Integer(_) | ExprKind::Null | ExprKind::Name(_) => {
            "write `==` to compare, or put the assignment in parentheses if it is meant".to_owned()
        }
        // This is C's `NULL`.
        ExprKind::Cast(_, ast::Expr { kind: ExprKind::Integer(_), .. }) => "write `==` to compare".to_owned(),
        _ => return None,
    };
    Some(Diagnostic::warning(test.span, "this condition is an assignment").help(help))
}

/// Finds `n == 5;`. The body of a macro is in parentheses, and its value is often not needed.
pub fn unused_result(expr: &ast::Expr<'_>) -> Warning {
    let (ExprKind::Binary(op, ..), false) = (expr.kind, expr.is_parenthesised) else { return None };
    let help = match op {
        BinaryOp::Comma | BinaryOp::And | BinaryOp::Or => return None,
        BinaryOp::Eq => Some("write `=` to assign".to_owned()),
        _ if op.is_comparison() => None,
        _ => Some(format!("write `{}=` to change a variable", op.symbol())),
    };
    let message = format!("the result of `{}` is not used", op.symbol());
    Some(Diagnostic::warning(expr.span, message).help(help))
}

/// Finds `0 < n < 3`. Comparing two truths, as in `a < 0 == b < 0`, mixes precedences.
pub fn chained_comparison(op: BinaryOp, left: &ast::Expr<'_>, span: Span) -> Warning {
    let (ExprKind::Binary(first, ..), false) = (left.kind, left.is_parenthesised) else { return None };
    (op.is_comparison() && first.precedence() == op.precedence()).then(|| {
        let help = format!("write `a {} b && b {} c`", first.symbol(), op.symbol());
        let warning = Diagnostic::warning(span, "comparisons do not chain");
        warning.label("the 0 or 1 of the first comparison is compared again").help(help)
    })
}

pub fn division_by_zero(op: BinaryOp, divisor: E<'_>, span: Span) -> Warning {
    let is_by_zero = matches!(op, BinaryOp::Div | BinaryOp::Rem) && known(divisor, FOLDED_LEVELS) == Some(0);
    is_by_zero.then(|| Diagnostic::warning(span, "this divides by zero"))
}

/// Finds a constant index outside an array. `is_addressed` says that the element is under an `&`.
pub fn index_outside(base: &ast::Expr<'_>, array: Type<'_>, index: E<'_>, span: Span, is_addressed: bool) -> Warning {
    let (Shape::Array(element, Some(length)), value) = (array.shape, known(index, FOLDED_LEVELS)? as i32) else {
        return None;
    };
    // A pointer may point just past the end, and a row stands for a pointer.
    let is_end = value == length && (is_addressed || matches!(element.shape, Shape::Array(..)));
    // A short last member is the old way to write an array of any length.
    let is_open = length <= 1 && value >= 0 && matches!(base.kind, ExprKind::Member(..));
    if (0..length).contains(&value) || is_end || is_open {
        return None;
    }
    let message = format!("the index {value} is outside an array of {}", count(length as usize, "element"));
    let help = (length > 0).then(|| format!("the indices run from 0 to {}", length - 1));
    Some(Diagnostic::warning(span, message).help(help))
}

/// Finds `sizeof a` for a parameter `int a[]`, which is declared at `parameter`.
pub fn size_of_array_parameter(name: &str, span: Span, parameter: Span) -> Box<Diagnostic> {
    let warning = Diagnostic::warning(span, format!("`{name}` is a pointer, so this is not the size of the array"));
    warning.related(parameter, "an array parameter is only the address").hint("pass the length as a parameter too")
}

/// Finds `return &x`, and any other pointer into a local.
pub fn pointer_to_local(value: E<'_>, ty: Type<'_>, span: Span, locals: &[Object<'_>]) -> Warning {
    let mut base = value;
    while let Kind::Binary(Op::Add | Op::Sub, pointer, _) = base.kind {
        base = pointer;
    }
    let local = match base.kind {
        Kind::Address(Variable::Local(id)) => Some(locals[id]),
        Kind::Load(_, word) if let Kind::Address(Variable::Local(id)) = word.kind => {
            Some(locals[id]).filter(|local| local.elements().is_some())
        }
        _ => None,
    };
    let local = local.filter(|local| ty.pointee().is_some() && !local.name.is_empty())?;
    let warning = Diagnostic::warning(span, format!("this returns a pointer to the local `{}`", local.name));
    Some(warning.related(local.span, "its words are given up when the function returns"))
}

/// Returns the `break` that ends a case of micro-C, unless that is all the case has.
pub fn closing_break(mut stmts: &[ast::Stmt<'_>]) -> Option<Span> {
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
