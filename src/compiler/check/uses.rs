//! Notes what the files refer to, for the linker to settle when all of them are checked.

use super::function::Head;
use super::{Checker, External, Meaning};
use crate::compiler::ast::{FloatType, Initializer, Name};
use crate::compiler::tree::{E, FuncId, Object, Role, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A direct call. Without a prototype, or with a wrong one, it may not fit the function.
pub struct Call {
    pub id: FuncId,
    pub arguments: usize,
    pub words: i32,
    /// It expects a result of two words.
    pub is_wide: bool,
    pub span: Span,
}

/// The types in the user's code for which the library needs code of its own.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Needs {
    pub floats: bool,
    pub long_long: bool,
}

impl Needs {
    fn add(&mut self, other: Self) {
        self.floats |= other.floats;
        self.long_long |= other.long_long;
    }
}

#[derive(Default)]
pub struct Uses<'a> {
    pub functions: FxHashSet<FuncId>,
    /// The functions that have a definition, even one with errors.
    pub defined: FxHashSet<FuncId>,
    /// The first use of each global.
    pub globals: BTreeMap<usize, Span>,
    /// The globals, and the locals of the current function, that `&` is applied to.
    pub addressed: FxHashSet<Variable>,
    pub calls: Vec<Call>,
    /// Uses within `sizeof` do not count.
    pub is_unevaluated: bool,
    /// The initialiser of a global or static variable is being checked, in which gcc folds more than C demands.
    pub is_static: bool,
    /// The number of values that ranges in initialisers have added.
    pub repeated: usize,
    /// The first use of `stderr`, and of the parameters of `main`.
    pub stderr: Option<Span>,
    pub arguments: Option<Span>,
    /// The names that are not `static`.
    pub externals: FxHashMap<&'a str, External<'a>>,
    /// The functions that only a call has declared so far.
    pub implicit: FxHashSet<FuncId>,
    pub needs: Needs,
    /// The `static` functions that have needs, with the functions that they use. Both count only if they are used.
    withheld: FxHashMap<FuncId, (Needs, Vec<(FuncId, Span)>)>,
    has_long_double: bool,
    /// The functions that are used, but not yet linked.
    pub unlinked: Vec<(FuncId, Span)>,
    /// Functions whose heads were found wanting, and where.
    pub broken: FxHashMap<&'a str, Span>,
    /// The initialisers of micro-C's globals.
    pub initializers: Vec<(usize, Type<'a>, &'a Initializer<'a>)>,
    /// The functions of the library that lowered code calls.
    helpers: FxHashMap<&'a str, FuncId>,
    pub params: FxHashMap<FuncId, &'a [(Name<'a>, Type<'a>)]>,
    /// The global for each literal, by its bytes and its size.
    literals: FxHashMap<(&'a [u8], i32), usize>,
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
    pub fn helper(&mut self, name: &'a str, span: Span) -> FuncId {
        let id = self.uses.helpers.get(name).copied().unwrap_or_else(|| self.new_function(name));
        self.uses.helpers.insert(name, id);
        self.use_function(id, span);
        id
    }

    /// Returns the address of a constant array of type `ty`, which starts with `bytes` and goes on with zeros.
    pub fn literal(&mut self, bytes: &'a [u8], ty: Type<'a>, span: Span) -> E<'a> {
        let (build, size) = (self.at(span), ty.size().unwrap_or(0));
        if self.uses.is_unevaluated {
            // It needs no room, but it is no constant either.
            return build.read(Variable::Global(0));
        }
        let id = self.uses.literals.get(&(bytes, size)).copied().unwrap_or_else(|| {
            let object = Object {
                name: "literal",
                role: Role::Literal,
                size,
                ty: self.descriptions.id(ty),
                ..Object::nameless(span)
            };
            let id = self.new_global(object, true);
            let words = bytes.chunks(4).map(|chunk| chunk.iter().rfold(0, |word, &byte| word << 8 | i32::from(byte)));
            self.program.globals[id].image = (0..).zip(words).collect();
            id
        });
        self.uses.literals.insert((bytes, size), id);
        build.address(Variable::Global(id))
    }

    /// Notes that an expression has the type `number`, or that a variadic function may store one.
    pub(super) fn note_type(&mut self, number: Type<'a>, span: Span) {
        if (number.is_floating() || number.is_wide()) && !self.unit.is_library && !self.uses.is_unevaluated {
            self.uses.needs.add(Needs { floats: number.is_floating(), long_long: number.is_integer() });
            self.warn_of_long_double(number, span);
        }
    }

    pub(super) fn warn_of_long_double(&mut self, ty: Type<'a>, span: Span) {
        if matches!(ty.innermost().shape, Shape::Float(FloatType::LongDouble))
            && !self.unit.is_library
            && !std::mem::replace(&mut self.uses.has_long_double, true)
        {
            self.report.add(
                Diagnostic::warning(span, "`long double` is the same as `double` here")
                    .label("it has 64 bits, as on Windows"),
            );
        }
    }

    /// Checks the body of a function. A header may have `static` ones that compute with floating point or `long long`,
    /// and a program that does not use them should not pay for those types.
    pub(super) fn body_with_uses(&mut self, head: &Head<'a>) {
        let (outer, earlier_uses) = (std::mem::take(&mut self.uses.needs), self.uses.unlinked.len());
        let result = self.function_body(head);
        self.noted(result);
        let needs = std::mem::replace(&mut self.uses.needs, outer);
        let is_static = self.unit.linked.get(head.name.text).is_some_and(|linked| linked.is_static);
        match &mut self.program.functions[head.id].body {
            Some(body) if is_static && needs != Needs::default() => {
                body.is_optional = true;
                let used = self.uses.unlinked.split_off(earlier_uses);
                for (id, _) in &used {
                    self.uses.functions.remove(id);
                }
                self.uses.withheld.insert(head.id, (needs, used));
            }
            _ => self.uses.needs.add(needs),
        }
    }

    /// Counts the needs and uses of those functions if they are used, once all of the user's files are checked.
    pub fn settle_uses(&mut self) {
        let mut next = 0;
        while let Some((id, _)) = self.uses.unlinked.get(next) {
            next += 1;
            let (needs, used) = self.uses.withheld.remove(id).unwrap_or_default();
            self.uses.needs.add(needs);
            for (id, span) in used {
                self.use_function(id, span);
            }
        }
    }
}
