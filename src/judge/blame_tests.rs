//! Tests that a failure is blamed on the right place, with mutants of right code and with students' own schemes.

use super::SUITE;
use super::model::Model;
use super::report::Report;
use super::tests::{compile, judge, task};
use crate::Program;
use crate::code::Instr::{self, *};
use crate::code::symbolic::encode;
use crate::code::{Code, Pc};

fn annotate(source: &str, code: &str) -> Program {
    task(source).annotate(Program::load("t.out", code, None).unwrap())
}

/// Returns the report, if the code fails.
fn failure(source: &str, code: &str) -> Option<Report> {
    let (report, judgement) = judge(source, code);
    judgement.has_failed().then_some(report)
}

#[track_caller]
fn check(source: &str, code: &str, line: usize, parts: &[&str]) {
    let report = failure(source, code).expect("the code passes");
    assert!(report.line == Some(line) && parts.iter().all(|part| report.text.contains(part)), "{}", report.text);
}

/// Returns wrong instructions that can take the place of the one at `pc`.
fn mutations(code: &Code, pc: Pc) -> Vec<Instr> {
    let instr = code.instrs()[pc as usize];
    let next = (pc as usize + instr.size()) as i32;
    let jumps = code.sequence(0).filter(|(_, other)| other.callee().is_none());
    let labels = jumps.filter_map(|(_, other)| other.target().copied()).filter(|to| Some(to) != instr.target());
    let nearest = labels.min_by_key(|&to| to.abs_diff(next)).unwrap_or(next);
    match instr {
        Goto(_) => vec![IncSp(0), Goto(nearest)],
        IfZero(to) => vec![IfNzro(to), IfZero(next), IfZero(nearest), IncSp(-1)],
        IfNzro(to) => vec![IfZero(to), IfNzro(next), IfNzro(nearest), IncSp(-1)],
        Csti(value) => vec![Csti(value.wrapping_add(1))],
        IncSp(words @ ..0) => vec![IncSp(words + 1)],
        Ret(words) => vec![Ret(words + 1)],
        Add => vec![Sub],
        Sub | Mul | Lt | Eq => vec![Add],
        _ => vec![],
    }
}

/// Returns how many mutants of `code` fail, and the reports that put the brackets elsewhere.
fn blame_mutants(source: &str, code: &Code, is_chosen: fn(Instr) -> bool) -> (usize, Vec<String>) {
    let (mut failures, mut misplaced) = (0, Vec::new());
    for (pc, instr) in code.sequence(0).filter(|&(_, instr)| is_chosen(instr)) {
        for mutation in mutations(code, pc) {
            let (before, after) = (&code.words()[..pc as usize], &code.words()[pc as usize + instr.size()..]);
            let mut words = before.to_vec();
            encode(mutation, code.dialect(), &mut words).unwrap();
            words.extend(after);
            let Some(report) = failure(source, &Code::new(words, None).to_string()) else { continue };
            failures += 1;
            // An instruction without effect may stand on either side of a gap.
            let is_hit = report.mistake.as_ref().map(|mistake| &mistake.addresses).is_some_and(|addresses| {
                let between =
                    code.sequence(addresses.start.min(pc)).take_while(|&(at, _)| at < addresses.start.max(pc));
                let mut between = between.filter(|&(at, _)| at != pc);
                addresses.contains(&pc)
                    || addresses.is_empty() && between.all(|(_, other)| matches!(other, IncSp(_) | Goto(_)))
            });
            if !is_hit {
                misplaced.push(format!("{instr} at {pc} as {mutation}:\n{}", report.text));
            }
        }
    }
    (failures, misplaced)
}

fn source(name: &str) -> &'static str {
    SUITE.iter().find(|(path, _)| *path == name).unwrap().1
}

#[test]
fn a_wrong_jump_is_blamed_and_not_what_it_skips() {
    for name in
        ["09-if.c", "11-while.c", "13-short-circuit.c", "switch/02-once.c", "for/02-nested.c", "do-while/01-once.c"]
    {
        let is_jump = |instr| matches!(instr, Goto(_) | IfZero(_) | IfNzro(_));
        let (failures, misplaced) = blame_mutants(source(name), &compile(source(name), false).code, is_jump);
        assert!(failures > 3 && misplaced.is_empty(), "{name}: {}", misplaced.join("\n"));
    }
}

#[test]
#[ignore = "judges thousands of mutants"]
fn nearly_every_mutant_of_the_suite_is_blamed_at_its_instruction() {
    let (mut failures, mut misplaced) = (0, Vec::new());
    for (name, source) in SUITE.iter().filter(|(name, _)| name.ends_with(".c") && !name.starts_with("optimiser/")) {
        for model in Model::all(&compile(source, false)).iter().step_by(3) {
            let (count, reports) = blame_mutants(source, &model.code, |_| true);
            failures += count;
            misplaced.extend(reports.into_iter().map(|report| format!("{name}: {report}")));
        }
    }
    println!("{}\n{} of {failures} are misplaced", misplaced.join("\n"), misplaced.len());
    assert!(misplaced.len() * 50 < failures);
}

