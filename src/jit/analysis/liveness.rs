//! Finds the registers whose values are needed, by marking backwards from the uses that matter.
//!
//! A register is dead until it is marked, so values that only feed one another around a loop stay
//! dead.

use super::Cfg;
use crate::jit::ir::{BlockId, Function, Op, Reg, Value};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Where a register is defined: a block, and an index among its operations or parameters.
#[derive(Clone, Copy)]
enum Source {
    None,
    Inst(BlockId, usize),
    Param(BlockId, usize),
}

pub struct Liveness {
    cfg: Cfg,
    sources: SecondaryMap<Reg, Source>,
    live: EntitySet<Reg>,
}

impl Liveness {
    /// Marks what the terminators and the operations with effects need.
    pub fn of(function: &Function) -> Self {
        let mut liveness = Self::unmarked(function);
        for block in function.blocks.values() {
            liveness.mark(function, block.end.operand());
            for inst in block.insts.iter().filter(|inst| inst.op.has_effect()) {
                liveness.mark(function, inst.op.operands());
            }
        }
        liveness
    }

    /// Starts with nothing marked, for a caller that knows better which uses matter.
    pub fn unmarked(function: &Function) -> Self {
        let mut sources = function.regs.table(Source::None);
        for (id, block) in &function.blocks {
            for (index, &param) in block.params.iter().enumerate() {
                sources[param] = Source::Param(id, index);
            }
            for (index, dest) in block.insts.iter().enumerate().filter_map(|(index, inst)| Some((index, inst.dest?))) {
                sources[dest] = Source::Inst(id, index);
            }
        }
        Self { cfg: Cfg::of(function), sources, live: EntitySet::with_capacity(function.regs.count()) }
    }

    pub fn is_live(&self, reg: Reg) -> bool {
        self.live.contains(reg)
    }

    /// Marks `values` and all that they are computed from. Tells whether any was new.
    pub fn mark(&mut self, function: &Function, values: impl IntoIterator<Item = Value>) -> bool {
        let mut pending: Vec<Value> =
            values.into_iter().filter(|value| value.reg().is_some_and(|reg| !self.is_live(reg))).collect();
        let is_new = !pending.is_empty();
        while let Some(value) = pending.pop() {
            let Some(reg) = value.reg().filter(|&reg| self.live.insert(reg)) else { continue };
            match self.sources[reg] {
                Source::Inst(block, index) => match &function.blocks[block].insts[index].op {
                    // What a call needs does not depend on whether its result is used.
                    Op::Call(_) => {}
                    op => pending.extend(op.operands()),
                },
                Source::Param(block, index) => {
                    let edges =
                        self.cfg.predecessors[block].iter().flat_map(|&other| function.blocks[other].end.edges());
                    pending.extend(edges.filter(|edge| edge.to == block).map(|edge| edge.args[index]));
                }
                Source::None => {}
            }
        }
        is_new
    }
}
