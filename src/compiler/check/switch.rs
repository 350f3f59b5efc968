//! Checks `switch`. Its value is kept in a nameless local, so it is evaluated once.

use super::frame::{Switch, enters_region};
use super::{Checker, Operand};
use crate::compiler::Result;
use crate::compiler::ast::{self, StmtKind as Syntax};
use crate::compiler::build::low_mask;
use crate::compiler::lint::closing_break;
use crate::compiler::tree::{Case, Object, Stmt, StmtKind, Variable};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};
use std::collections::BTreeMap;

impl<'a> Checker<'a, '_> {
    pub(super) fn switch(&mut self, value: &'a ast::Expr<'a>, body: &'a ast::Stmt<'a>, span: Span) -> Result<Stmt<'a>> {
        let build = self.at(span);
        // An error in the value does not hide those in the cases.
        let value = self.value(value).and_then(|value| self.require_integer(value).map(|()| value));
        let value = self.noted(value).unwrap_or(Operand::value(Type::int(), build.constant(0), span));
        let local = self.frame.add_local(Object::holding(value.expr));
        let mut code = vec![match self.allocate(local, span)? {
            true => build.stmt(StmtKind::Declare(local, Some(value.expr))),
            false => build.effect(build.write(Variable::Local(local), value.expr)),
        }];
        let done = self.exit();
        self.frame.breaks.push(done);
        self.frame.switches.push(Switch {
            ty: value.ty.promoted(),
            cases: BTreeMap::new(),
            default: None,
            regions: self.frame.regions.depth(),
        });
        let before = std::mem::take(&mut self.frame.is_reachable);
        let body = if self.language.falls_through() { Ok(self.falling_cases(body)) } else { self.separate_cases(body) };
        let breaks = self.frame.breaks.pop().is_some_and(|exit| exit.is_used);
        let (cases, default) =
            self.frame.switches.pop().map(|switch| (switch.cases, switch.default)).unwrap_or_default();
        let default = default.map(|(label, _)| label);
        self.frame.is_reachable |= breaks || (before && default.is_none());
        let cases = self.arena.alloc_slice_fill_iter(cases.into_values().map(|(case, _)| case));
        let value = build.load(value.expr.width(), build.address(Variable::Local(local)));
        code.extend([
            build.stmt(StmtKind::Switch { value, cases, default: default.unwrap_or(done.label) }),
            body?,
            build.stmt(StmtKind::Label(done.label)),
        ]);
        Ok(build.block(&code))
    }

    /// In C, a case is a label anywhere in the body.
    fn falling_cases(&mut self, body: &'a ast::Stmt<'a>) -> Stmt<'a> {
        let outer = std::mem::replace(&mut self.frame.hoists, true);
        let body = self.stmt(body);
        self.frame.hoists = outer;
        body
    }

    /// In micro-C, each case is a block of its own, which ends with a `break`.
    fn separate_cases(&mut self, body: &'a ast::Stmt<'a>) -> Result<Stmt<'a>> {
        let is_case = |item: &ast::Stmt<'a>| matches!(item.kind, Syntax::Case(_));
        let Syntax::Block(items, end) = body.kind else {
            return Err(Diagnostic::error(body.span, "expected `{` and the cases"));
        };
        let mut code = Vec::new();
        let mut arms = items.chunk_by(|_, next| !is_case(next)).peekable();
        let a_break = arms.clone().find_map(|arm| closing_break(&arm[1..]));
        while let Some([label, stmts @ ..]) = arms.next() {
            let Syntax::Case(values) = label.kind else {
                return Err(Diagnostic::error(label.span, "expected `case` or `default`"));
            };
            if stmts.is_empty() && arms.peek().is_some() {
                let warning =
                    Diagnostic::warning(label.span, "this case does nothing: cases do not fall through in micro-C");
                self.report.add(warning.hint("repeat the statements, or write `break;` if nothing is meant"));
            }
            let entry = self.add_case(values, label.span);
            code.extend(self.noted(entry));
            code.push(self.block(stmts, label.span));
            if let Some(a_break) = a_break.filter(|_| self.frame.is_reachable && arms.peek().is_some()) {
                let message = "this case has no `break`, but cases do not fall through in micro-C";
                let warning = Diagnostic::warning(label.span, message).related(a_break, "another case has one");
                self.report.add(warning.hint("add `break;`, or repeat the statements of the next case"));
            }
            code.push(self.leave(true, end)?);
        }
        Ok(self.at(end).sequence(&code))
    }

    pub(super) fn case(&mut self, values: &[&'a ast::Expr<'a>], span: Span) -> Result<Stmt<'a>> {
        if !self.language.falls_through() {
            return Err(Diagnostic::error(span, "a case must stand directly in a `switch`"));
        }
        self.add_case(values, span)
    }

    fn add_case(&mut self, values: &[&'a ast::Expr<'a>], span: Span) -> Result<Stmt<'a>> {
        let outside = || Diagnostic::error(span, "a case must stand in a `switch`");
        let &Switch { ty, regions, .. } = self.frame.switches.last().ok_or_else(outside)?;
        if regions != self.frame.regions.depth() {
            return Err(enters_region(span));
        }
        let ranges = self.ranges(values, ty)?;
        let (label, span) = (self.label(), values.first().map_or(span, |value| value.span));
        self.frame.is_reachable = true;
        let switch = self.frame.switches.last_mut().ok_or_else(outside)?;
        let mut earlier =
            if values.is_empty() { switch.default.replace((label, span)).map(|(_, first)| first) } else { None };
        for (low, high) in ranges {
            match switch.cases.range(..=high).next_back() {
                Some((_, &(other, first))) if other.high >= low => earlier = Some(first),
                _ => _ = switch.cases.insert(low, (Case { low, high, label }, span)),
            }
        }
        match earlier {
            Some(first) => {
                Err(Diagnostic::error(span, "this case is in the `switch` twice").related(first, "first here"))
            }
            None => Ok(self.at(span).stmt(StmtKind::Label(label))),
        }
    }

    /// Returns the values of a case as ranges of signed numbers, of which an unsigned range may need two.
    fn ranges(&mut self, values: &[&'a ast::Expr<'a>], ty: Type<'a>) -> Result<Vec<(i64, i64)>> {
        let spare = if ty.is_wide() { 0 } else { 32 };
        let mut ends = Vec::new();
        for value in values {
            ends.push((self.integer_constant(value)? as i64) << spare >> spare);
        }
        let most = low_mask(63 - spare) as i64;
        Ok(match ends[..] {
            [value] => vec![(value, value)],
            [low, high] if ty.is_unsigned() && low >= 0 && high < 0 => vec![(low, most), (!most, high)],
            [low, high] if ty.is_unsigned() && low < 0 && high >= 0 => Vec::new(),
            [low, high] if low <= high => vec![(low, high)],
            _ => Vec::new(),
        })
    }
}
