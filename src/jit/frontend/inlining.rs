//! Inlining heuristics: decides which calls are inlined.
//!
//! A call is worth inlining only where it may run often: in a loop, in a recursion, or below either.
//! In a large program that is nearly every call, so the limits on size shrink until the whole program's
//! growth fits a budget. Calls in a loop of their own function are the last to lose.
//!
//! This module only decides; `unfold.rs` does the work, and is right whatever is decided here.

use super::pointers::Families;
use crate::code::flow::{Edge, Flow, Function, FunctionId, Node, NodeId};
use crate::code::{Effect, Instr};
use crate::jit::ir::graph::{Components, postorder};
use crate::jit::{Job, intrinsics::Intrinsic};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

/// The largest function, in instructions, that is inlined: without loops, and with.
const LARGEST: usize = 300;
const LARGEST_WITH_LOOP: usize = 120;
/// A function that has only one call adds no code by being inlined, so it may be larger.
const LARGEST_CALLED_ONCE: usize = 1500;
/// How many instructions inlining may add to a program.
const BUDGET: usize = 8000;
/// The shares, in percent, to which the limits on size can shrink. A call outside loops shrinks twice.
const SHARES: [usize; 5] = [100, 70, 50, 35, 25];
/// How far a recursive function may grow by inlining itself.
const LARGEST_UNFOLDED: usize = 700;
const LARGEST_BASE_CASE: usize = 80;
/// A function of C that is no larger than this takes less than its call, so it is inlined everywhere.
const TINY: usize = 48;
/// C says the same in more instructions than micro-C, and its programs are larger.
const SCALE_OF_C: usize = 3;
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
    /// The number of those, if they can be inlined alone.
    base_case: Option<usize>,
    call_sites: usize,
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
    pub families: Families,
    pub counts_steps: bool,
    share: usize,
    /// How much larger the limits are than for micro-C.
    pub scale: usize,
}

impl<'a> Plan<'a> {
    pub fn new(job: &Job<'_>, flow: &'a Flow) -> Self {
        let callees: PrimaryMap<FunctionId, Vec<FunctionId>> = flow
            .functions
            .values()
            .map(|function| function.nodes.values().filter_map(direct_callee).collect())
            .collect();
        let calls = Components::of(&callees);
        let mut facts: PrimaryMap<FunctionId, Facts> =
            flow.functions.iter().map(|(id, function)| Facts::of(function, id, calls.is_cyclic[id])).collect();
        // Nothing tells how often a function is called through a pointer.
        let families = Families::of(flow);
        for id in families.members() {
            (facts[id].is_hot, facts[id].call_sites) = (true, 2);
        }
        for id in calls.in_order() {
            let function = &flow.functions[id];
            for (index, callee) in function.nodes.iter().filter_map(|(index, node)| Some((index, direct_callee(node)?)))
            {
                facts[callee].call_sites += 1;
                facts[callee].is_hot |= facts[id].is_hot || facts[id].in_loop[index];
            }
            // A path that leaves an inlined base case starts the call again, and would count its steps twice.
            facts[id].base_case = facts[id].base_case.filter(|_| !job.counts_steps());
            facts[id].intrinsic = Intrinsic::recognise(job, function);
        }
        let mut nodes = flow.functions.values().flat_map(|function| function.nodes.values());
        let scale = if nodes.any(|node| node.instr.is_extended()) { SCALE_OF_C } else { 1 };
        let mut plan = Self { flow, scale, facts, families, counts_steps: job.counts_steps(), share: 0 };
        for share in SHARES {
            plan.share = share;
            if plan.growth(&calls) <= BUDGET * scale {
                break;
            }
        }
        plan
    }

    /// Estimates how many instructions inlining adds to the program.
    fn growth(&self, calls: &Components<FunctionId>) -> usize {
        let (mut added, mut total) = (SecondaryMap::<FunctionId, usize>::new(), 0_usize);
        for id in calls.in_order().rev() {
            for (node, callee) in
                self.flow.functions[id].nodes.iter().filter_map(|(id, node)| Some((id, direct_callee(node)?)))
            {
                let facts = &self.facts[callee];
                let size = match self.inlining((id, node), callee, id, 0) {
                    _ if facts.intrinsic.is_some() || !(self.facts[id].is_hot || self.facts[id].in_loop[node]) => 0,
                    Inlining::None => 0,
                    Inlining::Whole => self.flow.functions[callee].nodes.len().saturating_add(added[callee]),
                    Inlining::BaseCase => facts.base_case.unwrap_or(0),
                };
                added[id] = added[id].saturating_add(size).min(BUDGET * self.scale);
                total += if facts.call_sites > 1 { size } else { 0 };
            }
        }
        total
    }

    pub fn is_tiny(&self, function: FunctionId) -> bool {
        self.scale > 1 && self.flow.functions[function].nodes.len() <= TINY && !self.facts[function].has_loop
    }

