//! The routines for the operations that the machine lacks, compiled once from the library.

use super::generate::{Generated, Note};
use super::{Language, Settings};
use crate::code::Pc;
use crate::code::routine::{Operation, Routine};
use crate::code::symbolic::{Item, Label};
use crate::text::Source;
use mcjit_runtime::library;
use std::sync::LazyLock;

/// Returns the routines in the order of [`Operation::ALL`].
pub fn all() -> &'static [Routine] {
    static ROUTINES: LazyLock<Vec<Routine>> = LazyLock::new(|| {
        let source = Source::new("bits.c", format!("{}void main() {{}}", library::BITS));
        let settings = Settings { language: Some(Language::Micro), ..Settings::default() };
        let compiled = super::compile(source, &settings).expect("the library compiles");
        let routine = |(operation, pair): (Operation, &[crate::code::debug::FunctionInfo])| {
            let body = compiled.code.sequence(pair[0].entry).take_while(|&(pc, _)| pc < pair[1].entry);
            let instrs = body.map(|(_, instr)| instr.map_target(|to| to - pair[0].entry as i32)).collect();
            Routine { operation, name: pair[0].name.clone(), instrs }
        };
        Operation::ALL.into_iter().zip(compiled.debug.functions.windows(2)).map(routine).collect()
    });
    &ROUTINES
}

/// Appends the routines that the code calls. They are never optimised, so the JIT knows them.
pub fn link(generated: &mut Generated) {
    let called: rustc_hash::FxHashSet<Label> = generated
        .items
        .iter()
        .filter_map(|item| if let Item::Instr(instr, _) = item { instr.target().copied() } else { None })
        .collect();
    for (&operation, &entry) in generated.routines.iter().filter(|(_, entry)| called.contains(entry)) {
        let (routine, first) = (&all()[operation as usize], generated.labels);
        generated.entries.push((routine.name.clone(), entry, vec!["a".to_owned(), "b".to_owned()]));
        generated.items.push(Item::Label(entry));
        for instr in &routine.instrs {
            let instr = instr.map_target(|to| Label(first + to as Pc));
            generated.items.extend([Item::Label(Label(generated.labels)), Item::Instr(instr, Note::default())]);
            generated.labels += instr.size() as u32;
        }
    }
}
