//! Generates statements.

use super::Generator;
use crate::code::Instr::*;
use crate::code::symbolic::Label;
use crate::compiler::dag::share;
use crate::compiler::tree::{E, Kind, Object, Op, Stmt, StmtKind, Variable};
use crate::compiler::with_stack;

/// Up to this many cases are tested one by one.
const TESTED_SINGLY: usize = 3;

impl<'a> Generator<'a, '_> {
    pub(super) fn stmt(&mut self, stmt: &Stmt<'a>) {
        let depth = self.depth;
        self.origin.span = Some(stmt.span);
        with_stack(|| match stmt.kind {
            StmtKind::Expr(expr) => self.effect(expr),
            StmtKind::Declare(id, value) => self.declare(id, value),
            StmtKind::Sequence(items) => self.items(items),
            StmtKind::Block(items) => {
                let scope = self.origin.scope;
                self.items(items);
                self.origin.span = Some(stmt.span);
                self.emit(IncSp(depth - self.depth));
                self.origin.scope = scope;
            }
            StmtKind::If(test, yes, no) => {
                let (otherwise, end) = (self.new_label(), self.new_label());
                self.branch(test, false, otherwise);
                self.stmt(yes);
                self.emit(Goto(end));
                self.place(otherwise);
                self.stmt(no);
                self.place(end);
            }
            StmtKind::Label(label) => self.place(label),
            StmtKind::Goto(words, label) => {
                if words > 0 {
                    self.emit(IncSp(-words));
                }
                self.emit(Goto(label));
                self.depth = depth;
            }
            StmtKind::Branch(test, label) => self.branch(test, true, label),
            StmtKind::Switch { value, cases, default } => self.search(value, cases, default, (i32::MIN, i32::MAX)),
            StmtKind::Return(Some(value)) => {
                self.expr(value);
                self.origin.span = Some(stmt.span);
                self.emit(Ret(depth));
                self.depth = depth;
            }
            StmtKind::Return(None) => {
                self.return_junk();
                self.depth = depth;
            }
        });
    }

    fn declare(&mut self, id: usize, value: Option<E<'a>>) {
        let object = self.locals[id].0;
        match (value, object.elements) {
            (Some(value), _) => self.expr(value),
            (None, Some(elements)) => {
                self.emit(IncSp(elements));
                self.point_to_elements(elements);
            }
            (None, None) => self.emit(IncSp(1)),
        }
        self.locals[id].1 = self.name_words(object);
    }

    fn items(&mut self, mut items: &[Stmt<'a>]) {
        while let [first, rest @ ..] = items {
            items = rest;
            if !self.optimise {
                self.stmt(first);
            } else if let Some((id, value)) = rest
                .first()
                .and_then(|second| first_value(first, second))
                .filter(|&(id, _)| !self.is_array(Variable::Local(id)))
            {
                self.declare(id, Some(value));
                items = &rest[1..];
            } else if share::is_simple(first) {
                let (run, after) = rest
                    .split_at(rest.iter().take(share::LONGEST_RUN).take_while(|stmt| share::is_simple(stmt)).count());
                self.shortest(&[&[*first], run].concat());
                items = after;
            } else {
                self.stmt(first);
            }
        }
    }

    /// Generates simple statements with their common subexpressions shared, if that is shorter.
    fn shortest(&mut self, run: &[Stmt<'a>]) {
        let start = self.out.items.len();
        run.iter().for_each(|stmt| self.stmt(stmt));
        let span = run[0].span;
        let (build, locals) = (self.at(span), &mut self.locals);
        let shared = share::rewrite(build, run, || {
            locals.push((Object::nameless(span), 0));
            locals.len() - 1
        });
        if let Some(shared) = shared {
            let (middle, depth) = (self.out.items.len(), self.depth);
            shared.iter().for_each(|stmt| self.stmt(stmt));
            self.emit(IncSp(depth - self.depth));
            let end = self.out.items.len();
            // That last `INCSP` will merge with the one before it.
            self.out.items.drain(if end - middle <= middle - start { start..middle } else { middle..end });
        }
    }

    /// Jumps to the case of `value`, which is known to lie within `bounds`, by binary search.
    pub(super) fn search(&mut self, value: E<'a>, cases: &[(i32, Label)], default: Label, bounds: (i32, i32)) {
        let build = self.at(value.span);
        if cases.len() > TESTED_SINGLY {
            let (low, high) = cases.split_at(cases.len() / 2);
            let (pivot, upper) = (high[0].0, self.new_label());
            self.branch(build.with_constant(Op::Lt, value, pivot), false, upper);
            self.search(value, low, default, (bounds.0, pivot - 1));
            self.place(upper);
            return self.search(value, high, default, (pivot, bounds.1));
        }
        let is_exhaustive = i64::from(bounds.1) - i64::from(bounds.0) + 1 == cases.len() as i64;
        let (tested, last) = cases.split_at(cases.len() - usize::from(is_exhaustive));
        for &(case, label) in tested {
            self.branch(build.with_constant(Op::Eq, value, case), true, label);
        }
        self.emit(Goto(last.first().map_or(default, |&(_, label)| label)));
    }
}

/// Recognises `int x; x = e;`, where the value of `e` can simply become the variable.
fn first_value<'a>(first: &Stmt<'a>, second: &Stmt<'a>) -> Option<(usize, E<'a>)> {
    let (StmtKind::Declare(id, None), StmtKind::Expr(expr)) = (first.kind, second.kind) else { return None };
    let Kind::Store(target, value) = expr.kind else { return None };
    let variable = Variable::Local(id);
    (matches!(target.kind, Kind::Address(found) if found == variable) && !value.mentions(variable))
        .then_some((id, value))
}
