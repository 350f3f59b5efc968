//! Checks the calls of the library's `printf` and `scanf`: the conversions, and the arguments for them.
//!
//! At run time `printf` shows a conversion that it lacks as text and takes no argument for it, and
//! `scanf` stops there. Only a format that is written in the call can be checked.

use super::Lints;
use crate::compiler::ast::{self, ExprKind, FloatType, IntType};
use crate::compiler::tree::{FuncId, Program};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::text::count;

/// The syntax of one family's conversions, as in `format.h` and `scan.h` of the library.
struct Family {
    /// What may stand between the `%` and the letter.
    modifiers: &'static [u8],
    letters: &'static [u8],
    consequence: &'static str,
    /// Its conversions store through their arguments.
    stores: bool,
}

const PRINTING: Family = Family {
    modifiers: b"0123456789$*-+ #'.hljztLq",
    letters: b"diuoxXfFeEgGaAcspn%",
    consequence: "it is printed as text, and takes no argument",
    stores: false,
};
const SCANNING: Family = Family {
    modifiers: b"0123456789$*hljztLq",
    letters: b"diuoxXfFeEgGaAcspn%[",
    consequence: "the reading stops there",
    stores: true,
};

/// A conversion, from its `%` to its letter.
#[derive(Clone, Copy)]
struct Conversion<'a> {
    text: &'a [u8],
    letter: u8,
}

/// The type of argument that a conversion takes. The sign of an integer does not matter.
#[derive(Clone, Copy)]
enum Wanted {
    Value(Number),
    /// A pointer to such a number, and whether it is stored through.
    PointerTo(Number, bool),
    AnyPointer,
    PointerToPointer,
}

#[derive(Clone, Copy, PartialEq)]
enum Number {
    Integer(IntType),
    Floating(FloatType),
}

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

    /// Returns the first conversion of `format`, and what follows it.
    fn next<'a>(&self, format: &'a [u8]) -> Option<(Conversion<'a>, &'a [u8])> {
        let format = &format[format.iter().position(|&byte| byte == b'%')?..];
        let end = 1 + format[1..].iter().position(|byte| !self.modifiers.contains(byte))?;
        let ((text, mut rest), letter) = (format.split_at(end + 1), format[end]);
        if letter == b'[' && self.stores {
            // The first member of a set may be a `]`.
            let members = rest.strip_prefix(b"^").unwrap_or(rest).get(1..)?;
            rest = &members[members.iter().position(|&byte| byte == b']')?..];
        }
        Some((Conversion { text, letter }, rest))
    }

    /// Returns the arguments that a conversion takes.
    fn arguments(&self, Conversion { text, letter }: Conversion<'_>) -> Vec<Wanted> {
        let times = |modifier| text.iter().filter(|&&byte| byte == modifier).count();
        let longs = if times(b'j') + times(b'L') + times(b'q') > 0 { 2 } else { times(b'l') };
        let number = match (letter, times(b'h'), longs) {
            _ if b"fega".contains(&letter.to_ascii_lowercase()) => Number::Floating(match longs {
                0 if self.stores => FloatType::Float,
                0 | 1 => FloatType::Double,
                _ => FloatType::LongDouble,
            }),
            (b's' | b'c' | b'[', _, 0) | (_, 2.., _) => Number::Integer(IntType::Char),
            (_, 1, _) => Number::Integer(IntType::Short),
            (_, 0, 0) => Number::Integer(IntType::Int),
            (_, 0, 1) => Number::Integer(IntType::Long),
            (_, 0, _) => Number::Integer(IntType::LongLong),
        };
        let int = Wanted::Value(Number::Integer(IntType::Int));
        let own = match (letter, self.stores) {
            (b'%', _) => return Vec::new(),
            (_, true) if times(b'*') > 0 => return Vec::new(),
            (b's', _) => Wanted::PointerTo(number, self.stores),
            (b'p', true) => Wanted::PointerToPointer,
            (b'p', false) => Wanted::AnyPointer,
            (b'n', _) | (_, true) => Wanted::PointerTo(number, true),
            (_, false) if matches!(number, Number::Integer(IntType::Char | IntType::Short)) => int,
            (_, false) => Wanted::Value(number),
        };
        [vec![int; times(b'*')], vec![own]].concat()
    }
}

impl Number {
    fn accepts(self, ty: Type<'_>) -> bool {
        match (self, ty.shape) {
            // `size_t` is `unsigned` here, but `unsigned long` where most programs were written.
            (Self::Integer(wanted), Shape::Int(int)) => {
                int.bits() == wanted.bits() && (ty.is_long() == (wanted == IntType::Long) || int == IntType::Unsigned)
            }
            (Self::Floating(wanted), Shape::Float(float)) => wanted == float,
            _ => false,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Integer(int) => int.name(),
            Self::Floating(float) => float.name(),
        }
    }
}

