//! Types, their sizes in words, and when two of them agree.

use crate::compiler::ast::IntType;
use bumpalo::Bump;
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::{cell::Cell, fmt};

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub shape: Shape<'a>,
    pub is_const: bool,
    /// The number of bits, if this is the type of a bit-field.
    pub width: Option<u8>,
    /// The enumeration that declares this integer type. Only pictures of the memory ask for it.
    pub enumeration: Option<&'a Enumeration<'a>>,
    /// How many pointers, arrays and functions the type is built from. It is limited, so that
    /// comparing and printing types takes little time and stack.
    pub weight: u32,
    /// A hash of all that [`matches`](Self::matches) looks at, which spares it the walk through equal types.
    pub fingerprint: u64,
}

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Void,
    Int(IntType),
    /// Floating point or `long long`, by its name. No value has such a type.
    Unsupported(&'static str),
    Pointer(&'a Type<'a>),
    Array(&'a Type<'a>, Option<i32>),
    Function(&'a Signature<'a>),
    Record(&'a Record<'a>),
}

pub struct Signature<'a> {
    pub result: Type<'a>,
    /// An old-style function has no prototype.
    pub params: Option<&'a [Type<'a>]>,
    pub is_variadic: bool,
}

pub struct Enumeration<'a> {
    pub tag: Option<&'a str>,
    pub constants: &'a [(i32, &'a str)],
}

/// A structure or union.
pub struct Record<'a> {
    pub is_union: bool,
    pub tag: Option<&'a str>,
    /// An incomplete record has none yet.
    pub layout: Cell<Option<&'a Layout<'a>>>,
}

pub struct Layout<'a> {
    pub fields: &'a [Field<'a>],
    /// Each member's name, with the index of the field that is or holds it. Sorted.
    pub names: &'a [(&'a str, usize)],
    pub size: i32,
    pub has_const: bool,
    /// See [`Type::widths`].
    pub widths: u64,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    /// An anonymous structure or union has none; its members count as the outer one's.
    pub name: Option<&'a str>,
    pub ty: Type<'a>,
    pub offset: i32,
}

impl<'a> Layout<'a> {
    pub fn index_names(arena: &'a Bump, names: FxHashMap<&'a str, usize>) -> &'a [(&'a str, usize)] {
        let names = arena.alloc_slice_fill_iter(names);
        names.sort_unstable();
        names
    }

    pub fn field_holding(&self, name: &str) -> Option<usize> {
        self.names.binary_search_by_key(&name, |&(name, _)| name).ok().map(|at| self.names[at].1)
    }
}

impl Shape<'_> {
    fn fingerprint(self) -> u64 {
        let mut hasher = DefaultHasher::new();
        std::mem::discriminant(&self).hash(&mut hasher);
        match self {
            Self::Void => {}
            Self::Int(int) => (int as u8).hash(&mut hasher),
            Self::Unsupported(name) => name.hash(&mut hasher),
            Self::Pointer(inner) => inner.fingerprint.hash(&mut hasher),
            Self::Array(element, len) => (element.fingerprint, len).hash(&mut hasher),
            Self::Record(record) => std::ptr::hash(record, &mut hasher),
            Self::Function(Signature { result, params, is_variadic }) => {
                (result.fingerprint, params.is_some(), is_variadic).hash(&mut hasher);
                params.unwrap_or(&[]).iter().for_each(|param| param.fingerprint.hash(&mut hasher));
            }
        }
        hasher.finish()
    }
}

impl<'a> Type<'a> {
    pub fn of(shape: Shape<'a>) -> Self {
        let weight = match shape {
            Shape::Pointer(inner) | Shape::Array(inner, _) => inner.weight + 1,
            Shape::Function(signature) => {
                let parts = signature.params.unwrap_or(&[]).iter().chain([&signature.result]);
                parts.fold(1, |sum: u32, part| sum.saturating_add(part.weight))
            }
            _ => 0,
        };
        Self { shape, is_const: false, width: None, enumeration: None, weight, fingerprint: shape.fingerprint() }
    }

