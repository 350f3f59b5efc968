//! Aligns another compiler's code with the reference, without regard to addresses.
//!
//! Myers's algorithm pairs the instructions of the two [reduced](super::side) codes, ignoring their
//! targets. What is left over forms the *hunks*, and so does each pair from which control goes on to
//! instructions that are not each other's partners. Of all [models](super::model) and reductions, the
//! one that leaves the least over is taken.

use super::hunk::{Half, Hunk, Turn};
use super::model::Model;
use super::run::Deadline;
use super::side::{Located, Reduction, Side, end_of};
use crate::Program;
use crate::code::Instr::{self, *};
use crate::code::{Effect, Pc, debug::DebugInfo};
use crate::inspect::function_at;
use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};
use std::ops::Range;
use std::rc::Rc;

/// Hunks of one source line are joined if no more than this many pairs lie between them.
const JOINED_GAP: usize = 2;
/// At most this many other places are tried for the hunks of one alignment.
const MAX_SLIDES: usize = 24;
/// A wrong turn weighs as much as this many instructions without a partner.
const TURN_COST: usize = 2;

const REDUCTIONS: [Reduction; 4] = [
    Reduction { keeps_dead_code: false, moves_tests: true },
    Reduction { keeps_dead_code: false, moves_tests: false },
    Reduction { keeps_dead_code: true, moves_tests: true },
    Reduction { keeps_dead_code: true, moves_tests: false },
];

pub struct Alignment {
    pub model: Rc<Model>,
    /// The model's code, and the other code.
    pub sides: [Side; 2],
    pub pairing: Pairing,
}

#[derive(Default)]
pub struct Pairing {
    /// For each side, the paired instructions, each with the address of the model's half of the pair.
    pub pairs: [FxHashMap<Pc, Pc>; 2],
    /// In the order of the model.
    pub hunks: Vec<Hunk>,
}

/// For each instruction of each side, whether it has no partner. The others are paired in order.
type Unpaired = [Vec<bool>; 2];

impl Alignment {
    /// There is none if a code is too long. Once the `deadline` has passed, there is a poor one or none.
    pub fn new(reference: &Program, other: &Program, deadline: Deadline) -> Option<Self> {
        let align = |model: &Rc<Model>, reduction| {
            if deadline.has_passed() {
                return None;
            }
            let sides = [Side::new(&model.code, reduction)?, Side::new(&other.code, reduction)?];
            let pairing = Aligner { model, debug: &reference.debug, sides: &sides, deadline }.best_pairing();
            Some(Self { model: model.clone(), sides, pairing })
        };
        let models: Vec<_> = Model::all(reference).into_iter().map(Rc::new).collect();
        let tried = models.iter().flat_map(|model| REDUCTIONS.iter().filter_map(|&reduction| align(model, reduction)));
        tried.min_by_key(Self::cost)
    }

    /// Code that is dead only in the other code betrays a wrong jump, so leaving it out hides a turn.
    fn cost(&self) -> usize {
        let hides_turn = self.sides[1].dead_left_out > self.sides[0].dead_left_out;
        self.pairing.cost() + if hides_turn { TURN_COST } else { 0 }
    }
}

impl Pairing {
    fn cost(&self) -> usize {
        let size = |hunk: &Hunk| hunk.halves.iter().map(|half| half.instrs.len()).sum();
        self.hunks.iter().map(|hunk| if hunk.turn.is_some() { TURN_COST } else { size(hunk) }).sum()
    }

    fn has_turn(&self) -> bool {
        self.hunks.iter().any(|hunk| hunk.turn.is_some())
    }
}

struct Aligner<'a> {
    model: &'a Model,
    /// That of the reference.
    debug: &'a DebugInfo,
    sides: &'a [Side; 2],
    deadline: Deadline,
}

