//! Finds the functions of numeric code, and the stack depth at each instruction.
//!
//! Each target of a call or of `FUNPTR` is a function, once for each number of arguments and results
//! that it is called with. So is the top level, whose frame holds the globals. Depths count from `bp`, and at
//! the top level from word 0. Where code breaks the rules of a fixed depth, the edge that does so
//! is marked, and the rest of the function is still analysed.

use super::declared::Control;
use super::{Code, Effect, Instr, Pc};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

/// No frame can be deeper than the largest memory.
const MAX_DEPTH: i64 = mcjit_runtime::Memory::MAX_WORDS as i64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

/// Nodes are numbered as they are reached, so a node's parent has a lower number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node");

impl FunctionId {
    pub const TOP_LEVEL: Self = Self(0);
}

impl NodeId {
    /// The first instruction of a function.
    pub const FIRST: Self = Self(0);
}

pub struct Flow {
    pub functions: PrimaryMap<FunctionId, Function>,
}

pub struct Function {
    pub entry: Pc,
    pub params: i32,
    /// The number of words that it returns.
    pub results: i32,
    /// The way in; it leads to the first node unless the first instruction is irregular.
    pub start: Edge,
    pub nodes: PrimaryMap<NodeId, Node>,
}

/// One reachable instruction.
pub struct Node {
    pub pc: Pc,
    pub instr: Instr,
    /// The number of words in the frame before the instruction.
    pub depth: i32,
    /// Where control goes without a jump. The first `STOP` of a 2002 program has this edge too.
    pub next: Option<Edge>,
    pub jump: Option<Edge>,
    /// The function that the instruction calls, or makes a pointer to.
    pub callee: Option<FunctionId>,
    /// The node from which this one was first reached.
    pub parent: Option<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    To(NodeId),
    /// The instruction at `pc` would be reached with `depth` words, which it cannot take.
    Irregular {
        pc: Pc,
        depth: i64,
        cause: Irregularity,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Irregularity {
    /// That node has another depth.
    Disagrees(NodeId),
    /// The instruction takes more words than the frame holds.
    Underflow,
    /// A return or `TCALL` does not match the frame or the call, or stands at the top level.
    WrongFrame,
    /// The address lies outside the code, or the word there cannot run.
    Invalid,
    /// The frame outgrows any memory.
    TooDeep,
}

impl Node {
    /// Returns the nodes that can follow this one in the same function.
    #[cfg(any(tools, jit))]
    pub fn successors(&self) -> impl Iterator<Item = NodeId> + use<> {
        [self.next, self.jump].into_iter().filter_map(|edge| match edge? {
            Edge::To(node) => Some(node),
            Edge::Irregular { .. } => None,
        })
    }
}

impl Function {
    /// Returns each edge with the node that it leaves. The way in leaves none.
    pub fn edges(&self) -> impl Iterator<Item = (Option<NodeId>, Edge)> {
        let leaving = |(id, node): (NodeId, &Node)| {
            [node.next, node.jump].into_iter().flatten().map(move |edge| (Some(id), edge))
        };
        [(None, self.start)].into_iter().chain(self.nodes.iter().flat_map(leaving))
    }
}

impl Flow {
    /// Analyses `code` for a run with `args` arguments. Functions that share their instructions can
    /// make the result far larger than the code; then there is none.
    pub fn of(code: &Code, args: usize) -> Option<Self> {
        let mut finder = Finder { code, args, entries: vec![(code.start(), 0, 1)].into(), ids: FxHashMap::default() };
        let mut budget = 4 * code.words().len() + 10_000;
        let mut functions = PrimaryMap::new();
        while functions.len() < finder.entries.len() {
            let function = finder.walk(functions.next_key());
            budget = budget.checked_sub(function.nodes.len())?;
            functions.push(function);
        }
        Some(Self { functions })
    }
}

struct Finder<'a> {
    code: &'a Code,
    args: usize,
    entries: PrimaryMap<FunctionId, (Pc, i32, i32)>,
    ids: FxHashMap<(Pc, i32, i32), FunctionId>,
}

/// A place to go on from. `booting` holds until a 2002 program has passed its first `STOP`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    pc: Pc,
    booting: bool,
}

