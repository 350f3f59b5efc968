//! Reduces a code to what right compilers have in common, so that it can be aligned with another.
//!
//! `GOTO`s and instructions without effect always go. The rest depends on the [`Reduction`].

use crate::code::Instr::{self, *};
use crate::code::{Code, Effect, Pc};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Longer code is not aligned, since the time can grow with the square of the length.
const MAX_INSTRUCTIONS: usize = 20_000;
/// Control is followed through at most this many instructions.
const MAX_WAY: usize = 200;

/// An instruction with its address.
pub type Located = (Pc, Instr);

/// Each choice suits some mistakes and hides others, so all are tried.
#[derive(Clone, Copy)]
pub struct Reduction {
    /// A wrong jump can leave right code dead, which would otherwise seem to be missing.
    pub keeps_dead_code: bool,
    /// The test of a loop moves before its body. A loop with a wrong jump is not recognised as one.
    pub moves_tests: bool,
}

/// One of the two codes.
pub struct Side {
    pub code: Arc<Code>,
    /// The instructions that take part in the alignment.
    pub instrs: Vec<Located>,
    /// How many instructions with an effect take no part, since nothing reaches them.
    pub dead_left_out: usize,
    reached: FxHashSet<Pc>,
    idle: FxHashSet<Pc>,
}

impl Side {
    pub fn new(code: &Arc<Code>, reduction: Reduction) -> Option<Self> {
        let mut reached = FxHashSet::default();
        let mut pending: Vec<Pc> = [code.start()].into_iter().chain(code.entry()).collect();
        while let Some(pc) = pending.pop() {
            if let Some(instr) = code.at(pc).filter(|_| reached.insert(pc)) {
                pending.extend(instr.successors(pc).into_iter().flatten());
            }
        }
        let mut kept = reached.clone();
        if reduction.keeps_dead_code {
            kept.extend(code.sequence(code.start()).map(|(pc, _)| pc));
        }
        if kept.len() > MAX_INSTRUCTIONS {
            return None;
        }
        let mut instrs: Vec<_> = kept.iter().map(|&pc| (pc, code.instrs()[pc as usize])).collect();
        instrs.sort_by_key(|&(pc, _)| pc);
        if reduction.moves_tests {
            move_tests_first(&mut instrs);
        }
        let adds_zero = |pc: Pc| code.at(pc) == Some(Csti(0)) && code.at(pc + 2) == Some(Add);
        let is_idle = |&&(pc, instr): &&Located| match instr {
            Goto(to) => code.at(to as Pc).is_some(),
            Add => pc >= 2 && kept.contains(&(pc - 2)) && adds_zero(pc - 2),
            _ => instr == IncSp(0) || adds_zero(pc),
        };
        let idle: FxHashSet<Pc> = instrs.iter().filter(is_idle).map(|&(pc, _)| pc).collect();
        instrs.retain(|(pc, _)| !idle.contains(pc));
        let left_out = code.sequence(code.start()).filter(|(pc, _)| !kept.contains(pc));
        let dead_left_out = left_out.filter(|(_, instr)| !matches!(instr, Goto(_) | IncSp(_) | Ret(_))).count();
        Some(Self { code: code.clone(), instrs, dead_left_out, reached, idle })
    }

    pub fn is_live(&self, pc: Pc) -> bool {
        self.reached.contains(&pc)
    }

    pub fn is_idle(&self, pc: Pc) -> bool {
        self.idle.contains(&pc)
    }

    /// Returns the instructions that run from `pc` on, up to and including the first that branches or ends.
    pub fn way(&self, pc: Pc) -> impl Iterator<Item = Located> {
        let located = |pc| Some((pc, self.code.at(pc)?));
        let next = move |&(pc, instr): &Located| match instr.successors(pc) {
            [Some(next), None] => located(next),
            _ => None,
        };
        std::iter::successors(located(pc), next).take(MAX_WAY)
    }

    /// Tells whether `first` leads to the instruction at `second` with no jump, and no effect between them.
    pub fn adjoins(&self, first: Located, second: Pc) -> bool {
        let mut between = self.way(end_of(first)).take_while(|&(pc, _)| pc != second);
        first.1.falls_through() && between.all(|(pc, instr)| self.is_idle(pc) && instr.falls_through())
    }
}

/// Returns the address after an instruction.
pub fn end_of((pc, instr): Located) -> Pc {
    pc + instr.size() as Pc
}

/// Reorders each `GOTO test; body; test` so that the test comes before the body.
fn move_tests_first(instrs: &mut [Located]) {
    let index_of: FxHashMap<Pc, usize> = instrs.iter().enumerate().map(|(index, &(pc, _))| (pc, index)).collect();
    let mut last_branch_to = FxHashMap::default();
    for (index, &(_, instr)) in instrs.iter().enumerate() {
        if let (Effect::Branch { .. }, Some(&to)) = (instr.effect(), instr.target()) {
            last_branch_to.insert(to as Pc, index);
        }
    }
    // Inner loops go first, and stay within the body of the outer one.
    for index in (0..instrs.len()).rev() {
        if let (pc, Goto(to)) = instrs[index]
            && let (Some(&test), Some(&end)) = (index_of.get(&(to as Pc)), last_branch_to.get(&(pc + 2)))
            && index < test
            && test <= end
        {
            instrs[index + 1..=end].rotate_left(test - index - 1);
        }
    }
}
