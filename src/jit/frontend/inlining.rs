//! Inlining heuristics: decides which calls are inlined.
//!
//! A call is worth inlining only where it may run often: in a loop, in a recursion, or below either.
//! This module only decides; `unfold.rs` does the work, and is right whatever is decided here.

use crate::code::Instr;
use crate::code::flow::{Edge, Flow, Function, FunctionId, NodeId};
use crate::jit::ir::graph::{Components, postorder};
use crate::jit::{Job, intrinsics::Intrinsic};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

/// The largest function, in instructions, that is inlined: without loops, and with.
const LARGEST: usize = 300;
const LARGEST_WITH_LOOP: usize = 120;
/// How far a recursive function may grow by inlining itself.
const LARGEST_UNFOLDED: usize = 700;
const LARGEST_BASE_CASE: usize = 80;
const DEEPEST: usize = 6;
const DEEPEST_RECURSION: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inlining {
    None,
    Whole,
    /// Only the paths that return without a call are inlined. The others make the real call, which
    /// starts again from the top.
    BaseCase,
}

pub struct Facts {
    /// The nodes at which a block must start.
    pub is_join: SecondaryMap<NodeId, bool>,
    pub in_loop: SecondaryMap<NodeId, bool>,
    /// The nodes from which a return is reached without a call or a loop.
    pub is_base: SecondaryMap<NodeId, bool>,
    has_base_case: bool,
    /// The function may run many times.
    pub is_hot: bool,
    is_recursive: bool,
    has_loop: bool,
    /// How many levels of its own recursion are inlined.
    levels: usize,
    pub depth: i32,
    pub intrinsic: Option<Intrinsic>,
}

pub struct Plan<'a> {
    pub flow: &'a Flow,
    pub facts: PrimaryMap<FunctionId, Facts>,
}

impl<'a> Plan<'a> {
    pub fn new(job: &Job<'_>, flow: &'a Flow) -> Self {
        let callees: PrimaryMap<FunctionId, Vec<FunctionId>> = flow
            .functions
            .values()
            .map(|function| function.nodes.values().filter_map(|node| node.callee).collect())
            .collect();
        let calls = Components::of(&callees);
        let mut facts: PrimaryMap<FunctionId, Facts> =
            flow.functions.iter().map(|(id, function)| Facts::of(function, id, calls.is_cyclic[id])).collect();
        for id in calls.in_order() {
            let function = &flow.functions[id];
            for (index, callee) in function.nodes.iter().filter_map(|(index, node)| Some((index, node.callee?))) {
                facts[callee].is_hot |= facts[id].is_hot || facts[id].in_loop[index];
            }
            facts[id].intrinsic = Intrinsic::recognise(job, function);
        }
        Self { flow, facts }
    }

    /// Decides about a call that may run often, `level` inlined calls deep in the function `root`.
    pub fn inlining(&self, root: FunctionId, callee: FunctionId, level: usize) -> Inlining {
        let (facts, size) = (&self.facts[callee], self.flow.functions[callee].nodes.len());
        let largest = if facts.has_loop { LARGEST_WITH_LOOP } else { LARGEST };
        match facts.is_recursive {
            true if callee == root && level < facts.levels => Inlining::Whole,
            false if size <= largest && level < DEEPEST => Inlining::Whole,
            _ if facts.has_base_case => Inlining::BaseCase,
            _ => Inlining::None,
        }
    }
}

impl Facts {
    fn of(function: &Function, id: FunctionId, is_recursive: bool) -> Self {
        let nodes = &function.nodes;
        let graph = Components::of(&nodes.values().map(|node| node.successors().collect()).collect());
        let is_join =
            nodes.keys().map(|node| (node, node == NodeId::FIRST || graph.predecessors[node].len() > 1)).collect();
        let mut is_base = SecondaryMap::new();
        for index in graph.in_order().rev().filter(|&index| !graph.is_cyclic[index] && nodes[index].callee.is_none()) {
            is_base[index] =
                matches!(nodes[index].instr, Instr::Ret(_)) || nodes[index].successors().any(|next| is_base[next]);
        }
        let has_loop = graph.is_cyclic.values().any(|&is_cyclic| is_cyclic);
        let self_calls =
            nodes.values().filter(|node| node.callee == Some(id) && matches!(node.instr, Instr::Call(..))).count();
        let copies =
            |levels| (0..=levels as u32).map(|level| self_calls.saturating_pow(level)).fold(0, usize::saturating_add);
        let fits = |&levels: &usize| !has_loop && copies(levels).saturating_mul(nodes.len()) <= LARGEST_UNFOLDED;
        let depth = nodes.values().map(|node| node.depth).max().unwrap_or(0);
        Self {
            is_join,
            has_base_case: has_base_case(function, &is_base),
            is_base,
            in_loop: graph.is_cyclic,
            is_hot: is_recursive,
            is_recursive,
            has_loop,
            levels: (1..=DEEPEST_RECURSION).take_while(fits).count(),
            depth,
            intrinsic: None,
        }
    }
}

/// Tells whether the function has a small base case, and whether starting again is harmless
/// wherever a path leaves that.
fn has_base_case(function: &Function, is_base: &SecondaryMap<NodeId, bool>) -> bool {
    let nodes = &function.nodes;
    if function.start != Edge::To(NodeId::FIRST) || !is_base[NodeId::FIRST] {
        return false;
    }
    let reached = postorder([NodeId::FIRST], |node| nodes[node].successors().filter(|&next| is_base[next]));
    // Parameters and the variables declared first must stay as they are.
    let declarations = nodes.values().take_while(|node| matches!(node.instr, Instr::IncSp(0..))).count();
    let floor = nodes.get(NodeId::new(declarations)).map_or(0, |node| i64::from(node.depth));
    let acts = |index: NodeId| match nodes[index].instr {
        Instr::Sti | Instr::PrintI | Instr::PrintC | Instr::PrintNl | Instr::GetSp | Instr::Host(_) => true,
        Instr::IncSp(1..) => index.index() >= declarations,
        Instr::Dup => false,
        instr => index.index() >= declarations && i64::from(nodes[index].depth) - instr.stack_effect(0).0 < floor,
    };
    let after_acting = postorder(reached.iter().copied().filter(|&node| acts(node)), |node| nodes[node].successors());
    reached.len() <= LARGEST_BASE_CASE && after_acting.iter().all(|&node| is_base[node])
}
