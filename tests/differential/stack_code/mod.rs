//! Generates stack code that no compiler would write, in all three dialects.

mod extended;

use crate::{
    campaign,
    dice::Dice,
    micro::{self, Conduct},
    oracle::{INPUT, ROOMY_STACK, Setup},
};
use Op::*;
use mcjit::{Dialect, Program};
use proptest::{collection::vec, prelude::*, sample::Index};
use std::fmt;

#[derive(Clone, Debug)]
pub struct Case {
    words: Vec<i32>,
    dialect: Dialect,
    pub setup: Setup,
}

impl Case {
    pub fn program(&self) -> Program {
        Program::from_words(self.words.clone(), Some(self.dialect))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (input, Self { setup, dialect, .. }) = (INPUT.join(" "), self);
        writeln!(f, "# for piece in {input}; do printf $piece; sleep 1; done |")?;
        write!(f, "# mcjit run case.out {setup} --dialect {dialect}\n{}", self.program())
    }
}

/// The instructions, in the order of their classic opcodes.
#[derive(Clone, Copy)]
#[rustfmt::skip]
enum Op {
    Csti, Add, Sub, Mul, Div, Mod, Eq, Lt, Not, Dup, Swap, Ldi, Sti, GetBp, GetSp, IncSp,
    Goto, IfZero, IfNzro, Call, TCall, Ret, PrintI, PrintC, LdArgs, Stop,
}

/// The opcodes of 2026, with `PRINTNL` for `PRINTC`.
const OPCODES_2026: [i32; 26] =
    [0, 10, 11, 12, 13, 14, 20, 21, 22, 30, 31, 40, 41, 60, 61, 62, 70, 71, 72, 80, 81, 86, 90, 94, 100, 101];

const DIALECTS: [Dialect; 3] = [Dialect::Classic, Dialect::Y2026, Dialect::Y2002];

const ARGS: i32 = 2;

/// The opcode of `HOST`. The dialect of 2002 lacks it.
const HOST: i32 = 1000;
const READ: i32 = 2;
const WRITE: i32 = 3;
const ARGUMENT: i32 = 7;

/// Rolls a call of the host and its first argument: mostly one that moves bytes, else any, or none.
fn host_call(dice: &mut Dice) -> (i32, i32) {
    match dice.roll(12) {
        0..6 => (READ, 0),
        6..10 => (WRITE, dice.between(1, 2)),
        10 => (ARGUMENT, 0),
        _ => (dice.between(-1, 10), dice.between(0, 3)),
    }
}

#[derive(Clone, Copy)]
struct Label(usize);

struct Assembler {
    dialect: Dialect,
    words: Vec<i32>,
    addresses: Vec<usize>,
    uses: Vec<(usize, Label)>,
}

impl Assembler {
    /// Starts a program, with code that leaves the arguments on the stack.
    fn new(dialect: Dialect) -> Self {
        let mut code = Self { dialect, words: Vec::new(), addresses: Vec::new(), uses: Vec::new() };
        if dialect == Dialect::Y2002 {
            code.words.push(2);
            code.op(Stop);
        } else {
            code.with(LdArgs, if dialect == Dialect::Y2026 { &[ARGS] } else { &[] });
        }
        code
    }

    fn op(&mut self, op: Op) -> &mut Self {
        self.with(op, &[])
    }

    fn with(&mut self, op: Op, operands: &[i32]) -> &mut Self {
        self.words.push(match (self.dialect, op) {
            (Dialect::Y2026, _) => OPCODES_2026[op as usize],
            (Dialect::Y2002, Stop) => 24,
            _ => op as i32,
        });
        self.words.extend(operands);
        self
    }

    fn push(&mut self, word: i32) -> &mut Self {
        self.with(Csti, &[word])
    }

    fn host(&mut self, call: i32) {
        self.words.extend([HOST, call]);
    }

    /// Adds a target as the last operand of the instruction before.
    fn to(&mut self, label: Label) {
        self.uses.push((self.words.len(), label));
        self.words.push(0);
    }

    fn label(&mut self) -> Label {
        self.addresses.push(0);
        Label(self.addresses.len() - 1)
    }

    fn place(&mut self, label: Label) {
        self.addresses[label.0] = self.words.len();
    }

    fn finish(mut self, setup: Setup) -> Case {
        for (position, label) in self.uses {
            self.words[position] = self.addresses[label.0] as i32;
        }
        Case { words: self.words, dialect: self.dialect, setup }
    }
}

