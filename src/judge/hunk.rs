//! A place where two aligned codes differ, and what can be said of it without a run.

use super::side::Located;
use crate::code::Instr::*;
use crate::code::{Effect, Pc};

/// What one of the codes has at a hunk.
pub struct Half {
    pub instrs: Vec<Located>,
    /// The address of the first instruction, or else the one before which the other half's are missing.
    pub address: Pc,
}

/// Control leaves two paired instructions for places that do not correspond.
pub struct Turn {
    /// On each side, the instruction and which of its [successors](crate::code::Instr::successors) is meant.
    pub edges: [(Pc, usize); 2],
    /// For a branch, the outcome of the model's test.
    pub outcome: Option<bool>,
    /// The instruction of the model that should come next.
    pub wanted: Pc,
    /// The instruction of the model whose partner comes instead.
    pub found: Pc,
}

pub struct Hunk {
    /// That of the model, and that of the other code.
    pub halves: [Half; 2],
    /// The instruction of the model whose source line the hunk belongs to.
    pub origin: Pc,
    /// If there is one, the halves hold the jumps that make it.
    pub turn: Option<Turn>,
    /// The hunk negates a test, and the branch after it makes up for that.
    pub is_compensated: bool,
}

impl Hunk {
    /// Tells whether the two halves leave different numbers of words.
    pub fn is_unbalanced(&self) -> bool {
        let [left, right] = self.halves.each_ref().map(|half| {
            half.instrs.iter().map(|(_, instr)| instr.stack_effect(0)).map(|(pops, pushes)| pushes - pops).sum::<i64>()
        });
        left != right
    }

    /// If the halves compute the same truth or opposite ones, tells whether they are opposite.
    pub fn negates(&self) -> Option<bool> {
        let [left, right] = self.halves.each_ref().map(|half| &half.instrs[..]);
        let count = match (left, right) {
            ([(_, Eq), left @ ..], [(_, Sub), right @ ..]) => 1 + negations(left)? + negations(right)?,
            _ => negations(left)? + negations(right)?,
        };
        Some(count % 2 == 1)
    }

    /// Tells whether the halves each compute one constant, and not the same.
    pub fn is_wrong_constant(&self) -> bool {
        let [left, right] = self.halves.each_ref().map(Half::constants);
        matches!((left.as_deref(), right.as_deref()), (Some([left]), Some([right])) if left != right)
    }

    pub fn drops_double_negation(&self) -> bool {
        negations(&self.halves[0].instrs) == Some(2) && self.halves[1].instrs.is_empty()
    }

    /// Tells whether the halves surely do the same: they allocate, negate or compute a constant in different ways.
    pub fn is_harmless(&self) -> bool {
        let [left, right] = &self.halves;
        let has_value = left.instrs.iter().any(|(_, instr)| *instr == Csti(0));
        let is_layout = left.allocates() && right.allocates() && !has_value && left.returns() == right.returns();
        let is_folded = left.constants().is_some() && left.constants() == right.constants();
        let negates_alike = negations(&left.instrs).is_some() && negations(&left.instrs) == negations(&right.instrs);
        self.turn.is_none() && (is_layout && !self.is_unbalanced() || is_folded || negates_alike || self.is_compensated)
    }
}

/// Returns how often the instructions negate the top word, if that is all they do.
fn negations(mut instrs: &[Located]) -> Option<usize> {
    let mut count = 0;
    while let [(_, Not), rest @ ..] | [(_, Csti(0)), (_, Eq), rest @ ..] = instrs {
        (instrs, count) = (rest, count + 1);
    }
    instrs.is_empty().then_some(count)
}

impl Half {
    fn allocates(&self) -> bool {
        self.instrs.iter().all(|(_, instr)| matches!(instr, IncSp(_) | Csti(0) | Ret(_)))
    }

    fn returns(&self) -> usize {
        self.instrs.iter().filter(|(_, instr)| matches!(instr, Ret(_))).count()
    }

    /// Returns what the instructions push, if they compute with constants alone.
    fn constants(&self) -> Option<Vec<i32>> {
        let mut stack = Vec::new();
        for &(_, instr) in &self.instrs {
            let value = match instr.effect() {
                Effect::Constant(value) => value,
                _ if instr == Swap => stack.remove(stack.len().checked_sub(2)?),
                effect => match (effect.operator()?, stack.pop()?) {
                    ("!", operand) => (operand == 0).into(),
                    ("+", right) => i32::wrapping_add(stack.pop()?, right),
                    ("-", right) => stack.pop()?.wrapping_sub(right),
                    ("*", right) => stack.pop()?.wrapping_mul(right),
                    ("==", right) => (stack.pop()? == right).into(),
                    ("<", right) => (stack.pop()? < right).into(),
                    _ => return None,
                },
            };
            stack.push(value);
        }
        Some(stack)
    }
}
