//! Describes the program to the page: its source, stack code, functions and variables.

use crate::code::debug::{DebugInfo, Member, TypeInfo, TypeKind, Variable};
use crate::code::{Code, Instr, Pc};
use crate::diagnostic::{Diagnostic, Span};
use crate::inspect::in_library;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// `problems` are the verifier's. `visited` adds the instructions that only a jump into an operand reveals.
pub fn to_json(code: &Code, debug: &DebugInfo, problems: &[Diagnostic], visited: &BTreeSet<Pc>) -> Value {
    let mut instrs: BTreeMap<Pc, Instr> = code.sequence(code.start()).collect();
    instrs.extend(visited.iter().filter_map(|&pc| Some((pc, code.at(pc)?))));
    let mut meanings: Vec<String> = Vec::new();
    let describe = |(&pc, &instr): (&Pc, &Instr)| {
        let (origin, meaning) = (debug.origin(pc), instr.explanation());
        let index = meanings.iter().position(|known| *known == meaning).unwrap_or_else(|| {
            meanings.push(meaning);
            meanings.len() - 1
        });
        json!([pc, instr.to_string(), index, origin.scope, origin.span.map(|span| place(debug, span))])
    };
    let instructions: Value = instrs.iter().map(describe).collect();
    let problem = |problem: &Diagnostic| json!({ "pc": problem.address(), "message": problem.title, "details": problem.details() });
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
        "allocates": !debug.allocations.is_empty(),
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
pub fn place(debug: &DebugInfo, span: Span) -> [usize; 4] {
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
    let called = instrs.values().filter_map(|instr| instr.callee()).map(|(_, &entry)| entry as Pc);
    let is_signature = |(_, instr): &(&Pc, &Instr)| matches!(instr, Instr::FunSig(..));
    let called = called.chain(instrs.iter().filter(is_signature).map(|(&entry, _)| entry));
    let declared = debug.functions.iter().map(|function| function.entry);
    let entries: BTreeSet<Pc> =
        called.chain(declared).filter(|&entry| entry > code.start() && instrs.contains_key(&entry)).collect();
    let named = entries.into_iter().map(|entry| (entry, debug.function_name(entry)));
    let all = [(code.start(), "top level".to_owned())].into_iter().chain(named);
    all.map(|(entry, name)| json!({ "entry": entry, "name": name, "isLibrary": is_library_function(debug, entry) }))
        .collect()
}

pub fn is_library_function(debug: &DebugInfo, entry: Pc) -> bool {
    debug.function(entry).is_some() && in_library(debug, entry)
}

fn variable(variable: &Variable) -> Value {
    let Variable { name, offset, words, has_pointer_word, is_literal, ty, file, previous } = variable;
    json!({
        "name": name,
        "offset": offset,
        "words": words,
        "hasPointerWord": has_pointer_word,
        "isLiteral": is_literal,
        "type": ty,
        "file": file,
        "previous": previous,
    })
}

fn type_info(TypeInfo { name, bytes, kind }: &TypeInfo) -> Value {
    let mut described = match kind {
        TypeKind::Opaque => json!({}),
        TypeKind::Integer { bits, is_signed, is_character, names } => {
            json!({ "bits": bits, "isSigned": is_signed, "isCharacter": is_character, "names": names })
        }
        TypeKind::Floating => json!({ "isFloating": true }),
        TypeKind::Function => json!({ "isFunction": true }),
        TypeKind::Pointer(to) => json!({ "to": to }),
        TypeKind::Array(element) => json!({ "element": element }),
        TypeKind::Record(members) => json!({ "members": members.iter().map(member).collect::<Value>() }),
    };
    described["name"] = json!(name);
    described["bytes"] = json!(bytes);
    described
}

fn member(Member { name, offset, bit_field, ty }: &Member) -> Value {
    json!([name, offset, ty, bit_field.map(|field| [field.shift, field.width])])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::{self, CompileOptions};
    use crate::text::Source;

    fn describe(source: &str) -> Value {
        let compiled = compiler::compile(Source::new("a.c", source.to_owned()), &CompileOptions::default()).unwrap();
        to_json(&compiled.code, &compiled.debug, &[], &BTreeSet::new())
    }

    fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
        list.as_array().unwrap().iter().find(|item| item["name"] == name).expect(name)
    }

    #[test]
    fn only_the_functions_of_the_library_are_marked_as_such() {
        let program = describe("#include <string.h>\nint main(void) { char s[] = \"ab\"; return *strchr(s, 97); }");
        let marks = ["top level", "main", "strchr"].map(|name| &named(&program["functions"], name)["isLibrary"]);
        assert_eq!(marks, [false, false, true]);
    }

    #[test]
    fn characters_have_a_type_of_their_own() {
        let program = describe("#include <stddef.h>\nint main(void) { char c; int i; char *p; }");
        let type_at = |id: &Value| &program["types"][id.as_u64().unwrap() as usize];
        let [c, i, p] = ["c", "i", "p"].map(|name| type_at(&named(&program["variables"], name)["type"]));
        assert_eq!([c, i, type_at(&p["to"])].map(|found| found["isCharacter"] == true), [true, false, true]);
    }

    #[test]
    fn each_instruction_leads_to_the_meaning_of_its_kind() {
        let program = describe("void main() { print 1 + 2 * 3; }");
        for instruction in program["instructions"].as_array().unwrap() {
            let meaning = &program["meanings"][instruction[2].as_u64().unwrap() as usize];
            let [text, meaning] =
                [&instruction[1], meaning].map(|text| text.as_str().unwrap().split([' ', ':', '\n']).next());
            assert_eq!(text, meaning);
        }
    }
}
