//! The warnings about formats, array parameters and functions that can end without a value.

fn warnings(source: &str) -> String {
    let source = format!("#include <stdio.h>\n#include <stdlib.h>\n{source}");
    mcjit::Program::compile("a.c", &source, &Default::default()).unwrap().warnings().to_owned()
}

fn warnings_about_call(call: &str) -> String {
    warnings(&format!(
        "int n; long l; short h; char c, s[9]; const char *k; unsigned u; int *p; void *v;\nint main(void) {{ {call}; }}"
    ))
}

#[test]
fn an_argument_must_fit_its_conversion() {
    for (call, message) in [
        (r#"scanf("%d", n)"#, "`%d` takes `int *`, but is given `int`"),
        (r#"scanf("%c", c)"#, "write `&`"),
        (r#"scanf("%8s", &s)"#, "leave the `&` out"),
        (r#"scanf("%[a-z]", k)"#, "is given `const char *`"),
        (r#"scanf("%d", &h)"#, "is given `short *`"),
        (r#"sscanf(s, "%ld", &n)"#, "takes `long *`"),
        (r#"scanf("%p", v)"#, "takes `void **`"),
        (r#"scanf("%*d %d", &n, &n)"#, "takes 1 argument, but is given 2"),
        (r#"printf("%d", s)"#, "write `%s`"),
        (r#"printf("%s", c)"#, "write `%c`"),
        (r#"printf("%d", &n)"#, "`%d` takes `int`, but is given `int *`"),
        (r#"printf("%d", l)"#, "`%ld`"),
        (r#"printf("%ld", n)"#, "takes `long`"),
        (r#"printf("%f", n)"#, "`%f` takes `double`, but is given `int`"),
        (r#"printf("%d", 2.5f)"#, "write `%f` for `float`"),
        (r#"printf("%Lg", 2.5)"#, "takes `long double`"),
        (r#"printf("%ld", 1LL)"#, "write `%lld` for `long long`"),
        (r#"printf("%llu", l)"#, "takes `long long`"),
        (r#"scanf("%f", &(double){0})"#, "write `%lf` for `double`"),
        (r#"scanf("%lf", &(float){0})"#, "write `%f` for `float`"),
        (r#"printf("100%")"#, "write `%%`"),
        (r#"printf("%p", n)"#, "takes a pointer"),
        (r#"printf("%*d", s, n)"#, "takes `int`, but is given `char *`"),
        (r#"fprintf(stdout, "%d %d", n)"#, "takes 2 arguments, but is given 1"),
        (r#"snprintf(s, 9, "n", n)"#, "takes 0 arguments, but is given 1"),
    ] {
        let warnings = warnings_about_call(call);
        assert!(warnings.contains(message) && warnings.matches("warning").count() == 1, "{call}\n{warnings}");
    }
}

#[test]
fn arguments_that_fit_get_no_warning() {
    let calls = r#"printf("%d %u %x %c %c %hd %hhu %ld %s %s %p %p 100%%", u, n, c, n, c, h, n, l, s, k, p, v);
        printf("%*.*s %zu %lu %td %n", n, 2, s, (size_t)n, (size_t)n, p - p, &n); printf("%2$s %1$d", n, s); printf(k, n);
        scanf("%d %u %ld %hd %hhd %c %s %*s %[^]%d] %p %zu", p, &n, &l, &h, &c, &c, s, s + 1, &v, &u);
        float f = 0; double d = 0; long long w = 0; printf("%f %.2lf %*g %A %lld %jx %lc %ls", f, d, n, d, f, w, w, L'a', L"a");
        scanf("%f %le %*f %llu", &f, &d, &w)"#;
    assert_eq!(warnings_about_call(calls), "");
}

#[test]
fn sizeof_of_an_array_parameter_is_that_of_a_pointer() {
    let about = |function: &str| warnings(&format!("{function}\nint main(void) {{ }}"));
    for function in
        ["int f(int a[]) { return sizeof a / sizeof a[0]; }", "int f(int n, int a[2][3]) { return sizeof(a); }"]
    {
        assert!(about(function).contains("`a` is a pointer"), "{function}");
    }
    for function in [
        "int f(int *a) { return sizeof a; }",
        "int f(int a[2][3]) { return sizeof a[0] + sizeof *a + sizeof(a + 0); }",
        "int f(int a[]) { { int a[3]; return sizeof a; } }",
    ] {
        assert_eq!(about(function), "");
    }
}

#[test]
fn a_helper_that_always_exits_ends_a_function() {
    let warns = |helper: &str, call: &str| {
        let user = format!("int f(int n) {{ if (n) return 1; {call} }}\nint main(void) {{ return f(1); }}");
        let [before, after] = [format!("{helper}\n{user}"), format!("void die(int);\n{user}\n{helper}")]
            .map(|source| warnings(&source).contains("`f` can end without"));
        assert_eq!(before, after, "{helper}");
        before
    };
    let exits = "void die(int n) { puts(\"no\"); exit(n); }";
    assert!(!warns(exits, "die(1);"));
    assert!(!warns(exits, "switch (n) { case 0: die(1); break; default: do { die(2); } while (0); }"));
    assert!(!warns("void quit(void) { abort(); } void die(int n) { if (n) quit(); else for (;;) { } }", "die(1);"));
    assert!(warns(exits, "if (n < 0) die(1);"));
    assert!(warns(exits, "while (n < 0) die(1);"));
    assert!(warns("void die(int n) { if (n) exit(n); }", "die(1);"));
    assert!(warns("void die(int n) { while (n--) if (n == 3) return; exit(1); }", "die(1);"));
    assert!(warns("void die(int n) { if (n) die(n - 1); }", "die(1);"));
}
