//! Works out which word gets which value from an initialiser, with braces, designators and strings.

use super::bytes::{Holder, Overlay, Trace};
use super::{Checker, Operand};
use crate::compiler::ast::{self, Designator, ExprKind, Initializer};
use crate::compiler::tree::{E, Kind, Op, Variable};
use crate::compiler::types::{Shape, Type};
use crate::compiler::{MAX_OBJECT_WORDS, Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};
use std::collections::BTreeMap;

/// Up to this many words without a value are cleared one by one.
const CLEARED_SINGLY: i32 = 16;

/// The first value of a variable. Words that it does not mention are zero.
pub struct Contents<'a> {
    /// The variable's type, with the length of an array filled in.
    pub ty: Type<'a>,
    words: BTreeMap<i32, E<'a>>,
    /// Records to copy: the offset, the size and the source. Single words override them.
    copies: BTreeMap<i32, (i32, E<'a>)>,
    /// The variable is a single word, not something that its word points to.
    is_direct: bool,
}

impl<'a> Contents<'a> {
    pub fn scalar(&self) -> Option<E<'a>> {
        self.words.get(&0).copied().filter(|_| self.is_direct)
    }

    fn clear(&mut self, part: Part<'a>) {
        let range = part.offset..part.offset + part.ty.size().unwrap_or(0);
        self.words.extract_if(range.clone(), |_, _| true).for_each(drop);
        self.copies.extract_if(range.clone(), |&offset, &mut (size, _)| offset + size <= range.end).for_each(drop);
    }
}

/// A part of the variable.
#[derive(Clone, Copy)]
struct Part<'a> {
    ty: Type<'a>,
    offset: i32,
    /// The variable or member that it is, and the union that it lies in.
    holder: Option<Holder<'a>>,
    overlay: Option<Overlay<'a>>,
}

