//! Describes the JIT's work to the page, as far as there is room for it.

use super::differences;
use super::program::is_library_function;
use crate::code::{Pc, debug::DebugInfo};
use crate::jit::NativeFunction;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const MAX_CODE_BYTES: usize = 1_500_000;
const MAX_PASS_BYTES: usize = 1_000_000;
/// Few readers unfold the library, so its passes are left out once all passes take this much.
const MAX_PASS_BYTES_WITH_LIBRARY: usize = 150_000;
/// What JSON adds to the text of a line.
const LINE_OVERHEAD: usize = 12;

/// The user's functions are the first to get room, and among them those with an instruction in `visited`.
pub fn to_json(native: Result<&[NativeFunction], &str>, debug: &DebugInfo, visited: &BTreeSet<Pc>) -> Value {
    let is_library = |function: &NativeFunction| is_library_function(debug, function.entry);
    let runs =
        |function: &NativeFunction| function.clif.iter().any(|(pc, _)| pc.is_some_and(|pc| visited.contains(&pc)));
    let mut functions: Vec<&NativeFunction> = native.unwrap_or_default().iter().collect();
    functions.sort_by_cached_key(|function| (is_library(function), !runs(function)));
    let (mut code_bytes, mut pass_bytes) = (0, 0);
    let described = functions.into_iter().map(|function| {
        let NativeFunction { entry, clif, machine, .. } = function;
        let limit = if is_library(function) { MAX_PASS_BYTES_WITH_LIBRARY } else { MAX_PASS_BYTES };
        let passes = Some(passes(function)).filter(|passes| reserve(&mut pass_bytes, passes.to_string().len(), limit));
        let bytes = clif.iter().chain(machine).map(|(_, text)| text.len() + LINE_OVERHEAD).sum();
        if !reserve(&mut code_bytes, bytes, MAX_CODE_BYTES) {
            let notice = [(None::<Pc>, "; Too long for this page: see `mcjit compile --emit clif` or `native`.")];
            return json!({ "entry": entry, "passes": passes, "clif": notice, "machine": notice });
        }
        json!({ "entry": entry, "passes": passes, "clif": clif, "machine": machine })
    });
    json!({ "functions": described.collect::<Value>(), "whyNone": native.err() })
}

/// Adds `bytes` to `used` if the sum stays within `limit`, and tells whether it did.
fn reserve(used: &mut usize, bytes: usize, limit: usize) -> bool {
    let fits = *used + bytes <= limit;
    *used += if fits { bytes } else { 0 };
    fits
}

/// A pass leaves most lines as they are, so each line is written once, and each stage lists the indexes of its lines.
fn passes(function: &NativeFunction) -> Value {
    let (mut lines, mut indexes) = (Vec::new(), FxHashMap::default());
    let mut stages = Vec::new();
    for (pass, text) in &function.passes {
        let index = |line| {
            *indexes.entry(line).or_insert_with(|| {
                lines.push(line);
                lines.len() as i64 - 1
            })
        };
        stages.push(json!({ "pass": pass, "lines": differences(text.iter().map(index)) }));
    }
    json!({ "lines": lines, "stages": stages })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn function(entry: Pc, stages: &[&[&str]]) -> NativeFunction {
        let stage = |lines: &&[&str]| ("pass", lines.iter().map(|&line| (None, line.to_owned())).collect());
        NativeFunction { entry, passes: stages.iter().map(stage).collect(), clif: Vec::new(), machine: Vec::new() }
    }

    #[test]
    fn stages_share_their_lines() {
        let passes = passes(&function(0, &[&["a", "b", "c"], &["a", "d", "c"]]));
        assert_eq!(passes["lines"], json!([[null, "a"], [null, "b"], [null, "c"], [null, "d"]]));
        assert_eq!(passes["stages"][1]["lines"], json!([0, 3, -1]));
    }

    #[test]
    fn passes_without_room_are_left_out_and_take_none() {
        let functions = [function(0, &[&[&"x".repeat(MAX_PASS_BYTES)]]), function(9, &[&["a"]])];
        let described = to_json(Ok(&functions), &DebugInfo::default(), &BTreeSet::new());
        assert_eq!([0, 1].map(|index| described["functions"][index]["passes"].is_null()), [true, false]);
    }
}
