//! Collects the instructions that a listing or a file of directives declares.

use super::token::Tokens;
use super::{Result, directive, machines};
use crate::code::Dialect;
use crate::code::declared::{Declaration, Instructions};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::excerpt;

/// The decoder looks through them all for each word that is no built-in opcode.
const MAX_DECLARED: usize = 256;

/// Reads a file that holds only directives and comments.
#[cfg(feature = "cli")]
pub fn instructions(text: &str) -> Result<Instructions> {
    use super::{token::Kind, unexpected};
    let (mut tokens, mut declared) = (Tokens::new(text), Instructions::default());
    loop {
        let token = tokens.take();
        match token.kind {
            Kind::End => return Ok(declared),
            Kind::Separator => {}
            _ if token.text.eq_ignore_ascii_case(directive::KEYWORD) => _ = declare(&mut tokens, &mut declared)?,
            _ => {
                let error = unexpected(token, "`.instruction`");
                return Err(error.hint("a file of instructions holds only such directives, and comments"));
            }
        }
    }
}

/// Reads a directive after its keyword, and adds it. Returns it with the place of its name.
pub fn declare(tokens: &mut Tokens<'_>, declared: &mut Instructions) -> Result<(&'static Declaration, Span)> {
    machines::declare();
    let (declaration, span) = directive::read(tokens, None)?;
    if declared.all().len() == MAX_DECLARED {
        return Err(Diagnostic::error(span, format!("at most {MAX_DECLARED} instructions can be declared")));
    }
    add(declared, declaration, span).map(|()| (declaration, span))
}

pub fn add(declared: &mut Instructions, new: &'static Declaration, span: Span) -> Result<()> {
    declared.add(new).map_err(|rival| {
        let (name, other) = (excerpt(new.name()), excerpt(rival.name()));
        let message = match new.name().eq_ignore_ascii_case(rival.name()) {
            true => format!("`{name}` is declared twice"),
            false => format!("`{name}` and `{other}` both have the opcode {}", new.opcode),
        };
        Diagnostic::error(span, message)
    })
}

/// Refuses a declaration whose opcode is that of a built-in instruction.
pub fn check_opcode(declaration: &Declaration, dialect: Dialect, span: Option<Span>) -> Result<()> {
    let Some(message) = dialect.clash(declaration) else { return Ok(()) };
    Err(Diagnostic::error(span, message).hint("a declared instruction needs an opcode that is free"))
}
