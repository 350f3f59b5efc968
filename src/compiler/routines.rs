//! The routines for the bit operations of micro-C, each compiled from the library when it is first
//! needed. Stored code of C calls them too, and those for unsigned numbers.

use super::generate::{Generated, Note};
use super::{CompileOptions, Language};
use crate::code::Pc;
use crate::code::routine::{Operation, Routine};
use crate::code::symbolic::{Item, Label};
use crate::text::Source;
use mcjit_runtime::library;
use std::sync::OnceLock;

/// Returns the routines in the order of [`Operation::ALL`].
#[cfg(jit)]
pub fn all() -> &'static [Routine] {
    use std::sync::LazyLock;
    static ROUTINES: LazyLock<Vec<Routine>> = LazyLock::new(|| {
        let copy = |operation| Routine {
            operation,
            name: routine(operation).name.clone(),
            instrs: routine(operation).instrs.clone(),
        };
        Operation::ALL.map(copy).into()
    });
    &ROUTINES
}

fn routine(operation: Operation) -> &'static Routine {
    static COMPILED: [OnceLock<Routine>; Operation::ALL.len()] = [const { OnceLock::new() }; _];
    COMPILED[operation as usize].get_or_init(|| {
        // Only the brace that ends a routine starts its line.
        let text = library::BITS.split_inclusive("\n}").nth(operation as usize).expect("each operation has a routine");
        let source = Source::new("bits.c", format!("{text} void main() {{}}"));
        let options = CompileOptions { language: Some(Language::Micro), ..CompileOptions::default() };
        let compiled = super::compile(source, &options).expect("the library compiles");
        let (function, main) = (&compiled.debug.functions[0], &compiled.debug.functions[1]);
        let body = compiled.code.sequence(function.entry).take_while(|&(pc, _)| pc < main.entry);
        let instrs = body.map(|(_, instr)| instr.map_target(|to| to - function.entry as i32)).collect();
        Routine { operation, name: function.name.clone(), instrs }
    })
}

/// Appends the routines that the code calls. They are never optimised, so the JIT knows them.
pub fn link(generated: &mut Generated) {
    let called: rustc_hash::FxHashSet<Label> = generated
        .items
        .iter()
        .filter_map(|item| if let Item::Instr(instr, _) = item { instr.target().copied() } else { None })
        .collect();
    for (&operation, &entry) in generated.routines.iter().filter(|(_, entry)| called.contains(entry)) {
        let (routine, first) = (routine(operation), generated.labels);
        generated.entries.push((routine.name.clone(), entry, vec!["a".to_owned(), "b".to_owned()]));
        generated.items.push(Item::Label(entry));
        for instr in &routine.instrs {
            let instr = instr.map_target(|to| Label(first + to as Pc));
            generated.items.extend([Item::Label(Label(generated.labels)), Item::Instr(instr, Note::default())]);
            generated.labels += instr.size() as u32;
        }
    }
}
