//! Dead-store elimination for pushes: deletes those that nobody can see.
//!
//! On the machine every push is a store, and popping clears nothing. Such a store is seen if a
//! later `INCSP` uncovers the word before it is written again, and the word is then read or becomes
//! part of an object in memory. That is one liveness question across the whole program. It is
//! answered together with the liveness of registers, since each depends on the other.
//!
//! ```text
//! spill a, 3;  spill b, 3;  spill c, 4;  x = read 3;  print_int x     becomes     spill b, 3;  x = read 3;  print_int x
//! ```

use super::Context;
use crate::jit::analysis::{CallGraph, Liveness};
use crate::jit::ir::{BlockId, End, Extent, FrameOp, FuncId, Function, Op, Program, Value};
use crate::jit::rewrite::sweep;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use std::collections::BTreeSet;

/// A set with more runs is replaced by its hull.
const MAX_RUNS: usize = 32;
/// After growing this often, the summary of a recursive function is widened so that it settles.
const PATIENCE: u32 = 4;

/// Words of a frame, as ordered runs.
#[derive(Clone, Default, PartialEq, Eq)]
struct Words(Vec<Extent>);

impl Words {
    /// Adds the parts of `runs` that lie in the frame, and tells whether the set grew.
    fn add(&mut self, runs: impl IntoIterator<Item = Extent>) -> bool {
        let is_new = |run: &Extent| run.len() > 0 && !run.is_within(&self.0);
        let new: Vec<Extent> = runs
            .into_iter()
            .map(|run| Extent { start: run.start.max(0), end: run.end.max(0) })
            .filter(is_new)
            .collect();
        self.0.extend(&new);
        Extent::coalesce(&mut self.0);
        if self.0.len() > MAX_RUNS {
            self.0 = vec![self.0[0].hull(self.0[self.0.len() - 1])];
        }
        !new.is_empty()
    }

    /// Removes a word, and tells whether it was there.
    fn take(&mut self, word: i32) -> bool {
        let Some(run) = Extent::containing(&self.0, word) else { return false };
        let index = self.0.partition_point(|other| other.end <= word);
        let rest = [Extent { end: word, ..run }, Extent { start: word + 1, ..run }];
        self.0.splice(index..=index, rest.into_iter().filter(|part| part.len() > 0));
        true
    }

    /// Removes a run, and tells whether any of it was there.
    fn take_all(&mut self, gone: Extent) -> bool {
        let was_there = self.0.iter().any(|run| run.overlaps(gone));
        let rest = |&run: &Extent| {
            [Extent { end: run.end.min(gone.start), ..run }, Extent { start: run.start.max(gone.end), ..run }]
        };
        self.0 = self.0.iter().flat_map(rest).filter(|part| part.start < part.end).collect();
        was_there
    }

    fn shifted(&self, by: i32) -> impl Iterator<Item = Extent> {
        // A run without end has none from any frame.
        self.0.iter().map(move |&run| {
            if run.end == i32::MAX { Extent { end: run.end, ..run.shifted(by) } } else { run.shifted(by) }
        })
    }
}

/// The words whose contents in memory may be seen from some point on.
#[derive(Clone, Default)]
struct Seen {
    /// By this call of the function, and by what it calls.
    here: Words,
    /// By callers, after the return. Each call site knows its own, so these are not handed back.
    later: Words,
}

impl Seen {
    fn add(&mut self, other: &Self) -> bool {
        self.here.add(other.here.shifted(0)) | self.later.add(other.later.shifted(0))
    }

    fn take(&mut self, word: i32) -> bool {
        self.here.take(word) | self.later.take(word)
    }
}

type States = PrimaryMap<FuncId, State>;

/// What is known so far about one function. All of it only grows, so the iteration ends.
struct State {
    live: Liveness,
    /// What is seen from the start of each block on.
    seen: SecondaryMap<BlockId, Seen>,
    /// The words that a caller may see after the return.
    seen_after: Words,
    is_result_used: bool,
    /// The words seen from the entry on, and the live parameters, as the callers last heard of them.
    summary: (Words, Vec<bool>),
    growths: u32,
    /// The spills that can be seen, by block and index.
    kept: BTreeSet<(BlockId, usize)>,
}

/// Also replaces results and arguments that nothing uses by 0. Returns how many spills have gone.
pub fn run(Program { functions, .. }: &mut Program, &Context { calls, .. }: &Context<'_>) -> usize {
    let mut states: States = functions.values().map(State::new).collect();
    let order: Vec<FuncId> = calls.in_order().collect();
    let mut rank = SecondaryMap::new();
    order.iter().enumerate().for_each(|(place, &id)| rank[id] = place);
    // News travel both up and down the call graph, so the sweeps take turns in direction.
    let (mut pending, mut upwards): (BTreeSet<usize>, _) = ((0..order.len()).collect(), true);
    let mut place = order.len();
    while !pending.is_empty() {
        let next = if upwards { pending.range(..place).next_back() } else { pending.range(place..).next() };
        let Some(&found) = next else {
            (upwards, place) = (!upwards, if upwards { 0 } else { order.len() });
            continue;
        };
        place = found;
        pending.remove(&place);
        let id = order[place];
        let mut affected = Vec::new();
        while propagate(id, &functions[id], &mut states, calls, &mut affected) {}
        if states[id].publish(&functions[id], calls.is_cyclic[id]) {
            affected.extend(&calls.predecessors[id]);
        }
        pending.extend(affected.into_iter().map(|other| rank[other]));
    }
    let spills = functions
        .values()
        .flat_map(Function::insts)
        .filter(|inst| matches!(inst.op, Op::Frame(FrameOp::Spill(..) | FrameOp::Clear(_))));
    let count = spills.count() - states.values().map(|state| state.kept.len()).sum::<usize>();
    functions.iter_mut().for_each(|(id, function)| rewrite(function, &states[id], &states));
    count
}

