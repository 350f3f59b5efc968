//! Value-range analysis: the interval in which each value lies at each operation.
//!
//! It walks the dominator tree. A branch narrows the values that it compares for the blocks that its
//! edge dominates, and so does an access that has passed its check. The parameters of loops are found
//! by iteration with widening. The ranges are sound: no run has a value outside them.

use super::interval::Interval;
use super::{Cfg, Definitions};
use crate::jit::ir::{BinOp, BlockId, End, Extent, Function, Op, Reg, TypedOp, Value};
use cranelift_entity::SecondaryMap;
use mcjit_runtime::operator::{Kind, Operator};

/// If the ranges of loop parameters have not settled after this many walks, they are unknown.
const MOST_WALKS: usize = 12;

/// The ranges at one operation.
#[derive(Clone, Copy)]
pub struct Ranges {
    pub result: Interval,
    /// Those of the first two operands, before the operation. The first of an access is its address.
    pub operands: [Interval; 2],
}

/// The ranges at each operation of each block.
pub struct ValueRanges(pub SecondaryMap<BlockId, Vec<Ranges>>);

impl ValueRanges {
    pub fn of(function: &Function) -> Self {
        let (cfg, all) = (Cfg::of(function), function.regs.table(Interval::ALL));
        let headers = function.blocks.iter().filter(|&(id, _)| cfg.starts_cycle(id));
        let cyclic: Vec<Reg> = headers.flat_map(|(_, block)| &block.params).copied().collect();
        let mut walker = Walker {
            order: cfg.preorder(),
            cfg,
            definitions: Definitions::of(function),
            current: all.clone(),
            undo: Vec::new(),
            passed: all.clone(),
            assumed: all,
            block: BlockId::ENTRY,
        };
        if !cyclic.is_empty() {
            walker.settle(function, &cyclic);
        }
        let mut found = SecondaryMap::<_, Vec<_>>::new();
        walker.walk(function, |walker, op, result| {
            let operands = op.operands();
            let operands = [0, 1].map(|index| operands.get(index).map_or(Interval::ALL, |&value| walker.range(value)));
            found[walker.block].push(Ranges { result, operands });
        });
        Self(found)
    }
}

struct Walker {
    cfg: Cfg,
    order: Vec<BlockId>,
    definitions: Definitions,
    /// The range of each register at the current point.
    current: SecondaryMap<Reg, Interval>,
    /// What to restore on leaving the blocks that narrowed a range.
    undo: Vec<(BlockId, Reg, Interval)>,
    /// For each parameter: all that the edges pass to it in this walk.
    passed: SecondaryMap<Reg, Interval>,
    /// For each parameter of a block with a back edge: the range that this walk assumes.
    assumed: SecondaryMap<Reg, Interval>,
    block: BlockId,
}

impl Walker {
    /// Finds ranges for the parameters of loops that hold in every round.
    fn settle(&mut self, function: &Function, cyclic: &[Reg]) {
        // Whatever the parameters are, the edges pass no more than this.
        self.walk(function, |_, _, _| {});
        let bounds = self.passed.clone();
        cyclic.iter().for_each(|&param| self.assumed[param] = Interval::EMPTY);
        let is_settled = (0..MOST_WALKS).any(|_| {
            self.walk(function, |_, _, _| {});
            let mut grew = false;
            for &param in cyclic {
                // A bound that moves is taken to move as far as it can.
                let (old, new, bound) = (self.assumed[param], self.passed[param].meet(bounds[param]), bounds[param]);
                let widened = Interval {
                    low: if new.low < old.low { bound.low } else { old.low },
                    high: if new.high > old.high { bound.high } else { old.high },
                };
                self.assumed[param] = if old.is_empty() { new } else { widened };
                grew |= self.assumed[param] != old;
            }
            !grew
        });
        cyclic
            .iter()
            .for_each(|&param| self.assumed[param] = if is_settled { self.passed[param] } else { bounds[param] });
    }

    fn range(&self, value: Value) -> Interval {
        match value {
            Value::Const(constant) => Interval::just(constant),
            // More may have been learnt about the term of a sum since that was computed.
            Value::Reg(reg) => match self.definitions.split(value) {
                (Value::Reg(term), offset) if term != reg => {
                    self.current[reg].meet(Interval::apply(BinOp::Add, self.current[term], Interval::just(offset)))
                }
                _ => self.current[reg],
            },
            Value::Typed(_) => Interval::ALL,
        }
    }

