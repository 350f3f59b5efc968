//! A list machine, as the book describes it. `heap.rs` has its collectors.

use crate::heap::{Heap, Mistake, NIL, Strategy, Word};

const STACK_WORDS: usize = 1000;
/// No listing takes this many, so a run that does is lost in a cycle.
const MAX_STEPS: u32 = 30_000_000;

/// MicroVM's opcode for each of the list machine's. It has `LDARGS` only with an operand.
const MICRO_VM: [Word; 32] = [
    0, 10, 11, 12, 13, 14, 20, 21, 22, 30, 31, 40, 41, 60, 61, 62, 70, 71, 72, 80, 81, 86, 90, 95, -1, 101, 1, 110,
    111, 112, 113, 114,
];

fn tag(value: Word) -> Word {
    value << 1 | 1
}

fn is_false(word: Word) -> bool {
    word == NIL || word == tag(0)
}

/// Runs the code, and returns the exit status. What would be a wild access in C is a panic.
pub fn run(code: &[Word], is_micro_vm: bool, strategy: Strategy, mistake: Option<Mistake>) -> u8 {
    let mut heap = Heap::new(if is_micro_vm { 20_000 } else { 1000 }, strategy, mistake);
    let mut opcodes: Vec<_> = (0..128).collect();
    if is_micro_vm {
        opcodes = (0..128).map(|word| MICRO_VM.iter().position(|&known| known == word).unwrap_or(usize::MAX)).collect();
    }
    let mut s = [NIL; STACK_WORDS];
    // `free` is sp + 1.
    let (mut pc, mut free, mut bp) = (0, 0, -999);
    for _ in 0..MAX_STEPS {
        let opcode = opcodes[code[pc] as usize];
        let operand = if matches!(opcode, 0 | 15..=21) { code[pc + 1] } else { 0 };
        pc += if matches!(opcode, 0 | 15..=21) { 2 } else { 1 };
        let top = if free > 0 { s[free - 1] } else { NIL };
        let below = if free > 1 { s[free - 2] } else { NIL };
        // Most instructions replace some words by one.
        let (taken, result) = match opcode {
            0 => (0, tag(operand)),
            1 => (2, tag((below >> 1) + (top >> 1))),
            2 => (2, tag((below >> 1) - (top >> 1))),
            3 => (2, tag((below >> 1) * (top >> 1))),
            4 => (2, tag((below >> 1) / (top >> 1))),
            5 => (2, tag((below >> 1) % (top >> 1))),
            6 => (2, tag((below == top).into())),
            7 => (2, tag((below < top).into())),
            8 => (1, tag(is_false(top).into())),
            9 => (0, top),
            10 => {
                s[free - 2] = top;
                (1, below)
            }
            11 => (1, s[(top >> 1) as usize]),
            12 => {
                s[(below >> 1) as usize] = top;
                (2, top)
            }
            13 => (0, tag(bp)),
            14 => (0, tag(free as Word - 1)),
            15 => {
                free = (free as Word + operand) as usize;
                continue;
            }
            16..=18 => {
                free -= usize::from(opcode != 16);
                if opcode == 16 || is_false(top) == (opcode == 17) {
                    pc = operand as usize;
                }
                continue;
            }
            19 => {
                let first = free - operand as usize;
                s.copy_within(first..free, first + 2);
                (s[first], s[first + 1]) = (tag(pc as Word + 1), tag(bp));
                (pc, free, bp) = (code[pc] as usize, free + 2, first as Word + 2);
                continue;
            }
            21 => {
                let taken = (operand + 3) as usize;
                (pc, bp) = ((s[free - taken] >> 1) as usize, s[free - taken + 1] >> 1);
                (taken, top)
            }
            22 => {
                print!("{} ", if top & 1 == 1 { top >> 1 } else { top });
                continue;
            }
            25 => {
                println!("\nUsed 0 cpu milli-seconds");
                return 0;
            }
            26 => (0, NIL),
            27 => {
                let Some(cell) = heap.allocate(&mut s, free, bp.max(0) as usize) else {
                    println!("Out of memory");
                    return 1;
                };
                // A collection may have moved what the operands refer to.
                (*heap.field(cell, 0), *heap.field(cell, 1)) = (s[free - 2], s[free - 1]);
                (2, cell)
            }
            28 | 29 => (1, *heap.field(top, opcode - 28)),
            30 | 31 => {
                *heap.field(below, opcode - 30) = top;
                (2, below)
            }
            _ => panic!("the listings have no use for the instruction before {pc}"),
        };
        free = free + 1 - taken;
        s[free - 1] = result;
    }
    panic!("the run does not end")
}
