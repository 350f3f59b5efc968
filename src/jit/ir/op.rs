//! The operations within a block. What each does to memory is stated in `effects.rs`.

use super::{Access, BinOp, Check, Extent, FuncId, Mode, Reg, Region, Type, TypedOp, Value, VectorOp};
use crate::code::Pc;
use mcjit_runtime::{bytes::Bulk, host::HostOp, native::Service};
use smallvec::SmallVec;
use std::sync::Arc;

/// The objects of the running frame that live in memory at some point, in order.
pub type Exposed = Arc<Vec<Extent>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Inst {
    pub dest: Option<Reg>,
    pub op: Op,
    /// The stack instruction that this came from.
    pub pc: Pc,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Copy(Value),
    /// A division here has a constant divisor other than 0, so it cannot fault.
    Binary(BinOp, Value, Value),
    /// The second unless the first is 0, and then the third.
    Select(Value, Value, Value),
    /// A division by a variable. Its divisor may be 0 or -1 unless `is_safe`. Even a safe one never
    /// moves, because it may be safe only under the branch that leads to it.
    Divide {
        op: BinOp,
        dividend: Value,
        divisor: Value,
        is_safe: bool,
    },
    Typed(TypedOp, Value, Value),
    Load(Access),
    Store(Access, Value),
    /// Writes 0 to the one window of the region, at whose start the access points.
    Clear(Access),
    /// The entry of a table of constants. An index past its end, or below 0, gives the last entry.
    Lookup(Value, Arc<[i32]>),
    Vector(VectorOp),
    Print(Service, Value),
    /// Calls the host. It gives up unless every word of the buffer has its tag set, and is in the region if
    /// it is written.
    Host(HostOp, [Value; 3], Region),
    /// Does what `OPMEM` does. It gives up as a call of the host does.
    Bulk(Bulk, [Value; 3], Region),
    Call(Box<Call>),
    /// Sets or clears the tags of `len` words. A tag says that its word lives in memory.
    Tag {
        start: Value,
        len: i32,
        is_set: bool,
    },
    /// Gives up unless the word lies in this range.
    Require(Value, Extent),
    /// Gives up unless this many words from `bp` on fit in the memory.
    CheckStack(Value, i32),
    /// Takes this many steps off those that a step limit leaves. It never ends the run itself.
    Spend(Value),
    /// An operation on the frame. The pass `guards` replaces them all.
    Frame(FrameOp),
}

/// What the front end knows about an access, before any pointer has been analysed. Slots count
/// from `bp`.
#[derive(Clone, Debug, PartialEq)]
pub enum FrameOp {
    /// The address of a slot, as derived from a pointer to `object`.
    Address {
        slot: i32,
        object: Extent,
    },
    /// The address of a global array whose pointer word is constant, or a pointer to the bytes of a global.
    GlobalAddress {
        address: i32,
        object: Extent,
    },
    Read(i32),
    Write(i32, Value),
    /// A write to a slot that lives in a register. It is kept only if something can see it.
    Spill(i32, Value),
    /// Writes 0 to these slots in memory.
    Clear(Extent),
    /// From here on the words live in memory, with whatever it holds for them.
    Expose(Extent),
    /// From here on they no longer do.
    Hide(Extent),
    Load(Indirect),
    Store(Indirect, Value),
}

/// An access through a computed address.
#[derive(Clone, Debug, PartialEq)]
pub struct Indirect {
    pub address: Value,
    pub mode: Mode,
    /// It is speculative where the access is only a part of an instruction.
    pub check: Check,
    pub exposed: Exposed,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: FuncId,
    pub args: Vec<Value>,
    pub result: Type,
    /// The callee's `bp`, counted from the caller's.
    pub base: i32,
    /// The callee takes over the native frame; only the return of its result follows.
    pub is_tail: bool,
    pub exposed: Exposed,
    /// The words that the call may write, besides its own frames.
    pub writes: Region,
}

