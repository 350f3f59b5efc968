//! From the IR to machine code, through Cranelift.

mod arithmetic;
pub mod describe;
pub mod link;
mod lower;
mod memory;
mod symbol;

use super::ir::{FuncId, Function};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, ir as clif};
use cranelift_module::ModuleReloc;
use symbol::Symbol;

/// Machine code that has not been linked.
pub struct Object {
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    /// The native stack that one call takes.
    frame_bytes: usize,
}

/// Returns the code generator for this machine.
pub fn isa() -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    for (name, value) in [
        // The IR is already optimised, and placed with an eye on the registers.
        ("opt_level", if std::env::var("SPEED").is_ok() { "speed" } else { "none" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Tail calls need frame pointers.
        ("preserve_frame_pointers", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}

pub fn lower(id: FuncId, function: &mut Function, isa: &dyn TargetIsa, words: usize) -> clif::Function {
    lower::function(Symbol::Function(id), function, isa, words as i32)
}

fn generate(context: &mut Context, function: clif::Function, isa: &dyn TargetIsa) -> Result<CompiledCode, String> {
    context.clear();
    context.func = function;
    context
        .compile(isa, &mut ControlPlane::default())
        .map_err(|error| format!("Cranelift refuses it: {:?}", error.inner))?;
    Ok(context.take_compiled_code().expect("the function has just been compiled"))
}

pub fn compile(context: &mut Context, function: clif::Function, isa: &dyn TargetIsa) -> Result<Object, String> {
    let code = generate(context, function, isa)?;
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
