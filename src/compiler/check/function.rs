//! Checks function definitions.
//!
//! An argument is one word or two. A record is passed by its address, and the callee copies it. A
//! record is returned in a place whose address the caller passes first. Before even that comes the
//! pointer to the further arguments of a variadic function.

use super::declare::placeholder;
use super::frame::{Frame, enters_region};
use super::{Checker, Meaning, Operand};
use crate::code::debug::TypeInfo;
use crate::compiler::Result;
use crate::compiler::ast::{self, Base, Declaration, Layer, Name, Params, Storage, TypeName};
use crate::compiler::tree::{Body, FuncId, Object, Stmt, StmtKind, Variable};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};
use rustc_hash::FxHashMap;

fn typed_parameters<'a>(syntax: &ast::Function<'a>) -> &'a [TypeName<'a>] {
    if let [Layer::Function(Params::Typed { params, .. }), ..] = syntax.declarator.layers { params } else { &[] }
}

fn array_parameters(syntax: &ast::Function<'_>) -> Vec<Span> {
    let arrays =
        typed_parameters(syntax).iter().filter(|param| matches!(param.declarator.layers, [Layer::Array(_), ..]));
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
        if !result.is_void() && result.size().is_none() {
            return Err(Diagnostic::error(
                name.span,
                format!("`{}` cannot return {result}, which has no size", name.text),
            ));
        }
        let has_implicit_result = matches!(syntax.specifiers.base, Base::ImplicitInt);
        self.frame = Frame {
            name: name.text,
            result: Some(result),
            is_old_style: has_implicit_result || signature.params.is_none(),
            hoists: syntax.has_labels || syntax.has_statement_expressions,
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
            // What old-style declarations mention must not take the place of a parameter in the frame.
            let frame = std::mem::replace(&mut checker.frame, Frame { in_prototype: true, ..Frame::default() });
            let params = checker.parameters(syntax, signature.params.unwrap_or(&[]));
            checker.frame = frame;
            let params = params?;
            checker.uses.note_parameters(id, &params, checker.arena);
            let mut code = Vec::new();
            let count = checker.bind_parameters(head, &params, &mut code)?;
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
        let epilogue = self.surround_alloca(&mut code, syntax.closing_brace);
        let mut frame = std::mem::take(&mut self.frame);
        for (id, local) in frame.locals.iter_mut().enumerate() {
            self.constants.remove(&Variable::Local(id));
            local.is_addressed = self.uses.addressed.remove(&Variable::Local(id));
        }
        self.report_on(&frame, syntax.has_labels);
        let hoisted = frame.hoisted.iter().map(|&local| self.at(name.span).stmt(StmtKind::Declare(local, None)));
        let code = build.block(&hoisted.chain(code).collect::<Vec<_>>());
        let body = Body {
            locals: frame.locals,
            params,
            is_variadic: signature.is_variadic,
            is_wide: result.is_wide(),
            is_optional: self.unit.is_library,
            in_library: self.unit.is_library,
            span: name.span,
            code,
            releases: frame.regions.releases,
            epilogue,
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

    /// Declares the parameters and returns how many there are, with the hidden ones. One that arrives in another type than
    /// its own is copied to a local by `code`: a record, or one that an old-style call has promoted.
    fn bind_parameters(
        &mut self,
        head: &Head<'a>,
        params: &[(Name<'a>, Type<'a>)],
        code: &mut Vec<Stmt<'a>>,
    ) -> Result<usize> {
        let prototype = match self.unit.linked.get(head.name.text).map(|linked| linked.symbol.meaning) {
            Some(Meaning::Function(_, ty)) if head.name.text != "main" => {
                ty.signature().and_then(|signature| signature.params)
            }
            _ => None,
        };
        let (first, mut passed) = (self.frame.locals.len(), Vec::new());
        for (index, &(name, ty)) in params.iter().enumerate() {
            let declared = prototype
                .and_then(|types| types.get(index))
                .filter(|declared| declared.is_arithmetic() && ty.is_arithmetic());
            passed.push(if ty.is_record() {
                ty.pointer(self.arena)
            } else {
                declared.copied().unwrap_or(ty.promoted_as_argument())
            });
            let object = self.object(name, passed[index])?;
            self.frame.add_local(object);
        }
        for (index, &(name, mut ty)) in params.iter().enumerate() {
            let (build, mut variable) = (self.at(name.span), Variable::Local(first + index));
            // The lengths in its type are worked out now that the earlier parameters exist.
            if let Some(param) = typed_parameters(head.syntax).get(index).filter(|_| ty.is_variably_modified()) {
                let lengths;
                (ty, lengths) = self.with_lengths(|checker| checker.parameter(param))?;
                code.extend(lengths.into_iter().map(|step| build.effect(step)));
            }
            if !passed[index].matches(ty) {
                let value = Operand::value(
                    passed[index],
                    build.load(passed[index].width(), build.address(variable)),
                    name.span,
                );
                let (object, value) =
                    (self.object(name, ty)?, if ty.is_record() { value.expr } else { self.cast_to(value, ty) });
                let id = self.frame.add_local(object);
                variable = Variable::Local(id);
                code.extend(self.allocate(id, name.span)?.then(|| build.stmt(StmtKind::Declare(id, None))));
                code.push(build.effect(self.write(ty, build.address(variable), value, name.span)));
            }
            self.bind(name, Meaning::Variable(variable, ty))?;
        }
        Ok(first + params.len())
    }

    fn report_on(&mut self, frame: &Frame<'a>, has_labels: bool) {
        for (name, target) in frame.labels.iter().filter(|(_, target)| !target.is_defined) {
            self.report.add(Diagnostic::error(target.span, format!("the label `{name}` is not defined")));
        }
        for (index, &(name, span)) in frame.regions.gotos.iter().enumerate() {
            let target = frame.labels[name];
            if target.region.is_some_and(|region| !frame.regions.extents[region].contains(&index)) {
                self.report.add(enters_region(span).related(target.span, "the label is here"));
            }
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
