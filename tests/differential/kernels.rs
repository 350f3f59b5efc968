//! Small loops over long arrays, and trees of comparisons: what the vectoriser, reassociation
//! and switch formation look for, and the other generators seldom write.
//!
//! A *kernel* is one loop over the arrays `p` and `q`. It keeps to their middle, so that they can be
//! shifted against each other and overlap. Only the last kernel of a wild program runs off an end.
//! An *idiom* is a kind of kernel that one pass looks for. Its programs have no other kind, so that the
//! tally shows whether the pass took it.

use crate::{campaign, dice::Dice, micro::Case, micro::Conduct, oracle::ROOMY_STACK, oracle::Setup};
use mcjit::{Dialect, Program};
use proptest::strategy::Strategy;
use std::fmt;

/// The passes that this generator must give work. `engines` answers for all the others.
pub const PASSES: [&str; 7] = [
    "address-scaling",
    "loop-vectorisation",
    "reassociation",
    "switch-formation",
    "store-predication",
    "store-sinking",
    "tail-duplication",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Idiom {
    Partitioning,
    Compaction,
    GlobalAccumulator,
    /// The variables of a loop are read afterwards, as the leftovers that another function starts with.
    Leftovers,
    /// Only some rounds run an inner loop.
    ShortWay,
    /// `i < n && a[i] != x`, with a counter that may wrap.
    BoundedSearch,
    /// A search that also ends when a second counter, which may wrap, compares so with a limit.
    SecondCounter,
    /// A search for the first difference, or for the first element beyond a bound.
    Mismatch,
}

/// Each idiom, with the pass that must take it.
const IDIOMS: [(Idiom, &str); 8] = [
    (Idiom::Partitioning, "store-predication"),
    (Idiom::Compaction, "store-predication"),
    (Idiom::GlobalAccumulator, "store-sinking"),
    (Idiom::Leftovers, "store-sinking"),
    (Idiom::ShortWay, "tail-duplication"),
    (Idiom::BoundedSearch, "loop-vectorisation"),
    (Idiom::SecondCounter, "loop-vectorisation"),
    (Idiom::Mismatch, "loop-vectorisation"),
];

const LEN: i32 = 200;
/// A kernel's counter starts about here, and it runs at most 70 rounds.
const MIDDLE: i32 = 60;

const DIVISORS: [i32; 16] =
    [2, 3, 7, 10, 16, 641, 1, -1, -2, -7, -16, 1 << 30, (1 << 30) + 1, i32::MAX, i32::MIN + 1, i32::MIN];

/// `hidden[z]` is 0, which the optimiser cannot see. Operations on bits take the interpreter many steps, so
/// only kernels use them. Nothing here gives work to one of [`PASSES`]. `ELEMENT` stands for the type of the arrays.
const FUNCTIONS: &str = "
int hidden[2]; int total;
void scatter(ELEMENT *p, int seed, int range) {
  int rare[4]; rare[0] = -2147483647 - 1; rare[1] = 2147483647; rare[2] = -1; rare[3] = 0;
  for (int i = 0; i < 200; i++) {
    seed = seed * 1103515245 + 12345;
    if (seed % 17 == 0) p[i] = rare[i % 4]; else p[i] = seed % range;
  }
}
";

const SHOW_WORDS: &str =
    "void show(int *p) { int h = 0; for (int i = 0; i < 200; i++) h = h * (2 * i + 3) + p[i]; print h; }\n";
const SHOW_BYTES: &str = "void show(ELEMENT *p) {
  int h = 0; for (int i = 0; i < 50 * sizeof *p; i++) h = h * (2 * i + 3) + ((int *)p)[i]; print h;
}
";

const READ_LEFTOVERS: &str =
    "void leftovers() { int a, b, c, d, e, f, g, h, i, j; print f; print g; print h; print i; print j; }\n";

const C_FUNCTIONS: &str = "
#include <stdlib.h>
int f0(int x) { return x + 1; } int f1(int x) { return x * 3; } int f2(int x) { return -x; }
int f3(int x) { return x >> 1; } int f4(int x) { return 7; } int f5(int x) { return x ^ 5; }
int f6(int x) { return x / 3; } int f7(int x) { return x * x; }
int (*actions[8])(int) = { f0, f1, f2, f3, f4, f5, f6, f7 };
";

