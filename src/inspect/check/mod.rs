//! Finds the mistakes that the machine lets pass, such as reading a variable that was never set.
//!
//! Each word has a [`Tag`], and each instruction does to the tags what it is about to do to the
//! words. So a pointer remembers its array through copies, calls and arithmetic, with no source.

mod finding;
mod heap;
mod shadow;
#[cfg(test)]
mod tests;
mod unset;

use super::names::in_library;
use super::verify::{Problem, verify};
use crate::code::{Code, Instr, debug::DebugInfo};
use crate::interp::{Halt, NO_FRAME, Observer, State};
use finding::{Finding, Findings};
use heap::Heap;
use mcjit_runtime::Output;
use mcjit_runtime::host::Access;
use shadow::{Array, Shadow, Tag};
use std::ops::Range;
pub use unset::UnsetWords;

/// Watches a run for mistakes, and never changes its course.
pub struct Checker<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    shadow: Shadow,
    /// The words below this address were allocated at the top level.
    globals_end: i64,
    heap: Heap,
    /// The buffer that the previous instruction gave the host. Its result says how much was written.
    lent: Option<Range<usize>>,
    previous: Instr,
    /// The words that the latest instruction allocated.
    allocated: Option<UnsetWords>,
    /// The verifier's problems that the run has not met yet, by address. The first step finds them.
    problems: Option<Vec<Problem>>,
    findings: Findings<'a>,
    announce: &'a dyn Fn(&str),
}

impl<'a> Checker<'a> {
    /// `announce` gets each message as soon as there is one.
    pub fn new(code: &'a Code, debug: &'a DebugInfo, memory_words: usize, announce: &'a dyn Fn(&str)) -> Self {
        let (shadow, findings) = (Shadow::new(memory_words), Findings::new(debug));
        Self {
            code,
            debug,
            shadow,
            globals_end: 0,
            heap: Heap::new(debug),
            lent: None,
            previous: Instr::Stop,
            allocated: None,
            problems: None,
            findings,
            announce,
        }
    }

    /// Returns the messages in the order of their discovery, each without a final newline.
    pub fn findings(self) -> Vec<String> {
        self.findings.messages
    }

    /// Returns the messages so far.
    pub fn messages(&self) -> &[String] {
        &self.findings.messages
    }

    /// Reports each problem of the verifier once the run has come to it by the wrong path.
    fn meet_problems(&mut self, state: &State<'_>) {
        let (code, debug) = (self.code, self.debug);
        let ahead = self
            .problems
            .get_or_insert_with(|| if debug.has_source() { Vec::new() } else { verify(code, debug, state.args) });
        let depth = i64::from(state.sp) + 1 - if state.bp == NO_FRAME { 0 } else { i64::from(state.bp) };
        let here = ahead.partition_point(|problem| problem.address < state.pc)
            ..ahead.partition_point(|problem| problem.address <= state.pc);
        let met = ahead.extract_if(here, |problem| problem.depth.is_none_or(|wrong| wrong == depth));
        self.findings.messages.extend(met.map(|problem| format!("check: {}", problem.describe(debug))));
    }

    fn step(&mut self, state: &State<'_>) {
        use Instr::*;
        let sp = i64::from(state.sp);
        self.filled_by_host(state).for_each(|word| self.shadow.set(word, Tag::Plain));
        (self.lent, self.allocated) = (None, None);
        if self.heap.is_call_of_free(state.instr) {
            self.heap.free(state, self.findings.library_caller(state).unwrap_or(state.pc));
        }
        match state.instr {
            Csti(_) => self.shadow.set(sp + 1, Tag::Plain),
            GetBp => self.shadow.set(sp + 1, Tag::InFrame),
            GetSp => self.shadow.set(sp + 1, self.new_array(state).map_or(Tag::InFrame, Tag::Into)),
            Add | Sub | Mul | Div | Mod | Eq | Lt => {
                let (left, right) = (self.used(sp - 1, state), self.used(sp, state));
                if let Some(exact) = overflow(state).filter(|_| self.debug.origin(state.pc).on_signed_long) {
                    self.findings.add(Finding::LongOverflow(exact), state);
                }
                self.shadow.set(sp - 1, combined(left, right, state));
            }
            Not | PrintI | PrintC | IfZero(_) | IfNzro(_) => {
                let tag = self.used(sp, state);
                self.shadow.set(sp, if state.instr == Not { Tag::Plain } else { tag });
            }
            // `-O` reads the top variable with `DUP`.
            Dup => {
                let tag = self.used(sp, state);
                self.shadow.set(sp + 1, tag);
            }
            Swap => {
                let (lower, upper) = (self.tag(sp - 1, state), self.tag(sp, state));
                self.shadow.set(sp - 1, upper);
                self.shadow.set(sp, lower);
            }
            Ldi => self.load(state),
            Sti => self.store(state),
            Host(_) => self.host_call(state),
            IncSp(m) => {
                if state.bp == NO_FRAME {
                    self.globals_end = sp + 1 + i64::from(m);
                }
                self.allocate(sp + 1, m);
            }
            Call(m @ 0.., _) => self.call(m.into(), state),
            TCall(m @ 0.., n, _) => {
                let first = sp + 1 - i64::from(m);
                if self.shadow.contains(first) && self.shadow.contains(sp) {
                    (first..=sp).for_each(|word| self.shadow.set(word - i64::from(n), self.shadow.get(word)));
                }
            }
            Ret(m) => {
                let result = if self.returns_junk(state) { Tag::Junk(state.pc) } else { self.result(state) };
                self.shadow.set(sp - i64::from(m) - 2, result);
            }
            LdArgs | LdArgsN(_) | Stop => {
                // In C, the top word at `STOP` is the exit status.
                if let (Stop, true, Tag::CopyOfUnset(_)) = (state.instr, self.debug.null_is_zero, self.shadow.get(sp)) {
                    self.used(sp, state);
                }
                (1..=state.args as i64).for_each(|offset| self.shadow.set(sp + offset, Tag::Plain));
            }
            Goto(_) | PrintNl | Call(..) | TCall(..) | Unknown(_) | Truncated(_) => {}
        }
        self.previous = state.instr;
    }

