//! Checks function definitions.
//!
//! Every argument is one word. A record is passed by its address, and the callee copies it. A
//! record is returned in a place whose address the caller passes first. Before even that comes the
//! pointer to the further arguments of a variadic function.

use super::declare::placeholder;
use super::switch::Switch;
use super::{Checker, Meaning};
use crate::code::debug::TypeInfo;
use crate::code::symbolic::Label;
use crate::compiler::Result;
use crate::compiler::ast::{self, Base, Declaration, Layer, Name, Params, Storage};
use crate::compiler::lint::Unset;
use crate::compiler::tree::{Body, FuncId, Object, Stmt, StmtKind, Variable};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// Where `break` or `continue` goes, and how many words the frame has there.
#[derive(Clone, Copy)]
pub struct Exit {
    pub label: Label,
    pub words: i32,
    pub is_used: bool,
}

/// What is known about the function being checked.
#[derive(Default)]
pub struct Frame<'a> {
    pub id: FuncId,
    pub name: &'a str,
    pub result: Option<Type<'a>>,
    /// It has no prototype, or names no result type.
    pub is_old_style: bool,
    /// The parameters that point to the result and to the further arguments.
    pub result_pointer: Option<Variable>,
    pub varargs: Option<Variable>,
    pub locals: Vec<Object<'a>>,
    /// Where the parameters are named that are declared as arrays.
    pub array_parameters: Vec<Span>,
    /// The words that the open blocks have declared.
    pub words: i32,
    /// A jump could enter the current block, so its variables get their words on entry to the
    /// function. That keeps the depth fixed.
    pub hoists: bool,
    hoisted: Vec<usize>,
    pub hoisted_words: i64,
    pub breaks: Vec<Exit>,
    pub continues: Vec<Exit>,
    pub switches: Vec<Switch<'a>>,
    /// Each label, where it is first named, and whether it is defined.
    pub labels: FxHashMap<&'a str, (Label, Span, bool)>,
    pub is_reachable: bool,
    /// The number of calls checked so far.
    pub calls: usize,
    pub unset: Unset,
}

impl<'a> Frame<'a> {
    pub fn add_local(&mut self, object: Object<'a>) -> usize {
        self.locals.push(object);
        self.locals.len() - 1
    }

    pub fn hoist(&mut self, id: usize) {
        self.hoisted.push(id);
        self.hoisted_words += i64::from(self.locals[id].words());
    }

    /// Makes a nameless local that lives as long as the function.
    pub fn temporary(&mut self, elements: Option<i32>, span: Span) -> Variable {
        let id = self.add_local(Object { elements, ..Object::nameless(span) });
        self.hoist(id);
        Variable::Local(id)
    }
}

fn array_parameters(syntax: &ast::Function<'_>) -> Vec<Span> {
    let [Layer::Function(Params::Typed { params, .. }), ..] = syntax.declarator.layers else { return Vec::new() };
    let arrays = params.iter().filter(|param| matches!(param.declarator.layers, [Layer::Array(_), ..]));
    arrays.filter_map(|param| Some(param.declarator.name?.span)).collect()
}

