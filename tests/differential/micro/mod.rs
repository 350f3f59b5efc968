//! Generates micro-C, with the course extensions and the shapes that the JIT's passes look for.
//!
//! The generator knows how far each pointer reaches and the range of each counter. So it can write
//! plain indexes such as `a[i * 4 + j]` that are in bounds, or out of bounds by just one. A function
//! calls only earlier ones, or itself with a smaller depth, so valid programs end.

mod expr;
mod loops;
mod stmt;

use crate::{campaign::Checked, dice::Dice, oracle::Setup};
use mcjit::{CompileOptions, Dialect, Program};
use proptest::strategy::Strategy;
use std::fmt;

/// Roughly the most statements that one call of a function runs.
const COST_LIMIT: i32 = 1500;

/// The greatest argument for the depth of a recursive function.
const MAX_DEPTH: i32 = 3;

/// How well a program behaves. Any of them may divide by zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conduct {
    /// It reads only what it has written, and stays inside its arrays.
    Valid,
    /// It also reads variables and elements that it never set.
    Forgetful,
    /// It also leaves its arrays, keeps dead pointers and computes with addresses.
    Wild,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub source: String,
    pub conduct: Conduct,
    pub dialect: Dialect,
    pub setup: Setup,
}

impl Case {
    pub fn compile(&self, optimise: bool) -> Checked<Program> {
        let mut options = CompileOptions::default();
        (options.dialect, options.optimise) = (self.dialect, optimise);
        Program::compile("case.c", &self.source, &options).map_err(|error| error.to_string())
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "// mcjit run case.c {} --dialect {}\n{}", self.setup, self.dialect, self.source)
    }
}

pub fn programs(conduct: Conduct) -> impl Strategy<Value = Case> {
    Dice::scripts(1..=4, 10).prop_map(move |mut dice| {
        let dialect = dice.pick(&[Dialect::Classic, Dialect::Classic, Dialect::Y2026, Dialect::Y2002]);
        let setup = Setup::roll(&mut dice, 2, 250);
        let source = Generator::new(dice, conduct, dialect).program();
        Case { source, conduct, dialect, setup }
    })
}

/// An array or a pointer, through which `len` words can be reached.
#[derive(Clone)]
struct Span {
    name: String,
    len: i32,
    is_pointer: bool,
}

/// A variable that statements leave alone, so that it stays in `low..=high`.
#[derive(Clone)]
struct Counter {
    name: String,
    low: i32,
    high: i32,
}

/// The names in scope, the longest-lived first, and where the next statement stands.
#[derive(Clone, Default)]
struct Scope {
    scalars: Vec<String>,
    spans: Vec<Span>,
    counters: Vec<Counter>,
    indent: usize,
    /// How often the statement runs in one call of its function.
    rounds: i32,
    may_break: bool,
    may_continue: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    Scalar,
    /// A pointer to at least so many words.
    Span(i32),
    /// A number from 0 to this one.
    Count(i32),
    /// What a recursive function counts down.
    Depth,
}

#[derive(Clone, Default)]
struct Function {
    name: String,
    parameters: Vec<Parameter>,
    has_result: bool,
    cost: i32,
}

struct Generator {
    dice: Dice,
    conduct: Conduct,
    dialect: Dialect,
    text: String,
    names: usize,
    scope: Scope,
    functions: Vec<Function>,
    current: Function,
    /// How many more calls of itself the current function may contain.
    recursions: usize,
}

impl Generator {
    fn new(dice: Dice, conduct: Conduct, dialect: Dialect) -> Self {
        let (text, functions, current) = Default::default();
        let scope = Scope { rounds: 1, ..Scope::default() };
        Self { dice, conduct, dialect, text, names: 0, scope, functions, current, recursions: 0 }
    }

    fn program(mut self) -> String {
        self.globals();
        self.helpers();
        let globals = self.scope.clone();
        while self.dice.sections_left() > 1 {
            self.function();
        }
        self.main(&globals);
        self.text
    }

    /// Declares the globals. The first array is long enough for any parameter.
    fn globals(&mut self) {
        // The JIT knows the arguments of `main`, but not what is read back from memory.
        let size = self.dice.between(2, 8);
        self.line(format!("int g, h = 3, size = {size};"));
        self.scope.scalars.extend(["g".into(), "h".into()]);
        self.scope.counters.push(Counter { name: "size".into(), low: size, high: size });
        for index in 0..self.dice.pick(&[1, 2, 2, 3, 6]) {
            let len = if index == 0 { self.dice.between(24, 40) } else { self.array_len() };
            let name = self.fresh("t");
            self.line(format!("int {name}[{len}];"));
            self.scope.spans.push(Span { name, len, is_pointer: false });
        }
    }

