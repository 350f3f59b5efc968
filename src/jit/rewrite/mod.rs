//! The tools that passes change the IR with. None is an optimisation of its own.

mod expander;
mod loops;
mod preheaders;
mod ssa;

pub use expander::Expander;
pub use loops::{add_parameter, replace_by_copy};
pub use preheaders::canonical_loops;
pub use ssa::restore_ssa;

use super::analysis::Liveness;
use super::ir::{BlockId, Function, retain_marked};
use cranelift_entity::PrimaryMap;

/// Removes the operations and block parameters that compute only dead values, and returns how many.
/// The function's own parameters stay, since its callers pass them.
pub fn sweep(function: &mut Function, liveness: &Liveness) -> usize {
    let is_kept = |id, param| id == BlockId::ENTRY || liveness.is_live(param);
    let blocks = function.blocks.iter();
    let kept: PrimaryMap<BlockId, Vec<bool>> =
        blocks.map(|(id, block)| block.params.iter().map(|&param| is_kept(id, param)).collect()).collect();
    let mut removed = 0;
    for (id, block) in &mut function.blocks {
        let before = block.params.len() + block.insts.len();
        retain_marked(&mut block.params, &kept[id]);
        block.insts.retain(|inst| inst.op.has_effect() || inst.dest.is_some_and(|dest| liveness.is_live(dest)));
        block.end.edges_mut().iter_mut().for_each(|edge| retain_marked(&mut edge.args, &kept[edge.to]));
        removed += before - block.params.len() - block.insts.len();
    }
    removed
}
