//! The call graph, and what holds whenever a function is entered.
//!
//! The front end leaves no indirect call, so the graph is exact. Facts flow from callers to callees, and
//! a function keeps only those that hold at all its call sites.

use crate::jit::ir::graph::Components;
use crate::jit::ir::{Extent, FuncId, Program};
use cranelift_entity::{PrimaryMap, SecondaryMap};

/// How many objects of its callers a function knows to be in memory.
const MAX_INHERITED: usize = 64;

/// A function is cyclic in this graph if it is recursive.
pub type CallGraph = Components<FuncId>;

impl CallGraph {
    pub fn of_program(program: &Program) -> Self {
        let callees = program.functions.values().map(|function| function.calls().map(|call| call.callee).collect());
        Self::of(&callees.collect())
    }
}

#[derive(Clone, Default)]
pub struct CallingContext {
    /// The function's `bp`, if it is always the same. Its frame then has fixed addresses.
    pub bp: Option<i32>,
    /// The addresses of the callers' objects that surely live in memory, in order.
    pub inherited: Vec<Extent>,
}

impl CallingContext {
    pub fn of_all(program: &Program, calls: &CallGraph) -> PrimaryMap<FuncId, Self> {
        // A function has no context until a call to it has been seen.
        let mut contexts = SecondaryMap::<FuncId, Option<Self>>::new();
        contexts[FuncId::TOP_LEVEL] = Some(Self { bp: Some(0), inherited: Vec::new() });
        for group in &calls.groups {
            // An object that is in memory on every entry to a recursion stays there throughout it.
            if calls.is_cyclic[group[0]] {
                let common = group.iter().filter_map(|&id| contexts[id].take()).reduce(Self::meet).unwrap_or_default();
                group.iter().for_each(|&id| contexts[id] = Some(Self { bp: None, ..common.clone() }));
            }
            for &id in group {
                let Self { bp, inherited } = contexts[id].clone().unwrap_or_default();
                for call in program.functions[id].calls() {
                    // The objects of the top level are the globals, which every function knows anyway.
                    let own_bp = bp.into_iter().filter(|_| id != FuncId::TOP_LEVEL);
                    let own = own_bp.flat_map(|bp| call.exposed.iter().map(move |object| object.shifted(bp)));
                    let here = Self {
                        bp: bp.and_then(|bp| bp.checked_add(call.base)),
                        inherited: inherited.iter().copied().chain(own).take(MAX_INHERITED).collect(),
                    };
                    contexts[call.callee] = contexts[call.callee].take().into_iter().chain([here]).reduce(Self::meet);
                }
            }
        }
        program.functions.keys().map(|id| contexts[id].take().unwrap_or_default()).collect()
    }

    fn meet(mut self, other: Self) -> Self {
        self.inherited.retain(|object| other.inherited.binary_search(object).is_ok());
        Self { bp: self.bp.filter(|_| self.bp == other.bp), ..self }
    }
}
