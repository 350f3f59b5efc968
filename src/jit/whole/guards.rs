//! Gives every access to memory its region and its check, and so removes the frame operations.
//!
//! A computed address may only touch a word that really lives in memory. Where the pointer's origins
//! have known places and surely live in memory, those are its windows, and the check is a
//! comparison: `a[i]` becomes `i < n`. Otherwise the word's tag is tested, and the objects that it
//! may have come from set their tags while they are exposed.

use super::origins::{Object, Origins, Prediction};
use crate::jit::front::{BP, Globals};
use crate::jit::graph::Components;
use crate::jit::ir::{Access, BinOp, Check, Extent, FrameOp, FuncId, Function, Inst, Op, Reg, Region, Value};
use rustc_hash::FxHashSet;

/// A pointer with more windows has its tag tested.
const MAX_WINDOWS: usize = 4;
/// How many objects of its callers a function knows to be in memory.
const MAX_INHERITED: usize = 64;

struct Guards<'a> {
    globals: &'a Globals,
    /// Without one, every computed address has its tag tested.
    prediction: Option<Prediction<'a>>,
    /// The `bp` of each function that always has the same.
    bases: Vec<Option<i32>>,
    /// The addresses of the callers' objects that are in memory whenever each function runs.
    inherited: Vec<Vec<Extent>>,
    tagged: FxHashSet<Object>,
    tests_tags: bool,
}

/// Returns the `bp` of each function that always has the same.
pub fn run(functions: &mut [Function], calls: &Components, globals: &Globals, predicts: bool) -> Vec<Option<i32>> {
    let prediction = predicts.then(|| Prediction::of(functions, globals));
    let (bases, inherited) = contexts(functions, calls);
    let mut guards = Guards { globals, prediction, bases, inherited, tagged: FxHashSet::default(), tests_tags: false };
    functions.iter_mut().enumerate().for_each(|(id, function)| guards.accesses(id, function));
    let mut tagged = vec![Vec::new(); functions.len()];
    let untracked = guards.prediction.iter().flat_map(|prediction| &prediction.untracked);
    guards.tagged.iter().chain(untracked).for_each(|object| tagged[object.owner].push(object.words));
    for (id, (function, tagged)) in functions.iter_mut().zip(&mut tagged).enumerate() {
        // A pointer of no known origin is most likely a number that points to a global.
        tagged.extend((id == 0 || !predicts).then_some(Extent { start: 0, end: i32::MAX }));
        tagged.retain(|_| guards.tests_tags);
        Extent::coalesce(tagged);
        tags(function, tagged);
    }
    guards.bases
}

/// Returns each function's constant `bp` and inherited objects.
fn contexts(functions: &[Function], calls: &Components) -> (Vec<Option<i32>>, Vec<Vec<Extent>>) {
    // Nothing is known before the first call.
    let mut contexts: Vec<Option<(Option<i32>, Vec<Extent>)>> = vec![None; functions.len()];
    contexts[0] = Some((Some(0), Vec::new()));
    for group in &calls.groups {
        // What holds on every entry to a recursion holds throughout it.
        if calls.is_cyclic[group[0]] {
            let common = group
                .iter()
                .filter_map(|&id| contexts[id].take())
                .map(|(_, objects)| objects)
                .reduce(shared)
                .unwrap_or_default();
            group.iter().for_each(|&id| contexts[id] = Some((None, common.clone())));
        }
        for &id in group {
            let (base, inherited) = contexts[id].clone().unwrap_or_default();
            for call in functions[id].calls() {
                let own = base
                    .into_iter()
                    .filter(|_| id != 0)
                    .flat_map(|base| call.exposed.iter().map(move |object| object.shifted(base)));
                let here = (
                    base.and_then(|base| base.checked_add(call.base)),
                    inherited.iter().copied().chain(own).take(MAX_INHERITED).collect(),
                );
                contexts[call.callee] = Some(match contexts[call.callee].take() {
                    Some((base, objects)) => (base.filter(|_| base == here.0), shared(objects, here.1)),
                    None => here,
                });
            }
        }
    }
    contexts.into_iter().map(Option::unwrap_or_default).unzip()
}

fn shared(mut these: Vec<Extent>, those: Vec<Extent>) -> Vec<Extent> {
    these.retain(|object| those.binary_search(object).is_ok());
    these
}

