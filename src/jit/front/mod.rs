//! From stack code to the IR: every reachable function, with its calls inlined.

mod frame;
mod globals;
mod plan;
mod translate;
mod unfold;

pub use globals::Globals;
pub use translate::BP;

use super::ir::Function;
use super::{Job, Tally};
use crate::code::Instr;
use crate::code::flow::{Flow, TOP_LEVEL};
use plan::Plan;

/// Translates the program, the top level first. Without `pins`, a global array's pointer word is a
/// variable like any other.
pub fn program(job: &Job<'_>, pins: bool, tally: &mut Tally) -> Result<(Vec<Function>, Globals), &'static str> {
    let flow = Flow::of(job.code, job.args.len()).ok_or("its functions share too much code")?;
    if stops_while_booting(job, &flow) {
        return Err("a function may run the first `STOP` of a 2002 program");
    }
    let plan = Plan::new(job.code, &flow, job.routines);
    let mut budget = 2 * job.code.words().len() + 10_000;
    let (mut functions, mut globals) = (Vec::new(), Globals::new(pins));
    // The functions that are still called after inlining, and the new number of each.
    let (mut sources, mut numbers) = (vec![TOP_LEVEL], vec![None; flow.functions.len()]);
    while let Some(&source) = sources.get(functions.len()).filter(|_| !job.is_cancelled()) {
        let body = unfold::unfold(&plan, source, job.args, &mut budget);
        tally.add("inline", body.inlined);
        let translate = |globals: &mut Globals| {
            translate::translate(
                &body,
                flow.functions[source].entry,
                flow.functions[source].params,
                globals,
                source == TOP_LEVEL,
            )
        };
        let mut function = translate(&mut globals);
        if !globals.is_consistent {
            globals = Globals::new(false);
            function = translate(&mut globals);
        }
        for call in function.calls_mut() {
            call.callee = *numbers[call.callee].get_or_insert_with(|| {
                sources.push(call.callee);
                sources.len() - 1
            });
        }
        functions.push(function);
    }
    if job.is_cancelled() { Err(super::CANCELLED) } else { Ok((functions, globals)) }
}

/// Tells whether what a `STOP` in a function does could depend on when it runs.
fn stops_while_booting(job: &Job<'_>, flow: &Flow) -> bool {
    let nodes = &flow.functions[TOP_LEVEL].nodes;
    if job.code.entry().is_none() || nodes.is_empty() {
        return false;
    }
    let booting = super::graph::postorder(nodes.len(), [0], |node| {
        nodes[node].successors().filter(move |_| nodes[node].instr != Instr::Stop)
    });
    let mut others = flow.functions[1..].iter().flat_map(|function| &function.nodes);
    booting.iter().any(|&node| nodes[node].callee.is_some()) && others.any(|node| node.instr == Instr::Stop)
}
