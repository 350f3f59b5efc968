//! Divides code into basic blocks, and those into chunks.
//!
//! Within a block, `sp` moves by known amounts, so one test on entry covers all its pushes and pops.
//! A chunk is a run of blocks that becomes one Cranelift function. Chunks have a bounded size, which
//! keeps compile time linear in the code that is run.
//!
//! No choice made here can change a result: the interpreter runs whatever belongs to no block.

use crate::code::{Code, Effect, Instr, LINK_WORDS, Pc};
use crate::jit::Job;
use crate::jit::intrinsics::{self, Intrinsic};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::ops::Range;

const LONGEST_BLOCK: usize = 200;
/// A chunk ends at the first function that starts after this many instructions, or else at the larger number.
const CHUNK_SIZES: Range<usize> = 500..2000;
/// An instruction that moves more words than this is left to the interpreter.
const MOST_MOVED: i32 = 64;
/// So is one that moves `sp` further. Offsets in a block then fit the displacement of an address.
const LONGEST_STRIDE: i32 = 1 << 20;
/// Stands in [`Layout::numbers`] where no block starts.
const NO_BLOCK: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ChunkId(u32);
entity_impl!(ChunkId);

pub struct Block {
    pub instrs: Vec<(Pc, Instr)>,
    /// The words that the block may push or pop, counted from `sp` on entry.
    pub reach: Range<i32>,
    chunk: ChunkId,
}

pub struct Layout {
    /// In the order of their addresses.
    pub blocks: Vec<Block>,
    /// For each address, the number of the block that starts there. Native code reads this at `RET`.
    pub numbers: Vec<u32>,
    /// The numbers of each chunk's blocks.
    pub chunks: PrimaryMap<ChunkId, Range<u32>>,
    /// The library's routines, by their entries.
    pub intrinsics: FxHashMap<Pc, Intrinsic>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Start {
    None,
    Block,
    Function,
}

impl Layout {
    pub fn of(job: &Job<'_>) -> Self {
        let intrinsics = intrinsics::all(job);
        let (code, starts) = (job.code, starts(job.code));
        let mut layout =
            Self { blocks: Vec::new(), numbers: vec![NO_BLOCK; starts.len()], chunks: PrimaryMap::new(), intrinsics };
        let mut size = CHUNK_SIZES.end;
        for (pc, &start) in (0..).zip(&starts).filter(|&(_, &start)| start != Start::None) {
            let instrs = straight_run(code, pc, &starts);
            if instrs.is_empty() {
                continue;
            }
            let number = layout.blocks.len() as u32;
            if size >= if start == Start::Function { CHUNK_SIZES.start } else { CHUNK_SIZES.end } {
                layout.chunks.push(number..number);
                size = 0;
            }
            size += instrs.len();
            let reach = layout.reach(&instrs);
            let (chunk, numbers) = layout.chunks.last_mut().expect("the first block starts a chunk");
            (numbers.end, layout.numbers[pc as usize]) = (number + 1, number);
            layout.blocks.push(Block { instrs, reach, chunk });
        }
        layout
    }

    /// Returns the chunk of the block that starts at `pc`, if one does.
    pub fn chunk_entered_at(&self, pc: Pc) -> Option<ChunkId> {
        Some(self.blocks.get(*self.numbers.get(pc as usize)? as usize)?.chunk)
    }

    pub fn intrinsic(&self, instr: Instr) -> Option<Intrinsic> {
        if let Instr::Call(2, entry) = instr { self.intrinsics.get(&(entry as Pc)).copied() } else { None }
    }

    fn reach(&self, instrs: &[(Pc, Instr)]) -> Range<i32> {
        let (mut reach, mut free) = (1..1, 1);
        for instr in instrs.iter().flat_map(|&(_, instr)| parts(instr)) {
            let (pops, mut pushes) = instr.step_effect(0);
            if let Some(routine) = self.intrinsic(instr) {
                pushes = (LINK_WORDS + routine.depth).into();
            }
            reach.start = reach.start.min(free - pops as i32);
            free += (pushes - pops) as i32;
            reach.end = reach.end.max(free);
        }
        reach
    }
}

/// Tells whether native code runs this instruction. The others fault, run only once, call the
/// host, or are unheard of.
fn is_translated(code: &Code, pc: Pc, instr: Instr) -> bool {
    use Effect::*;
    let is_ordinary = match instr.effect() {
        Allocate(words) => (-LONGEST_STRIDE..LONGEST_STRIDE).contains(&words),
        Call { arity } | CallPointer { arity, .. } => arity < MOST_MOVED,
        TailCall { arity, replaced } => arity < MOST_MOVED && (0..LONGEST_STRIDE).contains(&replaced),
        Return { locals } => (-1..LONGEST_STRIDE).contains(&locals),
        Arguments(_) | Stop | Host(_) | Invalid => false,
        Constant(_) | Compute(_) | Divide(_) | Rearrange(_) | Load | Store | BasePointer | StackPointer => true,
        Jump | Branch { .. } | Print | FunctionPointer | Signature { .. } => true,
        BytePointer { .. } | LoadBytes(_) | StoreBytes(_) | Operate(_) | Bulk(_) => true,
        // The interpreter can take over only at the start of the whole, so no later part may need a guard.
        Declared => instr
            .body()
            .is_some_and(|body| body.skip(1).all(|part| !matches!(part.effect(), Divide(_) | Load | Store | Print))),
    };
    is_ordinary && instr.successors(pc).into_iter().flatten().all(|next| code.at(next).is_some())
}

/// Returns the body of a declared instruction, or else the instruction itself.
pub fn parts(instr: Instr) -> impl Iterator<Item = Instr> {
    instr.body().into_iter().flatten().chain(instr.instance().is_none().then_some(instr))
}

pub fn ends_block(instr: Instr) -> bool {
    let jumps = instr.target().is_some() && instr.effect() != Effect::FunctionPointer;
    jumps || instr.effect().arity().is_some() || !instr.falls_through()
}

/// Finds where blocks start. An overwritten return address can lead anywhere, so code counts even if
/// no jump reaches it.
fn starts(code: &Code) -> Vec<Start> {
    let (mut starts, mut is_seen) = (vec![Start::None; code.words().len()], vec![false; code.words().len()]);
    let mut pending: Vec<Pc> = [code.start()].into_iter().chain(code.entry()).collect();
    while let Some(first) = pending.pop() {
        let mut mark = |pc: Pc, start: Start| starts.get_mut(pc as usize).map(|known| *known = start.max(*known));
        mark(first, Start::Block);
        let mut len = 0;
        for (pc, instr) in code.sequence(first) {
            if std::mem::replace(&mut is_seen[pc as usize], true) {
                mark(pc, Start::Block);
                break;
            }
            len += 1;
            if ends_block(instr) || !is_translated(code, pc, instr) || len == LONGEST_BLOCK {
                mark(pc + instr.size() as Pc, Start::Block);
                len = 0;
            }
            pending.extend(instr.target().map(|&target| target as Pc));
            if let Instr::Call(_, entry) | Instr::Call2(_, entry) | Instr::FunPtr(entry) = instr {
                mark(entry as Pc, Start::Function);
            }
        }
    }
    starts
}

/// Returns the instructions of the block at `first`.
fn straight_run(code: &Code, first: Pc, starts: &[Start]) -> Vec<(Pc, Instr)> {
    let belongs = |&(pc, instr): &(Pc, Instr)| {
        (pc == first || starts[pc as usize] == Start::None) && is_translated(code, pc, instr)
    };
    code.sequence(first).take_while(belongs).collect()
}