impl Guards<'_> {
    fn accesses(&mut self, id: FuncId, function: &mut Function) {
        let base = self.bases[id];
        let (bp, relative) = (base.map_or(Value::Reg(BP), Value::Const), base.is_none().then_some(Value::Reg(BP)));
        let slot = |slot: i32| Access::direct(slot.wrapping_add(base.unwrap_or(0)), relative);
        let Function { blocks, regs, .. } = function;
        for block in blocks {
            for mut inst in std::mem::take(&mut block.insts) {
                let mut computed = |address: Value, exposed: &[Extent], is_store| {
                    let mut access = self.computed(id, address, exposed, is_store);
                    if access.bp.is_some() {
                        block.insts.push(Inst {
                            dest: Some(Reg(*regs)),
                            op: Op::Binary(BinOp::Sub, address, bp),
                            pc: inst.pc,
                        });
                        access.address = Value::Reg(Reg(*regs));
                        *regs += 1;
                    }
                    access
                };
                inst.op = match inst.op {
                    Op::Frame(FrameOp::Address { slot, .. }) => Op::Binary(BinOp::Add, bp, Value::Const(slot)),
                    Op::Frame(FrameOp::GlobalAddress { address, .. }) => Op::Copy(Value::Const(address)),
                    Op::Frame(FrameOp::Read(at)) => Op::Load(slot(at)),
                    Op::Frame(FrameOp::Write(at, value) | FrameOp::Spill(at, value)) => Op::Store(slot(at), value),
                    Op::Frame(FrameOp::Load(address, exposed)) => Op::Load(computed(address, &exposed, false)),
                    Op::Frame(FrameOp::Store(address, value, exposed)) => {
                        Op::Store(computed(address, &exposed, true), value)
                    }
                    other => other,
                };
                block.insts.push(inst);
            }
        }
    }

    fn computed(&mut self, id: FuncId, address: Value, exposed: &[Extent], is_store: bool) -> Access {
        if let Some(word) = address.constant().filter(|&word| id != 0 && self.globals.object_at(word).is_some()) {
            return Access::direct(word, None);
        }
        let origins = address.reg().zip(self.prediction.as_ref()).map(|(reg, prediction)| prediction.origins(id, reg));
        if let Some((region, bp)) = origins.and_then(|origins| self.windows(id, origins, exposed, is_store)) {
            return Access { address, bp, region, check: Check::Required };
        }
        self.tagged.extend(origins.into_iter().flat_map(|origins| &origins.known).map(|origin| origin.object));
        self.tests_tags = true;
        Access { address, bp: None, region: Region::Anywhere, check: Check::Required }
    }

    /// Returns the windows of a pointer, and the `bp` that they count from, if it has such.
    fn windows(
        &self,
        id: FuncId,
        origins: &Origins,
        exposed: &[Extent],
        is_store: bool,
    ) -> Option<(Region, Option<Value>)> {
        let (mut relative, mut globals, mut fixed) = (Vec::new(), Vec::new(), Vec::new());
        for origin in origins.known.iter().filter(|origin| origin.object.words.len() > 0) {
            let Object { owner, words } = origin.object;
            let is_own = owner == id && words.is_within(exposed);
            match self.bases[owner].map(|base| words.shifted(base)) {
                None if is_own && origin.is_local => relative.push(words),
                Some(window) if is_own || window.is_within(&self.inherited[id]) => fixed.push(window),
                Some(window) if owner == 0 && id != 0 && self.globals.is_writable(window) => globals.push(window),
                _ => return None,
            }
        }
        Extent::coalesce(&mut globals);
        // All globals are in memory, so a load may stray over those between its own.
        if let ([first, .., last], false) = (&globals[..], is_store || globals.len() + fixed.len() <= 2) {
            globals = vec![first.hull(*last)];
        }
        let bp = (!relative.is_empty()).then_some(Value::Reg(BP));
        let is_mixed = bp.is_some() && !(globals.is_empty() && fixed.is_empty());
        let mut windows = [relative, globals, fixed].concat();
        Extent::coalesce(&mut windows);
        windows.sort_by_key(|window| -window.len());
        (!origins.is_open && !is_mixed && (1..=MAX_WINDOWS).contains(&windows.len()))
            .then(|| (Region::Windows(windows.into()), bp))
    }
}

/// Makes the objects that overlap `tagged` set their tags while they are exposed.
fn tags(function: &mut Function, tagged: &[Extent]) {
    let Function { blocks, regs, .. } = function;
    for block in blocks {
        for inst in std::mem::take(&mut block.insts) {
            let Op::Frame(ref op @ (FrameOp::Expose(object) | FrameOp::Hide(object))) = inst.op else {
                block.insts.push(inst);
                continue;
            };
            if tagged
                .get(tagged.partition_point(|words| words.end <= object.start))
                .is_some_and(|words| words.overlaps(object))
            {
                let (start, is_set) = (Reg(*regs), matches!(op, FrameOp::Expose(_)));
                *regs += 1;
                block.insts.push(Inst {
                    dest: Some(start),
                    op: Op::Binary(BinOp::Add, Value::Reg(BP), Value::Const(object.start)),
                    pc: inst.pc,
                });
                block.insts.push(Inst { op: Op::Tag { start: Value::Reg(start), len: object.len(), is_set }, ..inst });
            }
        }
    }
}
