//! What the page asks for.

use crate::judge::Task;
use crate::loader::{self, Naming};
use crate::text::Source;
use crate::view::Search;
use crate::{CompileOptions, Error, Language, Program};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Request {
    Run(Job),
    Translate {
        job: Job,
        #[serde(rename = "isListing")]
        is_listing: bool,
    },
    /// Starts a run to step through, which the next three requests are about.
    Open {
        job: Job,
        code: Option<File>,
    },
    /// Records a window that holds this step.
    Show(u64),
    /// Does the same, and waits for the checks however long they take.
    Check(u64),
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

    pub fn options(&self) -> Result<CompileOptions, Error> {
        Ok(CompileOptions {
            language: self.language()?,
            optimise: self.optimise,
            always_hosted: true,
            ..CompileOptions::default()
        })
    }

    pub fn build(&self) -> Result<Program, Error> {
        loader::load(vec![self.program.source()?], &self.options()?, None, Naming::Inherited)
    }

    /// Without arguments, takes those of the first line `// args:`. Tells whether it has.
    pub fn use_stated_arguments(&mut self) -> bool {
        if !self.arguments.is_empty() {
            return false;
        }
        // A mistake in such a line matters only to a comparison, which reports it.
        let task = self.program.source().and_then(|source| Task::new(source, CompileOptions::default())).ok();
        self.arguments.extend(task.iter().filter_map(Task::first_arguments).flatten().map(i32::to_string));
        !self.arguments.is_empty()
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
