//! Pragmas and GNU attributes: the words of a program that are meant for some compiler.
//!
//! Most ask for speed or warnings, and are dropped. Those about layout are passed on to the parser. Any
//! other that would change what the program does is obeyed or refused.

use super::{Preprocessor, identity};
use crate::compiler::lex::{self, Kind, Token};
use crate::compiler::{Language, Result, literal};
use crate::diagnostic::{Diagnostic, Span};

/// The attributes that make code run, or change a type or the meaning of a name.
const REFUSED_ATTRIBUTES: [&str; 8] =
    ["alias", "cleanup", "constructor", "destructor", "ifunc", "mode", "scalar_storage_order", "vector_size"];

impl<'a> Preprocessor<'a, '_> {
    /// Obeys the pragma that consists of `words`, and stands at `span`. Returns what the parser should see of it.
    pub(super) fn pragma(&mut self, words: &[Token<'a>], span: Span) -> Vec<Token<'a>> {
        match words {
            [pack @ Token { text: "pack", .. }, operands @ ..] => {
                let words = [&[Token { text: lex::PACK, ..*pack }], operands].concat();
                return words.into_iter().map(|word| Token { span, ..word }).collect();
            }
            [Token { text: "once", .. }] => _ = self.once.insert(identity(&self.sources[span.file as usize])),
            [verb, Token { text: "(", .. }, Token { kind: Kind::String, text, .. }, Token { text: ")", .. }] => {
                let name = text.trim_matches('"');
                let saved = self.pushed.entry(name.to_owned()).or_default();
                match verb.text {
                    "push_macro" => saved.push(self.macros.get(name).cloned()),
                    "pop_macro" => match saved.pop() {
                        Some(Some(definition)) => _ = self.macros.insert(self.arena.alloc_str(name), definition),
                        Some(None) => _ = self.macros.remove(name),
                        None => {}
                    },
                    _ => {}
                }
            }
            _ => {}
        }
        Vec::new()
    }

    /// Handles `_Pragma(operand)` or `__attribute__(operand)`, and returns what the parser should see of it.
    pub(super) fn annotation(&mut self, name: Token<'a>, operand: &[Token<'a>]) -> Result<Vec<Token<'a>>> {
        if name.text == "_Pragma" {
            let [string @ Token { kind: Kind::String, .. }] = operand else {
                return Err(Diagnostic::error(name.span, "`_Pragma` needs a string"));
            };
            let bytes = literal::bytes(*string)?;
            let text = self.arena.alloc_str(&String::from_utf8_lossy(&bytes));
            let words = lex::tokens(text, name.span.file, Language::C);
            return Ok(self.pragma(&words[..words.len() - 1], name.span));
        }
        match operand.iter().find(|word| REFUSED_ATTRIBUTES.contains(&word.text.trim_matches('_'))) {
            Some(word) => Err(Diagnostic::error(word.span, format!("the attribute `{}` is not supported", word.text))),
            None if operand.iter().any(|word| matches!(word.text.trim_matches('_'), "packed" | "aligned")) => {
                let [open, close] = ["(", ")"].map(|text| Token { kind: Kind::Punctuation, text, ..name });
                Ok([&[Token { text: "__attribute__", ..name }, open], operand, &[close]].concat())
            }
            None => Ok(Vec::new()),
        }
    }
}
