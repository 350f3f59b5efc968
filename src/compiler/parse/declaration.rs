//! Parses declarations, declarators, initialisers and function definitions.

use super::{EXTRA_BRACE, MISSING_BRACE, Parser};
use crate::compiler::Result;
use crate::compiler::ast::*;
use crate::compiler::lex::{self, Kind};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Required,
    Optional,
    Forbidden,
}

impl<'a> Parser<'a, '_> {
    /// Notes whether `name` is a type from here on, which decides how `name * x;` is read.
    pub(super) fn declare(&mut self, name: Name<'a>, is_type: bool) {
        if self.language.has_c_syntax() {
            self.scopes.bind(name.text, is_type);
        }
    }

    // item = declaration | specifiers declarator { declaration } block | ";"
    pub(super) fn item(&mut self) -> Result<Option<Item<'a>>> {
        self.operators = 0;
        if self.sees(lex::PACK) {
            return self.pragmas().map(|()| None);
        }
        if self.eat(";") {
            return Ok(None);
        }
        if let Some(error) = self.assembly() {
            return Err(error);
        }
        if self.sees("_Static_assert") {
            return Ok(Some(Item::Declaration(self.declaration()?)));
        }
        if !self.starts_type(0) {
            if let Some(error) = self.unknown_type() {
                return Err(error);
            }
            let has_implicit_int = self.language.has_c_syntax() && (self.is_name(self.peek()) || self.sees("*"));
            if !has_implicit_int {
                let error = self.expected("a declaration");
                return Err(if self.at > 0 && error.help.is_none() { error.misreading(EXTRA_BRACE) } else { error });
            }
        }
        let specifiers = self.specifiers()?;
        let first = if self.sees(";") { None } else { Some(self.named_declarator()?) };
        if let Some(declarator @ Declarator { layers: [Layer::Function(params), ..], .. }) = first
            && (self.sees("{") || (matches!(params, Params::Names([_, ..])) && self.starts_type(0)))
        {
            declarator.name.into_iter().for_each(|name| self.declare(name, false));
            let function = self.scoped(|parser| parser.function(specifiers, declarator, *params))?;
            return Ok(Some(Item::Function(self.arena.alloc(function))));
        }
        if matches!(first, Some(Declarator { layers: [Layer::Function(_), ..], .. }))
            && !matches!(self.peek().text, ";" | "," | "=")
        {
            return Err(self.expected("`{` or `;`").misreading(EXTRA_BRACE));
        }
        Ok(Some(Item::Declaration(self.declarators(specifiers, first)?)))
    }

    fn function(
        &mut self,
        specifiers: Specifiers<'a>,
        declarator: Declarator<'a>,
        params: Params<'a>,
    ) -> Result<Function<'a>> {
        if let Params::Typed { params, .. } = params {
            params.iter().filter_map(|param| param.declarator.name).for_each(|name| self.declare(name, false));
        }
        let mut old_style = Vec::new();
        while self.starts_type(0) {
            old_style.push(self.declaration()?);
        }
        (self.has_labels, self.has_statement_expressions) = (false, false);
        let (body, closing_brace) = self.block()?;
        let old_style = self.arena.alloc_slice_copy(&old_style);
        let Self { has_labels, has_statement_expressions, .. } = *self;
        Ok(Function { specifiers, declarator, old_style, body, closing_brace, has_labels, has_statement_expressions })
    }

    // declaration = specifiers [ declarator ["=" initializer] { "," declarator ["=" initializer] } ] ";"
    pub(super) fn declaration(&mut self) -> Result<Declaration<'a>> {
        if self.sees("_Static_assert") {
            return self.static_assert().map(Declaration::StaticAssert);
        }
        let specifiers = self.specifiers()?;
        let first = if self.sees(";") { None } else { Some(self.named_declarator()?) };
        self.declarators(specifiers, first)
    }

    // static_assert = "_Static_assert" "(" conditional [ "," conditional ] ")" ";"
    pub(super) fn static_assert(&mut self) -> Result<&'a Expr<'a>> {
        self.take();
        self.expect("(")?;
        let condition = self.conditional()?;
        if self.eat(",") {
            self.conditional()?;
        }
        self.expect(")")?;
        self.semicolon()?;
        Ok(condition)
    }

    fn declarators(&mut self, specifiers: Specifiers<'a>, mut next: Option<Declarator<'a>>) -> Result<Declaration<'a>> {
        if next.is_none() && !matches!(specifiers.base, Base::Record { .. } | Base::Enum { .. }) {
            return Err(self.expected("a name"));
        }
        let mut declarators = Vec::new();
        while let Some(declarator) = next {
            declarator
                .name
                .into_iter()
                .for_each(|name| self.declare(name, specifiers.storage == Some(Storage::Typedef)));
            if self.sees("{") && matches!(declarator.layers, [Layer::Function(_), ..]) {
                let error =
                    Diagnostic::error(declarator.span, "a function cannot be defined here").misreading(MISSING_BRACE);
                let is_nested = self.language.has_c_syntax() && !self.scopes.is_outermost();
                return Err(if is_nested { error.label("nested functions are not supported") } else { error });
            }
            declarators.push((declarator, if self.eat("=") { Some(self.initializer()?) } else { None }));
            next = if self.eat(",") { Some(self.named_declarator()?) } else { None };
        }
        self.semicolon()?;
        Ok(Declaration::Names(specifiers, self.arena.alloc_slice_copy(&declarators)))
    }

    // type = specifiers declarator, without a name
    pub(super) fn type_name(&mut self) -> Result<TypeName<'a>> {
        Ok(TypeName { specifiers: self.plain_specifiers("type")?, declarator: self.declarator(Naming::Forbidden)? })
    }

    pub(super) fn named_declarator(&mut self) -> Result<Declarator<'a>> {
        self.declarator(Naming::Required)
    }

    fn declarator(&mut self, naming: Naming) -> Result<Declarator<'a>> {
        let start = self.peek().span;
        let mut layers = Vec::new();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let name = self.layers(naming, &mut layers)?;
        let span = self.since(start);
        self.attributes(&mut attributes)?;
        Ok(Declarator { name, layers: self.arena.alloc_slice_copy(&layers), attributes, span })
    }

    // declarator = "*" {QUALIFIER} declarator | ( [NAME] | "(" declarator ")" ) { "[" [expr] "]" | "(" params ")" }
    fn layers(&mut self, naming: Naming, layers: &mut Vec<Layer<'a>>) -> Result<Option<Name<'a>>> {
        if self.eat("*") {
            let is_const = self.qualifiers()?;
            let name = self.nested(|parser| parser.layers(naming, layers))?;
            layers.push(Layer::Pointer { is_const });
            return Ok(name);
        }
        if naming != Naming::Forbidden
            && let Some(error) = self.brackets_before_name()
        {
            return Err(error);
        }
        let opening = self.peek();
        let starts_params = naming != Naming::Required && (self.starts_type(1) || self.ahead(1).text == ")");
        let name = if !starts_params && self.eat("(") {
            let name = self.nested(|parser| parser.layers(naming, layers))?;
            self.close(opening, ")")?;
            name
        } else if naming == Naming::Required || (naming == Naming::Optional && opening.kind == Kind::Word) {
            Some(self.name()?)
        } else {
            None
        };
        loop {
            let opening = self.peek();
            if self.eat("[") {
                // A parameter may say `a[static const 3]`.
                if naming == Naming::Optional && self.language.has_c_syntax() {
                    while ["const", "volatile", "restrict", "static"].iter().any(|word| self.eat(word)) {}
                }
                layers.push(match (self.peek().text, self.ahead(1).text) {
                    ("]", _) => Layer::Array(None),
                    ("*", "]") if naming == Naming::Optional && self.language.has_c_syntax() && self.eat("*") => {
                        Layer::ArrayOfAnyLength
                    }
                    _ => Layer::Array(Some(self.nested(Self::assignment)?)),
                });
                self.close(opening, "]")?;
            } else if self.eat("(") {
                layers.push(Layer::Function(self.nested(|parser| parser.scoped(Self::params))?));
                self.close(opening, ")")?;
            } else {
                return Ok(name);
            }
        }
    }

    /// Skips qualifiers, and tells whether `const` was among them.
    fn qualifiers(&mut self) -> Result<bool> {
        let mut is_const = false;
        while self.language.has_c_syntax() && matches!(self.peek().text, "const" | "volatile" | "restrict") {
            is_const |= self.take().text == "const";
        }
        self.attributes(&mut Attributes::default())?;
        Ok(is_const)
    }

    // params = "void" | [ param { "," param } ["," "..."] ] | NAME { "," NAME }
    fn params(&mut self) -> Result<Params<'a>> {
        let is_c = self.language.has_c_syntax();
        let has_names = self.is_name(self.peek()) && !self.starts_type(0) && matches!(self.ahead(1).text, "," | ")");
        if is_c && (has_names || self.sees(")")) {
            return self.list(")", Self::name).map(Params::Names);
        }
        let is_empty = self.sees(")") || (self.ahead(1).text == ")" && self.eat("void"));
        let (mut params, mut is_variadic) = (Vec::new(), false);
        while !is_empty && !is_variadic && (params.is_empty() || self.eat(",")) {
            is_variadic = is_c && !params.is_empty() && self.eat("...");
            if !is_variadic {
                let param = TypeName {
                    specifiers: self.plain_specifiers("parameter")?,
                    declarator: self.declarator(Naming::Optional)?,
                };
                param.declarator.name.into_iter().for_each(|name| self.declare(name, false));
                params.push(param);
            }
        }
        Ok(Params::Typed { params: self.arena.alloc_slice_copy(&params), is_variadic })
    }

    // initializer = assignment | "{" [designators "="] initializer { "," [designators "="] initializer } [","] "}"
    pub(super) fn initializer(&mut self) -> Result<Initializer<'a>> {
        let opening = self.peek();
        if !self.eat("{") {
            return self.assignment().map(Initializer::Expr);
        }
        let operators = self.operators;
        let items = self.list("}", |parser| {
            parser.operators = operators;
            Ok((parser.designators()?, parser.nested(Self::initializer)?))
        })?;
        self.close(opening, "}")?;
        Ok(Initializer::List(items, self.since(opening.span)))
    }

    // designators = { "[" conditional ["..." conditional] "]" | "." NAME }
    fn designators(&mut self) -> Result<&'a [Designator<'a>]> {
        let mut designators = Vec::new();
        loop {
            if self.eat("[") {
                let first = self.conditional()?;
                let last = if self.eat("...") { Some(self.conditional()?) } else { None };
                designators.push(last.map_or(Designator::Index(first), |last| Designator::Range(first, last)));
                self.expect("]")?;
            } else if self.eat(".") {
                designators.push(Designator::Member(self.name()?));
            } else {
                break;
            }
        }
        if !designators.is_empty() {
            self.expect("=")?;
        }
        Ok(self.arena.alloc_slice_copy(&designators))
    }
}
