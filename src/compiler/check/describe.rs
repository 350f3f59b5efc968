//! Describes the types of variables and of allocated blocks for those who draw the memory.

use crate::code::debug::{BitField, Member, TypeId, TypeInfo, TypeKind};
use crate::compiler::ast::IntType;
use crate::compiler::tree::{E, Kind};
use crate::compiler::types::{Field, Shape, Type};
use crate::diagnostic::Span;
use rustc_hash::FxHashMap;
use std::ptr;

/// The id of the first type that is not among [`TypeInfo::basic`].
const FIRST_ID: usize = TypeInfo::CHARACTERS as usize + 1;

/// Tells types apart without walking them: a type that has parts is known by where those lie in the arena.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Opaque,
    Number(&'static str),
    Enumeration(usize),
    Function,
    Pointer(usize),
    Array(usize, Option<i32>),
    Record(usize),
}

/// Numbers types at once and describes them at the end, when every record is complete.
#[derive(Default)]
pub struct Descriptions<'a> {
    waiting: Vec<Type<'a>>,
    ids: FxHashMap<Key, TypeId>,
    /// The first `typedef` of each record and enumeration.
    aliases: FxHashMap<Key, &'a str>,
    allocations: Vec<(Span, TypeId)>,
}

impl<'a> Descriptions<'a> {
    pub fn id(&mut self, ty: Type<'a>) -> TypeId {
        match (ty.shape, ty.enumeration) {
            (Shape::Int(IntType::Int), None) => TypeInfo::NUMBER,
            (Shape::Int(IntType::Char), None) => TypeInfo::CHARACTER,
            _ => *self.ids.entry(key(ty)).or_insert_with(|| {
                self.waiting.push(ty);
                (FIRST_ID + self.waiting.len() - 1) as TypeId
            }),
        }
    }

    pub fn note_typedef(&mut self, name: &'a str, ty: Type<'a>) {
        if ty.is_record() || ty.enumeration.is_some() {
            self.aliases.entry(key(ty)).or_insert(name);
        }
    }

    /// Notes the conversion of `value`, if it gives a type to what a call such as `malloc` returns.
    pub fn note_conversion(&mut self, value: E<'a>, from: Type<'a>, to: Type<'a>) {
        if matches!(value.kind, Kind::Call(..))
            && from.pointee().is_some_and(Type::is_void)
            && let Some(pointee) = to.pointee().filter(|pointee| !pointee.is_void())
        {
            let id = self.id(pointee);
            self.allocations.push((value.span, id));
        }
    }

    /// Returns the types, and the allocations that have one.
    pub fn finish(mut self) -> (Vec<TypeInfo>, Vec<(Span, TypeId)>) {
        let mut infos = Vec::from(TypeInfo::basic());
        while let Some(&ty) = self.waiting.get(infos.len() - FIRST_ID) {
            let kind = self.kind(ty);
            infos.push(TypeInfo { name: self.name(ty), bytes: size_of_elements(ty), kind });
        }
        (infos, self.allocations)
    }

    fn name(&self, ty: Type<'a>) -> String {
        if let Some(&alias) = self.aliases.get(&key(ty)) {
            return alias.to_owned();
        }
        match ty.enumeration {
            Some(enumeration) => format!("enum {}", enumeration.tag.unwrap_or("{…}")),
            None => Type { is_const: false, ..ty }.to_string().trim_matches('`').to_owned(),
        }
    }

    fn kind(&mut self, ty: Type<'a>) -> TypeKind {
        match ty.shape {
            Shape::Void => TypeKind::Opaque,
            Shape::Float(_) => TypeKind::Floating,
            Shape::Int(int) => {
                let constants = ty.enumeration.iter().flat_map(|enumeration| enumeration.constants);
                TypeKind::Integer {
                    bits: int.bits(),
                    is_signed: int.is_signed(),
                    is_character: ty.is_char(),
                    names: constants.map(|&(value, name)| (value, name.to_owned())).collect(),
                }
            }
            Shape::Function(_) => TypeKind::Function,
            Shape::Pointer(&to) => TypeKind::Pointer(self.id(to)),
            Shape::Array(&element, _) | Shape::VariableArray(&element, _) => TypeKind::Array(self.id(element)),
            Shape::Record(_) => TypeKind::Record(
                ty.layout().iter().flat_map(|layout| layout.fields).map(|field| self.member(field)).collect(),
            ),
        }
    }

    fn member(&mut self, &Field { name, ty, offset }: &Field<'a>) -> Member {
        let bit_field = ty.bit_field.map(|field| BitField { shift: field.shift % 8, width: field.width });
        let offset = offset as u32 + ty.bit_field.map_or(0, |field| field.shift / 8);
        Member { name: name.unwrap_or("").to_owned(), offset, bit_field, ty: self.id(ty) }
    }
}

/// An array of micro-C may have more bytes than any object of C.
fn size_of_elements(ty: Type<'_>) -> u32 {
    match (ty.size(), ty.shape) {
        (None, Shape::Array(_, Some(len))) => (len as u32).saturating_mul(4),
        (size, _) => size.unwrap_or(0) as u32,
    }
}

fn key(ty: Type<'_>) -> Key {
    match (ty.shape, ty.enumeration) {
        (Shape::Void, _) => Key::Opaque,
        (Shape::Float(float), _) => Key::Number(float.name()),
        (Shape::Int(_), Some(enumeration)) => Key::Enumeration(ptr::from_ref(enumeration).addr()),
        (Shape::Int(int), None) => Key::Number(int.name()),
        (Shape::Function(_), _) => Key::Function,
        (Shape::Pointer(to), _) => Key::Pointer(ptr::from_ref(to).addr()),
        (Shape::Array(element, len), _) => Key::Array(ptr::from_ref(element).addr(), len),
        (Shape::VariableArray(element, _), _) => Key::Array(ptr::from_ref(element).addr(), None),
        (Shape::Record(record), _) => Key::Record(ptr::from_ref(record).addr()),
    }
}
