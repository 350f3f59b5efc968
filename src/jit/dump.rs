//! Shows the JIT's work to a reader: the IR, the IR after each pass, and the machine code.
//!
//! These go through the same passes as [`super::compile`], but for any arguments, lest knowing those
//! fold away what the reader is looking for.

use super::ir::print::{self, Anonymous, Legend, Place};
use super::ir::{FuncId, Function, Program};
use super::pass_manager::{PassManager, Watcher};
use super::{Job, NativeFunction, Refusal, cranelift, run_passes};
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

/// Leaves out the comments on the source.
struct OnlyNames<'a>(Named<'a>);

impl Legend for OnlyNames<'_> {
    fn name(&self, function: FuncId) -> String {
        self.0.name(function)
    }
}

fn optimised(job: &Job<'_>, watcher: Option<Watcher<'_>>) -> Result<Program, Refusal> {
    let job = &Job { knows_args: false, ..job.within_reach() };
    let (program, ..) = run_passes(job, &PassManager::new(job, watcher), |_, _, _, (): &mut ()| Ok(()))?;
    Ok(program)
}

fn renumbered(function: &Function) -> Function {
    let mut copy = function.clone();
    copy.renumber();
    copy
}

/// A function after each pass that changed it.
type History = SecondaryMap<FuncId, Vec<(&'static str, Function)>>;

fn optimised_with_history(job: &Job<'_>) -> Result<(Program, History), Refusal> {
    // Each function's latest text tells whether a pass has changed more than the numbers of its registers.
    let seen = Mutex::new((History::new(), SecondaryMap::<FuncId, String>::new()));
    let record = |pass, id, function: &Function| {
        let text = print::function(id, &renumbered(function), &Anonymous);
        let (history, latest) = &mut *seen.lock().unwrap_or_else(PoisonError::into_inner);
        if latest[id] != text {
            latest[id] = text;
            history[id].push((pass, function.clone()));
        }
    };
    let program = optimised(job, Some(&record))?;
    Ok((program, seen.into_inner().unwrap_or_else(PoisonError::into_inner).0))
}

pub fn dump(job: &Job<'_>, detail: Detail, symbols: &dyn Symbols) -> Result<Dump, Refusal> {
    let (program, history) = match detail {
        Detail::Optimised => (optimised(job, None)?, History::new()),
        Detail::EachPass => optimised_with_history(job)?,
    };
    let legend = Named::new(&program, symbols);
    let text = |(id, function): (FuncId, &Function)| {
        let show = |function| print::function(id, &renumbered(function), &legend) + "\n";
        let text = match detail {
            Detail::Optimised => show(function),
            Detail::EachPass => {
                history[id].iter().map(|(pass, stage)| format!("; after {pass}\n{}", show(stage))).collect()
            }
        };
        (legend.name(id), text)
    };
    Ok(Dump { preamble: print::preamble(&program), functions: program.functions.iter().map(text).collect() })
}

/// Returns the Cranelift IR and the machine code of each function, the top level first.
pub fn describe(job: &Job<'_>) -> Result<Vec<NativeFunction>, Refusal> {
    generate(optimised(job, None)?, job)
}

/// Does what [`describe`] does, and adds the IR after each pass. Registers keep their numbers from
/// pass to pass, so that two stages differ only in the lines that the pass has changed.
pub fn describe_with_passes(job: &Job<'_>, symbols: &dyn Symbols) -> Result<Vec<NativeFunction>, Refusal> {
    let (program, history) = optimised_with_history(job)?;
    let legend = OnlyNames(Named::new(&program, symbols));
    let mut functions = generate(program, job)?;
    for (id, native) in legend.0.names.keys().zip(&mut functions) {
        native.passes = history[id].iter().map(|(pass, stage)| (*pass, located_lines(id, stage, &legend))).collect();
    }
    Ok(functions)
}

/// Returns a function's lines, with their addresses beside the text and not in it.
fn located_lines(id: FuncId, function: &Function, legend: &OnlyNames<'_>) -> Vec<(Option<Pc>, String)> {
    let locate = |(place, line): (Option<Place>, String)| {
        let pc = match place {
            Some(Place::Inst(block, index)) => Some(function.blocks[block].insts[index].pc),
            Some(Place::End(block)) => Some(function.blocks[block].pc),
            Some(Place::Label(_)) | None => None,
        };
        (pc, line.rsplit_once(" @").map_or(&*line, |(text, _)| text.trim_end()).to_owned())
    };
    print::lines(id, function, legend).into_iter().map(locate).collect()
}

fn generate(mut program: Program, job: &Job<'_>) -> Result<Vec<NativeFunction>, Refusal> {
    let isa = cranelift::isa(cranelift::Optimiser::Off, job.counts_steps())?;
    let entries: Vec<_> = program.functions.values().map(|function| function.entry).collect();
    let describe = |(id, function): (FuncId, &mut Function)| {
        cranelift::describe(
            function.entry,
            cranelift::lower(id, function, &program.globals, &*isa, job.within_reach().limits),
            &*isa,
            &entries,
        )
    };
    program.functions.iter_mut().map(describe).collect()
}
