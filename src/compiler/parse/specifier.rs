//! Parses the words that start a declaration: storage class, qualifiers and type.

use super::Parser;
use crate::compiler::Result;
use crate::compiler::ast::{Attributes, Base, Declarator, Expr, FloatType, IntType, Member, Name, Specifiers, Storage};
use crate::compiler::lex::Kind;
use crate::diagnostic::Diagnostic;
use crate::text::{excerpt, nearest};

/// The keywords that combine into a basic type, in the order in which [`basic_type`] expects them.
const BASIC: [&str; 11] =
    ["signed", "unsigned", "short", "long", "char", "int", "float", "double", "void", "bool", "_Bool"];
const IGNORED: [&str; 3] = ["volatile", "restrict", "_Noreturn"];
const TYPEOF: [&str; 3] = ["typeof", "__typeof", "__typeof__"];
const UNSUPPORTED: [&str; 8] =
    ["_Complex", "__complex__", "_Atomic", "_Thread_local", "__thread", "__int128", "__int128_t", "__uint128_t"];

fn storage(word: &str) -> Option<Storage> {
    Some(match word {
        "typedef" => Storage::Typedef,
        "extern" => Storage::Extern,
        "static" => Storage::Static,
        "auto" | "register" => Storage::Auto,
        _ => return None,
    })
}

fn basic_type<'a>(words: &[&str]) -> Option<Base<'a>> {
    Some(Base::Integer(match words {
        [] => return Some(Base::ImplicitInt),
        ["void"] => return Some(Base::Void),
        ["float"] => return Some(Base::Floating(FloatType::Float)),
        ["double"] => return Some(Base::Floating(FloatType::Double)),
        ["long", "double"] => return Some(Base::Floating(FloatType::LongDouble)),
        ["long", "long"] | ["long", "long", "int"] | ["signed", "long", "long"] | ["signed", "long", "long", "int"] => {
            IntType::LongLong
        }
        ["unsigned", "long", "long"] | ["unsigned", "long", "long", "int"] => IntType::UnsignedLongLong,
        ["long"] | ["long", "int"] | ["signed", "long"] | ["signed", "long", "int"] => IntType::Long,
        ["unsigned", "long"] | ["unsigned", "long", "int"] => IntType::UnsignedLong,
        ["_Bool"] => IntType::Bool,
        ["char"] => IntType::Char,
        ["signed", "char"] => IntType::SignedChar,
        ["unsigned", "char"] => IntType::UnsignedChar,
        ["short"] | ["short", "int"] | ["signed", "short"] | ["signed", "short", "int"] => IntType::Short,
        ["unsigned", "short"] | ["unsigned", "short", "int"] => IntType::UnsignedShort,
        ["int" | "signed" | "bool"] | ["signed", "int"] => IntType::Int,
        ["unsigned"] | ["unsigned", "int"] => IntType::Unsigned,
        _ => return None,
    }))
}

