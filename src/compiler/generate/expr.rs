//! Generates expressions, for their value, their effect, or a jump.

use super::Generator;
use crate::code::Instr::{self, *};
use crate::code::symbolic::{Item, Label};
use crate::compiler::build::{pieces, without_narrowing};
use crate::compiler::dag::share::{is_pure, same, starting_from};
use crate::compiler::tree::{E, Kind, Op, Variable};
use crate::compiler::with_stack;
use mcjit_runtime::bytes::{Bulk, Width};

impl<'a> Generator<'a, '_> {
    /// Pushes the value of `expr`.
    pub(super) fn expr(&mut self, expr: E<'a>) {
        self.frame_escapes |= match expr.kind {
            Kind::Address(variable) => matches!(variable, Variable::Local(_)),
            Kind::Load(_, word) => self.is_local_array(word),
            _ => false,
        };
        self.value(expr);
    }

    /// Tells whether the word at `address` is that of a local array of micro-C, and so points into the frame.
    fn is_local_array(&self, address: E<'a>) -> bool {
        matches!(address.kind, Kind::Address(local @ Variable::Local(_)) if self.object(local).elements().is_some())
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

    /// Pushes the address of the word that a variable's name stands for.
    fn word_address(&mut self, variable: Variable) {
        match variable {
            Variable::Global(id) => {
                self.origin.is_global_address = true;
                self.emit(Csti(self.addresses[id]));
                self.origin.is_global_address = false;
            }
            Variable::Local(id) => match self.locals[id].1 {
                0 if self.optimise => self.emit(GetBp),
                offset => self.emit_all(&[GetBp, Csti(offset), Add]),
            },
        }
    }

    /// Returns the variable that an access is to, if that can go by words.
    fn slot(&self, width: Width, address: E<'a>) -> Option<Variable> {
        let Kind::Address(variable) = address.kind else { return None };
        (!self.program.is_hosted || self.object(variable).is_slot(width)).then_some(variable)
    }

    /// Pushes the address for an access, and returns the instructions that load and store through it.
    fn reach(&mut self, width: Width, address: E<'a>) -> [Instr<Label>; 2] {
        if let Some(variable) = self.slot(width, address) {
            let outer = self.origin.span.replace(address.span);
            self.word_address(variable);
            self.origin.span = outer;
            return [Ldi, Sti];
        }
        self.address(address);
        if self.program.is_hosted { [Ldp(width as i32), Stp(width as i32)] } else { [Ldi, Sti] }
    }

    fn value(&mut self, expr: E<'a>) {
        let outer = self.origin.span.replace(expr.span);
        with_stack(|| match expr.kind {
            Kind::Const(bits) => {
                for word in 0..expr.words() {
                    self.emit(Csti((bits >> (32 * word)) as i32));
                }
            }
            Kind::Address(variable) => {
                self.word_address(variable);
                if self.program.is_hosted {
                    self.emit(BytePtr(self.object(variable).size));
                }
            }
            Kind::Function(id) => {
                let label = self.function_label(id);
                self.emit(FunPtr(label));
            }
            Kind::Load(width, address) if self.is_on_top(width, address) => self.emit(Dup),
            Kind::Load(width, address) => {
                let [load, _] = self.reach(width, address);
                self.emit(load);
            }
            Kind::Store(width, address, value) => {
                match self.optimise.then(|| starting_from(self.at(expr.span), width, address, value)).flatten() {
                    Some(value) => self.update(width, address, value),
                    None => {
                        let [_, store] = self.reach(width, address);
                        self.unary(value, store);
                    }
                }
            }
            Kind::Update(width, address, value) => self.update(width, address, value),
            Kind::Old(_) => {}
            Kind::Unary(operator, operand) => self.unary(operand, Instr::operate(operator)),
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
            Kind::Block(items, value) => self.statement_expression(items, value),
            Kind::Print(operand) => self.unary(operand, PrintI),
            Kind::PrintChar(operand) => self.unary(operand, PrintC),
            Kind::Stop(operand) => self.unary(operand, Stop),
            Kind::Host(call, operands) => {
                operands.iter().for_each(|operand| self.expr(operand));
                self.emit(Host(call));
            }
            Kind::Bulk(bulk, operands) => self.bulk(bulk, operands),
            Kind::Call(..) | Kind::CallPointer(..) => {
                let bottom = self.depth;
                self.call(expr);
                self.sink(expr.words(), bottom);
            }
        });
        self.origin.span = outer;
    }

    fn bulk(&mut self, bulk: Bulk, operands: &[E<'a>]) {
        // This is how a portable program reads and writes a number at any address.
        if let (Bulk::Copy, &[target, source, size]) = (bulk, operands)
            && let Some(size @ (1 | 2 | 4 | 8)) = size.constant()
            && let Some((_, width)) = pieces(size, size).next()
        {
            self.unary(target, Dup);
            self.unary(source, Ldp(width as i32));
            return self.emit_all(&[Stp(width as i32), IncSp(-width.words())]);
        }
        for operand in operands {
            self.expr(operand);
        }
        self.emit(OpMem(bulk as i32));
    }

    /// Tells whether `-O` may treat the word at `address` as the top of the stack.
    fn is_on_top(&self, width: Width, address: E<'a>) -> bool {
        self.optimise
            && matches!(self.slot(width, address), Some(Variable::Local(id)) if self.locals[id].1 == self.depth - 1)
    }

    /// Evaluates `expr` and drops its value.
    pub(super) fn effect(&mut self, mut expr: E<'a>) {
        let (depth, build, is_c) = (self.depth, self.at(expr.span), self.program.is_hosted);
        while let (Kind::Then(first, second), true) = (expr.kind, is_c) {
            with_stack(|| self.effect(first));
            expr = second;
        }
        // `STP` drops the bits that do not fit.
        let stored = |width: Width, value| without_narrowing(value, 8 * width.bytes());
        match expr.kind {
            Kind::Const(_) | Kind::Address(_) if is_c => return,
            Kind::Load(_, address) if is_c && matches!(address.kind, Kind::Address(_)) => return,
            // The new value of the top variable can be worked out in its place, or take its place.
            Kind::Update(width, address, value) if self.is_on_top(width, address) && is_closed(value) => {
                return self.expr(value);
            }
            Kind::Store(width, address, value) if self.is_on_top(width, address) => {
                match starting_from(build, width, address, value).filter(|value| is_closed(value)) {
                    Some(value) => self.expr(value),
                    None => {
                        self.expr(value);
                        self.emit_all(&[Swap, IncSp(-1)]);
                    }
                }
                return;
            }
            Kind::Store(width, address, value) if is_c && self.slot(width, address).is_none() => {
                self.expr(build.like(expr, Kind::Store(width, address, stored(width, value))));
            }
            Kind::Update(width, address, value) if is_c && self.slot(width, address).is_none() => {
                self.expr(build.like(expr, Kind::Update(width, address, stored(width, value))));
            }
            Kind::Call(..) | Kind::CallPointer(..) => {
                let outer = self.origin.span.replace(expr.span);
                self.call(expr);
                self.origin.span = outer;
            }
            _ => self.expr(expr),
        }
        self.emit(IncSp(depth - self.depth));
    }

    fn update(&mut self, width: Width, address: E<'a>, value: E<'a>) {
        self.frame_escapes |= self.is_local_array(address);
        let [load, store] = self.reach(width, address);
        self.emit_all(&[Dup, load]);
        self.unary(value, store);
    }

    fn unary(&mut self, operand: E<'a>, instr: Instr<Label>) {
        self.expr(operand);
        self.emit(instr);
    }

    fn binary(&mut self, op: Op, left: E<'a>, right: E<'a>) {
        // `a > b` is `b < a`, which needs no `SWAP` if the order of evaluation cannot matter.
        if self.optimise && matches!(op, Op::Gt | Op::Le) && is_pure(left) && is_pure(right) {
            return self.binary(if op == Op::Gt { Op::Lt } else { Op::Ge }, right, left);
        }
        self.expr(left);
        if self.optimise && !left.is_wide && same(left, right) {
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
            Op::Extended(operator) => self.emit(Instr::operate(operator)),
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
        self.depth -= usual.words();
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
    value.parts().all(|part| matches!(part.kind, Kind::Old(_) | Kind::Const(_) | Kind::Unary(..) | Kind::Binary(..)))
}
