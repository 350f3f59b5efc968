//! Joins the names that several files share: those that are not `static`.
//!
//! The first declaration of such a name, in any file, gives it the function or global that all
//! later ones stand for. Each file has its own structures, so types are compared across files only
//! as far as the code depends on them.

use super::declare::placeholder;
use super::{Checker, External, Meaning, Symbol};
use crate::compiler::Result;
use crate::compiler::ast::Name;
use crate::compiler::tree::{FuncId, Variable};
use crate::compiler::types::Type;
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    pub(super) fn external_function(&mut self, name: Name<'a>, ty: Type<'a>) -> Result<FuncId> {
        match self.uses.externals.get(name.text).map(|external| external.symbol) {
            Some(Symbol { meaning: Meaning::Function(id, _), .. }) => Ok(id),
            Some(other) => Err(mismatch(name, other.span)),
            None => {
                let id = self.new_function(name.text);
                self.add_external(name, Meaning::Function(id, ty), false);
                Ok(id)
            }
        }
    }

    pub(super) fn external_global(&mut self, name: Name<'a>, ty: Type<'a>) -> Result<usize> {
        let agrees = |other: Type<'a>| {
            other.is_aggregate() == ty.is_aggregate() && other.size().zip(ty.size()).is_none_or(|(a, b)| a == b)
        };
        match self.uses.externals.get(name.text).map(|external| external.symbol) {
            Some(Symbol { meaning: Meaning::Variable(Variable::Global(id), other), .. }) if agrees(other) => Ok(id),
            // The program may have a name of its own that the library has too.
            Some(_) if self.unit.is_library => Ok(self.new_global(placeholder(name), false)),
            Some(other) => Err(mismatch(name, other.span)),
            None => {
                let id = self.new_global(placeholder(name), false);
                self.add_external(name, Meaning::Variable(Variable::Global(id), ty), false);
                Ok(id)
            }
        }
    }

    /// Notes that this file gives `name` a body or an initialiser. An `inline` function may have
    /// its body in every file.
    pub(super) fn define_external(&mut self, name: Name<'a>, meaning: Meaning<'a>, is_inline: bool) -> Result<()> {
        if self.unit.is_library || self.unit.linked.get(name.text).is_some_and(|linked| linked.is_static) {
            return Ok(());
        }
        match self.uses.externals.get(name.text).filter(|other| other.is_defined) {
            Some(_) if is_inline => {}
            Some(other) => {
                let error = Diagnostic::error(name.span, format!("`{}` is defined in two files", name.text));
                return Err(error
                    .related(other.symbol.span, "the other is here")
                    .hint("`static` keeps a name to its file"));
            }
            None => self.add_external(name, meaning, !is_inline),
        }
        Ok(())
    }

    fn add_external(&mut self, name: Name<'a>, meaning: Meaning<'a>, is_defined: bool) {
        self.uses.externals.insert(name.text, External { symbol: Symbol { meaning, span: name.span }, is_defined });
    }
}

fn mismatch(name: Name<'_>, other: Span) -> Box<Diagnostic> {
    Diagnostic::error(name.span, format!("`{}` has another type in another file", name.text))
        .related(other, "the other is here")
}
