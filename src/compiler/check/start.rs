//! Finds `main`, decides whether the program has a host, and gives `main` its arguments.
//!
//! A program without a host compiles to code that a stock machine runs. That machine has one output
//! and only integers as arguments, so `stderr` is dropped and `argv` is empty.

use super::types::{Shape, Type};
use super::{Checker, Meaning, Symbol};
use crate::compiler::Result;
use crate::compiler::tree::{Kind, Object, Variable};
use crate::diagnostic::{Diagnostic, Span};

/// The functions of the library that read input, open a file or ask for the time.
const NEEDS_HOST: &[&str] = &[
    "clock", "fgetc", "fgets", "fopen", "fread", "freopen", "fscanf", "getc", "getchar", "getdelim", "getline", "gets",
    "remove", "rename", "scanf", "time", "tmpfile", "ungetc", "vfscanf", "vscanf",
];

const STOCK: &str = "`mcjit run` on the source has it; this code is for a stock machine";

impl<'a> Checker<'a, '_> {
    /// Settles how the program starts, once all of the user's files are checked.
    pub(super) fn start(&mut self) -> Result<()> {
        let mut used = self.uses.functions.iter().map(|&id| &self.program.functions[id]);
        self.has_host |= used.any(|function| function.body.is_none() && NEEDS_HOST.contains(&function.name));
        if let Some(span) = self.uses.stderr.filter(|_| !self.has_host) {
            self.report.add(Diagnostic::warning(span, "what is written to `stderr` is dropped").hint(STOCK));
        }
        let main = self.uses.externals.get("main").map(|external| external.symbol);
        let main = main.or(self.unit.linked.get("main").map(|linked| linked.symbol));
        let (id, ty, span) = match main {
            Some(Symbol { meaning: Meaning::Function(id, ty), span }) if self.program.definitions.contains(&id) => {
                (id, ty, span)
            }
            _ if self.uses.broken.contains_key("main") => return Ok(()),
            _ => return Err(self.no_main()),
        };
        self.program.main = id;
        self.use_function(id, span);
        let is_plain = ty.signature().is_some_and(|signature| !signature.is_variadic && !signature.result.is_record());
        match self.uses.params.get(&id).copied().unwrap_or(&[]) {
            _ if !self.language.is_typed() => Ok(()),
            params if is_plain && params.iter().all(|(_, ty)| ty.is_integer()) => Ok(()),
            [(_, argc), (_, argv)]
                if is_plain && argc.is_integer() && argv.pointee().is_some_and(|word| word.pointee().is_some()) =>
            {
                self.pass_strings(span);
                Ok(())
            }
            _ => Err(Diagnostic::error(span, "`main` must take integers, or `argc` and `argv`, and return an integer")),
        }
    }

    fn no_main(&self) -> Box<Diagnostic> {
        let error = Diagnostic::error(Span::default(), "the program has no function `main`");
        match self.near_function_name("main").and_then(|name| self.unit.linked.get(name)) {
            Some(near) => error.related(near.symbol.span, "should this be `main`?"),
            None => error.hint("a program starts at `main`, as in `int main() { … }`"),
        }
    }

    /// Gives `main` its `argc` and `argv`.
    fn pass_strings(&mut self, span: Span) {
        let build = self.at(span);
        if self.has_host {
            self.program.main_args =
                ["__argc", "__argv"].map(|name| build.node(Kind::Call(self.helper(name, span), &[]))).into();
            return;
        }
        if let Some(span) = self.uses.arguments {
            self.report.add(Diagnostic::warning(span, "`argv` does not hold the command line").hint(STOCK));
        }
        let name = self.string(b"main", span);
        let ty =
            self.descriptions.id(Type::of(Shape::Array(self.arena.alloc(Type::int().pointer(self.arena)), Some(2))));
        let argv = Variable::Global(self.new_global(Object { name: "argv", elements: Some(2), ty, span }, true));
        self.program.initializers.push(build.effect(build.store(build.read(argv), name)));
        self.program.main_args = vec![build.constant(1), build.read(argv)];
    }
}
