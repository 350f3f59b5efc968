//! Global value numbering: one walk over a function that shares equal operations, propagates constants
//! and copies, folds operations and branches, and forwards stored and loaded words to later loads.
//!
//! Blocks are visited in reverse postorder, so an operand is simplified before its uses. A value is
//! reused only where its block dominates, and nothing is known about memory at the head of a loop.
//!
//! ```text
//! store [p], a;  b = load [p];  c = b + 1;  d = a + 1;  e = c - d     becomes     store [p], a;  e = 0
//! ```

use super::fold::{self, Emit};
use super::fold_typed;
use crate::code::Pc;
use crate::jit::analysis::{Cfg, Definitions};
use crate::jit::ir::{
    Access, BinOp, Block, BlockId, Check, Edge, Element, End, Function, Inst, Mode, Op, Reg, Regs, TypedOp, Value,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// How many words of memory are remembered at a time.
const REMEMBERED: usize = 12;

/// Accesses that have passed their checks, each with what was stored or loaded if that is still there.
type Memory = Vec<(Access, Option<Value>)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Binary(BinOp),
    Typed(TypedOp),
}

struct Simplifier {
    cfg: Cfg,
    regs: Regs,
    /// What stands for each of the original registers.
    values: SecondaryMap<Reg, Option<Value>>,
    definitions: Definitions,
    computed: FxHashMap<(Name, Value, Value), (Value, BlockId)>,
    /// What each narrow load has loaded.
    loaded: FxHashMap<Value, Element>,
    /// For a value that was tested: the blocks that know its truth, and that truth.
    tested: FxHashMap<Value, Vec<(BlockId, bool)>>,
    block: BlockId,
    pc: Pc,
    insts: Vec<Inst>,
    memory: Memory,
}

/// Returns how many operations, parameters and branches have gone.
pub fn run(function: &mut Function) -> usize {
    let (cfg, values) = (Cfg::of(function), function.regs.table(None));
    let mut this = Simplifier {
        cfg,
        regs: function.regs.clone(),
        values,
        definitions: Definitions::default(),
        computed: FxHashMap::default(),
        loaded: FxHashMap::default(),
        tested: FxHashMap::default(),
        block: BlockId::ENTRY,
        pc: 0,
        insts: Vec::new(),
        memory: Vec::new(),
    };
    // The memory at the end of each block that can be reached.
    let (mut exits, mut count) = (SecondaryMap::<BlockId, Option<Memory>>::new(), 0);
    for id in function.blocks.keys() {
        let may_run = |&other: &BlockId| other >= id || exits[other].is_some();
        let mut sources: Vec<BlockId> = this.cfg.predecessors[id].iter().copied().filter(may_run).collect();
        sources.dedup();
        let edges =
            sources.iter().flat_map(|&other| function.blocks[other].end.edges().iter().map(move |edge| (other, edge)));
        let entries: Vec<(BlockId, &Edge)> = edges.filter(|(_, edge)| edge.to == id).collect();
        // A block that only later ones lead to may still run, if the flow is irreducible.
        if id != BlockId::ENTRY && entries.is_empty() {
            continue;
        }
        this.block = id;
        count += this.parameters(&function.blocks[id].params, &entries);
        this.memory = common(entries.iter().map(|&(other, _)| exits[other].as_ref()));
        if let [(other, edge)] = entries[..]
            && let End::Branch(test, [first, _]) = &function.blocks[other].end
            && other < id
        {
            this.tested.entry(*test).or_default().push((id, std::ptr::eq(first, edge)));
        }
        count += this.rewrite(&mut function.blocks[id]);
        exits[id] = Some(std::mem::take(&mut this.memory));
    }
    function.regs = this.regs;
    count
}

/// Returns what all predecessors know. One that has not been visited knows nothing.
fn common<'a>(mut all: impl Iterator<Item = Option<&'a Memory>>) -> Memory {
    let mut memory = all.next().flatten().cloned().unwrap_or_default();
    for other in all {
        memory.retain_mut(|(access, value)| {
            let found = other.into_iter().flatten().find(|(known, _)| known.same_place(access));
            *value = value.filter(|_| found.is_some_and(|(_, known)| known == value));
            found.is_some()
        });
    }
    memory
}

impl Emit for Simplifier {
    fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    fn emit(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        let changes_nothing = |element: &Element| {
            element.narrowing().is_some_and(|(by, constant)| (by, Value::Const(constant)) == (op, b))
        };
        if self.loaded.get(&a).is_some_and(changes_nothing) {
            a
        } else {
            self.once((Name::Binary(op), a, b), Op::Binary(op, a, b))
        }
    }

    fn emit_typed(&mut self, op: TypedOp, a: Value, b: Value) -> Value {
        self.once((Name::Typed(op), a, b), Op::Typed(op, a, b))
    }
}

impl Simplifier {
    fn resolve(&self, value: Value) -> Value {
        value.reg().and_then(|reg| self.values[reg]).unwrap_or(value)
    }

