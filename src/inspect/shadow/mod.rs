//! The shadow memory: which bits are unset, and which object each address came from.
//!
//! Each word has a [`Shade`], and each instruction does to the shades what it is about to do to the
//! words. So a pointer remembers its array through copies, calls and arithmetic, with no source.
//! `--check` reports the mistakes that this brings to light, the judge asks which output the source
//! leaves open, and the page marks what is unset.

#[cfg(tools)]
mod blocks;
mod bytes;
mod heap;
mod host;
mod mistake;
mod operator;
mod pages;
mod shade;
mod sites;
#[cfg(tools)]
mod unset;

#[cfg(tools)]
pub use heap::Block;
pub use mistake::{Mistake, Touch};
pub use shade::{Array, Content, Object, ObjectKind, Role, Shade};
#[cfg(tools)]
pub use unset::UnsetWords;

use crate::code::{Code, Effect, Instr, LINK_WORDS, Pc, debug::DebugInfo};
use crate::machine::{NO_FRAME, State};
use heap::Heap;
use mcjit_runtime::host::Buffer;
use pages::Pages;
use rustc_hash::FxHashMap;
use sites::Sites;
use std::ops::Range;
use std::rc::Rc;

/// A call of the library by the user's code that has not returned.
#[derive(Clone, Copy)]
struct LibraryCall {
    site: Pc,
    entry: Pc,
    /// That of the library's frame.
    bp: i32,
}

