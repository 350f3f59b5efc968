//! Generates expressions, for their value, their effect, or a jump.

use super::Generator;
use crate::code::Instr::*;
use crate::code::symbolic::{Item, Label};
use crate::compiler::dag::share::{is_pure, same, starting_from};
use crate::compiler::tree::{E, Kind, Op, Variable};
use crate::compiler::with_stack;

impl<'a> Generator<'a, '_> {
    /// Pushes the value of `expr`.
    pub(super) fn expr(&mut self, expr: E<'a>) {
        self.frame_escapes |= match expr.kind {
            Kind::Address(variable) => matches!(variable, Variable::Local(_)),
            Kind::Load(word) => self.is_local_array(word),
            _ => false,
        };
        self.value(expr);
    }

    /// Tells whether the word at `address` is a local array's, and so points into the frame.
    fn is_local_array(&self, address: E<'a>) -> bool {
        matches!(address.kind, Kind::Address(local @ Variable::Local(_)) if self.is_array(local))
    }

    /// Pushes an address that is used at once, so it lets no pointer into the frame escape.
    fn address(&mut self, address: E<'a>) {
        match address.kind {
            Kind::Binary(Op::Add, base, index) => {
                self.frame_escapes |= self.is_local_array(base);
                with_stack(|| self.address(base));
                self.expr(index);
                self.emit(Add);
            }
            _ => self.value(address),
        }
    }

    fn value(&mut self, expr: E<'a>) {
        let outer = self.origin.span.replace(expr.span);
        with_stack(|| match expr.kind {
            Kind::Const(value) => self.emit(Csti(value)),
            Kind::Address(Variable::Global(id)) => {
                self.origin.is_global_address = true;
                self.emit(Csti(self.addresses[id]));
                self.origin.is_global_address = false;
            }
            Kind::Address(Variable::Local(id)) => match self.locals[id].1 {
                0 if self.optimise => self.emit(GetBp),
                offset => self.emit_all(&[GetBp, Csti(offset), Add]),
            },
            Kind::Load(address) if self.is_on_top(address) => self.emit(Dup),
            Kind::Load(address) => {
                self.address(address);
                self.emit(Ldi);
            }
            Kind::Store(address, value) => {
                match self.optimise.then(|| starting_from(self.at(expr.span), address, value)).flatten() {
                    Some(value) => self.update(address, value),
                    None => {
                        self.address(address);
                        self.expr(value);
                        self.emit(Sti);
                    }
                }
            }
            Kind::Update(address, value) => self.update(address, value),
            Kind::Old => {}
            Kind::Binary(op, left, right) => {
                self.binary(op, left, right);
                if expr.on_signed_long
                    && let Some(Item::Instr(Add | Sub | Mul | Div, note)) = self.out.items.last_mut()
                {
                    note.origin.on_signed_long = true;
                }
            }
            Kind::Not(operand) => self.unary(operand, Not),
            Kind::And(left, right) => self.choose(left, false, right, self.at(expr.span).constant(0)),
            Kind::Or(left, right) => self.choose(left, true, right, self.at(expr.span).constant(1)),
            Kind::Conditional(test, yes, no) => self.choose(test, false, yes, no),
            Kind::Then(first, second) => {
                self.effect(first);
                self.expr(second);
            }
            Kind::Print(operand) => self.unary(operand, PrintI),
            Kind::PrintChar(operand) => self.unary(operand, PrintC),
            Kind::Stop(operand) => self.unary(operand, Stop),
            Kind::Host(call, operands) => {
                operands.iter().for_each(|operand| self.expr(operand));
                self.emit(Host(call));
            }
            Kind::Call(id, args) => self.call(id, args),
            Kind::Dispatch(operands, fixed) => self.dispatch(operands, fixed),
        });
        self.origin.span = outer;
    }

    /// Tells whether `-O` may treat the word at `address` as the top of the stack.
    fn is_on_top(&self, address: E<'a>) -> bool {
        self.optimise
            && matches!(address.kind, Kind::Address(Variable::Local(id)) if self.locals[id].1 == self.depth - 1)
    }

    /// Evaluates `expr` and drops its value.
    pub(super) fn effect(&mut self, expr: E<'a>) {
        match expr.kind {
            // The new value of the top variable can be worked out in its place, or take its place.
            Kind::Update(address, value) if self.is_on_top(address) && is_closed(value) => self.expr(value),
            Kind::Store(address, value) if self.is_on_top(address) => {
                match starting_from(self.at(expr.span), address, value).filter(|value| is_closed(value)) {
                    Some(value) => self.expr(value),
                    None => {
                        self.expr(value);
                        self.emit_all(&[Swap, IncSp(-1)]);
                    }
                }
            }
            _ => {
                self.expr(expr);
                self.emit(IncSp(-1));
            }
        }
    }

    fn update(&mut self, address: E<'a>, value: E<'a>) {
        self.frame_escapes |= self.is_local_array(address);
        self.address(address);
        self.emit_all(&[Dup, Ldi]);
        self.expr(value);
        self.emit(Sti);
    }

    fn unary(&mut self, operand: E<'a>, instr: crate::code::Instr<Label>) {
        self.expr(operand);
        self.emit(instr);
    }

    fn binary(&mut self, op: Op, left: E<'a>, right: E<'a>) {
        // `a > b` is `b < a`, which needs no `SWAP` if the order of evaluation cannot matter.
        if self.optimise && matches!(op, Op::Gt | Op::Le) && is_pure(left) && is_pure(right) {
            return self.binary(if op == Op::Gt { Op::Lt } else { Op::Ge }, right, left);
        }
        self.expr(left);
        if self.optimise && same(left, right) {
            self.emit(Dup)
        } else {
            self.expr(right)
        }
        match op {
            Op::Add => self.emit(Add),
            Op::Sub => self.emit(Sub),
            Op::Mul => self.emit(Mul),
            Op::Div => self.emit(Div),
            Op::Mod => self.emit(Mod),
            Op::Eq => self.emit(Eq),
            Op::Ne => self.emit_all(&[Eq, Not]),
            Op::Lt => self.emit(Lt),
            Op::Ge => self.emit_all(&[Lt, Not]),
            Op::Gt => self.emit_all(&[Swap, Lt]),
            Op::Le => self.emit_all(&[Swap, Lt, Not]),
            Op::Routine(operation) => {
                let fresh = self.new_label();
                let label = *self.out.routines.entry(operation).or_insert(fresh);
                self.emit(Call(2, label));
            }
        }
    }

    /// Pushes `other` if the truth of `test` is `sense`, and otherwise `usual`.
    fn choose(&mut self, test: E<'a>, sense: bool, usual: E<'a>, other: E<'a>) {
        let (otherwise, end) = (self.new_label(), self.new_label());
        self.branch(test, sense, otherwise);
        self.expr(usual);
        self.emit(Goto(end));
        self.depth -= 1;
        self.place(otherwise);
        self.expr(other);
        self.place(end);
    }

    /// Jumps to `target` if the truth of `test` is `sense`.
    pub(super) fn branch(&mut self, test: E<'a>, sense: bool, target: Label) {
        with_stack(|| match test.kind {
            Kind::Not(operand) if self.optimise => self.branch(operand, !sense, target),
            Kind::Binary(op @ (Op::Eq | Op::Ne), operand, zero) if self.optimise && zero.constant() == Some(0) => {
                self.branch(operand, sense == (op == Op::Ne), target);
            }
            Kind::And(left, right) | Kind::Or(left, right) if self.optimise => {
                let decisive = matches!(test.kind, Kind::Or(..));
                let past = self.new_label();
                self.branch(left, decisive, if decisive == sense { target } else { past });
                self.branch(right, sense, target);
                self.place(past);
            }
            _ => {
                self.expr(test);
                self.origin.span = Some(test.span);
                self.emit(if sense { IfNzro(target) } else { IfZero(target) });
            }
        });
    }
}

/// Tells whether `value` computes from `Old` and constants alone, so that nothing can see the
/// variable while it changes in place.
fn is_closed(value: E<'_>) -> bool {
    value.parts().all(|part| matches!(part.kind, Kind::Old | Kind::Const(_) | Kind::Binary(..)))
}
