//! Loops, in the forms that induction-variable analysis must tell apart.

use super::{COST_LIMIT, Counter, Generator, Span};

/// The parts of `for (int counter = start; test; step)`.
struct Header {
    counter: Counter,
    start: String,
    test: String,
    step: String,
}

impl Generator {
    pub fn repetition(&mut self) {
        let most_rounds = (COST_LIMIT / 4 / self.scope.rounds).min(24);
        if most_rounds < 2 || self.current.cost > 4 * COST_LIMIT {
            return self.update();
        }
        match self.dice.roll(12) {
            0..8 => self.counted_loop(most_rounds),
            8 => self.wrapping_loop(),
            9 => self.pointer_loop(),
            10 => self.search_loop(),
            _ => self.swapping_loop(),
        }
    }

    fn counted_loop(&mut self, most_rounds: i32) {
        let Header { counter, start, test, step } = self.header(most_rounds);
        let (name, rounds) = (counter.name.clone(), counter.high - counter.low + 1);
        let body = |this: &mut Self, may_continue| {
            this.scope.counters.push(counter);
            this.loop_body(rounds, may_continue);
        };
        match self.dice.roll(6) {
            0..3 => self.block(&format!("for (int {name} = {start}; {test}; {step})"), "", |this| body(this, true)),
            3 | 4 => {
                self.line(format!("int {name} = {start};"));
                self.block(&format!("while ({test})"), "", |this| {
                    body(this, false);
                    this.line(format!("{step};"));
                });
                self.line(format!("g += {name};"));
            }
            _ => {
                self.line(format!("int {name} = {start};"));
                self.block(&format!("if ({test}) do"), &format!(" while ({test});"), |this| {
                    body(this, false);
                    this.line(format!("{step};"));
                });
            }
        }
    }

    /// Counts up or down between a constant and a bound, which is often the length of an array.
    fn header(&mut self, most_rounds: i32) -> Header {
        let name = self.fresh("i");
        let bounds = self.scope.counters.iter().filter(|counter| counter.low >= 0 && counter.high <= most_rounds);
        let (low, bound, end) = match self.dice.find(bounds) {
            Some(counter) if self.dice.one_in(2) => (0, counter.name, counter.high.max(1)),
            _ => {
                let (low, rounds) = (self.dice.pick(&[0, 0, 0, 1, -2]), self.span().len.min(most_rounds));
                (low, (low + rounds).to_string(), low + rounds)
            }
        };
        let stride = self.dice.pick(&[1, 1, 1, 1, 2, 3, 5]);
        let (start, sign, tests) = if self.dice.one_in(3) {
            let before = low - 1;
            let tests =
                [">= ", "> ", "!= "].iter().zip([low, before, before]).map(|(test, end)| format!("{name} {test}{end}"));
            (format!("{bound} - 1"), "-", tests.collect())
        } else {
            let tests =
                vec![format!("{name} < {bound}"), format!("{name} <= {bound} - 1"), format!("{name} != {bound}")];
            (low.to_string(), "+", tests)
        };
        // A longer stride could step over the bound of `!=`.
        let test = self.dice.pick(&tests[..if stride == 1 { 3 } else { 2 }]);
        let step = match self.dice.roll(3) {
            0 => format!("{name} = {name} {sign} {stride}"),
            1 if stride == 1 => format!("{name}{sign}{sign}"),
            _ => format!("{name} {sign}= {stride}"),
        };
        // A counter that is believed to stop one short leaves its array on the last round.
        let high = if self.strays(5) { (end - 2).max(low) } else { end - 1 };
        Header { counter: Counter { name, low, high }, start, test, step }
    }

    /// Counts near an end of `int`: up to it, or across it.
    fn wrapping_loop(&mut self) {
        let (name, stride) = (self.fresh("i"), self.dice.pick(&[1, 1, 2, 3]));
        let (before, after) = (self.dice.between(0, 5), self.dice.between(1, 3));
        let (sign, edge, towards) = self.dice.pick(&[(1, i32::MAX, "<"), (-1, i32::MIN, ">")]);
        let (start, step) = (edge - sign * before * stride, sign * stride);
        let beyond = edge.wrapping_add(after * step);
        let test = self.dice.pick(&[
            format!("{name} {towards} {edge}"),
            format!("{name} != {beyond}"),
            format!("0 {towards} {name}"),
            format!("{name} {towards}= {edge} && {name} - {start} != {}", beyond.wrapping_sub(start)),
        ]);
        // Adding zero from memory hides the start from constant folding.
        let hidden = self.dice.pick(&[String::new(), format!(" + (size - {})", self.scope.counters[0].low)]);
        self.block(&format!("for (int {name} = {start}{hidden}; {test}; {name} += {step})"), "", |this| {
            let distance = if sign > 0 { format!("({name} - {start})") } else { format!("({start} - {name})") };
            this.scope.counters.push(Counter { name: distance, low: 0, high: (before + after - 1) * stride });
            this.line(format!("h += {name} / 4 + ({name} < 0);"));
            this.loop_body(before + after, true);
        });
    }

    fn pointer_loop(&mut self) {
        let (name, Span { name: array, len, .. }) = (self.fresh("q"), self.span());
        let (end, test) = (self.fresh("end"), if self.strays(4) { "<=" } else { self.dice.pick(&["<", "!="]) });
        self.line(format!("int *{end} = {array} + {len};"));
        self.block(&format!("for (int *{name} = {array}; {name} {test} {end}; {name}++)"), "", |this| {
            this.scope.spans.push(Span { name, len: 1, is_pointer: false });
            this.loop_body(len, true);
        });
    }

    /// Scans an array, with an index that only the first half of `&&` keeps in bounds.
    fn search_loop(&mut self) {
        let (name, Span { name: array, len, .. }) = (self.fresh("x"), self.span());
        let (test, wanted) = (if self.strays(3) { "<=" } else { "<" }, self.atom());
        self.line(format!("int {name} = 0; while ({name} {test} {len} && {array}[{name}] != {wanted}) ++{name};"));
        self.current.cost += len * self.scope.rounds;
        self.scope.scalars.push(name);
    }

    /// Works on two rows, which may overlap, and swaps them by pointer after each round.
    fn swapping_loop(&mut self) {
        let (old, now, len) = (self.fresh("old"), self.fresh("now"), self.dice.pick(&[2, 4, 9]));
        let (first, second) = (self.local_pointer(len), self.local_pointer(len));
        self.line(format!("int *{old} = {first}, *{now} = {second};"));
        self.scope.spans.extend([&old, &now].map(|name| Span { name: name.clone(), len, is_pointer: false }));
        self.block("for (int round = 0; round < 3; round++)", "", |this| {
            this.line(format!("for (int k = 1; k < {len}; k++) {now}[k] = {now}[k - 1] + {old}[k] * 2;"));
            this.line(format!("int *t = {old}; {old} = {now}; {now} = t;"));
            this.loop_body(3, true);
        });
    }

    fn loop_body(&mut self, rounds: i32, may_continue: bool) {
        self.scope.rounds *= rounds.max(2);
        (self.scope.may_break, self.scope.may_continue) = (true, may_continue);
        match self.dice.roll(8) {
            0..3 => self.update(),
            3 | 4 => self.body(),
            5 => {
                self.leave();
                self.body();
            }
            _ => self.repetition(),
        }
    }
}
