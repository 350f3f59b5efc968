//! Turns code for the extended machine into code that a stock machine runs, if only slowly.
//!
//! Each instruction for bytes or integers becomes a few stock ones, or a call of a routine in `routines.c`. The stock
//! machine returns one word, so the high word of a 64-bit result travels at address 0, where C has no object. Nor has it
//! an indirect call, so a pointer to a function becomes a number, by which a *dispatcher* finds the function.

use super::generate::{Generated, Note};
use super::{CompileOptions, Compiled, Language};
use crate::code::routine::Operation;
use crate::code::symbolic::{Item, Label};
use crate::code::{Effect, Instr, Instr::*, Pc};
use crate::text::Source;
use mcjit_runtime::library;
use mcjit_runtime::operator::Operator;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::LazyLock;

static ROUTINES: LazyLock<Compiled> = LazyLock::new(|| {
    let source = Source::new("routines.c", [library::BITS, include_str!("routines.c")].concat());
    let options = CompileOptions { language: Some(Language::Micro), ..CompileOptions::default() };
    super::compile(source, &options).expect("the routines compile")
});

/// Tells whether all that `instr` does can be done on a stock machine.
fn can_be_stock(instr: Instr<Label>) -> bool {
    let has_floats = |operator: Operator| operator.ty.is_float() || operator.signature().result.is_float();
    !matches!(instr.effect(), Effect::Host(_)) && !matches!(instr.effect(), Effect::Operate(op) if has_floats(op))
}

/// Expands the extended instructions, unless the code needs the extended machine anyway.
pub fn expand(generated: &mut Generated) {
    let instrs = || generated.items.iter().filter_map(|item| item.instr());
    if !instrs().any(|instr| instr.is_extended()) || !instrs().all(can_be_stock) {
        return;
    }
    let first_routine = generated.labels;
    generated.labels += ROUTINES.code.words().len() as u32;
    let items = std::mem::take(&mut generated.items);
    let mut expander = Expander {
        out: generated,
        first_routine,
        signatures: signatures(&items),
        dispatchers: BTreeMap::new(),
        wanted: Vec::new(),
    };
    for item in items {
        match item {
            Item::Instr(instr, note) => expander.instruction(instr, note),
            label => expander.out.items.push(label),
        }
    }
    expander.append_dispatchers();
    expander.append_routines();
}

/// The words that a function takes and returns.
type Signature = (i32, i32);

/// Returns each label at which a function that can be called through a pointer starts.
fn signatures(items: &[Item<Note>]) -> BTreeMap<Label, Signature> {
    let (mut signatures, mut next) = (BTreeMap::new(), None);
    for item in items.iter().rev() {
        match *item {
            Item::Label(label) => signatures.extend(next.map(|signature| (label, signature))),
            Item::Instr(FunSig(arity, results), _) => next = Some((arity, results)),
            _ => next = None,
        }
    }
    signatures
}

/// The number that stands for a function. It is never 0, which is null.
fn number(Label(entry): Label) -> i32 {
    entry as i32 + 1
}

struct Expander<'a> {
    out: &'a mut Generated,
    /// The label of address 0 in the code of the routines. Those of its other addresses follow.
    first_routine: u32,
    signatures: BTreeMap<Label, Signature>,
    dispatchers: BTreeMap<Signature, Label>,
    /// The entries of routines that are called.
    wanted: Vec<Pc>,
}

impl Expander<'_> {
    fn emit(&mut self, instrs: &[Instr<Label>], note: Note) {
        self.out.items.extend(instrs.iter().map(|&instr| Item::Instr(instr, note)));
    }

    fn instruction(&mut self, instr: Instr<Label>, note: Note) {
        let (taken, left) = instr.stack_effect(0);
        let call = match instr {
            _ if !instr.is_extended() => return self.emit(&[instr], note),
            BytePtr(_) => return self.emit(&[Csti(4), Mul], note),
            Ret2(locals) => return self.emit(&[Csti(0), Swap, Sti, IncSp(-1), Ret(locals)], note),
            FunPtr(entry) => return self.emit(&[Csti(number(entry))], note),
            FunSig(..) => return,
            Zeros(words) => return self.emit(&[IncSp(words)], note),
            Call2(_, entry) => entry,
            CallP(arity, results) => {
                let fresh = self.out.new_label();
                *self.dispatchers.entry((arity, results)).or_insert(fresh)
            }
            _ => self.routine_for(instr),
        };
        self.emit(&[Call(taken as i32, call)], note);
        if left == 2 {
            self.emit(&[Csti(0), Ldi], note);
        }
    }

    fn routine_for(&mut self, instr: Instr<Label>) -> Label {
        let functions = &ROUTINES.debug.functions;
        let name = format!("__{}", instr.map_target(|_| 0)).replace(' ', "_").to_lowercase();
        let of_bits = Operation::ALL.iter().position(|operation| Instr::operate(operation.operator()) == instr);
        let index = of_bits.or_else(|| functions.iter().position(|function| function.name == name));
        let entry = functions[index.expect("each instruction on integers has a routine")].entry;
        self.wanted.push(entry);
        Label(self.first_routine + entry)
    }

    /// A dispatcher takes the arguments and then a function's number, and goes on in that function.
    fn append_dispatchers(&mut self) {
        let note = Note::default();
        for (signature @ (arity, _), label) in std::mem::take(&mut self.dispatchers) {
            self.out.entries.push(("__dispatch".to_owned(), label, Vec::new()));
            self.out.items.push(Item::Label(label));
            let fitting = self.signatures.iter().filter(|&(_, &other)| other == signature);
            for entry in fitting.map(|(&entry, _)| entry).collect::<Vec<_>>() {
                let next = self.out.new_label();
                self.emit(&[Dup, Csti(number(entry)), Eq, IfZero(next), IncSp(-1), TCall(arity, 0, entry)], note);
                self.out.items.push(Item::Label(next));
            }
            // There is no such function, which is a bad address here too.
            self.emit(&[Csti(-1), Ldi, Stop], note);
        }
    }

    /// Appends the routines that are wanted, and those that they call, in the order of their file.
    fn append_routines(&mut self) {
        let Compiled { code, debug, .. } = &*ROUTINES;
        let ends: FxHashMap<Pc, Pc> = debug.functions.windows(2).map(|pair| (pair[0].entry, pair[1].entry)).collect();
        let body = |entry| {
            code.sequence(entry).take_while({
                let end = ends[&entry];
                move |&(pc, _)| pc < end
            })
        };
        let mut used = FxHashSet::default();
        while let Some(entry) = self.wanted.pop() {
            if used.insert(entry) {
                self.wanted.extend(body(entry).filter_map(|(_, instr)| Some(*instr.callee()?.1 as Pc)));
            }
        }
        let label = |pc: Pc| Label(self.first_routine + pc);
        for function in debug.functions.iter().filter(|function| used.contains(&function.entry)) {
            self.out.entries.push((function.name.clone(), label(function.entry), function.params.clone()));
            for (pc, instr) in body(function.entry) {
                let instr = instr.map_target(|to| label(to as Pc));
                self.out.items.extend([Item::Label(label(pc)), Item::Instr(instr, Note::default())]);
            }
        }
    }
}
