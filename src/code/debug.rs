//! What the compiler, or the reader of a listing, knows about its code: places in the source, and the names of things.
//! It travels beside the code, for messages and pictures. No engine looks at it.

use super::Pc;
use crate::{diagnostic::Span, text::Source};

/// An index into [`DebugInfo::variables`].
pub type VariableId = u32;

/// An index into [`DebugInfo::types`].
pub type TypeId = u32;

/// As much of a type as a picture of the memory needs.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct TypeInfo {
    /// The type as a cast spells it.
    pub name: String,
    /// The size. Each word of micro-C counts as four bytes. It is 0 if the size is not known before the run.
    pub bytes: u32,
    pub kind: TypeKind,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(not(tools), expect(dead_code, reason = "only the page reads it"))]
pub enum TypeKind {
    /// A type without values, such as `void`.
    Opaque,
    Integer {
        /// Up to 64. For a bit-field, it is that of the declared type.
        bits: u32,
        is_signed: bool,
        is_character: bool,
        /// The constants of an enumeration.
        names: Vec<(i32, String)>,
    },
    /// `float` or `double`, as the size says.
    Floating,
    /// A pointer to a function holds the function's entry.
    Function,
    Pointer(TypeId),
    Array(TypeId),
    Record(Vec<Member>),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Member {
    /// It is empty for an anonymous structure or union.
    pub name: String,
    /// In bytes, from the start of the structure.
    pub offset: u32,
    pub bit_field: Option<BitField>,
    pub ty: TypeId,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(not(tools), expect(dead_code, reason = "only the page reads it"))]
pub struct BitField {
    /// The number of bits below the field, counted from the lowest bit of the byte at the member's offset.
    pub shift: u32,
    pub width: u32,
}

impl TypeInfo {
    pub const NUMBER: TypeId = 0;
    pub const POINTER: TypeId = 1;
    pub const CHARACTER: TypeId = 2;
    /// An array of characters whose length is not known yet.
    pub const CHARACTERS: TypeId = 3;

    /// Returns those four, with which every list of types starts.
    pub fn basic() -> [Self; 4] {
        let integer = |bits| TypeKind::Integer { bits, is_signed: true, is_character: bits == 8, names: Vec::new() };
        [
            Self { name: "int".to_owned(), bytes: 4, kind: integer(32) },
            Self { name: "int *".to_owned(), bytes: 4, kind: TypeKind::Pointer(Self::NUMBER) },
            Self { name: "char".to_owned(), bytes: 1, kind: integer(8) },
            Self { name: "char []".to_owned(), bytes: 0, kind: TypeKind::Array(Self::CHARACTER) },
        ]
    }
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Origin {
    pub span: Option<Span>,
    /// The latest variable in the frame.
    pub scope: Option<VariableId>,
    /// The instruction is a `RET` that has no value to return.
    pub returns_junk: bool,
    /// The instruction is a `CSTI` of the address of a global, which another compiler may put elsewhere.
    pub is_global_address: bool,
    /// The instruction is an `ADD`, `SUB`, `MUL` or `DIV` on a signed `long`. If it overflows, a
    /// machine with a 64-bit `long` gets another result.
    pub on_signed_long: bool,
}

#[derive(Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Variable {
    pub name: String,
    /// The first word, counted from `bp`; for a global, its address.
    pub offset: i32,
    /// The number of words that it takes.
    pub words: i32,
    /// It is an array of micro-C, whose last word points to the elements below it.
    pub has_pointer_word: bool,
    /// It is a string literal of C, which the program must not change. Its name does not matter.
    pub is_literal: bool,
    /// For an array or structure, the type of all its elements together.
    pub ty: TypeId,
    /// The index of the source that declares it.
    #[cfg_attr(not(tools), expect(dead_code, reason = "only messages and listings read it"))]
    pub file: u32,
    /// The variable below this one in the frame.
    pub previous: Option<VariableId>,
}

impl Variable {
    /// Returns the offset of the last word. In micro-C, that is the one which the name stands for.
    pub fn last_word(&self) -> i32 {
        self.offset + self.words - 1
    }

    /// Returns the number of words below the pointer word, if there is one.
    pub fn elements(&self) -> Option<i32> {
        self.has_pointer_word.then_some(self.words - 1)
    }
}

#[derive(Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct FunctionInfo {
    pub name: String,
    pub entry: Pc,
    pub params: Vec<String>,
}

