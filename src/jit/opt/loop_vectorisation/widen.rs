//! Emits a loop whose every round runs a group of the original's rounds.
//!
//! A linear value stays a word, that of the first lane. Any other becomes a few vectors. Branches
//! become masks: both arms run, and each lane keeps what belongs to its own path. Stores wait for the
//! end of the group, after the last test that can bail out.

use super::plan::{Carried, Plan, Shape, UNIFORM};
use crate::code::Pc;
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{
    Access, BinOp, Block, BlockId, Check, Edge, Element, End, Extent, Function, Inst, Op, Reg, TypedOp, VECTOR_BYTES,
    VectorOp,
};
use rustc_hash::FxHashMap;

/// A lane for each round of a group. The number of vectors thus tells the size of a lane.
pub type Vectors = Vec<Value>;
/// The lanes that run some code. `None` stands for all.
type Mask = Option<Vectors>;

pub struct Widener<'a> {
    pub function: &'a mut Function,
    pub plan: &'a Plan<'a>,
    /// How many rounds make a group.
    pub width: i32,
    block: BlockId,
    bail: BlockId,
    pc: Pc,
    /// What stands for each of the original's values: its first lane, so many low bytes of all lanes, or the lanes
    /// in which it is not 0.
    words: FxHashMap<Value, Value>,
    pub vectors: FxHashMap<(Value, i32), Vectors>,
    pub truths: FxHashMap<Value, Vectors>,
    /// What each load that differs between the lanes has loaded.
    pub loaded: FxHashMap<Value, Element>,
    edge_masks: FxHashMap<(BlockId, BlockId), Mask>,
    /// The stores so far, with their values and masks.
    stores: Vec<(Access, Vectors, Mask)>,
    /// The steps that the group has taken so far. Like its stores, they count only if it does not bail out.
    spent: Vec<Value>,
}

/// Appends to `entry` a loop with `width` rounds to a group. `values` are those of the header's parameters,
/// and `spare` is how many rounds surely follow the present one, if that is known. Returns the block in
/// which the loop ends, and the same two for that place.
pub fn stage(
    function: &mut Function,
    plan: &Plan<'_>,
    width: i32,
    entry: BlockId,
    values: &[Value],
    spare: Option<Value>,
) -> (BlockId, Vec<Value>, Option<Value>) {
    let (header, latch) = (plan.inductions.the_loop.header, plan.inductions.latch);
    let (params, pc) = (function.blocks[header].params.clone(), function.blocks[header].pc);
    let [body, bail, done] = [(); 3].map(|()| function.blocks.push(Block::new(End::Return(Const(0)), pc)));
    let (words, vectors, truths, edge_masks, stores) = Default::default();
    let mut this = Widener {
        function,
        plan,
        width,
        block: entry,
        bail,
        pc,
        words,
        vectors,
        truths,
        loaded: FxHashMap::default(),
        edge_masks,
        stores,
        spent: Vec::new(),
    };

    // A reduction starts anew in each lane. What it had so far is added at the end.
    let mut first: Vec<Value> = spare.into_iter().collect();
    for (&carried, &value) in plan.carried.iter().zip(values) {
        match carried {
            Carried::Induction(_) => first.push(value),
            Carried::Reduction(op) => {
                first.extend(this.splat(Const(op.identity().expect("a reduction has an identity"))))
            }
        }
    }
    let [current, last] = [body, done].map(|block| this.add_params(block, &first));
    this.go_on(spare, first, [body, done]);
    this.function.blocks[bail].end = End::Jump(Edge { to: done, args: current.clone() });

    this.block = body;
    let mut current = current.into_iter();
    let spare_now = spare.and_then(|_| current.next());
    params.iter().for_each(|&param| this.bind(param, &mut current));
    plan.blocks.iter().for_each(|&block| this.widen_block(block));
    this.commit_stores();
    let spends = this.spent.iter().map(|&steps| Inst { dest: None, op: Op::Spend(steps), pc });
    this.function.blocks[this.block].insts.extend(spends);
    let spare_next = spare_now.map(|spare| this.binary(BinOp::Sub, spare, Const(width)));
    let mut next: Vec<Value> = spare_next.into_iter().collect();
    for ((&carried, &param), arg) in
        plan.carried.iter().zip(&params).zip(Plan::back_args(this.function, latch, header).to_vec())
    {
        match carried {
            Carried::Induction(step) => next.push(this.offset(Value::Reg(param), step.wrapping_mul(width))),
            Carried::Reduction(_) => next.extend(this.vectors(arg)),
        }
    }
    this.go_on(spare_next, next, [body, done]);

    this.block = done;
    let mut last = last.into_iter();
    let spare = spare.and_then(|_| last.next());
    let result = |(&carried, &before): (&Carried, &Value)| match carried {
        Carried::Induction(_) => last.next().expect("each has its parameter"),
        Carried::Reduction(op) => {
            let lanes = this.combine(op, last.by_ref().take(this.count(4)).collect());
            let total = this.vector(VectorOp::Reduce(op, lanes));
            this.binary(op, before, total)
        }
    };
    (done, plan.carried.iter().zip(values).map(result).collect(), spare)
}

