//! Aligns two codes without regard to addresses, and lists the places where they differ.
//!
//! Each code is first reduced to what right compilers have in common. Dead code, `GOTO`s and
//! instructions without effect go, and the test of a loop moves before its body. Myers's algorithm
//! then pairs the instructions, ignoring their targets. What is left over forms the *hunks*, and so
//! does each pair from which control goes on to instructions that are not each other's partners.

use crate::code::Instr::{self, *};
use crate::code::{Code, Effect, Pc, debug::DebugInfo};
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffOp, capture_diff_slices};
use std::ops::Range;

/// Longer code is not aligned, since the time can grow with the square of the length.
const MAX_INSTRUCTIONS: usize = 20_000;
/// Hunks of one source line are joined if no more than this many pairs lie between them.
const JOINED_GAP: usize = 2;
/// Control is followed through at most this many instructions that have no partner.
const MAX_DETOUR: usize = 200;

/// One of the two codes.
pub struct Side<'a> {
    pub code: &'a Code,
    /// The instructions that take part in the alignment.
    pub instrs: Vec<(Pc, Instr)>,
    /// The paired ones by address, each with the address of the reference's half of the pair.
    pub pairs: FxHashMap<Pc, Pc>,
}

pub struct Hunk {
    /// The instructions of the reference and of the other code, as indices into [`Side::instrs`].
    pub ranges: [Range<usize>; 2],
    /// The instructions are alike, but lead to the partners of these two addresses of the reference.
    pub sequels: Option<[Pc; 2]>,
}

pub struct Alignment<'a> {
    /// The reference, and the other code.
    pub sides: [Side<'a>; 2],
    /// In the order of the reference.
    pub hunks: Vec<Hunk>,
}

impl<'a> Alignment<'a> {
    /// `debug` is that of the `reference`.
    pub fn new(reference: &'a Code, debug: &DebugInfo, other: &'a Code) -> Option<Self> {
        let mut alignment = Self { sides: [Side::new(reference)?, Side::new(other)?], hunks: Vec::new() };
        let [old, new] =
            alignment.sides.each_ref().map(|side| side.instrs.iter().map(|&(_, i)| key(i)).collect::<Vec<_>>());
        // Only the lengths of the operations are relied on: `similar` leaves some of their indices stale.
        let mut at = [0, 0];
        for op in capture_diff_slices(Algorithm::Myers, &old, &new) {
            let ranges = [at[0]..at[0] + op.old_range().len(), at[1]..at[1] + op.new_range().len()];
            at = [ranges[0].end, ranges[1].end];
            if !matches!(op, DiffOp::Equal { .. }) {
                alignment.add_hunk(ranges, debug);
            }
        }
        let paired = alignment.paired();
        for &[left, right] in &paired {
            let [reference, other] = &mut alignment.sides;
            let pc = reference.instrs[left].0;
            reference.pairs.insert(pc, pc);
            other.pairs.insert(other.instrs[right].0, pc);
        }
        let astray: Vec<_> = paired.into_iter().filter_map(|pair| alignment.control_hunk(pair)).collect();
        alignment.hunks.extend(astray);
        alignment.hunks.sort_by_key(|hunk| hunk.ranges[0].start);
        Some(alignment)
    }

    fn add_hunk(&mut self, ranges: [Range<usize>; 2], debug: &DebugInfo) {
        let instrs = &self.sides[0].instrs;
        let line = |&(pc, _): &(Pc, Instr)| debug.line(pc).map(|(_, line)| line);
        let is_near = |last: &&mut Hunk| {
            let (gap, all) =
                (&instrs[last.ranges[0].end..ranges[0].start], &instrs[last.ranges[0].start..ranges[0].end]);
            let is_plain =
                |&(_, instr): &(Pc, Instr)| instr.target().is_none() && !matches!(instr, Sti | Ret(_) | IncSp(_));
            gap.len() <= JOINED_GAP && gap.iter().all(is_plain) && all.iter().all(|instr| line(instr) == line(&all[0]))
        };
        match self.hunks.last_mut().filter(is_near) {
            Some(last) => (last.ranges[0].end, last.ranges[1].end) = (ranges[0].end, ranges[1].end),
            None => self.hunks.push(Hunk { ranges, sequels: None }),
        }
    }

    /// Returns the indices of the instructions that lie between the hunks, side by side.
    fn paired(&self) -> Vec<[usize; 2]> {
        let [left, right] = [0, 1].map(|side| {
            let changed: FxHashSet<usize> = self.hunks.iter().flat_map(|hunk| hunk.ranges[side].clone()).collect();
            (0..self.sides[side].instrs.len()).filter(move |index| !changed.contains(index))
        });
        left.zip(right).map(Into::into).collect()
    }

    fn control_hunk(&self, pair: [usize; 2]) -> Option<Hunk> {
        let [left, right] = [0, 1].map(|side| {
            let (side, index) = (&self.sides[side], pair[side]);
            let (pc, instr) = side.instrs[index];
            successors(pc, instr).map(|next| side.next_pair(next?))
        });
        let sequels =
            left.into_iter().zip(right).find_map(|(left, right)| Some([left?, right?]).filter(|[a, b]| a != b))?;
        Some(Hunk { ranges: pair.map(|index| index..index + 1), sequels: Some(sequels) })
    }

