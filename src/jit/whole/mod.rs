//! The analyses that look at the whole program.

mod calls;
mod guards;
mod leftovers;
mod origins;

use super::front::Globals;
use super::graph::Components;
use super::ir::Function;
use super::{Job, Tally};

pub struct Program {
    pub functions: Vec<Function>,
    pub is_recursive: Vec<bool>,
    /// The words that the globals take. All frames lie above them.
    pub globals: usize,
    /// The words that are in memory when the run starts, with their addresses.
    pub image: Vec<(i32, i32)>,
}

/// Turns translated functions into ones that can be optimised and compiled each on its own.
pub fn analyse(
    mut functions: Vec<Function>,
    globals: &Globals,
    job: &Job<'_>,
    predicts: bool,
    tally: &mut Tally,
) -> Result<Program, &'static str> {
    let graph = Components::of(
        &functions.iter().map(|function| function.calls().map(|call| call.callee).collect()).collect::<Vec<_>>(),
    );
    tally.add("leftovers", leftovers::run(&mut functions, &graph));
    if functions[0].depth as usize > job.words {
        return Err("the stack may be too small");
    }
    calls::check_stack(&mut functions, &graph, job.words);
    let bases = guards::run(&mut functions, &graph, globals, predicts);
    calls::summarise_writes(&mut functions, &graph, &bases);
    tally.add("constant arguments", calls::propagate_constants(&mut functions, &graph, job.knows_args));
    calls::drop_unused_params(&mut functions, &graph);
    let image = calls::take_image(&mut functions[0]);
    Ok(Program { functions, is_recursive: graph.is_cyclic, globals: globals.all().end as usize, image })
}
