//! Checks the functions that the compiler knows itself: those by which the library reaches the machine's instructions,
//! `alloca`, and the common ones of GNU C.

use super::{Checker, Meaning, Operand};
use crate::code::Instr;
use crate::compiler::Result;
use crate::compiler::ast::{self, BinaryOp, FloatType, IntType};
use crate::compiler::tree::{E, Kind, Op};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};
use mcjit_runtime::bytes::Bulk;
use mcjit_runtime::operator::{Kind as Does, Operator, Scalar};

type Args<'a, 's> = &'s [&'a ast::Expr<'a>];

fn operator_named(ty: Scalar, name: &str) -> Option<Operator> {
    Operator::from_number(ty, Does::NAMES.iter().position(|&known| known == name)? as i32)
}

fn type_for<'a>(scalar: Scalar) -> Type<'a> {
    match scalar {
        Scalar::I32 => Type::int(),
        Scalar::I64 => Type::integer(IntType::LongLong),
        Scalar::F32 => Type::floating(FloatType::Float),
        Scalar::F64 => Type::floating(FloatType::Double),
    }
}

impl<'a> Checker<'a, '_> {
    /// Checks the call if `name` is such a function.
    pub(super) fn built_in(&mut self, name: &str, args: Args<'a, '_>, span: Span) -> Result<Option<Operand<'a>>> {
        if let ("alloca" | "__builtin_alloca", [size]) = (name, args)
            && self.is_left_to_library(name)
        {
            let size = self.converted(size, Type::unsigned())?;
            return Ok(Some(self.alloca(size, span)));
        }
        // As in gcc, a global may start as `4 * atan(1)`.
        if self.uses.is_static
            && !self.uses.is_unevaluated
            && self.is_left_to_library(name)
            && let Some(result) = self.folding(name, args, span)?
        {
            return Ok(Some(result));
        }
        let Some(rest) = name.strip_prefix("__") else { return Ok(None) };
        let (ty, kind) = match (rest.split_once('_').unwrap_or((rest, "")), args) {
            (("printc", ""), [arg]) => (Type::int(), Kind::PrintChar(self.converted(arg, Type::int())?)),
            (("stop", ""), [arg]) => (Type::void(), Kind::Stop(self.converted(arg, Type::int())?)),
            (("host", ""), [call, operands @ ..]) if operands.len() == 3 => {
                let number = self.integer_constant(call)?;
                let valid = i32::try_from(number).ok().filter(|&number| Instr::<i32>::Host(number).is_valid());
                let valid = valid
                    .ok_or_else(|| Diagnostic::error(call.span, format!("the host has no call number {number}")))?;
                (Type::int(), Kind::Host(valid, self.words(operands)?))
            }
            (("mem", name), [_, _, _]) if let Some(index) = Bulk::NAMES.iter().position(|&known| known == name) => {
                let bulk = Bulk::ALL[index];
                (
                    if bulk.writes() { Type::void().pointer(self.arena) } else { Type::int() },
                    Kind::Bulk(bulk, self.words(args)?),
                )
            }
            (("op", name), [first, others @ ..]) => {
                let first = self.scalar(first)?;
                return self.instruction(name, first, others, span).map(Some);
            }
            (("builtin", name), _) => return self.of_gnu(name, args, span),
            (("sync" | "atomic", _), _) if self.unit.names.get(name).is_none() => {
                return Err(Diagnostic::error(span, format!("atomics such as `{name}` are not supported")));
            }
            _ => return Ok(None),
        };
        Ok(Some(Operand::value(ty, self.at(span).node(kind), span)))
    }

    fn words(&mut self, args: Args<'a, '_>) -> Result<&'a [E<'a>]> {
        let mut words = Vec::new();
        for arg in args {
            let operand = self.scalar(arg)?;
            words.push(self.cast_to(operand, Type::int()));
        }
        Ok(self.arena.alloc_slice_copy(&words))
    }

    /// Applies the operator that listings call `name`, for the type of the first operand.
    fn instruction(&mut self, name: &str, first: Operand<'a>, others: Args<'a, '_>, span: Span) -> Result<Operand<'a>> {
        let (build, ty) = (self.at(span), first.ty.promoted());
        let lacking = || Diagnostic::error(span, format!("the machine has no `{name}` for these operands"));
        let operator = operator_named(ty.scalar(), name).ok_or_else(lacking)?;
        let expr = match (operator.signature().second, others) {
            (None, []) => build.unary(operator.ty, operator.kind, first.expr),
            (Some(second), [other]) => {
                build.binary(Op::Extended(operator), first.expr, self.converted(other, type_for(second))?)
            }
            _ => return Err(lacking()),
        };
        let result = operator.signature().result;
        let counts = matches!(operator.kind, Does::Clz | Does::Ctz | Does::Popcount);
        Ok(Operand::value(if result == operator.ty && !counts { ty } else { type_for(result) }, expr, span))
    }

    /// Checks a call of `__builtin_name`, unless that means the library's `name`.
    fn of_gnu(&mut self, name: &str, args: Args<'a, '_>, span: Span) -> Result<Option<Operand<'a>>> {
        let build = self.at(span);
        let truth = |holds: bool| Operand::value(Type::int(), build.constant(holds.into()), span);
        // A suffix gives the type of the argument, as in `clzll` and `sqrtf`.
        let (stem, integer) = name
            .strip_suffix("ll")
            .map_or((name.trim_end_matches('l'), IntType::Unsigned), |stem| (stem, IntType::UnsignedLongLong));
        Ok(Some(match (name, args) {
            ("expect", [value, expected]) => {
                let (value, _) = (self.scalar(value)?, self.unevaluated(|checker| checker.scalar(expected))?);
                let long = Type::integer(IntType::Long);
                Operand::value(long, self.cast_to(value, long), span)
            }
            ("constant_p", [arg]) => truth(self.unevaluated(|checker| checker.value(arg))?.expr.bits().is_some()),
            ("types_compatible_p", [a, b]) => {
                let [a, b] = [a, b].map(|operand| self.unevaluated(|checker| checker.type_of(operand)));
                truth(a?.is_compatible(b?))
            }
            ("choose_expr", [test, yes, no]) => {
                let chosen = if self.integer_constant(test)? != 0 { yes } else { no };
                self.operand(chosen)?
            }
            ("offsetof", [member]) => {
                let member = self.operand(member)?;
                if member.ty.bit_field.is_some() {
                    return Err(Diagnostic::error(span, "a bit-field has no offset"));
                }
                Operand::value(Type::unsigned(), member.expr, span)
            }
            ("unreachable" | "trap", []) => {
                self.frame.is_reachable = false;
                Operand::value(Type::void(), self.library_call("abort", &[], span), span)
            }
            ("prefetch", [pointer, ..]) => {
                Operand::value(Type::void(), self.converted(pointer, Type::void().pointer(self.arena))?, span)
            }
            ("assume_aligned", [pointer, _, ..]) => {
                let ty = Type::void().pointer(self.arena);
                Operand::value(ty, self.converted(pointer, ty)?, span)
            }
            ("inf" | "infl" | "huge_val" | "huge_vall", []) => {
                self.floating(Scalar::F64, f64::INFINITY.to_bits(), span)
            }
            ("inff" | "huge_valf", []) => self.floating(Scalar::F32, f32::INFINITY.to_bits().into(), span),
            ("nan" | "nanl", [_]) => self.floating(Scalar::F64, 0x7FF8 << 48, span),
            ("nanf", [_]) => self.floating(Scalar::F32, 0x7FC0 << 16, span),
            ("bswap16", [arg]) => {
                let ty = Type::integer(IntType::UnsignedShort);
                let swapped = build.unary(Scalar::I32, Does::Bswap, self.converted(arg, ty)?);
                Operand::value(ty, build.shift(Does::UShr, swapped, 16), span)
            }
            ("bswap32" | "bswap64", [arg]) => {
                let ty = Type::ranked(if name == "bswap64" { 2 } else { 0 }, true);
                Operand::value(ty, build.unary(ty.scalar(), Does::Bswap, self.converted(arg, ty)?), span)
            }
            (_, [arg]) if matches!(stem, "clz" | "ctz" | "popcount" | "parity" | "ffs") => {
                self.count_bits(stem, Type::integer(integer), arg, span)?
            }
            (_, [a, b, target]) if let Some(stem) = name.strip_suffix("_overflow") => {
                return self.overflow(stem, [a, b, target], span);
            }
            _ => return self.folding(name, args, span),
        }))
    }

    /// Checks a call of a library function in such a way that constant arguments give a constant, if there is one.
    fn folding(&mut self, name: &str, args: Args<'a, '_>, span: Span) -> Result<Option<Operand<'a>>> {
        let [first, others @ ..] = args else { return Ok(None) };
        if let ("strlen", ast::ExprKind::String(bytes), []) = (name, first.kind, others) {
            let length = bytes.iter().take_while(|&&byte| byte != 0).count();
            return Ok(Some(Operand::value(Type::unsigned(), self.at(span).constant(length as i32), span)));
        }
        let (stem, ty) =
            name.strip_suffix('f').filter(|_| name != "erf").map_or((name, Scalar::F64), |stem| (stem, Scalar::F32));
        let stem = match stem {
            "fabs" => "abs",
            "fmod" => "rem",
            _ if operator_named(ty, stem).is_some_and(|operator| operator.kind > Does::Abs) => stem,
            _ => return Ok(None),
        };
        let first = Operand::value(type_for(ty), self.converted(first, type_for(ty))?, span);
        self.instruction(stem, first, others, span).map(Some)
    }

    /// Tells whether the program has given `name` no meaning of its own so far.
    fn is_left_to_library(&self, name: &str) -> bool {
        self.unit.linked.get(name).is_none_or(|linked| linked.definition.is_none())
            && self.unit.names.get(name).is_none_or(|symbol| matches!(symbol.meaning, Meaning::Function(..)))
    }

    fn floating(&self, ty: Scalar, bits: u64, span: Span) -> Operand<'a> {
        Operand::value(type_for(ty), self.at(span).bits(ty, bits), span)
    }

    fn count_bits(&mut self, name: &str, ty: Type<'a>, arg: &'a ast::Expr<'a>, span: Span) -> Result<Operand<'a>> {
        let (build, value, mut steps) = (self.at(span), self.converted(arg, ty)?, Vec::new());
        let count = |kind, value| build.unary(ty.scalar(), kind, value);
        let expr = match name {
            "clz" => count(Does::Clz, value),
            "ctz" => count(Does::Ctz, value),
            "popcount" => count(Does::Popcount, value),
            "parity" => build.mask(count(Does::Popcount, value), 1),
            _ => {
                let value = self.keep(value, &mut steps);
                build.and(
                    self.tested(Operand::value(ty, value, span)),
                    build.with_constant(Op::Add, count(Does::Ctz, value), 1),
                )
            }
        };
        Ok(Operand::value(Type::int(), build.after(steps, expr), span))
    }

    /// Checks the likes of `__builtin_add_overflow(a, b, &result)` and `__builtin_umull_overflow`, which store the
    /// wrapped result and tell whether that differs from the exact one.
    fn overflow(
        &mut self,
        stem: &str,
        [a, b, target]: [&'a ast::Expr<'a>; 3],
        span: Span,
    ) -> Result<Option<Operand<'a>>> {
        let ops = [("add", BinaryOp::Add), ("sub", BinaryOp::Sub), ("mul", BinaryOp::Mul)];
        let Some((generic, op)) = ops.into_iter().find(|(name, _)| stem.contains(name)) else { return Ok(None) };
        let (build, mut operands, target) = (self.at(span), [self.value(a)?, self.value(b)?], self.value(target)?);
        let ty = target.ty.pointee().filter(|ty| ty.is_integer() && !ty.is_bool());
        let ty = ty.ok_or_else(|| Diagnostic::error(target.span, "expected a pointer to an integer"))?;
        // 64 bits hold any result of narrower operands. Wider ones are worked out in the result's own type.
        let (wide, mut steps, mut values) =
            (if ty.is_wide() { ty } else { Type::integer(IntType::LongLong) }, Vec::new(), Vec::new());
        for operand in &mut operands {
            self.require_integer(*operand)?;
            if stem != generic {
                *operand = Operand::value(ty, self.cast_to(*operand, ty), operand.span);
            }
            let fits = match ty.is_wide() {
                _ if operand.integer().is_some_and(|value| u32::try_from(value).is_ok()) => true,
                true => operand.ty.is_unsigned() == ty.is_unsigned() || !(ty.is_unsigned() || operand.ty.is_wide()),
                false => !operand.ty.is_wide(),
            };
            if !fits {
                return Err(Diagnostic::error(
                    operand.span,
                    format!("`__builtin_{stem}_overflow` is not supported for {} and {ty}", operand.ty),
                ));
            }
            let value = self.cast_to(*operand, wide);
            values.push(self.keep(value, &mut steps));
        }
        let (a, b) = (values[0], values[1]);
        let result = self.keep(self.lowered(op, wide, a, b, span), &mut steps);
        let stored = self.cast_to(Operand::value(wide, result, span), ty);
        steps.push(build.store(ty.width(), target.expr, stored));
        let widened = self.cast_to(Operand::value(ty, stored, span), wide);
        let (apply, constant) =
            (|op, a, b| self.lowered(op, wide, a, b, span), |value: i64| build.bits(Scalar::I64, value as u64));
        let overflows = match op {
            _ if !ty.is_wide() => apply(BinaryOp::Ne, widened, result),
            BinaryOp::Mul => {
                let is_undone = apply(BinaryOp::Ne, apply(BinaryOp::Div, result, a), b);
                let negates_least =
                    build.and(apply(BinaryOp::Eq, a, constant(-1)), apply(BinaryOp::Eq, b, constant(i64::MIN)));
                build.and(apply(BinaryOp::Ne, a, constant(0)), build.or(is_undone, negates_least))
            }
            // The result must lie on the side of `a` that the sign of `b` says.
            _ => {
                let went_back = apply(if op == BinaryOp::Add { BinaryOp::Lt } else { BinaryOp::Gt }, result, a);
                build.binary(Op::Ne, went_back, apply(BinaryOp::Lt, b, constant(0)))
            }
        };
        Ok(Some(Operand::value(Type::integer(IntType::Bool), build.after(steps, overflows), span)))
    }
}
