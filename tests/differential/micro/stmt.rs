//! Declarations, and statements other than loops.

use super::{Conduct, Counter, Generator, Parameter, Scope, Span};
use mcjit::Dialect;

impl Generator {
    /// Writes up to `count` statements, as long as the script has lines for them.
    pub fn statements(&mut self, count: usize) {
        let outer = self.scope.clone();
        for _ in 0..count {
            if !self.dice.next_line() {
                break;
            }
            self.statement();
        }
        if self.dice.one_in(2) {
            self.show_since(&outer);
        }
    }

    /// Writes the statements of an inner block: at least one.
    pub fn body(&mut self) {
        let more = self.dice.roll(3);
        self.update();
        self.statements(more);
    }

    fn statement(&mut self) {
        match self.dice.roll(32) {
            0 | 1 => self.print(),
            2..5 => self.update(),
            5..8 => self.declare_scalar(),
            8..11 => _ = self.declare_array(),
            11 | 12 => self.declare_pointer(),
            13 => self.declare_counter(),
            14 => self.move_pointer(),
            15 | 16 => self.branch(),
            17 => self.switch(),
            18 => self.leave(),
            19..22 => self.call_statement(),
            22 => self.pass_many_arrays(),
            23 | 24 => self.uncover(),
            _ => self.repetition(),
        }
    }

    fn print(&mut self) {
        let value = self.expr(3);
        let line = match self.dice.roll(8) {
            6 => format!("print {value}; println;"),
            7 if self.dialect != Dialect::Y2026 => format!("printc {value};"),
            _ => format!("print {value};"),
        };
        self.line(line);
    }

    /// Changes a variable or an element in one of the ways that inner loops do.
    pub fn update(&mut self) {
        let (total, element) = (self.scalar(), self.element(1));
        let line = match self.dice.roll(9) {
            0 | 1 => format!("{total} = {total} * 3 + {element};"),
            2 => format!("{element} = {} + {};", self.element(0), self.expr(1)),
            3 => format!("if ({element} {} {total}) {total} = {element};", self.dice.pick(&["<", ">"])),
            4 => format!("if ({}) {total} = {}; else {total} += {};", self.condition(1), self.atom(), self.atom()),
            5 => self.neighbours(),
            _ => format!("{};", self.assignment(2)),
        };
        self.line(line);
    }

    /// Returns accesses to a run of words, as to a structure's members. Most store the same value.
    fn neighbours(&mut self) -> String {
        let Span { name, len, .. } = self.span();
        let count = self.dice.between(2, 6).min(len);
        let (start, value) = (self.index(len - count + 1, 1), self.atom());
        let access = |offset| match self.dice.roll(12) {
            10 => format!(" g += w[{offset}];"),
            11 => format!(" if (h > {offset}) w[{offset}] = g;"),
            _ => format!(" w[{offset}] = v;"),
        };
        format!("{{ int *w = &{name}[{start}], v = {value};{} }}", (0..count).map(access).collect::<String>())
    }

    fn declare_scalar(&mut self) {
        let (kind, name) = (self.dice.pick(&["int", "int", "char", "bool"]), self.fresh("x"));
        let initialiser = if self.forgets() { String::new() } else { format!(" = {}", self.expr(2)) };
        self.line(format!("{kind} {name}{initialiser};"));
        self.scope.scalars.push(name);
    }

    pub fn declare_array(&mut self) -> Span {
        let span = Span { name: self.fresh("a"), len: self.array_len(), is_pointer: false };
        self.line(format!("int {}[{}];", span.name, span.len));
        self.fill(&span);
        self.scope.spans.push(span.clone());
        span
    }

    /// Sets the elements of an array, unless the program forgets some or all of them.
    pub fn fill(&mut self, Span { name, len, .. }: &Span) {
        let len = if self.forgets() { self.dice.pick(&[0, len / 2]) } else { *len };
        let (step, start) = (self.dice.word(), self.scalar());
        if len > 3 {
            self.line(format!("for (int k = 0; k < {len}; k++) {name}[k] = k * {step} + {start};"));
            self.current.cost += len * self.scope.rounds;
        } else {
            (0..len).for_each(|k| self.line(format!("{name}[{k}] = {start} + {k};")));
        }
    }

    fn declare_pointer(&mut self) {
        let (name, len) = (self.fresh("q"), self.dice.pick(&[1, 1, 3, 8, 20]));
        let initialiser = match self.dice.roll(4) {
            _ if self.strays(10) => self.dice.pick(&["", " = null", " = 2"]).into(),
            0..3 => format!(" = {}", self.local_pointer(len)),
            _ => format!(" = {} ? {} : {}", self.condition(0), self.local_pointer(len), self.local_pointer(len)),
        };
        self.line(format!("int *{name}{initialiser};"));
        self.scope.spans.push(Span { name, len, is_pointer: true });
    }

    /// Declares a bound whose range follows from a test, or from arithmetic.
    fn declare_counter(&mut self) {
        let (name, high) = (self.fresh("n"), self.dice.pick(&[2, 7, 15]));
        let line = if self.dice.one_in(2) {
            format!("int {name} = {}; if ({name} < 0 || {name} > {high}) {name} = {high};", self.expr(1))
        } else {
            format!("int {name} = {};", self.index(high + 1, 1))
        };
        self.line(line);
        self.scope.counters.push(Counter { name, low: 0, high });
    }

