//! Recognises the library's routines for the operations that the machine lacks, such as `&` and `>>`.
//!
//! A routine is known by its exact code, so both tiers can replace a call to it by one native
//! instruction. They must still leave the words behind that the routine would have.

use super::Job;
use crate::code::flow::{Flow, Function};
use crate::code::routine::Operation;
use crate::code::{Instr, Pc};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Intrinsic {
    pub operation: Operation,
    /// Where it divides by zero, if it can.
    pub pc: Pc,
    /// How many words of its frame it uses.
    pub depth: i32,
}

impl Intrinsic {
    pub fn recognise(job: &Job<'_>, function: &Function) -> Option<Self> {
        // Compiling the routines takes time, so look at them only if there is a candidate: each
        // ends by clearing its frame.
        let mut runs = function.nodes.as_values_slice().chunk_by(|a, b| a.instr == b.instr);
        // To count its steps, a routine must really be run.
        if job.counts_steps()
            || (function.params, function.results) != (2, 1)
            || !runs.any(|run| run.len() > 4 && run[0].instr == Instr::Csti(0))
        {
            return None;
        }
        let routine = (job.routines)().iter().find(|routine| routine.is_at(job.code, function.entry))?;
        let divisions = function.nodes.values().filter(|node| matches!(node.instr, Instr::Div | Instr::Mod));
        let pc = divisions.map(|node| node.pc).min().unwrap_or(function.entry);
        Some(Self { operation: routine.operation, pc, depth: function.nodes.values().map(|node| node.depth).max()? })
    }

    /// Tells whether a routine leaves its result in this word of its frame. The others hold 0.
    pub fn holds_result(slot: i32) -> bool {
        matches!(slot, 0 | 2)
    }
}

/// Returns the routines that the code calls, by their entries.
pub fn all(job: &Job<'_>) -> FxHashMap<Pc, Intrinsic> {
    let functions = Flow::of(job.code, job.args.len()).map(|flow| flow.functions).unwrap_or_default();
    functions.values().filter_map(|function| Some((function.entry, Intrinsic::recognise(job, function)?))).collect()
}