    /// Narrows a value, and the term that it is a constant away from.
    fn narrow(&mut self, value: Value, range: Interval) {
        let (term, offset) = self.definitions.split(value);
        let shifted = Interval::apply(BinOp::Sub, range, Interval::just(offset));
        for (reg, range) in
            [(value, range), (term, shifted)].into_iter().filter_map(|(value, range)| Some((value.reg()?, range)))
        {
            self.undo.push((self.block, reg, self.current[reg]));
            self.current[reg] = self.current[reg].meet(range);
        }
    }

    /// Narrows what `test` is about. Returns false if it cannot have this truth.
    fn assume(&mut self, test: Value, truth: bool) -> bool {
        let (op, a, b) = self.definitions.comparison(test);
        let (left, right) =
            Interval::assuming(if truth { op } else { op.negated().unwrap_or(op) }, self.range(a), self.range(b));
        self.narrow(a, left);
        self.narrow(b, right);
        !left.is_empty()
    }

    fn restore(&mut self, len: usize) {
        for (_, reg, range) in self.undo.drain(len..).rev() {
            self.current[reg] = range;
        }
    }

    /// Shows `visit` each operation with the range of its result.
    fn walk(&mut self, function: &Function, mut visit: impl FnMut(&Self, &Op, Interval)) {
        self.passed = function.regs.table(Interval::EMPTY);
        for place in 0..self.order.len() {
            let id = self.order[place];
            self.restore(
                self.undo.iter().rposition(|&(block, ..)| self.cfg.dominates(block, id)).map_or(0, |last| last + 1),
            );
            self.block = id;
            if let [only] = self.cfg.predecessors[id][..]
                && let End::Branch(test, [first, _]) = &function.blocks[only].end
            {
                self.assume(*test, first.to == id);
            }
            let is_cyclic = id == BlockId::ENTRY || self.cfg.starts_cycle(id);
            for &param in &function.blocks[id].params {
                // On the first walk through a loop, only its entry has passed anything.
                self.current[param] =
                    if is_cyclic { self.assumed[param].join(self.passed[param]) } else { self.passed[param] };
            }
            for inst in &function.blocks[id].insts {
                let range = self.evaluate(&inst.op);
                inst.dest.into_iter().for_each(|dest| self.current[dest] = range);
                visit(self, &inst.op, range);
                self.learn(&inst.op);
            }
            let end = &function.blocks[id].end;
            for (index, edge) in end.edges().iter().enumerate() {
                let len = self.undo.len();
                if !matches!(*end, End::Branch(test, _) if !self.assume(test, index == 0)) {
                    for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                        self.passed[param] = self.passed[param].join(self.range(arg));
                    }
                }
                self.restore(len);
            }
        }
        self.restore(0);
    }

    fn evaluate(&self, op: &Op) -> Interval {
        match *op {
            Op::Copy(value) => self.range(value),
            Op::Binary(op, a, b) | Op::Divide { op, dividend: a, divisor: b, .. } => {
                Interval::apply(op, self.range(a), self.range(b))
            }
            Op::Select(_, yes, no) => self.range(yes).join(self.range(no)),
            Op::Lookup(_, ref table) => {
                table.iter().map(|&entry| Interval::just(entry)).fold(Interval::EMPTY, Interval::join)
            }
            Op::Typed(op, ..) if op.compares() => Interval::new(0, 1),
            Op::Typed(TypedOp::Apply(Operator { ty, kind: Kind::Clz | Kind::Ctz | Kind::Popcount }), ..) => {
                Interval::new(0, (32 * ty.words()).into())
            }
            Op::Load(ref access) if let Some((op, constant)) = access.mode.element.narrowing() => {
                Interval::apply(op, Interval::ALL, Interval::just(constant))
            }
            _ => Interval::ALL,
        }
    }

    /// After an access, its address is known to be within its windows.
    fn learn(&mut self, op: &Op) {
        let known = match (op, op.access()) {
            (&Op::Require(value, range), _) => Some((value, range)),
            (_, Some(access)) if !access.region.has_tags() => {
                access.ranges().reduce(Extent::hull).map(|hull| (access.address, hull))
            }
            _ => None,
        };
        if let Some((value, range)) = known {
            self.narrow(value, Interval::new(range.start.into(), i64::from(range.end) - 1));
        }
    }
}
