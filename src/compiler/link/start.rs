//! Finds `main`, decides whether the program has a host, and gives `main` its arguments.
//!
//! A program without a host compiles to code that a stock machine runs. That machine has one output
//! and only integers as arguments, so `stderr` is dropped and `argv` is empty.

use super::Linker;
use crate::compiler::Result;
use crate::compiler::ast::IntType;
use crate::compiler::check::{Meaning, Symbol};
use crate::compiler::tree::{Object, Role, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::bytes::Width;
use mcjit_runtime::library;
use mcjit_runtime::operator::Scalar;

const STOCK: &str = "`mcjit run` on the source has it; this code is for a stock machine";

impl<'a> Linker<'a, '_, '_> {
    /// Settles how the program starts, once all of the user's files are checked.
    pub(super) fn start(&mut self) -> Result<()> {
        let used = self.checker.uses.functions.iter().map(|&id| &self.checker.program.functions[id]);
        let wanted: Vec<_> = used.filter(|function| function.body.is_none()).map(|function| function.name).collect();
        // Floating point needs the extended machine, which has the host too.
        self.has_host =
            self.has_host || self.checker.uses.needs.floats || wanted.iter().any(|name| library::needs_host(name));
        self.sets_buffers = wanted.iter().any(|name| library::watches_output(name));
        self.reads_errno = wanted.iter().any(|name| library::reads_errno(name));
        if let Some(span) = self.checker.uses.stderr.filter(|_| !self.has_host) {
            self.checker.report.add(Diagnostic::warning(span, "what is written to `stderr` is dropped").hint(STOCK));
        }
        let main = self.checker.uses.externals.get("main").map(|external| external.symbol);
        let main = main.or(self.checker.unit.linked.get("main").map(|linked| linked.symbol));
        let (id, ty, span) = match main {
            Some(Symbol { meaning: Meaning::Function(id, ty), span })
                if self.checker.program.definitions.contains(&id) =>
            {
                (id, ty, span)
            }
            _ if self.checker.uses.broken.contains_key("main") => return Ok(()),
            _ => return Err(self.no_main()),
        };
        self.checker.program.main = id;
        self.checker.use_function(id, span);
        let is_plain = ty.signature().is_some_and(|signature| {
            !signature.is_variadic && !signature.result.is_record() && signature.result.scalar() == Scalar::I32
        });
        match self.checker.uses.params.get(&id).copied().unwrap_or(&[]) {
            _ if !self.language.is_typed() => Ok(()),
            params if is_plain && params.iter().all(|(_, ty)| ty.is_integer() && !ty.is_wide()) => Ok(()),
            [(_, argc), (_, argv)]
                if is_plain
                    && argc.is_integer()
                    && !argc.is_wide()
                    && argv.pointee().is_some_and(|word| word.pointee().is_some()) =>
            {
                self.pass_strings(span);
                Ok(())
            }
            _ => Err(Diagnostic::error(span, "`main` must take integers, or `argc` and `argv`, and return an integer")),
        }
    }

    fn no_main(&self) -> Box<Diagnostic> {
        let error = Diagnostic::error(Span::default(), "the program has no function `main`");
        match self.checker.near_function_name("main").and_then(|name| self.checker.unit.linked.get(name)) {
            Some(near) => error.related(near.symbol.span, "should this be `main`?"),
            None => error.hint("a program starts at `main`, as in `int main() { … }`"),
        }
    }

    /// Gives `main` its `argc` and `argv`.
    fn pass_strings(&mut self, span: Span) {
        let build = self.checker.at(span);
        if self.has_host {
            self.checker.program.main_args =
                ["__argc", "__argv"].map(|name| self.checker.library_call(name, &[], span)).into();
            return;
        }
        if let Some(span) = self.checker.uses.arguments {
            self.checker.report.add(Diagnostic::warning(span, "`argv` does not hold the command line").hint(STOCK));
        }
        let (arena, character) = (self.checker.arena, Type::integer(IntType::Char));
        let name = self.checker.literal(b"main", Type::of(Shape::Array(arena.alloc(character), Some(5))), span);
        let ty = self.checker.descriptions.id(Type::of(Shape::Array(arena.alloc(character.pointer(arena)), Some(2))));
        let argv = Object { name: "argv", role: Role::Aggregate, size: 8, ty, ..Object::nameless(span) };
        let argv = build.address(Variable::Global(self.checker.new_global(argv, true)));
        self.checker.program.initializers.push(build.effect(build.store(Width::I32, argv, name)));
        self.checker.program.main_args = vec![build.constant(1), argv];
    }
}

#[cfg(test)]
mod tests {
    use crate::compiler::{CompileOptions, compile};
    use crate::text::Source;
    use mcjit_runtime::library;

    /// Otherwise a program could use `HOST` and still lose its `stderr`.
    #[test]
    fn a_program_has_a_host_exactly_if_it_links_the_streams_the_files_or_the_clock() {
        let headers = ["stdio.h", "stdlib.h", "time.h"];
        let lines = headers.iter().flat_map(|header| library::header(header).unwrap().lines());
        let names = lines.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
        let mut hosted = Vec::new();
        for name in names.chain(["getline", "getdelim"]).filter(|name| library::unit_defining(name).is_some()) {
            let text = format!("int {name}(); int main() {{ return {name} != stderr; }}\n#pragma once");
            let Ok(compiled) = compile(Source::new("a.c", text), &CompileOptions::default()) else { panic!("{name}") };
            let links = |file: &str| compiled.debug.sources.iter().any(|source| source.name == file);
            let has_host = !compiled.warnings.to_string().contains("is dropped");
            assert_eq!(has_host, ["<stream.c>", "<file.c>", "<posix.c>", "<clock.c>"].into_iter().any(links), "{name}");
            hosted.extend(has_host.then_some(name));
        }
        assert!(hosted.contains(&"fclose") && !hosted.contains(&"fprintf"));
    }
}
