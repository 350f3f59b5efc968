//! The baseline translator's instructions for bytes and for the operators of C.

use super::{Service, Translator};
use crate::jit::cranelift::operator;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use mcjit_runtime::bytes::Width;
use mcjit_runtime::operator::{Operator, Scalar, apply_numbered};

const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
const VALID: &str = "only valid instructions are in a block";

impl Translator<'_> {
    pub(super) fn load_bytes(&mut self, k: i32) {
        let width = Width::from_number(k).expect(VALID);
        let place = self.bytes_pointed_to(0, width);
        let ins = self.builder.ins();
        let value = match width {
            Width::I8 => ins.sload8(I32, UNALIGNED, place, 0),
            Width::U8 => ins.uload8(I32, UNALIGNED, place, 0),
            Width::I16 => ins.sload16(I32, UNALIGNED, place, 0),
            Width::U16 => ins.uload16(I32, UNALIGNED, place, 0),
            Width::I32 => ins.load(I32, UNALIGNED, place, 0),
            Width::I64 => ins.load(I64, UNALIGNED, place, 0),
        };
        self.stack.top -= 1;
        self.push_bits(value);
    }

    pub(super) fn store_bytes(&mut self, k: i32) {
        let width = Width::from_number(k).expect(VALID);
        let (place, value) = (self.bytes_pointed_to(width.words(), width), self.peek_bits(0, width.words()));
        let ins = self.builder.ins();
        match width {
            Width::I8 | Width::U8 => ins.istore8(UNALIGNED, value, place, 0),
            Width::I16 | Width::U16 => ins.istore16(UNALIGNED, value, place, 0),
            Width::I32 | Width::I64 => ins.store(UNALIGNED, value, place, 0),
        };
        self.stack.forget();
        self.stack.top -= 1 + width.words();
        self.push_bits(value);
    }

    pub(super) fn operate(&mut self, ty: Scalar, k: i32) {
        let operator = Operator::from_number(ty, k).expect(VALID);
        let second = operator.signature().second;
        let a = self.peek_value(second.map_or(0, Scalar::words), ty);
        let b = second.map_or(a, |ty| self.peek_value(0, ty));
        if operator.divides() {
            self.guard_divisor(b);
        }
        let result = self.apply(operator, [a, b]);
        let bits = if operator::may_give_any_nan(operator) {
            operator::canonical(&mut self.builder, result)
        } else {
            operator::reinterpret(&mut self.builder, operator::type_of(operator.signature().result).as_int(), result)
        };
        self.stack.top -= operator.words().0;
        self.push_bits(bits);
    }

    pub(super) fn apply(&mut self, operator: Operator, operands: [Value; 2]) -> Value {
        operator::emit(&mut self.builder, self.isa, operator, operands, |builder, args| {
            let signature = builder.import_signature(operator::rust_signature(self.isa));
            let callee = builder.ins().iconst(I64, apply_numbered as *const u8 as i64);
            let call = builder.ins().call_indirect(signature, callee, &args);
            builder.inst_results(call)[0]
        })
    }

    pub(super) fn bulk(&mut self, k: i32) {
        self.stack.store_all(&mut self.builder);
        let args = [self.constant(k), self.current_sp()];
        let is_done = self.serve(Service::Bulk, &args);
        self.guard(is_done);
        self.stack.forget();
        self.stack.top -= 2;
    }

    /// Returns the native address of the bytes that an operand points to.
    fn bytes_pointed_to(&mut self, below: i32, width: Width) -> Value {
        let pointer = self.peek(below);
        let wide = self.builder.ins().uextend(I64, pointer);
        let last = 4 * self.settings.words as i64 - i64::from(width.bytes());
        let is_inside = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, wide, last);
        self.guard(is_inside);
        self.builder.ins().iadd(self.memory, wide)
    }

    /// Returns the integer in the one or two words that lie under `below` others.
    fn peek_bits(&mut self, below: i32, words: i32) -> Value {
        let upper = self.peek(below);
        if words == 1 {
            return upper;
        }
        let [lower, upper] = [self.peek(below + 1), upper].map(|half| self.builder.ins().uextend(I64, half));
        let shifted = self.builder.ins().ishl_imm_u(upper, 32);
        self.builder.ins().bor(shifted, lower)
    }

    fn peek_value(&mut self, below: i32, ty: Scalar) -> Value {
        let bits = self.peek_bits(below, ty.words());
        operator::reinterpret(&mut self.builder, operator::type_of(ty), bits)
    }

    /// Pushes an integer of one or two words.
    fn push_bits(&mut self, bits: Value) {
        if self.builder.func.dfg.value_type(bits) == I32 {
            return self.stack.push(bits);
        }
        for half in [bits, self.builder.ins().ushr_imm_u(bits, 32)] {
            self.stack.push(self.builder.ins().ireduce(I32, half));
        }
    }
}
