//! Finds the parts of the reference's output that another right compiler may change.
//!
//! A source does not say where its variables lie, nor what an unset word holds. This is a taint
//! analysis of one run: each word is known, an address or arbitrary. Printing a word that is not
//! known leaves that value open, and branching on an arbitrary one leaves the rest of the run open.

use super::{MAX_OUTPUT_BYTES, Submission};
use crate::code::{Instr, debug::DebugInfo};
use crate::interp::{Halt, NO_FRAME, Observer, State};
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

pub fn find(submission: &Submission, args: &[i32]) -> Unspecified {
    let (reference, printed) = (&submission.reference, Cell::new(0));
    let taints = vec![Taint::Known; submission.memory_words()];
    let mut tracker = Tracker {
        debug: &reference.debug,
        taints,
        follows_bp: false,
        printed: &printed,
        found: Unspecified::default(),
    };
    submission.observe(&reference.code, args, MAX_STEPS, &mut Counter(&printed), &mut tracker);
    tracker.found
}

/// Arithmetic gives the greatest taint of its operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Taint {
    Known,
    /// It may differ between compilers, but points to the same variable.
    Address,
    /// A number that was computed from an address.
    FromAddress,
    Unset,
}

impl Taint {
    fn is_arbitrary(self) -> bool {
        self > Self::Address
    }

    fn combine(instr: Instr, left: Self, right: Self, are_equal: bool) -> Self {
        use Taint::*;
        match (instr, left, right) {
            // An address equals a number only by the chance of a layout, as when the first global lies at 0.
            (Instr::Eq, Address, Known) | (Instr::Eq, Known, Address) if are_equal => FromAddress,
            (Instr::Add | Instr::Sub, Address, Known) | (Instr::Add, Known, Address) => Address,
            // These are the distance and order of two elements, and tests for null or for identity.
            (Instr::Sub | Instr::Lt, Address, Address) | (Instr::Eq, Known | Address, Known | Address) => Known,
            (_, Known, Known) => Known,
            _ => left.max(right).max(FromAddress),
        }
    }
}

struct Tracker<'a> {
    debug: &'a DebugInfo,
    taints: Vec<Taint>,
    /// The previous instruction was `GETBP`, so a constant is the offset of a local, which may hide a global.
    follows_bp: bool,
    printed: &'a Cell<usize>,
    found: Unspecified,
}

