//! Marks the registers whose values are needed, and removes the rest.

use super::{BlockId, Cfg, Function, Op, Value};

#[derive(Clone, Copy)]
enum Source {
    None,
    Inst(BlockId, usize),
    Param(BlockId, usize),
}

pub struct Live {
    cfg: Cfg,
    sources: Vec<Source>,
    is_live: Vec<bool>,
}

impl Live {
    pub fn new(function: &mut Function) -> Self {
        let cfg = Cfg::of(function);
        let mut sources = vec![Source::None; function.regs as usize];
        for (id, block) in function.blocks.iter().enumerate() {
            for (index, param) in block.params.iter().enumerate() {
                sources[param.index()] = Source::Param(id, index);
            }
            for (index, dest) in block.insts.iter().enumerate().filter_map(|(index, inst)| Some((index, inst.dest?))) {
                sources[dest.index()] = Source::Inst(id, index);
            }
        }
        Self { cfg, is_live: vec![false; sources.len()], sources }
    }

    pub fn has(&self, reg: Option<super::Reg>) -> bool {
        reg.is_some_and(|reg| self.is_live[reg.index()])
    }

    /// Marks `values` and all that they are computed from, short of a call's arguments. Tells
    /// whether any was new.
    pub fn mark(&mut self, function: &Function, values: impl IntoIterator<Item = Value>) -> bool {
        let mut pending: Vec<Value> =
            values.into_iter().filter(|value| value.reg().is_some_and(|reg| !self.is_live[reg.index()])).collect();
        let is_new = !pending.is_empty();
        while let Some(value) = pending.pop() {
            let Some(reg) = value.reg().filter(|reg| !std::mem::replace(&mut self.is_live[reg.index()], true)) else {
                continue;
            };
            match self.sources[reg.index()] {
                Source::Inst(block, index) => match &function.blocks[block].insts[index].op {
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

    /// Removes what computes only values that are not needed. The function's own parameters stay.
    pub fn sweep(&self, function: &mut Function) {
        let kept: Vec<Vec<bool>> = function
            .blocks
            .iter()
            .map(|block| block.params.iter().map(|&param| self.has(Some(param))).collect())
            .collect();
        for (id, block) in function.blocks.iter_mut().enumerate() {
            block.params.retain(|&param| id == 0 || self.has(Some(param)));
            block.insts.retain(|inst| inst.op.has_effect() || self.has(inst.dest));
            block.end.edges_mut().iter_mut().for_each(|edge| retain_marked(&mut edge.args, &kept[edge.to]));
        }
    }
}

/// Keeps the items whose mark is true.
pub fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}
