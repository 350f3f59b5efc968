//! Finds the parts of the reference's output that another right compiler may change.
//!
//! A source does not say where its variables lie, nor what an unset word holds. The shadow memory knows
//! which words depend on those. Printing one leaves that value open, and branching on one leaves the
//! rest of the run open.

use super::run::{MAX_OUTPUT_BYTES, Replay, memory_words};
use crate::code::{Effect, Instr, debug::DebugInfo};
use crate::inspect::shadow::{Content, Shadow};
use crate::machine::{Interrupt, Observer, State};
use mcjit_runtime::Output;
use mcjit_runtime::host::Access;
use std::cell::Cell;
use std::io::{self, Write};

/// After this many steps, the rest of a run counts as specified.
const MAX_STEPS: u64 = 20_000_000;

#[derive(Default)]
pub struct Unspecified {
    /// The printed values that may be any, in order.
    pub values: Vec<Opening>,
    /// From here on, anything may happen.
    pub rest: Option<Opening>,
}

pub struct Opening {
    /// How many bytes were printed before.
    pub offset: usize,
    /// The value is printed as a number, and not as one character.
    pub is_number: bool,
    pub place: String,
    pub cause: &'static str,
}

pub fn find(replay: Replay<'_>) -> Unspecified {
    let (reference, printed) = (replay.reference, Cell::new(0));
    let mut tracker = Tracker {
        debug: &reference.debug,
        shadow: Shadow::new(&reference.code, &reference.debug, memory_words(Some(reference))),
        printed: &printed,
        found: Unspecified::default(),
    };
    replay.observe(&reference.code, MAX_STEPS, &mut Counter(&printed), &mut tracker);
    tracker.found
}

struct Tracker<'a> {
    debug: &'a DebugInfo,
    shadow: Shadow<'a>,
    printed: &'a Cell<usize>,
    found: Unspecified,
}

impl Tracker<'_> {
    fn content(&self, address: i64, state: &State<'_>) -> Content {
        self.shadow.shade(address, state).content
    }

    /// Returns the least determined of the words that the instruction takes.
    fn operands(&self, state: &State<'_>) -> Option<Content> {
        let (sp, (taken, _)) = (i64::from(state.sp), state.instr.stack_effect(0));
        (sp + 1 - taken..=sp).map(|word| self.content(word, state)).max()
    }

    /// Returns the content of what steers the run at the instruction, if anything does.
    fn steering(&self, state: &State<'_>) -> Option<Content> {
        let sp = i64::from(state.sp);
        // A source that overwrites its return address can put `sp` anywhere.
        if !(-1..state.memory.len() as i64).contains(&sp) {
            return Some(Content::FromAddress);
        }
        use Effect::*;
        match state.instr.effect() {
            // An allocator may look at addresses, and at what it has not set.
            _ if self.shadow.is_allocating() => None,
            Divide(_) | Load | LoadBytes(_) | CallPointer { .. } => Some(self.content(sp, state)),
            Operate(operator) if operator.divides() => {
                (sp + 1 - i64::from(operator.ty.words())..=sp).map(|word| self.content(word, state)).max()
            }
            StoreBytes(width) => Some(self.content(sp - i64::from(width.words()), state)),
            Bulk(_) => self.operands(state),
            Store => Some(self.content(sp - 1, state)),
            Branch { .. } => {
                Some(Content::of_equality(self.operands(state)?, Content::Determined, state.operand(0) == Some(0)))
            }
            Host(_) => {
                let buffer = state.host_buffer().filter(|buffer| buffer.access == Access::Reads)?;
                Some(self.shadow.content_of(buffer.bytes.start as i64..buffer.bytes.end as i64, state))
            }
            // In C, the top word at `STOP` is the exit status.
            Stop => self.debug.null_is_zero.then(|| self.content(sp, state)),
            Constant(_) | Compute(_) | Rearrange(_) | BasePointer | StackPointer | Allocate(_) | Jump => None,
            Call { .. } | TailCall { .. } | Return { .. } | Print | Arguments(_) | Declared | Invalid => None,
            BytePointer { .. } | Operate(_) | FunctionPointer | Signature { .. } => None,
        }
    }

    fn opening(&self, content: Content, state: &State<'_>, output: &mut Output<'_>) -> io::Result<Opening> {
        output.flush()?;
        Ok(Opening {
            offset: self.printed.get(),
            is_number: state.instr == Instr::PrintI,
            place: self.debug.place(self.shadow.user_place(state.pc)),
            cause: if content >= Content::FromUnset { "an unset word" } else { "an address" },
        })
    }
}

impl Observer for Tracker<'_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        if state.instr.effect() == Effect::Print
            && let Some(content) = self.operands(&state).filter(|&content| content != Content::Determined)
        {
            self.found.values.push(self.opening(content, &state, output)?);
        }
        if let Some(content) = self.steering(&state).filter(|&content| content > Content::Address) {
            self.found.rest = Some(self.opening(content, &state, output)?);
            return Err(Interrupt::Pause);
        }
        self.shadow.step(&state);
        if self.printed.get() > MAX_OUTPUT_BYTES { Err(Interrupt::Pause) } else { Ok(()) }
    }
}

/// Counts the bytes that are written to it.
struct Counter<'a>(&'a Cell<usize>);

impl Write for Counter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.set(self.0.get() + bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
