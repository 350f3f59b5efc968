//! Describes the program to the page: its source, stack code, functions and variables.

use super::meaning;
use crate::code::debug::{DebugInfo, TypeInfo, TypeKind, Variable};
use crate::code::{Code, Instr, Pc};
use crate::diagnostic::Span;
use crate::inspect::{Problem, verify};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// `visited` adds the instructions that only a jump into an operand reveals.
pub fn to_json(code: &Code, debug: &DebugInfo, args: usize, visited: &BTreeSet<Pc>) -> Value {
    let mut instrs: BTreeMap<Pc, Instr> = code.sequence(code.start()).collect();
    instrs.extend(visited.iter().filter_map(|&pc| Some((pc, code.at(pc)?))));
    let mut meanings: Vec<String> = Vec::new();
    let describe = |(&pc, &instr): (&Pc, &Instr)| {
        let (origin, meaning) = (debug.origin(pc), meaning::of(instr));
        let index = meanings.iter().position(|known| *known == meaning).unwrap_or_else(|| {
            meanings.push(meaning);
            meanings.len() - 1
        });
        json!([pc, instr.to_string(), index, origin.scope, origin.span.map(|span| place(debug, span))])
    };
    let instructions: Value = instrs.iter().map(describe).collect();
    let problems = if debug.has_source() { Vec::new() } else { verify(code, debug, args) };
    let problem =
        |problem: &Problem| json!({ "pc": problem.address, "message": problem.message, "details": problem.details() });
    json!({
        "sources": sources(debug),
        "isListing": debug.is_listing,
        "labels": debug.labels,
        "problems": problems.iter().map(problem).collect::<Value>(),
        "instructions": instructions,
        "meanings": meanings,
        "functions": functions(code, debug, &instrs),
        "variables": debug.variables.iter().map(variable).collect::<Value>(),
        "types": debug.types.iter().map(type_info).collect::<Value>(),
        "nullPointer": if debug.null_is_zero { 0 } else { -1 },
    })
}

/// Leaves out the text of the files that gave no code, such as headers.
fn sources(debug: &DebugInfo) -> Value {
    let used: BTreeSet<u32> = debug.origins.iter().filter_map(|(_, origin)| Some(origin.span?.file)).collect();
    let files = (0..).zip(&debug.sources).map(|(file, source)| {
        let text = if file == 0 || used.contains(&file) { source.text.as_str() } else { "" };
        json!({ "name": source.name, "text": text, "isLibrary": debug.is_library(file) })
    });
    files.collect()
}

/// Returns the file and line of `span`, and its columns on that line as JavaScript counts them.
fn place(debug: &DebugInfo, span: Span) -> [usize; 4] {
    let source = &debug.sources[span.file as usize];
    let (mut start, end) = (span.start as usize, span.end as usize);
    // The only code that a block has of its own runs at its closing brace.
    if source.text.get(start..end).is_some_and(|text| text.starts_with('{') && text.ends_with('}')) {
        start = end - 1;
    }
    let line = source.line_of(start);
    let (text, line_start) = (source.line(line), source.line_start(line));
    let column = |offset: usize| {
        let before = &text[..text.floor_char_boundary(offset.saturating_sub(line_start))];
        if before.is_ascii() { before.len() } else { before.encode_utf16().count() }
    };
    [span.file as usize, line, column(start), column(end)]
}

/// Lists the top level and then the functions by address. Without source, calls reveal them.
fn functions(code: &Code, debug: &DebugInfo, instrs: &BTreeMap<Pc, Instr>) -> Value {
    let called = instrs.values().filter_map(|instr| match *instr {
        Instr::Call(_, target) | Instr::TCall(_, _, target) => Some(target as Pc),
        _ => None,
    });
    let declared = debug.functions.iter().map(|function| function.entry);
    let entries: BTreeSet<Pc> =
        called.chain(declared).filter(|&entry| entry > code.start() && instrs.contains_key(&entry)).collect();
    let named = entries.into_iter().map(|entry| (entry, debug.function_name(entry)));
    let all = [(code.start(), "top level".to_owned())].into_iter().chain(named);
    all.map(|(entry, name)| json!({ "entry": entry, "name": name })).collect()
}

fn variable(variable: &Variable) -> Value {
    let Variable { name, offset, elements, ty, file, previous } = variable;
    json!({ "name": name, "offset": offset, "elements": elements, "type": ty, "file": file, "previous": previous })
}

fn type_info(TypeInfo { words, kind }: &TypeInfo) -> Value {
    match kind {
        TypeKind::Number => json!({ "words": words }),
        TypeKind::Character => json!({ "words": words, "isCharacter": true }),
        TypeKind::Pointer(to) => json!({ "words": words, "to": to }),
        TypeKind::Array(element) => json!({ "words": words, "element": element }),
        TypeKind::Record(members) => {
            let members: Value = members.iter().map(|member| json!([member.name, member.offset, member.ty])).collect();
            json!({ "words": words, "members": members })
        }
    }
}
