//! Checks whole files, and links in the files of the library whose functions are used.
//!
//! Of such a file, only the functions that the program can reach are checked, so a program pays for
//! no more of the library than it uses.

use super::external::External;
use super::function::Head;
use super::typename::too_large;
use super::types::{Shape, Type};
use super::{Checker, Loader, Meaning, Unit};
use crate::code::debug::TypeInfo;
use crate::compiler::MAX_OBJECT_WORDS;
use crate::compiler::ast::{Initializer, Item, Name};
use crate::compiler::tree::{E, FuncId, Object, Op, Variable};
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::text::count;
use bumpalo::Bump;
use mcjit_runtime::library;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The function of the library that writes what its streams still hold.
const FLUSH_ALL: &str = "__flush_all";

/// What the files refer to, to be settled when all of them are checked.
#[derive(Default)]
pub struct Uses<'a> {
    pub functions: FxHashSet<FuncId>,
    /// The first use of each global.
    pub globals: BTreeMap<usize, Span>,
    /// The globals that are used as arrays or records, whose word holds a constant address.
    pub aggregates: FxHashSet<usize>,
    /// Each direct call, with the number of words that it passes.
    pub calls: Vec<(FuncId, usize, Span)>,
    /// Uses within `sizeof` do not count.
    pub is_unevaluated: bool,
    /// The warnings about formats, which hold if the function that is called is the library's.
    pub formats: Vec<(FuncId, Diagnostic)>,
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

/// The files of the library that have been read, by name.
#[derive(Default)]
struct Library<'a> {
    units: BTreeMap<&'static str, Unit<'a>>,
    /// The functions whose bodies have not been checked, each with its file.
    waiting: FxHashMap<FuncId, (&'static str, Head<'a>)>,
}

impl<'a> Library<'a> {
    /// Returns the function `name`, if a file that has been read defines it for others to use.
    fn function(&self, name: &str) -> Option<FuncId> {
        self.units.values().filter_map(|unit| unit.linked.get(name)).find_map(|linked| match linked.symbol.meaning {
            Meaning::Function(id, _) if linked.definition.is_some() && !linked.is_static => Some(id),
            _ => None,
        })
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn link(&mut self, files: &[&'a [Item<'a>]], load: Loader<'a, '_>) {
        if self.language.sees_ahead() {
            self.file(self.arena.alloc_slice_copy(&files.concat()));
        } else {
            for items in files {
                self.unit = Unit::default();
                self.file(items);
            }
        }
        let start = self.start();
        self.noted(start);
        self.report_bytes();
        let mut library = Library::default();
        self.link_library(&mut library, load);
        self.program.at_exit = library.function(FLUSH_ALL);
        if let Some(id) = self.program.at_exit {
            self.use_function(id, Span::default());
            self.link_library(&mut library, load);
        }
        self.check_uses();
    }

    /// Finds a definition for everything that is used, and for all that those definitions use.
    fn link_library(&mut self, library: &mut Library<'a>, load: Loader<'a, '_>) {
        loop {
            while let Some((id, span)) = self.uses.unlinked.pop() {
                self.link_function(id, span, library, load);
            }
            let undefined =
                self.uses.globals.keys().map(|&id| &self.program.globals[id]).filter(|global| !global.is_defined);
            for name in undefined.map(|global| global.object.name).collect::<Vec<_>>() {
                self.read_unit_defining(name, library, load);
            }
            if self.uses.unlinked.is_empty() {
                break;
            }
        }
    }

    fn link_function(&mut self, id: FuncId, span: Span, library: &mut Library<'a>, load: Loader<'a, '_>) {
        if let Some(errors) = self.uses.refused.remove(&id) {
            return self.report.merge(errors);
        }
        if let Some((file, head)) = library.waiting.remove(&id) {
            let unit = library.units.entry(file).or_default();
            std::mem::swap(&mut self.unit, unit);
            self.bodies(&mut vec![head]);
            return std::mem::swap(&mut self.unit, unit);
        }
        let name = self.program.functions[id].name;
        if self.program.functions[id].body.is_some()
            || self.report.has_errors() && self.program.definitions.contains(&id)
        {
            return;
        }
        if library.function(name).is_none() {
            self.read_unit_defining(name, library, load);
        }
        match library.function(name) {
            Some(target) => {
                self.program.functions[id].alias = Some(target);
                self.use_function(target, span);
            }
            None => {
                let error = Diagnostic::error(span, format!("the function `{name}` is not defined"));
                self.report.add(error.help(self.near_function(name)));
            }
        }
    }

