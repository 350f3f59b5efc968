//! Refuses the functions that would take more than linear time or memory to optimise.
//!
//! Escape analysis copies its state at each block and at each access through a pointer, and SSA
//! construction gives each variable a parameter at every loop around it. Both are products, which stay
//! small in any program that a person wrote. The others go to the baseline tier.

use super::unfold::{Body, Step};
use crate::jit::Refusal;
use crate::jit::ir::BlockId;
use crate::jit::ir::graph::postorder;
use cranelift_entity::SecondaryMap;

/// The most arrays, and pointers to locals, in one frame at a time.
const MOST_OBJECTS: usize = 256;
const DEEPEST_LOOP: i32 = 48;

pub fn check(body: &Body) -> Result<(), Refusal> {
    if objects(body) > MOST_OBJECTS || loop_depth(body) > DEEPEST_LOOP { Err(Refusal::TooIntricate) } else { Ok(()) }
}

/// Counts the slots that are given an array, or whose address is stored or passed.
fn objects(body: &Body) -> usize {
    let runs = body.blocks.values().flat_map(|block| block.steps.array_windows::<5>());
    let mut slots: Vec<_> = runs
        .filter_map(|run| match run.map(|(step, _)| step) {
            // The globals are declared in one block and never popped, so any number of them is cheap.
            [Step::Array(slot, _), ..] if !body.is_top_level => Some(slot),
            [Step::Base(..), Step::Const(_, slot), Step::Binary(..), _, Step::Store(_) | Step::Release(_)] => {
                Some(slot)
            }
            _ => None,
        })
        .collect();
    slots.sort_unstable();
    slots.dedup();
    slots.len()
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
