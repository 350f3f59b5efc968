//! Works out which part of a variable gets which value from an initialiser, with braces, designators and strings.

use super::{Checker, Operand};
use crate::compiler::ast::{self, Designator, ExprKind, Initializer};
use crate::compiler::dag::share::is_pure;
use crate::compiler::tree::E;
use crate::compiler::types::{Shape, Type};
use crate::compiler::{Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};
use std::collections::BTreeMap;
use std::ops::Range;

/// The ranges in a program's initialisers may stand for this many values, each of which takes the compiler room.
const MAX_REPEATED: usize = 1 << 21;

/// The first value of a variable. Parts that it does not mention are zero.
pub struct Contents<'a> {
    /// The variable's type, with the length of an array filled in.
    pub ty: Type<'a>,
    /// The scalars, by their first bits.
    pub scalars: BTreeMap<i64, (Part<'a>, E<'a>)>,
    /// The records to copy, likewise. Scalars override them.
    pub copies: BTreeMap<i64, (Part<'a>, E<'a>)>,
}

impl<'a> Contents<'a> {
    /// Makes the contents of a scalar or a record that gets one value.
    pub fn whole(ty: Type<'a>, value: E<'a>) -> Self {
        let mut contents = Self { ty, scalars: BTreeMap::new(), copies: BTreeMap::new() };
        contents.set(Part { ty, offset: 0 }, value);
        contents
    }

    /// Returns the value of a variable that is a scalar.
    pub fn scalar(&self) -> Option<E<'a>> {
        self.scalars.get(&0).map(|&(_, value)| value).filter(|_| self.ty.is_scalar())
    }

    fn clear(&mut self, part: Part<'a>) {
        let bits = part.bits();
        self.scalars.extract_if(bits.clone(), |_, _| true).for_each(drop);
        self.copies.extract_if(bits.clone(), |_, (copy, _)| copy.bits().end <= bits.end).for_each(drop);
    }

    fn set(&mut self, part: Part<'a>, value: E<'a>) {
        self.clear(part);
        let values = if part.ty.is_record() { &mut self.copies } else { &mut self.scalars };
        values.insert(part.bits().start, (part, value));
    }
}

/// A part of the variable.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub ty: Type<'a>,
    pub offset: i32,
}

impl Part<'_> {
    /// Returns the bits of the variable that it takes.
    pub fn bits(self) -> Range<i64> {
        let start = 8 * i64::from(self.offset) + self.ty.bit_field.map_or(0, |field| field.shift.into());
        start..start + self.ty.bit_field.map_or(8 * i64::from(self.ty.size().unwrap_or(0)), |field| field.width.into())
    }

    /// Returns element or field number `index`. A scalar in braces is its own first element.
    fn child(self, index: usize) -> Option<Self> {
        let (ty, offset) = match self.ty.shape {
            Shape::Array(&element, len) => {
                let index = i32::try_from(index).ok().filter(|&index| len.is_none_or(|len| index < len))?;
                (element, index.checked_add(1)?.checked_mul(element.size()?)? - element.size()?)
            }
            Shape::Record(_) => self
                .ty
                .layout()?
                .fields
                .get(index)
                .filter(|field| field.ty.size().is_some())
                .map(|field| (field.ty, field.offset))?,
            _ => (Some(self.ty).filter(|_| index == 0)?, 0),
        };
        Some(Self { ty, offset: self.offset + offset })
    }

    fn after(self, index: usize) -> usize {
        if matches!(self.ty.shape, Shape::Record(record) if record.is_union) { usize::MAX } else { index + 1 }
    }
}

/// The way from a braced part down to the next part to fill: each level with its current index.
type Path<'a> = Vec<(Part<'a>, usize)>;

