//! Tracks the calls that are in progress, for fault messages, `trace --frames`, `profile` and the page.
//!
//! The saved `bp`s in the memory do not say which function a frame belongs to, and a program may
//! overwrite them. So the chain is kept apart from the machine's stack, and follows each `CALL`,
//! `TCALL` and `RET`. An instruction that faults has not happened, so its change to the chain waits
//! until the next instruction is reached.
//!
//! Each call's frame lies above that of its caller. Code can also leave a function by popping its
//! frame; such a call ends when a later `CALL` or `RET` uses the frame's place.

use crate::code::{Effect, Instr, LINK_WORDS, Pc};
use crate::machine::{Interrupt, Observer, State};
use mcjit_runtime::Output;
use std::collections::VecDeque;

const KEPT_OUTER: usize = 1 << 10;
const KEPT_INNER: usize = 1 << 16;
/// So many words of the arguments are kept.
const KEPT_ARGUMENTS: usize = 6;

/// A call that has not returned.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub entry: Pc,
    /// The `CALL` that made the frame.
    pub site: Pc,
    /// The latest `TCALL` that took the frame over.
    pub tail_site: Option<Pc>,
    /// The address of the first argument. The link lies just below.
    pub bp: i32,
    pub arity: usize,
    arguments: [i32; KEPT_ARGUMENTS],
}

impl Call {
    /// The first argument lies at the address `first`.
    fn new(state: State<'_>, first: i32, arity: i32, entry: i32) -> Self {
        let argument = |index| if index < arity { state.word(first.wrapping_add(index)) } else { None };
        let arguments = std::array::from_fn(|index| argument(index as i32).unwrap_or(0));
        let bp = first.wrapping_add(LINK_WORDS);
        Self { entry: entry as Pc, site: state.pc, tail_site: None, bp, arity: arity as usize, arguments }
    }

    /// Returns the first few arguments, as they were passed.
    pub fn arguments(&self) -> &[i32] {
        &self.arguments[..self.arity.min(KEPT_ARGUMENTS)]
    }
}

/// What an instruction does to the chain.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    Call(Call),
    TailCall(Call),
    /// A `RET` through the link that lies just below this address.
    Return(i32),
}

impl Change {
    #[inline]
    fn of(state: State<'_>) -> Option<Self> {
        let effect = state.instr.effect();
        if let Effect::Return { locals } = effect {
            let base = state.sp.wrapping_sub(locals).wrapping_add(1).wrapping_sub(state.instr.step_effect(0).1 as i32);
            // Code can push a link of its own, with the current `bp`, to jump to a computed address.
            let is_jump = state.word(base.wrapping_sub(1)) == Some(state.bp) && base > state.bp;
            return (!is_jump).then_some(Self::Return(base));
        }
        let arity = effect.arity()?;
        // A pointer to the function lies above the arguments.
        let (entry, last) = match state.instr.target() {
            Some(&entry) => (entry, state.sp),
            None => (state.operand(0)?, state.sp.wrapping_sub(1)),
        };
        let call = Call::new(state, last.wrapping_sub(arity).wrapping_add(1), arity, entry);
        Some(if effect.falls_through() { Self::Call(call) } else { Self::TailCall(call) })
    }
}

/// The calls that have not returned, each with its arguments.
///
/// By default only the two ends of a very deep chain are kept, and the calls between them are
/// counted. That is enough to explain a fault, and a runaway recursion then takes little memory.
#[derive(Clone, Debug)]
pub struct CallChain {
    outer: Vec<Call>,
    /// How many calls `outer` may hold.
    kept_outer: usize,
    /// The number of calls between `outer` and `inner`.
    pub(super) forgotten: usize,
    pub(super) inner: VecDeque<Call>,
    /// What the instruction at `latest` will do to the chain, unless it faults.
    pending: Option<Change>,
    /// The instruction that ran last.
    pub latest: Pc,
}

impl Default for CallChain {
    fn default() -> Self {
        let (outer, inner) = Default::default();
        Self { outer, kept_outer: KEPT_OUTER, forgotten: 0, inner, pending: None, latest: 0 }
    }
}

impl CallChain {
    /// Returns a chain that forgets no call, however deep it gets.
    #[cfg(any(test, feature = "cli"))]
    pub(super) fn unabridged() -> Self {
        Self { kept_outer: usize::MAX, ..Self::default() }
    }

    /// Returns the calls that the links in the frames tell, for a run that was not followed. The arguments
    /// are as they are now, a tail call does not show, and a damaged link ends the chain.
    pub fn of_frames(code: &crate::code::Code, registers: crate::machine::Registers, memory: &[i32]) -> Self {
        let word = |address: i32| memory.get(address as usize).copied();
        let call_at = |bp: i32| {
            let site = word(bp.wrapping_sub(LINK_WORDS))?.wrapping_sub(Instr::Call(0, 0).size() as i32) as Pc;
            let instr = code.at(site)?;
            let (state, entry) = (State { pc: site, instr, sp: bp, bp, memory, args: 0 }, instr.target().copied());
            Some(Call { bp, ..Call::new(state, bp, instr.effect().arity()?, entry.unwrap_or(-1)) })
        };
        let outer = |&bp: &i32| word(bp.wrapping_sub(1)).filter(|&outer| outer < bp);
        let frames = std::iter::successors(Some(registers.bp), outer).take_while(|&bp| call_at(bp).is_some());
        let mut chain = Self { latest: registers.pc, ..Self::default() };
        let (mut calls, mut pc): (Vec<Call>, _) = (frames.filter_map(call_at).collect(), registers.pc);
        // A call through a pointer does not say where it led, but the function starts with the nearest signature.
        let mut signatures: Option<Vec<Pc>> = None;
        for call in &mut calls {
            if code.at(call.site).is_some_and(|instr| instr.target().is_none()) {
                let all = signatures.get_or_insert_with(|| {
                    let is_signature = |(_, instr): &(Pc, Instr)| matches!(instr.effect(), Effect::Signature { .. });
                    code.sequence(code.start()).filter(is_signature).map(|(entry, _)| entry).collect()
                });
                call.entry = all[..all.partition_point(|&entry| entry <= pc)].last().copied().unwrap_or(pc);
            }
            pc = call.site;
        }
        calls.into_iter().rev().for_each(|call| chain.push(call));
        chain
    }