    pub fn void() -> Self {
        Self::of(Shape::Void)
    }

    pub fn int() -> Self {
        Self::of(Shape::Int(IntType::Int))
    }

    pub fn unsigned() -> Self {
        Self::of(Shape::Int(IntType::Unsigned))
    }

    /// Returns one of the four types that arithmetic is done in.
    pub fn word(is_long: bool, is_unsigned: bool) -> Self {
        Self::of(Shape::Int(match (is_long, is_unsigned) {
            (false, false) => IntType::Int,
            (false, true) => IntType::Unsigned,
            (true, false) => IntType::Long,
            (true, true) => IntType::UnsignedLong,
        }))
    }

    pub fn pointer(self, arena: &'a Bump) -> Self {
        Self::of(Shape::Pointer(arena.alloc(self)))
    }

    pub fn qualified(self, is_const: bool) -> Self {
        Self { is_const: self.is_const || is_const, ..self }
    }

    /// Returns the type that a value of this type has: arrays and functions become pointers.
    pub fn decayed(self, arena: &'a Bump) -> Self {
        match self.shape {
            Shape::Array(element, _) => element.qualified(self.is_const).pointer(arena),
            Shape::Function(_) => self.pointer(arena),
            // An `int` holds all values of a narrower bit-field, even of an unsigned one.
            _ if self.width.is_some() => Self::int(),
            _ => Self { is_const: false, ..self },
        }
    }

    /// Returns the type that arithmetic on this type is done in.
    pub fn promoted(self) -> Self {
        if matches!(self.shape, Shape::Int(int) if int.bits() < 32) { Self::int() } else { self }
    }

    pub fn is_void(self) -> bool {
        matches!(self.shape, Shape::Void)
    }

    pub fn is_integer(self) -> bool {
        matches!(self.shape, Shape::Int(_))
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Unsigned | IntType::UnsignedLong))
    }

    pub fn is_long(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Long | IntType::UnsignedLong))
    }

    pub fn is_char(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Char | IntType::SignedChar | IntType::UnsignedChar))
    }

    pub fn is_scalar(self) -> bool {
        matches!(self.shape, Shape::Int(_) | Shape::Pointer(_))
    }

    pub fn is_record(self) -> bool {
        matches!(self.shape, Shape::Record(_))
    }

    pub fn is_aggregate(self) -> bool {
        matches!(self.shape, Shape::Array(..) | Shape::Record(_))
    }

    pub fn pointee(self) -> Option<Self> {
        if let Shape::Pointer(&pointee) = self.shape { Some(pointee) } else { None }
    }

    pub fn signature(self) -> Option<&'a Signature<'a>> {
        if let Shape::Function(signature) = self.shape { Some(signature) } else { None }
    }

    pub fn layout(self) -> Option<&'a Layout<'a>> {
        if let Shape::Record(record) = self.shape { record.layout.get() } else { None }
    }

    /// Returns the type within all the arrays that this one is.
    pub fn innermost(mut self) -> Self {
        while let Shape::Array(element, _) = self.shape {
            self = element.qualified(self.is_const);
        }
        self
    }

    pub fn has_const(self) -> bool {
        let inner = self.innermost();
        inner.is_const || inner.layout().is_some_and(|layout| layout.has_const)
    }

    /// Returns the widths of the scalars in an object of this type, as a set: bit n stands for n bits.
    pub fn widths(self) -> u64 {
        let inner = self.innermost();
        match inner.shape {
            Shape::Int(int) => 1 << inner.width.map_or(int.bits().max(8), u32::from),
            Shape::Pointer(_) => 1 << 32,
            _ => inner.layout().map_or(0, |layout| layout.widths),
        }
    }

    /// Returns the size in words. An incomplete type has none, and nor has one beyond 32 bits.
    pub fn size(mut self) -> Option<i32> {
        let mut count: i32 = 1;
        while let Shape::Array(element, len) = self.shape {
            (count, self) = (count.checked_mul(len?)?, *element);
        }
        count.checked_mul(if self.is_scalar() || matches!(self.shape, Shape::Unsupported(_)) {
            1
        } else {
            self.layout()?.size
        })
    }

    /// Tells whether the types are compatible, apart from an outermost `const`.
    pub fn matches(self, other: Self) -> bool {
        self.fingerprint == other.fingerprint || self.agrees(other, |a, b| a == b)
    }

    /// Tells whether the types differ at most in the signedness of an integer.
    pub fn matches_but_for_sign(self, other: Self) -> bool {
        self.agrees(other, |a, b| a.bits() == b.bits())
    }

    fn agrees(self, other: Self, same: fn(IntType, IntType) -> bool) -> bool {
        crate::compiler::with_stack(|| match (self.shape, other.shape) {
            (Shape::Void, Shape::Void) => true,
            (Shape::Int(a), Shape::Int(b)) => same(a, b),
            (Shape::Unsupported(a), Shape::Unsupported(b)) => a == b,
            (Shape::Pointer(a), Shape::Pointer(b)) => a.matches(*b),
            (Shape::Array(a, m), Shape::Array(b, n)) => a.matches(*b) && (m == n || m.is_none() || n.is_none()),
            (Shape::Record(a), Shape::Record(b)) => std::ptr::eq(a, b),
            (Shape::Function(f), Shape::Function(g)) => {
                let same_params = |(a, b): (&[Self], &[Self])| {
                    f.is_variadic == g.is_variadic && a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.matches(*b))
                };
                f.result.matches(g.result) && f.params.zip(g.params).is_none_or(same_params)
            }
            _ => false,
        })
    }

    /// Of two matching types, returns the one that says more.
    pub fn composite(self, later: Self) -> Self {
        match later.shape {
            Shape::Array(_, None) | Shape::Function(Signature { params: None, .. }) => self,
            _ => later,
        }
    }
}

