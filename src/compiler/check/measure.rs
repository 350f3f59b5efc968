//! Checks what asks about the type of an expression without evaluating it: `sizeof`, `_Alignof`, `typeof` and `_Generic`.

use super::{Checker, Form, Operand};
use crate::compiler::ast::{self, ExprKind, FloatType, TypeName, UnaryOp};
use crate::compiler::dag::share::is_pure;
use crate::compiler::types::Type;
use crate::compiler::{Result, lint};
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    /// Runs `check` on code that will be thrown away.
    pub(super) fn unevaluated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.uses.is_unevaluated, true);
        let (unset, is_reachable) = (std::mem::take(&mut self.frame.unset), self.frame.is_reachable);
        let lengths = self.frame.lengths.len();
        let result = check(self);
        self.frame.lengths.truncate(lengths);
        (self.uses.is_unevaluated, self.frame.unset, self.frame.is_reachable) = (outer, unset, is_reachable);
        result
    }

    /// Returns the type that `operand` names or has. It is evaluated, as a step for the lengths, only if those vary.
    pub(super) fn type_of(&mut self, operand: &'a ast::Expr<'a>) -> Result<Type<'a>> {
        if let ExprKind::Type(name) = operand.kind {
            return self.type_name(name);
        }
        let Operand { ty, form, .. } = self.unevaluated(|checker| checker.operand(operand))?;
        if ty.bit_field.is_some() && form != Form::Value {
            return Err(Diagnostic::error(operand.span, "a bit-field has no type or size of its own"));
        }
        if !ty.is_variably_modified() || self.uses.is_unevaluated {
            return Ok(Type { bit_field: None, ..ty });
        }
        // Only its effects matter. In `int (*m)[n] = malloc(sizeof *m)`, nobody means to read `m`.
        let unset = std::mem::take(&mut self.frame.unset);
        let checked = self.operand(operand);
        self.frame.unset = unset;
        let Operand { ty, expr, .. } = checked?;
        self.frame.lengths.extend((!is_pure(expr)).then_some(expr));
        Ok(ty)
    }

    pub(super) fn size_of(&mut self, operand: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        if let ExprKind::Name(name) = operand.kind
            && let Some(symbol) = self.unit.names.get(name)
            && self.frame.array_parameters.contains(&symbol.span)
        {
            self.report.add(lint::size_of_array_parameter(name, span, symbol.span));
        }
        let (ty, steps) = self.with_lengths(|checker| checker.type_of(operand))?;
        self.warn_of_long_double(ty, span);
        // As in gcc, `void` has the size that its pointers move by.
        let size = if ty.is_void() { Some(self.at(span).constant(1)) } else { self.size(ty, span) };
        let size = size.ok_or_else(|| Diagnostic::error(span, format!("{ty} has no size")))?;
        let size = if ty.is_variable_array() { self.at(span).after(steps, size) } else { size };
        Ok(Operand::value(Type::unsigned(), size, span))
    }

    pub(super) fn alignment_of(&mut self, op: UnaryOp, operand: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let (ty, _) = self.with_lengths(|checker| checker.type_of(operand))?;
        if ty.innermost().size().is_none() {
            return Err(Diagnostic::error(span, format!("{ty} has no alignment")));
        }
        // gcc asks for 4 bytes for a `double` or a `long long`, but prefers 8 where it is not a member.
        let is_preferred = match operand.kind {
            ExprKind::Type(_) => op == UnaryOp::PreferredAlignof,
            kind => !matches!(kind, ExprKind::Member(..)),
        };
        let number = ty.innermost();
        let is_long_double = number.matches(Type::floating(FloatType::LongDouble));
        let is_raised = is_preferred && number.is_arithmetic() && number.size() == Some(8) && !is_long_double;
        let alignment = if is_raised && ty.aligned.or(number.aligned).is_none() { 8 } else { ty.alignment() };
        Ok(Operand::value(Type::unsigned(), self.at(span).constant(alignment), span))
    }

    pub(super) fn generic(
        &mut self,
        control: &'a ast::Expr<'a>,
        choices: &[(Option<TypeName<'a>>, &'a ast::Expr<'a>)],
    ) -> Result<Operand<'a>> {
        let ty = self.unevaluated(|checker| checker.value_or_void(control))?.ty;
        let (mut chosen, mut default) = (None, None);
        for &(name, choice) in choices {
            match name.map(|name| self.unevaluated(|checker| checker.type_name(&name))).transpose()? {
                Some(listed) if !listed.is_const && listed.is_compatible(ty) => chosen = chosen.or(Some(choice)),
                Some(_) => {}
                None if default.replace(choice).is_none() => {}
                None => return Err(Diagnostic::error(choice.span, "this `_Generic` has two defaults")),
            }
        }
        let no_choice = || Diagnostic::error(control.span, format!("this `_Generic` has no choice for {ty}"));
        self.operand(chosen.or(default).ok_or_else(no_choice)?)
    }
}
