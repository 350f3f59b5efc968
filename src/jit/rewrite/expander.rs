//! Emits, in the preheader of a loop, what the loop will compute in a later round.
//!
//! A linear value is `first + round * stride`, modulo 2^32. That holds even where the loop's own
//! arithmetic wraps, so only the number of rounds needs a test at run time.

use crate::jit::analysis::{ExitTest, Inductions};
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, Function, Op};

pub struct Expander<'a> {
    pub function: &'a mut Function,
    pub inductions: &'a Inductions<'a>,
}

impl Expander<'_> {
    pub fn emit(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        self.function.append(self.inductions.the_loop.preheader, Op::Binary(op, a, b))
    }

    /// Emits what a linear value is in a round, counted from 0.
    pub fn in_round(&mut self, value: Value, round: Value) -> Value {
        if let Some(variable) = self.inductions.variable(value) {
            let advance = self.emit(BinOp::Mul, round, variable.step);
            return self.emit(BinOp::Add, variable.first, advance);
        }
        let Some((op, a, b)) = self.inductions.varying(value) else { return value };
        let (a, b) = (self.in_round(a, round), self.in_round(b, round));
        self.emit(op, a, b)
    }

    /// Emits by how much a linear value changes each round.
    pub fn stride(&mut self, value: Value) -> Value {
        if let Some(variable) = self.inductions.variable(value) {
            return variable.step;
        }
        let Some((op, a, b)) = self.inductions.varying(value) else { return Const(0) };
        let (a, b) = match op {
            BinOp::Mul if self.inductions.is_invariant(a) => (a, self.stride(b)),
            BinOp::Mul => (self.stride(a), b),
            _ => (self.stride(a), self.stride(b)),
        };
        self.emit(op, a, b)
    }

    /// Emits the number of the last round, and a value that is 1 if that number is right and at
    /// least 1. It is right if the counter does not wrap. The loop may leave early by another exit.
    pub fn last_round(&mut self, test: &ExitTest) -> (Value, Value) {
        let first = self.in_round(test.counter, Const(0));
        let (from, to) = if test.step > 0 { (first, test.limit) } else { (test.limit, first) };
        let distance = self.emit(BinOp::Sub, to, from);
        let (size, is_strict) = (test.step.abs(), !matches!(test.op, BinOp::Ge | BinOp::UGe));
        let rounded = self.emit(BinOp::Add, distance, Const(size - i32::from(is_strict)));
        let last = self.emit(BinOp::UDiv, rounded, Const(size));
        // A counter that takes every value meets its limit before it can wrap.
        if size == 1 && is_strict {
            return (last, self.goes_on(test, first));
        }
        // The test holds at first and fails in the last round, and the way there is too short to wrap.
        let is_near = self.emit(BinOp::ULt, distance, Const(1 << 30));
        let (starts, end) = (self.goes_on(test, first), self.in_round(test.counter, last));
        let goes_on = self.goes_on(test, end);
        let (ends, is_plain) = (self.emit(BinOp::Eq, goes_on, Const(0)), self.emit(BinOp::And, is_near, starts));
        (last, self.emit(BinOp::And, is_plain, ends))
    }

    fn goes_on(&mut self, test: &ExitTest, counter: Value) -> Value {
        let (a, b) = if test.is_counter_first { (counter, test.limit) } else { (test.limit, counter) };
        self.emit(test.op, a, b)
    }
}