    /// Returns the words that the host wrote for the previous instruction.
    fn filled_by_host(&self, state: &State<'_>) -> Range<i64> {
        let Some(words) = &self.lent else { return 0..0 };
        let written = state.operand(0).map_or(0, |result| result.max(0) as usize);
        words.start as i64..(words.start + written.min(words.len())) as i64
    }

    fn allocate(&mut self, first: i64, count: i32) {
        if count > 0 {
            self.shadow.unset(first, count.into());
            let words = first..first + i64::from(count);
            self.allocated = Some(UnsetWords { words, unless_zero: self.is_global(first) });
        }
    }

    fn is_global(&self, address: i64) -> bool {
        address < self.globals_end && !self.heap.contains(address as i32)
    }

    /// Returns the tag of a word. A global that starts as zero counts as written.
    fn tag(&self, address: i64, state: &State<'_>) -> Tag {
        match self.shadow.get(address) {
            Tag::Unset if self.is_global(address) && state.word(address as i32) == Some(0) => Tag::Plain,
            tag => tag,
        }
    }

    /// Reports a word that is not fit for use, and returns the tag of what is made from it.
    /// That is never unfit, so one mistake gives one finding.
    fn used(&mut self, address: i64, state: &State<'_>) -> Tag {
        match self.tag(address, state) {
            Tag::Unset => self.findings.add(Finding::Unset(address as i32), state),
            Tag::CopyOfUnset(read) => self.findings.add(Finding::CopyOfUnset(read), state),
            Tag::Junk(exit) => self.findings.add(Finding::Junk(exit), state),
            Tag::ReturnAddress | Tag::SavedBp => {}
            tag => return tag,
        }
        Tag::Plain
    }

    /// Recognises `GETSP; CSTI n-1; SUB`, which `-O` shortens to `GETSP` for an array of one.
    fn new_array(&self, state: &State<'_>) -> Option<Array> {
        let last = match (self.code.at(state.pc + 1), self.code.at(state.pc + 3)) {
            (Some(Instr::Csti(last @ -1..)), Some(Instr::Sub)) => last,
            (Some(Instr::Csti(_)), Some(Instr::Add | Instr::Sub)) => return None,
            _ if self.debug.has_source() || matches!(self.previous, Instr::IncSp(_)) => 0,
            _ => return None,
        };
        Some(Array { start: state.sp.wrapping_sub(last), len: last.saturating_add(1), block: None })
    }

    /// Checks the pointer that lies at `slot`, below the instruction's other operands.
    /// Returns its tag, and whether the access is sound.
    fn access(&mut self, slot: i64, address: i32, state: &State<'_>) -> (Tag, bool) {
        let pointer = self.used(slot, state);
        let finding = match pointer {
            Tag::Into(array) if self.heap.is_freed(array) => Some(Finding::Freed(self.heap.freed_at(array))),
            Tag::Into(array) => {
                let stray = array.stray_index(address).filter(|_| !heap::may_leave_block(self.debug, state.pc));
                stray.map(|index| Finding::Index(array, index))
            }
            _ if self.debug.null_is_zero && (address == 0 || pointer == Tag::FromZero) => Some(Finding::Null(address)),
            _ => None,
        };
        let is_above = i64::from(address) >= slot && self.shadow.contains(address.into());
        let finding = finding.or(is_above.then_some(Finding::AboveSp(address)));
        finding.into_iter().for_each(|finding| self.findings.add(finding, state));
        (pointer, finding.is_none())
    }