    /// Defines some of the small functions that real programs call in their loops.
    fn helpers(&mut self) {
        use Parameter::{Scalar, Span};
        let helpers = [
            ("least", [Scalar, Scalar], "(int x, int y) { if (x < y) return x; return y; }"),
            ("next", [Scalar, Scalar], "(int x, int y) { g = g * 5 + x; return g - y; }"),
            ("exchange", [Span(1), Span(1)], "(int *p, int *q) { int t = *p; *p = *q; *q = t; return t; }"),
            ("bump", [Span(3), Scalar], "(int a[], int x) { a[2] += x; return a[0]; }"),
        ];
        for (name, parameters, definition) in helpers {
            if self.dice.one_in(3) {
                self.line(format!("int {name}{definition}"));
                self.functions.push(Function {
                    name: name.into(),
                    parameters: parameters.into(),
                    has_result: true,
                    cost: 3,
                });
            }
        }
    }

    fn function(&mut self) {
        self.dice.next_section();
        let outer = self.scope.clone();
        let recursive = self.dice.one_in(3);
        let mut parameters = Vec::from_iter(recursive.then_some(Parameter::Depth));
        for _ in 0..self.dice.pick(&[0, 1, 2, 2, 3, 3, 8]) {
            let (len, high) = (self.dice.pick(&[1, 4, 9, 20]), self.dice.pick(&[3, 8, 19]));
            parameters.push(self.dice.pick(&[Parameter::Scalar, Parameter::Span(len), Parameter::Count(high)]));
        }
        let list: Vec<String> = parameters.iter().map(|&parameter| self.parameter(parameter)).collect();
        let (name, has_result) = (self.fresh("f"), !self.dice.one_in(4));
        let list = if list.is_empty() { "void".into() } else { list.join(", ") };
        let head = format!("{} {name}({list})", if has_result { "int" } else { "void" });
        if self.dice.one_in(8) {
            self.line(format!("{head};"));
        }
        self.current = Function { name, parameters, has_result, cost: 1 };

        self.block(&head, "", |this| {
            if recursive {
                let exit = this.exit();
                this.line(format!("if (depth <= 0) {exit}"));
                this.recursions = 2;
                this.scope.rounds = 2 << MAX_DEPTH;
            }
            this.statements(usize::MAX);
            this.finish_function();
        });
        self.recursions = 0;
        self.scope = outer;
        self.functions.push(self.current.clone());
    }

    /// Brings a parameter into scope and returns its declaration.
    fn parameter(&mut self, parameter: Parameter) -> String {
        let name = if parameter == Parameter::Depth { "depth".into() } else { self.fresh("p") };
        match parameter {
            Parameter::Scalar => self.scope.scalars.push(name.clone()),
            Parameter::Count(high) => self.scope.counters.push(Counter { name: name.clone(), low: 0, high }),
            Parameter::Depth => self.scope.counters.push(Counter { name: name.clone(), low: 0, high: MAX_DEPTH }),
            Parameter::Span(len) => {
                self.scope.spans.push(Span { name: name.clone(), len, is_pointer: true });
                return if self.dice.one_in(2) { format!("int {name}[]") } else { format!("int *{name}") };
            }
        }
        format!("int {name}")
    }

    /// Ends a function, often with a call in or near tail position.
    fn finish_function(&mut self) {
        let has_result = self.current.has_result;
        let call = if self.recursions > 0 || self.dice.one_in(3) { self.call(has_result, 1) } else { None };
        let last = match call {
            Some(call) if !has_result => format!("{call};"),
            Some(call) if self.dice.one_in(2) => format!("return {call} + {};", self.expr(1)),
            Some(call) => format!("return {call};"),
            None if has_result => self.exit(),
            None => return,
        };
        self.line(last);
    }

    /// Writes `main`, which calls every function and then shows all that it can see.
    fn main(&mut self, globals: &Scope) {
        self.dice.next_section();
        self.current = Function { has_result: self.dice.one_in(2), ..Function::default() };
        let head = format!("{} main(int m, int n)", if self.current.has_result { "int" } else { "void" });
        self.block(&head, "", |this| {
            // A global that follows an array starts with a leftover, and so may an element.
            globals.spans.iter().for_each(|span| this.fill(span));
            this.scope.scalars.extend(["m".into(), "n".into()]);
            this.statements(usize::MAX);
            for function in this.functions.clone() {
                let call = this.call_of(&function, 1);
                this.line(format!("{}{call};", if function.has_result { "print " } else { "" }));
            }
            this.show_since(&Scope::default());
            if this.current.has_result {
                this.line("return g;");
            }
        });
    }

    fn array_len(&mut self) -> i32 {
        self.dice.pick(&[1, 2, 3, 4, 8, 9, 16, 17, 20, 33])
    }

    /// Decides whether to leave something unset.
    fn forgets(&mut self) -> bool {
        self.conduct != Conduct::Valid && self.dice.one_in(3)
    }

    /// Decides whether to go out of bounds.
    fn strays(&mut self, one_in: usize) -> bool {
        self.conduct == Conduct::Wild && self.dice.one_in(one_in)
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.scope.indent), line.as_ref().trim_start());
        self.current.cost = self.current.cost.saturating_add(self.scope.rounds);
    }

    /// Writes `head { body }tail`, in a scope of its own.
    fn block(&mut self, head: &str, tail: &str, body: impl FnOnce(&mut Self)) {
        self.line(format!("{head} {{"));
        let outer = self.scope.clone();
        self.scope.indent += 1;
        body(self);
        self.scope = outer;
        self.line(format!("}}{tail}"));
    }
}
