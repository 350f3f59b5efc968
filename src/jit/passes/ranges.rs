//! Works out the range of each value from the branches and checks that dominate it, and drops the
//! checks, comparisons and sign corrections that this decides.
//!
//! ```text
//! for (i = 0; i < 100; i++) a[i] = i / 2;     with int a[100]     loses its check, and shifts
//! ```

use super::interval::Interval;
use crate::jit::ir::{BinOp, BlockId, Cfg, Check, Definitions, End, Function, Inst, Op, Reg, Value};

/// If the ranges of loop parameters have not settled after this many walks, they are unknown.
const MOST_WALKS: usize = 12;

struct Ranges {
    cfg: Cfg,
    order: Vec<BlockId>,
    definitions: Definitions,
    /// The range of each register at the current point.
    current: Vec<Interval>,
    /// What to restore on leaving the blocks that narrowed a range.
    undo: Vec<(BlockId, Reg, Interval)>,
    /// For each parameter: all that the edges pass to it in this walk.
    passed: Vec<Interval>,
    /// For each parameter of a block with a back edge: the range that this walk assumes.
    assumed: Vec<Interval>,
    block: BlockId,
}

pub fn run(function: &mut Function) -> usize {
    let cfg = Cfg::of(function);
    let all = vec![Interval::ALL; function.regs as usize];
    let headers =
        (0..function.blocks.len()).filter(|&id| cfg.predecessors[id].last().is_some_and(|&other| other >= id));
    let cyclic: Vec<usize> = headers.flat_map(|id| &function.blocks[id].params).map(|param| param.index()).collect();
    let mut this = Ranges {
        order: cfg.preorder(),
        cfg,
        definitions: Definitions::of(function),
        current: all.clone(),
        undo: Vec::new(),
        passed: all.clone(),
        assumed: all,
        block: 0,
    };
    if !cyclic.is_empty() {
        this.settle(function, &cyclic);
    }
    this.walk(function, true)
}

impl Ranges {
    /// Finds ranges for the parameters of loops that hold in every round.
    fn settle(&mut self, function: &mut Function, cyclic: &[usize]) {
        // Whatever the parameters are, the edges pass no more than this.
        self.walk(function, false);
        let bounds = self.passed.clone();
        cyclic.iter().for_each(|&param| self.assumed[param] = Interval::EMPTY);
        let is_settled = (0..MOST_WALKS).any(|_| {
            self.walk(function, false);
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
            Value::Reg(reg) => self.current[reg.index()],
        }
    }

    /// Narrows a value, and the term that it is a constant away from.
    fn narrow(&mut self, value: Value, range: Interval) {
        let (term, offset) = self.definitions.split(value);
        let shifted = Interval::apply(BinOp::Sub, range, Interval::just(offset));
        for (reg, range) in
            [(value, range), (term, shifted)].into_iter().filter_map(|(value, range)| Some((value.reg()?, range)))
        {
            self.undo.push((self.block, reg, self.current[reg.index()]));
            self.current[reg.index()] = self.current[reg.index()].meet(range);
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
            self.current[reg.index()] = range;
        }
    }

    fn walk(&mut self, function: &mut Function, rewrites: bool) -> usize {
        let mut count = 0;
        self.passed.fill(Interval::EMPTY);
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
            let is_cyclic = self.cfg.predecessors[id].last().is_none_or(|&other| other >= id);
            for param in function.blocks[id].params.iter().map(|param| param.index()) {
                // On the first walk through a loop, only its entry has passed anything.
                self.current[param] =
                    if is_cyclic { self.assumed[param].join(self.passed[param]) } else { self.passed[param] };
            }
            for inst in &mut function.blocks[id].insts {
                let range = self.evaluate(&inst.op);
                inst.dest.iter().for_each(|dest| self.current[dest.index()] = range);
                count += usize::from(rewrites && self.rewrite(inst, range));
                self.learn(&inst.op);
            }
            let end = &function.blocks[id].end;
            for (index, edge) in end.edges().iter().enumerate() {
                let len = self.undo.len();
                if end.operand().is_none_or(|test| self.assume(test, index == 0)) {
                    for (param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                        self.passed[param.index()] = self.passed[param.index()].join(self.range(arg));
                    }
                }
                self.restore(len);
            }
        }
        self.restore(0);
        count
    }

    fn evaluate(&mut self, op: &Op) -> Interval {
        match *op {
            Op::Copy(value) => self.range(value),
            Op::Binary(op, a, b) | Op::Divide { op, dividend: a, divisor: b, .. } => {
                Interval::apply(op, self.range(a), self.range(b))
            }
            Op::Select(_, yes, no) => self.range(yes).join(self.range(no)),
            _ => Interval::ALL,
        }
    }

    /// After an access, its address is known to be within its windows.
    fn learn(&mut self, op: &Op) {
        if let Some(access) = op.access()
            && let Some(hull) = access.region.windows().iter().copied().reduce(|a, b| a.hull(b))
        {
            self.narrow(access.address, Interval::new(hull.start.into(), i64::from(hull.end) - 1));
        }
    }

    fn rewrite(&self, inst: &mut Inst, range: Interval) -> bool {
        let unsigned = |op| {
            if op == BinOp::Div {
                BinOp::UDiv
            } else if op == BinOp::Rem {
                BinOp::URem
            } else {
                op
            }
        };
        let is_natural = |value| self.range(value).is_natural();
        inst.op = match inst.op {
            Op::Binary(..) if let Some(value) = range.only() => Op::Copy(Value::Const(value)),
            Op::Binary(op @ (BinOp::Div | BinOp::Rem), a, b) if is_natural(a) && is_natural(b) => {
                Op::Binary(unsigned(op), a, b)
            }
            Op::Binary(BinOp::Extend, a, _) if self.range(a) == range => Op::Copy(a),
            Op::Divide { op, dividend, divisor, is_safe: false } if self.range(divisor).low > 0 => Op::Divide {
                op: if is_natural(dividend) { unsigned(op) } else { op },
                dividend,
                divisor,
                is_safe: true,
            },
            _ => {
                let Some(access) = inst.op.access_mut().filter(|access| access.check != Check::Proven) else {
                    return false;
                };
                let range = self.range(access.address);
                let is_inside = !range.is_empty()
                    && access
                        .region
                        .windows()
                        .iter()
                        .any(|window| i64::from(window.start) <= range.low && range.high < window.end.into());
                access.check = if is_inside { Check::Proven } else { access.check };
                return is_inside;
            }
        };
        true
    }
}
