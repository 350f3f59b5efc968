//! Declarations and statements. Each statement has at most one side effect between sequence points.

use super::{Function, Generator, Place, types::Type};

const MAX_LOOPS: u32 = 3;

impl Generator {
    /// Writes up to `count` statements, and then shows the last object that is in scope.
    pub fn statements(&mut self, count: usize) {
        for _ in 0..count {
            if !self.dice.next_line() {
                break;
            }
            self.statement();
        }
        let last = self.scope.places.last().cloned().expect("a global is in scope");
        self.show(&last);
    }

    fn body(&mut self) {
        let count = self.dice.roll(4);
        self.assign();
        self.statements(count);
    }

    fn statement(&mut self) {
        let (may_loop, impure) = (self.scope.loops < MAX_LOOPS, !self.current.pure);
        match self.dice.roll(38) {
            32..35 => self.assign_real(),
            35 => self.declare_variable_length_array(),
            36 if impure => self.jump_far(),
            0..3 if impure => self.print(),
            3..7 => {
                let kind = self.any_type();
                self.declare_of_type(kind);
            }
            7 | 8 if impure => self.declare_static("static "),
            9 | 10 => self.declare_pointer(),
            11 | 12 => self.allocate(),
            13 | 14 => self.copy_record(),
            15 | 16 => self.branch(),
            17 | 18 => self.switch(),
            19..22 if may_loop => self.counted_loop(),
            22 if may_loop => self.pointer_loop(),
            23 => self.skip(),
            24 | 25 => self.jump(),
            26 | 27 if let Some(function) = self.callee(&|_| true) => self.call_statement(&function),
            28 | 29 => self.call_through_pointer(),
            30 => self.swap(),
            _ => self.assign(),
        }
    }

    fn assign(&mut self) {
        let Place { text: place, .. } = self.integer(true, 2);
        let line = match self.dice.roll(10) {
            0..3 => format!("{place} = {};", self.expr(3)),
            3..6 => format!("{place} {}= {};", self.dice.pick(&["+", "-", "*", "&", "|", "^"]), self.expr(2)),
            6 => format!("{place} {}= {};", self.dice.pick(&["/", "%"]), self.divisor(1)),
            7 => format!("{place} {}= {};", self.dice.pick(&["<<", ">>"]), self.shift(1)),
            _ => {
                // The value of an assignment has been narrowed to the type of its target.
                let (name, addition) = (self.fresh("v"), format!(" += {}", self.expr(1)));
                let (before, after) =
                    self.dice.pick(&[("++", ""), ("--", ""), ("", "++"), ("", "--"), ("", &addition)]);
                self.scope.places.push(Place { text: name.clone(), kind: Type::INT, writable: true });
                format!("int {name} = {before}{place}{after};")
            }
        };
        self.line(line);
    }

    fn assign_real(&mut self) {
        let Some(place) = self.place(&|kind| matches!(kind, Type::Real(_)), true, 1) else { return self.assign() };
        let (operator, value) = (self.dice.pick(&["=", "=", "+=", "-=", "*=", "/="]), self.real(2));
        let line = if self.dice.one_in(8) {
            format!("{}++;", place.text)
        } else {
            format!("{} {operator} {value};", place.text)
        };
        self.line(line);
    }

    /// Writes a block with an array of at least two elements. No jump may enter it.
    fn declare_variable_length_array(&mut self) {
        let (name, length) = (self.fresh("vla"), self.expr(1));
        let element = Type::Integer(self.integer_type());
        self.block("", "", |this| {
            this.line(format!("{};", element.declare(&format!("{name}[2 + ({length} & 3)]"))));
            this.line(format!("for (int i = 0; i < COUNT({name}); i++) {name}[i] = i + sizeof {name};"));
            let place = |index| Place { text: format!("{name}[{index}]"), kind: element.clone(), writable: true };
            this.scope.places.extend([place(0), place(1)]);
            this.body();
        });
    }

    /// Leaves a recursion by `longjmp`. No variable changes in between.
    fn jump_far(&mut self) {
        let (back, value, depth) = (self.fresh("back"), self.expr(1), self.dice.between(0, 3));
        self.line(format!("jmp_buf {back};"));
        let test = self.dice.pick(&[format!("!setjmp({back})"), format!("7 != setjmp({back})")]);
        self.line(format!("if ({test}) {{ hash += dive({back}, {depth}, {value} & 1); }}"));
    }

    /// Exchanges an object with a new one of its type, through `char *`.
    fn swap(&mut self) {
        let Some(Place { text, kind, .. }) = self.place(&|_| true, true, 1) else { return self.assign() };
        let other = self.declare_of_type(kind);
        self.line(format!("swap(&{text}, &{other}, sizeof {other});"));
    }

    fn copy_record(&mut self) {
        let Some(target) = self.place(&|kind| matches!(kind, Type::Record(_)), true, 1) else { return self.assign() };
        let value = self.record(&target.kind, 2).expect("the target itself is such a value");
        self.line(format!("{} = {value};", target.text));
    }

