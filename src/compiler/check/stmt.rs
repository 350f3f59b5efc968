//! Checks statements, and lowers loops to labels and jumps.

use super::frame::{Exit, Target};
use super::{Checker, Operand};
use crate::compiler::ast::{self, Base, BinaryOp, Declaration, ExprKind, Name, StmtKind as Syntax, Storage};
use crate::compiler::tree::{E, Kind, Stmt, StmtKind};
use crate::compiler::types::Type;
use crate::compiler::{Result, lint, with_stack};
use crate::diagnostic::{Diagnostic, Span};

type Expr<'a> = &'a ast::Expr<'a>;

impl<'a> Checker<'a, '_> {
    /// Checks the items of a block in the current scope.
    pub(super) fn items(&mut self, items: &'a [ast::Stmt<'a>], code: &mut Vec<Stmt<'a>>) {
        for item in items {
            match item.kind {
                _ if self.report.is_full() => break,
                Syntax::Declaration(declaration) => self.declaration(declaration, code),
                _ => code.push(self.stmt(item)),
            }
        }
    }

    pub(super) fn block(&mut self, items: &'a [ast::Stmt<'a>], end: Span) -> Stmt<'a> {
        let mut code = Vec::new();
        self.scoped(|checker| checker.items(items, &mut code));
        self.at(end).block(&code)
    }

    pub(super) fn stmt(&mut self, stmt: &'a ast::Stmt<'a>) -> Stmt<'a> {
        let result = with_stack(|| self.try_stmt(stmt));
        self.noted(result).unwrap_or(self.at(stmt.span).sequence(&[]))
    }

    fn try_stmt(&mut self, stmt: &'a ast::Stmt<'a>) -> Result<Stmt<'a>> {
        let (span, build) = (stmt.span, self.at(stmt.span));
        self.frame.start_statement();
        Ok(match stmt.kind {
            Syntax::Empty => build.sequence(&[]),
            Syntax::Expr(expr) => build.effect(self.discarded(expr)?),
            Syntax::Declaration(_) => self.block(std::slice::from_ref(stmt), span),
            Syntax::Block(items, end) => self.block(items, end),
            Syntax::If(test, yes, no) => {
                let test = self.test(test);
                let before = self.frame.is_reachable;
                let yes = self.guarded(test, true, |checker| checker.stmt(yes));
                let after_yes = std::mem::replace(&mut self.frame.is_reachable, before && test.truth() != Some(true));
                let no = no.map_or(build.block(&[]), |no| self.guarded(test, false, |checker| checker.stmt(no)));
                self.frame.is_reachable |= after_yes;
                build.stmt(StmtKind::If(test, self.arena.alloc(yes), self.arena.alloc(no)))
            }
            Syntax::While(test, body) => self.repeat(Some(test), true, body, None, span),
            Syntax::DoWhile(body, test) => self.repeat(Some(test), false, body, None, span),
            Syntax::For { init, test, step, body } => {
                self.scoped(|checker| checker.for_loop(init, test, step, body, span))?
            }
            Syntax::Switch(value, body) => self.scoped(|checker| checker.switch(value, body, span))?,
            Syntax::Case(value) => self.case(value, span)?,
            Syntax::Label(name) => {
                let Target { label, span: first, is_defined, .. } = self.named_label(name);
                if is_defined {
                    return Err(Diagnostic::error(span, format!("the label `{}` is defined twice", name.text))
                        .related(first, "first defined here"));
                }
                self.frame.labels.insert(
                    name.text,
                    Target { label, span, is_defined: true, region: self.frame.regions.innermost() },
                );
                self.program.regions.insert(label, self.frame.regions.depth());
                self.frame.is_reachable = true;
                build.stmt(StmtKind::Label(label))
            }
            Syntax::Goto(name) => {
                self.frame.is_reachable = false;
                self.frame.regions.gotos.push((name.text, span));
                build.stmt(StmtKind::Goto(0, self.named_label(name).label))
            }
            Syntax::Break | Syntax::Continue => self.leave(matches!(stmt.kind, Syntax::Break), span)?,
            Syntax::Return(value) => {
                let value = self.returned(value, span);
                self.frame.is_reachable = false;
                build.stmt(StmtKind::Return(value?))
            }
        })
    }

    /// Checks a condition. An error in it does not hide those in the statement's body.
    fn test(&mut self, test: Expr<'a>) -> E<'a> {
        self.warn(lint::assignment_as_condition(test, |name| self.is_unset(name)));
        let result = self.condition(test);
        self.noted(result).unwrap_or(self.at(test.span).constant(1))
    }

    /// Checks an expression that is evaluated only for its effect.
    fn discarded(&mut self, expr: Expr<'a>) -> Result<E<'a>> {
        self.warn(lint::unused_result(expr));
        match expr.kind {
            ExprKind::Binary(BinaryOp::Comma, left, right) => {
                Ok(self.at(expr.span).then(self.effect(left)?, self.effect(right)?))
            }
            _ => self.effect(expr),
        }
    }

    /// Checks `({ … })`, which has the value of its last statement if that is an expression.
    pub(super) fn statement_expression(&mut self, items: &'a [ast::Stmt<'a>], span: Span) -> Result<Operand<'a>> {
        if self.unit.names.is_outermost() || self.frame.in_prototype {
            return Err(Diagnostic::error(span, "a statement expression must stand in the body of a function"));
        }
        let (build, mut code) = (self.at(span), Vec::new());
        self.frame.statement_expressions += 1;
        let value = self.scoped(|checker| {
            checker.frame.regions.open(None);
            if let [before @ .., ast::Stmt { kind: Syntax::Expr(last), .. }] = items {
                checker.items(before, &mut code);
                return checker.value_or_void(last);
            }
            checker.items(items, &mut code);
            Ok(Operand::value(Type::void(), build.constant(0), span))
        });
        self.frame.statement_expressions -= 1;
        let value = value?;
        Ok(Operand::value(value.ty, build.node(Kind::Block(self.arena.alloc_slice_copy(&code), value.expr)), span))
    }

    fn named_label(&mut self, name: Name<'a>) -> Target {
        let fresh = self.label();
        *self.frame.labels.entry(name.text).or_insert(Target {
            label: fresh,
            span: name.span,
            is_defined: false,
            region: None,
        })
    }

    pub(super) fn exit(&mut self) -> Exit {
        Exit { label: self.label(), words: self.frame.words, is_used: false }
    }

    pub(super) fn leave(&mut self, is_break: bool, span: Span) -> Result<Stmt<'a>> {
        let (exits, misplaced) = match is_break {
            true => (&mut self.frame.breaks, "`break` outside a loop or `switch`"),
            false => (&mut self.frame.continues, "`continue` outside a loop"),
        };
        let exit = exits.last_mut().ok_or_else(|| Diagnostic::error(span, misplaced))?;
        exit.is_used |= std::mem::take(&mut self.frame.is_reachable);
        let kind = StmtKind::Goto(self.frame.words - exit.words, exit.label);
        Ok(self.at(span).stmt(kind))
    }

    fn for_loop(
        &mut self,
        init: &'a ast::Stmt<'a>,
        test: Option<Expr<'a>>,
        step: Option<Expr<'a>>,
        body: &'a ast::Stmt<'a>,
        span: Span,
    ) -> Result<Stmt<'a>> {
        if let Syntax::Declaration(Declaration::Names(specifiers, declarators)) = init.kind {
            let declares_function =
                declarators.iter().any(|(declarator, _)| matches!(declarator.layers, [ast::Layer::Function(_), ..]));
            let declares_type =
                declarators.is_empty() && matches!(specifiers.base, Base::Record { .. } | Base::Enum { .. });
            if declares_function || declares_type || specifiers.storage.is_some_and(|storage| storage != Storage::Auto)
            {
                return Err(Diagnostic::error(specifiers.span, "`for` can declare only local variables"));
            }
        }
        let mut code = Vec::new();
        self.items(std::slice::from_ref(init), &mut code);
        code.push(self.repeat(test, true, body, step, span));
        Ok(if matches!(init.kind, Syntax::Declaration(_)) {
            self.at(span).block(&code)
        } else {
            self.at(span).sequence(&code)
        })
    }

    /// Lowers any loop to `GOTO test; top: body; next: step; test: IFNZRO top; done:`.
    fn repeat(
        &mut self,
        test: Option<Expr<'a>>,
        tests_first: bool,
        body: &'a ast::Stmt<'a>,
        step: Option<Expr<'a>>,
        span: Span,
    ) -> Stmt<'a> {
        let build = self.at(span);
        let (top, bottom, next, done) = (self.label(), self.label(), self.exit(), self.exit());
        let before = self.frame.is_reachable;
        self.frame.unset.enter_loop();
        let early = test.filter(|_| tests_first).map(|test| self.test(test));
        self.frame.continues.push(next);
        self.frame.breaks.push(done);
        let body = self.stmt(body);
        let [continues, breaks] =
            [self.frame.continues.pop(), self.frame.breaks.pop()].map(|exit| exit.is_some_and(|exit| exit.is_used));
        let reaches_test = (before && tests_first) || self.frame.is_reachable || continues;
        let step = step.map(|step| self.discarded(step)).and_then(|step| self.noted(step));
        let test = early.or_else(|| test.map(|test| self.test(test)));
        self.frame.unset.leave_loop();
        let is_endless = test.is_none_or(|test| test.truth() == Some(true));
        self.frame.is_reachable = breaks || (reaches_test && !is_endless);
        let label = |label| build.stmt(StmtKind::Label(label));
        let mut code = Vec::from_iter(early.map(|_| build.stmt(StmtKind::Goto(0, bottom))));
        code.extend([label(top), body, label(next.label)]);
        code.extend(step.map(|step| self.at(step.span).effect(step)));
        let back = test
            .map_or(build.stmt(StmtKind::Goto(0, top)), |test| self.at(test.span).stmt(StmtKind::Branch(test, top)));
        code.extend([label(bottom), back, label(done.label)]);
        build.sequence(&code)
    }

    fn returned(&mut self, value: Option<Expr<'a>>, span: Span) -> Result<Option<E<'a>>> {
        let (name, Some(result)) = (self.frame.name, self.frame.result) else { return Ok(None) };
        let Some(value) = value else {
            // Before `void` and prototypes, a function without a result was written so.
            if !result.is_void() && !self.frame.is_old_style {
                self.mistyped(span, format!("`{name}` should return a value"))?;
            }
            return Ok((name == "main" && self.language.is_hosted()).then(|| self.at(span).constant(0)));
        };
        if result.is_void() {
            let operand = self.value_or_void(value)?;
            if !operand.ty.is_void() && (self.language.is_typed() || name != "main") {
                self.mistyped(value.span, format!("`{name}` is `void`, but returns a value"))?;
            }
            return Ok(Some(self.as_void(operand.expr)));
        }
        let value = self.value(value)?;
        self.warn_if_evaluated(lint::pointer_to_local(value.expr, value.ty, value.span, &self.frame.locals));
        let value = self.convert(value, result)?;
        Ok(Some(match self.frame.result_pointer {
            Some(pointer) => self.write(result, self.at(span).read(pointer), value, span),
            None => value,
        }))
    }
}
