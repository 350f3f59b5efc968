//! The control-flow graph: the predecessors of each block, and the dominator tree.
//!
//! A block dominates another if every path to that one passes through it. The blocks must stand in
//! reverse postorder, so that a dominator always has the lower number.

use crate::jit::ir::{BlockId, Function};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

type Predecessors = SecondaryMap<BlockId, SmallVec<[BlockId; 2]>>;

pub struct Cfg {
    /// In order, once for each edge.
    pub predecessors: Predecessors,
    /// The immediate dominator of each block. The entry is its own.
    pub parent: SecondaryMap<BlockId, BlockId>,
    /// Each block's place in a preorder of the dominator tree, and the size of its subtree. With
    /// those, dominance is a test of an interval.
    number: SecondaryMap<BlockId, (usize, usize)>,
}

impl Cfg {
    pub fn of(function: &Function) -> Self {
        let mut predecessors = Predecessors::new();
        predecessors.resize(function.blocks.len());
        for (id, block) in &function.blocks {
            block.successors().for_each(|next| predecessors[next].push(id));
        }
        let parent = immediate_dominators(&predecessors);
        let mut number = SecondaryMap::with_default((0, 1));
        number.resize(function.blocks.len());
        for block in function.blocks.keys().skip(1).rev() {
            number[parent[block]].1 += number[block].1;
        }
        let mut next = SecondaryMap::with_default(1);
        for block in function.blocks.keys().skip(1) {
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

    /// Tells whether a back edge leads to the block.
    pub fn starts_cycle(&self, block: BlockId) -> bool {
        self.predecessors[block].last().is_some_and(|&other| other >= block)
    }

    /// Returns the blocks so that each is followed by all that it dominates, and comes after its
    /// predecessors except along back edges.
    pub fn preorder(&self) -> Vec<BlockId> {
        let mut order = vec![BlockId::ENTRY; self.number.keys().len()];
        self.number.iter().for_each(|(block, &(place, _))| order[place] = block);
        order
    }

    /// Returns the dominance frontier of each block: the joins at which its dominance ends.
    pub fn frontiers(&self) -> SecondaryMap<BlockId, SmallVec<[BlockId; 2]>> {
        let mut frontiers = Predecessors::new();
        for (join, predecessors) in self.predecessors.iter().filter(|(_, predecessors)| predecessors.len() > 1) {
            for mut block in predecessors.iter().copied() {
                while block != self.parent[join] && frontiers[block].last() != Some(&join) {
                    frontiers[block].push(join);
                    block = self.parent[block];
                }
            }
        }
        frontiers
    }
}

/// The iterative algorithm of Cooper, Harvey and Kennedy.
fn immediate_dominators(predecessors: &Predecessors) -> SecondaryMap<BlockId, BlockId> {
    let mut parent = SecondaryMap::new();
    let (mut changed, mut is_first_sweep) = (true, true);
    while std::mem::take(&mut changed) {
        for (block, others) in predecessors.iter().skip(1) {
            // The deepest first, so that a long chain of predecessors is climbed only once.
            let known = others.iter().rev().copied().filter(|&other| other < block || !is_first_sweep);
            let found = known.reduce(|a, b| meet(&parent, a, b)).unwrap_or(BlockId::ENTRY);
            changed |= std::mem::replace(&mut parent[block], found) != found || is_first_sweep;
        }
        is_first_sweep = false;
    }
    parent
}

fn meet(parent: &SecondaryMap<BlockId, BlockId>, mut a: BlockId, mut b: BlockId) -> BlockId {
    while a != b {
        (a, b) = (parent[a.max(b)], a.min(b));
    }
    a
}
