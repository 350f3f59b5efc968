//! Decides whether a loop can be vectorised, and finds the shape of each of its values.
//!
//! A value's shape says how it differs between the lanes of a group. Addresses must be linear, with a
//! stride of one element or none. All that a round hands to the next must be an induction variable or a
//! reduction, whose partial results can be kept apart for each lane and combined at the end.

use crate::jit::analysis::{Cfg, Definitions, ExitTest, Inductions};
use crate::jit::ir::{
    Access, BinOp, BlockId, Check, Edge, Element, End, Function, Op, Reg, TypedOp, VECTOR_BYTES, Value, VectorOp,
};
use rustc_hash::FxHashMap;

/// The most operations in a loop that is vectorised.
const LARGEST: usize = 60;
const MOST_STORES: usize = 4;
const WIDEST_GROUP: i32 = 32;
/// An array that is shorter cannot hold enough groups: for a counted loop, and for a search.
const SHORTEST_ARRAY: i32 = 12;
const SHORTEST_SEARCHED_ARRAY: i32 = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Each lane has this much more than the one before, modulo 2^32.
    Linear(i32),
    Varying,
}

/// The same in all lanes.
pub const UNIFORM: Shape = Shape::Linear(0);

/// What a parameter of the header does from round to round.
#[derive(Clone, Copy)]
pub enum Carried {
    /// It grows by this step.
    Induction(i32),
    /// Values are folded into it by this operation, and the loop uses it for nothing else.
    Reduction(BinOp),
}

pub struct Plan<'a> {
    pub cfg: &'a Cfg,
    pub inductions: &'a Inductions<'a>,
    /// The loop within, which is one block.
    pub inner: Option<BlockId>,
    /// The blocks that a group runs, in order.
    pub blocks: Vec<BlockId>,
    pub carried: Vec<Carried>,
    pub stores: Vec<Access>,
    pub exit_test: Option<ExitTest>,
    /// Whether the loop may end in some lanes and not in others.
    pub is_search: bool,
    /// Whether only the counter ends the loop, so that the original would start each round of a group.
    pub runs_every_round: bool,
    shapes: FxHashMap<Reg, Shape>,
    /// How many vectors are handed from round to round, for each four lanes.
    carried_vectors: usize,
    /// The least and the most bytes that a lane has, of the arrays and of what the rounds hand on.
    narrowest: i32,
    widest: i32,
}

impl<'a> Plan<'a> {
    pub fn of(
        function: &Function,
        cfg: &'a Cfg,
        inductions: &'a Inductions<'a>,
        inner: Option<BlockId>,
        definitions: &Definitions,
    ) -> Option<Self> {
        let the_loop = inductions.the_loop;
        let is_simple = |op: &Op| match *op {
            Op::Copy(_) | Op::Binary(..) | Op::Select(..) | Op::Load(_) | Op::Store(..) | Op::Spend(_) => true,
            Op::Typed(op, _, divisor) => !op.may_fault(divisor),
            _ => false,
        };
        if !the_loop.insts(function).enumerate().all(|(size, inst)| size < LARGEST && is_simple(&inst.op)) {
            return None;
        }
        let mut plan = Self {
            cfg,
            inductions,
            inner,
            blocks: Vec::new(),
            carried: Vec::new(),
            stores: Vec::new(),
            exit_test: inductions.exit_test(function),
            is_search: false,
            runs_every_round: false,
            shapes: FxHashMap::default(),
            carried_vectors: 0,
            narrowest: 8,
            widest: 1,
        };
        plan.find_blocks(function)?;
        for (index, &param) in function.blocks[the_loop.header].params.iter().enumerate() {
            let carried = match inductions.variable(Value::Reg(param)) {
                Some(variable) => Carried::Induction(variable.step.constant()?),
                None => Carried::Reduction(plan.reduction(function, index)?),
            };
            plan.shapes.insert(
                param,
                if let Carried::Induction(step) = carried { Shape::Linear(step) } else { Shape::Varying },
            );
            plan.carried.push(carried);
        }
        plan.find_shapes(function);
        plan.check_branches(function)?;
        plan.check_operations(function, definitions)?;
        let may_leave = |&id: &BlockId| id != inductions.latch && the_loop.is_left_from(&function.blocks[id]);
        plan.runs_every_round = plan.exit_test.is_some()
            && !the_loop.blocks.iter().any(may_leave)
            && the_loop.insts(function).filter_map(|inst| inst.op.access()).all(|access| access.check == Check::Proven);
        Some(plan)
    }

