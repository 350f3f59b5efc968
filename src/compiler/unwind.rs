//! Compiles `setjmp` and `longjmp` to ordinary returns, so that no engine or tool needs to know of them.
//!
//! `longjmp` only notes its buffer in a global (see `runtime/library/setjmp.c`). After each call that may have come to
//! that, the caller tests the global, and returns too if it is set. That goes on up to the frame that has filled the
//! buffer, which calls `setjmp` once more from the same place. Every depth stays fixed, and every variable keeps its
//! latest value. A program without `longjmp` pays nothing.

use super::generate::{Generated, Note};
use crate::code::debug::Origin;
use crate::code::symbolic::{Item, Label};
use crate::code::{Effect, Instr, Instr::*};
use mcjit_runtime::bytes::Width;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

// The words of a `jmp_buf`: the frame's `bp`, the number of the site in its function, the height of the second stack,
// and the operands that wait for `setjmp`'s result, such as the address of `x` in `x = setjmp(buffer)`.
const FRAME: i32 = 0;
const SITE: i32 = 1;
const SECOND_STACK: i32 = 2;
const OPERANDS: std::ops::Range<i32> = 3..16;

/// The status with which a program ends if the function that has filled the buffer has returned.
const ABORTED: i32 = 134;

const LOAD: Instr<Label> = Ldp(Width::I32 as i32);
const STORE: Instr<Label> = Stp(Width::I32 as i32);

/// What a call may reach: one function, or all whose pointers take and return so many words.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Function(Label),
    Pointer(i32, i32),
}

fn callee(instr: Instr<Label>) -> Option<Callee> {
    let through_pointer = if let CallP(arity, results) = instr { Some(Callee::Pointer(arity, results)) } else { None };
    through_pointer.or(instr.callee().map(|(_, &entry)| Callee::Function(entry)))
}

/// A call of `setjmp`.
struct Site {
    call: Label,
    /// The number of variables in the frame, and that of the waiting operands above them.
    variables: i32,
    operands: i32,
}

struct Unwinder<'a> {
    out: &'a mut Generated,
    setjmp: Option<Callee>,
    unwinding: FxHashSet<Callee>,
    /// The addresses of the global that points to the buffer, and of the second stack's height.
    target: i32,
    second_stack: Option<i32>,
    /// What new instructions are noted with.
    note: Note,
}

/// Adds the tests after calls, if the program has `longjmp`. The notes must still have their depths.
pub fn insert(generated: &mut Generated) {
    let function = |name| generated.entries.iter().find(|entry| entry.0 == name).map(|entry| Callee::Function(entry.1));
    let global =
        |name| generated.variables.iter().find(|variable| variable.name == name).map(|variable| variable.offset);
    let (Some(unwind), Some(target)) = (function("__unwind"), global("__jump_target")) else { return };
    let (setjmp, second_stack) = (function("__setjmp"), global("__stack_used"));

    let entries: FxHashSet<Label> = generated.entries.iter().map(|entry| entry.1).collect();
    let items = std::mem::take(&mut generated.items);
    let functions: Vec<_> =
        items.chunk_by(|_, next| !matches!(next, Item::Label(label) if entries.contains(label))).collect();
    let unwinding = reaching(unwind, &functions[1..]);
    let mut unwinder = Unwinder { out: generated, setjmp, unwinding, target, second_stack, note: Note::default() };
    functions.iter().for_each(|function| unwinder.function(function));
}

/// Returns all that may come to call `goal`. Each of the `functions` starts with its label.
fn reaching(goal: Callee, functions: &[&[Item<Note>]]) -> FxHashSet<Callee> {
    let mut callers = FxHashMap::<Callee, Vec<Callee>>::default();
    for items in functions {
        let Item::Label(entry) = items[0] else { continue };
        for instr in items.iter().filter_map(Item::instr) {
            let this = Callee::Function(entry);
            if let FunSig(arity, results) = instr {
                callers.entry(this).or_default().push(Callee::Pointer(arity, results));
            } else if let Some(callee) = callee(instr) {
                callers.entry(callee).or_default().push(this);
            }
        }
    }
    let (mut reached, mut pending) = (FxHashSet::default(), vec![goal]);
    while let Some(callee) = pending.pop() {
        if reached.insert(callee) {
            pending.extend(callers.remove(&callee).into_iter().flatten());
        }
    }
    reached
}