    pub fn instrs(&self, hunk: &Hunk, side: usize) -> &[(Pc, Instr)] {
        &self.sides[side].instrs[hunk.ranges[side].clone()]
    }

    /// Tells whether the two halves of a hunk leave different numbers of words.
    pub fn is_unbalanced(&self, hunk: &Hunk) -> bool {
        let growth = |side| -> i64 {
            self.instrs(hunk, side)
                .iter()
                .map(|(_, instr)| instr.stack_effect(0))
                .map(|(pops, pushes)| pushes - pops)
                .sum()
        };
        growth(0) != growth(1)
    }

    /// Tells whether a hunk only allocates or frees the same words in another way, or folds a constant.
    pub fn is_harmless(&self, hunk: &Hunk) -> bool {
        let allocates =
            |side| self.instrs(hunk, side).iter().all(|(_, instr)| matches!(instr, IncSp(_) | Csti(0) | Ret(_)));
        let returns = |side| self.instrs(hunk, side).iter().filter(|(_, instr)| matches!(instr, Ret(_))).count();
        let has_value = self.instrs(hunk, 0).iter().any(|(_, instr)| *instr == Csti(0));
        let [left, right] = [0, 1].map(|side| constants(self.instrs(hunk, side)));
        let is_layout = allocates(0) && allocates(1) && !has_value && returns(0) == returns(1);
        hunk.sequels.is_none() && (is_layout && !self.is_unbalanced(hunk) || left.is_some() && left == right)
    }
}

impl<'a> Side<'a> {
    fn new(code: &'a Code) -> Option<Self> {
        let mut reached = FxHashSet::default();
        let mut pending: Vec<Pc> = [code.start()].into_iter().chain(code.entry()).collect();
        while let Some(pc) = pending.pop() {
            if let Some(instr) = code.at(pc).filter(|_| reached.insert(pc)) {
                pending.extend(successors(pc, instr).into_iter().flatten());
            }
        }
        if reached.len() > MAX_INSTRUCTIONS {
            return None;
        }
        let mut instrs: Vec<_> = reached.iter().map(|&pc| (pc, code.instrs()[pc as usize])).collect();
        instrs.sort_by_key(|&(pc, _)| pc);
        move_tests_first(&mut instrs);
        let adds_zero = |pc: Pc| code.at(pc) == Some(Csti(0)) && code.at(pc + 2) == Some(Add);
        let is_idle = |&(pc, instr): &(Pc, Instr)| match instr {
            Goto(to) => code.at(to as Pc).is_some(),
            Add => pc >= 2 && reached.contains(&(pc - 2)) && adds_zero(pc - 2),
            _ => instr == IncSp(0) || adds_zero(pc),
        };
        instrs.retain(|instr| !is_idle(instr));
        Some(Self { code, instrs, pairs: FxHashMap::default() })
    }

    /// Returns the first pair that control reaches from `pc`, unless it branches or ends before.
    fn next_pair(&self, mut pc: Pc) -> Option<Pc> {
        for _ in 0..MAX_DETOUR {
            if let Some(&pair) = self.pairs.get(&pc) {
                return Some(pair);
            }
            let [Some(next), None] = successors(pc, self.code.at(pc)?) else { return None };
            pc = next;
        }
        None
    }
}

/// Returns what must be equal in two partners. The sense of a branch shows in its successors.
fn key(instr: Instr) -> (&'static str, Vec<i32>) {
    (if let IfNzro(_) = instr { IfZero(0).mnemonic() } else { instr.mnemonic() }, instr.numbers().collect())
}

/// Returns where control can go. For a branch, that on zero comes first.
fn successors(pc: Pc, instr: Instr) -> [Option<Pc>; 2] {
    let next = instr.falls_through().then(|| pc + instr.size() as Pc);
    let target = instr.target().map(|&to| to as Pc);
    if matches!(instr.effect(), Effect::Jump | Effect::Branch { jumps_if: false }) {
        [target, next]
    } else {
        [next, target]
    }
}

/// Reorders each `GOTO test; body; test` so that the test comes before the body.
fn move_tests_first(instrs: &mut [(Pc, Instr)]) {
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

/// Returns what the instructions push, if they compute with constants alone.
fn constants(instrs: &[(Pc, Instr)]) -> Option<Vec<i32>> {
    let mut stack = Vec::new();
    for &(_, instr) in instrs {
        let value = if let Effect::Constant(value) = instr.effect() {
            value
        } else {
            match (instr.effect().operator()?, stack.pop()?) {
                ("!", operand) => (operand == 0).into(),
                ("+", right) => i32::wrapping_add(stack.pop()?, right),
                ("-", right) => stack.pop()?.wrapping_sub(right),
                ("*", right) => stack.pop()?.wrapping_mul(right),
                _ => return None,
            }
        };
        stack.push(value);
    }
    Some(stack)
}
