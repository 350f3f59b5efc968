//! The top of the machine's stack while a block is translated.
//!
//! A push is not stored at once, since most are overwritten by the next operation. It is held until
//! something could look at the memory, and then stored even if it has been popped: on this machine a
//! popped word stays where it is.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types::I32};
use cranelift_frontend::FunctionBuilder;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
struct Word {
    value: Value,
    is_stored: bool,
}

pub struct Stack {
    /// The native address of the word that was on top when the block was entered.
    origin: Value,
    /// How far `sp` has moved since.
    pub top: i32,
    /// The words that are at hand, by their distance from the origin.
    words: BTreeMap<i32, Word>,
}

impl Stack {
    pub fn new(origin: Value) -> Self {
        Self { origin, top: 0, words: BTreeMap::new() }
    }

    /// Returns the word `below` places under the top.
    pub fn peek(&mut self, builder: &mut FunctionBuilder<'_>, below: i32) -> Value {
        let place = self.top - below;
        let load = || Word {
            value: builder.ins().load(I32, MemFlagsData::trusted(), self.origin, 4 * place),
            is_stored: true,
        };
        self.words.entry(place).or_insert_with(load).value
    }

    /// Pops `N` words, and returns them with the top one last.
    pub fn pop<const N: usize>(&mut self, builder: &mut FunctionBuilder<'_>) -> [Value; N] {
        let values = std::array::from_fn(|index| self.peek(builder, (N - 1 - index) as i32));
        self.top -= N as i32;
        values
    }

    pub fn push(&mut self, value: Value) {
        self.top += 1;
        self.words.insert(self.top, Word { value, is_stored: false });
    }

    /// Brings the memory up to date.
    pub fn store_all(&mut self, builder: &mut FunctionBuilder<'_>) {
        for (place, word) in self.words.iter_mut().filter(|(_, word)| !word.is_stored) {
            builder.ins().store(MemFlagsData::trusted(), word.value, self.origin, 4 * place);
            word.is_stored = true;
        }
    }

    /// Forgets the words, after a store that may have hit any of them.
    pub fn forget(&mut self) {
        self.words.clear();
    }
}
