//! The order of blocks, their predecessors and their dominators.

use super::{BlockId, Function};
use crate::jit::graph::postorder;
use smallvec::SmallVec;

pub struct Cfg {
    /// In order, once for each edge.
    pub predecessors: Vec<SmallVec<[BlockId; 2]>>,
    /// The immediate dominator of each block. The first block is its own.
    pub parent: Vec<BlockId>,
    /// Each block's place in a preorder of the dominator tree, and the size of its subtree.
    number: Vec<(usize, usize)>,
}

impl Cfg {
    /// Drops the unreachable blocks of `function`, puts the others in reverse postorder, and
    /// analyses them.
    pub fn of(function: &mut Function) -> Self {
        reorder(function);
        let len = function.blocks.len();
        let mut predecessors = vec![SmallVec::new(); len];
        for (id, block) in function.blocks.iter().enumerate() {
            block.successors().for_each(|next| predecessors[next].push(id));
        }
        let parent = dominators(&predecessors);
        let mut number = vec![(0, 1); len];
        for block in (1..len).rev() {
            number[parent[block]].1 += number[block].1;
        }
        let mut next = vec![1; len];
        for block in 1..len {
            number[block].0 = next[parent[block]];
            next[parent[block]] += number[block].1;
            next[block] = number[block].0 + 1;
        }
        Self { predecessors, parent, number }
    }

    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        let (first, size) = self.number[a];
        (first..first + size).contains(&self.number[b].0)
    }

    pub fn common_dominator(&self, a: BlockId, b: BlockId) -> BlockId {
        meet(&self.parent, a, b)
    }

    /// Returns the blocks so that each is followed by all that it dominates, and comes after its
    /// predecessors except along back edges.
    pub fn preorder(&self) -> Vec<BlockId> {
        let mut order = vec![0; self.number.len()];
        self.number.iter().enumerate().for_each(|(block, &(place, _))| order[place] = block);
        order
    }
}

fn reorder(function: &mut Function) {
    let blocks = &function.blocks;
    let order = postorder(blocks.len(), [0], |block| blocks[block].successors().rev());
    let mut place = vec![0; blocks.len()];
    order.iter().rev().enumerate().for_each(|(new, &old)| place[old] = new);
    let mut old: Vec<_> = function.blocks.drain(..).map(Some).collect();
    function.blocks.extend(order.iter().rev().filter_map(|&block| old[block].take()));
    function.blocks.iter_mut().flat_map(|block| block.end.edges_mut()).for_each(|edge| edge.to = place[edge.to]);
}

/// The iterative algorithm of Cooper, Harvey and Kennedy.
fn dominators(predecessors: &[SmallVec<[BlockId; 2]>]) -> Vec<BlockId> {
    const UNKNOWN: BlockId = BlockId::MAX;
    let mut parent = vec![UNKNOWN; predecessors.len()];
    parent[0] = 0;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in 1..parent.len() {
            // The deepest first, so that a long chain of predecessors is climbed only once.
            let known = predecessors[block].iter().rev().copied().filter(|&other| parent[other] != UNKNOWN);
            let found = known.reduce(|a, b| meet(&parent, a, b)).unwrap_or(0);
            changed |= std::mem::replace(&mut parent[block], found) != found;
        }
    }
    parent
}

fn meet(parent: &[BlockId], mut a: BlockId, mut b: BlockId) -> BlockId {
    while a != b {
        (a, b) = (parent[a.max(b)], a.min(b));
    }
    a
}
