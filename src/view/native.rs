//! Describes the JIT's code to the page, as far as there is room for it.

use crate::code::Pc;
use crate::jit::NativeFunction;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const MAX_BYTES: usize = 1_500_000;
/// What JSON adds to the text of a line.
const LINE_OVERHEAD: usize = 12;

/// The functions with an instruction in `visited` are the first to get room.
pub fn to_json(native: Result<&[NativeFunction], &str>, visited: &BTreeSet<Pc>) -> Value {
    let mut functions: Vec<&NativeFunction> = native.unwrap_or_default().iter().collect();
    functions
        .sort_by_cached_key(|function| !function.clif.iter().any(|(pc, _)| pc.is_some_and(|pc| visited.contains(&pc))));
    let mut room = MAX_BYTES;
    let described = functions.into_iter().map(|NativeFunction { entry, clif, machine }| {
        let bytes = clif.iter().chain(machine).map(|(_, text)| text.len() + LINE_OVERHEAD).sum();
        let Some(left) = room.checked_sub(bytes) else {
            let notice = [(None::<Pc>, "; Too long for this page: see `mcjit compile --emit clif` or `native`.")];
            return json!({ "entry": entry, "clif": notice, "machine": notice });
        };
        room = left;
        json!({ "entry": entry, "clif": clif, "machine": machine })
    });
    json!({ "functions": described.collect::<Value>(), "whyNone": native.err() })
}
