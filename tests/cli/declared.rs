//! Declared instructions: in each command, and in each engine.

use crate::Folder;
use mcjit::{Ending, Engine, Program, RunOptions, Tier};
use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};
use std::cell::Cell;

const DIRECTIVES: &str = "\
.instruction ARRLEN 26 (a -> n) = DUP; LDI; SUB
.instruction CSTF 27 bits (-> v) = CSTI bits
.instruction IFEQ 28 @target (a b ->) = EQ; IFNZRO target
.instruction PRINTSTACK 29 (n ->)
.instruction CSTS 32 n text[n] @next (-> s)
";

/// Prints the length of an array, which is how far its variable lies from its first element.
const LENGTH: &str = "CALL 0 f; STOP
f: INCSP 3; GETSP; CSTI 2; SUB; GETBP; CSTF 3; ADD; ARRLEN; PRINTI; RET 4";

#[test]
fn a_listing_stands_alone() {
    let folder = Folder::with("ours.txt", DIRECTIVES);
    folder
        .write("a.lst", "[CSTS (2, [4; 1], \"L\"); Label \"L\"; CSTS 0 M; M: IFEQ \"E\"; CSTF 5; PRINTSTACK; E: STOP]");
    let numbers = "32 2 4 1 5 32 0 8 28 13 27 5 29 25";
    folder.run("asm --instructions ours.txt a.lst").prints("");
    assert_eq!(folder.read("a.out"), numbers);
    let listing = folder.run("disasm --instructions ours.txt a.out").stdout;
    assert!(listing.contains(DIRECTIVES) && listing.contains("CSTS 2 4 1 L5"), "{listing}");
    folder.pipe("asm -", &listing).prints(numbers);
    folder.pipe("check --strict -", &listing).prints("");
    folder.run("asm --instructions ours.txt a.lst -o ours.txt").fails(2, "would overwrite the input");
}

#[test]
fn the_verifier_knows_the_effect_and_the_target() {
    let check = |code: &str| Folder::with("a", format!("{DIRECTIVES}{code}")).run("check a");
    check("CSTI 1; IFEQ 0; STOP").fails(0, "IFEQ 0 needs depth 2, but finds depth 1");
    check("CSTI 1; DUP; IFEQ e; CSTS 0 e; e: STOP").fails(0, "depths disagree");
}

#[test]
fn a_body_is_one_step_in_each_tool() {
    let folder = Folder::with("a", format!("{DIRECTIVES}CSTF 4; CSTF 4; IFEQ e; e: STOP"));
    folder.run("trace a").prints("[ ]{0: CSTF 4}\n[ 4 ]{2: CSTF 4}\n[ 4 4 ]{4: IFEQ 6}\n[ ]{6: STOP}\n");
    let profile = folder.run("profile a");
    assert!(format!("{profile:?}").contains("steps: 4"), "{profile:?}");
    assert!(folder.run("view a -o -").stdout.contains("Does EQ; IFNZRO target in one step."));

    folder.write("a", format!("{DIRECTIVES}{LENGTH}"));
    folder.run("run --check a").prints("3 ");
    folder.write(
        "a",
        ".instruction SHOW 26 (a -> a) = DUP; LDI; PRINTI; INCSP -1\nCALL 0 f; STOP; f: INCSP 1; GETBP; SHOW; RET 1",
    );
    let done = folder.run("run --check a");
    assert!(done.stderr.contains("uninitialised read at address 7"), "{done:?}");
}

#[test]
fn a_right_body_is_not_blamed() {
    let folder = Folder::with("a.c", "void main() {\n  print 1;\n  print 2;\n  print 3 + 4;\n}");
    let code = ".instruction SHOW 26 k (->) = CSTI k; PRINTI; INCSP -1
        LDARGS; CALL 0 f; STOP; f: SHOW 1; CSTI 2; PRINTI; INCSP -1; CSTI 3; CSTI 4; MUL; PRINTI; INCSP -1; INCSP 0; RET -1";
    folder.write("a.lst", code);
    let done = folder.run("diff a.c a.lst");
    assert!(done.status == 3 && done.stdout.contains("a.c:4") && !done.stdout.contains("a.c:2"), "{done:?}");
}

#[test]
fn an_executable_keeps_its_instructions() {
    let folder = Folder::with("ours.txt", DIRECTIVES);
    folder.write("a.out", "27 7 22 29 25");
    folder.run("build --instructions ours.txt a.out -o b").prints("");
    std::fs::remove_file(folder.path("ours.txt")).unwrap();
    let done = crate::build::start(&folder, "b", "");
    assert_eq!(done.stdout, "7 ");
    done.fails(3, "`PRINTSTACK` is declared without a body");
}

