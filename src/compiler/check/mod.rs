//! Checks names and types, and lowers the syntax tree to the [tree](super::tree) that the generator
//! reads. An error ends the statement or declaration that it is in; checking goes on with the next.

mod access;
mod assign;
mod builtin;
mod call;
mod convert;
mod declare;
mod describe;
mod expr;
mod external;
mod file;
mod fill;
mod frame;
mod function;
mod initializer;
mod layout;
mod measure;
mod operator;
mod stmt;
mod switch;
mod typename;
mod uses;
mod variable_array;

pub use function::Head;
pub use typename::too_large;
pub use uses::Call;

use super::ast::Name;
use super::build::Builder;
use super::lint::{self, Lints};
use super::scope::Scopes;
use super::tree::{E, FuncId, Program, Variable};
use super::types::Type;
use super::{Language, Result};
use crate::code::symbolic::Label;
use crate::diagnostic::{Diagnostic, Report, Span};
use bumpalo::Bump;
use frame::Frame;
use rustc_hash::{FxHashMap, FxHashSet};

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Variable(Variable, Type<'a>),
    /// An object that this local points to: a variable-length array, or one that the frame could not align.
    Indirect(Variable, Type<'a>),
    Function(FuncId, Type<'a>),
    Typedef(Type<'a>),
    Constant(i128, Type<'a>),
    /// A name within a prototype.
    Parameter(Type<'a>),
    /// The name was found wanting at this place; its uses stay quiet.
    Broken(Span),
}

#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub meaning: Meaning<'a>,
    pub span: Span,
}

/// A function or global that all its declarations share.
#[derive(Clone, Copy)]
pub struct Linked<'a> {
    pub symbol: Symbol<'a>,
    pub is_static: bool,
    /// Where its body or initialiser is.
    pub definition: Option<Span>,
}

/// A name that is not `static`, and so is shared by all files.
#[derive(Clone, Copy)]
pub struct External<'a> {
    /// Its definition, or else its first declaration.
    pub symbol: Symbol<'a>,
    /// It has a body or an initialiser, and one that no other file may repeat.
    pub is_defined: bool,
}

/// A checked expression.
#[derive(Clone, Copy)]
struct Operand<'a> {
    ty: Type<'a>,
    /// The value. For a place, an array or a record, the address.
    expr: E<'a>,
    form: Form,
    span: Span,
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
pub struct Unit<'a> {
    names: Scopes<'a, Symbol<'a>>,
    tags: Scopes<'a, (Type<'a>, Span)>,
    pub linked: FxHashMap<&'a str, Linked<'a>>,
    /// The globals that the file gives room to, and does not only declare.
    defined_globals: FxHashSet<usize>,
    is_library: bool,
}

pub struct Checker<'a, 'r> {
    pub arena: &'a Bump,
    language: Language,
    folds: bool,
    pub report: &'r mut Report,
    pub program: Program<'a>,
    /// The file being checked.
    pub unit: Unit<'a>,
    /// The function being checked.
    frame: Frame<'a>,
    /// The values of the `const` numbers that start as constants. Locals are the current function's.
    constants: FxHashMap<Variable, (Type<'a>, E<'a>)>,
    pub lints: Lints,
    pub uses: uses::Uses<'a>,
    pub descriptions: describe::Descriptions<'a>,
}

impl Unit<'_> {
    pub fn of_library() -> Self {
        Self { is_library: true, ..Self::default() }
    }
}

impl<'a, 'r> Checker<'a, 'r> {
    /// Errors go to `report`, and if there are any, the program means nothing.
    pub fn new(arena: &'a Bump, language: Language, optimise: bool, report: &'r mut Report) -> Self {
        Self {
            arena,
            language,
            folds: optimise || !language.follows_book_schemes(),
            report,
            program: Program { is_hosted: language.is_hosted(), ..Program::default() },
            unit: Unit::default(),
            frame: Frame::default(),
            constants: FxHashMap::default(),
            lints: Lints::default(),
            uses: uses::Uses::default(),
            descriptions: describe::Descriptions::default(),
        }
    }

    pub fn finish(mut self) -> Program<'a> {
        for (id, global) in self.program.globals.iter_mut().enumerate() {
            global.object.is_addressed = self.uses.addressed.contains(&Variable::Global(id));
        }
        let (types, allocations) = self.descriptions.finish();
        Program { types, allocations, ..self.program }
    }

    fn warn(&mut self, warning: Option<Box<Diagnostic>>) {
        if let Some(warning) = warning {
            self.report.add(warning);
        }
    }

    /// Gives a warning about a value, unless the code is not the user's or is never run.
    fn warn_if_evaluated(&mut self, warning: Option<Box<Diagnostic>>) {
        self.warn(warning.filter(|_| !(self.lints.is_skipped || self.uses.is_unevaluated || self.unit.is_library)));
    }

    /// Checks code that runs only if the truth of `test` is `wanted`.
    fn guarded<T>(&mut self, test: E<'a>, wanted: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.lints.is_skipped;
        self.lints.is_skipped |= lint::is_never(test, wanted);
        let result = check(self);
        self.lints.is_skipped = outer;
        result
    }

    /// Tells whether `name` is a local that nothing earlier in the text sets.
    fn is_unset(&self, name: &str) -> bool {
        let meaning = self.unit.names.get(name).map(|symbol| symbol.meaning);
        matches!(meaning, Some(Meaning::Variable(Variable::Local(id), _)) if self.frame.unset.contains(id))
    }

    pub fn at(&self, span: Span) -> Builder<'a> {
        Builder { arena: self.arena, folds: self.folds, span }
    }

    fn label(&mut self) -> Label {
        let label = Label(self.program.labels);
        self.program.labels += 1;
        if self.frame.regions.depth() > 0 {
            self.program.regions.insert(label, self.frame.regions.depth());
        }
        label
    }

    /// Reports the error, if there is one.
    pub fn noted<T>(&mut self, result: Result<T>) -> Option<T> {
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
        let (words, regions) = (self.frame.words, self.frame.regions.depth());
        let result = check(self);
        self.frame.words = words;
        self.frame.regions.close_beyond(regions);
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
        (Meaning::Variable(a, _), Meaning::Variable(b, _)) | (Meaning::Indirect(a, _), Meaning::Indirect(b, _)) => {
            a == b
        }
        (Meaning::Function(a, _), Meaning::Function(b, _)) => a == b,
        (Meaning::Typedef(a), Meaning::Typedef(b)) => a.matches(b),
        _ => false,
    }
}

/// Makes an error that repeats the one at `span`, and so is not shown.
fn already_reported(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, "this name has no valid declaration")
}