    fn load(&mut self, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(0)) else { return };
        let (pointer, is_sound) = self.access(sp, address, state);
        let tag = match self.tag(address.into(), state) {
            _ if !is_sound => Tag::Plain,
            Tag::Unset if self.may_copy_record(pointer, state) => Tag::CopyOfUnset(state.pc),
            // The user's latest read is the one to blame.
            Tag::CopyOfUnset(read) if self.may_copy_record(pointer, state) => {
                Tag::CopyOfUnset(if in_library(self.debug, state.pc) { read } else { state.pc })
            }
            _ => self.used(address.into(), state),
        };
        self.shadow.set(sp, tag);
    }

    /// Tells whether a read may be part of copying a structure. C allows that with members unset,
    /// so the finding waits until the copy is used.
    fn may_copy_record(&self, pointer: Tag, state: &State<'_>) -> bool {
        let is_stored = || self.code.at(state.pc + 1) == Some(Instr::Sti);
        matches!(pointer, Tag::Into(_)) && if self.debug.has_source() { self.debug.null_is_zero } else { is_stored() }
    }

    fn store(&mut self, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(1)) else { return };
        let (_, is_sound) = self.access(sp - 1, address, state);
        let value = match self.shadow.get(sp) {
            // A stray store may hit a pointer, which is then wrong but not null.
            Tag::FromZero if !is_sound => Tag::Plain,
            copy @ Tag::CopyOfUnset(_) => copy,
            _ => self.used(sp, state),
        };
        let is_live = i64::from(address) < sp - 1;
        match self.shadow.get(address.into()) {
            Tag::ReturnAddress if is_live => self.findings.add(Finding::Link("return address", address), state),
            Tag::SavedBp if is_live => self.findings.add(Finding::Link("saved bp", address), state),
            _ => self.shadow.set(address.into(), value),
        }
        self.shadow.set(sp - 1, value);
    }

    fn host_call(&mut self, state: &State<'_>) {
        let sp = i64::from(state.sp);
        for argument in sp - 2..=sp {
            self.used(argument, state);
        }
        if let Some(buffer) = state.host_buffer() {
            let ends = [buffer.words.start, buffer.words.end - 1];
            let is_sound = ends.into_iter().all(|word| self.access(sp - 1, word as i32, state).1);
            match buffer.access {
                Access::Reads if is_sound => buffer.words.for_each(|word| _ = self.used(word as i64, state)),
                Access::Reads => {}
                Access::Writes => self.lent = Some(buffer.words),
            }
        }
        self.shadow.set(sp - 2, Tag::Plain);
    }

    fn call(&mut self, arity: i64, state: &State<'_>) {
        let sp = i64::from(state.sp);
        let first = sp + 1 - arity;
        if !self.shadow.contains(first) || !self.shadow.contains(sp + 2) {
            return;
        }
        for word in (first..=sp).rev() {
            self.shadow.set(word + 2, self.tag(word, state));
        }
        self.shadow.set(first, Tag::ReturnAddress);
        self.shadow.set(first + 1, Tag::SavedBp);
        self.globals_end = self.globals_end.min(first);
    }

    /// Returns the tag of a function's result. One from the allocator points into its block.
    fn result(&mut self, state: &State<'_>) -> Tag {
        let tag = self.shadow.get(state.sp.into());
        let Tag::Into(source) = tag else { return tag };
        let Some(block) = self.heap.returned_block(self.debug, source, state) else { return tag };
        if block.is_fresh {
            self.allocate(block.array.start.into(), block.array.len);
        }
        Tag::Into(block.array)
    }

    /// Without source, only two ends are sure: `RET -1`, and the `INCSP 0` that closes a body.
    fn returns_junk(&self, state: &State<'_>) -> bool {
        if self.debug.has_source() {
            return self.debug.origin(state.pc).returns_junk;
        }
        state.instr == Instr::Ret(-1) || self.previous == Instr::IncSp(0)
    }
}

impl Observer for Checker<'_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Halt> {
        let known = self.findings.messages.len();
        self.findings.chain.follow(state);
        self.meet_problems(&state);
        self.step(&state);
        if self.findings.messages.len() == known {
            return Ok(());
        }
        // What the program has printed so far comes first.
        let flushed = output.flush();
        self.findings.messages[known..].iter().for_each(|message| (self.announce)(message));
        flushed.map_err(Halt::Write)
    }
}

/// Returns the exact result of an arithmetic instruction, if that does not fit in a word.
fn overflow(state: &State<'_>) -> Option<i64> {
    let (a, b) = (i64::from(state.operand(1)?), i64::from(state.operand(0)?));
    let exact = match state.instr {
        Instr::Add => a + b,
        Instr::Sub => a - b,
        Instr::Mul => a * b,
        Instr::Div => a.checked_div(b)?,
        _ => return None,
    };
    i32::try_from(exact).is_err().then_some(exact)
}

/// Returns the tag of what a binary instruction computes. Only a pointer plus or minus a number is a pointer.
fn combined(left: Tag, right: Tag, state: &State<'_>) -> Tag {
    let is_pointer = |tag| matches!(tag, Tag::Into(_) | Tag::InFrame);
    match (state.instr, is_pointer(left), is_pointer(right)) {
        (Instr::Add | Instr::Sub, true, false) => left,
        (Instr::Add, false, true) => right,
        (Instr::Add, false, false) if left == Tag::FromZero || state.operand(1) == Some(0) => Tag::FromZero,
        _ => Tag::Plain,
    }
}
