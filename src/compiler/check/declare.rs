//! Checks declarations of variables, types and prototypes, and joins those that share a name.

use super::initializer::Contents;
use super::typename::{too_large, too_many_bytes};
use super::{Checker, Linked, Meaning, Symbol};
use crate::compiler::ast::{
    self, Base, Declaration, Declarator, Initializer, Layer, Name, Params, Specifiers, Storage,
};
use crate::compiler::tree::{FuncId, Function, Global, Object, Op, Role, Stmt, StmtKind, Variable};
use crate::compiler::types::{Shape, Type};
use crate::compiler::{MAX_OBJECT_WORDS, Result};
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    /// Checks a declaration, and appends to `code` what it does when it runs.
    pub(super) fn declaration(&mut self, declaration: &Declaration<'a>, code: &mut Vec<Stmt<'a>>) {
        self.frame.start_statement();
        let (specifiers, declarators) = match *declaration {
            Declaration::Names(specifiers, declarators) => (specifiers, declarators),
            Declaration::StaticAssert(condition) => return self.static_assert(condition),
        };
        if let (Base::Inferred, None | Some(Storage::Auto)) = (specifiers.base, specifiers.storage)
            && let [(Declarator { name: Some(name), layers: [], .. }, Some(Initializer::Expr(value)))] = *declarators
            && !self.unit.names.is_outermost()
        {
            let result = self.declare_inferred(name, specifiers.is_const, value, code);
            return self.note_failure(name, result);
        }
        let base = self.base_type(&specifiers, declarators.is_empty());
        if let Err(error) = &base {
            self.report.add(error.clone());
        }
        for (declarator, initializer) in declarators {
            let Some(name) = declarator.name else { continue };
            let result = base
                .clone()
                .and_then(|base| self.declarator(name, &specifiers, base, declarator, initializer.as_ref(), code));
            self.note_failure(name, result);
        }
    }

    /// Reports an error in the declaration of `name`, so that its uses cause no further ones.
    fn note_failure(&mut self, name: Name<'a>, result: Result<()>) {
        let Err(error) = result else { return };
        if self.unit.names.get_here(name.text).is_none() {
            let meaning = Meaning::Broken(error.span.unwrap_or(name.span));
            self.unit.names.bind(name.text, Symbol { meaning, span: name.span });
        }
        self.report.add(error);
    }

    pub(super) fn static_assert(&mut self, condition: &'a ast::Expr<'a>) {
        let value = self.integer_constant(condition);
        if self.noted(value) == Some(0) {
            self.report.add(Diagnostic::error(condition.span, "the static assertion fails"));
        }
    }

    fn declarator(
        &mut self,
        name: Name<'a>,
        specifiers: &Specifiers<'a>,
        base: Type<'a>,
        declarator: &Declarator<'a>,
        initializer: Option<&'a Initializer<'a>>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<()> {
        let (mut ty, storage) = (self.declared_type(base, declarator)?, specifiers.storage);
        let build = self.at(name.span);
        code.extend(self.frame.lengths.drain(..).map(|step| build.effect(step)));
        // Only a `typedef` can lower an alignment.
        if let Some(asked) = self.alignment(&[specifiers.attributes, declarator.attributes])? {
            ty.aligned = Some(if storage == Some(Storage::Typedef) { asked } else { asked.max(ty.alignment()) });
        }
        let error = |message: &str| Err(Diagnostic::error(name.span, message));
        let at_top = self.unit.names.is_outermost();
        match storage {
            Some(Storage::Typedef) if initializer.is_some() => error("a type cannot be initialised"),
            Some(Storage::Typedef) => {
                self.descriptions.note_typedef(name.text, ty);
                self.bind(name, Meaning::Typedef(ty))
            }
            Some(Storage::Auto) if at_top => error("only a local variable can be `auto` or `register`"),
            _ if ty.signature().is_some() => match declarator.layers {
                _ if initializer.is_some() => error("a function cannot be initialised"),
                _ if storage == Some(Storage::Static) && !at_top => {
                    error("a function declared in a block cannot be `static`")
                }
                [Layer::Function(Params::Names([_, ..])), ..] => error("the parameters of a prototype need types"),
                _ => self.declare_function(name, ty, storage, false).map(drop),
            },
            _ if ty.is_void() => error("a variable cannot be `void`"),
            Some(Storage::Extern) if !at_top && initializer.is_some() => {
                error("an `extern` variable in a block cannot be initialised")
            }
            _ if !self.language.is_typed()
                && matches!(ty.shape, Shape::Array(element, _) if element.is_aggregate()) =>
            {
                Err(Diagnostic::error(declarator.span, "micro-C has no arrays of arrays").hint(crate::compiler::USE_C))
            }
            Some(Storage::Static | Storage::Extern) if ty.is_variable_array() => {
                error("a variable-length array cannot be `static` or `extern`")
            }
            _ if ty.is_variable_array() && initializer.is_some() => {
                error("a variable-length array cannot be initialised")
            }
            _ if ty.is_variable_array() => self.declare_variable_array(name, ty, code),
            _ if at_top && self.language.sees_ahead() => self.declare_own_global(name, ty, initializer),
            _ if at_top || storage == Some(Storage::Extern) => {
                self.declare_linked_global(name, ty, storage, initializer)
            }
            Some(Storage::Static) => self.declare_own_global(name, ty, initializer),
            _ if ty.alignment() > 4 => self.declare_aligned(name, ty, initializer, code),
            _ => self.declare_local(name, ty, initializer, code),
        }
    }

    /// Describes the words of a variable whose type is complete.
    pub(super) fn object(&mut self, name: Name<'a>, ty: Type<'a>) -> Result<Object<'a>> {
        let (role, size) = match ty.shape {
            Shape::Array(_, len) if !self.language.is_typed() => (len.map_or(Role::Scalar, Role::BookArray), 4),
            _ => {
                let no_size =
                    || Diagnostic::error(name.span, format!("`{}` cannot be {ty}, which has no size", name.text));
                (if ty.is_aggregate() { Role::Aggregate } else { Role::Scalar }, ty.size().ok_or_else(no_size)?)
            }
        };
        let ty = self.descriptions.id(if role == Role::Scalar { ty.decayed(self.arena) } else { ty });
        Ok(Object { role, size, ty, ..placeholder(name) })
    }

    pub fn new_global(&mut self, object: Object<'a>, is_defined: bool) -> usize {
        self.program.globals.push(Global { object, image: Vec::new(), alignment: 1, is_defined });
        self.program.globals.len() - 1
    }

    /// Declares a global that no other declaration can name: a `static` local, or any in micro-C.
    fn declare_own_global(
        &mut self,
        name: Name<'a>,
        ty: Type<'a>,
        initializer: Option<&'a Initializer<'a>>,
    ) -> Result<()> {
        let id = self.new_global(placeholder(name), true);
        self.program.globals[id].alignment = ty.alignment();
        self.bind(name, Meaning::Variable(Variable::Global(id), ty))?;
        let ty = match initializer {
            // It may use anything in the file, so it waits until all has been declared.
            Some(initializer) if self.language.sees_ahead() => {
                self.uses.initializers.push((id, ty, initializer));
                ty
            }
            Some(initializer) => self.initialize_global(id, ty, initializer)?,
            None => ty,
        };
        self.program.globals[id].object = self.object(name, ty)?;
        self.bind(name, Meaning::Variable(Variable::Global(id), ty))
    }

    fn declare_linked_global(
        &mut self,
        name: Name<'a>,
        ty: Type<'a>,
        storage: Option<Storage>,
        initializer: Option<&'a Initializer<'a>>,
    ) -> Result<()> {
        let earlier = self.earlier_declaration(name, ty, storage, initializer.is_some())?;
        let (id, mut ty) = match earlier.map(|earlier| earlier.symbol.meaning) {
            Some(Meaning::Variable(Variable::Global(id), known)) => (id, known.composite(ty)),
            _ if storage == Some(Storage::Static) => (self.new_global(placeholder(name), false), ty),
            _ => (self.external_global(name, ty)?, ty),
        };
        self.bind(name, Meaning::Variable(Variable::Global(id), ty))?;
        if let Some(initializer) = initializer {
            let initialized = self.initialize_global(id, ty, initializer);
            // After an error in its value, its uses must not be told that it has no definition.
            self.program.globals[id].is_defined |= initialized.is_err();
            ty = initialized?;
        }
        self.program.globals[id].alignment = self.program.globals[id].alignment.max(ty.alignment());
        if initializer.is_some() || storage != Some(Storage::Extern) {
            self.unit.defined_globals.insert(id);
        }
        let meaning = Meaning::Variable(Variable::Global(id), ty);
        self.link_name(name, meaning, earlier, storage, initializer.is_some());
        if initializer.is_some() {
            self.define_external(name, meaning, false)?;
        }
        self.bind(name, meaning)
    }

    pub(super) fn declare_function(
        &mut self,
        name: Name<'a>,
        ty: Type<'a>,
        storage: Option<Storage>,
        defines: bool,
    ) -> Result<FuncId> {
        let earlier = self.earlier_declaration(name, ty, storage, defines)?;
        let (id, ty) = match earlier.map(|earlier| earlier.symbol.meaning) {
            Some(Meaning::Function(id, _)) if self.uses.implicit.remove(&id) => (id, ty),
            Some(Meaning::Function(id, known)) => (id, known.composite(ty)),
            _ if storage == Some(Storage::Static) || self.unit.is_library => (self.new_function(name.text), ty),
            _ => (self.external_function(name, ty)?, ty),
        };
        self.link_name(name, Meaning::Function(id, ty), earlier, storage, defines);
        if !self.language.sees_ahead() {
            self.bind(name, Meaning::Function(id, ty))?;
        }
        Ok(id)
    }

    pub(super) fn new_function(&mut self, name: &'a str) -> FuncId {
        self.program.functions.push(Function { name, alias: None, is_address_taken: false, body: None });
        self.program.functions.len() - 1
    }

    /// Returns the declaration that this one repeats, having checked that the two agree.
    fn earlier_declaration(
        &self,
        name: Name<'a>,
        ty: Type<'a>,
        storage: Option<Storage>,
        defines: bool,
    ) -> Result<Option<Linked<'a>>> {
        let Some(&earlier) = self.unit.linked.get(name.text) else { return Ok(None) };
        let (Meaning::Variable(_, known) | Meaning::Function(_, known)) = earlier.symbol.meaning else {
            return Ok(None);
        };
        let conflict = |problem: &str, span: Span| {
            Err(Diagnostic::error(name.span, format!("`{}` {problem}", name.text)).related(span, "the other is here"))
        };
        let arity = |ty: Type<'a>| ty.signature().and_then(|signature| signature.params).map(<[_]>::len);
        let is_visible = matches!(
            self.unit.names.get(name.text),
            Some(Symbol { meaning: Meaning::Function(..) | Meaning::Variable(Variable::Global(_), _), .. })
        );
        let inherits = (storage == Some(Storage::Extern) || ty.signature().is_some()) && is_visible;
        let is_implicit =
            matches!(earlier.symbol.meaning, Meaning::Function(id, _) if self.uses.implicit.contains(&id));
        match earlier.definition {
            Some(span) if defines => conflict("is defined twice", span),
            _ if !self.language.is_typed() && arity(known) == arity(ty) => Ok(Some(earlier)),
            // As in gcc 12, a function that was called before its declaration may turn out to be `void`.
            _ if is_implicit && ty.signature().is_some_and(|signature| signature.result.is_void()) => Ok(Some(earlier)),
            _ if !known.matches(ty) => conflict("is declared with two different types", earlier.symbol.span),
            _ if earlier.is_static != (storage == Some(Storage::Static)) && !(earlier.is_static && inherits) => {
                conflict("is declared both with and without `static`", earlier.symbol.span)
            }
            _ => Ok(Some(earlier)),
        }
    }

    fn link_name(
        &mut self,
        name: Name<'a>,
        meaning: Meaning<'a>,
        earlier: Option<Linked<'a>>,
        storage: Option<Storage>,
        defines: bool,
    ) {
        let is_static = earlier.map_or(storage == Some(Storage::Static), |earlier| earlier.is_static);
        let definition = defines.then_some(name.span).or(earlier.and_then(|earlier| earlier.definition));
        self.unit
            .linked
            .insert(name.text, Linked { symbol: Symbol { meaning, span: name.span }, is_static, definition });
    }

    fn declare_local(
        &mut self,
        name: Name<'a>,
        mut ty: Type<'a>,
        initializer: Option<&'a Initializer<'a>>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<()> {
        let id = self.frame.add_local(placeholder(name));
        let variable = Variable::Local(id);
        self.bind(name, Meaning::Variable(variable, ty))?;
        if ty.is_scalar() {
            self.frame.unset.declare(id);
        }
        let contents = initializer.map(|initializer| self.contents(ty, initializer));
        if let Some(contents) = &contents {
            self.frame.unset.set(id);
            ty = contents.as_ref().map_err(Clone::clone)?.ty;
            self.bind(name, Meaning::Variable(variable, ty))?;
        }
        self.frame.locals[id] = self.object(name, ty)?;
        self.start_local(id, name, contents.transpose()?, code)
    }

    /// Declares `__auto_type name = value`.
    fn declare_inferred(
        &mut self,
        name: Name<'a>,
        is_const: bool,
        value: &'a ast::Expr<'a>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<()> {
        let operand = self.value(value)?;
        let ty = Type { is_const, bit_field: None, aligned: None, ..operand.ty };
        let (contents, object) = (Contents::whole(ty, self.convert(operand, ty)?), self.object(name, ty)?);
        let id = self.frame.add_local(object);
        self.bind(name, Meaning::Variable(Variable::Local(id), ty))?;
        self.start_local(id, name, Some(contents), code)
    }

    /// Appends what gives a local its room and its first value.
    fn start_local(
        &mut self,
        id: usize,
        name: Name<'a>,
        contents: Option<Contents<'a>>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<()> {
        let (variable, build) = (Variable::Local(id), self.at(name.span));
        contents.iter().for_each(|contents| self.note_constant(variable, contents));
        // A first value is simply pushed, unless it needs the variable to exist.
        let pushed = contents
            .as_ref()
            .and_then(|contents| contents.scalar())
            .filter(|value| !self.frame.hoists && !value.mentions(variable));
        code.extend(self.allocate(id, name.span)?.then(|| build.stmt(StmtKind::Declare(id, pushed))));
        if let Some(contents) = contents.filter(|_| pushed.is_none()) {
            code.extend(
                self.fill(build.address(variable), contents, name.span).into_iter().map(|step| build.effect(step)),
            );
        }
        Ok(())
    }

    /// Declares a local that needs more alignment than a frame has, within a larger one.
    fn declare_aligned(
        &mut self,
        name: Name<'a>,
        mut ty: Type<'a>,
        initializer: Option<&'a Initializer<'a>>,
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<()> {
        let (build, alignment, pointer) = (self.at(name.span), ty.alignment(), self.declare_pointer(name, ty, code)?);
        let contents = initializer.map(|initializer| self.contents(ty, initializer)).transpose()?;
        ty = contents.as_ref().map_or(ty, |contents| contents.ty);
        self.bind(name, Meaning::Indirect(pointer, ty))?;
        let size = self.object(name, ty)?.size.checked_add(alignment - 4).ok_or_else(|| too_many_bytes(name.span))?;
        let id = self.frame.add_local(Object { role: Role::Aggregate, size, ..Object::nameless(name.span) });
        code.extend(self.allocate(id, name.span)?.then(|| build.stmt(StmtKind::Declare(id, None))));
        let room = build.address(Variable::Local(id));
        let gap = build.mask(build.binary(Op::Sub, build.constant(0), room), alignment as u64 - 1);
        let mut steps = vec![build.write(pointer, build.binary(Op::Add, room, gap))];
        steps.extend(contents.map(|contents| self.fill(build.read(pointer), contents, name.span)).unwrap_or_default());
        code.extend(steps.into_iter().map(|step| build.effect(step)));
        Ok(())
    }

    /// Finds room for a local. Returns false if it gets it on entry to the function, not here.
    pub(super) fn allocate(&mut self, id: usize, span: Span) -> Result<bool> {
        let words = self.frame.locals[id].words();
        if i64::from(self.frame.words) + self.frame.hoisted_words + i64::from(words) > MAX_OBJECT_WORDS.into() {
            return Err(too_large(span));
        }
        if self.frame.hoists {
            self.frame.hoist(id);
        } else {
            self.frame.words += words;
        }
        Ok(!self.frame.hoists)
    }
}

/// Stands for a variable until its type is complete.
pub(super) fn placeholder(name: Name<'_>) -> Object<'_> {
    Object { name: name.text, ..Object::nameless(name.span) }
}
