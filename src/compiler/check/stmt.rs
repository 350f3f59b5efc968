//! Checks statements, and lowers loops to labels and jumps.

use super::function::Exit;
use super::{Checker, Operand};
use crate::code::symbolic::Label;
use crate::compiler::ast::{self, Base, Declaration, Name, StmtKind as Syntax, Storage};
use crate::compiler::tree::{E, Stmt, StmtKind};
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
        if matches!(stmt.kind, Syntax::Case(_) | Syntax::Label(_) | Syntax::Break | Syntax::Continue) {
            self.forget_overlays();
        }
        Ok(match stmt.kind {
            Syntax::Empty => build.sequence(&[]),
            Syntax::Expr(expr) => build.effect(self.discarded(expr)?.expr),
            Syntax::Declaration(_) => self.block(std::slice::from_ref(stmt), span),
            Syntax::Block(items, end) => self.block(items, end),
            Syntax::If(test, yes, no) => {
                let test = self.test(test);
                self.forget_overlays();
                let before = self.frame.is_reachable;
                let yes = self.guarded(test, true, |checker| checker.stmt(yes));
                self.forget_overlays();
                let after_yes = std::mem::replace(&mut self.frame.is_reachable, before && test.truth() != Some(true));
                let no = no.map_or(build.block(&[]), |no| self.guarded(test, false, |checker| checker.stmt(no)));
                self.forget_overlays();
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
                let (label, first, was_defined) = self.named_label(name);
                if was_defined {
                    return Err(Diagnostic::error(span, format!("the label `{}` is defined twice", name.text))
                        .related(first, "first defined here"));
                }
                self.frame.labels.insert(name.text, (label, span, true));
                self.frame.is_reachable = true;
                build.stmt(StmtKind::Label(label))
            }
            Syntax::Goto(name) => {
                self.frame.is_reachable = false;
                build.stmt(StmtKind::Goto(0, self.named_label(name).0))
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
        let result = self.scalar(test);
        self.noted(result).map_or(self.at(test.span).constant(1), |operand| operand.expr)
    }

    /// Checks an expression that is evaluated only for its effect.
    fn discarded(&mut self, expr: Expr<'a>) -> Result<Operand<'a>> {
        self.warn(lint::unused_result(expr));
        self.value_or_void(expr)
    }

    fn named_label(&mut self, name: Name<'a>) -> (Label, Span, bool) {
        let fresh = self.label();
        *self.frame.labels.entry(name.text).or_insert((fresh, name.span, false))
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
        code.extend(step.map(|step| self.at(step.span).effect(step.expr)));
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
            return Ok(Some(operand.expr));
        }
        let value = self.value_for(value, result)?;
        self.warn_if_evaluated(lint::pointer_to_local(value.expr, value.ty, value.span, &self.frame.locals));
        self.note_result(value, result);
        let value = self.convert(value, result)?;
        Ok(Some(match self.frame.result_pointer.zip(result.size()) {
            Some((pointer, size)) => self.copy(self.at(span).read(pointer), value, size, span),
            None => value,
        }))
    }
}
