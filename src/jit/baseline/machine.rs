//! The state that baseline code shares with its driver, and the calls between the two.
//!
//! Baseline code makes no native calls of its own, so it runs on the ordinary stack and leaves by
//! returning. The services that it calls never fail and never write to the user's sink.

#![allow(unsafe_code)]

use super::CallWatcher;
use super::blocks::Layout;
use crate::code::Code;
use crate::interp::{Registers, State};
use crate::jit::Refusal;
use crate::jit::cranelift::{Executable, Object};
use cranelift_codegen::isa::OwnedTargetIsa;
use mcjit_runtime::Output;

/// Why native code has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(i32)]
pub enum Pause {
    /// `pc` is outside the chunk.
    Onward,
    /// The interpreter must run the instruction at `pc`.
    HandOver,
}

pub struct Machine<'a, 'watcher, 'sink> {
    pub registers: Registers,
    /// How many steps native code may still take, if it counts them.
    pub fuel: u64,
    /// The address of word 0, while native code runs.
    base: *mut i32,
    words: usize,
    numbers: *const u32,
    code: &'a Code,
    /// This is empty while native code runs, which has the memory through `base`.
    pub memory: &'a mut [i32],
    pub output: &'a mut Output<'sink>,
    pub watcher: Option<CallWatcher<'watcher>>,
}

/// Where native code finds the fields of a [`Machine`].
pub mod offsets {
    use super::Machine;
    use std::mem::offset_of;

    pub const PC: i32 = offset_of!(Machine, registers.pc) as i32;
    pub const SP: i32 = offset_of!(Machine, registers.sp) as i32;
    pub const BP: i32 = offset_of!(Machine, registers.bp) as i32;
    pub const FUEL: i32 = offset_of!(Machine, fuel) as i32;
    pub const BASE: i32 = offset_of!(Machine, base) as i32;
    pub const NUMBERS: i32 = offset_of!(Machine, numbers) as i32;
}

/// A chunk that is ready to run.
pub struct Chunk(Executable);

impl Chunk {
    pub fn load(object: &Object, isa: &OwnedTargetIsa) -> Result<Self, Refusal> {
        Executable::of_one(object, isa).map(Self)
    }
}

impl<'a, 'watcher, 'sink> Machine<'a, 'watcher, 'sink> {
    pub fn new(
        code: &'a Code,
        layout: &'a Layout,
        memory: &'a mut [i32],
        output: &'a mut Output<'sink>,
        watcher: Option<CallWatcher<'watcher>>,
    ) -> Self {
        let (registers, base, words) = (Registers::at_start(code), std::ptr::null_mut(), memory.len());
        Self { registers, fuel: 0, base, words, numbers: layout.numbers.as_ptr(), code, memory, output, watcher }
    }

    /// Runs a chunk that was made for this machine's layout and size, from one of its blocks.
    #[inline]
    pub fn run(&mut self, chunk: &Chunk) -> Pause {
        let memory = std::mem::take(&mut self.memory);
        self.base = memory.as_mut_ptr();
        // SAFETY: the translator gave the function this signature. It guards each access to the
        // memory, and looks up only addresses that lie in the code.
        let pause =
            unsafe { std::mem::transmute::<*const u8, extern "C" fn(&mut Self) -> Pause>(chunk.0.entry())(self) };
        self.memory = memory;
        pause
    }
}

/// The functions that baseline code calls. Each takes the machine and some words, and returns a word.
#[derive(Clone, Copy)]
pub enum Service {
    /// These two return 0 if the buffer is full, and have then printed nothing.
    PrintInt,
    PrintChar,
    ReportCall,
}

impl Service {
    pub fn address(self) -> i64 {
        let function: *const u8 = match self {
            Self::PrintInt => print_int as _,
            Self::PrintChar => print_char as _,
            Self::ReportCall => report_call as _,
        };
        function as i64
    }
}

extern "C" fn print_int(machine: &mut Machine<'_, '_, '_>, value: i32) -> i32 {
    print(machine.output, |output| output.push_int(value))
}

extern "C" fn print_char(machine: &mut Machine<'_, '_, '_>, value: i32) -> i32 {
    print(machine.output, |output| output.push_byte(value as u8))
}

fn print(output: &mut Output<'_>, push: impl FnOnce(&mut Output<'_>)) -> i32 {
    (!output.is_due()).then(|| push(output)).is_some().into()
}

extern "C" fn report_call(machine: &mut Machine<'_, '_, '_>, pc: u32, sp: i32, bp: i32) -> i32 {
    // SAFETY: native code has stored all its words, and waits for this function.
    let memory = unsafe { std::slice::from_raw_parts(machine.base, machine.words) };
    if let (Some(watcher), Some(instr)) = (&mut machine.watcher, machine.code.at(pc)) {
        watcher(State { pc, instr, sp, bp, memory, args: 0 });
    }
    0
}
