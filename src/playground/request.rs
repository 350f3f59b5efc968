//! What the page asks for.

use crate::text::Source;
use crate::view::Search;
use crate::{Error, Language, loader};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Request {
    Run(Job),
    /// Starts a run to step through, which the next three requests are about.
    Open {
        job: Job,
    },
    /// Records a window that holds this step.
    Show(u64),
    Find(Search),
    /// Follows the run a little further.
    Survey(()),
    /// Judges `code` as a translation of the program.
    Diff {
        job: Job,
        code: File,
    },
    Decode {
        name: String,
        bytes: Vec<u8>,
    },
}

/// A program, with all that the command line would give it.
#[derive(Deserialize)]
pub struct Job {
    pub program: File,
    /// As `--lang` takes it, or empty.
    language: String,
    pub optimise: bool,
    pub arguments: Vec<String>,
    pub input: String,
}

impl Job {
    pub fn language(&self) -> Result<Option<Language>, Error> {
        (!self.language.is_empty()).then(|| self.language.parse()).transpose().map_err(Error::usage)
    }
}

/// The contents of an editor.
#[derive(Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

impl File {
    pub fn source(&self) -> Result<Source, Error> {
        loader::decode(&self.name, self.text.as_bytes())
    }
}
