//! Guard insertion: gives every access to memory its region and its check, and so removes the frame operations.
//!
//! A computed address may only touch a word that really lives in memory. Where the pointer's origins
//! have known places and surely live in memory, those are its windows, and the check is a
//! comparison: `a[i]` becomes `i < n`. Otherwise the word's tag is tested, and the objects that it
//! may have come from set their tags while they are exposed. A pointer to bytes is first compared with
//! the end of the globals, which all live in memory, and have the heap among them.

use super::Context;
use crate::jit::analysis::CallingContext;
use crate::jit::analysis::points_to::{Object, Origins, PointsTo};
use crate::jit::ir::{
    Access, BinOp, Extent, FrameOp, FuncId, Function, Globals, Indirect, Inst, Mode, Op, Program, Reg, Region, Type,
    Value,
};
use crate::jit::pass_manager::POINTS_TO;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use mcjit_runtime::{bytes::Bulk, host};
use rustc_hash::FxHashSet;
use smallvec::smallvec;

/// A pointer with more windows has its tag tested.
const MAX_WINDOWS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Load,
    Store,
}

struct Guards<'a> {
    globals: &'a Globals,
    /// Without a prediction, every computed address has its tag tested.
    prediction: Option<PointsTo<'a>>,
    contexts: PrimaryMap<FuncId, CallingContext>,
    /// The objects that an access which tests a tag may touch.
    tagged: FxHashSet<Object>,
    tests_tags: bool,
    /// Some pointer to bytes has no known origin, so it may lead to any object.
    tags_all: bool,
    /// How many accesses have got a check.
    count: usize,
}

pub fn run(program: &mut Program, &Context { calls, passes, .. }: &Context<'_>) -> usize {
    let contexts = CallingContext::of_all(program, calls);
    let Program { functions, globals, .. } = program;
    let prediction = passes.is_enabled(POINTS_TO).then(|| PointsTo::of(functions, globals));
    let mut guards = Guards {
        globals,
        prediction,
        contexts,
        tagged: FxHashSet::default(),
        tests_tags: false,
        tags_all: false,
        count: 0,
    };
    functions.iter_mut().for_each(|(id, function)| guards.accesses(id, function));
    let mut tagged = SecondaryMap::<FuncId, Vec<Extent>>::new();
    let untracked = guards.prediction.iter().flat_map(|prediction| &prediction.untracked);
    guards.tagged.iter().chain(untracked).for_each(|object| tagged[object.owner].push(object.words));
    for (id, function) in functions {
        // A pointer of no known origin is most likely a number that points to a global.
        let tags_all = id == FuncId::TOP_LEVEL || guards.prediction.is_none() || guards.tags_all;
        tagged[id].extend(tags_all.then_some(Extent { start: 0, end: i32::MAX }));
        tagged[id].retain(|_| guards.tests_tags);
        Extent::coalesce(&mut tagged[id]);
        tags(function, guards.bp(id), &tagged[id]);
    }
    guards.count
}