const COUNTDOWN: &str = "// args: 2
void main(int n) {
  while (n > 0)
    n = n - 1;
  print n;
}";

#[test]
fn a_turn_is_told_for_the_outcome_that_the_run_had() {
    let code = |branch: &str| {
        format!(
            "LDARGS; CALL 1 M; STOP; M: GOTO T; B: GETBP; GETBP; LDI; CSTI 1; SUB; STI; INCSP -1
             T: GETBP; LDI; CSTI 0; SWAP; LT; {branch}; E: GETBP; LDI; PRINTI; RET 1"
        )
    };
    let turn =
        "when the test is true, control should go on at the `GETBP` of t.c:4, but goes on at the `GETBP` of t.c:5";
    check(COUNTDOWN, &code("IFZERO B"), 3, &[turn, "[IFZERO 7]"]);
    check(COUNTDOWN, &code("IFZERO E"), 3, &[turn]);
    check(COUNTDOWN, &code("NOT; IFNZRO B"), 3, &["[NOT]"]);
    // The negation is made up for, so the blame lies further on.
    check(COUNTDOWN, &code("NOT; IFZERO B").replace("CSTI 1", "CSTI 3"), 4, &["[CSTI 3]"]);
}

#[test]
fn a_mistake_has_its_address_and_step() {
    let code = "LDARGS; CALL 1 M; STOP; M: GOTO T; B: GETBP; GETBP; LDI; CSTI 3; SUB; STI; INCSP -1
                T: GETBP; LDI; CSTI 0; SWAP; LT; IFNZRO B; GETBP; LDI; PRINTI; RET 1";
    let mistake = failure(COUNTDOWN, code).unwrap().mistake.unwrap();
    assert_eq!((mistake.addresses, mistake.step), (10..12, Some(12)));
}

const SWITCH: &str = "// args: 1
// args: 2
// args: 3
void main(int n) {
  switch (n) {
    case 2: { int x; x = 20; print x; }
    case 1: { print 10; }
  }
  print 7;
}";

/// Fills a student's scheme for [`SWITCH`] in. `offset` is that of `x`.
fn switch(scheme: &str, offset: i32) -> String {
    let x = format!("GETBP; CSTI {offset}; ADD");
    let two = format!("INCSP 1; {x}; CSTI 20; STI; INCSP -1; {x}; LDI; PRINTI; INCSP -1; INCSP -1");
    let scheme = scheme.replace("<2>", &two).replace("<1>", "CSTI 10; PRINTI; INCSP -1; INCSP 0");
    let scheme = scheme.replace("<n>", "GETBP; CSTI 0; ADD; LDI");
    format!("LDARGS; CALL 1 M; STOP; M: {scheme}; CSTI 7; PRINTI; INCSP -1; INCSP 0; RET 0")
}

#[test]
fn a_switch_is_blamed_within_the_students_own_layout() {
    let kept = "<n>; DUP; CSTI 2; EQ; IFZERO A; <2>; GOTO E; A: DUP; CSTI 1; EQ; IFZERO E; <1>; GOTO E; E: INCSP -1";
    let table = "<n>; DUP; CSTI 2; EQ; IFNZRO A; DUP; CSTI 1; EQ; IFNZRO B; INCSP -1; GOTO E
                 A: INCSP -1; <2>; GOTO E; B: INCSP -1; <1>; GOTO E; E: INCSP 0";
    let chain = "<n>; CSTI 1; EQ; IFZERO A; <1>; GOTO E; A: <n>; CSTI 2; EQ; IFZERO E; <2>; E: INCSP 0";
    let subtracting = chain.replace("CSTI 2; EQ; IFZERO", "CSTI 2; SUB; IFNZRO");
    let negating = table.replace("EQ; IFNZRO", "EQ; NOT; IFZERO");
    for (scheme, offset) in [(kept, 2), (table, 1), (chain, 1), (&subtracting, 1), (&negating, 1)] {
        assert!(failure(SWITCH, &switch(scheme, offset)).is_none(), "{scheme}");
        check(SWITCH, &switch(scheme, offset).replace("CSTI 20", "CSTI 21"), 6, &["[CSTI 20]", "[CSTI 21]"]);
        check(SWITCH, &switch(&scheme.replace("CSTI 1; EQ", "CSTI 1; LT"), offset), 5, &["[EQ]", "[LT"]);
    }
    check(SWITCH, &switch(&kept.replace("E: INCSP -1", "E: INCSP 0"), 2), 5, &["[INCSP -1] CSTI 7", "[] CSTI 7"]);
    check(SWITCH, &switch(&kept.replace("A: DUP;", "A:"), 2), 5, &["[DUP] CSTI 1", "[] CSTI 1"]);
    check(SWITCH, &switch(&table.replace("B: INCSP -1;", "B:"), 1), 5, &["[INCSP -1] CSTI 10", "[] CSTI 10"]);
    check(SWITCH, &switch(&table.replace("B; INCSP -1;", "B;"), 1), 5, &["[INCSP -1] GOTO", "[] GOTO"]);
    check(SWITCH, &switch(&table.replace("<2>; GOTO E", "<2>"), 1), 8, &["[GOTO ", "should go on at the `CSTI 7`"]);
    check(SWITCH, &switch(&chain.replace("IFZERO A", "IFZERO E"), 1), 5, &["[IFZERO ", "when the test is false"]);
    // The value lies where the case's own variable is meant to be.
    let clash = SWITCH.replace("x = 20; print x;", "int y; y = 5; x = 20; print y;");
    let code = compile(&clash, false).to_string().replace("13 0 3 1", "13 0 2 1");
    check(&clash, &code, 6, &["[CSTI 3]", "[CSTI 2]"]);
}

