//! Expressions. The machine fixes the order of evaluation, so side effects may stand anywhere.

use super::{COST_LIMIT, Function, Generator, MAX_DEPTH, Parameter, Span};

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
const DIVISORS: [i32; 15] = [2, 1, 3, 4, 7, 10, 16, 1009, 1 << 30, -1, -2, -3, -8, i32::MAX, i32::MIN];

impl Generator {
    pub fn expr(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom() };
        match self.dice.roll(25) {
            0..3 => self.atom(),
            3..6 => self.element(depth),
            6..12 => self.binary(&["+", "-", "*", "+"], depth),
            12 => format!("({})", self.condition(depth)),
            13 => self.binary(&["&", "|", "^", "<<", ">>"], depth),
            14 => self.binary(&["&&", "||"], depth),
            15 | 16 => format!("({} {} {})", self.expr(depth), self.dice.pick(&["/", "%"]), self.divisor()),
            17 => format!("{}({})", self.dice.pick(&["-", "!", "~", "+", "!!"]), self.expr(depth)),
            18 => format!("({} ? {} : {})", self.condition(depth), self.expr(depth), self.expr(depth)),
            19 => {
                let (a, b) = (self.atom(), self.expr(depth));
                format!("({a} {} {b} ? {a} : {b})", self.dice.pick(&COMPARISONS))
            }
            20 => format!("({})", self.assignment(depth)),
            21 => {
                // A common subexpression, perhaps with a store that spoils it in between.
                let common = self.binary(&["*", "+"], depth);
                format!("({common} + {} - {common} * {common})", self.expr(1))
            }
            22 => {
                let (a, b, [first, second]) = (self.atom(), self.divisor(), self.dice.pick(&[["/", "%"], ["%", "/"]]));
                format!("({a} {first} {b} * {} - {a} {second} {b})", self.dice.pick(&[6, 10, 18, 31]))
            }
            _ => self.call(true, depth).unwrap_or_else(|| self.element(depth)),
        }
    }

    pub fn condition(&mut self, depth: u32) -> String {
        match self.dice.roll(8) {
            5 | 6 if depth > 0 => {
                let operator = self.dice.pick(&["&&", "||"]);
                format!("({}) {operator} ({})", self.condition(depth - 1), self.condition(depth - 1))
            }
            7 => format!("{}({})", self.dice.pick(&["", "!"]), self.expr(depth)),
            _ => format!("{} {} {}", self.expr(depth), self.dice.pick(&COMPARISONS), self.atom()),
        }
    }

    pub fn assignment(&mut self, depth: u32) -> String {
        let place = self.place(depth);
        match self.dice.roll(12) {
            0..5 => format!("{place} = {}", self.expr(depth)),
            5..8 => format!("{place} {}= {}", self.dice.pick(&["+", "-", "*"]), self.expr(depth)),
            8 => format!("{place} {}= {}", self.dice.pick(&["&", "|", "^", "<<", ">>"]), self.expr(depth)),
            9 => format!("{place} {}= {}", self.dice.pick(&["/", "%"]), self.divisor()),
            10 => format!("{}{place}", self.dice.pick(&["++", "--"])),
            _ => format!("({place}){}", self.dice.pick(&["++", "--"])),
        }
    }

    fn binary(&mut self, operators: &[&str], depth: u32) -> String {
        format!("({} {} {})", self.expr(depth), self.dice.pick(operators), self.expr(depth))
    }

    pub fn atom(&mut self) -> String {
        match self.dice.roll(16) {
            0..4 => self.dice.word().to_string(),
            4..11 => self.scalar(),
            11..15 => self.dice.pick(&self.scope.counters).name,
            _ if self.strays(3) => format!("(&{} - {})", self.scalar(), self.span().name),
            _ => self.dice.pick(&["true", "false", "'a'", "0x1F", "0b101"]).into(),
        }
    }

    fn divisor(&mut self) -> String {
        match self.dice.roll(16) {
            0..11 => self.dice.pick(&DIVISORS).to_string(),
            11..15 => format!("({} * 2 + 1)", self.atom()),
            _ => self.atom(),
        }
    }

    pub fn scalar(&mut self) -> String {
        self.dice.pick(&self.scope.scalars)
    }

    pub fn span(&mut self) -> Span {
        self.dice.pick(&self.scope.spans)
    }

    pub fn place(&mut self, depth: u32) -> String {
        if self.dice.one_in(2) { self.element(depth) } else { self.scalar() }
    }

    pub fn element(&mut self, depth: u32) -> String {
        if self.strays(40) {
            return format!("*(&{} + {})", self.scalar(), self.dice.between(-4, 4));
        }
        let Span { name, len, .. } = self.span();
        let index = self.index(len, depth);
        if self.dice.one_in(6) { format!("*({name} + ({index}))") } else { format!("{name}[{index}]") }
    }

    /// Returns a number from 0 to `len - 1`, unless the program strays.
    pub fn index(&mut self, len: i32, depth: u32) -> String {
        if self.strays(25) {
            let atom = self.atom();
            return self.dice.pick(&[
                len.to_string(),
                "-1".into(),
                (len + 1).to_string(),
                format!("{atom} % 50"),
                atom,
            ]);
        }
        let index = match self.dice.roll(10) {
            0 => None,
            1..8 => self.linear_index(len),
            8 => Some(format!("({} % {len} + {len}) % {len}", self.expr(depth))),
            _ => Some(format!("{} & {}", self.expr(depth), (1 << len.ilog2()) - 1)),
        };
        index.unwrap_or_else(|| self.dice.between(0, len - 1).to_string())
    }

    /// Returns an index that moves with one or two counters, and often touches an end of the array.
    fn linear_index(&mut self, len: i32) -> Option<String> {
        let innermost = self.scope.counters.iter().rev().filter(|counter| counter.high - counter.low < len);
        let counter = self.dice.find(innermost.take(2))?;
        let (mut text, mut low, mut high) = (counter.name, i64::from(counter.low), i64::from(counter.high));

        let row = self.dice.pick(&self.scope.counters);
        let size = self.scope.counters[0].low;
        let (stride, width) = self.dice.pick(&[("2", 2), ("3", 3), ("size", size)]);
        let (first, last) = (i64::from(row.low) * i64::from(width), i64::from(row.high) * i64::from(width));
        if self.dice.one_in(2) && (high + last) - (low + first) < len.into() {
            (text, low, high) = (format!("{} * {stride} + {text}", row.name), low + first, high + last);
        }

        let slack = i64::from(len) - 1 - (high - low);
        let start =
            if self.strays(8) { self.dice.pick(&[slack + 1, -1]) } else { self.dice.pick(&[0, slack, slack / 2]) };
        Some(match (start - low) as i32 {
            _ if self.dice.one_in(5) => format!("{} - ({text})", (start + high) as i32),
            0 => text,
            offset => format!("{text} + {offset}"),
        })
    }

    /// Returns a pointer to `len` words, in one of the first `visible` spans.
    pub fn pointer(&mut self, len: i32, visible: usize) -> String {
        let needed = if self.strays(15) { 1 } else { len };
        let long_enough = self.scope.spans[..visible].iter().filter(|span| span.len >= needed);
        let span = self.dice.find(long_enough).expect("the first global array is long enough");
        match self.dice.roll(4) {
            0 | 1 => span.name,
            2 => format!("{} + {}", span.name, self.dice.between(0, span.len - needed)),
            _ => format!("&{}[{}]", span.name, self.index(span.len - needed + 1, 0)),
        }
    }

    /// Returns a pointer to `len` words that last as long as the current block.
    pub fn local_pointer(&mut self, len: i32) -> String {
        if len == 1 && self.dice.one_in(2) {
            format!("&{}", self.scalar())
        } else {
            self.pointer(len, self.scope.spans.len())
        }
    }

    /// Returns a call, if there is a function that is cheap enough to call from here.
    pub fn call(&mut self, for_value: bool, depth: u32) -> Option<String> {
        let in_loop = self.scope.rounds > 2 << MAX_DEPTH;
        if self.recursions > 0 && !in_loop && (self.current.has_result || !for_value) {
            self.recursions -= 1;
            return Some(self.call_of(&self.current.clone(), depth));
        }
        let needs_result = for_value && !self.forgets();
        let budget = COST_LIMIT / self.scope.rounds;
        let suitable = self.functions.iter().filter(|f| f.cost <= budget && (f.has_result || !needs_result));
        let function = self.dice.find(suitable)?;
        self.current.cost += function.cost * self.scope.rounds;
        Some(self.call_of(&function, depth))
    }

    pub fn call_of(&mut self, function: &Function, depth: u32) -> String {
        let argument = |parameter: &Parameter| match *parameter {
            Parameter::Scalar => self.expr(depth),
            Parameter::Span(len) => self.local_pointer(len),
            Parameter::Count(high) => self.index(high + 1, 0),
            Parameter::Depth if function.name == self.current.name => "depth - 1".into(),
            Parameter::Depth => (MAX_DEPTH - self.dice.between(0, 2)).to_string(),
        };
        let arguments: Vec<String> = function.parameters.iter().map(argument).collect();
        format!("{}({})", function.name, arguments.join(", "))
    }
}