#[derive(Debug, Default)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct DebugInfo {
    /// The files that the user named come first.
    pub sources: Vec<Source>,
    /// Each instruction's address and origin, in order.
    pub origins: Vec<(Pc, Origin)>,
    pub variables: Vec<Variable>,
    pub types: Vec<TypeInfo>,
    /// The calls whose result is a `void *` that is at once converted, each with the type that it then points to.
    /// That is all that C says about the type of a block of the heap.
    pub allocations: Vec<(Span, TypeId)>,
    /// The latest global.
    pub globals: Option<VariableId>,
    /// Ordered by entry.
    pub functions: Vec<FunctionInfo>,
    /// The source is C, whose pointers count bytes, and where no object lives at address 0.
    pub null_is_zero: bool,
    /// `main` has `argc` and `argv`, so its arguments come from the host and not from `LDARGS`.
    pub takes_strings: bool,
    /// The one source is a listing of the code. It gives places and labels, and nothing else.
    pub is_listing: bool,
    /// The first label at each address of a listing, in order.
    pub labels: Vec<(Pc, String)>,
}

impl DebugInfo {
    /// Tells whether the code was compiled here, so that its variables and functions are known.
    pub fn has_source(&self) -> bool {
        !self.sources.is_empty() && !self.is_listing
    }

    pub fn label(&self, pc: Pc) -> Option<&str> {
        self.labels.binary_search_by_key(&pc, |&(at, _)| at).ok().map(|index| self.labels[index].1.as_str())
    }

    pub fn origin(&self, pc: Pc) -> Origin {
        self.origins.binary_search_by_key(&pc, |&(at, _)| at).map(|index| self.origins[index].1).unwrap_or_default()
    }

    /// Returns the file and line of the instruction at `pc`.
    pub fn line(&self, pc: Pc) -> Option<(&Source, usize)> {
        let span = self.origin(pc).span?;
        let source = &self.sources[span.file as usize];
        Some((source, source.line_of(span.start as usize)))
    }

    /// Returns the first line of the expression or statement that the instruction at `pc` belongs to.
    #[cfg(all(feature = "cli", jit))]
    pub fn expression(&self, pc: Pc) -> Option<&str> {
        let span = self.origin(pc).span?;
        self.sources[span.file as usize].text.get(span.start as usize..span.end as usize)?.lines().next()
    }

    /// Tells whether a source is part of the C library, and not one of the user's files.
    pub fn is_library(&self, file: u32) -> bool {
        file > 0 && self.sources[file as usize].name.starts_with('<')
    }

    /// Returns the number of words that the globals take.
    #[cfg(tools)]
    pub fn global_words(&self) -> usize {
        self.variables(self.globals).next().map_or(0, |last| last.last_word() as usize + 1)
    }

    /// Tells whether the globals include the heap of `malloc`.
    #[cfg(tools)]
    pub fn has_heap(&self) -> bool {
        self.variables(self.globals).any(|global| global.name == "heap" && self.is_library(global.file))
    }

    /// Returns `file:line` for the instruction at `pc`, or its address.
    pub fn place(&self, pc: Pc) -> String {
        self.line(pc).map_or_else(|| format!("address {pc}"), |(source, line)| format!("{}:{line}", source.name))
    }

    /// Returns the variables of a scope, from the top of the frame down.
    pub fn variables(&self, scope: Option<VariableId>) -> impl Iterator<Item = &Variable> {
        let variable = |id: Option<VariableId>| Some(&self.variables[id? as usize]);
        std::iter::successors(variable(scope), move |latest| variable(latest.previous))
    }

    pub fn function(&self, entry: Pc) -> Option<&FunctionInfo> {
        self.functions.binary_search_by_key(&entry, |function| function.entry).ok().map(|index| &self.functions[index])
    }

    /// Tells whether a type is a structure whose last member is an array without a length.
    pub fn ends_in_flexible_array(&self, ty: TypeId) -> bool {
        let TypeKind::Record(members) = &self.types[ty as usize].kind else { return false };
        members.last().is_some_and(|last| {
            matches!(self.types[last.ty as usize], TypeInfo { bytes: 0, kind: TypeKind::Array(_), .. })
        })
    }

    /// Returns the name of the function at `entry`, or makes one from the address.
    pub fn function_name(&self, entry: Pc) -> String {
        let name = self.function(entry).map(|function| function.name.as_str()).or_else(|| self.label(entry));
        name.map_or_else(|| format!("F{entry}"), str::to_owned)
    }
}
