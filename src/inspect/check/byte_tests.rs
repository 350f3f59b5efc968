//! The mistakes that only C's bytes make possible, and the right programs that look like them.

use super::tests::findings;
use crate::inspect::testing::Program;

const HEADERS: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

/// Runs `main` with this body on line 5, with and without `-O`. Expects no finding if there are no phrases, and
/// otherwise a first one that has them all.
#[track_caller]
fn check(declarations: &str, body: &str, phrases: &[&str]) {
    let text = format!("{HEADERS}{declarations}\nint main(void) {{ {} }}", body.replace('\n', " "));
    for optimise in [false, true] {
        let program = Program::compiled(&text, optimise);
        let found = findings(&program, &program.debug, &[]);
        assert_eq!(found.is_empty(), phrases.is_empty(), "{found:#?}\n{text}");
        for phrase in phrases {
            assert!(found[0].contains(phrase), "no `{phrase}` in {}", found[0]);
        }
    }
}

#[test]
fn a_forgotten_sizeof() {
    let fill = "for (int i = 0; i < 10; i++) a[i] = i;";
    let said = ["element 2 is outside the block from t.c:5, which has 10 bytes", "`sizeof(int)`"];
    check("", &format!("int *a = malloc(10); {fill}"), &said);
    check("void *get(int n) { return malloc(n); }", &format!("int *a = get(10); {fill}"), &["element 2 is outside"]);
    check("", &format!("int *a = malloc(10 * sizeof *a); {fill}"), &[]);
    let node = "struct node { int value; struct node *next; };";
    let said = ["the member `next` is outside", "a `struct node` takes 8", "not that of a pointer"];
    check(node, "struct node *n = malloc(sizeof n); n->value = 1; n->next = 0;", &said);
    let flexible = "struct text { int length; char letters[]; };";
    check(flexible, "struct text *t = malloc(sizeof *t + 3); t->letters[2] = 0;", &[]);
    check(flexible, "struct text *t = malloc(sizeof *t + 3); t->letters[3] = 0;", &["byte 7 is outside"]);
}

