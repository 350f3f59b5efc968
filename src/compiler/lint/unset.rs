//! Finds variables that are surely read before they are set.
//!
//! A read is suspect if nothing earlier in the text sets the variable or takes its address. It is
//! cleared again if a loop around it sets the variable later, since a further round may be the
//! first to reach it.

use crate::diagnostic::Span;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Unset {
    /// The locals that have not been set, each with the number of loops around its declaration.
    unset: FxHashMap<usize, usize>,
    /// The first suspect read of each local, with the outermost loop that could clear it.
    reads: FxHashMap<usize, (Span, Option<u32>)>,
    open_loops: Vec<u32>,
    loops_seen: u32,
}

impl Unset {
    pub fn enter_loop(&mut self) {
        self.loops_seen += 1;
        self.open_loops.push(self.loops_seen);
    }

    pub fn leave_loop(&mut self) {
        self.open_loops.pop();
    }

    pub fn declare(&mut self, local: usize) {
        self.unset.insert(local, self.open_loops.len());
    }

    /// Tells whether nothing earlier in the text sets `local`.
    pub fn contains(&self, local: usize) -> bool {
        self.unset.contains_key(&local)
    }

    pub fn read(&mut self, local: usize, span: Span) {
        if let Some(&depth) = self.unset.get(&local) {
            self.reads.entry(local).or_insert((span, self.open_loops.get(depth).copied()));
        }
    }

    pub fn set(&mut self, local: usize) {
        if let Some(depth) = self.unset.remove(&local)
            && let Some(&(_, around @ Some(_))) = self.reads.get(&local)
            && around == self.open_loops.get(depth).copied()
        {
            self.reads.remove(&local);
        }
    }

    /// Returns each local that is surely read unset, and where.
    pub fn findings(&self) -> Vec<(usize, Span)> {
        let mut findings: Vec<_> = self.reads.iter().map(|(&local, &(span, _))| (local, span)).collect();
        findings.sort_by_key(|&(local, _)| local);
        findings
    }
}
