//! The shadow memory: which words are unset, and which object each address came from.
//!
//! Each word has a [`Shade`], and each instruction does to the shades what it is about to do to the
//! words. So a pointer remembers its array through copies, calls and arithmetic, with no source.
//! `--check` reports the mistakes that this brings to light, the judge asks which output the source
//! leaves open, and the page marks the unset words.

#[cfg(tools)]
mod blocks;
mod heap;
mod pages;
mod shade;
#[cfg(tools)]
mod unset;

#[cfg(tools)]
pub use heap::Block;
pub use shade::{Array, Content, Role, Shade};
#[cfg(tools)]
pub use unset::UnsetWords;

use super::chain::CallChain;
use super::names::in_library;
use crate::code::{Code, Effect, Instr, LINK_WORDS, Pc, debug::DebugInfo};
use crate::machine::{NO_FRAME, State};
use heap::Heap;
use mcjit_runtime::host::Access;
use pages::Pages;
use std::ops::Range;

/// Something that the machine lets pass, but that a right program does not do.
#[derive(Clone, Copy)]
pub enum Mistake {
    /// A read of the unset word at this address.
    Unset(i32),
    /// A use of the unset word that was read at this place.
    CopyOfUnset(Pc),
    /// A use of what the `RET` at this place returned.
    Junk(Pc),
    Index(Array, i32),
    /// An access to a block of the heap that was freed, at this place if that is still known.
    Freed(Option<Pc>),
    /// Arithmetic on a `long`, with its exact result.
    LongOverflow(i64),
    /// An access at this address.
    AboveSp(i32),
    /// An access at this offset from null.
    Null(i32),
    /// A store to the return address or saved bp at this address.
    Link(&'static str, i32),
}

#[derive(Clone)]
pub struct Shadow<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    pages: Pages,
    /// The words below this address were allocated at the top level.
    globals_end: i64,
    heap: Heap,
    /// The buffer that the previous instruction gave the host. Its result says how much was written.
    lent: Option<Range<usize>>,
    previous: Instr,
    /// The words that the latest instruction allocated.
    allocated: Range<i64>,
    /// Those of the latest instruction.
    mistakes: Vec<Mistake>,
    /// The shades of the words that the instruction takes. Only its room is kept from step to step.
    operands: Vec<Shade>,
}

impl<'a> Shadow<'a> {
    pub fn new(code: &'a Code, debug: &'a DebugInfo, memory_words: usize) -> Self {
        Self {
            code,
            debug,
            pages: Pages::new(memory_words),
            globals_end: 0,
            heap: Heap::new(debug),
            lent: None,
            previous: Instr::Stop,
            allocated: 0..0,
            mistakes: Vec::new(),
            operands: Vec::new(),
        }
    }

    /// Returns the shade of a word at `state`, which must be the next to be given to [`step`](Self::step).
    /// A global that starts as zero counts as written.
    pub fn shade(&self, address: i64, state: &State<'_>) -> Shade {
        let shade = self.pages.get(address);
        let is_zeroed = || self.is_global(address) && state.word(address as i32) == Some(0);
        let is_written =
            self.filled_by_host(state).contains(&address) || shade.content == Content::Unset && is_zeroed();
        if is_written { Shade::NUMBER } else { shade }
    }

