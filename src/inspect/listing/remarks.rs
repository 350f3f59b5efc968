//! Works out what a listing says about each address: the frame there, and what is wrong with it.

use super::picture::pictures;
use crate::code::flow::{Edge, Flow, Function, FunctionId, Irregularity, NodeId};
use crate::code::{Code, Pc, debug::DebugInfo};
use rustc_hash::FxHashMap;

/// Paths are traced for this many disagreements; each can take time in proportion to the code.
const TRACED_DISAGREEMENTS: usize = 100;
/// A path shows this many stretches of code at either end.
const SHOWN_STRETCHES: usize = 4;

#[derive(Default)]
pub struct Remarks {
    /// The depth and the picture at each reachable address, in the first function that reaches it.
    pub frames: FxHashMap<Pc, String>,
    /// The lines that go above the instruction at an address.
    pub problems: FxHashMap<Pc, Vec<String>>,
    disagreements: usize,
}

impl Remarks {
    pub fn new(code: &Code, flow: &Flow, debug: &DebugInfo) -> Self {
        let mut remarks = Self::default();
        for (id, function) in &flow.functions {
            for (node, picture) in function.nodes.values().zip(pictures(function, id == FunctionId::TOP_LEVEL, debug)) {
                remarks.frames.entry(node.pc).or_insert_with(|| format!("{:>2}  {picture}", node.depth));
            }
            remarks.find_problems(code, function, id == FunctionId::TOP_LEVEL);
        }
        remarks
    }

    fn find_problems(&mut self, code: &Code, function: &Function, top_level: bool) {
        let by_pc: FxHashMap<Pc, NodeId> = function.nodes.iter().map(|(id, node)| (node.pc, id)).collect();
        let inner = function
            .nodes
            .iter()
            .flat_map(|(id, node)| [node.next, node.jump].into_iter().flatten().map(move |edge| (Some(id), edge)));
        for (from, edge) in [(None, function.start)].into_iter().chain(inner) {
            let Edge::Irregular { pc, depth, cause } = edge else { continue };
            let Some(instr) = code.at(pc) else {
                if let Some(from) = from {
                    self.add(function.nodes[from].pc, format!("this leads to {}, outside the code", pc as i32));
                }
                continue;
            };
            // A path that the instruction cannot take may have been followed before one that it can.
            let rival = if let Irregularity::Disagrees(node) = cause { Some(node) } else { by_pc.get(&pc).copied() };
            if let (Some(rival), Some(from)) = (rival, from) {
                self.disagree(function, rival, from, depth);
                continue;
            }
            let problem = match cause {
                Irregularity::Invalid => "this is reached, but cannot run".to_owned(),
                Irregularity::TooDeep => format!("depth {depth} is more than any memory holds"),
                Irregularity::WrongFrame if top_level => {
                    format!("{} is reached outside any function", instr.mnemonic())
                }
                _ => format!("{instr} needs depth {}, but finds depth {depth}", instr.stack_effect(0).0),
            };
            self.add(pc, problem);
        }
    }

    /// Notes that `from` leads to `node` with another depth than the node's own.
    fn disagree(&mut self, function: &Function, node: NodeId, from: NodeId, depth: i64) {
        let (pc, own_depth) = (function.nodes[node].pc, function.nodes[node].depth);
        self.add(pc, format!("depths disagree at {pc}: {own_depth} or {depth}"));
        self.disagreements += 1;
        if self.disagreements <= TRACED_DISAGREEMENTS {
            let [own, mut other] = paths_from_fork(function, [node, from]);
            other.push(node);
            let own = if own.len() == 1 { function.nodes[node].parent.into_iter().chain(own).collect() } else { own };
            self.add(pc, format!("  depth {own_depth} by the path {}", route(function, &own)));
            self.add(pc, format!("  depth {depth} by the path {}", route(function, &other)));
        }
    }

    fn add(&mut self, pc: Pc, line: String) {
        let lines = self.problems.entry(pc).or_default();
        if lines.last() != Some(&line) {
            lines.push(line);
        }
    }
}

/// Returns the ways to two nodes from the last node that they have in common.
fn paths_from_fork(function: &Function, mut ends: [NodeId; 2]) -> [Vec<NodeId>; 2] {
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

/// Writes a path as its stretches of straight code: `5..17 -> 30`.
fn route(function: &Function, path: &[NodeId]) -> String {
    let nodes = &function.nodes;
    let stretches = path.chunk_by(|&from, &to| {
        nodes[from].instr.falls_through() && nodes[from].pc + nodes[from].instr.size() as Pc == nodes[to].pc
    });
    let stretch = |stretch: &[NodeId]| match *stretch {
        [first, .., last] => format!("{}..{}", nodes[first].pc, nodes[last].pc),
        _ => nodes[stretch[0]].pc.to_string(),
    };
    let mut parts: Vec<String> = stretches.map(stretch).collect();
    if parts.len() > 2 * SHOWN_STRETCHES + 1 {
        parts.splice(SHOWN_STRETCHES..parts.len() - SHOWN_STRETCHES, ["…".to_owned()]);
    }
    parts.join(" -> ")
}