/// Any instructions in any order, with jumps to anywhere.
pub fn arbitrary() -> impl Strategy<Value = Case> {
    Dice::scripts(1..=1, 40).prop_map(|mut dice| {
        let setup = Setup::roll(&mut dice, ARGS as usize, 16);
        let mut code = Assembler::new(dice.pick(&DIALECTS));
        for _ in 0..dice.roll(8) {
            code.push(dice.word());
        }
        let mut starts = Vec::new();
        let mut jumps = dice.clone();
        dice.next_section();
        while dice.next_line() {
            starts.push(code.words.len());
            arbitrary_instruction(&mut dice, &mut code);
        }
        starts.push(code.words.len());
        if !jumps.one_in(8) {
            code.op(PrintI).op(Stop);
        }
        for address in &mut code.addresses {
            *address = if jumps.one_in(8) { jumps.roll(code.words.len() + 2) } else { jumps.pick(&starts) };
        }
        code.finish(setup)
    })
}

fn arbitrary_instruction(dice: &mut Dice, code: &mut Assembler) {
    let (target, count) = (code.label(), dice.pick(&[0, 1, 1, 2, 2, 3, -1]));
    match dice.roll(44) {
        34.. => extended::arbitrary_instruction(dice, code, target, count),
        0..6 => _ = code.push(dice.word()),
        6..12 => _ = code.op(dice.pick(&[PrintI, Dup, GetSp, Swap, Not, GetBp, PrintI, PrintC])),
        12..17 => _ = code.op(dice.pick(&[Add, Sub, Mul, Div, Mod, Eq, Lt])),
        17..20 => _ = code.push(dice.between(0, 12)).op(Swap).op(Sti),
        20 | 21 => _ = code.op(dice.pick(&[Ldi, Sti])),
        22 | 23 => _ = code.with(IncSp, &[dice.between(-3, 4)]),
        24..27 => code.op(dice.pick(&[IfZero, IfNzro, Goto])).to(target),
        27 | 28 => code.with(Call, &[count]).to(target),
        29 => code.with(TCall, &[count, dice.between(-1, 3)]).to(target),
        30 => _ = code.with(Ret, &[count]),
        31 => {
            let (call, first) = host_call(dice);
            code.push(first).push(dice.between(-1, 12)).push(dice.between(0, 4)).host(call);
        }
        32 => code.host(host_call(dice).0),
        _ if dice.one_in(2) => _ = code.with(IncSp, &[dice.word()]),
        _ => code.words.push(dice.between(-1, 27)),
    }
}

/// Functions in which each instruction has one depth, with jumps that need not nest.
pub fn fixed_depth() -> impl Strategy<Value = Case> {
    functions(40, false)
}

/// About one line in `lines_per_host_call` calls the host.
fn functions(lines_per_host_call: usize, is_extended: bool) -> impl Strategy<Value = Case> {
    Dice::scripts(1..=4, 24).prop_map(move |mut dice| {
        let (setup, sections) = (Setup::roll(&mut dice, ARGS as usize, 60), dice.sections_left());
        let mut code = Assembler::new(dice.pick(&DIALECTS[..if is_extended { 2 } else { 3 }]));
        let function = |_| Function {
            entry: code.label(),
            arguments: dice.between(0, 4),
            results: if is_extended { dice.between(1, 2) } else { 1 },
        };
        let functions = (1..sections).map(function).collect();
        code.push(dice.between(3, 30)).push(dice.word());
        let buffers_stray = dice.one_in(3);
        let mut writer = Writer {
            dice,
            code,
            functions,
            lines_per_host_call,
            is_extended,
            buffers_stray,
            results: 1,
            depth: 0,
            floor: 0,
            behind: Vec::new(),
            ahead: Vec::new(),
        };
        writer.program();
        writer.code.finish(setup)
    })
}

/// The global that each backward jump and each call counts down, so that programs end.
const FUEL: i32 = ARGS;

/// The arguments, the fuel and one more word.
const GLOBALS: i32 = ARGS + 2;

#[derive(Clone, Copy)]
struct Function {
    entry: Label,
    /// These two count words.
    arguments: i32,
    results: i32,
}

struct Writer {
    dice: Dice,
    code: Assembler,
    functions: Vec<Function>,
    is_extended: bool,
    /// The number of words that the current function returns.
    results: i32,
    lines_per_host_call: usize,
    /// Buffers may reach beyond their variable, which mostly ends the run in the baseline tier.
    buffers_stray: bool,
    depth: i32,
    /// The words of the frame that are never popped: the globals outside a function, else none.
    floor: i32,
    /// The labels already placed in this function, with their depths.
    behind: Vec<(Label, i32)>,
    /// The labels jumped to but not yet placed.
    ahead: Vec<(Label, i32)>,
}

