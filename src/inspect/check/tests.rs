use super::Checker;
use crate::code::{Arity, debug::DebugInfo};
use crate::inspect::testing::Program;
use std::{fs, path::Path};

const WORDS: usize = 1 << 24;

pub fn findings(program: &Program, debug: &DebugInfo, args: &[i32]) -> Vec<String> {
    let mut checker = Checker::new(&program.code, debug, WORDS, &|_| {});
    program.run(args, WORDS, 300_000, &mut checker);
    checker.findings().iter().map(|finding| finding.text(&debug.sources)).collect()
}

/// Expects one finding for each phrase, with and without `-O`. A correct program must also give
/// none without its source.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let optimised = text.contains('{').then(|| Program::compiled(text, true));
    for program in [Program::new(text)].into_iter().chain(optimised) {
        let args: &[i32] = if program.code.arity() == Some(Arity::Main(1)) { &[6] } else { &[] };
        let found = findings(&program, &program.debug, args);
        assert_eq!(found.len(), expected.len(), "{found:#?}\n{text}");
        for (message, phrase) in found.iter().zip(expected) {
            assert!(message.contains(phrase), "no `{phrase}` in `{message}`");
        }
        if expected.is_empty() {
            assert_eq!(findings(&program, &DebugInfo::default(), args), expected, "{text}");
        }
    }
}

#[test]
fn unset_words() {
    let message = "`x` has not been written since it was allocated\n  t.c:2: print x;";
    check("void main() { int x;\n print x;\n}", &[message]);
    check("void main() { int a[3]; int i; i = 0; while (i < 3) { print a[i]; i = i + 1; } }", &["`a[0]`"]);
    check("void f(int set) { int x; if (set) x = 1; print x; } void main() { f(1); f(0); }", &["`x`"]);
    check("CALL 0 f; STOP; f: INCSP 1; GETBP; LDI; RET 1", &["check: uninitialised read at address 7: word 2"]);
}

#[test]
fn a_global_is_written_if_it_starts_as_zero() {
    check("int g; int a[3]; void main() { print g + a[2]; }", &[]);
    check("int a[3]; int g; void main() { print g; }", &["`g`"]);
}

#[test]
fn indices() {
    check("void main() { int a[3]; a[3] = 1; }", &["3 is outside the array `a` of 3 words"]);
    check("int a[1]; void main() { print a[1]; }", &["1 is outside the array `a` of 1 word"]);
    check("int a[3]; void f(int *p) { print p[2]; } void main() { f(&a[1]); }", &["3 is outside"]);
    check("int a[3]; int b[3]; void main() { int *p; p = a + 9; print p[-7] + b[p - a - 8]; }", &[]);
    check("INCSP 2; GETSP; CSTI 1; SUB; CSTI 2; LDI; CSTI 2; ADD; LDI; STOP", &["2 is outside an array of 2"]);
}

#[test]
fn accesses_above_sp() {
    check("int *f() { int x; x = 1; return &x; } void main() { print *f(); }", &["above sp"]);
    check("CSTI 9; CSTI 1; STI; STOP", &["above sp"]);
}

#[test]
fn stores_to_links() {
    check("void main() { int x; *(&x - 1) = 5; }", &["is a saved bp"]);
    check("void main() { int a[2]; a[-2] = 4; }", &["-2 is outside", "is a return address"]);
}

#[test]
fn junk_counts_only_when_used() {
    check("void f(int n) { } int g() { return f(1); } void main() { f(1); g(); }", &[]);
    check("void f(int n) { } void main() { print f(1); }", &["junk"]);
    check("CALL 0 f; PRINTI; STOP; f: RET -1", &["junk"]);
}

#[test]
fn null_in_c() {
    let list = "#include <stddef.h>\nstruct node { int a, b; }; int g, h;\n";
    check(&format!("{list}int main(void) {{ struct node *p = NULL; return p->a; }}"), &["null"]);
    check(&format!("{list}int main(void) {{ struct node *p = NULL; p->b = 1; return 0; }}"), &["null, plus 4 bytes"]);
    check(&format!("{list}int main(void) {{ int *p = &g, i = 0; return *(i + p) + i[&h]; }}"), &[]);
    let overrun = "int a[3] = {0}; for (int i = 0; i <= 3; i++) a[i] = i; return a[0];";
    check(&format!("{list}int main(void) {{ {overrun} }}"), &["3 is outside"]);
}

