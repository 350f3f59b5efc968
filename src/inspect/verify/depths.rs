//! Turns the irregular edges of one function into problems.
//!
//! The flow analysis keeps the depth of whichever path comes first, which may be the wrong one. A
//! `RET` further on that is off by just the difference shows that it is, and is then not blamed.

use super::{MAX_PROBLEMS, Verifier, path};
use crate::code::flow::{Edge, Function, FunctionId, Irregularity, NodeId};
use crate::code::{Effect, Instr, Pc, foreign};
use crate::diagnostic::ProblemKind;
use crate::text::count;
use rustc_hash::{FxHashMap, FxHashSet};

/// The edge from a node, or the way in, reaches `pc` with a depth that the instruction cannot take.
#[derive(Clone, Copy)]
struct Arrival {
    from: Option<NodeId>,
    pc: Pc,
    depth: i64,
    cause: Irregularity,
}

/// `from` leads to `node` with another depth than the node's own.
#[derive(Clone, Copy)]
struct Disagreement {
    node: NodeId,
    from: NodeId,
    depth: i64,
}

impl Verifier<'_> {
    pub(super) fn depths(&mut self, id: FunctionId, edges: &[(Option<NodeId>, Edge)]) {
        let function = &self.flow.functions[id];
        let by_pc: FxHashMap<Pc, NodeId> = function.nodes.iter().map(|(id, node)| (node.pc, id)).collect();
        let (mut arrivals, mut disagreements) = (Vec::new(), Vec::new());
        for &(from, edge) in edges {
            let Edge::Irregular { pc, depth, cause } = edge else { continue };
            // A path that the instruction cannot take may have been followed before one that it can.
            let rival = if let Irregularity::Disagrees(node) = cause { Some(node) } else { by_pc.get(&pc).copied() };
            match rival.zip(from) {
                Some((node, from)) => disagreements.push(Disagreement { node, from, depth }),
                None => arrivals.push(Arrival { from, pc, depth, cause }),
            }
        }
        let room = MAX_PROBLEMS - self.problems.len();
        arrivals.truncate(room);
        disagreements.truncate(room);

        // How much deeper than by another path a node is, where that path is not a loop through it.
        let gap =
            |&Disagreement { node, depth, .. }: &Disagreement| (node, i64::from(function.nodes[node].depth) - depth);
        let is_loop = |found: &Disagreement| path::ancestors(function, Some(found.from)).any(|node| node == found.node);
        let gaps: FxHashSet<(NodeId, i64)> = disagreements.iter().filter(|found| !is_loop(found)).map(gap).collect();
        let mut misled = FxHashSet::default();
        for arrival in arrivals {
            let Some(instr) = self.code.at(arrival.pc) else { continue };
            let excess = arrival.depth - instr.stack_effect(0).0;
            let cause = path::ancestors(function, arrival.from).find(|&node| gaps.contains(&(node, excess)));
            match cause.filter(|_| arrival.cause != Irregularity::Invalid) {
                Some(node) => _ = misled.insert((node, excess)),
                None => self.arrival(id, instr, arrival),
            }
        }
        for found in disagreements {
            self.disagreement(id, found, misled.contains(&gap(&found)));
        }
    }

    fn arrival(&mut self, id: FunctionId, instr: Instr, Arrival { from, pc, depth, cause }: Arrival) {
        let needed = instr.stack_effect(0).0;
        let returned = if let Effect::Return { locals } = instr.effect() { needed - i64::from(locals) } else { 0 };
        let expected = i64::from(self.flow.functions[id].results);
        let mismatch = format!("{instr} needs depth {needed}, but finds depth {depth}");
        let (kind, message, help) = match cause {
            Irregularity::Invalid => {
                let (message, help) = self.cannot_run(instr);
                self.report(id, pc, ProblemKind::NoInstruction, message, help);
                return;
            }
            Irregularity::TooDeep => (
                ProblemKind::TooDeep,
                format!("depth {depth} is more than any memory holds"),
                "the operand of an `INCSP` before this is probably wrong".to_owned(),
            ),
            Irregularity::WrongFrame if id == FunctionId::TOP_LEVEL => (
                ProblemKind::OutsideFunction,
                format!("{instr} is reached outside any function"),
                "a `STOP` is probably missing before it, or a function is entered by a jump and not by `CALL`"
                    .to_owned(),
            ),
            Irregularity::WrongFrame if returned > 0 && returned != expected => (
                ProblemKind::WrongDepth,
                format!("{instr} returns {}, but the call expects {expected}", count(returned as usize, "word")),
                "`CALL` goes with `RET`, and `CALL2` with `RET2`".to_owned(),
            ),
            Irregularity::WrongFrame => (ProblemKind::WrongDepth, mismatch, wrong_frame(instr, depth)),
            _ => (ProblemKind::Underflow, mismatch, imbalance("the code before it", depth - needed)),
        };
        let function = &self.flow.functions[id];
        if let Some(site) = self.report(id, pc, kind, message, help) {
            let mut nodes: Vec<_> = path::ancestors(function, from).collect();
            nodes.reverse();
            site.depth = Some(depth);
            site.paths = vec![path::through(function, &nodes, pc, depth)];
        }
    }

    fn cannot_run(&self, instr: Instr) -> (String, String) {
        match instr {
            Instr::Unknown(word) => {
                (format!("{word} is reached, but is no instruction"), foreign::explain_opcode(self.code, word))
            }
            Instr::Truncated(opcode) => (
                format!("the code ends before the operands of opcode {opcode}"),
                "the file is probably cut short".to_owned(),
            ),
            Instr::Host(_) => {
                (format!("{instr} is reached, but cannot run"), "no host call has this number".to_owned())
            }
            Instr::CallP(0.., _) => {
                (format!("{instr} is reached, but cannot run"), "a function returns 1 or 2 words".to_owned())
            }
            _ if !instr.operand_names().is_empty() => {
                (format!("{instr} is reached, but cannot run"), format!("`{}` has no such operand", instr.mnemonic()))
            }
            _ => (format!("{instr} is reached, but cannot run"), "a count of arguments cannot be negative".to_owned()),
        }
    }

    /// Reports a disagreement. If `own_is_wrong`, the path that gave the node its depth is to blame.
    fn disagreement(&mut self, id: FunctionId, Disagreement { node, from, depth }: Disagreement, own_is_wrong: bool) {
        let function: &Function = &self.flow.functions[id];
        let (pc, own_depth) = (function.nodes[node].pc, i64::from(function.nodes[node].depth));
        let [mut own, other] = path::from_fork(function, [node, from]);
        own.pop();
        let is_loop = own.is_empty();
        own.extend(function.nodes[node].parent.filter(|_| is_loop));
        let mut paths = vec![path::through(function, &own, pc, own_depth), path::through(function, &other, pc, depth)];
        if own_is_wrong {
            paths.reverse();
        }
        let (right, wrong) = (paths[0].depth, paths[1].depth);
        let message = format!("depths disagree at {pc}: {right} or {wrong}");
        let help = imbalance(if is_loop { "each round of the loop" } else { "the second path" }, wrong - right);
        if let Some(site) = self.report(id, pc, ProblemKind::DepthsDisagree, message, help) {
            site.depth = Some(wrong);
            site.paths = paths;
        }
    }
}

/// Says how a `RET` or `TCALL` may have come to find `depth` words.
fn wrong_frame(instr: Instr, depth: i64) -> String {
    let excess = depth - instr.stack_effect(0).0;
    let fitting = match instr {
        Instr::TCall(m, _, _) if depth >= m.into() => format!("its second operand should be {}", depth - i64::from(m)),
        Instr::TCall(m, ..) => return format!("the frame lacks its {}", count(m as usize, "argument")),
        Instr::Ret2(_) => format!("it should be `RET2 {}`", depth - 2),
        _ => format!("it should be `RET {}`", depth - 1),
    };
    format!("{}; or else {fitting}", imbalance("the function", excess))
}

/// Says why `what` may have `excess` words more than it should, or fewer if that is negative.
fn imbalance(what: &str, excess: i64) -> String {
    let words = count(excess.unsigned_abs() as usize, "word");
    if excess > 0 {
        format!(
            "{what} leaves {words} too many; an `INCSP -{excess}` is probably missing after an expression statement \
             or at the end of a block"
        )
    } else {
        format!("{what} leaves {words} too few; a value is probably popped twice, or never pushed")
    }
}
