//! The right codes with which another compiler's is aligned.
//!
//! The book gives a scheme for every statement but `switch`, which is an exercise. So besides the
//! reference there is a *model* for each usual solution, and a mistake is shown within the student's own.
//! This is `switch (e) { case 1: s }`, in the reference and in one such [`Layout`]:
//!
//! ```text
//! e; GETBP; CSTI k; ADD; LDI; CSTI 1; EQ; IFNZRO A; GOTO done; A: s; GOTO done; done: INCSP -1
//! e; DUP; CSTI 1; EQ; IFZERO next; INCSP -1; s; GOTO done; next: INCSP -1; done:
//! ```

use super::side::{Located, end_of};
use crate::code::Instr::{self, *};
use crate::code::symbolic::{Item, Label, assemble, located};
use crate::code::{Code, Effect, Pc};
use crate::{Language, Program};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

/// Longer code is the only model of itself, since each model costs several alignments.
const MAX_WORDS: usize = 2000;

pub struct Model {
    pub code: Arc<Code>,
    /// For each instruction of a rewritten code, the one of the reference that it stands for.
    originals: FxHashMap<Pc, Pc>,
    /// The switches whose value is not on the stack while a case runs.
    dropped: Vec<Switch>,
}

impl Model {
    /// The reference itself comes first.
    pub fn all(reference: &Program) -> Vec<Self> {
        let mut models = vec![Self { code: reference.code.clone(), originals: FxHashMap::default(), dropped: vec![] }];
        let has_separate_cases = reference.language == Some(Language::Micro);
        let switches =
            if has_separate_cases && reference.words().len() <= MAX_WORDS { Switch::all(reference) } else { vec![] };
        if switches.is_empty() {
            return models;
        }
        for value in [Value::Dropped, Value::Kept, Value::Recomputed, Value::Local, Value::Assigned] {
            for (tests_first, is_reversed) in [(false, false), (true, false), (false, true), (true, true)] {
                models.extend(Writer::model(&reference.code, &switches, Layout { value, tests_first, is_reversed }));
            }
        }
        models
    }

    /// Returns the instruction of the reference for which the one at `pc` stands.
    pub fn original(&self, pc: Pc) -> Pc {
        self.originals.get(&pc).copied().unwrap_or(pc)
    }

    /// Returns the offset in this model of the local that has `offset` at `pc` of the reference.
    pub fn offset(&self, pc: Pc, offset: i32) -> i32 {
        offset
            - self.dropped.iter().filter(|switch| switch.bodies.contains(&pc) && switch.offset < offset).count() as i32
    }
}

/// Where the tests find the value of a `switch`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    /// On top of the stack, from which it is popped before a case runs.
    Dropped,
    /// On top of the stack, from which it is popped at the end.
    Kept,
    /// Each test computes it again, as a chain of `if`s does.
    Recomputed,
    /// In a local variable that it initialises.
    Local,
    /// In a local variable to which it is assigned.
    Assigned,
}

#[derive(Clone, Copy)]
struct Layout {
    value: Value,
    /// All tests stand before the first case, and not each before its own.
    tests_first: bool,
    /// The last case comes first.
    is_reversed: bool,
}

/// A `switch` in the reference. The ranges are of addresses.
#[derive(Clone)]
struct Switch {
    /// The code of the value, which ends where the tests start. It is empty if that code has jumps.
    value: Range<Pc>,
    /// The offset of the word that holds the value.
    offset: i32,
    cases: Vec<(i32, Range<Pc>)>,
    default: Range<Pc>,
    /// All the cases. They end at the `INCSP` that pops the value.
    bodies: Range<Pc>,
}

impl Switch {
    fn all(reference: &Program) -> Vec<Self> {
        let instrs: Vec<_> = reference.code.sequence(reference.code.start()).collect();
        (1..instrs.len()).filter_map(|index| Self::at(reference, &instrs, index)).collect()
    }

