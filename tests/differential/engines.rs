//! Both tiers of the JIT give the interpreter's output and ending for every program, right or wrong.

use crate::{
    c,
    campaign::{self, Tally},
    kernels,
    micro::{self, Conduct},
    oracle::{ROOMY_STACK, Setup},
    stack_code,
};
use mcjit::{CompileOptions, Dialect, Engine, Program};
use proptest::strategy::Strategy;

/// Compares the engines on micro-C, with and without `-O`. Only a program that strays or is short
/// of stack may go to the baseline tier.
fn check_source(name: &str, quick: u32, conduct: Conduct) -> Tally {
    let tally = campaign::run(name, quick, micro::programs(conduct), |case, tally| {
        let may_restart = conduct == Conduct::Wild || case.setup.stack_words < ROOMY_STACK;
        for (optimise, flag) in [(false, ""), (true, "with -O, ")] {
            let run =
                case.setup.compare(&case.compile(optimise)?, tally).map_err(|reason| format!("{flag}{reason}"))?;
            if let Some(reason) = run.and_then(|run| run.outcome.stats.restart).filter(|_| !may_restart) {
                return Err(format!("{flag}the run restarts: {reason}"));
            }
        }
        Ok(())
    });
    tally.require("compared", 90, "runs");
    for run in ["optimised", "optimised with passes off"] {
        tally.require(run, if conduct == Conduct::Wild { 50 } else { 70 }, "compared");
    }
    tally
}

fn check_code(name: &str, quick: u32, cases: impl Strategy<Value = stack_code::Case>) -> Tally {
    campaign::run(name, quick, cases, |case, tally| case.setup.compare(&case.program(), tally).map(drop))
}

#[test]
fn valid_programs() {
    let tally = check_source("valid micro-C", 80, Conduct::Valid);
    // Each pass must get work, here or from `kernels`, and retyping from the extended machine's code.
    // Points-to analysis changes nothing itself, so it has no count.
    let mut idle = mcjit::pass_names();
    idle.retain(|&pass| {
        !["points-to", "retyping"].contains(&pass)
            && !kernels::PASSES.contains(&pass)
            && tally.get(&format!("pass: {pass}")) == 0
    });
    assert!(idle.is_empty(), "these passes never fired: {idle:?}");
}

#[test]
fn programs_that_read_leftovers() {
    check_source("micro-C with leftovers", 50, Conduct::Forgetful);
}

#[test]
fn programs_that_stray() {
    check_source("micro-C that strays", 50, Conduct::Wild).require("baseline", 5, "compared");
}

/// The stock code of a program must mean the same as the extended code that `run` uses.
#[test]
fn programs_in_c() {
    let tally = campaign::run("C", 24, c::programs(), |c::Source(source), tally| {
        let (number, mut options) = (tally.get("cases"), CompileOptions::default());
        (options.optimise, options.heap_words) = (number % 2 == 0, 1 << 16);
        let program = Program::compile("case.c", source, &options).map_err(|error| error.to_string())?;
        let setup = Setup::fixed(number, Vec::new(), 1 << 22);
        let Some(run) = setup.compare(&program, tally)? else { return Ok(()) };
        if let Some(reason) = &run.outcome.stats.restart {
            return Err(format!("the run restarts: {reason}"));
        }
        if source.contains("<math.h>") {
            return Ok(());
        }
        // This dialect has only stock instructions.
        options.dialect = Dialect::Y2002;
        let stock = Program::compile("case.c", source, &options).map_err(|error| error.to_string())?;
        tally.count("stock");
        run.same_as(&setup.run(&stock, Engine::Interpreter)?, "the stock code")
    });
    tally.require("compared", 85, "runs");
    tally.require("stock", 5, "compared");
}

#[test]
fn code_of_fixed_depth() {
    let tally = check_code("code of fixed depth", 300, stack_code::fixed_depth());
    tally.require("compared", 90, "runs");
    tally.require("optimised", 50, "compared");
}

#[test]
fn arbitrary_code() {
    let tally = check_code("arbitrary code", 500, stack_code::arbitrary());
    tally.require("compared", 75, "runs");
    tally.require("optimised", 12, "compared");
}

#[test]
fn mutated_code() {
    let tally = check_code("mutated code", 80, stack_code::mutated());
    tally.require("compared", 75, "runs");
    tally.require("optimised", 12, "compared");
}
