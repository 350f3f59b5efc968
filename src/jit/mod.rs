//! The JIT: it sees only numeric code, and gives what the interpreter gives on every program.
//!
//! It has two tiers. [`compile`] is the whole pipeline of the optimised tier, which maps the slots of the
//! stack to SSA values in `frontend/slots.rs`. Its code rests on assumptions that it checks. Where one
//! fails, `deopt.rs` leaves the run to [`baseline`], which assumes nothing. `docs/tour.md` follows a
//! program through both.

mod analysis;
pub mod baseline;
mod cleanup;
mod containment;
mod cranelift;
mod deopt;
#[cfg(feature = "cli")]
mod dump;
#[cfg(test)]
mod file_tests;
mod frontend;
mod intrinsics;
mod ipo;
mod ir;
mod job;
mod opt;
mod parallel;
mod pass_manager;
mod refusal;
mod rewrite;

#[cfg(feature = "cli")]
pub use containment::silence_contained_panics;
pub use cranelift::Native;
#[cfg(feature = "cli")]
pub use cranelift::NativeFunction;
pub use deopt::{Finished, run};
#[cfg(feature = "cli")]
pub use dump::{Detail, Symbols, TOP_LEVEL_NAME, describe, describe_with_passes, dump};
pub use job::Job;
pub use parallel::has_room_for_thread;
pub use pass_manager::Tally;
pub use refusal::Refusal;

use analysis::CallGraph;
use cranelift_entity::PrimaryMap;
use ir::{FuncId, Function, Globals, Program};
use pass_manager::{INLINING, POINTS_TO, PassManager};

/// Generously, the memory that compiling takes for each word of code.
const BYTES_PER_WORD: usize = 1000;

/// Returns the names of the passes that can be disabled, in the order in which they first run.
pub fn pass_names() -> Vec<&'static str> {
    let whole_program = ipo::PASSES.iter().filter(|pass| !pass.is_required).map(|pass| pass.name);
    let others = cleanup::PASSES.iter().chain(opt::PIPELINE.iter().map(|step| &step.pass)).map(|pass| pass.name);
    let mut names = vec![INLINING, POINTS_TO];
    for name in whole_program.chain(others) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

/// Compiles a program for [`run`], or says why it cannot be.
pub fn compile(job: &Job<'_>, tally: &mut Tally) -> Result<Native, Refusal> {
    let job = &job.within_reach();
    cranelift::check_system(BYTES_PER_WORD * job.code.words().len())?;
    PassManager::tallied(job, tally, |passes| {
        let isa = cranelift::isa(cranelift::Optimiser::Off, job.counts_steps())?;
        // After the passes come Cranelift's IR and machine code.
        let (program, calls, objects) =
            run_passes(job, passes, |id, function, globals, generator: &mut cranelift::Generator| {
                generator.compile(cranelift::lower(id, function, globals, &*isa, job.limits), &*isa)
            })?;
        Ok(Native::new(isa, objects, program, &calls, job.limits))
    })
}

/// Takes a program through every pass. Each function goes to `finish` as soon as it is optimised.
fn run_passes<T: Send, Scratch: Default>(
    job: &Job<'_>,
    passes: &PassManager<'_>,
    finish: impl Fn(FuncId, &mut Function, &Globals, &mut Scratch) -> Result<T, Refusal> + Sync,
) -> Result<(Program, CallGraph, PrimaryMap<FuncId, T>), Refusal> {
    // Stack code to SSA form: fixed depths, inlining, and slots to registers.
    let mut program = frontend::translate(job, passes)?;
    // What needs the whole program. Afterwards each function stands on its own.
    let calls = ipo::optimise(&mut program, job, passes)?;
    let globals = program.globals.clone();
    let finished = parallel::map_functions(&mut program, |id, function, scratch| {
        // The passes over one function.
        opt::optimise(id, function, passes);
        job.go_on()?;
        finish(id, function, &globals, scratch)
    })?;
    Ok((program, calls, finished))
}
