//! C's types, their declarators and their initialisers.

use super::Generator;
use std::rc::Rc;

const INTEGERS: [&str; 17] = [
    "int",
    "unsigned",
    "int",
    "unsigned",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "_Bool",
    "enum colour",
    "byte",
    "long",
    "unsigned long",
    "long long",
    "long long",
    "unsigned long long",
];

#[derive(Clone, PartialEq)]
pub enum Type {
    Integer(&'static str),
    /// `float` or `double`.
    Real(&'static str),
    /// Only a member of a struct can be one.
    BitField(&'static str, i32),
    Array(Rc<Type>, i32),
    Record(Rc<Record>),
}

/// A struct or a union. Member number `i` is called `mi`.
#[derive(PartialEq)]
pub struct Record {
    pub name: String,
    pub members: Vec<Type>,
    is_union: bool,
}

impl Type {
    pub const INT: Self = Self::Integer("int");

    pub fn declare(&self, declarator: &str) -> String {
        match self {
            Self::Integer(name) | Self::Real(name) => format!("{name} {declarator}"),
            Self::BitField(name, width) => format!("{name} {declarator} : {width}"),
            Self::Array(element, len) if declarator.starts_with('*') => {
                element.declare(&format!("({declarator})[{len}]"))
            }
            Self::Array(element, len) => element.declare(&format!("{declarator}[{len}]")),
            Self::Record(record) => format!("{} {declarator}", record.name),
        }
    }

    pub fn array(self, len: i32) -> Self {
        Self::Array(Rc::new(self), len)
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    /// Tells whether this type or any part of it is wanted.
    pub fn has(&self, wanted: &dyn Fn(&Self) -> bool) -> bool {
        wanted(self)
            || match self {
                Self::Integer(_) | Self::Real(_) | Self::BitField(..) => false,
                Self::Array(element, _) => element.has(wanted),
                Self::Record(record) => record.members.iter().any(|member| member.has(wanted)),
            }
    }

    /// Returns the number of scalars in the type.
    fn size(&self) -> i32 {
        match self {
            Self::Integer(_) | Self::Real(_) | Self::BitField(..) => 1,
            Self::Array(element, len) => element.size() * len,
            Self::Record(record) => record.members.iter().map(Self::size).sum(),
        }
    }
}

impl Generator {
    pub fn integer_type(&mut self) -> &'static str {
        self.dice.pick(&INTEGERS)
    }

    /// Returns a type that can be assigned, passed and returned.
    pub fn value_type(&mut self) -> Type {
        match self.dice.find(&self.records) {
            Some(record) if self.dice.one_in(3) => record,
            _ if self.has_reals && self.dice.one_in(3) => Type::Real(self.dice.pick(&["double", "float"])),
            _ => Type::Integer(self.integer_type()),
        }
    }

    pub fn any_type(&mut self) -> Type {
        let mut kind = self.value_type();
        while kind.size() < 10 && self.dice.roll(5) > 2 {
            kind = kind.array(self.dice.between(1, 4));
        }
        kind
    }

    fn member_type(&mut self) -> Type {
        if !self.dice.one_in(3) {
            return self.any_type();
        }
        let (name, most) = self.dice.pick(&[
            ("int", 32),
            ("unsigned", 32),
            ("unsigned long", 32),
            ("unsigned long long", 31),
            ("short", 16),
            ("byte", 8),
            ("_Bool", 1),
        ]);
        let any = self.dice.between(1, most);
        Type::BitField(name, self.dice.pick(&[any, any, 1, most]))
    }

    /// Defines a struct or a union. The members of a union have one size and no padding, so that each may be read after
    /// another has been written.
    pub fn define_record(&mut self) {
        let is_union = self.dice.one_in(3);
        let members: Vec<Type> = if is_union {
            let bytes = self.dice.pick(&[4, 8, 8, 12, 16]);
            let elements = [("int", 4), ("unsigned", 4), ("byte", 1), ("short", 2), ("long long", 8)];
            let member = |_| {
                let (name, size) = self.dice.find(elements.iter().filter(|(_, size)| bytes % size == 0))?;
                Some(if size == bytes { Type::Integer(name) } else { Type::Integer(name).array(bytes / size) })
            };
            (0..2).filter_map(member).collect()
        } else {
            (0..self.dice.between(1, 4)).map(|_| self.member_type()).collect()
        };
        let list: String =
            members.iter().enumerate().map(|(i, member)| member.declare(&format!("m{i}")) + "; ").collect();
        let mut name = self.fresh(if is_union { "union u" } else { "struct s" });
        // A pointer to a member of a packed struct is not aligned, which x86 allows.
        let packed = self.dice.pick(&["", "", "", " __attribute__((packed))"]);
        if self.dice.one_in(3) {
            let alias = self.fresh("T");
            self.line(format!("typedef {name} {{ {list}}}{packed} {alias};"));
            name = alias;
        } else {
            self.line(format!("{name} {{ {list}}}{packed};"));
        }
        self.records.push(Type::Record(Rc::new(Record { name, members, is_union })));
    }

    /// Returns an initialiser, which may leave parts to be zero or set them out of order.
    pub fn initialiser(&mut self, kind: &Type, constant: bool) -> String {
        let mut parts: Vec<(String, Type)> = match kind {
            Type::Integer(_) | Type::BitField(..) if constant => return self.constant(1),
            Type::Integer(_) | Type::BitField(..) => return self.expr(1),
            Type::Real(_) if constant => return self.real_literal(),
            Type::Real(_) => return self.real(1),
            Type::Record(_)
                if !constant
                    && self.dice.one_in(3)
                    && let Some(value) = self.record(kind, 1) =>
            {
                return value;
            }
            Type::Array(element, 3..) if **element == Type::Integer("char") && self.dice.one_in(2) => {
                return self.dice.pick(&[r#""ab""#, r#""\n\377""#, r#""a" "\x7f" "c""#]).into();
            }
            Type::Array(element, len) => (0..*len).map(|i| (format!("[{i}]"), (**element).clone())).collect(),
            Type::Record(record) => {
                record.members.iter().enumerate().map(|(i, m)| (format!(".m{i}"), m.clone())).collect()
            }
        };
        let first = if self.dice.one_in(3) { self.dice.roll(parts.len()) } else { 0 };
        let is_union = matches!(kind, Type::Record(record) if record.is_union);
        parts.rotate_left(first);
        let wrapped = parts.len() - first;
        parts.truncate(if is_union { 1 } else { parts.len() - self.dice.roll(parts.len()) });

        let item = |(position, (designator, part)): (usize, &(String, Type))| {
            let value = self.initialiser(part, constant);
            let jumps = first > 0 && (position == 0 || position == wrapped);
            if jumps || self.dice.one_in(6) { format!("{designator} = {value}") } else { value }
        };
        format!("{{ {} }}", parts.iter().enumerate().map(item).collect::<Vec<_>>().join(", "))
    }
}
