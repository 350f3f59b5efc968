//! What the C library and the preprocessor do where gcc cannot be asked, or a real host is needed.

use crate::{ENGINES, Folder};
use std::fs;

fn program(body: &str) -> Folder {
    let headers = ["errno", "signal", "stdio", "stdlib", "time", "unistd"].map(|name| format!("#include <{name}.h>\n"));
    Folder::with("a.c", format!("{}int main(void) {{ {body} }}", headers.concat()))
}

#[test]
fn remove_takes_an_empty_folder_and_unlink_does_not() {
    let folder = program(r#"printf("%d %d %d", unlink("empty"), remove("full"), remove("empty"));"#);
    for path in ["empty", "full/inner"] {
        fs::create_dir_all(folder.path(path)).unwrap();
    }
    assert_eq!(folder.run("run a.c").stdout, "-1 -1 -1");
    folder.run("run a.c --dir .").prints("-1 -1 0");
    assert!(!folder.path("empty").exists());
}

#[test]
fn a_temporary_file_needs_no_folder_and_there_is_no_shell_or_terminal() {
    let body = r#"FILE *file = tmpfile(); fputs("x", file); rewind(file);
        printf("%c %d %d %d", getc(file), system(NULL), system("exit"), isatty(1));"#;
    program(body).run("run a.c").prints("x 0 -1 0");
}

#[test]
fn printing_fails_once_the_output_is_open_for_reading() {
    let body = r#"freopen("a.c", "r", stdout); return (printf("a") < 0) + (puts("b") < 0) + (putchar('c') < 0) + !!ferror(stdout);"#;
    assert_eq!(program(body).run("run a.c --dir .").status, 4);
}

#[test]
fn the_clock_stands_still_in_a_sleep_and_a_time_limit_ends_one() {
    program(r#"clock_t start = clock(); sleep(1); printf("%d", clock() - start < CLOCKS_PER_SEC);"#)
        .run("run a.c --interp")
        .prints("1");
    let done = program("sleep(100000);").run("run a.c --timeout 0.2");
    assert!(done.status != 0 && done.stderr.contains("time"), "{done:?}");
}

#[test]
fn a_signal_without_a_handler_ends_the_program_and_abort_raises_one() {
    assert_eq!(program("raise(SIGTERM);").run("run a.c").status, 128 + 15);
    assert_eq!(program("signal(SIGABRT, exit); abort();").run("run a.c").status, 6);
}

#[test]
fn printing_a_double_leaves_the_output_and_a_restart_alone() {
    // The read outside the array makes optimised code start again.
    let body =
        r#"int a[2] = {1, 2}; printf("%.2f ", atof("1.5")); volatile int i = 3, ignored = a[i]; printf("%g", 0.25);"#;
    for engine in ENGINES {
        program(body).run(&format!("run a.c {engine}")).prints("1.50 0.25");
    }
}

#[test]
fn the_functions_on_long_double_have_that_type() {
    let source = r#"#include <math.h>
#include <stdio.h>
#include <stdlib.h>
int main(void) { long double whole; printf("%Lg %Lg %Lg", sqrtl(6.25), modfl(1.5, &whole), strtold("2", NULL)); }"#;
    let done = Folder::with("a.c", source).run("run a.c");
    assert!(done.stdout == "2.5 0.5 2" && done.stderr.matches("warning").count() == 1, "{done:?}");
}

#[test]
fn a_well_known_header_is_refused_by_name_unless_the_program_has_it() {
    for (header, reason) in
        [("complex", "complex"), ("pthread", "threads"), ("stdatomic", "atomics"), ("sys/socket", "POSIX")]
    {
        let done = Folder::with("a.c", format!("#include <{header}.h>\nint main(void) {{}}")).run("check a.c");
        let (message, help) = done.stderr.split_once("help:").unwrap();
        assert!(message.contains(&format!("<{header}.h> is not supported")) && help.contains(reason), "{done:?}");
    }
    let folder = Folder::with("a.c", "#include <complex.h>\nint main(void) { return OWN; }");
    folder.write("complex.h", "#define OWN 7");
    assert_eq!(folder.run("run a.c -I .").status, 7);
}

#[test]
fn optional_parts_and_predefined_macros_expand_as_under_gcc() {
    let source = r#"#include <stdio.h>
#define TEXT(...) #__VA_ARGS__
#define SHOW(...) puts(TEXT(__VA_ARGS__));
#define NOTHING
#define F(a, ...) f(a __VA_OPT__(, (__VA_ARGS__)))
#define JOIN(a, ...) a ## __VA_OPT__(b) ## c #__VA_OPT__(a)
#undef __CHAR_BIT__
int main(void) {
  SHOW(F(1) F(1, NOTHING) F(1, 2, 3)) SHOW(JOIN(x) JOIN(x, 1)) SHOW(__COUNTER__ __COUNTER__ __CHAR_BIT__)
#if defined __SIZEOF_POINTER__ && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && __LONG_LONG_MAX__ >> 62 == 1
  SHOW(__SIZEOF_POINTER__)
#endif
}"#;
    let done = Folder::with("a.c", source).run("run a.c");
    assert_eq!(done.stdout.replace(' ', ""), "f(1)f(1)f(1,(2,3))\nxc\"\"xbc\"x\"\n01__CHAR_BIT__\n4\n", "{done:?}");
    let unclosed = Folder::with("a.c", "#define F(...) __VA_OPT__(a\nint main(void) { F(1); }").run("check a.c");
    assert!(unclosed.stderr.contains("`__VA_OPT__` needs parentheses"), "{unclosed:?}");
}