impl Widener<'_> {
    pub fn emit(&mut self, op: Op) -> Value {
        let dest = self.function.regs.for_result(&op);
        self.function.blocks[self.block].insts.push(Inst { dest: Some(dest), op, pc: self.pc });
        Value::Reg(dest)
    }

    fn binary(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        self.emit(Op::Binary(op, a, b))
    }

    fn new_block(&mut self) -> BlockId {
        self.function.blocks.push(Block::new(End::Return(Const(0)), self.pc))
    }

    /// Gives a block a parameter for each of `args`.
    fn add_params(&mut self, block: BlockId, args: &[Value]) -> Vec<Value> {
        let regs = &mut self.function.regs;
        self.function.blocks[block].params = args.iter().map(|&arg| regs.fresh(regs.type_of(arg))).collect();
        self.function.blocks[block].params.iter().copied().map(Value::Reg).collect()
    }

    /// Goes to the first block if a whole group of rounds is to spare, and else to the second.
    fn go_on(&mut self, spare: Option<Value>, args: Vec<Value>, targets: [BlockId; 2]) {
        let fits = spare.map_or(Const(1), |spare| self.binary(BinOp::UGe, spare, Const(self.width)));
        self.function.blocks[self.block].end = End::Branch(fits, targets.map(|to| Edge { to, args: args.clone() }));
    }

    /// Bails out unless one of the comparisons holds.
    fn require_any(&mut self, comparisons: &[(BinOp, Value, Value)]) {
        let passed = self.new_block();
        for &(op, a, b) in comparisons {
            let (holds, otherwise) = (self.binary(op, a, b), self.new_block());
            self.function.blocks[self.block].end = End::Branch(holds, [passed, otherwise].map(Edge::to));
            self.block = otherwise;
        }
        self.function.blocks[self.block].end = End::Jump(Edge::to(self.bail));
        self.block = passed;
    }

    /// Lets the next of `values` stand for a register of the original: one word, or a group's vectors.
    fn bind(&mut self, reg: Reg, values: &mut impl Iterator<Item = Value>) {
        let original = Value::Reg(reg);
        match self.plan.shape(original) {
            Shape::Linear(_) => self.words.extend(values.next().map(|word| (original, word))),
            Shape::Varying => {
                let size = self.size_of(original);
                self.vectors.insert((original, size), values.take(self.count(size)).collect());
            }
        }
    }

    /// Returns what to pass for a parameter, in the form that [`Self::bind`] takes.
    fn passed(&mut self, param: Reg, arg: Value) -> Vec<Value> {
        if self.plan.shape(Value::Reg(param)) == Shape::Varying { self.vectors(arg) } else { vec![self.word(arg)] }
    }

    /// Returns a linear value in the first lane. The address of a store may be wanted before its turn.
    pub fn word(&mut self, value: Value) -> Value {
        match (self.words.get(&value), self.plan.inductions.varying(value)) {
            (Some(&word), _) => word,
            (None, Some((op, a, b))) => {
                let (a, b) = (self.word(a), self.word(b));
                self.binary(op, a, b)
            }
            (None, None) => value,
        }
    }

    fn offset(&mut self, value: Value, by: i32) -> Value {
        let word = self.word(value);
        self.binary(BinOp::Add, word, Const(by))
    }

    fn widen_block(&mut self, id: BlockId) {
        let (plan, block) = (self.plan, self.function.blocks[id].clone());
        let entries: Vec<(Mask, Vec<Value>)> = plan
            .entries(self.function, id)
            .map(|(from, edge)| (self.edge_masks[&(from, id)].clone(), edge.args.clone()))
            .collect();
        let masks: Option<Vec<Vectors>> = entries.iter().map(|(mask, _)| mask.clone()).collect();
        let masks = masks.filter(|_| !plan.cfg.dominates(id, plan.inductions.latch));
        let mask = masks.and_then(|masks| masks.into_iter().reduce(|a, b| self.on_masks(BinOp::Or, &a, &b)));
        if let [(_, first), others @ ..] = &entries[..] {
            let mut args = Vec::new();
            for (index, &param) in block.params.iter().enumerate() {
                let mut merged = self.passed(param, first[index]);
                for (mask, other) in others {
                    let other = self.vectors(other[index]);
                    merged = mask.as_ref().map_or(other.clone(), |mask| self.blend(mask, &other, &merged));
                }
                args.extend(merged);
            }
            if plan.inner == Some(id) {
                let top = self.new_block();
                let params = self.add_params(top, &args);
                self.function.blocks[self.block].end =
                    End::Jump(Edge { to: top, args: std::mem::replace(&mut args, params) });
                self.block = top;
            }
            let mut args = args.into_iter();
            block.params.iter().for_each(|&param| self.bind(param, &mut args));
        }
        let top = self.block;
        for inst in &block.insts {
            self.pc = inst.pc;
            match inst.op {
                Op::Spend(steps) => self.widen_spend(steps, &mask),
                _ => self.widen_inst(inst, &mask),
            }
        }
        self.pc = block.pc;
        match &block.end {
            End::Branch(test, edges) if plan.inner == Some(id) => self.close_inner_loop(id, top, *test, edges),
            End::Branch(..) if id == plan.inductions.latch && plan.exit_test.is_some() => {}
            End::Branch(test, edges) => self.widen_branch(id, *test, edges, mask),
            end => self.edge_masks.extend(end.edges().iter().map(|edge| ((id, edge.to), mask.clone()))),
        }
    }

    fn widen_spend(&mut self, steps: Value, mask: &Mask) {
        let total = if mask.is_none() && self.plan.shape(steps) == UNIFORM {
            let each = self.word(steps);
            self.binary(BinOp::Mul, each, Const(self.width))
        } else {
            let lanes = self.vectors(steps);
            let lanes = mask.as_ref().map_or(lanes.clone(), |mask| {
                let mask = self.fitted(mask, lanes.len());
                self.lanewise(BinOp::And, &mask, &lanes)
            });
            let sums = self.combine(BinOp::Add, lanes);
            self.vector(VectorOp::Reduce(BinOp::Add, sums))
        };
        self.spent.push(total);
    }

    fn close_inner_loop(&mut self, id: BlockId, top: BlockId, test: Value, edges: &[Edge; 2]) {
        let (params, next) = (self.function.blocks[id].params.clone(), Plan::back_args(self.function, id, id).to_vec());
        let args: Vec<Value> = params.into_iter().zip(next).flat_map(|(param, arg)| self.passed(param, arg)).collect();
        let (test, after) = (self.word(test), self.new_block());
        let targets = edges
            .each_ref()
            .map(|edge| if edge.to == id { Edge { to: top, args: args.clone() } } else { Edge::to(after) });
        self.function.blocks[self.block].end = End::Branch(test, targets);
        self.block = after;
        self.edge_masks.extend(edges.iter().map(|edge| ((id, edge.to), None)));
    }

    fn widen_branch(&mut self, id: BlockId, test: Value, edges: &[Edge; 2], mask: Mask) {
        let is_exit = edges.iter().any(|edge| self.plan.bails_at(id, edge));
        for (edge, taken_if) in edges.iter().zip([BinOp::Ne, BinOp::Eq]) {
            let bails = self.plan.bails_at(id, edge);
            if is_exit && !bails {
                self.edge_masks.insert((id, edge.to), mask.clone());
            } else if bails && mask.is_none() {
                self.bail_where(test, taken_if);
            } else {
                let taken = self.lanes_where(test, taken_if);
                let taken = mask.as_ref().map_or(taken.clone(), |mask| self.on_masks(BinOp::And, mask, &taken));
                if bails {
                    self.bail_if_any(taken);
                } else {
                    self.edge_masks.insert((id, edge.to), Some(taken));
                }
            }
        }
    }

    fn bail_if_any(&mut self, vectors: Vectors) {
        let all = self.combine(BinOp::Or, vectors);
        let is_any = self.vector(VectorOp::Any(all));
        self.require_any(&[(BinOp::Eq, is_any, Const(0))]);
    }

    /// Is called before the bits of a value can be seen. The original loop knows which bits a NaN must have.
    fn bail_if_nan(&mut self, value: Value) {
        let ty = self.function.regs.type_of(value);
        if ty.is_float() && !self.loaded.contains_key(&value) {
            let floats = self.vectors(value);
            let nans = self.any_nan(Element::whole(ty), &floats);
            self.bail_if_any(vec![nans]);
        }
    }

    /// Bails out if `test` compares so with 0 in any lane. Most such tests need no mask.
    fn bail_where(&mut self, test: Value, taken_if: BinOp) {
        let comparison = self.plan.inductions.varying(test).filter(|(op, ..)| op.compares());
        let (op, a, b) = comparison.unwrap_or((BinOp::Ne, test, Const(0)));
        let opposite = op.negated().expect("it is a comparison");
        let (leaves, stays) = if taken_if == BinOp::Ne { (op, opposite) } else { (opposite, op) };
        match (leaves, [a, b].map(|side| self.plan.shape(side))) {
            (_, [UNIFORM, UNIFORM]) => {
                let (a, b) = (self.word(a), self.word(b));
                self.require_any(&[(stays, a, b)]);
            }
            // The two sides approach by one in each round, and the test can change only where they meet.
            (_, [Shape::Linear(up @ -1..=1), UNIFORM] | [UNIFORM, Shape::Linear(up @ -1..=1)])
                if leaves != BinOp::Ne =>
            {
                let (first, second) = (self.word(a), self.word(b));
                let (counter, limit) = if self.plan.shape(b) == UNIFORM { (first, second) } else { (second, first) };
                let distance = if up > 0 {
                    self.binary(BinOp::Sub, limit, counter)
                } else {
                    self.binary(BinOp::Sub, counter, limit)
                };
                self.require_any(&[(BinOp::UGe, distance, Const(self.width))]);
                if leaves != BinOp::Eq {
                    // It also changes where the counter wraps, and then the two ends disagree.
                    let last = [a, b].map(|side| {
                        self.offset(side, if self.plan.shape(side) == UNIFORM { 0 } else { up * (self.width - 1) })
                    });
                    self.require_any(&[(stays, first, second)]);
                    self.require_any(&[(stays, last[0], last[1])]);
                }
            }
            (BinOp::Ne, _) if !self.truths.contains_key(&a) => {
                let size = self.common_element(a, b).bytes();
                let (a, b) = (self.low_bytes(a, size), self.low_bytes(b, size));
                let differences = self.lanewise(BinOp::Xor, &a, &b);
                self.bail_if_any(differences);
            }
            _ => {
                let taken = self.lanes_where(test, taken_if);
                self.bail_if_any(taken);
            }
        }
    }

    fn widen_inst(&mut self, inst: &Inst, mask: &Mask) {
        inst.op.access().inspect(|access| self.guard(access, matches!(inst.op, Op::Store(..)), mask));
        let Some(dest) = inst.dest.map(Value::Reg) else {
            let Op::Store(access, value) = &inst.op else { unreachable!("the plan allows no other effect") };
            self.bail_if_nan(*value);
            let vectors = self.low_bytes(*value, access.mode.element.bytes());
            return self.stores.push((access.clone(), vectors, mask.clone()));
        };
        if self.plan.shape(dest) != Shape::Varying {
            let mut op = inst.op.clone();
            op.map_operands(|operand| self.word(operand));
            op.access_mut().into_iter().for_each(|access| access.check = Check::Proven);
            let word = self.emit(op);
            self.words.insert(dest, word);
            return;
        }
        if let Op::Load(access) = &inst.op {
            let (element, vectors) = (access.mode.element, self.load(access));
            self.loaded.insert(dest, element);
            self.vectors.insert((dest, element.bytes()), vectors);
        } else {
            if let Op::Typed(TypedOp::Bitcast(_), value, _) = inst.op {
                self.bail_if_nan(value);
            }
            self.compute(dest, &inst.op);
        }
    }

    fn direction(&self, access: &Access) -> i32 {
        self.plan.direction(access).expect("the plan allows no other stride")
    }

    /// Returns the lowest address that a group uses for `access`, and how far above that the highest is.
    fn span(&mut self, access: &Access) -> (Value, i32) {
        let (direction, rest) = (self.direction(access), (self.width - 1) * access.mode.step());
        (self.offset(access.address, if direction < 0 { -rest } else { 0 }), direction.abs() * rest)
    }

    /// Bails out unless all lanes stay in one window, and none depends on a store of another.
    fn guard(&mut self, access: &Access, is_store: bool, mask: &Mask) {
        let (lowest, rest) = self.span(access);
        // A proof holds only for the rounds that really get to the access.
        let is_proven = access.check == Check::Proven && mask.is_none() && self.plan.runs_every_round;
        if !is_proven && !access.is_direct() {
            let inside = |range: Extent| {
                (BinOp::ULt, self.binary(BinOp::Sub, lowest, Const(range.start)), Const(range.len() - rest))
            };
            let tests: Vec<_> = access.ranges().filter(|range| range.len() > rest).map(inside).collect();
            self.require_any(&tests);
        }
        // Stores come after all loads, and among themselves in the order of the code.
        let (plan, earlier) = (self.plan, self.stores.len());
        for (index, store) in plan.stores.iter().enumerate().filter(|(_, store)| store.may_alias(access)) {
            if index >= earlier || !is_store {
                self.keep_apart(access, store, index >= earlier);
            }
        }
    }

    /// Bails out if `store` would store out of turn what `access` touches.
    fn keep_apart(&mut self, access: &Access, store: &Access, is_later: bool) {
        if access.bp != store.bp {
            return self.require_any(&[]);
        }
        // Both count in the smaller unit. `last` is the place of the last unit of the first element.
        let unit = access.mode.unit().min(store.mode.unit());
        let [(lowest, rest, last), (store_lowest, store_rest, store_last)] = [access, store].map(|each| {
            let ((lowest, rest), factor) = (self.span(each), each.mode.unit() / unit);
            let lowest = if factor == 1 { lowest } else { self.binary(BinOp::Mul, lowest, Const(factor)) };
            (lowest, rest * factor, each.mode.element.bytes() / unit - 1)
        });
        let ahead = self.binary(BinOp::Sub, store_lowest, lowest);
        let (direction, in_step) =
            (self.direction(access), self.direction(store) == self.direction(access) && last == store_last);
        // The values of `ahead` at which that happens.
        let (least, most) = match (in_step, direction > 0) {
            (true, true) => (if is_later { 1 } else { -last }, rest + last),
            (true, false) => (-rest - last, if is_later { -1 } else { last }),
            (false, _) => (-store_rest - store_last, rest + last),
        };
        let distance = self.binary(BinOp::Sub, ahead, Const(least));
        self.require_any(&[(BinOp::UGe, distance, Const(most - least + 1))]);
    }

    /// Returns the access for each vector of the group.
    fn accesses(&mut self, access: &Access) -> Vec<Access> {
        let (is_reversed, size) = (self.direction(access) < 0, access.mode.element.bytes());
        let lanes = VECTOR_BYTES / size;
        let start = |index: i32| if is_reversed { 1 - (index + 1) * lanes } else { index * lanes };
        (0..self.count(size) as i32)
            .map(|index| Access {
                address: self.offset(access.address, start(index) * access.mode.step()),
                check: Check::Proven,
                ..access.clone()
            })
            .collect()
    }

    /// Turns vectors from the order of the memory into that of the rounds, or back.
    fn oriented(&mut self, access: &Access, vectors: Vectors) -> Vectors {
        if self.direction(access) < 0 { self.each(&vectors, VectorOp::Reverse) } else { vectors }
    }

    fn load(&mut self, access: &Access) -> Vectors {
        let accesses = self.accesses(access);
        let loaded = accesses.into_iter().map(|access| self.vector(VectorOp::Load(access))).collect();
        self.oriented(access, loaded)
    }

    fn commit_stores(&mut self) {
        for (access, mut vectors, mask) in std::mem::take(&mut self.stores) {
            if let Some(mask) = mask {
                // The other lanes store what their elements already hold.
                let unchanged = self.load(&access);
                vectors = self.blend(&mask, &vectors, &unchanged);
            }
            for (vector, access) in self.oriented(&access, vectors).into_iter().zip(self.accesses(&access)) {
                let op = Op::Vector(VectorOp::Store(access, vector));
                self.function.blocks[self.block].insts.push(Inst { dest: None, op, pc: self.pc });
            }
        }
    }
}
