//! The benchmarks' programs, at sizes that take no time.

use crate::oracle::Setup;
use mcjit::{CompileOptions, Engine, Program};
use std::{fs, path::Path};

/// Workloads for which even one round is long, with the text that shortens it.
const SHORTER: [(&str, &str, &str); 10] = [
    ("collatz", "100000", "300"),
    ("countdown", "1000000", "1000"),
    ("dijkstra", "nodes = 400", "nodes = 40"),
    ("editdist", "distance(2000)", "distance(50)"),
    ("heapsort", "40000", "400"),
    ("knapsack", "pack(100,", "pack(3,"),
    ("matmul", "multiply(100,", "multiply(10,"),
    ("mergesort", "50000", "500"),
    ("quicksort", "99999", "999"),
    ("tree", "20000", "200"),
];

fn read(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(path);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Returns the name and the source of each workload in the folder.
fn workloads(folder: &str) -> Vec<(String, String)> {
    let sizes = read(&format!("{folder}/sizes.txt"));
    let names = sizes.lines().skip(1).filter_map(|line| line.split(' ').next());
    let workloads: Vec<_> = names.map(|name| (name.to_owned(), read(&format!("{folder}/{name}.c")))).collect();
    assert!(!workloads.is_empty(), "{folder}/sizes.txt lists nothing");
    workloads
}

fn compile(name: &str, source: &str, optimise: bool) -> Program {
    let mut options = CompileOptions::default();
    options.optimise = optimise;
    Program::compile(name, source, &options).unwrap_or_else(|error| panic!("{error}"))
}

fn tiny_argument(name: &str) -> i32 {
    match name {
        "tak" | "outparam" | "queens" => 5,
        "fib" | "mandel" | "scratch" | "table" => 20,
        _ => 2,
    }
}

#[track_caller]
fn check(folder: &str) {
    for (number, (name, source)) in workloads(folder).into_iter().enumerate() {
        assert_eq!(compile(&name, &source, false).warnings(), "", "{name}");
        let shorter = SHORTER.iter().find(|(workload, ..)| *workload == name);
        let source = shorter.map_or(source.clone(), |(_, long, short)| source.replace(long, short));
        let setup = Setup::fixed(number, vec![tiny_argument(&name)], 1 << 24);
        let expected = setup.run(&compile(&name, &source, false), Engine::Interpreter).unwrap();
        assert!(expected.fault().is_none() && !expected.output.is_empty(), "{name} does not run to its end");

        for (engine, optimise) in [(Engine::Jit, false), (Engine::Jit, true), (Engine::Auto, false)] {
            let who = format!("{name} on {engine:?}{}", if optimise { " with -O" } else { "" });
            let run = setup.run(&compile(&name, &source, optimise), engine).unwrap();
            assert_eq!(expected.same_output(&run, &who), Ok(()));
            assert_eq!((run.fault(), &run.outcome.stats.restart), (None, &None), "{who}");
            assert!(run.outcome.stats.native || engine == Engine::Auto, "{who}");
        }
        let partial = setup.run_with_passes_off(&compile(&name, &source, false));
        assert_eq!(partial.and_then(|run| expected.same_as(&run, "the JIT")), Ok(()), "mcjit run {name}.c {setup}");
    }
}

#[test]
fn compile_to_the_code_of_the_books_compiler() {
    for (name, source) in workloads("workloads") {
        let expected = read(&format!("workloads/{name}.out"));
        assert_eq!(compile(&name, &source, false).to_string(), expected.trim_end(), "{name}");
    }
}

#[test]
fn agree_and_stay_native() {
    check("workloads");
}

#[test]
fn extra_ones_agree_and_stay_native() {
    check("workloads/extra");
}
