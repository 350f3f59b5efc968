//! Parses statements.

use super::Parser;
use crate::compiler::ast::{Expr, Stmt, StmtKind};
use crate::compiler::lex::{Kind, PACK};
use crate::compiler::{Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Parser<'a, '_> {
    // block = "{" { label | declaration | stmt } "}"
    pub(super) fn block(&mut self) -> Result<(&'a [Stmt<'a>], Span)> {
        let opening = self.peek();
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.sees("}") && self.peek().kind != Kind::End && !self.report.is_full() {
            let start = self.at;
            match self.block_item() {
                Ok(item) => items.push(item),
                Err(error) => self.recover(error, start),
            }
        }
        self.close(opening, "}")?;
        Ok((self.arena.alloc_slice_copy(&items), self.previous().span))
    }

    fn block_item(&mut self) -> Result<Stmt<'a>> {
        self.operators = 0;
        let span = self.peek().span;
        if self.sees(PACK) {
            return self.pragmas().map(|()| Stmt { kind: StmtKind::Empty, span });
        }
        if let Some(label) = self.label()? {
            return Ok(label);
        }
        if !self.starts_declaration() {
            return self.stmt();
        }
        Ok(Stmt { kind: StmtKind::Declaration(self.arena.alloc(self.declaration()?)), span })
    }

    // label = "case" conditional [ "..." conditional ] ":" | "default" ":" | NAME ":"
    fn label(&mut self) -> Result<Option<Stmt<'a>>> {
        let token = self.peek();
        let kind = if self.eat("case") {
            let mut values = vec![self.conditional()?];
            if self.language.has_c_syntax() && self.eat("...") {
                values.push(self.conditional()?);
            }
            StmtKind::Case(self.arena.alloc_slice_copy(&values))
        } else if self.eat("default") {
            StmtKind::Case(&[])
        } else if self.language.has_c_syntax() && self.ahead(1).text == ":" && self.is_name(token) {
            self.has_labels = true;
            StmtKind::Label(self.name()?)
        } else {
            return Ok(None);
        };
        self.expect(":")?;
        Ok(Some(Stmt { kind, span: token.span }))
    }

    /// Parses the body of `if`, a loop or `switch`. With labels before it, it becomes a block.
    fn body(&mut self) -> Result<&'a Stmt<'a>> {
        let mut items = Vec::new();
        while let Some(label) = self.label()? {
            items.push(label);
        }
        if self.starts_declaration() {
            return Err(Diagnostic::error(self.peek().span, "a declaration cannot stand here")
                .hint("put it in a block: `{ … }`"));
        }
        let mut stmt = self.nested(Self::stmt)?;
        if !items.is_empty() {
            items.push(stmt);
            stmt.kind = StmtKind::Block(self.arena.alloc_slice_copy(&items), self.previous().span);
        }
        Ok(self.arena.alloc(stmt))
    }

    // stmt = block | if | "while" test stmt | "do" stmt "while" test ";" | for | "switch" test stmt | simple ";"
    fn stmt(&mut self) -> Result<Stmt<'a>> {
        let first = self.peek();
        let kind = if self.sees("{") {
            let (items, end) = self.nested(|parser| parser.scoped(Self::block))?;
            StmtKind::Block(items, end)
        } else if self.eat("if") {
            self.if_stmt()?
        } else if self.eat("while") {
            StmtKind::While(self.test()?, self.body()?)
        } else if self.eat("switch") {
            StmtKind::Switch(self.test()?, self.body()?)
        } else if self.eat("for") {
            self.scoped(Self::for_stmt)?
        } else {
            let kind = self.simple()?;
            self.semicolon()?;
            kind
        };
        self.check_empty_body(first, kind);
        Ok(Stmt { kind, span: first.span })
    }

    // simple = [expr] | "return" [expr] | "break" | "continue" | "goto" NAME | "do" stmt "while" test
    fn simple(&mut self) -> Result<StmtKind<'a>> {
        let token = self.peek();
        Ok(if self.eat("return") {
            StmtKind::Return(if self.sees("}") { None } else { self.optional_expr(";")? })
        } else if self.eat("break") {
            StmtKind::Break
        } else if self.eat("continue") {
            StmtKind::Continue
        } else if self.language.has_c_syntax() && self.eat("goto") {
            if self.sees("*") {
                return Err(super::expr::computed_goto(token.span));
            }
            StmtKind::Goto(self.name()?)
        } else if self.eat("do") {
            let body = self.body()?;
            self.expect("while")?;
            StmtKind::DoWhile(body, self.test()?)
        } else if self.sees("else") {
            return Err(Diagnostic::error(token.span, "`else` without an `if`")
                .hint("an `if` with more than one statement needs braces"));
        } else if let Some(error) = self.assembly().or_else(|| self.unknown_type()) {
            return Err(error);
        } else {
            self.optional_expr(";")?.map_or(StmtKind::Empty, StmtKind::Expr)
        })
    }

    // if = "if" test stmt [ "else" stmt ]
    fn if_stmt(&mut self) -> Result<StmtKind<'a>> {
        let (test, yes) = (self.test()?, self.body()?);
        if !self.eat("else") {
            return Ok(StmtKind::If(test, yes, None));
        }
        if !self.sees("if") {
            return Ok(StmtKind::If(test, yes, Some(self.body()?)));
        }
        // A chain of `else if`s is flat to its reader, so it does not count as nesting.
        self.chain(self.else_ifs + 1, "`else if`s")?;
        self.else_ifs += 1;
        let no = with_stack(|| self.stmt());
        self.else_ifs -= 1;
        Ok(StmtKind::If(test, yes, Some(self.arena.alloc(no?))))
    }

    // for = "for" "(" ( declaration | [expr] ";" ) [expr] ";" [expr] ")" stmt
    fn for_stmt(&mut self) -> Result<StmtKind<'a>> {
        let opening = self.peek();
        self.expect("(")?;
        let span = self.peek().span;
        let kind = if self.starts_declaration() {
            StmtKind::Declaration(self.arena.alloc(self.declaration()?))
        } else {
            let init = self.optional_expr(";")?;
            self.expect(";")?;
            init.map_or(StmtKind::Empty, StmtKind::Expr)
        };
        let test = self.optional_expr(";")?;
        self.expect(";")?;
        let step = self.optional_expr(")")?;
        self.close(opening, ")")?;
        Ok(StmtKind::For { init: self.arena.alloc(Stmt { kind, span }), test, step, body: self.body()? })
    }

    // test = "(" expr ")"
    fn test(&mut self) -> Result<&'a Expr<'a>> {
        let opening = self.peek();
        self.expect("(")?;
        self.operators = 0;
        let test = self.expr()?;
        self.close(opening, ")")?;
        Ok(test)
    }

    fn optional_expr(&mut self, end: &str) -> Result<Option<&'a Expr<'a>>> {
        if self.sees(end) { Ok(None) } else { self.expr().map(Some) }
    }
}
