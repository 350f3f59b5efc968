//! Makes the NaNs of arithmetic the machine's own, but only where their bits can be seen.
//!
//! A register may hold any NaN for the machine's as long as only arithmetic uses it. Where it is stored, passed or taken
//! as bits, a branch that is hardly ever taken replaces it, so nothing waits for the test.

use super::lower::Lowering;
use super::operator::may_give_any_nan;
use crate::jit::ir::{Type, Value};
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use mcjit_runtime::operator::{NAN_F32, NAN_F64};

impl Lowering<'_> {
    /// Tells whether the value's register may hold another NaN than the machine's. Those that are seen hold no other
    /// unless arithmetic has made them.
    pub fn may_be_any_nan(&self, value: Value) -> bool {
        self.definitions.typed(value).and_then(|(op, ..)| op.operator()).is_some_and(may_give_any_nan)
    }

    /// Returns a value whose bits are seen.
    pub fn exact(&mut self, value: Value) -> clif::Value {
        let raw = self.value(value);
        if !self.may_be_any_nan(value) {
            return raw;
        }
        let (replace, done, ty) =
            (self.cold_block(), self.builder.create_block(), self.builder.func.dfg.value_type(raw));
        let (exact, is_nan) =
            (self.builder.append_block_param(done, ty), self.builder.ins().fcmp(FloatCC::Unordered, raw, raw));
        self.builder.ins().brif(is_nan, replace, &[], done, &[raw.into()]);
        self.builder.switch_to_block(replace);
        let nan = self.value(match self.source.regs.type_of(value) {
            Type::F32 => Value::from_bits(Type::F32, NAN_F32.into()),
            ty => Value::from_bits(ty, NAN_F64),
        });
        self.builder.ins().jump(done, &[nan.into()]);
        self.builder.switch_to_block(done);
        exact
    }

    pub fn exact_if(&mut self, is_seen: bool, value: Value) -> clif::Value {
        if is_seen { self.exact(value) } else { self.value(value) }
    }
}
