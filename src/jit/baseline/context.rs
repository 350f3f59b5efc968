//! The state that baseline code shares with its driver, and the calls between the two.
//!
//! Baseline code makes no native calls of its own, so it runs on the ordinary stack and leaves by
//! returning. The services that it calls never fail and never write to the user's sink.

#![allow(unsafe_code)]

use super::blocks::Layout;
use crate::code::{Code, Instr};
use crate::jit::Refusal;
use crate::jit::cranelift::{Executable, Object};
use crate::machine::{Machine, Registers, State};
use cranelift_codegen::isa::OwnedTargetIsa;
use mcjit_runtime::Output;
use mcjit_runtime::bytes::{self, Bulk};

/// Why native code has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(i32)]
pub enum Pause {
    /// `pc` is outside the chunk.
    Onward,
    /// The interpreter must run the instruction at `pc`.
    HandOver,
}

/// Is shown the machine before each call and return, and before the run's last instruction.
/// It may be shown other steps too.
pub type CallWatcher<'a> = &'a mut dyn FnMut(State<'_>);

/// The parts of a machine that native code works on, while it does.
pub struct Context<'a, 'watcher, 'sink> {
    pub registers: Registers,
    /// How many steps native code may still take, if it counts them.
    pub fuel: u64,
    /// The address of word 0. Native code and the services have the memory only through this.
    base: *mut i32,
    words: usize,
    numbers: *const u32,
    code: &'a Code,
    output: &'a mut Output<'sink>,
    watcher: &'a mut Option<CallWatcher<'watcher>>,
}

/// Where native code finds the fields of a [`Context`].
pub mod offsets {
    use super::Context;
    use std::mem::offset_of;

    pub const PC: i32 = offset_of!(Context, registers.pc) as i32;
    pub const SP: i32 = offset_of!(Context, registers.sp) as i32;
    pub const BP: i32 = offset_of!(Context, registers.bp) as i32;
    pub const FUEL: i32 = offset_of!(Context, fuel) as i32;
    pub const BASE: i32 = offset_of!(Context, base) as i32;
    pub const NUMBERS: i32 = offset_of!(Context, numbers) as i32;
}

/// A chunk that is ready to run.
pub struct Chunk(Executable);

impl Chunk {
    pub fn load(object: &Object, isa: &OwnedTargetIsa) -> Result<Self, Refusal> {
        Executable::of_one(object, isa).map(Self)
    }
}

impl<'a, 'watcher, 'sink> Context<'a, 'watcher, 'sink> {
    pub fn new(
        machine: &'a mut Machine<'_, 'sink>,
        layout: &'a Layout,
        fuel: u64,
        watcher: &'a mut Option<CallWatcher<'watcher>>,
    ) -> Self {
        let (memory, output) = (machine.memory.words(), &mut machine.world.output);
        let (base, words, numbers) = (memory.as_mut_ptr(), memory.len(), layout.numbers.as_ptr());
        Self { registers: machine.registers, fuel, base, words, numbers, code: machine.code, output, watcher }
    }

    /// Runs a chunk that was made for this layout and this size of memory, from one of its blocks.
    #[inline]
    pub fn run(&mut self, chunk: &Chunk) -> Pause {
        // SAFETY: the translator gave the function this signature. It guards each access to the
        // memory, which this context borrows, and looks up only addresses that lie in the code.
        unsafe { std::mem::transmute::<*const u8, extern "C" fn(&mut Self) -> Pause>(chunk.0.entry())(self) }
    }
}

/// The functions that baseline code calls. Each takes the context and some words, and returns a word.
#[derive(Clone, Copy)]
pub enum Service {
    /// These two return 0 if the buffer is full, and have then printed nothing.
    PrintInt,
    PrintChar,
    ReportCall,
    /// Returns whether `CALLP m n` may call the function at an address.
    IsFunction,
    /// Does an `OPMEM` whose operands lie at the top of the stack, and leaves its result there. It returns 0, and has
    /// done nothing, if that faults or takes so long that the clock should be looked at.
    Bulk,
}

impl Service {
    pub fn address(self) -> i64 {
        let function: *const u8 = match self {
            Self::PrintInt => print_int as _,
            Self::PrintChar => print_char as _,
            Self::ReportCall => report_call as _,
            Self::IsFunction => is_function as _,
            Self::Bulk => bulk as _,
        };
        function as i64
    }
}

extern "C" fn print_int(context: &mut Context<'_, '_, '_>, value: i32) -> i32 {
    print(context.output, |output| output.push_int(value))
}

extern "C" fn print_char(context: &mut Context<'_, '_, '_>, value: i32) -> i32 {
    print(context.output, |output| output.push_byte(value as u8))
}

fn print(output: &mut Output<'_>, push: impl FnOnce(&mut Output<'_>)) -> i32 {
    (!output.is_due()).then(|| push(output)).is_some().into()
}

extern "C" fn report_call(context: &mut Context<'_, '_, '_>, pc: u32, sp: i32, bp: i32) -> i32 {
    // SAFETY: native code has stored all its words, and waits for this function.
    let memory = unsafe { std::slice::from_raw_parts(context.base, context.words) };
    if let (Some(watcher), Some(instr)) = (&mut context.watcher, context.code.at(pc)) {
        watcher(State { pc, instr, sp, bp, memory, args: 0 });
    }
    0
}

extern "C" fn is_function(context: &mut Context<'_, '_, '_>, entry: u32, arity: i32, results: i32) -> i32 {
    (context.code.at(entry) == Some(Instr::FunSig(arity, results))).into()
}

extern "C" fn bulk(context: &mut Context<'_, '_, '_>, k: i32, sp: u32) -> i32 {
    // SAFETY: native code has stored all its words, waits for this function, and then loads them anew.
    let memory = unsafe { std::slice::from_raw_parts_mut(context.base, context.words) };
    let mut perform = || {
        let (bulk, lowest) = (Bulk::from_number(k)?, sp as usize - 2);
        let args = *memory[lowest..].first_chunk()?;
        let footprint = bulk.footprint(args, bytes::of(memory)).ok().filter(|footprint| !footprint.is_long())?;
        memory[lowest] = bulk.perform(args, footprint, bytes::of_mut(memory));
        Some(())
    };
    perform().is_some().into()
}
