//! What `-O` makes of small functions.

use crate::Folder;

/// Returns the instructions of `source` after `STOP`, with labels as addresses.
fn optimised(source: &str) -> String {
    let listing = Folder::with("a.c", source).run("disasm a.c -O").stdout;
    let instrs = listing.lines().filter_map(|line| {
        let (address, rest) = line.split('|').next()?.split_once(':')?;
        address.trim().parse::<u32>().ok().map(|_| rest.trim())
    });
    instrs.skip_while(|&instr| instr != "STOP").skip(1).collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(optimised(source), expected);
}

#[test]
fn peephole_rules_and_folding() {
    check("void main(int n) { print (n + 0) * 1 / 1 - 0; }", "DUP; PRINTI; RET 1");
    check("void main(int n) { print n == 2 * 3 - 6; }", "DUP; NOT; PRINTI; RET 1");
    check("void main(int n) { print !!n; }", "DUP; NOT; NOT; PRINTI; RET 1");
    check("int unused() { return 1; } void main() { if (1 < 2) print 1; else print 2; }", "CSTI 1; PRINTI; RET 0");
}

#[test]
fn a_constant_division_by_zero_still_faults() {
    Folder::with("a.c", "void main() { 1 / 0; }").run("run a.c -O").fails(3, "division by zero");
}

#[test]
fn conditions_become_jumps() {
    let code = optimised("void main(int a, int b) { if (!(a && !b) || b == 0) print 1; }");
    assert!(!code.contains("NOT") && !code.contains("EQ") && !code.contains("CSTI 0"), "{code}");
}

#[test]
fn a_common_subexpression_is_computed_once() {
    let program = |between| {
        format!(
            "void main(int *u, int p, int q, int r, int x, int y, int z) {{ x = p*q + r; {between}; y = p*q + r; print x; print y; }}"
        )
    };
    assert_eq!(optimised(&program("r = 5")).matches("MUL").count(), 1);
    for between in ["q = 5", "*u = 5", "main(u, p, q, r, x, y, z)"] {
        assert_eq!(optimised(&program(between)).matches("MUL").count(), 2, "{between}");
    }
    Folder::with("a.c", program("r = 5")).run("run a.c 0 2 3 4 0 0 0 -O").prints("10 11 ");
}
