//! Lowers arithmetic. Cranelift's division traps, so it is never given 0, nor MIN and -1.

use super::lower::{Derived, Lowering};
use crate::jit::ir::Exit;
use crate::jit::ir::{BinOp, Value};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};

pub fn condition_code(op: BinOp) -> Option<IntCC> {
    Some(match op {
        BinOp::Eq => IntCC::Equal,
        BinOp::Ne => IntCC::NotEqual,
        BinOp::Lt => IntCC::SignedLessThan,
        BinOp::Ge => IntCC::SignedGreaterThanOrEqual,
        BinOp::ULt => IntCC::UnsignedLessThan,
        BinOp::UGe => IntCC::UnsignedGreaterThanOrEqual,
        _ => return None,
    })
}

/// Returns the division that goes with a remainder.
fn division(op: BinOp) -> BinOp {
    if matches!(op, BinOp::Div | BinOp::Rem) { BinOp::Div } else { BinOp::UDiv }
}

impl Lowering<'_> {
    fn compare(&mut self, code: IntCC, a: Value, b: Value) -> clif::Value {
        let (code, a, b) = if a.constant().is_some() { (code.swap_args(), b, a) } else { (code, a, b) };
        let (a, b) = (self.value(a), self.value(b));
        self.builder.ins().icmp(code, a, b)
    }

    /// Returns whether `test` is not 0. A comparison is made anew, right where
    /// Cranelift can fuse it with its use.
    pub fn condition(&mut self, test: Value) -> clif::Value {
        if let Some(holds) = self.typed_condition(test) {
            return holds;
        }
        let (op, a, b) = self.definitions.comparison(test);
        let code = condition_code(op).expect("every comparison has its code");
        self.compare(code, a, b)
    }

    /// Returns whether `test` is 0, unless it compares other types than words.
    pub fn opposite_condition(&mut self, test: Value) -> Option<clif::Value> {
        let (op, a, b) = self.definitions.comparison(test);
        let code = condition_code(op).expect("every comparison has its code").complement();
        self.definitions.typed(test).is_none_or(|(op, ..)| !op.compares()).then(|| self.compare(code, a, b))
    }

    /// Returns the comparisons that must all hold for `test` to, if it is such a conjunction.
    pub fn conjuncts(&self, test: Value, depth: u32) -> Option<Vec<Value>> {
        match self.definitions.get(test)? {
            (BinOp::And, a, b) if depth > 0 => {
                Some([self.conjuncts(a, depth - 1)?, self.conjuncts(b, depth - 1)?].concat())
                    .filter(|all| all.len() <= 16)
            }
            (op, ..) => op.compares().then(|| vec![test]),
        }
    }

    pub fn binary(&mut self, op: BinOp, a: Value, b: Value) -> clif::Value {
        if let Some(code) = condition_code(op) {
            let truth = self.compare(code, a, b);
            return self.builder.ins().uextend(I32, truth);
        }
        if let (BinOp::Or | BinOp::Xor | BinOp::Add, Some((word, bits))) =
            (op, self.rotation(a, b).or(self.rotation(b, a)))
        {
            let word = self.value(word);
            return self.builder.ins().rotr_imm_u(word, i64::from(bits));
        }
        let (x, y) = (self.value(a), self.value(b));
        let ins = self.builder.ins();
        match (op, b) {
            (BinOp::Add, _) => ins.iadd(x, y),
            (BinOp::Sub, _) if a == Value::Const(0) => ins.ineg(y),
            (BinOp::Sub, _) if a == Value::Const(-1) => ins.bnot(y),
            (BinOp::Sub, _) => ins.isub(x, y),
            (BinOp::Mul, Value::Const(factor)) => self.multiply(x, factor),
            (BinOp::Mul, _) => ins.imul(x, y),
            (BinOp::And, _) => ins.band(x, y),
            (BinOp::Or, _) => ins.bor(x, y),
            (BinOp::Xor, _) => ins.bxor(x, y),
            (BinOp::Min, _) => ins.smin(x, y),
            (BinOp::Max, _) => ins.smax(x, y),
            (BinOp::Shl, _) => ins.ishl(x, y),
            (BinOp::Shr, _) => ins.sshr(x, y),
            (BinOp::UShr, _) => ins.ushr(x, y),
            (BinOp::Extend, bits) => {
                let low = ins.ireduce(if bits == Value::Const(8) { I8 } else { I16 }, x);
                self.builder.ins().sextend(I32, low)
            }
            (BinOp::Div, Value::Const(divisor)) => {
                self.derived(Derived::Quotient(op, a, b), |this| this.signed_quotient(x, divisor))
            }
            (BinOp::UDiv, Value::Const(divisor)) => {
                self.derived(Derived::Quotient(op, a, b), |this| this.unsigned_quotient(x, divisor as u32))
            }
            (BinOp::Rem | BinOp::URem, Value::Const(divisor)) => {
                let quotient = self.binary(division(op), a, b);
                let product = self.multiply(quotient, divisor);
                self.builder.ins().isub(x, product)
            }
            _ => unreachable!("{op:?} is a comparison, or needs a constant"),
        }
    }

    /// Returns `x` and `n` if the values are `x >> n` and `x << 32 - n`, the halves of a rotation.
    fn rotation(&self, low: Value, high: Value) -> Option<(Value, i32)> {
        let (BinOp::UShr, word, Value::Const(bits @ 1..32)) = self.definitions.get(low)? else { return None };
        (self.definitions.get(high)? == (BinOp::Mul, word, Value::Const(1 << (32 - bits)))).then_some((word, bits))
    }

    fn multiply(&mut self, x: clif::Value, factor: i32) -> clif::Value {
        let shifted = |this: &mut Self, power: i32| this.builder.ins().ishl_imm_u(x, i64::from(power.trailing_zeros()));
        match factor {
            _ if factor.count_ones() == 1 => shifted(self, factor),
            3 | 5 | 9 => {
                let most = shifted(self, factor - 1);
                self.builder.ins().iadd(x, most)
            }
            6 | 10 | 18 => {
                let half = self.multiply(x, factor / 2);
                self.builder.ins().iadd(half, half)
            }
            _ => {
                let factor = self.constant(factor);
                self.builder.ins().imul(x, factor)
            }
        }
    }

    /// Divides by multiplying with the rounded-up reciprocal (Granlund and Montgomery).
    fn signed_quotient(&mut self, x: clif::Value, divisor: i32) -> clif::Value {
        let size = divisor.unsigned_abs();
        let bits = i64::from(size.next_power_of_two().trailing_zeros());
        let quotient = if size.is_power_of_two() {
            // A negative number is first moved up, so that the shift rounds towards zero.
            let adjusted = if size == 2 {
                let sign = self.builder.ins().ushr_imm_u(x, 31);
                self.builder.ins().iadd(x, sign)
            } else {
                let (bias, zero) = (self.constant((size - 1) as i32), self.constant(0));
                let (raised, is_negative) =
                    (self.builder.ins().iadd(x, bias), self.builder.ins().icmp(IntCC::SignedLessThan, x, zero));
                self.builder.ins().select(is_negative, raised, x)
            };
            self.builder.ins().sshr_imm_u(adjusted, bits)
        } else {
            let wide = self.builder.ins().sextend(I64, x);
            let reciprocal = self.builder.ins().iconst(I64, (1_u64 << (31 + bits)).div_ceil(size.into()) as i64);
            let product = self.builder.ins().imul(wide, reciprocal);
            let floor = self.builder.ins().sshr_imm_u(product, 31 + bits);
            let (floor, sign) = (self.builder.ins().ireduce(I32, floor), self.builder.ins().sshr_imm_u(x, 31));
            self.builder.ins().isub(floor, sign)
        };
        if divisor < 0 { self.builder.ins().ineg(quotient) } else { quotient }
    }

    fn unsigned_quotient(&mut self, x: clif::Value, divisor: u32) -> clif::Value {
        if divisor.is_power_of_two() {
            return self.builder.ins().ushr_imm_u(x, i64::from(divisor.ilog2()));
        }
        let (wide, shift, divisor) = (self.builder.ins().uextend(I64, x), 32 + divisor.ilog2(), u64::from(divisor));
        let short = (1_u64 << shift).div_ceil(divisor);
        // A 32-bit reciprocal will do if its error stays below one unit for every dividend.
        let quotient = if short * divisor - (1 << shift) <= 1 << (shift - 32) {
            let reciprocal = self.builder.ins().iconst(I64, short as i64);
            let product = self.builder.ins().imul(wide, reciprocal);
            self.builder.ins().ushr_imm_u(product, i64::from(shift))
        } else {
            let reciprocal = self.builder.ins().iconst(I64, (u64::MAX / divisor + 1) as i64);
            self.builder.ins().umulhi(wide, reciprocal)
        };
        self.builder.ins().ireduce(I32, quotient)
    }

    pub fn divide(&mut self, op: BinOp, dividend: Value, divisor: Value, is_safe: bool) -> clif::Value {
        let (x, y) = (self.value(dividend), self.value(divisor));
        if !is_safe {
            self.guard(y, Exit::DivisionByZero, [Value::Const(0); 2]);
        }
        let key = Derived::Quotient(division(op), dividend, divisor);
        match op {
            BinOp::URem if !self.quotients.contains(&key) => return self.builder.ins().urem(x, y),
            BinOp::Rem if !self.quotients.contains(&key) => return self.builder.ins().srem(x, y),
            _ => {}
        }
        // Where a block wants both quotient and remainder, it divides once.
        let quotient = self.derived(key, |this| match division(op) {
            BinOp::UDiv => this.builder.ins().udiv(x, y),
            _ if is_safe => this.builder.ins().sdiv(x, y),
            _ => this.wrapping_quotient(x, divisor),
        });
        if op == division(op) {
            return quotient;
        }
        let product = self.builder.ins().imul(quotient, y);
        self.builder.ins().isub(x, product)
    }

    fn wrapping_quotient(&mut self, x: clif::Value, divisor: Value) -> clif::Value {
        let (usual, joined) = (self.builder.create_block(), self.builder.create_block());
        let (negated, is_usual) =
            (self.builder.ins().ineg(x), self.compare(IntCC::NotEqual, divisor, Value::Const(-1)));
        let quotient = self.builder.append_block_param(joined, I32);
        self.builder.ins().brif(is_usual, usual, &[], joined, &[negated.into()]);
        self.builder.switch_to_block(usual);
        let y = self.value(divisor);
        let result = self.builder.ins().sdiv(x, y);
        self.builder.ins().jump(joined, &[result.into()]);
        self.builder.switch_to_block(joined);
        quotient
    }
}
