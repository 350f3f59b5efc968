//! Links machine code with a fresh memory, and runs it.
//!
//! Native code has no guard page to fall back on, so its stack is sized here for the deepest
//! recursion that its checks allow.

#![allow(unsafe_code)]

use super::executable::{self, Executable};
use super::symbol::{Data, Symbol};
use super::{Generator, Object, lower};
use crate::jit::Refusal;
use crate::jit::analysis::CallGraph;
use crate::jit::ir::{self, Program};
use crate::machine::Limits;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_entity::PrimaryMap;
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Linkage, Module, ModuleRelocTarget};
use mcjit_runtime::World;
use mcjit_runtime::native::{Departure, Runner, Service};
use std::sync::atomic::{AtomicI64, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::{io, thread, time::Instant};

/// The native stack may be this many times as large as the machine's memory, and always the smaller
/// size. A recursion that would need more goes to the baseline tier, which needs no native stack.
const STACK_PER_MEMORY: usize = 3;
const SMALL_STACK_BYTES: usize = 8 << 20;
/// The stack of the thread that waits for the deadline. A small one fits under a limit on memory.
const ALARM_STACK_BYTES: usize = 64 << 10;

/// A compiled program.
pub struct Native {
    isa: OwnedTargetIsa,
    /// Each function, and if it is recursive, the fewest words by which its calls advance `bp`.
    functions: Vec<(Object, Option<usize>)>,
    data: Vec<(i32, i32)>,
    /// The code has the addresses of these tables in it.
    tables: Vec<Arc<[i32]>>,
    limits: Limits,
    /// How much of the memory holds no frames.
    globals: usize,
}

/// A program that is ready to run once.
pub struct Linked {
    runner: Runner,
    code: Executable,
    limits: Limits,
    shared: Box<Shared>,
    _tables: Vec<Arc<[i32]>>,
}

/// The words behind [`Data::Limit`] and [`Data::Steps`].
struct Shared {
    limit: AtomicU32,
    steps: AtomicI64,
}

/// How native code has ended.
pub struct Ended {
    pub departure: Departure,
    /// The steps that it has counted under a step limit. They are exact only at a `STOP`.
    pub steps: Option<u64>,
}

/// No run lives to take more steps than an `i64` counts.
fn allowed_steps(limits: &Limits) -> i64 {
    limits.max_steps.map_or(0, |steps| steps.min(i64::MAX as u64 / 2) as i64)
}

impl Native {
    pub fn new(
        isa: OwnedTargetIsa,
        objects: PrimaryMap<ir::FuncId, Object>,
        program: Program,
        calls: &CallGraph,
        limits: Limits,
    ) -> Self {
        let advance = |id| {
            let nested = program.functions[id].calls().filter(|call| calls.is_cyclic[id] && !call.is_tail);
            nested.map(|call| call.base as usize).min()
        };
        let functions = objects.into_iter().map(|(id, object)| (object, advance(id))).collect();
        let ops = program.functions.values().flat_map(ir::Function::insts).map(|inst| &inst.op);
        let tables = ops
            .filter_map(|op| if let ir::Op::Lookup(_, table) = op { Some(Arc::clone(table)) } else { None })
            .collect();
        Self { isa, functions, tables, data: program.data, limits, globals: program.globals.words as usize }
    }

    pub fn link(&self) -> Result<Linked, Refusal> {
        // Outside recursion, a function has at most one frame; within, one for each few words.
        let once: usize = self.functions.iter().map(|(object, _)| object.frame_bytes).sum();
        let per_word = self
            .functions
            .iter()
            .filter_map(|(object, advance)| Some(object.frame_bytes.div_ceil((*advance)?)))
            .max()
            .unwrap_or(0);
        let deepest = (per_word * (self.limits.words - self.globals))
            .min((STACK_PER_MEMORY * 4 * self.limits.words).max(SMALL_STACK_BYTES));
        let (mut runner, stack_bytes) = Runner::new(self.limits.words, once + deepest, once).map_err(Refusal::load)?;
        let frames = (stack_bytes - once).checked_div(per_word).unwrap_or(self.limits.words);
        let limit = self.limits.words.min(self.globals + frames).max(1) as u32;
        let shared = Box::new(Shared { limit: limit.into(), steps: allowed_steps(&self.limits).into() });
        self.data.iter().for_each(|&(address, word)| runner.memory()[address as usize] = word);

        let services = Service::ALL.map(|service| (format!("{service:?}"), service.address()));
        let data = Data::ALL.map(|data| {
            let address = match data {
                Data::Memory => runner.memory().as_mut_ptr().cast(),
                Data::Tags => runner.tags(),
                Data::Limit => shared.limit.as_ptr().cast(),
                Data::Steps => shared.steps.as_ptr().cast(),
            };
            (format!("{data:?}"), address.cast_const())
        });
        let stub = self.check_tag_stub()?;
        let symbols = services.into_iter().chain(data);
        let code = Executable::new(&self.isa, self.objects().chain(&stub), symbols, |module| {
            self.define(module, stub.as_ref())
        })?;
        Ok(Linked { runner, code, limits: self.limits, shared, _tables: self.tables.clone() })
    }

    fn objects(&self) -> impl Iterator<Item = &Object> {
        self.functions.iter().map(|(object, _)| object)
    }

    /// Compiles the stub, if any function calls it.
    fn check_tag_stub(&self) -> Result<Option<Object>, Refusal> {
        let stub = Symbol::CheckTagStub.name().index;
        let mut relocations = self.objects().flat_map(|object| &object.relocations);
        let is_called = relocations
            .any(|reloc| matches!(reloc.name, ModuleRelocTarget::User { namespace: 0, index } if index == stub));
        is_called.then(|| Generator::default().compile(lower::check_tag_stub(&*self.isa), &*self.isa)).transpose()
    }

    /// Declares everything in the order that [`Symbol::name`] expects, and returns the entry.
    fn define(&self, module: &mut JITModule, stub: Option<&Object>) -> Result<FuncId, Refusal> {
        for service in Service::ALL {
            module
                .declare_function(&format!("{service:?}"), Linkage::Import, &module.make_signature())
                .map_err(Refusal::load)?;
        }
        for data in Data::ALL {
            module.declare_data(&format!("{data:?}"), Linkage::Import, true, false).map_err(Refusal::load)?;
        }
        let ids =
            (0..=self.functions.len()).map(|_| executable::declare(module)).collect::<Result<Vec<_>, Refusal>>()?;
        for (id, object) in ids.into_iter().zip([stub].into_iter().chain(self.objects().map(Some))) {
            object.map_or(Ok(()), |object| executable::define(module, id, object))?;
        }
        Ok(FuncId::from_u32(Symbol::Function(ir::FuncId::TOP_LEVEL).name().index))
    }
}

impl Linked {
    /// The inner error is one of the output or the host.
    pub fn run(self, world: &mut World<'_>) -> Result<io::Result<Ended>, Refusal> {
        let Self { runner, code, limits, shared, _tables } = self;
        let departure = thread::scope(|scope| {
            // Dropping the sender wakes the alarm early.
            let (_sender, wait) = mpsc::channel::<()>();
            if let Some(deadline) = limits.deadline {
                let limit = &shared.limit;
                let alarm = move || {
                    let time_left = deadline.saturating_duration_since(Instant::now());
                    if wait.recv_timeout(time_left) == Err(mpsc::RecvTimeoutError::Timeout) {
                        limit.store(0, Relaxed);
                    }
                };
                thread::Builder::new()
                    .stack_size(ALARM_STACK_BYTES)
                    .spawn_scoped(scope, alarm)
                    .map_err(Refusal::load)?;
            }
            // SAFETY: the top level is a C function without parameters that ends by leaving. Each of
            // its accesses is checked or proven to lie in the memory, and `link` has sized the stack
            // for the deepest recursion that the checks of the limit allow.
            Ok(unsafe { runner.run(code.entry(), world) })
        })?;
        let steps = limits.max_steps.map(|_| (allowed_steps(&limits) - shared.steps.load(Relaxed)) as u64);
        Ok(departure.map(|departure| Ended { departure, steps }))
    }
}
