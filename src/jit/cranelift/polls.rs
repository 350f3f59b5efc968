//! Chooses where optimised code polls for its limits: in each loop, and on entry to each function that makes calls.

use crate::jit::analysis::{Cfg, Definitions, Inductions, Loop};
use crate::jit::ir::{Access, BlockId, Function, Op};
use cranelift_entity::EntitySet;

/// A loop that surely ends within this many operations, a fraction of a second, needs no poll.
const MOST_UNPOLLED: u64 = 1 << 29;
/// An address that moves by no more than this cannot wrap around from one end of the memory to the other.
const LONGEST_STRIDE: u32 = 1 << 20;

/// Returns the blocks that start with a poll. `words` is the size of the memory.
pub fn polled_blocks(
    function: &Function,
    (cfg, loops): (&Cfg, &[Loop]),
    definitions: &Definitions,
    words: usize,
) -> EntitySet<BlockId> {
    let mut polled = EntitySet::new();
    // Every cycle has an edge that does not lead forwards, even one that is no natural loop.
    for (id, block) in &function.blocks {
        polled.extend(block.successors().filter(|&next| next <= id));
    }
    let is_brief = |the_loop: &&Loop| {
        most_operations(function, cfg, the_loop, definitions, words).is_some_and(|most| most <= MOST_UNPOLLED)
    };
    let brief: Vec<_> = loops.iter().filter(is_brief).collect();
    brief.iter().for_each(|the_loop| _ = polled.remove(the_loop.header));
    polled.extend(brief.iter().map(|the_loop| the_loop.preheader));
    polled.extend(function.calls().next().map(|_| BlockId::ENTRY));
    polled
}

/// Bounds the work of a loop that walks through the memory: it must end before its address leaves that.
fn most_operations(
    function: &Function,
    cfg: &Cfg,
    the_loop: &Loop,
    definitions: &Definitions,
    words: usize,
) -> Option<u64> {
    let is_quick = |op: &Op| {
        !op.is_observable()
            && !matches!(op, Op::Tag { .. } | Op::Clear(_) | Op::Bulk(..))
            && !matches!(op, Op::Typed(op, ..) if op.is_slow())
    };
    (the_loop.is_innermost && the_loop.insts(function).all(|inst| is_quick(&inst.op))).then_some(())?;
    let inductions = Inductions::of(function, the_loop, definitions)?;
    let certain = the_loop.blocks.iter().filter(|&&block| cfg.dominates(block, inductions.latch));
    let accesses = certain.flat_map(|&block| &function.blocks[block].insts).filter_map(|inst| inst.op.access());
    let bytes_per_round = |access: &Access| {
        let stride = inductions.constant_stride(access.address)?.unsigned_abs();
        (1..=LONGEST_STRIDE).contains(&stride).then(|| stride * u32::from(access.mode.unit))
    };
    Some(
        4 * words as u64 / u64::from(accesses.filter_map(bytes_per_round).max()?)
            * the_loop.insts(function).count() as u64,
    )
}
