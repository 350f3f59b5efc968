//! The calls that are in progress at each step.
//!
//! The saved `bp`s in the memory do not say which function a frame belongs to, and a program may
//! overwrite them, so frames are noted as they are made. They form a tree, and the whole call stack
//! of a step is the path from one frame to the root.

use super::differences;
use crate::code::{Instr, Pc};
use serde_json::{Value, json};

/// An index into [`Calls::frames`].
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

pub struct Calls {
    frames: Vec<Frame>,
    current: FrameId,
}

impl Calls {
    pub fn new(start: Pc) -> Self {
        Self { frames: vec![Frame { parent: TOP_LEVEL, depth: 0, bp: 0, entry: start, call: 0 }], current: TOP_LEVEL }
    }

    pub fn current(&self) -> FrameId {
        self.current
    }

    pub fn bases(&self) -> impl Iterator<Item = i32> {
        self.frames.iter().map(|frame| frame.bp)
    }

    /// Takes note of the instruction at `pc`, which has run and left `bp`. Without `keeps_history`,
    /// frames that have ended are forgotten, so that a frame's index is its depth.
    pub fn follow(&mut self, pc: Pc, instr: Instr, bp: i32, keeps_history: bool) {
        let frame = self.frames[self.current];
        let entered = match instr {
            Instr::Call(_, target) => {
                // Code that pops its own frame and then calls has ended that frame.
                let mut parent = self.current;
                while parent != TOP_LEVEL && self.frames[parent].bp >= bp {
                    parent = self.frames[parent].parent;
                }
                Frame { parent, depth: self.frames[parent].depth + 1, bp, entry: target as Pc, call: pc }
            }
            Instr::TCall(_, _, target) if self.current != TOP_LEVEL => Frame { entry: target as Pc, ..frame },
            Instr::Ret(_) => return self.current = frame.parent,
            _ => return,
        };
        if !keeps_history {
            self.frames.truncate(entered.parent + 1);
        }
        self.current = self.frames.len();
        self.frames.push(entered);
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

    /// Forgets the frames that have ended. Only for use while no history has been kept.
    pub fn forget_ended(&mut self) {
        self.frames.truncate(self.current + 1);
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

    /// Returns the depth and entry of each frame from `id` down to the top level.
    fn stack(calls: &Calls, id: FrameId) -> Vec<(u32, Pc)> {
        let path = std::iter::successors(Some(id), |&id| (id != TOP_LEVEL).then(|| calls.frames[id].parent));
        path.map(|id| (calls.frames[id].depth, calls.frames[id].entry)).collect()
    }

    #[test]
    fn a_tail_call_replaces_the_frame_and_history_keeps_the_old_one() {
        let mut calls = Calls::new(0);
        calls.follow(0, Instr::Call(0, 10), 2, true);
        let before = calls.current();
        calls.follow(10, Instr::TCall(0, 0, 20), 2, true);
        assert_eq!(stack(&calls, calls.current()), [(1, 20), (0, 0)]);
        assert_eq!(stack(&calls, before), [(1, 10), (0, 0)]);
    }

    #[test]
    fn pruning_keeps_both_ends_of_a_deep_stack() {
        let mut calls = Calls::new(0);
        (1..=1000).for_each(|depth| calls.follow(0, Instr::Call(0, 10), 2 * depth, false));
        let mut used = [calls.current()];
        calls.prune(&mut used);
        let depths: Vec<u32> = stack(&calls, used[0]).into_iter().rev().map(|(depth, _)| depth).collect();
        assert_eq!(depths, (0..100).chain(900..=1000).collect::<Vec<_>>());
    }
}
