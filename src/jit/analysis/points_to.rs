//! Points-to analysis: predicts which objects each pointer came from, across the whole program.
//!
//! It is inclusion-based, like Andersen's, and does not tell the words of an object apart. Each
//! register, function result and object's contents is a node, and origins flow along the edges.
//!
//! It need not be sound. Every access is checked against the prediction, and a run that proves it
//! wrong starts again without predictions.

use crate::jit::ir::{BinOp, End, Extent, FrameOp, FuncId, Function, Globals, Op, Reg, Value};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A pointer with more origins may point anywhere.
const MAX_ORIGINS: usize = 48;

/// An object in the frame of a function. Globals belong to the top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Object {
    pub owner: FuncId,
    pub words: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub object: Object,
    /// The pointer has not left its function, so it is to the running frame.
    pub is_local: bool,
    /// The pointer is a plain number that happens to be the address of a global scalar.
    is_number: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct Origins {
    pub known: SmallVec<[Origin; 2]>,
    /// There are more origins than these.
    pub is_open: bool,
}

/// How a value changes on its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Same,
    /// It is an operand of an addition, which makes a number no address.
    Offset,
    /// It passes through a call or through memory.
    Out,
    /// It is stored in an array. Arrays are full of small numbers that are no addresses.
    IntoArray,
}

/// Whether a value comes out of memory or goes into it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Load,
    Store,
}

/// Something that can hold a pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node(u32);
entity_impl!(Node);

pub struct PointsTo<'a> {
    globals: &'a Globals,
    /// The node of each function's result. Those of its registers follow.
    results: PrimaryMap<FuncId, Node>,
    origins: PrimaryMap<Node, Origins>,
    flows: SecondaryMap<Node, SmallVec<[(Node, Way); 2]>>,
    /// For an address, the nodes that are loaded from it or stored to it.
    accesses: FxHashMap<Node, Vec<(Node, Direction)>>,
    contents: FxHashMap<Object, Node>,
    constants: FxHashMap<i32, Node>,
    connected: FxHashSet<(Node, Node, Way)>,
    pending: Vec<Node>,
    /// The objects whose origin was dropped from a set that grew too large.
    pub untracked: FxHashSet<Object>,
}

impl<'a> PointsTo<'a> {
    pub fn of(functions: &PrimaryMap<FuncId, Function>, globals: &'a Globals) -> Self {
        let (mut results, mut origins) = (PrimaryMap::new(), PrimaryMap::new());
        for function in functions.values() {
            results.push(origins.push(Origins::default()));
            origins.extend(std::iter::repeat_n(Origins::default(), function.regs.count()));
        }
        let mut points_to = Self {
            globals,
            results,
            origins,
            flows: SecondaryMap::new(),
            accesses: FxHashMap::default(),
            contents: FxHashMap::default(),
            constants: FxHashMap::default(),
            connected: FxHashSet::default(),
            pending: Vec::new(),
            untracked: FxHashSet::default(),
        };
        functions.keys().for_each(|id| points_to.collect(id, functions));
        points_to.solve();
        points_to
    }

    pub fn origins(&self, function: FuncId, reg: Reg) -> &Origins {
        &self.origins[self.register(function, reg)]
    }

    fn register(&self, function: FuncId, reg: Reg) -> Node {
        Node(self.results[function].0 + 1 + reg.as_u32())
    }

    fn new_node(&mut self) -> Node {
        self.origins.push(Origins::default())
    }

    fn seed(&mut self, node: Node, origin: Origin) {
        self.origins[node].known.push(origin);
        self.pending.push(node);
    }

    fn node(&mut self, function: FuncId, value: Value) -> Node {
        match value {
            Value::Reg(reg) => self.register(function, reg),
            Value::Const(word) => self.constants.get(&word).copied().unwrap_or_else(|| {
                let node = self.new_node();
                self.constants.insert(word, node);
                if let Some(words) = self.globals.object_at(word).filter(|object| object.len() == 1) {
                    self.seed(
                        node,
                        Origin { object: Object { owner: FuncId::TOP_LEVEL, words }, is_local: false, is_number: true },
                    );
                }
                node
            }),
        }
    }

    fn contents(&mut self, object: Object) -> Node {
        let node = self.contents.get(&object).copied().unwrap_or_else(|| self.new_node());
        self.contents.insert(object, node);
        node
    }

    fn flow(&mut self, function: FuncId, value: Value, to: Node, way: Way) {
        let from = self.node(function, value);
        self.flows[from].push((to, way));
    }

