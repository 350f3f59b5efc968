//! Adds the instructions of the extended machine to raw stack code.

use super::{Assembler, Case, Function, Label, Op::*, Writer, functions, host_call};
use crate::campaign;
use crate::dice::Dice;
use crate::oracle::{ROOMY_STACK, Setup};
use mcjit::{Dialect, Engine};
use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::host::HostOp;
use mcjit_runtime::operator::{Kind, Operator, Scalar};

const BYTEPTR: i32 = 1001;
const LDP: i32 = 1002;
const STP: i32 = 1003;
/// `OPL`, `OPF` and `OPD` follow.
const OPI: i32 = 1004;
const OPMEM: i32 = 1008;
pub const CALL2: i32 = 1009;
pub const RET2: i32 = 1010;
const FUNPTR: i32 = 1011;
pub const FUNSIG: i32 = 1012;
const CALLP: i32 = 1013;
const ZEROS: i32 = 1014;

impl Assembler {
    pub fn extended(&mut self, opcode: i32, operands: &[i32]) -> &mut Self {
        self.words.push(opcode);
        self.words.extend(operands);
        self
    }

    fn operate(&mut self, operator: Operator) -> &mut Self {
        self.extended(OPI + operator.ty as i32, &[operator.kind as i32])
    }

    fn push_value(&mut self, ty: Scalar, bits: u64) -> &mut Self {
        (0..ty.words()).fold(self, |code, word| code.push((bits >> (32 * word)) as i32))
    }
}

/// Returns the bits of the values at which an operator on `ty` changes its ways.
fn edges(ty: Scalar) -> Vec<u64> {
    let powers = [0, 1, 7, 15, 24, 31, 32, 53, 63].map(|bits| 1_i64 << bits);
    let integers = powers.into_iter().flat_map(|power| [power, power.wrapping_sub(1), power.wrapping_neg()]);
    let fractions = [0.0, 0.1, 0.5, 1.5, 2.5, 1e-40, 5e-324, 4_294_967_295.5, 2e19, 1e300, f64::INFINITY];
    let floats = fractions.into_iter().chain(powers.map(|power| (power as u64) as f64)).flat_map(|x| [x, -x]);
    match ty {
        Scalar::I32 => integers.map(|n| (n as u32).into()).collect(),
        Scalar::I64 => integers.map(|n| n as u64).collect(),
        // The last ones are a quiet and a signalling NaN.
        Scalar::F32 => floats.map(|x| (x as f32).to_bits().into()).chain([0x7FC0_1234, 0xFF80_0001]).collect(),
        Scalar::F64 => floats.map(f64::to_bits).chain([0x7FF8 << 48 | 0x1234, 0xFFF0 << 48 | 1]).collect(),
    }
}

fn value(dice: &mut Dice, ty: Scalar) -> u64 {
    match (dice.roll(4), ty) {
        (0 | 1, Scalar::I32 | Scalar::I64) => i64::from(dice.word()) as u64,
        (0 | 1, Scalar::F32) => (dice.word() as f32 / 4.0).to_bits().into(),
        (0 | 1, Scalar::F64) => (f64::from(dice.word()) / 3.0).to_bits(),
        (2, _) => dice.pick(&edges(ty)),
        _ => (dice.word() as u64) << 32 ^ dice.word() as u64,
    }
}

/// Half of the operators are the four of arithmetic, which programs are full of.
fn operator_on(dice: &mut Dice, ty: Scalar) -> Operator {
    let all: Vec<_> = Operator::all().filter(|operator| operator.ty == ty).collect();
    let count = dice.pick(&[4, all.len()]);
    dice.pick(&all[..count])
}

pub fn arbitrary_instruction(dice: &mut Dice, code: &mut Assembler, target: Label, count: i32) {
    let (width, results) = (dice.between(-1, 6), dice.pick(&[1, 1, 2, 2, 0, 3]));
    match dice.roll(12) {
        0 => _ = code.extended(dice.pick(&[BYTEPTR, ZEROS]), &[dice.word()]),
        1 | 2 => _ = code.push(dice.between(-1, 70)).extended(LDP, &[width]),
        3 => _ = code.push(dice.between(-1, 70)).push(dice.word()).extended(STP, &[width]),
        4 => _ = code.extended(dice.pick(&[LDP, STP, OPMEM]), &[width]),
        5 | 6 => _ = code.extended(OPI + dice.between(0, 3), &[dice.between(-1, 45)]),
        7 => {
            code.push(dice.between(-1, 70)).push(dice.between(0, 70)).push(dice.between(-1, 9));
            code.extended(OPMEM, &[dice.between(0, 4)]);
        }
        8 => code.extended(CALL2, &[count]).to(target),
        9 => _ = code.extended(RET2, &[count]),
        10 => _ = code.extended(FUNSIG, &[count, results]),
        _ => {
            code.extended(FUNPTR, &[]).to(target);
            code.extended(CALLP, &[count, results]);
        }
    }
}

