//! Finds the induction variables of a loop, and the test that counts its rounds.
//!
//! A basic induction variable is a parameter of the header that grows by the same amount each round.
//! A value is *linear* if it is built from those and from invariants by adding and scaling.

use super::{Definitions, Loop};
use crate::jit::ir::{BinOp, BlockId, End, Function, Reg, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep an expression is followed.
const DEEPEST: u32 = 6;

/// A loop with one latch, and the parameters that grow by the same amount each round.
pub struct Inductions<'a> {
    pub the_loop: &'a Loop,
    pub latch: BlockId,
    definitions: &'a Definitions,
    variants: FxHashSet<Reg>,
    variables: FxHashMap<Value, Variable>,
}

/// A basic induction variable. Both values are invariant.
#[derive(Clone, Copy)]
pub struct Variable {
    pub first: Value,
    pub step: Value,
}

/// The test at the bottom of a counted loop: it goes on while `counter op limit`, or the reverse.
pub struct ExitTest {
    pub op: BinOp,
    pub is_counter_first: bool,
    pub counter: Value,
    pub limit: Value,
    /// The parameter that the counter follows, and its step.
    pub param: Value,
    pub step: i32,
}

impl<'a> Inductions<'a> {
    pub fn of(function: &Function, the_loop: &'a Loop, definitions: &'a Definitions) -> Option<Self> {
        let [latch] = &the_loop.latches[..] else { return None };
        let back = function.blocks[*latch].end.edges().iter().find(|edge| edge.to == the_loop.header)?;
        let entry =
            function.blocks[the_loop.preheader].end.edges().first().filter(|edge| edge.to == the_loop.header)?;
        let mut found = Self {
            the_loop,
            latch: *latch,
            definitions,
            variants: the_loop.variants(function),
            variables: FxHashMap::default(),
        };
        for ((&param, &first), &next) in function.blocks[the_loop.header].params.iter().zip(&entry.args).zip(&back.args)
        {
            let param = Value::Reg(param);
            let step = match definitions.get(next) {
                Some((BinOp::Add, a, step)) if a == param => step,
                Some((BinOp::Add, step, b)) if b == param => step,
                _ => continue,
            };
            if found.is_invariant(step) {
                found.variables.insert(param, Variable { first, step });
            }
        }
        Some(found)
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        value.reg().is_none_or(|reg| !self.variants.contains(&reg))
    }

    pub fn variable(&self, param: Value) -> Option<Variable> {
        self.variables.get(&param).copied()
    }

    /// Returns the operation that computes `value` anew in each round, if there is one.
    pub fn varying(&self, value: Value) -> Option<(BinOp, Value, Value)> {
        self.definitions.get(value).filter(|_| !self.is_invariant(value))
    }

    /// Tells whether `value` changes by the same amount each round, modulo 2^32.
    pub fn is_linear(&self, value: Value) -> bool {
        self.is_linear_within(value, DEEPEST)
    }

    /// Returns by how much a linear value changes each round, if that is a constant.
    pub fn constant_stride(&self, value: Value) -> Option<i32> {
        match (self.variable(value), self.varying(value)) {
            _ if !self.is_linear(value) => None,
            (Some(variable), _) => variable.step.constant(),
            (_, Some((BinOp::Mul, a, factor))) => Some(self.constant_stride(a)?.wrapping_mul(factor.constant()?)),
            (_, Some((op, a, b))) => op.apply(self.constant_stride(a)?, self.constant_stride(b)?),
            (None, None) => Some(0),
        }
    }

    fn is_linear_within(&self, value: Value, depth: u32) -> bool {
        if self.is_invariant(value) || self.variables.contains_key(&value) {
            return true;
        }
        let Some((op, a, b)) = self.definitions.get(value).filter(|_| depth > 0) else { return false };
        let keeps_linear = matches!(op, BinOp::Add | BinOp::Sub)
            || (op == BinOp::Mul && (self.is_invariant(a) || self.is_invariant(b)));
        keeps_linear && self.is_linear_within(a, depth - 1) && self.is_linear_within(b, depth - 1)
    }

    /// Returns the test at the latch, if it compares a counter that approaches an invariant limit.
    pub fn exit_test(&self, function: &Function) -> Option<ExitTest> {
        let End::Branch(test, [first, second]) = &function.blocks[self.latch].end else { return None };
        if self.the_loop.contains(first.to) == self.the_loop.contains(second.to) {
            return None;
        }
        let (op, a, b) = self.definitions.comparison(*test);
        let op = if first.to == self.the_loop.header { op } else { op.negated()? };
        let is_counter_first = self.is_invariant(b);
        let (counter, limit) = if is_counter_first { (a, b) } else { (b, a) };
        let param = self.definitions.split(counter).0;
        let step =
            self.variables.get(&param)?.step.constant().filter(|step| (1..=1 << 12).contains(&step.unsigned_abs()))?;
        let approaches = match op {
            BinOp::Ne => step.abs() == 1,
            BinOp::Lt | BinOp::ULt => is_counter_first == (step > 0),
            BinOp::Ge | BinOp::UGe => is_counter_first == (step < 0),
            _ => false,
        };
        (approaches && self.is_invariant(limit)).then_some(ExitTest {
            op,
            is_counter_first,
            counter,
            limit,
            param,
            step,
        })
    }
}
