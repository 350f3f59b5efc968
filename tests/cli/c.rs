//! The language, the preprocessor and the library of C mode. Each expected result is gcc's.

use crate::Folder;
use mcjit::{CompileOptions, Ending, Program, RunOptions};
use std::{fs, path::Path};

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

/// Beside each program in `tests/c` lies what it prints under `gcc -m32 -msse2 -mfpmath=sse -fwrapv`.
#[test]
fn programs_print_what_they_do_under_gcc() {
    let paths = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c")).unwrap();
    let sources: Vec<_> =
        paths.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "c").collect();
    assert!(!sources.is_empty());
    for source in sources {
        let folder = Folder::with("a.c", fs::read(&source).unwrap());
        for flags in ["--interp", "--interp -O", "--jit --stats"] {
            let done = folder.run(&format!("run a.c {flags}"));
            done.prints(&fs::read_to_string(source.with_extension("expected")).unwrap());
            assert!(!done.stderr.contains("restart"), "{}: {}", source.display(), done.stderr);
        }
    }
}

#[test]
fn the_size_of_what_a_pointer_will_point_to_does_not_read_it() {
    let text =
        "#include <stdlib.h>\nint main(int n) { short (*m)[n] = malloc(n * sizeof *m); free(m); return sizeof m[1]; }";
    let done = Folder::with("a.c", text).run("run a.c 5 --check");
    assert_eq!((done.status, &*done.stderr), (10, ""));
}

