//! What the machine looks like between two instructions, and how a run is watched and ended.

use crate::code::{Code, Effect, Instr, Pc};
use mcjit_runtime::host::Buffer;
use mcjit_runtime::{Fault, Output};
use std::io;

/// The value of `bp` outside any function.
pub const NO_FRAME: i32 = -999;

/// With the memory, this is the whole state of the machine between two instructions.
#[derive(Clone, Copy)]
pub struct Registers {
    pub pc: Pc,
    pub sp: i32,
    pub bp: i32,
    /// The first `STOP` of a 2002 program still lies ahead.
    pub is_booting: bool,
}

impl Registers {
    pub fn at_start(code: &Code) -> Self {
        Self { pc: code.start(), sp: -1, bp: NO_FRAME, is_booting: true }
    }
}

/// Why a run ended.
#[derive(Debug)]
pub enum Halt {
    /// `STOP`, with the top word if `sp` points into the memory.
    Stop(Option<i32>),
    Fault(Fault),
    /// `LDARGS n` was reached with another number of arguments than this.
    WrongArguments(i32),
    Write(io::Error),
}

/// The machine just before an instruction.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub pc: Pc,
    pub instr: Instr,
    pub sp: i32,
    pub bp: i32,
    pub memory: &'a [i32],
    /// How many words `LDARGS` pushes, or the first `STOP` of a 2002 program while it lies ahead.
    pub args: usize,
}

impl State<'_> {
    /// Returns the word at `address`, if that lies in the memory.
    pub fn word(&self, address: i32) -> Option<i32> {
        self.memory.get(address as usize).copied()
    }

    /// Returns the word `below` places under the top of the stack.
    pub fn operand(&self, below: i32) -> Option<i32> {
        self.word(self.sp.wrapping_sub(below))
    }

    /// Returns the buffer of the instruction, if it is a `HOST` that has one and will not fault.
    pub fn host_buffer(&self) -> Option<Buffer> {
        let Effect::Host(call) = self.instr.effect() else { return None };
        let args = [self.operand(2)?, self.operand(1)?, self.operand(0)?];
        call.buffer(args, self.memory.len()).ok()?
    }
}

/// Why an observer keeps the next instruction from running.
pub enum Interrupt {
    /// The run can go on later, and the observer is then shown that instruction again.
    Pause,
    /// The output has failed, which ends the run.
    Write(io::Error),
}

impl From<io::Error> for Interrupt {
    fn from(error: io::Error) -> Self {
        Self::Write(error)
    }
}

/// Watches a run.
pub trait Observer {
    /// Is called before each instruction.
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt>;

    /// Is then called before each part of a declared instruction's body. The parts are no steps, and
    /// have the address of the whole.
    fn before_part(&mut self, _: State<'_>, _: &mut Output<'_>) -> io::Result<()> {
        Ok(())
    }
}

impl Observer for () {
    #[inline(always)]
    fn before(&mut self, _: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        Ok(())
    }
}
