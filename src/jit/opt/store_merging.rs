//! Store merging: stores one value into four neighbouring words with one vector instruction.
//!
//! The stores are proven and nothing between them touches memory, so no one can tell when each is made.
//!
//! ```text
//! a[i] = v;  a[i + 1] = v;  a[i + 2] = v;  a[i + 3] = v       becomes       a[i .. i + 3] = v
//! ```

use crate::jit::analysis::Definitions;
use crate::jit::ir::{Check, Function, Op, retain_marked};

const LANES: usize = 4;

pub fn run(function: &mut Function) -> usize {
    let definitions = Definitions::of(function);
    let mut count = 0;
    for block in function.blocks.values_mut() {
        // The stores that follow one another with only computing between them.
        let (mut run, mut is_kept) = (Vec::new(), vec![true; block.insts.len()]);
        for index in 0..block.insts.len() {
            let (access, value) = match &block.insts[index].op {
                Op::Store(access, value) if access.check == Check::Proven => (access, *value),
                op => {
                    run.retain(|_| op.is_pure());
                    continue;
                }
            };
            let (term, offset) = definitions.split(access.address);
            let pattern = (term, access.bp, value, access.region.clone());
            if run.first().is_some_and(|(_, first, start)| {
                *first != pattern || offset.checked_sub(*start) != Some(run.len() as i32)
            }) {
                run.clear();
            }
            run.push((index, pattern, offset));
            if run.len() == LANES
                && let Op::Store(first, _) = block.insts[run[0].0].op.clone()
            {
                block.insts[run[0].0].op = Op::Fill(first, value);
                run.drain(..).skip(1).for_each(|(index, ..)| is_kept[index] = false);
                count += 1;
            }
        }
        retain_marked(&mut block.insts, &is_kept);
    }
    count
}
