//! Dead-argument elimination: removes the parameters that a function does not use, and what its
//! callers pass for them. Most functions lose the saved `bp` in this way, and many their own too.

use super::Context;
use crate::jit::cleanup::DCE;
use crate::jit::ir::{BlockId, FuncId, Program, Value, retain_marked};
use cranelift_entity::PrimaryMap;

pub fn run(Program { functions, .. }: &mut Program, &Context { calls, passes, .. }: &Context<'_>) -> usize {
    let mut kept: PrimaryMap<FuncId, _> =
        functions.values().map(|function| vec![true; function.params().len()]).collect();
    // Callees go first, since what they do not need may be all that their callers use it for.
    for id in calls.in_order().rev() {
        let function = &mut functions[id];
        for call in function.calls_mut() {
            let dead = call.args.iter_mut().zip(&kept[call.callee]).filter(|(_, is_kept)| !**is_kept);
            dead.for_each(|(arg, _)| *arg = Value::Const(0));
        }
        passes.finish("dead-arguments", id, function);
        passes.run(DCE, id, function);
        let uses = function.use_counts();
        kept[id] = function.params().iter().map(|&param| uses[param] > 0).collect();
    }
    for (id, function) in functions {
        retain_marked(&mut function.blocks[BlockId::ENTRY].params, &kept[id]);
        function.calls_mut().for_each(|call| retain_marked(&mut call.args, &kept[call.callee]));
    }
    kept.values().flatten().filter(|&&is_kept| !is_kept).count()
}
