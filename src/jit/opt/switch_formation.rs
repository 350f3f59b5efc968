//! Switch formation: finds a tree of comparisons of one value with constants, and makes it a jump table.
//! Where the cases only choose constants, it becomes a table of those, and there is no jump at all.
//!
//! ```text
//! if x < 2 (if x == 0 return 7 else return 9) else (if x == 2 return 4 else …)     becomes     return {7, 9, 4, …}[x]
//! ```
//!
//! The machine has no indirect jump, so this is what compilers make of `switch` and of a call through
//! a function pointer. The tree is followed with the interval of values that gets to each node.

use crate::jit::analysis::{Cfg, Definitions};
use crate::jit::ir::Value::{self, Const};
use crate::jit::ir::{BinOp, BlockId, Edge, End, Function, Op, Reg, Switch};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::ops::RangeInclusive;

/// With fewer comparisons, branches are as fast: for a table of constants, and for a jump table.
const FEWEST_TESTS: usize = 3;
const FEWEST_TESTS_TO_JUMP: usize = 5;
/// A table may have this many entries for each comparison that it replaces, and this many in all.
const ENTRIES_PER_TEST: i64 = 8;
const LONGEST: i64 = 4096;

/// The values that get somewhere, as ordered intervals.
type Values = Vec<RangeInclusive<i64>>;

struct Finder {
    cfg: Cfg,
    definitions: Definitions,
    uses: SecondaryMap<Reg, u32>,
}

pub fn run(function: &mut Function) -> usize {
    let finder = Finder { cfg: Cfg::of(function), definitions: Definitions::of(function), uses: function.use_counts() };
    // Each block is tried once: as a root, or as a node of an earlier tree.
    let mut seen = EntitySet::new();
    function
        .blocks
        .keys()
        .filter(|&root| !seen.contains(root) && finder.convert(function, root, &mut seen).is_some())
        .count()
}

impl Finder {
    /// Returns the value that a block's branch compares with a constant, and the values for which it takes its first edge.
    fn test(&self, function: &Function, block: BlockId) -> Option<(Value, Values)> {
        let End::Branch(test, _) = function.blocks[block].end else { return None };
        let (least, most) = (i64::from(i32::MIN), i64::from(i32::MAX));
        Some(match self.definitions.comparison(test) {
            (BinOp::Eq, value, Const(k)) => (value, vec![k.into()..=k.into()]),
            (BinOp::Ne, value, Const(k)) => (value, vec![least..=i64::from(k) - 1, i64::from(k) + 1..=most]),
            (BinOp::Lt, value, Const(k)) => (value, vec![least..=i64::from(k) - 1]),
            (BinOp::Ge, value, Const(k)) => (value, vec![k.into()..=most]),
            (BinOp::Lt, Const(k), value) => (value, vec![i64::from(k) + 1..=most]),
            (BinOp::Ge, Const(k), value) => (value, vec![least..=k.into()]),
            _ => return None,
        })
    }

    /// Tells whether a block does nothing but compare, and is reached in one way only.
    fn is_node(&self, function: &Function, id: BlockId) -> bool {
        let block = &function.blocks[id];
        let is_own_test = |dest: Reg| Some(Value::Reg(dest)) == block.end.operand() && self.uses[dest] == 1;
        let only_tests = block.insts.iter().all(|inst| inst.op.is_pure() && inst.dest.is_some_and(is_own_test));
        self.cfg.predecessors[id].len() == 1 && block.params.is_empty() && only_tests
    }

    fn convert(&self, function: &mut Function, root: BlockId, seen: &mut EntitySet<BlockId>) -> Option<()> {
        let (value, _) = self.test(function, root)?;
        let (mut pending, mut leaves, mut tests) =
            (vec![(root, vec![i32::MIN.into()..=i32::MAX.into()])], Vec::new(), 0);
        while let Some((node, values)) = pending.pop() {
            seen.insert(node);
            tests += 1;
            let (_, holds) = self.test(function, node)?;
            let parts = [intersection(&values, &holds), intersection(&values, &complement(&holds))];
            for (edge, part) in function.blocks[node].end.edges().iter().zip(parts) {
                let compares_same = self.test(function, edge.to).is_some_and(|(other, _)| other == value);
                if edge.to > node && compares_same && self.is_node(function, edge.to) && part.len() <= LONGEST as usize
                {
                    pending.push((edge.to, part));
                } else {
                    leaves.extend(part.into_iter().map(|values| (values, edge.clone())));
                }
            }
        }
        leaves.sort_by_key(|(values, _)| *values.start());
        // The table covers all but the two outermost intervals, which must both lead to the default.
        let [(below, default), cases @ .., (above, other_default)] = &leaves[..] else { return None };
        let (first, len) = (below.end() + 1, above.start() - below.end() - 1);
        if tests < FEWEST_TESTS || len > (ENTRIES_PER_TEST * tests as i64).min(LONGEST) || default != other_default {
            return None;
        }
        let entries: Vec<&Edge> =
            cases.iter().flat_map(|(values, edge)| values.clone().map(move |_| edge)).chain([default]).collect();
        let chosen = constants(function, &entries);
        if chosen.is_none() && tests < FEWEST_TESTS_TO_JUMP {
            return None;
        }
        let index = function.append(root, Op::Binary(BinOp::Sub, value, Const(first as i32)));
        function.blocks[root].end = match chosen {
            Some((mut end, columns)) => {
                let mut columns = columns.into_iter();
                end.map_operands(|same| {
                    columns
                        .next()
                        .flatten()
                        .map_or(same, |table| function.append(root, Op::Lookup(index, table.into())))
                });
                end
            }
            None => End::Switch(index, Box::new(Switch::new(entries))),
        };
        Some(())
    }
}

/// If all entries end alike but for constants, returns one such end, and a table for each operand that differs.
fn constants(function: &Function, entries: &[&Edge]) -> Option<(End, Vec<Option<Vec<i32>>>)> {
    let onward = |edge: &&Edge| match &function.blocks[edge.to] {
        block if block.insts.is_empty() && matches!(block.end, End::Return(Const(_))) => block.end.clone(),
        _ => End::Jump((*edge).clone()),
    };
    let ends: Vec<End> = entries.iter().map(onward).collect();
    let target = |end: &End| end.edges().first().map(|edge| edge.to);
    ends.iter().all(|end| target(end) == target(&ends[0])).then_some(())?;
    let column = |(place, first)| {
        let mut operands = ends.iter().filter_map(|end| end.operands().nth(place));
        if operands.clone().all(|operand| operand == first) {
            Some(None)
        } else {
            operands.by_ref().map(Value::constant).collect::<Option<_>>().map(Some)
        }
    };
    let columns = ends[0].operands().enumerate().map(column).collect::<Option<_>>()?;
    Some((ends[0].clone(), columns))
}

fn intersection(these: &Values, those: &Values) -> Values {
    let pairs = these.iter().flat_map(|a| those.iter().map(move |b| *a.start().max(b.start())..=*a.end().min(b.end())));
    pairs.filter(|values| !values.is_empty()).collect()
}

fn complement(values: &Values) -> Values {
    let starts = [i32::MIN.into()].into_iter().chain(values.iter().map(|values| values.end() + 1));
    let ends = values.iter().map(|values| values.start() - 1).chain([i32::MAX.into()]);
    starts.zip(ends).map(|(start, end)| start..=end).collect()
}
