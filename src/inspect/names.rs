//! Names for words of the memory and places in the code, short enough for one line of a report.

use super::values::path_to;
use crate::code::Pc;
use crate::code::debug::{DebugInfo, FunctionInfo, Variable, VariableId};
use crate::text::short;

/// A search gives up after this many variables, so that huge frames cannot make a tool quadratic.
pub const SEARCHED_VARIABLES: usize = 512;

/// Returns `file:line: text` for the instruction at `pc`.
#[cfg(tools)]
pub fn source_line(debug: &DebugInfo, pc: Pc) -> Option<String> {
    debug.origin(pc).span.map(|span| debug.sources[span.file as usize].quote(span.start as usize))
}

/// Returns the function whose code holds `pc`.
pub fn function_at(debug: &DebugInfo, pc: Pc) -> Option<&FunctionInfo> {
    debug.functions[..debug.functions.partition_point(|function| function.entry <= pc)].last()
}

/// Tells whether the instruction at `pc` was linked in, rather than compiled from the user's files.
pub fn in_library(debug: &DebugInfo, pc: Pc) -> bool {
    match debug.origin(pc).span {
        Some(span) => debug.is_library(span.file),
        None => function_at(debug, pc).is_some(),
    }
}

/// Returns the variable of `scope` that the word at `offset` belongs to.
pub fn variable_at(debug: &DebugInfo, scope: Option<VariableId>, offset: i32) -> Option<&Variable> {
    let below = debug.variables(scope).take(SEARCHED_VARIABLES).find(|variable| variable.offset <= offset);
    below.filter(|variable| offset <= variable.last_word())
}

/// Returns `x` or `a[3]` for the word at `offset`.
pub fn word_name(debug: &DebugInfo, scope: Option<VariableId>, offset: i32) -> Option<String> {
    let variable = variable_at(debug, scope, offset)?;
    let name = short(&variable.name);
    let index = offset - variable.offset;
    Some(match debug.null_is_zero {
        true => name + &path_to(debug, variable.ty, (index as u32).wrapping_mul(4), 4),
        false if offset == variable.last_word() => name,
        false => format!("{name}[{index}]"),
    })
}
