//! Shows the JIT's work to a reader: the IR, the IR after each pass, and the machine code.
//!
//! These go through the same passes as [`super::compile`], but on one thread and for any arguments,
//! lest knowing those fold away what the reader is looking for.

use super::ir::print::{self, Anonymous, Legend};
use super::ir::{FuncId, Function, Program};
use super::pass_manager::{PassManager, Watcher};
use super::{Job, NativeFunction, Refusal, cranelift, frontend, ipo, opt};
use crate::code::Pc;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;
use std::sync::{Mutex, PoisonError};

/// What the code outside all functions is called. No name in a source has a hyphen.
pub const TOP_LEVEL_NAME: &str = "top-level";

/// What the caller knows about the source. The JIT itself knows none.
pub trait Symbols {
    /// Returns the name of the function at `entry`.
    fn function(&self, entry: Pc) -> String;
    /// Says where the stack instruction at `pc` came from.
    fn source(&self, pc: Pc) -> Option<String>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Optimised,
    EachPass,
}

/// A program's IR as text.
pub struct Dump {
    pub preamble: String,
    /// Each function's name and text.
    pub functions: Vec<(String, String)>,
}

struct Named<'a> {
    names: PrimaryMap<FuncId, String>,
    symbols: &'a dyn Symbols,
}

impl<'a> Named<'a> {
    fn new(program: &Program, symbols: &'a dyn Symbols) -> Self {
        // Two static functions may share a name, and one may be called with different counts.
        let mut taken = FxHashSet::default();
        let name = |(id, function): (FuncId, &Function)| {
            let name =
                if id == FuncId::TOP_LEVEL { TOP_LEVEL_NAME.to_owned() } else { symbols.function(function.entry) };
            if taken.insert(name.clone()) { name } else { format!("{name}.{id}") }
        };
        Self { names: program.functions.iter().map(name).collect(), symbols }
    }
}

impl Legend for Named<'_> {
    fn name(&self, function: FuncId) -> String {
        self.names[function].clone()
    }

    fn source(&self, pc: Pc) -> Option<String> {
        self.symbols.source(pc)
    }
}

fn optimised(job: &Job<'_>, watcher: Option<Watcher<'_>>) -> Result<Program, Refusal> {
    let job = &Job { knows_args: false, ..*job };
    let passes = PassManager::new(job, watcher);
    let mut program = frontend::translate(job, &passes)?;
    ipo::optimise(&mut program, job, &passes)?;
    program.functions.iter_mut().for_each(|(id, function)| opt::optimise(id, function, &passes));
    Ok(program)
}

fn renumbered(function: &Function) -> Function {
    let mut copy = function.clone();
    copy.renumber();
    copy
}

pub fn dump(job: &Job<'_>, detail: Detail, symbols: &dyn Symbols) -> Result<Dump, Refusal> {
    let history = Mutex::new(SecondaryMap::<FuncId, Vec<(&str, Function)>>::new());
    let record = |pass, id, function: &Function| {
        let (stages, function) =
            (&mut history.lock().unwrap_or_else(PoisonError::into_inner)[id], renumbered(function));
        let text = |function| print::function(id, function, &Anonymous);
        if stages.last().is_none_or(|(_, last)| text(last) != text(&function)) {
            stages.push((pass, function));
        }
    };
    let program = optimised(job, (detail == Detail::EachPass).then_some(&record))?;
    let (legend, history) =
        (Named::new(&program, symbols), history.into_inner().unwrap_or_else(PoisonError::into_inner));
    let text = |(id, function): (FuncId, &Function)| {
        let stage = |(pass, function): &(&str, Function)| {
            format!("; after {pass}\n{}\n", print::function(id, function, &legend))
        };
        let text = match detail {
            Detail::Optimised => print::function(id, &renumbered(function), &legend) + "\n",
            Detail::EachPass => history[id].iter().map(stage).collect(),
        };
        (legend.name(id), text)
    };
    Ok(Dump { preamble: print::preamble(&program), functions: program.functions.iter().map(text).collect() })
}

/// Returns the Cranelift IR and the machine code of each function, the top level first.
pub fn describe(job: &Job<'_>) -> Result<Vec<NativeFunction>, Refusal> {
    let (mut program, isa) = (optimised(job, None)?, cranelift::isa(cranelift::Optimiser::Off)?);
    let entries: Vec<_> = program.functions.values().map(|function| function.entry).collect();
    let describe = |(id, function): (FuncId, &mut Function)| {
        cranelift::describe(function.entry, cranelift::lower(id, function, &*isa, job.words), &*isa, &entries)
    };
    program.functions.iter_mut().map(describe).collect()
}
