//! Predicts where a call through a pointer goes, if that pointer is in a variable, as the comparison of a sort is.
//!
//! It follows `FUNPTR`s through assignments and the arguments of calls. It is only a guess: the call still compares its pointer.

use crate::code::flow::{Flow, Function, FunctionId, NodeId};
use crate::code::{Effect, Instr};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// How many instructions before its use an operand is looked for.
const FARTHEST: usize = 100;

/// Where a word comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Pointer(i32),
    Variable(FunctionId, i32),
}

/// Returns the pointers that each `CALLP` is likely to get, if they are no more than `most`.
pub fn of(flow: &Flow, most: usize) -> FxHashMap<(FunctionId, NodeId), BTreeSet<i32>> {
    let nodes =
        || flow.functions.iter().flat_map(|(id, function)| function.nodes.iter().map(move |(at, node)| (id, at, node)));
    let calls = nodes().filter(|(.., node)| matches!(node.instr.effect(), Effect::CallPointer { .. }));
    let calls: Vec<_> = calls
        .filter_map(|(id, at, node)| Some(((id, at), source(&flow.functions[id], id, at, node.depth - 1)?)))
        .collect();
    let mut passed_to: FxHashMap<Source, Vec<Source>> = FxHashMap::default();
    for (id, at, node) in nodes().filter(|_| !calls.is_empty()) {
        let function = &flow.functions[id];
        let mut pass =
            |slot, to| source(function, id, at, slot).map(|from| passed_to.entry(from).or_default().push(to));
        match (node.instr, node.callee, node.instr.effect().arity()) {
            (_, Some(callee), Some(arity)) => {
                (0..arity).for_each(|index| _ = pass(node.depth - arity + index, Source::Variable(callee, index)))
            }
            (Instr::Sti, ..) if let Some(slot) = variable(producers(function, at, node.depth - 2)) => {
                _ = pass(node.depth - 1, Source::Variable(id, slot))
            }
            // This may be the initialiser of a variable.
            (Instr::FunPtr(entry), ..) => {
                passed_to.entry(Source::Pointer(entry)).or_default().push(Source::Variable(id, node.depth))
            }
            _ => {}
        }
    }
    let pointers =
        nodes().filter_map(|(.., node)| if let Instr::FunPtr(entry) = node.instr { Some(entry) } else { None });
    let mut pending: Vec<_> = pointers.map(|entry| (Source::Pointer(entry), entry)).collect();
    let mut held: FxHashMap<Source, BTreeSet<i32>> = FxHashMap::default();
    while let Some((source, entry)) = pending.pop() {
        let entries = held.entry(source).or_default();
        if entries.len() <= most && entries.insert(entry) {
            pending.extend(passed_to.get(&source).into_iter().flatten().map(|&next| (next, entry)));
        }
    }
    let few = |(call, source)| Some((call, held.get(&source).filter(|entries| entries.len() <= most)?.clone()));
    calls.into_iter().filter_map(few).collect()
}

/// Returns the instruction that has left a slot as the node `at` finds it, and those before it, backwards.
fn producers(function: &Function, at: NodeId, slot: i32) -> impl Iterator<Item = Instr> {
    let earlier = std::iter::successors(function.nodes[at].parent, |&node| function.nodes[node].parent);
    let nodes = earlier.take(FARTHEST).map(|node| &function.nodes[node]);
    nodes
        .skip_while(move |node| i64::from(node.depth) - node.instr.stack_effect(0).0 > slot.into())
        .map(|node| node.instr)
}

/// Returns the slot whose address these instructions compute, of which the last comes first.
fn variable(mut instrs: impl Iterator<Item = Instr>) -> Option<i32> {
    match [(); 3].map(|()| instrs.next()) {
        [Some(Instr::GetBp), ..] => Some(0),
        [Some(Instr::Add), Some(Instr::Csti(slot)), Some(Instr::GetBp)] => Some(slot),
        _ => None,
    }
}

fn source(function: &Function, id: FunctionId, at: NodeId, slot: i32) -> Option<Source> {
    let mut instrs = producers(function, at, slot);
    match instrs.next()? {
        Instr::FunPtr(entry) => Some(Source::Pointer(entry)),
        Instr::Ldi => Some(Source::Variable(id, variable(instrs)?)),
        _ => None,
    }
}
