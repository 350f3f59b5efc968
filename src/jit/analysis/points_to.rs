//! Points-to analysis: predicts which objects each pointer came from, across the whole program.
//!
//! It is inclusion-based, like Andersen's, and does not tell the words of an object apart. Each
//! register, function result and object's contents is a node, and origins flow along the edges.
//!
//! The address of a global scalar is a plain number in the code, so every constant that equals one is
//! taken for it. Such an origin survives only the arithmetic that C allows on a pointer to one word.
//!
//! C needs no such guesses, since `BYTEPTR` says where each pointer comes from.
//!
//! A pointer with too many origins is *open*: it may point to any *untracked* object. Its origins become untracked, and
//! so does all that is stored through it or in those objects.
//!
//! It need not be sound. Every access is checked against the prediction, and a run that proves it
//! wrong starts again without predictions.

use crate::jit::ir::{BinOp, End, Extent, FrameOp, FuncId, Function, Globals, Mode, Op, Reg, TypedOp, Value};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use mcjit_runtime::{bytes::Bulk, operator::Kind};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// A pointer with more origins may point anywhere.
const MAX_ORIGINS: usize = 48;
/// A value with more origins that are numbers may point to any global scalar.
const MAX_NUMBERS: usize = 16;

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
    /// For a plain number that may be the address of a global word: how far past it that is, 0 or 1.
    number: Option<i32>,
}

