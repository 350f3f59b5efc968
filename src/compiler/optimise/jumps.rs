//! Threads jumps, and removes the code and the functions that nothing reaches.
//!
//! ```text
//! IFZERO L1 … L1: GOTO L2      becomes   IFZERO L2
//! GOTO L1   … L1: RET 2        becomes   RET 2
//! ```

use crate::code::Instr::*;
use crate::code::symbolic::{Item, Label};
use crate::compiler::generate::Note;

/// A chain of jumps is followed this far in one round; it may be a circle.
const LONGEST_CHAIN: usize = 16;

/// Returns for each label the index of the first instruction after it.
fn landings(items: &[Item<Note>], labels: u32) -> Vec<usize> {
    let (mut landings, mut next) = (vec![items.len(); labels as usize], items.len());
    for (index, item) in items.iter().enumerate().rev() {
        match *item {
            Item::Label(Label(label)) => landings[label as usize] = next,
            _ => next = index,
        }
    }
    landings
}

pub fn thread(items: &mut [Item<Note>], labels: u32) {
    let landings = landings(items, labels);
    // Backwards, so that a forward chain is already short when it is met.
    for index in (0..items.len()).rev() {
        let Item::Instr(instr @ (Goto(first) | IfZero(first) | IfNzro(first)), note) = items[index] else { continue };
        let mut target = first;
        let landing = |Label(label)| items.get(landings[label as usize]).copied();
        for _ in 0..LONGEST_CHAIN {
            let Some(Item::Instr(Goto(next), _)) = landing(target) else { break };
            target = next;
        }
        items[index] = match (instr, landing(target)) {
            (Goto(_), Some(exit @ Item::Instr(Ret(_) | Ret2(_), _))) => exit,
            _ => Item::Instr(instr.map_target(|_| target), note),
        };
    }
}

pub fn without_dead_code(items: &[Item<Note>], labels: u32) -> Vec<Item<Note>> {
    let landings = landings(items, labels);
    let (mut is_reached, mut is_used) = (vec![false; items.len()], vec![false; labels as usize]);
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        if index == items.len() || std::mem::replace(&mut is_reached[index], true) {
            continue;
        }
        let Item::Instr(instr, _) = items[index] else {
            pending.push(index + 1);
            continue;
        };
        pending.extend(instr.falls_through().then_some(index + 1));
        if let Some(&Label(label)) = instr.target() {
            is_used[label as usize] = true;
            pending.push(landings[label as usize]);
        }
    }
    let is_kept = |&(index, item): &(usize, &Item<Note>)| match *item {
        Item::Label(Label(label)) => is_used[label as usize],
        _ => is_reached[index],
    };
    items.iter().enumerate().filter(is_kept).map(|(_, &item)| item).collect()
}
