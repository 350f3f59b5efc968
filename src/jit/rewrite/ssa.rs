//! Restores SSA form after a register has been given several definitions, as when blocks are copied.
//!
//! Such a register is a variable. It becomes several registers, joined by block parameters at the
//! iterated dominance frontier of its definitions (Cytron and others).

use crate::jit::analysis::Cfg;
use crate::jit::ir::{BlockId, Function, Reg, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

/// The blocks that define each register, once for each definition.
type Sites = SecondaryMap<Reg, SmallVec<[BlockId; 2]>>;

/// Also sorts the blocks.
pub fn restore_ssa(function: &mut Function) {
    function.sort_blocks();
    let (cfg, mut sites): (_, Sites) = (Cfg::of(function), function.regs.table(SmallVec::new()));
    // Only a register that is used before its definition in some block can need a parameter.
    let mut crossing = EntitySet::new();
    for (id, block) in &function.blocks {
        block.params.iter().for_each(|&param| sites[param].push(id));
        for inst in &block.insts {
            let operands = inst.op.operands().into_iter().filter_map(Value::reg);
            crossing.extend(operands.filter(|&reg| sites[reg].last() != Some(&id)));
            inst.dest.into_iter().for_each(|dest| sites[dest].push(id));
        }
        crossing.extend(block.end.operands().filter_map(Value::reg).filter(|&reg| sites[reg].last() != Some(&id)));
    }
    let (frontiers, mut added) = (cfg.frontiers(), SecondaryMap::<BlockId, Vec<Reg>>::new());
    for variable in crossing.iter().filter(|&reg| sites[reg].len() > 1) {
        let mut pending = sites[variable].to_vec();
        while let Some(site) = pending.pop() {
            for &join in &frontiers[site] {
                if added[join].last() != Some(&variable) {
                    added[join].push(variable);
                    pending.push(join);
                }
            }
        }
    }
    for (id, block) in &mut function.blocks {
        // In front, so that a parameter that the block already has for the register is what counts.
        block.params.splice(..0, added[id].iter().copied());
        for edge in block.end.edges_mut() {
            edge.args.splice(..0, added[edge.to].iter().copied().map(Value::Reg));
        }
    }
    rename(function, &cfg, &sites);
}

/// Walks the dominator tree, giving each definition of a variable a register of its own.
fn rename(function: &mut Function, cfg: &Cfg, sites: &Sites) {
    let is_variable = |reg: Reg| sites[reg].len() != 1;
    // A variable without a definition only feeds parameters that nothing uses.
    let mut current = function.regs.table(Value::Const(0));
    for (reg, value) in current.iter_mut() {
        *value = Value::zero(function.regs.type_of(Value::Reg(reg)));
    }
    let mut undo: Vec<(BlockId, Reg, Value)> = Vec::new();
    for id in cfg.preorder() {
        while let Some((_, variable, earlier)) = undo.pop_if(|(block, ..)| !cfg.dominates(*block, id)) {
            current[variable] = earlier;
        }
        let read = |current: &SecondaryMap<Reg, Value>, value: Value| {
            value.reg().filter(|&reg| is_variable(reg)).map_or(value, |reg| current[reg])
        };
        let mut define = |current: &mut SecondaryMap<Reg, Value>, reg: &mut Reg| {
            if is_variable(*reg) {
                let variable = std::mem::replace(reg, function.regs.like(*reg));
                undo.push((id, variable, std::mem::replace(&mut current[variable], Value::Reg(*reg))));
            }
        };
        let block = &mut function.blocks[id];
        block.params.iter_mut().for_each(|param| define(&mut current, param));
        for inst in &mut block.insts {
            inst.op.map_operands(|value| read(&current, value));
            inst.dest.iter_mut().for_each(|dest| define(&mut current, dest));
        }
        block.end.map_operands(|value| read(&current, value));
    }
}