impl Aligner<'_> {
    fn best_pairing(&self) -> Pairing {
        let keys = self.sides.each_ref().map(|side| side.instrs.iter().map(|&(_, i)| key(i)).collect::<Vec<_>>());
        let mut unpaired = Unpaired::default();
        // Only the lengths of the operations are relied on: `similar` leaves some of their indices stale.
        for op in capture_diff_slices_deadline(Algorithm::Myers, &keys[0], &keys[1], self.deadline.0) {
            for (flags, range) in unpaired.iter_mut().zip([op.old_range(), op.new_range()]) {
                flags.extend(range.map(|_| !matches!(op, DiffOp::Equal { .. })));
            }
        }
        // Where instructions repeat, a hunk fits in several places. In a wrong one it causes turns.
        let mut best = self.pairing(&unpaired);
        let runs = [0, 1].into_iter().flat_map(|side| runs(&unpaired[side]).map(move |run| (side, run)));
        let mut budget = MAX_SLIDES;
        for (side, run) in runs.collect::<Vec<_>>() {
            for flags in slides(&unpaired[side], &keys[side], run).into_iter().take(budget) {
                if !best.has_turn() || self.deadline.has_passed() {
                    return best;
                }
                budget -= 1;
                let mut slid = unpaired.clone();
                slid[side] = flags;
                let pairing = self.pairing(&slid);
                if pairing.cost() < best.cost() {
                    (best, unpaired) = (pairing, slid);
                }
            }
        }
        best
    }

    fn pairing(&self, unpaired: &Unpaired) -> Pairing {
        let paired = self.paired(unpaired);
        let mut pairing = Pairing::default();
        for &indices in &paired {
            let [(left, _), (right, _)] = self.located(indices);
            pairing.pairs[0].insert(left, left);
            pairing.pairs[1].insert(right, left);
        }
        let mut start = [0, 0];
        let end = self.sides.each_ref().map(|side| side.instrs.len());
        for next in paired.into_iter().chain([end]) {
            let mut hunk = self.hunk([start[0]..next[0], start[1]..next[1]]);
            let mut turns = Vec::new();
            if next != end {
                let pair = self.located(next);
                turns = self.turns(&pairing, pair, false);
                if let (Some(hunk), Effect::Branch { .. }) = (&mut hunk, pair[0].1.effect())
                    && let Some(negates) = hunk.negates()
                {
                    let flipped = self.turns(&pairing, pair, true);
                    hunk.is_compensated = !negates || flipped.len() < turns.len();
                    if negates && hunk.is_compensated {
                        turns = flipped;
                    }
                }
            }
            pairing.hunks.extend(hunk.into_iter().chain(turns));
            start = next.map(|index| index + 1);
        }
        pairing
    }

    fn located(&self, indices: [usize; 2]) -> [Located; 2] {
        [0, 1].map(|side| self.sides[side].instrs[indices[side]])
    }

    /// Returns the indices of the pairs, but for those few that would split the hunk of one expression.
    fn paired(&self, unpaired: &Unpaired) -> Vec<[usize; 2]> {
        let [left, right] = unpaired.each_ref().map(|flags| (0..flags.len()).filter(|&index| !flags[index]));
        let all: Vec<[usize; 2]> = left.zip(right).map(Into::into).collect();
        let instrs = &self.sides[0].instrs;
        let line = |&(pc, _): &Located| self.debug.line(self.model.original(pc)).map(|(_, line)| line);
        let is_plain = |&(_, instr): &Located| instr.target().is_none() && !matches!(instr, Sti | Ret(_) | IncSp(_));
        let stretches: Vec<_> = all.chunk_by(|pair, next| pair.map(|index| index + 1) == *next).collect();
        let mut kept: Vec<[usize; 2]> = Vec::new();
        for (number, &stretch) in stretches.iter().enumerate() {
            let is_joined = stretch.len() <= JOINED_GAP
                && stretch.iter().all(|pair| is_plain(&instrs[pair[0]]))
                && kept.last().zip(stretches.get(number + 1)).is_some_and(|(before, after)| {
                    let joined = &instrs[before[0] + 1..after[0][0]];
                    joined.iter().all(|instr| line(instr) == line(&joined[0]))
                });
            if !is_joined {
                kept.extend(stretch);
            }
        }
        kept
    }

    /// Makes a hunk of the instructions between two pairs, unless none of them can run.
    fn hunk(&self, ranges: [Range<usize>; 2]) -> Option<Hunk> {
        let live = [0, 1].map(|index| {
            let side = &self.sides[index];
            side.instrs[ranges[index].clone()].iter().copied().filter(|&(pc, _)| side.is_live(pc)).collect::<Vec<_>>()
        });
        let (index, &(first_pc, first)) = (0..2).find_map(|index| Some((index, live[index].first()?)))?;
        let before = [0, 1].map(|index| self.sides[index].instrs[..ranges[index].start].last().copied());
        let after = [0, 1].map(|index| self.sides[index].instrs.get(ranges[index].end).map(|&(pc, _)| pc));
        // What only a jump leads to belongs to the code after it.
        let continues = before[index].is_some_and(|before| self.sides[index].adjoins(before, first_pc));
        let last = *live[index].last()?;
        let leads_on = after[index].is_some_and(|after| self.sides[index].adjoins(last, after));
        // Added code continues the statement before it, unless that is complete and it starts a value.
        let is_complete = |instr| matches!(instr, IncSp(..0) | IfZero(_) | IfNzro(_) | Ret(_) | Stop);
        let continued =
            before[0].filter(|&(_, instr)| continues && !(first.stack_effect(0) == (0, 1) && is_complete(instr)));
        let origin = live[0].first().or(continued.as_ref()).map(|&(pc, _)| pc).or(after[0]);
        let origin = origin.or(before[0].map(|(pc, _)| pc)).unwrap_or(0);
        let half = |index: usize, instrs: Vec<Located>| {
            let gap = after[index].filter(|_| !continues && leads_on).or(before[index].map(end_of));
            Half { address: instrs.first().map(|&(pc, _)| pc).or(gap).unwrap_or(0), instrs }
        };
        let [left, right] = live;
        Some(Hunk { halves: [half(0, left), half(1, right)], origin, turn: None, is_compensated: false })
    }

    /// Returns a hunk for each edge on which control leaves a pair for different pairs. `is_flipped`
    /// says that the one branches on the negation of what the other does.
    fn turns(&self, pairing: &Pairing, pair: [Located; 2], is_flipped: bool) -> Vec<Hunk> {
        if !(self.sides[0].is_live(pair[0].0) && self.sides[1].is_live(pair[1].0)) {
            return Vec::new();
        }
        (0..2).filter_map(|edge| self.turn(pairing, pair, [edge, edge ^ usize::from(is_flipped)])).collect()
    }

    fn turn(&self, pairing: &Pairing, pair: [Located; 2], edges: [usize; 2]) -> Option<Hunk> {
        let start = |side: usize| pair[side].1.successors(pair[side].0)[edges[side]];
        let starts = [start(0)?, start(1)?];
        let way = |side: usize| self.sides[side].way(starts[side]);
        let arrival = |side: usize| way(side).map(|(pc, _)| pc).find(|pc| pairing.pairs[side].contains_key(pc));
        let arrivals = [arrival(0)?, arrival(1)?];
        let found = pairing.pairs[1][&arrivals[1]];
        if found == arrivals[0] {
            return None;
        }
        let is_branch = matches!(pair[0].1.effect(), Effect::Branch { .. });
        // A call that reaches the right function is right, wherever that goes first.
        let function = |pc| function_at(self.debug, self.model.original(pc)).map(|function| function.entry);
        let is_right_call = pair[0].1.callee().is_some() && function(found) == function(arrivals[0]);
        let has_jumped = !is_right_call && (0..2).any(|side| starts[side] != end_of(pair[side]));
        let halves = [0, 1].map(|side| {
            let goto =
                way(side).take_while(|&(pc, _)| pc != arrivals[side]).find(|(_, instr)| matches!(instr, Goto(_)));
            let jump = if has_jumped { Some(pair[side]) } else { goto };
            Half { address: jump.map_or(arrivals[side], |(pc, _)| pc), instrs: Vec::from_iter(jump) }
        });
        let wanted = way(0).map(|(pc, _)| pc).find(|&pc| !self.sides[0].is_idle(pc))?;
        let edges = [0, 1].map(|side| (pair[side].0, edges[side]));
        let turn = Turn { edges, outcome: is_branch.then_some(edges[0].1 == 1), wanted, found };
        let origin = halves[0].instrs.first().unwrap_or(&pair[0]).0;
        Some(Hunk { halves, origin, turn: Some(turn), is_compensated: false })
    }
}

