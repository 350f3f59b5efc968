//! Loop rotation: tests a loop's condition once before the loop and then at its bottom. Each round
//! then takes one jump, and the body is known to run. The header is only copied, so nothing runs that did not.
//!
//! ```text
//! H: if c goto B else X;  B: …; goto H      becomes      if c goto B else X;  B: …; if c goto B else X
//! ```

use crate::jit::ir::Function;
use crate::jit::rewrite::{canonical_loops, restore_ssa};

const LARGEST_TEST: usize = 12;

pub fn run(function: &mut Function) -> usize {
    let mut count = 0;
    for the_loop in canonical_loops(function).1 {
        let header = &function.blocks[the_loop.header];
        let tests_last = matches!(the_loop.latches[..], [latch] if the_loop.is_left_from(&function.blocks[latch]));
        let is_small = header.insts.len() <= LARGEST_TEST && !header.insts.iter().any(|inst| inst.op.is_call());
        if the_loop.is_left_from(header) && is_small && !tests_last {
            let copy = function.blocks.push(header.clone());
            function.blocks[the_loop.preheader].end.edges_mut()[0].to = copy;
            count += 1;
        }
    }
    if count > 0 {
        restore_ssa(function);
    }
    count
}
