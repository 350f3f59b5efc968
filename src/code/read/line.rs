//! One instruction of a listing, as it was written.

use super::token::Token;
use crate::code::{Instr, declared::Declaration};
use crate::diagnostic::Span;

/// An instruction whose operands may still be names.
pub struct Line<'a> {
    pub kind: Instr,
    /// If the instruction is a declared one, this takes the place of `kind`.
    pub declared: Option<&'static Declaration>,
    /// The mnemonic as it was written, or the number that stands for it.
    pub word: &'a str,
    pub operands: Vec<Token<'a>>,
    /// The place of `word`.
    pub span: Span,
    /// The number written before the instruction: its address or its opcode.
    pub lead: Option<(i32, Span)>,
    /// The instruction was written as just a number.
    pub is_bare: bool,
}

impl<'a> Line<'a> {
    pub fn bare(number: Token<'a>, lead: Option<(i32, Span)>) -> Self {
        Self {
            kind: Instr::Csti(0),
            declared: None,
            word: number.text,
            operands: vec![number],
            span: number.span,
            lead,
            is_bare: true,
        }
    }

    pub fn size(&self) -> usize {
        if self.declared.is_some() { 1 + self.operands.len() } else { self.kind.size() }
    }

    /// Returns the place of the instruction with its operands.
    pub fn extent(&self) -> Span {
        self.operands.last().map_or(self.span, |last| self.span.to(last.span))
    }
}