    pub fn declare_of_type(&mut self, kind: Type) -> String {
        let (name, initialiser) = (self.fresh("v"), self.initialiser(&kind, false));
        self.line(format!("{} = {initialiser};", kind.declare(&name)));
        self.scope.places.push(Place { text: name.clone(), kind, writable: true });
        name
    }

    /// Declares a pointer to one of two objects, or parts of objects.
    fn declare_pointer(&mut self) {
        let wanted = self.any_type();
        let first = self
            .place(&|kind| *kind == wanted, true, 1)
            .or_else(|| self.place(&|kind| *kind == Type::INT, true, 1))
            .expect("every function declares an int");
        let second = self.place(&|kind| *kind == first.kind, true, 1).expect("the first is such an object");
        let (name, condition) = (self.fresh("q"), self.expr(1));
        let declaration = first.kind.declare(&format!("*{name}"));
        self.line(format!("{declaration} = {condition} ? &{} : &{};", first.text, second.text));
        self.scope.places.push(Place { text: format!("(*{name})"), kind: first.kind, writable: true });
    }

    fn allocate(&mut self) {
        let (name, kind) = (self.fresh("heap"), self.any_type());
        self.block("", "", |this| {
            let declaration = kind.declare(&format!("*{name}"));
            if this.dice.one_in(2) {
                this.line(format!("{declaration} = calloc(1, sizeof *{name});"));
            } else {
                let model = this.declare_of_type(kind.clone());
                this.line(format!("{declaration} = malloc(sizeof({}));", kind.declare("").trim_end()));
                this.line(format!("memcpy({name}, &{model}, sizeof {model});"));
            }
            if this.dice.one_in(2) {
                this.line(format!("{name} = realloc({name}, 9 * sizeof *{name});"));
            }
            this.scope.places.push(Place { text: format!("(*{name})"), kind, writable: true });
            this.body();
            this.line(format!("free({name});"));
        });
    }

