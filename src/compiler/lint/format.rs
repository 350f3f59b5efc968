//! Warns of a conversion that the library's `printf` or `scanf` does not have.
//!
//! At run time `printf` shows such a conversion as text and takes no argument for it, and `scanf`
//! stops there. Only a format that is written in the call can be checked.

use super::Lints;
use crate::compiler::ast::{self, ExprKind};
use crate::compiler::tree::{FuncId, Program};
use crate::diagnostic::{Diagnostic, Report};

/// The syntax of one family's conversions, as in `format.h` and `scan.h` of the library.
struct Family {
    /// What may stand between the `%` and the letter.
    modifiers: &'static [u8],
    letters: &'static [u8],
    consequence: &'static str,
}

const PRINTING: Family = Family {
    modifiers: b"0123456789$*-+ #'.hlzt",
    letters: b"diuoxXcspn%",
    consequence: "it is printed as text, and takes no argument",
};
const SCANNING: Family =
    Family { modifiers: b"0123456789$*hlzt", letters: b"diuoxXcspn%[", consequence: "the reading stops there" };

impl Family {
    /// Returns the family of a function, and which of its arguments is the format.
    fn of(function: &str) -> Option<(Self, usize)> {
        match function.strip_prefix('v').unwrap_or(function) {
            "printf" => Some((PRINTING, 0)),
            "fprintf" | "sprintf" => Some((PRINTING, 1)),
            "snprintf" => Some((PRINTING, 2)),
            "scanf" => Some((SCANNING, 0)),
            "fscanf" | "sscanf" => Some((SCANNING, 1)),
            _ => None,
        }
    }

    fn first_unknown<'a>(&self, mut format: &'a [u8]) -> Option<&'a [u8]> {
        loop {
            format = &format[format.iter().position(|&byte| byte == b'%')?..];
            let letter = 1 + format[1..].iter().position(|byte| !self.modifiers.contains(byte))?;
            let (conversion, rest) = format.split_at(letter + 1);
            format = match format[letter] {
                other if !self.letters.contains(&other) => return Some(conversion),
                b'[' => {
                    // The first member of a set may be a `]`.
                    let members = rest.strip_prefix(b"^").unwrap_or(rest).get(1..)?;
                    &members[members.iter().position(|&byte| byte == b']')?..]
                }
                _ => rest,
            };
        }
    }
}

impl Lints {
    /// Looks at a call of the function `id`, which is called `name`.
    pub fn note_format(&mut self, id: FuncId, name: &str, args: &[&ast::Expr<'_>]) {
        if let Some((family, index)) = Family::of(name)
            && let Some(&&ast::Expr { kind: ExprKind::String(format), span, .. }) = args.get(index)
            && let Some(conversion) = family.first_unknown(format)
        {
            let message = format!("`{name}` has no conversion `{}`", conversion.escape_ascii());
            self.formats.push((id, *Diagnostic::warning(span, message).label(family.consequence)));
        }
    }

    /// Reports what was noted, once it is known which of those functions the program defines itself.
    pub fn report_formats(&mut self, program: &Program<'_>, report: &mut Report) {
        for (id, warning) in std::mem::take(&mut self.formats) {
            if program.functions[id].body.is_none() {
                report.add(Box::new(warning));
            }
        }
    }
}