/// The elements that a range designator names, of which the path leads to the last.
struct Run {
    count: usize,
    element_size: i32,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn contents(&mut self, mut ty: Type<'a>, initializer: &Initializer<'a>) -> Result<Contents<'a>> {
        // In micro-C, an array without a length is a pointer.
        if let (Shape::Array(_, None), Initializer::Expr(_), false) = (ty.shape, initializer, self.language.is_typed())
        {
            ty = ty.decayed(self.arena);
        }
        if let (Initializer::List(_, span), false) = (initializer, self.language.has_c_syntax()) {
            return Err(Diagnostic::error(*span, "micro-C has no initialisers in braces").hint(crate::compiler::USE_C));
        }
        if ty.is_variable_array() || matches!(ty.shape, Shape::Array(element, _) if element.is_variable_array()) {
            return Err(Diagnostic::error(initializer.span(), "a variable-length array cannot be initialised"));
        }
        let mut contents = Contents { ty, scalars: BTreeMap::new(), copies: BTreeMap::new() };
        let whole = Part { ty, offset: 0 };
        let len = match *initializer {
            Initializer::List(items, span) => self.list(whole, items, span, &mut contents)?,
            Initializer::Expr(expr) => match self.string_into(whole, expr, &mut contents)? {
                Some(len) => len,
                None if matches!(ty.shape, Shape::Array(..)) => {
                    return Err(Diagnostic::error(expr.span, "an array cannot be initialised with a single value"));
                }
                None => self.value_into(whole, expr, None, &mut contents).map(|()| 1)?,
            },
        };
        if let Shape::Array(element, None) = ty.shape {
            contents.ty =
                Type { is_const: ty.is_const, aligned: ty.aligned, ..Type::of(Shape::Array(element, Some(len))) };
        }
        Ok(contents)
    }

    /// Fills `whole` from a list in braces, and returns how many elements it reaches.
    fn list(
        &mut self,
        whole: Part<'a>,
        items: &[(&'a [Designator<'a>], Initializer<'a>)],
        span: Span,
        contents: &mut Contents<'a>,
    ) -> Result<i32> {
        if items.is_empty() && !whole.ty.is_aggregate() {
            return Err(Diagnostic::error(span, "these braces need a value"));
        }
        contents.clear(whole);
        if let [([], Initializer::Expr(expr))] = items
            && let Some(len) = self.string_into(whole, expr, contents)?
        {
            return Ok(len);
        }
        let (mut path, mut len) = (vec![(whole, 0)], 0);
        for &(designators, item) in items {
            let mut runs = Vec::new();
            if !designators.is_empty() {
                (path, runs) = self.designate(whole, designators)?;
            }
            let mut part = next_part(&mut path)
                .ok_or_else(|| Diagnostic::error(item.span(), format!("{} has no room for this value", whole.ty)))?;
            len = len.max(path[0].1 as i32 + 1);
            match self.unwrapped(part.ty, item)? {
                Initializer::List(items, span) => _ = with_stack(|| self.list(part, items, span, contents))?,
                Initializer::Expr(expr) => {
                    // Without braces of its own, an aggregate takes as many values as it needs.
                    let operand = part.ty.is_aggregate().then(|| self.unless_literal(expr)).transpose()?.flatten();
                    while self.string_into(part, expr, contents)?.is_none() {
                        let takes_whole = !part.ty.is_aggregate()
                            || operand.is_some_and(|operand| operand.ty.is_record() && operand.ty.matches(part.ty));
                        let Some(first) = part.child(0).filter(|_| !takes_whole) else {
                            self.value_into(part, expr, operand, contents)?;
                            break;
                        };
                        path.push((std::mem::replace(&mut part, first), 0));
                    }
                }
            }
            if !runs.is_empty() {
                self.replicate(part, &runs, item.span(), contents)?;
            }
            path.last_mut().into_iter().for_each(|(parent, index)| *index = parent.after(*index));
        }
        Ok(len)
    }

    /// As in gcc, `(struct s){…}` means `{…}` for a global of that type, or such a part of one.
    pub(super) fn unwrapped(&mut self, ty: Type<'a>, initializer: Initializer<'a>) -> Result<Initializer<'a>> {
        Ok(match initializer {
            Initializer::Expr(&ast::Expr { kind: ExprKind::Compound(name, list), .. })
                if self.uses.is_static && ty.is_record() && self.type_name(name)?.matches(ty) =>
            {
                *list
            }
            _ => initializer,
        })
    }

    /// Gives what `last` has got to the same part of the earlier elements of `runs`.
    fn replicate(&mut self, last: Part<'a>, runs: &[Run], span: Span, contents: &mut Contents<'a>) -> Result<()> {
        let copies = contents.copies.range(last.bits()).filter(|(_, (copy, _))| copy.bits().end <= last.bits().end);
        let values: Vec<_> = copies.chain(contents.scalars.range(last.bits())).map(|(_, &value)| value).collect();
        if !values.iter().all(|&(_, value)| is_pure(value)) {
            return Err(Diagnostic::error(span, "the value for a range cannot have an effect")
                .hint("put it in a variable first"));
        }
        let added = runs.iter().fold(values.len().max(1), |added, run| added.saturating_mul(run.count));
        if added > MAX_REPEATED - self.uses.repeated {
            return Err(Diagnostic::error(
                span,
                format!("the ranges in initialisers give more than {MAX_REPEATED} values"),
            )
            .hint("use a loop"));
        }
        self.uses.repeated += added;
        let mut distances = vec![0];
        for run in runs.iter().filter(|run| run.count > 1) {
            let within = |outer: i32| (0..run.count as i32).map(move |index| outer + index * run.element_size);
            distances = distances.into_iter().flat_map(within).collect();
        }
        for &distance in &distances[1..] {
            let moved = |part: Part<'a>| Part { offset: part.offset - distance, ..part };
            contents.clear(moved(last));
            values.iter().for_each(|&(part, value)| contents.set(moved(part), value));
        }
        Ok(())
    }

    fn unless_literal(&mut self, expr: &'a ast::Expr<'a>) -> Result<Option<Operand<'a>>> {
        if matches!(expr.kind, ExprKind::String(_) | ExprKind::WideString(..)) {
            Ok(None)
        } else {
            self.value(expr).map(Some)
        }
    }

    fn designate(&mut self, mut part: Part<'a>, designators: &[Designator<'a>]) -> Result<(Path<'a>, Vec<Run>)> {
        let (mut path, mut runs) = (Vec::new(), Vec::new());
        for designator in designators {
            let mut descend = |part: Part<'a>, index: Option<usize>, span| {
                let found = index.and_then(|index| Some((index, part.child(index)?)));
                let (index, child) =
                    found.ok_or_else(|| Diagnostic::error(span, format!("{} has no such part", part.ty)))?;
                path.push((part, index));
                Result::Ok(child)
            };
            match *designator {
                Designator::Index(expr) | Designator::Range(_, expr) => {
                    let index = usize::try_from(self.integer_constant(expr)?).ok();
                    part = descend(part, index.filter(|_| matches!(part.ty.shape, Shape::Array(..))), expr.span)?;
                    if let (Designator::Range(first, _), Some(last)) = (*designator, index) {
                        let start = usize::try_from(self.integer_constant(first)?).ok().filter(|&start| start <= last);
                        let start = start.ok_or_else(|| {
                            Diagnostic::error(first.span, format!("this range must start from 0 to {last}"))
                        })?;
                        runs.push(Run { count: last - start + 1, element_size: part.ty.size().unwrap_or(0) });
                    }
                }
                Designator::Member(name) => loop {
                    let (layout, index) =
                        part.ty.layout().and_then(|layout| Some((layout, layout.field_holding(name.text)?))).unzip();
                    part = descend(part, index, name.span)?;
                    if layout.zip(index).is_some_and(|(layout, index)| layout.fields[index].name.is_some()) {
                        break;
                    }
                },
            }
        }
        Ok((path, runs))
    }

    /// Fills an array of characters from a string, if that is what they are. Returns its length.
    fn string_into(
        &mut self,
        part: Part<'a>,
        expr: &ast::Expr<'a>,
        contents: &mut Contents<'a>,
    ) -> Result<Option<i32>> {
        let units: Vec<u32> = match (part.ty.shape, expr.kind) {
            (Shape::Array(element, _), ExprKind::String(bytes)) if element.is_char() => {
                bytes.iter().map(|&byte| byte.into()).collect()
            }
            (Shape::Array(element, _), ExprKind::WideString(int, units))
                if element.matches_but_for_sign(Type::integer(int)) =>
            {
                units.to_vec()
            }
            _ => return Ok(None),
        };
        contents.clear(part);
        for (index, &unit) in units.iter().enumerate() {
            let too_long = || Diagnostic::error(expr.span, format!("this string is too long for {}", part.ty));
            contents.set(part.child(index).ok_or_else(too_long)?, self.at(expr.span).constant(unit as i32));
        }
        Ok(Some(units.len() as i32 + 1))
    }

    fn value_into(
        &mut self,
        part: Part<'a>,
        expr: &'a ast::Expr<'a>,
        checked: Option<Operand<'a>>,
        contents: &mut Contents<'a>,
    ) -> Result<()> {
        let operand = checked.map_or_else(|| self.value(expr), Ok)?;
        contents.set(part, self.convert(operand, part.ty)?);
        Ok(())
    }
}

/// Returns the part that `path` points to, first leaving the levels that are used up.
fn next_part<'a>(path: &mut Path<'a>) -> Option<Part<'a>> {
    loop {
        let &(parent, index) = path.last()?;
        if let Some(part) = parent.child(index) {
            return Some(part);
        }
        path.pop();
        let (parent, index) = path.last_mut()?;
        *index = parent.after(*index);
    }
}
