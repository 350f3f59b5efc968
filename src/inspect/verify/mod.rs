//! The verifier: finds, without running the code, where it breaks the rules that compilers keep.
//!
//! [`Flow`] follows each function with the depth of its frame, and marks the edges at which that
//! fails. This module turns those edges into problems, and adds the ones that lie between
//! functions. One mistake should give one problem, so what merely follows from another is left out.

mod depths;
mod path;
#[cfg(test)]
mod tests;

use crate::code::debug::DebugInfo;
use crate::code::flow::{Edge, Flow, Function, FunctionId, Node, NodeId};
use crate::code::{Code, Effect, Instr, Pc, foreign};
use crate::diagnostic::{Diagnostic, Kind, ProblemKind, Severity, Site};
use crate::text::{count, short};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// The search stops at this many problems, since each can take time in proportion to the code.
const MAX_PROBLEMS: usize = 200;

/// Returns the problems of `code`, by address, for a run in which `LDARGS` pushes `args` words.
/// Code for which [`Flow::of`] gives up has none.
pub fn verify(code: &Code, debug: &DebugInfo, args: usize) -> Vec<Diagnostic> {
    Flow::of(code, args).map_or_else(Vec::new, |flow| problems(code, debug, &flow))
}

/// Does the same for code whose flow is known.
pub(super) fn problems(code: &Code, debug: &DebugInfo, flow: &Flow) -> Vec<Diagnostic> {
    let nodes = || flow.functions.values().flat_map(|function| function.nodes.values());
    let operands = |node: &Node| {
        let pc = node.pc;
        (pc + 1..pc + node.instr.size() as Pc).map(move |operand| (operand, pc))
    };
    let mut verifier = Verifier {
        code,
        debug,
        flow,
        owners: nodes().flat_map(operands).collect(),
        usual: usual_versions(flow),
        problems: Vec::new(),
        reported: FxHashSet::default(),
    };
    for (id, function) in &flow.functions {
        // What goes wrong after a call with the wrong count is that call's fault.
        if id == FunctionId::TOP_LEVEL || verifier.usual[&function.entry].0 == id {
            verifier.function(id);
        }
    }
    if foreign::is_of_chapter_2(code.words()) {
        let guess = "this seems to be code for the small machine of the book's chapter 2, which mcjit does not run";
        for (_, kind, problem) in &mut verifier.problems {
            // Code that only lacks its `STOP` fits both machines.
            let other = problem.help.as_ref().filter(|_| *kind == ProblemKind::RunsOffEnd);
            problem.help = Some(other.map_or(guess.to_owned(), |other| format!("{other}; or else {guess}")));
        }
    }
    verifier.problems.sort_by_key(|(site, kind, _)| (site.address, *kind));
    verifier.problems.into_iter().map(|(site, _, problem)| Diagnostic { site: Some(site), ..*problem }).collect()
}

/// Picks for each called address the function with the count of arguments that is probably meant,
/// and one call of it. That is the count with the fewest irregular edges, then the most calls.
fn usual_versions(flow: &Flow) -> FxHashMap<Pc, (FunctionId, Pc)> {
    let mut calls = SecondaryMap::<FunctionId, Vec<Pc>>::new();
    for node in flow.functions.values().flat_map(|function| function.nodes.values()) {
        if let Some(callee) = node.callee {
            calls[callee].push(node.pc);
        }
    }
    let mut versions: Vec<_> = flow.functions.iter().filter(|&(id, _)| id != FunctionId::TOP_LEVEL).collect();
    versions.sort_by_cached_key(|&(id, function)| {
        let irregular = function.edges().filter(|(_, edge)| matches!(edge, Edge::Irregular { .. })).count();
        (irregular, std::cmp::Reverse(calls[id].len()))
    });
    // Of equal keys, a map keeps the last.
    versions.into_iter().rev().map(|(id, function)| (function.entry, (id, calls[id][0]))).collect()
}

struct Verifier<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    flow: &'a Flow,
    /// For each operand word of a reachable instruction, that instruction's address.
    owners: FxHashMap<Pc, Pc>,
    usual: FxHashMap<Pc, (FunctionId, Pc)>,
    problems: Vec<(Site, ProblemKind, Box<Diagnostic>)>,
    /// Functions may share instructions, and their problems with them.
    reported: FxHashSet<(Pc, ProblemKind)>,
}

