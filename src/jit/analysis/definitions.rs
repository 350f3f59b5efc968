//! Use-def information: the binary operation that defines each register, if one does.
//!
//! This is how passes match patterns. In SSA form a register has one definition, so the answer
//! holds wherever the register is used.

use crate::jit::ir::{BinOp, Function, Inst, Op, Reg, Value};
use cranelift_entity::SecondaryMap;

#[derive(Default)]
pub struct Definitions(SecondaryMap<Reg, Option<(BinOp, Value, Value)>>);

impl Definitions {
    pub fn of(function: &Function) -> Self {
        let mut definitions = Self(function.regs.table(None));
        function.insts().for_each(|inst| definitions.note(inst));
        definitions
    }

    pub fn note(&mut self, inst: &Inst) {
        if let (Some(dest), &Op::Binary(op, a, b)) = (inst.dest, &inst.op) {
            self.0[dest] = Some((op, a, b));
        }
    }

    pub fn get(&self, value: Value) -> Option<(BinOp, Value, Value)> {
        self.0[value.reg()?]
    }

    /// Returns the comparison that holds just when `test` is not 0.
    pub fn comparison(&self, test: Value) -> (BinOp, Value, Value) {
        self.get(test).filter(|(op, ..)| op.compares()).unwrap_or((BinOp::Ne, test, Value::Const(0)))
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