/// Visits the operands of an operation, through `&` or `&mut`.
macro_rules! for_operands {
    ($op:expr, $visit:ident, $iter:ident) => {
        match $op {
            Op::Vector(VectorOp::Series(a, _) | VectorOp::Reverse(a) | VectorOp::Any(a) | VectorOp::Reduce(_, a)) => {
                $visit(a)
            }
            Op::Vector(VectorOp::Binary(_, a, b) | VectorOp::ByWord(_, a, b)) => [a, b].into_iter().for_each($visit),
            Op::Vector(VectorOp::Splat(_, a) | VectorOp::Widen(.., a)) => $visit(a),
            Op::Vector(VectorOp::Typed(.., a, b) | VectorOp::Narrow(_, a, b)) => [a, b].into_iter().for_each($visit),
            Op::Vector(VectorOp::Select(a, b, c)) => [a, b, c].into_iter().for_each($visit),
            Op::Lookup(a, _) | Op::Spend(a) | Op::Require(a, _) => $visit(a),
            Op::Copy(a) | Op::Print(_, a) | Op::Tag { start: a, .. } | Op::CheckStack(a, _) => $visit(a),
            Op::Binary(_, a, b)
            | Op::Divide { dividend: a, divisor: b, .. }
            | Op::Typed(_, a, b)
            | Op::Frame(FrameOp::Store(Indirect { address: a, .. }, b)) => [a, b].into_iter().for_each($visit),
            Op::Select(a, b, c) | Op::Host(_, [a, b, c], _) | Op::Bulk(_, [a, b, c], _) => {
                [a, b, c].into_iter().for_each($visit)
            }
            Op::Clear(Access { address, bp, .. })
            | Op::Load(Access { address, bp, .. })
            | Op::Vector(VectorOp::Load(Access { address, bp, .. })) => {
                [address].into_iter().chain(bp).for_each($visit)
            }
            Op::Store(Access { address, bp, .. }, value)
            | Op::Vector(VectorOp::Store(Access { address, bp, .. }, value)) => {
                [address, value].into_iter().chain(bp).for_each($visit)
            }
            Op::Call(call) => call.args.$iter().for_each($visit),
            Op::Frame(FrameOp::Write(_, a) | FrameOp::Spill(_, a) | FrameOp::Load(Indirect { address: a, .. })) => {
                $visit(a)
            }
            Op::Frame(FrameOp::Address { .. } | FrameOp::GlobalAddress { .. }) => {}
            Op::Frame(FrameOp::Read(_) | FrameOp::Clear(_) | FrameOp::Expose(_) | FrameOp::Hide(_)) => {}
        }
    };
}

impl Op {
    /// Makes an operation that has only one operand.
    pub fn unary(op: TypedOp, operand: Value) -> Self {
        Self::Typed(op, operand, Value::Const(0))
    }

    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        let mut operands = SmallVec::new();
        let mut visit = |value: &Value| operands.push(*value);
        for_operands!(self, visit, iter);
        operands
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        let mut visit = |value: &mut Value| *value = map(*value);
        for_operands!(self, visit, iter_mut);
    }

    pub fn access(&self) -> Option<&Access> {
        if let Self::Load(access)
        | Self::Store(access, _)
        | Self::Vector(VectorOp::Load(access) | VectorOp::Store(access, _)) = self
        {
            Some(access)
        } else {
            None
        }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access> {
        if let Self::Load(access)
        | Self::Store(access, _)
        | Self::Vector(VectorOp::Load(access) | VectorOp::Store(access, _)) = self
        {
            Some(access)
        } else {
            None
        }
    }

    /// Tells whether it can be seen from outside that the operation, or one that it calls, has run.
    pub fn is_observable(&self) -> bool {
        matches!(self, Self::Print(..) | Self::Host(..) | Self::Call(_))
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Self::Call(_))
    }
}
