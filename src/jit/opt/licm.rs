//! Loop-invariant code motion: moves what does not change in a loop to its preheader.
//!
//! ```text
//! loop { t = i * n; x = load [t + 5]; … }     becomes     t = i * n; x = load [t + 5]; loop { … }
//! ```
//!
//! A load through a computed address moves only if every round makes it. It then takes a check
//! along, since whatever proved it safe may have stayed behind. That check is speculative: it runs
//! earlier than the machine would make the access, so its failure is no fault, and only gives up.

use crate::jit::analysis::Definitions;
use crate::jit::ir::{Check, Function, Op, Touch, Value};
use crate::jit::rewrite::canonical_loops;

/// In a loop with more writes, loads are not compared with them all.
const MOST_WRITES: usize = 64;

pub fn run(function: &mut Function) -> usize {
    let (cfg, loops) = canonical_loops(function);
    let (definitions, mut count) = (Definitions::of(function), 0);
    for the_loop in &loops {
        let mut variants = the_loop.variants(function);
        let is_write = |op: &&Op| !matches!(op.effects().writes, Touch::Nothing | Touch::Output);
        let writes: Vec<Op> =
            the_loop.insts(function).map(|inst| &inst.op).filter(is_write).take(MOST_WRITES).cloned().collect();
        // Across a call there are few registers, and computing again beats reloading.
        if writes.iter().any(Op::is_call) || writes.len() == MOST_WRITES {
            continue;
        }
        let last_certain = the_loop.last_certain(function, &cfg);
        for &block in &the_loop.blocks {
            let always_runs = cfg.dominates(block, last_certain);
            for mut inst in std::mem::take(&mut function.blocks[block].insts) {
                let is_invariant =
                    inst.op.operands().into_iter().filter_map(Value::reg).all(|reg| !variants.contains(&reg));
                let moves = is_invariant
                    && match &mut inst.op {
                        Op::Load(access)
                            if writes
                                .iter()
                                .any(|op| definitions.may_write(op, access) || op.may_change_check(access)) =>
                        {
                            false
                        }
                        Op::Load(access) if access.is_direct() => true,
                        Op::Load(access) if always_runs => {
                            access.check = Check::Speculative;
                            true
                        }
                        // A comparison costs nothing beside its branch.
                        Op::Binary(op, ..) => !op.compares() && (always_runs || the_loop.is_innermost),
                        &mut Op::Typed(op, _, b) => {
                            !op.compares()
                                && !op.may_fault(b)
                                && (always_runs || (the_loop.is_innermost && !op.is_slow()))
                        }
                        op @ Op::Vector(_) => op.is_pure(),
                        _ => false,
                    };
                if let Some(dest) = inst.dest.filter(|_| moves) {
                    variants.remove(&dest);
                    count += 1;
                }
                function.blocks[if moves { the_loop.preheader } else { block }].insts.push(inst);
            }
        }
    }
    count
}