    fn read_unit_defining(&mut self, name: &str, library: &mut Library<'a>, load: Loader<'a, '_>) {
        let found = library::unit_defining(name)
            .filter(|(file, _)| self.language.is_hosted() && !library.units.contains_key(file));
        let Some((file, text)) = found else { return };
        let Some(items) = self.noted(load(file, text, self.has_host)) else { return };
        let user = std::mem::replace(&mut self.unit, Unit { is_library: true, ..Unit::default() });
        library.waiting.extend(self.file(items).into_iter().map(|head| (head.id, (file, head))));
        library.units.insert(file, std::mem::replace(&mut self.unit, user));
    }

    /// Checks a file. If it is one of the library's, its functions are returned unchecked.
    fn file(&mut self, items: &'a [Item<'a>]) -> Vec<Head<'a>> {
        let mut waiting = Vec::new();
        for item in items {
            match item {
                Item::Declaration(declaration) => self.declaration(declaration, &mut Vec::new()),
                Item::Function(function) => {
                    let head = self.function_head(function);
                    waiting.extend(self.noted(head));
                }
            }
            if !self.language.sees_ahead() && !self.unit.is_library {
                self.bodies(&mut waiting);
            }
        }
        for (id, ty, initializer) in std::mem::take(&mut self.uses.initializers) {
            let result = self.initialize_global(id, ty, initializer);
            self.noted(result);
        }
        if !self.unit.is_library {
            self.bodies(&mut waiting);
        }
        for (text, linked) in self.unit.linked.clone() {
            if let Meaning::Variable(Variable::Global(id), mut ty) = linked.symbol.meaning
                && self.unit.defined_globals.contains(&id)
            {
                // A tentative `int a[];` has one element.
                if let Shape::Array(element, None) = ty.shape {
                    ty = Type::of(Shape::Array(element, Some(1)));
                }
                let object = self.object(Name { text, span: linked.symbol.span }, ty);
                let (object, global) = (self.noted(object), &mut self.program.globals[id]);
                // Of the definitions in several files, the one with the length counts.
                if let Some(object) = object.filter(|object| object.elements >= global.object.elements) {
                    global.object = object;
                }
                global.is_defined = true;
            }
        }
        waiting
    }

    fn bodies(&mut self, waiting: &mut Vec<Head<'a>>) {
        for head in waiting.drain(..) {
            if !self.report.is_full() {
                self.body_unless_refused(&head);
            }
        }
    }

    fn check_uses(&mut self) {
        for &(id, given, span) in &self.uses.calls {
            let Some(body) = self.program.resolve(id).1 else { continue };
            let wanted = body.params - usize::from(body.is_variadic);
            if given < wanted || (given > wanted && !body.is_variadic) {
                let message = format!(
                    "`{}` takes {}, but is given {given}",
                    self.program.functions[id].name,
                    count(wanted, "argument")
                );
                self.report.add(Diagnostic::error(span, message));
            }
        }
        for (&id, &span) in self.uses.globals.iter().filter(|&(&id, _)| !self.program.globals[id].is_defined) {
            let name = self.program.globals[id].object.name;
            self.report.add(Diagnostic::error(span, format!("the variable `{name}` is not defined")));
        }
        let mut total = 0;
        for global in self.program.globals.iter().filter(|global| global.is_defined) {
            total += i64::from(global.object.words());
            if total > MAX_OBJECT_WORDS.into() {
                return self.report.add(too_large(global.object.span));
            }
        }
    }

    pub(super) fn near_function_name(&self, name: &str) -> Option<&'a str> {
        let functions = self
            .unit
            .linked
            .iter()
            .filter(|&(&other, linked)| other != name && matches!(linked.symbol.meaning, Meaning::Function(..)));
        crate::text::nearest(name, functions.map(|(&name, _)| name)).filter(|_| !self.report.is_full())
    }

    pub(super) fn near_function(&self, name: &str) -> Option<String> {
        self.near_function_name(name).map(|near| format!("did you mean `{near}`?"))
    }

    pub(super) fn use_function(&mut self, id: FuncId, span: Span) {
        if !self.uses.is_unevaluated && self.uses.functions.insert(id) {
            self.uses.unlinked.push((id, span));
        }
    }

    /// Returns the library's function `name`, whatever the program itself calls so.
    pub(super) fn helper(&mut self, name: &'static str, span: Span) -> FuncId {
        let id = self.uses.helpers.get(name).copied().unwrap_or_else(|| self.new_function(name));
        self.uses.helpers.insert(name, id);
        self.use_function(id, span);
        id
    }

    /// Returns the address of a string literal.
    pub(super) fn string(&mut self, bytes: &'a [u8], span: Span) -> E<'a> {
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
