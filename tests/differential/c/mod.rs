//! Generates C programs that have one meaning under `gcc -m32 -msse2 -mfpmath=sse -fwrapv`.
//!
//! Expressions have no side effects, so the order of evaluation cannot matter: they call only pure
//! functions, which write nothing but their own locals. Every object is initialised, every index is
//! in bounds, and no pointer outlives its target. Nothing shows an address, padding, or the bits of a NaN.

mod expr;
mod stmt;
mod types;

use crate::dice::Dice;
use proptest::strategy::Strategy;
use std::fmt;
use types::Type;

const PRELUDE: &str = r#"#include <limits.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define LEAST(a, b) ((a) < (b) ? (a) : (b))
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define FOLD(n) ((unsigned)(n) + (unsigned)((long long)(n) >> 32) * 5)
#define JOIN(a, b) a##b
#define SHOW(e) printf("%s = %d\n", #e, (int)(e))
enum colour { RED = -2, GREEN, BLUE = GREEN + 8 };
typedef unsigned char byte;
unsigned hash = 1;
static void swap(void *a, void *b, size_t size) {
  for (char *p = a, *q = b; size--; p++, q++) { char kept = *p; *p = *q; *q = kept; }
}
static int dive(jmp_buf back, int depth, int jumps) {
  if (depth) return dive(back, depth - 1, jumps) + 1;
  if (jumps) longjmp(back, 7);
  return 0;
}
"#;

/// A program without these can become stock code.
const FOR_REALS: &str = "#include <math.h>
static double unless_nan(double x) { return x == x ? x : 42; }
static long long bits(double x) { long long n; x = unless_nan(x); memcpy(&n, &x, sizeof n); return n; }
static long long whole(double x) { return x > -2e9 && x < 2e9 ? (int)x : x > -9e18 && x < 9e18 ? (long long)x : 0; }
";

#[derive(Debug)]
pub struct Source(pub String);

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub fn programs() -> impl Strategy<Value = Source> {
    Dice::scripts(2..=6, 12).prop_map(|mut dice| {
        let (records, functions, scope, current) = Default::default();
        let has_reals = !dice.one_in(3);
        let text = [PRELUDE, if has_reals { FOR_REALS } else { "" }].concat();
        Source(Generator { dice, has_reals, text, names: 0, records, functions, scope, current }.program())
    })
}

/// An expression that names an object.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub kind: Type,
    pub writable: bool,
}

#[derive(Clone)]
pub struct Parameter {
    pub kind: Type,
    pub by_pointer: bool,
}

#[derive(Clone, Default)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub pure: bool,
    pub is_macro: bool,
    /// Roughly the most statements that a call runs.
    pub cost: i32,
}

impl Function {
    /// Returns the function's type around the declarator, with its parameters called `p0`, `p1`, ….
    pub fn declare(&self, declarator: &str) -> String {
        let declare =
            |(i, p): (usize, &Parameter)| p.kind.declare(&format!("{}p{i}", if p.by_pointer { "*" } else { "" }));
        let list: Vec<String> = self.parameters.iter().enumerate().map(declare).collect();
        let declarator = format!("{declarator}({})", if list.is_empty() { "void".into() } else { list.join(", ") });
        self.result.as_ref().map_or(format!("void {declarator}"), |result| result.declare(&declarator))
    }
}

/// What the next statement can see and do.
#[derive(Clone, Default)]
pub struct Scope {
    pub places: Vec<Place>,
    /// Loop counters, each with a number that it stays below.
    pub counters: Vec<(String, i32)>,
    pub indent: usize,
    /// Each enclosing loop counts as four rounds.
    pub loops: u32,
    pub may_break: bool,
    pub may_continue: bool,
    /// Labels further on.
    pub exits: Vec<String>,
}

pub struct Generator {
    pub dice: Dice,
    pub has_reals: bool,
    text: String,
    names: usize,
    pub records: Vec<Type>,
    pub functions: Vec<Function>,
    pub scope: Scope,
    pub current: Function,
}

