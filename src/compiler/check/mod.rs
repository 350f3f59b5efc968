//! Checks names and types, and lowers the syntax tree to the [tree](super::tree) that the generator
//! reads. An error ends the statement or declaration that it is in; checking goes on with the next.

mod assign;
mod bytes;
mod call;
mod convert;
mod declare;
mod describe;
mod expr;
mod external;
mod format;
mod function;
mod initializer;
mod link;
mod operator;
mod scope;
mod slips;
mod start;
mod stmt;
mod switch;
mod typename;
mod types;
mod unset;
mod unsupported;

use super::ast::{Item, Name};
use super::build::Builder;
use super::tree::{E, FuncId, Program, Variable};
use super::{Language, Result, Settings};
use crate::code::symbolic::Label;
use crate::diagnostic::{Diagnostic, Report, Span};
use bumpalo::Bump;
use function::Frame;
use rustc_hash::{FxHashMap, FxHashSet};
use scope::Scopes;
use types::Type;

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning<'a> {
    Variable(Variable, Type<'a>),
    Function(FuncId, Type<'a>),
    Typedef(Type<'a>),
    Constant(i32, Type<'a>),
    /// A name within a prototype.
    Parameter,
    /// The name was found wanting at this place; its uses stay quiet.
    Broken(Span),
}

#[derive(Clone, Copy)]
struct Symbol<'a> {
    meaning: Meaning<'a>,
    span: Span,
}

/// A function or global that all its declarations share.
#[derive(Clone, Copy)]
struct Linked<'a> {
    symbol: Symbol<'a>,
    is_static: bool,
    /// Where its body or initialiser is.
    definition: Option<Span>,
}

/// A checked expression.
#[derive(Clone, Copy)]
struct Operand<'a> {
    ty: Type<'a>,
    /// The value. For a place, an array or a record, the address.
    expr: E<'a>,
    form: Form,
    span: Span,
    trace: bytes::Trace<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Value,
    /// It can be assigned to, and has an address.
    Place,
    /// A member of a record that is only a value.
    Part,
    /// The `null` of micro-C, which is an integer and any pointer.
    Null,
}

/// The names of one file.
#[derive(Default)]
struct Unit<'a> {
    names: Scopes<'a, Symbol<'a>>,
    tags: Scopes<'a, (Type<'a>, Span)>,
    linked: FxHashMap<&'a str, Linked<'a>>,
    /// The globals that the file gives room to, and does not only declare.
    defined_globals: FxHashSet<usize>,
    is_library: bool,
}

struct Checker<'a, 'r> {
    arena: &'a Bump,
    language: Language,
    folds: bool,
    /// The code may use `HOST`.
    has_host: bool,
    report: &'r mut Report,
    program: Program<'a>,
    unit: Unit<'a>,
    /// The function being checked.
    frame: Frame<'a>,
    /// The values of the `const` integers that start as constants. Locals are the current function's.
    constants: FxHashMap<Variable, i32>,
    slips: slips::Context,
    uses: link::Uses<'a>,
    bytes: bytes::Bytes<'a>,
    descriptions: describe::Descriptions<'a>,
}

/// Reads a file of the library, given its name, its text, and whether the program has a host.
pub type Loader<'a, 'l> = &'l mut dyn FnMut(&str, &str, bool) -> Result<&'a [Item<'a>]>;

/// Checks a program and links in what it needs of the library. Errors go to `report`, and if there
/// are any, the result means nothing.
pub fn program<'a>(
    arena: &'a Bump,
    files: &[&'a [Item<'a>]],
    language: Language,
    settings: &Settings,
    load: Loader<'a, '_>,
    report: &mut Report,
) -> Program<'a> {
    let mut checker = Checker {
        arena,
        language,
        has_host: settings.always_hosted,
        folds: settings.optimise || !language.follows_book_schemes(),
        report,
        program: Program { is_hosted: language.is_hosted(), ..Program::default() },
        unit: Unit::default(),
        frame: Frame::default(),
        constants: FxHashMap::default(),
        slips: slips::Context::default(),
        uses: link::Uses::default(),
        bytes: bytes::Bytes::default(),
        descriptions: describe::Descriptions::default(),
    };
    checker.link(files, load);
    Program { types: checker.descriptions.finish(), ..checker.program }
}

impl<'a> Checker<'a, '_> {
    fn at(&self, span: Span) -> Builder<'a> {
        Builder { arena: self.arena, folds: self.folds, span }
    }

    fn label(&mut self) -> Label {
        self.program.labels += 1;
        Label(self.program.labels - 1)
    }

    /// Reports the error, if there is one.
    fn noted<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report.add(error)).ok()
    }

    /// Objects to a wrong type. The book's compiler checks none, so in micro-C this is a warning.
    fn mistyped(&mut self, span: Span, message: String) -> Result<()> {
        if self.language.is_typed() {
            return Err(Diagnostic::error(span, message));
        }
        self.report.add(Diagnostic::warning(span, message));
        Ok(())
    }

    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.unit.names.enter();
        self.unit.tags.enter();
        let words = self.frame.words;
        let result = check(self);
        self.frame.words = words;
        self.unit.tags.leave();
        self.unit.names.leave();
        result
    }

    /// Gives `name` a meaning in the innermost scope.
    fn bind(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Result<()> {
        if let Some(earlier) =
            self.unit.names.get_here(name.text).filter(|earlier| !may_repeat(earlier.meaning, meaning))
        {
            let message = format!("`{}` is declared twice", name.text);
            if self.language.is_typed() {
                return Err(Diagnostic::error(name.span, message).related(earlier.span, "first declared here"));
            }
            self.report.add(Diagnostic::warning(name.span, message).related(earlier.span, "this one is hidden"));
        }
        self.unit.names.bind(name.text, Symbol { meaning, span: name.span });
        Ok(())
    }
}

fn may_repeat<'a>(earlier: Meaning<'a>, later: Meaning<'a>) -> bool {
    match (earlier, later) {
        (Meaning::Broken(_), _) => true,
        (Meaning::Variable(a, _), Meaning::Variable(b, _)) => a == b,
        (Meaning::Function(a, _), Meaning::Function(b, _)) => a == b,
        (Meaning::Typedef(a), Meaning::Typedef(b)) => a.matches(b),
        _ => false,
    }
}

/// Makes an error that repeats the one at `span`, and so is not shown.
fn already_reported(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, "this name has no valid declaration")
}
