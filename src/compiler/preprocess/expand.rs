//! Macro expansion.
//!
//! A macro's expansion is pushed back onto the input and rescanned, with a marker behind it. Until
//! that marker is passed, the macro's own name is not expanded, and it stays so ever after.

use super::{Preprocessor, spell};
use crate::compiler::lex::{self, Kind, Token};
use crate::compiler::{Language, MAX_NESTING, Result, with_stack};
use crate::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(super) struct Macro<'a> {
    /// A function-like macro has parameters, the last of which may be `__VA_ARGS__`.
    params: Option<Vec<&'a str>>,
    /// The position of each parameter, by its name.
    positions: FxHashMap<&'a str, usize>,
    body: Vec<Token<'a>>,
}

const REST: &str = "__VA_ARGS__";
/// What stands in its parentheses counts only if there are further arguments.
const OPTIONAL: &str = "__VA_OPT__";

impl<'a> Macro<'a> {
    /// Reads what follows `name` in its `#define`.
    pub(super) fn parse(name: Token<'a>, mut rest: &[Token<'a>]) -> Result<Self> {
        let error = |message: &str| Diagnostic::error(name.span, message);
        let (mut params, mut rest_name) = (None, REST);
        if let [Token { text: "(", spaced: false, .. }, inside @ ..] = rest {
            let end = inside
                .iter()
                .position(|token| token.text == ")")
                .ok_or_else(|| error("the macro's parameters have no `)`"))?;
            let names = inside[..end].split(|token| token.text == ",").filter(|_| end > 0).map(|param| match param {
                [Token { kind: Kind::Word, text, .. }] => Ok(*text),
                [Token { text: "...", .. }] => Ok(REST),
                // GNU C: `args...` gives the further arguments another name.
                [Token { kind: Kind::Word, text, .. }, Token { text: "...", .. }] => {
                    rest_name = text;
                    Ok(REST)
                }
                _ => Err(error("a macro's parameters must be names")),
            });
            params = Some(names.collect::<Result<_>>()?);
            rest = &inside[end + 1..];
        }
        if [rest.first(), rest.last()].into_iter().flatten().any(|token| token.text == "##") {
            return Err(error("`##` cannot stand at either end of a macro"));
        }
        let body =
            rest.iter().map(|&token| if token.text == rest_name { Token { text: REST, ..token } } else { token });
        let positions =
            params.iter().flat_map(|params: &Vec<_>| params.iter().copied().zip(0..params.len()).rev()).collect();
        Ok(Self { params, positions, body: body.collect() })
    }

    fn param(&self, token: &Token<'_>) -> Option<usize> {
        self.positions.get(token.text).copied()
    }
}

