//! A program: numeric code, and what is known about where it came from.

use crate::code::{Code, Dialect, debug::DebugInfo};
use crate::compiler::Language;
use crate::diagnostic::Diagnostics;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Stack code that is ready to run. It displays as its numbers, as the book's compiler writes them.
#[derive(Debug)]
pub struct Program {
    pub(crate) code: Arc<Code>,
    /// The same program for a stock machine, if `code` is not that and a user of the library may ask for it.
    pub(crate) for_stock_machine: Option<Code>,
    pub(crate) debug: DebugInfo,
    /// Code that was not compiled here has none.
    pub(crate) language: Option<Language>,
    pub(crate) warnings: Diagnostics,
    text_of_warnings: OnceLock<String>,
}

impl Program {
    pub(crate) fn new(code: Code, debug: DebugInfo, language: Option<Language>, warnings: Diagnostics) -> Self {
        Self {
            code: Arc::new(code),
            for_stock_machine: None,
            debug,
            language,
            warnings,
            text_of_warnings: OnceLock::new(),
        }
    }

    /// Returns what the verifier finds in code that was not compiled here.
    #[cfg(tools)]
    pub(crate) fn problems(&self) -> Diagnostics {
        let Self { code, debug, .. } = self;
        let problems =
            if debug.has_source() { Vec::new() } else { crate::inspect::verify(code, debug, code.arguments_used()) };
        Diagnostics::new(problems, &debug.sources)
    }

    /// Returns the numeric code.
    ///
    /// For C, this is what `mcjit compile` writes, and so is for a stock machine if it can be. Since such code is slow,
    /// [`run`](Self::run) uses the extended machine's in its place, and a fault has its address in that. With
    /// [`always_hosted`](crate::CompileOptions::always_hosted), the two are the same.
    pub fn words(&self) -> &[i32] {
        self.written().words()
    }

    fn written(&self) -> &Code {
        self.for_stock_machine.as_ref().unwrap_or(&self.code)
    }

    /// Returns the numbering of the code.
    pub fn dialect(&self) -> Dialect {
        self.code.dialect()
    }

    /// Tells whether the program was compiled from a `main` with `argc` and `argv`. It then takes
    /// no integers as arguments.
    pub fn takes_strings(&self) -> bool {
        self.debug.takes_strings
    }

    /// Returns the warnings from compiling or reading, ready to show. It is empty if there are none.
    pub fn warnings(&self) -> &str {
        self.text_of_warnings.get_or_init(|| self.warnings.to_string())
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}
