//! The benchmarks' programs, at sizes that take no time.

use crate::oracle::Setup;
use mcjit::{CompileOptions, Engine, Program};
use std::{fs, path::Path};

/// Returns the name of each workload in the folder, with its program compiled with and without `-O`.
fn workloads(folder: &str) -> Vec<(String, [Program; 2])> {
    let sizes = read(&format!("{folder}/sizes.txt"));
    let names = sizes.lines().skip(1).filter_map(|line| line.split(' ').next());
    let workloads: Vec<_> = names.map(|name| (name.to_owned(), compile(&format!("{folder}/{name}.c")))).collect();
    assert!(!workloads.is_empty(), "{folder}/sizes.txt lists nothing");
    workloads
}

fn read(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(path);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn compile(path: &str) -> [Program; 2] {
    [false, true].map(|optimise| {
        let mut options = CompileOptions::default();
        options.optimise = optimise;
        Program::compile(path, read(path), &options).unwrap_or_else(|error| panic!("{error}"))
    })
}

fn tiny_size(name: &str) -> i32 {
    match name {
        "tak" | "outparam" | "queens" => 5,
        "fib" | "mandel" | "scratch" | "table" => 20,
        _ => 1,
    }
}

#[track_caller]
fn check(folder: &str) {
    for (name, [plain, optimised]) in workloads(folder) {
        assert_eq!(plain.warnings(), "", "{name}");
        let setup = Setup { args: vec![tiny_size(&name)], stack_words: 1 << 24 };
        let expected = setup.run(&plain, Engine::Interpreter).unwrap();
        assert!(expected.fault().is_none() && !expected.output.is_empty(), "{name} does not run to its end");

        for (program, engine, who) in [
            (&plain, Engine::Jit, "the JIT"),
            (&plain, Engine::Auto, "the default engine"),
            (&optimised, Engine::Jit, "-O"),
        ] {
            let run = setup.run(program, engine).unwrap();
            assert_eq!(expected.same_output(&run, who), Ok(()), "{name}");
            assert_eq!((run.fault(), &run.outcome.stats.replay), (None, &None), "{name}, {who}");
            assert!(run.outcome.stats.native || engine == Engine::Auto, "{name}, {who}");
        }
    }
}

#[test]
fn compile_to_the_code_of_the_books_compiler() {
    for (name, [plain, _]) in workloads("workloads") {
        assert_eq!(plain.to_string(), read(&format!("workloads/{name}.out")).trim_end(), "{name}");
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
