//! Works out what a listing says about each address: the frame there, and what is wrong with it.

use super::picture::pictures;
use crate::code::flow::{Edge, Flow, FunctionId};
use crate::code::{Code, Pc, debug::DebugInfo};
use crate::inspect::verify;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Remarks {
    /// The depth and the picture at each reachable address, in the first function that reaches it.
    pub frames: FxHashMap<Pc, String>,
    /// The lines that go above the instruction at an address.
    pub problems: FxHashMap<Pc, Vec<String>>,
    /// The addresses that are reached with a depth that their instruction cannot take.
    irregular: FxHashSet<Pc>,
}

impl Remarks {
    pub fn new(code: &Code, flow: &Flow, debug: &DebugInfo) -> Self {
        let mut remarks = Self::default();
        for (id, function) in &flow.functions {
            for (node, picture) in function.nodes.values().zip(pictures(function, id == FunctionId::TOP_LEVEL, debug)) {
                remarks.frames.entry(node.pc).or_insert_with(|| format!("{:>2}  {picture}", node.depth));
            }
            for (_, edge) in function.edges() {
                if let Edge::Irregular { pc, .. } = edge {
                    remarks.irregular.insert(pc);
                }
            }
        }
        for problem in verify::problems(code, debug, flow) {
            let Some(address) = problem.address() else { continue };
            let lines = remarks.problems.entry(address).or_default();
            lines.push(problem.title.clone());
            lines.extend(problem.details().iter().map(|line| format!("  {line}")));
        }
        remarks
    }

    pub fn is_reached(&self, pc: Pc) -> bool {
        self.frames.contains_key(&pc) || self.irregular.contains(&pc)
    }
}