    /// Recognises the `switch` whose tests start at `index`. Unlike a comparison in the source, they have one span.
    fn at(reference: &Program, instrs: &[Located], index: usize) -> Option<Self> {
        let (before, rest) = instrs.split_at(index);
        let span = |&(pc, _): &Located| reference.debug.origin(pc).span;
        let &[(start, GetBp), (_, Csti(offset)), (_, Add), (_, Ldi), (_, Csti(_)), (_, Eq | Lt), ..] = rest else {
            return None;
        };
        let own = span(&rest[0]);
        let tests = &rest[..rest.iter().take_while(|instr| span(instr) == own).count()];
        if span(before.last()?) == own || !matches!(tests.last()?.1, Goto(_)) {
            return None;
        }
        let done = rest[tests.len()..].iter().find(|instr| instr.1 == IncSp(-1) && span(instr) == own)?.0;
        let (mut entries, mut default) = (Vec::new(), done);
        search(&reference.code, start, (i32::MIN, i32::MAX), &mut entries, &mut default)?;
        entries.sort_by_key(|&(_, entry)| entry);
        let body = |entry: Pc| {
            let others = entries.iter().map(|&(_, other)| other).chain([default]);
            entry..others.filter(|&other| other > entry).min().unwrap_or(done)
        };
        let is_join = |&(_, instr): &Located| instr.target() == Some(&(start as i32));
        let value_start = if before.iter().any(is_join) { start } else { start_of_value(before).unwrap_or(start) };
        Some(Self {
            value: value_start..start,
            offset,
            cases: entries.iter().map(|&(value, entry)| (value, body(entry))).collect(),
            default: body(default),
            bodies: end_of(*tests.last()?)..done,
        })
    }
}

/// Reads the reference's binary search at `pc` for a value within `bounds`, and notes where it leads.
fn search(code: &Code, mut pc: Pc, bounds: (i32, i32), cases: &mut Vec<(i32, Pc)>, default: &mut Pc) -> Option<()> {
    let first = cases.len();
    loop {
        let test: Vec<_> = code.sequence(pc).take(7).collect();
        pc = end_of(*test.last()?);
        match test[..] {
            [(_, Goto(to)), ..] => {
                // The last value that the bounds leave is not tested.
                let is_untested = |value: &i32| cases[first..].iter().all(|(case, _)| case != value);
                match (bounds.0..=bounds.1).filter(is_untested).take(2).collect::<Vec<_>>()[..] {
                    [value] => cases.push((value, to as Pc)),
                    _ => *default = to as Pc,
                }
                return Some(());
            }
            [.., (_, Csti(value)), (_, Eq), (_, IfNzro(to))] => cases.push((value, to as Pc)),
            [.., (_, Csti(pivot)), (_, Lt), (_, IfZero(upper))] => {
                search(code, pc, (bounds.0, pivot.checked_sub(1)?), cases, default)?;
                return search(code, upper as Pc, (pivot, bounds.1), cases, default);
            }
            _ => return None,
        }
    }
}

/// Returns where the expression starts with which `instrs` end, if it has no jumps.
fn start_of_value(instrs: &[Located]) -> Option<Pc> {
    let mut missing = 1;
    for &(pc, instr) in instrs.iter().rev() {
        if matches!(instr.effect(), Effect::Jump | Effect::Branch { .. }) {
            return None;
        }
        let (pops, pushes) = instr.stack_effect(0);
        missing += pops - pushes;
        if missing == 0 {
            // A constant after a `GOTO` is only one arm of an operand such as `a && b`.
            let is_arm = instrs.iter().any(|&(_, other)| other.target().is_some_and(|&to| is_within(to, pc, instrs)));
            return (!is_arm).then_some(pc);
        }
    }
    None
}

/// Tells whether `target` lies after `pc`, but not after the last of `instrs`.
fn is_within(target: i32, pc: Pc, instrs: &[Located]) -> bool {
    instrs.last().is_some_and(|&(last, _)| pc < target as Pc && target as Pc <= last)
}

/// Writes the reference again, with another layout for each `switch`. Its addresses serve as labels.
struct Writer<'a> {
    code: &'a Code,
    switches: &'a [Switch],
    layout: Layout,
    /// The note of an instruction is the address of its original.
    items: Vec<Item<Pc>>,
    next_label: u32,
    dropped: Vec<Switch>,
}

impl<'a> Writer<'a> {
    fn model(code: &'a Code, switches: &'a [Switch], layout: Layout) -> Option<Model> {
        let end = code.words().len() as Pc;
        let items = Vec::from_iter(code.entry().map(|entry| Item::Address(Label(entry))));
        let mut writer = Self { code, switches, layout, items, next_label: end, dropped: Vec::new() };
        writer.statements(code.start()..end);
        let original =
            |(pc, item): (Pc, &Item<Pc>)| if let Item::Instr(_, from) = *item { Some((pc, from)) } else { None };
        let originals = located(&writer.items).filter_map(original).collect();
        Some(Model {
            code: Arc::new(assemble(&writer.items, code.dialect()).ok()?),
            originals,
            dropped: writer.dropped,
        })
    }