impl Guards<'_> {
    fn bp(&self, id: FuncId) -> Value {
        self.contexts[id].bp.map_or(Value::Reg(Reg::BP), Value::Const)
    }

    fn accesses(&mut self, id: FuncId, function: &mut Function) {
        let base = self.contexts[id].bp;
        let (bp, relative) = (self.bp(id), base.is_none().then_some(Value::Reg(Reg::BP)));
        let slot = |slot: i32| Access::direct(slot.wrapping_add(base.unwrap_or(0)), relative, Mode::WORD);
        let Function { blocks, regs, .. } = function;
        for block in blocks.values_mut() {
            for mut inst in std::mem::take(&mut block.insts) {
                let mut computed = |indirect: &Indirect, direction| {
                    let mut access = self.computed(id, indirect, direction);
                    let mut emit = |op| {
                        let dest = regs.fresh(Type::I32);
                        block.insts.push(Inst { dest: Some(dest), op, pc: inst.pc });
                        Value::Reg(dest)
                    };
                    if access.bp.is_some() {
                        let frame =
                            if access.mode.unit == 1 { emit(Op::Binary(BinOp::Mul, bp, Value::Const(4))) } else { bp };
                        access.address = emit(Op::Binary(BinOp::Sub, access.address, frame));
                    }
                    access
                };
                inst.op = match inst.op {
                    Op::Frame(FrameOp::Address { slot, .. }) => Op::Binary(BinOp::Add, bp, Value::Const(slot)),
                    Op::Frame(FrameOp::GlobalAddress { address, .. }) => Op::Copy(Value::Const(address)),
                    Op::Frame(FrameOp::Clear(slots)) => {
                        let words = slots.shifted(base.unwrap_or(0));
                        Op::Clear(Access { region: Region::of(words.start, words.end), ..slot(slots.start) })
                    }
                    Op::Frame(FrameOp::Read(at)) => Op::Load(slot(at)),
                    Op::Frame(FrameOp::Write(at, value) | FrameOp::Spill(at, value)) => Op::Store(slot(at), value),
                    Op::Frame(FrameOp::Load(indirect)) => Op::Load(computed(&indirect, Direction::Load)),
                    Op::Frame(FrameOp::Store(indirect, value)) => {
                        Op::Store(computed(&indirect, Direction::Store), value)
                    }
                    Op::Bulk(bulk, args @ [first, second, _], _) => {
                        self.tag_targets(id, first, true);
                        if !matches!(bulk, Bulk::Fill | Bulk::Scan) {
                            self.tag_targets(id, second, true);
                        }
                        Op::Bulk(bulk, args, if bulk.writes() { self.buffer(id, first) } else { Region::Anywhere })
                    }
                    Op::Host(call, args @ [.., Value::Const(0)], _) if call.is_packed => {
                        Op::Host(call, args, Region::Windows(smallvec![]))
                    }
                    Op::Host(call, args @ [_, buffer, _], _) if call.call.access().is_some() => {
                        self.tag_targets(id, buffer, call.is_packed);
                        let is_bounded = call.is_packed && call.call.access() != Some(host::Access::Reads);
                        Op::Host(call, args, if is_bounded { self.buffer(id, buffer) } else { Region::Anywhere })
                    }
                    other => other,
                };
                block.insts.push(inst);
            }
        }
    }

    fn origins(&self, id: FuncId, address: Value) -> Option<&Origins> {
        Some(self.prediction.as_ref()?.origins(id, address.reg()?))
    }

    fn computed(&mut self, id: FuncId, indirect: &Indirect, direction: Direction) -> Access {
        let (&Indirect { address, mode, check, .. }, is_in_function) = (indirect, id != FuncId::TOP_LEVEL);
        if let Some(word) =
            address.constant().filter(|&word| is_in_function && self.globals.is_writable(mode.words(word)) && word >= 0)
        {
            return Access::direct(word, None, mode);
        }
        self.count += 1;
        let origins = self.origins(id, address);
        if let Some((region, bp)) = origins.and_then(|origins| self.windows(id, origins, &indirect.exposed, direction))
        {
            return Access { address, bp, mode, region, likely: None, check };
        }
        let may_be_global = origins.is_none_or(|origins| {
            origins.is_incomplete()
                || origins.is_empty()
                || origins.targets().any(|origin| origin.object.owner == FuncId::TOP_LEVEL)
        });
        let likely = Some(self.globals.all())
            .filter(|&all| mode != Mode::WORD && is_in_function && may_be_global && self.globals.is_writable(all));
        self.tag_targets(id, address, mode != Mode::WORD);
        let is_in_frames = mode != Mode::WORD && is_in_function && !may_be_global;
        let region = if is_in_frames { Region::Tagged(smallvec![self.frames()]) } else { Region::Anywhere };
        Access { address, bp: None, mode, region, likely, check }
    }

    fn frames(&self) -> Extent {
        Extent { start: self.globals.words, end: i32::MAX }
    }

    /// Returns the region of a buffer of bytes that is written.
    fn buffer(&self, id: FuncId, pointer: Value) -> Region {
        let is_known = |origins: &&Origins| id != FuncId::TOP_LEVEL && !origins.is_incomplete() && !origins.is_empty();
        let Some(origins) = self.origins(id, pointer).filter(is_known) else { return Region::Anywhere };
        let is_global = |object: &Object| object.owner == FuncId::TOP_LEVEL && self.globals.all().covers(object.words);
        let objects = || origins.targets().map(|origin| origin.object);
        let mut windows: Vec<Extent> = objects().filter(is_global).map(|object| object.words).collect();
        Extent::coalesce(&mut windows);
        let rest = windows.drain(windows.len().min(MAX_WINDOWS - 1)..).reduce(Extent::hull);
        let windows = windows.into_iter().chain(rest);
        if objects().all(|object| is_global(&object)) {
            Region::Windows(windows.collect())
        } else {
            Region::Tagged(windows.chain([self.frames()]).collect())
        }
    }

    /// Sees to it that the objects that a pointer may come from set their tags.
    fn tag_targets(&mut self, id: FuncId, address: Value, is_to_bytes: bool) {
        let origins = self.origins(id, address).cloned();
        self.tags_all |= is_to_bytes && origins.as_ref().is_some_and(Origins::is_empty);
        self.tagged.extend(origins.iter().flat_map(Origins::targets).map(|origin| origin.object));
        self.tests_tags = true;
    }

    /// Returns the windows of a pointer, and the `bp` that they count from, if it has such.
    fn windows(
        &self,
        id: FuncId,
        origins: &Origins,
        exposed: &[Extent],
        direction: Direction,
    ) -> Option<(Region, Option<Value>)> {
        let (mut relative, mut globals, mut fixed) = (Vec::new(), Vec::new(), Vec::new());
        for origin in origins.targets().filter(|origin| origin.object.words.len() > 0) {
            let Object { owner, words } = origin.object;
            let is_own = owner == id && words.is_within(exposed);
            match self.contexts[owner].bp.map(|base| words.shifted(base)) {
                None if is_own && origin.is_local => relative.push(words),
                Some(window) if is_own || window.is_within(&self.contexts[id].inherited) => fixed.push(window),
                Some(window)
                    if owner == FuncId::TOP_LEVEL && id != FuncId::TOP_LEVEL && self.globals.is_writable(window) =>
                {
                    globals.push(window)
                }
                _ => return None,
            }
        }
        Extent::coalesce(&mut globals);
        // All globals are in memory, so a load may stray over those between its own.
        if let ([first, .., last], false) =
            (&globals[..], direction == Direction::Store || globals.len() + fixed.len() <= 2)
        {
            globals = vec![first.hull(*last)];
        }
        // So may a store, if the globals are too many for a window each.
        if let [first, .., last] = globals[..]
            && globals.len() + fixed.len() > MAX_WINDOWS
            && self.globals.is_writable(first.hull(last))
        {
            globals = vec![first.hull(last)];
        }
        let bp = (!relative.is_empty()).then_some(Value::Reg(Reg::BP));
        let is_mixed = bp.is_some() && !(globals.is_empty() && fixed.is_empty());
        let mut windows = [relative, globals, fixed].concat();
        Extent::coalesce(&mut windows);
        windows.sort_by_key(|window| -window.len());
        (!origins.is_incomplete() && !is_mixed && (1..=MAX_WINDOWS).contains(&windows.len()))
            .then(|| (Region::Windows(windows.into()), bp))
    }
}

/// Makes the objects that overlap `tagged` set their tags while they are exposed.
fn tags(function: &mut Function, bp: Value, tagged: &[Extent]) {
    let Function { blocks, regs, .. } = function;
    for block in blocks.values_mut() {
        for inst in std::mem::take(&mut block.insts) {
            let Op::Frame(ref op @ (FrameOp::Expose(object) | FrameOp::Hide(object))) = inst.op else {
                block.insts.push(inst);
                continue;
            };
            if tagged
                .get(tagged.partition_point(|words| words.end <= object.start))
                .is_some_and(|words| words.overlaps(object))
            {
                let (start, is_set) = (regs.fresh(Type::I32), matches!(op, FrameOp::Expose(_)));

                block.insts.push(Inst {
                    dest: Some(start),
                    op: Op::Binary(BinOp::Add, bp, Value::Const(object.start)),
                    pc: inst.pc,
                });
                block.insts.push(Inst { op: Op::Tag { start: Value::Reg(start), len: object.len(), is_set }, ..inst });
            }
        }
    }
}
