//! Finds the layout of the globals, which is the frame of the top level as its calls leave it.
//!
//! A function may be entered from any of those calls, so only what holds at all of them is kept.

use crate::jit::ir::{Extent, Globals};

/// How the pointer words of global arrays are treated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PointerWords {
    /// They are taken to be constant.
    Pinned,
    /// They are variables like any other.
    Variable,
}

pub struct GlobalLayout {
    pub pointer_words: PointerWords,
    pub globals: Globals,
    has_call: bool,
    /// All calls agree on the arrays.
    pub is_consistent: bool,
}

impl GlobalLayout {
    pub fn new(pointer_words: PointerWords) -> Self {
        Self { pointer_words, globals: Globals::default(), has_call: false, is_consistent: true }
    }

    /// Notes what the globals are at one call.
    pub fn note_call(&mut self, mut words: i32, arrays: Vec<Extent>) {
        if std::mem::replace(&mut self.has_call, true) {
            self.is_consistent &= self.globals.arrays == arrays;
            words = words.min(self.globals.words);
        }
        self.globals = Globals { words, arrays };
    }
}
