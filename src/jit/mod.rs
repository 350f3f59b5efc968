//! The JIT: it sees only numeric code, and gives what the interpreter gives on every program.
//!
//! It has two tiers. [`baseline`] assumes nothing and runs any code; read it first. [`compile`] is the
//! whole pipeline of the optimised tier, whose code rests on assumptions that it checks. Where one
//! fails, `deopt.rs` starts the run again. `docs/tour.md` follows a program through both.

mod analysis;
pub mod baseline;
mod cleanup;
mod containment;
mod cranelift;
mod deopt;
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

pub use containment::silence_contained_panics;
pub use cranelift::{Native, NativeFunction};
pub use deopt::run;
pub use dump::{Detail, Symbols, TOP_LEVEL_NAME, describe, describe_with_passes, dump};
pub use job::Job;
pub use parallel::has_room_for_thread;
pub use pass_manager::{Tally, pass_names};
pub use refusal::Refusal;

use pass_manager::PassManager;

/// Generously, the memory that compiling takes for each word of code.
const BYTES_PER_WORD: usize = 1000;

/// Compiles a program for [`run`], or says why it cannot be.
pub fn compile(job: &Job<'_>, tally: &mut Tally) -> Result<Native, Refusal> {
    cranelift::check_system(BYTES_PER_WORD * job.code.words().len())?;
    PassManager::tallied(job, tally, |passes| {
        // Stack code to SSA form: fixed depths, inlining, and slots to registers.
        let mut program = frontend::translate(job, passes)?;
        // What needs the whole program. Afterwards each function stands on its own.
        let calls = ipo::optimise(&mut program, job, passes)?;
        let isa = cranelift::isa(cranelift::Optimiser::Off)?;
        let objects = parallel::map_functions(&mut program, |id, function, generator: &mut cranelift::Generator| {
            // The passes over one function, and then Cranelift's IR and machine code.
            opt::optimise(id, function, passes);
            job.go_on()?;
            generator.compile(cranelift::lower(id, function, &*isa, job.words), &*isa)
        })?;
        Ok(Native::new(isa, objects, program, &calls, job.words))
    })
}
