//! Runs the start of the top level at compile time, so that the constants that it stores become data,
//! which is put in memory before the run. Strings and tables then cost no native code.
//!
//! The memory starts as zeros, so every word is known until something happens that this pass cannot
//! follow. From there on, the code stays as it is.

use super::Context;
use crate::jit::cleanup;
use crate::jit::ir::{Access, BlockId, FuncId, Op, Program, Value};
use std::collections::BTreeMap;

pub fn run(Program { functions, data, .. }: &mut Program, context: &Context<'_>) -> usize {
    let top_level = &mut functions[FuncId::TOP_LEVEL];
    let (mut memory, mut known, mut count) = (BTreeMap::from_iter(data.drain(..)), top_level.regs.table(None), 0);
    let word = |access: &Access| access.address.constant().filter(|_| access.is_direct());
    let mut is_following = true;
    top_level.blocks[BlockId::ENTRY].insts.retain_mut(|inst| {
        let constant = |value: Value| value.reg().map_or(value.constant(), |reg| known[reg]);
        match inst.op {
            _ if !is_following => {}
            Op::Store(ref access, value) if let Some((address, value)) = word(access).zip(constant(value)) => {
                memory.insert(address, value);
                count += 1;
                return false;
            }
            Op::Load(ref access) if let Some((address, dest)) = word(access).zip(inst.dest) => {
                let value = memory.get(&address).copied().unwrap_or(0);
                (inst.op, known[dest]) = (Op::Copy(Value::Const(value)), Some(value));
                count += 1;
            }
            ref op => is_following = op.is_pure() || matches!(op, Op::Tag { .. } | Op::Spend(_)),
        }
        true
    });
    data.extend(memory);
    if known.values().any(Option::is_some) {
        context.passes.finish("static-data", FuncId::TOP_LEVEL, top_level);
        cleanup::run(FuncId::TOP_LEVEL, top_level, context.passes);
    }
    count
}
