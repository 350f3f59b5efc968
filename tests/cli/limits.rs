//! Each limit, from both sides.

use crate::{ENGINES, Folder};

fn printing(expr: &str) -> Folder {
    Folder::with("a.c", format!("void main() {{ print {expr}; }}"))
}

fn nested(depth: usize) -> Folder {
    printing(&format!("{}1{}", "(".repeat(depth), ")".repeat(depth)))
}

#[test]
fn nesting_ok() {
    nested(9_990).run("run a.c -O").prints("1 ");
    let blocks = format!("void main() {{ {} print 1; {} }}", "if (1) {".repeat(2000), "}".repeat(2000));
    Folder::with("a.c", blocks).run("run a.c --jit").prints("1 ");
}

#[test]
fn nesting_err() {
    nested(10_001).run("run a.c").fails(1, "nested more than 10000 levels");
}

#[test]
fn flat_chains_ok() {
    printing(&["1"; 100_000].join("+")).run("run a.c --jit").prints("100000 ");
    let arms: String = (0..5000).map(|n| format!("if (n == {n}) print {n}; else ")).collect();
    let folder = Folder::with("a.c", format!("void main(int n) {{ {arms} print -1; }}"));
    for flags in ["--interp", "--jit", "-O"] {
        folder.run(&format!("run a.c 4999 {flags}")).prints("4999 ");
    }
}

#[test]
fn flat_chains_err() {
    printing(&vec!["1"; 250_002].join("+")).run("run a.c").fails(1, "more than 250000 operators");
}

#[test]
fn file_size_err() {
    let folder = Folder::with("big", "");
    std::fs::File::create(folder.path("big")).unwrap().set_len((64 << 20) + 1).unwrap();
    folder.run("run big").fails(1, "64 MiB");
}

#[test]
fn stack_ok_and_err() {
    let folder = Folder::with("a.out", "0 1 0 2 0 3 22 25");
    for engine in ["--interp", "--jit"] {
        folder.run(&format!("run a.out --stack 3 {engine}")).prints("3 ");
        folder.run(&format!("run a.out --stack 2 {engine}")).fails(3, "--stack");
        folder.run(&format!("run a.out --stack 1073741824 {engine}")).prints("3 ");
    }
    folder.run("run a.out --stack 1073741825").fails(2, "--stack");
    folder.run("run a.out --stack 0").fails(2, "--stack");
}

#[test]
fn preprocessor_err() {
    Folder::with("a.c", "#include \"a.c\"\n").run("run a.c").fails(1, "nested more than 200 levels");
    let doubling: String = (1..40).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).collect();
    Folder::with("a.c", doubling + "M39").run("run a.c").fails(1, "expand to more than");
}

/// Windows hands out memory and stack only as they are first touched, and in pieces. Here both grow at
/// once, and the frames of `wide` are larger than a page, so native code must probe them.
#[test]
fn a_recursion_may_fill_the_memory() {
    let narrow = "int down(int n) { int a[2]; if (n == 0) return 0; a[n % 2] = 1; return down(n - 1) + a[n % 2]; }";
    let each = |text: &dyn Fn(usize) -> String| (0..1200).map(text).collect::<String>();
    let wide = format!(
        "int g[1200]; int down(int n) {{ if (n == 0) return 0; {{ {} g[n % 1200] = down(n - 1); return 1 + g[n % 1200] {}; }} }}",
        each(&|k| format!("int v{k}; v{k} = g[{k}];")),
        each(&|k| format!("+ v{k}"))
    );
    for (down, depth) in [(narrow, 1_000_000), (&wide, 1000)] {
        let folder = Folder::with("a.c", format!("{down} void main(int n) {{ print down(n); }}"));
        for engine in ENGINES {
            folder.run(&format!("run a.c {depth} -w {engine}")).prints(&format!("{depth} "));
            folder.run(&format!("run a.c 9000000 -w {engine}")).fails(3, "stack overflow");
        }
        folder.run(&format!("run a.c {depth} -w --jit --stats")).fails(0, "tier: optimised");
    }
}

