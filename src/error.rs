//! What keeps a program from being read, compiled or run. A fault of the program is no error here.

use crate::diagnostic::{Message, Messages, Severity};
use crate::status;
use std::{fmt, io};

/// Why a program could not be read, compiled or run. It displays as a message for the user.
#[derive(Debug)]
pub struct Error(pub(crate) Cause);

#[derive(Debug)]
pub(crate) enum Cause {
    /// The text of a program is wrong.
    Text(Messages),
    /// The request makes no sense.
    Usage(String),
    /// A file or the memory is not to be had.
    System(String),
    Write(io::Error),
}

impl Error {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self(Cause::Usage(message.into()))
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self(Cause::System(message.into()))
    }

    pub(crate) fn write(error: io::Error) -> Self {
        Self(Cause::Write(error))
    }

    pub(crate) fn text(messages: Messages) -> Self {
        Self(Cause::Text(messages))
    }

    pub(crate) fn into_messages(self) -> Messages {
        let title = match self.0 {
            Cause::Text(messages) => return messages,
            Cause::Usage(title) | Cause::System(title) => title,
            Cause::Write(error) => cannot_write(&error),
        };
        Messages::from_iter([Message::bare(Severity::Error, title)])
    }

    /// Returns the status with which the command ends.
    pub(crate) fn status(&self) -> u8 {
        if let Cause::Usage(_) = self.0 { status::WRONG_USAGE } else { status::BAD_FILE }
    }
}

fn cannot_write(error: &io::Error) -> String {
    format!("cannot write the output: {error}")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Text(messages) => messages.fmt(f),
            Cause::Usage(message) | Cause::System(message) => write!(f, "error: {message}"),
            Cause::Write(error) => write!(f, "error: {}", cannot_write(error)),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Cause::Write(error) = &self.0 { Some(error) } else { None }
    }
}
