//! Turns the constant stores that a program starts with into data, which is put in memory before
//! the run. Strings and tables then cost no native code.
//!
//! A store can be made early only while nothing before it could see the difference.

use super::Context;
use crate::jit::ir::{BlockId, FuncId, Op, Program, Value};

pub fn run(Program { functions, data, .. }: &mut Program, _: &Context<'_>) -> usize {
    let mut is_unobserved = true;
    functions[FuncId::TOP_LEVEL].blocks[BlockId::ENTRY].insts.retain(|inst| match inst.op {
        Op::Store(ref access, Value::Const(word)) if is_unobserved && access.is_direct() => {
            data.extend(access.address.constant().map(|address| (address, word)));
            false
        }
        ref op => {
            is_unobserved &= op.is_pure() || matches!(op, Op::Tag { .. });
            true
        }
    });
    data.len()
}
