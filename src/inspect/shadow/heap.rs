//! Knows the allocators of the C library, so that each block counts as an object of its own.
//!
//! Only their arguments and results matter. What they do in between is their own business, and no mistake.
//!
//! Each block gets a serial number, which its pointers carry. A pointer whose number is not that of
//! the live block at its address is dangling, even if `malloc` has handed the same bytes out again.

use super::{Content, Mistake, Object, ObjectKind, Role, Shade, Shadow, Touch};
use crate::code::debug::{TypeId, TypeKind};
use crate::code::{Instr, LINK_WORDS, Pc};
use crate::machine::State;
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allocator {
    Malloc,
    Calloc,
    AlignedAlloc,
    Realloc,
    Free,
    /// It serves `alloca` and variable-length arrays, from the second stack.
    StackAllocate,
    StackRelease,
}

impl Allocator {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "malloc" => Self::Malloc,
            "calloc" => Self::Calloc,
            "aligned_alloc" => Self::AlignedAlloc,
            "realloc" => Self::Realloc,
            "free" => Self::Free,
            "__stack_allocate" => Self::StackAllocate,
            "__stack_release" => Self::StackRelease,
            _ => return None,
        })
    }
}

/// A call of an allocator that has not returned. Its calls of the others do not count.
#[derive(Clone, Copy)]
pub struct Request {
    allocator: Allocator,
    bp: i32,
    /// The block to resize or free.
    old: u32,
    bytes: u32,
}

/// The latest block at some address.
#[derive(Clone, Copy)]
pub struct Block {
    pub object: Object,
    /// The type of its elements, as far as the program has shown it.
    pub element: Option<TypeId>,
    /// The user's call that made it, or that last changed its size.
    pub allocated_at: Pc,
    /// The user's call that freed it.
    pub freed_at: Option<Pc>,
}

#[derive(Clone, Default)]
pub struct Heap {
    /// The words of the global arrays that `malloc` and `alloca` cut from, once they have done so.
    pub pools: [Range<i64>; 2],
    pub request: Option<Request>,
    /// By the pointer to their start.
    pub tenants: FxHashMap<u32, Block>,
    /// The starts of the live blocks of the second stack, from the bottom up.
    stacked: Vec<u32>,
    /// The starts of the blocks that the latest instruction made, changed or freed.
    pub changed: Vec<u32>,
    latest_serial: u32,
}

impl Heap {
    /// Returns the block that an object is, unless another has taken its address since.
    pub fn block(&self, object: Object) -> Option<&Block> {
        self.tenants.get(&object.start).filter(|tenant| tenant.object.kind == object.kind)
    }

    fn live_at(&self, start: u32) -> Option<Block> {
        self.tenants.get(&start).filter(|tenant| tenant.freed_at.is_none()).copied()
    }

    fn put(&mut self, block: Block) {
        self.tenants.insert(block.object.start, block);
        self.changed.push(block.object.start);
    }

    /// Ends the blocks of the second stack from the pointer `mark` on.
    fn release(&mut self, mark: u32, site: Pc) {
        while let Some(start) = self.stacked.pop_if(|start| *start >= mark) {
            self.put(Block { freed_at: Some(site), ..self.tenants[&start] });
        }
    }

    fn next_serial(&mut self) -> ObjectKind {
        self.latest_serial = self.latest_serial.wrapping_add(1);
        ObjectKind::Block(NonZeroU32::new(self.latest_serial).unwrap_or(NonZeroU32::MIN))
    }

    /// Gives a type to the block that starts at `pointer`, if it has none.
    pub fn note_type(&mut self, object: Object, pointer: u32, element: TypeId) {
        if let Some(&block) = self.block(object).filter(|block| block.element.is_none() && pointer == object.start) {
            self.put(Block { element: Some(element), ..block });
        }
    }
}

