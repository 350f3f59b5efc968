//! Gives another compiler's code the lines and names of its source, so that tools can show the two together.

use super::align::Alignment;
use super::run::Deadline;
use super::task::Task;
use crate::Program;
use crate::code::Pc;
use crate::code::debug::{DebugInfo, Origin};
use rustc_hash::FxHashMap;

impl Task {
    /// Returns the code under test as a program with the source's debug information. Each instruction has
    /// the origin of its partner in the reference, or else the place of the hunk or code around it.
    /// The code is returned as it is if it is too long to align, or mcjit cannot compile the source.
    pub fn annotate(&self, mut code: Program) -> Program {
        let Ok(reference) = self.compile(code.dialect()).or_else(|_| self.compile(Default::default())) else {
            return code;
        };
        let Some(alignment) = Alignment::new(&reference, &code, Deadline::default()) else { return code };
        let mut debug = reference.debug;
        move_variables(&mut debug, &alignment);
        let entries = entries(&alignment);
        debug.functions.retain_mut(|function| entries.get(&function.entry).map(|&pc| function.entry = pc).is_some());
        debug.functions.sort_by_key(|function| function.entry);
        debug.functions.dedup_by_key(|function| function.entry);
        debug.origins = origins(&debug, &alignment);
        debug.labels = std::mem::take(&mut code.debug.labels);
        (code.debug, code.language) = (debug, reference.language);
        code
    }
}

/// Corrects the offsets of the locals of a `switch` that is laid out in another way than the reference's.
fn move_variables(debug: &mut DebugInfo, alignment: &Alignment) {
    // Of equal keys, a map keeps the last: here the first instruction in each variable's scope.
    let declared: FxHashMap<_, Pc> = debug.origins.iter().rev().filter_map(|(pc, at)| Some((at.scope?, *pc))).collect();
    for (id, pc) in declared {
        let variable = &mut debug.variables[id as usize];
        variable.offset = alignment.model.offset(pc, variable.offset);
    }
}

/// Returns the entries of the other code's functions by those of the reference's, as its calls show them.
fn entries(alignment: &Alignment) -> FxHashMap<Pc, Pc> {
    let Alignment { model, sides, pairing } = alignment;
    let callee = |side: usize, pc| Some(*sides[side].code.at(pc)?.callee()?.1 as Pc);
    let paired = pairing.pairs[1].iter().filter_map(|(&pc, &partner)| callee(0, partner).zip(callee(1, pc)));
    // A call that has become a tail call has no partner, but stands in one hunk with its original.
    let changed = pairing.hunks.iter().filter(|hunk| hunk.turn.is_none()).flat_map(|hunk| {
        let callees = |side: usize| hunk.halves[side].instrs.iter().filter_map(move |&(pc, _)| callee(side, pc));
        callees(0).zip(callees(1))
    });
    changed.chain(paired).map(|(entry, other)| (model.original(entry), other)).collect()
}

fn origins(debug: &DebugInfo, alignment: &Alignment) -> Vec<(Pc, Origin)> {
    let Alignment { model, sides: [_, other], pairing } = alignment;
    let origin = |pc| debug.origin(model.original(pc));
    let place = |Origin { span, scope, .. }| Origin { span, scope, ..Origin::default() };
    let mut known = FxHashMap::default();
    for hunk in &pairing.hunks {
        let [expected, found] = hunk.halves.each_ref().map(|half| &half.instrs);
        for (index, &(pc, _)) in found.iter().enumerate() {
            // A hunk may span several lines, so its instructions are spread evenly over the model's.
            let beside = expected.get(index * expected.len() / found.len()).map_or(hunk.origin, |&(pc, _)| pc);
            known.insert(pc, place(origin(beside)));
        }
    }
    known.extend(pairing.pairs[1].iter().map(|(&pc, &partner)| (pc, origin(partner))));
    let mut origins: Vec<(Pc, Origin)> = Vec::new();
    let mut latest = Origin::default();
    for (pc, _) in other.code.sequence(other.code.start()) {
        if debug.function(pc).is_some() {
            latest = other.way(pc).find_map(|(pc, _)| known.get(&pc)).copied().unwrap_or_default();
        }
        latest = known.get(&pc).copied().unwrap_or(place(latest));
        origins.push((pc, latest));
    }
    origins
}
