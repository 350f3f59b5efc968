//! Runs the start of the top level at compile time, so that the constants that it stores become data,
//! which is put in memory before the run. Strings and tables then cost no native code.
//!
//! The memory starts as zeros, so every word is known until something happens that this pass cannot
//! follow. From there on, the code stays as it is.

use super::Context;
use crate::jit::cleanup;
use crate::jit::ir::{Access, BlockId, FuncId, Mode, Op, Program, Value};
use std::collections::BTreeMap;

pub fn run(Program { functions, data, .. }: &mut Program, context: &Context<'_>) -> usize {
    let top_level = &mut functions[FuncId::TOP_LEVEL];
    let (mut memory, mut known, mut count) = (BTreeMap::from_iter(data.drain(..)), top_level.regs.table(None), 0);
    let first_byte = |access: &Access| {
        let address = access.address.constant().filter(|_| access.is_direct())?;
        Some(i64::from(address) * i64::from(access.mode.unit))
    };
    let mut is_following = true;
    top_level.blocks[BlockId::ENTRY].insts.retain_mut(|inst| {
        let bits = |value: Value| value.reg().map_or(Some(value), |reg| known[reg]).and_then(Value::bits);
        match inst.op {
            _ if !is_following => {}
            Op::Store(ref access, value) if let Some((first, bits)) = first_byte(access).zip(bits(value)) => {
                for (byte, new) in (first..first + i64::from(access.mode.element.bytes())).zip(bits.to_le_bytes()) {
                    let word: &mut i32 = memory.entry((byte / 4) as i32).or_default();
                    let mut bytes = word.to_le_bytes();
                    bytes[byte as usize % 4] = new;
                    *word = i32::from_le_bytes(bytes);
                }
                count += 1;
                return false;
            }
            Op::Load(ref access)
                if let (Mode::WORD, Some(first), Some(dest)) = (access.mode, first_byte(access), inst.dest) =>
            {
                let value = Value::Const(memory.get(&((first / 4) as i32)).copied().unwrap_or(0));
                (inst.op, known[dest]) = (Op::Copy(value), Some(value));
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