/// A function whose head has been checked.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    pub id: FuncId,
    pub name: Name<'a>,
    ty: Type<'a>,
    syntax: &'a ast::Function<'a>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn function_head(&mut self, syntax: &'a ast::Function<'a>) -> Result<Head<'a>> {
        let name = syntax.declarator.name.unwrap_or(Name { text: "", span: syntax.declarator.span });
        if matches!(syntax.specifiers.storage, Some(Storage::Typedef | Storage::Auto)) {
            return Err(Diagnostic::error(syntax.specifiers.span, "a function can only be `static` or `extern`"));
        }
        let base = self.base_type(&syntax.specifiers, false);
        let ty = base.and_then(|base| self.declared_type(base, &syntax.declarator)).inspect_err(|error| {
            self.uses.broken.insert(name.text, error.span.unwrap_or(name.span));
        })?;
        let id = self.declare_function(name, ty, syntax.specifiers.storage, true)?;
        self.define_external(name, Meaning::Function(id, ty), syntax.specifiers.is_inline)?;
        self.program.definitions.push(id);
        self.uses.defined.insert(id);
        Ok(Head { id, name, ty, syntax })
    }

    pub(super) fn function_body(&mut self, head: &Head<'a>) -> Result<()> {
        let Head { id, name, ty, syntax } = *head;
        let Some(signature) = ty.signature() else { return Ok(()) };
        let result = signature.result;
        self.require_callable(&format!("`{}`", name.text), signature.params.unwrap_or(&[]), result, name.span)?;
        if !result.is_void() && result.size().is_none() {
            return Err(Diagnostic::error(
                name.span,
                format!("`{}` cannot return {result}, which has no size", name.text),
            ));
        }
        let has_implicit_result = matches!(syntax.specifiers.base, Base::ImplicitInt);
        self.forget_overlays();
        self.frame = Frame {
            id,
            name: name.text,
            result: Some(result),
            is_old_style: has_implicit_result || signature.params.is_none(),
            hoists: syntax.has_labels,
            is_reachable: true,
            array_parameters: array_parameters(syntax),
            ..Frame::default()
        };
        let mut hidden = |text| {
            Variable::Local(
                self.frame.add_local(Object { ty: TypeInfo::POINTER, ..placeholder(Name { text, ..name }) }),
            )
        };
        (self.frame.varargs, self.frame.result_pointer) =
            (signature.is_variadic.then(|| hidden("...")), result.is_record().then(|| hidden("result")));
        let (params, mut code) = self.scoped(|checker| -> Result<_> {
            let params = checker.parameters(syntax, signature.params.unwrap_or(&[]))?;
            checker.uses.note_parameters(id, &params, checker.arena);
            let mut code = Vec::new();
            let count = checker.bind_parameters(&params, &mut code)?;
            // In the book, the body is a block within the scope of the parameters.
            if checker.language.is_typed() {
                checker.items(syntax.body, &mut code)
            } else {
                checker.scoped(|checker| checker.items(syntax.body, &mut code))
            }
            Ok((count, code))
        })?;
        let build = self.at(syntax.closing_brace);
        if name.text == "main" && self.language.is_hosted() {
            code.push(build.stmt(StmtKind::Return(Some(build.constant(0)))));
        } else if self.frame.is_reachable && !result.is_void() && !has_implicit_result && name.text != "main" {
            let warning =
                Diagnostic::warning(syntax.closing_brace, format!("`{}` can end without returning a value", name.text));
            self.lints.note_open_end(id, *warning.hint("add a `return`, or declare the function `void`"));
        }
        let frame = std::mem::take(&mut self.frame);
        (0..frame.locals.len()).for_each(|local| _ = self.constants.remove(&Variable::Local(local)));
        self.report_on(&frame, syntax.has_labels);
        let hoisted = frame.hoisted.iter().map(|&local| self.at(name.span).stmt(StmtKind::Declare(local, None)));
        let code = build.block(&hoisted.chain(code).collect::<Vec<_>>());
        let body = Body {
            locals: frame.locals,
            params,
            is_variadic: signature.is_variadic,
            in_library: self.unit.is_library,
            code,
        };
        self.program.functions[id].body = Some(body);
        Ok(())
    }

    /// Returns the names and types of the parameters, from a prototype or in the old style.
    fn parameters(&mut self, syntax: &ast::Function<'a>, types: &[Type<'a>]) -> Result<Vec<(Name<'a>, Type<'a>)>> {
        let names = match syntax.declarator.layers {
            [Layer::Function(Params::Names(names)), ..] => *names,
            [Layer::Function(Params::Typed { params, .. }), ..] => {
                let named = |param: &ast::TypeName<'a>| {
                    param
                        .declarator
                        .name
                        .ok_or_else(|| Diagnostic::error(param.specifiers.span, "this parameter needs a name"))
                };
                return params.iter().zip(types).map(|(param, &ty)| Ok((named(param)?, ty))).collect();
            }
            _ => &[],
        };
        let mut params: Vec<_> = names.iter().map(|&name| (name, Type::int())).collect();
        let places: FxHashMap<_, _> = names.iter().enumerate().map(|(index, name)| (name.text, index)).collect();
        for declaration in syntax.old_style {
            let Declaration::Names(specifiers, declarators) = declaration else { continue };
            let base = self.base_type(specifiers, false)?;
            for (declarator, initializer) in *declarators {
                let index = declarator.name.and_then(|name| places.get(name.text)).filter(|_| initializer.is_none());
                let index =
                    *index.ok_or_else(|| Diagnostic::error(declarator.span, "this does not declare a parameter"))?;
                let ty = self.declared_type(base, declarator)?;
                params[index].1 = self.parameter_type(ty);
            }
        }
        Ok(params)
    }

    /// Declares the parameters and returns how many words they take. Records are copied by `code`.
    fn bind_parameters(&mut self, params: &[(Name<'a>, Type<'a>)], code: &mut Vec<Stmt<'a>>) -> Result<usize> {
        let first = self.frame.locals.len();
        for &(name, ty) in params {
            let ty = self.descriptions.id(if ty.is_record() { ty.pointer(self.arena) } else { ty });
            self.frame.add_local(Object { ty, ..placeholder(name) });
        }
        for (index, &(name, ty)) in params.iter().enumerate() {
            let (mut variable, object) = (Variable::Local(first + index), self.object(name, ty)?);
            if let Some(size) = object.elements {
                let (build, id) = (self.at(name.span), self.frame.add_local(object));
                code.extend(self.allocate(id, name.span)?.then(|| build.stmt(StmtKind::Declare(id, None))));
                let source = build.read(std::mem::replace(&mut variable, Variable::Local(id)));
                code.push(build.effect(self.copy(build.read(variable), source, size, name.span)));
            }
            self.bind(name, Meaning::Variable(variable, ty))?;
        }
        Ok(first + params.len())
    }

    fn report_on(&mut self, frame: &Frame<'a>, has_labels: bool) {
        for (name, &(_, span, _)) in frame.labels.iter().filter(|(_, label)| !label.2) {
            self.report.add(Diagnostic::error(span, format!("the label `{name}` is not defined")));
        }
        if frame.hoisted_words > crate::compiler::MAX_OBJECT_WORDS.into() {
            self.report.add(super::typename::too_large(frame.locals.last().map(|local| local.span)));
        }
        // With `goto`, the order of the text says little.
        for (local, span) in frame.unset.findings().into_iter().filter(|_| !has_labels) {
            let local = frame.locals[local];
            let warning = Diagnostic::warning(span, format!("`{}` is read before it is set", local.name));
            self.report
                .add(warning.label("it holds whatever was last in its word").related(local.span, "declared here"));
        }
    }
}
