//! Refuses floating point and `long long` where a value of such a type would arise.
//!
//! Declaring one is harmless, so a header is accepted whatever it mentions. That includes its
//! `static` functions: one that is refused is an error only if the program uses it.

use super::Checker;
use super::function::Head;
use crate::compiler::Result;
use crate::compiler::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    /// Makes the error for something that the machine cannot compute with.
    pub(super) fn refuse(&mut self, span: Span, message: String) -> Box<Diagnostic> {
        self.uses.has_refusal = true;
        Diagnostic::error(span, message).label("the machine has only 32-bit integers")
    }

    pub(super) fn require_supported(&mut self, ty: Type<'a>, span: Span) -> Result<()> {
        match ty.shape {
            Shape::Unsupported(name) => Err(self.refuse(span, format!("{} is not supported", describe(name)))),
            _ => Ok(()),
        }
    }

    /// Checks that the parameters and the result of the function `name` can be passed.
    pub(super) fn require_callable(
        &mut self,
        name: &str,
        types: &[Type<'a>],
        result: Type<'a>,
        span: Span,
    ) -> Result<()> {
        for ty in types.iter().chain([&result]) {
            if let Shape::Unsupported(lacking) = ty.shape {
                return Err(self.refuse(span, format!("{name} needs {}, which is not supported", describe(lacking))));
            }
        }
        Ok(())
    }

    /// Checks the body of a function. If it is `static` and refused, its errors wait for a use.
    pub(super) fn body_unless_refused(&mut self, head: &Head<'a>) {
        let outer = std::mem::take(self.report);
        let earlier_uses = self.uses.unlinked.len();
        self.uses.has_refusal = false;
        let result = self.function_body(head);
        self.noted(result);
        let own = std::mem::replace(self.report, outer);
        if self.uses.has_refusal && self.unit.linked.get(head.name.text).is_some_and(|linked| linked.is_static) {
            self.program.functions[head.id].body = None;
            self.uses.refused.insert(head.id, own);
            // What only this function calls is not used either.
            for (id, _) in self.uses.unlinked.drain(earlier_uses..) {
                self.uses.functions.remove(&id);
            }
        } else {
            self.report.merge(own);
        }
    }
}

fn describe(name: &str) -> String {
    if name.ends_with("long") { format!("`{name}`") } else { format!("floating point (`{name}`)") }
}
