//! Checks whole files, and links in the files of the library whose functions are used.

use super::typename::too_large;
use super::types::{Shape, Type};
use super::{Checker, Loader, Meaning, Unit};
use crate::code::debug::TypeInfo;
use crate::compiler::ast::{Initializer, Item, Name};
use crate::compiler::tree::{E, FuncId, Object, Op, Variable};
use crate::compiler::{MAX_OBJECT_WORDS, Result};
use crate::diagnostic::{Diagnostic, Span};
use crate::text::count;
use bumpalo::Bump;
use mcjit_runtime::library;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const INPUT: [&str; 12] =
    ["getchar", "getc", "fgetc", "gets", "fgets", "scanf", "fscanf", "fopen", "fread", "read", "stdin", "ungetc"];

/// What the files refer to, to be settled when all of them are checked.
#[derive(Default)]
pub struct Uses<'a> {
    /// The first use of each function and global.
    pub functions: BTreeMap<FuncId, Span>,
    pub globals: BTreeMap<usize, Span>,
    /// The globals that are used as arrays or records, whose word holds a constant address.
    pub aggregates: FxHashSet<usize>,
    /// Each direct call, with the number of words that it passes.
    pub calls: Vec<(FuncId, usize, Span)>,
    /// Uses within `sizeof` do not count.
    pub is_unevaluated: bool,
    /// A use of `stderr` has had its warning.
    pub has_stderr: bool,
    /// Functions whose heads were found wanting, and where.
    pub broken: FxHashMap<&'a str, Span>,
    /// The initialisers of micro-C's globals.
    pub initializers: Vec<(usize, Type<'a>, &'a Initializer<'a>)>,
    /// The functions of the library that lowered code calls.
    helpers: FxHashMap<&'static str, FuncId>,
    params: FxHashMap<FuncId, &'a [(Name<'a>, Type<'a>)]>,
    /// All string literals lie in one global.
    pool: Option<usize>,
    strings: FxHashMap<&'a [u8], i32>,
}

impl<'a> Uses<'a> {
    pub fn note_parameters(&mut self, id: FuncId, params: &[(Name<'a>, Type<'a>)], arena: &'a Bump) {
        self.params.insert(id, arena.alloc_slice_copy(params));
    }
}

