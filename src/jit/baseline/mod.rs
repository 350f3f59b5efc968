//! The baseline tier: stack code straight to Cranelift, assuming nothing.
//!
//! The stack stays in the machine's memory, and `sp` and `bp` are ordinary values. Whenever native
//! code leaves, the memory holds just what the interpreter would have left there. So it never has to
//! report a fault or do anything rare: it hands `pc`, `sp` and `bp` over to the interpreter, which
//! goes on to the end of the run or to the start of the next block. Nothing ever restarts.
//!
//! This file is the driver that passes the run back and forth. `translate.rs` is the translator.

mod blocks;
mod machine;
mod stack;
mod translate;

use super::cranelift::{self, Generator, Optimiser};
use super::{Job, Refusal, Tally, containment::contain};
use crate::interp::{self, Halt, Observer, Registers, State};
use crate::limits::Limits;
use blocks::{ChunkId, Layout};
use cranelift_entity::SecondaryMap;
use machine::{Chunk, Machine, Pause};
use mcjit_runtime::{Memory, Output};
use std::rc::Rc;
use translate::Settings;

/// Under a time limit, native code pauses after this many steps, so that the clock is looked at.
const SLICE: u64 = 1 << 21;

/// Is shown the machine before each `CALL`, `TCALL` and `RET`, and before the run's last instruction.
/// It may be shown other steps too.
pub type CallWatcher<'a> = &'a mut dyn FnMut(State<'_>);

pub fn run<'a>(
    job: &Job<'a>,
    limits: &mut Limits,
    watcher: Option<CallWatcher<'a>>,
    output: &mut Output<'_>,
    tally: &mut Tally,
) -> Result<Halt, Refusal> {
    let settings = Settings { words: job.words, counts_steps: limits.is_set(), reports_calls: watcher.is_some() };
    let layout = tally.timed(|| contain(|| Ok(Layout::of(job, limits))))?;
    let (isa, mut generator) = (cranelift::isa(Optimiser::On)?, Generator::default());
    let mut memory = Memory::new(job.words).map_err(Refusal::load)?;
    cranelift::check_system(0)?;
    if let Err(error) = output.restart() {
        return Ok(Halt::Write(error));
    }
    let mut machine = Machine::new(job.code, &layout, memory.words(), output, watcher);
    let mut chunks = SecondaryMap::<ChunkId, Option<Rc<Chunk>>>::new();
    loop {
        // Native code runs from chunk to chunk, each of which is compiled when it is first reached.
        machine.fuel = limits.steps_left().min(SLICE);
        let granted = machine.fuel;
        while let Some(id) = layout.chunk_entered_at(machine.registers.pc) {
            let chunk = match &mut chunks[id] {
                Some(chunk) => chunk,
                vacant => vacant.insert(Rc::new(tally.timed(|| {
                    contain(|| {
                        Chunk::load(&generator.compile(translate::chunk(&layout, id, settings, &*isa), &*isa)?, &isa)
                    })
                })?)),
            };
            if machine.run(chunk) == Pause::HandOver {
                break;
            }
        }
        limits.spend(granted - machine.fuel);
        if let Err(error) = machine.output.flush_if_due() {
            return Ok(Halt::Write(error));
        }
        let Machine { registers, memory, output, watcher, .. } = &mut machine;
        let start = *registers;
        let mut stand_in = StandIn { layout: &layout, limits, watcher, registers, has_stepped: false };
        match interp::resume(job.code, job.args, start, memory, output, &mut stand_in) {
            Halt::Interrupted => {}
            halt => return Ok(halt),
        }
    }
}

/// Lets the interpreter take at least one step, and interrupts it where native code can go on.
struct StandIn<'a, 'watcher> {
    layout: &'a Layout,
    limits: &'a mut Limits,
    watcher: &'a mut Option<CallWatcher<'watcher>>,
    registers: &'a mut Registers,
    has_stepped: bool,
}

impl Observer for StandIn<'_, '_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Halt> {
        if std::mem::replace(&mut self.has_stepped, true) && self.layout.chunk_entered_at(state.pc).is_some() {
            *self.registers = Registers { pc: state.pc, sp: state.sp, bp: state.bp, ..*self.registers };
            return Err(Halt::Interrupted);
        }
        self.watcher.iter_mut().for_each(|watcher| watcher(state));
        self.limits.before(state, output)?;
        self.registers.is_booting &= state.instr != crate::code::Instr::Stop;
        Ok(())
    }
}
