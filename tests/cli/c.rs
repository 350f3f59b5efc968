//! The preprocessor and the library of C mode. Each expected result is gcc's, unless it is a size.

use crate::Folder;

#[track_caller]
fn check(top: &str, body: &str, expected: &str) {
    let headers = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <stdarg.h>\n";
    let folder = Folder::with("a.c", format!("{headers}{top}\nint main(void) {{ {body} }}"));
    for flags in ["--interp", "--interp -O", "--check", "--jit --stats", "--jit --stats -O"] {
        let done = folder.run(&format!("run a.c --heap 1000 {flags}"));
        done.prints(expected);
        assert!(!done.stderr.contains("restart"), "{}", done.stderr);
    }
}

#[test]
fn macros() {
    let top = "#define S(x) #x\n#define X(x) S(x)\n#define CAT(a, b) a##b\n#define N 1 + N\n#define P(...) printf(__VA_ARGS__)";
    check(top, r#"int CAT(v, 1) = CAT(, 2); P("%s|%s|%s|%d", S(N), X(N), S( "a\n"  b ), v1);"#, r#"N|1 + N|"a\n" b|2"#);
    check(
        "#if defined(N) || -1 < 0u || (0 && 1 / 0)\n#error no\n#elif 1 << 40\n#define N 7\n#endif",
        r#"printf("%d", N);"#,
        "7",
    );
}

#[test]
fn formats() {
    check("", r#"printf("[%5d|%-5d|%05d|%+d|% d|%.3d]", 42, 42, -42, 42, 42, 7);"#, "[   42|42   |-0042|+42| 42|007]");
    check(
        "",
        r#"printf("[%x|%#X|%#o|%u|%d|%i]", 255, 255, 8, -1, -2147483647 - 1, 0);"#,
        "[ff|0XFF|010|4294967295|-2147483648|0]",
    );
    check("", r#"printf("[%3c|%-3c|%5s|%-5.2s|%*d|%%]", 'a', 'b', "xy", "xyz", 3, 1);"#, "[  a|b  |   xy|xy   |  1|%]");
    check("", r#"char b[4]; int n = snprintf(b, 4, "%d", 12345); printf("%s %d", b, n);"#, "123 5");
}

#[test]
fn variadic_functions() {
    let sum = "int sum(int n, ...) { va_list list; va_start(list, n); int s = 0; while (n--) s += va_arg(list, int); return s; }";
    check(sum, r#"int (*f)(int, ...) = sum; printf("%d %d", sum(0), f(3, 1, sum(1, 2), 3));"#, "0 6");
}

#[test]
fn the_heap_fills_up_and_is_reused() {
    let body = r#"int *p[200], n = 0; while ((p[n] = malloc(9))) n++;
        for (int i = 0; i < n; i++) free(p[i]);
        int *all = calloc(900, 1); printf("%d %d %d", n, all[899], malloc(900) == NULL);"#;
    check("", body, "100 0 1");
    check("", r#"int *p = malloc(2); p[1] = 7; malloc(1); p = realloc(p, 50); printf("%d", p[1]);"#, "7");
}

#[test]
fn strings_and_memory() {
    check(
        "",
        r#"char b[20] = "ab"; strcat(b, ",cd"); for (char *t = strtok(b, ","); t; t = strtok(0, ",")) puts(t);"#,
        "ab\ncd\n",
    );
    check(
        "",
        r#"printf("%d %d %s %d", strcmp("a", "\xff") < 0, atoi(" -12x"), strstr("hello", "ll"), "s" != NULL);"#,
        "1 -12 llo 1",
    );
    check(
        "",
        r#"int a[3]; unsigned char c[2]; memset(a, 0x3f, sizeof a); memset(c, 255, 2); printf("%x %d", a[2], c[1]);"#,
        "3f3f3f3f 255",
    );
    let order = "int order(const void *a, const void *b) { return *(int *)a - *(int *)b; }";
    check(
        order,
        r#"int a[] = {3, 1, 4, 1, 5, 0}; qsort(a, 6, sizeof *a, order); for (int i = 0; i < 6; i++) putchar('0' + a[i]);"#,
        "011345",
    );
}

#[test]
fn source_exits_as_main_says_and_code_with_zero() {
    for (body, status) in [("return 258;", 2), ("exit(7);", 7), ("abort();", 134), ("assert(1 > 2);", 134), ("", 0)] {
        let folder = Folder::with("a.c", format!("#include <stdlib.h>\n#include <assert.h>\nint main() {{ {body} }}"));
        assert_eq!(folder.run("run a.c --jit").status, status, "{body}");
        folder.run("compile a.c").prints("");
        folder.run("run a.out").prints("");
    }
}

#[test]
fn an_abort_says_where() {
    let text = "#include <stdlib.h>\n#include <assert.h>\nvoid f(int n) {\n  assert(n != 1);\n  if (n == 2) abort();\n  \
                if (n == 3) exit(134);\n}\nint main(int n) { f(n); return 134; }";
    let folder = Folder::with("a.c", text);
    for engine in ["--interp", "--jit"] {
        let stderr = |n| folder.run(&format!("run a.c {n} {engine}")).stderr;
        assert!(
            stderr(1).starts_with("note: the program aborted\n  a.c:4: assert(n != 1);\n  in f(n=1), called at a.c:8")
        );
        assert!(stderr(2).contains("in abort(), called at a.c:5"));
        assert_eq!([stderr(3), stderr(4)], ["", ""]);
    }
}

#[test]
fn stderr_does_not_reach_the_output() {
    let body =
        r#"int n = fprintf(stderr, "%d", 123); fputs("a", stderr); putc('b', stderr); fprintf(stdout, "%d", n);"#;
    check("", body, "3");
    check("", r#"perror("a"); printf("%d %d", stderr != NULL, stderr != stdout);"#, "1 1");
}

#[test]
fn rare_literals() {
    check("", r#"printf("%x %x %x", 'ab', '\377bcd', "\u20ac\U0001f600"[3] & 255);"#, "6162 ff626364 f0");
}

#[test]
fn a_header_is_found_beside_its_file() {
    let folder = Folder::with("a.c", "#include \"b.h\"\n#include \"b.h\"\nint main() { return f(); }");
    folder.write("b.h", "#pragma once\nint f(void) { return 5; }");
    assert_eq!(folder.run("run a.c").status, 5);
    folder.run("compile a.c -o b.h").fails(2, "overwrite");
}