    fn statements(&mut self, range: Range<Pc>) {
        let mut pc = range.start;
        while pc < range.end {
            self.items.push(Item::Label(Label(pc)));
            if let Some(switch) = self.switches.iter().find(|switch| switch.value.start == pc) {
                self.switch(switch);
                pc = switch.bodies.end + IncSp::<i32>(-1).size() as Pc;
            } else {
                pc = self.copy(pc);
            }
        }
    }

    /// Copies an instruction, allowing for the values that are no longer in the frame. Returns its end.
    fn copy(&mut self, pc: Pc) -> Pc {
        let instr = self.code.instrs()[pc as usize];
        let end = end_of((pc, instr));
        let around = || self.dropped.iter().filter(|switch| switch.bodies.contains(&pc));
        let follows_bp =
            matches!(self.items.iter().rfind(|item| matches!(item, Item::Instr(..))), Some(Item::Instr(GetBp, _)));
        let adjusted = match (instr, self.code.at(end)) {
            (Csti(offset), _) if follows_bp => {
                Csti(offset - around().filter(|switch| switch.offset < offset).count() as i32)
            }
            (Ret(words), _) => Ret(words - around().count() as i32),
            (IncSp(words), Some(Goto(to))) => {
                let is_left = |switch: &&Switch| !(switch.bodies.start..=switch.bodies.end).contains(&(to as Pc));
                IncSp(words + around().filter(is_left).count() as i32)
            }
            _ => instr,
        };
        self.emit(&[adjusted.map_target(|to| Label(to as u32))], pc);
        end
    }

    fn value(&mut self, switch: &Switch) {
        let mut pc = switch.value.start;
        while pc < switch.value.end {
            pc = self.copy(pc);
        }
    }

    fn switch(&mut self, switch: &Switch) {
        let Layout { value, tests_first, is_reversed } = self.layout;
        let own = switch.value.end;
        let has_effect =
            |(_, instr): Located| matches!(instr.effect(), Effect::Store | Effect::Print | Effect::Call { .. });
        let is_pure = !self.code.sequence(switch.value.start).take_while(|&(pc, _)| pc < own).any(has_effect);
        let value = match value {
            Value::Recomputed if switch.value.is_empty() || !is_pure => Value::Dropped,
            Value::Assigned if switch.value.is_empty() => Value::Local,
            _ => value,
        };
        let address = [GetBp, Csti(switch.offset), Add];
        match value {
            Value::Recomputed => {}
            Value::Assigned => {
                self.emit(&[IncSp(1)], own);
                self.emit(&address, own);
                self.value(switch);
                self.emit(&[Sti, IncSp(-1)], own);
            }
            _ => self.value(switch),
        }
        let is_in_frame = !matches!(value, Value::Dropped | Value::Recomputed);
        if !is_in_frame {
            self.dropped.push(switch.clone());
        }
        let drop: &[_] = if value == Value::Dropped { &[IncSp(-1)] } else { &[] };
        let mut cases: Vec<_> = switch.cases.iter().map(|(case, body)| (*case, body.clone(), self.label())).collect();
        if is_reversed {
            cases.reverse();
        }
        for (case, body, label) in &cases {
            match value {
                Value::Dropped | Value::Kept => self.emit(&[Dup], own),
                Value::Recomputed => self.value(switch),
                Value::Local | Value::Assigned => self.emit(&[&address[..], &[Ldi]].concat(), own),
            }
            self.emit(&[Csti(*case), Eq, if tests_first { IfNzro(*label) } else { IfZero(*label) }], own);
            if !tests_first {
                self.emit(drop, own);
                self.statements(body.clone());
                self.items.push(Item::Label(*label));
            }
        }
        self.emit(drop, own);
        if tests_first {
            self.emit(&[Goto(Label(switch.default.start))], own);
            for (_, body, label) in cases {
                self.items.push(Item::Label(label));
                self.emit(drop, own);
                self.statements(body);
            }
        }
        self.statements(switch.default.clone());
        self.items.push(Item::Label(Label(switch.bodies.end)));
        if is_in_frame {
            self.emit(&[IncSp(-1)], own);
        }
    }

    fn label(&mut self) -> Label {
        self.next_label += 1;
        Label(self.next_label)
    }

    fn emit(&mut self, instrs: &[Instr<Label>], original: Pc) {
        self.items.extend(instrs.iter().map(|&instr| Item::Instr(instr, original)));
    }
}