impl Generator {
    fn program(mut self) -> String {
        self.line("int first = 5;");
        self.scope.places.push(Place { text: "first".into(), kind: Type::INT, writable: true });
        self.dice.next_section();
        while self.dice.next_line() {
            match self.dice.roll(6) {
                0..3 => self.declare_static(""),
                3 | 4 => self.define_record(),
                _ => self.define_macro(),
            }
        }
        while self.dice.sections_left() > 1 {
            self.define_function();
        }
        self.define_main();
        self.text
    }

    /// Declares a global, or a static local.
    pub fn declare_static(&mut self, storage: &str) {
        let (name, kind) = (self.fresh("g"), self.any_type());
        let initialiser =
            if self.dice.one_in(4) { String::new() } else { format!(" = {}", self.initialiser(&kind, true)) };
        let qualifier = self.dice.pick(&["", "", "", "const "]);
        self.line(format!("{storage}{qualifier}{}{initialiser};", kind.declare(&name)));
        self.scope.places.push(Place { text: name, kind, writable: qualifier.is_empty() });
    }

    fn define_macro(&mut self) {
        let (name, outer) = (self.fresh("M"), self.scope.clone());
        self.scope.counters.extend([("(a)".into(), i32::MAX), ("(b)".into(), i32::MAX)]);
        let functions = std::mem::take(&mut self.functions);
        let (body, condition) = (self.expr(2), self.dice.pick(&["defined LEAST", "1 << 3 > 7 && !defined(ABSENT)"]));
        self.line(format!("#if {condition}\n#define {name}(a, b) ({body})\n#else\n#error\n#endif"));
        (self.scope, self.functions) = (outer, functions);
        let parameters = vec![Parameter { kind: Type::INT, by_pointer: false }; 2];
        self.functions.push(Function {
            name,
            parameters,
            result: Some(Type::INT),
            pure: true,
            is_macro: true,
            cost: 1,
        });
    }

    fn define_function(&mut self) {
        self.dice.next_section();
        let (name, pure) = (self.fresh("f"), self.dice.one_in(2));
        let parameter = |this: &mut Self| match this.dice.one_in(3) {
            true => Parameter { kind: this.dice.pick(&this.scope.places).kind, by_pointer: true },
            false => Parameter { kind: this.value_type(), by_pointer: false },
        };
        let parameters = (0..self.dice.roll(5)).map(|_| parameter(self)).collect();
        let result = (pure || self.dice.one_in(2)).then(|| self.value_type());
        self.current = Function { name: name.clone(), parameters, result, pure, is_macro: false, cost: 0 };

        let head = format!("{}{}", self.dice.pick(&["", "static "]), self.current.declare(&name));
        if self.dice.one_in(4) {
            self.line(format!("{head};"));
        }
        self.block(&head, "", |this| {
            this.scope.places.iter_mut().for_each(|global| global.writable &= !pure);
            for (i, Parameter { kind, by_pointer }) in this.current.parameters.iter().cloned().enumerate() {
                let text = if by_pointer { format!("(*p{i})") } else { format!("p{i}") };
                this.scope.places.push(Place { text, kind, writable: !(pure && by_pointer) });
            }
            this.declare_of_type(Type::INT);
            this.statements(usize::MAX);
            this.leave_function();
        });
        self.functions.push(self.current.clone());
    }

    fn define_main(&mut self) {
        self.dice.next_section();
        self.current = Function::default();
        self.block("int main(void)", "", |this| {
            let globals = this.scope.places.clone();
            this.statements(usize::MAX);
            for function in this.functions.clone() {
                this.call_statement(&function);
            }
            globals.iter().for_each(|global| this.show(global));
            let status = this.expr(1);
            let ending = this.dice.pick(&["return", "exit"]);
            this.line(format!("{ending}({status});"));
        });
    }

    pub fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Returns how often the next statement may run in one call of its function.
    pub fn rounds(&self) -> i32 {
        4i32.pow(self.scope.loops)
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.scope.indent), line.as_ref().trim_start());
        self.current.cost += self.rounds();
    }

    /// Writes `head { body }tail`, in a scope of its own.
    pub fn block(&mut self, head: &str, tail: &str, body: impl FnOnce(&mut Self)) {
        self.line(format!("{head} {{"));
        let outer = self.scope.clone();
        self.scope.indent += 1;
        body(self);
        self.scope = outer;
        self.line(format!("}}{tail}"));
    }
}