impl Writer {
    fn program(&mut self) {
        self.body(GLOBALS, GLOBALS);
        for function in self.functions.clone() {
            self.call(function);
            self.code.op(PrintI);
        }
        self.show_frame();
        self.code.op(Stop);
        for Function { entry, arguments, results } in self.functions.clone() {
            self.code.place(entry);
            self.results = results;
            if self.is_extended {
                self.code.extended(extended::FUNSIG, &[arguments, results]);
            }
            self.body(arguments, 0);
            if self.dice.one_in(2) {
                self.show_frame();
            }
            match results {
                1 => self.code.with(Ret, &[self.depth - 1]),
                _ => self.code.extended(extended::RET2, &[self.depth.max(1) - 2]),
            };
        }
    }

    fn body(&mut self, depth: i32, floor: i32) {
        (self.depth, self.floor, self.behind) = (depth, floor, Vec::new());
        self.dice.next_section();
        while self.dice.next_line() {
            if self.code.dialect != Dialect::Y2002 && self.dice.one_in(self.lines_per_host_call) {
                self.host();
            } else if self.dice.one_in(3) {
                self.control();
            } else if self.is_extended && !self.dice.one_in(4) {
                self.compute_extended();
            } else {
                self.compute();
            }
        }
        while !self.ahead.is_empty() {
            self.land();
        }
    }

    fn compute(&mut self) {
        match self.dice.roll(16) {
            0 | 1 => self.constant(),
            2..5 => self.apply(1, &[PrintI, PrintI, Not, PrintC], 1),
            5..7 => self.apply(2, &[Add, Sub, Mul, Eq, Lt, Add, Sub, Div, Mod], 1),
            7 => self.apply(1, &[Dup], 2),
            8 => self.apply(2, &[Swap], 2),
            9 => self.apply(0, &[GetSp, GetBp], 1),
            10 => {
                let depth = self.depth + self.dice.between(-2, 3);
                self.set_depth(depth.max(self.floor));
            }
            11 => self.array(),
            12 | 13 => {
                self.address();
                self.apply(1, &[Ldi], 1);
            }
            _ => {
                self.need(1);
                self.address();
                self.code.op(Swap);
                self.apply(2, &[Sti], 1);
            }
        }
    }

    fn control(&mut self) {
        match (self.dice.roll(10), self.dice.find(&self.functions), self.dice.find(&self.behind)) {
            (0 | 1, ..) => {
                let label = self.code.label();
                self.apply(1, &[IfZero, IfNzro], 0);
                self.code.to(label);
                self.ahead.push((label, self.depth));
            }
            (2 | 3, _, Some((label, depth))) => self.while_fuel_lasts(|this| {
                this.set_depth(depth);
                this.code.op(Goto).to(label);
            }),
            (4 | 5, Some(function), _) => self.while_fuel_lasts(|this| this.call(function)),
            (6, Some(Function { entry, arguments, results }), _) if self.floor == 0 && results == self.results => self
                .while_fuel_lasts(|this| {
                    this.need(arguments);
                    this.code.with(TCall, &[arguments, this.depth - arguments]).to(entry);
                }),
            _ => self.land(),
        }
    }

    /// Places a label: one that an earlier jump is waiting for, or else a new one.
    fn land(&mut self) {
        let (label, depth) = match self.ahead.len() {
            0 => (self.code.label(), self.depth),
            waiting => self.ahead.swap_remove(self.dice.roll(waiting)),
        };
        self.set_depth(depth);
        self.code.place(label);
        self.behind.push((label, depth));
    }

    /// Writes code that is skipped once the fuel has run out.
    fn while_fuel_lasts(&mut self, write: impl FnOnce(&mut Self)) {
        let (skip, depth) = (self.code.label(), self.depth);
        self.code.push(0).push(FUEL).op(Dup).op(Ldi).push(1).op(Sub).op(Sti).op(Lt).op(IfZero).to(skip);
        write(self);
        self.set_depth(depth);
        self.code.place(skip);
    }

    fn call(&mut self, function @ Function { entry, arguments, results }: Function) {
        self.need(arguments);
        if self.is_extended && self.dice.one_in(2) {
            self.call_through_pointer(function);
        } else if results == 2 {
            self.code.extended(extended::CALL2, &[arguments]).to(entry);
        } else {
            self.code.with(Call, &[arguments]).to(entry);
        }
        self.depth += results - arguments;
    }

    /// Pushes the address of a global or of a word in the frame, or rarely just outside the frame.
    fn address(&mut self) {
        let slot = match self.dice.one_in(20) {
            true => self.depth + self.dice.pick(&[0, 1, 2, -self.depth - 1, -self.depth - 2]),
            false if self.depth > self.floor => self.dice.between(self.floor, self.depth - 1),
            false => return self.push(GLOBALS - 1),
        };
        match self.dice.roll(5) {
            0 => self.code.push(self.dice.pick(&[0, 1, GLOBALS - 1])),
            1 | 2 => self.code.op(GetSp).push(self.depth - 1 - slot).op(Sub),
            _ if self.floor > 0 => self.code.push(slot),
            3 => self.code.op(GetBp).push(slot).op(Add),
            _ => self.code.push(slot).op(GetBp).op(Add),
        };
        self.depth += 1;
    }

