//! Works out the types that specifiers and declarators describe.

use super::{Checker, Meaning, Symbol, already_reported};
use crate::compiler::ast::{
    self, Attributes, Base, Declarator, IntType, Layer, Member, Name, Params, Specifiers, TypeName,
};
use crate::compiler::types::{Enumeration, Record, Shape, Signature, Type};
use crate::compiler::{MAX_NESTING, MAX_OBJECT_BYTES, MAX_OBJECT_WORDS, Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};
use std::cell::Cell;

impl<'a> Checker<'a, '_> {
    pub(super) fn type_name(&mut self, name: &TypeName<'a>) -> Result<Type<'a>> {
        let base = self.base_type(&name.specifiers, false)?;
        self.declared_type(base, &name.declarator)
    }

    /// With `stands_alone`, as in `struct s;`, a tag is declared anew in the innermost scope.
    pub(super) fn base_type(&mut self, specifiers: &Specifiers<'a>, stands_alone: bool) -> Result<Type<'a>> {
        let ty = match specifiers.base {
            Base::Void => Type::void(),
            Base::Integer(int) if self.language.is_typed() => Type::of(Shape::Int(int)),
            Base::Integer(_) | Base::ImplicitInt => Type::int(),
            Base::Floating(float) => Type::floating(float),
            Base::Typeof(operand) => with_stack(|| self.type_of(operand))?,
            Base::Inferred => {
                return Err(Diagnostic::error(specifiers.span, "`__auto_type` needs one local variable with a value"));
            }
            Base::Named(name) => match self.unit.names.get(name.text) {
                Some(Symbol { meaning: Meaning::Typedef(ty), .. }) => ty,
                Some(Symbol { meaning: Meaning::Broken(span), .. }) => return Err(already_reported(span)),
                _ => return Err(Diagnostic::error(name.span, format!("`{}` is not a type", name.text))),
            },
            Base::Record { is_union, tag, members, attributes, pack } => with_stack(|| {
                self.record(is_union, tag, members.map(|members| (members, attributes, pack)), stands_alone)
            })?,
            Base::Enum { tag, constants, is_packed } => self.enumeration(tag, constants, is_packed)?,
        };
        Ok(ty.qualified(specifiers.is_const))
    }

    pub(super) fn declared_type(&mut self, mut ty: Type<'a>, declarator: &Declarator<'a>) -> Result<Type<'a>> {
        let error = |message: String| Diagnostic::error(declarator.span, message);
        for layer in declarator.layers.iter().rev() {
            ty = match *layer {
                Layer::Pointer { is_const } => ty.pointer(self.arena).qualified(is_const),
                Layer::Array(_) | Layer::ArrayOfAnyLength
                    if self.language.is_typed() && ty.size().is_none() && !ty.is_variable_array() =>
                {
                    return Err(error(format!("an array cannot hold {ty}, which has no size")));
                }
                Layer::Array(None) => Type::of(Shape::Array(self.arena.alloc(ty), None)),
                Layer::Array(Some(len)) => self.array(ty, len, declarator.span)?,
                Layer::ArrayOfAnyLength if self.frame.in_prototype => {
                    Type::of(Shape::VariableArray(self.arena.alloc(ty), None))
                }
                Layer::ArrayOfAnyLength => return Err(error("only a prototype may have `[*]`".to_owned())),
                Layer::Function(_)
                    if matches!(ty.shape, Shape::Array(..) | Shape::VariableArray(..) | Shape::Function(_)) =>
                {
                    return Err(error(format!("a function cannot return {ty}")));
                }
                Layer::Function(params) => {
                    let outer = std::mem::replace(&mut self.frame.in_prototype, true);
                    let function = with_stack(|| self.scoped(|checker| checker.function_type(ty, params)));
                    self.frame.in_prototype = outer;
                    function?
                }
            };
            if ty.weight as usize > MAX_NESTING {
                return Err(error(format!("this type has more than {MAX_NESTING} parts")));
            }
        }
        Ok(ty)
    }

    fn array(&mut self, element: Type<'a>, len: &'a ast::Expr<'a>, span: Span) -> Result<Type<'a>> {
        let operand = self.folded_integer(len)?;
        let (size, most) = if self.language.is_typed() {
            (element.size().unwrap_or(1), MAX_OBJECT_BYTES)
        } else {
            (1, MAX_OBJECT_WORDS)
        };
        match operand.integer() {
            Some(..0) => Err(Diagnostic::error(len.span, "an array cannot have a negative length")),
            Some(len) if len * i128::from(size.max(1)) > most.into() => {
                Err(if self.language.is_typed() { too_many_bytes(span) } else { too_large(span) })
            }
            Some(len) if !element.is_variable_array() => {
                Ok(Type::of(Shape::Array(self.arena.alloc(element), Some(len as i32))))
            }
            _ => self.variable_array(element, operand),
        }
    }

    fn function_type(&mut self, result: Type<'a>, params: Params<'a>) -> Result<Type<'a>> {
        let mut signature = Signature { result: result.decayed(self.arena), params: None, is_variadic: false };
        if let Params::Typed { params, is_variadic } = params {
            let mut types = Vec::new();
            for param in params {
                let ty = self.parameter(param)?;
                types.push(ty);
                if let Some(name) = param.declarator.name.filter(|_| self.language.is_typed()) {
                    self.bind(name, Meaning::Parameter(ty))?;
                }
            }
            signature = Signature { params: Some(self.arena.alloc_slice_copy(&types)), is_variadic, ..signature };
        }
        Ok(Type::of(Shape::Function(self.arena.alloc(signature))))
    }

    pub(super) fn parameter(&mut self, param: &TypeName<'a>) -> Result<Type<'a>> {
        let ty = self.type_name(&self.without_length(param))?;
        if ty.is_void() {
            return Err(Diagnostic::error(param.specifiers.span, "a parameter cannot be `void`"));
        }
        Ok(self.parameter_type(ty))
    }

    /// The length in a parameter such as `int a[n]` says nothing.
    fn without_length(&self, param: &TypeName<'a>) -> TypeName<'a> {
        let mut param = *param;
        if let ([Layer::Array(Some(_)), ..], true) = (param.declarator.layers, self.language.is_typed()) {
            let layers = self.arena.alloc_slice_copy(param.declarator.layers);
            layers[0] = Layer::Array(None);
            param.declarator.layers = layers;
        }
        param
    }

    /// A parameter that is declared as an array or a function is a pointer.
    pub(super) fn parameter_type(&self, ty: Type<'a>) -> Type<'a> {
        if ty.is_scalar() || ty.is_record() { ty } else { ty.decayed(self.arena) }
    }

    fn record(
        &mut self,
        is_union: bool,
        tag: Option<Name<'a>>,
        body: Option<(&'a [Member<'a>], Attributes<'a>, Option<i32>)>,
        stands_alone: bool,
    ) -> Result<Type<'a>> {
        let declares = body.is_some() || stands_alone;
        let tags = &self.unit.tags;
        let known =
            tag.and_then(|tag| Some((tag, if declares { tags.get_here(tag.text)? } else { tags.get(tag.text)? })));
        let record = match known {
            Some((_, (Type { shape: Shape::Record(record), .. }, _))) if record.is_union == is_union => record,
            Some((tag, (_, earlier))) => return Err(other_kind_of_tag(tag, earlier)),
            None => &*self.arena.alloc(Record { is_union, tag: tag.map(|tag| tag.text), layout: Cell::new(None) }),
        };
        let ty = Type::of(Shape::Record(record));
        if let Some(tag) = tag.filter(|_| known.is_none()) {
            self.unit.tags.bind(tag.text, (ty, tag.span));
        }
        if let Some((members, attributes, pack)) = body {
            let layout = self.layout(is_union, members, attributes, pack).inspect_err(|error| {
                // Every use of a broken record would be another error.
                self.report.add(error.clone());
                self.report.close();
            })?;
            if record.layout.get().is_some() {
                return Err(Diagnostic::error(tag.map(|tag| tag.span), format!("{ty} is defined twice")));
            }
            record.layout.set(Some(self.arena.alloc(layout)));
        }
        Ok(ty)
    }

    fn enumeration(
        &mut self,
        tag: Option<Name<'a>>,
        constants: Option<&'a [(Name<'a>, Option<&'a ast::Expr<'a>>)]>,
        is_packed: bool,
    ) -> Result<Type<'a>> {
        let Some(constants) = constants else {
            return match tag.and_then(|tag| Some((tag, self.unit.tags.get(tag.text)?))) {
                Some((tag, (ty, earlier))) if !ty.is_integer() => Err(other_kind_of_tag(tag, earlier)),
                found => Ok(found.map_or(Type::unsigned(), |(_, (ty, _))| ty)),
            };
        };
        let (mut next, mut least, mut most, mut values) = (0, 0, 0, Vec::new());
        for &(name, value) in constants {
            let value = value.map_or(Ok(next), |value| self.integer_constant(value))?;
            (next, least, most) = (value + 1, least.min(value), most.max(value));
            // As in gcc, a constant that no `int` can hold has a type that can.
            let int = if i32::try_from(value).is_ok() { IntType::Int } else { integer_holding(least, most, 32) };
            self.bind(name, Meaning::Constant(value, Type::integer(int)))?;
            values.push((value as i32, name.text));
        }
        let int = integer_holding(least, most, if is_packed { 8 } else { 32 });
        let enumeration = Enumeration { tag: tag.map(|tag| tag.text), constants: self.arena.alloc_slice_copy(&values) };
        let ty = Type { enumeration: Some(self.arena.alloc(enumeration)), ..Type::of(Shape::Int(int)) };
        if let Some(tag) = tag {
            if let Some((_, earlier)) = self.unit.tags.get_here(tag.text) {
                return Err(Diagnostic::error(tag.span, format!("the tag `{}` is defined twice", tag.text))
                    .related(earlier, "first defined here"));
            }
            self.unit.tags.bind(tag.text, (ty, tag.span));
        }
        Ok(ty)
    }
}

/// Returns the smallest type of at least `bits` bits for an enumeration. As in gcc, it is unsigned if it can be.
fn integer_holding(least: i128, most: i128, bits: u32) -> IntType {
    use IntType::*;
    let holds = |int: &IntType| {
        let limit = 1 << (int.bits() - u32::from(int.is_signed()));
        int.bits() >= bits && int.is_signed() == (least < 0) && -limit <= least && most < limit
    };
    let types = [SignedChar, UnsignedChar, Short, UnsignedShort, Int, Unsigned, UnsignedLongLong];
    types.into_iter().find(holds).unwrap_or(LongLong)
}

pub(super) fn too_many_bytes(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, format!("this type takes more than {MAX_OBJECT_BYTES} bytes"))
}

fn other_kind_of_tag(tag: Name<'_>, earlier: Span) -> Box<Diagnostic> {
    Diagnostic::error(tag.span, format!("`{}` is another kind of tag", tag.text)).related(earlier, "declared here")
}

pub fn too_large(span: impl Into<Option<Span>>) -> Box<Diagnostic> {
    Diagnostic::error(span, format!("the variables here take more than {MAX_OBJECT_WORDS} words"))
}
