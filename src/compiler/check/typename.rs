//! Works out the types that specifiers and declarators describe.

use super::{Checker, Meaning, Symbol, already_reported};
use crate::compiler::ast::{self, Base, Declarator, IntType, Layer, Member, Name, Params, Specifiers, TypeName};
use crate::compiler::types::{Enumeration, Field, Layout, Record, Shape, Signature, Type};
use crate::compiler::{MAX_NESTING, MAX_OBJECT_WORDS, Result, with_stack};
use crate::diagnostic::{Diagnostic, Span};
use rustc_hash::FxHashMap;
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
            Base::Unsupported(name) => Type::of(Shape::Unsupported(name)),
            Base::Named(name) => match self.unit.names.get(name.text) {
                Some(Symbol { meaning: Meaning::Typedef(ty), .. }) => ty,
                Some(Symbol { meaning: Meaning::Broken(span), .. }) => return Err(already_reported(span)),
                _ => return Err(Diagnostic::error(name.span, format!("`{}` is not a type", name.text))),
            },
            Base::Record { is_union, tag, members } => {
                with_stack(|| self.record(is_union, tag, members, stands_alone))?
            }
            Base::Enum { tag, constants } => self.enumeration(tag, constants)?,
        };
        Ok(ty.qualified(specifiers.is_const))
    }

    pub(super) fn declared_type(&mut self, mut ty: Type<'a>, declarator: &Declarator<'a>) -> Result<Type<'a>> {
        let error = |message: String| Diagnostic::error(declarator.span, message);
        for layer in declarator.layers.iter().rev() {
            ty = match *layer {
                Layer::Pointer { is_const } => ty.pointer(self.arena).qualified(is_const),
                Layer::Array(_) if self.language.is_typed() && ty.size().is_none() => {
                    return Err(error(format!("an array cannot hold {ty}, which has no size")));
                }
                Layer::Array(len) => {
                    let len = len.map(|len| self.array_length(len)).transpose()?;
                    if i64::from(len.unwrap_or(0)) * i64::from(ty.size().unwrap_or(1)) > MAX_OBJECT_WORDS.into() {
                        return Err(too_large(declarator.span));
                    }
                    Type::of(Shape::Array(self.arena.alloc(ty), len))
                }
                Layer::Function(_) if matches!(ty.shape, Shape::Array(..) | Shape::Function(_)) => {
                    return Err(error(format!("a function cannot return {ty}")));
                }
                Layer::Function(params) => with_stack(|| self.scoped(|checker| checker.function_type(ty, params)))?,
            };
            if ty.weight as usize > MAX_NESTING {
                return Err(error(format!("this type has more than {MAX_NESTING} parts")));
            }
        }
        Ok(ty)
    }

    fn array_length(&mut self, expr: &'a ast::Expr<'a>) -> Result<i32> {
        match self.integer_if_constant(expr)? {
            Some((len @ 0.., _)) => Ok(len),
            Some(_) => Err(Diagnostic::error(expr.span, "an array cannot have a negative length")),
            None => Err(Diagnostic::error(expr.span, "variable-length arrays are not supported")
                .label("this is not a constant")),
        }
    }

    fn function_type(&mut self, result: Type<'a>, params: Params<'a>) -> Result<Type<'a>> {
        let mut signature = Signature { result: result.decayed(self.arena), params: None, is_variadic: false };
        if let Params::Typed { params, is_variadic } = params {
            let mut types = Vec::new();
            for param in params {
                let ty = self.type_name(&self.without_length(param))?;
                if ty.is_void() {
                    return Err(Diagnostic::error(param.specifiers.span, "a parameter cannot be `void`"));
                }
                types.push(self.parameter_type(ty));
                if let Some(name) = param.declarator.name.filter(|_| self.language.is_typed()) {
                    self.bind(name, Meaning::Parameter)?;
                }
            }
            signature = Signature { params: Some(self.arena.alloc_slice_copy(&types)), is_variadic, ..signature };
        }
        Ok(Type::of(Shape::Function(self.arena.alloc(signature))))
    }

    /// The length in a parameter such as `int a[n]` says nothing, so it need not be a constant.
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
        members: Option<&'a [Member<'a>]>,
        stands_alone: bool,
    ) -> Result<Type<'a>> {
        let declares = members.is_some() || stands_alone;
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
        if let Some(members) = members {
            let layout = self.layout(is_union, members).inspect_err(|error| {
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

    fn layout(&mut self, is_union: bool, members: &'a [Member<'a>]) -> Result<Layout<'a>> {
        let mut declared = Vec::new();
        for member in members {
            let base = self.base_type(&member.specifiers, false)?;
            match (member.declarators, member.specifiers.base) {
                ([], Base::Record { tag: None, .. }) => declared.push((None, base, member.specifiers.span)),
                ([], Base::Record { .. } | Base::Enum { .. }) => {}
                ([], _) => return Err(Diagnostic::error(member.specifiers.span, "this member has no name")),
                _ => {}
            }
            for (declarator, width) in member.declarators {
                let mut ty = self.declared_type(base, declarator)?;
                if let Some(width) = width {
                    ty = self.bit_field(ty, width, declarator.name.is_some())?;
                }
                // A bit-field without a name only moves the others, which have a word each.
                declared.extend(declarator.name.map(|name| (Some(name.text), ty, declarator.span)));
            }
        }
        let (mut fields, mut names, mut size) = (Vec::new(), FxHashMap::default(), 0);
        for (index, &(name, ty, span)) in declared.iter().enumerate() {
            let is_flexible = matches!(ty.shape, Shape::Array(_, None)) && index > 0 && index + 1 == declared.len();
            let no_size = || Diagnostic::error(span, format!("a member cannot be {ty}, which has no size"));
            let offset = if is_union { 0 } else { size };
            size = size.max(offset + ty.size().or(is_flexible.then_some(0)).ok_or_else(no_size)?);
            if size > MAX_OBJECT_WORDS {
                return Err(too_large(span));
            }
            let inner = ty.layout().filter(|_| name.is_none()).into_iter().flat_map(|layout| layout.names);
            if let Some(twice) =
                inner.map(|&(name, _)| name).chain(name).find(|&name| names.insert(name, index).is_some())
            {
                return Err(Diagnostic::error(span, format!("there are two members named `{twice}`")));
            }
            fields.push(Field { name, ty, offset });
        }
        let has_const = fields.iter().any(|field| field.ty.has_const());
        Ok(Layout {
            fields: self.arena.alloc_slice_copy(&fields),
            names: Layout::index_names(self.arena, names),
            size,
            has_const,
            widths: fields.iter().fold(0, |widths, field| widths | field.ty.widths()),
        })
    }

    fn bit_field(&mut self, ty: Type<'a>, width: &'a ast::Expr<'a>, is_named: bool) -> Result<Type<'a>> {
        let (bits, span) = (self.integer_constant(width)?, width.span);
        let most = match ty.shape {
            Shape::Int(int) => int.bits() as i32,
            Shape::Unsupported(_) => return Ok(ty),
            _ => return Err(Diagnostic::error(span, format!("a bit-field must be an integer, not {ty}"))),
        };
        let least = i32::from(is_named);
        if !(least..=most).contains(&bits) {
            return Err(Diagnostic::error(span, format!("a bit-field of {ty} has from {least} to {most} bits")));
        }
        Ok(Type { width: (bits < 32).then_some(bits as u8), ..ty })
    }

    fn enumeration(
        &mut self,
        tag: Option<Name<'a>>,
        constants: Option<&'a [(Name<'a>, Option<&'a ast::Expr<'a>>)]>,
    ) -> Result<Type<'a>> {
        let Some(constants) = constants else {
            return match tag.and_then(|tag| Some((tag, self.unit.tags.get(tag.text)?))) {
                Some((tag, (ty, earlier))) if !ty.is_integer() => Err(other_kind_of_tag(tag, earlier)),
                found => Ok(found.map_or(Type::unsigned(), |(_, (ty, _))| ty)),
            };
        };
        // As in gcc, the type is unsigned unless a constant is negative.
        let (mut next, mut int) = (0, IntType::Unsigned);
        let mut values = Vec::new();
        for &(name, value) in constants {
            let (value, ty) = value.map_or(Ok((next, Type::int())), |value| self.typed_constant(value))?;
            // As in gcc, a constant that no `int` can hold is unsigned.
            let is_large = value < 0 && ty.is_unsigned();
            self.bind(name, Meaning::Constant(value, if is_large { ty } else { Type::int() }))?;
            values.push((value, name.text));
            (next, int) = (value.wrapping_add(1), if value < 0 && !is_large { IntType::Int } else { int });
        }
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

fn other_kind_of_tag(tag: Name<'_>, earlier: Span) -> Box<Diagnostic> {
    Diagnostic::error(tag.span, format!("`{}` is another kind of tag", tag.text)).related(earlier, "declared here")
}

pub fn too_large(span: impl Into<Option<Span>>) -> Box<Diagnostic> {
    Diagnostic::error(span, format!("the variables here take more than {MAX_OBJECT_WORDS} words"))
}