impl<'a> Part<'a> {
    /// Returns element or field number `index`. A scalar in braces is its own first element.
    fn child(self, index: usize) -> Option<Self> {
        let (ty, offset) = match self.ty.shape {
            Shape::Array(&element, len) => {
                let offset = i32::try_from(index)
                    .ok()
                    .filter(|&index| len.is_none_or(|len| index < len))?
                    .checked_mul(element.size()?)?;
                (element, Some(offset).filter(|&offset| offset < MAX_OBJECT_WORDS)?)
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
        let (holder, overlay) = match self.ty.shape {
            Shape::Record(record) => (
                Some(Holder::member(record, self.ty.layout()?.fields[index])),
                Overlay::of(record, index, self.overlay, None),
            ),
            _ => (self.holder, self.overlay),
        };
        Some(Self { ty, offset: self.offset + offset, holder, overlay })
    }

    fn after(self, index: usize) -> usize {
        if matches!(self.ty.shape, Shape::Record(record) if record.is_union) { usize::MAX } else { index + 1 }
    }
}

/// The way from a braced part down to the next part to fill: each level with its current index.
type Path<'a> = Vec<(Part<'a>, usize)>;

impl<'a> Checker<'a, '_> {
    pub(super) fn contents(
        &mut self,
        variable: Option<Variable>,
        mut ty: Type<'a>,
        initializer: &Initializer<'a>,
    ) -> Result<Contents<'a>> {
        // In micro-C, an array without a length is a pointer.
        if let (Shape::Array(_, None), Initializer::Expr(_), false) = (ty.shape, initializer, self.language.is_typed())
        {
            ty = ty.decayed(self.arena);
        }
        if let (Initializer::List(_, span), false) = (initializer, self.language.has_c_syntax()) {
            return Err(Diagnostic::error(*span, "micro-C has no initialisers in braces").hint(crate::compiler::USE_C));
        }
        let mut contents = Contents { ty, words: BTreeMap::new(), copies: BTreeMap::new(), is_direct: ty.is_scalar() };
        let whole = Part { ty, offset: 0, holder: variable.map(|variable| self.holder(variable)), overlay: None };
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
            contents.ty = Type::of(Shape::Array(element, Some(len))).qualified(ty.is_const);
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
            let place = match item {
                Initializer::Expr(expr) => expr.span,
                Initializer::List(_, span) => span,
            };
            if !designators.is_empty() {
                path = self.designate(whole, designators)?;
            }
            let mut part = next_part(&mut path)
                .ok_or_else(|| Diagnostic::error(place, format!("{} has no room for this value", whole.ty)))?;
            len = len.max(path[0].1 as i32 + 1);
            match item {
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
            path.last_mut().into_iter().for_each(|(parent, index)| *index = parent.after(*index));
        }
        Ok(len)
    }

    fn unless_literal(&mut self, expr: &'a ast::Expr<'a>) -> Result<Option<Operand<'a>>> {
        if matches!(expr.kind, ExprKind::String(_)) || super::convert::wide_literal(expr).is_some() {
            Ok(None)
        } else {
            self.value(expr).map(Some)
        }
    }

    fn designate(&mut self, mut part: Part<'a>, designators: &[Designator<'a>]) -> Result<Path<'a>> {
        let mut path = Vec::new();
        for designator in designators {
            let mut descend = |part: Part<'a>, index: Option<usize>, span| {
                let found = index.and_then(|index| Some((index, part.child(index)?)));
                let (index, child) =
                    found.ok_or_else(|| Diagnostic::error(span, format!("{} has no such part", part.ty)))?;
                path.push((part, index));
                Result::Ok(child)
            };
            match *designator {
                Designator::Index(expr) => {
                    let index = usize::try_from(self.integer_constant(expr)?).ok();
                    part = descend(part, index.filter(|_| matches!(part.ty.shape, Shape::Array(..))), expr.span)?;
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
        Ok(path)
    }

    /// Fills an array of characters from a string, if that is what they are. Returns its length.
    fn string_into(
        &mut self,
        part: Part<'a>,
        expr: &ast::Expr<'a>,
        contents: &mut Contents<'a>,
    ) -> Result<Option<i32>> {
        let (Shape::Array(&element, len), ExprKind::String(bytes)) = (part.ty.shape, expr.kind) else {
            return Ok(None);
        };
        if !element.is_char() {
            return Ok(None);
        }
        if len.is_some_and(|len| bytes.len() > len as usize) {
            return Err(Diagnostic::error(expr.span, format!("this string is too long for {}", part.ty)));
        }
        contents.clear(part);
        let values = bytes.iter().map(|&byte| self.narrowed(self.at(expr.span).constant(byte.into()), element));
        contents.words.extend((part.offset..).zip(values));
        Ok(Some(bytes.len() as i32 + 1))
    }

    fn value_into(
        &mut self,
        part: Part<'a>,
        expr: &'a ast::Expr<'a>,
        checked: Option<Operand<'a>>,
        contents: &mut Contents<'a>,
    ) -> Result<()> {
        let operand = checked.map_or_else(|| self.value_for(expr, part.ty), Ok)?;
        let target = part.holder.map_or(Trace::default(), |holder| self.held(holder, part.ty));
        let value = self.stored(operand, part.ty, target.within(part.overlay))?;
        contents.clear(part);
        match part.ty.layout() {
            Some(layout) => _ = contents.copies.insert(part.offset, (layout.size, value)),
            None => _ = contents.words.insert(part.offset, value),
        }
        Ok(())
    }

    /// Returns the steps that give a local its contents.
    pub(super) fn fill(&mut self, variable: Variable, mut contents: Contents<'a>, span: Span) -> Vec<E<'a>> {
        let build = self.at(span);
        if let Some(value) = contents.scalar() {
            return vec![build.store(build.address(variable), value)];
        }
        let word = |offset| build.with_constant(Op::Add, build.read(variable), offset);
        let size = contents.ty.size().unwrap_or(0);
        let copied = contents.copies.values().fold(0, |sum: i32, &(size, _)| sum.saturating_add(size));
        let mut steps = Vec::new();
        if size - contents.words.len() as i32 - copied.min(size) > CLEARED_SINGLY
            || (size > CLEARED_SINGLY && copied > 0 && copied < size)
        {
            steps.push(self.clear(word(0), size, span));
        } else if copied < size {
            for offset in 0..size {
                if contents.copies.range(..=offset).all(|(start, (size, _))| start + size <= offset) {
                    contents.words.entry(offset).or_insert_with(|| build.constant(0));
                }
            }
        }
        steps.extend(
            contents.copies.iter().map(|(&offset, &(size, source))| self.copy(word(offset), source, size, span)),
        );
        steps.extend(contents.words.iter().map(|(&offset, value)| build.store(word(offset), value)));
        steps
    }

    fn clear(&mut self, address: E<'a>, size: i32, span: Span) -> E<'a> {
        let build = self.at(span);
        build.node(Kind::Call(
            self.helper("__fill", span),
            self.arena.alloc([address, build.constant(0), build.constant(size)]),
        ))
    }

    /// Gives a global its contents, and returns its completed type.
    pub(super) fn initialize_global(
        &mut self,
        id: usize,
        ty: Type<'a>,
        initializer: &Initializer<'a>,
    ) -> Result<Type<'a>> {
        // As in gcc, `= (struct s){…}` means `= {…}`.
        let initializer = match initializer {
            Initializer::Expr(ast::Expr { kind: ExprKind::Compound(name, list), .. })
                if ty.is_record() && self.type_name(name)?.matches(ty) =>
            {
                list
            }
            _ => initializer,
        };
        let contents = self.contents(Some(Variable::Global(id)), ty, initializer)?;
        let (variable, build) = (Variable::Global(id), self.at(self.program.globals[id].object.span));
        let not_constant = |value: E<'a>| {
            Diagnostic::error(value.span, "a global or static variable must be initialised with a constant")
        };
        if let Some(&(_, source)) = contents.copies.values().next() {
            return Err(not_constant(source));
        }
        self.note_constant(variable, &contents);
        let mut image = Vec::new();
        for (&offset, &value) in &contents.words {
            // In micro-C, initialisers run in order, and an earlier one may read a later global.
            match value.constant() {
                Some(word) if self.language.is_typed() => image.push((offset, word)),
                _ if self.language.is_typed() && !self.is_static_address(value) => return Err(not_constant(value)),
                _ => {
                    let address = if contents.is_direct {
                        build.address(variable)
                    } else {
                        build.with_constant(Op::Add, build.read(variable), offset)
                    };
                    self.program.initializers.push(build.effect(build.store(address, value)));
                }
            }
        }
        self.program.globals[id].image = image;
        Ok(contents.ty)
    }

    /// Lets a `const` integer stand for its value, so that it can be the length of an array.
    pub(super) fn note_constant(&mut self, variable: Variable, contents: &Contents<'a>) {
        if contents.ty.is_const
            && contents.ty.is_integer()
            && let Some(value) = contents.scalar().and_then(|value| value.constant())
        {
            self.constants.insert(variable, value);
        }
    }

    fn is_static_address(&self, mut value: E<'a>) -> bool {
        while let Kind::Binary(op @ (Op::Add | Op::Sub), left, right) = value.kind {
            value = match (left.constant(), right.constant()) {
                (_, Some(_)) => left,
                (Some(_), _) if op == Op::Add => right,
                _ => return false,
            };
        }
        match value.kind {
            Kind::Address(Variable::Global(_)) => true,
            Kind::Load(address) => {
                matches!(address.kind, Kind::Address(Variable::Global(id)) if self.uses.aggregates.contains(&id))
            }
            _ => false,
        }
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