    /// Brings the chain up to `state`, and returns what the previous instruction did to it.
    /// It must see every step of the run.
    #[inline]
    pub fn follow(&mut self, state: State<'_>) -> Option<Change> {
        self.latest = state.pc;
        let done = self.pending.take().inspect(|&change| self.apply(change));
        if let Some(change) = Change::of(state) {
            self.pending = Some(change);
        }
        done
    }

    /// Does the same for an instruction at `pc` that neither calls nor returns. Returns false if the previous one did,
    /// and then [`follow`](Self::follow) must see this one too.
    #[inline(always)]
    pub fn pass(&mut self, pc: Pc) -> bool {
        self.latest = pc;
        self.pending.is_none()
    }

    /// Returns the number of calls in progress, forgotten or not.
    pub fn depth(&self) -> usize {
        self.outer.len() + self.forgotten + self.inner.len()
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub fn bytes(&self) -> usize {
        (self.outer.len() + self.inner.len()) * size_of::<Call>()
    }

    /// Returns the calls that are kept, innermost first.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.outer.iter().chain(&self.inner).rev()
    }

    /// Returns the latest call that has not returned, unless there is none or it is forgotten.
    #[cfg(feature = "cli")]
    pub(super) fn running(&self) -> Option<&Call> {
        self.inner.back().or(self.outer.last().filter(|_| self.forgotten == 0))
    }

    /// Returns the chain as the instruction that ended the run found it.
    pub(super) fn at_fault(&self, fault: mcjit_runtime::Fault) -> Self {
        use mcjit_runtime::FaultKind::{StepLimit, TimeLimit};
        let mut chain = self.clone();
        // A limit ends the run before the chain has seen that instruction, so the one before it is done.
        if let Some(change) = chain.pending.take().filter(|_| matches!(fault.kind, StepLimit | TimeLimit)) {
            chain.apply(change);
        }
        chain
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Call(call) => {
                self.end_calls_from(call.bp);
                self.push(call);
            }
            Change::TailCall(call) => {
                if let Some(frame) = self.innermost() {
                    *frame = Call { site: frame.site, tail_site: Some(call.site), bp: frame.bp, ..call };
                }
            }
            Change::Return(base) => {
                self.pop();
                self.end_calls_from(base);
            }
        }
    }

    /// Ends the calls whose frames lay at `bp` or above, since the code must have popped those.
    fn end_calls_from(&mut self, bp: i32) {
        while self.innermost().is_some_and(|call| call.bp >= bp) {
            self.pop();
        }
    }

    fn innermost(&mut self) -> Option<&mut Call> {
        self.inner.back_mut().or(self.outer.last_mut().filter(|_| self.forgotten == 0))
    }

    fn push(&mut self, call: Call) {
        if self.outer.len() < self.kept_outer {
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
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        self.follow(state);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspect::testing::Program;
    use crate::machine::Halt;

    /// Expects the `bp` of each call that is in progress at the `STOP`, innermost first.
    #[track_caller]
    fn check(code: &str, expected: &[i32]) {
        let mut chain = CallChain::default();
        let (halt, _) = Program::new(code).run(&[], 100, 100, &mut chain);
        assert!(matches!(halt, Halt::Stop(_)));
        assert_eq!(chain.calls().map(|call| call.bp).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_return_ends_its_call() {
        check("CALL 0 f; f: CALL 0 g; STOP; g: RET -1", &[2]);
        check("CALL 0 f; f: CALL 0 g; STOP; g: CSTI 1; RET 0", &[2]);
    }

    #[test]
    fn wide_results_and_calls_through_pointers_are_followed() {
        check("CALL 0 f; f: CALL2 0 g; STOP; g: CSTI 1; DUP; RET2 0", &[2]);
        check("CALL 0 f; f: CSTI 7; FUNPTR g; CALLP 1 1; g: FUNSIG 1 1; STOP", &[4, 2]);
    }

    #[test]
    fn a_popped_frame_ends_when_its_place_is_used() {
        check("CALL 0 f; f: CALL 0 g; g: INCSP -2; CALL 0 h; h: STOP", &[4, 2]);
        check("CALL 0 f; STOP; f: CALL 0 g; g: INCSP -2; CSTI 1; RET 0", &[]);
    }

    #[test]
    fn a_jump_by_return_ends_no_call() {
        check("CALL 0 f; f: CSTI 10; GETBP; CSTI 0; RET 0; STOP", &[2]);
    }

    #[test]
    fn only_an_unabridged_chain_keeps_every_call() {
        for (mut chain, kept) in [(CallChain::default(), KEPT_OUTER + KEPT_INNER), (CallChain::unabridged(), 70_000)] {
            Program::new("f: CALL 0 f").run(&[], 140_000, 100_000, &mut chain);
            assert_eq!((chain.depth(), chain.calls().count()), (70_000, kept));
        }
    }
}
