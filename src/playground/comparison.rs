//! Judges the student's code, as `mcjit diff` does.

use super::browser;
use super::marks::Marks;
use super::request::{File, Job};
use crate::judge::{self, Case, Conditions, Submission, Task};
use crate::loader::{self, Naming};
use crate::status::FAULT;
use crate::text::count;
use crate::{CompileOptions, Error, Program};
use serde_json::json;

pub fn read(code: &File) -> Result<Program, Error> {
    let code = code.source()?;
    if loader::is_source(&code, None, Naming::Inherited) {
        return Err(Error::usage(format!(
            "{} is source; this pane takes the code that a compiler made of it",
            code.name
        )));
    }
    loader::read_code(code, None)
}

pub fn task(job: &Job) -> Result<Task, Error> {
    if job.build().is_ok_and(|program| program.language.is_none()) {
        return Err(Error::usage("the program is stack code, and a comparison needs its source"));
    }
    Task::new(job.program.source()?, CompileOptions { language: job.language()?, ..CompileOptions::default() })
}

pub fn diff(job: &Job, code_file: &File) -> Result<u8, Error> {
    let mut marks = Marks::new(code_file);
    let code = read(code_file);
    match &code {
        Ok(program) => {
            marks.add(&program.warnings);
            marks.add(&program.problems().abridged());
        }
        Err(error) => marks.add(&error.diagnostics),
    }
    browser::send_event(&json!({ "event": "read", "marks": marks.take() }));

    let (code, task) = (code?, task(job)?);
    let (cases, remark) = cases(job, &task)?;
    let submission = Submission::new(&task, &code, &code_file.name);
    let judgement = submission.judge(&cases, &Conditions::default())?;
    let report = submission.report(&judgement);
    // The judge stops at the first run that fails, and names the arguments of the last that it has made.
    let made = cases.iter().position(|case| case.args == judgement.args).filter(|_| judgement.has_failed());
    let runs: Vec<_> = cases.iter().take(made.map_or(cases.len(), |last| last + 1)).map(|case| &case.args).collect();
    if let Some(mistake) = &report.mistake {
        marks.add_mistake(&code, mistake.addresses.clone(), &judgement.summary);
    }
    let step = report.mistake.and_then(|mistake| mistake.step);
    browser::send_event(&json!({
        "event": "judged",
        "report": report.text,
        "runs": runs,
        "remark": remark,
        "line": report.line,
        "marks": marks.take(),
        "parting": step.map(|step| json!({ "arguments": judgement.args, "step": step })),
    }));
    Ok(if judgement.has_failed() { FAULT } else { 0 })
}

/// Returns the runs that the source states, and one with the job's arguments. Those may be left over from another
/// program, so they replace no stated run, and give way with a remark if they do not fit.
fn cases(job: &Job, task: &Task) -> Result<(Vec<Case>, Option<String>), Error> {
    let wanted = task.parameters().unwrap_or(0);
    let given = judge::parse_arguments(&job.arguments.join(" ")).ok().filter(|given| given.len() == wanted);
    let takes = format!("`main` takes {}", count(wanted, "integer"));
    if given.is_none() && wanted > 0 && task.first_arguments().is_none() {
        let example = " 5".repeat(wanted.min(8));
        return Err(
            Error::usage(takes).help(format!("fill in the field Arguments, or add a line like `// args:{example}`"))
        );
    }
    let is_left_out = !job.arguments.is_empty() && given.is_none();
    let mut remark = is_left_out.then(|| format!("the field Arguments is left out, since {takes}"));
    let cases = match given.filter(|given| !given.is_empty()).map(|given| task.cases_and(&[given])) {
        Some(Ok(cases)) => cases,
        // A source that mcjit cannot compile is still judged by its expectations.
        Some(Err(_)) => {
            remark = Some("the field Arguments is left out, since no line says what to expect of it".to_owned());
            task.cases_and(&[])?
        }
        None => task.cases_and(&[])?,
    };
    Ok((cases, remark))
}
