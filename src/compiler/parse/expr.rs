//! Parses expressions.

use super::Parser;
use crate::compiler::Result;
use crate::compiler::ast::{BinaryOp, Expr, ExprKind, IntType, Layer, TypeName, UnaryOp};
use crate::compiler::lex::Kind;
use crate::compiler::literal::{self, Integer};
use crate::diagnostic::{Diagnostic, Span};

type Parsed<'a> = Result<&'a Expr<'a>>;

impl<'a> Parser<'a, '_> {
    pub(super) fn node(&mut self, start: Span, kind: ExprKind<'a>) -> Parsed<'a> {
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
        if self.language.has_c_syntax() && self.eat(":") {
            let no = self.nested(Self::conditional)?;
            return self.node(test.span, ExprKind::Otherwise(test, no));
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
            "_Alignof" if is_c => UnaryOp::Alignof,
            "__alignof" | "__alignof__" if is_c => UnaryOp::PreferredAlignof,
            "&&" if is_c && self.is_name(self.ahead(1)) => return Err(computed_goto(token.span)),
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
            "(" if self.starts_type(1) => return self.nested(|parser| parser.cast(None)),
            _ => return self.postfix(),
        };
        self.take();
        let operand = match op {
            UnaryOp::Sizeof | UnaryOp::Alignof | UnaryOp::PreferredAlignof if self.sees("(") && self.starts_type(1) => {
                return self.nested(|parser| parser.cast(Some(op)));
            }
            UnaryOp::Print | UnaryOp::PrintChar => self.nested(Self::conditional)?,
            _ => self.nested(Self::unary)?,
        };
        self.node(token.span, ExprKind::Unary(op, operand))
    }

    /// Parses what starts with a type in parentheses: a cast, a compound literal, or what `measure` is applied to.
    fn cast(&mut self, measure: Option<UnaryOp>) -> Parsed<'a> {
        let start = if measure.is_some() { self.previous().span } else { self.peek().span };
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
            measure.map_or(operand.kind, |op| ExprKind::Unary(op, operand))
        } else if let Some(op) = measure {
            ExprKind::Unary(op, self.node(opening.span, ExprKind::Type(ty))?)
        } else {
            ExprKind::Cast(ty, self.unary()?)
        };
        self.node(start, kind)
    }

    // type_or_value = "(" ( type | expr ) ")"
    pub(super) fn type_or_value(&mut self) -> Parsed<'a> {
        let opening = self.peek();
        self.expect("(")?;
        let operand = if self.starts_type(0) { self.type_operand() } else { self.expr() }?;
        self.close(opening, ")")?;
        Ok(operand)
    }

    fn type_operand(&mut self) -> Parsed<'a> {
        let (start, ty) = (self.peek().span, self.type_name()?);
        self.node(start, ExprKind::Type(self.arena.alloc(ty)))
    }

    // generic = "_Generic" "(" assignment "," { ( type | "default" ) ":" assignment } ")"
    fn generic(&mut self) -> Parsed<'a> {
        let (start, opening) = (self.take().span, self.peek());
        self.expect("(")?;
        let control = self.assignment()?;
        self.expect(",")?;
        let choices = self.list(")", |parser| {
            let ty = if parser.eat("default") { None } else { Some(parser.type_name()?) };
            parser.expect(":")?;
            Ok((ty, parser.assignment()?))
        })?;
        self.close(opening, ")")?;
        self.node(start, ExprKind::Generic(control, choices))
    }

    /// Parses `__builtin_offsetof(type, a.b[i])` as `__builtin_offsetof(((type *)0)->a.b[i])`.
    fn offsetof(&mut self) -> Parsed<'a> {
        let (keyword, opening) = (self.take(), self.peek());
        let start = keyword.span;
        self.expect("(")?;
        let mut ty = self.type_name()?;
        ty.declarator.layers =
            self.arena.alloc_slice_copy(&[&[Layer::Pointer { is_const: false }], ty.declarator.layers].concat());
        self.expect(",")?;
        let ty: &TypeName<'a> = self.arena.alloc(ty);
        let zero = self.node(start, ExprKind::Integer(self.arena.alloc(Integer::plain(0))))?;
        let null = self.node(start, ExprKind::Cast(ty, zero))?;
        let (record, name) = (self.node(start, ExprKind::Unary(UnaryOp::Deref, null))?, self.name()?);
        let member = self.node(start, ExprKind::Member(record, self.arena.alloc(name)))?;
        let (callee, place) = (self.node(start, ExprKind::Name(keyword.text))?, self.suffixes(member)?);
        self.close(opening, ")")?;
        self.node(start, ExprKind::Call(callee, self.arena.alloc([place])))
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
                    let takes_types = matches!(base.kind, ExprKind::Name("__builtin_types_compatible_p"));
                    let args = self.nested(|parser| {
                        parser.list(")", if takes_types { Self::type_operand } else { Self::assignment })
                    })?;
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

    // atom = ["-"] NUMBER | CHAR | STRING { STRING } | NAME | "(" expr ")" | "(" block ")" | generic
    //      | "true" | "false" | "null" | "println"
    fn atom(&mut self) -> Parsed<'a> {
        let start = self.peek().span;
        let negated = self.eat("-");
        let token = self.peek();
        let is_c = self.language.has_c_syntax();
        if let Some(error) = self.assembly() {
            return Err(error);
        }
        let integer = |value| ExprKind::Integer(self.arena.alloc(value));
        let kind = match (token.kind, token.text) {
            (Kind::Number, _) if is_c && literal::is_floating(token) => {
                let (ty, value) = literal::floating(token)?;
                ExprKind::Floating(ty, value)
            }
            (Kind::Number, _) => integer(literal::integer(token, negated, self.language)?),
            (Kind::Char, _) => integer(literal::character(token, self.language)?),
            (Kind::String, _) => return self.string(),
            _ if self.prefix(Kind::String).is_some() => return self.string(),
            _ if is_c && let Some(ty) = self.prefix(Kind::Char) => {
                self.take();
                match literal::units(self.peek(), ty.bits())?[..] {
                    [unit] => ExprKind::WideCharacter(ty, unit),
                    _ => {
                        return Err(Diagnostic::error(
                            self.peek().span,
                            "a character constant must hold one character",
                        ));
                    }
                }
            }
            (_, "__builtin_offsetof") if is_c => return self.nested(Self::offsetof),
            (_, "println") if self.prints("println") => ExprKind::Println,
            (Kind::Word, name) if self.is_name(token) => ExprKind::Name(name),
            (_, "true") => integer(Integer::plain(1)),
            (_, "false") => integer(Integer::plain(0)),
            (_, "null") => ExprKind::Null,
            (_, "_Generic") => return self.nested(Self::generic),
            (_, "(") if self.ahead(1).text == "{" => {
                if !is_c {
                    return Err(self.only_in_c(token.span, "statement expressions"));
                }
                self.take();
                self.has_statement_expressions = true;
                let operators = self.operators;
                let (items, _) = self.nested(|parser| parser.scoped(Self::block))?;
                self.operators = operators;
                self.close(token, ")")?;
                return self.node(start, ExprKind::Block(items));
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
        let (mut ty, mut tokens) = (IntType::Char, Vec::new());
        while self.peek().kind == Kind::String || self.prefix(Kind::String).is_some() {
            if let Some(prefix) = self.prefix(Kind::String) {
                self.take();
                ty = if prefix == IntType::Char { ty } else { prefix };
            }
            tokens.push(self.take());
        }
        let mut units = Vec::new();
        for token in tokens {
            units.extend(literal::units(token, ty.bits())?);
        }
        let kind = match ty {
            IntType::Char => {
                ExprKind::String(self.arena.alloc_slice_fill_iter(units.into_iter().map(|unit| unit as u8)))
            }
            _ => ExprKind::WideString(ty, self.arena.alloc_slice_copy(&units)),
        };
        self.node(start, kind)
    }

    /// If a literal of this kind comes next with a prefix, as in `L"…"`, returns the type of its characters.
    fn prefix(&self, kind: Kind) -> Option<IntType> {
        match self.peek().text {
            _ if self.ahead(1).kind != kind || self.ahead(1).spaced => None,
            "L" => Some(IntType::Long),
            "u8" => Some(IntType::Char),
            "u" => Some(IntType::UnsignedShort),
            "U" => Some(IntType::Unsigned),
            _ => None,
        }
    }
}

pub(super) fn computed_goto(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, "computed `goto` is not supported").hint("use a `switch`")
}

fn step_op(symbol: &str) -> BinaryOp {
    if symbol == "++" { BinaryOp::Add } else { BinaryOp::Sub }
}
