//! Every kind of counted loop that just stays in its array or just leaves it. A check that is
//! hoisted out of a loop is most easily wrong there, and random programs seldom show it.

use crate::{campaign::Tally, oracle::ROOMY_STACK, oracle::Setup};
use mcjit::{CompileOptions, Program};

const LEN: i32 = 21;

/// Returns the heads of loops whose last index lies `beyond` places outside the array.
fn heads(beyond: i32) -> Vec<String> {
    // Adding zero from memory hides a bound from constant folding.
    let both = |(stride, hidden)| {
        let (last, rest) = (LEN - 1 + beyond, (LEN - 1 + beyond) % stride);
        [
            format!("for (int i = {rest}; i <= {last}{hidden}; i += {stride})"),
            format!("for (int i = {}; i >= {}{hidden}; i -= {stride})", last - rest - beyond, -beyond),
        ]
    };
    [(1, ""), (1, " + zero[n]"), (3, ""), (3, " + zero[n]")].into_iter().flat_map(both).collect()
}

/// Returns the loop over a global array, a local one and a parameter, each between two variables.
fn programs(repetition: &str) -> [String; 3] {
    let variables = format!("int before, a[{LEN}], after;");
    // A global that is never written would be a constant.
    let start = "before = n + 5; after = n + 6; zero[0] = 3; while (zero[0] * zero[0]) zero[0]--;";
    let (work, show) = (format!("int sum = 0; {repetition} print sum;"), "print before; print after; print a[0];");
    [
        format!("int zero[1]; {variables} void main(int n) {{ {start} {work} {show} }}"),
        format!("int zero[1]; void main(int n) {{ {variables} {start} {work} {show} }}"),
        format!(
            "int zero[1]; void f(int a[], int n) {{ {work} }} void main(int n) {{ {variables} {start} f(a, n); {show} }}"
        ),
    ]
}

#[test]
fn loops_at_the_ends_of_arrays() {
    let mut tally = Tally::default();
    for beyond in [0, 1] {
        let loops = heads(beyond)
            .into_iter()
            .flat_map(|head| ["a[i] = i % 4;", "sum += a[i];"].map(|body| head.clone() + body));
        for source in loops.flat_map(|repetition| programs(&repetition)) {
            let program = Program::compile("edge.c", &source, &CompileOptions::default()).unwrap();
            let setup = Setup::fixed(tally.get("runs"), vec![0], ROOMY_STACK);
            let case = format!("// mcjit run edge.c {setup}\n{source}");
            let run = setup.compare(&program, &mut tally).unwrap_or_else(|reason| panic!("{reason}\n{case}"));
            assert!(run.is_some_and(|run| run.outcome.stats.restart.is_none() || beyond > 0), "{case}");
        }
    }
    tally.require("pass: loop-versioning", 25, "compared");
}
