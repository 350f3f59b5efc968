//! Tests the judge with compilers, wrong and right, that are made by rewriting mcjit's own code.

use super::*;
use crate::code::Code;
use crate::code::Instr::{self, *};
use crate::code::symbolic::{Item, Label, assemble};
use crate::text::Source;
use crate::{CompileOptions, Engine};

pub(super) fn compile(source: &str, optimise: bool) -> Program {
    Program::compile("t.c", source, &CompileOptions { optimise, ..CompileOptions::default() }).unwrap()
}

pub(super) fn task(source: &str) -> Task {
    Task::new(Source::new("t.c", source.into()), CompileOptions::default()).unwrap()
}

pub(super) fn judge(source: &str, code: &str) -> (Report, Judgement) {
    let (task, code) = (task(source), Program::load("t.out", code, None).unwrap());
    let submission = Submission::new(&task, &code, "t.out");
    let conditions = Conditions { engine: Engine::Interpreter, max_steps: Some(20_000), ..Conditions::default() };
    let judgement = submission.judge(&task.cases_with(&[]).unwrap(), &conditions).unwrap();
    (submission.report(&judgement), judgement)
}

/// Given the code from some instruction on, returns how many instructions to replace, and by what.
type Rule = fn(&[Instr]) -> Option<(usize, Vec<Instr>)>;

macro_rules! rule {
    ([$($old:pat),+] $(if $guard:expr)? => [$($new:expr),*]) => {
        |code| match *code {
            [$($old),+, ..] $(if $guard)? => Some(([$(stringify!($old)),+].len(), vec![$($new),*])),
            _ => None,
        }
    };
}

/// Applies the first rule that fits at each place. Returns the code, and the lines at which rule 0 did.
fn rewrite(program: &Program, rules: &[Rule]) -> (String, Vec<usize>) {
    let (pcs, instrs): (Vec<_>, Vec<_>) = program.code.sequence(0).unzip();
    let (mut items, mut lines, mut index) = (Vec::<Item>::new(), Vec::new(), 0);
    while index < instrs.len() {
        let fitting = rules.iter().enumerate().find_map(|(number, rule)| Some((number, rule(&instrs[index..])?)));
        let (number, (replaced, new)) = fitting.unwrap_or((usize::MAX, (1, vec![instrs[index]])));
        let old = &pcs[index..index + replaced];
        if number == 0 {
            lines.extend(old.iter().filter_map(|&pc| Some(program.debug.line(pc)?.1)));
        }
        items.extend(old.iter().map(|&pc| Item::Label(Label(pc))));
        items.extend(new.into_iter().map(|instr| Item::Instr(instr.map_target(|to| Label(to as u32)), ())));
        index += replaced;
    }
    (assemble(&items, program.dialect()).unwrap().to_string(), lines)
}

const HARMLESS: [Rule; 3] =
    [rule!([IncSp(0)] => []), rule!([IncSp(1)] => [Csti(0)]), rule!([GetBp, Csti(0), Add] => [GetBp])];

const MISTAKES: &[(&str, Rule)] = &[
    ("> as >=", rule!([Swap, Lt, PrintI] => [Lt, Not, PrintI])),
    ("<= as >=", rule!([Swap, Lt, Not] => [Lt, Not])),
    ("!= as a difference", rule!([Eq, Not] => [Sub])),
    ("< by subtraction", rule!([Lt] => [Sub, Csti(0), Lt])),
    ("! as 1 - x", rule!([Not] => [Csti(1), Swap, Sub])),
    ("% as /", rule!([Mod] => [Div])),
    ("/ reversed", rule!([Div] => [Swap, Div])),
    ("- reversed", rule!([Ldi, Sub] => [Ldi, Swap, Sub])),
    ("* as +", rule!([Mul] => [Add])),
    ("a constant loses its sign", rule!([Csti(n)] if n < -1 => [Csti(-n)])),
    ("print keeps its value", rule!([PrintI, IncSp(-1)] => [PrintI])),
    ("an assignment keeps its value", rule!([Sti, IncSp(-1)] => [Sti])),
    ("a call keeps its value", rule!([Call(m, f), IncSp(-1)] => [Call(m, f)])),
    ("a value is dropped twice", rule!([PrintI, IncSp(-1)] => [PrintI, IncSp(-2)])),
    ("a block frees one word", rule!([IncSp(n)] if n < -1 => [IncSp(-1)])),
    ("a variable gets no word", rule!([IncSp(1)] => [])),
    ("an array starts too low", rule!([GetSp, Csti(n), Sub] => [GetSp, Csti(n + 1), Sub])),
    ("an array starts too high", rule!([GetSp, Csti(n), Sub] => [GetSp, Csti(n - 1), Sub])),
    ("an array is too short", rule!([IncSp(n), GetSp] => [IncSp(n - 1), GetSp])),
    ("a branch has the wrong sense", rule!([IfZero(to)] => [IfNzro(to)])),
    ("a loop runs once", rule!([IfNzro(_)] => [IncSp(-1)])),
    ("only 1 is true", rule!([IfZero(to)] => [Csti(1), Eq, IfZero(to)])),
    ("a return leaves its locals", rule!([Ret(n)] if n > 0 => [Ret(n - 1)])),
    ("a return takes too much", rule!([Ret(-1)] => [Ret(0)])),
    ("two arguments are swapped", rule!([Call(2, f)] => [Swap, Call(2, f)])),
    ("two locals share a word", rule!([GetBp, Csti(2), Add] => [GetBp, Csti(1), Add])),
    ("a store takes its operands reversed", rule!([Sti] => [Swap, Sti])),
    ("a false && gives 1", rule!([Goto(to), Csti(0)] => [Goto(to), Csti(1)])),
];