impl Origin {
    /// Returns what becomes of the origin on a way.
    fn after(self, way: Way) -> impl Iterator<Item = Self> + use<> {
        let is_local = self.is_local && way != Way::Out;
        let numbers: &[Option<i32>] = match (self.number, way) {
            (None, _) => &[None],
            (Some(_), Way::Indexed) => &[Some(0), Some(1)],
            (Some(0), Way::Same | Way::Out) | (Some(1), Way::Plus(-1)) => &[Some(0)],
            (Some(1), Way::Same | Way::Out) | (Some(0), Way::Plus(1)) => &[Some(1)],
            (Some(_), _) => &[],
        };
        numbers.iter().map(move |&number| Self { is_local, number, ..self })
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Origins {
    known: SmallVec<[Origin; 2]>,
    /// It may point to any untracked object. The known origins are then only numbers.
    is_open: bool,
    /// There are more that are numbers.
    has_more_numbers: bool,
}

impl Origins {
    /// Returns the origins whose objects an access through the pointer may touch.
    pub fn targets(&self) -> impl Iterator<Item = Origin> + use<> {
        self.known.clone().into_iter().filter(|origin| origin.number.is_none_or(|past| past == 0))
    }

    pub fn is_empty(&self) -> bool {
        self.known.is_empty() && !self.is_incomplete()
    }

    /// Tells whether an access may touch other objects than those.
    pub fn is_incomplete(&self) -> bool {
        self.is_open || self.has_more_numbers
    }
}

/// How a value changes on its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Same,
    /// This constant is added to it.
    Plus(i32),
    /// It is the left operand of an addition or subtraction, where compilers put the pointer.
    Indexed,
    /// It is the right operand of an addition, which makes a number no address.
    Index,
    /// It passes through a call or through memory.
    Out,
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
    /// The nodes that have changed, oldest first. A node thus gathers what many send before it sends that on.
    pending: VecDeque<Node>,
    is_pending: EntitySet<Node>,
    /// Whether the program has pointers to bytes, as C has.
    has_bytes: bool,
    /// The globals of more than a word that the code names, in order.
    named_globals: Vec<Extent>,
    /// An open node, which gets all that is stored through an open pointer.
    elsewhere: Node,
    /// The objects whose origin has got into an open node.
    pub untracked: FxHashSet<Object>,
}

impl<'a> PointsTo<'a> {
    pub fn of(functions: &PrimaryMap<FuncId, Function>, globals: &'a Globals) -> Self {
        let (mut results, mut origins) = (PrimaryMap::new(), PrimaryMap::new());
        for function in functions.values() {
            results.push(origins.push(Origins::default()));
            origins.extend(std::iter::repeat_n(Origins::default(), function.regs.count()));
        }
        let ops = || functions.values().flat_map(Function::insts).map(|inst| &inst.op);
        let has_bytes = ops().any(|op| match op {
            Op::Frame(FrameOp::Load(indirect) | FrameOp::Store(indirect, _)) => indirect.mode != Mode::WORD,
            _ => matches!(op, Op::Bulk(..)),
        });
        let named = ops().filter_map(|op| {
            if let Op::Frame(FrameOp::GlobalAddress { object, .. }) = *op { Some(object) } else { None }
        });
        let mut named_globals: Vec<_> =
            named.chain(globals.arrays.iter().copied()).filter(|object| object.len() > 1).collect();
        named_globals.sort_unstable();
        named_globals.dedup();
        let elsewhere = origins.push(Origins { is_open: true, ..Origins::default() });
        let mut points_to = Self {
            has_bytes,
            named_globals,
            elsewhere,
            globals,
            results,
            origins,
            flows: SecondaryMap::new(),
            accesses: FxHashMap::default(),
            contents: FxHashMap::default(),
            constants: FxHashMap::default(),
            connected: FxHashSet::default(),
            pending: VecDeque::new(),
            is_pending: EntitySet::new(),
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
        self.origins[node].known.sort_unstable();
        self.schedule(node);
    }

    fn node(&mut self, function: FuncId, value: Value) -> Node {
        match value {
            Value::Reg(reg) => self.register(function, reg),
            Value::Typed(_) => self.new_node(),
            Value::Const(word) => self.constants.get(&word).copied().unwrap_or_else(|| {
                let node = self.new_node();
                self.constants.insert(word, node);
                for (past, word) in [(0, word), (1, word.wrapping_sub(1))] {
                    let is_scalar = self.globals.object_at(word).is_some_and(|object| object.len() == 1);
                    if !self.has_bytes && (is_scalar || self.globals.pointer_at(word).is_some()) {
                        let object = Object { owner: FuncId::TOP_LEVEL, words: Extent::word(word) };
                        self.seed(node, Origin { object, is_local: false, number: Some(past) });
                    }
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
        let (mut addresses, mut quotients, mut objects) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
        // The top level may initialise an array without ever taking its address.
        objects.extend(self.named_globals.iter().filter(|_| id == FuncId::TOP_LEVEL));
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
                    Op::Binary(BinOp::Add, base, Value::Const(by)) => self.flow(id, base, dest, Way::Plus(by)),
                    Op::Binary(BinOp::Sub, base, Value::Const(by)) => {
                        self.flow(id, base, dest, Way::Plus(by.wrapping_neg()))
                    }
                    Op::Binary(op @ (BinOp::Add | BinOp::Sub), base, index) => {
                        self.flow(id, base, dest, Way::Indexed);
                        let may_be_offset =
                            if self.has_bytes { base.reg().is_none() } else { !addresses.contains(&base) };
                        if op == BinOp::Add && may_be_offset {
                            self.flow(id, index, dest, Way::Index);
                        }
                    }
                    // C rounds pointers, and keeps flags in them.
                    Op::Binary(BinOp::And | BinOp::Or | BinOp::Xor, a, b) | Op::Typed(TypedOp::Join, a, b)
                        if self.has_bytes =>
                    {
                        [a, b].into_iter().for_each(|operand| self.flow(id, operand, dest, Way::Same));
                    }
                    Op::Binary(BinOp::Shr | BinOp::UShr, a, _) | Op::Divide { dividend: a, .. } if self.has_bytes => {
                        quotients.extend(inst.dest.map(|quotient| (Value::Reg(quotient), a)));
                    }
                    Op::Binary(BinOp::Mul | BinOp::Shl, a, _) if self.has_bytes => {
                        let source = quotients.get(&a).copied().or(addresses.contains(&a).then_some(a));
                        source.into_iter().for_each(|source| self.flow(id, source, dest, Way::Same));
                    }
                    Op::Typed(op, a, b) if keeps_pointer(op) => {
                        [a, b].into_iter().for_each(|operand| self.flow(id, operand, dest, Way::Same));
                    }
                    Op::Bulk(Bulk::Copy, [target, source, _], _) => {
                        let copied = self.new_node();
                        self.indirect(id, source, copied, Direction::Load);
                        self.indirect(id, target, copied, Direction::Store);
                    }
                    Op::Frame(ref op @ (FrameOp::Address { object, .. } | FrameOp::GlobalAddress { object, .. })) => {
                        let is_local = matches!(op, FrameOp::Address { .. });
                        addresses.extend(inst.dest.map(Value::Reg));
                        self.seed(
                            dest,
                            Origin {
                                object: Object { owner: if is_local { id } else { FuncId::TOP_LEVEL }, words: object },
                                is_local,
                                number: None,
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
                    Op::Frame(FrameOp::Load(ref from)) => self.indirect(id, from.address, dest, Direction::Load),
                    Op::Frame(FrameOp::Store(ref to, value)) => {
                        let value = self.node(id, value);
                        self.indirect(id, to.address, value, Direction::Store);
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
        if let (Value::Const(word), true) = (address, self.has_bytes) {
            return self.access(Object { owner: FuncId::TOP_LEVEL, words: Extent::word(word) }, other, direction);
        }
        let address = self.node(function, address);
        self.accesses.entry(address).or_default().push((other, direction));
    }

    /// Connects the contents of `object` with a value that is loaded from it or stored to it.
    fn access(&mut self, object: Object, other: Node, direction: Direction) {
        let contents = self.contents(object);
        let edge =
            if direction == Direction::Load { (contents, other, Way::Same) } else { (other, contents, Way::Out) };
        self.connect(edge);
    }

    fn connect(&mut self, edge: (Node, Node, Way)) {
        if self.connected.insert(edge) {
            self.flows[edge.0].push((edge.1, edge.2));
            self.send(edge.0, edge.1, edge.2);
        }
    }

    fn schedule(&mut self, node: Node) {
        if self.is_pending.insert(node) {
            self.pending.push_back(node);
        }
    }

    fn solve(&mut self) {
        while let Some(node) = self.pending.pop_front() {
            self.is_pending.remove(node);
            for index in 0..self.flows[node].len() {
                let (to, way) = self.flows[node][index];
                self.send(node, to, way);
            }
            let Some(accesses) = self.accesses.get(&node).cloned() else { continue };
            for (other, direction) in accesses {
                self.origins[node].targets().for_each(|origin| self.access(origin.object, other, direction));
                match direction {
                    Direction::Load if self.origins[node].is_incomplete() => self.open(other),
                    Direction::Store if self.origins[node].is_open => self.connect((other, self.elsewhere, Way::Out)),
                    _ => {}
                }
            }
        }
    }

    /// Opens a node if it is not open yet, and gives up the objects that it has got.
    fn open(&mut self, node: Node) {
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut self.origins[node].is_open, true) {
                self.schedule(node);
            }
            for origin in std::mem::take(&mut self.origins[node].known) {
                if origin.number.is_some() {
                    self.origins[node].known.push(origin);
                } else if self.untracked.insert(origin.object) {
                    pending.push(self.contents(origin.object));
                }
            }
        }
    }

    fn send(&mut self, from: Node, to: Node, way: Way) {
        let sent = self.origins[from].clone();
        let target = &mut self.origins[to];
        let mut opens = sent.is_open || target.is_open;
        let keeps_numbers = !matches!(way, Way::Index | Way::Plus(..-1 | 2..));
        let mut changed =
            sent.has_more_numbers && keeps_numbers && !std::mem::replace(&mut target.has_more_numbers, true);
        for origin in sent.known.into_iter().flat_map(|origin| origin.after(way)) {
            let Err(place) = target.known.binary_search(&origin) else { continue };
            let alike = target.known.iter().filter(|other| other.number.is_some() == origin.number.is_some()).count();
            match origin.number {
                Some(_) if alike == 2 * MAX_NUMBERS => {
                    changed |= !std::mem::replace(&mut target.has_more_numbers, true)
                }
                None if opens || alike == MAX_ORIGINS => {
                    target.known.insert(place, origin);
                    opens = true;
                }
                _ => {
                    target.known.insert(place, origin);
                    changed = true;
                }
            }
        }
        if opens {
            self.open(to);
        }
        if changed {
            self.schedule(to);
        }
    }
}

/// Tells whether the result may still hold a pointer that an operand holds.
fn keeps_pointer(op: TypedOp) -> bool {
    use Kind::*;
    op.operator().is_none_or(|operator| {
        !operator.ty.is_float()
            && matches!(operator.kind, Add | Sub | And | Or | Xor | Shl | Shr | UShr | ToInt | ToLong | UToLong)
    })
}
