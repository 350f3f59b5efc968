//! The linker: has the user's files checked, and then adds the files of the library whose functions are used.
//!
//! Of such a file, only the functions that the program can reach are checked, so a program pays for
//! no more of the library than it uses.

mod start;

use super::ast::Item;
use super::check::{Call, Checker, Head, Meaning, Unit, too_large};
use super::tree::{FuncId, Program};
use super::{CompileOptions, Language, MAX_OBJECT_WORDS, Result};
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::text::count;
use bumpalo::Bump;
use mcjit_runtime::library;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The function of the library that writes what its streams still hold.
const FLUSH_ALL: &str = "__flush_all";

/// Reads a file of the library, given its name, its text, and the macros that say what the program needs.
pub type Loader<'a, 'l> = &'l mut dyn FnMut(&str, &str, &[&str]) -> Result<&'a [Item<'a>]>;

struct Linker<'a, 'r, 'l> {
    checker: Checker<'a, 'r>,
    language: Language,
    load: Loader<'a, 'l>,
    /// The code may use `HOST`.
    has_host: bool,
    /// The program may ask for its output to go out at once.
    sets_buffers: bool,
    /// The program may look at `errno`.
    reads_errno: bool,
    /// The functions that are used and defined nowhere, each with a use.
    undefined: Vec<(Span, FuncId)>,
    /// The files of the library that have been read, by name.
    units: BTreeMap<&'static str, Unit<'a>>,
    /// Their functions whose bodies have not been checked, each with its file.
    waiting: FxHashMap<FuncId, (&'static str, Head<'a>)>,
}

/// Checks a program and links in what it needs of the library. Errors go to `report`, and if there
/// are any, the result means nothing.
pub fn program<'a>(
    arena: &'a Bump,
    files: &[&'a [Item<'a>]],
    language: Language,
    options: &CompileOptions,
    load: Loader<'a, '_>,
    report: &mut Report,
) -> Program<'a> {
    let mut checker = Checker::new(arena, language, options.optimise, report);
    if language.sees_ahead() {
        checker.file(arena.alloc_slice_copy(&files.concat()));
    } else {
        for items in files {
            checker.unit = Unit::default();
            checker.file(items);
        }
    }
    checker.settle_uses();
    checker.lints.report_deferred(&checker.program, checker.report);
    let (sets_buffers, reads_errno, undefined, units, waiting) = Default::default();
    let has_host = options.always_hosted;
    let mut linker = Linker { checker, language, load, has_host, sets_buffers, reads_errno, undefined, units, waiting };
    let start = linker.start();
    linker.checker.noted(start);
    linker.link_library();
    if let Some(id) = linker.library_function(FLUSH_ALL) {
        linker.checker.program.at_exit = Some(id);
        linker.checker.use_function(id, Span::default());
        linker.link_library();
    }
    linker.report_undefined();
    linker.check_uses();
    linker.checker.finish()
}