#[test]
fn blocks_of_the_heap() {
    let program = |body| format!("#include <stdlib.h>\nint main(void) {{ int *p = malloc(8); p[0] = 1; {body} }}");
    check(&program("p[2] = 1; return 0;"), &["element 2 is outside the block from t.c:2"]);
    check(&program("return p[1];"), &["uninitialised read"]);
    check(&program("p = realloc(p, 36); p[8] = 1; return p[0] + p[8];"), &[]);
    check(&program("malloc(1); p = realloc(p, 36); return p[0] + p[1];"), &["t.c:2: int main"]);
    check(&program("free(p); p = calloc(2, 4); return p[1];"), &[]);
}

#[test]
fn a_mistake_in_the_library_names_its_caller() {
    let source = "#include <string.h>\nchar s[2], t[9];\nint main(void) {\nstrcpy(s, \"ab\");\n}";
    check(source, &["called at t.c:4: strcpy"]);
}

#[test]
fn copying_a_structure_is_no_use() {
    let program = |member| {
        format!(
            "#include <stdio.h>
             struct small {{ int set, unset; char c; }};
             struct large {{ struct small first; int rest[20]; }};
             struct large same(struct large value) {{ return value; }}
             int main(void) {{
               struct small a; struct large b, c;
               a.set = 1; b.first = a; c = same(b);
               putchar(c.first.{member});
               return 0;
             }}"
        )
    };
    check(&program("set"), &[]);
    check(&program("unset"), &["uninitialised read"]);
}

#[test]
fn the_library_is_clean() {
    let source = r#"#include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        int order(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
        int main(void) {
          char text[20];
          int *p = malloc(3 * sizeof *p), *q = calloc(40, sizeof *q);
          for (int i = 0; i < 3; i++) p[i] = (7 ^ i) << 2;
          p = realloc(p, 50 * sizeof *p);
          qsort(p, 3, sizeof *p, order);
          snprintf(text, sizeof text, "%5d %x", p[0], q[39]);
          printf("%s %u\n", text, strlen(text));
          printf("%s", strdup(text));
          printf("done\n");
          free(p), free(q);
        }"#;
    check(source, &[]);
}

#[test]
fn the_workloads_are_clean() {
    for folder in ["benches/workloads", "benches/workloads/c"] {
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "c") {
                check(&fs::read_to_string(path).unwrap(), &[]);
            }
        }
    }
}

#[test]
fn use_after_free() {
    let c = |body: &str| format!("#include <stdlib.h>\nint main(void) {{ int *p = malloc(8); *p = 1;\n{body} }}");
    check(&c("free(p);\n return *p;"), &["the block was freed at t.c:3\n  t.c:4"]);
    check(&c("int *q = p + 1; free(p); *q = 2;"), &["use after free"]);
    check(&c("free(p); int *q = malloc(8); *q = 3; return *p;"), &["`malloc` has reused it"]);
    check(&c("malloc(1); realloc(p, 200); return *p;"), &["the block was freed at t.c:3"]);
    check(&c("free(p); p = malloc(8); *p = 2; p = realloc(p, 36); p[8] = *p; free(p); free(0);"), &[]);
}

#[test]
fn a_host_call_reads_and_sets_its_buffer() {
    // The array of two words at `bp` is passed with a length, and the input is one byte.
    let run = |call: &str, length: i32, then: &str| {
        let array = "CALL 0 f; STOP; f: INCSP 2; GETSP; CSTI 1; SUB";
        let text = format!("{array}; CSTI 0; GETBP; CSTI 2; ADD; LDI; CSTI {length}; HOST {call}; {then}; STOP");
        findings(&Program::new(&text), &DebugInfo::default(), &[])
    };
    let is_one = |found: Vec<String>, phrase: &str| assert!(found.len() == 1 && found[0].contains(phrase), "{found:?}");
    assert_eq!(run("2", 2, "GETBP; LDI"), [""; 0]);
    is_one(run("2", 2, "GETBP; CSTI 1; ADD; LDI"), "word 3 has not been written");
    is_one(run("2", 3, "NOT"), "2 is outside an array of 2 words");
    is_one(run("3", 2, "NOT"), "word 2 has not been written");
}

#[test]
fn a_long_that_overflows() {
    let c = |body: &str| format!("#include <limits.h>\nint main(void) {{ long n = LONG_MAX;\n{body} }}");
    check(&c("n++;"), &["2147483648 does not fit in the 32 bits that `long` has here\n  t.c:3"]);
    check(&c("return n * 2;"), &["4294967294 does not fit"]);
    check(&c("n = -n - 1; return n / -1;"), &["overflow of a long"]);
    check(&c("int i = n; unsigned long u = n; i++; u *= 5; return n - 1 + 1;"), &[]);
}
