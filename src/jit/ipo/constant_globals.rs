//! Constant globals: a load of a known word that nothing can write becomes the constant that the word starts with.
//!
//! The code does not say which globals are `const`. But every store has a region that its check enforces, so the words
//! outside all those regions keep their data.

use super::Context;
use crate::jit::cleanup;
use crate::jit::ir::{Access, Extent, Function, Op, Program, Touch, Value};
use mcjit_runtime::bytes::words_holding;

/// One constant may give the address of the next.
const ROUNDS: usize = 3;

pub fn run(Program { functions, globals, data }: &mut Program, context: &Context<'_>) -> usize {
    let mut written = Vec::new();
    for inst in functions.values().flat_map(Function::insts) {
        let region = match inst.op.effects().writes {
            Touch::Words(access) if access.bp.is_none() => &access.region,
            Touch::Region(region) => region,
            Touch::Memory => return 0,
            Touch::Words(_) | Touch::Callee(_) | Touch::Nothing | Touch::Tags | Touch::Output => continue,
        };
        if region.is_anywhere() {
            return 0;
        }
        written.extend(region.windows());
    }
    Extent::coalesce(&mut written);
    data.sort_by_key(|&(address, _)| address);
    let word = |address: usize| {
        data.binary_search_by_key(&address, |&(address, _)| address as usize).map_or(0, |place| data[place].1)
    };
    let constant = |access: &Access| {
        let address = access.address.constant().filter(|_| access.is_direct() && access.bp.is_none())?;
        let (words, element) = (access.mode.words(address), access.mode.element);
        let next = written.get(written.partition_point(|window| window.end <= words.start));
        (globals.all().covers(words) && next.is_none_or(|window| !window.overlaps(words))).then_some(())?;
        let first = address as usize * usize::from(access.mode.unit);
        let bytes =
            words_holding(&(first..first + element.bytes() as usize)).flat_map(|address| word(address).to_le_bytes());
        let bytes: Vec<u8> = bytes.skip(first % 4).take(element.bytes() as usize).collect();
        let value =
            Value::from_bits(element.ty(), bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)));
        Some(
            element.narrowing().map_or(Op::Copy(value), |(op, constant)| Op::Binary(op, value, Value::Const(constant))),
        )
    };
    let mut count = 0;
    for (id, function) in functions {
        for _ in 0..ROUNDS {
            let before = count;
            for inst in function.insts_mut() {
                if let Op::Load(access) = &inst.op
                    && let Some(known) = constant(access)
                {
                    inst.op = known;
                    count += 1;
                }
            }
            if count == before {
                break;
            }
            context.passes.finish("constant-globals", id, function);
            cleanup::run(id, function, context.passes);
        }
    }
    count
}