#[test]
fn a_full_second_stack_ends_the_run() {
    let folder = Folder::with("a.c", "#pragma once\nint main(int n) {\n  int a[n];\n  return a[n - 1] = 7;\n}");
    assert_eq!(folder.run("run a.c 2097152").status, 7);
    for length in ["2097153", "1073741825", "-1"] {
        let done = folder.run(&format!("run a.c {length}"));
        assert!(
            done.status == 134 && done.stderr.contains("variable-length") && done.stderr.contains("a.c:3"),
            "{done:?}"
        );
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
    check("", r#"printf("%'8lu", 12345ul);"#, "   12345");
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
    let body = r#"int *p[200], n = 0; while ((p[n] = malloc(7 * sizeof(int)))) n++;
        for (int i = 0; i < n; i++) free(p[i]);
        int *all = calloc(900, sizeof *all); printf("%d %d %d", n, all[899], malloc(3600) == NULL);"#;
    check("", body, "125 0 1");
    check("", r#"int *p = malloc(8); p[1] = 7; malloc(1); p = realloc(p, 200); printf("%d", p[1]);"#, "7");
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

#[test]
fn long_has_32_bits() {
    let body = r#"long a = -1; unsigned long b = 4000000000UL; printf("%lu %d %d %d %ld", b + b, a < 1u, a < 1, 0xFFFFFFFFL > 0, a >> 31);"#;
    check("#ifndef __ILP32__\n#error\n#endif", body, "3705032704 0 1 1 -1");
}

#[test]
fn bit_fields() {
    let top = "struct { int on : 1; unsigned bit : 1, : 0, low : 3; _Bool truth : 1; unsigned all : 32; } s = {1, 3, 15, 2, -1};";
    check(
        top,
        r#"printf("%d %d %d %d %d %d", s.on, s.bit, s.low, s.truth, s.low - 8 < 0, s.all > 0);"#,
        "-1 1 7 1 1 1",
    );
    check(top, r#"int old = s.low++, new = (s.bit += 1); printf("%d %d %d", old, s.low, new);"#, "7 0 0");
}

#[test]
fn pragmas_and_gnu_words() {
    let top = "#define N 1\n#pragma push_macro(\"N\")\n#undef N\n#define N 2\nint two = N;\n\
               #define POP _Pragma(\"pop_macro(\\\"N\\\")\")\n\
               POP static __inline__ __attribute__((unused, aligned(4))) int one(void) { return N; }";
    check(top, r#"printf("%d %d", one(), two);"#, "1 2");
}

#[test]
fn old_and_rare_declarations() {
    let top = "int last(int n, int a[n], int b[const 2], int c[restrict static 1]) { return a[n - 1] + b[0] + c[0]; }\n\
               int old(n) int n; { if (n) return; return 1; }\n\
               void early(void) { late(); } void late() { putchar('!'); }";
    check(top, r#"int a[] = {1, 2}; early(); printf("%d %d", last(2, a, a, a), old(0));"#, "!4 1");
}

#[test]
fn alignments_take_a_type_or_a_number() {
    let top = "#include <limits.h>;\nstatic char _Alignas(_Alignof(int)) a[2]; _Alignas(long) char b = 1;";
    check(top, r#"printf("%d", a[0] + b + _Alignof(char) + CHAR_BIT);"#, "10");
}

#[test]
fn floating_point_that_is_never_used_leaves_the_code_stock() {
    let top = "#include <math.h>\n#include <stdio.h>\nextern double scale; struct s { float f; int n; } s;\n\
               static inline double half(int n) { return n * 5e-1; }\n\
               static int inner(int n) { return sqrt(n); } static int outer(void) { getchar(); return inner(4) * 2.0; }";
    let is_stock = |body: &str| {
        let folder = Folder::with("a.c", format!("{top}\nint main() {{ {body} }}"));
        folder.run("compile a.c").prints("");
        let listing = folder.run("disasm a.out").stdout;
        listing.contains("CALL") && !["OPD", "LDP", "HOST"].iter().any(|extended| listing.contains(extended))
    };
    assert!(is_stock(r#"printf("%d", s.n + 4000000000u);"#));
    assert!(is_stock(r#"double *p = 0; printf("%d", p == 0);"#));
    assert!(!is_stock(r#"double d[1]; return sscanf("1.5", "%lf", d);"#));
    assert!(!is_stock("return half(s.n);") && !is_stock("return outer();"));
}

#[test]
fn a_call_without_a_prototype_must_fit_in_words() {
    for call in ["sqrt(2)", "atof(\"2\")", "abs(2LL)"] {
        Folder::with("a.c", format!("#pragma once\nint main() {{ return {call}; }}"))
            .run("check a.c")
            .fails(1, "add the `#include`");
    }
}

#[test]
fn print_is_an_operator_unless_it_is_declared() {
    check("struct { int print; } s = {2};", "print s.print + 1; println;", "3 \n");
    check(
        "void f(void) { print(1); } void print(int n) { putchar('a' + n); }",
        "f(); int println = 2; print(println);",
        "bc",
    );
    Folder::with("a.c", "int puts(int n) { print n; } void main() { puts(null); }").run("run a.c").prints("-1 ");
    Folder::with("a.c", "int main() { puts(\"C\"); }").run("run a.c").prints("C\n");
}

#[test]
fn a_variable_that_starts_as_a_string_makes_a_file_c() {
    for declaration in ["char *s", "char s[]", "char s[3]"] {
        let folder = Folder::with("a.c", format!("int main() {{ {declaration} = \"ab\"; return s[1]; }}"));
        assert_eq!(folder.run("run a.c").status, 98, "{declaration}");
    }
}

#[test]
fn any_object_can_be_copied_as_characters() {
    let top = "void copy(char *to, const char *from, int n) { while (n--) { char c = *from++; *to++ = c; } }";
    let body = r#"struct { int n; char *s; } a = {-70000, "s"}, b; copy((char *)&b, (char *)&a, sizeof a); printf("%d %s", b.n, b.s);"#;
    check(top, body, "-70000 s");
    check(
        "",
        r#"char c = -1, d, *p = &d; unsigned char *u = (unsigned char *)&c, e; printf("%d %d", e = *u, *p = c);"#,
        "255 -1",
    );
}

fn compile(files: &[(&str, &str)], options: &CompileOptions) -> Result<Program, String> {
    Program::compile_files(files, options).map_err(|error| error.to_string())
}

#[test]
fn several_files_share_what_is_not_static() {
    let folder = tempfile::tempdir().unwrap();
    let header = "struct p { int x, y; }; extern int table[]; extern struct p origin; int next(void);\n\
                  inline int twice(int n) { return 2 * n; }";
    fs::write(folder.path().join("p.h"), header).unwrap();
    let mut options = CompileOptions::default();
    options.include_folders.push(folder.path().into());
    options.definitions = vec!["START=5".into(), "ON".into()];
    let a = "#include <p.h>\nint table[] = {1, 2, START}; struct p origin = {3, 4};\n\
             static int n = 10; static int own(void) { return n++; } int next(void) { return own(); }";
    let b = "#include \"p.h\"\nstatic int n = 100; static int own(void) { return n; }\n\
             int main(void) { next(); return next() + own() + twice(table[2]) + origin.y * ON; }";
    for files in [[("a.c", a), ("b.c", b)], [("b.c", b), ("a.c", a)]] {
        let program = compile(&files, &options).unwrap();
        assert!(!program.takes_strings());
        let outcome = program.run(&[], &RunOptions::default(), &mut Vec::new()).unwrap();
        assert_eq!(outcome.ending, Ending::Stop(Some(125)));
    }
}

#[test]
fn files_that_disagree_are_named() {
    for (a, b, problem) in [
        ("int f(void) { return 1; }", "int f(void) { return 2; } int main() {}", "defined in two files"),
        ("int n = 1;", "int n = 2; int main() {}", "defined in two files"),
        ("int a[3];", "extern int *a; int main() {}", "another type"),
        ("static int n;", "extern int n; int main() { return n; }", "not defined"),
        ("int f(int n) { return n; }", "int main() { return f(); }", "takes 1 argument"),
    ] {
        let error = compile(&[("a.c", a), ("b.c", b)], &CompileOptions::default()).unwrap_err();
        assert!(error.contains(problem) && error.contains("b.c:1"), "{error}");
    }
}

#[test]
fn only_a_program_that_needs_the_host_gets_it() {
    // `HOST` is opcode 1000, and no operand in these programs is that number.
    let has_host = |body: &str, always_hosted| {
        let mut options = CompileOptions::default();
        options.always_hosted = always_hosted;
        let source = format!("#include <stdio.h>\nint main(int argc, char **argv) {{ {body} }}");
        let program = compile(&[("a.c", &source)], &options).unwrap();
        assert!(program.takes_strings());
        (program.words().contains(&1000), program.warnings().matches("warning:").count())
    };
    assert_eq!(has_host("puts(\"a\");", false), (false, 0));
    assert_eq!(has_host("fputs(argv[0], stderr);", false), (false, 2));
    assert_eq!(has_host("fputs(argv[0], stderr);", true), (true, 0));
    assert_eq!(has_host("fputs(argv[0], stderr); getchar();", false), (true, 0));
}

#[test]
fn qsort_keeps_the_order_of_equal_items() {
    let top = "struct item { int key, place; } a[200];\n\
               int order(const void *p, const void *q) { return ((struct item *)p)->key - ((struct item *)q)->key; }";
    let body = r#"int wrong = 0;
        for (int n = 0; n < 200; n += 1 + n / 4) {
          int sum = 0;
          for (int i = 0; i < n; i++) a[i].key = (i * i * 31 + n) % 997 % (1 + n % 23), a[i].place = i, sum += i * a[i].key;
          qsort(a, n, sizeof *a, order);
          for (int i = 0; i < n; i++) sum -= a[i].place * a[i].key;
          for (int i = 1; i < n; i++) wrong += a[i - 1].key * 200 + a[i - 1].place >= a[i].key * 200 + a[i].place;
          wrong += sum != 0;
        }
        printf("%d", wrong);"#;
    check(top, body, "0");
}

#[test]
fn a_const_integer_is_a_constant() {
    let top = "const int N = 3, M = N * 2; int twice = M; int f(void) { const int k = 7; return k; }\n\
               int g(const int k) { return k; }";
    let body = r#"const char n = 258; int a[n + N]; const int *p = &M;
        printf("%d %d %d %d %d", (int)(sizeof a / sizeof *a), twice, *p, f(), g(1));"#;
    check(top, body, "5 6 6 7 1");
}

#[test]
fn small_headers() {
    let top = "#include <float.h>\n#include <locale.h>\n#include <iso646.h>\n#include <stdalign.h>\n\
               #include <stdnoreturn.h>\nnoreturn void end(void) { exit(0); }";
    let body = r#"printf("%s %d %s", setlocale(LC_ALL, "C"), not setlocale(LC_ALL, "none"), localeconv()->decimal_point);
        alignas(int) char digits = DBL_MAX > 1 ? DBL_DIG : 0; printf(" %d %d", digits, localeconv()->int_n_sign_posn); end();"#;
    check(top, body, "C 1 . 15 127");
}

#[test]
fn common_gnu_extensions() {
    let body = r#"void *p = "abc"; SAY("%s %s ", (char *)(p + 1), __PRETTY_FUNCTION__); SAY("=");
        SAY("%d %d %d", __builtin_popcount(-2), __builtin_clz(5), __builtin_ctz(24));"#;
    check("#define SAY(format, args...) printf(format, ##args)", body, "bc main =31 29 3");
}

#[test]
fn rare_parts_of_the_library() {
    let body = r#"int n; char b[3]; printf("%6p|%n", NULL, &n); ssize_t length = strxfrm(b, "ab", 3);
        printf("%d %d %s %d %d %d", n, length, b, isascii(200), toascii(200), (int)strlen(__DATE__ __TIME__));"#;
    check("#include <ctype.h>", body, " (nil)|7 2 ab 0 72 19");
}

#[test]
fn the_code_for_setjmp_is_linear_in_its_calls() {
    let words = |calls: usize| {
        let body: String = (0..calls).map(|n| format!("int v{n} = 1; if (!setjmp(b)) leave(); sum += v{n};")).collect();
        let start = "#include <setjmp.h>\njmp_buf b; int sum; void leave(void) { longjmp(b, 1); }";
        let folder = Folder::with("a.c", format!("{start} int main(void) {{ {body} print sum; }}"));
        folder.run("run a.c --check").prints(&format!("{calls} "));
        folder.run("disasm a.c").stdout.lines().count()
    };
    assert!(words(40) < 2 * words(20));
}
