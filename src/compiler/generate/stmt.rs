//! Generates statements.

use super::{Generator, Region};
use crate::code::Instr::*;
use crate::code::symbolic::Label;
use crate::compiler::build::{integer_type, low_mask};
use crate::compiler::dag::share;
use crate::compiler::tree::{Case, E, Kind, Object, Stmt, StmtKind, Variable};
use crate::compiler::with_stack;
use mcjit_runtime::operator::Kind as Does;

/// Up to this many cases are tested one by one.
const TESTED_SINGLY: usize = 3;

impl<'a> Generator<'a, '_> {
    pub(super) fn stmt(&mut self, stmt: &Stmt<'a>) {
        let depth = self.depth;
        self.origin.span = Some(stmt.span);
        if self.pending == 0 {
            self.variable_words = depth;
        }
        with_stack(|| match stmt.kind {
            StmtKind::Expr(expr) => self.effect(expr),
            StmtKind::Declare(id, value) => self.declare(id, value),
            StmtKind::Acquire(id) => self.regions.push(Region { release: self.releases[id], pending: self.pending }),
            StmtKind::Sequence(items) => self.items(items),
            StmtKind::Block(items) => {
                let (scope, regions) = (self.origin.scope, self.regions.len());
                self.items(items);
                self.origin.span = Some(stmt.span);
                self.release(regions);
                self.regions.truncate(regions);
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
                let kept = self.program.regions.get(&label).copied().unwrap_or(0);
                self.release(kept);
                let words = words + self.regions.get(kept).map_or(0, |outermost| self.pending - outermost.pending);
                if words > 0 {
                    self.emit(IncSp(-words));
                }
                self.emit(Goto(label));
                self.depth = depth;
            }
            StmtKind::Branch(test, label) => self.branch(test, true, label),
            StmtKind::Switch { value, cases, default } => {
                let most = low_mask(32 * value.words() as u32 - 1) as i64;
                self.search(value, cases, default, (!most, most));
            }
            StmtKind::Return(Some(value)) => {
                self.expr(value);
                self.origin.span = Some(stmt.span);
                self.release_all();
                self.emit(if value.is_wide { Ret2(depth) } else { Ret(depth) });
                self.depth = depth;
            }
            StmtKind::Return(None) => {
                self.return_junk();
                self.depth = depth;
            }
        });
    }

    pub(super) fn statement_expression(&mut self, items: &[Stmt<'a>], value: E<'a>) {
        let (span, regions, pending) = (self.origin.span, self.regions.len(), self.pending);
        self.regions.push(Region { release: None, pending });
        let variable_words = self.variable_words;
        self.pending = self.depth - variable_words;
        self.items(items);
        self.variable_words = variable_words;
        self.expr(value);
        self.origin.span = span;
        self.release(regions);
        self.regions.truncate(regions);
        self.pending = pending;
    }

    /// Gives back the arrays of all regions but the outermost `kept`. To release one releases all later ones.
    fn release(&mut self, kept: usize) {
        if let Some(release) = self.regions[kept..].iter().find_map(|region| region.release) {
            self.effect(release);
        }
    }

    pub(super) fn release_all(&mut self) {
        match self.epilogue {
            Some(epilogue) => self.effect(epilogue),
            None => self.release(0),
        }
    }

    fn declare(&mut self, id: usize, value: Option<E<'a>>) {
        let object = self.locals[id].0;
        match (value, object.elements()) {
            (Some(value), _) => self.expr(value),
            (None, Some(elements)) => {
                self.emit(IncSp(elements));
                self.point_to_elements(elements);
            }
            (None, None) => self.allocate(object.words()),
        }
        self.locals[id].1 = self.name_words(object);
    }

    fn items(&mut self, mut items: &[Stmt<'a>]) {
        while let [first, rest @ ..] = items {
            items = rest;
            if !self.optimise {
                self.stmt(first);
            } else if let Some((id, value)) = rest.first().and_then(|second| self.first_value(first, second)) {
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
        let shared = share::rewrite(build, run, |value| {
            locals.push((Object::holding(value), 0));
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
    fn search(&mut self, value: E<'a>, cases: &[Case], default: Label, bounds: (i64, i64)) {
        let (build, ty) = (self.at(value.span), integer_type(value));
        let compare = |kind, with: i64| build.operate(ty, kind, value, build.bits(ty, with as u64));
        let has_range = cases.iter().take(TESTED_SINGLY).any(|case| case.low < case.high);
        if cases.len() > if has_range { 1 } else { TESTED_SINGLY } {
            let (low, high) = cases.split_at(cases.len() / 2);
            let (pivot, upper) = (high[0].low, self.new_label());
            self.branch(compare(Does::Lt, pivot), false, upper);
            self.search(value, low, default, (bounds.0, pivot - 1));
            self.place(upper);
            return self.search(value, high, default, (pivot, bounds.1));
        }
        if let (&[Case { low, high, label }], true) = (cases, has_range) {
            if low > bounds.0 {
                self.branch(compare(Does::Lt, low), true, default);
            }
            if high < bounds.1 {
                self.branch(compare(Does::Lt, high + 1), false, default);
            }
            return self.emit(Goto(label));
        }
        let is_exhaustive = i128::from(bounds.1) - i128::from(bounds.0) + 1 == cases.len() as i128;
        let (tested, last) = cases.split_at(cases.len() - usize::from(is_exhaustive));
        for case in tested {
            self.branch(compare(Does::Eq, case.low), true, case.label);
        }
        self.emit(Goto(last.first().map_or(default, |case| case.label)));
    }

    /// Recognises `int x; x = e;`, where the value of `e` can simply become the variable.
    fn first_value(&self, first: &Stmt<'a>, second: &Stmt<'a>) -> Option<(usize, E<'a>)> {
        let (StmtKind::Declare(id, None), StmtKind::Expr(expr)) = (first.kind, second.kind) else { return None };
        let Kind::Store(width, target, value) = expr.kind else { return None };
        let variable = Variable::Local(id);
        let sets_it =
            matches!(target.kind, Kind::Address(found) if found == variable) && self.object(variable).is_all(width);
        (sets_it && !value.mentions(variable)).then_some((id, value))
    }
}
