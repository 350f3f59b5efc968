//! Keeps optimised code within a step limit and a time limit.
//!
//! The steps that are left are in Cranelift's pinned register, and `spend` subtracts from it. For the time
//! limit, another thread clears the word that limits the stack, so a recursion notices at no cost.
//!
//! A *poll* leaves the run if either has happened. The passes know nothing of polls, which are added here:
//! in each loop, and on entry to each function that makes calls. Between two polls, the code may run past
//! its last step. That is harmless, since the count is also tested before anything that can be seen.

use super::lower::Lowering;
use super::symbol::Data;
use crate::jit::analysis::{Cfg, Definitions, Inductions, Loop};
use crate::jit::ir::{BlockId, Exit, Function, Op, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData};
use cranelift_entity::EntitySet;

/// A loop that surely ends within this many operations, a fraction of a second, needs no poll.
const MOST_UNPOLLED: u64 = 1 << 29;
/// An address that moves by no more than this cannot wrap around from one end of the memory to the other.
const LONGEST_STRIDE: u32 = 1 << 20;

/// Returns the blocks that start with a poll. `words` is the size of the memory.
pub fn polled_blocks(
    function: &Function,
    (cfg, loops): (&Cfg, &[Loop]),
    definitions: &Definitions,
    words: usize,
) -> EntitySet<BlockId> {
    let mut polled = EntitySet::new();
    // Every cycle has an edge that does not lead forwards, even one that is no natural loop.
    for (id, block) in &function.blocks {
        polled.extend(block.successors().filter(|&next| next <= id));
    }
    let is_brief = |the_loop: &&Loop| {
        most_operations(function, cfg, the_loop, definitions, words).is_some_and(|most| most <= MOST_UNPOLLED)
    };
    let brief: Vec<_> = loops.iter().filter(is_brief).collect();
    brief.iter().for_each(|the_loop| _ = polled.remove(the_loop.header));
    polled.extend(brief.iter().map(|the_loop| the_loop.preheader));
    polled.extend(function.calls().next().map(|_| BlockId::ENTRY));
    polled
}

/// Bounds the work of a loop that walks through the memory: it must end before its address leaves that.
fn most_operations(
    function: &Function,
    cfg: &Cfg,
    the_loop: &Loop,
    definitions: &Definitions,
    words: usize,
) -> Option<u64> {
    let is_quick = |op: &Op| !op.is_observable() && !matches!(op, Op::Tag { .. });
    (the_loop.is_innermost && the_loop.insts(function).all(|inst| is_quick(&inst.op))).then_some(())?;
    let inductions = Inductions::of(function, the_loop, definitions)?;
    let certain = the_loop.blocks.iter().filter(|&&block| cfg.dominates(block, inductions.latch));
    let accesses = certain.flat_map(|&block| &function.blocks[block].insts).filter_map(|inst| inst.op.access());
    let strides = accesses.filter_map(|access| inductions.constant_stride(access.address)).map(i32::unsigned_abs);
    let stride = strides.filter(|stride| (1..=LONGEST_STRIDE).contains(stride)).max()?;
    Some(words as u64 / u64::from(stride) * the_loop.insts(function).count() as u64)
}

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
            Value::Reg(_) => {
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
