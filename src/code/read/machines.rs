//! The instructions of the book's machines with a heap, and the signs by which their code is known.
//!
//! None has a body, so to reach one is the same fault as to reach any other unknown opcode. A wrong
//! guess therefore changes what is listed and verified, but no result.

use super::directive::{self, Provenance};
use super::token::Tokens;
use crate::code::declared::{Control, Declaration};
use crate::code::flow::{Edge, Flow};
use crate::code::{Code, Dialect, Instr, detect};
use std::sync::LazyLock;

/// Each has its opcode in the list machine and in MicroVM.
const LISTS: [(&str, [i32; 2], &str); 6] = [
    ("NIL", [26, 1], "(-> nil)"),
    ("CONS", [27, 110], "(a d -> p)"),
    ("CAR", [28, 111], "(p -> a)"),
    ("CDR", [29, 112], "(p -> d)"),
    ("SETCAR", [30, 113], "(p v -> p)"),
    ("SETCDR", [31, 114], "(p v -> p)"),
];

/// What micro-SML adds to the list machine. A function's parameters are its closure and its argument.
const CLOSURES: [(&str, Control); 11] = [
    ("PUSHLAB 32 @a (-> a)", Control::Function(2)),
    ("HEAPSTI 33 n (v[n] p -> p)", Control::Onward),
    ("ACLOS 34 n (-> p)", Control::Onward),
    ("CLOSCALL 35 m (c v[m] -> v)", Control::Onward),
    ("HEAPLDI 36 k (p -> v)", Control::Onward),
    ("PRINTB 37 (v -> v)", Control::Onward),
    ("TCLOSCALL 38 m (c v[m] -> v)", Control::Away),
    ("PRINTL 39 (v -> v)", Control::Onward),
    ("THROW 40 (e ->)", Control::Away),
    ("PUSHHDLR 41 @a (e -> e a h)", Control::Handler),
    ("POPHDLR 42 (e a h v -> v)", Control::Onward),
];

struct Machines {
    list_c: Vec<&'static Declaration>,
    micro_sml: Vec<&'static Declaration>,
    micro_vm: Vec<&'static Declaration>,
}

static MACHINES: LazyLock<Machines> = LazyLock::new(|| {
    let declare = |text: &str, machine, control| {
        let provenance = Some(Provenance { machine, control });
        directive::read(&mut Tokens::new(text), provenance).expect("these directives are well formed").0
    };
    let lists = |column: usize, machine| {
        LISTS.map(|(name, opcodes, effect)| {
            declare(&format!("{name} {} {effect}", opcodes[column]), machine, Control::Onward)
        })
    };
    let (list_c, closures) = (lists(0, "list-C"), CLOSURES.map(|(text, control)| declare(text, "micro-SML", control)));
    Machines {
        list_c: list_c.into(),
        micro_sml: [&list_c[..], &closures].concat(),
        micro_vm: lists(1, "MicroVM").into(),
    }
});

/// Makes sure that a directive which repeats one of these, as `disasm` writes it, stands for the same row.
pub fn declare() {
    LazyLock::force(&MACHINES);
}

/// Returns the instruction with this name, which a listing may use without declaring it.
pub fn named(name: &str, dialect: Dialect) -> Option<&'static Declaration> {
    let rows = if dialect == Dialect::Y2026 { &MACHINES.micro_vm } else { &MACHINES.micro_sml };
    rows.iter().copied().find(|row| row.name().eq_ignore_ascii_case(name))
}

/// Returns `code` with the instructions of the machine whose signs it has, if it is no code without them.
pub fn recognise(code: Code) -> Code {
    let (words, declared) = (code.words(), code.instructions());
    let starts_as_sml = words.starts_with(&[0, 0, 0, 0, 12]);
    let may_cons = LISTS[1].1.map(|opcode| words.contains(&opcode));
    if !(starts_as_sml || may_cons.contains(&true)) || detect::read(words, code.dialect(), declared).fits {
        return code;
    }
    let attempt = |rows: &[&'static Declaration], dialect, has_signs: fn(&Flow) -> bool| {
        let mut extended = declared.clone();
        rows.iter().try_for_each(|row| extended.add(row)).ok()?;
        let is_open = code.is_dialect_guessed() || code.dialect() == dialect;
        let candidate = is_open.then(|| Code::with_instructions(words.to_vec(), Some(dialect), extended))?;
        has_signs(&Flow::of(&candidate, candidate.arguments_used())?).then_some(candidate)
    };
    (starts_as_sml.then(|| attempt(&MACHINES.micro_sml, Dialect::Classic, has_closures)).flatten())
        .or_else(|| attempt(&MACHINES.list_c, Dialect::Classic, has_lists))
        .or_else(|| attempt(&MACHINES.micro_vm, Dialect::Y2026, has_lists))
        .unwrap_or(code)
}

fn reaches(flow: &Flow, wanted: impl Fn(Instr) -> bool) -> bool {
    flow.functions.values().flat_map(|function| function.nodes.values()).any(|node| wanted(node.instr))
}

/// Exams give 26 to 29 other meanings. So `CONS` must come with `CAR` or `CDR`, and all depths must agree.
fn has_lists(flow: &Flow) -> bool {
    flow.functions.values().flat_map(|function| function.edges()).all(|(_, edge)| matches!(edge, Edge::To(_)))
        && reaches(flow, |instr| instr.mnemonic() == "CONS")
        && reaches(flow, |instr| matches!(instr.mnemonic(), "CAR" | "CDR"))
}

fn has_closures(flow: &Flow) -> bool {
    reaches(flow, |instr| instr.declaration().is_some_and(|row| row.machine == Some("micro-SML")))
        && !reaches(flow, |instr| instr == Instr::LdArgs)
}