impl Unwinder<'_> {
    fn emit(&mut self, instrs: &[Instr<Label>]) {
        self.out.items.extend(instrs.iter().map(|&instr| Item::Instr(instr, self.note)));
    }

    fn place(&mut self, label: Label) {
        self.out.items.push(Item::Label(label));
    }

    /// Copies a function, or the top level, and appends a way out for each depth at which it may have to unwind.
    fn function(&mut self, items: &[Item<Note>]) {
        let instrs = || items.iter().filter_map(Item::instr);
        let has_sites = instrs().filter_map(callee).any(|callee| Some(callee) == self.setjmp);
        let (mut sites, mut exits) = (Vec::new(), BTreeMap::new());
        for (index, &item) in items.iter().enumerate() {
            let Item::Instr(instr, note) = item else {
                self.out.items.push(item);
                continue;
            };
            // A tail call would give up the frame that the buffer names.
            self.note = Note { may_reuse_frame: note.may_reuse_frame && !has_sites, ..note };
            let Some(callee) = callee(instr) else {
                self.emit(&[instr]);
                continue;
            };
            if Some(callee) == self.setjmp {
                sites.push(self.fill_buffer(sites.len() as i32));
            }
            self.emit(&[instr]);
            let returns_anyway = matches!(items.get(index + 1).and_then(Item::instr), Some(Ret(_) | Ret2(_)));
            if self.unwinding.contains(&callee) && (has_sites || !returns_anyway) {
                let &mut (exit, _) = exits.entry(note.depth).or_insert_with(|| (self.out.new_label(), note));
                self.emit(&[Csti(self.target), Ldi, IfNzro(exit)]);
            }
        }
        let ending = instrs().rfind(|instr| matches!(instr.effect(), Effect::Return { .. }));
        // All ways out meet at one depth, so that the code grows with the sites plus the depths, not with their product.
        let landing = sites.iter().map(|site| site.variables).max().map(|depth| (self.out.new_label(), depth));
        for (&depth, &(exit, note)) in &exits {
            self.note = Note { origin: Origin { scope: None, ..note.origin }, ..Note::default() };
            self.place(exit);
            match landing {
                Some((label, common)) => self.emit(&[IncSp(common - depth), Goto(label)]),
                None => self.leave(ending, depth),
            }
        }
        if let Some((label, depth)) = landing.filter(|_| !exits.is_empty()) {
            self.place(label);
            self.land(&sites, depth);
            self.leave(ending, depth);
        }
    }

    /// Returns from a function whose last return is `ending`. The top level has none.
    fn leave(&mut self, ending: Option<Instr<Label>>, depth: i32) {
        match ending {
            Some(Ret2(_)) => self.emit(&[Csti(0), Csti(0), Ret2(depth)]),
            Some(_) => self.emit(&[Csti(0), Ret(depth)]),
            None => self.emit(&[Csti(ABORTED), Stop]),
        }
    }

    /// Fills the buffer, whose pointer is on top, just before `setjmp` is called.
    fn fill_buffer(&mut self, number: i32) -> Site {
        let variables = self.note.variable_words;
        let site = Site { call: self.out.new_label(), variables, operands: self.note.depth - 1 - variables };
        let mut words = vec![(FRAME, vec![GetBp]), (SITE, vec![Csti(number)])];
        words.extend(self.second_stack.map(|height| (SECOND_STACK, vec![Csti(height), Ldi])));
        let operands = (variables..variables + site.operands).map(|slot| vec![GetBp, Csti(slot), Add, Ldi]);
        words.extend(OPERANDS.zip(operands));
        for (word, value) in words {
            self.emit(&[&[Dup, Csti(4 * word), Add][..], &value, &[STORE, IncSp(-1)]].concat());
        }
        self.place(site.call);
        site
    }

    fn load_from_buffer(&mut self, word: i32) {
        self.emit(&[Csti(self.target), Ldi, Csti(4 * word), Add, LOAD]);
    }

    /// Goes back to the site that has filled the buffer, if that is in this frame.
    fn land(&mut self, sites: &[Site], depth: i32) {
        let elsewhere = self.out.new_label();
        self.load_from_buffer(FRAME);
        self.emit(&[GetBp, Eq, IfZero(elsewhere)]);
        if let Some(height) = self.second_stack {
            self.emit(&[Csti(height)]);
            self.load_from_buffer(SECOND_STACK);
            self.emit(&[Sti, IncSp(-1)]);
        }
        for (number, site) in (0..).zip(sites) {
            let next = self.out.new_label();
            self.load_from_buffer(SITE);
            self.emit(&[Csti(number), Eq, IfZero(next), IncSp(site.variables - depth)]);
            let kept = site.operands.min(OPERANDS.len() as i32);
            OPERANDS.take(kept as usize).for_each(|word| self.load_from_buffer(word));
            self.emit(&[IncSp(site.operands - kept), Csti(self.target), Ldi, Goto(site.call)]);
            self.place(next);
        }
        self.place(elsewhere);
    }
}