    /// Follows the instruction that is about to run, and returns its mistakes. It must see every step of
    /// the run. `calls` serves to say where a block was freed.
    pub fn step(&mut self, state: &State<'_>, calls: &CallChain) -> &[Mistake] {
        for word in self.filled_by_host(state) {
            self.pages.set(word, Shade::NUMBER);
        }
        self.lent = None;
        self.allocated = 0..0;
        self.heap.changed = None;
        self.mistakes.clear();
        if self.heap.is_call_of_free(state.instr) {
            self.heap.free(state, calls.place_outside_library(state.pc, self.debug).unwrap_or(state.pc));
        }
        let (sp, (taken, left)) = (i64::from(state.sp), state.instr.stack_effect(state.args));
        let first = sp + 1 - taken;
        match state.instr.effect() {
            Effect::Constant(_) if self.debug.origin(state.pc).is_global_address => {
                self.pages.set(first, Shade::address(Role::Number));
            }
            Effect::Constant(_) => self.pages.set(first, Shade::NUMBER),
            Effect::BasePointer => self.pages.set(first, Shade::address(Role::InFrame)),
            Effect::StackPointer => {
                self.pages.set(first, Shade::address(self.new_array(state).map_or(Role::InFrame, Role::Into)));
            }
            Effect::Compute(_) | Effect::Divide(_) => self.compute(first, left, state),
            Effect::Rearrange(sources) => self.rearrange(first, sources, state),
            Effect::Print | Effect::Branch { .. } => {
                for word in first..=sp {
                    let shade = self.used(word, state);
                    self.pages.set(word, shade);
                }
            }
            Effect::Load => self.load(state),
            Effect::Store => self.store(state),
            Effect::Host(_) => self.host_call(state),
            Effect::Allocate(words) => {
                if state.bp == NO_FRAME {
                    self.globals_end = sp + 1 + i64::from(words);
                }
                self.allocate(sp + 1, words);
            }
            Effect::Call { .. } => self.call(first, state),
            Effect::TailCall { arity, replaced } => {
                let arguments = sp + 1 - i64::from(arity)..=sp;
                if self.pages.contains(*arguments.start()) && self.pages.contains(sp) {
                    for word in arguments {
                        self.pages.set(word - i64::from(replaced), self.pages.get(word));
                    }
                }
            }
            Effect::Return { .. } => {
                let result = self.result(state, calls);
                self.pages.set(first - i64::from(LINK_WORDS), result);
            }
            effect @ (Effect::Arguments(_) | Effect::Stop) => {
                // In C, the top word at `STOP` is the exit status.
                let is_status = effect == Effect::Stop && self.debug.null_is_zero;
                if is_status && matches!(self.pages.get(sp).content, Content::CopyOfUnset(_)) {
                    self.used(sp, state);
                }
                for word in sp + 1..=sp + state.args as i64 {
                    self.pages.set(word, Shade::NUMBER);
                }
            }
            // The parts of a body are shown one by one.
            Effect::Jump | Effect::Declared | Effect::Invalid => {}
            Effect::BytePointer { .. }
            | Effect::LoadBytes(_)
            | Effect::StoreBytes(_)
            | Effect::Operate(_)
            | Effect::Bulk(_)
            | Effect::FunctionPointer
            | Effect::Signature { .. }
            | Effect::CallPointer { .. } => {}
        }
        self.previous = state.instr;
        &self.mistakes
    }

    /// Returns roughly how much memory a copy takes.
    #[cfg(all(tools, any(test, target_family = "wasm")))]
    pub fn bytes(&self) -> usize {
        self.pages.bytes()
    }

    /// Returns the words that the host wrote for the previous instruction.
    fn filled_by_host(&self, state: &State<'_>) -> Range<i64> {
        let Some(words) = &self.lent else { return 0..0 };
        let written = state.operand(0).map_or(0, |result| result.max(0) as usize);
        words.start as i64..(words.start + written.min(words.len())) as i64
    }

    fn allocate(&mut self, first: i64, count: i32) {
        self.allocated = first..first + i64::from(count);
        self.pages.unset(self.allocated.clone());
    }

    fn is_global(&self, address: i64) -> bool {
        address < self.globals_end && !self.heap.contains(address as i32)
    }

    /// Notes the mistake if a word is not fit for use, and returns the shade of what is made from it.
    /// That is never unfit, so one mistake is noted once.
    fn used(&mut self, address: i64, state: &State<'_>) -> Shade {
        let shade = self.shade(address, state);
        self.mistakes.push(match shade.content {
            Content::Unset => Mistake::Unset(address as i32),
            Content::CopyOfUnset(read) => Mistake::CopyOfUnset(read),
            Content::Junk(exit) => Mistake::Junk(exit),
            content if matches!(shade.role, Role::ReturnAddress | Role::SavedBp) => return Shade::number(content),
            _ => return shade,
        });
        Shade::number(Content::FromUnset)
    }

