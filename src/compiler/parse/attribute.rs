//! Parses what a program says about layout: `_Alignas`, the attributes `packed` and `aligned`, and `#pragma pack`.
//!
//! The preprocessor drops all other attributes, and turns that pragma into the word [`PACK`] and its operands.

use super::Parser;
use crate::compiler::Result;
use crate::compiler::ast::{Attributes, ExprKind, UnaryOp};
use crate::compiler::lex::{Kind, PACK};
use crate::compiler::literal::{self, Integer};
use crate::diagnostic::Diagnostic;

/// What `aligned` means without an operand.
const LARGEST_ALIGNMENT: i32 = 16;

impl<'a> Parser<'a, '_> {
    // attributes = { "__attribute__" "(" "(" { WORD [ "(" … ")" ] | "," } ")" ")" }
    pub(super) fn attributes(&mut self, attributes: &mut Attributes<'a>) -> Result<()> {
        while self.language.has_c_syntax() && self.eat("__attribute__") {
            self.expect("(")?;
            let mut depth = 1;
            while depth > 0 && self.peek().kind != Kind::End {
                let token = self.take();
                match token.text.trim_matches('_') {
                    "(" => depth += 1,
                    ")" => depth -= 1,
                    "packed" if depth == 2 => attributes.is_packed = true,
                    "aligned" if depth == 2 && self.sees("(") => {
                        attributes.alignment = Some(self.nested(Self::type_or_value)?)
                    }
                    "aligned" if depth == 2 => {
                        let largest = ExprKind::Integer(self.arena.alloc(Integer::plain(LARGEST_ALIGNMENT)));
                        attributes.alignment = Some(self.node(token.span, largest)?);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    // alignas = "(" ( type | expr ) ")"
    pub(super) fn alignas(&mut self, attributes: &mut Attributes<'a>) -> Result<()> {
        let operand = self.type_or_value()?;
        attributes.alignment = Some(match operand.kind {
            ExprKind::Type(_) => self.node(operand.span, ExprKind::Unary(UnaryOp::Alignof, operand))?,
            _ => operand,
        });
        Ok(())
    }

    // pragmas = { PACK "(" [ "push" | "pop" ] [ "," NAME ] [ [","] NUMBER ] ")" }
    pub(super) fn pragmas(&mut self) -> Result<()> {
        while self.eat(PACK) {
            self.expect("(")?;
            if self.sees(")") {
                self.pack = None;
            }
            while !self.eat(")") {
                let token = self.take();
                match (token.kind, token.text) {
                    (_, "push") => self.pushed_packs.push(self.pack),
                    (_, "pop") => self.pack = self.pushed_packs.pop().unwrap_or(self.pack),
                    (Kind::Number, _) => match literal::integer(token, false, self.language)?.value {
                        0 => self.pack = None,
                        bytes @ (1 | 2 | 4 | 8 | 16) => self.pack = Some(bytes as i32),
                        _ => return Err(Diagnostic::error(token.span, "`#pragma pack` takes 1, 2, 4, 8 or 16")),
                    },
                    (Kind::Word, _) | (_, ",") => {}
                    _ => return Err(Diagnostic::error(token.span, "`#pragma pack` takes `push`, `pop` and a number")),
                }
            }
        }
        Ok(())
    }
}