impl Linker<'_, '_, '_> {
    /// Returns the function `name`, if a file that has been read defines it for others to use.
    fn library_function(&self, name: &str) -> Option<FuncId> {
        self.units.values().filter_map(|unit| unit.linked.get(name)).find_map(|linked| match linked.symbol.meaning {
            Meaning::Function(id, _) if linked.definition.is_some() && !linked.is_static => Some(id),
            _ => None,
        })
    }

    /// Finds a definition for everything that is used, and for all that those definitions use.
    fn link_library(&mut self) {
        loop {
            while let Some((id, span)) = self.checker.uses.unlinked.pop() {
                self.link_function(id, span);
            }
            let Checker { uses, program, .. } = &self.checker;
            let undefined = uses.globals.keys().map(|&id| &program.globals[id]).filter(|global| !global.is_defined);
            for name in undefined.map(|global| global.object.name).collect::<Vec<_>>() {
                self.read_unit_defining(name);
            }
            if self.checker.uses.unlinked.is_empty() {
                break;
            }
        }
    }

    fn link_function(&mut self, id: FuncId, span: Span) {
        let checker = &mut self.checker;
        if let Some((file, head)) = self.waiting.remove(&id) {
            let unit = self.units.entry(file).or_default();
            std::mem::swap(&mut checker.unit, unit);
            checker.bodies(&mut vec![head]);
            return std::mem::swap(&mut checker.unit, unit);
        }
        let function = &checker.program.functions[id];
        if function.body.is_some() || checker.report.has_errors() && checker.uses.defined.contains(&id) {
            return;
        }
        let name = function.name;
        if self.library_function(name).is_none() {
            self.read_unit_defining(name);
        }
        match self.library_function(name) {
            Some(target) => {
                self.checker.program.functions[id].alias = Some(target);
                self.checker.use_function(target, span);
            }
            None => self.undefined.push((span, id)),
        }
    }

    /// Goes through the uses in the order of the text, since only the first errors are shown.
    fn report_undefined(&mut self) {
        self.undefined.sort_by_key(|(span, _)| (span.file, span.start));
        for &(span, id) in &self.undefined {
            let name = self.checker.program.functions[id].name;
            let error = Diagnostic::error(span, format!("the function `{name}` is not defined"));
            self.checker.report.add(error.help(self.checker.near_function(name)));
        }
    }

    fn read_unit_defining(&mut self, name: &str) {
        let found = library::unit_defining(name)
            .filter(|(file, _)| self.language.is_hosted() && !self.units.contains_key(file));
        let Some((file, text)) = found else { return };
        let needs = self.checker.uses.needs;
        let macros = [
            ("__HOSTED__", self.has_host),
            ("__SETS_BUFFERS__", self.has_host && self.sets_buffers),
            ("__READS_ERRNO__", self.reads_errno),
            ("__USES_FLOAT__", needs.floats),
            ("__USES_LONG_LONG__", needs.long_long),
        ];
        let macros: Vec<_> = macros.into_iter().filter_map(|(name, holds)| holds.then_some(name)).collect();
        let Some(items) = self.checker.noted((self.load)(file, text, &macros)) else { return };
        let user = std::mem::replace(&mut self.checker.unit, Unit::of_library());
        self.waiting.extend(self.checker.file(items).into_iter().map(|head| (head.id, (file, head))));
        self.units.insert(file, std::mem::replace(&mut self.checker.unit, user));
    }

    fn check_uses(&mut self) {
        let Checker { uses, program, report, .. } = &mut self.checker;
        for &Call { id, arguments, words, is_wide, span } in &uses.calls {
            let (name, Some(body)) = (program.functions[id].name, program.resolve(id).1) else { continue };
            let (wanted, wanted_words) =
                (body.params - usize::from(body.is_variadic), body.param_words() - i32::from(body.is_variadic));
            let fits = words == wanted_words || (words > wanted_words && body.is_variadic);
            if !fits && arguments != wanted {
                report.add(Diagnostic::error(
                    span,
                    format!("`{name}` takes {}, but is given {arguments}", count(wanted, "argument")),
                ));
            } else if !fits || is_wide != body.is_wide {
                let error = Diagnostic::error(span, format!("the types in this call are not those of `{name}`"));
                report.add(error.hint(if body.in_library {
                    "add the `#include` that declares it"
                } else {
                    "declare it above the call, as it is defined"
                }));
            }
        }
        for (&id, &span) in uses.globals.iter().filter(|&(&id, _)| !program.globals[id].is_defined) {
            let name = program.globals[id].object.name;
            report.add(Diagnostic::error(span, format!("the variable `{name}` is not defined")));
        }
        let mut total = 0;
        for global in program.globals.iter().filter(|global| global.is_defined) {
            total += i64::from(global.object.words()) + i64::from((global.alignment - 1) / 4);
            if total > MAX_OBJECT_WORDS.into() {
                return report.add(too_large(global.object.span));
            }
        }
    }
}
