//! Restores SSA form: a register with several definitions becomes several registers, joined by
//! block parameters at the iterated dominance frontier of those definitions (Cytron and others).

use super::{BlockId, Cfg, Function, Reg, Value};
use smallvec::SmallVec;

pub fn rebuild(function: &mut Function) {
    let cfg = Cfg::of(function);
    let mut sites: Vec<SmallVec<[BlockId; 2]>> = vec![SmallVec::new(); function.regs as usize];
    // Only a register that is used before its definition in some block can need a parameter.
    let mut crosses_blocks = vec![false; sites.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        block.params.iter().for_each(|param| sites[param.index()].push(id));
        for inst in &block.insts {
            for reg in inst.op.operands().into_iter().filter_map(Value::reg) {
                crosses_blocks[reg.index()] |= sites[reg.index()].last() != Some(&id);
            }
            inst.dest.iter().for_each(|dest| sites[dest.index()].push(id));
        }
        for reg in block.end.operands().filter_map(Value::reg) {
            crosses_blocks[reg.index()] |= sites[reg.index()].last() != Some(&id);
        }
    }
    let frontiers = frontiers(&cfg);
    let mut added = vec![Vec::new(); frontiers.len()];
    for (variable, sites) in
        (0..).map(Reg).zip(&sites).filter(|(reg, sites)| sites.len() > 1 && crosses_blocks[reg.index()])
    {
        let mut pending = sites.to_vec();
        while let Some(site) = pending.pop() {
            for &join in &frontiers[site] {
                if added[join].last() != Some(&variable) {
                    added[join].push(variable);
                    pending.push(join);
                }
            }
        }
    }
    for (id, block) in function.blocks.iter_mut().enumerate() {
        // In front, so that a parameter that the block already has for the register is what counts.
        block.params.splice(..0, added[id].iter().copied());
        for edge in block.end.edges_mut() {
            edge.args.splice(..0, added[edge.to].iter().copied().map(Value::Reg));
        }
    }
    rename(function, &cfg, &sites.iter().map(|sites| sites.len() != 1).collect::<Vec<_>>());
}

fn frontiers(cfg: &Cfg) -> Vec<SmallVec<[BlockId; 2]>> {
    let mut frontiers = vec![SmallVec::new(); cfg.parent.len()];
    for (join, predecessors) in cfg.predecessors.iter().enumerate().filter(|(_, predecessors)| predecessors.len() > 1) {
        for mut block in predecessors.iter().copied() {
            while block != cfg.parent[join] && frontiers[block].last() != Some(&join) {
                frontiers[block].push(join);
                block = cfg.parent[block];
            }
        }
    }
    frontiers
}

fn rename(function: &mut Function, cfg: &Cfg, is_variable: &[bool]) {
    // A variable without a definition only feeds parameters that nothing uses.
    let mut current = vec![Value::Const(0); is_variable.len()];
    let mut undo: Vec<(BlockId, Reg, Value)> = Vec::new();
    let Function { blocks, regs, .. } = function;
    for id in cfg.preorder() {
        while let Some((_, variable, earlier)) = undo.pop_if(|(block, ..)| !cfg.dominates(*block, id)) {
            current[variable.index()] = earlier;
        }
        let read = |current: &[Value], value: Value| {
            value.reg().filter(|reg| is_variable[reg.index()]).map_or(value, |reg| current[reg.index()])
        };
        let mut define = |current: &mut [Value], reg: &mut Reg| {
            if is_variable[reg.index()] {
                undo.push((id, *reg, std::mem::replace(&mut current[reg.index()], Value::Reg(Reg(*regs)))));
                *reg = Reg(*regs);
                *regs += 1;
            }
        };
        let block = &mut blocks[id];
        block.params.iter_mut().for_each(|param| define(&mut current, param));
        for inst in &mut block.insts {
            inst.op.map_operands(|value| read(&current, value));
            inst.dest.iter_mut().for_each(|dest| define(&mut current, dest));
        }
        block.end.map_operands(|value| read(&current, value));
    }
}

/// Tells whether every register has one definition, which dominates all its uses.
pub fn is_valid(function: &mut Function) -> bool {
    let cfg = Cfg::of(function);
    let mut sites = vec![None; function.regs as usize];
    function.blocks.iter().enumerate().all(|(id, block)| {
        let is_visible = |sites: &[Option<BlockId>], value: Value| {
            value.reg().is_none_or(|reg| sites[reg.index()].is_some_and(|site| cfg.dominates(site, id)))
        };
        block.params.iter().all(|param| sites[param.index()].replace(id).is_none())
            && block.insts.iter().all(|inst| {
                inst.op.operands().into_iter().all(|value| is_visible(&sites, value))
                    && inst.dest.is_none_or(|dest| sites[dest.index()].replace(id).is_none())
            })
            && block.end.operands().all(|value| is_visible(&sites, value))
    })
}