    /// Adds the edges of one function.
    fn collect(&mut self, id: FuncId, functions: &PrimaryMap<FuncId, Function>) {
        let function = &functions[id];
        let (mut addresses, mut objects) = (FxHashSet::default(), Vec::new());
        for inst in function.insts() {
            if let Op::Frame(FrameOp::Address { object, .. }) = inst.op {
                objects.extend(Some(object).filter(|object| object.len() > 1));
            }
        }
        objects.sort_unstable();
        objects.dedup();
        // A slot may belong to different objects at different times. The nearest few stand for all.
        let holders = |slot: i32| {
            let near = objects[..objects.partition_point(|object| object.start <= slot)].iter().rev().take(8);
            near.copied()
                .filter(move |object| object.contains(slot))
                .chain([Extent::word(slot)])
                .map(|words| Object { owner: id, words })
        };
        for block in function.blocks.values() {
            for inst in &block.insts {
                // An operation without a result does not use this.
                let dest = self.register(id, inst.dest.unwrap_or(Reg::BP));
                match inst.op {
                    Op::Copy(value) => {
                        let copy = inst.dest.filter(|_| addresses.contains(&value));
                        addresses.extend(copy.map(Value::Reg));
                        self.flow(id, value, dest, Way::Same);
                    }
                    Op::Binary(BinOp::Add | BinOp::Sub, base, Value::Const(0)) => self.flow(id, base, dest, Way::Same),
                    Op::Binary(op @ (BinOp::Add | BinOp::Sub), base, index) => {
                        self.flow(id, base, dest, Way::Offset);
                        if op == BinOp::Add && !addresses.contains(&base) {
                            self.flow(id, index, dest, Way::Offset);
                        }
                    }
                    Op::Frame(ref op @ (FrameOp::Address { object, .. } | FrameOp::GlobalAddress { object, .. })) => {
                        let is_local = matches!(op, FrameOp::Address { .. });
                        addresses.extend(inst.dest.map(Value::Reg));
                        self.seed(
                            dest,
                            Origin {
                                object: Object { owner: if is_local { id } else { FuncId::TOP_LEVEL }, words: object },
                                is_local,
                                is_number: false,
                            },
                        );
                    }
                    Op::Frame(FrameOp::Read(slot)) => {
                        holders(slot).for_each(|object| self.access(object, dest, Direction::Load))
                    }
                    Op::Frame(FrameOp::Write(slot, value)) => {
                        let value = self.node(id, value);
                        holders(slot).for_each(|object| self.access(object, value, Direction::Store));
                    }
                    Op::Frame(FrameOp::Load(address, _)) => self.indirect(id, address, dest, Direction::Load),
                    Op::Frame(FrameOp::Store(address, value, _)) => {
                        let value = self.node(id, value);
                        self.indirect(id, address, value, Direction::Store);
                    }
                    Op::Call(ref call) => {
                        for (&arg, &param) in call.args.iter().zip(functions[call.callee].params()) {
                            self.flow(id, arg, self.register(call.callee, param), Way::Out);
                        }
                        let result = self.results[call.callee];
                        self.flows[result].push((dest, Way::Same));
                    }
                    _ => {}
                }
            }
            if let End::Return(result) = block.end {
                self.flow(id, result, self.results[id], Way::Out);
            }
            for edge in block.end.edges() {
                for (&arg, &param) in edge.args.iter().zip(&function.blocks[edge.to].params) {
                    self.flow(id, arg, self.register(id, param), Way::Same);
                }
            }
        }
    }

    fn indirect(&mut self, function: FuncId, address: Value, other: Node, direction: Direction) {
        let address = self.node(function, address);
        self.accesses.entry(address).or_default().push((other, direction));
    }

    /// Connects the contents of `object` with a value that is loaded from it or stored to it.
    fn access(&mut self, object: Object, other: Node, direction: Direction) {
        let contents = self.contents(object);
        let edge = if direction == Direction::Load {
            (contents, other, Way::Same)
        } else {
            (other, contents, if object.words.len() > 1 { Way::IntoArray } else { Way::Out })
        };
        if self.connected.insert(edge) {
            self.flows[edge.0].push((edge.1, edge.2));
            self.send(edge.0, edge.1, edge.2);
        }
    }

    fn solve(&mut self) {
        // Later nodes mostly depend on earlier ones.
        self.pending.reverse();
        while let Some(node) = self.pending.pop() {
            for index in 0..self.flows[node].len() {
                let (to, way) = self.flows[node][index];
                self.send(node, to, way);
            }
            let Some(accesses) = self.accesses.get(&node).cloned() else { continue };
            for (other, direction) in accesses {
                self.origins[node]
                    .known
                    .clone()
                    .into_iter()
                    .for_each(|origin| self.access(origin.object, other, direction));
                if direction == Direction::Load
                    && self.origins[node].is_open
                    && !std::mem::replace(&mut self.origins[other].is_open, true)
                {
                    self.pending.push(other);
                }
            }
        }
    }

    fn send(&mut self, from: Node, to: Node, way: Way) {
        let sent = self.origins[from].clone();
        let target = &mut self.origins[to];
        let mut changed = sent.is_open && !std::mem::replace(&mut target.is_open, true);
        for origin in
            sent.known.into_iter().filter(|origin| !(origin.is_number && matches!(way, Way::Offset | Way::IntoArray)))
        {
            let origin = Origin { is_local: origin.is_local && matches!(way, Way::Same | Way::Offset), ..origin };
            let Err(place) = target.known.binary_search(&origin) else { continue };
            if target.known.len() < MAX_ORIGINS {
                target.known.insert(place, origin);
                changed = true;
            } else if !origin.is_number {
                self.untracked.insert(origin.object);
                changed |= !std::mem::replace(&mut target.is_open, true);
            }
        }
        if changed {
            self.pending.push(to);
        }
    }
}