impl Writer {
    pub(super) fn compute_extended(&mut self) {
        let (ty, width) = (self.dice.pick(&Scalar::ALL), self.dice.pick(&Width::ALL));
        match self.dice.roll(17) {
            16 => {
                let words = self.dice.pick(&[1, 2, 3, 4, 0, 20, 70]);
                self.code.extended(ZEROS, &[words]);
                self.depth += words;
            }
            // The operands are whatever lies on the stack.
            0 | 1 => {
                let operator = operator_on(&mut self.dice, ty);
                self.operate(operator);
            }
            2..5 => self.expression(ty, 2),
            5..8 => {
                self.pointer(width.bytes() as i32);
                self.load(width);
                self.code.op(PrintI);
            }
            8..11 => {
                self.pointer(width.bytes() as i32);
                self.expression(if width == Width::I64 { Scalar::I64 } else { Scalar::I32 }, 1);
                self.store(width);
            }
            11..14 => self.update(ty),
            14 => self.bulk(),
            _ => {
                let (length, (call, first)) = (self.dice.between(0, 6), host_call(&mut self.dice));
                self.push(first);
                self.pointer(length);
                self.code.push(length).host(call + HostOp::PACKED);
                self.depth -= 1;
            }
        }
    }

    fn operate(&mut self, operator: Operator) {
        let (taken, left) = operator.words();
        self.need(taken);
        self.code.operate(operator);
        self.depth += left - taken;
    }

    fn load(&mut self, width: Width) {
        self.code.extended(LDP, &[width as i32]);
        self.depth += width.words() - 1;
    }

    fn store(&mut self, width: Width) {
        self.code.extended(STP, &[width as i32]);
        self.depth -= 1;
    }

    /// Pushes a value of type `ty`.
    fn expression(&mut self, ty: Scalar, height: u32) {
        match self.dice.roll(if height == 0 { 2 } else { 5 }) {
            0 => {
                self.code.push_value(ty, value(&mut self.dice, ty));
                self.depth += ty.words();
            }
            1 => {
                self.pointer(4 * ty.words());
                self.load(whole(ty));
            }
            _ => {
                let all: Vec<_> = Operator::all().filter(|operator| operator.signature().result == ty).collect();
                let operator = self.dice.pick(&all);
                self.expression(operator.ty, height - 1);
                operator.signature().second.into_iter().for_each(|ty| self.expression(ty, height - 1));
                self.operate(operator);
            }
        }
    }

    /// Does `*p += e` or the like, which in a loop carries a value round.
    fn update(&mut self, ty: Scalar) {
        self.pointer(4 * ty.words());
        self.apply(1, &[Dup], 2);
        self.load(whole(ty));
        self.expression(ty, 1);
        let kind = self.dice.pick(&[Kind::Add, Kind::Sub, Kind::Mul]);
        self.operate(Operator { ty, kind });
        self.store(whole(ty));
        self.set_depth(self.depth - ty.words());
    }

    fn bulk(&mut self) {
        let (bulk, length) = (self.dice.pick(&Bulk::ALL), self.dice.pick(&[4, 8, 1, 3, 12, 0, 7, 16]));
        self.pointer(length);
        if matches!(bulk, Bulk::Fill | Bulk::Scan) {
            self.constant()
        } else {
            self.pointer(length)
        }
        match self.dice.roll(if self.buffers_stray { 5 } else { 4 }) {
            0..3 => self.code.push(length),
            // The first argument hides the length from the JIT.
            3 => self.code.push(0).op(Ldi).push(length + 1).operate(on_words(Kind::URem)),
            _ => self.code.push(self.dice.word()),
        };
        self.code.extended(OPMEM, &[bulk as i32]).op(PrintI);
        self.depth -= 1;
    }

    /// Pushes a pointer to `length` bytes, which lie in an object of the frame or in the globals unless pointers stray.
    fn pointer(&mut self, length: i32) {
        let least = ((length + 3) / 4).max(1);
        let (slot, words) = if self.depth - self.floor >= least && !self.dice.one_in(8) {
            // Most objects lie where two words each would put them, so that they are met again.
            let slot = self.dice.between(self.floor, self.depth - least);
            let slot = if self.dice.one_in(4) { slot } else { slot - (slot - self.floor) % 2 };
            (Some(slot), self.dice.pick(&[least, least, least + 1, least + 2, 20]).min(self.depth - slot))
        } else {
            (None, 2)
        };
        match slot {
            Some(slot) if self.floor == 0 => self.code.op(GetBp).push(slot).op(Add),
            _ => self.code.push(slot.unwrap_or(0)),
        };
        self.depth += 1;
        let strays = self.buffers_stray && self.dice.one_in(6);
        let size = if strays && self.dice.one_in(2) { self.dice.word() } else { 4 * words };
        self.code.extended(BYTEPTR, &[size]);
        let room = (4 * words - length).max(0);
        match self.dice.roll(6) {
            _ if strays => self.code.push(self.dice.pick(&[room + 1, room + 4, -1, -8, 4 * ROOMY_STACK as i32 - 3])),
            0..3 => return,
            3 => self.code.push(self.dice.between(0, room / 4) * 4),
            4 => self.code.push(self.dice.between(0, room)),
            _ => self.code.push(0).op(Ldi).push(room + 1).operate(on_words(Kind::URem)),
        };
        self.code.op(Add);
    }

