//! Parses expressions.

use super::Parser;
use crate::compiler::Result;
use crate::compiler::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::compiler::lex::Kind;
use crate::compiler::literal::{self, Integer};
use crate::diagnostic::{Diagnostic, Span};

type Parsed<'a> = Result<&'a Expr<'a>>;

impl<'a> Parser<'a, '_> {
    fn node(&mut self, start: Span, kind: ExprKind<'a>) -> Parsed<'a> {
        Ok(self.arena.alloc(Expr { kind, span: self.since(start), is_parenthesised: false }))
    }

    fn operator(&mut self) -> Result<()> {
        self.take();
        self.operators += 1;
        self.chain(self.operators, "operators")
    }

    // expr = assignment { "," assignment }
    pub(super) fn expr(&mut self) -> Parsed<'a> {
        let mut left = self.assignment()?;
        while self.sees(",") {
            self.operator()?;
            let right = self.assignment()?;
            left = self.node(left.span, ExprKind::Binary(BinaryOp::Comma, left, right))?;
        }
        Ok(left)
    }

    // assignment = conditional [ ("=" | "+=" | "-=" | …) assignment ]
    pub(super) fn assignment(&mut self) -> Parsed<'a> {
        let target = self.conditional()?;
        let op = match self.peek().text.strip_suffix('=') {
            Some("") => None,
            Some(symbol) if let Some(op) = BinaryOp::from_symbol(symbol) => Some(op),
            _ => return Ok(target),
        };
        self.take();
        let value = self.nested(Self::assignment)?;
        self.node(target.span, ExprKind::Assign(op, target, value))
    }

    // conditional = binary [ "?" expr ":" conditional ]; in micro-C the last part may assign
    pub(super) fn conditional(&mut self) -> Parsed<'a> {
        let test = self.binary(1)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let yes = self.nested(Self::expr)?;
        self.expect(":")?;
        let no = self.nested(if self.language.has_c_syntax() { Self::conditional } else { Self::assignment })?;
        self.node(test.span, ExprKind::Conditional(test, yes, no))
    }

    // binary = unary { OPERATOR unary }, grouped by precedence and from the left
    fn binary(&mut self, lowest: u8) -> Parsed<'a> {
        let mut left = self.unary()?;
        while let Some(op) = BinaryOp::from_symbol(self.peek().text).filter(|op| op.precedence() >= lowest) {
            self.operator()?;
            let right = self.binary(op.precedence() + 1)?;
            left = self.node(left.span, ExprKind::Binary(op, left, right))?;
        }
        Ok(left)
    }

    // unary = PREFIX unary | "print" conditional | "sizeof" "(" type ")" | "(" type ")" unary | postfix
    fn unary(&mut self) -> Parsed<'a> {
        let token = self.peek();
        let is_c = self.language.has_c_syntax();
        let op = match token.text {
            "-" if !is_c && self.ahead(1).kind == Kind::Number => return self.postfix(),
            "+" => UnaryOp::Plus,
            "-" => UnaryOp::Minus,
            "!" => UnaryOp::Not,
            "~" => UnaryOp::Complement,
            "*" => UnaryOp::Deref,
            "&" => UnaryOp::AddressOf,
            "sizeof" if is_c => UnaryOp::Sizeof,
            "print" if self.prints("print") => UnaryOp::Print,
            "printc" if self.has_printc => UnaryOp::PrintChar,
            "++" | "--" => {
                self.take();
                let target = self.nested(Self::unary)?;
                return self.node(token.span, ExprKind::Step { op: step_op(token.text), is_prefix: true, target });
            }
            "sizeof" if self.ahead(1).text == "(" && self.starts_type(2) => {
                return Err(self.only_in_c(token.span, "`sizeof`"));
            }
            "(" if self.starts_type(1) => return self.nested(|parser| parser.cast(false)),
            _ => return self.postfix(),
        };
        self.take();
        let operand = match op {
            UnaryOp::Sizeof if self.sees("(") && self.starts_type(1) => return self.nested(|parser| parser.cast(true)),
            UnaryOp::Print | UnaryOp::PrintChar => self.nested(Self::conditional)?,
            _ => self.nested(Self::unary)?,
        };
        self.node(token.span, ExprKind::Unary(op, operand))
    }

    /// Parses what starts with a type in parentheses: a cast, a compound literal or a size.
    fn cast(&mut self, after_sizeof: bool) -> Parsed<'a> {
        let start = if after_sizeof { self.previous().span } else { self.peek().span };
        let opening = self.take();
        if !self.language.has_c_syntax() {
            return Err(self.only_in_c(opening.span, "casts"));
        }
        let ty = self.arena.alloc(self.type_name()?);
        self.close(opening, ")")?;
        let kind = if self.sees("{") {
            let initializer = self.arena.alloc(self.initializer()?);
            let literal = self.node(opening.span, ExprKind::Compound(ty, initializer))?;
            let operand = self.suffixes(literal)?;
            if after_sizeof { ExprKind::Unary(UnaryOp::Sizeof, operand) } else { operand.kind }
        } else if after_sizeof {
            ExprKind::SizeofType(ty)
        } else {
            ExprKind::Cast(ty, self.unary()?)
        };
        self.node(start, kind)
    }

    // postfix = atom { "[" expr "]" | "(" arguments ")" | "." NAME | "->" NAME | "++" | "--" }
    fn postfix(&mut self) -> Parsed<'a> {
        let atom = self.atom()?;
        if matches!(atom.kind, ExprKind::Println) { Ok(atom) } else { self.suffixes(atom) }
    }

    fn suffixes(&mut self, mut base: &'a Expr<'a>) -> Parsed<'a> {
        loop {
            let token = self.peek();
            let kind = match token.text {
                "[" => {
                    self.operator()?;
                    let index = self.nested(Self::expr)?;
                    self.close(token, "]")?;
                    ExprKind::Index(base, index)
                }
                "(" => {
                    self.operator()?;
                    let args = self.nested(|parser| parser.list(")", Self::assignment))?;
                    self.close(token, ")")?;
                    ExprKind::Call(base, args)
                }
                "." | "->" if self.language.has_c_syntax() => {
                    self.operator()?;
                    if token.text == "->" {
                        base = self.arena.alloc(Expr { kind: ExprKind::Unary(UnaryOp::Deref, base), ..*base });
                    }
                    ExprKind::Member(base, self.arena.alloc(self.name()?))
                }
                "++" | "--" => {
                    self.operator()?;
                    ExprKind::Step { op: step_op(token.text), is_prefix: false, target: base }
                }
                _ => return Ok(base),
            };
            base = self.node(base.span, kind)?;
        }
    }

    // atom = ["-"] NUMBER | CHAR | STRING { STRING } | NAME | "(" expr ")" | "true" | "false" | "null" | "println"
    fn atom(&mut self) -> Parsed<'a> {
        let start = self.peek().span;
        let negated = self.eat("-");
        let token = self.peek();
        let integer = |value| ExprKind::Integer(self.arena.alloc(value));
        let kind = match (token.kind, token.text) {
            (Kind::Number, _) if self.language.has_c_syntax() && literal::is_floating(token) => ExprKind::Floating,
            (Kind::Number, _) => integer(literal::integer(token, negated, self.language)?),
            (Kind::Char, _) => integer(literal::character(token, self.language)?),
            (Kind::String, _) => return self.string(),
            (Kind::Word, "L" | "u" | "U")
                if matches!(self.ahead(1).kind, Kind::Char | Kind::String) && !self.ahead(1).spaced =>
            {
                return Err(Diagnostic::error(token.span, "wide characters are not supported"));
            }
            (_, "println") if self.prints("println") => ExprKind::Println,
            (Kind::Word, name) if self.is_name(token) => ExprKind::Name(name),
            (_, "true") => integer(Integer::plain(1)),
            (_, "false") => integer(Integer::plain(0)),
            (_, "null") => ExprKind::Null,
            (_, "_Alignof") => {
                self.take();
                self.nested(Self::alignment)?;
                return self.node(
                    start,
                    ExprKind::Integer(self.arena.alloc(Integer { is_unsigned: true, ..Integer::plain(1) })),
                );
            }
            (_, "_Generic") => return Err(Diagnostic::error(token.span, "`_Generic` is not supported")),
            (_, "(") if self.ahead(1).text == "{" => {
                return Err(Diagnostic::error(token.span, "statement expressions are not supported"));
            }
            (_, "(") => {
                self.take();
                let inner = self.nested(Self::expr)?;
                self.close(token, ")")?;
                return Ok(self.arena.alloc(Expr {
                    kind: inner.kind,
                    span: self.since(start),
                    is_parenthesised: true,
                }));
            }
            _ => return Err(self.expected("an expression")),
        };
        self.take();
        self.node(start, kind)
    }

    fn string(&mut self) -> Parsed<'a> {
        let start = self.peek().span;
        if !self.language.has_c_syntax() {
            return Err(self.only_in_c(start, "strings"));
        }
        let mut bytes = Vec::new();
        while self.peek().kind == Kind::String {
            bytes.extend(literal::bytes(self.take())?);
        }
        self.node(start, ExprKind::String(self.arena.alloc_slice_copy(&bytes)))
    }
}

fn step_op(symbol: &str) -> BinaryOp {
    if symbol == "++" { BinaryOp::Add } else { BinaryOp::Sub }
}
