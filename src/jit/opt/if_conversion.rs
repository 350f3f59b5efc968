//! If-conversion: replaces a branch around a little computing by conditional moves, which cannot be
//! mispredicted. Both arms then always run, so they must be pure. The steps that an arm counts are chosen too.
//!
//! ```text
//! if x < y goto J(x) else J(y)      becomes      goto J(select x < y, x, y)
//! ```
//!
//! Where both arms end in a load, as on the way down a tree, the address is chosen, and then loaded once.

use crate::jit::analysis::Cfg;
use crate::jit::ir::{Access, BinOp, BlockId, Check, Edge, End, Function, Inst, Op, Region, Value};

/// Both arms always run, so together they may cost only this much, conditional moves included.
const MAX_COST: usize = 8;

pub fn run(function: &mut Function) -> usize {
    let cfg = Cfg::of(function);
    let mut count = 0;
    for id in function.blocks.keys().rev() {
        let End::Branch(test, edges) = function.blocks[id].end.clone() else { continue };
        let load = common_load(function, &cfg, &edges);
        let [(first, yes), (second, no)] = edges.map(|edge| through_arm(function, &cfg, edge, load.is_some()));
        let arms = || [first, second].into_iter().flatten();
        let moves = yes.args.iter().zip(&no.args).filter(|(a, b)| a != b).count();
        let work: usize = arms().flat_map(|arm| &function.blocks[arm].insts).map(|inst| cost(&inst.op)).sum();
        // x86 has no conditional move of floats.
        let moves_float = yes.args.iter().zip(&no.args).any(|(&a, &b)| a != b && function.regs.type_of(a).is_float());
        if yes.to != no.to || moves_float || work + 2 * moves > MAX_COST {
            continue;
        }
        if load.is_some() && arms().count() < 2 {
            continue;
        }
        let loads: Vec<Inst> =
            arms().filter(|_| load.is_some()).filter_map(|arm| function.blocks[arm].insts.pop()).collect();
        for (arm, is_taken) in [(first, true), (second, false)] {
            for mut inst in arm.map(|arm| std::mem::take(&mut function.blocks[arm].insts)).unwrap_or_default() {
                if let Op::Spend(steps) = &mut inst.op {
                    let (yes, no) = if is_taken { (*steps, Value::Const(0)) } else { (Value::Const(0), *steps) };
                    *steps = function.append(id, Op::Select(test, yes, no));
                }
                function.blocks[id].insts.push(inst);
            }
        }
        if let (Some((access, other)), [first, second]) = (load, &loads[..]) {
            let address = function.append(id, Op::Select(test, access.address, other));
            let loaded = function.append(id, Op::Load(Access { address, ..access }));
            function.blocks[id].insts.extend([first, second].map(|load| Inst { op: Op::Copy(loaded), ..*load }));
        }
        let args = yes.args.iter().zip(&no.args).map(|(&a, &b)| function.append(id, Op::Select(test, a, b))).collect();
        function.blocks[id].end = End::Jump(Edge { to: yes.to, args });
        count += 1;
    }
    count
}

/// If the blocks at both edges end in loads that one can stand for, returns that with the first address, and the second.
fn common_load(function: &Function, cfg: &Cfg, edges: &[Edge; 2]) -> Option<(Access, Value)> {
    let [a, b] = edges.each_ref().map(|edge| match function.blocks[edge.to].insts.last() {
        Some(Inst { op: Op::Load(access), .. }) if cfg.predecessors[edge.to].len() == 1 => Some(access),
        _ => None,
    });
    let (a, b) = a.zip(b).filter(|(a, b)| (a.mode, a.bp) == (b.mode, b.bp) && !a.is_direct() && !b.is_direct())?;
    let check = if [a.check, b.check] == [Check::Proven; 2] { Check::Proven } else { Check::Speculative };
    let region = match (&a.region, &b.region) {
        (first, second) if first == second => first.clone(),
        (Region::Windows(first), Region::Windows(second)) if check == Check::Proven => {
            Region::Windows(first.iter().chain(second).copied().collect())
        }
        _ => return None,
    };
    Some((Access { region, check, ..a.clone() }, b.address))
}

/// Returns the block that `edge` passes through, if it is a pure arm, and where it then leads.
fn through_arm(function: &Function, cfg: &Cfg, edge: Edge, ends_in_load: bool) -> (Option<BlockId>, Edge) {
    let block = &function.blocks[edge.to];
    let is_arm = cfg.predecessors[edge.to].len() == 1
        && block.params.is_empty()
        && block
            .insts
            .iter()
            .rev()
            .skip(ends_in_load.into())
            .all(|inst| inst.op.is_pure() || matches!(inst.op, Op::Spend(_)));
    match &block.end {
        End::Jump(onward) if is_arm => (Some(edge.to), onward.clone()),
        _ => (None, edge),
    }
}

fn cost(op: &Op) -> usize {
    match *op {
        Op::Binary(BinOp::Div, _, Value::Const(2)) | Op::Select(..) => 3,
        Op::Binary(op, ..) if op.divides() => MAX_COST,
        Op::Typed(op, ..) if op.is_slow() => MAX_COST,
        Op::Spend(_) => 0,
        _ => 1,
    }
}