#[test]
fn a_switch_that_computes_its_value_twice_is_blamed() {
    let source = "int f() { print 0; return 2; }\nvoid main() {\n switch (f()) {\n case 1: { print 1; }\n case 2: { print 2; }\n }\n}";
    let code = "LDARGS; CALL 0 M; STOP; F: CSTI 0; PRINTI; INCSP -1; CSTI 2; RET 0
                M: CALL 0 F; CSTI 1; EQ; IFZERO A; CSTI 1; PRINTI; INCSP -1; GOTO E
                A: CALL 0 F; CSTI 2; EQ; IFZERO E; CSTI 2; PRINTI; INCSP -1; E: RET -1";
    check(source, code, 3, &["CALL 0 5 [DUP] CSTI 1", "CALL 0 5 [] CSTI 1"]);
}

#[test]
fn every_model_is_right_code() {
    let source = "int pick(int n) {
          int i;
          for (i = 0; i < 2; i = i + 1) {
            switch (n + i) {
              case 1: { int a[2]; a[1] = 4; switch (a[1] - n) { case 3: { int z; z = 9; print z; continue; } } print 1; }
              default: { int d; d = n * 3; if (d > 20) break; print d; }
              case 2: { int b; b = 8; return b; }
              case 3: { switch (n > 2 && i) { case 0: print 30; default: return 31; } }
              case 4: { switch (n = n + 2) { } print n; }
              case 5: print 5;
              case 6: print 6;
              case 8: print 8;
            }
            print i;
          }
          return i;
        }
        void main() { int n; for (n = -1; n < 10; n = n + 1) print pick(n); }";
    let models = Model::all(&compile(source, false));
    assert_eq!(models.len(), 21);
    for model in models {
        assert_eq!(failure(source, &model.code.to_string()).map(|report| report.text), None);
    }
}

#[test]
fn a_wrong_fold_is_blamed_among_right_optimisations() {
    let source = "void f() {\n print 11 < 22;\n}\nvoid main() {\n f();\n}";
    let code = "LDARGS; CALL 0 M; STOP; F: CSTI 0; PRINTI; RET 0; M: TCALL 0 0 F";
    check(source, code, 2, &["[CSTI 11; CSTI 22; LT]", "[CSTI 0]"]);
}

#[test]
fn the_report_knows_the_mistake_of_the_hand_out() {
    let code = "LDARGS; CALL 1 M; STOP; M: GETBP; LDI; PRINTI; RET 1";
    check("// args: 5\nvoid main(int n) { print !(!n); }", code, 2, &["[NOT; NOT]", "Contcomp.fs", "handed out"]);
}

#[test]
fn annotated_code_has_the_lines_and_names_of_the_source() {
    let scheme = "<n>; CSTI 2; EQ; IFZERO A; <2>; GOTO E; A: <n>; CSTI 1; EQ; IFZERO E; <1>; E: INCSP 0";
    let Program { code, debug, .. } = annotate(SWITCH, &switch(scheme, 1));
    let address = |wanted| code.sequence(0).find(|&(_, instr)| instr == wanted).unwrap().0;
    let lines = [Csti(2), Csti(20), Csti(10), Csti(7)].map(|instr| debug.line(address(instr)).unwrap().1);
    assert_eq!(lines, [5, 6, 7, 9]);
    let scope = debug.variables(debug.origin(address(Csti(20))).scope);
    assert_eq!(
        scope.map(|variable| (variable.name.as_str(), variable.offset)).collect::<Vec<_>>(),
        [("x", 1), ("n", 0)]
    );

    let source = source("22-tail-calls.c");
    let optimised = compile(source, true);
    let annotated = annotate(source, &optimised.to_string());
    let names =
        |program: &Program| program.debug.functions.iter().map(|f| (f.name.clone(), f.entry)).collect::<Vec<_>>();
    assert_eq!(names(&annotated), names(&optimised));
}
