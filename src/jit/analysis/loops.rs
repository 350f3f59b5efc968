//! Finds natural loops: a header, and the blocks that lead back to it without leaving its dominance.
//!
//! A block with an edge back to the header is a *latch*. Only loops with a preheader are reported;
//! `rewrite::canonical_loops` first gives every loop one.

use super::Cfg;
use crate::jit::ir::{Block, BlockId, End, Function, Inst, Reg};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

/// A loop with more levels of loops within it is not worth the time to analyse.
const MAX_HEIGHT: usize = 3;

pub struct Loop {
    pub header: BlockId,
    /// The only block outside that leads to the header. It ends in a plain jump.
    pub preheader: BlockId,
    /// In order.
    pub blocks: Vec<BlockId>,
    pub latches: Vec<BlockId>,
    pub is_innermost: bool,
}

impl Loop {
    /// Returns the loops of `function`, inner ones before those around them.
    pub fn all(function: &Function, cfg: &Cfg) -> Vec<Self> {
        let mut loops = Vec::new();
        // The height of each block's outermost loop so far, and the last header to claim it.
        let (mut heights, mut claims) = (SecondaryMap::new(), SecondaryMap::<_, Option<BlockId>>::new());
        for header in function.blocks.keys().rev() {
            let (latches, entries): (Vec<_>, Vec<_>) =
                cfg.predecessors[header].iter().partition(|&&block| cfg.dominates(header, block));
            let ([_, ..], &[preheader]) = (&latches[..], &entries[..]) else { continue };
            let (mut blocks, mut pending, mut height) = (vec![header], latches.clone(), 1);
            claims[header] = Some(header);
            while let Some(block) = pending.pop().filter(|_| height <= MAX_HEIGHT) {
                if claims[block].replace(header) != Some(header) {
                    height = height.max(heights[block] + 1);
                    blocks.push(block);
                    pending.extend(&cfg.predecessors[block]);
                }
            }
            blocks.iter().for_each(|&block| heights[block] = height);
            if height <= MAX_HEIGHT && matches!(function.blocks[preheader].end, End::Jump(_)) {
                blocks.sort_unstable();
                loops.push(Self { header, preheader, blocks, latches, is_innermost: height == 1 });
            }
        }
        loops
    }

    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    pub fn insts<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Inst> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].insts)
    }

    /// Returns the registers that are defined in the loop.
    pub fn variants(&self, function: &Function) -> FxHashSet<Reg> {
        self.blocks.iter().flat_map(|&block| function.blocks[block].defs()).collect()
    }

    /// Returns the last block that every round runs: it dominates all exits and latches.
    pub fn last_certain(&self, function: &Function, cfg: &Cfg) -> BlockId {
        let exits = self.blocks.iter().filter(|&&block| self.is_left_from(&function.blocks[block]));
        exits.chain(&self.latches).copied().reduce(|a, b| cfg.common_dominator(a, b)).unwrap_or(self.header)
    }

    pub fn is_left_from(&self, block: &Block) -> bool {
        block.successors().any(|next| !self.contains(next))
    }
}
