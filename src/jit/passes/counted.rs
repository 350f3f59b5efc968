//! Recognises counted loops, and emits before such a loop what it will compute in a later round.

use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, BlockId, Definitions, End, Function, Loop, Op, Reg};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep an expression is followed.
const DEEPEST: u32 = 6;

/// An innermost loop with one latch, and the parameters that grow by the same amount each round.
pub struct Inductions<'a> {
    pub this: &'a Loop,
    pub latch: BlockId,
    definitions: &'a Definitions,
    variants: FxHashSet<Reg>,
    /// The first value and the step of each.
    steps: FxHashMap<Value, (Value, Value)>,
}

/// The test at the bottom of a counted loop: it goes on while `counter op limit`, or the reverse.
pub struct Count {
    op: BinOp,
    is_counter_first: bool,
    counter: Value,
    limit: Value,
    /// The parameter that the counter follows, and its step.
    pub param: Value,
    pub step: i32,
}

impl<'a> Inductions<'a> {
    pub fn of(function: &Function, this: &'a Loop, definitions: &'a Definitions) -> Option<Self> {
        let ([latch], true) = (&this.latches[..], this.is_innermost) else { return None };
        let back = function.blocks[*latch].end.edges().iter().find(|edge| edge.to == this.header)?;
        let entry = function.blocks[this.preheader].end.edges().first().filter(|edge| edge.to == this.header)?;
        let mut found =
            Self { this, latch: *latch, definitions, variants: this.variants(function), steps: FxHashMap::default() };
        for ((&param, &first), &next) in function.blocks[this.header].params.iter().zip(&entry.args).zip(&back.args) {
            let param = Value::Reg(param);
            let step = match definitions.get(next) {
                Some((BinOp::Add, a, b)) if a == param || b == param => {
                    if a == param {
                        b
                    } else {
                        a
                    }
                }
                _ => continue,
            };
            if found.is_invariant(step) {
                found.steps.insert(param, (first, step));
            }
        }
        Some(found)
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        value.reg().is_none_or(|reg| !self.variants.contains(&reg))
    }

    /// Returns the step of a parameter that has one.
    pub fn step(&self, param: Value) -> Option<Value> {
        self.steps.get(&param).map(|&(_, step)| step)
    }

    /// Tells whether `value` changes by the same amount each round, modulo 2^32.
    pub fn is_linear(&self, value: Value) -> bool {
        self.is_linear_within(value, DEEPEST)
    }

    fn is_linear_within(&self, value: Value, depth: u32) -> bool {
        if self.is_invariant(value) || self.steps.contains_key(&value) {
            return true;
        }
        let Some((op, a, b)) = self.definitions.get(value).filter(|_| depth > 0) else { return false };
        let keeps_linear = matches!(op, BinOp::Add | BinOp::Sub)
            || (op == BinOp::Mul && (self.is_invariant(a) || self.is_invariant(b)));
        keeps_linear && self.is_linear_within(a, depth - 1) && self.is_linear_within(b, depth - 1)
    }

    /// Emits an operation in the preheader.
    pub fn emit(&self, function: &mut Function, op: BinOp, a: Value, b: Value) -> Value {
        function.append(self.this.preheader, Op::Binary(op, a, b))
    }

    /// Emits what a linear value is in a round, counted from 0.
    pub fn in_round(&self, function: &mut Function, value: Value, round: Value) -> Value {
        if let Some(&(first, step)) = self.steps.get(&value) {
            let advance = self.emit(function, BinOp::Mul, round, step);
            return self.emit(function, BinOp::Add, first, advance);
        }
        let Some((op, a, b)) = self.definitions.get(value).filter(|_| !self.is_invariant(value)) else { return value };
        let (a, b) = (self.in_round(function, a, round), self.in_round(function, b, round));
        self.emit(function, op, a, b)
    }

    /// Emits by how much a linear value changes each round.
    pub fn stride(&self, function: &mut Function, value: Value) -> Value {
        if let Some(&(_, step)) = self.steps.get(&value) {
            return step;
        }
        let Some((op, a, b)) = self.definitions.get(value).filter(|_| !self.is_invariant(value)) else {
            return Const(0);
        };
        let (a, b) = match op {
            BinOp::Mul if self.is_invariant(a) => (a, self.stride(function, b)),
            BinOp::Mul => (self.stride(function, a), b),
            _ => (self.stride(function, a), self.stride(function, b)),
        };
        self.emit(function, op, a, b)
    }

    pub fn count(&self, function: &Function) -> Option<Count> {
        let End::Branch(test, [first, second]) = &function.blocks[self.latch].end else { return None };
        if self.this.contains(first.to) == self.this.contains(second.to) {
            return None;
        }
        let (op, a, b) = self.definitions.comparison(*test);
        let op = if first.to == self.this.header { op } else { op.negated()? };
        let is_counter_first = self.is_invariant(b);
        let (counter, limit) = if is_counter_first { (a, b) } else { (b, a) };
        let param = self.definitions.split(counter).0;
        let step = self.steps.get(&param)?.1.constant().filter(|step| (1..=1 << 12).contains(&step.unsigned_abs()))?;
        let approaches = match op {
            BinOp::Ne => step.abs() == 1,
            BinOp::Lt | BinOp::ULt => is_counter_first == (step > 0),
            BinOp::Ge | BinOp::UGe => is_counter_first == (step < 0),
            _ => false,
        };
        (approaches && self.is_invariant(limit)).then_some(Count { op, is_counter_first, counter, limit, param, step })
    }

    /// Emits the number of the last round, and a value that is 1 if that number is right and at
    /// least 1. It is right if the counter does not wrap. The loop may leave early by another exit.
    pub fn last_round(&self, function: &mut Function, count: &Count) -> (Value, Value) {
        let holds = |function: &mut Function, counter| {
            let (a, b) = if count.is_counter_first { (counter, count.limit) } else { (count.limit, counter) };
            self.emit(function, count.op, a, b)
        };
        let first = self.in_round(function, count.counter, Const(0));
        let (from, to) = if count.step > 0 { (first, count.limit) } else { (count.limit, first) };
        let distance = self.emit(function, BinOp::Sub, to, from);
        let size = count.step.abs();
        let rounded = self.emit(
            function,
            BinOp::Add,
            distance,
            Const(size - i32::from(!matches!(count.op, BinOp::Ge | BinOp::UGe))),
        );
        let last = self.emit(function, BinOp::UDiv, rounded, Const(size));
        // The test holds at first and fails in the last round, and the way there is too short to wrap.
        let is_near = self.emit(function, BinOp::ULt, distance, Const(1 << 30));
        let (starts, end) = (holds(function, first), self.in_round(function, count.counter, last));
        let goes_on = holds(function, end);
        let (ends, is_plain) =
            (self.emit(function, BinOp::Eq, goes_on, Const(0)), self.emit(function, BinOp::And, is_near, starts));
        (last, self.emit(function, BinOp::And, is_plain, ends))
    }
}
