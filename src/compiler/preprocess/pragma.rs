//! Pragmas and GNU attributes: the words of a program that are meant for some compiler.
//!
//! Most ask for speed, layout or warnings, and are dropped. One that would change what the program
//! does is obeyed or refused.

use super::{Preprocessor, identity};
use crate::compiler::lex::{self, Kind, Token};
use crate::compiler::{Language, Result, literal};
use crate::diagnostic::{Diagnostic, Span};

/// The attributes that make code run, or change a type or the meaning of a name.
const REFUSED_ATTRIBUTES: [&str; 8] =
    ["alias", "cleanup", "constructor", "destructor", "ifunc", "mode", "scalar_storage_order", "vector_size"];

impl<'a> Preprocessor<'a, '_> {
    /// Obeys the pragma that consists of `words`, and stands at `span`.
    pub(super) fn pragma(&mut self, words: &[Token<'_>], span: Span) {
        match words {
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
    }

    /// Handles `_Pragma(operand)` or `__attribute__(operand)`, which leave no tokens behind.
    pub(super) fn annotation(&mut self, name: Token<'a>, operand: &[Token<'a>]) -> Result<()> {
        if name.text == "_Pragma" {
            let [string @ Token { kind: Kind::String, .. }] = operand else {
                return Err(Diagnostic::error(name.span, "`_Pragma` needs a string"));
            };
            let bytes = literal::bytes(*string)?;
            let text = String::from_utf8_lossy(&bytes);
            let words = lex::tokens(&text, name.span.file, Language::C);
            self.pragma(&words[..words.len() - 1], name.span);
            return Ok(());
        }
        match operand.iter().find(|word| REFUSED_ATTRIBUTES.contains(&word.text.trim_matches('_'))) {
            Some(word) => Err(Diagnostic::error(word.span, format!("the attribute `{}` is not supported", word.text))),
            None => Ok(()),
        }
    }
}
