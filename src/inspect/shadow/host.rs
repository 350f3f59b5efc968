//! Follows the calls of the host, which read and fill buffers.

use super::bytes::{bits_within, words_holding};
use super::{Shade, Shadow};
use crate::machine::State;
use mcjit_runtime::host::{Access, HostCall, HostOp};
use std::ops::Range;

impl Shadow<'_> {
    pub(super) fn host_call(&mut self, op: HostOp, state: &State<'_>) {
        let sp = i64::from(state.sp);
        for argument in sp - 2..=sp {
            self.used(argument, state);
        }
        match state.host_buffer() {
            Some(buffer) if op.is_packed => {
                let is_write = buffer.access != Access::Reads;
                let (touch, is_sound) = self.touch(sp - 1, sp - 2, buffer.bytes.len() as u32, is_write, state);
                if is_write {
                    self.lent = Some(buffer);
                // A structure goes to a file with its padding.
                } else if is_sound && op.call != HostCall::Write {
                    self.used_bytes(touch, state);
                }
            }
            Some(buffer) => {
                let ends = [buffer.words().start, buffer.words().end - 1];
                let is_sound = ends.into_iter().all(|word| self.access(sp - 1, word as i32, state).1);
                if buffer.access != Access::Reads {
                    self.lent = Some(buffer);
                } else if is_sound {
                    for word in buffer.words() {
                        self.used(word as i64, state);
                    }
                }
            }
            None => {}
        }
        self.pages.set(sp - 2, Shade::NUMBER);
    }

    /// Returns the bytes that the host wrote for the previous instruction. Its result says how many they are.
    pub(super) fn filled_by_host(&self, state: &State<'_>) -> Range<i64> {
        let Some(buffer) = &self.lent else { return 0..0 };
        let filled = buffer.stride.saturating_mul(state.operand(0).map_or(0, |result| result.max(0) as usize));
        buffer.bytes.start as i64..(buffer.bytes.start + filled.min(buffer.bytes.len())) as i64
    }

    /// Returns the shade that a word has once the host's bytes are taken into account.
    #[cold]
    pub(super) fn after_host(&self, address: i64, shade: Shade, state: &State<'_>) -> Shade {
        match bits_within(&self.filled_by_host(state), address) {
            0 => shade,
            _ if self.is_global(address) => Shade::NUMBER,
            filled => Shade::partly(shade.content, shade.unset_bits & !filled),
        }
    }

    #[cold]
    pub(super) fn take_buffer_back(&mut self, state: &State<'_>) {
        for word in words_holding(&self.filled_by_host(state)) {
            self.pages.set(word, self.shade(word, state));
        }
        self.lent = None;
    }
}
