//! The scalar optimisations that tidy up after every other pass.
//!
//! They let a pass be careless: it may emit `x + 0`, leave a `copy` in place of what it removed, or
//! make a branch constant, and rely on these to finish the job.

mod fold;
mod fold_typed;
mod gvn;
mod simplify_cfg;
mod spend_placement;

use super::analysis::Liveness;
use super::ir::{FuncId, Function};
use super::pass_manager::{Pass, PassManager};
use super::rewrite::sweep;

/// Dead-code elimination removes what only computes values that nothing needs.
pub const DCE: Pass = Pass { name: "dce", run: |function| sweep(function, &Liveness::of(function)) };

pub const SIMPLIFY_CFG: Pass = Pass { name: "simplify-cfg", run: simplify_cfg::run };

/// Each makes work for the next: folding leaves dead code, and that leaves empty blocks.
pub const PASSES: [Pass; 3] = [Pass { name: "gvn", run: gvn::run }, DCE, SIMPLIFY_CFG];

/// Another round seldom finds more after this many.
const ROUNDS: usize = 3;

pub fn run(id: FuncId, function: &mut Function, passes: &PassManager<'_>) {
    let outline = |function: &Function| {
        let blocks = function.blocks.values();
        blocks.map(|block| block.params.len() + block.end.edges().len().saturating_sub(1)).sum::<usize>()
    };
    for _ in 0..ROUNDS {
        place_spends(id, function, passes);
        let before = outline(function);
        PASSES.into_iter().for_each(|pass| _ = passes.run(pass, id, function));
        // One walk of `gvn` sees all there is to see, unless a branch or a parameter has gone since.
        if outline(function) == before {
            break;
        }
    }
    place_spends(id, function, passes);
}

/// Before the other passes, this empties blocks for them. After them, it adds up what they have joined.
fn place_spends(id: FuncId, function: &mut Function, passes: &PassManager<'_>) {
    if passes.counts_steps() {
        spend_placement::run(function);
        passes.finish("spend-placement", id, function);
    }
}
