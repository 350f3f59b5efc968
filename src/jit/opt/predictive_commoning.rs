//! Predictive commoning: hands a stored word to the next round in a register, where that round would
//! load it again. The round then does not wait for the memory.
//!
//! ```text
//! loop { a[i] = a[i - 1] + x; i++ }       becomes       t = a[i - 1];  loop { t = t + x; a[i] = t; i++ }
//! ```
//!
//! Every round must make the store and the load, and nothing else in the loop may write the word.
//! The first load moves before the loop, with a speculative check as in LICM.

use crate::jit::analysis::{Cfg, Definitions, Inductions, Loop};
use crate::jit::ir::{Access, Check, Function, Op, Value};
use crate::jit::rewrite::{Expander, add_parameter, canonical_loops, replace_by_copy};

const LARGEST: usize = 100;

pub fn run(function: &mut Function) -> usize {
    let ((cfg, loops), definitions) = (canonical_loops(function), Definitions::of(function));
    let innermost = loops.iter().filter(|the_loop| the_loop.is_innermost);
    innermost.filter(|the_loop| common(function, &cfg, the_loop, &definitions).is_some()).count()
}

fn common(function: &mut Function, cfg: &Cfg, the_loop: &Loop, definitions: &Definitions) -> Option<()> {
    let inductions =
        Inductions::of(function, the_loop, definitions).filter(|_| the_loop.insts(function).nth(LARGEST).is_none())?;
    let last_certain = the_loop.last_certain(function, cfg);
    let runs_before = |end| {
        the_loop
            .blocks
            .iter()
            .filter(move |&&block| cfg.dominates(block, end))
            .flat_map(|&block| &function.blocks[block].insts)
    };
    let (dest, load, stored) = runs_before(last_certain).find_map(|inst| {
        let Op::Load(load) = &inst.op else { return None };
        let ((term, offset), stride) = (definitions.split(load.address), inductions.constant_stride(load.address)?);
        let is_disturbed = |op: &Op| op.may_write(load) || op.may_change_check(load) || op.is_call();
        let mut writes = the_loop.insts(function).filter(|inst| is_disturbed(&inst.op));
        let (Some(write), None) = (writes.next(), writes.next()) else { return None };
        let Op::Store(store, value) = &write.op else { return None };
        let is_one_ahead = definitions.split(store.address) == (term, offset.wrapping_add(stride)) && stride != 0;
        let is_always_made = runs_before(inductions.latch).any(|inst| std::ptr::eq(inst, write));
        (is_one_ahead && is_always_made && (store.bp, &store.region) == (load.bp, &load.region))
            .then(|| (inst.dest, load.clone(), *value))
    })?;
    load.bp.is_none_or(|bp| inductions.is_invariant(bp)).then_some(())?;
    let address = Expander { function, inductions: &inductions }.in_round(load.address, Value::Const(0));
    let first = function.append(the_loop.preheader, Op::Load(Access { address, check: Check::Speculative, ..load }));
    let carried = function.regs.fresh();
    add_parameter(function, &inductions, carried, first, stored);
    replace_by_copy(function, the_loop, dest, carried);
    Some(())
}
