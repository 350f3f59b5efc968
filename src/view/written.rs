//! Says which words of the memory an instruction is about to write or load.

use crate::code::{Effect, Instr};
use crate::machine::State;
use mcjit_runtime::bytes::{span, words_holding};
use mcjit_runtime::host::{Access, Buffer};
use std::ops::Range;

/// Returns the bytes that the instruction may write through a pointer.
pub fn stored_bytes(state: State<'_>) -> Range<usize> {
    let (pointer, length) = match state.instr.effect() {
        Effect::Store => {
            let address = state.operand(1).filter(|&address| state.word(address).is_some());
            (address.map(|address| address.wrapping_mul(4)), Some(4))
        }
        Effect::StoreBytes(width) => (state.operand(width.words()), Some(width.bytes() as i32)),
        Effect::Bulk(bulk) if bulk.writes() => (state.operand(2), state.operand(0)),
        _ => return lent(state).map_or(0..0, |buffer| buffer.bytes),
    };
    let bytes = pointer.zip(length).map(|(start, length)| span(start, length as u32, size_of_val(state.memory)));
    bytes.and_then(Result::ok).unwrap_or(0..0)
}

/// Returns the words that hold those.
pub fn stores(state: State<'_>) -> Range<i32> {
    addresses(&stored_bytes(state))
}

/// Tells whether an instruction with this effect can write any word, and not only those near `sp`.
pub fn writes_anywhere(effect: Effect) -> bool {
    use Effect::*;
    matches!(effect, Store | StoreBytes(_) | Bulk(_) | Host(_) | Arguments(_) | Stop)
}

/// Returns the buffer that the instruction gives the host to fill.
pub fn lent(state: State<'_>) -> Option<Buffer> {
    state.host_buffer().filter(|buffer| buffer.access != Access::Reads)
}

/// Returns the bytes of such a buffer that the host has filled, as its `result` says.
pub fn filled(Buffer { bytes, stride, .. }: &Buffer, result: i32) -> Range<usize> {
    bytes.start..bytes.start + bytes.len().min(stride.saturating_mul(result.max(0) as usize))
}

/// Returns the address of the first word that the instruction loads through a pointer.
pub fn loaded(state: State<'_>) -> Option<i32> {
    match state.instr.effect() {
        Effect::Load => state.operand(0),
        Effect::LoadBytes(_) => state.operand(0).map(|pointer| (pointer as u32 / 4) as i32),
        _ => None,
    }
}

/// Returns the addresses of the words that hold these bytes.
pub fn addresses(bytes: &Range<usize>) -> Range<i32> {
    let words = words_holding(bytes);
    words.start as i32..words.end as i32
}

/// Returns the words of the memory in which the instruction leaves its results.
pub fn results(state: State<'_>) -> Range<i32> {
    let Range { start, end } = result_offsets(state.instr, state.args);
    let inside = |offset: i64| (i64::from(state.sp) + offset).clamp(0, state.memory.len() as i64) as i32;
    inside(start)..inside(end)
}

/// Returns the same as distances from `sp`.
pub fn result_offsets(instr: Instr, args: usize) -> Range<i64> {
    let (taken, left) = match instr.effect() {
        Effect::Allocate(_) | Effect::Declared if !matches!(instr, Instr::Zeros(_)) => (0, 0),
        Effect::Stop => (0, args as i64),
        _ => instr.step_effect(args),
    };
    1 - taken + instr.words_kept()..1 - taken + left
}
