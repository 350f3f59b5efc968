//! Links machine code with a fresh memory, and runs it.
//!
//! Native code has no guard page to fall back on, so its stack is sized here for the deepest
//! recursion that its checks allow.

#![allow(unsafe_code)]

use super::symbol::{Data, Symbol};
use super::{Generator, Object, lower};
use crate::jit::Refusal;
use crate::jit::analysis::CallGraph;
use crate::jit::ir::{self, Program};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_entity::PrimaryMap;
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
    isa: OwnedTargetIsa,
    /// Each function, and if it is recursive, the fewest words by which its calls advance `bp`.
    functions: Vec<(Object, Option<usize>)>,
    data: Vec<(i32, i32)>,
    /// The size of the memory, and how much of it holds no frames.
    words: usize,
    globals: usize,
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
    pub fn new(
        isa: OwnedTargetIsa,
        objects: PrimaryMap<ir::FuncId, Object>,
        program: Program,
        calls: &CallGraph,
        words: usize,
    ) -> Self {
        let advance = |id| {
            let nested = program.functions[id].calls().filter(|call| calls.is_cyclic[id] && !call.is_tail);
            nested.map(|call| call.base as usize).min()
        };
        let functions = objects.into_iter().map(|(id, object)| (object, advance(id))).collect();
        Self { isa, functions, data: program.data, words, globals: program.globals.words as usize }
    }

    pub fn link(&self) -> Result<Linked, Refusal> {
        self.load().map_err(|error| Refusal::Load(error.to_string()))
    }

    fn load(&self) -> Result<Linked, Box<dyn Error>> {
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
        self.data.iter().for_each(|&(address, word)| runner.memory()[address as usize] = word);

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
        let is_stub = |name: &ModuleRelocTarget| matches!(*name, ModuleRelocTarget::User { namespace: 0, index } if index == Symbol::CheckTagStub.name().index);
        let needs_stub = objects().flat_map(|object| &object.relocations).any(|reloc| is_stub(&reloc.name));
        let stub = needs_stub
            .then(|| Generator::default().compile(lower::check_tag_stub(&*self.isa), &*self.isa))
            .transpose()
            .map_err(|refusal| refusal.to_string())?;
        for object in [stub.as_ref()].into_iter().chain(objects().map(Some)) {
            let id = module.declare_anonymous_function(&signature)?;
            if let Some(object) = object {
                module.define_function_bytes(id, ALIGNMENT as u64, &object.bytes, &object.relocations)?;
            }
        }
        module.finalize_definitions()?;
        Ok(module.get_finalized_function(FuncId::from_u32(Symbol::Function(ir::FuncId::TOP_LEVEL).name().index)))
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