    /// Replaces the parameters that only ever get one value.
    fn parameters(&mut self, params: &[Reg], entries: &[(BlockId, &Edge)]) -> usize {
        let mut count = 0;
        for (index, &param) in params.iter().enumerate() {
            let args = entries.iter().map(|&(other, edge)| {
                (other, if other < self.block { edge.args[index] } else { self.resolve(edge.args[index]) })
            });
            let mut args = args.filter(|&(_, arg)| arg != Value::Reg(param));
            if let Some((other, first)) = args.next()
                && other < self.block
                && args.all(|(_, arg)| arg == first)
            {
                self.values[param] = Some(first);
                count += 1;
            }
        }
        count
    }

    fn push(&mut self, op: Op) -> Value {
        let dest = self.regs.for_result(&op);
        let inst = Inst { dest: Some(dest), op, pc: self.pc };
        self.definitions.note(&inst);
        self.insts.push(inst);
        Value::Reg(dest)
    }

    /// Emits `op` unless a dominating block has already computed `key`.
    fn once(&mut self, key: (Name, Value, Value), op: Op) -> Value {
        if let Some(&(value, block)) = self.computed.get(&key)
            && self.cfg.dominates(block, self.block)
        {
            return value;
        }
        let value = self.push(op);
        self.computed.insert(key, (value, self.block));
        value
    }

    /// Simplifies a condition. Returns it, whether it is now negated, and its truth if that is known.
    fn condition(&mut self, value: Value) -> (Value, bool, Option<bool>) {
        let (value, is_negated) = fold::test(self, value);
        let facts = self.tested.get(&value).into_iter().flatten().rev().take(4);
        let known = facts.filter(|&&(block, _)| self.cfg.dominates(block, self.block)).map(|&(_, truth)| truth).next();
        (value, is_negated, value.constant().map(|constant| constant != 0).or(known))
    }

    /// Tells whether a branch has shown that a power of two divides `value`, which then needs no rounding.
    fn is_multiple(&mut self, value: Value, divisor: i32) -> bool {
        let low_bits =
            self.computed.get(&(Name::Binary(BinOp::And), value, Value::Const(divisor.wrapping_sub(1)))).copied();
        divisor > 0
            && divisor.count_ones() == 1
            && low_bits.is_some_and(|(bits, _)| self.condition(bits).2 == Some(false))
    }

    fn rewrite(&mut self, block: &mut Block) -> usize {
        let len = block.insts.len();
        for mut inst in std::mem::take(&mut block.insts) {
            self.pc = inst.pc;
            inst.op.map_operands(|value| self.resolve(value));
            if let Some((dest, value)) = inst.dest.zip(self.operation(inst.op)) {
                self.values[dest] = Some(value);
            }
        }
        self.pc = block.pc;
        block.end.map_operands(|value| self.resolve(value));
        let mut is_decided = false;
        if let End::Branch(test, edges) = &mut block.end {
            let (value, is_negated, truth) = self.condition(*test);
            *test = value;
            if is_negated {
                edges.swap(0, 1);
            }
            if let Some(truth) = truth.or((edges[0] == edges[1]).then_some(true)) {
                (block.end, is_decided) = (End::Jump(edges[usize::from(!truth)].clone()), true);
            }
        }
        if let End::Switch(Value::Const(index), switch) = &block.end {
            (block.end, is_decided) = (End::Jump(switch.taken(*index).clone()), true);
        }
        block.insts = std::mem::take(&mut self.insts);
        len.saturating_sub(block.insts.len()) + usize::from(is_decided)
    }

    fn operation(&mut self, op: Op) -> Option<Value> {
        match op {
            Op::Copy(value) => Some(value),
            Op::Binary(BinOp::Div, a, Value::Const(divisor))
            | Op::Divide { op: BinOp::Div, dividend: a, divisor: Value::Const(divisor), .. }
                if self.is_multiple(a, divisor) =>
            {
                Some(fold::binary(self, BinOp::Shr, a, Value::Const(divisor.trailing_zeros() as i32)))
            }
            Op::Binary(op, a, b) | Op::Divide { op, dividend: a, divisor: b @ Value::Const(..=-1 | 1..), .. } => {
                Some(fold::binary(self, op, a, b))
            }
            Op::Divide { op: division, dividend, divisor, .. } => {
                Some(self.once((Name::Binary(division), dividend, divisor), op))
            }
            Op::Typed(op, a, b) => Some(fold_typed::typed(self, op, a, b)),
            Op::Select(test, yes, no) => {
                let (test, is_negated, truth) = self.condition(test);
                let (yes, no) = if is_negated { (no, yes) } else { (yes, no) };
                Some(match (truth.or((yes == no).then_some(true)), yes, no) {
                    (Some(truth), ..) => {
                        if truth {
                            yes
                        } else {
                            no
                        }
                    }
                    (None, Value::Const(1), Value::Const(0)) => fold::binary(self, BinOp::Ne, test, no),
                    (None, Value::Const(0), Value::Const(1)) => fold::binary(self, BinOp::Eq, test, yes),
                    // Adding a truth takes no conditional move.
                    _ if self.definitions.split(yes) == (no, 1) && no.reg().is_some() => {
                        let truth = fold::binary(self, BinOp::Ne, test, Value::Const(0));
                        fold::binary(self, BinOp::Add, no, truth)
                    }
                    _ if let Some(op) = fold::extremum(&self.definitions, test, yes, no) => {
                        fold::binary(self, op, yes, no)
                    }
                    _ => self.push(Op::Select(test, yes, no)),
                })
            }
            Op::Lookup(Value::Const(index), table) => {
                table.get(index as u32 as usize).or(table.last()).copied().map(Value::Const)
            }
            Op::Load(mut access) => {
                let element = access.mode.element;
                let value = match self.recall(&mut access) {
                    Some(known) => self.as_loaded(known, element),
                    None => {
                        let value = self.push(Op::Load(access.clone()));
                        self.loaded.extend(element.is_narrow().then_some((value, element)));
                        value
                    }
                };
                self.remember(access, value);
                Some(value)
            }
            Op::Store(mut access, value) => {
                let value = self.with_low_half(&mut access, value).unwrap_or(value);
                let value = self.as_stored(value, &mut access.mode.element);
                if self.recall(&mut access) != Some(value) {
                    self.effect(Op::Store(access.clone(), value));
                    self.remember(access, value);
                }
                None
            }
            _ if op.result_type(&self.regs).is_some() => {
                self.forget(&op);
                Some(self.push(op))
            }
            _ => {
                self.effect(op);
                None
            }
        }
    }

