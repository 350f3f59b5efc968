//! What is known about the function being checked.

use crate::code::symbolic::Label;
use crate::compiler::lint::Unset;
use crate::compiler::tree::{Case, E, Object, Role, Variable};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// Where `break` or `continue` goes, and how many words the frame has there.
#[derive(Clone, Copy)]
pub struct Exit {
    pub label: Label,
    pub words: i32,
    pub is_used: bool,
}

/// The cases found so far in a `switch`.
pub struct Switch<'a> {
    pub ty: Type<'a>,
    /// By their least values.
    pub cases: BTreeMap<i64, (Case, Span)>,
    pub default: Option<(Label, Span)>,
    /// The number of regions around it.
    pub regions: usize,
}

/// A label that the source names.
#[derive(Clone, Copy)]
pub struct Target {
    pub label: Label,
    /// Its definition, or else where it is first named.
    pub span: Span,
    pub is_defined: bool,
    /// The innermost region around it.
    pub region: Option<usize>,
}

#[derive(Default)]
pub struct Frame<'a> {
    pub name: &'a str,
    pub result: Option<Type<'a>>,
    /// It has no prototype, or names no result type.
    pub is_old_style: bool,
    /// The parameters that point to the result and to the further arguments.
    pub result_pointer: Option<Variable>,
    pub varargs: Option<Variable>,
    pub locals: Vec<Object<'a>>,
    /// Where the parameters are named that are declared as arrays.
    pub array_parameters: Vec<Span>,
    /// The words that the open blocks have declared.
    pub words: i32,
    /// A jump could enter the current block, so its variables get their words on entry to the
    /// function. That keeps the depth fixed.
    pub hoists: bool,
    pub hoisted: Vec<usize>,
    pub hoisted_words: i64,
    pub temporaries: Temporaries,
    /// The number of statement expressions around the code being checked.
    pub statement_expressions: usize,
    pub regions: Regions<'a>,
    /// A prototype is being checked, so the length of an array is not worked out.
    pub in_prototype: bool,
    /// The steps that work out the lengths in the types just checked. Whatever has named the types takes them.
    pub lengths: Vec<E<'a>>,
    /// If the function calls `alloca`, the local that says how full the second stack was on entry.
    pub stack_mark: Option<Variable>,
    pub breaks: Vec<Exit>,
    pub continues: Vec<Exit>,
    pub switches: Vec<Switch<'a>>,
    pub labels: FxHashMap<&'a str, Target>,
    pub is_reachable: bool,
    /// The number of calls checked so far.
    pub calls: usize,
    pub unset: Unset,
}

/// The nameless locals that a statement needs only while it runs, so that the next one can have them.
#[derive(Default)]
pub struct Temporaries {
    taken: Vec<usize>,
    free: FxHashMap<(Role, i32), Vec<usize>>,
}

/// See [`Program::regions`](crate::compiler::tree::Program::regions).
#[derive(Default)]
pub struct Regions<'a> {
    open: Vec<usize>,
    /// For each region, what gives its array back.
    pub releases: Vec<Option<E<'a>>>,
    /// Each `goto`, with the label that it names.
    pub gotos: Vec<(&'a str, Span)>,
    /// For each region, which of those stand in it.
    pub extents: Vec<Range<usize>>,
}

pub fn enters_region(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, "this jumps into the scope of a variable-length array, or into a statement expression")
}

impl<'a> Regions<'a> {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn innermost(&self) -> Option<usize> {
        self.open.last().copied()
    }

    pub fn open(&mut self, release: Option<E<'a>>) -> usize {
        self.open.push(self.releases.len());
        self.releases.push(release);
        self.extents.push(self.gotos.len()..usize::MAX);
        self.releases.len() - 1
    }

    pub fn close_beyond(&mut self, depth: usize) {
        for id in self.open.drain(depth..) {
            self.extents[id].end = self.gotos.len();
        }
    }

    /// Keeps the arrays of the open regions until the function returns, since what `alloca` takes lies above them.
    pub fn keep_arrays(&mut self) {
        for &id in &self.open {
            self.releases[id] = None;
        }
    }
}

impl<'a> Frame<'a> {
    pub fn add_local(&mut self, object: Object<'a>) -> usize {
        self.locals.push(object);
        self.locals.len() - 1
    }

    pub fn hoist(&mut self, id: usize) {
        self.hoisted.push(id);
        self.hoisted_words += i64::from(self.locals[id].words());
    }

    /// Makes a local that lives as long as the function.
    pub fn lasting(&mut self, object: Object<'a>) -> Variable {
        let id = self.add_local(object);
        self.hoist(id);
        Variable::Local(id)
    }

    /// Finds a local that lives until the next statement starts.
    pub fn temporary(&mut self, object: Object<'a>) -> Variable {
        let id = self.temporaries.free.get_mut(&(object.role, object.size)).and_then(Vec::pop).unwrap_or_else(|| {
            self.lasting(object);
            self.locals.len() - 1
        });
        self.temporaries.taken.push(id);
        Variable::Local(id)
    }

    /// Frees the temporaries, unless the new statement is part of an expression.
    pub fn start_statement(&mut self) {
        if self.statement_expressions == 0 {
            for id in self.temporaries.taken.drain(..) {
                self.temporaries.free.entry((self.locals[id].role, self.locals[id].size)).or_default().push(id);
            }
        }
    }
}