#[test]
fn code_is_converted_where_its_opcodes_are_free() {
    let folder = Folder::with("a", format!("{DIRECTIVES}LDARGS; CSTF 1; DUP; IFEQ e; e: STOP"));
    folder.run("asm --dialect 2026 a -o -").prints("100 0 27 1 30 28 7 101");
    folder.write("a", ".instruction X 30 (->)\nX; STOP");
    folder.run("asm --dialect 2026 a -o -").fails(1, "`X` has the opcode 30, which is `DUP` in the 2026 dialect");
}

#[test]
fn a_wrong_directive_is_explained() {
    for (directive, message) in [
        ("", "expected the instruction's name"),
        ("ADD 26 (->)", "`ADD` has a meaning already"),
        ("X -1 (->)", "expected an opcode"),
        ("X 22 (->)", "which is `PRINTI` in the classic dialect"),
        ("X 26", "expected an operand or `(`"),
        ("X 26 (a b)", "expected a name or `->`"),
        ("X 26 a a (->)", "two operands are named `a`"),
        ("X 26 @a @b (->)", "only one address"),
        ("X 26 text[n] (->)", "an earlier operand that is a count"),
        ("X 26 (->)\n.instruction Y 26 (->)", "both have the opcode 26"),
        ("X 26 (->)\n.instruction x 27 (->)", "declared twice"),
        ("X 26 (->) =", "expected a built-in instruction"),
        ("X 26 (a -> a) = X", "expected a built-in instruction"),
        ("X 26 (a -> a) = SWAP", "takes 2 words and leaves 2, but it is declared to take 1 and leave 1"),
        ("X 26 n (v[n] ->) = INCSP 0", "depends on an operand"),
        ("X 26 n (->) = INCSP n", "expected a number"),
        ("X 26 @a (v ->) = IFZERO a; INCSP 0", "only the last instruction"),
        ("X 26 a (->) = GOTO a", "marked with `@`"),
        ("X 26 (v -> v) = RET 0", "a body cannot hold `RET`"),
        ("X 26 n v[n] (->)\nX 2 1", "the form is `X n v[n]`"),
        ("X 26 n v[n] (->)\nX -1", "the length of the list"),
        ("X 26 (->)\nX 1", "expected the end of the instruction"),
    ] {
        Folder::with("a", format!(".instruction {directive}\nSTOP")).run("check a").fails(1, message);
    }
    let folder = Folder::with("a", "25");
    folder.run("run --instructions a a").fails(1, "expected `.instruction`");
    folder.run("run --instructions none a").fails(1, "cannot read none");
}

#[test]
fn the_machines_with_a_heap_need_no_file() {
    // The first is `fun f x = raise x`, and then `try f 1 with 7 -> 2`.
    let closures = "CSTI 0; CSTI 0; STI; CSTI 7; PUSHHDLR h; PUSHLAB f; ACLOS 1; HEAPSTI 1; CSTI 1; CLOSCALL 1
        POPHDLR; GOTO e; h: CSTI 2; e: PRINTI; STOP; f: DUP; IFZERO r; DUP; THROW; r: DUP; RET 2";
    let lists = "CSTI 1; NIL; CONS; DUP; SETCDR; CAR; PRINTI; STOP";
    for (code, machine, part) in [
        (closures.to_owned(), "micro-SML", "CLOSCALL 1"),
        (lists.to_owned(), "list-C", "SETCDR"),
        (format!(".dialect 2026\n{lists}"), "MicroVM", "SETCDR"),
    ] {
        let folder = Folder::with("a.lst", code);
        folder.run("asm a.lst").prints("");
        let listing = folder.run("disasm a.out").stdout;
        assert!(listing.contains(part) && listing.contains(machine), "{listing}");
        folder.write("b.lst", listing);
        folder.run("asm b.lst -o -").prints(&folder.read("a.out"));
        for file in ["a.lst", "a.out", "b.lst"] {
            folder.run(&format!("check --strict {file}")).fails(0, machine);
        }
        for engine in crate::ENGINES {
            folder.run(&format!("run {engine} a.out")).fails(3, "`--machine`");
        }
    }
    // A function that only `PUSHLAB` names is verified too.
    Folder::with("a", closures.replace("RET 2", "RET 1"))
        .run("check a")
        .fails(0, "RET 1 needs depth 2, but finds depth 3");
}

/// The instructions that bodies are made of, each with the words that it takes and leaves.
const PARTS: [(&str, i32, i32); 22] = [
    ("CSTI k", 0, 1),
    ("CSTI 2", 0, 1),
    ("CSTI -1", 0, 1),
    ("ADD", 2, 1),
    ("SUB", 2, 1),
    ("MUL", 2, 1),
    ("DIV", 2, 1),
    ("MOD", 2, 1),
    ("EQ", 2, 1),
    ("LT", 2, 1),
    ("NOT", 1, 1),
    ("DUP", 1, 2),
    ("SWAP", 2, 2),
    ("LDI", 1, 1),
    ("STI", 2, 1),
    ("GETBP; LDI", 0, 1),
    ("GETSP", 0, 1),
    ("GETSP; CSTI 1; SUB; LDI", 2, 3),
    ("INCSP 2", 0, 2),
    ("INCSP -1", 1, 0),
    ("INCSP 0", 0, 0),
    ("PRINTI", 1, 1),
];
const ENDS: [(&str, i32); 5] = [("", 0), ("", 0), ("; GOTO to", 0), ("; IFZERO to", 1), ("; IFNZRO to", 1)];

