//! Keeps optimised code within a step limit and a time limit.
//!
//! The steps that are left are in Cranelift's pinned register, and `spend` subtracts from it. For the time
//! limit, another thread clears the word that limits the stack, so a recursion notices at no cost.
//!
//! A *poll* leaves the run if either has happened. The passes know nothing of polls, which are added here, at
//! the places that `polls.rs` chooses. Between two polls, the code may run past its last step. That is
//! harmless, since the count is also tested before anything that can be seen.

use super::lower::Lowering;
use super::symbol::Data;
use crate::jit::ir::{Exit, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData};

impl Lowering<'_> {
    /// `checks_stack` says that the block is about to look at the word that limits the stack anyway.
    pub fn poll(&mut self, checks_stack: bool) {
        self.check_steps();
        if self.limits.deadline.is_some() && !checks_stack {
            let address = self.address_of(Data::Limit);
            let limit = self.builder.ins().load(I32, MemFlagsData::trusted(), address, 0);
            self.guard(limit, Exit::Limit, [Value::Const(0); 2]);
        }
    }

    /// Leaves the run if it has taken more steps than it may.
    pub fn check_steps(&mut self) {
        if self.limits.max_steps.is_some() {
            let left = self.builder.ins().get_pinned_reg(I64);
            let is_within = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, left, 0);
            self.guard(is_within, Exit::Limit, [Value::Const(0); 2]);
        }
    }

    pub fn spend(&mut self, steps: Value) {
        let steps = match steps {
            Value::Const(steps) => self.builder.ins().iconst(I64, i64::from(steps)),
            _ => {
                let narrow = self.value(steps);
                self.builder.ins().sextend(I64, narrow)
            }
        };
        let before = self.builder.ins().get_pinned_reg(I64);
        let left = self.builder.ins().isub(before, steps);
        self.builder.ins().set_pinned_reg(left);
    }

    /// Starts the count. The register need not be saved, since native code runs as a coroutine and never returns.
    pub fn load_steps(&mut self) {
        if self.limits.max_steps.is_some() {
            let address = self.address_of(Data::Steps);
            let left = self.builder.ins().load(I64, MemFlagsData::trusted(), address, 0);
            self.builder.ins().set_pinned_reg(left);
        }
    }

    pub fn store_steps(&mut self) {
        if self.limits.max_steps.is_some() {
            let (address, left) = (self.address_of(Data::Steps), self.builder.ins().get_pinned_reg(I64));
            self.builder.ins().store(MemFlagsData::trusted(), left, address, 0);
        }
    }
}
