//! The interpreter's instructions for the host, for bytes and for the operators of C.
//!
//! They stand apart to leave the loop its registers. Each is given the instruction's operand `k`, `sp` and the memory,
//! and returns the new `sp`.

use mcjit_runtime::bytes::{self, Bulk, Width};
use mcjit_runtime::host::{HostError, HostOp};
use mcjit_runtime::operator::{Operator, Scalar};
use mcjit_runtime::{FaultKind, World};

type Result<T> = std::result::Result<T, FaultKind>;

struct Stack<'a> {
    sp: isize,
    memory: &'a mut [i32],
}

impl Stack<'_> {
    #[inline(always)]
    fn top(&mut self) -> Result<&mut i32> {
        let outside = if self.sp < 0 { FaultKind::StackUnderflow } else { FaultKind::StackOverflow };
        self.memory.get_mut(self.sp as usize).ok_or(outside)
    }

    #[inline(always)]
    fn pop_word(&mut self) -> Result<i32> {
        let word = *self.top()?;
        self.sp -= 1;
        Ok(word)
    }

    fn pop_three(&mut self) -> Result<[i32; 3]> {
        let (c, b, a) = (self.pop_word()?, self.pop_word()?, self.pop_word()?);
        Ok([a, b, c])
    }

    /// Pops a value of one or two words. The upper half lies on top.
    #[inline(always)]
    fn pop(&mut self, words: i32) -> Result<u64> {
        (0..words).try_fold(0, |upper, _| Ok(upper << 32 | u64::from(self.pop_word()? as u32)))
    }

    /// Pushes a value of one or two words, and returns the new `sp`.
    #[inline(always)]
    fn push(mut self, bits: u64, words: i32) -> Result<isize> {
        for index in 0..words {
            self.sp += 1;
            *self.top()? = (bits >> (32 * index)) as i32;
        }
        Ok(self.sp)
    }
}

/// `LDP k`: s, p → s, v
#[inline(never)]
pub fn load(k: i32, sp: isize, memory: &mut [i32]) -> Result<isize> {
    let (width, mut stack) = (Width::from_number(k).ok_or(FaultKind::BadOperand)?, Stack { sp, memory });
    let pointer = stack.pop_word()?;
    let value = width.load(bytes::of(stack.memory), pointer).ok_or(FaultKind::BadAddress(pointer))?;
    stack.push(value, width.words())
}

/// `STP k`: s, p, v → s, v
#[inline(never)]
pub fn store(k: i32, sp: isize, memory: &mut [i32]) -> Result<isize> {
    let (width, mut stack) = (Width::from_number(k).ok_or(FaultKind::BadOperand)?, Stack { sp, memory });
    let (value, pointer) = (stack.pop(width.words())?, stack.pop_word()?);
    width.store(bytes::of_mut(stack.memory), pointer, value).ok_or(FaultKind::BadAddress(pointer))?;
    stack.push(value, width.words())
}

/// `OPI k` and its kin: s, a, b → s, v. Each type gets a copy of this function, in which the type is a constant.
#[inline(never)]
pub fn operate<const TYPE: usize>(k: i32, sp: isize, memory: &mut [i32]) -> Result<isize> {
    let operator = Operator::from_number(Scalar::ALL[TYPE], k).ok_or(FaultKind::BadOperand)?;
    let (signature, mut stack) = (operator.signature(), Stack { sp, memory });
    let (b, a) = (stack.pop(signature.second.map_or(0, Scalar::words))?, stack.pop(operator.ty.words())?);
    stack.push(operator.apply(a, b).ok_or(FaultKind::DivisionByZero)?, signature.result.words())
}

/// `OPMEM k`: s, p, q, n → s, v
#[inline(never)]
pub fn bulk(k: i32, sp: isize, memory: &mut [i32], world: &World<'_>) -> Result<isize> {
    let (bulk, mut stack) = (Bulk::from_number(k).ok_or(FaultKind::BadOperand)?, Stack { sp, memory });
    let args = stack.pop_three()?;
    let footprint = bulk.footprint(args, bytes::of(stack.memory))?;
    if footprint.is_long() && world.is_past_deadline() {
        return Err(FaultKind::TimeLimit);
    }
    let result = bulk.perform(args, footprint, bytes::of_mut(stack.memory));
    stack.push((result as u32).into(), 1)
}

/// `HOST k`: replaces the lowest of the three top words by the host's answer.
#[cold]
#[inline(never)]
pub fn call_host(k: i32, sp: isize, memory: &mut [i32], world: &mut World<'_>) -> std::result::Result<(), HostError> {
    let op = HostOp::from_number(k).ok_or(HostError::Fault(FaultKind::BadOperand))?;
    let args = Stack { sp, memory }.pop_three().map_err(HostError::Fault)?;
    memory[sp as usize - 2] = world.host_call(op, args, memory)?;
    Ok(())
}