struct Generator {
    dice: Dice,
    is_c: bool,
    /// The arrays hold `float` or `double`.
    is_real: bool,
    idiom: Option<Idiom>,
    /// What the present kernel calls its two arrays.
    arrays: [&'static str; 2],
}

fn literal(value: i32) -> String {
    if value == i32::MIN { "(-2147483647 - 1)".into() } else { format!("({value})") }
}

impl Generator {
    /// Returns a distance between two accesses: mostly a small one, or one near the length of a group.
    fn distance(&mut self) -> i32 {
        let size = match self.dice.roll(4) {
            0 => 0,
            1 => self.dice.between(1, 5),
            2 => self.dice.pick(&[7, 8, 15, 16, 17, 31, 32, 33]),
            _ => self.dice.between(0, 34),
        };
        size * self.dice.pick(&[1, -1])
    }

    /// Returns a number of rounds near the length of a group, with or without the warm-up of a search.
    fn rounds(&mut self) -> i32 {
        (self.dice.pick(&[68, 68, 48, 44, 36, 32, 28, 20, 16, 12, 4, 1]) + self.dice.between(-1, 2)).min(70)
    }

    fn element(&mut self) -> String {
        let array = self.dice.pick(&self.arrays);
        match self.dice.roll(12) {
            0..7 => format!("{array}[i]"),
            7..10 => format!("{array}[i + {}]", self.dice.pick(&[1, -1, 2, -3, 4, 15, -15, 16, -16])),
            10 => format!("{array}[{} - i]", 2 * MIDDLE + 73),
            _ => format!("{array}[{}]", MIDDLE + self.dice.between(0, 70)),
        }
    }

    fn value(&mut self, depth: u32) -> String {
        if depth == 0 {
            return match self.dice.roll(8) {
                0..5 => self.element(),
                5 => "i".into(),
                6 => "x".into(),
                _ => literal(self.dice.word()),
            };
        }
        let (a, b) = (self.value(depth - 1), self.value(0));
        let (divide, divisor) = (self.dice.pick(&["/", "%"]), literal(self.dice.pick(&DIVISORS)));
        let count = self.dice.pick(&["1", "5", "31", "(x & 31)"]);
        match self.dice.roll(if self.is_c { 13 } else { 9 }) {
            0 => a,
            1..4 => format!("({a} {} {b})", self.dice.pick(&["+", "-", "*", "&", "|", "^"])),
            4 => format!("({a} {divide} {divisor})"),
            5 => format!("({a} {} {count})", self.dice.pick(&["<<", ">>"])),
            6 => format!("({a} {} {b})", self.comparison()),
            7 => format!("({} ? {a} : {b})", self.condition()),
            8 => format!("({}{a})", self.dice.pick(&["-", "~", "!"])),
            9 => format!("(int)((unsigned){a} {divide} (unsigned){divisor})"),
            10 => format!("(int)((unsigned){a} >> {count})"),
            11 => format!("((unsigned){a} {} (unsigned){b})", self.comparison()),
            _ => format!("({}){a}", self.dice.pick(&["char", "unsigned char", "short"])),
        }
    }

    fn comparison(&mut self) -> &'static str {
        self.dice.pick(&["<", ">", "<=", ">=", "==", "!="])
    }

    fn condition(&mut self) -> String {
        match self.dice.roll(8) {
            0..4 => format!("{} {} {}", self.element(), self.comparison(), self.value(0)),
            4 => format!("{} % 2", self.value(0)),
            5 => format!("x {} 3", self.comparison()),
            _ => format!("({}) {} ({})", self.condition(), self.dice.pick(&["&&", "||"]), self.condition()),
        }
    }

    /// Returns a condition that holds late in a loop, or never.
    fn rarity(&mut self) -> String {
        match self.dice.roll(5) {
            0 => format!("{} == 2147483647", self.element()),
            1 => format!("{} % 31 == 5", self.value(1)),
            2 => format!("i == x % 8 + {}", MIDDLE + self.rounds()),
            3 => "x == 4".into(),
            _ => format!("({}) && {} == -1", self.condition(), self.element()),
        }
    }

