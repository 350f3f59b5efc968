//! Generates calls: plain, variadic, and through a pointer.

use super::Generator;
use crate::code::Instr::{self, *};
use crate::code::symbolic::Label;
use crate::compiler::tree::{Body, E, FuncId, Kind, Op, Stmt, StmtKind, Variable};

impl<'a> Generator<'a, '_> {
    /// Returns the label of the function that `id` stands for, and sees that it is generated.
    pub(super) fn function_label(&mut self, id: FuncId) -> Label {
        let (id, _) = self.program.resolve(id);
        self.called.push(id);
        Label(self.first_function + id as u32)
    }

    /// Makes a call, and leaves its result above the further arguments of a variadic function.
    pub(super) fn call(&mut self, call: E<'a>) {
        match call.kind {
            Kind::Call(id, args) => {
                let body = self.program.resolve(id).1;
                if let Some(kind) = body.and_then(|body| self.as_instruction(body, args)) {
                    return self.expr(self.at(call.span).like(call, kind));
                }
                let words =
                    self.arguments(args, body.filter(|body| body.is_variadic).map(|body| body.param_words() - 1));
                let label = self.function_label(id);
                self.emit(if call.is_wide { Call2(words, label) } else { Call(words, label) });
            }
            Kind::CallPointer([args @ .., pointer], fixed) => {
                let words = self.arguments(args, fixed);
                self.expr(pointer);
                self.emit(CallP(words, call.words()));
            }
            _ => unreachable!("this is no call"),
        }
    }

    /// Pushes the arguments, and returns how many words the callee takes. Those beyond the `fixed` words come first, and
    /// stay with the caller. The callee's first parameter points to them.
    fn arguments(&mut self, args: &[E<'a>], fixed: Option<i32>) -> i32 {
        let ends = args.iter().scan(0, |words, arg| {
            *words += arg.words();
            Some(*words)
        });
        let (args, further) = args.split_at(ends.take_while(|&end| fixed.is_none_or(|fixed| end <= fixed)).count());
        let bottom = self.depth;
        for arg in further {
            self.expr(arg);
        }
        let start = self.depth;
        if start > bottom {
            self.frame_escapes = true;
            self.point_to_elements(start - bottom);
            self.emit(BytePtr(4 * (start - bottom)));
        } else if fixed.is_some() {
            self.emit(Csti(0));
        }
        for arg in args {
            self.expr(arg);
        }
        self.depth - start
    }

    /// Moves the `words` words on top down to `bottom`, over what lies between.
    pub(super) fn sink(&mut self, words: i32, bottom: i32) {
        let discard_second: [Instr<Label>; 2] = [Swap, IncSp(-1)];
        if words == 2 && self.depth > bottom + words {
            self.emit_all(&[Swap, GetBp, Csti(bottom), Add, Swap, Sti, IncSp(-1)]);
        }
        while self.depth > bottom + words {
            self.emit_all(&discard_second);
        }
    }

    /// Many functions of the library, such as `memcpy` and `sqrt`, only apply one instruction to their parameters and
    /// perhaps to constants. If `body` is such a function, returns what its call comes to.
    fn as_instruction(&self, body: &Body<'a>, args: &[E<'a>]) -> Option<Kind<'a>> {
        let (StmtKind::Block([Stmt { kind: StmtKind::Return(Some(result)), .. }]), true) =
            (body.code.kind, body.in_library)
        else {
            return None;
        };
        let argument = |(index, operand): (usize, E<'a>)| match (operand.kind, args.get(index)) {
            (Kind::Const(_), None) => Some(self.at(args.last()?.span).sized(operand.kind, operand.is_wide)),
            (Kind::Load(width, address), Some(&arg)) if width == arg.width() => {
                matches!(address.kind, Kind::Address(Variable::Local(id)) if id == index).then_some(arg)
            }
            _ => None,
        };
        let operands: Vec<_> = result.operands().enumerate().map(argument).collect::<Option<_>>()?;
        match (result.kind, &operands[..]) {
            _ if args.len() > operands.len() => None,
            (Kind::Unary(operator, _), &[a]) => Some(Kind::Unary(operator, a)),
            (Kind::Binary(op @ Op::Extended(_), ..), &[a, b]) => Some(Kind::Binary(op, a, b)),
            (Kind::Bulk(bulk, _), _) => Some(Kind::Bulk(bulk, self.arena.alloc_slice_copy(&operands))),
            _ => None,
        }
    }
}