    /// Decides about the call at a node, which may run often and is `level` inlined calls deep in `root`.
    pub fn inlining(
        &self,
        (caller, node): (FunctionId, NodeId),
        callee: FunctionId,
        root: FunctionId,
        level: usize,
    ) -> Inlining {
        let (facts, size) = (&self.facts[callee], self.flow.functions[callee].nodes.len());
        let in_loop = self.facts[caller].in_loop[node];
        let share = if in_loop { self.share } else { self.share * self.share / 100 };
        let largest = match (facts.has_loop, facts.call_sites) {
            (false, 1) if in_loop && level == 0 => LARGEST_CALLED_ONCE,
            (_, 1) if self.scale > 1 && !facts.has_loop => LARGEST_CALLED_ONCE,
            (false, _) => LARGEST * self.scale.min(2) * share / 100,
            (true, _) => LARGEST_WITH_LOOP * self.scale.min(2) * share / 100,
        };
        match facts.is_recursive {
            false if self.is_tiny(callee) && level < 2 * DEEPEST => Inlining::Whole,
            true if callee == root && level < facts.levels && size <= largest => Inlining::Whole,
            false if size <= largest && level < DEEPEST => Inlining::Whole,
            _ if facts.base_case.is_some_and(|size| size <= LARGEST_BASE_CASE * share / 100) => Inlining::BaseCase,
            _ => Inlining::None,
        }
    }
}

fn direct_callee(node: &Node) -> Option<FunctionId> {
    node.callee.filter(|_| node.instr.effect() != Effect::FunctionPointer)
}

impl Facts {
    fn of(function: &Function, id: FunctionId, is_recursive: bool) -> Self {
        let nodes = &function.nodes;
        let graph = Components::of(&nodes.values().map(|node| node.successors().collect()).collect());
        let is_join =
            nodes.keys().map(|node| (node, node == NodeId::FIRST || graph.predecessors[node].len() > 1)).collect();
        let mut is_base = SecondaryMap::new();
        for index in graph
            .in_order()
            .rev()
            .filter(|&index| !graph.is_cyclic[index] && nodes[index].instr.effect().arity().is_none())
        {
            is_base[index] = matches!(nodes[index].instr.effect(), Effect::Return { .. })
                || nodes[index].successors().any(|next| is_base[next]);
        }
        let has_loop = graph.is_cyclic.values().any(|&is_cyclic| is_cyclic);
        let self_calls = nodes
            .values()
            .filter(|node| node.callee == Some(id) && matches!(node.instr.effect(), Effect::Call { .. }))
            .count();
        let copies =
            |levels| (0..=levels as u32).map(|level| self_calls.saturating_pow(level)).fold(0, usize::saturating_add);
        let fits = |&levels: &usize| !has_loop && copies(levels).saturating_mul(nodes.len()) <= LARGEST_UNFOLDED;
        let depth = nodes.values().map(|node| node.depth).max().unwrap_or(0);
        Self {
            is_join,
            base_case: base_case(function, &is_base),
            call_sites: 0,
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

/// Returns the size of the function's base case, if starting again is harmless wherever a path leaves it.
fn base_case(function: &Function, is_base: &SecondaryMap<NodeId, bool>) -> Option<usize> {
    let nodes = &function.nodes;
    if function.start != Edge::To(NodeId::FIRST) || !is_base[NodeId::FIRST] {
        return None;
    }
    let reached = postorder([NodeId::FIRST], |node| nodes[node].successors().filter(|&next| is_base[next]));
    // Parameters and the variables declared first must stay as they are.
    let declarations = nodes
        .values()
        .take_while(|node| matches!(node.instr, Instr::IncSp(0..) | Instr::Zeros(_) | Instr::FunSig(..)))
        .count();
    let floor = nodes.get(NodeId::new(declarations)).map_or(0, |node| i64::from(node.depth));
    let acts = |index: NodeId| {
        let (node, is_declaration) = (&nodes[index], index.index() < declarations);
        let lowest_changed = i64::from(node.depth) - node.instr.stack_effect(0).0 + node.instr.words_kept();
        let changes_variable = !is_declaration && lowest_changed < floor;
        use Effect::*;
        match node.instr.effect() {
            Store | Print | StackPointer | Host(_) | Declared | StoreBytes(_) | Bulk(_) => true,
            BytePointer { .. } | LoadBytes(_) | Operate(_) | FunctionPointer => changes_variable,
            Signature { .. } | CallPointer { .. } => changes_variable,
            Allocate(1..) => !is_declaration,
            Constant(_) | Compute(_) | Divide(_) | Rearrange(_) | Load | BasePointer | Allocate(_) => changes_variable,
            Jump | Branch { .. } | Call { .. } | TailCall { .. } | Return { .. } => changes_variable,
            Arguments(_) | Stop | Invalid => changes_variable,
        }
    };
    let after_acting = postorder(reached.iter().copied().filter(|&node| acts(node)), |node| nodes[node].successors());
    after_acting.iter().all(|&node| is_base[node]).then_some(reached.len())
}