impl Verifier<'_> {
    fn function(&mut self, id: FunctionId) {
        let function = &self.flow.functions[id];
        // The nodes that are reached only by leaving the function's own code.
        let mut is_astray = SecondaryMap::<NodeId, bool>::new();
        let mut strays = FxHashSet::default();
        for (node_id, node) in &function.nodes {
            is_astray[node_id] =
                node.parent.is_some_and(|parent| is_astray[parent] || strays.contains(&(parent, node.pc)));
            if !is_astray[node_id] {
                let ends = [self.target(id, node), self.fall_through(id, node)];
                strays.extend(ends.into_iter().flatten().map(|pc| (node_id, pc)));
                self.argument_count(id, node);
            }
        }
        let is_own = |&(from, edge): &(Option<NodeId>, Edge)| match (from, edge) {
            (Some(from), Edge::Irregular { pc, .. }) => !is_astray[from] && !strays.contains(&(from, pc)),
            (None, _) => id == FunctionId::TOP_LEVEL || !self.owners.contains_key(&function.entry),
            (_, Edge::To(_)) => false,
        };
        let own: Vec<_> = function.edges().filter(is_own).collect();
        self.depths(id, &own);
    }

    /// Checks where a node jumps or calls. Returns the target of a jump that goes astray.
    fn target(&mut self, id: FunctionId, node: &Node) -> Option<Pc> {
        let (instr, length) = (node.instr, self.code.words().len());
        let entry = self.code.entry().filter(|_| instr == Instr::Stop && node.next.is_some());
        let to = instr.target().map(|&to| to as Pc).or(entry)?;
        if instr.effect() == Effect::FunctionPointer && node.callee.is_none() && self.code.at(to).is_some() {
            let message = format!("{instr} points to no `FUNSIG` that a call can fit");
            let help = "a function that is called through a pointer must start with `FUNSIG m n`, where n is 1 or 2";
            self.report(id, node.pc, ProblemKind::ArgumentCounts, message, help.to_owned());
            return None;
        }
        let (kind, message) = if self.code.at(to).is_none() {
            let message = format!("{instr} leads to {}, outside the code's {}", to as i32, count(length, "word"));
            (ProblemKind::OutsideCode, message)
        } else {
            let owner = *self.owners.get(&to)?;
            let (holder, hidden) = (self.code.instrs()[owner as usize], self.code.instrs()[to as usize]);
            let message =
                format!("{instr} leads to an operand of the {holder} at {owner}, which then runs as {hidden}");
            (ProblemKind::IntoOperand, message)
        };
        let help =
            "a label probably got the wrong address; check the size that the assembler counts for each instruction";
        self.report(id, node.pc, kind, message, help.to_owned());
        node.callee.is_none().then_some(to)
    }

    /// Checks what follows a node in the code. Returns its address if that is no part of the function.
    fn fall_through(&mut self, id: FunctionId, node: &Node) -> Option<Pc> {
        let next = Some(node.pc + node.instr.size() as Pc).filter(|_| node.instr.falls_through())?;
        let (kind, message) = if self.code.at(next).is_none() {
            (ProblemKind::RunsOffEnd, format!("the run goes on past the end of the code after {}", node.instr))
        } else if self.usual.contains_key(&next) && next != self.flow.functions[id].entry {
            let message = format!("the run goes on into the function `{}` without a call", self.name(next));
            (ProblemKind::RunsIntoFunction, message)
        } else {
            return None;
        };
        let help = match id {
            FunctionId::TOP_LEVEL => "a `STOP` is probably missing",
            _ => {
                "a `RET` is probably missing; a function needs one at its end even if the source has no `return` there"
            }
        };
        self.report(id, node.pc, kind, message, help.to_owned());
        Some(next)
    }

    fn argument_count(&mut self, id: FunctionId, node: &Node) {
        let Some(callee) = node.callee else { return };
        let Function { entry, params, results, .. } = self.flow.functions[callee];
        let (usual, site) = self.usual[&entry];
        let meant = &self.flow.functions[usual];
        if usual != callee && params == meant.params {
            let (name, words) = (self.name(entry), count(results as usize, "word"));
            let message = format!("`{name}` is to return {words} here, but {} at address {site}", meant.results);
            let help = "`CALL` goes with `RET`, and `CALL2` with `RET2`".to_owned();
            self.report(id, node.pc, ProblemKind::ArgumentCounts, message, help);
        } else if usual != callee && self.code.at(entry).is_some() {
            let message = format!(
                "`{}` is called with {} here, but with {} at address {site}",
                self.name(entry),
                count(params as usize, "argument"),
                meant.params
            );
            let counter = if node.instr.effect() == Effect::FunctionPointer { Instr::FunSig(0, 0) } else { node.instr };
            let help = format!("the first operand of `{}` must be the number of parameters", counter.mnemonic());
            self.report(id, node.pc, ProblemKind::ArgumentCounts, message, help);
        }
    }

    fn name(&self, entry: Pc) -> String {
        short(&self.debug.function_name(entry))
    }

    /// Adds a problem without paths, and returns its site, unless it is known or there are too many.
    fn report(
        &mut self,
        id: FunctionId,
        address: Pc,
        kind: ProblemKind,
        message: String,
        help: String,
    ) -> Option<&mut Site> {
        if self.problems.len() >= MAX_PROBLEMS || !self.reported.insert((address, kind)) {
            return None;
        }
        let entry = self.flow.functions[id].entry;
        let function = (id != FunctionId::TOP_LEVEL).then(|| (entry, self.debug.function_name(entry)));
        let problem = Diagnostic::new(Severity::Warning, Kind::Problem(kind), self.debug.origin(address).span, message);
        self.problems.push((Site { address, function, depth: None, paths: Vec::new() }, kind, problem.help(help)));
        self.problems.last_mut().map(|(site, ..)| site)
    }
}
