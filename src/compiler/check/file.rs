//! Checks whole files.

use super::function::Head;
use super::{Checker, Meaning};
use crate::compiler::ast::{Item, Name};
use crate::compiler::tree::Variable;
use crate::compiler::types::{Shape, Type};

impl<'a> Checker<'a, '_> {
    /// Checks a file in the current unit. If it is one of the library's, its functions are returned unchecked.
    pub fn file(&mut self, items: &'a [Item<'a>]) -> Vec<Head<'a>> {
        let mut waiting = Vec::new();
        for item in items {
            match item {
                Item::Declaration(declaration) => self.declaration(declaration, &mut Vec::new()),
                Item::Function(function) => {
                    let head = self.function_head(function);
                    waiting.extend(self.noted(head));
                }
            }
            if !self.language.sees_ahead() && !self.unit.is_library {
                self.bodies(&mut waiting);
            }
        }
        for (id, ty, initializer) in std::mem::take(&mut self.uses.initializers) {
            let result = self.initialize_global(id, ty, initializer);
            self.noted(result);
        }
        if !self.unit.is_library {
            self.bodies(&mut waiting);
        }
        for (text, linked) in self.unit.linked.clone() {
            if let Meaning::Variable(Variable::Global(id), mut ty) = linked.symbol.meaning
                && self.unit.defined_globals.contains(&id)
            {
                // A tentative `int a[];` has one element.
                if let Shape::Array(element, None) = ty.shape {
                    ty = Type::of(Shape::Array(element, Some(1)));
                }
                let object = self.object(Name { text, span: linked.symbol.span }, ty);
                let (object, global) = (self.noted(object), &mut self.program.globals[id]);
                // Of the definitions in several files, the one with the length counts.
                if let Some(object) = object.filter(|object| !global.is_defined || object.size >= global.object.size) {
                    global.object = object;
                }
                global.is_defined = true;
            }
        }
        waiting
    }

    pub fn bodies(&mut self, waiting: &mut Vec<Head<'a>>) {
        for head in waiting.drain(..) {
            if !self.report.is_full() {
                self.body_with_uses(&head);
            }
        }
    }
}
