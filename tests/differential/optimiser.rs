//! `-O` keeps the output and the kind of fault of every program that `--check` finds clean.
//!
//! Only wild programs depend on the numeric value of an address, so those are left out.

use crate::{
    campaign::{self, Checked, Tally},
    micro::{self, Case, Conduct},
};
use mcjit::{Engine, FaultKind};
use proptest::prop_oneof;

fn check(case: &Case, tally: &mut Tally) -> Checked {
    let (plain, optimised) = (case.compile(false)?, case.compile(true)?);
    let reference = case.setup.reference(&plain, true)?;
    let Some(expected) = reference.filter(|run| run.fault() != Some(FaultKind::StackOverflow)) else {
        tally.count("inconclusive");
        return Ok(());
    };
    if let Some(finding) = expected.outcome.findings.first() {
        tally.count("not clean");
        return if case.conduct == Conduct::Valid {
            Err(format!("a valid program is accused: {finding}"))
        } else {
            Ok(())
        };
    }

    let interpreted = case.setup.reference(&optimised, false)?.ok_or("with -O, the program runs out of steps")?;
    let jit = case.setup.run(&optimised, Engine::Jit)?;
    let partial = case.setup.run_with_passes_off(&optimised)?;
    for (run, who) in [
        (interpreted, "with -O, the interpreter"),
        (jit, "with -O, the JIT without `--disable-pass`"),
        (partial, "with -O, the JIT with `--disable-pass`"),
    ] {
        expected.same_output(&run, who)?;
        if run.fault() != expected.fault() {
            return Err(format!("{who} has the fault {:?}, not {:?}", run.fault(), expected.fault()));
        }
    }
    tally.count("compared");
    tally.count(format!("ending: {}", expected.fault().map_or("stop", FaultKind::name)));
    if optimised.words().len() < plain.words().len() {
        tally.count("shortened");
    }
    Ok(())
}

#[test]
fn keeps_the_meaning_of_clean_programs() {
    let cases = prop_oneof![4 => micro::programs(Conduct::Valid), 1 => micro::programs(Conduct::Forgetful)];
    let tally = campaign::run("-O", 80, cases, check);
    tally.require("compared", 55, "cases");
    tally.require("shortened", 80, "compared");
}
