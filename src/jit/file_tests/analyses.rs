//! Prints what each analysis finds in the text of a program, one fact on a line.
//!
//! What holds of any program is left out, such as that the entry dominates every block. An analysis
//! that has learnt nothing therefore prints nothing. Registers keep the numbers of the input.

use super::{Subject, read};
use crate::jit::analysis::points_to::PointsTo;
use crate::jit::analysis::{CallGraph, CallingContext, Cfg, Definitions, Inductions, Liveness, Loop, ValueRanges};
use crate::jit::ir::parse::Names;
use crate::jit::ir::{Block, BlockId, FuncId, Function, Program, Reg, Value};
use std::fmt::Display;

type Facts = Vec<String>;
type Printer = fn(&Program, &Names) -> Facts;

const ANALYSES: [(&str, Printer); 8] = [
    ("dominators", |program, names| in_each(program, names, |_, function| dominators(function))),
    ("loops", |program, names| in_each(program, names, |_, function| loops(function))),
    ("liveness", |program, names| in_each(program, names, |_, function| liveness(function))),
    ("definitions", |program, names| in_each(program, names, |_, function| definitions(function))),
    ("induction", |program, names| in_each(program, names, |_, function| induction(function))),
    ("value-ranges", |program, names| in_each(program, names, |_, function| value_ranges(function))),
    ("points-to", points_to),
    ("call-graph", call_graph),
];

pub fn all() -> Vec<Subject> {
    let subject = |(name, print): (_, Printer)| Subject {
        name,
        run: Box::new(move |input| {
            let (program, names) = read(input)?;
            let facts = print(&program, &names);
            Ok((!facts.is_empty()).then(|| facts.join("\n") + "\n"))
        }),
    };
    ANALYSES.map(subject).into()
}

/// Collects the facts about each function, and puts its name before them.
fn in_each(program: &Program, Names(names): &Names, facts: impl Fn(FuncId, &Function) -> Facts) -> Facts {
    let named = |(id, function)| facts(id, function).into_iter().map(move |fact| format!("{}: {fact}", names[id]));
    program.functions.iter().flat_map(named).collect()
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn registers(function: &Function) -> impl Iterator<Item = Reg> {
    function.blocks.values().flat_map(Block::defs)
}

fn dominators(function: &Function) -> Facts {
    let cfg = Cfg::of(function);
    let frontiers = cfg.frontiers();
    let fact = |block: BlockId| {
        let below: Vec<_> = function.blocks.keys().filter(|&id| id != block && cfg.dominates(block, id)).collect();
        let children = below.iter().filter(|&&id| cfg.parent[id] == block);
        let (all, children, frontier) = (list(&below), list(children), list(&frontiers[block]));
        (!below.is_empty()).then(|| format!("{block} dominates [{all}], children [{children}], frontier [{frontier}]"))
    };
    function.blocks.keys().skip(1).filter_map(fact).collect()
}

fn loops(function: &Function) -> Facts {
    let cfg = Cfg::of(function);
    let fact = |found: &Loop| {
        let Loop { header, preheader, blocks, latches, is_innermost } = found;
        let (kind, certain) = (if *is_innermost { "innermost" } else { "outer" }, found.last_certain(function, &cfg));
        let (blocks, latches) = (list(blocks), list(latches));
        format!("{kind} loop {header} [{blocks}], preheader {preheader}, latches [{latches}], last certain {certain}")
    };
    Loop::all(function, &cfg).iter().map(fact).collect()
}

fn liveness(function: &Function) -> Facts {
    let liveness = Liveness::of(function);
    registers(function).filter(|&reg| liveness.is_live(reg)).map(|reg| format!("{reg} is live")).collect()
}

fn definitions(function: &Function) -> Facts {
    let definitions = Definitions::of(function);
    let fact = |value: Value| {
        let (op, a, b) = definitions.get(value)?;
        let ((term, offset), (test, left, right)) = (definitions.split(value), definitions.comparison(value));
        let (op, test) = (op.name(), test.name());
        Some(format!("{value} is {op} {a}, {b}; as a sum {term} + {offset}; as a test {test} {left}, {right}"))
    };
    registers(function).map(Value::Reg).filter_map(fact).collect()
}

fn induction(function: &Function) -> Facts {
    let (loops, definitions) = (Loop::all(function, &Cfg::of(function)), Definitions::of(function));
    let mut facts = Facts::new();
    for found in loops.iter().filter_map(|the_loop| Inductions::of(function, the_loop, &definitions)) {
        for value in found.the_loop.blocks.iter().flat_map(|&block| function.blocks[block].defs()).map(Value::Reg) {
            match found.variable(value) {
                Some(basic) => facts.push(format!("{value} starts at {} and steps by {}", basic.first, basic.step)),
                None if found.is_linear(value) => facts.push(format!("{value} is linear")),
                None => {}
            }
        }
        facts.extend(found.exit_test(function).map(|test| {
            let (a, b) = if test.is_counter_first { (test.counter, test.limit) } else { (test.limit, test.counter) };
            let (header, op) = (found.the_loop.header, test.op.name());
            format!("{header} goes on while {op} {a}, {b}, counted by {} in steps of {}", test.param, test.step)
        }));
    }
    facts
}

fn value_ranges(function: &Function) -> Facts {
    let (ValueRanges(ranges), mut facts) = (ValueRanges::of(function), Facts::new());
    for (inst, ranges) in function.blocks.iter().flat_map(|(id, block)| block.insts.iter().zip(&ranges[id])) {
        let (low, high) = (ranges.result.low, ranges.result.high);
        let is_known = (low, high) != (i32::MIN.into(), i32::MAX.into());
        facts.extend(inst.dest.filter(|_| is_known).map(|dest| format!("{dest} is from {low} to {high}")));
    }
    facts
}

fn points_to(program: &Program, names: &Names) -> Facts {
    let points_to = PointsTo::of(&program.functions, &program.globals);
    let fact = |id, reg| {
        let origins = points_to.origins(id, reg);
        let known = origins.targets().map(|origin| {
            let frame = if origin.is_local { "the running frame" } else { &names.0[origin.object.owner] };
            format!("{} of {frame}", origin.object.words)
        });
        let targets = list(known.chain(origins.is_incomplete().then(|| "anywhere".to_owned())));
        (!targets.is_empty()).then(|| format!("{reg} points to {targets}"))
    };
    in_each(program, names, |id, function| registers(function).filter_map(|reg| fact(id, reg)).collect())
}

fn call_graph(program: &Program, names: &Names) -> Facts {
    let calls = CallGraph::of_program(program);
    let contexts = CallingContext::of_all(program, &calls);
    in_each(program, names, |id, _| {
        let CallingContext { bp, inherited } = &contexts[id];
        let cycle = calls.groups.iter().find(|group| calls.is_cyclic[id] && group.contains(&id));
        let facts = [
            cycle.map(|group| format!("is recursive among {}", list(group.iter().map(|&other| &names.0[other])))),
            bp.filter(|_| id != FuncId::TOP_LEVEL).map(|bp| format!("bp is always {bp}")),
            (!inherited.is_empty()).then(|| format!("its callers keep {} in memory", list(inherited))),
        ];
        facts.into_iter().flatten().collect()
    })
}