impl IntType {
    pub fn bits(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Char | Self::SignedChar | Self::UnsignedChar => 8,
            Self::Short | Self::UnsignedShort => 16,
            Self::Int | Self::Unsigned | Self::Long | Self::UnsignedLong => 32,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Char | Self::SignedChar | Self::Short | Self::Int | Self::Long)
    }

    pub fn name(self) -> &'static str {
        [
            "_Bool",
            "char",
            "signed char",
            "unsigned char",
            "short",
            "unsigned short",
            "int",
            "unsigned",
            "long",
            "unsigned long",
        ][self as usize]
    }
}

/// Writes the type as a cast would spell it, with the parameters of functions left out.
impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut ty, mut declarator) = (*self, String::new());
        let base = loop {
            let tight = if declarator.starts_with('*') { format!("({declarator})") } else { declarator.clone() };
            (ty, declarator) = match ty.shape {
                // No more would be shown, and spelling all of a deep type takes quadratic time.
                _ if declarator.len() > 40 => break "…".to_owned(),
                Shape::Pointer(inner) => (*inner, format!("*{declarator}")),
                Shape::Array(inner, Some(len)) => (*inner, format!("{tight}[{len}]")),
                Shape::Array(inner, None) => (*inner, format!("{tight}[]")),
                Shape::Function(signature) => (signature.result, format!("{tight}(…)")),
                Shape::Void => break "void".to_owned(),
                Shape::Unsupported(name) => break name.to_owned(),
                Shape::Int(int) => break int.name().to_owned(),
                Shape::Record(record) => {
                    break format!(
                        "{} {}",
                        if record.is_union { "union" } else { "struct" },
                        record.tag.unwrap_or("{…}")
                    );
                }
            };
        };
        let qualifier = if ty.is_const { "const " } else { "" };
        write!(f, "`{}`", crate::text::excerpt(format!("{qualifier}{base} {declarator}").trim_end()))
    }
}