impl Tracker<'_> {
    fn get(&self, address: i32) -> Taint {
        self.taints.get(address as usize).copied().unwrap_or(Taint::Known)
    }

    fn set(&mut self, address: i32, taint: Taint) {
        if let Some(word) = self.taints.get_mut(address as usize) {
            *word = taint;
        }
    }

    /// Tells whether a constant was written as `&g` for a global `g`.
    fn is_global_address(&self, value: i32, state: &State<'_>) -> bool {
        // The declaration of `g` has the same text, but its constants are a length or a first value.
        if state.bp == NO_FRAME && self.debug.origin(state.pc).scope != self.debug.globals {
            return false;
        }
        let name = self.debug.expression(state.pc).map(|text| text.trim_matches(['&', '(', ')', ' ']));
        let could_be = (0..self.debug.global_words()).contains(&(value as usize));
        let is_named = |name| self.debug.variables(self.debug.globals).any(|global| global.name == name);
        could_be && name.is_some_and(|name| !name.starts_with(|c: char| c.is_ascii_digit()) && is_named(name))
    }

    /// Does to the taints what the instruction is about to do to the words. Returns the taint of
    /// the operand that steers the run, if there is one.
    fn step(&mut self, state: &State<'_>) -> Option<Taint> {
        use Instr::*;
        let sp = state.sp;
        let (below, top) = (self.get(sp.wrapping_sub(1)), self.get(sp));
        // A source that overwrites its return address can put `sp` anywhere.
        if !(-1..self.taints.len() as i32).contains(&sp) {
            return Some(Taint::FromAddress);
        }
        let zero_test = || Taint::combine(Eq, top, Taint::Known, state.operand(0) == Some(0));
        match state.instr {
            Csti(value) if !self.follows_bp && self.is_global_address(value, state) => self.set(sp + 1, Taint::Address),
            Csti(_) => self.set(sp + 1, Taint::Known),
            GetBp | GetSp => self.set(sp + 1, Taint::Address),
            Add | Sub | Mul | Div | Mod | Eq | Lt => {
                self.set(sp - 1, Taint::combine(state.instr, below, top, state.operand(0) == state.operand(1)));
                return matches!(state.instr, Div | Mod).then_some(top);
            }
            Not => self.set(sp, zero_test()),
            Dup => self.set(sp + 1, top),
            Swap => {
                self.set(sp - 1, top);
                self.set(sp, below);
            }
            Ldi => {
                let address = state.operand(0)?;
                self.set(sp, if address >= sp { Taint::Unset } else { self.get(address) });
                return Some(top);
            }
            Sti => {
                self.set(state.operand(1)?, top);
                self.set(sp - 1, top);
                return Some(below);
            }
            IfZero(_) | IfNzro(_) => return Some(zero_test()),
            IncSp(words) => {
                for address in sp + 1..=sp.saturating_add(words).min(self.taints.len() as i32) {
                    // Programs rely on globals that start as zero.
                    let is_zeroed = state.bp == NO_FRAME && state.word(address) == Some(0);
                    self.set(address, if is_zeroed { Taint::Known } else { Taint::Unset });
                }
            }
            Call(count @ 0.., _) | TCall(count @ 0.., ..) if count <= sp + 1 => {
                let (first, shift) =
                    (sp + 1 - count, if let TCall(_, replaced, _) = state.instr { -replaced } else { 2 });
                let moved = self.taints[first as usize..(sp + 1) as usize].to_vec();
                (first..first + shift).for_each(|link| self.set(link, Taint::FromAddress));
                (first + shift..).zip(moved).for_each(|(address, taint)| self.set(address, taint));
            }
            Ret(words) => {
                let result = if self.debug.origin(state.pc).returns_junk { Taint::Unset } else { top };
                self.set(sp.wrapping_sub(words).wrapping_sub(2), result);
            }
            Host(_) => {
                self.set(sp - 2, Taint::Known);
                let buffer = state.host_buffer()?;
                match buffer.access {
                    Access::Reads => return self.taints[buffer.words].iter().copied().max(),
                    Access::Writes => self.taints[buffer.words].fill(Taint::Known),
                }
            }
            LdArgs | LdArgsN(_) | Stop => {
                (1..=state.args as i32).for_each(|offset| self.set(sp + offset, Taint::Known));
                // In C, the top word at `STOP` is the exit status.
                return (state.instr == Stop && self.debug.null_is_zero).then_some(top);
            }
            PrintI | PrintC | PrintNl | Goto(_) | Call(..) | TCall(..) | Unknown(_) | Truncated(_) => {}
        }
        None
    }

    fn opening(&self, taint: Taint, state: &State<'_>, output: &mut Output<'_>) -> Result<Opening, Halt> {
        output.flush().map_err(Halt::Write)?;
        Ok(Opening {
            offset: self.printed.get(),
            is_number: state.instr == Instr::PrintI,
            place: self.debug.place(state.pc),
            cause: if taint == Taint::Unset { "an unset word" } else { "an address" },
        })
    }
}

impl Observer for Tracker<'_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Halt> {
        let top = self.get(state.sp);
        if matches!(state.instr, Instr::PrintI | Instr::PrintC) && top != Taint::Known {
            self.found.values.push(self.opening(top, &state, output)?);
        }
        if let Some(taint) = self.step(&state).filter(|taint| taint.is_arbitrary()) {
            self.found.rest = Some(self.opening(taint, &state, output)?);
            return Err(Halt::Interrupted);
        }
        self.follows_bp = state.instr == Instr::GetBp;
        if self.printed.get() > MAX_OUTPUT_BYTES { Err(Halt::Interrupted) } else { Ok(()) }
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