    /// Declares an array as the compiler does, and loads an element that a global chooses.
    fn array(&mut self) {
        let len = self.dice.pick(&[2, 3, 18]);
        self.code.with(IncSp, &[len]).op(GetSp).push(len - 1).op(Sub);
        self.code.op(Dup).push(0).op(Ldi).push(len).op(Mod).op(Add).op(Ldi);
        self.depth += len + 2;
    }

    /// Calls the host on some buffer, and prints the result and a word of the buffer.
    fn host(&mut self) {
        let length = self.buffer();
        let (call, first) = host_call(&mut self.dice);
        self.code.op(Dup).push(first).op(Swap).push(length).host(call);
        self.code.op(PrintI).with(IncSp, &[-1]);
        self.code.push(self.dice.between(0, length.clamp(1, 18) - 1)).op(Add).op(Ldi).op(PrintI);
    }

    /// Pushes the address of a buffer, and returns a length for it.
    fn buffer(&mut self) -> i32 {
        let kind = self.dice.roll(if self.buffers_stray { 28 } else { 21 });
        let excess = i32::from(self.buffers_stray);
        if kind < 10 {
            // A scalar, or also its neighbour too.
            self.address();
            return self.dice.pick(&[1, 1, 1, 1, 1, 1, 0, 1 + excess]);
        }
        self.depth += 1;
        match kind {
            // An array, or also its pointer too.
            10..21 => {
                let len = self.dice.pick(&[2, 3, 18]);
                self.code.with(IncSp, &[len]).op(GetSp).push(len - 1).op(Sub).op(Dup);
                self.depth += len + 1;
                self.dice.pick(&[len, len, len, len, len - 1, len - 1, 1, len + excess])
            }
            // The operands of the call itself, and the words above `sp`.
            21..26 => {
                self.code.op(GetSp).push(self.dice.between(1, 7)).op(Add);
                self.dice.between(1, 4)
            }
            // The ends of the memory, and beyond.
            _ => {
                self.code.push(self.dice.pick(&[-1, ROOMY_STACK as i32 - 2, ROOMY_STACK as i32, i32::MIN, 0]));
                self.dice.pick(&[3, 2, 0, -1, i32::MAX])
            }
        }
    }

    /// Prints the top words of the frame, and pops them.
    fn show_frame(&mut self) {
        for _ in 1..self.depth.min(8) {
            self.code.op(PrintI);
            self.set_depth(self.depth - 1);
        }
    }

    fn apply(&mut self, operands: i32, ops: &[Op], results: i32) {
        self.need(operands);
        self.code.op(self.dice.pick(ops));
        self.depth += results - operands;
    }

    fn need(&mut self, operands: i32) {
        while self.depth - self.floor < operands {
            self.constant();
        }
    }

    fn constant(&mut self) {
        let word = self.dice.word();
        self.push(word);
    }

    fn push(&mut self, word: i32) {
        self.code.push(word);
        self.depth += 1;
    }

    fn set_depth(&mut self, depth: i32) {
        if depth != self.depth {
            self.code.with(IncSp, &[depth - self.depth]);
            self.depth = depth;
        }
    }
}

/// Compiled programs with a few words slightly off, as from a compiler with a bug.
pub fn mutated() -> impl Strategy<Value = Case> {
    let changes = vec((any::<Index>().no_shrink(), prop::sample::select(&[1, -1, 2, -2, 5][..])), 1..=3);
    (micro::programs(Conduct::Valid), any::<bool>(), changes).prop_map(|(case, optimise, changes)| {
        let mut words = case.compile(optimise).unwrap_or_else(|error| panic!("{error}\n{case}")).words().to_vec();
        for (position, change) in changes {
            let word = position.get_mut(&mut words);
            *word = word.wrapping_add(change);
        }
        Case { words, dialect: case.dialect, setup: case.setup }
    })
}

#[test]
fn code_that_calls_the_host() {
    let compare = |case: &Case, tally: &mut _| case.setup.compare(&case.program(), tally).map(drop);
    let tally = campaign::run("code that calls the host", 200, functions(5, false), compare);
    tally.require("compared", 90, "runs");
    tally.require("optimised with input", 10, "compared");
    tally.require("baseline with input", 5, "compared");
    tally.require("ending: bad address", 1, "compared");
}
