//! Retyping: lets a wide value or a float pass through joins, calls and loads as what it is, and not as words.
//!
//! ```text
//! b1(a: i32, b: i32): x = bitcast (join a, b) …; jump b1(low y, high y)      becomes      b1(x: f64): …; jump b1(y)
//! ```
//!
//! A conversion of parameters moves to where their arguments are passed. There it cancels against the opposite one, or
//! moves on. The old parameters are converted back for what else uses them, so any choice is right. Pairs are joined
//! first. Integers then become floats in the same way, and so do loads and the results of functions.

use super::Context;
use crate::jit::cleanup;
use crate::jit::ir::{
    BlockId, Element, End, FuncId, Function, Inst, Op, Program, Reg, Regs, Type, TypedOp, Value, retain_marked,
};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

type Functions = PrimaryMap<FuncId, Function>;
/// A block of the program. The parameters of an entry block are those of its function.
type Target = (FuncId, BlockId);

/// Parameters that become one, by their places. A bitcast has the same place twice.
#[derive(Clone, Copy)]
struct Merger {
    op: TypedOp,
    first: usize,
    second: usize,
}

#[derive(Clone, Copy)]
enum Source {
    Param(BlockId, usize),
    Load,
    Call(FuncId),
}

#[derive(Default)]
struct Plan {
    mergers: FxHashMap<Target, Vec<Merger>>,
    /// The parameters that are merged, and the loads that become loads of floats.
    retyped: FxHashSet<(FuncId, Reg)>,
    /// The functions that come to return a float.
    results: EntitySet<FuncId>,
}

/// Returns how many parameters, loads and results have got another type.
pub fn run(Program { functions, .. }: &mut Program, context: &Context<'_>) -> usize {
    let mut count = 0;
    let is_join: fn(TypedOp) -> bool = |op| op == TypedOp::Join;
    for is_wanted in [is_join, |op| matches!(op, TypedOp::Bitcast(_))] {
        let plan = Plan::of(functions, is_wanted);
        count += plan.retyped.len() + plan.results.iter().count();
        for (id, function) in functions.iter_mut().filter(|_| !plan.retyped.is_empty() || !plan.results.is_empty()) {
            if plan.rewrite(id, function) {
                context.passes.finish("retyping", id, function);
                cleanup::run(id, function, context.passes);
            }
        }
    }
    count
}

/// Who defines each register, and who passes what to each block.
#[derive(Default)]
struct Flows<'a> {
    sources: FxHashMap<(FuncId, Reg), Source>,
    arguments: FxHashMap<Target, Vec<(FuncId, &'a [Value])>>,
    /// The functions that each makes a tail call to, or gets one from. They must all return one type.
    partners: SecondaryMap<FuncId, Vec<FuncId>>,
}

impl<'a> Flows<'a> {
    fn of(functions: &'a Functions) -> Self {
        let mut flows = Self::default();
        for (id, function) in functions {
            for (block_id, block) in &function.blocks {
                let params = block.params.iter().enumerate();
                flows.sources.extend(params.map(|(place, &param)| ((id, param), Source::Param(block_id, place))));
                for edge in block.end.edges().iter().filter(|edge| !edge.args.is_empty()) {
                    flows.arguments.entry((id, edge.to)).or_default().push((id, &edge.args));
                }
            }
            flows.sources.extend(function.insts().filter_map(|inst| match &inst.op {
                Op::Load(access) if !access.mode.element.is_narrow() => Some(((id, inst.dest?), Source::Load)),
                Op::Call(call) => Some(((id, inst.dest?), Source::Call(call.callee))),
                _ => None,
            }));
            for call in function.calls() {
                flows.arguments.entry((call.callee, BlockId::ENTRY)).or_default().push((id, &call.args));
                if call.is_tail {
                    flows.partners[id].push(call.callee);
                    flows.partners[call.callee].push(id);
                }
            }
        }
        flows
    }
}

fn returned(function: &Function) -> impl Iterator<Item = Value> {
    function.blocks.values().filter_map(|block| if let End::Return(value) = block.end { Some(value) } else { None })
}

