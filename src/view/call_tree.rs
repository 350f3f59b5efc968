//! Remembers the chain of calls at every step of the window.
//!
//! [`CallChain`] decides when a call begins and ends, but knows only the present. Here each frame that
//! it has held stays, with a link to its caller. The frames form a tree, and the chain of a step is
//! the path from one frame to the root. Before the window ended frames are dropped, so that a frame's
//! index is its depth.

use super::differences;
use crate::code::Pc;
use crate::inspect::{CallChain, Change};
use serde_json::{Value, json};

/// An index into [`CallTree::frames`].
pub type FrameId = usize;

const TOP_LEVEL: FrameId = 0;
/// How many frames are kept at each end of a deep stack that the window never returns to.
const KEPT_AT_EACH_END: usize = 100;

#[derive(Clone, Copy)]
struct Frame {
    parent: FrameId,
    depth: u32,
    bp: i32,
    entry: Pc,
    /// The address of the `CALL` that made the frame.
    call: Pc,
}

#[derive(Clone)]
pub struct CallTree {
    frames: Vec<Frame>,
    current: FrameId,
    keeps_ended: bool,
}

impl CallTree {
    pub fn new(start: Pc) -> Self {
        Self {
            frames: vec![Frame { parent: TOP_LEVEL, depth: 0, bp: 0, entry: start, call: 0 }],
            current: TOP_LEVEL,
            keeps_ended: false,
        }
    }

    pub fn current(&self) -> FrameId {
        self.current
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..])
    }

    pub fn bases(&self) -> impl Iterator<Item = i32> {
        self.frames.iter().map(|frame| frame.bp)
    }

    /// Takes note of a change that `chain` has just gone through.
    pub fn note(&mut self, change: Change, chain: &CallChain) {
        let depth = chain.depth() as u32;
        let entered = match change {
            Change::Call(call) => {
                Frame { parent: self.ancestor_at(depth - 1), depth, bp: call.bp, entry: call.entry, call: call.site }
            }
            Change::TailCall(_) if self.current == TOP_LEVEL => return,
            Change::TailCall(call) => Frame { entry: call.entry, ..self.frames[self.current] },
            Change::Return(_) => return self.current = self.ancestor_at(depth),
        };
        if !self.keeps_ended {
            self.frames.truncate(entered.parent + 1);
        }
        self.current = self.frames.len();
        self.frames.push(entered);
    }

    /// Returns the frame at `depth` on the path from the current frame to the root.
    fn ancestor_at(&self, depth: u32) -> FrameId {
        let mut id = self.current;
        while self.frames[id].depth > depth {
            id = self.frames[id].parent;
        }
        id
    }

    /// Drops the middle of the stack that lies under all of the frames `used`, and renumbers those.
    pub fn prune(&mut self, used: &mut [FrameId]) {
        let shallowest = used.iter().map(|&id| self.frames[id].depth as usize).min().unwrap_or(0);
        let dropped = KEPT_AT_EACH_END..shallowest.saturating_sub(KEPT_AT_EACH_END).max(KEPT_AT_EACH_END);
        if dropped.is_empty() {
            return;
        }
        let renumber = |id: &mut FrameId| {
            *id = if *id >= dropped.end { *id - dropped.len() } else { (*id).min(dropped.start - 1) };
        };
        self.frames.drain(dropped.clone());
        self.frames.iter_mut().map(|frame| &mut frame.parent).chain(used).for_each(renumber);
    }

    /// Drops the frames that have ended so far, and keeps all from now on.
    pub fn start_window(&mut self) {
        self.frames.truncate(self.current + 1);
        self.keeps_ended = true;
    }

    pub fn to_json(&self) -> Value {
        let column = |field: fn(&Frame) -> i64| differences(self.frames.iter().map(field));
        json!({
            "parent": column(|frame| frame.parent as i64),
            "depth": column(|frame| frame.depth.into()),
            "bp": column(|frame| frame.bp.into()),
            "entry": column(|frame| frame.entry.into()),
            "call": column(|frame| frame.call.into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Instr;
    use crate::machine::State;

    /// Shows the chain `instr` on a stack of `words`, and the tree what comes of it.
    fn run(calls: &mut CallTree, chain: &mut CallChain, instr: Instr, words: i32) {
        let state = State { pc: 0, instr, sp: words - 1, bp: 0, memory: &[], args: 0 };
        chain.follow(state);
        let change = chain.follow(State { instr: Instr::Stop, ..state }).unwrap();
        calls.note(change, chain);
    }

    /// Returns the depth and entry of each frame from `id` down to the top level.
    fn stack(calls: &CallTree, id: FrameId) -> Vec<(u32, Pc)> {
        let path = std::iter::successors(Some(id), |&id| (id != TOP_LEVEL).then(|| calls.frames[id].parent));
        path.map(|id| (calls.frames[id].depth, calls.frames[id].entry)).collect()
    }

    #[test]
    fn a_tail_call_replaces_the_frame_and_history_keeps_the_old_one() {
        let (mut calls, mut chain) = (CallTree::new(0), CallChain::default());
        calls.start_window();
        run(&mut calls, &mut chain, Instr::Call(0, 10), 0);
        let before = calls.current();
        run(&mut calls, &mut chain, Instr::TCall(0, 0, 20), 2);
        assert_eq!(stack(&calls, calls.current()), [(1, 20), (0, 0)]);
        assert_eq!(stack(&calls, before), [(1, 10), (0, 0)]);
    }

    #[test]
    fn pruning_keeps_both_ends_of_a_deep_stack() {
        let (mut calls, mut chain) = (CallTree::new(0), CallChain::default());
        (0..1000).for_each(|depth| run(&mut calls, &mut chain, Instr::Call(0, 10), 2 * depth));
        let mut used = [calls.current()];
        calls.prune(&mut used);
        let depths: Vec<u32> = stack(&calls, used[0]).into_iter().rev().map(|(depth, _)| depth).collect();
        assert_eq!(depths, (0..100).chain(900..=1000).collect::<Vec<_>>());
    }
}
