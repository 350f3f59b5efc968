//! Moves what does not change in a loop to before it.
//!
//! ```text
//! loop { t = i * n; x = load [t + 5]; … }     becomes     t = i * n; x = load [t + 5]; loop { … }
//! ```
//!
//! A load through a computed address moves only if every round makes it. It then takes a check
//! along, since whatever proved it safe may have stayed behind.

use crate::jit::ir::{Check, Function, Loop, Op, Value};

/// In a loop with more writes, loads are not compared with them all.
const MOST_WRITES: usize = 64;

pub fn run(function: &mut Function) -> usize {
    let (cfg, loops) = Loop::all(function);
    let mut count = 0;
    for this in &loops {
        let mut variants = this.variants(function);
        let is_write = |op: &&Op| matches!(op, Op::Store(..) | Op::Call(_) | Op::Tag { .. });
        let writes: Vec<Op> =
            this.insts(function).map(|inst| &inst.op).filter(is_write).take(MOST_WRITES).cloned().collect();
        // Across a call there are few registers, and computing again beats reloading.
        if writes.iter().any(|op| matches!(op, Op::Call(_))) || writes.len() == MOST_WRITES {
            continue;
        }
        let exits = this.blocks.iter().filter(|&&block| this.is_left_from(&function.blocks[block]));
        let last_certain =
            exits.chain(&this.latches).copied().reduce(|a, b| cfg.common_dominator(a, b)).unwrap_or(this.header);
        for &block in &this.blocks {
            let always_runs = cfg.dominates(block, last_certain);
            for mut inst in std::mem::take(&mut function.blocks[block].insts) {
                let is_invariant =
                    inst.op.operands().into_iter().filter_map(Value::reg).all(|reg| !variants.contains(&reg));
                let moves = is_invariant
                    && match &mut inst.op {
                        Op::Load(access)
                            if writes.iter().any(|op| {
                                op.may_write(access) || (access.region.is_anywhere() && matches!(op, Op::Tag { .. }))
                            }) =>
                        {
                            false
                        }
                        Op::Load(access) if access.is_direct() => true,
                        Op::Load(access) if always_runs => {
                            access.check = Check::Speculative;
                            true
                        }
                        // A comparison costs nothing beside its branch.
                        Op::Binary(op, ..) => !op.compares() && (always_runs || this.is_innermost),
                        _ => false,
                    };
                if let Some(dest) = inst.dest.filter(|_| moves) {
                    variants.remove(&dest);
                    count += 1;
                }
                function.blocks[if moves { this.preheader } else { block }].insts.push(inst);
            }
        }
    }
    count
}
