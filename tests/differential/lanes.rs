//! Loops over every type of element, alone and mixed, each of which the vectoriser must take and get right.

use crate::oracle::Setup;
use mcjit::{CompileOptions, Engine, Program};

const INTEGERS: &[&str] = &[
    "a[i] = x;",
    "a[i] = b[i];",
    "a[i] = a[i] + b[i] * 3 - (b[i + 1] ^ x);",
    "a[i] = (b[i] >> 3) + i;",
    "a[i] = b[i] < 5;",
    "if (a[i] >= b[i]) a[i] = b[i];",
    "if (b[i] != 0 && a[i] > -3) a[i] = 200; else b[i] = 1;",
    "sum += a[i] * b[i];",
    "sum += b[i] == 255 || b[i] == -1;",
    "if (b[i] == x) break;",
];
const WIDE: &[&str] = &["a[i] = b[i];", "a[i] = (a[i] + b[i] ^ x) - 7;", "if (i % 3) a[i] = x;"];
const REALS: &[&str] = &[
    "a[i] = b[i];",
    "a[i] -= x * b[i];",
    "a[i] = -(a[i] / b[i]);",
    "a[i] = b[i] < a[i] ? b[i] : x;",
    "if (!(b[i] >= 0)) a[i] = -b[i];",
    "sum += a[i] > b[i];",
];

/// The arrays are first far apart, then overlap, and at last hold any bits, NaNs among them.
fn source(first: &str, second: &str, bodies: &[&str]) -> String {
    let (mut kernels, mut calls) = (String::new(), String::new());
    for (number, body) in bodies.iter().enumerate() {
        kernels += &format!(
            "int k{number}({first} *a, {second} *b, int n, {first} x) {{ int sum = 0, i = 0; \
             for (; i < n; i++) {{ {body} }} return sum + i; }}\n"
        );
        calls += &format!("k{number}, ");
    }
    format!(
        "unsigned char bytes[2400]; unsigned seed = 1;\n{kernels}\
         int (*kernels[])({first} *, {second} *, int, {first}) = {{ {calls}0 }};
         int main(void) {{
           for (int k = 0; kernels[k]; k++) for (int round = 0; round < 6; round++) {{
             {first} *a = ({first} *)(bytes + 16); {second} *b = ({second} *)(bytes + (round % 3 ? 16 * round - 24 : 1200));
             for (int i = 0; i < 120; i++) {{ seed = seed * 69069 + 1; b[i] = (int)seed >> 22; a[i] = (int)(seed << 9) >> 23; }}
             if (round == 3) for (int i = 0; i < 2400; i++) bytes[i] = (seed = seed * 69069 + 1) >> 30 ? seed >> 9 : 255;
             print kernels[k](a, b, 100 + round, round + 2);
             unsigned hash = 0;
             for (int i = 0; i < 600; i++) hash = hash * (2 * i + 3) + ((unsigned *)bytes)[i];
             print hash;
           }}
         }}
         #pragma once"
    )
}

#[test]
fn every_element_is_vectorised() {
    let groups = [
        ("char", "char", INTEGERS),
        ("unsigned char", "unsigned char", INTEGERS),
        ("short", "unsigned char", INTEGERS),
        ("unsigned short", "unsigned short", INTEGERS),
        ("char", "int", INTEGERS),
        ("int", "short", INTEGERS),
        ("long long", "long long", WIDE),
        ("float", "float", REALS),
        ("double", "double", REALS),
    ];
    for (first, second, bodies) in groups {
        let source = source(first, second, bodies);
        let program = Program::compile("lanes.c", &source, &CompileOptions::default()).unwrap();
        let run = |engine| Setup::fixed(0, Vec::new(), 1 << 14).run(&program, engine).unwrap();
        let (expected, found) = (run(Engine::Interpreter), run(Engine::Jit));
        assert_eq!(expected.same_as(&found, "the JIT"), Ok(()), "{source}");
        let stats = found.outcome.stats;
        let vectorised = stats.passes.iter().find(|(pass, _)| *pass == "loop-vectorisation").map_or(0, |pass| pass.1);
        assert!(stats.restart.is_none() && vectorised >= bodies.len(), "{vectorised} loops of\n{source}\n{stats:?}");
    }
}