#[derive(Clone, Copy)]
enum Piece<'a> {
    Token(Token<'a>),
    /// The name of a macro, met within its own expansion.
    Painted(Token<'a>),
    EndOf(&'a str),
}

impl<'a> Piece<'a> {
    fn token(self) -> Option<Token<'a>> {
        match self {
            Self::Token(token) | Self::Painted(token) => Some(token),
            Self::EndOf(_) => None,
        }
    }
}

impl<'a> Preprocessor<'a, '_> {
    pub(super) fn expand(&mut self, tokens: &[Token<'a>]) -> Result<Vec<Token<'a>>> {
        let pieces = self.rescan(tokens.iter().copied().map(Piece::Token).collect())?;
        Ok(pieces.into_iter().filter_map(Piece::token).collect())
    }

    fn rescan(&mut self, mut input: Vec<Piece<'a>>) -> Result<Vec<Piece<'a>>> {
        input.reverse();
        let mut output = Vec::with_capacity(input.len());
        while let Some(piece) = self.next(&mut input) {
            let Piece::Token(name @ Token { kind: Kind::Word, .. }) = piece else {
                output.push(piece);
                continue;
            };
            let is_called =
                || input.iter().rev().find_map(|piece| piece.token()).is_some_and(|token| token.text == "(");
            if matches!(name.text, "_Pragma" | "__attribute__" | "__attribute") && is_called() {
                let operand = self.arguments(name, &[REST], &mut input)?.concat();
                let operand: Vec<_> =
                    self.expand_argument(name, operand)?.into_iter().filter_map(Piece::token).collect();
                output.extend(self.annotation(name, &operand)?.into_iter().map(Piece::Token));
                continue;
            }
            self.wake(name.text);
            let Some(definition) =
                self.macros.get(name.text).filter(|found| found.params.is_none() || is_called()).map(Rc::clone)
            else {
                output.push(Piece::Token(self.built_in(name)));
                continue;
            };
            let args = match &definition.params {
                Some(params) => self.arguments(name, params, &mut input)?,
                None => Vec::new(),
            };
            let expansion = self.substitute(name, &definition, &definition.body, &args, &mut vec![None; args.len()])?;
            self.active.insert(name.text);
            input.push(Piece::EndOf(name.text));
            input.extend(expansion.into_iter().rev());
        }
        Ok(output)
    }

    /// Takes the next token, and paints it if it names an active macro.
    fn next(&mut self, input: &mut Vec<Piece<'a>>) -> Option<Piece<'a>> {
        loop {
            match input.pop()? {
                Piece::EndOf(name) => _ = self.active.remove(name),
                Piece::Token(token) if self.active.contains(token.text) => return Some(Piece::Painted(token)),
                piece => return Some(piece),
            }
        }
    }

    fn built_in(&mut self, token: Token<'a>) -> Token<'a> {
        let source = &self.sources[token.span.file as usize];
        let (kind, text) = match token.text {
            "__LINE__" => {
                let shift = self.line_shifts.get(&token.span.file).unwrap_or(&0);
                (Kind::Number, (source.line_of(token.span.start as usize) as i64 + shift).to_string())
            }
            "__COUNTER__" => {
                self.counter += 1;
                (Kind::Number, (self.counter - 1).to_string())
            }
            "__FILE__" => (Kind::String, format!("\"{}\"", escape(&source.name))),
            // These are GNU's other spellings of keywords.
            "__inline" | "__inline__" | "__restrict" | "__restrict__" | "__const" | "__const__" | "__volatile"
            | "__volatile__" | "__signed" | "__signed__" => {
                return Token { text: token.text.trim_matches('_'), ..token };
            }
            _ => return token,
        };
        Token { kind, text: self.arena.alloc_str(&text), ..token }
    }

    fn arguments(
        &mut self,
        name: Token<'a>,
        params: &[&str],
        input: &mut Vec<Piece<'a>>,
    ) -> Result<Vec<Vec<Piece<'a>>>> {
        let is_variadic = params.last() == Some(&REST);
        let (mut args, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        self.next(input);
        loop {
            let piece =
                self.next(input).ok_or_else(|| Diagnostic::error(name.span, "this macro's arguments have no `)`"))?;
            self.spend(1, name.span)?;
            match piece.token().map_or("", |token| token.text) {
                ")" if depth == 0 => break,
                "," if depth == 0 && !(is_variadic && args.len() + 1 == params.len()) => {
                    args.push(std::mem::take(&mut current))
                }
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    current.push(piece);
                }
            }
        }
        if !(params.is_empty() && args.is_empty() && current.is_empty()) {
            args.push(current);
        }
        if is_variadic && args.len() + 1 == params.len() {
            args.push(Vec::new());
        }
        if args.len() != params.len() {
            let message = format!(
                "the macro `{}` takes {}, but is given {}",
                name.text,
                crate::text::count(params.len(), "argument"),
                args.len()
            );
            return Err(Diagnostic::error(name.span, message));
        }
        Ok(args)
    }

    /// Returns a part of a macro's body with the arguments put in, and `#` and `##` applied. Each argument is expanded
    /// at most once, and then kept in `expanded`.
    fn substitute(
        &mut self,
        name: Token<'a>,
        definition: &Macro<'a>,
        mut rest: &[Token<'a>],
        args: &[Vec<Piece<'a>>],
        expanded: &mut [Option<Vec<Piece<'a>>>],
    ) -> Result<Vec<Piece<'a>>> {
        let is_optional = |token: &Token<'_>| token.text == OPTIONAL && definition.positions.contains_key(REST);
        let mut output: Vec<Piece<'a>> = Vec::new();
        // Whether `##` precedes, and whether its left operand came out as nothing.
        let (mut pastes, mut left_is_empty) = (false, true);
        while let Some(token) = rest.split_off_first() {
            let here = Token { span: name.span, starts_line: false, ..*token };
            let next = rest.first();
            let mut operand = match definition.param(token) {
                _ if token.text == "##" => {
                    pastes = true;
                    continue;
                }
                _ if token.text == "#"
                    && let Some(index) = next.and_then(|next| definition.param(next)) =>
                {
                    rest = &rest[1..];
                    vec![Piece::Token(self.stringify(here, &args[index])?)]
                }
                _ if is_optional(token) || token.text == "#" && next.is_some_and(is_optional) => {
                    let (inside, after) = optional_part(name, &rest[usize::from(token.text == "#")..])?;
                    rest = after;
                    let has_further = !self.expanded(name, args, expanded, args.len() - 1)?.is_empty();
                    let pieces =
                        self.substitute(name, definition, if has_further { inside } else { &[] }, args, expanded)?;
                    if token.text == "#" { vec![Piece::Token(self.stringify(here, &pieces)?)] } else { pieces }
                }
                Some(index) if pastes || next.is_some_and(|next| next.text == "##") => args[index].clone(),
                Some(index) => self.expanded(name, args, expanded, index)?.to_vec(),
                None => vec![Piece::Token(here)],
            };
            self.spend(operand.len() + 1, name.span)?;
            let is_empty = operand.is_empty();
            if let Some(Piece::Token(first) | Piece::Painted(first)) = operand.first_mut() {
                first.spaced = if output.is_empty() { name.spaced } else { token.spaced };
            }
            let left = output.last().and_then(|piece| piece.token()).filter(|_| pastes && !left_is_empty);
            match (left, operand.first().and_then(|piece| piece.token())) {
                // GNU C: `, ## __VA_ARGS__` drops the comma if nothing follows.
                (Some(Token { text: ",", .. }), right) if token.text == REST => {
                    output.truncate(output.len() - usize::from(right.is_none()))
                }
                (Some(left), Some(right)) => {
                    output.pop();
                    operand[0] = Piece::Token(self.paste(left, right)?);
                }
                _ => {}
            }
            output.extend(operand);
            left_is_empty = is_empty && (left_is_empty || !pastes);
            pastes = false;
        }
        Ok(output)
    }

    fn expanded<'e>(
        &mut self,
        name: Token<'a>,
        args: &[Vec<Piece<'a>>],
        expanded: &'e mut [Option<Vec<Piece<'a>>>],
        index: usize,
    ) -> Result<&'e [Piece<'a>]> {
        Ok(match &mut expanded[index] {
            Some(pieces) => pieces,
            none => none.insert(self.expand_argument(name, args[index].clone())?),
        })
    }

    fn expand_argument(&mut self, name: Token<'a>, argument: Vec<Piece<'a>>) -> Result<Vec<Piece<'a>>> {
        if self.nesting == MAX_NESTING {
            return Err(Diagnostic::error(name.span, format!("macros are nested more than {MAX_NESTING} levels deep")));
        }
        self.nesting += 1;
        let expanded = with_stack(|| self.rescan(argument));
        self.nesting -= 1;
        expanded
    }

    fn stringify(&mut self, place: Token<'a>, argument: &[Piece<'a>]) -> Result<Token<'a>> {
        let tokens: Vec<_> = argument.iter().filter_map(|piece| piece.token()).collect();
        let text = format!("\"{}\"", escape(&spell(&tokens)));
        self.spend(text.len(), place.span)?;
        Ok(Token { kind: Kind::String, text: self.arena.alloc_str(&text), ..place })
    }

    fn paste(&mut self, left: Token<'a>, right: Token<'a>) -> Result<Token<'a>> {
        self.spend(left.text.len() + right.text.len(), left.span)?;
        let text: &str = self.arena.alloc_str(&[left.text, right.text].concat());
        match lex::tokens(text, 0, Language::C)[..] {
            [token, _] if token.text == text => Ok(Token { kind: token.kind, text: token.text, ..left }),
            _ => Err(Diagnostic::error(
                left.span,
                format!("`##` makes `{}`, which is not one token", crate::text::excerpt(text)),
            )),
        }
    }
}

/// Splits what follows `__VA_OPT__` into the tokens within its parentheses and those after them.
fn optional_part<'t, 'a>(name: Token<'a>, tokens: &'t [Token<'a>]) -> Result<(&'t [Token<'a>], &'t [Token<'a>])> {
    let mut depth = 0;
    let end = tokens.iter().take_while(|token| token.text != OPTIONAL).position(|token| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth <= 0
    });
    match end {
        Some(end @ 1..) => Ok((&tokens[1..end], &tokens[end + 1..])),
        _ => Err(Diagnostic::error(name.span, format!("`{OPTIONAL}` needs parentheses, without another within them"))),
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
