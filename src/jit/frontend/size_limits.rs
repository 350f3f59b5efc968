//! Refuses the functions that would take more than linear time or memory to optimise.
//!
//! Escape analysis copies its state at each block and at each access through a pointer, and SSA
//! construction gives each variable a parameter at every loop around it. Both are products, which stay
//! small in any program that a person wrote. The others go to the baseline tier.

use super::unfold::Body;
use crate::jit::Refusal;
use crate::jit::ir::BlockId;
use crate::jit::ir::graph::postorder;
use cranelift_entity::SecondaryMap;

/// Escape analysis may copy this many objects and known slots for each step, and always the larger number.
const COPIES_PER_STEP: usize = 32;
const FREE_COPIES: usize = 1 << 21;
const DEEPEST_LOOP: i32 = 48;

/// Returns how much escape analysis may copy for a function, unless its loops nest too deeply.
pub fn allowance(body: &Body) -> Result<usize, Refusal> {
    let steps: usize = body.blocks.values().map(|block| block.steps.len()).sum();
    if loop_depth(body) > DEEPEST_LOOP { Err(Refusal::TooIntricate) } else { Ok(FREE_COPIES + COPIES_PER_STEP * steps) }
}

/// Returns an upper bound on how deeply loops nest: the most back edges that span one block.
fn loop_depth(body: &Body) -> i32 {
    let successors = |block: BlockId| body.blocks[block].finish.0.successors();
    let order = postorder([BlockId::ENTRY], |block| successors(block).collect::<Vec<_>>().into_iter().rev());
    let mut rank = SecondaryMap::new();
    order.iter().enumerate().for_each(|(place, &block)| rank[block] = place);
    // For each header, the rank of its last latch. Ranks fall along the flow.
    let mut ends = vec![None; order.len()];
    for &block in order.iter().rev() {
        successors(block)
            .filter(|&next| rank[next] >= rank[block])
            .for_each(|header| ends[rank[header]] = Some(rank[block]));
    }
    let mut changes = vec![0; order.len() + 1];
    for (header, latch) in ends.into_iter().enumerate().filter_map(|(header, latch)| Some((header, latch?))) {
        changes[latch] += 1;
        changes[header + 1] -= 1;
    }
    changes.into_iter().scan(0, |depth, change| Some(*depth + change).inspect(|&sum| *depth = sum)).max().unwrap_or(0)
}
