//! Tests a loop's condition once before the loop and then at its bottom. Each round then takes one
//! jump, and the body is known to run.
//!
//! ```text
//! H: if c goto B else X;  B: …; goto H      becomes      if c goto B else X;  B: …; if c goto B else X
//! ```

use crate::jit::ir::{Function, Loop, Op, ssa};

const LARGEST_TEST: usize = 12;

pub fn run(function: &mut Function) -> usize {
    let mut count = 0;
    for this in Loop::all(function).1 {
        let header = &function.blocks[this.header];
        let tests_last = matches!(this.latches[..], [latch] if this.is_left_from(&function.blocks[latch]));
        let is_small =
            header.insts.len() <= LARGEST_TEST && !header.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        if this.is_left_from(header) && is_small && !tests_last {
            let copy = function.add_block(header.clone());
            function.blocks[this.preheader].end.edges_mut()[0].to = copy;
            count += 1;
        }
    }
    if count > 0 {
        ssa::rebuild(function);
    }
    count
}