    /// Calls `function`, or another that a global chooses. That may not fit the call.
    pub(super) fn call_through_pointer(&mut self, function: Function) {
        let fits = |other: &&Function| (other.arguments, other.results) == (function.arguments, function.results);
        let other = self.dice.find(self.functions.iter().filter(|other| fits(other) || self.buffers_stray));
        let (otherwise, end) = (self.code.label(), self.code.label());
        if let Some(other) = other.filter(|_| !self.dice.one_in(3)) {
            self.code.push(super::FUEL).op(Ldi).push(2).op(Mod).op(IfZero).to(otherwise);
            self.code.extended(FUNPTR, &[]).to(other.entry);
            self.code.op(Goto).to(end);
        }
        self.code.place(otherwise);
        self.code.extended(FUNPTR, &[]).to(function.entry);
        self.code.place(end);
        self.code.extended(CALLP, &[function.arguments, function.results]);
    }
}

fn whole(ty: Scalar) -> Width {
    if ty.words() == 2 { Width::I64 } else { Width::I32 }
}

fn on_words(kind: Kind) -> Operator {
    Operator { ty: Scalar::I32, kind }
}

#[test]
fn code_for_the_extended_machine() {
    let compare = |case: &Case, tally: &mut _| case.setup.compare(&case.program(), tally).map(drop);
    let tally = campaign::run("code for the extended machine", 300, functions(40, true), compare);
    tally.require("compared", 90, "runs");
    tally.require("ending: bad address", 1, "compared");
    tally.require("optimised", 50, "compared");
    tally.require("pass: retyping", 20, "compared");
}

/// Returns code that prints `operator` of every pair of edges. The second is once a constant, and once from memory.
fn on_all_edges(operator: Operator) -> Assembler {
    let (mut code, signature) = (Assembler::new(Dialect::Classic), operator.signature());
    let mut seconds = signature.second.map_or(vec![0], edges);
    seconds.retain(|&divisor| divisor != 0 || !operator.divides());
    let mut free = 0;
    let tables = [(operator.ty, edges(operator.ty)), (signature.second.unwrap_or(Scalar::I32), seconds.clone())];
    let [first, second] = tables.map(|(ty, values)| {
        values.iter().for_each(|&bits| _ = code.push_value(ty, bits));
        free += values.len() as i32 * ty.words();
        (ty, free - values.len() as i32 * ty.words(), values.len() as i32)
    });
    let (counter, again) = (free, code.label());
    let element = |code: &mut Assembler, (ty, start, len): (Scalar, i32, i32), ahead: i32| {
        code.push(start).extended(BYTEPTR, &[4 * ty.words() * len]);
        code.push(counter).op(Ldi).push(ahead).op(Add).push(len).op(Mod).push(4 * ty.words()).op(Mul).op(Add);
        code.extended(LDP, &[whole(ty) as i32]);
    };
    code.push(first.2).place(again);
    for (ahead, &bits) in (0..).zip(&seconds) {
        for is_constant in [false, true] {
            element(&mut code, first, 0);
            match signature.second {
                Some(ty) if is_constant => _ = code.push_value(ty, bits),
                Some(_) => element(&mut code, second, ahead),
                None => {}
            }
            code.operate(operator);
            (0..signature.result.words()).for_each(|_| _ = code.op(PrintI).with(IncSp, &[-1]));
        }
    }
    code.push(1).op(Sub).op(Dup).op(IfNzro).to(again);
    code.op(Stop);
    code
}

#[test]
fn every_operator_at_its_edges() {
    for operator in Operator::all() {
        let case = on_all_edges(operator).finish(Setup::fixed(0, Vec::new(), ROOMY_STACK));
        let run = |engine| case.setup.run(&case.program(), engine).unwrap();
        let expected = run(Engine::Interpreter);
        assert_eq!(expected.fault(), None, "{operator:?}");
        for engine in [Engine::Baseline, Engine::Jit] {
            expected.same_as(&run(engine), &format!("for {operator:?}, {engine:?}")).unwrap();
        }
    }
}
