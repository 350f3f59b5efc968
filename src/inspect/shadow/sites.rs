//! What the source says about each instruction, in a table, since the shadow memory asks at every step.

use super::heap::Allocator;
use super::shade::ObjectKind;
use crate::code::debug::{DebugInfo, TypeId, TypeInfo, VariableId};
use crate::code::{Code, Pc};
use crate::diagnostic::Span;
use crate::inspect::names::{SEARCHED_VARIABLES, in_library};
use crate::machine::{NO_FRAME, State};
use rustc_hash::FxHashMap;
use std::cell::Cell;

#[derive(Clone, Default)]
pub struct Site {
    pub is_global_address: bool,
    pub on_signed_long: bool,
    pub returns_junk: bool,
    pub in_library: bool,
    /// A function starts here.
    pub is_entry: bool,
    /// That is one of the library's that make or free blocks.
    pub allocator: Option<Allocator>,
    /// That is one of the library's that write any bytes to a file, a structure's padding too.
    pub writes_bytes: bool,
    /// The instruction is a call whose result is taken for a pointer to this type.
    pub allocates: Option<TypeId>,
    /// What a `BYTEPTR` here points to, once it has run.
    object: Cell<Option<ObjectKind>>,
}

pub struct Sites {
    sites: Vec<Site>,
    /// The globals of C, by address.
    globals: Vec<VariableId>,
}

impl Sites {
    pub fn new(code: &Code, debug: &DebugInfo) -> Self {
        let mut sites = vec![Site::default(); code.words().len() + 1];
        let types: FxHashMap<Span, TypeId> = debug.allocations.iter().copied().collect();
        let copies_string = |(_, &entry): (i32, &i32)| {
            let is_named = |name: &str| matches!(name, "strdup" | "strndup");
            debug.function(entry as Pc).is_some_and(|callee| is_named(&callee.name) && in_library(debug, callee.entry))
        };
        for &(pc, origin) in &debug.origins {
            let Some(instr) = code.at(pc) else { continue };
            let site = &mut sites[pc as usize];
            site.is_global_address = origin.is_global_address;
            site.on_signed_long = origin.on_signed_long;
            site.returns_junk = origin.returns_junk;
            site.in_library = in_library(debug, pc);
            if instr.callee().is_some_and(copies_string) {
                site.allocates = Some(TypeInfo::CHARACTER);
            } else if instr.effect().arity().is_some() && !site.in_library {
                site.allocates = origin.span.and_then(|span| types.get(&span).copied());
            }
        }
        for function in &debug.functions {
            let Some(site) = sites.get_mut(function.entry as usize) else { continue };
            site.is_entry = true;
            site.writes_bytes = site.in_library && matches!(function.name.as_str(), "fwrite" | "write");
            site.allocator = Allocator::named(&function.name).filter(|_| site.in_library);
        }
        let mut globals: Vec<_> = ids(debug, debug.globals).collect();
        globals.sort_by_key(|&id| (debug.variables[id as usize].offset, debug.variables[id as usize].words));
        Self { sites, globals }
    }

    /// An address outside the code has an empty entry.
    #[inline]
    pub fn at(&self, pc: Pc) -> &Site {
        &self.sites[(pc as usize).min(self.sites.len() - 1)]
    }

    /// Returns the global that holds the word at `address`.
    pub fn global_at(&self, debug: &DebugInfo, address: i32) -> Option<VariableId> {
        let after = self.globals.partition_point(|&id| debug.variables[id as usize].offset <= address);
        self.globals[..after].last().copied().filter(|&id| address <= debug.variables[id as usize].last_word())
    }

    /// Returns what the `BYTEPTR` of `state` makes a pointer to. That starts at the word `address`.
    #[inline]
    pub fn object(&self, debug: &DebugInfo, address: i32, state: &State<'_>) -> ObjectKind {
        let known = &self.at(state.pc).object;
        let kind = known.get().unwrap_or_else(|| {
            let starts_at = |offset: i32| move |&id: &VariableId| debug.variables[id as usize].offset == offset;
            let variable = if state.bp == NO_FRAME || address < state.bp {
                self.global_at(debug, address).filter(starts_at(address))
            } else {
                let scope = ids(debug, debug.origin(state.pc).scope);
                scope.take(SEARCHED_VARIABLES).find(starts_at(address.wrapping_sub(state.bp)))
            };
            variable.map_or(ObjectKind::Unnamed, ObjectKind::Variable)
        });
        known.set(Some(kind));
        kind
    }
}

fn ids(debug: &DebugInfo, scope: Option<VariableId>) -> impl Iterator<Item = VariableId> {
    std::iter::successors(scope, |&id| debug.variables[id as usize].previous)
}
