//! Links machine code with a fresh memory, and runs it.

#![allow(unsafe_code)]

use super::symbol::{Data, Symbol};
use super::{Object, compile, lower};
use cranelift_codegen::{Context, isa::OwnedTargetIsa};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, ModuleRelocTarget};
use mcjit_runtime::Output;
use mcjit_runtime::native::{Departure, Runner, Service};
use std::{error::Error, io};

/// The largest native stack. Where the deepest recursion would not fit, it is replayed.
const MAX_STACK_BYTES: usize = 1 << 30;
const ALIGNMENT: usize = 64;

/// A compiled program.
pub struct Native {
    pub isa: OwnedTargetIsa,
    /// Each function, and if it is recursive, the fewest words by which its calls advance `bp`.
    pub functions: Vec<(Object, Option<usize>)>,
    pub image: Vec<(i32, i32)>,
    /// The size of the memory, and how much of it holds no frames.
    pub words: usize,
    pub globals: usize,
}

/// Frees the code, which dropping a module does not.
struct Loaded(Option<JITModule>);

impl Drop for Loaded {
    fn drop(&mut self) {
        // SAFETY: the code has finished running, and no pointer to it is left.
        self.0.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

/// A program that is ready to run once.
pub struct Linked {
    runner: Runner,
    entry: *const u8,
    _code: Loaded,
    _limit: Box<u32>,
}

impl Native {
    pub fn link(&self) -> Result<Linked, Box<dyn Error>> {
        // Outside recursion, a function has at most one frame; within, one for each few words.
        let once: usize = self.functions.iter().map(|(object, _)| object.frame_bytes).sum();
        let per_word = self
            .functions
            .iter()
            .filter_map(|(object, advance)| Some(object.frame_bytes.div_ceil((*advance)?)))
            .max()
            .unwrap_or(0);
        let limit = Box::new(self.words.min(self.globals + MAX_STACK_BYTES / per_word.max(1)) as u32);
        let mut runner = Runner::new(self.words, once + per_word * (*limit as usize - self.globals))?;
        self.image.iter().for_each(|&(address, word)| runner.memory()[address as usize] = word);

        let mut builder = JITBuilder::with_isa(self.isa.clone(), cranelift_module::default_libcall_names());
        builder.symbols(Service::ALL.map(|service| (format!("{service:?}"), service.address())));
        builder.symbols(Data::ALL.map(|data| {
            let address = match data {
                Data::Memory => runner.memory().as_mut_ptr().cast(),
                Data::Tags => runner.tags(),
                Data::Limit => (&raw const *limit).cast_mut().cast(),
            };
            (format!("{data:?}"), address.cast_const())
        }));
        // One arena keeps all calls within reach. The margin is for the veneers of long jumps.
        let size: usize = self
            .functions
            .iter()
            .map(|(object, _)| object.bytes.len() + ALIGNMENT + 32 * object.relocations.len())
            .sum();
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(size + (1 << 20))?));
        let mut code = Loaded(None);
        let entry = self.define(code.0.insert(JITModule::new(builder)))?;
        Ok(Linked { runner, entry, _code: code, _limit: limit })
    }

    /// Declares everything in the order that [`Symbol::name`] expects, and returns the entry.
    fn define(&self, module: &mut JITModule) -> Result<*const u8, Box<dyn Error>> {
        // The code is already compiled, so the module never looks at a signature.
        let signature = module.make_signature();
        for service in Service::ALL {
            module.declare_function(&format!("{service:?}"), Linkage::Import, &signature)?;
        }
        for data in Data::ALL {
            module.declare_data(&format!("{data:?}"), Linkage::Import, true, false)?;
        }
        let objects = || self.functions.iter().map(|(object, _)| object);
        let is_admit = |name: &ModuleRelocTarget| matches!(*name, ModuleRelocTarget::User { namespace: 0, index } if index == Symbol::Admit.name().index);
        let needs_admit = objects().flat_map(|object| &object.relocations).any(|reloc| is_admit(&reloc.name));
        let admit =
            needs_admit.then(|| compile(&mut Context::new(), lower::admit(&*self.isa), &*self.isa)).transpose()?;
        for object in [admit.as_ref()].into_iter().chain(objects().map(Some)) {
            let id = module.declare_anonymous_function(&signature)?;
            if let Some(object) = object {
                module.define_function_bytes(id, ALIGNMENT as u64, &object.bytes, &object.relocations)?;
            }
        }
        module.finalize_definitions()?;
        Ok(module.get_finalized_function(FuncId::from_u32(Symbol::Function(0).name().index)))
    }
}

impl Linked {
    pub fn run(self, output: &mut Output<'_>) -> io::Result<Departure> {
        // SAFETY: the top level is a C function without parameters that ends by leaving. Each of
        // its accesses is checked or proven to lie in the memory, and `link` has sized the stack
        // for the deepest recursion that the checks of the limit allow.
        unsafe { self.runner.run(self.entry, output) }
    }
}
