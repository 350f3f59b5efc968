//! What keeps a program from being read, compiled or run. A fault of the program is no error here.

use crate::diagnostic::{Diagnostic, Diagnostics, Kind, Severity};
use std::{fmt, io};

/// Why a program could not be read, compiled or run. It displays as a message for the user.
#[derive(Debug)]
pub struct Error {
    /// There is at least one.
    pub(crate) diagnostics: Diagnostics,
    /// Why the output failed, if it did.
    cause: Option<io::Error>,
}

impl Error {
    fn of_kind(kind: Kind, title: String) -> Self {
        Self::text(Diagnostics::new(vec![*Diagnostic::new(Severity::Error, kind, None, title)], &[]))
    }

    pub(crate) fn usage(title: impl Into<String>) -> Self {
        Self::of_kind(Kind::Usage, title.into())
    }

    pub(crate) fn system(title: impl Into<String>) -> Self {
        Self::of_kind(Kind::System, title.into())
    }

    pub(crate) fn write(error: io::Error) -> Self {
        Self { diagnostics: Self::system(format!("cannot write the output: {error}")).diagnostics, cause: Some(error) }
    }

    pub(crate) fn text(diagnostics: Diagnostics) -> Self {
        Self { diagnostics, cause: None }
    }
}

#[cfg(tools)]
impl Error {
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.diagnostics.each[0].help = Some(help.into());
        self
    }

    /// Returns the diagnostic that a reader sees first.
    pub(crate) fn first(&self) -> &Diagnostic {
        &self.diagnostics.each[0]
    }

    /// Tells whether the reader of the output has seen enough, as with `| head`.
    #[cfg(feature = "cli")]
    pub(crate) fn is_broken_pipe(&self) -> bool {
        self.cause.as_ref().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_ref().map(|cause| cause as _)
    }
}