/// Checks that the book's part of the suite catches each mistake, and that its smallest failure
/// is blamed on a line with that mistake.
fn check_mistakes(besides: &[Rule]) {
    let book = SUITE.iter().filter(|(name, _)| !name.contains('/'));
    let mut programs: Vec<_> = book.map(|&(name, source)| (name, source, compile(source, false))).collect();
    programs.sort_by_key(|(.., program)| program.words().len());
    let mut misplaced = Vec::new();
    for &(mistake, rule) in MISTAKES {
        let failure = programs.iter().find_map(|(name, source, program)| {
            let (code, lines) = rewrite(program, &[&[rule], besides].concat());
            let (report, judgement) = (!lines.is_empty()).then(|| judge(source, &code))?;
            (judgement.verdict != Verdict::Pass).then_some((name, report, lines))
        });
        let (name, report, lines) = failure.unwrap_or_else(|| panic!("the suite misses: {mistake}"));
        if !report.line.is_some_and(|line| lines.contains(&line)) {
            misplaced.push(format!("{mistake}, in {name} at {lines:?}:\n{}", report.text));
        }
    }
    assert!(misplaced.is_empty(), "{}", misplaced.join("\n"));
}

#[test]
fn the_suite_catches_each_mistake_at_its_line() {
    check_mistakes(&[]);
}

#[test]
fn harmless_differences_do_not_take_the_blame() {
    check_mistakes(&HARMLESS);
}

#[test]
fn right_compilers_pass_the_suite_in_full() {
    for (name, source) in SUITE {
        let plain = compile(source, false);
        assert_eq!(plain.warnings(), "", "{name}");
        let unoptimised = (!name.starts_with("optimiser/")).then(|| rewrite(&plain, &HARMLESS).0);
        for code in unoptimised.into_iter().chain([compile(source, true).to_string()]) {
            let (_, judgement) = judge(source, &code);
            assert_eq!((judgement.verdict, judgement.summary.as_str()), (Verdict::Pass, ""), "{name}");
        }
        for Case { args, .. } in task(source).cases_with(&[]).unwrap() {
            let open = unspecified::find(run::Replay { reference: &plain, args: &args, deadline: Deadline::default() });
            assert!(open.values.is_empty() && open.rest.is_none(), "{name} leaves something open");
        }
    }
}

/// Judges the code of one source as the translation of another.
#[track_caller]
fn check(source: &str, other: &str, verdict: Verdict, summary: &str) {
    let (report, judgement) = judge(source, &compile(other, false).to_string());
    let report = report.text;
    assert!(judgement.verdict == verdict && report.contains(summary), "{report}");
}

#[test]
fn addresses_and_unset_words_may_differ_but_nothing_else() {
    let address = "void main() { int x; print &x; print 1; }";
    check(address, "void main() { int a[500]; int x; print &x; print 1; }", Verdict::Pass, "an address");
    check(
        address,
        "void main() { print 77; print 2; }",
        Verdict::WrongOutput,
        "prints `2` where the source prints `1`",
    );
    check("int g; void main() { print &g; }", "int f; int g; void main() { print &g; }", Verdict::Pass, "an address");
    check("int g; void main() { print g; }", "void main() { print 1; }", Verdict::WrongOutput, "`0`");
    check("void main() { int a[3]; print &a[2] - a; }", "void main() { print 1; }", Verdict::WrongOutput, "`2`");
    check("void main() { int x; print x + 1; }", "void main() { print -50; }", Verdict::Pass, "an unset word");
    let branch = "void main() { int x; print 1; if (x) print 2; else print 3; }";
    check(branch, "void main() { print 1; print 4; print 5; }", Verdict::Pass, "only up to t.c:1");
    check(branch, "void main() { print 2; }", Verdict::WrongOutput, "`1`");
    check(branch, "void main() { }", Verdict::WrongOutput, "stops");
}