/// Explains a name that C has and the machine cannot.
pub(super) fn refusal(name: &str, span: Span) -> Option<Box<Diagnostic>> {
    INPUT
        .contains(&name)
        .then(|| Diagnostic::error(span, format!("`{name}` is not supported: the machine has no input")))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn link(&mut self, items: &'a [Item<'a>], load: Loader<'a, '_>) {
        self.file(items);
        let main = self.find_main();
        self.noted(main);
        let mut units: FxHashMap<&str, Unit<'a>> = FxHashMap::default();
        // Files of the library add functions to the end of the list.
        let mut next = 0;
        while let Some((&id, &span)) = self.uses.functions.range(next..).next() {
            next = id + 1;
            let name = self.program.functions[id].name;
            if self.program.functions[id].body.is_some()
                || self.report.has_errors() && self.program.definitions.contains(&id)
            {
                continue;
            }
            let Some((file, text)) = library::unit_defining(name).filter(|_| self.language.is_hosted()) else {
                let undefined = || {
                    Diagnostic::error(span, format!("the function `{name}` is not defined"))
                        .help(self.near_function(name))
                };
                self.report.add(refusal(name, span).unwrap_or_else(undefined));
                continue;
            };
            if !units.contains_key(file) {
                let Some(items) = self.noted(load(file, text)) else { continue };
                let user = std::mem::replace(&mut self.unit, Unit { is_library: true, ..Unit::default() });
                self.file(items);
                units.insert(file, std::mem::replace(&mut self.unit, user));
            }
            if let Some(Meaning::Function(target, _)) = units[file].linked.get(name).map(|linked| linked.symbol.meaning)
            {
                self.program.functions[id].alias = Some(target);
            }
        }
        self.check_uses();
    }

    fn file(&mut self, items: &'a [Item<'a>]) {
        let mut waiting = Vec::new();
        for item in items {
            match item {
                Item::Declaration(declaration) => self.declaration(declaration, &mut Vec::new()),
                Item::Function(function) => {
                    let head = self.function_head(function);
                    waiting.extend(self.noted(head));
                }
            }
            if !self.language.sees_ahead() {
                self.bodies(&mut waiting);
            }
        }
        for (id, ty, initializer) in std::mem::take(&mut self.uses.initializers) {
            let result = self.initialize_global(id, ty, initializer);
            self.noted(result);
        }
        self.bodies(&mut waiting);
        for (text, linked) in self.unit.linked.clone() {
            if let Meaning::Variable(Variable::Global(id), mut ty) = linked.symbol.meaning
                && self.program.globals[id].is_defined
            {
                // A tentative `int a[];` has one element.
                if let Shape::Array(element, None) = ty.shape {
                    ty = Type::of(Shape::Array(element, Some(1)));
                }
                let object = self.object(Name { text, span: linked.symbol.span }, ty);
                self.noted(object).into_iter().for_each(|object| self.program.globals[id].object = object);
            }
        }
    }

    fn bodies(&mut self, waiting: &mut Vec<super::function::Head<'a>>) {
        for head in waiting.drain(..) {
            if !self.report.is_full() {
                let result = self.function_body(&head);
                self.noted(result);
            }
        }
    }

    fn find_main(&mut self) -> Result<()> {
        let main = self.unit.linked.get("main").and_then(|linked| Some((linked.symbol.meaning, linked.definition?)));
        let Some((Meaning::Function(id, ty), span)) = main else {
            if self.uses.broken.contains_key("main") {
                return Ok(());
            }
            let error = Diagnostic::error(Span::default(), "the program has no function `main`");
            let near = self.near_function_name("main").and_then(|name| self.unit.linked.get(name));
            return Err(match near {
                Some(near) => error.related(near.symbol.span, "should this be `main`?"),
                None => error.hint("a program starts at `main`, as in `int main() { … }`"),
            });
        };
        self.program.main = id;
        let is_plain = ty.signature().is_some_and(|signature| !signature.is_variadic && !signature.result.is_record());
        match self.uses.params.get(&id).copied().unwrap_or(&[]) {
            _ if !self.language.is_typed() => Ok(()),
            params if is_plain && params.iter().all(|(_, ty)| ty.is_integer()) => Ok(()),
            [(_, argc), (_, argv)]
                if is_plain && argc.is_integer() && argv.pointee().is_some_and(|word| word.pointee().is_some()) =>
            {
                let (build, name) = (self.at(span), self.string(b"main", span));
                let ty = self
                    .descriptions
                    .id(Type::of(Shape::Array(self.arena.alloc(Type::int().pointer(self.arena)), Some(2))));
                let argv =
                    Variable::Global(self.new_global(Object { name: "argv", elements: Some(2), ty, span }, true));
                self.program.initializers.push(build.effect(build.store(build.read(argv), name)));
                self.program.main_args = vec![build.constant(1), build.read(argv)];
                Ok(())
            }
            _ => Err(Diagnostic::error(span, "`main` must take integers, or `argc` and `argv`, and return an integer")),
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
            self.report.add(
                refusal(name, span)
                    .unwrap_or_else(|| Diagnostic::error(span, format!("the variable `{name}` is not defined"))),
            );
        }
        let mut total = 0;
        for global in self.program.globals.iter().filter(|global| global.is_defined) {
            total += i64::from(global.object.words());
            if total > MAX_OBJECT_WORDS.into() {
                return self.report.add(too_large(global.object.span));
            }
        }
    }

    fn near_function_name(&self, name: &str) -> Option<&'a str> {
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
        if !self.uses.is_unevaluated {
            self.uses.functions.entry(id).or_insert(span);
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
            self.new_global(Object { name: "strings", elements: Some(0), ty: TypeInfo::NUMBERS, span }, true)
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
