//! The files that the release wrote still open, and give the same output in both engines.
//!
//! A name tells how the file was made: `micro-O.disasm` by `disasm micro.c -O`, `micro-2026.out` by
//! `compile micro.c --dialect 2026`, and `real.listing` by `compile real.c --emit listing`.

use crate::{Folder, MICRO_OUTPUT};

/// Runs each form of each of the `programs` in both engines.
fn check(programs: &[&str], argument: i32, status: i32, output: &str) {
    let folder = Folder::new();
    for program in programs {
        for form in ["out", "disasm", "listing"] {
            for engine in ["--interp", "--jit"] {
                folder.prints(&format!("run {program}.{form} {argument} {engine}"), status, output);
            }
        }
    }
}

#[test]
fn micro_c_in_every_dialect() {
    check(&["micro", "micro-2026", "micro-2002"], 12, 0, MICRO_OUTPUT);
}

#[test]
fn optimised_micro_c() {
    check(&["micro-O"], 12, 0, MICRO_OUTPUT);
}

#[test]
fn a_fault_after_some_output() {
    check(&["micro", "micro-O"], 0, 3, "-6 18 \n");
}

#[test]
fn c() {
    check(&["real"], 1, 0, "CD\n");
}

#[test]
fn listings_assemble_to_the_stored_code() {
    let folder = Folder::new();
    for program in ["micro", "micro-2026", "micro-2002", "micro-O", "real"] {
        for form in ["disasm", "listing"] {
            folder.prints(&format!("asm {program}.{form} -o -"), 0, &folder.read(&format!("{program}.out")));
        }
    }
}

/// Without `-O`, the code for micro-C is the book's, and so it is fixed.
#[test]
fn micro_c_compiles_to_the_stored_code() {
    let folder = Folder::new();
    for (dialect, stored) in [("classic", "micro.out"), ("2026", "micro-2026.out"), ("2002", "micro-2002.out")] {
        folder.prints(&format!("compile micro.c --dialect {dialect} -o -"), 0, &folder.read(stored));
    }
}