    pub fn shape(&self, value: Value) -> Shape {
        value.reg().and_then(|reg| self.shapes.get(&reg).copied()).unwrap_or(UNIFORM)
    }

    /// Returns by how many elements an access moves from lane to lane, if that is -1, 0 or 1.
    pub fn direction(&self, access: &Access) -> Option<i32> {
        (-1..=1).find(|direction| self.shape(access.address) == Shape::Linear(direction * access.mode.step()))
    }

    /// Returns how many rounds a group has in each of the loops that are emitted. Many vectors make up for
    /// their being narrow, as far as the registers allow. A last loop with one leaves few rounds over.
    pub fn stages(&self) -> Vec<i32> {
        let vectors: &[i32] = match (self.is_search, self.inner, self.carried_vectors) {
            (true, ..) => &[4],
            (_, Some(_), ..=1) => &[8, 1],
            (_, _, ..=2) => &[4, 1],
            _ => &[2],
        };
        // Every value must fill a vector, and an index or a truth may have lanes of a word.
        let least = VECTOR_BYTES / self.narrowest.min(4);
        let mut widths: Vec<_> =
            vectors.iter().map(|count| (count * VECTOR_BYTES / self.widest).clamp(least, WIDEST_GROUP)).collect();
        widths.dedup();
        widths
    }

    /// Tells whether a group bails out if a lane takes this edge: it leaves the loop or skips the inner one.
    pub fn bails_at(&self, from: BlockId, edge: &Edge) -> bool {
        let skips = |inner| from != inner && self.cfg.dominates(from, inner) && !self.cfg.dominates(edge.to, inner);
        !self.inductions.the_loop.contains(edge.to) || self.inner.is_some_and(skips)
    }

