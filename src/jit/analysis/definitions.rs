//! Use-def information: the binary operation that defines each register, if one does.
//!
//! This is how passes match patterns. In SSA form a register has one definition, so the answer
//! holds wherever the register is used.

use crate::jit::ir::{Access, BinOp, Function, Inst, Op, Reg, TypedOp, Value};
use cranelift_entity::SecondaryMap;

/// How far a linear chain is followed.
const LONGEST_CHAIN: usize = 64;

/// A value as `factor * start + terms + constant`, modulo 2^32.
pub struct LinearChain {
    pub factor: i32,
    /// Each with its own factor.
    pub terms: Vec<(Value, i32)>,
    pub constant: i32,
    /// The results on the way, from the value back to the one after the start.
    pub links: Vec<Value>,
}

#[derive(Default)]
pub struct Definitions {
    binary: SecondaryMap<Reg, Option<(BinOp, Value, Value)>>,
    typed: SecondaryMap<Reg, Option<(TypedOp, Value, Value)>>,
}

impl Definitions {
    pub fn of(function: &Function) -> Self {
        let mut definitions = Self { binary: function.regs.table(None), typed: SecondaryMap::new() };
        function.insts().for_each(|inst| definitions.note(inst));
        definitions
    }

    pub fn note(&mut self, inst: &Inst) {
        match (inst.dest, &inst.op) {
            (Some(dest), &Op::Binary(op, a, b)) => self.binary[dest] = Some((op, a, b)),
            (Some(dest), &Op::Typed(op, a, b)) => self.typed[dest] = Some((op, a, b)),
            _ => {}
        }
    }

    pub fn get(&self, value: Value) -> Option<(BinOp, Value, Value)> {
        self.binary[value.reg()?]
    }

    pub fn typed(&self, value: Value) -> Option<(TypedOp, Value, Value)> {
        self.typed[value.reg()?]
    }

    /// Returns the comparison that holds just when `test` is not 0.
    pub fn comparison(&self, test: Value) -> (BinOp, Value, Value) {
        self.get(test).filter(|(op, ..)| op.compares()).unwrap_or((BinOp::Ne, test, Value::Const(0)))
    }

    /// Tells how `value` comes from `start` by a chain of additions, subtractions and constant factors.
    pub fn linear_chain(&self, start: Value, value: Value) -> Option<LinearChain> {
        self.chain_within(start, value, &mut (4 * LONGEST_CHAIN), LONGEST_CHAIN)
    }

    fn chain_within(&self, start: Value, value: Value, budget: &mut usize, depth: usize) -> Option<LinearChain> {
        if value == start {
            return Some(LinearChain { factor: 1, terms: Vec::new(), constant: 0, links: Vec::new() });
        }
        *budget = budget.checked_sub(1).filter(|_| depth > 0)?;
        let (op, a, b) = self.get(value)?;
        let mut follow = |operand| self.chain_within(start, operand, budget, depth - 1);
        let (mut chain, scale, (other, sign)) = match (op, b) {
            (BinOp::Mul, Value::Const(factor)) => (follow(a)?, factor, (Value::Const(0), 1)),
            (BinOp::Add | BinOp::Sub, _) => {
                let sign = if op == BinOp::Add { 1 } else { -1 };
                follow(a).map(|chain| (chain, 1, (b, sign))).or_else(|| Some((follow(b)?, sign, (a, 1))))?
            }
            _ => return None,
        };
        let (term, offset) = self.split(other);
        chain.factor = chain.factor.wrapping_mul(scale);
        chain.constant = chain.constant.wrapping_mul(scale).wrapping_add(offset.wrapping_mul(sign));
        chain.terms.iter_mut().for_each(|(_, factor)| *factor = factor.wrapping_mul(scale));
        match chain.terms.iter_mut().find(|(known, _)| *known == term) {
            _ if term == start => chain.factor = chain.factor.wrapping_add(sign),
            Some((_, factor)) => *factor = factor.wrapping_add(sign),
            None => chain.terms.extend(term.reg().map(|_| (term, sign))),
        }
        chain.links.insert(0, value);
        Some(chain)
    }

    /// Does what [`Op::may_write`] does, but tells the members of one structure apart.
    pub fn may_write(&self, op: &Op, access: &Access) -> bool {
        op.may_write(access) && !matches!(op, Op::Store(target, _) if self.are_apart(target, access))
    }

    /// Tells whether two accesses touch different bytes at constant offsets from one value.
    pub fn are_apart(&self, a: &Access, b: &Access) -> bool {
        let [(term, first), (other_term, second)] = [a, b].map(|access| {
            let (term, offset) = self.split(access.address);
            ((access.bp, term, term.reg().map(|_| access.mode.unit)), offset.wrapping_mul(access.mode.unit()))
        });
        term == other_term
            && !(1 - b.mode.element.bytes()..a.mode.element.bytes()).contains(&second.wrapping_sub(first))
    }

    /// Splits a value into a term and a constant that add up to it.
    pub fn split(&self, value: Value) -> (Value, i32) {
        match (value, self.get(value)) {
            (Value::Const(constant), _) => (Value::Const(0), constant),
            (_, Some((BinOp::Add, term, Value::Const(constant)))) => (term, constant),
            _ => (value, 0),
        }
    }
}