    /// Returns a statement that the vectoriser can often handle.
    fn statement(&mut self) -> String {
        let (depth, sum) = (self.dice.pick(&[0, 1, 1, 2]), self.dice.pick(&["s", "t"]));
        let (value, element) = (self.value(depth), self.element());
        match self.dice.roll(14) {
            0..3 => format!("{element} = {value};"),
            3 | 4 => format!("{element} = {element} + {value};"),
            5 | 6 => format!("{sum} = {sum} {} {value};", self.dice.pick(&["+", "-", "*", "&", "|", "^"])),
            7 => format!("{{ int v = {value}; if (v {} {sum}) {sum} = v; }}", self.dice.pick(&["<", ">", "<=", ">="])),
            8 | 9 => format!("if ({}) {{ {} }}", self.condition(), self.statement()),
            10 => format!("if ({}) {{ {} }} else {{ {} }}", self.condition(), self.statement(), self.statement()),
            11 => format!("if ({}) {{ t = i; break; }}", self.rarity()),
            12 => format!("if ({}) break;", self.rarity()),
            _ => format!("{sum} = {sum} + {};", self.dice.between(1, 5)),
        }
    }

    /// Returns a choice by the value of `v`, among cases that are dense or sparse.
    fn choice(&mut self) -> String {
        let (count, gap) = (self.dice.between(3, 10), self.dice.pick(&[1, 1, 2, 5, 1000]));
        let first = self.dice.pick(&[0, 1, -4, 100, i32::MIN + 1, i32::MAX - (count - 1) * gap]);
        let (are_constants, is_chain) = (self.dice.one_in(2), self.dice.one_in(2));
        let selector = format!("({} % 7 + 6) * {} + {} - 2", self.element(), gap.min(2), literal(first));
        let mut text = format!("int v = {selector}, w = 1; {}", if is_chain { "" } else { "switch (v) { " });
        for label in (0..count).map(|case| first + case * gap) {
            let action =
                if are_constants { format!("w = {};", literal(self.dice.word())) } else { self.choice_action() };
            text += &if is_chain {
                format!("if (v {} {label}) {{ {action} }} else ", self.dice.pick(&["==", "==", "==", "<", "<="]))
            } else {
                format!("case {label}: {{ {action} {} }} ", if self.dice.one_in(8) { "" } else { "break;" })
            };
        }
        text + if is_chain { "w = 2; s = s * 3 + w;" } else { "} s = s * 3 + w;" }
    }

    fn choice_action(&mut self) -> String {
        match self.dice.roll(4) {
            0 => format!("w = {};", self.value(1)),
            1 => format!("t = t + {};", self.value(0)),
            2 => format!("{} = v;", self.element()),
            _ => "w = v;".into(),
        }
    }

