//! What each operation reads, writes and otherwise does.
//!
//! [`Op::effects`] is the only place that says so, and its match has no wildcard. A new operation
//! therefore does not compile until it is described here, and then every pass treats it rightly.

use super::{Access, Call, Check, FrameOp, Op, Region, VectorOp};
use mcjit_runtime::host;

/// The part of the machine's state that an operation reads or writes.
#[derive(Clone, Copy, PartialEq)]
pub enum Touch<'a> {
    Nothing,
    /// Words in the region of this access.
    Words(&'a Access),
    /// Words in this region, which counts from word 0.
    Region(&'a Region),
    /// The frames of this call, and the words in its summary.
    Callee(&'a Call),
    /// The tags, which say what words live in memory.
    Tags,
    /// The program's output, the host, and the count of steps.
    Output,
    /// Any word.
    Memory,
}

/// What keeps an operation in its place, besides the state that it touches.
#[derive(Clone, Copy, PartialEq)]
pub enum Control {
    /// It gives the same result wherever its operands are at hand.
    Free,
    /// It cannot fail here, but could elsewhere.
    Pinned,
    /// It may end the run, or never finish.
    MayLeave,
}

pub struct Effects<'a> {
    pub reads: Touch<'a>,
    pub writes: Touch<'a>,
    pub control: Control,
}

impl Op {
    pub fn effects(&self) -> Effects<'_> {
        use {Control::*, Touch::*};
        let checked = |access: &Access| if access.check == Check::Proven { Pinned } else { MayLeave };
        let (reads, writes, control) = match self {
            Self::Copy(_) | Self::Binary(..) | Self::Select(..) | Self::Lookup(..) => (Nothing, Nothing, Free),
            Self::Vector(
                VectorOp::Series(..)
                | VectorOp::Binary(..)
                | VectorOp::ByWord(..)
                | VectorOp::Splat(..)
                | VectorOp::Typed(..)
                | VectorOp::Widen(..)
                | VectorOp::Narrow(..)
                | VectorOp::Select(..)
                | VectorOp::Reverse(_)
                | VectorOp::Any(_)
                | VectorOp::Reduce(..),
            ) => (Nothing, Nothing, Free),
            Self::Divide { is_safe, .. } => (Nothing, Nothing, if *is_safe { Pinned } else { MayLeave }),
            Self::Typed(op, _, b) => (Nothing, Nothing, if op.may_fault(*b) { MayLeave } else { Free }),
            Self::Load(access) | Self::Vector(VectorOp::Load(access)) => (Words(access), Nothing, checked(access)),
            Self::Store(access, _) | Self::Vector(VectorOp::Store(access, _)) => {
                (Nothing, Words(access), checked(access))
            }
            Self::Clear(access) => (Nothing, Words(access), Pinned),
            Self::Print(..) | Self::Spend(_) => (Nothing, Output, Pinned),
            Self::Host(call, _, region) if call.call.access().is_some_and(|access| access != host::Access::Reads) => {
                (Memory, Touch::Region(region), MayLeave)
            }
            Self::Host(..) => (Memory, Output, MayLeave),
            Self::Bulk(bulk, _, region) => {
                (Memory, if bulk.writes() { Touch::Region(region) } else { Nothing }, MayLeave)
            }
            Self::Call(call) => (Memory, Callee(call), MayLeave),
            Self::Tag { .. } => (Nothing, Tags, Pinned),
            Self::CheckStack(..) | Self::Require(..) => (Nothing, Nothing, MayLeave),
            Self::Frame(FrameOp::Address { .. } | FrameOp::GlobalAddress { .. }) => (Nothing, Nothing, Pinned),
            Self::Frame(FrameOp::Read(_)) => (Memory, Nothing, Pinned),
            Self::Frame(FrameOp::Write(..) | FrameOp::Spill(..) | FrameOp::Clear(_)) => (Nothing, Memory, Pinned),
            Self::Frame(FrameOp::Expose(_) | FrameOp::Hide(_)) => (Nothing, Tags, Pinned),
            Self::Frame(FrameOp::Load(..)) => (Memory, Nothing, MayLeave),
            Self::Frame(FrameOp::Store(..)) => (Nothing, Memory, MayLeave),
        };
        Effects { reads, writes, control }
    }

    /// Tells whether the operation only computes, so that it may run anywhere or not at all.
    pub fn is_pure(&self) -> bool {
        let Effects { reads, writes, control } = self.effects();
        matches!((reads, writes, control), (Touch::Nothing, Touch::Nothing, Control::Free))
    }

    /// Tells whether the operation must run even if its result is not used.
    pub fn has_effect(&self) -> bool {
        let Effects { writes, control, .. } = self.effects();
        !matches!(writes, Touch::Nothing) || control == Control::MayLeave
    }

    /// Tells whether the operation may look at the word that `access` touches.
    pub fn may_read(&self, access: &Access) -> bool {
        match self.effects().reads {
            Touch::Nothing | Touch::Tags | Touch::Output => false,
            Touch::Words(source) => source.may_alias(access),
            Touch::Region(_) | Touch::Callee(_) | Touch::Memory => true,
        }
    }

    /// Tells whether the operation may change the word that `access` touches.
    pub fn may_write(&self, access: &Access) -> bool {
        match self.effects().writes {
            Touch::Nothing | Touch::Tags | Touch::Output => false,
            Touch::Words(target) => target.may_alias(access),
            Touch::Region(region) if access.bp.is_some() => region.has_tags(),
            Touch::Region(region) => region.overlaps(&access.region),
            // A callee reaches its caller's frame only through a pointer whose tag it tests.
            Touch::Callee(call) if access.bp.is_some() => {
                call.writes.has_tags() || access.region.overlaps(&Region::of(call.base, i32::MAX))
            }
            Touch::Callee(call) => call.writes.overlaps(&access.region),
            Touch::Memory => true,
        }
    }

    /// Tells whether the check of `access` may come out differently after the operation. A call
    /// cannot do that: it clears all the tags that it sets.
    pub fn may_change_check(&self, access: &Access) -> bool {
        matches!(self.effects().writes, Touch::Tags) && access.region.has_tags()
    }
}
