//! Finds the layout of the globals, which is the frame of the top level as its calls leave it.
//!
//! A function may be entered from any of those calls, so only what holds at all of them is kept.
//! An array's pointer word is pinned unless the program seems to assign to it.

use crate::jit::analysis::points_to::PointsTo;
use crate::jit::ir::{Extent, FrameOp, FuncId, Function, Globals, Indirect, Mode, Op, Program, Value};

/// How the pointer words of global arrays are treated.
pub enum PointerWords {
    /// They are taken to be constant, but for those at these addresses.
    PinnedExcept(Vec<i32>),
    /// They are variables like any other.
    Variable,
}

pub struct GlobalLayout {
    pointer_words: PointerWords,
    pub globals: Globals,
    has_call: bool,
    /// All calls agree on the arrays.
    pub is_consistent: bool,
}

impl GlobalLayout {
    pub fn new(pointer_words: PointerWords) -> Self {
        Self { pointer_words, globals: Globals::default(), has_call: false, is_consistent: true }
    }

    pub fn may_pin(&self, word: i32) -> bool {
        matches!(&self.pointer_words, PointerWords::PinnedExcept(words) if words.binary_search(&word).is_err())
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

/// Returns, in order, the pinned words that a function assigns to, by name or through a pointer.
pub fn assigned_pointer_words(Program { functions, globals, .. }: &Program) -> Vec<i32> {
    if globals.arrays.is_empty() {
        return Vec::new();
    }
    let is_pinned = |&word: &i32| globals.pointer_at(word).is_some();
    // The address of such a word can get into a register only where it is copied, stored or passed.
    let hands_on = |op: &Op| {
        let may = matches!(op, Op::Copy(_) | Op::Call(_) | Op::Frame(FrameOp::Write(..) | FrameOp::Store(..)));
        may && op.operands().into_iter().filter_map(Value::constant).any(|word| is_pinned(&word))
    };
    let is_followed = functions.values().flat_map(Function::insts).any(|inst| hands_on(&inst.op));
    let (points_to, mut words) = (is_followed.then(|| PointsTo::of(functions, globals)), Vec::new());
    for (id, function) in functions {
        for inst in function.insts() {
            match (&inst.op, &points_to) {
                (&Op::Frame(FrameOp::Store(Indirect { address: Value::Const(word), mode: Mode::WORD, .. }, _)), _) => {
                    words.push(word)
                }
                (&Op::Frame(FrameOp::Store(Indirect { address: Value::Reg(address), .. }, _)), Some(points_to)) => {
                    let objects = points_to.origins(id, address).targets().map(|origin| origin.object);
                    words.extend(
                        objects.filter(|object| object.owner == FuncId::TOP_LEVEL).map(|object| object.words.start),
                    );
                }
                _ => {}
            }
        }
    }
    words.retain(is_pinned);
    words.sort_unstable();
    words
}