    fn compute(&mut self, first: i64, results: i64, state: &State<'_>) {
        self.operands.clear();
        for word in first..=state.sp.into() {
            let shade = self.used(word, state);
            self.operands.push(shade);
        }
        if let Some(exact) = overflow(state).filter(|_| self.debug.origin(state.pc).on_signed_long) {
            self.mistakes.push(Mistake::LongOverflow(exact));
        }
        for word in first..first + results {
            self.pages.set(word, Shade::computed(&self.operands, state));
        }
    }

    fn rearrange(&mut self, first: i64, sources: &[usize], state: &State<'_>) {
        self.operands.clear();
        for (index, word) in (first..=state.sp.into()).enumerate() {
            // To copy a word is to use it, since `-O` reads the top variable with `DUP`.
            let is_copied = sources.iter().filter(|&&source| source == index).count() > 1;
            let shade = if is_copied { self.used(word, state) } else { self.shade(word, state) };
            self.operands.push(shade);
        }
        for (word, &source) in (first..).zip(sources).skip(state.instr.words_kept() as usize) {
            self.pages.set(word, self.operands[source]);
        }
    }

    /// Recognises `GETSP; CSTI n-1; SUB`, which `-O` shortens to `GETSP` for an array of one.
    fn new_array(&self, state: &State<'_>) -> Option<Array> {
        let last = match (self.code.at(state.pc + 1), self.code.at(state.pc + 3)) {
            // What follows in the code does not follow a part of a body.
            _ if self.code.at(state.pc) != Some(state.instr) => return None,
            (Some(Instr::Csti(last @ -1..)), Some(Instr::Sub)) => last,
            (Some(Instr::Csti(_)), Some(Instr::Add | Instr::Sub)) => return None,
            _ if self.debug.has_source() || matches!(self.previous, Instr::IncSp(_)) => 0,
            _ => return None,
        };
        Some(Array { start: state.sp.wrapping_sub(last), len: last.saturating_add(1), block: None })
    }

    /// Checks the pointer that lies at `slot`, below the instruction's other operands.
    /// Returns its role, and whether the access is sound.
    fn access(&mut self, slot: i64, address: i32, state: &State<'_>) -> (Role, bool) {
        let pointer = self.used(slot, state).role;
        let mistake = match pointer {
            Role::Into(array) if self.heap.is_freed(array) => Some(Mistake::Freed(self.heap.freed_at(array))),
            Role::Into(array) => {
                let stray = array.stray_index(address).filter(|_| !heap::may_leave_block(self.debug, state.pc));
                stray.map(|index| Mistake::Index(array, index))
            }
            _ if self.debug.null_is_zero && (address == 0 || pointer == Role::FromZero) => Some(Mistake::Null(address)),
            _ => None,
        };
        let is_above = i64::from(address) >= slot && self.pages.contains(address.into());
        let mistake = mistake.or(is_above.then_some(Mistake::AboveSp(address)));
        self.mistakes.extend(mistake);
        (pointer, mistake.is_none())
    }

