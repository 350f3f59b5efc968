//! Ways through a function, for showing how an instruction comes to have its depth.

use crate::code::Pc;
use crate::code::flow::{Function, NodeId};
use crate::diagnostic::Path;

/// Makes the path that runs through `nodes` and then reaches `end` with `depth` words.
pub(super) fn through(function: &Function, nodes: &[NodeId], end: Pc, depth: i64) -> Path {
    let (mut stretches, mut falls_to) = (Vec::<(Pc, Pc)>::new(), None);
    let steps = nodes.iter().map(|&id| &function.nodes[id]).map(|node| (node.pc, Some(node.instr)));
    for (pc, instr) in steps.chain([(end, None)]) {
        match stretches.last_mut() {
            Some((_, last)) if falls_to == Some(pc) => *last = pc,
            _ => stretches.push((pc, pc)),
        }
        falls_to = instr.filter(|instr| instr.falls_through()).map(|instr| pc + instr.size() as Pc);
    }
    Path { depth, stretches }
}

/// Returns `node` and the nodes by which it was first reached, the latest first.
pub(super) fn ancestors(function: &Function, node: Option<NodeId>) -> impl Iterator<Item = NodeId> {
    std::iter::successors(node, |&node| function.nodes[node].parent)
}

/// Returns the ways to two nodes from the last node that they have in common.
pub(super) fn from_fork(function: &Function, mut ends: [NodeId; 2]) -> [Vec<NodeId>; 2] {
    let mut paths = ends.map(|end| vec![end]);
    while ends[0] != ends[1] {
        // A parent has a lower number than its child, and node 0 is everyone's ancestor.
        let later = usize::from(ends[1] > ends[0]);
        ends[later] = function.nodes[ends[later]].parent.unwrap_or(NodeId::FIRST);
        paths[later].push(ends[later]);
    }
    paths.iter_mut().for_each(|path| path.reverse());
    paths
}
