//! Generates calls: plain, variadic, and through a function's number.

use super::Generator;
use crate::code::Instr::*;
use crate::code::debug::Origin;
use crate::code::symbolic::Label;
use crate::compiler::tree::{E, FuncId, Object, Variable};
use crate::diagnostic::Span;

impl<'a> Generator<'a, '_> {
    /// Returns the label of the function that `id` stands for, and sees that it is generated.
    pub(super) fn function_label(&mut self, id: FuncId) -> Label {
        let (id, _) = self.program.resolve(id);
        self.called.push(id);
        Label(self.first_function + id as u32)
    }

    pub(super) fn call(&mut self, id: FuncId, args: &[E<'a>]) {
        let fixed = self.program.resolve(id).1.filter(|body| body.is_variadic).map(|body| body.params - 1);
        let label = self.function_label(id);
        self.call_label(label, args, fixed, None);
    }

    pub(super) fn dispatch(&mut self, operands: &[E<'a>], fixed: Option<u32>) {
        let (number, args) = (operands[0], &operands[1..]);
        let fixed = fixed.map(|fixed| fixed as usize);
        let fresh = self.new_label();
        let label = *self.dispatchers.entry(fixed.map_or(args.len(), |fixed| fixed + 1)).or_insert(fresh);
        self.call_label(label, args, fixed, Some(number));
    }

    /// The arguments beyond the `fixed` ones become an array, whose address is passed first and
    /// which is popped from under the result. A function's number is passed last.
    fn call_label(&mut self, label: Label, args: &[E<'a>], fixed: Option<usize>, number: Option<E<'a>>) {
        let (args, further) = args.split_at(fixed.unwrap_or(args.len()));
        further.iter().for_each(|arg| self.expr(arg));
        let depth = self.depth;
        match further.len() {
            0 => fixed.into_iter().for_each(|_| self.emit(Csti(0))),
            count => self.point_to_elements(count as i32),
        }
        args.iter().copied().chain(number).for_each(|arg| self.expr(arg));
        self.emit(Call(self.depth - depth, label));
        further.iter().for_each(|_| self.emit_all(&[Swap, IncSp(-1)]));
    }

    /// Generates the function that takes `arity` arguments and a function's number, and goes on
    /// in that function. The machine has no indirect call.
    pub(super) fn dispatcher(&mut self, arity: usize, label: Label) {
        let program = self.program;
        let fits = |&id: &FuncId| {
            program.functions[id].is_address_taken && program.resolve(id).1.is_some_and(|body| body.params == arity)
        };
        let targets: Vec<FuncId> = (0..program.functions.len()).filter(fits).collect();
        let cases: Vec<_> = targets.iter().map(|&id| (id as i32 + 1, self.new_label())).collect();
        let (unknown, span, start) = (self.new_label(), Span::default(), self.out.items.len());
        self.out.entries.push(("__dispatch".to_owned(), label, Vec::new()));
        self.place(label);
        self.locals = vec![(Object::nameless(span), arity as i32)];
        self.depth = arity as i32 + 1;
        self.search(self.at(span).read(Variable::Local(0)), &cases, unknown, (i32::MIN, i32::MAX));
        for (&id, &(_, case)) in targets.iter().zip(&cases) {
            self.place(case);
            let target = self.function_label(id);
            self.emit_all(&[IncSp(-1), TCall(arity as i32, 0, target)]);
            self.depth += 1;
        }
        // No such function: fault as a read through null does.
        self.place(unknown);
        self.emit_all(&[Csti(-1), Ldi, Stop]);
        for item in &mut self.out.items[start..] {
            if let crate::code::symbolic::Item::Instr(_, note) = item {
                note.origin = Origin::default();
            }
        }
    }
}