    fn load(&mut self, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(0)) else { return };
        let (pointer, is_sound) = self.access(sp, address, state);
        let shade = match self.shade(address.into(), state).content {
            // Whatever lies above the stack is a leftover.
            _ if !is_sound && i64::from(address) >= sp => Shade::number(Content::FromUnset),
            content if !is_sound => Shade::number(content.min(Content::FromUnset)),
            Content::Unset if self.may_copy_record(pointer, state) => Shade::number(Content::CopyOfUnset(state.pc)),
            // The user's latest read is the one to blame.
            Content::CopyOfUnset(read) if self.may_copy_record(pointer, state) => {
                Shade::number(Content::CopyOfUnset(if in_library(self.debug, state.pc) { read } else { state.pc }))
            }
            _ => self.used(address.into(), state),
        };
        self.pages.set(sp, shade);
    }

    /// Tells whether a read may be part of copying a structure. C allows that with members unset,
    /// so it is no mistake until the copy is used.
    fn may_copy_record(&self, pointer: Role, state: &State<'_>) -> bool {
        let is_stored = || self.code.at(state.pc + 1) == Some(Instr::Sti);
        matches!(pointer, Role::Into(_)) && if self.debug.has_source() { self.debug.null_is_zero } else { is_stored() }
    }

    fn store(&mut self, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(1)) else { return };
        let (_, is_sound) = self.access(sp - 1, address, state);
        let value = match self.pages.get(sp) {
            // A stray store may hit a pointer, which is then wrong but not null.
            Shade { content, role: Role::FromZero } if !is_sound => Shade::number(content),
            copy @ Shade { content: Content::CopyOfUnset(_), .. } => copy,
            _ => self.used(sp, state),
        };
        let role = self.pages.get(address.into()).role;
        if matches!(role, Role::ReturnAddress | Role::SavedBp) && i64::from(address) < sp - 1 {
            self.mistakes
                .push(Mistake::Link(if role == Role::SavedBp { "saved bp" } else { "return address" }, address));
            self.pages.set(address.into(), Shade { content: value.content.min(Content::FromUnset), role });
        } else {
            self.pages.set(address.into(), value);
        }
        self.pages.set(sp - 1, value);
    }

    fn host_call(&mut self, state: &State<'_>) {
        let sp = i64::from(state.sp);
        for argument in sp - 2..=sp {
            self.used(argument, state);
        }
        if let Some(buffer) = state.host_buffer() {
            let ends = [buffer.words().start, buffer.words().end - 1];
            let is_sound = ends.into_iter().all(|word| self.access(sp - 1, word as i32, state).1);
            match buffer.access {
                Access::Reads if is_sound => {
                    for word in buffer.words() {
                        self.used(word as i64, state);
                    }
                }
                Access::Reads => {}
                Access::Writes | Access::Updates => self.lent = Some(buffer.words()),
            }
        }
        self.pages.set(sp - 2, Shade::NUMBER);
    }

    /// Follows a call whose first argument lies at `first`.
    fn call(&mut self, first: i64, state: &State<'_>) {
        let (sp, link) = (i64::from(state.sp), i64::from(LINK_WORDS));
        if !self.pages.contains(first) || !self.pages.contains(sp + link) {
            return;
        }
        for word in (first..=sp).rev() {
            self.pages.set(word + link, self.shade(word, state));
        }
        self.pages.set(first, Shade { content: Content::FromAddress, role: Role::ReturnAddress });
        self.pages.set(first + 1, Shade { content: Content::FromAddress, role: Role::SavedBp });
        self.globals_end = self.globals_end.min(first);
    }

    /// Returns the shade of a function's result. One from the allocator points into its block.
    fn result(&mut self, state: &State<'_>, calls: &CallChain) -> Shade {
        if self.returns_junk(state) {
            return Shade::number(Content::Junk(state.pc));
        }
        let shade = self.pages.get(state.sp.into());
        let Role::Into(source) = shade.role else { return shade };
        let Some(block) = self.heap.returned_block(self.debug, source, state, calls) else { return shade };
        if block.is_fresh {
            self.allocate(block.array.start.into(), block.array.len);
        }
        Shade { role: Role::Into(block.array), ..shade }
    }

    /// Without source, only two ends are sure: `RET -1`, and the `INCSP 0` that closes a body.
    fn returns_junk(&self, state: &State<'_>) -> bool {
        if self.debug.has_source() {
            return self.debug.origin(state.pc).returns_junk;
        }
        state.instr == Instr::Ret(-1) || self.previous == Instr::IncSp(0)
    }
}

/// Returns the exact result of `+`, `-`, `*` or `/`, if that does not fit in a word.
fn overflow(state: &State<'_>) -> Option<i64> {
    let (a, b) = (i64::from(state.operand(1)?), i64::from(state.operand(0)?));
    let exact = match state.instr.effect().operator()? {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a.checked_div(b)?,
        _ => return None,
    };
    i32::try_from(exact).is_err().then_some(exact)
}
