//! Interprocedural optimisation: the passes that need the whole program, and their order.
//!
//! They take functions as the front end makes them, with operations on the frame. They leave
//! functions whose every access has its region and check, so that each can be compiled on its own.

mod constant_arguments;
mod constant_globals;
mod dead_arguments;
mod dead_pushes;
mod guards;
mod mod_ref;
mod retyping;
mod stack_checks;
mod static_data;

use super::analysis::CallGraph;
use super::ir::{FuncId, Program};
use super::pass_manager::PassManager;
use super::{Job, Refusal};

/// What a pass knows besides the program.
pub struct Context<'a> {
    /// Passes only remove calls, so the graph from before the first stays a safe answer.
    pub calls: &'a CallGraph,
    /// The size of the memory.
    pub words: usize,
    /// Whether `main` may be specialised to the arguments that the top level passes.
    pub knows_args: bool,
    pub passes: &'a PassManager<'a>,
}

/// A transformation of the whole program. It returns how often it fired.
pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Program, &Context<'_>) -> usize,
    /// Without it there is no right code, so it cannot be disabled.
    pub is_required: bool,
}

pub const PASSES: &[Pass] = &[
    // Before the guards, which turn each spill that is left into a store.
    Pass { name: "dead-pushes", run: dead_pushes::run, is_required: false },
    Pass { name: "stack-checks", run: stack_checks::run, is_required: true },
    Pass { name: "guards", run: guards::run, is_required: true },
    // After the guards, since it adds up the regions that they give to stores.
    Pass { name: "mod-ref", run: mod_ref::run, is_required: false },
    // This also cleans each function up for the first time, which goes further with the summaries.
    Pass { name: "constant-arguments", run: constant_arguments::run, is_required: false },
    // A parameter that has become a constant is no longer used.
    Pass { name: "dead-arguments", run: dead_arguments::run, is_required: false },
    // After the first clean-up, which leaves only the conversions at joins, calls and loads.
    Pass { name: "retyping", run: retyping::run, is_required: false },
    // After the first clean-up, which makes the addresses and values of initialisers constant.
    Pass { name: "static-data", run: static_data::run, is_required: false },
    // After that, since a word that the top level still stores to is no constant.
    Pass { name: "constant-globals", run: constant_globals::run, is_required: false },
];

pub fn optimise(program: &mut Program, job: &Job<'_>, passes: &PassManager<'_>) -> Result<CallGraph, Refusal> {
    if program.functions[FuncId::TOP_LEVEL].depth as usize > job.limits.words {
        return Err(Refusal::StackTooSmall);
    }
    let calls = CallGraph::of_program(program);
    let context = Context { calls: &calls, words: job.limits.words, knows_args: job.knows_args, passes };
    for pass in PASSES.iter().filter(|pass| passes.is_enabled(pass.name)) {
        job.go_on()?;
        passes.count(pass.name, (pass.run)(program, &context));
        passes.finish_all(pass.name, program);
    }
    Ok(calls)
}
