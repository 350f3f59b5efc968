//! The front end: from stack code to the IR, for every function that is still called after inlining.
//!
//! It rests on the depth of the stack being fixed at each instruction, which `code/flow.rs` finds.
//! Each word of a frame then has a number, its *slot*, and can be a variable in SSA form: read
//! `slots.rs` first. Where the
//! depth is not fixed, the code gives up, but only if a run really gets there.

mod bytes;
mod escapes;
mod frame;
mod globals;
mod inlining;
mod likely_callees;
mod operators;
mod pointers;
mod size_limits;
mod slots;
mod translate;
mod unfold;

use super::ir::graph::postorder;
use super::ir::{Exit, FuncId, Program};
use super::pass_manager::{INLINING, POINTS_TO, PassManager};
use super::{Job, Refusal};
use crate::code::Instr;
use crate::code::flow::{Flow, FunctionId, NodeId};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use globals::{GlobalLayout, PointerWords, assigned_pointer_words};
use inlining::Plan;

/// Gives a number to each function of the code when the first call to it is left in the IR.
struct Callees {
    sources: PrimaryMap<FuncId, FunctionId>,
    numbers: SecondaryMap<FunctionId, Option<FuncId>>,
}

impl Callees {
    fn number(&mut self, source: FunctionId) -> FuncId {
        *self.numbers[source].get_or_insert_with(|| self.sources.push(source))
    }
}

pub fn translate(job: &Job<'_>, passes: &PassManager<'_>) -> Result<Program, Refusal> {
    if job.code.words().len() > Exit::MAX_CODE_WORDS {
        return Err(Refusal::CodeTooLong);
    }
    let flow = Flow::of(job.code, job.args.len()).ok_or(Refusal::SharedCode)?;
    if stops_while_booting(job, &flow) {
        return Err(Refusal::StopWhileBooting);
    }
    let plan = Plan::new(job, &flow);
    // That an array's pointer word never changes is a prediction too.
    let predicts = passes.is_enabled(POINTS_TO);
    let mut program = functions(
        job,
        &plan,
        if predicts { PointerWords::PinnedExcept(Vec::new()) } else { PointerWords::Variable },
        passes,
    )?;
    let assigned = assigned_pointer_words(&program);
    if !assigned.is_empty() {
        program = functions(job, &plan, PointerWords::PinnedExcept(assigned), passes)?;
    }
    passes.finish_all("frontend", &mut program);
    Ok(program)
}

fn functions(
    job: &Job<'_>,
    plan: &Plan<'_>,
    pointer_words: PointerWords,
    passes: &PassManager<'_>,
) -> Result<Program, Refusal> {
    // How many instructions inlining may add to the program.
    let mut budget = if passes.is_enabled(INLINING) { 2 * job.code.words().len() + 10_000 * plan.scale } else { 0 };
    let mut layout = GlobalLayout::new(pointer_words);
    let mut callees = Callees { sources: vec![FunctionId::TOP_LEVEL].into(), numbers: SecondaryMap::new() };
    let mut functions = PrimaryMap::new();
    while let Some(&source) = callees.sources.get(functions.next_key()) {
        job.go_on()?;
        let mut function = match plan.families.dispatched_by(source) {
            Some(family) => family.dispatch(),
            None => {
                let body = unfold::unfold(plan, source, job.args, &mut budget);
                passes.count(INLINING, body.inlined);
                let mut function = translate::translate(&body, &plan.families, &mut layout)?;
                if !layout.is_consistent {
                    layout = GlobalLayout::new(PointerWords::Variable);
                    function = translate::translate(&body, &plan.families, &mut layout)?;
                }
                function
            }
        };
        for call in function.calls_mut() {
            call.callee = callees.number(FunctionId::from_u32(call.callee.as_u32()));
        }
        functions.push(function);
    }
    Ok(Program { functions, globals: layout.globals, data: Vec::new() })
}

/// Tells whether what a `STOP` in a function does could depend on when it runs. The first `STOP` of
/// a 2002 program does not end the run, but starts `main`.
fn stops_while_booting(job: &Job<'_>, flow: &Flow) -> bool {
    let nodes = &flow.functions[FunctionId::TOP_LEVEL].nodes;
    if job.code.entry().is_none() || nodes.is_empty() {
        return false;
    }
    let booting =
        postorder([NodeId::FIRST], |node| nodes[node].successors().filter(move |_| nodes[node].instr != Instr::Stop));
    let mut others = flow.functions.values().skip(1).flat_map(|function| function.nodes.values());
    booting.iter().any(|&node| nodes[node].callee.is_some()) && others.any(|node| node.instr == Instr::Stop)
}