    /// Points a pointer at something that outlives it. A wild program is not so careful, and also
    /// assigns to arrays.
    fn move_pointer(&mut self) {
        let careless = self.strays(2);
        let spans = &self.scope.spans;
        let movable: Vec<usize> = (1..spans.len()).filter(|&i| spans[i].is_pointer || careless).collect();
        let Some(position) = self.dice.find(&movable) else { return self.declare_pointer() };
        let Span { name, len, .. } = self.scope.spans[position].clone();
        if careless {
            self.block("", "", |this| {
                let doomed = this.declare_array();
                let target = this.dice.pick(&[&doomed, &this.scope.spans[0]]).name.clone();
                this.line(format!("{name} = {target};"));
            });
        } else {
            let target = self.pointer(len.min(self.scope.spans[0].len), position);
            self.line(format!("{name} = {target};"));
        }
    }

    fn branch(&mut self) {
        let head = format!("if ({})", self.condition(2));
        self.block(&head, "", Self::body);
        if self.dice.one_in(2) {
            self.block("else", "", Self::body);
        }
    }

    fn switch(&mut self) {
        let head = format!("switch ({} % 7)", self.expr(1));
        self.block(&head, "", |this| {
            this.scope.may_break = true;
            let (first, gap) = (this.dice.between(-1, 1), this.dice.pick(&[1, 1, 3]));
            for case in 0..this.dice.between(1, 5) {
                let tail = this.dice.pick(&["", " break;"]);
                this.block(&format!("case {}:", first + case * gap), tail, Self::update);
            }
            if this.dice.one_in(2) {
                this.block("default:", "", Self::body);
            }
        });
    }

    /// Leaves a loop, a round or the function, under some condition.
    pub fn leave(&mut self) {
        let jump = match self.dice.roll(3) {
            0 | 1 if self.scope.may_continue && self.dice.one_in(2) => "continue;".into(),
            0 | 1 if self.scope.may_break => "break;".into(),
            _ if self.current.name.is_empty() => return self.print(),
            _ => self.exit(),
        };
        let condition = self.condition(1);
        self.line(format!("if ({condition}) {jump}"));
    }

    /// Returns a `return` statement for the current function.
    pub fn exit(&mut self) -> String {
        if self.current.has_result { format!("return {};", self.expr(2)) } else { "return;".into() }
    }

    fn call_statement(&mut self) {
        match self.call(false, 1) {
            Some(call) => self.line(format!("{call};")),
            None => self.update(),
        }
    }

    /// Sends more arrays through one parameter than an analysis would care to tell apart.
    fn pass_many_arrays(&mut self) {
        let takes_span = |parameter: &Parameter| matches!(parameter, Parameter::Span(_));
        let suitable = self.functions.iter().filter(|f| f.cost < 100 && f.parameters.iter().any(takes_span));
        let Some(function) = self.dice.find(suitable) else { return self.update() };
        for _ in 0..6 {
            self.block("", "", |this| {
                let span = Span { name: this.fresh("a"), len: this.dice.between(20, 22), is_pointer: false };
                this.line(format!("int {}[{}];", span.name, span.len));
                this.fill(&span);
                this.scope.spans = vec![span];
                let call = this.call_of(&function, 0);
                this.line(format!("{call};"));
            });
        }
        self.current.cost += 6 * function.cost * self.scope.rounds;
    }

    /// Prints what a call, a bit operation or any other statement has left above the stack.
    fn uncover(&mut self) {
        match self.dice.roll(3) {
            0 => self.call_statement(),
            1 => {
                let (left, operator) = (self.scalar(), self.dice.pick(&["&", "|", "^", "<<", ">>"]));
                let right = self.atom();
                self.line(format!("g = {left} {operator} {right};"));
            }
            _ => self.update(),
        }
        if self.conduct != Conduct::Valid {
            let len = self.dice.pick(&[2, 6, 14, 24]);
            let line = self.dice.pick(&[
                "{ int u, v, w, x, y; print y; print x; print w; print v; print u; }".into(),
                format!("{{ int u[{len}]; for (int k = 0; k < {len}; k++) print u[k]; }}"),
                format!("{{ int u[{len}]; print u[{}]; }}", len - 1),
            ]);
            self.line(line);
        }
    }

    /// Prints the variables, and a checksum of the arrays, that are not in the `outer` scope.
    pub fn show_since(&mut self, outer: &Scope) {
        let Scope { scalars, spans, .. } = self.scope.clone();
        for name in &scalars[outer.scalars.len()..] {
            self.line(format!("print {name};"));
        }
        for Span { name, len, .. } in spans[outer.spans.len()..].iter().filter(|span| !span.is_pointer) {
            self.line(format!("{{ int s = 0; for (int k = 0; k < {len}; k++) s = s * 31 + {name}[k]; print s; }}"));
            self.current.cost += len * self.scope.rounds;
        }
    }
}
