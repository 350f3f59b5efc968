//! Notes what the files refer to, for the linker to settle when all of them are checked.

use super::{Checker, External, Meaning};
use crate::code::debug::TypeInfo;
use crate::compiler::ast::{Initializer, Name};
use crate::compiler::tree::{E, FuncId, Object, Op, Variable};
use crate::compiler::types::Type;
use crate::diagnostic::{Report, Span};
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Uses<'a> {
    pub functions: FxHashSet<FuncId>,
    /// The functions that have a definition, even one with errors.
    pub defined: FxHashSet<FuncId>,
    /// The first use of each global.
    pub globals: BTreeMap<usize, Span>,
    /// The globals that are used as arrays or records, whose word holds a constant address.
    pub aggregates: FxHashSet<usize>,
    /// Each direct call, with the number of words that it passes.
    pub calls: Vec<(FuncId, usize, Span)>,
    /// Uses within `sizeof` do not count.
    pub is_unevaluated: bool,
    /// The first use of `stderr`, and of the parameters of `main`.
    pub stderr: Option<Span>,
    pub arguments: Option<Span>,
    /// The names that are not `static`.
    pub externals: FxHashMap<&'a str, External<'a>>,
    /// The functions that only a call has declared so far.
    pub implicit: FxHashSet<FuncId>,
    /// The function being checked uses a type that the machine lacks.
    pub has_refusal: bool,
    /// The `static` functions that do so, with their errors.
    pub refused: FxHashMap<FuncId, Report>,
    /// The functions that are used, but not yet linked.
    pub unlinked: Vec<(FuncId, Span)>,
    /// Functions whose heads were found wanting, and where.
    pub broken: FxHashMap<&'a str, Span>,
    /// The initialisers of micro-C's globals.
    pub initializers: Vec<(usize, Type<'a>, &'a Initializer<'a>)>,
    /// The functions of the library that lowered code calls.
    helpers: FxHashMap<&'static str, FuncId>,
    pub params: FxHashMap<FuncId, &'a [(Name<'a>, Type<'a>)]>,
    /// All string literals lie in one global.
    pool: Option<usize>,
    strings: FxHashMap<&'a [u8], i32>,
}

impl<'a> Uses<'a> {
    pub fn note_parameters(&mut self, id: FuncId, params: &[(Name<'a>, Type<'a>)], arena: &'a Bump) {
        self.params.insert(id, arena.alloc_slice_copy(params));
    }
}

impl<'a> Checker<'a, '_> {
    pub fn near_function_name(&self, name: &str) -> Option<&'a str> {
        let functions = self
            .unit
            .linked
            .iter()
            .filter(|&(&other, linked)| other != name && matches!(linked.symbol.meaning, Meaning::Function(..)));
        self.report.nearest(name, functions.map(|(&name, _)| name))
    }

    pub fn near_function(&self, name: &str) -> Option<String> {
        self.near_function_name(name).map(|near| format!("did you mean `{near}`?"))
    }

    pub fn use_function(&mut self, id: FuncId, span: Span) {
        if !self.uses.is_unevaluated && self.uses.functions.insert(id) {
            self.uses.unlinked.push((id, span));
        }
    }

    /// Returns the library's function `name`, whatever the program itself calls so.
    pub fn helper(&mut self, name: &'static str, span: Span) -> FuncId {
        let id = self.uses.helpers.get(name).copied().unwrap_or_else(|| self.new_function(name));
        self.uses.helpers.insert(name, id);
        self.use_function(id, span);
        id
    }

    /// Returns the address of a string literal.
    pub fn string(&mut self, bytes: &'a [u8], span: Span) -> E<'a> {
        let pool = self.uses.pool.unwrap_or_else(|| {
            self.new_global(Object { name: "strings", elements: Some(0), ty: TypeInfo::CHARACTERS, span }, true)
        });
        self.uses.pool = Some(pool);
        self.uses.aggregates.insert(pool);
        let global = &mut self.program.globals[pool];
        let offset = *self.uses.strings.entry(bytes).or_insert_with(|| {
            let start = global.image.len() as i32;
            global.image.extend((start..).zip(bytes.iter().chain(&[0]).map(|&byte| i32::from(byte as i8))));
            global.object.elements = Some(global.image.len() as i32);
            start
        });
        let build = self.at(span);
        build.with_constant(Op::Add, build.read(Variable::Global(pool)), offset)
    }
}
