//! A recursive-descent parser for both languages. After an error it skips to the next statement or
//! declaration and goes on.

mod attribute;
mod declaration;
mod expr;
mod slips;
mod specifier;
mod stmt;

use super::ast::{Expr, Item, Name};
use super::lex::{self, Kind, Token};
use super::scope::Scopes;
use super::{Language, MAX_CHAIN, MAX_NESTING, Result, USE_C, with_stack};
use crate::diagnostic::{self, Diagnostic, Report, Span};
use crate::text::excerpt;
use bumpalo::Bump;

const MISSING_BRACE: &str = "is a `}` missing above?";
const EXTRA_BRACE: &str = "is there a `}` too many, or a `{` too few, above?";

struct Parser<'a, 't> {
    arena: &'a Bump,
    tokens: &'t [Token<'a>],
    at: usize,
    language: Language,
    report: &'t mut Report,
    /// For each name that is declared, whether it is a type.
    scopes: Scopes<'a, bool>,
    /// `printc` is an operator unless the program declares that name.
    has_printc: bool,
    /// In C, so are `print` and `println`.
    has_print: bool,
    has_println: bool,
    has_labels: bool,
    has_statement_expressions: bool,
    /// What `#pragma pack` says now, and what it has saved.
    pack: Option<i32>,
    pushed_packs: Vec<Option<i32>>,
    nesting: usize,
    /// The operators in the current statement.
    operators: usize,
    /// The `else if`s around the current statement.
    else_ifs: usize,
}

/// Parses the files of a program. Errors go to `report`.
pub fn program<'a>(
    arena: &'a Bump,
    files: &[Vec<Token<'a>>],
    language: Language,
    report: &mut Report,
) -> Vec<&'a [Item<'a>]> {
    let is_free = |name| !language.has_c_syntax() || !files.iter().any(|tokens| lex::declares(tokens, name));
    let (has_print, has_println) = (is_free("print"), is_free("println"));
    let has_printc = !language.has_c_syntax() && !files.iter().any(|tokens| declares_printc(tokens));
    let parse = |tokens: &Vec<Token<'a>>| {
        Parser { has_printc, has_print, has_println, ..Parser::new(arena, tokens, language, report) }.file()
    };
    files.iter().map(parse).collect()
}

/// Parses the condition of an `#if`.
pub fn condition<'a>(arena: &'a Bump, tokens: &[Token<'a>]) -> Result<&'a Expr<'a>> {
    let mut report = Report::default();
    let mut parser = Parser::new(arena, tokens, Language::C, &mut report);
    let condition = parser.conditional()?;
    if parser.peek().kind == Kind::End { Ok(condition) } else { Err(parser.expected("an operator")) }
}