impl State {
    fn new(function: &Function) -> Self {
        let live = Liveness::unmarked(function);
        let summary = (Words::default(), vec![false; function.params().len()]);
        Self {
            live,
            seen: SecondaryMap::new(),
            seen_after: Words::default(),
            is_result_used: false,
            summary,
            growths: 0,
            kept: BTreeSet::new(),
        }
    }

    /// Updates the summary, and tells whether it changed.
    fn publish(&mut self, function: &Function, is_recursive: bool) -> bool {
        let grew = self.summary.0.add(self.seen[BlockId::ENTRY].here.shifted(0));
        self.growths += u32::from(grew && is_recursive);
        if grew && self.growths > PATIENCE {
            self.summary.0.add([Extent { start: self.summary.0.0[0].start, end: i32::MAX }]);
        }
        // `bp` is needed by whatever is left of the frame, and later by the checks of the stack.
        let params = function
            .params()
            .iter()
            .enumerate()
            .map(|(index, &param)| index == 0 || self.live.is_live(param))
            .collect();
        std::mem::replace(&mut self.summary.1, params) != self.summary.1 || grew
    }
}

/// Goes backwards through a function once, and tells whether anything in it became live.
fn propagate(
    id: FuncId,
    function: &Function,
    states: &mut States,
    calls: &CallGraph,
    affected: &mut Vec<FuncId>,
) -> bool {
    let mut changed = false;
    for (index, block) in function.blocks.iter().rev() {
        let state = &mut states[id];
        let later = if let End::Return(_) = block.end { state.seen_after.clone() } else { Words::default() };
        let mut seen = Seen { later, ..Seen::default() };
        block.successors().for_each(|next| _ = seen.add(&state.seen[next]));
        let is_used = state.is_result_used || !matches!(block.end, End::Return(_));
        changed |= state.live.mark(function, block.end.operand().filter(|_| is_used));
        for (place, inst) in block.insts.iter().enumerate().rev() {
            let is_used = inst.dest.is_some_and(|dest| states[id].live.is_live(dest));
            let mut needed = if inst.op.has_effect() { inst.op.operands() } else { Default::default() };
            match inst.op {
                Op::Frame(FrameOp::Spill(slot, _)) if seen.take(slot) => _ = states[id].kept.insert((index, place)),
                Op::Frame(FrameOp::Clear(slots)) if seen.here.take_all(slots) | seen.later.take_all(slots) => {
                    states[id].kept.insert((index, place));
                }
                Op::Frame(FrameOp::Spill(..)) => needed.clear(),
                Op::Frame(FrameOp::Write(slot, _)) => _ = seen.take(slot),
                Op::Frame(FrameOp::Read(slot)) if is_used => _ = seen.here.add([Extent::word(slot)]),
                Op::Frame(FrameOp::Expose(object)) => _ = seen.here.add([object]),
                Op::Call(ref call) => {
                    let callee = &mut states[call.callee];
                    let grew =
                        callee.seen_after.add(seen.here.shifted(-call.base).chain(seen.later.shifted(-call.base)));
                    callee.growths += u32::from(grew && calls.is_cyclic[call.callee]);
                    if grew && callee.growths > PATIENCE {
                        callee
                            .seen_after
                            .add([Extent { start: 0, end: callee.seen_after.0[callee.seen_after.0.len() - 1].end }]);
                    }
                    if grew || (is_used && !callee.is_result_used) {
                        callee.is_result_used |= is_used;
                        affected.push(call.callee);
                    }
                    seen.here.add(callee.summary.0.shifted(call.base));
                    needed = call
                        .args
                        .iter()
                        .zip(&callee.summary.1)
                        .enumerate()
                        .filter(|&(index, (_, &is_live))| is_live || index == 0)
                        .map(|(_, (&arg, _))| arg)
                        .collect();
                }
                _ => {}
            }
            changed |= states[id].live.mark(function, needed);
        }
        changed |= states[id].seen[index].add(&seen);
    }
    changed
}

fn rewrite(function: &mut Function, state: &State, states: &States) {
    for (index, block) in &mut function.blocks {
        let mut places = 0..;
        block.insts.retain(|inst| {
            let place = places.next().unwrap_or_default();
            !matches!(inst.op, Op::Frame(FrameOp::Spill(..) | FrameOp::Clear(_)))
                || state.kept.contains(&(index, place))
        });
        if let (End::Return(result), false) = (&mut block.end, state.is_result_used) {
            *result = Value::zero(function.result);
        }
    }
    for call in function.calls_mut() {
        let unused = call.args.iter_mut().zip(&states[call.callee].summary.1).filter(|(_, is_live)| !**is_live);
        unused.for_each(|(arg, _)| *arg = Value::Const(0));
    }
    sweep(function, &state.live);
}
