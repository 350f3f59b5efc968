//! The JIT: it sees only numeric code, and gives what the interpreter gives on every program.
//!
//! [`compile`] is the whole pipeline, and `docs/tour.md` follows a program through it. The code that
//! it makes rests on assumptions, which it checks. Where one fails, `deopt.rs` starts the run again.

mod analysis;
mod cleanup;
mod cranelift;
mod deopt;
mod dump;
#[cfg(test)]
mod file_tests;
mod frontend;
mod ipo;
mod ir;
mod job;
mod opt;
mod parallel;
mod pass_manager;
mod refusal;
mod rewrite;

pub use cranelift::{Native, NativeFunction};
pub use deopt::run;
pub use dump::{Detail, Symbols, TOP_LEVEL_NAME, describe, dump};
pub use job::Job;
pub use pass_manager::{Tally, pass_names};
pub use refusal::Refusal;

use pass_manager::PassManager;

/// Compiles a program for [`run`], or says why it cannot be.
pub fn compile(job: &Job<'_>, tally: &mut Tally) -> Result<Native, Refusal> {
    PassManager::tallied(job, tally, |passes| {
        // Stack code to SSA form: fixed depths, inlining, and slots to registers.
        let mut program = frontend::translate(job, passes)?;
        // What needs the whole program. Afterwards each function stands on its own.
        let calls = ipo::optimise(&mut program, job, passes)?;
        let isa = cranelift::isa()?;
        let objects = parallel::map_functions(&mut program, |id, function, generator: &mut cranelift::Generator| {
            // The passes over one function, and then Cranelift's IR and machine code.
            opt::optimise(id, function, passes);
            job.go_on()?;
            generator.compile(cranelift::lower(id, function, &*isa, job.words), &*isa)
        })?;
        Ok(Native::new(isa, objects, program, &calls, job.words))
    })
}
