//! The command `grade`: holds each submission of a class to the teacher's suite.
//!
//! Sources and expectations come from the suite alone, and a mistake in them ends the command. Whatever is
//! wrong with a submission costs only its own marks.

mod marks;

use super::judging::{
    Batch, Compiler, Entry, Exercise, Outcome, Scratch, StudentMachine, code_of, conclude, in_parallel,
};
use super::{Status, files, say};
use crate::text::count;
use crate::{Error, loader};
use clap::{Args, ValueHint};
use marks::{Mark, Marks, Row};
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::{fs, io};

#[derive(Args)]
pub struct Grade {
    /// Holds the sources with their expectations; each subfolder is a group
    #[arg(value_hint = ValueHint::DirPath)]
    suite: PathBuf,
    /// Holds a folder for each submission, with its code at the same paths as the sources
    #[arg(value_hint = ValueHint::DirPath)]
    class: PathBuf,
    /// Write the table for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write the failures of each submission in full to FOLDER/NAME.txt
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    reports: Option<PathBuf>,
    #[command(flatten)]
    batch: Batch,
}

/// One folder of the class. An error says that it lacks the program that a flag names.
struct Student<'a> {
    name: OsString,
    folder: PathBuf,
    compiler: Result<Option<Compiler<'a>>, Error>,
    machine: Result<Option<StudentMachine<'a>>, Error>,
}

pub fn grade(flags: &Grade) -> Status {
    let tests = flags.tests()?;
    let students = flags.students()?;
    if let Some(folder) = &flags.reports {
        flags.make_folder_for_reports(folder)?;
    }
    // Neighbouring numbers are different students, since the compiler of each takes one source at a time.
    let marks = in_parallel("graded", tests.len() * students.len(), |index| {
        let (entry, exercise) = &tests[index / students.len()];
        flags.mark(entry, exercise.as_ref(), &students[index % students.len()])
    });
    let mut rows: Vec<_> = students.into_iter().map(|student| Row { name: student.name, marks: Vec::new() }).collect();
    let class_size = rows.len();
    for (index, mark) in marks.into_iter().enumerate() {
        rows[index % class_size].marks.push(mark);
    }
    let marks = Marks::new(rows);
    let text = match (flags.batch.json, flags.csv) {
        (true, _) => marks.json(),
        (_, true) => marks.csv(),
        _ => marks.table(),
    };
    // The marks come first, so that they are not lost if a report cannot be written.
    let status = conclude(&text, true);
    for note in notes_on_skipped(&tests) {
        say(&note);
    }
    let limited = tests.iter().filter(|(_, exercise)| exercise.as_ref().is_some_and(Exercise::states_limits)).count();
    if limited > 0 && flags.batch.running.machine.is_some() {
        let tests = count(limited, "test");
        say(&format!("note: `steps` and `stack` are judged only on mcjit's machine, and were ignored in {tests}\n"));
    }
    if let Some(folder) = &flags.reports {
        let written = marks.rows().iter().map(|row| {
            let name = OsString::from_iter([row.name.as_os_str(), ".txt".as_ref()]);
            files::write(&folder.join(name), &row.report(), &[], &[])
        });
        written.collect::<Vec<_>>().into_iter().collect::<Result<(), Error>>()?;
    }
    status
}

impl Grade {
    /// Returns the tests of the suite. Those that are not skipped have been read.
    fn tests(&self) -> Result<Vec<(Entry, Option<Exercise>)>, Error> {
        let mut tests = Vec::new();
        for mut entry in self.batch.entries(&self.suite)? {
            if entry.is_listing() && self.batch.running.machine.is_none() {
                // Nothing of the student's would take part.
                entry.skipped.get_or_insert(Entry::NEEDS_MACHINE);
            }
            let instructions = self.batch.instructions(&[(&self.suite, &entry.relative)])?;
            let exercise = entry.skipped.is_none().then(|| self.batch.open(&entry)).transpose()?;
            if exercise.is_some() && entry.is_listing() {
                loader::read_code_with(files::read(&entry.path)?, None, &instructions)?;
            }
            tests.push((entry, exercise));
        }
        if tests.iter().all(|(_, exercise)| exercise.is_none()) {
            return Err(Error::system(match tests.first() {
                Some((Entry { path, skipped: Some(reason), .. }, _)) => {
                    format!("nothing to grade by: {} is skipped, since {reason}", path.display())
                }
                _ => format!("nothing to grade by: {} holds no NAME.c", self.suite.display()),
            }));
        }
        Ok(tests)
    }

