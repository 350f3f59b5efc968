//! Each file in `messages/` is checked, and what comes out must be its `.stderr` file. The folder
//! decides whether an error is due. `SNAPSHOTS=overwrite` rewrites the expectations.

use crate::Folder;
use snapbox::{Data, assert_data_eq};
use std::{fs, path::Path};

#[track_caller]
fn check(folder: &str, status: i32) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/messages").join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let inputs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending != "stderr")).collect();
    assert!(!inputs.is_empty());
    for path in inputs {
        let name = path.file_name().unwrap().to_str().unwrap();
        let done = Folder::with(name, fs::read(&path).unwrap()).run(&format!("check {name}"));
        assert!(done.status == status && !done.stderr.is_empty(), "{name}: {done:?}");
        assert_data_eq!(done.stderr, Data::read_from(&path.with_extension("stderr"), None).raw());
    }
}

#[test]
fn errors() {
    check("errors", 1);
}

#[test]
fn warnings() {
    check("warnings", 0);
}

#[test]
fn warnings_can_be_silenced() {
    let done = Folder::with("a.c", "void main() { int x; print x * 0; }").run("run a.c -w");
    done.prints("0 ");
    assert_eq!(done.stderr, "");
}

#[test]
fn errors_are_capped() {
    let body: String = (0..100).map(|n| format!("print unknown{n};\n")).collect();
    let done = Folder::with("a.c", format!("void main() {{\n{body}}}")).run("check a.c");
    done.fails(1, "only the first 20 errors");
    assert_eq!(done.stderr.matches("error: ").count(), 20);
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let folder = Folder::with("a.c", "void main() { x; }");
    let is_coloured = |settings: &[&str]| {
        let output = folder.command("check a.c").envs(settings.iter().map(|name| (name, "1"))).output().unwrap();
        output.stderr.contains(&0x1b)
    };
    assert_eq!([&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured), [false, true, false]);
}

/// Returns the messages about a function with this body.
fn messages_about(body: &str, is_c: bool) -> String {
    let c = "#include <stdio.h>\n#define N 0\n#define LOG(x)\n#define NEXT(x) ((x) + 1)\n\
             struct s { struct s *next; int tail[1]; } *s; int m[2][3];";
    let source = format!(
        "{}\nint a[4]; int g() {{ return 0; }}\nint *f(int n, int *p) {{\n{body}\nreturn p; }}\nint main() {{ }}",
        if is_c { c } else { "" }
    );
    match mcjit::Program::compile("a.c", source, &Default::default()) {
        Ok(program) => program.warnings().to_string(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn slips_are_named_in_both_languages() {
    for (bodies, message) in [
        (&["if (n = -1) g();", "while (n = g() != 1) g();", "for (; *p = n;) g();"][..], "is an assignment"),
        (&["if (g());", "while (g()); { }", "for (; n; n--);\n  g();", "while (a[n] < 3) ;"], "the whole body"),
        (&["n = 3 >= n > 0;", "n = n == *p == 1;"], "do not chain"),
        (&["n + 1;", "for (n == 0; n; n--) g();", "for (; n; n - 1) g();"], "is not used"),
        (&["return &n;", "int b[2]; return &b[n];", "int b[2]; return b + 1;"], "pointer to the local"),
        (&["n = a[-1];", "a[2 + 2]++;", "p = &a[5];", "p = &p[a[4]];"], "outside an array"),
        (&["n %= 0;", "n = 1 / (2 - 2);"], "divides by zero"),
        (&["(* note *) g();", "g(); (* two (or three)\nwords *)", "n = 1 (** note **);"], "`/* … */`"),
        (&["n = n <> 1;"], "`!=`"),
        (&["int[] b;", "int *[2][3] b;"], "after its name"),
    ] {
        for (body, is_c) in bodies.iter().flat_map(|body| [(body, false), (body, true)]) {
            let messages = messages_about(body, is_c);
            assert!(messages.contains(message), "{body}\n{messages}");
        }
    }
}

#[test]
fn idioms_get_no_warning() {
    let both = "int fresh; if (fresh = n) g(); if ((n = 0)) g(); while (n = g()) g(); while (*p++ = a[n]); while (*p++); while (g());\n\
        for (n = 0; a[n]; n++);\nwhile (n)\n  ;\nif (n); else g(); if (0) n = 1 / 0 + a[4]; n && g();\n\
        n = (0 < n) < 3; n = n < 0 == *p < 0; p = &a[4]; if (n) return &p[1]; if (n) return a;\n\
        switch (n) { case 0: break; case 1: g(); case 2: g(); }\n\
        switch (n) { case 0: { g(); break; } case 1: return p; default: g(); }\nif (n) while (1);";
    let c = "while ((n = getchar()) != EOF); while (s = s->next) s->tail[2] = 0; if (n) LOG(n); NEXT(n);\n\
        n = N ? n / N : sizeof a[9] / sizeof *a; n = N > 0 && n % N; p = m[2]; static int kept; if (n) return &kept;\n\
        switch (n) { case 0: g(); case 1: g(); break; }";
    assert_eq!([messages_about(both, false), messages_about(both, true), messages_about(c, true)], ["", "", ""]);
}

#[test]
fn a_conversion_that_the_library_lacks_is_named() {
    for (body, message) in [
        (r#"printf("%d %5.2y", n, n);"#, "`printf` has no conversion `%5.2y`"),
        (r#"snprintf(0, 0, "100%\n");"#, "`snprintf` has no conversion `%\\n`"),
        (r#"sscanf("", "%[]%]%ms", p, p);"#, "`sscanf` has no conversion `%m`"),
    ] {
        let messages = messages_about(body, true);
        assert!(messages.contains(message), "{body}\n{messages}");
    }
    let known = r#"printf("%%f %-+08.3ld %1$*1$x", n); sscanf("%f", "%*[^]%f]%2hhd%%", (char *)p);"#;
    assert_eq!(messages_about(known, true), "");
    let own = "int printf(const char *, ...); int main() { printf(\"%b\", 1); }\n\
        int printf(const char *format, ...) { return 0; }\n#pragma once";
    assert_eq!(mcjit::Program::compile("a.c", own, &Default::default()).unwrap().warnings().to_string(), "");
}

#[test]
fn a_missing_declaration_is_named() {
    for (body, help) in [
        ("bool b;", "<stdbool.h>"),
        ("uint8_t b;", "<stdint.h>"),
        ("p = malloc(1);", "without the `#include`"),
        ("FILE *file = popen(\"ls\", \"r\");", "`popen` is not declared above, nor in the library"),
    ] {
        let messages = messages_about(body, true);
        assert!(messages.contains(help), "{body}\n{messages}");
    }
}
