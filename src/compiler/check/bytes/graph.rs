//! A graph of where values go, and the facts that spread along it.
//!
//! A node is a variable, a member, a function's result or a value in between. An edge says that one
//! may be assigned to the other, at any time and in any call. Each fact is one bit, so spreading
//! them all takes time in proportion to the edges.

use crate::compiler::tree::FuncId;
use crate::diagnostic::Span;
use rustc_hash::FxHashMap;

pub type Node = u32;
pub type Facts = u16;

// These facts say where a value comes from, and spread forwards.
/// It points to integers of 8 bits, of 16 bits, or to anything wider.
pub const CHARS: Facts = 1;
pub const SHORTS: Facts = 1 << 1;
pub const WORDS: Facts = 1 << 2;
/// It comes from somewhere that the graph does not follow.
pub const ANY: Facts = 1 << 3;
/// A `sizeof` went into it.
pub const SIZED: Facts = 1 << 4;
pub const WIDE: Facts = SHORTS | WORDS;

// These say what becomes of a value, and spread backwards. So do the three widths, which then mean
// that it is converted to a pointer to such a type.
/// The characters that it points to are looked at.
pub const BYTES_USED: Facts = 1 << 5;
/// The same, at a place that no true characters ever reach.
pub const ONLY_BYTES_USED: Facts = 1 << 6;
/// It is printed, compared with a constant or shifted by.
pub const NUMBER_USED: Facts = 1 << 7;
/// It is the size of some memory.
pub const SIZE_USED: Facts = 1 << 8;

/// The node of all values that are not followed, such as the elements of arrays.
pub const UNKNOWN: Node = 0;

/// What has one node, however often it is mentioned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder<'a> {
    Global(usize),
    Local(FuncId, usize),
    Result(FuncId),
    /// A record's tag and size, and a member's name: what is the same in every file.
    Member(Option<&'a str>, i32, &'a str),
}

#[derive(Clone, Copy)]
struct Edge {
    from: Node,
    to: Node,
    /// The facts that do not pass.
    stops: Facts,
}

/// The facts about each node, with a place in the source that shows why they hold.
pub struct Spread {
    pub facts: Vec<Facts>,
    pub witnesses: Vec<Option<Span>>,
}

pub struct Graph<'a> {
    pub holders: FxHashMap<Holder<'a>, Node>,
    /// What is known of each node's value without following an edge.
    sources: Vec<Facts>,
    edges: Vec<Edge>,
}

impl Default for Graph<'_> {
    fn default() -> Self {
        Self { holders: FxHashMap::default(), sources: vec![ANY], edges: Vec::new() }
    }
}

impl<'a> Graph<'a> {
    pub fn node(&mut self, source: Facts) -> Node {
        self.sources.push(source);
        self.sources.len() as Node - 1
    }

    pub fn holder(&mut self, holder: Holder<'a>) -> Node {
        let node = self.holders.get(&holder).copied().unwrap_or_else(|| self.node(0));
        self.holders.insert(holder, node);
        node
    }

    pub fn add_source(&mut self, node: Node, source: Facts) {
        if node != UNKNOWN {
            self.sources[node as usize] |= source;
        }
    }

    pub fn edge(&mut self, from: Node, to: Node, stops: Facts) {
        if from != to && to != UNKNOWN {
            self.edges.push(Edge { from, to, stops });
        }
    }

    /// Returns a node that has the value of `from`, but for the facts in `stops`.
    pub fn filtered(&mut self, from: Node, stops: Facts) -> Node {
        let node = self.node(0);
        self.edge(from, node, stops);
        node
    }

    /// Returns a node for what is made from either of two values.
    pub fn join(&mut self, a: Option<Node>, b: Option<Node>) -> Option<Node> {
        let Some((a, b)) = a.zip(b) else { return a.or(b) };
        let node = self.filtered(a, 0);
        self.edge(b, node, 0);
        Some(node)
    }

    /// Returns where each node's value may come from.
    pub fn forwards(&self) -> Vec<Facts> {
        let start = Spread { facts: self.sources.clone(), witnesses: vec![None; self.sources.len()] };
        // Characters that are stopped may have become anything.
        let pass = |facts: Facts, stops: Facts| facts & !stops | if facts & stops & CHARS == 0 { 0 } else { ANY };
        spread(start, self.edges.clone(), pass).facts
    }

    /// Returns which of the `uses` each node's value may reach.
    pub fn backwards(&self, uses: impl IntoIterator<Item = (Node, Facts, Option<Span>)>) -> Spread {
        let mut start = Spread { facts: vec![0; self.sources.len()], witnesses: vec![None; self.sources.len()] };
        for (node, facts, span) in uses.into_iter().filter(|&(node, ..)| node != UNKNOWN) {
            start.facts[node as usize] |= facts;
            start.witnesses[node as usize] = start.witnesses[node as usize].or(span);
        }
        let reversed = self.edges.iter().map(|&edge| Edge { from: edge.to, to: edge.from, ..edge });
        spread(start, reversed.collect(), |facts, stops| facts & !stops)
    }
}

fn spread(mut state: Spread, mut edges: Vec<Edge>, pass: fn(Facts, Facts) -> Facts) -> Spread {
    edges.sort_by_key(|edge| edge.from);
    let mut changed: Vec<usize> = (0..state.facts.len()).filter(|&node| state.facts[node] != 0).collect();
    while let Some(from) = changed.pop() {
        let first = edges.partition_point(|edge| (edge.from as usize) < from);
        for edge in edges[first..].iter().take_while(|edge| edge.from as usize == from) {
            let (to, passed) = (edge.to as usize, pass(state.facts[from], edge.stops));
            if passed & !state.facts[to] != 0 {
                state.facts[to] |= passed;
                state.witnesses[to] = state.witnesses[to].or(state.witnesses[from]);
                changed.push(to);
            }
        }
    }
    state
}
