//! Lowers the operations on vectors.

use super::arithmetic::condition_code;
use super::lower::Lowering;
use crate::jit::ir::{BinOp, Element, LANES, Value, VectorOp};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32X4, F64X2, I8X16, I16X8, I32, I32X4, I64X2};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData};
use mcjit_runtime::operator::Kind;

/// Between operations, every vector has the type of four words.
fn vector_type(element: Element) -> clif::Type {
    match element {
        Element::I8 | Element::U8 => I8X16,
        Element::I16 | Element::U16 => I16X8,
        Element::I32 => I32X4,
        Element::I64 => I64X2,
        Element::F32 => F32X4,
        Element::F64 => F64X2,
    }
}

impl Lowering<'_> {
    pub fn vector(&mut self, op: &VectorOp) -> Option<clif::Value> {
        // A vector in the machine's memory need not be aligned.
        let unaligned = MemFlagsData::new().with_notrap();
        Some(match *op {
            VectorOp::Series(Value::Const(first), stride) => self.series(first, stride),
            VectorOp::Series(first, stride) => {
                let first = self.value(first);
                let all = self.builder.ins().splat(I32X4, first);
                if stride == 0 { all } else { self.with_series(BinOp::Add, all, 0, stride) }
            }
            VectorOp::Binary(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.lanewise(op, a, b)
            }
            VectorOp::ByWord(op, vector, word) => {
                let vector = self.value(vector);
                self.by_word(op, vector, word)
            }
            VectorOp::Splat(element, value) => self.splat(element, value),
            VectorOp::Typed(element, kind, a, b) => {
                let [a, b] = [a, b].map(|vector| self.lanes_of(element, vector));
                let result = self.typed_lanewise(element, kind, a, b);
                self.reinterpret_lanes(I32X4, result)
            }
            VectorOp::Widen(element, is_upper, vector) => {
                let lanes = self.lanes_of(element, vector);
                let (ins, is_unsigned) = (self.builder.ins(), matches!(element, Element::U8 | Element::U16));
                let wide = match (is_unsigned, is_upper) {
                    (false, false) => ins.swiden_low(lanes),
                    (false, true) => ins.swiden_high(lanes),
                    (true, false) => ins.uwiden_low(lanes),
                    (true, true) => ins.uwiden_high(lanes),
                };
                self.reinterpret_lanes(I32X4, wide)
            }
            VectorOp::Narrow(element, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.narrow(element, a, b)
            }
            VectorOp::Select(mask, yes, no) => {
                let [mask, yes, no] = [mask, yes, no].map(|value| self.value(value));
                self.builder.ins().bitselect(mask, yes, no)
            }
            VectorOp::Reverse(vector) => {
                let vector = self.value(vector);
                self.shuffle(vector, vector, [3, 2, 1, 0])
            }
            VectorOp::Any(mask) => {
                let mask = self.value(mask);
                let is_any = self.builder.ins().vany_true(mask);
                self.builder.ins().uextend(I32, is_any)
            }
            VectorOp::Reduce(op, vector) => {
                let mut vector = self.value(vector);
                for order in [[2, 3, 0, 1], [1, 0, 3, 2]] {
                    let others = self.shuffle(vector, vector, order);
                    vector = self.lanewise(op, vector, others);
                }
                self.builder.ins().extractlane(vector, 0)
            }
            VectorOp::Load(ref access) => {
                let (address, displacement) = self.place(access);
                self.builder.ins().load(I32X4, unaligned, address, displacement)
            }
            VectorOp::Store(ref access, vector) => {
                let ((address, displacement), vector) = (self.place(access), self.value(vector));
                self.builder.ins().store(unaligned, vector, address, displacement);
                return None;
            }
        })
    }

    pub fn series(&mut self, first: i32, stride: i32) -> clif::Value {
        let lanes = (0..LANES).map(|lane| first.wrapping_add(stride.wrapping_mul(lane)));
        let bytes: Vec<u8> = lanes.flat_map(i32::to_le_bytes).collect();
        let constant = self.builder.func.dfg.constants.insert(bytes.into());
        self.builder.ins().vconst(I32X4, constant)
    }

    fn with_series(&mut self, op: BinOp, vector: clif::Value, first: i32, stride: i32) -> clif::Value {
        let series = self.series(first, stride);
        self.lanewise(op, vector, series)
    }

    fn reinterpret_lanes(&mut self, ty: clif::Type, vector: clif::Value) -> clif::Value {
        if self.builder.func.dfg.value_type(vector) == ty {
            return vector;
        }
        self.builder.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }

    fn lanes_of(&mut self, element: Element, vector: Value) -> clif::Value {
        let vector = self.value(vector);
        self.reinterpret_lanes(vector_type(element), vector)
    }

    fn splat(&mut self, element: Element, value: Value) -> clif::Value {
        if let Some(bits) = value.bits() {
            let lane = &bits.to_le_bytes()[..element.bytes() as usize];
            let constant = self.builder.func.dfg.constants.insert(lane.repeat(16 / lane.len()).into());
            return self.builder.ins().vconst(I32X4, constant);
        }
        let (ty, mut lane) = (vector_type(element), self.exact(value));
        if element.is_narrow() {
            lane = self.builder.ins().ireduce(ty.lane_type(), lane);
        }
        let all = self.builder.ins().splat(ty, lane);
        self.reinterpret_lanes(I32X4, all)
    }

    fn narrow(&mut self, element: Element, a: clif::Value, b: clif::Value) -> clif::Value {
        if !element.is_narrow() {
            return self.shuffle(a, b, [0, 2, 4, 6]);
        }
        // The processor saturates, so the upper halves are cleared first.
        let (wide, low_halves) = if element.bytes() == 1 { (I16X8, 0x00FF_00FF) } else { (I32X4, 0xFFFF) };
        let [a, b] = [a, b].map(|vector| {
            let low = self.with_series(BinOp::And, vector, low_halves, 0);
            self.reinterpret_lanes(wide, low)
        });
        let packed = self.builder.ins().unarrow(a, b);
        self.reinterpret_lanes(I32X4, packed)
    }

    fn typed_lanewise(&mut self, element: Element, kind: Kind, a: clif::Value, b: clif::Value) -> clif::Value {
        let (ins, is_unsigned) = (self.builder.ins(), matches!(element, Element::U8 | Element::U16));
        match (element.ty().is_float(), kind) {
            (true, Kind::Add) => ins.fadd(a, b),
            (true, Kind::Sub) => ins.fsub(a, b),
            (true, Kind::Mul) => ins.fmul(a, b),
            (true, Kind::Div) => ins.fdiv(a, b),
            (true, Kind::Neg) => ins.fneg(a),
            (true, Kind::Abs) => ins.fabs(a),
            (true, Kind::Sqrt) => ins.sqrt(a),
            (true, Kind::Eq) => ins.fcmp(FloatCC::Equal, a, b),
            (true, Kind::Lt) => ins.fcmp(FloatCC::LessThan, a, b),
            (true, Kind::Le) => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            (true, Kind::Gt) => ins.fcmp(FloatCC::GreaterThan, a, b),
            (true, Kind::Ge) => ins.fcmp(FloatCC::GreaterThanOrEqual, a, b),
            (false, Kind::Add) => ins.iadd(a, b),
            (false, Kind::Sub) => ins.isub(a, b),
            (false, Kind::Mul) => ins.imul(a, b),
            (false, Kind::And) => ins.band(a, b),
            (false, Kind::Or) => ins.bor(a, b),
            (false, Kind::Xor) => ins.bxor(a, b),
            (false, Kind::Eq) => ins.icmp(IntCC::Equal, a, b),
            (false, Kind::Lt) if is_unsigned => ins.icmp(IntCC::UnsignedLessThan, a, b),
            (false, Kind::Ge) if is_unsigned => ins.icmp(IntCC::UnsignedGreaterThanOrEqual, a, b),
            (false, Kind::Lt) => ins.icmp(IntCC::SignedLessThan, a, b),
            (false, Kind::Ge) => ins.icmp(IntCC::SignedGreaterThanOrEqual, a, b),
            _ => unreachable!("vectors of {} have no `{}`", element.name(), kind.name()),
        }
    }

    /// Picks four of the eight lanes of two vectors.
    fn shuffle(&mut self, a: clif::Value, b: clif::Value, lanes: [u8; 4]) -> clif::Value {
        let [a, b] = [a, b].map(|vector| self.reinterpret_lanes(I8X16, vector));
        let bytes: Vec<u8> = lanes.into_iter().flat_map(|lane| 4 * lane..4 * lane + 4).collect();
        let order = self.builder.func.dfg.immediates.push(bytes.into());
        let picked = self.builder.ins().shuffle(a, b, order);
        self.reinterpret_lanes(I32X4, picked)
    }

    fn lanewise(&mut self, op: BinOp, a: clif::Value, b: clif::Value) -> clif::Value {
        let ins = self.builder.ins();
        match op {
            BinOp::Add => ins.iadd(a, b),
            BinOp::Sub => ins.isub(a, b),
            BinOp::Mul => ins.imul(a, b),
            BinOp::And => ins.band(a, b),
            BinOp::Or => ins.bor(a, b),
            BinOp::Xor => ins.bxor(a, b),
            BinOp::Min => ins.smin(a, b),
            BinOp::Max => ins.smax(a, b),
            _ => ins.icmp(condition_code(op).expect("the other operations take a word"), a, b),
        }
    }

    fn by_word(&mut self, op: BinOp, vector: clif::Value, word: Value) -> clif::Value {
        let count = self.value(word);
        match (op, word) {
            (BinOp::Shl, _) => self.builder.ins().ishl(vector, count),
            (BinOp::Shr, _) => self.builder.ins().sshr(vector, count),
            (BinOp::UShr, _) => self.builder.ins().ushr(vector, count),
            (BinOp::Mul, Value::Const(factor)) if factor.count_ones() == 1 => {
                self.by(BinOp::Shl, vector, factor.trailing_zeros())
            }
            (BinOp::Mul, Value::Const(factor)) => self.with_series(op, vector, factor, 0),
            (BinOp::Extend, Value::Const(bits)) => {
                let raised = self.by(BinOp::Shl, vector, 32 - bits as u32);
                self.by(BinOp::Shr, raised, 32 - bits as u32)
            }
            (BinOp::UDiv, Value::Const(divisor)) => self.unsigned_quotients(vector, divisor as u32),
            // The magnitudes are divided, and the sign is put back.
            (BinOp::Div, Value::Const(divisor)) => {
                let magnitudes = self.builder.ins().iabs(vector);
                let (quotients, signs) =
                    (self.unsigned_quotients(magnitudes, divisor.unsigned_abs()), self.by(BinOp::Shr, vector, 31));
                let flipped = self.builder.ins().bxor(quotients, signs);
                if divisor < 0 {
                    self.builder.ins().isub(signs, flipped)
                } else {
                    self.builder.ins().isub(flipped, signs)
                }
            }
            (BinOp::Rem | BinOp::URem, _) => {
                let quotients = self.by_word(if op == BinOp::Rem { BinOp::Div } else { BinOp::UDiv }, vector, word);
                let products = self.by_word(BinOp::Mul, quotients, word);
                self.builder.ins().isub(vector, products)
            }
            _ => unreachable!("{op:?} takes a vector, or needs a constant"),
        }
    }

    fn by(&mut self, shift: BinOp, vector: clif::Value, count: u32) -> clif::Value {
        self.by_word(shift, vector, Value::Const(count as i32))
    }

    /// Granlund and Montgomery's division by a reciprocal of 33 bits, whose top bit is added apart.
    fn unsigned_quotients(&mut self, vector: clif::Value, divisor: u32) -> clif::Value {
        if divisor.is_power_of_two() {
            return self.by(BinOp::UShr, vector, divisor.ilog2());
        }
        let (bits, divisor) = (divisor.ilog2() + 1, u64::from(divisor));
        let reciprocal = self.series(((((1 << bits) - divisor) << 32) / divisor + 1) as i32, 0);
        let low = [vector, reciprocal].map(|factor| self.builder.ins().uwiden_low(factor));
        let high = [vector, reciprocal].map(|factor| self.builder.ins().uwiden_high(factor));
        let [low, high] = [low, high].map(|[a, b]| self.builder.ins().imul(a, b));
        let estimate = self.shuffle(low, high, [1, 3, 5, 7]);
        let rest = self.builder.ins().isub(vector, estimate);
        let half = self.by(BinOp::UShr, rest, 1);
        let sum = self.builder.ins().iadd(half, estimate);
        self.by(BinOp::UShr, sum, bits - 1)
    }
}
