//! Lowers the operations on other types than words. `operator.rs` has the instructions for most.

use super::lower::Lowering;
use super::operator;
use super::symbol::Symbol;
use super::types::native_type;
use crate::jit::ir::{Exit, TypedOp, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use mcjit_runtime::native::Service;
use mcjit_runtime::operator::{Kind, Operator, Scalar};

impl Lowering<'_> {
    /// `is_seen` says that the bits of the operands can be seen.
    pub fn typed(&mut self, op: TypedOp, a: Value, b: Value, is_seen: bool) -> clif::Value {
        if let Some((whole, bits)) = self.wide_rotation(op, a, b).or(self.wide_rotation(op, b, a)) {
            let whole = self.value(whole);
            return self.builder.ins().rotr_imm_u(whole, i64::from(bits));
        }
        // Cranelift would make a double shift of it, which is slow on AMD's processors. The bits do not meet.
        let is_funnel =
            op == TypedOp::of(Scalar::I64, Kind::Or) && (self.are_funnelled(a, b) || self.are_funnelled(b, a));
        let op = if is_funnel { TypedOp::of(Scalar::I64, Kind::Add) } else { op };
        let x = self.exact_if(is_seen, a);
        let y = if op.types().1.is_some() { self.value(b) } else { x };
        match op {
            TypedOp::Join => {
                let [low, high] = [x, y].map(|half| self.builder.ins().uextend(I64, half));
                let high = self.builder.ins().ishl_imm_u(high, 32);
                self.builder.ins().bor(low, high)
            }
            TypedOp::High => {
                let high = self.builder.ins().ushr_imm_u(x, 32);
                self.builder.ins().ireduce(I32, high)
            }
            TypedOp::Bitcast(ty) => operator::reinterpret(&mut self.builder, native_type(ty), x),
            TypedOp::Apply(operator) if operator.divides() => self.divide_typed(operator, x, y, b),
            TypedOp::Apply(operator) => self.operate(operator, x, y),
        }
    }

    fn operate(&mut self, operator: Operator, x: clif::Value, y: clif::Value) -> clif::Value {
        let rust = self.callee(Symbol::Service(Service::Operate), &[I32, I32, I64, I64], I64);
        operator::emit(&mut self.builder, self.isa, operator, [x, y], |builder, args| {
            let call = builder.ins().call(rust, &args);
            builder.inst_results(call)[0]
        })
    }

    /// Returns `x` and `n` if the operation joins `x >> n` and `x << 64 - n`.
    fn wide_rotation(&self, op: TypedOp, low: Value, high: Value) -> Option<(Value, i32)> {
        let Operator { ty, kind: Kind::Or | Kind::Xor | Kind::Add } = op.operator()? else { return None };
        let (shift, whole, Value::Const(bits @ 1..64)) = self.definitions.typed(low)? else { return None };
        let other = (TypedOp::of(ty, Kind::Shl), whole, Value::Const(64 - bits));
        (ty.words() == 2 && shift == TypedOp::of(ty, Kind::UShr) && self.definitions.typed(high)? == other)
            .then_some((whole, bits))
    }

    /// Tells whether the values are `x >> n` and `y << 64 - n`.
    fn are_funnelled(&self, low: Value, high: Value) -> bool {
        let count = |value, kind| {
            self.definitions.typed(value).filter(|&(op, ..)| op == TypedOp::of(Scalar::I64, kind))?.2.constant()
        };
        count(low, Kind::UShr).is_some_and(|bits| (1..64).contains(&bits) && count(high, Kind::Shl) == Some(64 - bits))
    }

    fn divide_typed(&mut self, operator: Operator, x: clif::Value, y: clif::Value, divisor: Value) -> clif::Value {
        let is_signed = matches!(operator.kind, Kind::Div | Kind::Rem);
        if let (Value::Typed(_), Some(divisor @ 2..=0x7FFF_FFFF_FFFF_FFFF)) = (divisor, divisor.bits()) {
            let quotient =
                if is_signed { self.signed_wide_quotient(x, divisor) } else { self.unsigned_wide_quotient(x, divisor) };
            if matches!(operator.kind, Kind::Div | Kind::UDiv) {
                return quotient;
            }
            let product = self.builder.ins().imul(quotient, y);
            return self.builder.ins().isub(x, product);
        }
        self.guard(y, Exit::DivisionByZero, [Value::Const(0); 2]);
        if operator.kind != Kind::Div {
            return self.operate(operator, x, y);
        }
        // Cranelift's division traps on MIN / -1.
        let (usual, joined) = (self.builder.create_block(), self.builder.create_block());
        let (negated, is_usual) = (self.builder.ins().ineg(x), self.builder.ins().icmp_imm_s(IntCC::NotEqual, y, -1));
        let quotient = self.builder.append_block_param(joined, operator::type_of(operator.ty));
        self.builder.ins().brif(is_usual, usual, &[], joined, &[negated.into()]);
        self.builder.switch_to_block(usual);
        let result = self.operate(operator, x, y);
        self.builder.ins().jump(joined, &[result.into()]);
        self.builder.switch_to_block(joined);
        quotient
    }

    /// Granlund and Montgomery's division, by a reciprocal whose top bit is added apart. The divisor is at least 2.
    fn signed_wide_quotient(&mut self, x: clif::Value, divisor: u64) -> clif::Value {
        let bits = divisor.next_power_of_two().ilog2();
        let reciprocal = self.builder.ins().iconst(I64, ((1_u128 << (63 + bits)) / u128::from(divisor) + 1) as i64);
        let estimate = self.builder.ins().smulhi(x, reciprocal);
        let scaled = self.builder.ins().iadd(estimate, x);
        let (floor, sign) =
            (self.builder.ins().sshr_imm_u(scaled, i64::from(bits - 1)), self.builder.ins().sshr_imm_u(x, 63));
        self.builder.ins().isub(floor, sign)
    }

    fn unsigned_wide_quotient(&mut self, x: clif::Value, divisor: u64) -> clif::Value {
        let (bits, divisor) = (divisor.next_power_of_two().ilog2(), u128::from(divisor));
        let reciprocal = self.builder.ins().iconst(I64, ((((1 << bits) - divisor) << 64) / divisor + 1) as i64);
        let estimate = self.builder.ins().umulhi(x, reciprocal);
        let rest = self.builder.ins().isub(x, estimate);
        let half = self.builder.ins().ushr_imm_u(rest, 1);
        let sum = self.builder.ins().iadd(half, estimate);
        self.builder.ins().ushr_imm_u(sum, i64::from(bits - 1))
    }

    /// Makes a comparison of other types than words anew, if `test` is one.
    pub fn typed_condition(&mut self, test: Value) -> Option<clif::Value> {
        let (op, a, b) = self.definitions.typed(test).filter(|(op, ..)| op.compares())?;
        let operands = [a, b].map(|operand| self.value(operand));
        operator::comparison(&mut self.builder, op.operator()?, operands)
    }
}
