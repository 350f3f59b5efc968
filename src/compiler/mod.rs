//! Compiles micro-C and C to stack code.
//!
//! ```text
//! source ─ lex ─ preprocess ─ parse ─▶ syntax tree ─ check, link ─▶ lowered tree
//!        ─ generate ─ optimise ─▶ symbolic code ─ assemble ─▶ numeric code
//! ```

mod ast;
mod build;
mod check;
mod dag;
mod generate;
mod language;
mod lex;
mod link;
mod lint;
mod literal;
mod optimise;
mod options;
mod parse;
mod preprocess;
pub mod routines;
mod scope;
#[cfg(feature = "cli")]
mod show;
mod stock;
mod tree;
mod types;
mod unwind;

pub use language::Language;
pub use options::CompileOptions;
#[cfg(feature = "cli")]
pub use show::{Stage, show};

use crate::code::debug::{DebugInfo, FunctionInfo};
use crate::code::symbolic::{self, Item, Label};
use crate::code::{Code, Dialect, Instr, Pc, convert};
use crate::diagnostic::{Diagnostic, Diagnostics, Report, Span};
use crate::text::Source;
use bumpalo::Bump;
use generate::Generated;

/// How deep brackets, blocks, prefix operators and macro calls may nest.
const MAX_NESTING: usize = 10_000;
/// How many operators or `else if`s one statement may have.
const MAX_CHAIN: usize = 250_000;
/// How many words the globals, or the locals of one function, may take.
const MAX_OBJECT_WORDS: i32 = 1_000_000_000;

/// How many bytes an object of C may take.
const MAX_OBJECT_BYTES: i32 = i32::MAX;
/// A larger heap is cut to this size, since no object of C has 2 GB.
const MAX_HEAP_WORDS: u32 = 500_000_000;

const USE_C: &str = crate::text::flag_or(
    "that is C, not micro-C: pass `--lang c`, or start the file with an `#include`",
    "that is C, not micro-C: choose C under Language, or start the file with an `#include`",
);

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Runs one step of a recursion whose depth the source decides, with enough stack for it.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, step)
}

pub struct Compiled {
    pub code: Code,
    pub debug: DebugInfo,
    pub language: Language,
    pub warnings: Diagnostics,
}

/// Compiles and links one or more files.
pub fn compile(
    sources: impl Into<Vec<Source>>,
    options: &CompileOptions,
) -> std::result::Result<Compiled, Diagnostics> {
    let arena = Bump::new();
    let mut session = Session::new(&arena, sources.into(), options);
    let assembled = session.lowered().and_then(|program| {
        let mut generated = generate::program(&arena, &program, options.optimise);
        unwind::insert(&mut generated);
        if options.optimise {
            generated.items = optimise::code(generated.items, generated.labels);
        }
        routines::link(&mut generated);
        // The dialect of 2002 has no opcodes for the extended machine.
        if options.is_for_stock_machine || options.dialect == Dialect::Y2002 {
            stock::expand(&mut generated);
        }
        let args = program.resolve(program.main).1.map_or(0, |main| main.params - program.main_args.len());
        let (code, debug) =
            assemble(generated, options.dialect, args).map_err(|error| session.report.add(error)).ok()?;
        let takes_strings = !program.main_args.is_empty();
        Some((code, DebugInfo { types: program.types, allocations: program.allocations, takes_strings, ..debug }))
    });
    let Session { sources, report, language, .. } = session;
    let messages = report.finish(&sources);
    let Some((code, debug)) = assembled else { return Err(messages) };
    Ok(Compiled {
        code,
        debug: DebugInfo { sources, null_is_zero: language.is_hosted(), ..debug },
        language,
        warnings: messages,
    })
}

/// Returns the tokens of a source that may be a relative of micro-C, without its comments and strings.
/// One that is plainly C gives nothing.
pub fn bare_text(text: &str) -> String {
    let tokens = if lex::looks_like_c(text) { Vec::new() } else { lex::tokens(text, 0, Language::Micro) };
    tokens.into_iter().filter(|token| token.kind != lex::Kind::String).flat_map(|token| [token.text, " "]).collect()
}

/// The front end at work on one program. A phase that returns nothing has reported why.
struct Session<'a> {
    arena: &'a Bump,
    options: &'a CompileOptions,
    language: Language,
    sources: Vec<Source>,
    report: Report,
}

impl<'a> Session<'a> {
    fn new(arena: &'a Bump, sources: Vec<Source>, options: &'a CompileOptions) -> Self {
        let language = options.language.unwrap_or_else(|| match &sources[..] {
            [only] if options.definitions.is_empty() && !lex::looks_like_c(&only.text) => Language::Micro,
            _ => Language::C,
        });
        Self { arena, options, language, sources, report: Report::default() }
    }

