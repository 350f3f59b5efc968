//! Executable memory, for the code of both tiers.

#![allow(unsafe_code)]

use super::Object;
use crate::jit::Refusal;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};

/// Room for rounding up to pages, which have up to 64 KiB on ARM.
const MARGIN: usize = 1 << 17;
/// Each function starts on a cache line, so that its speed does not depend on the size of the one before.
const LINE: usize = 64;

/// Machine code that can be called for as long as this lives.
pub struct Executable {
    module: Option<JITModule>,
    entry: *const u8,
}

impl Executable {
    /// Makes room for `objects`, and lets `define` put them there and name the entry. `symbols` has the
    /// address of all else that they refer to.
    pub fn new<'a>(
        isa: &OwnedTargetIsa,
        objects: impl Iterator<Item = &'a Object>,
        symbols: impl Iterator<Item = (String, *const u8)>,
        define: impl FnOnce(&mut JITModule) -> Result<FuncId, Refusal>,
    ) -> Result<Self, Refusal> {
        let mut builder = JITBuilder::with_isa(isa.clone(), cranelift_module::default_libcall_names());
        builder.symbols(symbols);
        // One arena keeps all calls within reach. A long jump may need a veneer.
        let sizes = objects.map(|object| object.bytes.len() + LINE + 32 * object.relocations.len());
        let (total, largest) = sizes.fold((0, 0), |(total, largest), size| (total + size, size.max(largest)));
        // If a function does not fit, the arena grows by all of it and not by the part that is lacking.
        let size = total + largest;
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(size + MARGIN).map_err(Refusal::load)?));
        let mut executable = Self { module: None, entry: std::ptr::null() };
        let module = executable.module.insert(JITModule::new(builder));
        let entry = define(module)?;
        module.finalize_definitions().map_err(Refusal::load)?;
        executable.entry = module.get_finalized_function(entry);
        Ok(executable)
    }

    /// Loads a function that refers to no symbol.
    pub fn of_one(object: &Object, isa: &OwnedTargetIsa) -> Result<Self, Refusal> {
        Self::new(isa, [object].into_iter(), [].into_iter(), |module| {
            let id = declare(module)?;
            define(module, id, object).map(|()| id)
        })
    }

    pub fn entry(&self) -> *const u8 {
        self.entry
    }
}

pub fn declare(module: &mut JITModule) -> Result<FuncId, Refusal> {
    // The code is already compiled, so the module never looks at a signature.
    module.declare_anonymous_function(&module.make_signature()).map_err(Refusal::load)
}

pub fn define(module: &mut JITModule, id: FuncId, object: &Object) -> Result<(), Refusal> {
    module.define_function_bytes(id, LINE as u64, &object.bytes, &object.relocations).map_err(Refusal::load)
}

impl Drop for Executable {
    /// Frees the code, which dropping a module does not.
    fn drop(&mut self) {
        // SAFETY: the code has finished running, since whoever runs it borrows this.
        self.module.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jit::cranelift::{Optimiser, isa};

    /// Each function leaves nearly a page of the arena unused, whatever the size of a page.
    #[test]
    fn many_large_functions_fit_the_arena() {
        let bytes = vec![0; 2 * MARGIN + LINE];
        let object = Object { bytes, relocations: Vec::new(), frame_bytes: 0 };
        for count in [4, 12, 50] {
            let (isa, objects) = (isa(Optimiser::Off, false).unwrap(), std::iter::repeat_n(&object, count));
            let loaded = Executable::new(&isa, objects, [].into_iter(), |module| {
                (0..count).try_fold(FuncId::from_u32(0), |_, _| {
                    let id = declare(module)?;
                    define(module, id, &object).map(|()| id)
                })
            });
            assert_eq!(loaded.err(), None, "{count}");
        }
    }
}
