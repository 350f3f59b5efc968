//! Runs one pass on the text of a program. The passes come from the pipeline's own tables, so a new
//! row is tested without a change here.
//!
//! A pass over one function is run on each function of the input. For a pass over the whole program,
//! the first function is the top level. No clean-up follows, so the output is just what the pass leaves.

use super::{Outcome, Subject, read, verify_all};
use crate::code::Code;
use crate::jit::analysis::CallGraph;
use crate::jit::ir::Program;
use crate::jit::ir::print::{self, Anonymous, Legend};
use crate::jit::pass_manager::{INLINING, POINTS_TO, Pass, PassManager};
use crate::jit::{Job, Tally, cleanup, frontend, ipo, opt, pass_names};

/// The size of the memory.
const WORDS: usize = 1000;

pub fn all() -> Vec<Subject> {
    let whole_program = ipo::PASSES.iter().map(|pass| Subject {
        name: pass.name,
        run: Box::new(move |input| transform(pass.name, input, |program| over_program(pass, program))),
    });
    let others = cleanup::PASSES.into_iter().chain(opt::PIPELINE.iter().map(|step| step.pass)).map(|pass| Subject {
        name: pass.name,
        run: Box::new(move |input| transform(pass.name, input, |program| over_functions(pass, program))),
    });
    let mut subjects = vec![Subject { name: INLINING, run: Box::new(inline) }];
    subjects.extend(whole_program.chain(others));
    subjects.sort_by_key(|subject| subject.name);
    subjects.dedup_by_key(|subject| subject.name);
    subjects
}

fn job<'a>(code: &'a Code, disabled_passes: &'a [String]) -> Job<'a> {
    Job {
        code,
        args: &[],
        knows_args: true,
        limits: crate::machine::Limits::new(WORDS, None, None),
        routines: || &[],
        disabled_passes,
        cancel: None,
    }
}

fn over_functions(pass: Pass, program: &mut Program) -> usize {
    program.functions.values_mut().map(pass.run).sum()
}

fn over_program(pass: &ipo::Pass, program: &mut Program) -> usize {
    // Some of these passes call the clean-up themselves. Points-to analysis stays, as a part of `guards`.
    let others = pass_names().into_iter().filter(|&name| name != pass.name && name != POINTS_TO);
    let (code, disabled) = (Code::new(Vec::new(), None), others.map(str::to_owned).collect::<Vec<_>>());
    let (passes, calls) = (PassManager::new(&job(&code, &disabled), None), CallGraph::of_program(program));
    (pass.run)(program, &ipo::Context { calls: &calls, words: WORDS, knows_args: true, passes: &passes })
}

fn transform(name: &'static str, input: &str, pass: impl FnOnce(&mut Program) -> usize) -> Outcome {
    let (mut program, names) = read(input)?;
    let before = text(&program, &names);
    let count = pass(&mut program);
    // This sorts the blocks, but verifies them only in debug builds.
    PassManager::default().finish_all(name, &mut program);
    verify_all(&program, name)?;
    outcome(&before, text(&program, &names), count)
}

/// Inlining is a part of the front end, so its input is a listing of stack code. What it has changed
/// shows against the IR that is made without it.
fn inline(listing: &str) -> Outcome {
    let code = crate::Program::load("input", listing, None).map_err(|error| error.to_string())?.code;
    let translate = |disabled: &[String], tally: &mut Tally| {
        let job = job(&code, disabled);
        let program = PassManager::tallied(&job, tally, |passes| frontend::translate(&job, passes));
        program.map(|program| text(&program, &Anonymous)).map_err(|refusal| refusal.to_string())
    };
    let (before, mut tally) = (translate(&[INLINING.to_owned()], &mut Tally::default())?, Tally::default());
    let after = translate(&[], &mut tally)?;
    outcome(&before, after, tally.passes.iter().filter(|(pass, _)| *pass == INLINING).map(|(_, count)| count).sum())
}

/// The pipeline trusts a pass's count to decide whether to clean up, so it must agree with the IR.
fn outcome(before: &str, after: String, count: usize) -> Outcome {
    match (count, after == before) {
        (0, true) => Ok(None),
        (1.., false) => Ok(Some(after)),
        (1.., true) => Err(format!("the pass returns {count}, but leaves the IR as it is")),
        (0, false) => Err(format!(
            "the pass returns 0, but changes the IR. If it only adds a preheader, put that into the input\n{after}"
        )),
    }
}

/// Prints a program with its registers renumbered.
fn text(program: &Program, legend: &dyn Legend) -> String {
    let functions = program.functions.iter().map(|(id, function)| {
        let mut function = function.clone();
        function.renumber();
        print::function(id, &function, legend)
    });
    print::preamble(program) + &functions.collect::<Vec<_>>().join("\n")
}
