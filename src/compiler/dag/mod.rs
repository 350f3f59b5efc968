//! The DAG of a basic block: expressions that must have the same value are one node.
//!
//! A load is the same as an earlier one only if nothing in between may have changed the word. A
//! store to a variable changes that variable and whatever a pointer points to. A store through a
//! pointer, or a call, may change anything.

pub mod share;

use crate::compiler::tree::{E, Expr, Kind, Op, Variable};
use crate::compiler::with_stack;
use mcjit_runtime::bytes::Width;
use mcjit_runtime::operator::Operator;
use rustc_hash::FxHashMap;

pub type NodeId = usize;

pub struct Node<'a> {
    /// The first expression with this value.
    pub expr: E<'a>,
    /// Operands have lower numbers than their users.
    pub operands: Vec<NodeId>,
    /// The node has no effect, so it could be evaluated once for all its uses.
    pub is_pure: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// The bits, and whether they make two words.
    Const(u64, bool),
    Address(Variable),
    /// The address, and the time at which the word may last have changed.
    Load(Width, NodeId, usize),
    Unary(Operator, NodeId),
    Binary(Op, NodeId, NodeId),
    Not(NodeId),
}

#[derive(Default)]
pub struct Dag<'a> {
    pub nodes: Vec<Node<'a>>,
    keys: FxHashMap<Key, NodeId>,
    ids: FxHashMap<*const Expr<'a>, NodeId>,
    /// The times of the last store of any kind, of the last to an unknown word, and to each variable.
    last_store: usize,
    last_unknown_store: usize,
    stores: FxHashMap<Variable, usize>,
}

impl<'a> Dag<'a> {
    /// Adds the next expression to be evaluated.
    pub fn add(&mut self, expr: E<'a>) -> NodeId {
        let operands: Vec<NodeId> = with_stack(|| expr.operands().map(|operand| self.add(operand)).collect());
        let variable = |address: E<'a>| if let Kind::Address(variable) = address.kind { Some(variable) } else { None };
        let key = match expr.kind {
            _ if operands.iter().any(|&operand| !self.nodes[operand].is_pure) => None,
            Kind::Const(value) => Some(Key::Const(value, expr.is_wide)),
            Kind::Address(variable) => Some(Key::Address(variable)),
            Kind::Load(width, address) => {
                let direct = |variable| self.last_unknown_store.max(self.stores.get(&variable).copied().unwrap_or(0));
                Some(Key::Load(width, operands[0], variable(address).map_or(self.last_store, direct)))
            }
            Kind::Binary(op @ (Op::Add | Op::Mul | Op::Eq | Op::Ne), ..) => {
                Some(Key::Binary(op, operands[0].min(operands[1]), operands[0].max(operands[1])))
            }
            Kind::Binary(op, ..) => Some(Key::Binary(op, operands[0], operands[1])),
            Kind::Unary(operator, _) => Some(Key::Unary(operator, operands[0])),
            Kind::Not(_) => Some(Key::Not(operands[0])),
            _ => None,
        };
        let (fresh, is_pure) = (self.nodes.len(), key.is_some());
        let id = key.map_or(fresh, |key| *self.keys.entry(key).or_insert(fresh));
        if id == fresh {
            self.nodes.push(Node { expr, operands, is_pure });
        }
        match expr.kind {
            Kind::Store(_, address, _) | Kind::Update(_, address, _) if let Some(variable) = variable(address) => {
                self.last_store += 1;
                self.stores.insert(variable, self.last_store);
            }
            Kind::Store(..)
            | Kind::Update(..)
            | Kind::Call(..)
            | Kind::CallPointer(..)
            | Kind::Bulk(..)
            | Kind::Block(..)
            | Kind::Host(..) => {
                self.last_store += 1;
                self.last_unknown_store = self.last_store;
            }
            _ => {}
        }
        // The checker may use one subtree in several places, which need not have one value.
        let known = self.ids.entry(expr).or_insert(id);
        if *known != id {
            *known = NodeId::MAX;
        }
        id
    }

    /// Returns the node of an expression that was added, if it has only one.
    pub fn node_of(&self, expr: E<'a>) -> Option<NodeId> {
        self.ids.get(&std::ptr::from_ref(expr)).copied().filter(|&id| id != NodeId::MAX)
    }
}