    /// Returns the edges along which a group gets to a block from an earlier one, each after its source.
    pub fn entries<'f>(&self, function: &'f Function, block: BlockId) -> impl Iterator<Item = (BlockId, &'f Edge)> {
        let earlier = self.blocks.iter().copied().take_while(move |&from| from < block);
        let edges = earlier.flat_map(|from| function.blocks[from].end.edges().iter().map(move |edge| (from, edge)));
        edges.filter(move |&(from, edge)| edge.to == block && !self.bails_at(from, edge))
    }

    /// Returns the arguments with which `latch` goes back to `header`.
    pub fn back_args(function: &Function, latch: BlockId, header: BlockId) -> &[Value] {
        &function.blocks[latch]
            .end
            .edges()
            .iter()
            .find(|edge| edge.to == header)
            .expect("a latch leads to its header")
            .args
    }

    fn find_blocks(&mut self, function: &Function) -> Option<()> {
        let (header, latch) = (self.inductions.the_loop.header, self.inductions.latch);
        for &block in &self.inductions.the_loop.blocks {
            if block == header || self.entries(function, block).next().is_some() {
                self.blocks.push(block);
            }
            // An irreducible cycle is no inner loop, and cannot be run under masks either.
            let is_back_edge = |next| next <= block && next != header && Some(next) != self.inner;
            if function.blocks[block]
                .successors()
                .any(|next| self.inductions.the_loop.contains(next) && is_back_edge(next))
            {
                return None;
            }
        }
        let runs_inner = self.inner.is_none_or(|inner| {
            inner != latch
                && self.blocks.contains(&inner)
                && self.blocks.iter().all(|&block| block > inner || self.cfg.dominates(block, inner))
        });
        (self.blocks.last() == Some(&latch) && runs_inner).then_some(())
    }

    /// Returns the operation by which the header's parameter at `index` is a reduction, if it is one.
    fn reduction(&self, function: &Function, index: usize) -> Option<BinOp> {
        let header = self.inductions.the_loop.header;
        let (mut partial, mut found) = (vec![Value::Reg(function.blocks[header].params[index])], None);
        for &id in &self.blocks {
            let block = &function.blocks[id];
            for (place, &param) in block.params.iter().enumerate().filter(|_| id != header) {
                let given: Vec<bool> =
                    self.entries(function, id).map(|(_, edge)| partial.contains(&edge.args[place])).collect();
                if given.contains(&true) {
                    partial.push((!given.contains(&false) && Some(id) != self.inner).then_some(Value::Reg(param))?);
                }
            }
            for inst in &block.insts {
                let uses: Vec<bool> = inst.op.operands().iter().map(|operand| partial.contains(operand)).collect();
                let op = match (&inst.op, &uses[..]) {
                    _ if !uses.contains(&true) => continue,
                    _ if Some(id) == self.inner => return None,
                    (Op::Copy(_), _) | (Op::Select(..), [false, true, true]) => None,
                    (Op::Binary(BinOp::Sub, ..), [true, false]) => Some(BinOp::Add),
                    (&Op::Binary(op, ..), [true, false] | [false, true]) if op.identity().is_some() => Some(op),
                    _ => return None,
                };
                if op.is_some_and(|op| *found.get_or_insert(op) != op) {
                    return None;
                }
                partial.extend(inst.dest.map(Value::Reg));
            }
            let is_carried_within =
                Some(id) == self.inner && Self::back_args(function, id, id).iter().any(|arg| partial.contains(arg));
            if is_carried_within || block.end.operand().is_some_and(|test| partial.contains(&test)) {
                return None;
            }
        }
        let mut next = Self::back_args(function, self.inductions.latch, header).iter().enumerate();
        found.filter(|_| next.all(|(place, arg)| partial.contains(arg) == (place == index)))
    }

    /// A parameter of the inner loop is taken to keep the shape that it starts with, until that proves wrong.
    fn find_shapes(&mut self, function: &Function) {
        let mut varying: Vec<Reg> = Vec::new();
        loop {
            for id in self.blocks.clone() {
                let entries: Vec<&Edge> = self.entries(function, id).map(|(_, edge)| edge).collect();
                for (place, &param) in function.blocks[id].params.iter().enumerate() {
                    match entries[..] {
                        [] => None,
                        [only] if !varying.contains(&param) => self.shapes.insert(param, self.shape(only.args[place])),
                        _ => self.shapes.insert(param, Shape::Varying),
                    };
                }
                for inst in &function.blocks[id].insts {
                    self.shapes.extend(inst.dest.map(|dest| (dest, self.shape_of(&inst.op))));
                }
            }
            let (Some(inner), before) = (self.inner, varying.len()) else { break };
            let handed_on = function.blocks[inner].params.iter().zip(Self::back_args(function, inner, inner));
            let changes =
                |&(param, &next): &(&Reg, &Value)| ![Shape::Varying, self.shape(next)].contains(&self.shapes[param]);
            varying.extend(handed_on.filter(changes).map(|(&param, _)| param));
            if varying.len() == before {
                break;
            }
        }
        let headers = [self.inductions.the_loop.header].into_iter().chain(self.inner);
        self.carried_vectors = headers
            .flat_map(|id| &function.blocks[id].params)
            .filter(|param| self.shapes[param] == Shape::Varying)
            .count();
    }

    fn shape_of(&self, op: &Op) -> Shape {
        match *op {
            _ if op.operands().into_iter().all(|operand| self.shape(operand) == UNIFORM) => UNIFORM,
            Op::Copy(value) => self.shape(value),
            Op::Binary(op, a, b) => match (op, self.shape(a), self.shape(b), b) {
                (BinOp::Add, Shape::Linear(a), Shape::Linear(b), _) => Shape::Linear(a.wrapping_add(b)),
                (BinOp::Sub, Shape::Linear(a), Shape::Linear(b), _) => Shape::Linear(a.wrapping_sub(b)),
                (BinOp::Mul, Shape::Linear(a), _, Value::Const(factor)) => Shape::Linear(a.wrapping_mul(factor)),
                _ => Shape::Varying,
            },
            _ => Shape::Varying,
        }
    }

    fn check_branches(&mut self, function: &Function) -> Option<()> {
        for &id in &self.blocks {
            match &function.blocks[id].end {
                End::Jump(edge) if !self.bails_at(id, edge) => {}
                End::Branch(test, edges) if Some(id) == self.inner => {
                    (self.shape(*test) == UNIFORM && !edges.iter().any(|edge| self.bails_at(id, edge))).then_some(())?;
                }
                End::Branch(_, [a, b]) if a.to == b.to || (self.bails_at(id, a) && self.bails_at(id, b)) => {
                    return None;
                }
                End::Branch(..) if id == self.inductions.latch && self.exit_test.is_some() => {}
                End::Branch(test, edges) => {
                    let is_masked =
                        self.inner.is_none_or(|inner| id > inner) && !self.cfg.dominates(id, self.inductions.latch);
                    self.is_search |=
                        edges.iter().any(|edge| self.bails_at(id, edge)) && (is_masked || self.shape(*test) != UNIFORM);
                }
                _ => return None,
            }
        }
        let can_end = if self.is_search { self.inner.is_none() } else { self.exit_test.is_some() };
        can_end.then_some(())
    }

    fn check_operations(&mut self, function: &Function, definitions: &Definitions) -> Option<()> {
        let shortest = if self.is_search { SHORTEST_SEARCHED_ARRAY } else { SHORTEST_ARRAY };
        let (mut earlier, mut gains) =
            (Vec::<&Access>::new(), self.carried_vectors > 0 && self.inner.is_none() && !self.is_search);
        for (id, op) in
            self.blocks.iter().flat_map(|&id| function.blocks[id].insts.iter().map(move |inst| (id, &inst.op)))
        {
            if let Op::Binary(BinOp::Shl | BinOp::Shr | BinOp::UShr, _, count) = *op {
                (self.shape(count) == UNIFORM).then_some(())?;
            }
            if let Op::Typed(typed, ..) = *op
                && !matches!(typed, TypedOp::Bitcast(_))
                && self.shape_of(op) != UNIFORM
            {
                let operator = typed.operator()?;
                VectorOp::exists(Element::whole(operator.ty.into()), operator.kind).then_some(())?;
            }
            // The steps of a group are counted at its end, which does not know how often the inner loop ran.
            if matches!(op, Op::Spend(_)) && Some(id) == self.inner {
                return None;
            }
            let Some(access) = op.access() else { continue };
            let (stride, is_store) = (self.direction(access)?, matches!(op, Op::Store(..)));
            let size = access.mode.element.bytes();
            // Only words are turned round.
            (stride >= 0 || size == 4).then_some(())?;
            if stride != 0 {
                (self.narrowest, self.widest) = (self.narrowest.min(size), self.widest.max(size));
            }
            let longest = access.ranges().map(|range| range.len() / access.mode.step()).max()?;
            if (stride != 0 && longest < shortest.max(1 + VECTOR_BYTES / size))
                || access.bp.is_some_and(|bp| !self.inductions.is_invariant(bp))
            {
                return None;
            }
            if is_store {
                // A group that would surely read what it stores is not worth emitting.
                let (term, offset) = definitions.split(access.address);
                let trails = |other: &&Access| {
                    let (other_term, other_offset) = definitions.split(other.address);
                    other_term == term
                        && (1..16 * access.mode.step())
                            .contains(&offset.wrapping_sub(other_offset).wrapping_mul(stride))
                };
                let is_known_early = stride != 0 && Some(id) != self.inner && self.inductions.is_linear(access.address);
                (is_known_early && self.stores.len() < MOST_STORES && !earlier.iter().any(trails)).then_some(())?;
                self.stores.push(access.clone());
            }
            gains |= stride != 0 && self.inner.is_none_or(|inner| inner == id);
            earlier.push(access);
        }
        if self.carried_vectors > 0 {
            self.widest = self.widest.max(4);
        }
        gains.then_some(())
    }
}