/// What must be equal in two partners. The sense of a branch shows in its successors.
type Key = (&'static str, Vec<i32>);

fn key(instr: Instr) -> Key {
    (if let IfNzro(_) = instr { IfZero(0).mnemonic() } else { instr.mnemonic() }, instr.numbers().collect())
}

/// Returns the longest ranges in which all flags are set.
fn runs(flags: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let starts = (0..flags.len()).filter(|&index| flags[index] && (index == 0 || !flags[index - 1]));
    starts.map(|start| start..start + flags[start..].iter().take_while(|&&flag| flag).count())
}

/// Returns the flags for each other place to which a run of unpaired instructions can slide.
fn slides(flags: &[bool], keys: &[Key], run: Range<usize>) -> Vec<Vec<bool>> {
    let upwards = (0..run.start).rev().map(|index| (index, index + run.len()));
    let downwards = (run.end..flags.len()).map(|index| (index, index - run.len()));
    let mut places = Vec::new();
    for moves in [upwards.take(MAX_SLIDES).collect::<Vec<_>>(), downwards.take(MAX_SLIDES).collect()] {
        let mut slid = flags.to_vec();
        for (entered, left) in moves {
            if slid[entered] || !slid[left] || keys[entered] != keys[left] {
                break;
            }
            slid.swap(entered, left);
            places.push(slid.clone());
        }
    }
    places
}