#[test]
fn one_character_too_many() {
    let said = ["3 is outside the array `name` of 3 elements", "t.c:5", "one more for the '\\0'"];
    check("", r#"char name[3]; strcpy(name, "ann");"#, &said);
    check("", r#"char name[3]; sprintf(name, "%d", 100);"#, &said);
    check("", r#"char name[3]; sscanf("ann", "%s", name);"#, &said);
    check("", r#"char name[3] = "ann"; return strlen(name);"#, &said);
    check("", r#"char name[4]; strcpy(name, "ann"); sscanf("bob", "%s", name); puts(name);"#, &[]);
    check("", r#"char *copy = malloc(strlen("ann")); strcpy(copy, "ann");"#, &["element 3 is outside the block"]);
}

#[test]
fn a_store_to_a_literal() {
    check("", r#"char *word = "cat"; word[0] = 'b';"#, &["store to a string literal"]);
    check("", r#"strtok("a b", " ");"#, &["store to a string literal", "called at t.c:5"]);
    check("", r#"char word[] = "cat"; word[0] = 'b';"#, &[]);
}

#[test]
fn only_what_malloc_returned_may_be_freed() {
    check("", "char *s = malloc(4); free(s + 1);", &["invalid free", "1 byte after the start of the block from t.c:5"]);
    check("", "int a[2]; free(a);", &["points to the array `a`"]);
    check("int g;", "void (*release)(void *) = free; release(&g);", &["points to the variable `g`"]);
    check("", r#"realloc("text", 9);"#, &["`realloc` needs", "a string literal"]);
    check("", "int n = 2, a[n]; free(a);", &["points to the array `a`"]);
    check("", "int *p = malloc(4); free(p); free(p);", &["double free", "freed at t.c:5"]);
    check("", "int *p = malloc(4); realloc(p, 0); free(p);", &["double free"]);
    check("", "free(0); free(realloc(0, 3)); free(calloc(2, 2)); free(malloc(0)); free(strdup(\"\"));", &[]);
}

#[test]
fn what_realloc_adds_is_unset() {
    for size in [6, 4000] {
        let grown = format!("char *p = calloc(5, 1); malloc(1); p = realloc(p, {size});");
        check("", &format!("{grown} return p[4];"), &[]);
        check("", &format!("{grown} return p[5];"), &["element 5 of the block from t.c:5 has not been written"]);
    }
}

#[test]
fn a_variable_length_array_has_bounds_and_an_end() {
    check("", "int n = 3, a[n], b[n]; b[0] = a[n] = 1;", &["3 is outside the array `a` of 3 elements"]);
    check(
        "",
        "for (int n = 1; n < 3; n++) { int a[n]; if (n == 1) a[0] = 1; else return a[0]; }",
        &["not been written"],
    );
    check("", "int *p, n = 2; { int a[n]; p = a; *p = 1; } return *p;", &["no longer exists"]);
    check("", "for (int n = 1; n < 9; n++) { double a[n][n]; a[n - 1][n - 1] = n; }", &[]);
}

#[test]
fn each_byte_and_bit_is_set_on_its_own() {
    check("", "char pair[2]; pair[0] = 1; return pair[0];", &[]);
    check("", "char pair[2]; pair[0] = 1; if (pair[1]) puts(\"x\");", &["`pair[1]` has not been written"]);
    check("", "char s[4]; s[3] = 1; return s[3] + 1;", &[]);
    check("union both { int word; char bytes[4]; };", "union both u; return u.bytes[1] + 1;", &["`u.bytes[1]`"]);
    check("", "double d; return d < 1;", &["`d` has not been written"]);
    check("", "char s[4]; s[0] = 'a'; puts(s);", &["`s[1]` has not been written", "t.c:5"]);
    check("", "char s[4]; printf(\"%c\", s[2]);", &["`s[2]` has not been written"]);
    let flags = "struct flags { unsigned a : 3; int b : 7; long long c : 40; };";
    check(flags, "struct flags f; f.b = -1; f.c = 5; f.b++; return f.b + f.c;", &[]);
    check(flags, "struct flags f; f.b = -1; return f.a + 1;", &["uninitialised read"]);
}

#[test]
fn padding_may_be_copied_and_written() {
    let records = "struct small { char c; int i; }; struct large { char c; double d[9]; short s; };";
    let body =
        "struct small a, b; struct large x, y; a.c = 1; a.i = 2; b = a; x.s = 3; y = x; memcpy(&x, &y, sizeof x);
                fwrite(&b, sizeof b, 1, stdout); fwrite(&x, sizeof x, 1, stdout); fflush(stdout);";
    check(records, &format!("{body} return b.c + b.i + x.s;"), &[]);
    check(records, &format!("{body} return x.d[2] > 0;"), &["`x.d[2]` has not been written"]);
}

#[test]
fn a_pointer_keeps_its_object_through_any_copy() {
    let pair = "struct pair { int *p, n; }; struct many { int *p[9]; };";
    let copies = [
        "memcpy(&q, &p, sizeof p);",
        "struct pair x = {p, 0}, y = x; q = y.p;",
        "struct many x, y; x.p[5] = p; y = x; q = y.p[5];",
        "for (int i = 0; i < 4; i++) ((char *)&q)[i] = ((char *)&p)[i];",
    ];
    for copy in copies {
        check(pair, &format!("int a[2], *p = a, *q; {copy} q[2] = 0;"), &["2 is outside the array `a`"]);
    }
}

#[test]
fn a_conversion_that_is_out_of_range() {
    check("double big = 3e9;", "return (int)big;", &["3000000000.0 does not fit in an `int`"]);
    check("float below = -1;", "return (unsigned)below;", &["-1.0 does not fit in an `unsigned int`"]);
    check("double zero;", "return (long long)(zero / zero);", &["nan does not fit in a `long long`"]);
    check(
        "double big = 3e9, low = -2147483648.9, tiny = -0.5;",
        "return (unsigned)big + (int)low + (unsigned)tiny;",
        &[],
    );
}

#[test]
fn a_local_ends_with_its_function() {
    let local = "int *local(void) { int room[9], x = 1, *p = &x; return p; }";
    check(local, "return *local();", &["`x` no longer exists"]);
}