#[test]
fn the_first_undefined_functions_are_the_ones_shown() {
    let functions: String =
        (0..50).map(|n| format!("int lost{n}(void); int user{n}(void) {{ return lost{n}(); }}\n")).collect();
    let done = Folder::with("a.c", format!("#include <stdlib.h>\n{functions}int main(void) {{}}")).run("check a.c");
    done.fails(1, "`lost0` is not defined");
    assert!(done.stderr.contains("`lost19` is not") && !done.stderr.contains("`lost20` is not"), "{done:?}");
}

#[test]
fn a_tested_source_includes_only_from_its_folder_and_those_that_are_named() {
    let folder = Folder::with(
        "class/sub/a.c",
        "#include \"../own.h\"\n#include \"../../other/far.h\"\nint main(void) { print OWN + FAR; }",
    );
    folder.write("class/own.h", "#define OWN 1");
    folder.write("other/far.h", "#define FAR 2");
    folder.run("compile class/sub/a.c").prints("");
    let refused = folder.run("test class");
    assert!(refused.status == 3 && refused.stdout.contains("cannot find the header \"../../other"), "{refused:?}");
    assert_eq!(folder.run("test class -I other").status, 0);
}

#[test]
fn optimised_code_counts_its_steps_exactly() {
    let source = "int a[100];
        int fib(int n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }
        void main(int n) {
          int i, sum = 0;
          for (i = 0; i < n; i++) a[i] = i * 7 % 10;
          for (i = 0; i < n; i++) if (a[i] > 4) sum = sum + a[i];
          print sum & fib(12);
        }";
    let folder = Folder::with("a.c", source);
    let expected = folder.run("run a.c 99 --interp --max-steps 1000000 --stats");
    let steps = expected.stderr.lines().find_map(|line| line.strip_prefix("steps: ")).unwrap();
    let found = folder.run(&format!("run a.c 99 --jit --max-steps {steps} --timeout 1000 --stats"));
    found.prints(&expected.stdout);
    for part in ["tier: optimised", &format!("steps: {steps}\n"), "loop-vectorisation"] {
        found.fails(0, part);
    }
    let fewer = steps.parse::<u64>().unwrap() - 1;
    folder.run(&format!("run a.c 99 --jit --max-steps {fewer}")).fails(3, "step limit");
}

#[test]
fn optimised_code_notices_each_limit_however_it_runs_on() {
    let doubling: String = (0..60).map(|n| format!("int f{n}() {{ return f{0}() + f{0}(); }}\n", n + 1)).collect();
    let programs = [
        ("a.c", "int a[1000]; void main() { int i; while (1) for (i = 0; i < 1000; i++) a[i]++; }".to_owned()),
        (
            "a.c",
            "int f(int n) { if (n < 2) return n; return f(n - 1) + f(n - 2); } void main() { print f(90); }".to_owned(),
        ),
        ("a.c", format!("{doubling} int f60() {{ return 1; }} void main() {{ print f0(); }}")),
        ("a.lst", "CALL 0 f; STOP; f: TCALL 0 0 g; g: TCALL 0 0 f".to_owned()),
        // A cycle with two entries is no natural loop.
        ("a.lst", "INCSP 1; DUP; IFZERO b; a: CSTI 1; ADD; b: CSTI 3; MUL; GOTO a".to_owned()),
    ];
    for (name, text) in programs {
        let folder = Folder::with(name, text);
        folder.run(&format!("run {name} --jit --timeout 0.5")).fails(3, "error: time limit at address");
        folder.run(&format!("run {name} --jit --max-steps 100000")).fails(3, "error: step limit at address");
    }
}

#[test]
fn a_deep_type_is_compared_and_spelt_without_walking_it() {
    let (stars, copies) = ("*".repeat(9000), "p = q;".repeat(5000));
    let source = format!("#include <stdlib.h>\nint main(void) {{ int {stars}p, {stars}q = 0; {copies} p.x; }}");
    Folder::with("a.c", source).run("check a.c").fails(1, "`… ****");
}