fn declares_printc(tokens: &[Token<'_>]) -> bool {
    tokens.iter().enumerate().filter(|(_, token)| token.text == "printc").any(|(at, _)| {
        let before = tokens[..at].iter().rfind(|token| !matches!(token.text, "*" | "("));
        before.is_some_and(|token| matches!(token.text, "int" | "char" | "void" | "bool"))
            || matches!(tokens[at + 1].text, "," | ";" | "=" | "[" | ")")
    })
}

impl<'a, 't> Parser<'a, 't> {
    fn new(arena: &'a Bump, tokens: &'t [Token<'a>], language: Language, report: &'t mut Report) -> Self {
        Self {
            arena,
            tokens,
            at: 0,
            language,
            report,
            scopes: Scopes::default(),
            has_printc: false,
            has_print: false,
            has_println: false,
            has_labels: false,
            has_statement_expressions: false,
            pack: None,
            pushed_packs: Vec::new(),
            nesting: 0,
            operators: 0,
            else_ifs: 0,
        }
    }

    // file = { item }
    fn file(&mut self) -> &'a [Item<'a>] {
        let mut items = Vec::new();
        while self.peek().kind != Kind::End && !self.report.is_full() {
            let start = self.at;
            match self.item() {
                Ok(item) => items.extend(item),
                Err(error) => {
                    self.recover(error, start);
                    self.skip_to_next_item();
                }
            }
        }
        self.arena.alloc_slice_copy(&items)
    }

    /// Tells whether `word` is one of the printing operators here, and not a name of the program's.
    fn prints(&self, word: &str) -> bool {
        let is_operator = match word {
            "print" => self.has_print,
            "println" => self.has_println,
            "printc" => self.has_printc,
            _ => false,
        };
        is_operator && self.scopes.get(word).is_none()
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens[(self.at + count).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token<'a> {
        self.tokens[self.at.saturating_sub(1)]
    }

    fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Expects the bracket that closes `opening`.
    fn close(&mut self, opening: Token<'a>, text: &str) -> Result<()> {
        self.expect(text).map_err(|error| error.related(opening.span, format!("to close this `{}`", opening.text)))
    }

    /// Expects `;`. One that is missing at the end of a line is reported there and taken as read.
    fn semicolon(&mut self) -> Result<()> {
        if self.eat(";") {
            return Ok(());
        }
        let next = self.peek();
        if !(next.starts_line || next.text == "}") || next.text == "{" || self.lexical_error().is_some() {
            return Err(self.expected("`;`"));
        }
        self.report.add(Diagnostic::error(self.previous().span.after(), "expected `;`").label("add `;` here"));
        Ok(())
    }

    /// Returns the span from `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    fn is_name(&self, token: Token<'_>) -> bool {
        token.kind == Kind::Word && !self.language.is_keyword(token.text)
    }

    fn name(&mut self) -> Result<Name<'a>> {
        let token = self.peek();
        if self.is_name(token) {
            self.take();
            return Ok(Name { text: token.text, span: token.span });
        }
        if token.kind == Kind::Word {
            let message = format!("`{}` is a keyword and cannot be a name", token.text);
            return Err(Diagnostic::error(token.span, message).hint("choose another name"));
        }
        Err(self.expected("a name"))
    }

    fn lexical_error(&self) -> Option<Box<Diagnostic>> {
        let token = self.peek();
        let error = |message: &str| Diagnostic::error(token.span, message);
        Some(match token.kind {
            Kind::UnclosedComment if self.language.has_book_comments() => {
                error("this comment is never closed").hint("comments nest in micro-C: each `/*` needs its own `*/`")
            }
            Kind::UnclosedComment => error("this comment is never closed"),
            Kind::UnclosedQuote => error("this quote is never closed"),
            Kind::Stray => {
                let code = token.text.chars().next().map_or(0, u32::from);
                error(&format!("unexpected character `{}` (U+{code:04X})", excerpt(token.text)))
            }
            _ => return None,
        })
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let token = self.peek();
        if let Some(error) = self.lexical_error() {
            return error;
        }
        if token.kind == Kind::End {
            return Diagnostic::error(token.span, format!("expected {what}, but the text ends here"));
        }
        if let Some(error) = self.assembly() {
            return error;
        }
        let before = self.previous();
        if let Some(word) = [token, before].into_iter().find(|token| self.language.leaves_to_c(token.text)) {
            return self.only_in_c(word.span, &format!("`{}`", word.text));
        }
        let error = Diagnostic::error(token.span, format!("expected {what}, found `{}`", excerpt(token.text)));
        match (before.text, token.text) {
            ("--", _) if token.kind == Kind::Number => {
                error.hint("`--` is the decrement operator; write `- -` to subtract a negative number")
            }
            ("<", ">") => error.hint("\"not equal\" is written `!=`"),
            ("println", "(") => error.hint("`println` takes no argument: write `print e; println;`"),
            (_, "." | "->" | "#") if !self.language.has_c_syntax() => error.misreading(USE_C),
            _ => error,
        }
    }

    fn only_in_c(&self, span: Span, what: &str) -> Box<Diagnostic> {
        Diagnostic::error(span, format!("micro-C has no {what}")).misreading(USE_C)
    }

    /// Makes the error for inline assembly, if that comes next.
    fn assembly(&self) -> Option<Box<Diagnostic>> {
        let Token { text, span, .. } = self.peek();
        let is_keyword = matches!(text, "asm" | "__asm" | "__asm__") && self.scopes.get(text).is_none();
        let has_operands = matches!(self.ahead(1).text, "(" | "{" | "volatile" | "inline" | "goto");
        (is_keyword && has_operands && self.language.has_c_syntax())
            .then(|| Diagnostic::error(span, "`asm` is not supported"))
    }

    /// Runs `parse` one level of nesting further in.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.give_up(format!("the source is nested more than {MAX_NESTING} levels deep")));
        }
        self.nesting += 1;
        let result = with_stack(|| parse(self));
        self.nesting -= 1;
        result
    }

    /// Checks the length of a chain of operators or `else if`s.
    fn chain(&mut self, length: usize, what: &str) -> Result<()> {
        if length > MAX_CHAIN {
            Err(self.give_up(format!("more than {MAX_CHAIN} {what} in one statement")))
        } else {
            Ok(())
        }
    }

    /// Makes an error after which nothing more is parsed.
    fn give_up(&mut self, message: String) -> Box<Diagnostic> {
        let span = self.peek().span;
        self.at = self.tokens.len() - 1;
        Diagnostic::error(span, message)
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.enter();
        let result = parse(self);
        self.scopes.leave();
        result
    }

    /// Parses items separated by commas, up to but not including `end`.
    fn list<T: Copy>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<&'a [T]> {
        let mut items = Vec::new();
        while !(items.is_empty() && self.sees(end)) {
            items.push(item(self)?);
            // Only braces allow a comma after the last item.
            if !self.eat(",") || (end == "}" && self.sees(end)) {
                break;
            }
        }
        Ok(self.arena.alloc_slice_copy(&items))
    }

    /// Reports `error` and skips the rest of the statement or declaration that began at `start`.
    fn recover(&mut self, error: Box<Diagnostic>, start: usize) {
        // At the end of the text, or of the errors that are shown, every construct that is still open would
        // complain. Each would also look through all that it holds.
        if self.report.is_full() || (self.peek().kind == Kind::End && self.report.has_errors()) {
            self.at = self.tokens.len() - 1;
            return;
        }
        let error = self.ml_comment(start).unwrap_or(error);
        let is_final = error.kind == diagnostic::Kind::Misreading || self.tokens[start].text == "typedef";
        self.report.add(error);
        // In the wrong language, with braces out of step or a type unknown, all that follows is misread.
        if is_final {
            self.report.close();
        }
        let balance = |open, close| {
            let changes =
                self.tokens[start..self.at].iter().map(|t| i64::from(t.text == open) - i64::from(t.text == close));
            changes.sum::<i64>().max(0)
        };
        if self.peek().kind == Kind::End {
            return;
        }
        let in_for = self.tokens[start].text == "for";
        let (mut braces, mut parens) = (balance("{", "}"), if in_for { balance("(", ")") } else { 0 });
        while self.peek().kind != Kind::End && !(self.sees("}") && braces == 0 && self.at > start) {
            let token = self.take();
            match token.text {
                "{" => (braces, parens) = (braces + 1, 0),
                "}" => braces -= 1,
                "(" if parens > 0 => parens += 1,
                ")" if parens > 0 => parens -= 1,
                _ => {}
            }
            if matches!(token.text, ";" | "}")
                && braces <= 0
                && parens == 0
                && !self.sees("else")
                && !(token.text == "}" && self.sees(";"))
            {
                break;
            }
        }
    }

    /// Skips what a stray `}` left outside its function.
    fn skip_to_next_item(&mut self) {
        while self.peek().kind != Kind::End && !(self.peek().starts_line && self.starts_declaration()) {
            self.take();
        }
    }
}