#[derive(Clone)]
pub struct Shadow<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    sites: Rc<Sites>,
    pages: Pages,
    /// The words below this address were allocated at the top level.
    globals_end: i64,
    heap: Heap,
    /// The buffer that the previous instruction gave the host to fill.
    lent: Option<Buffer>,
    previous: Instr,
    previous_pc: Pc,
    library_calls: Vec<LibraryCall>,
    /// The latest read of unset bytes by each instruction.
    unset_reads: FxHashMap<Pc, Touch>,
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
            sites: Rc::new(Sites::new(code, debug)),
            pages: Pages::new(memory_words),
            globals_end: 0,
            heap: Heap::default(),
            lent: None,
            previous: Instr::Stop,
            previous_pc: 0,
            library_calls: Vec::new(),
            unset_reads: FxHashMap::default(),
            allocated: 0..0,
            mistakes: Vec::new(),
            operands: Vec::new(),
        }
    }

    /// Returns the shade of a word at `state`, which must be the next to be given to [`step`](Self::step).
    /// A global that starts as zero counts as written.
    #[inline]
    pub fn shade(&self, address: i64, state: &State<'_>) -> Shade {
        let shade = self.pages.get(address);
        if shade.content == Content::Unset && self.is_global(address) && state.word(address as i32) == Some(0) {
            return Shade::NUMBER;
        }
        if self.lent.is_some() { self.after_host(address, shade, state) } else { shade }
    }

    /// Returns `pc` if that is the user's code, and otherwise the user's call that has led into the library.
    pub fn user_place(&self, pc: Pc) -> Pc {
        self.library_call(pc).map_or(pc, |call| call.site)
    }

    /// Returns the `bp` that goes with that place.
    pub fn user_bp(&self, state: &State<'_>) -> i32 {
        self.library_call(state.pc).and_then(|call| state.word(call.bp.wrapping_sub(1))).unwrap_or(state.bp)
    }

    fn library_call(&self, pc: Pc) -> Option<&LibraryCall> {
        self.library_calls.last().filter(|_| self.sites.at(pc).in_library)
    }

    /// Follows the instruction that is about to run, and returns its mistakes. It must see every step of the run.
    pub fn step(&mut self, state: &State<'_>) -> &[Mistake] {
        if self.lent.is_some() {
            self.take_buffer_back(state);
        }
        self.allocated = 0..0;
        self.heap.changed.clear();
        self.mistakes.clear();
        let was_allocating = self.heap.request.is_some();
        if self.sites.at(state.pc).is_entry {
            self.enter_function(state);
        }
        self.follow(state);
        if was_allocating {
            self.mistakes.clear();
        }
        (self.previous, self.previous_pc) = (state.instr, state.pc);
        &self.mistakes
    }

    #[inline]
    fn follow(&mut self, state: &State<'_>) {
        let (sp, (taken, left)) = (i64::from(state.sp), state.instr.stack_effect(state.args));
        let first = sp + 1 - taken;
        match state.instr.effect() {
            Effect::Constant(_) if self.sites.at(state.pc).is_global_address => {
                self.pages.set(first, Shade::address(Role::Number));
            }
            Effect::Constant(_) => self.pages.set(first, Shade::NUMBER),
            Effect::FunctionPointer => self.pages.set(first, Shade::address(Role::Number)),
            Effect::BasePointer => self.pages.set(first, Shade::address(Role::InFrame)),
            Effect::StackPointer => {
                self.pages.set(first, Shade::address(self.new_array(state).map_or(Role::InFrame, Role::Into)));
            }
            Effect::Compute(_) | Effect::Divide(_) => self.compute(first, left, state),
            Effect::Operate(operator) => self.operate(operator, state),
            Effect::Rearrange(sources) => self.rearrange(first, sources, state),
            Effect::Print | Effect::Branch { .. } => {
                for word in first..=sp {
                    let shade = self.used(word, state);
                    self.pages.set(word, shade);
                }
            }
            Effect::Load => self.load(state),
            Effect::Store => self.store(state),
            Effect::BytePointer { size } => self.byte_pointer(size, state),
            Effect::LoadBytes(width) => self.load_bytes(width, state),
            Effect::StoreBytes(width) => self.store_bytes(width, state),
            Effect::Bulk(bulk) => self.bulk(bulk, state),
            Effect::Host(op) => self.host_call(op, state),
            Effect::Allocate(words) => {
                if state.bp == NO_FRAME {
                    self.globals_end = sp + 1 + i64::from(words);
                }
                self.allocated = sp + 1..sp + 1 + i64::from(words);
                self.pages.unset(self.allocated.clone());
            }
            Effect::Call { .. } => self.call(first..sp + 1, state),
            Effect::CallPointer { .. } => {
                self.used(sp, state);
                self.call(first..sp, state);
            }
            Effect::TailCall { arity, replaced } => {
                let arguments = sp + 1 - i64::from(arity)..=sp;
                if self.pages.contains(*arguments.start()) && self.pages.contains(sp) {
                    for word in arguments {
                        self.pages.set(word - i64::from(replaced), self.pages.get(word));
                    }
                }
            }
            Effect::Return { locals } => self.leave_function(first, locals.into(), state),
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
            Effect::Jump | Effect::Signature { .. } | Effect::Declared | Effect::Invalid => {}
        }
    }

    /// Returns roughly how much memory a copy takes.
    #[cfg(all(tools, any(test, target_family = "wasm")))]
    pub fn bytes(&self) -> usize {
        self.pages.bytes() + self.heap.tenants.capacity() * size_of::<Block>()
    }

    fn is_global(&self, address: i64) -> bool {
        address < self.globals_end && !self.heap.pools.iter().any(|pool| pool.contains(&address))
    }

    /// Notes the mistake if a word is not fit for use, and returns the shade of what is made from it.
    /// That is never unfit, so one mistake is noted once.
    #[inline]
    fn used(&mut self, address: i64, state: &State<'_>) -> Shade {
        let shade = self.shade(address, state);
        self.mistakes.push(match shade.content {
            Content::Unset => Mistake::Unset(address as i32),
            Content::CopyOfUnset(read) => Mistake::CopyOfUnset(read, self.unset_reads.get(&read).copied()),
            Content::Junk(exit) => Mistake::Junk(exit),
            content if shade.role.is_link() => return Shade::number(content),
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
        let site = self.sites.at(state.pc);
        if site.on_signed_long
            && !site.in_library
            && let Some(exact) = overflow(state)
        {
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
            let shade = if is_copied { self.copied(word, state) } else { self.shade(word, state) };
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
            _ if self.code.at(state.pc) != Some(state.instr) || self.debug.null_is_zero => return None,
            (Some(Instr::Csti(last @ -1..)), Some(Instr::Sub)) => last,
            (Some(Instr::Csti(_)), Some(Instr::Add | Instr::Sub)) => return None,
            _ if self.debug.has_source() || matches!(self.previous, Instr::IncSp(_)) => 0,
            _ => return None,
        };
        Some(Array { start: state.sp.wrapping_sub(last), len: last.saturating_add(1) })
    }

    /// Does what [`used`](Self::used) does, but lets a copy of unset bits pass.
    fn copied(&mut self, address: i64, state: &State<'_>) -> Shade {
        match self.pages.get(address) {
            copy @ Shade { content: Content::CopyOfUnset(_), .. } => copy,
            _ => self.used(address, state),
        }
    }

    /// Returns the content of what the instruction makes by reading unset `content`. The user's latest read is the one to blame.
    fn copy_of_unset(&mut self, content: Content, touch: Option<Touch>, state: &State<'_>) -> Content {
        if matches!(content, Content::CopyOfUnset(_)) && self.sites.at(state.pc).in_library {
            return content;
        }
        self.unset_reads.extend(touch.map(|touch| (state.pc, touch)));
        Content::CopyOfUnset(state.pc)
    }

    /// Checks the address that lies at `slot`, below the instruction's other operands.
    /// Returns its role, and whether the access is sound.
    #[inline]
    fn access(&mut self, slot: i64, address: i32, state: &State<'_>) -> (Role, bool) {
        let pointer = self.used(slot, state).role;
        let mistake = match pointer {
            Role::Into(array) => array.stray_index(address).map(|index| Mistake::Index(array, index)),
            _ => None,
        };
        let is_above = i64::from(address) >= slot && self.pages.contains(address.into());
        let mistake = mistake.or(is_above.then_some(Mistake::AboveSp(address)));
        if let Some(mistake) = mistake {
            self.mistakes.push(mistake);
        }
        (pointer, mistake.is_none())
    }

    fn load(&mut self, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(0)) else { return };
        let (pointer, is_sound) = self.access(sp, address, state);
        let found = self.shade(address.into(), state);
        let shade = match found.content {
            // Whatever lies above the stack is a leftover.
            _ if !is_sound && i64::from(address) >= sp => Shade::number(Content::FromUnset),
            content if !is_sound => Shade::number(content.min(Content::FromUnset)),
            // C that is compiled for a stock machine reads a whole word to store one byte, at a pointer divided by 4.
            Content::Unset if !self.debug.has_source() && self.pages.get(sp).content == Content::FromAddress => {
                Shade::number(Content::FromUnset)
            }
            Content::Unset | Content::CopyOfUnset(_) if self.may_copy_record(pointer, state) => {
                Shade::number(self.copy_of_unset(found.content, None, state))
            }
            // The compiler of C keeps parts of structures in temporaries.
            Content::CopyOfUnset(_) if self.debug.null_is_zero => found,
            _ => self.used(address.into(), state),
        };
        self.pages.set(sp, shade);
    }

    /// Tells whether a read of a word may be part of copying a structure, in code from another compiler.
    fn may_copy_record(&self, pointer: Role, state: &State<'_>) -> bool {
        matches!(pointer, Role::Into(_)) && !self.debug.has_source() && self.code.at(state.pc + 1) == Some(Instr::Sti)
    }

    fn store(&mut self, state: &State<'_>) {
        let (sp, Some(address)) = (i64::from(state.sp), state.operand(1)) else { return };
        let (_, is_sound) = self.access(sp - 1, address, state);
        let value = self.stored(sp, is_sound, state);
        self.overwrite(address.into(), value, sp - 1);
        self.pages.set(sp - 1, value);
    }

    /// Returns the shade with which the word at `slot` is stored.
    fn stored(&mut self, slot: i64, is_sound: bool, state: &State<'_>) -> Shade {
        match self.copied(slot, state) {
            // A stray store may hit a pointer, which is then wrong but not null.
            Shade { content, role: Role::FromZero, .. } if !is_sound => Shade::number(content),
            shade => shade,
        }
    }

    /// Stores through a pointer. The instruction's operands start at the word `operands`.
    #[inline]
    fn overwrite(&mut self, address: i64, value: Shade, operands: i64) {
        let role = self.pages.get(address).role;
        if role.is_link() && address < operands {
            let name = if role == Role::SavedBp { "saved bp" } else { "return address" };
            // One store of many bytes can cross any number of frames.
            if !matches!(self.mistakes.last(), Some(Mistake::Link(..))) {
                self.mistakes.push(Mistake::Link(name, address as i32));
            }
            self.pages.set(address, Shade::new(value.content.min(Content::FromUnset), role));
        } else {
            self.pages.set(address, value);
        }
    }

    /// Follows a call whose arguments are these words.
    fn call(&mut self, arguments: Range<i64>, state: &State<'_>) {
        let (first, link) = (arguments.start, i64::from(LINK_WORDS));
        if !self.pages.contains(first) || !self.pages.contains(arguments.end - 1 + link) {
            return;
        }
        for word in arguments.rev() {
            self.pages.set(word + link, self.shade(word, state));
        }
        self.pages.set(first, Shade::new(Content::FromAddress, Role::ReturnAddress));
        self.pages.set(first + 1, Shade::new(Content::FromAddress, Role::SavedBp));
        self.globals_end = self.globals_end.min(first);
    }

    /// Is called at the first instruction of a function.
    fn enter_function(&mut self, state: &State<'_>) {
        let site = self.sites.at(state.pc);
        if !site.in_library || self.previous.effect().arity().is_none() {
            return;
        }
        let allocator = site.allocator.filter(|_| self.heap.request.is_none());
        if !self.sites.at(self.previous_pc).in_library {
            self.library_calls.push(LibraryCall { site: self.previous_pc, entry: state.pc, bp: state.bp });
            self.use_arguments(state);
        }
        if let Some(allocator) = allocator {
            self.enter_allocator(allocator, state);
        }
    }

    /// To give the library a value is to use it, although `putchar` may only copy it to a buffer.
    fn use_arguments(&mut self, state: &State<'_>) {
        let arguments = i64::from(state.bp)..i64::from(state.sp) + 1;
        // The extra arguments of a variadic call lie just below the link, and the first argument points to them.
        let extra = match self.pages.get(arguments.start).role {
            Role::Points(object @ Object { kind: ObjectKind::Unnamed, .. })
                if object.span().end == 4 * (arguments.start - i64::from(LINK_WORDS)) =>
            {
                bytes::words_holding(&object.span())
            }
            _ => 0..0,
        };
        for word in arguments.chain(extra) {
            if self.pages.get(word).content.is_unset() {
                let shade = self.used(word, state);
                self.pages.set(word, shade);
            }
        }
    }

    /// Follows a return. The frame starts at the word `first`, and the result lies above its `locals` words.
    fn leave_function(&mut self, first: i64, locals: i64, state: &State<'_>) {
        let is_junk = self.returns_junk(state);
        self.operands.clear();
        for word in first + locals..=state.sp.into() {
            let mut shade = if is_junk { Shade::number(Content::Junk(state.pc)) } else { self.pages.get(word) };
            if word == i64::from(state.sp) && self.debug.null_is_zero {
                shade = self.returned_pointer(shade, state);
            }
            self.operands.push(shade);
        }
        for (word, &shade) in (first - i64::from(LINK_WORDS)..).zip(&self.operands) {
            self.pages.set(word, shade);
        }
        while self.library_calls.pop_if(|call| call.bp >= state.bp).is_some() {}
    }

    /// Without source, only two ends are sure: `RET -1`, and the `INCSP 0` that closes a body.
    fn returns_junk(&self, state: &State<'_>) -> bool {
        if self.debug.has_source() {
            return self.sites.at(state.pc).returns_junk;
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