/// The indices of a body's parts and of its end, and the operand that it is used with.
type Use = (Vec<usize>, usize, i32);

/// Returns a program that runs these instructions in a loop, and the same with their bodies in their places.
fn programs(uses: &[Use]) -> [String; 2] {
    let (mut directives, mut bodies) = (String::new(), [String::new(), String::new()]);
    for (index, (parts, end, k)) in uses.iter().enumerate() {
        let (mut taken, mut depth) = (0, 0);
        for (_, pops, pushes) in parts.iter().map(|&part| PARTS[part]).chain([("", ENDS[*end].1, 0)]) {
            taken = taken.max(pops - depth);
            depth += pushes - pops;
        }
        let body = parts.iter().map(|&part| PARTS[part].0).collect::<Vec<_>>().join("; ") + ENDS[*end].0;
        let ([before, after], left) = ([taken, taken + depth].map(|words| "v ".repeat(words as usize)), taken + depth);
        directives += &format!(".instruction I{index} {} @to k ({before}-> {after}) = {body}\n", 26 + index);
        let operands: String = (0..taken).map(|word| format!("CSTI {}; ", (k + word) % 3)).collect();
        let inlined = body.replace(" k", &format!(" {k}")).replace(" to", &format!(" L{index}"));
        for (text, instr) in bodies.iter_mut().zip([format!("I{index} L{index} {k}"), inlined]) {
            let results = "PRINTI; INCSP -1; ".repeat(left as usize);
            *text += &format!("{operands}{instr}; CSTI 77; PRINTI; INCSP -1\nL{index}: {results}\n");
        }
    }
    // The globals are what stray addresses hit.
    let whole = |body| format!("INCSP 8; CSTI 3; CALL 1 f; STOP\nf: {body}CSTI 1; SUB; DUP; IFNZRO f; RET 0");
    [directives + &whole(&bodies[0]), whole(&bodies[1])]
}

#[test]
fn each_engine_runs_a_body_as_its_parts() {
    let one = (prop::collection::vec(0..PARTS.len(), 1..6), 0..ENDS.len(), -1..6);
    let cases = (prop::collection::vec(one, 1..4), prop_oneof![3 => Just(200), 1 => 11..17usize], 1..80u64);
    let (optimised, faults) = (Cell::new(0), Cell::new(0));
    let config = Config { cases: 150, failure_persistence: None, ..Config::default() };
    let rng = proptest::test_runner::TestRng::deterministic_rng(config.rng_algorithm);
    let result = TestRunner::new_with_rng(config, rng).run(&cases, |(uses, stack_words, steps)| {
        let [declared, inlined] = programs(&uses).map(|text| Program::load("a", text, None).unwrap());
        let run = |program: &Program, engine, max_steps| {
            let (mut options, mut output) = (RunOptions::default(), Vec::new());
            (options.engine, options.stack_words, options.max_steps) = (engine, stack_words, max_steps);
            let outcome = program.run(&[], &options, &mut output).unwrap();
            (
                (String::from_utf8(output).unwrap(), outcome.ending, max_steps.and(outcome.stats.steps)),
                outcome.stats.tier,
            )
        };
        let kind = |ending| if let Ending::Fault(fault) = ending { Err(fault.kind) } else { Ok(ending) };
        let ((output, ending, taken), _) = run(&declared, Engine::Interpreter, Some(5000));
        // A stray store can make the loop endless.
        prop_assume!(taken < Some(1000));
        let ((inlined_output, inlined_ending, _), _) = run(&inlined, Engine::Interpreter, Some(50_000));
        prop_assert_eq!((&output, kind(ending)), (&inlined_output, kind(inlined_ending)));
        faults.set(faults.get() + u32::from(kind(ending).is_err()));
        for limit in [None, Some(steps), Some(5000)] {
            let (expected, _) = run(&declared, Engine::Interpreter, limit);
            prop_assert_eq!(&run(&declared, Engine::Baseline, limit).0, &expected);
            if limit.is_none() {
                let (found, tier) = run(&declared, Engine::Jit, None);
                prop_assert_eq!(found, expected);
                optimised.set(optimised.get() + u32::from(tier == Some(Tier::Optimised)));
            }
        }
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(faults.get() >= 15 && optimised.get() >= 50, "{faults:?} faults, and {optimised:?} optimised");
}