/// Returns the usual conversion for a number of the type `ty`, in `scanf` if it `stores`.
fn conversion_for(ty: Type<'_>, stores: bool) -> Option<&'static str> {
    Some(match ty.shape {
        Shape::Int(IntType::Short) if stores => "%hd",
        Shape::Int(IntType::Int) => "%d",
        Shape::Int(IntType::Unsigned) => "%u",
        Shape::Int(IntType::Long) => "%ld",
        Shape::Int(IntType::UnsignedLong) => "%lu",
        Shape::Int(IntType::LongLong) => "%lld",
        Shape::Int(IntType::UnsignedLongLong) => "%llu",
        Shape::Float(FloatType::Double) if stores => "%lf",
        Shape::Float(FloatType::Float | FloatType::Double) => "%f",
        Shape::Float(FloatType::LongDouble) => "%Lf",
        _ => return None,
    })
}

impl Wanted {
    fn accepts(self, ty: Type<'_>) -> bool {
        match self {
            Self::Value(wanted) => wanted.accepts(ty.promoted_as_argument()),
            Self::PointerTo(wanted, stores) => {
                ty.pointee().is_some_and(|to| wanted.accepts(to) && !(stores && to.is_const))
            }
            Self::AnyPointer => ty.pointee().is_some(),
            Self::PointerToPointer => ty.pointee().and_then(Type::pointee).is_some(),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Value(number) => format!("`{}`", number.name()),
            Self::PointerTo(number, _) => format!("`{} *`", number.name()),
            Self::AnyPointer => "a pointer".to_owned(),
            Self::PointerToPointer => "`void **`".to_owned(),
        }
    }

    /// Says how to mend an argument of the type `ty`, if the slip is a usual one.
    fn help(self, ty: Type<'_>) -> Option<String> {
        let other = |ty, stores| conversion_for(ty, stores).map(|conversion| format!("write `{conversion}` for {ty}"));
        let text = match (self, ty.pointee()) {
            (Self::PointerTo(_, true), None) if ty.is_arithmetic() => {
                "write `&` before the variable, to pass its address"
            }
            (Self::PointerTo(..), Some(Type { shape: Shape::Array(..), .. })) => {
                "an array stands for its address, so leave the `&` out"
            }
            (Self::PointerTo(_, false), None) if ty.is_char() => "write `%c` for one character",
            (Self::Value(_), Some(to)) if to.is_char() => "write `%s` for a string",
            (Self::PointerTo(_, true), Some(to)) if !to.is_const => return other(to, true),
            (Self::Value(_) | Self::PointerTo(_, false), None) => return other(ty, false),
            _ => return None,
        };
        Some(text.to_owned())
    }
}

/// Returns the warnings about a call of `name`, whose `format` at `span` is followed by `args`.
fn warnings(name: &str, family: &Family, format: &[u8], span: Span, args: &[(Type<'_>, Span)]) -> Vec<Diagnostic> {
    let format = format.split(|&byte| byte == 0).next().unwrap_or(format);
    let (mut conversions, mut rest) = (Vec::new(), format);
    while let Some((conversion, after)) = family.next(rest) {
        conversions.push(conversion);
        rest = after;
    }
    if let Some(unknown) = conversions.iter().find(|conversion| !family.letters.contains(&conversion.letter)) {
        let message = format!("`{name}` has no conversion `{}`", unknown.text.escape_ascii());
        return vec![*Diagnostic::warning(span, message).label(family.consequence)];
    }
    if rest.contains(&b'%') {
        let warning = Diagnostic::warning(span, "this format ends in the middle of a conversion");
        return vec![*warning.hint("write `%%` for a percent sign")];
    }
    // The arguments of `vprintf` are not in the call, and `%2$d` takes them in any order.
    if name.starts_with('v') || conversions.iter().any(|conversion| conversion.text.contains(&b'$')) {
        return Vec::new();
    }
    let takes = |&conversion| family.arguments(conversion).into_iter().map(move |wanted| (conversion, wanted));
    let wanted: Vec<(Conversion<'_>, Wanted)> = conversions.iter().flat_map(takes).collect();
    let mut warnings = Vec::new();
    for (&(conversion, wanted), &(ty, span)) in wanted.iter().zip(args) {
        if !wanted.accepts(ty) {
            let message = format!("`{}` takes {}, but is given {ty}", conversion.text.escape_ascii(), wanted.name());
            warnings.push(*Diagnostic::warning(span, message).help(wanted.help(ty)));
        }
    }
    if wanted.len() != args.len() {
        let message = format!("this format takes {}, but is given {}", count(wanted.len(), "argument"), args.len());
        warnings.push(*Diagnostic::warning(span, message));
    }
    warnings
}

impl Lints {
    /// Looks at a call of the function `id`, which is called `name`. `types` are those of the arguments' values.
    pub fn note_format<'a>(
        &mut self,
        id: FuncId,
        name: &str,
        args: &[&ast::Expr<'_>],
        types: impl Iterator<Item = Type<'a>>,
    ) {
        if let Some((family, index)) = Family::of(name)
            && let Some(&&ast::Expr { kind: ExprKind::String(format), span, .. }) = args.get(index)
        {
            let further: Vec<_> = types.zip(args.iter().map(|arg| arg.span)).skip(index + 1).collect();
            self.formats
                .extend(warnings(name, &family, format, span, &further).into_iter().map(|warning| (id, warning)));
        }
    }

    /// Reports what was noted, once it is known which of those functions the program defines itself.
    pub(super) fn report_formats(&mut self, program: &Program<'_>, report: &mut Report) {
        for (id, warning) in std::mem::take(&mut self.formats) {
            if program.functions[id].body.is_none() {
                report.add(Box::new(warning));
            }
        }
    }
}
