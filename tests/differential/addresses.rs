//! Correct programs that pass the addresses of globals around. The address of a global scalar is a
//! plain number in the code, so these are the hardest for the points-to analysis. None may restart.

use crate::{campaign, dice::Dice, micro::Case, micro::Conduct, oracle::ROOMY_STACK, oracle::Setup};
use mcjit::{Dialect, Tier};
use proptest::strategy::Strategy;

const FUNCTIONS: &str = "
int *same(int *p) { return p; }
void add(int *p, int n, int x) { int i; for (i = 0; i < n; i++) p[i] = p[i] + x; }
int total(int *from, int *to) { int s; s = 0; while (from < to) { to = to - 1; s = s + *to; } return s; }
void swap(int **p, int **q) { int *t; t = *p; *p = *q; *q = t; }
";

const C_FUNCTIONS: &str = "
#include <stdarg.h>
#include <stdlib.h>
struct cell { int count; int *at; } cell, *boxed;
void each(int n, ...) { va_list list; va_start(list, n); while (n--) *va_arg(list, int *) += n; va_end(list); }
";

/// Returns the address of a word: a global or a local, a scalar or an element.
fn word(dice: &mut Dice, scalars: i32) -> String {
    match dice.roll(7) {
        0..3 => format!("&g{}", dice.between(0, scalars - 1)),
        3 => format!("{} + {}", dice.pick(&["a", "b"]), dice.between(0, 3)),
        4 => "&local".into(),
        5 => format!("table[{}]", dice.between(0, 2)),
        _ => format!("same({})", word(dice, scalars)),
    }
}

fn statement(dice: &mut Dice, scalars: i32, is_c: bool) -> String {
    let (p, q) = (word(dice, scalars), word(dice, scalars));
    match (dice.roll(10), is_c) {
        (0, _) => format!("table[{}] = {p};", dice.between(0, 2)),
        (1, _) => format!("add({p}, 1, {});", dice.word()),
        (2, _) => format!("local = total({p}, {p} + 1);"),
        (3, _) => format!("kept = {p} + 1; kept[-1] = *({q}) + 1;"),
        (4, _) => format!("own[0] = {p}; own[1] = {q}; *own[n % 2] = 9;"),
        (5, _) => "for (n = 0; n < 3; n++) *table[n] = *table[n] * 3 + n;".into(),
        (6 | 7, false) => "kept = a; a = b; b = kept;".into(),
        (8, false) => "swap(&a, &b);".into(),
        (_, false) => "{ int **rows[2]; rows[0] = &a; rows[1] = &b; swap(rows[n % 2], rows[1]); }".into(),
        (6, true) => format!("cell.at = {p}; cell.count = 1; *cell.at += cell.count;"),
        (7, true) => format!("boxed = malloc(sizeof *boxed); boxed->count = 2; boxed->at = {p}; ++*boxed->at;"),
        (_, true) => format!("each(2, {p}, {q});"),
    }
}

fn programs() -> impl Strategy<Value = Case> {
    Dice::scripts(1..=1, 10).prop_map(|mut dice| {
        let (is_c, scalars) = (dice.one_in(2), dice.pick(&[1, 3, 8, 40]));
        let mut setup = Setup::roll(&mut dice, 0, 1);
        setup.stack_words = if is_c { 1 << 24 } else { ROOMY_STACK };
        let declaration = |n| format!("int g{n} = {n}; {}", if n == 1 { "int *table[3];" } else { "" });
        let globals: String = (0..scalars.max(2)).map(declaration).collect();
        let mut source =
            format!("{}{globals}\nint a[4]; int b[6]; int *kept;{FUNCTIONS}", if is_c { C_FUNCTIONS } else { "" });
        source += "int main(void) {\n  int local = 0, n = 0; int *own[2];\n  table[0] = table[1] = table[2] = &g0;\n";
        dice.next_section();
        while dice.next_line() {
            source += &format!("  {}\n", statement(&mut dice, scalars, is_c));
        }
        let sum: String = (0..scalars).map(|n| format!(" + g{n} * {}", 2 * n + 3)).collect();
        source += &format!("  return local + total(a, a + 4) - total(b, b + 4){sum};\n}}\n");
        Case { source, conduct: Conduct::Valid, dialect: Dialect::Classic, setup }
    })
}

#[test]
fn correct_programs_never_restart() {
    let tally = campaign::run("addresses of globals", 60, programs(), |case, tally| {
        let stats = case.setup.compare(&case.compile(false)?, tally)?.ok_or("the run does not end")?.outcome.stats;
        let is_recompiled = stats.passes.iter().any(|&(pass, _)| pass == "recompiled");
        if stats.tier == Some(Tier::Optimised) && !is_recompiled { Ok(()) } else { Err("the run restarts".into()) }
    });
    tally.require("ending: stop", 100, "cases");
}
