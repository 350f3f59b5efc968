//! Types, their sizes in bytes as `gcc -m32` has them, and when two of them agree.

use crate::compiler::ast::{FloatType, IntType};
use crate::compiler::tree::Variable;
use bumpalo::Bump;
use mcjit_runtime::bytes::Width;
use mcjit_runtime::operator::Scalar;
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::{cell::Cell, fmt};

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub shape: Shape<'a>,
    pub is_const: bool,
    pub bit_field: Option<BitField>,
    /// The alignment that an attribute has given it.
    pub aligned: Option<i32>,
    /// The enumeration that declares this integer type. Only pictures of the memory ask for it.
    pub enumeration: Option<&'a Enumeration<'a>>,
    /// How many pointers, arrays and functions the type is built from. It is limited, so that
    /// comparing and printing types takes little time and stack.
    pub weight: u32,
    /// A hash of all that [`matches`](Self::matches) looks at, which spares it the walk through equal types.
    pub fingerprint: u64,
}

/// Where a bit-field lies in its *unit*, which is the bytes that are read and written to reach it.
#[derive(Clone, Copy)]
pub struct BitField {
    pub width: u32,
    /// The number of bits below it.
    pub shift: u32,
    pub unit_bytes: i32,
}

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Void,
    Int(IntType),
    Float(FloatType),
    Pointer(&'a Type<'a>),
    Array(&'a Type<'a>, Option<i32>),
    /// An array whose length this local holds. In a prototype there is none.
    VariableArray(&'a Type<'a>, Option<Variable>),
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
    pub alignment: i32,
    pub has_const: bool,
    /// Bit n says that a scalar of eight bytes starts at the offset n.
    pub wide_offsets: u64,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    /// An anonymous structure or union has none; its members count as the outer one's.
    pub name: Option<&'a str>,
    pub ty: Type<'a>,
    /// For a bit-field, that of its unit.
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
            Self::Float(float) => (float as u8).hash(&mut hasher),
            Self::VariableArray(element, _) => element.fingerprint.hash(&mut hasher),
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
            Shape::Pointer(inner) | Shape::Array(inner, _) | Shape::VariableArray(inner, _) => inner.weight + 1,
            Shape::Function(signature) => {
                let parts = signature.params.unwrap_or(&[]).iter().chain([&signature.result]);
                parts.fold(1, |sum: u32, part| sum.saturating_add(part.weight))
            }
            _ => 0,
        };
        Self {
            shape,
            is_const: false,
            bit_field: None,
            aligned: None,
            enumeration: None,
            weight,
            fingerprint: shape.fingerprint(),
        }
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

    pub fn integer(int: IntType) -> Self {
        Self::of(Shape::Int(int))
    }

    pub fn floating(float: FloatType) -> Self {
        Self::of(Shape::Float(float))
    }

    /// Returns one of the integer types that arithmetic is done in, by the number of `long`s in its name.
    pub fn ranked(longs: u8, is_unsigned: bool) -> Self {
        Self::integer(match (longs, is_unsigned) {
            (0, false) => IntType::Int,
            (0, true) => IntType::Unsigned,
            (1, false) => IntType::Long,
            (1, true) => IntType::UnsignedLong,
            (_, false) => IntType::LongLong,
            (_, true) => IntType::UnsignedLongLong,
        })
    }

    /// Returns the type that arithmetic on values of this type and of `other` is done in.
    pub fn common(self, other: Self) -> Self {
        let longs = |ty: Self| if ty.is_wide() { 2 } else { u8::from(ty.is_long()) };
        match (self.shape, other.shape) {
            (Shape::Float(a), Shape::Float(b)) => Self::floating(a.max(b)),
            (Shape::Float(float), _) | (_, Shape::Float(float)) => Self::floating(float),
            _ => {
                let bits = |ty: Self| ty.bit_field.map_or(32 * ty.scalar().words() as u32, |field| field.width);
                let widest =
                    if (bits(self), self.is_unsigned()) > (bits(other), other.is_unsigned()) { self } else { other };
                Self {
                    bit_field: widest.bit_field,
                    ..Self::ranked(longs(self).max(longs(other)), widest.is_unsigned())
                }
            }
        }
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
            Shape::Array(element, _) | Shape::VariableArray(element, _) => {
                element.qualified(self.is_const).pointer(arena)
            }
            Shape::Function(_) => self.pointer(arena),
            // An `int` holds all values of a narrower bit-field, even of an unsigned one.
            Shape::Int(int) if let Some(BitField { width: width @ ..=32, .. }) = self.bit_field => {
                Self::ranked(0, width == 32 && !int.is_signed())
            }
            // gcc computes with a wider one in its own width.
            _ => Self { is_const: false, bit_field: self.bit_field.filter(|field| field.width < 64), ..self },
        }
    }

    /// Returns the type that arithmetic on this type is done in.
    pub fn promoted(self) -> Self {
        if matches!(self.shape, Shape::Int(int) if int.bits() < 32) { Self::int() } else { self }
    }

    /// Returns the type that an argument of this type is passed in where no prototype says.
    pub fn promoted_as_argument(self) -> Self {
        if matches!(self.shape, Shape::Float(FloatType::Float)) {
            Self::floating(FloatType::Double)
        } else {
            self.promoted()
        }
    }

    /// Returns the machine's type for a value. That of a record is its address.
    pub fn scalar(self) -> Scalar {
        match self.shape {
            Shape::Int(IntType::LongLong | IntType::UnsignedLongLong) => Scalar::I64,
            Shape::Float(FloatType::Float) => Scalar::F32,
            Shape::Float(_) => Scalar::F64,
            _ => Scalar::I32,
        }
    }

    /// Returns how a scalar is loaded and stored.
    pub fn width(self) -> Width {
        match self.shape {
            Shape::Int(IntType::Char | IntType::SignedChar) => Width::I8,
            Shape::Int(IntType::Bool | IntType::UnsignedChar) => Width::U8,
            Shape::Int(IntType::Short) => Width::I16,
            Shape::Int(IntType::UnsignedShort) => Width::U16,
            _ if self.is_wide() => Width::I64,
            _ => Width::I32,
        }
    }

    /// Tells whether a value takes two words.
    pub fn is_wide(self) -> bool {
        self.scalar().words() == 2
    }

    pub fn is_floating(self) -> bool {
        matches!(self.shape, Shape::Float(_))
    }

    pub fn is_arithmetic(self) -> bool {
        self.is_integer() || self.is_floating()
    }

    pub fn is_bool(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Bool))
    }

    pub fn is_void(self) -> bool {
        matches!(self.shape, Shape::Void)
    }

    pub fn is_integer(self) -> bool {
        matches!(self.shape, Shape::Int(_))
    }

    /// Tells whether the type is unsigned even when it is promoted.
    pub fn is_unsigned(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Unsigned | IntType::UnsignedLong | IntType::UnsignedLongLong))
    }

    pub fn is_long(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Long | IntType::UnsignedLong))
    }

    pub fn is_char(self) -> bool {
        matches!(self.shape, Shape::Int(IntType::Char | IntType::SignedChar | IntType::UnsignedChar))
    }

    pub fn is_scalar(self) -> bool {
        matches!(self.shape, Shape::Int(_) | Shape::Float(_) | Shape::Pointer(_))
    }

    pub fn is_record(self) -> bool {
        matches!(self.shape, Shape::Record(_))
    }

    pub fn is_aggregate(self) -> bool {
        matches!(self.shape, Shape::Array(..) | Shape::VariableArray(..) | Shape::Record(_))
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
        while let Shape::Array(element, _) | Shape::VariableArray(element, _) = self.shape {
            self = element.qualified(self.is_const);
        }
        self
    }

    pub fn has_const(self) -> bool {
        let inner = self.innermost();
        inner.is_const || inner.layout().is_some_and(|layout| layout.has_const)
    }

    /// Tells whether this is a variable-length array, or leads to one.
    pub fn is_variably_modified(mut self) -> bool {
        while let Shape::Pointer(inner) | Shape::Array(inner, _) = self.shape {
            self = *inner;
        }
        self.is_variable_array()
    }

    /// An array of such arrays is one too.
    pub fn is_variable_array(self) -> bool {
        matches!(self.shape, Shape::VariableArray(..))
    }

    /// See [`Layout::wide_offsets`].
    pub fn wide_offsets(self) -> u64 {
        let inner = self.innermost();
        let each =
            inner.layout().map_or((inner.is_wide() && inner.bit_field.is_none()).into(), |layout| layout.wide_offsets);
        let starts = (0..self.size().unwrap_or(0).min(64)).step_by(inner.size().unwrap_or(1).max(1) as usize);
        starts.fold(0, |offsets, start| offsets | each << start)
    }

    /// Returns the size. An incomplete type has none, and nor has one that is too large or known only at run time.
    pub fn size(mut self) -> Option<i32> {
        let mut count: i32 = 1;
        while let Shape::Array(element, len) = self.shape {
            (count, self) = (count.checked_mul(len?)?, *element);
        }
        count.checked_mul(if self.is_scalar() { self.width().bytes() as i32 } else { self.layout()?.size })
    }

    /// No scalar needs more than 4, unless an attribute asks for it.
    pub fn alignment(mut self) -> i32 {
        while let (Shape::Array(element, _) | Shape::VariableArray(element, _), None) = (self.shape, self.aligned) {
            self = *element;
        }
        self.aligned.or(self.layout().map(|layout| layout.alignment)).unwrap_or(self.size().unwrap_or(1).min(4))
    }

    /// Tells whether the types are compatible, apart from an outermost `const`.
    pub fn matches(self, other: Self) -> bool {
        self.fingerprint == other.fingerprint || self.agrees(other, |a, b| a == b)
    }

    /// Tells whether the types match, and what they point to is `const` in both or in neither.
    pub fn is_compatible(mut self, mut other: Self) -> bool {
        let matches = self.matches(other);
        while let Some((a, b)) = self.innermost().pointee().zip(other.innermost().pointee()) {
            if a.innermost().is_const != b.innermost().is_const {
                return false;
            }
            (self, other) = (a, b);
        }
        matches
    }

    /// Tells whether the types differ at most in the signedness of an integer.
    pub fn matches_but_for_sign(self, other: Self) -> bool {
        self.agrees(other, |a, b| a.bits() == b.bits())
    }

    fn agrees(self, other: Self, same: fn(IntType, IntType) -> bool) -> bool {
        crate::compiler::with_stack(|| match (self.shape, other.shape) {
            (Shape::Void, Shape::Void) => true,
            (Shape::Int(a), Shape::Int(b)) => same(a, b),
            (Shape::Float(a), Shape::Float(b)) => a == b,
            (Shape::VariableArray(a, _), Shape::VariableArray(b, _) | Shape::Array(b, _))
            | (Shape::Array(a, _), Shape::VariableArray(b, _)) => a.matches(*b),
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
            Self::LongLong | Self::UnsignedLongLong => 64,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Char | Self::SignedChar | Self::Short | Self::Int | Self::Long | Self::LongLong)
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
            "long long",
            "unsigned long long",
        ][self as usize]
    }
}

impl FloatType {
    pub fn name(self) -> &'static str {
        ["float", "double", "long double"][self as usize]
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
                Shape::VariableArray(inner, _) => (*inner, format!("{tight}[*]")),
                Shape::Function(signature) => (signature.result, format!("{tight}(…)")),
                Shape::Void => break "void".to_owned(),
                Shape::Float(float) => break float.name().to_owned(),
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