    fn print(&mut self) {
        let value = self.expr(3);
        let (flags, width) = (self.dice.pick(&["", "-", "0"]), self.dice.pick(&["", "1", "6", "12"]));
        let line = match self.dice.roll(11) {
            8 => format!(r#"printf("[%{flags}{width}ll{}]\n", (long long){value});"#, self.dice.pick(&["d", "u", "x"])),
            9 | 10 if self.has_reals => {
                let format =
                    format!("{}{}", self.dice.pick(&["", ".0", ".3", ".17"]), self.dice.pick(&["f", "e", "g"]));
                format!(r#"printf("[%{flags}{width}{format}]\n", unless_nan({}));"#, self.real(2))
            }
            0..3 => {
                let (sign, letter) = (self.dice.pick(&["", "+", " "]), self.dice.pick(&["d", "i"]));
                format!(r#"printf("[%{sign}{flags}{width}{letter}]\n", (int){value});"#)
            }
            3..5 => format!(r#"printf("[%{flags}{width}{}]\n", (unsigned){value});"#, self.dice.pick(&["u", "x", "o"])),
            5 => format!(r#"printf("%{width}c%% %-{width}s|\n", 'a' + ({value} & 15), "text" + (hash & 3));"#),
            6 => format!(r#"putchar('0' + ({value} & 7)); puts("");"#),
            _ => format!("SHOW({value});"),
        };
        self.line(line);
    }

    /// Prints a checksum of the object. A pure function adds it to a variable of its own instead.
    pub fn show(&mut self, place: &Place) {
        if self.current.pure {
            let own = self.scope.places.iter().find(|place| place.writable && place.kind == Type::INT);
            let sum = own.expect("every function declares an int").text.clone();
            self.add_up(&place.text, &place.kind, &sum);
        } else {
            self.add_up(&place.text, &place.kind, "hash");
            self.line(r#"printf("%x\n", hash);"#);
        }
    }

    fn add_up(&mut self, object: &str, kind: &Type, sum: &str) {
        match kind {
            Type::Integer(_) | Type::BitField(..) => self.line(format!("{sum} = {sum} * 31 + FOLD({object});")),
            Type::Real(_) => self.line(format!("{sum} = {sum} * 31 + FOLD(bits({object}));")),
            Type::Array(element, _) => {
                let k = self.fresh("k");
                self.block(&format!("for (int {k} = 0; {k} < COUNT({object}); {k}++)"), "", |this| {
                    this.scope.loops += 1;
                    this.add_up(&format!("{object}[{k}]"), element, sum);
                });
            }
            Type::Record(record) => {
                for (i, member) in record.members.iter().enumerate() {
                    self.add_up(&format!("{object}.m{i}"), member, sum);
                }
            }
        }
    }

    fn branch(&mut self) {
        let head = format!("if ({})", self.expr(2));
        self.block(&head, "", Self::body);
        if self.dice.one_in(2) {
            self.block("else", "", Self::body);
        }
    }

    /// Writes a dense or a sparse `switch`, with `default` anywhere and some cases falling through.
    fn switch(&mut self) {
        let (first, gap, cases) = (self.dice.between(-2, 1), self.dice.pick(&[1, 1, 100]), self.dice.between(1, 7));
        let head = format!("switch ((int)({} % 8) * {gap})", self.expr(2));
        let default = self.dice.between(0, cases);
        self.block(&head, "", |this| {
            this.scope.may_break = true;
            for case in 0..cases {
                let label = if case == default { "default:".into() } else { format!("case {}:", (first + case) * gap) };
                let tail = this.dice.pick(&[" break;", ""]);
                this.block(&label, tail, if case == 1 { Self::body } else { Self::assign });
            }
        });
    }

    fn counted_loop(&mut self) {
        let (i, rounds, outer) = (self.fresh("i"), self.dice.between(1, 4), self.scope.clone());
        let kind = self.dice.pick(&["int", "unsigned", "char", "unsigned short"]);
        let (head, tail) = match self.dice.roll(5) {
            0 | 1 => (format!("for ({kind} {i} = 0; {i} < {rounds}; {i}++)"), String::new()),
            2 => (format!("{kind} {i} = {rounds}; while ({i}--)"), String::new()),
            3 => (format!("{kind} {i} = 0; do"), format!(" while (++{i} != {rounds});")),
            _ => (format!("{kind} {i} = 0; again_{i}:"), format!(" if (++{i} < {rounds}) goto again_{i};")),
        };
        self.block(&head, &tail, |this| {
            this.scope.counters.push((i, rounds));
            this.scope.loops += 1;
            let is_loop = !tail.contains("goto");
            (this.scope.may_break, this.scope.may_continue) =
                (is_loop || outer.may_break, is_loop || outer.may_continue);
            this.body();
        });
    }

    fn pointer_loop(&mut self) {
        let Some(Place { text, kind: Type::Array(element, len), .. }) = self.place(&Type::is_array, true, 1) else {
            return self.counted_loop();
        };
        let (start, q) = (self.fresh("start"), self.fresh("q"));
        self.line(format!("{} = {text};", element.declare(&format!("*{start}"))));
        let head = format!("for ({} = {start}; {q} < {start} + {len}; {q}++)", element.declare(&format!("*{q}")));
        self.block(&head, "", |this| {
            this.scope.counters.push((format!("((int)({q} - {start}))"), len));
            this.scope.places.push(Place { text: format!("(*{q})"), kind: (*element).clone(), writable: true });
            this.scope.loops += 1;
            (this.scope.may_break, this.scope.may_continue) = (true, true);
            this.body();
        });
    }

    /// Writes a block that `goto` may leave, or enter in the middle, past a declaration.
    fn skip(&mut self) {
        let (middle, end, condition) = (self.fresh("middle"), self.fresh("end"), self.expr(1));
        self.line(format!("if ({condition}) goto {middle};"));
        self.block("", &format!(" {end}:;"), |this| {
            this.scope.exits.push(end.clone());
            this.line("int skipped[2];");
            this.block("", &format!(" {middle}:;"), Self::assign);
            this.body();
            this.jump();
            this.assign();
        });
    }

    fn jump(&mut self) {
        let head = format!("if ({})", self.expr(2));
        match self.dice.roll(3) {
            0 | 1 if let Some(label) = self.dice.find(&self.scope.exits) => self.line(format!("{head} goto {label};")),
            0 if self.scope.may_continue => self.line(format!("{head} continue;")),
            0 | 1 if self.scope.may_break => self.line(format!("{head} break;")),
            _ if self.current.name.is_empty() => self.assign(),
            _ => self.block(&head, "", Self::leave_function),
        }
    }

    pub fn leave_function(&mut self) {
        let value = self.current.result.clone().map(|kind| match self.value(&kind, 2) {
            Some(value) => value,
            None => self.declare_of_type(kind),
        });
        self.line(format!("return {};", value.unwrap_or_default()));
    }

    /// Calls a function, after declaring whatever its arguments lack, and shows the result.
    pub fn call_statement(&mut self, function: &Function) {
        let call = self.call(function, 1).unwrap_or_else(|| {
            for parameter in &function.parameters {
                self.declare_of_type(parameter.kind.clone());
            }
            self.call(function, 0).expect("each argument has just been declared")
        });
        let Some(kind) = function.result.clone() else { return self.line(format!("{call};")) };
        let result = Place { text: self.fresh("v"), kind, writable: true };
        self.line(format!("{} = {call};", result.kind.declare(&result.text)));
        self.show(&result);
        self.scope.places.push(result);
    }

    /// Calls one of two functions of the same type through a table.
    fn call_through_pointer(&mut self) {
        let Some(first) = self.callee(&|function| !function.is_macro) else { return self.assign() };
        let twin = |other: &Function| !other.is_macro && other.declare("") == first.declare("");
        let second = self.callee(&twin).expect("the first is such a function");
        let (table, choice) = (self.fresh("call"), self.expr(1));
        self.line(format!("{} = {{ {}, &{} }};", first.declare(&format!("(*{table}[])")), first.name, second.name));
        self.call_statement(&Function { name: format!("{table}[{choice} & 1]"), ..first });
    }
}