impl Shadow<'_> {
    /// Tells whether the run is inside an allocator.
    #[cfg(tools)]
    pub fn is_allocating(&self) -> bool {
        self.heap.request.is_some()
    }

    /// Tells whether a pointer is one into the second stack.
    pub fn is_stacked(&self, pointer: u32) -> bool {
        self.heap.pools[1].contains(&i64::from(pointer / 4))
    }

    /// Returns the block that an object is, unless it is none or another has taken its address since.
    pub fn block(&self, object: Object) -> Option<&Block> {
        self.heap.block(object)
    }

    /// Returns the type of an object's elements. Whatever is no array is its own one element.
    pub fn element_type(&self, object: Object) -> Option<TypeId> {
        match object.kind {
            ObjectKind::Unnamed => None,
            ObjectKind::Variable(id) => {
                let ty = self.debug.variables[id as usize].ty;
                Some(if let TypeKind::Array(element) = self.debug.types[ty as usize].kind { element } else { ty })
            }
            ObjectKind::Block(_) => self.heap.block(object)?.element,
        }
    }

    /// Checks the arguments of the allocator at whose entry the run stands.
    pub(super) fn enter_allocator(&mut self, allocator: Allocator, state: &State<'_>) {
        let argument = |index: i32| state.word(state.bp.wrapping_add(index)).unwrap_or(0) as u32;
        let (old, bytes) = match allocator {
            Allocator::Malloc => (0, argument(0)),
            Allocator::Calloc | Allocator::StackAllocate => (0, argument(0).wrapping_mul(argument(1))),
            Allocator::AlignedAlloc => (0, argument(1)),
            Allocator::Realloc => (argument(0), argument(1)),
            Allocator::Free => (argument(0), 0),
            Allocator::StackRelease => {
                self.heap.release(argument(0), self.user_place(state.pc));
                (0, 0)
            }
        };
        if old != 0 {
            let name = if allocator == Allocator::Free { "free" } else { "realloc" };
            let object =
                if let Role::Points(object) = self.pages.get(state.bp.into()).role { Some(object) } else { None };
            let touch = Touch { object, pointer: old, bytes: 1, is_write: false };
            let own = object.filter(|object| matches!(object.kind, ObjectKind::Block(_)));
            match own.map(|object| self.heap.block(object)).or(self.heap.tenants.get(&old).map(Some)) {
                _ if self.is_stacked(old) => self.mistakes.push(Mistake::NoBlock(name, touch)),
                Some(None) => self.mistakes.push(Mistake::FreedTwice(name, None)),
                Some(Some(&Block { freed_at: at @ Some(_), .. })) => self.mistakes.push(Mistake::FreedTwice(name, at)),
                _ if self.heap.live_at(old).is_some() => {}
                _ => self.mistakes.push(Mistake::NoBlock(name, touch)),
            }
        }
        self.heap.request = Some(Request { allocator, bp: state.bp, old, bytes });
    }

    /// Follows a `RET` whose result has this shade, and returns the shade that the caller gets.
    pub(super) fn returned_pointer(&mut self, mut shade: Shade, state: &State<'_>) -> Shade {
        let pointer = state.operand(0).unwrap_or(0) as u32;
        if let Some(request) = self.heap.request.take_if(|request| request.bp >= state.bp) {
            shade = self
                .grant(request, pointer, state)
                .map_or(Shade::NUMBER, |object| Shade::address(Role::Points(object)));
            if matches!(request.allocator, Allocator::Free | Allocator::StackRelease) {
                shade = Shade::number(Content::Junk(state.pc));
            }
        }
        if let Role::Points(object @ Object { kind: ObjectKind::Block(_), .. }) = shade.role
            && let Some(after) = state.word(state.bp.wrapping_sub(LINK_WORDS))
            && let Some(element) = self.sites.at(after.wrapping_sub(Instr::Call(0, 0).size() as i32) as Pc).allocates
        {
            self.heap.note_type(object, pointer, element);
        }
        shade
    }

    /// Notes what an allocator has done, whose result is `start`. Returns the object that it gives.
    fn grant(&mut self, request: Request, start: u32, state: &State<'_>) -> Option<Object> {
        let (Request { allocator, bytes, .. }, site) = (request, self.user_place(state.pc));
        let start = if matches!(allocator, Allocator::Free | Allocator::StackRelease) { 0 } else { start };
        let old = self.heap.live_at(request.old);
        // A `realloc` that fails leaves the block as it is.
        if let Some(old) = old.filter(|old| old.object.start != start && (start != 0 || bytes == 0)) {
            self.heap.put(Block { freed_at: Some(site), ..old });
        }
        if start == 0 {
            return None;
        }
        let pool = &mut self.heap.pools[usize::from(allocator == Allocator::StackAllocate)];
        if pool.is_empty()
            && let Some(id) = self.sites.global_at(self.debug, (start / 4) as i32)
        {
            let array = &self.debug.variables[id as usize];
            *pool = array.offset.into()..i64::from(array.last_word()) + 1;
        }
        let kind = match old {
            Some(old) if old.object.start == start => old.object.kind,
            _ => self.heap.next_serial(),
        };
        let object = Object { start, bytes, kind };
        if allocator == Allocator::StackAllocate {
            // An empty block shares its start with the next.
            self.heap.release(start, site);
            self.heap.stacked.push(start);
        }
        self.heap.put(Block { object, element: old.and_then(|old| old.element), allocated_at: site, freed_at: None });
        let kept = old.map_or(0, |old| old.object.bytes.min(bytes));
        let fresh = object.span().start + i64::from(kept)..object.span().end;
        self.allocate_bytes(fresh, allocator == Allocator::Calloc);
        Some(object)
    }

    /// Makes bytes unset or set, together with the rest of their last word.
    fn allocate_bytes(&mut self, bytes: Range<i64>, are_set: bool) {
        if bytes.is_empty() {
            return;
        }
        let (words, shared) = ((bytes.start + 3) / 4..(bytes.end + 3) / 4, bytes.start / 4);
        if shared < words.start {
            let old = self.pages.get(shared);
            let added = u32::MAX << (8 * (bytes.start % 4));
            self.pages.set(shared, Shade::partly(old.content.max(Content::Unset), old.unset_bits | added));
        }
        if are_set {
            words.clone().for_each(|word| self.pages.set(word, Shade::NUMBER));
        } else {
            self.pages.unset(words.clone());
        }
        self.allocated = shared..words.end;
    }
}
