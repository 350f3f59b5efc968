//! Describes the types of variables for those who draw the memory.

use crate::code::debug::{Member, TypeId, TypeInfo, TypeKind};
use crate::compiler::types::{Field, Shape, Type};
use rustc_hash::FxHashMap;
use std::ptr;

/// Numbers types at once and describes them at the end, when every record is complete.
#[derive(Default)]
pub struct Descriptions<'a> {
    waiting: Vec<Type<'a>>,
    /// A type is known by where its inner part lies, and by its length if it is an array.
    ids: FxHashMap<(usize, Option<i32>), TypeId>,
}

impl<'a> Descriptions<'a> {
    pub fn id(&mut self, ty: Type<'a>) -> TypeId {
        let key = match ty.shape {
            Shape::Pointer(to) if to.signature().is_none() => (ptr::from_ref(to).addr(), None),
            Shape::Array(element, len) => (ptr::from_ref(element).addr(), Some(len.unwrap_or(0))),
            Shape::Record(record) => (ptr::from_ref(record).addr(), None),
            _ if ty.is_char() => return TypeInfo::CHARACTER,
            _ => return TypeInfo::NUMBER,
        };
        *self.ids.entry(key).or_insert_with(|| {
            self.waiting.push(ty);
            (TypeInfo::BASIC.len() + self.waiting.len() - 1) as TypeId
        })
    }

    pub fn finish(mut self) -> Vec<TypeInfo> {
        let mut infos = TypeInfo::BASIC.to_vec();
        while let Some(&ty) = self.waiting.get(infos.len() - TypeInfo::BASIC.len()) {
            let kind = match ty.shape {
                Shape::Pointer(&to) => TypeKind::Pointer(self.id(to)),
                Shape::Array(&element, _) => TypeKind::Array(self.id(element)),
                _ => TypeKind::Record(
                    ty.layout().iter().flat_map(|layout| layout.fields).map(|field| self.member(field)).collect(),
                ),
            };
            infos.push(TypeInfo { words: ty.size().unwrap_or(0), kind });
        }
        infos
    }

    fn member(&mut self, &Field { name, ty, offset }: &Field<'a>) -> Member {
        Member { name: name.unwrap_or("").to_owned(), offset, ty: self.id(ty) }
    }
}
