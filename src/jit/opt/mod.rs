//! The optimisations of one function, and their order.
//!
//! Each pass is a file with a function `run`, which returns how often it fired. No pass imports
//! another. Each is right on any valid IR, so the order decides only how much they find.

mod address_scaling;
mod bounds_check_elimination;
mod check_widening;
mod full_unrolling;
mod if_conversion;
mod jump_threading;
mod licm;
mod loop_rotation;
mod loop_unrolling;
mod loop_vectorisation;
mod loop_versioning;
mod reassociation;
mod scalar_promotion;
mod store_predication;
mod store_sinking;
mod strength_reduction;
mod switch_formation;
mod tail_duplication;

use super::cleanup;
use super::ir::{FuncId, Function};
use super::pass_manager::{Pass, PassManager};

/// A row of the pipeline.
pub struct Step {
    pub pass: Pass,
    /// The pass runs again while it fires, up to this many times in all.
    rounds: usize,
}

const fn step(name: &'static str, run: fn(&mut Function) -> usize) -> Step {
    Step { pass: Pass { name, run }, rounds: 1 }
}

const BOUNDS_CHECK_ELIMINATION: Step = step("bounds-check-elimination", bounds_check_elimination::run);

const LICM: Step = step("licm", licm::run);

const ROTATION: Step = step("loop-rotation", loop_rotation::run);

/// Each round undoes one level of a nest.
const FULL_UNROLLING: Step = Step { rounds: 3, ..step("full-unrolling", full_unrolling::run) };

pub const PIPELINE: &[Step] = &[
    // First, because the others read conditions off branches. Each round undoes one level of `&&` and `||`.
    Step { rounds: 6, ..step("jump-threading", jump_threading::run) },
    // Before the next two rows, which would take the comparisons of a tree apart.
    step("switch-formation", switch_formation::run),
    // Before all that looks at the ranges and strides of addresses.
    step("address-scaling", address_scaling::run),
    // Before if-conversion, which takes away the branches that ranges are learnt from.
    BOUNDS_CHECK_ELIMINATION,
    // Before the loop passes, since a loop without branches is one block, which can be unrolled.
    step("if-conversion", if_conversion::run),
    // Before the other loop passes: they want a body that surely runs, and the test at its bottom.
    ROTATION,
    // Before the loop passes below, for which the loop around is then the innermost. Loops that lay too deep
    // to be analysed then come into view.
    FULL_UNROLLING,
    ROTATION,
    FULL_UNROLLING,
    // Before promotion, which needs the address of a place outside the loop.
    LICM,
    step("scalar-promotion", scalar_promotion::run),
    // After promotion, which takes away the loads. Before vectorisation, which allows no such store.
    step("store-sinking", store_sinking::run),
    // Before versioning, which needs the invariant parts of addresses outside the loop.
    LICM,
    // A bound that LICM has loaded once is now one register, whose range can be known.
    BOUNDS_CHECK_ELIMINATION,
    // Before the passes below, which then work on the loop that it leaves for the last rounds.
    step("loop-vectorisation", loop_vectorisation::run),
    // Vectors of constants are made where they are used.
    LICM,
    // After vectorisation, which does better where it can.
    step("store-predication", store_predication::run),
    step("loop-versioning", loop_versioning::run),
    // Before unrolling, so that there is one running sum and not one for each copy of the body.
    step("strength-reduction", strength_reduction::run),
    // After versioning, because only a loop without checks is unrolled.
    step("loop-unrolling", loop_unrolling::run),
    // After unrolling, which makes the long chains.
    step("reassociation", reassociation::run),
    // After versioning, which does better where it can. It only adds checks; the next row drops the narrow ones.
    step("check-widening", check_widening::run),
    BOUNDS_CHECK_ELIMINATION,
    // Last, because the other loop passes want one latch.
    step("tail-duplication", tail_duplication::run),
];

pub fn optimise(id: FuncId, function: &mut Function, passes: &PassManager<'_>) {
    // The passes that have found nothing in the function as it is now, and need not look again.
    let mut idle = Vec::new();
    for &Step { pass, rounds } in PIPELINE {
        for _ in 0..rounds {
            if idle.contains(&pass.name) || passes.run(pass, id, function) == 0 {
                idle.push(pass.name);
                break;
            }
            cleanup::run(id, function, passes);
            idle.clear();
        }
    }
    // A pass that has found nothing may still have added preheaders.
    passes.run(cleanup::SIMPLIFY_CFG, id, function);
}