    fn real_value(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.dice.roll(8) {
                0..5 => self.element(),
                _ => self.dice.pick(&["i", "x", "0.5f", "-3.25", "0.0f", "1e30f"]).into(),
            };
        };
        let (a, b) = (self.real_value(depth), self.element());
        match self.dice.roll(8) {
            0..6 => format!("({a} {} {b})", self.dice.pick(&["+", "-", "*", "/", "+", "*"])),
            6 => format!("({b} {} {a} ? {b} : {a})", self.comparison()),
            _ => format!("({}{a})", self.dice.pick(&["-", "(float)", "(int)"])),
        }
    }

    /// A sum of floats depends on its order, and a quotient may be a NaN, whose bits `show` sees.
    fn real_statement(&mut self) -> String {
        let (depth, element) = (self.dice.pick(&[0, 1, 1, 2]), self.element());
        let value = self.real_value(depth);
        match self.dice.roll(8) {
            0..5 => format!("{element} {} {value};", self.dice.pick(&["=", "=", "+=", "*="])),
            5 => format!("sum += {value};"),
            6 => format!("if ({element} {} {value}) {{ {} }}", self.comparison(), self.real_statement()),
            _ => format!("s += {element} {} {value};", self.comparison()),
        }
    }

    fn body(&mut self) -> String {
        if self.is_real {
            return (0..self.dice.between(1, 3)).map(|_| self.real_statement()).collect();
        }
        let ([p, q], factor) = (self.arrays, literal(self.dice.pick(&[31, 2, -1, -3, 65536, 1103515245])));
        match self.dice.roll(18) {
            0..9 => (0..self.dice.between(1, 3)).map(|_| self.statement()).collect(),
            9 | 10 => {
                let (rounds, term) = (self.dice.pick(&["4", "n % 6", "x % 4"]), self.value(0));
                let step = self.dice.pick(&["v + w", "v * 3 - w", "v ^ w + j", "v < w ? w : v"]);
                let inner =
                    format!("for (int j = 0; j < {rounds}; j++) {{ int w = {q}[i + j * 5 - 10]; v = {step}; }}");
                format!("int v = {term}; {inner} {}", self.dice.pick(&[format!("{p}[i] = v;"), "s = s + v;".into()]))
            }
            11 => {
                let term = if self.dice.one_in(2) { self.value(0) } else { self.dice.pick(&["i", "s", "t"]).into() };
                format!(
                    "s = {};",
                    self.dice.pick(&[format!("s * {factor} + {term}"), format!("{term} - s * {factor}")])
                )
            }
            12..15 => {
                let (behind, other) = (self.dice.pick(&[1, -1]), self.statement());
                let other = if self.dice.one_in(3) { other } else { String::new() };
                format!("{p}[i] = {p}[i - {behind}] * {factor} + {}; {other}", self.value(0))
            }
            15 if self.is_c => format!("s = actions[{} % 4 + 3](s);", self.element()),
            _ => self.choice(),
        }
    }

    /// Returns a loop over at most `n` elements from `low` on, in the manner of `idiom`.
    fn idiomatic(&mut self, idiom: Idiom) -> String {
        let [p, q] = self.arrays;
        let each = |body: String| format!("for (i = low; i < low + n; i++) {{ {body} }}");
        let (order, pivot) = (self.dice.pick(&["<", ">", "<=", ">="]), self.dice.pick(&["0", "x % 5", "x"]));
        let cast = if self.is_c && self.dice.one_in(3) { "(unsigned)" } else { "" };
        // A counter that starts `before` rounds short of an edge wraps in the middle of the loop.
        let (edge, before) = (self.dice.pick(&[i32::MIN, i32::MIN, 0]), self.dice.between(1, 70));
        let (step, sought) = (self.dice.pick(&[1, -1]), self.dice.pick(&["x", "x", "2147483647", "77"]));
        let start = edge.wrapping_sub(step * before);
        let counter = format!("int k = {} + hidden[hidden[0]], first = k;", literal(start));
        match idiom {
            Idiom::Partitioning => {
                let swap = format!("{p}[i] = {p}[t]; {p}[t] = v; t++;");
                format!("t = low; {}", each(format!("int v = {p}[i]; if ({cast}v {order} {pivot}) {{ {swap} }}")))
            }
            Idiom::Compaction => {
                let (target, ahead) = (self.dice.pick(&[p, p, q]), self.dice.between(-3, 3));
                let keep = format!("if ({cast}{p}[i] {order} {pivot}) {{ {target}[t] = {p}[i]; t++; }}");
                format!("t = low + {ahead}; {}", each(keep))
            }
            Idiom::GlobalAccumulator => {
                let (add, other) = (format!("total = total + {};", self.value(1)), self.statement());
                let body = self.dice.pick(&[format!("{add} {other}"), format!("{other} {add}"), add]);
                each(body) + " print total;"
            }
            Idiom::Leftovers => each(format!("s = s + {}; {}", self.element(), self.statement())),
            Idiom::ShortWay => {
                let halve = "if (v % 2 == 0) v = v / 2; else v = v / 4; s = s * 3 + v;";
                each(format!("if ({p}[i] {order} {pivot}) {{ int v = {p}[i] % 50; while (v != 0) {{ {halve} }} }}"))
            }
            Idiom::BoundedSearch => {
                let (towards, away) = if step > 0 { ("<", ">=") } else { (">", "<=") };
                let (bounds, differs) =
                    (format!("{cast}k {towards} first + {step} * n"), format!("{p}[i] != {sought}"));
                let test = self.dice.pick(&[
                    format!("{bounds} && {differs}"),
                    format!("{differs} && {bounds}"),
                    format!("k != first + {step} * n && {differs}"),
                    format!("{cast}k {away} first && {differs} && i < low + n"),
                ]);
                format!("{counter} while ({test}) {{ k = k + {step}; i++; }} t = k;")
            }
            Idiom::SecondCounter => {
                let limit = literal(start.wrapping_add(step * self.dice.between(-3, 75)));
                let sides = [format!("{cast}k"), format!("{limit} + hidden[1]")];
                let (left, comparison) = (self.dice.pick(&[0, 1]), self.comparison());
                let leave = format!("if ({} {comparison} {}) break;", sides[left], sides[1 - left]);
                format!("{counter} {} t = k;", each(format!("{leave} if ({p}[i] == {sought}) break; k = k + {step};")))
            }
            Idiom::Mismatch => {
                let test = self.dice.pick(&[format!("{p}[i] != {q}[i]"), format!("{p}[i]"), format!("{p}[i] > 100")]);
                // The scattered arrays would differ at once.
                let level = format!(
                    "for (int j = 0; j < n && j < {before}; j++) {{ s = s * s + j; {p}[low + j] = 0; {q}[low + j] = 0; }}"
                );
                level + &each(format!("if ({test}) break;"))
            }
        }
    }

    fn kernel(&mut self) -> String {
        let repetition = match self.idiom {
            Some(idiom) => self.idiomatic(idiom),
            None => self.repetition(),
        };
        let (start, end) = if self.is_real { ("ELEMENT sum = 0; ", " print (int)(sum * 64);") } else { ("", "") };
        format!("{start}int s = x, t = 1, i = low; {repetition} print s; print t; print i;{end}")
    }

    /// Returns a loop in which `i` takes `n` values from `low` on, in either order.
    fn repetition(&mut self) -> String {
        let (body, p) = (self.body(), self.arrays[0]);
        let near_wrap = literal(self.dice.pick(&[i32::MAX - 20, -20, i32::MAX - 70]));
        match self.dice.roll(10) {
            0..3 => format!("for (i = low; i < low + n; i++) {{ {body} }}"),
            3 => format!("for (i = low; i <= low + n - 1; i++) {{ {body} }}"),
            4 => format!("for (i = low + n - 1; i >= low; i--) {{ {body} }}"),
            5 => format!("for (i = low + n - 1; i != low - 1; i--) {{ {body} }}"),
            6 => {
                format!("for (int k = {near_wrap}; k != {near_wrap} + n; k++) {{ i = k - {near_wrap} + low; {body} }}")
            }
            7 => format!("for (int k = 0; k < 3 * n; k += 3) {{ {body} i++; }}"),
            8 => format!("for (ELEMENT *r = {p} + low; r < {p} + low + n; r++) {{ *r = *r + 1; {body} i++; }}"),
            _ => format!(
                "{p}[low + n] = 77; while ({p}[i] != 77) i++; n = i - low; for (i = low; i < low + n; i++) {{ {body} }}"
            ),
        }
    }

    /// Returns the values of `low`, `n` and `x`. A kernel that strays starts just inside an end of its arrays.
    fn parameters(&mut self, strays: bool) -> [String; 3] {
        let (rounds, outside) = (self.rounds(), self.dice.between(1, 20));
        let low =
            if strays { self.dice.pick(&[-outside, LEN + outside - rounds]) } else { MIDDLE + self.dice.between(0, 3) };
        [low, rounds, self.dice.word()].map(|value| literal(value) + self.dice.pick(&[" + hidden[z]", ""]))
    }

    fn program(&mut self, conduct: Conduct, is_on_heap: bool) -> String {
        let (mut functions, mut work) = (String::new(), String::new());
        let (arrays, range) =
            (format!("ELEMENT a[{LEN}], b[{LEN}];"), self.dice.pick(&[i32::MAX, 1 << 30 | 3, 255, 7]));
        let (globals, locals) = match self.dice.roll(2) {
            _ if is_on_heap => {
                (String::new(), format!("ELEMENT *a = calloc({LEN}, sizeof *a), *b = calloc({LEN}, sizeof *b);"))
            }
            0 => (arrays, String::new()),
            _ => (String::new(), arrays),
        };
        let (seed, depth) = (literal(self.dice.word()), self.dice.pick(&[0, 0, 1]));
        let recursion = if depth > 0 { "if (depth > 0) work(depth - 1, z);" } else { "" };
        let element = match (self.is_c, self.is_real) {
            (false, _) => "int",
            (true, false) => self.dice.pick(&["int", "int", "int", "char", "unsigned char", "short", "long long"]),
            (true, true) => self.dice.pick(&["float", "double"]),
        };
        let show = if self.is_c { SHOW_BYTES } else { SHOW_WORDS };
        let leaves_over = self.idiom == Some(Idiom::Leftovers);
        if leaves_over {
            functions += READ_LEFTOVERS;
        }
        self.dice.next_section();
        for number in 0.. {
            let is_direct = !leaves_over && self.dice.one_in(2);
            self.arrays = if is_direct { self.dice.pick(&[["a", "b"], ["a", "a"]]) } else { ["p", "q"] };
            let kernel = self.kernel();
            let is_last = !self.dice.next_line();
            let strays = is_last && conduct == Conduct::Wild;
            if is_direct {
                let [low, n, x] = self.parameters(strays);
                work += &format!("  {{ int low = {low}, n = {n}, x = {x}; {kernel} }}\n");
            } else {
                functions += &format!("void k{number}(ELEMENT *p, ELEMENT *q, int low, int n, int x) {{ {kernel} }}\n");
                for call in (0..self.dice.between(1, 4)).rev() {
                    let (q, distance) = (self.dice.pick(&["a", "a", "b"]), self.distance());
                    let parameters = self.parameters(strays && call == 0).join(", ");
                    work += &format!("  k{number}(a, {q} + {distance}, {parameters});\n");
                    work += if leaves_over { "  leftovers();\n" } else { "" };
                }
            }
            work += "  show(a); show(b);\n";
            if is_last {
                break;
            }
        }
        format!(
            "{}{globals}{FUNCTIONS}{show}{functions}void work(int depth, int z) {{\n  {locals}\n  \
             scatter(a, {seed}, {range}); scatter(b, depth, {range}); {recursion}\n{work}}}\n\
             int main(void) {{ hidden[0] = 0; hidden[1] = 0; work({depth}, hidden[hidden[0]]); return 0; }}\n",
            if self.is_c { C_FUNCTIONS } else { "" }
        )
        .replace("ELEMENT", element)
    }
}

