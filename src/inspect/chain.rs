//! Keeps the chain of calls during a run.
//!
//! The chain is kept apart from the machine's stack, which the program may have overwritten. Of a
//! very deep chain only the two ends are kept, and the calls between them are counted.

use crate::code::{Instr, Pc};
use crate::interp::{Halt, Observer, State};
use mcjit_runtime::Output;
use std::collections::VecDeque;

const KEPT_OUTER: usize = 1 << 10;
const KEPT_INNER: usize = 1 << 16;
const KEPT_ARGUMENTS: usize = 6;

/// A call that has not returned.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub entry: Pc,
    /// The `CALL` that made the frame.
    pub site: Pc,
    /// The latest `TCALL` that took the frame over.
    pub tail_site: Option<Pc>,
    pub arity: usize,
    arguments: [i32; KEPT_ARGUMENTS],
    /// Where the return address lies in the memory.
    link: i32,
}

impl Call {
    fn new(state: State<'_>, arity: i32, entry: i32) -> Self {
        let link = state.sp.wrapping_sub(arity).wrapping_add(1);
        let argument = |index| if index < arity { state.word(link.wrapping_add(index)) } else { None };
        let arguments = std::array::from_fn(|index| argument(index as i32).unwrap_or(0));
        Self { entry: entry as Pc, site: state.pc, tail_site: None, arity: arity as usize, arguments, link }
    }

    /// Returns the first few arguments, as they were passed.
    pub fn arguments(&self) -> &[i32] {
        &self.arguments[..self.arity.min(KEPT_ARGUMENTS)]
    }
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Call(Call),
    TailCall(Call),
    Return,
}

/// The calls that have not returned, each with its arguments.
#[derive(Clone, Debug, Default)]
pub struct CallChain {
    pub(super) outer: Vec<Call>,
    /// The number of calls between `outer` and `inner`.
    pub(super) forgotten: u64,
    pub(super) inner: VecDeque<Call>,
    /// What the instruction at this address will do to the chain, unless it faults.
    pending: Option<(Pc, Change)>,
    /// The instruction that ran last.
    pub(super) latest: Pc,
}

impl CallChain {
    /// Returns the chain as the instruction at `pc`, which ended the run, found it.
    pub(super) fn at_fault(&self, pc: Pc) -> Self {
        let mut chain = self.clone();
        if let Some((_, change)) = chain.pending.take().filter(|&(at, _)| at != pc) {
            chain.apply(change);
        }
        chain
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Call(call) => {
                // Code can leave a function without `RET`, by popping its frame.
                while self.innermost().is_some_and(|left| left.link >= call.link) {
                    self.pop();
                }
                self.push(call);
            }
            Change::TailCall(call) => {
                if let Some(frame) = self.innermost() {
                    *frame = Call { site: frame.site, tail_site: Some(call.site), link: frame.link, ..call };
                }
            }
            Change::Return => self.pop(),
        }
    }

    fn innermost(&mut self) -> Option<&mut Call> {
        self.inner.back_mut().or(self.outer.last_mut().filter(|_| self.forgotten == 0))
    }

    fn push(&mut self, call: Call) {
        if self.outer.len() < KEPT_OUTER {
            return self.outer.push(call);
        }
        if self.inner.len() == KEPT_INNER {
            self.inner.pop_front();
            self.forgotten += 1;
        }
        self.inner.push_back(call);
    }

    fn pop(&mut self) {
        match self.inner.pop_back() {
            Some(_) => {}
            None if self.forgotten > 0 => self.forgotten -= 1,
            None => _ = self.outer.pop(),
        }
    }
}

impl Observer for CallChain {
    #[inline]
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Halt> {
        self.latest = state.pc;
        if let Some((_, change)) = self.pending {
            self.pending = None;
            self.apply(change);
        }
        let change = match state.instr {
            Instr::Call(arity @ 0.., entry) => Change::Call(Call::new(state, arity, entry)),
            Instr::TCall(arity @ 0.., _, entry) => Change::TailCall(Call::new(state, arity, entry)),
            Instr::Ret(_) => Change::Return,
            _ => return Ok(()),
        };
        self.pending = Some((state.pc, change));
        Ok(())
    }
}
