use super::listing;
use crate::code::{Code, Dialect, debug::DebugInfo, read};
use crate::diagnostic::Report;
use crate::inspect::testing::{Program, any_code, seeded};
use crate::text::Source;
use proptest::prelude::*;

/// Looks for each of `expected` among the lines of the listing, whose columns are set one space
/// apart. The listing must have short lines, and read back as the same code without a warning.
#[track_caller]
fn check(Program { code, debug }: Program, expected: &[&str]) {
    let text = listing(&code, &debug, 1, true);
    let lines: Vec<_> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in expected {
        assert!(lines.iter().any(|found| found == line), "no `{line}` in\n{text}");
    }
    assert!(lines.iter().all(|line| line.len() < 300));
    let (source, mut report) = (Source::new("listing", text), Report::default());
    assert!(!read::looks_like_source(&source.text));
    let (again, _) = read::read(&source, None, &Default::default(), &mut report).unwrap();
    assert_eq!((again.words(), again.dialect()), (code.words(), code.dialect()), "{}", source.text);
    assert_eq!(report.finish(&[source]).to_string(), "");
}

#[test]
fn frames_are_drawn_with_names() {
    let source = "void fac(int n, int *res) {\n  int tmp;\n  tmp = n - 1;\n  fac(res[n], &tmp);\n}\n\
                  void main(int n) { int a[3]; fac(n, a); }";
    let lines = [
        "1: CALL 1 main | 1 g0",
        "// function fac(n, res)",
        "// t.c:3: tmp = n - 1;",
        "19: STI | 5 n res tmp | @tmp n-1",
        "38: CALL 2 fac | 5 n res tmp | res[n] @tmp",
        "63: CALL 2 fac | 7 n a[0..2] a | n a",
    ];
    check(Program::new(source), &lines);
}

#[test]
fn frames_are_drawn_without_source() {
    let lines = ["// function F5, called with 1 argument", "F5:", "10: RET 1 | 2 v0 | v0*2"];
    check(Program::new("LDARGS; CALL 1 f; STOP; f: GETBP; LDI; CSTI 2; MUL; RET 1"), &lines);
    check(Program::new("2 24 22 0 1 1 16 2"), &[".dialect 2002", "0: .word L2 | the entry", "6: GOTO L2 | 1 | g0+1"]);
}

#[test]
fn a_missing_incsp_is_marked() {
    let lines =
        ["// !! depths disagree at 7: 0 or 1", "// !! depth 0 by the path 2 -> 7", "// !! depth 1 by the path 2..7"];
    check(Program::new("CSTI 1; IFZERO end; CSTI 5; PRINTI; end: STOP"), &lines);
    check(Program::new("GOTO top; top: CSTI 5; GOTO top"), &["// !! depth 1 by the path 2..4 -> 2"]);
    check(Program::new("CALL 0 f; STOP; f: CSTI 1; DUP; RET 0"), &["// !! RET 0 needs depth 1, but finds depth 2"]);
}

#[test]
fn odd_code_is_listed() {
    check(
        Program::new("CSTI 25; GOTO 1"),
        &["// !! GOTO 1 leads to an operand of the CSTI 25 at 0, which then runs as STOP", "2: GOTO 1 | 1 | 25"],
    );
    check(Program::new("GOTO 3; .word 0; STOP; .word 19"), &["2: .word 0", "3: STOP | 0", "4: .word 19"]);
    check(Program::new("void L5() { while (1) { } } void F0() { } void val() { } void main() { L5(); }"), &[]);
}

#[test]
fn large_programs_give_short_lines() {
    let variables: String = (0..2000).map(|index| format!("int x{index};")).collect();
    check(Program::new(&format!("void main() {{ {variables} print x0{}; }}", " + x1".repeat(2000))), &[]);
}

#[test]
fn code_beyond_analysis_is_listed() {
    let calls = (0..200).flat_map(|index| [19, 0, 600 + index]);
    let code = Code::new(calls.chain([13; 400]).collect(), Some(Dialect::Classic));
    let legend = "// No depths are shown: too many functions share their instructions.";
    check(Program { code, debug: DebugInfo::default() }, &[legend]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_code_reads_back(code in any_code()) {
        check(Program { code, debug: DebugInfo::default() }, &[]);
    }
}
