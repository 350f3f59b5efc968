//! Knows the allocator of the C library, so that each block counts as an array of its own.

use super::shadow::Array;
use crate::code::{Pc, debug::DebugInfo};
use crate::inspect::names::{function_at, in_library};
use crate::interp::State;

/// A block that the allocator hands out.
pub struct Block {
    pub array: Array,
    /// The block comes from `malloc`, so none of its words is set.
    pub is_fresh: bool,
}

/// Returns the block that the `RET` about to run returns, if it ends `malloc` or `realloc`.
/// The library's other allocating functions pass on what they get from those.
pub fn returned_block(debug: &DebugInfo, state: &State<'_>) -> Option<Block> {
    let (is_fresh, size_param) = match library_function(debug, state.pc)? {
        "malloc" => (true, 0),
        "realloc" => (false, 1),
        _ => return None,
    };
    let start = state.operand(0).filter(|&start| start != 0)?;
    let len = state.word(state.bp.wrapping_add(size_param))?;
    Some(Block { array: Array { start, len }, is_fresh })
}

/// Tells whether the instruction at `pc` may look outside a block: `realloc` reads the size before it.
pub fn may_leave_block(debug: &DebugInfo, pc: Pc) -> bool {
    library_function(debug, pc) == Some("realloc")
}

fn library_function(debug: &DebugInfo, pc: Pc) -> Option<&str> {
    function_at(debug, pc).filter(|_| in_library(debug, pc)).map(|function| function.name.as_str())
}
