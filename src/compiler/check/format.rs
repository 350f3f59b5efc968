//! Warns of a conversion that the library's `printf` or `scanf` does not have.
//!
//! At run time `printf` shows such a conversion as text and takes no argument for it, and `scanf`
//! stops there. Only a format that is written in the call can be checked.

use super::Checker;
use crate::compiler::ast::{self, ExprKind};
use crate::compiler::tree::FuncId;
use crate::diagnostic::Diagnostic;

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

impl<'a> Checker<'a, '_> {
    pub(super) fn note_format(&mut self, id: FuncId, args: &[&'a ast::Expr<'a>]) {
        let name = self.program.functions[id].name;
        if let Some((family, index)) = Family::of(name)
            && let Some(&&ast::Expr { kind: ExprKind::String(format), span, .. }) = args.get(index)
            && let Some(conversion) = family.first_unknown(format)
        {
            let message = format!("`{name}` has no conversion `{}`", conversion.escape_ascii());
            self.uses.formats.push((id, *Diagnostic::warning(span, message).label(family.consequence)));
        }
    }

    /// Reports what was noted, once it is known which of those functions the program defines itself.
    pub(super) fn report_formats(&mut self) {
        for (id, warning) in std::mem::take(&mut self.uses.formats) {
            if self.program.functions[id].body.is_none() {
                self.report.add(Box::new(warning));
            }
        }
    }
}
