//! Checks variable-length arrays and `alloca`. Both take their bytes from a second stack, which the library keeps.
//!
//! ```text
//! { int m[r][c]; … }     becomes     { rows = r; columns = c; m = __stack_allocate(rows, columns * 4); … __stack_release(m); }
//! ```

use super::{Checker, Meaning, Operand};
use crate::compiler::Result;
use crate::compiler::ast::Name;
use crate::compiler::tree::{E, Kind, Object, Op, Stmt, StmtKind, Variable};
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};

/// The library aligns each block to this many bytes.
const BLOCK_ALIGNMENT: i32 = 4;

impl<'a> Checker<'a, '_> {
    /// Makes the type of an array whose length is worked out where the type is named.
    pub(super) fn variable_array(&mut self, element: Type<'a>, len: Operand<'a>) -> Result<Type<'a>> {
        if self.unit.names.is_outermost() || !self.language.is_typed() {
            let problem = if self.language.is_typed() {
                "an array outside a function needs a constant length"
            } else {
                "micro-C has no variable-length arrays"
            };
            return Err(Diagnostic::error(len.span, problem).label("this is not a constant"));
        }
        let length = (!self.frame.in_prototype).then(|| self.frame.lasting(Object::nameless(len.span)));
        if let Some(length) = length {
            let step = self.at(len.span).write(length, self.cast_to(len, Type::unsigned()));
            self.frame.lengths.push(step);
        }
        Ok(Type::of(Shape::VariableArray(self.arena.alloc(element), length)))
    }

    /// Runs `check`, and returns the steps for the lengths in the types that it names too.
    pub(super) fn with_lengths<T>(&mut self, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<E<'a>>)> {
        let outer = std::mem::take(&mut self.frame.lengths);
        let result = check(self);
        let steps = std::mem::replace(&mut self.frame.lengths, outer);
        Ok((result?, steps))
    }

    /// Returns the size of a type that has one, if only at run time.
    pub(super) fn size(&self, mut ty: Type<'a>, span: Span) -> Option<E<'a>> {
        let (build, mut lengths) = (self.at(span), Vec::new());
        while let Shape::VariableArray(&element, length) = ty.shape {
            lengths.push(build.read(length?));
            ty = element;
        }
        Some(lengths.into_iter().rfold(build.constant(ty.size()?), |size, length| build.binary(Op::Mul, length, size)))
    }

    pub(super) fn declare_variable_array(
        &mut self,
        name: Name<'a>,
        ty: Type<'a>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<()> {
        let (span, build) = (name.span, self.at(name.span));
        let parts = if let Shape::VariableArray(&element, length) = ty.shape {
            length.zip(self.size(element, span))
        } else {
            None
        };
        let (length, size) = parts.ok_or_else(|| Diagnostic::error(span, format!("{ty} has no size")))?;
        if ty.alignment() > BLOCK_ALIGNMENT {
            return Err(Diagnostic::error(
                span,
                format!("a variable-length array is aligned to at most {BLOCK_ALIGNMENT} bytes"),
            ));
        }
        let block = self.library_call("__stack_allocate", &[build.read(length), size], span);
        let pointer = self.declare_pointer(name, ty, code)?;
        code.push(build.effect(build.write(pointer, block)));
        let release = self.library_call("__stack_release", &[build.read(pointer)], span);
        code.push(build.stmt(StmtKind::Acquire(self.frame.regions.open(Some(release)))));
        Ok(())
    }

    /// Declares `name` as an object that a new local points to, and returns that local.
    pub(super) fn declare_pointer(
        &mut self,
        name: Name<'a>,
        ty: Type<'a>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<Variable> {
        let pointee =
            if let Shape::Array(&element, _) | Shape::VariableArray(&element, _) = ty.shape { element } else { ty };
        let object = self.object(name, pointee.pointer(self.arena))?;
        let id = self.frame.add_local(object);
        self.bind(name, Meaning::Indirect(Variable::Local(id), ty))?;
        code.extend(self.allocate(id, name.span)?.then(|| self.at(name.span).stmt(StmtKind::Declare(id, None))));
        Ok(Variable::Local(id))
    }

    pub(super) fn alloca(&mut self, size: E<'a>, span: Span) -> Operand<'a> {
        if self.frame.stack_mark.is_none() {
            self.frame.stack_mark = Some(self.frame.lasting(Object::nameless(span)));
        }
        self.frame.regions.keep_arrays();
        let block = self.library_call("__stack_allocate", &[size, self.at(span).constant(1)], span);
        Operand::value(Type::void().pointer(self.arena), block, span)
    }

    /// If the function calls `alloca`, surrounds its code by what gives that memory back, and returns the step for a `return`.
    pub(super) fn surround_alloca(&mut self, code: &mut Vec<Stmt<'a>>, span: Span) -> Option<E<'a>> {
        let (mark, build) = (self.frame.stack_mark?, self.at(span));
        let release = self.library_call("__stack_release", &[build.read(mark)], span);
        code.insert(0, build.effect(build.write(mark, self.library_call("__stack_mark", &[], span))));
        code.push(build.effect(release));
        Some(release)
    }

    /// Calls a function of the library that returns a word.
    pub fn library_call(&mut self, name: &'a str, args: &[E<'a>], span: Span) -> E<'a> {
        self.at(span).node(Kind::Call(self.helper(name, span), self.arena.alloc_slice_copy(args)))
    }
}
