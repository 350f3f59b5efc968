//! Block layout: keeps the likely path through each loop straight, so that it takes few jumps.
//!
//! Cranelift puts the second successor of a branch right behind it, but before that the moves that
//! either edge needs. Cold blocks go to the end of the function.

use crate::jit::analysis::Loop;
use crate::jit::ir::{BlockId, End, Function};
use cranelift_entity::{EntitySet, SecondaryMap};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Likely {
    #[default]
    Unknown,
    /// The edge with this index stays in a loop, and the other leaves it early.
    Stays(usize),
    /// The first edge is the short way round a loop.
    First,
}

/// Predicts the branch of each block from the innermost loop around it. Those come first in `loops`.
pub fn predictions(function: &Function, loops: &[Loop]) -> SecondaryMap<BlockId, Likely> {
    let (mut seen, mut likely) = (EntitySet::new(), SecondaryMap::new());
    for the_loop in loops {
        for &id in the_loop.blocks.iter().filter(|&&id| seen.insert(id) && !the_loop.latches.contains(&id)) {
            let End::Branch(_, edges) = &function.blocks[id].end else { continue };
            let is_short_way =
                id == the_loop.header && the_loop.latches.len() > 1 && the_loop.latches.contains(&edges[0].to);
            likely[id] = match edges.each_ref().map(|edge| the_loop.contains(edge.to)) {
                [true, true] if is_short_way => Likely::First,
                [true, false] => Likely::Stays(0),
                [false, true] => Likely::Stays(1),
                _ => Likely::Unknown,
            };
        }
    }
    likely
}
