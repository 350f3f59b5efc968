//! One test: a source or a listing with the runs that it states. A whole class can be held to one.

use super::expectation::{Case, Statements};
use super::reference::Reference;
use crate::text::{Source, count};
use crate::{CompileOptions, Dialect, Error, Program, loader};
use std::sync::OnceLock;

pub struct Task {
    pub source: Source,
    options: CompileOptions,
    statements: Statements,
    /// The source as it compiles to each of [`Dialect::ALL`].
    references: [OnceLock<Result<Reference, Error>>; Dialect::ALL.len()],
}

impl Task {
    /// Reads the lines that state the runs. The source is compiled, with the `options`, only when that is needed.
    pub fn new(source: Source, options: CompileOptions) -> Result<Self, Error> {
        Ok(Self { statements: Statements::of(&source)?, source, options, references: Default::default() })
    }

    /// Returns the weight of the test in a grade.
    #[cfg(feature = "cli")]
    pub fn points(&self) -> u32 {
        self.statements.points
    }

    fn compiled(&self, dialect: Dialect) -> &Result<Reference, Error> {
        let index = Dialect::ALL.iter().position(|&each| each == dialect).expect("the list has every dialect");
        self.references[index].get_or_init(|| self.compile(dialect).map(Reference::new))
    }

    pub(super) fn compile(&self, dialect: Dialect) -> Result<Program, Error> {
        loader::compile(vec![self.source.clone()], &CompileOptions { dialect, ..self.options.clone() })
    }

    /// Returns the reference for code in a dialect, unless mcjit cannot compile the source.
    pub(super) fn reference(&self, dialect: Dialect) -> Option<&Reference> {
        let usual = self.compiled(Dialect::default()).as_ref().ok()?;
        // The same dialect aligns best, but not every source can be written in each.
        Some(self.compiled(dialect).as_ref().unwrap_or(usual))
    }

    /// Returns how many arguments `main` takes, if the source compiles or states a run.
    pub fn parameters(&self) -> Option<usize> {
        let stated = self.statements.cases.first().map(|case| case.args.len());
        self.reference(Dialect::default()).map(Reference::parameters).or(stated)
    }

    /// Returns the arguments of the first run that the source states.
    #[cfg(target_family = "wasm")]
    pub fn first_arguments(&self) -> Option<&[i32]> {
        self.statements.cases.first().map(|case| &case.args[..])
    }

    /// Tells whether the source has a line that starts a run.
    #[cfg(feature = "cli")]
    pub fn states_a_run(&self) -> bool {
        !self.statements.cases.is_empty()
    }

    /// Returns the length of the reference, by which the simplest of several failures is chosen.
    #[cfg(feature = "cli")]
    pub fn size(&self) -> Option<usize> {
        self.reference(Dialect::default()).map(|reference| reference.program.words().len())
    }

    /// Returns the stated runs, and one for each further list, of which `main` takes as many as it needs.
    pub fn cases_and(&self, lists: &[Vec<i32>]) -> Result<Vec<Case>, Error> {
        let (mut cases, wanted) = (self.statements.cases.clone(), self.parameters().unwrap_or(0));
        for given in lists {
            let args = given.get(..wanted).ok_or_else(|| {
                Error::usage(format!("`main` takes {}, but `--args` gives {}", count(wanted, "argument"), given.len()))
            })?;
            add(&mut cases, args);
        }
        self.checked(cases)
    }

    /// Returns the stated runs. If there are `args`, their run replaces those of which only arguments are stated.
    pub fn cases_with(&self, args: &[i32]) -> Result<Vec<Case>, Error> {
        let mut cases = self.statements.cases.clone();
        if !args.is_empty() {
            cases.retain(|case| case.expectation.is_some() || case.max_steps.is_some() || case.max_stack.is_some());
            add(&mut cases, args);
        }
        self.checked(cases)
    }

    /// Makes sure that there is a run, and that each can be judged.
    fn checked(&self, mut cases: Vec<Case>) -> Result<Vec<Case>, Error> {
        if cases.is_empty() {
            cases.push(Case::default());
        }
        let name = &self.source.name;
        match self.compiled(Dialect::default()) {
            Ok(reference) => {
                let wanted = reference.parameters();
                if let Some(case) = cases.iter().find(|case| case.args.len() != wanted) {
                    return Err(Error::usage(format!(
                        "`main` of {name} takes {}, but is given {}; a line like `// args:{}` in the source passes them",
                        count(wanted, "argument"),
                        case.args.len(),
                        " 5".repeat(wanted.min(8))
                    )));
                }
            }
            Err(error) => {
                if let Some(case) = cases.iter().find(|case| case.expectation.is_none()) {
                    let mut diagnostics = error.diagnostics.clone();
                    if cases.iter().any(|case| case.expectation.is_some()) {
                        let title = format!(
                            "the run with the arguments {:?} has no `// expect:` line, and mcjit cannot compile {name}",
                            case.args
                        );
                        diagnostics.each.splice(..0, Error::system(title).diagnostics.each);
                    }
                    return Err(Error::text(diagnostics));
                }
            }
        }
        Ok(cases)
    }
}

fn add(cases: &mut Vec<Case>, args: &[i32]) {
    if !cases.iter().any(|case| case.args == args) {
        cases.push(Case { args: args.to_vec(), ..Case::default() });
    }
}