impl Plan {
    fn of(functions: &Functions, is_wanted: fn(TypedOp) -> bool) -> Self {
        // The conversions that are wanted, and the functions that are to return a float.
        let (mut plan, mut pending, mut returning) = (Self::default(), Vec::new(), Vec::new());
        for (id, function) in functions {
            let results: FxHashSet<Value> = returned(function).collect();
            for inst in function.insts() {
                match inst.op {
                    Op::Typed(op, ..) if !is_wanted(op) => {}
                    Op::Typed(op @ TypedOp::Join, a, b) => pending.push((id, op, a, b)),
                    Op::Typed(op, a, _) if op.types().2.is_float() => pending.push((id, op, a, a)),
                    Op::Typed(..) if inst.dest.is_some_and(|bits| results.contains(&Value::Reg(bits))) => {
                        returning.push(id)
                    }
                    _ => {}
                }
            }
        }
        if pending.is_empty() && returning.is_empty() {
            return plan;
        }
        let flows = Flows::of(functions);
        while !(pending.is_empty() && returning.is_empty()) {
            while let Some(id) = returning.pop() {
                // Functions that return a word and share a dispatcher are mostly not about floats.
                let ty = functions[id].result;
                if !ty.is_float() && (ty == Type::I64 || flows.partners[id].is_empty()) && plan.results.insert(id) {
                    returning.extend(&flows.partners[id]);
                    pending
                        .extend(returned(&functions[id]).map(|value| (id, TypedOp::Bitcast(ty.twin()), value, value)));
                }
            }
            let Some((id, op, Value::Reg(a), Value::Reg(b))) = pending.pop() else { continue };
            let is_join = op == TypedOp::Join;
            if plan.retyped.contains(&(id, a)) || plan.retyped.contains(&(id, b)) || (is_join && a == b) {
                continue;
            }
            match [a, b].map(|reg| flows.sources.get(&(id, reg)).copied()) {
                [Some(Source::Param(block, first)), Some(Source::Param(other, second))] if block == other => {
                    plan.retyped.extend([(id, a), (id, b)]);
                    plan.mergers.entry((id, block)).or_default().push(Merger { op, first, second });
                    let passed = flows.arguments.get(&(id, block)).into_iter().flatten();
                    pending.extend(passed.map(|&(from, args)| (from, op, args[first], args[second])));
                }
                [Some(Source::Load), _] if !is_join => _ = plan.retyped.insert((id, a)),
                [Some(Source::Call(callee)), _] if !is_join => returning.push(callee),
                _ => {}
            }
        }
        plan
    }

    /// Tells whether the function has changed.
    fn rewrite(&self, id: FuncId, function: &mut Function) -> bool {
        let (before, returns_float) = (function.regs.count(), self.results.contains(id));
        if returns_float {
            function.result = function.result.twin();
        }
        for (block_id, block) in &mut function.blocks {
            let mut out = Output { regs: &mut function.regs, insts: Vec::new(), pc: block.pc };
            if let Some(mergers) = self.mergers.get(&(id, block_id)) {
                out.merge_params(&mut block.params, mergers);
            }
            for mut inst in std::mem::take(&mut block.insts) {
                out.pc = inst.pc;
                let gives_float = match &mut inst.op {
                    Op::Load(access) if inst.dest.is_some_and(|dest| self.retyped.contains(&(id, dest))) => {
                        access.mode.element = Element::whole(access.mode.element.ty().twin());
                        true
                    }
                    Op::Call(call) => {
                        out.merge_args(&mut call.args, self.mergers.get(&(call.callee, BlockId::ENTRY)));
                        let gives_float = self.results.contains(call.callee);
                        call.result = if gives_float { call.result.twin() } else { call.result };
                        gives_float
                    }
                    _ => false,
                };
                if gives_float {
                    let float = out.emit(inst.op);
                    inst.op = Op::unary(TypedOp::Bitcast(out.regs.type_of(float).twin()), float);
                }
                out.insts.push(inst);
            }
            out.pc = block.pc;
            for edge in block.end.edges_mut() {
                out.merge_args(&mut edge.args, self.mergers.get(&(id, edge.to)));
            }
            if let (End::Return(result), true) = (&mut block.end, returns_float) {
                *result = out.emit(Op::unary(TypedOp::Bitcast(function.result), *result));
            }
            block.insts = out.insts;
        }
        function.regs.count() > before
    }
}

/// The new operations of a block.
struct Output<'a> {
    regs: &'a mut Regs,
    insts: Vec<Inst>,
    pc: crate::code::Pc,
}

impl Output<'_> {
    fn emit(&mut self, op: Op) -> Value {
        let dest = self.regs.for_result(&op);
        self.insts.push(Inst { dest: Some(dest), op, pc: self.pc });
        Value::Reg(dest)
    }

    fn merge_params(&mut self, params: &mut Vec<Reg>, mergers: &[Merger]) {
        for &Merger { op, first, second } in mergers {
            let (ty, _, whole) = op.types();
            let merged = self.regs.fresh(whole);
            let parts = if op == TypedOp::Join { &[TypedOp::LOW, TypedOp::High][..] } else { &[TypedOp::Bitcast(ty)] };
            for (&part, place) in parts.iter().zip([first, second]) {
                self.insts.push(Inst {
                    dest: Some(params[place]),
                    op: Op::unary(part, Value::Reg(merged)),
                    pc: self.pc,
                });
            }
            params[first] = merged;
        }
        drop_seconds(params, mergers);
    }

    fn merge_args(&mut self, args: &mut Vec<Value>, mergers: Option<&Vec<Merger>>) {
        let Some(mergers) = mergers else { return };
        for &Merger { op, first, second } in mergers {
            args[first] =
                self.emit(Op::Typed(op, args[first], if first == second { Value::Const(0) } else { args[second] }));
        }
        drop_seconds(args, mergers);
    }
}

fn drop_seconds<T>(items: &mut Vec<T>, mergers: &[Merger]) {
    let mut is_kept = vec![true; items.len()];
    mergers.iter().for_each(|merger| is_kept[merger.second] = merger.first == merger.second);
    retain_marked(items, &is_kept);
}
