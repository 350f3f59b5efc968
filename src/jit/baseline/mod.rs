//! The baseline tier: stack code straight to Cranelift, assuming nothing.
//!
//! The stack stays in the machine's memory, and `sp` and `bp` are ordinary values. Whenever native
//! code leaves, the memory holds just what the interpreter would have left there. So it never has to
//! report a fault or do anything rare: it hands `pc`, `sp` and `bp` over to the interpreter, which
//! goes on to the end of the run or to the start of the next block. Nothing ever restarts.
//!
//! This file is the driver that passes the run back and forth. `translate.rs` is the translator.

mod blocks;
mod context;
mod stack;
mod translate;

pub use context::CallWatcher;

use super::cranelift::{self, Generator, Optimiser};
use super::{Job, Refusal, Tally, containment::contain};
use crate::machine::{Halt, Interrupt, Machine, Observer, State};
use blocks::{ChunkId, Layout};
use context::{Chunk, Context, Pause};
use cranelift_entity::SecondaryMap;
use mcjit_runtime::Output;
use std::rc::Rc;
use translate::Settings;

/// Under a time limit, native code pauses after this many steps, so that the clock is looked at.
const SLICE: u64 = 1 << 21;

/// Takes the run of `machine` from where it stands to its end. After a refusal, it can still go on.
pub fn run(
    job: &Job<'_>,
    machine: &mut Machine<'_, '_>,
    mut watcher: Option<CallWatcher<'_>>,
    tally: &mut Tally,
) -> Result<Halt, Refusal> {
    let limits = machine.limits;
    let settings =
        Settings { words: limits.words, counts_steps: limits.can_end_a_run(), reports_calls: watcher.is_some() };
    let layout = tally.timed(|| contain(|| Ok(Layout::of(job))))?;
    let (isa, mut generator) = (cranelift::isa(Optimiser::On, false)?, Generator::default());
    cranelift::check_system(0)?;
    let mut chunks = SecondaryMap::<ChunkId, Option<Rc<Chunk>>>::new();
    loop {
        // Native code runs from chunk to chunk, each of which is compiled when it is first reached.
        while let Some(id) = layout.chunk_entered_at(machine.registers.pc) {
            let chunk = match &mut chunks[id] {
                Some(chunk) => chunk,
                vacant => vacant.insert(Rc::new(tally.timed(|| {
                    contain(|| {
                        Chunk::load(&generator.compile(translate::chunk(&layout, id, settings, &*isa), &*isa)?, &isa)
                    })
                })?)),
            };
            let granted = match machine.grant(SLICE) {
                Ok(granted) => granted,
                Err(fault) => return Ok(Halt::Fault(fault)),
            };
            let mut context = Context::new(machine, &layout, granted, &mut watcher);
            let mut pause = context.run(chunk);
            // Code that is ready runs on the same fuel, without a look at the clock.
            while pause == Pause::Onward
                && let Some(chunk) = layout.chunk_entered_at(context.registers.pc).and_then(|id| chunks[id].as_ref())
            {
                pause = context.run(chunk);
            }
            let Context { registers, fuel, .. } = context;
            machine.registers = registers;
            machine.steps += granted - fuel;
            if pause == Pause::HandOver {
                break;
            }
        }
        if let Err(error) = machine.world.output.flush_if_due() {
            return Ok(Halt::Write(error));
        }
        let mut stand_in = StandIn { layout: &layout, watcher: &mut watcher, has_stepped: false };
        if let Some(halt) = machine.run_for(u64::MAX, &mut stand_in) {
            return Ok(halt);
        }
    }
}

/// Lets the interpreter take at least one step, and pauses it where native code can go on.
struct StandIn<'a, 'watcher> {
    layout: &'a Layout,
    watcher: &'a mut Option<CallWatcher<'watcher>>,
    has_stepped: bool,
}

impl Observer for StandIn<'_, '_> {
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        if std::mem::replace(&mut self.has_stepped, true) && self.layout.chunk_entered_at(state.pc).is_some() {
            return Err(Interrupt::Pause);
        }
        if let Some(watcher) = self.watcher {
            watcher(state);
        }
        Ok(())
    }
}
