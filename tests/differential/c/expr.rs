//! Expressions, none of which has a side effect.

use super::{Function, Generator, Parameter, Place, types::Type};

const OPERATORS: [&str; 17] =
    ["+", "-", "*", "+", "-", "&", "|", "^", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

/// Roughly the most statements that the calls at one place may run.
const CALL_BUDGET: i32 = 2000;

impl Generator {
    /// Returns an expression of some integer type.
    pub fn expr(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom(0) };
        match self.dice.roll(25) {
            20 | 21 if self.has_reals => {
                format!("({} {} {})", self.real(depth), self.dice.pick(&OPERATORS[9..]), self.real(depth))
            }
            22 if self.has_reals => format!("whole({})", self.real(depth)),
            23 => {
                let (kind, shift) =
                    (self.dice.pick(&["long long", "unsigned long long"]), self.dice.pick(&["<<", ">>"]));
                format!("(({kind}){} {shift} ({} & 63))", self.expr(depth), self.expr(depth))
            }
            24 => format!("sizeof({})", self.any_type().declare("").trim_end()),
            0..4 => self.atom(depth),
            4..10 => format!("({} {} {})", self.expr(depth), self.dice.pick(&OPERATORS), self.expr(depth)),
            10 | 11 => format!("({} {} {})", self.expr(depth), self.dice.pick(&["/", "%"]), self.divisor(depth)),
            12 | 13 => format!("({} {} {})", self.expr(depth), self.dice.pick(&["<<", ">>"]), self.shift(depth)),
            14 => format!("(({}){})", self.integer_type(), self.expr(depth)),
            15 => format!("({}{})", self.dice.pick(&["-", "~", "!", "+"]), self.expr(depth)),
            16 => format!("({} ? {} : {})", self.expr(depth), self.expr(depth), self.expr(depth)),
            17 => format!("{}({}, {})", self.dice.pick(&["LEAST", ""]), self.expr(depth), self.expr(depth)),
            _ => self
                .pure_call(&|kind| kind.has(&is_integer), depth)
                .map_or("0".into(), |call| self.descend(call, &is_integer, 0).text),
        }
    }

    /// Returns an expression of type `float` or `double`.
    pub fn real(&mut self, depth: u32) -> String {
        let (kind, is_real) = (self.dice.pick(&["double", "float"]), |kind: &Type| matches!(kind, Type::Real(_)));
        match (self.dice.roll(12), depth.checked_sub(1)) {
            (0..4, _) if let Some(place) = self.place(&is_real, false, 0) => place.text,
            (4..7, Some(depth)) => {
                format!("({} {} {})", self.real(depth), self.dice.pick(&["+", "-", "*", "/"]), self.real(depth))
            }
            (7, Some(depth)) => format!("({} {} {})", self.expr(depth), self.dice.pick(&["+", "*"]), self.real(depth)),
            (8, Some(depth)) => format!("(({kind}){})", self.expr(depth)),
            (9, Some(depth)) => {
                let function = self.dice.pick(&["-", "(float)", "fabs", "floor", "sqrt", "fabsf"]);
                format!("({function}({}))", self.real(depth))
            }
            (10, Some(depth)) => format!("({} ? {} : {})", self.expr(depth), self.real(depth), self.real(depth)),
            (11, Some(depth)) if let Some(call) = self.pure_call(&is_real, depth) => call.text,
            _ => self.real_literal(),
        }
    }

    pub fn real_literal(&mut self) -> String {
        let (word, suffix) = (self.dice.word(), self.dice.pick(&["", "f"]));
        match self.dice.roll(4) {
            0 | 1 => format!("({word}.{}{suffix})", self.dice.roll(100)),
            2 => format!("({word}e{}{suffix})", self.dice.between(-28, 28)),
            _ => self.dice.pick(&["0.0", "(-0.0)", "0x1.8p3", ".1f", "1e300", "16777217.0", "1e-310"]).into(),
        }
    }

    fn atom(&mut self, depth: u32) -> String {
        match self.dice.roll(8) {
            0 | 1 => self.literal(),
            2 | 3 if let Some((counter, _)) = self.dice.find(&self.scope.counters) => counter,
            _ => self.integer(false, depth).text,
        }
    }

    pub fn constant(&mut self, depth: u32) -> String {
        match (self.dice.roll(8), depth.checked_sub(1)) {
            (5, Some(depth)) => format!("({} {} {})", self.constant(depth), self.dice.pick(&OPERATORS), self.literal()),
            (6, Some(depth)) => format!("(({}){})", self.integer_type(), self.constant(depth)),
            (7, Some(depth)) => {
                format!("({} {})", self.constant(depth), self.dice.pick(&[">> 3", "/ 7", "% -5", "<< 9"]))
            }
            _ => self.literal(),
        }
    }

    fn literal(&mut self) -> String {
        let word = self.dice.word();
        match self.dice.roll(13) {
            11 => format!("{:#x}{}", (word as u64) << 32 ^ self.dice.word() as u64, self.dice.pick(&["LL", "ULL"])),
            12 => self.dice.pick(&["LLONG_MIN", "LLONG_MAX", "4294967296", "(-1LL)"]).into(),
            // In decimal, the digits of the least `int` would be a `long long`.
            0..5 if word == i32::MIN => "INT_MIN".into(),
            0..5 if word < 0 => format!("({word})"),
            0..5 => word.to_string(),
            5 => format!("{}u", word as u32),
            6 => format!("{word:#x}"),
            7 => format!("0{word:o}"),
            8 => format!("{word:#x}L"),
            _ => self
                .dice
                .pick(&["'a'", r"'\n'", r"'\xff'", "RED", "BLUE", "JOIN(GR, EEN)", "UINT_MAX", "255", "32768"])
                .into(),
        }
    }

    /// Returns a divisor that is neither 0 nor the `int` -1, at which a processor may trap.
    pub fn divisor(&mut self, depth: u32) -> String {
        match self.dice.roll(5) {
            0 | 1 => self.dice.pick(&["2", "3", "8", "10", "-4", "-7", "INT_MIN", "3u", "16u", "0x80000001"]).into(),
            2 => format!("(({} & 255) + 1)", self.expr(depth)),
            3 => format!("(-2 - (int)({} & 255))", self.expr(depth)),
            _ => format!("({} | 1u)", self.expr(depth)),
        }
    }

    pub fn shift(&mut self, depth: u32) -> String {
        if self.dice.one_in(2) { format!("({} & 31)", self.expr(depth)) } else { self.dice.roll(32).to_string() }
    }

    fn index(&mut self, len: i32, depth: u32) -> String {
        match self.dice.roll(4) {
            1 | 2 if let Some((name, _)) = self.dice.find(self.scope.counters.iter().filter(|c| c.1 <= len)) => name,
            3 if depth > 0 => format!("(unsigned){} % {len}", self.expr(depth - 1)),
            _ => self.dice.between(0, len - 1).to_string(),
        }
    }

    /// Returns an integer object. Every function has one that it may write.
    pub fn integer(&mut self, writable: bool, depth: u32) -> Place {
        self.place(&is_integer, writable, depth).expect("an integer is in scope")
    }

    /// Returns a variable, or a part of one, that has a wanted type.
    pub fn place(&mut self, wanted: &dyn Fn(&Type) -> bool, writable: bool, depth: u32) -> Option<Place> {
        let suitable = self.scope.places.iter().filter(|place| (place.writable || !writable) && place.kind.has(wanted));
        let whole = self.dice.find(suitable)?;
        Some(self.descend(whole, wanted, depth))
    }

    /// Selects elements and members until the type is wanted.
    fn descend(&mut self, place: Place, wanted: &dyn Fn(&Type) -> bool, depth: u32) -> Place {
        let Place { text, kind, writable } = &place;
        let (text, kind) = match kind {
            Type::Array(element, len) if !wanted(kind) => {
                let index = self.index(*len, depth);
                let text =
                    if self.dice.one_in(6) { format!("(*({text} + {index}))") } else { format!("{text}[{index}]") };
                (text, (**element).clone())
            }
            Type::Record(record) if !wanted(kind) => {
                let suitable: Vec<usize> =
                    (0..record.members.len()).filter(|&i| record.members[i].has(wanted)).collect();
                let member = self.dice.pick(&suitable);
                let pointer = text.strip_prefix("(*").and_then(|rest| rest.strip_suffix(')'));
                let owner = pointer.map_or(format!("{text}."), |pointer| format!("{pointer}->"));
                (format!("{owner}m{member}"), record.members[member].clone())
            }
            _ => return place,
        };
        self.descend(Place { text, kind, writable: *writable }, wanted, depth)
    }

    /// Returns a value of a struct or union type, if there is one to be had.
    pub fn record(&mut self, kind: &Type, depth: u32) -> Option<String> {
        match (self.dice.roll(4), depth.checked_sub(1)) {
            (2, Some(depth)) if let Some(call) = self.pure_call(&|result| result == kind, depth) => Some(call.text),
            (3, Some(depth)) => {
                Some(format!("({} ? {} : {})", self.expr(depth), self.record(kind, depth)?, self.record(kind, depth)?))
            }
            _ => self.place(&|candidate| candidate == kind, false, depth).map(|place| place.text),
        }
    }

    pub fn value(&mut self, kind: &Type, depth: u32) -> Option<String> {
        match kind {
            Type::Integer(_) | Type::BitField(..) => Some(self.expr(depth)),
            Type::Real(_) => Some(self.real(depth)),
            Type::Array(..) | Type::Record(_) => self.record(kind, depth),
        }
    }

    /// Picks a function that may be called from here, and is cheap enough.
    pub fn callee(&mut self, wanted: &dyn Fn(&Function) -> bool) -> Option<Function> {
        let (rounds, pure) = (self.rounds(), self.current.pure);
        let suitable =
            self.functions.iter().filter(|f| f.cost <= CALL_BUDGET / rounds && (f.pure || !pure) && wanted(f));
        let function = self.dice.find(suitable)?;
        self.current.cost += function.cost * rounds;
        Some(function)
    }

    fn pure_call(&mut self, wanted: &dyn Fn(&Type) -> bool, depth: u32) -> Option<Place> {
        let function = self.callee(&|f| f.pure && f.result.as_ref().is_some_and(wanted))?;
        Some(Place { text: self.call(&function, depth)?, kind: function.result?, writable: false })
    }

    /// Returns a call, if there are objects of the right types for its arguments.
    pub fn call(&mut self, function: &Function, depth: u32) -> Option<String> {
        let argument = |Parameter { kind, by_pointer }: &Parameter| match by_pointer {
            true => self.place(&|candidate| candidate == kind, true, depth).map(|place| format!("&{}", place.text)),
            false => self.value(kind, depth),
        };
        let arguments: Vec<String> = function.parameters.iter().map(argument).collect::<Option<_>>()?;
        Some(format!("{}({})", function.name, arguments.join(", ")))
    }
}

fn is_integer(kind: &Type) -> bool {
    matches!(kind, Type::Integer(_) | Type::BitField(..))
}
