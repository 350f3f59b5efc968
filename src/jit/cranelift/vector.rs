//! Lowers the operations on vectors.

use super::arithmetic::condition_code;
use super::lower::Lowering;
use crate::jit::ir::{BinOp, LANES, Value, VectorOp};
use cranelift_codegen::ir::types::{I8X16, I32, I32X4};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData};

impl Lowering<'_> {
    pub fn vector(&mut self, op: &VectorOp) -> Option<clif::Value> {
        // A vector in the machine's memory is aligned only as a word is.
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

    /// Picks four of the eight lanes of two vectors.
    fn shuffle(&mut self, a: clif::Value, b: clif::Value, lanes: [u8; 4]) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        let [a, b] = [a, b].map(|vector| self.builder.ins().bitcast(I8X16, flags, vector));
        let bytes: Vec<u8> = lanes.into_iter().flat_map(|lane| 4 * lane..4 * lane + 4).collect();
        let order = self.builder.func.dfg.immediates.push(bytes.into());
        let picked = self.builder.ins().shuffle(a, b, order);
        self.builder.ins().bitcast(I32X4, flags, picked)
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