/// A program, and whether it is compiled with `-O`.
#[derive(Debug)]
struct Kernels {
    case: Case,
    optimise: bool,
}

impl Kernels {
    fn compile(&self) -> campaign::Checked<Program> {
        self.case.compile(self.optimise)
    }
}

impl fmt::Display for Kernels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let command = if self.optimise { "mcjit run -O" } else { "mcjit run" };
        f.write_str(&self.case.to_string().replacen("mcjit run", command, 1))
    }
}

fn programs(conduct: Conduct, idiom: Option<Idiom>) -> impl Strategy<Value = Kernels> {
    Dice::scripts(1..=1, 5).prop_map(move |mut dice| {
        let (is_c, optimise) = (dice.one_in(2), dice.one_in(3));
        let (is_on_heap, mut setup) = (is_c && dice.one_in(3), Setup::roll(&mut dice, 0, 1));
        setup.stack_words = if is_on_heap { 1 << 24 } else { ROOMY_STACK };
        let is_real = is_c && idiom.is_none() && dice.one_in(4);
        let source = Generator { dice, is_c, is_real, idiom, arrays: ["a", "b"] }.program(conduct, is_on_heap);
        Kernels { case: Case { source, conduct, dialect: Dialect::Classic, setup }, optimise }
    })
}

