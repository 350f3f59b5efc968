//! The back end: from the IR to Cranelift's IR (CLIF), to machine code, to a program that can run.
//!
//! Each function is compiled on its own into an [`Object`], which names what it needs by symbols.
//! Nothing installs a signal handler, so the code must never trap: it leaves through the runtime.

mod arithmetic;
mod control;
#[cfg(feature = "cli")]
mod describe;
mod executable;
mod layout;
mod limits;
mod link;
mod lower;
mod memory;
mod nans;
pub mod operator;
mod polls;
mod seen_bits;
mod symbol;
mod typed;
mod types;
mod vector;

#[cfg(feature = "cli")]
pub use describe::{NativeFunction, describe};
pub use executable::Executable;
pub use link::{Ended, Native};
pub use lower::lower;

use super::Refusal;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, ir as clif};
use cranelift_module::ModuleReloc;

/// Machine code that has not been linked.
pub struct Object {
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    /// The native stack that one call takes.
    frame_bytes: usize,
}

/// How hard Cranelift works. `On` and `Off` say whether its own optimiser runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Optimiser {
    /// For the baseline tier, which has no passes of its own.
    On,
    /// For IR that is already optimised, and placed with an eye on the registers.
    Off,
    /// The same, with the register allocator that takes one pass and makes slower code.
    Hasty,
}

/// The better register allocator takes quadratic time on a long chain of values. So a function with more
/// instructions than this, which a person is unlikely to have written, gets the other.
const LONGEST_FUNCTION: usize = 100_000;

/// Compiling needs at least this much address space.
const ROOM: usize = 4 << 20;

/// Fails if the system allows no native code, or has not these `bytes` to spare for compiling it.
pub fn check_system(bytes: usize) -> Result<(), Refusal> {
    // Cranelift's allocator would panic where this is denied.
    mcjit_runtime::native::probe_executable_memory().map_err(|error| Refusal::NoExecutableMemory(error.to_string()))?;
    if mcjit_runtime::native::has_room_for(ROOM + bytes) {
        Ok(())
    } else {
        Err(Refusal::load("too little memory is left"))
    }
}

/// Returns the code generator for this machine. It can keep one register apart, for the count of steps.
pub fn isa(optimiser: Optimiser, pins_register: bool) -> Result<OwnedTargetIsa, Refusal> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if optimiser == Optimiser::On { "speed" } else { "none" }),
        ("regalloc_algorithm", if optimiser == Optimiser::Hasty { "single_pass" } else { "backtracking" }),
        ("enable_pinned_reg", if pins_register { "true" } else { "false" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Tail calls need frame pointers.
        ("preserve_frame_pointers", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(failure)?;
    }
    cranelift_native::builder().map_err(failure)?.finish(settings::Flags::new(flags)).map_err(failure)
}

fn failure(error: impl ToString) -> Refusal {
    Refusal::Generator(error.to_string())
}

/// Cranelift's working memory, which is reused from one function to the next.
pub struct Generator(Context);

impl Default for Generator {
    fn default() -> Self {
        Self(Context::new())
    }
}

impl Generator {
    fn generate(&mut self, function: clif::Function, isa: &dyn TargetIsa) -> Result<CompiledCode, Refusal> {
        let hasty = (function.dfg.num_insts() > LONGEST_FUNCTION)
            .then(|| self::isa(Optimiser::Hasty, isa.flags().enable_pinned_reg()))
            .transpose()?;
        let (context, isa) = (&mut self.0, hasty.as_deref().unwrap_or(isa));
        context.clear();
        context.func = function;
        context.compile(isa, &mut ControlPlane::default()).map_err(|error| failure(format!("{:?}", error.inner)))?;
        Ok(context.take_compiled_code().expect("the function has just been compiled"))
    }

    pub fn compile(&mut self, function: clif::Function, isa: &dyn TargetIsa) -> Result<Object, Refusal> {
        let (code, context) = (self.generate(function, isa)?, &self.0);
        let own = cranelift_module::FuncId::from_u32(context.func.name.get_user().map_or(0, |name| name.index));
        let relocations =
            code.buffer.relocs().iter().map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, own)).collect();
        // Besides the frame: the return address, the frame pointer, and the arguments on the stack.
        let widest_call = context
            .func
            .dfg
            .signatures
            .values()
            .chain([&context.func.signature])
            .map(|signature| signature.params.len())
            .max();
        let frame = code.buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset as usize);
        let frame_bytes = frame + 32 + 8 * widest_call.unwrap_or(0).saturating_sub(2);
        Ok(Object { bytes: code.code_buffer().to_vec(), relocations, frame_bytes })
    }
}
