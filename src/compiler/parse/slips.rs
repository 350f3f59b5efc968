//! Recognises slips that only the tokens show: the syntax of another language, and a stray `;` that
//! becomes the body of a statement.

use super::Parser;
use crate::compiler::ast::{Expr, ExprKind, StmtKind, UnaryOp};
use crate::compiler::lex::{Kind, Token};
use crate::diagnostic::Diagnostic;

const COMMENTS: &str = "write a comment as `/* … */`, or after `//`";

impl<'a> Parser<'a, '_> {
    /// Explains a syntax error by a `(* … *)` that opens between token number `start` and the error.
    pub(super) fn ml_comment(&self, start: usize) -> Option<Box<Diagnostic>> {
        let opens = |at: usize| {
            matches!(self.tokens[at..], [Token { text: "(", .. }, Token { text: "*", spaced: false, .. }, ..])
        };
        let opening = (start..=self.at).rfind(|&at| opens(at))?;
        let mut depth = 1;
        let text = &self.tokens[opening + 2..];
        // An apostrophe in the comment makes the rest of its line one token.
        let hides_end = |token: &Token<'_>| token.kind == Kind::UnclosedQuote && token.text.contains("*)");
        let end = text.iter().position(|token| {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            depth == 0 || hides_end(token)
        })?;
        let is_closed = hides_end(&text[end]) || (end > 0 && text[end - 1].text == "*" && !text[end].spaced);
        let span = self.tokens[opening].span.to(self.tokens[opening + 1].span);
        is_closed.then(|| Diagnostic::error(span, "`(*` does not start a comment here").misreading(COMMENTS))
    }

    /// Objects to Java's `int[] a`, where a declarator's name is due.
    pub(super) fn brackets_before_name(&self) -> Option<Box<Diagnostic>> {
        let mut length = 0;
        while self.ahead(length).text == "[" {
            length += (1..=2).find(|&inside| self.ahead(length + inside).text == "]")? + 1;
        }
        let name = Some(self.ahead(length)).filter(|&name| length > 0 && self.is_name(name))?;
        let brackets: String = (0..length).map(|at| self.ahead(at).text).collect();
        let help = match self.ahead(length + 1).text {
            "(" => format!("a function returns a pointer instead: write `*{}`", name.text),
            _ => format!("write `{}{brackets}`", name.text),
        };
        let span = self.peek().span.to(self.ahead(length - 1).span);
        Some(Diagnostic::error(span, "the brackets of an array come after its name").help(help))
    }

    /// Warns if the statement that was just parsed has a `;` as its body by mistake. A loop may do
    /// all its work in its head, so it takes more evidence than an `if`.
    pub(super) fn check_empty_body(&mut self, keyword: Token<'a>, kind: StmtKind<'a>) {
        let (StmtKind::If(_, body, None) | StmtKind::While(_, body) | StmtKind::For { body, .. }) = kind else {
            return;
        };
        if !matches!(body.kind, StmtKind::Empty) {
            return;
        }
        // A `;` on a line of its own is meant. So is one after a macro that expands to nothing.
        let (head, semicolon, next) = (self.tokens[self.at - 2], self.previous(), self.peek());
        if semicolon.starts_line || !matches!(semicolon.span.start.checked_sub(head.span.end), Some(0 | 1)) {
            return;
        }
        let body_follows = next.text == "{" || (next.starts_line && next.text != "}" && next.indent > keyword.indent);
        let is_slip = match kind {
            StmtKind::While(test, _) => body_follows || is_idle(test),
            StmtKind::For { .. } => body_follows,
            _ => true,
        };
        if is_slip {
            let message = format!("this `;` is the whole body of the `{}`", keyword.text);
            let warning = Diagnostic::warning(semicolon.span, message);
            self.report.add(warning.hint("remove it, or write `{ }` if an empty body is meant"));
        }
    }
}

/// Tells whether a loop's test reads variables and changes nothing, so that it waits in vain.
fn is_idle(test: &Expr<'_>) -> bool {
    let (mut pending, mut reads) = (vec![test], false);
    while let Some(expr) = pending.pop() {
        match expr.kind {
            ExprKind::Integer(_) | ExprKind::Null => {}
            ExprKind::Name(_) => reads = true,
            ExprKind::Unary(UnaryOp::Print | UnaryOp::PrintChar, _) => return false,
            ExprKind::Unary(_, operand) | ExprKind::Member(operand, _) | ExprKind::Cast(_, operand) => {
                pending.push(operand)
            }
            ExprKind::Binary(_, left, right) | ExprKind::Index(left, right) => pending.extend([left, right]),
            _ => return false,
        }
    }
    reads
}
