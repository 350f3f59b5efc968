//! No input makes the readers or the compiler panic or hang, and each refusal says something.

use crate::{
    campaign::{self, Tally},
    micro::{self, Conduct},
};
use mcjit::{CompileOptions, Language, Program};
use proptest::{collection::vec, prelude::*, sample::Index, sample::select};
use std::fmt;

const SOURCE_TOKENS: &str = r#"int char void unsigned short _Bool bool long float struct union enum typedef static
    extern const if else while do for switch case default break continue return goto sizeof print println printc
    null true main f x y T ( ) ( ) { } { } [ ] ; ; , : ? . -> ... = += <<= ++ -- + - * / % & | ^ ~ ! << >> < <= == &&
    || 0 1 2147483647 2147483648 4294967296 0x 0xFFFFFFFFu 0b2 1.5 'a' '\ '' "s" "\x " /* */ // \ # ## #define #undef
    #if #ifdef #elif #else #endif #include <stdio.h> defined __VA_ARGS__ __LINE__ printf malloc é"#;

const CODE_TOKENS: &str = r#"0 1 2 16 19 24 25 100 101 -1 ~1 2147483647 -2147483648 99999999999 CSTI CST ADD GOTO
    IFZERO CALL TCALL RET INCSP LDARGS STOP PRINTC PRINTNL PUSHLA POP GT Label Lab L1 L1: "L1" " 0: K = ( ) [ ] ; , :
    | ... .dialect .word 2026 2002 classic val it # -- // /* */ (* *) { } é"#;

/// Valid texts in C and in each notation for code.
const SAMPLES: [&str; 9] = [
    include_str!("../../benches/workloads/c/bounce.c"),
    include_str!("../../benches/workloads/c/crc.c"),
    r#"#include <stdlib.h>
       #define PAIR(a, b) { .next = a, .u = { b ## 0 } }
       #if defined PAIR && 1 << 2 > 3
       typedef struct node { struct node *next; union { int i; char s[2][3]; } u; } node;
       #endif
       enum { A = 2, B }; static node nodes[B] = { [1] = PAIR(nodes, 1) }; char text[] = "a\n";
       node copy(node n) { return n; }
       int main(void) { node (*f)(node) = copy; node *p = malloc(sizeof *p); again: *p = f(nodes[1]);
         switch (p->u.i) { case A: goto again; default: return (char)p->u.s[0][1]; } }"#,
    "0 20000000 16 7 0 1 2 9 18 4 25",
    "0: LDARGS\n1: CALL 1 5\n4: STOP\n5: GETBP | n\n6: RET 1\n",
    r#"val it: Machine.instr list = [LDARGS; CALL (1, "L1"); STOP; Label "L1"; INCSP -1; TCALL (1, 2, "L1")]"#,
    r#"(1, [Label (Lab "L1"), PRINTI, CSTI ~1, ADD, GOTO (Lab "L1")])"#,
    ".dialect 2026\nK = 2\nL: PUSHI K; PUSHLA 1; LOAD; GT; BTRUE L\n.word 26\nSTOP",
    "2; STOP; PRINT; 1; ADD; GOTO 2",
];

#[derive(Debug)]
struct Input(Vec<u8>);

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match str::from_utf8(&self.0) {
            Ok(text) => f.write_str(text),
            Err(_) => write!(f, "b\"{}\"", self.0.escape_ascii()),
        }
    }
}

/// Gives each input to `load`, and to `compile` for both languages with and without `-O`.
fn check(name: &str, quick: u32, inputs: impl Strategy<Value = Vec<u8>>) -> Tally {
    campaign::run(name, quick, inputs.prop_map(Input), |Input(bytes), tally| {
        let mut results = vec![("load", Program::load("input", bytes, None))];
        for (reader, language) in [("micro", Language::Micro), ("c", Language::C)] {
            for optimise in [false, true] {
                let mut options = CompileOptions::default();
                (options.language, options.optimise) = (Some(language), optimise);
                results.push((reader, Program::compile("input", bytes, &options)));
            }
        }
        for (reader, result) in results {
            match result {
                Ok(_) => tally.count(format!("{reader}: accepted")),
                Err(error) if error.to_string().trim().is_empty() => return Err(format!("{reader} gives no reason")),
                Err(_) => tally.count(format!("{reader}: refused")),
            }
        }
        Ok(())
    })
}

/// Returns one of the tokens, with a space or a line end after it.
fn token(tokens: &'static str) -> impl Strategy<Value = String> {
    let tokens: Vec<_> = tokens.split_whitespace().collect();
    (select(tokens), select(&[" ", " ", " ", "\n", ""][..])).prop_map(|(token, gap)| format!("{token}{gap}"))
}

/// Replaces a few short runs of the text's words by a token, or by other words of the same text.
fn mutations(texts: impl Strategy<Value = String>) -> impl Strategy<Value = Vec<u8>> {
    let token = prop::option::of(prop_oneof![token(SOURCE_TOKENS), token(CODE_TOKENS)]);
    let edit = (any::<[Index; 2]>().no_shrink(), 0..3usize, token);
    (texts, vec(edit, 1..4)).prop_map(|(text, edits)| {
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let mut words: Vec<&[u8]> = text.as_bytes().chunk_by(|a, b| in_word(a) && in_word(b)).collect();
        for ([place, source], removed, token) in &edits {
            let inserted = token.as_ref().map_or(*source.get(&words), String::as_bytes);
            let start = place.index(words.len());
            words.splice(start..words.len().min(start + removed), [inserted]);
        }
        words.concat()
    })
}

#[test]
fn any_bytes() {
    let marks = select(vec![&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF", b"\x7FELF", b"0 ", b"int "]);
    let inputs = (marks, vec(any::<u8>(), 0..100)).prop_map(|(mark, rest)| [mark, &rest].concat());
    check("any bytes", 300, inputs).require("load: refused", 50, "cases");
}

#[test]
fn soup_of_source_tokens() {
    let starts = select(&["", "int main() { ", "int x, y; int main() { return ", "#define f(x) ", "#if "][..]);
    let inputs = (starts, vec(token(SOURCE_TOKENS), 0..30))
        .prop_map(|(start, tokens)| format!("{start}{}\n; }}", tokens.concat()).into_bytes());
    check("source tokens", 500, inputs).require("c: refused", 50, "cases");
}

#[test]
fn soup_of_code_tokens() {
    let inputs = vec(token(CODE_TOKENS), 0..12).prop_map(|tokens| tokens.concat().into_bytes());
    check("code tokens", 500, inputs).require("load: accepted", 1, "cases");
}

#[test]
fn mutated_micro_c() {
    let texts = micro::programs(Conduct::Wild).prop_map(|case| case.source);
    check("mutated micro-C", 200, mutations(texts)).require("micro: accepted", 1, "cases");
}

#[test]
fn mutated_samples() {
    let tally = check("mutated samples", 500, mutations(select(&SAMPLES[..]).prop_map(str::to_owned)));
    tally.require("load: accepted", 5, "cases");
    tally.require("c: accepted", 1, "cases");
}
