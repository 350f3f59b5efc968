use super::verify;
use crate::code::{Pc, debug::DebugInfo};
use crate::diagnostic::{
    Kind,
    ProblemKind::{self, *},
};
use crate::inspect::testing::{Program, any_code, seeded};
use proptest::prelude::*;

/// The code must have just one problem, whose lines hold each of `parts`.
#[track_caller]
fn check(text: &str, kind: ProblemKind, address: Pc, parts: &[&str]) {
    let Program { code, debug } = Program::new(text);
    let problems = verify(&code, &debug, code.arguments_used());
    let [problem] = &problems[..] else { panic!("{problems:#?}") };
    assert_eq!((problem.kind, problem.address()), (Kind::Problem(kind), Some(address)), "{problem:#?}");
    let lines = format!("{}\n{}\n", problem.title, problem.details().join("\n"));
    parts.iter().for_each(|part| assert!(lines.contains(part), "no `{part}` in\n{lines}"));
}

#[test]
fn a_leak_in_a_loop() {
    let parts = ["at 2: 0 or 1", "depth 1 by the path 2..4 -> 2\n", "each round", "`INCSP -1`"];
    check("GOTO top; top: CSTI 5; GOTO top", DepthsDisagree, 2, &parts);
}

#[test]
fn the_leaking_branch_is_blamed_and_the_return_is_not() {
    let function = |body: &str| format!("CALL 0 f; STOP; f: CSTI 1; IFZERO else; {body}; end: CSTI 0; RET 0");
    let parts = ["0 or 1", "depth 1 by the path 6..10 -> 14\nhelp: the second path leaves 1 word too many"];
    check(&function("CSTI 5; GOTO end; else: INCSP 0"), DepthsDisagree, 14, &parts);
    let parts = ["0 or 1", "depth 1 by the path 6 -> 12..14\nhelp: the second path leaves 1 word too many"];
    check(&function("INCSP 0; GOTO end; else: CSTI 5"), DepthsDisagree, 14, &parts);
}

#[test]
fn wide_results_and_pointers_must_match_their_functions() {
    check("CALL2 0 f; STOP; f: CSTI 1; RET 0", WrongDepth, 6, &["returns 1 word, but the call expects 2"]);
    check("CALL2 0 f; STOP; f: CSTI 1; DUP; DUP; RET2 0", WrongDepth, 8, &["`RET2 1`"]);
    check("CALL 0 f; CALL2 0 f; STOP; f: CSTI 1; RET 0", ArgumentCounts, 3, &["is to return 2 words here, but 1"]);
    check("FUNPTR f; STOP; f: RET -1", ArgumentCounts, 0, &["no `FUNSIG`"]);
    check("FUNPTR f; STOP; f: FUNSIG 1 1; RET 1", WrongDepth, 6, &["needs depth 2"]);
    check("CSTI 1; OPI sin; STOP", NoInstruction, 2, &["`OPI` has no such operand"]);
}

#[test]
fn returns_and_tail_calls_must_match_their_frame() {
    check("CALL 0 f; STOP; f: CSTI 1; DUP; RET 0", WrongDepth, 7, &["needs depth 1, but finds depth 2", "`RET 1`"]);
    check("CALL 0 f; STOP; f: RET 0", WrongDepth, 4, &["1 word too few", "`RET -1`"]);
    check("CALL 0 f; STOP; f: CSTI 1; TCALL 0 0 f", WrongDepth, 6, &["second operand should be 1"]);
    check("CSTI 1; RET 0", OutsideFunction, 2, &["`STOP`"]);
}

#[test]
fn frames_have_a_bottom_and_a_top() {
    check("CSTI 1; ADD; STOP", Underflow, 2, &["ADD needs depth 2, but finds depth 1"]);
    check("INCSP 2000000000; INCSP 2000000000; STOP", TooDeep, 2, &["any memory"]);
}

#[test]
fn the_call_with_the_wrong_count_is_blamed() {
    let parts = ["with 2 arguments here, but with 1 at address 8"];
    check("CSTI 1; DUP; CALL 2 f; CSTI 1; CALL 1 f; STOP; f: CSTI 0; RET 1", ArgumentCounts, 3, &parts);
}

#[test]
fn targets_must_be_instructions() {
    check("24 19 0 99 25", OutsideCode, 1, &["99", "5 words"]);
    check("GOTO -4", OutsideCode, 0, &["-4"]);
    check("CSTI 1; GOTO 1", IntoOperand, 2, &["CSTI 1 at 0", "runs as ADD"]);
    check("CSTI 1; .word 77; STOP", NoInstruction, 2, &["77", "course's own"]);
    check("0 1 22 0", NoInstruction, 3, &["cut short"]);
}

#[test]
fn code_must_not_run_on() {
    check("CSTI 1; PRINTI", RunsOffEnd, 2, &["`STOP`"]);
    check("CALL 0 f; STOP; f: CSTI 1", RunsOffEnd, 4, &["`RET`"]);
    check("CALL 0 f; f: CSTI 1; RET 0", RunsIntoFunction, 0, &["`STOP`"]);
    check("CALL 0 f; STOP; f: CALL 0 g; g: CSTI 1; RET 0", RunsIntoFunction, 4, &["`RET`"]);
}

#[test]
fn compiled_code_has_no_problems() {
    let sources = [
        include_str!("../../../benches/workloads/queens.c"),
        include_str!("../../../benches/workloads/tak.c"),
        include_str!("../../../examples/words.c"),
    ];
    for (source, optimise) in sources.into_iter().flat_map(|source| [(source, false), (source, true)]) {
        let Program { code, debug } = Program::compiled(source, optimise);
        let problems = verify(&code, &debug, code.arguments_used());
        assert!(problems.is_empty(), "{problems:?}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_problem_lies_in_the_code(code in any_code()) {
        for problem in verify(&code, &DebugInfo::default(), 2) {
            let problem = problem.site.unwrap();
            prop_assert!(code.at(problem.address).is_some());
            prop_assert!(problem.paths.iter().all(|path| path.stretches.last().unwrap().1 == problem.address));
        }
    }
}