    /// Returns the tokens of each of the user's files.
    fn tokens(&mut self) -> Option<Vec<Vec<lex::Token<'a>>>> {
        let files = 0..self.sources.len();
        let tokens = |file: usize| match self.language {
            Language::Micro => {
                Ok(lex::tokens(self.arena.alloc_str(&self.sources[file].text), file as u32, Language::Micro))
            }
            Language::C => preprocess::run(self.arena, &mut self.sources, file as u32, self.options),
        };
        let tokens: Result<_> = files.map(tokens).collect();
        tokens.map_err(|error| self.report.add(error)).ok()
    }

    fn syntax(&mut self) -> Option<Vec<&'a [ast::Item<'a>]>> {
        let files = parse::program(self.arena, &self.tokens()?, self.language, &mut self.report);
        // Checking what is left of a broken file would only report consequences.
        (!self.report.has_errors()).then_some(files)
    }

    fn lowered(&mut self) -> Option<tree::Program<'a>> {
        let (files, arena) = (self.syntax()?, self.arena);
        let heap = format!("__HEAP_WORDS={}", self.options.heap_words.min(MAX_HEAP_WORDS));
        let mut load = |name: &str, text: &str, macros: &[&str]| {
            let file = self.sources.len() as u32;
            self.sources.push(Source::new(format!("<{name}>"), text.to_owned()));
            let definitions = macros.iter().chain([&&*heap]).map(|&definition| definition.to_owned()).collect();
            let options = CompileOptions { definitions, ..CompileOptions::default() };
            let tokens = preprocess::run(arena, &mut self.sources, file, &options)?;
            Ok(parse::program(arena, &[tokens], Language::C, &mut Report::default())[0])
        };
        let program = link::program(arena, &files, self.language, self.options, &mut load, &mut self.report);
        (!self.report.has_errors()).then_some(program)
    }
}

fn assemble(generated: Generated, dialect: Dialect, args: usize) -> Result<(Code, DebugInfo)> {
    let Generated { items, entries, variables, globals, labels, .. } = generated;
    // Where the dialect fails, it is for a `PRINTC` or a `HOST`.
    let culprit = items.windows(2).find_map(|pair| match pair {
        [Item::Instr(Instr::Csti(10), _), _] => None,
        [_, Item::Instr(Instr::PrintC | Instr::Host(_), note)] => {
            note.origin.span.map(|span| if span.file == 0 { span } else { Span::default() })
        }
        _ => None,
    });
    let error = |message| Diagnostic::error(culprit, message);
    let items = convert::adapt(items, dialect, Label(labels), args).map_err(error)?;
    let code = symbolic::assemble(&items, dialect).map_err(error)?;
    let (mut origins, mut addresses) = (Vec::new(), rustc_hash::FxHashMap::<Label, Pc>::default());
    for (pc, item) in symbolic::located(&items) {
        match item {
            Item::Instr(_, note) => origins.push((pc, note.origin)),
            Item::Label(label) => _ = addresses.insert(*label, pc),
            Item::Address(_) => {}
        }
    }
    let functions = entries
        .into_iter()
        .filter_map(|(name, label, params)| Some(FunctionInfo { name, entry: *addresses.get(&label)?, params }));
    Ok((code, DebugInfo { origins, variables, globals, functions: functions.collect(), ..DebugInfo::default() }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_arithmetic_on_a_signed_long_is_marked() {
        let text = "long a[2]; int main(int i) { long n = i; unsigned long u = n; a[i] *= n; n++; return i + i + u / 3 + (n - i); }";
        for optimise in [false, true] {
            let options = CompileOptions { language: Some(Language::C), optimise, ..CompileOptions::default() };
            let Ok(Compiled { code, debug, .. }) = compile(Source::new("a.c", text.to_owned()), &options) else {
                panic!("it compiles")
            };
            let marked = debug.origins.iter().filter(|(_, origin)| origin.on_signed_long);
            let marked: Vec<_> = marked.filter_map(|&(pc, _)| code.at(pc)).collect();
            assert_eq!(marked, [Instr::Mul, Instr::Add, Instr::Sub]);
        }
    }

    #[test]
    fn c_lays_out_its_largest_array_first() {
        let lowest = |text: &str| {
            let Ok(Compiled { debug, .. }) = compile(Source::new("a.c", text.to_owned()), &CompileOptions::default())
            else {
                panic!("it compiles")
            };
            debug.variables(debug.globals).last().map(|global| (global.name.clone(), global.offset)).unwrap()
        };
        let globals = "int n; int small[2]; int large[9];";
        let c = |body| format!("#include <stdlib.h>\n{globals} int main() {{ {body} }}");
        assert_eq!(lowest(&c("malloc(1);")), ("heap".to_owned(), 1));
        assert_eq!(lowest(&c("")), ("large".to_owned(), 1));
        assert_eq!(lowest(&format!("{globals} void main() {{ }}")), ("n".to_owned(), 0));
    }
}