    fn students(&self) -> Result<Vec<Student<'_>>, Error> {
        let cannot_read = |error| Error::system(format!("cannot read {}: {error}", self.class.display()));
        let mut students = Vec::new();
        for found in fs::read_dir(&self.class).map_err(cannot_read)? {
            let (name, folder) = found.map(|found| (found.file_name(), found.path())).map_err(cannot_read)?;
            // Version control and macOS's archives leave such folders among the submissions.
            let is_hidden = name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX";
            if folder.is_dir() && !is_hidden && !same_file::is_same_file(&folder, &self.suite).unwrap_or(false) {
                let (compiler, machine) =
                    (self.batch.compiler(Some(&folder)), self.batch.running.machine(Some(&folder)));
                students.push(Student { name, folder, compiler, machine });
            }
        }
        students.sort_by(|left, right| left.name.cmp(&right.name));
        let Some(first) = students.first() else {
            return Err(Error::system(format!("nothing to grade: {} has no subfolder", self.class.display())));
        };
        // A program that nobody has is a mistake in the command.
        let compiler = first.compiler.as_ref().err().filter(|_| students.iter().all(|each| each.compiler.is_err()));
        let machine = first.machine.as_ref().err().filter(|_| students.iter().all(|each| each.machine.is_err()));
        if let Some(error) = compiler.or(machine) {
            let help = "the command starts in each submission's folder, so a program of your own needs its full path";
            return Err(Error::system(&error.first().title).help(help));
        }
        Ok(students)
    }

    fn make_folder_for_reports(&self, folder: &Path) -> Result<(), Error> {
        let cannot_write = |error| Error::system(format!("cannot write {}: {error}", folder.display()));
        let place = resolve(&path::absolute(folder).map_err(cannot_write)?);
        let holds_it = |outer: &&PathBuf| outer.canonicalize().is_ok_and(|outer| place.starts_with(outer));
        if let Some(outer) = [&self.suite, &self.class].into_iter().find(holds_it) {
            let title = format!("{} lies within {}, which is never changed", folder.display(), outer.display());
            return Err(Error::usage(title).help("give `--reports` a folder outside the suite and the class"));
        }
        fs::create_dir_all(folder).map_err(cannot_write)
    }

    fn mark<'a>(&self, entry: &'a Entry, exercise: Option<&Exercise>, student: &Student<'_>) -> Mark<'a> {
        let code = match student.compiler {
            _ if entry.is_listing() => Some(entry.path.clone()),
            Ok(None) => Some(code_of(&student.folder.join(&entry.relative))),
            _ => None,
        };
        let outcome = match exercise {
            Some(exercise) => self.judge(entry, exercise, student, code.as_deref()).unwrap_or_else(Outcome::from),
            None => Outcome::skipped(entry.skipped.unwrap_or_default()),
        };
        Mark { entry, points: exercise.map_or(0, Exercise::points), code, outcome }
    }

    /// Without `code`, the student's compiler makes it.
    fn judge(
        &self,
        entry: &Entry,
        exercise: &Exercise,
        student: &Student<'_>,
        code: Option<&Path>,
    ) -> Result<Outcome, Error> {
        let lacks = |error: &Error| Ok(Outcome::missing(error.first().title.clone()));
        let machine = match &student.machine {
            Ok(machine) => machine.as_ref(),
            Err(error) => return lacks(error),
        };
        let places = [(student.folder.as_path(), entry.relative.as_path()), (&self.suite, &entry.relative)];
        let instructions = self.batch.instructions(if entry.is_listing() { &places[1..] } else { &places })?;
        let explains = self.batch.json || self.reports.is_some();
        let judge = |code: &Path| self.batch.judge(exercise, code, &instructions, machine, explains);
        match (code, &student.compiler) {
            (Some(code), _) if entry.is_listing() => Ok(judge(code)),
            (Some(code), _) => match code.canonicalize() {
                Err(_) => Ok(Outcome::missing(format!("there is no {}", code.display()))),
                // The link may lead to another student's code, or to a file that the report must not quote.
                Ok(real) if !student.folder.canonicalize().is_ok_and(|folder| real.starts_with(folder)) => {
                    Err(Error::system(format!("{} is a link that leaves the submission", code.display())))
                }
                Ok(_) => Ok(judge(code)),
            },
            (None, Ok(Some(compiler))) => {
                let cannot_copy = |error| Error::system(format!("cannot copy {}: {error}", entry.path.display()));
                let scratch = Scratch::new().map_err(cannot_copy)?;
                let source = copy_source(&entry.path, scratch.path()).map_err(cannot_copy)?;
                Ok(compiler.compile(&source, &instructions)?.unwrap_or_else(|| judge(&code_of(&source))))
            }
            (None, Err(error)) => lacks(error),
            (None, Ok(None)) => unreachable!("only a compiler leaves the place of the code open"),
        }
    }
}

/// Copies a source to `folder`, with the headers that lie beside it, and returns the path of the copy.
fn copy_source(source: &Path, folder: &Path) -> io::Result<PathBuf> {
    let copy = |file: &Path| {
        let copy = folder.join(file.file_name().unwrap_or_default());
        fs::write(&copy, fs::read(file)?).map(|()| copy)
    };
    for neighbour in fs::read_dir(path::absolute(source)?.with_file_name(""))? {
        let neighbour = neighbour?.path();
        if neighbour.extension().is_some_and(|ending| ending == "h") && neighbour.is_file() {
            copy(&neighbour)?;
        }
    }
    copy(source)
}

/// Follows the links in as much of an absolute path as exists.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match path.parent().zip(path.file_name()) {
        Some((parent, name)) => resolve(parent).join(name),
        None => path.to_owned(),
    })
}

/// Returns a note for each run of tests that are skipped for one reason.
fn notes_on_skipped(tests: &[(Entry, Option<Exercise>)]) -> impl Iterator<Item = String> {
    let runs = tests.chunk_by(|(left, _), (right, _)| (&left.group, left.skipped) == (&right.group, right.skipped));
    runs.filter_map(|run| {
        let Entry { path, skipped, .. } = &run[0].0;
        let others =
            if run.len() > 1 { format!(", as for {}", count(run.len() - 1, "more test")) } else { String::new() };
        Some(format!("note: {} does not count, since {}{others}\n", path.display(), (*skipped)?))
    })
}
