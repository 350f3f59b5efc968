//! Finds natural loops, and gives each a preheader.

use super::{Block, BlockId, Cfg, Edge, End, Function, Inst, Reg, Value};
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
    pub fn all(function: &mut Function) -> (Cfg, Vec<Self>) {
        let mut cfg = Cfg::of(function);
        if add_preheaders(function, &cfg) {
            cfg = Cfg::of(function);
        }
        let mut loops = Vec::new();
        // The height of each block's outermost loop so far, and the last header to claim it.
        let (mut heights, mut claims) = (vec![0; function.blocks.len()], vec![BlockId::MAX; function.blocks.len()]);
        for header in (0..function.blocks.len()).rev() {
            let (latches, entries): (Vec<_>, Vec<_>) =
                cfg.predecessors[header].iter().partition(|&&block| cfg.dominates(header, block));
            let ([_, ..], &[preheader]) = (&latches[..], &entries[..]) else { continue };
            let (mut blocks, mut pending, mut height) = (vec![header], latches.clone(), 1);
            claims[header] = header;
            while let Some(block) = pending.pop().filter(|_| height <= MAX_HEIGHT) {
                if std::mem::replace(&mut claims[block], header) != header {
                    height = height.max(heights[block] + 1);
                    blocks.push(block);
                    pending.extend(&cfg.predecessors[block]);
                }
            }
            blocks.iter().for_each(|&block| heights[block] = height);
            if height <= MAX_HEIGHT {
                blocks.sort_unstable();
                loops.push(Self { header, preheader, blocks, latches, is_innermost: height == 1 });
            }
        }
        (cfg, loops)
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

    pub fn is_left_from(&self, block: &Block) -> bool {
        block.successors().any(|next| !self.contains(next))
    }
}

fn add_preheaders(function: &mut Function, cfg: &Cfg) -> bool {
    let len = function.blocks.len();
    for header in 0..len {
        let predecessors = &cfg.predecessors[header];
        if !predecessors.iter().any(|&block| cfg.dominates(header, block)) {
            continue;
        }
        let entries: Vec<_> = predecessors.iter().copied().filter(|&block| !cfg.dominates(header, block)).collect();
        if matches!(entries[..], [only] if matches!(function.blocks[only].end, End::Jump(_))) {
            continue;
        }
        let count = if entries.len() > 1 { function.blocks[header].params.len() } else { 0 };
        let params: Vec<Reg> = (0..count).map(|_| function.new_reg()).collect();
        let mut args: Vec<Value> = params.iter().copied().map(Value::Reg).collect();
        let preheader = function.blocks.len();
        for &entry in &entries {
            for edge in function.blocks[entry].end.edges_mut().iter_mut().filter(|edge| edge.to == header) {
                edge.to = preheader;
                if entries.len() == 1 {
                    args = std::mem::take(&mut edge.args);
                }
            }
        }
        function.add_block(Block {
            params,
            ..Block::new(End::Jump(Edge { to: header, args }), function.blocks[header].pc)
        });
    }
    function.blocks.len() > len
}