#[test]
fn correct_kernels_never_restart() {
    let tally = campaign::run("kernels", 50, programs(Conduct::Valid, None), |kernels, tally| {
        let run = kernels.case.setup.compare(&kernels.compile()?, tally)?;
        let Some(stats) = run.map(|run| run.outcome.stats) else { return Ok(()) };
        let is_recompiled = stats.passes.iter().any(|&(pass, _)| pass == "recompiled");
        if stats.restart.is_none() && !is_recompiled { Ok(()) } else { Err("the run restarts".into()) }
    });
    tally.require("compared", 85, "runs");
    tally.require("ending: stop", 100, "compared");
    tally.require("pass: loop-vectorisation", 30, "cases");
    for pass in PASSES.iter().filter(|&pass| IDIOMS.iter().all(|(_, taker)| taker != pass)) {
        tally.require(&format!("pass: {pass}"), 1, "cases");
    }
}

#[test]
fn idioms_give_their_passes_work() {
    for (idiom, pass) in IDIOMS {
        let cases = proptest::prop_oneof![3 => programs(Conduct::Valid, Some(idiom)), 1 => programs(Conduct::Wild, Some(idiom))];
        let tally = campaign::run(&format!("{idiom:?}"), 8, cases, |kernels, tally| {
            kernels.case.setup.compare(&kernels.compile()?, tally).map(drop)
        });
        tally.require("compared", 85, "runs");
        // The library's `calloc` is vectorised too, but only a sixth of the programs call it.
        tally.require(&format!("pass: {pass}"), 35, "cases");
    }
}

#[test]
fn kernels_that_stray() {
    let tally = campaign::run("kernels that stray", 20, programs(Conduct::Wild, None), |kernels, tally| {
        kernels.case.setup.compare(&kernels.compile()?, tally).map(drop)
    });
    tally.require("compared", 85, "runs");
    tally.require("baseline", 5, "compared");
}