struct Walk<'a> {
    code: &'a Code,
    top_level: bool,
    results: i32,
    nodes: PrimaryMap<NodeId, Node>,
    ids: FxHashMap<Place, NodeId>,
    pending: Vec<(NodeId, Place)>,
}

impl Finder<'_> {
    fn walk(&mut self, id: FunctionId) -> Function {
        let (entry, params, results) = self.entries[id];
        let top_level = id == FunctionId::TOP_LEVEL;
        let mut walk = Walk {
            code: self.code,
            top_level,
            results,
            nodes: PrimaryMap::new(),
            ids: FxHashMap::default(),
            pending: Vec::new(),
        };
        let booting = top_level && self.code.entry().is_some();
        let start = walk.reach(Place { pc: entry, booting }, params.into(), None);
        while let Some((id, place)) = walk.pending.pop() {
            let Node { instr, depth, .. } = walk.nodes[id];
            let (pops, pushes) = instr.stack_effect(self.args);
            let depth = i64::from(depth) - pops + pushes;
            if let Some((arity, &entry)) = instr.callee() {
                let results = if instr.falls_through() { pushes as i32 } else { results };
                walk.nodes[id].callee = Some(self.function(entry as Pc, arity, results));
            } else if let (Effect::FunctionPointer, Some(&entry)) = (instr.effect(), instr.target()) {
                // A pointer to anything else cannot be called.
                if let Some(Effect::Signature { arity: arity @ 0.., results: results @ 1..=2 }) =
                    self.code.at(entry as Pc).map(|first| first.effect())
                {
                    walk.nodes[id].callee = Some(self.function(entry as Pc, arity, results));
                }
            } else if let Some(&to) = instr.target() {
                match instr.declaration().map_or(Control::Onward, |row| row.control) {
                    Control::Function(params) => walk.nodes[id].callee = Some(self.function(to as Pc, params, 1)),
                    control => {
                        let depth = if control == Control::Handler { depth - pushes } else { depth };
                        walk.nodes[id].jump = Some(walk.reach(Place { pc: to as Pc, ..place }, depth, Some(id)));
                    }
                }
            }
            if instr.falls_through() {
                let pc = place.pc + instr.size() as Pc;
                walk.nodes[id].next = Some(walk.reach(Place { pc, ..place }, depth, Some(id)));
            } else if let (Instr::Stop, true, Some(pc)) = (instr, place.booting, self.code.entry()) {
                walk.nodes[id].next =
                    Some(walk.reach(Place { pc, booting: false }, depth + self.args as i64, Some(id)));
            }
        }
        Function { entry, params, results, start, nodes: walk.nodes }
    }

    fn function(&mut self, entry: Pc, params: i32, results: i32) -> FunctionId {
        *self.ids.entry((entry, params, results)).or_insert_with(|| self.entries.push((entry, params, results)))
    }
}

impl Walk<'_> {
    fn reach(&mut self, place: Place, depth: i64, parent: Option<NodeId>) -> Edge {
        let irregular = |cause| Edge::Irregular { pc: place.pc, depth, cause };
        if let Some(&node) = self.ids.get(&place) {
            let agrees = i64::from(self.nodes[node].depth) == depth;
            return if agrees { Edge::To(node) } else { irregular(Irregularity::Disagrees(node)) };
        }
        let Some(instr) = self.code.at(place.pc).filter(Instr::is_valid) else {
            return irregular(Irregularity::Invalid);
        };
        let (pops, _) = instr.stack_effect(0);
        let leaves_frame = matches!(instr.effect(), Effect::Return { .. } | Effect::TailCall { .. });
        let raises_frame = matches!(instr.effect(), Effect::TailCall { replaced: ..0, .. });
        let returns_otherwise =
            matches!(instr.effect(), Effect::Return { locals } if pops - i64::from(locals) != i64::from(self.results));
        if depth > MAX_DEPTH {
            return irregular(Irregularity::TooDeep);
        } else if raises_frame || returns_otherwise || leaves_frame && (self.top_level || pops != depth) {
            return irregular(Irregularity::WrongFrame);
        } else if pops > depth {
            return irregular(Irregularity::Underflow);
        }
        let id = self.nodes.push(Node {
            pc: place.pc,
            instr,
            depth: depth as i32,
            next: None,
            jump: None,
            callee: None,
            parent,
        });
        self.ids.insert(place, id);
        self.pending.push((id, place));
        Edge::To(id)
    }
}