    /// Returns what a load of `element` gives from the place that `value` was stored in or loaded from.
    fn as_loaded(&mut self, value: Value, element: Element) -> Value {
        match element.narrowing() {
            Some((op, constant)) => fold::binary(self, op, value, Value::Const(constant)),
            None if self.regs.type_of(value) == element.ty() => value,
            None => fold_typed::typed(self, TypedOp::Bitcast(element.ty()), value, Value::Const(0)),
        }
    }

    /// If the high word of a value is stored right after its low word, takes that store back, widens this one, and
    /// returns the whole. A later load of the whole then need not wait for two stores.
    fn with_low_half(&mut self, access: &mut Access, high: Value) -> Option<Value> {
        let ((TypedOp::High, whole, none), Op::Store(below, low)) =
            (self.definitions.typed(high)?, &self.insts.last()?.op)
        else {
            return None;
        };
        let word =
            access.address.constant().filter(|_| access.is_direct() && access.mode == Mode::WORD)?.checked_sub(1)?;
        (*below == Access::direct(word, access.bp, Mode::WORD)
            && self.definitions.typed(*low)? == (TypedOp::LOW, whole, none))
            .then_some(())?;
        self.insts.pop();
        *access = Access::direct(word, access.bp, Mode { unit: 4, element: Element::I64 });
        self.memory.retain(|(known, _)| !known.same_place(access));
        Some(whole)
    }

    /// Returns the simplest value that a store can take in place of `value`, and adapts the element to it.
    fn as_stored(&self, value: Value, element: &mut Element) -> Value {
        let bits = 8 * element.bytes();
        match (self.definitions.get(value), self.definitions.typed(value)) {
            (Some((BinOp::Extend, whole, Value::Const(kept))), _) if kept >= bits => whole,
            (Some((BinOp::And, whole, Value::Const(mask))), _) if mask.trailing_ones() as i32 >= bits => whole,
            (_, Some((TypedOp::Bitcast(_), original, _))) if !element.is_narrow() => {
                *element = Element::whole(self.regs.type_of(original));
                original
            }
            _ => value,
        }
    }

    fn effect(&mut self, op: Op) {
        self.forget(&op);
        self.insts.push(Inst { dest: None, op, pc: self.pc });
    }

    fn forget(&mut self, op: &Op) {
        // A check that has passed still would after more tags are set.
        self.memory.retain(|(access, _)| !op.may_change_check(access) || matches!(op, Op::Tag { is_set: true, .. }));
        self.memory
            .iter_mut()
            .filter(|(access, _)| self.definitions.may_write(op, access))
            .for_each(|(_, value)| *value = None);
    }

    /// Drops the check of `access` if it cannot fail, and returns the word's value if it is known.
    fn recall(&mut self, access: &mut Access) -> Option<Value> {
        if let (Some(address), true) = (access.address.constant(), access.is_direct()) {
            // A place has one name, which counts in the largest unit that fits.
            let Mode { unit, element } = access.mode;
            let factor = (element.bytes().min(4) / i32::from(unit)).min(1 << address.trailing_zeros().min(2));
            *access = Access::direct(address / factor, access.bp, Mode { unit: unit * factor as u8, element });
        }
        let index = self.memory.iter().position(|(known, _)| known.same_place(access))?;
        access.check = Check::Proven;
        self.memory[index].1
    }

    fn remember(&mut self, access: Access, value: Value) {
        self.memory.retain(|(known, _)| !known.same_place(&access));
        if self.memory.len() == REMEMBERED {
            self.memory.remove(0);
        }
        self.memory.push((access, Some(value)));
    }
}