impl<'a> Parser<'a, '_> {
    pub(super) fn is_typedef_name(&self, name: &str) -> bool {
        self.language.has_c_syntax() && self.scopes.get(name) == Some(true)
    }

    /// Tells whether the token `count` places ahead can start a type.
    pub(super) fn starts_type(&self, count: usize) -> bool {
        let token = self.ahead(count);
        let word = token.text;
        let is_specifier = BASIC.contains(&word)
            || IGNORED.contains(&word)
            || UNSUPPORTED.contains(&word)
            || TYPEOF.contains(&word)
            || matches!(word, "const" | "inline" | "_Alignas" | "__attribute__" | "struct" | "union" | "enum")
            || word == "__auto_type"
            || storage(word).is_some();
        token.kind == Kind::Word && ((is_specifier && self.language.is_keyword(word)) || self.is_typedef_name(word))
    }

    pub(super) fn starts_declaration(&self) -> bool {
        self.starts_type(0) || (self.language.has_c_syntax() && self.sees("_Static_assert"))
    }

    /// Makes the error for two names in a row, of which the first was meant as a type or a keyword.
    pub(super) fn unknown_type(&self) -> Option<Box<Diagnostic>> {
        let (first, second) = (self.peek(), self.ahead(1));
        if !self.is_name(first) || self.prints(first.text) || second.kind != Kind::Word || second.starts_line {
            return None;
        }
        if self.language.leaves_to_c(first.text) {
            return Some(self.only_in_c(first.span, &format!("`{}`", first.text)));
        }
        let keywords = ["int", "char", "void", "return", "print", "else", "struct", "unsigned"].into_iter();
        let known = keywords.filter(|word| self.language.is_keyword(word));
        let types = self.scopes.names().filter(|name| self.scopes.get(name) == Some(true));
        let near = nearest(first.text, known.chain(types)).map(|word| format!("did you mean `{word}`?"));
        let header = header_of_type(first.text).filter(|_| self.language.has_c_syntax());
        let help = header.map(|header| format!("add `#include <{header}>`")).or(near);
        Some(Diagnostic::error(first.span, format!("`{}` is not a type or a keyword", excerpt(first.text))).help(help))
    }

    // specifiers = { STORAGE | QUALIFIER | BASIC | TYPEDEF_NAME | record | enum }
    pub(super) fn specifiers(&mut self) -> Result<Specifiers<'a>> {
        let start = self.peek().span;
        let (mut class, mut is_const, mut words, mut compound) = (None, false, Vec::new(), Vec::new());
        let (mut is_inline, mut attributes) = (false, Attributes::default());
        while self.starts_type(0) {
            let token = self.peek();
            let has_type = !(words.is_empty() && compound.is_empty());
            // A type's name after a type is the name that is being declared.
            if has_type && (self.is_name(token) || !self.language.has_c_syntax()) {
                break;
            }
            if token.text == "__attribute__" {
                self.attributes(&mut attributes)?;
                continue;
            }
            self.take();
            match token.text {
                "const" => is_const = true,
                "inline" => is_inline = true,
                "_Alignas" => self.nested(|parser| parser.alignas(&mut attributes))?,
                word if TYPEOF.contains(&word) => compound.push(Base::Typeof(self.nested(Self::type_or_value)?)),
                "__auto_type" => compound.push(Base::Inferred),
                "struct" | "union" => compound.push(self.nested(|parser| parser.record(token.text == "union"))?),
                "enum" => compound.push(self.nested(Self::enumeration)?),
                word if UNSUPPORTED.contains(&word) => {
                    return Err(Diagnostic::error(token.span, format!("`{word}` is not supported")));
                }
                word if IGNORED.contains(&word) => {}
                word if let Some(found) = storage(word) => {
                    if class.replace(found).is_some() {
                        return Err(Diagnostic::error(token.span, "a declaration can have only one storage class"));
                    }
                }
                text if self.is_name(token) => compound.push(Base::Named(Name { text, span: token.span })),
                word => words.push(word),
            }
        }
        words.sort_by_key(|word| BASIC.iter().position(|basic| basic == word));
        let span = self.since(start);
        let base = match compound[..] {
            [] => basic_type(&words),
            [base] if words.is_empty() => Some(base),
            _ => None,
        };
        let hint = (!compound.is_empty()).then(|| "is a `;` missing after the `}`?".to_owned());
        let base = base.ok_or_else(|| Diagnostic::error(span, "these words do not make a type").help(hint))?;
        Ok(Specifiers { storage: class, is_const, is_inline, attributes, base, span })
    }

    /// Parses specifiers that must name a type and may have no storage class.
    pub(super) fn plain_specifiers(&mut self, what: &str) -> Result<Specifiers<'a>> {
        if !self.starts_type(0) {
            return Err(self.unknown_type().unwrap_or_else(|| self.expected("a type")));
        }
        let specifiers = self.specifiers()?;
        if specifiers.storage.is_some_and(|class| class != Storage::Auto || what != "parameter") {
            return Err(Diagnostic::error(specifiers.span, format!("a {what} cannot have a storage class")));
        }
        Ok(specifiers)
    }

    fn tag(&mut self) -> Result<Option<Name<'a>>> {
        if self.sees("{") { Ok(None) } else { self.name().map(Some) }
    }

    // record = ("struct" | "union") [NAME] [ "{" { specifiers [member { "," member }] ";" } "}" ]
    fn record(&mut self, is_union: bool) -> Result<Base<'a>> {
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = self.tag()?;
        if !self.eat("{") {
            return Ok(Base::Record { is_union, tag, members: None, attributes, pack: None });
        }
        let mut members = Vec::new();
        while self.pragmas().map(|()| !self.eat("}"))? {
            if self.sees("_Static_assert") {
                members.push(Member::StaticAssert(self.static_assert()?));
                continue;
            }
            if self.eat(";") {
                continue;
            }
            let specifiers = self.plain_specifiers("member")?;
            let declarators = self.list(";", Self::member)?;
            self.semicolon()?;
            members.push(Member::Fields(specifiers, declarators));
        }
        self.attributes(&mut attributes)?;
        let members = Some(&*self.arena.alloc_slice_copy(&members));
        Ok(Base::Record { is_union, tag, members, attributes, pack: self.pack })
    }

    // member = declarator [ ":" conditional ] | ":" conditional
    fn member(&mut self) -> Result<(Declarator<'a>, Option<&'a Expr<'a>>)> {
        let nameless =
            Declarator { name: None, layers: &[], attributes: Attributes::default(), span: self.peek().span };
        let mut declarator = if self.sees(":") { nameless } else { self.named_declarator()? };
        let width = if self.eat(":") { Some(self.conditional()?) } else { None };
        self.attributes(&mut declarator.attributes)?;
        Ok((declarator, width))
    }

    // enum = "enum" [NAME] [ "{" NAME ["=" conditional] { "," NAME ["=" conditional] } [","] "}" ]
    fn enumeration(&mut self) -> Result<Base<'a>> {
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = self.tag()?;
        if !self.eat("{") {
            return Ok(Base::Enum { tag, constants: None, is_packed: false });
        }
        let constants = self.list("}", |parser| {
            let name = parser.name()?;
            parser.declare(name, false);
            Ok((name, if parser.eat("=") { Some(parser.conditional()?) } else { None }))
        })?;
        if constants.is_empty() {
            return Err(self.expected("a name"));
        }
        self.expect("}")?;
        self.attributes(&mut attributes)?;
        Ok(Base::Enum { tag, constants: Some(constants), is_packed: attributes.is_packed })
    }
}

/// Returns the standard header that declares a well-known type.
fn header_of_type(name: &str) -> Option<&'static str> {
    match name {
        "bool" => Some("stdbool.h"),
        "size_t" | "ptrdiff_t" => Some("stddef.h"),
        "time_t" | "clock_t" => Some("time.h"),
        "va_list" => Some("stdarg.h"),
        _ => {
            let width = name.trim_start_matches('u').strip_prefix("int")?.strip_suffix("_t")?;
            matches!(width, "8" | "16" | "32" | "64" | "ptr").then_some("stdint.h")
        }
    }
}