#[test]
fn globals_may_lie_higher() {
    for source in [
        "int g[1]; void main() { print g; }",
        "int g[3]; void main() { print &g[1]; }",
        "int g; void main() { int *p; p = &g; if (p == 0) print 1; print 2; }",
        "int g; void main() { int *p; p = &g; if (p) print 1; print 2; }",
        "int g; void main() { int *p; p = &g; print !p; }",
    ] {
        check(source, &format!("int below; {source}"), Verdict::Pass, "an address");
    }
    let null_test = "int g; void main() { int *p; p = &g; if (p == null) print 1; print 2; }";
    check(null_test, "void main() { print 1; print 2; }", Verdict::WrongOutput, "`1`");
    check("int g = 0; void main() { print g; }", "void main() { print 1; }", Verdict::WrongOutput, "`0`");
}

#[test]
fn a_source_that_faults_needs_code_that_faults_alike() {
    let source = "void main() { int z; z = 0; print 1; print 1 / z; }";
    check(source, source, Verdict::Pass, "division by zero");
    check(source, "void main() { print 1; }", Verdict::WrongOutput, "stops where the source faults");
    check(source, "void main() { int *p; p = null; print 1; print *p; }", Verdict::Fault, "bad address");
    check("void main() { print 1; }", source, Verdict::Fault, "where the source stops");
}

#[test]
fn a_source_without_end_is_compared_as_far_as_it_got() {
    let (silent, loud) = ("void main() { print 1; while (1) { } }", "void main() { while (1) print 1; }");
    check(silent, silent, Verdict::Pass, "only in part");
    check(loud, "void main() { int x; while (1) { x = 1; print x; } }", Verdict::Pass, "only in part");
    check(loud, silent, Verdict::StepLimit, "where the source prints `1`");
    check(loud, "void main() { while (1) print 2; }", Verdict::WrongOutput, "`2`");
    check(silent, "void main() { print 1; }", Verdict::WrongOutput, "stops where the source still runs");
    check("void main() { print 1; }", silent, Verdict::StepLimit, "after 20000 steps");
}

#[test]
fn a_limit_on_the_source_excuses_no_other_ending_or_output() {
    let endless = "void main() { while (1) { } }";
    let after = |rounds: u32, end: &str| format!("void main() {{ int i; i = {rounds}; while (i) i = i - 1; {end} }}");
    check(endless, &after(200, "print 1 / i;"), Verdict::Fault, "where the source still runs");
    check(endless, &after(200, ""), Verdict::WrongOutput, "stops where the source still runs");
    check(endless, "void main() { while (1) print 7; }", Verdict::StepLimit, "prints `7` where the source still runs");
    // Faster code may get further than the source does within the limit.
    check(&after(2000, "print 1;"), &after(500, "print 1;"), Verdict::Pass, "behaves as");
    check(&after(2000, "print 1;"), &after(500, "print 2;"), Verdict::WrongOutput, "`2`");
    let twice = "print 1; i = 2000; while (i) i = i - 1; print 2;";
    check(&after(2000, twice), &after(500, twice), Verdict::Pass, "only in part");
}

#[test]
fn the_exit_status_counts_only_in_c() {
    check("int main() { return 1; }", "int main() { return 2; }", Verdict::Pass, "");
    check(
        "#define N 1\nint main() { return N; }",
        "int main() { return 2; }",
        Verdict::WrongOutput,
        "exit status is 2",
    );
}

#[test]
fn a_wrong_word_anywhere_gets_a_report() {
    let source = SUITE.iter().find(|(name, _)| name.contains("while")).unwrap().1;
    let words = compile(source, false).words().to_vec();
    let mut failures = 0;
    for (index, word) in (0..words.len()).zip([16, -1, 21, i32::MAX, 19, 0, i32::MIN].into_iter().cycle()) {
        let mut changed = words.clone();
        changed[index] = word;
        let (report, judgement) = judge(source, &Code::new(changed, None).to_string());
        assert!(report.text.starts_with(judgement.verdict.name()));
        failures += usize::from(judgement.verdict != Verdict::Pass);
    }
    assert!(failures > words.len() / 2, "{failures}");
}

#[test]
fn no_line_is_blamed_once_the_time_is_up() {
    let (task, code) = (task("void main() { print 1; }"), compile("void main() { print 2; }", false));
    let submission = Submission::new(&task, &code, "t.out");
    let judgement = submission.judge(&task.cases_with(&[]).unwrap(), &Conditions::default()).unwrap();
    assert_eq!(submission.report(&judgement).line, Some(1));
    let late = submission.report(&Judgement { deadline: Deadline::after(Some(Duration::ZERO)), ..judgement });
    assert!(late.line.is_none() && late.text.contains("time ran out"), "{}", late.text);
}
