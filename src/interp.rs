//! The reference interpreter: the definition of the machine.
//!
//! Tools such as the tracer and the checker are [`Observer`]s of this one loop. A plain run has the
//! observer `()`, which compiles to nothing.

#[cfg(test)]
mod tests;

use crate::code::{Code, Instr, Pc};
use mcjit_runtime::host::{Buffer, HostCall, HostError};
use mcjit_runtime::{Fault, FaultKind, Output};
use std::io;

/// The value of `bp` outside any function.
pub const NO_FRAME: i32 = -999;

/// Why a run ended.
#[derive(Debug)]
pub enum Halt {
    /// `STOP`, with the top word if `sp` points into the memory.
    Stop(Option<i32>),
    Fault(Fault),
    /// `LDARGS n` was reached with another number of arguments than this.
    WrongArguments(i32),
    Write(io::Error),
    /// The observer has seen enough.
    Interrupted,
}

/// The machine just before an instruction.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub pc: Pc,
    pub instr: Instr,
    pub sp: i32,
    pub bp: i32,
    pub memory: &'a [i32],
    /// How many words `LDARGS` pushes, or the first `STOP` of a 2002 program while it lies ahead.
    pub args: usize,
}

impl State<'_> {
    /// Returns the word at `address`, if that lies in the memory.
    pub fn word(&self, address: i32) -> Option<i32> {
        self.memory.get(address as usize).copied()
    }

    /// Returns the word `below` places under the top of the stack.
    pub fn operand(&self, below: i32) -> Option<i32> {
        self.word(self.sp.wrapping_sub(below))
    }

    /// Returns the buffer of the instruction, if it is a `HOST` that has one and will not fault.
    pub fn host_buffer(&self) -> Option<Buffer> {
        let Instr::Host(k) = self.instr else { return None };
        let args = [self.operand(2)?, self.operand(1)?, self.operand(0)?];
        HostCall::from_number(k)?.buffer(args, self.memory.len()).ok()?
    }
}

/// Watches a run.
pub trait Observer {
    /// Is called before each instruction, and may end the run.
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Halt>;
}

impl Observer for () {
    #[inline(always)]
    fn before(&mut self, _: State<'_>, _: &mut Output<'_>) -> Result<(), Halt> {
        Ok(())
    }
}

impl<A: Observer, B: Observer> Observer for (&mut A, &mut B) {
    #[inline(always)]
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Halt> {
        self.0.before(state, output)?;
        self.1.before(state, output)
    }
}

/// With the memory, this is the whole state of the machine between two instructions.
#[derive(Clone, Copy)]
pub struct Registers {
    pub pc: Pc,
    pub sp: i32,
    pub bp: i32,
    /// The first `STOP` of a 2002 program still lies ahead.
    pub is_booting: bool,
}

impl Registers {
    pub fn at_start(code: &Code) -> Self {
        Self { pc: code.start(), sp: -1, bp: NO_FRAME, is_booting: true }
    }
}

/// Runs `code` on the zeroed memory `s` until it halts.
pub fn run(code: &Code, args: &[i32], s: &mut [i32], output: &mut Output<'_>, observer: &mut impl Observer) -> Halt {
    resume(code, args, Registers::at_start(code), s, output, observer)
}

/// Goes on with a run from any state.
#[inline(never)]
pub fn resume(
    code: &Code,
    args: &[i32],
    start: Registers,
    s: &mut [i32],
    output: &mut Output<'_>,
    observer: &mut impl Observer,
) -> Halt {
    let instrs = code.instrs();
    let mut entry = code.entry().filter(|_| start.is_booting);
    let mut pc = start.pc as usize;
    // `sp` holds a 32-bit value, widened so that it can index without conversion.
    let mut sp = start.sp as isize;
    let mut bp = start.bp;

    macro_rules! fault {
        ($kind:expr) => {
            return halt_with($kind, pc)
        };
    }
    // The stack word at an index.
    macro_rules! s {
        ($index:expr) => {
            *match s.get_mut($index as usize) {
                Some(word) => word,
                None if $index < 0 => fault!(FaultKind::StackUnderflow),
                None => fault!(FaultKind::StackOverflow),
            }
        };
    }
    // The word that a pointer points to.
    macro_rules! pointee {
        ($address:expr) => {
            *match s.get_mut($address as usize) {
                Some(word) => word,
                None => fault!(FaultKind::BadAddress($address)),
            }
        };
    }
    macro_rules! push {
        ($value:expr) => {{
            let value = $value;
            s![sp + 1] = value;
            sp += 1;
        }};
    }
    // Replaces the two top words by a function of them.
    macro_rules! binary {
        (|$a:ident, $b:ident| $result:expr) => {{
            let $b = s![sp];
            let $a = s![sp - 1];
            s![sp - 1] = $result;
            sp -= 1;
        }};
    }
    macro_rules! print {
        ($push:ident($value:expr)) => {{
            output.$push($value);
            if let Err(error) = output.flush_if_due() {
                return Halt::Write(error);
            }
        }};
    }

    let Some(mut instr) = instrs.get(pc) else { return halt_with(FaultKind::BadJump, 0) };
    // Goes on at an address. If that is outside the code, the current instruction is to blame.
    macro_rules! jump {
        ($target:expr) => {{
            let target = $target as usize;
            let Some(next) = instrs.get(target) else { fault!(FaultKind::BadJump) };
            (pc, instr) = (target, next);
            continue;
        }};
    }

    loop {
        let pending = if entry.is_some() || !code.dialect().has_entry_word() { args.len() } else { 0 };
        let state = State { pc: pc as Pc, instr: *instr, sp: sp as i32, bp, memory: s, args: pending };
        if let Err(halt) = observer.before(state, output) {
            return halt;
        }
        match *instr {
            Instr::Csti(i) => {
                push!(i);
                jump!(pc + 2);
            }
            Instr::Add => binary!(|a, b| a.wrapping_add(b)),
            Instr::Sub => binary!(|a, b| a.wrapping_sub(b)),
            Instr::Mul => binary!(|a, b| a.wrapping_mul(b)),
            Instr::Div => binary!(|a, b| if b == 0 { fault!(FaultKind::DivisionByZero) } else { a.wrapping_div(b) }),
            Instr::Mod => binary!(|a, b| if b == 0 { fault!(FaultKind::DivisionByZero) } else { a.wrapping_rem(b) }),
            Instr::Eq => binary!(|a, b| (a == b).into()),
            Instr::Lt => binary!(|a, b| (a < b).into()),
            Instr::Not => s![sp] = (s![sp] == 0).into(),
            Instr::Dup => push!(s![sp]),
            Instr::Swap => (s![sp - 1], s![sp]) = (s![sp], s![sp - 1]),
            Instr::Ldi => {
                let address = s![sp];
                s![sp] = pointee![address];
            }
            Instr::Sti => binary!(|address, value| {
                pointee![address] = value;
                value
            }),
            Instr::GetBp => push!(bp),
            Instr::GetSp => push!(sp as i32),
            Instr::IncSp(m) => {
                sp = (sp as i32).wrapping_add(m) as isize;
                jump!(pc + 2);
            }
            Instr::Goto(target) => jump!(target),
            Instr::IfZero(target) => {
                let value = s![sp];
                sp -= 1;
                if value == 0 { jump!(target) } else { jump!(pc + 2) }
            }
            Instr::IfNzro(target) => {
                let value = s![sp];
                sp -= 1;
                if value != 0 { jump!(target) } else { jump!(pc + 2) }
            }
            Instr::Call(..0, _) | Instr::TCall(..0, ..) => fault!(FaultKind::BadOperand),
            // s, v1..vm -> s, r, b, v1..vm
            Instr::Call(m, target) => {
                let first = sp + 1 - m as isize;
                for index in (first..sp + 1).rev() {
                    s![index + 2] = s![index];
                }
                s![first] = pc as i32 + 3;
                s![first + 1] = bp;
                bp = first as i32 + 2;
                sp += 2;
                jump!(target);
            }
            // s, u1..un, v1..vm -> s, v1..vm
            Instr::TCall(m, n, target) => {
                for index in sp + 1 - m as isize..sp + 1 {
                    s![index - n as isize] = s![index];
                }
                sp = (sp as i32).wrapping_sub(n) as isize;
                jump!(target);
            }
            // s, r, b, v1..vm, v -> s, v
            Instr::Ret(m) => {
                let value = s![sp];
                sp -= m as isize + 2;
                bp = s![sp + 1];
                jump!(std::mem::replace(&mut s![sp], value));
            }
            Instr::PrintI => print!(push_int(s![sp])),
            Instr::PrintC => print!(push_byte(s![sp] as u8)),
            Instr::PrintNl => print!(push_byte(b'\n')),
            Instr::LdArgsN(count) if count as usize != args.len() => return Halt::WrongArguments(count),
            Instr::LdArgs | Instr::LdArgsN(_) => {
                for &arg in args {
                    push!(arg);
                }
                jump!(pc + instr.size());
            }
            Instr::Stop => {
                let Some(entry) = entry.take() else { return Halt::Stop(s.get(sp as usize).copied()) };
                for &arg in args {
                    push!(arg);
                }
                jump!(entry);
            }
            // s, a, b, c -> s, v
            Instr::Host(k) => {
                if let Err(halt) = call_host(k, pc, sp, s, output) {
                    return halt;
                }
                sp -= 2;
                jump!(pc + 2);
            }
            Instr::Unknown(word) => fault!(FaultKind::UnknownInstruction(word)),
            Instr::Truncated(_) => fault!(FaultKind::BadJump),
        }
        jump!(pc + 1);
    }
}

/// Replaces the three top words by the host's answer. It stands apart to leave the loop its registers.
#[cold]
#[inline(never)]
fn call_host(k: i32, pc: usize, sp: isize, s: &mut [i32], output: &mut Output<'_>) -> Result<(), Halt> {
    HostCall::from_number(k).ok_or(halt_with(FaultKind::BadOperand, pc))?;
    let word = |index: isize| {
        let outside = if index < 0 { FaultKind::StackUnderflow } else { FaultKind::StackOverflow };
        s.get(index as usize).copied().ok_or(halt_with(outside, pc))
    };
    let (c, b, a) = (word(sp)?, word(sp - 1)?, word(sp - 2)?);
    s[sp as usize - 2] = output.host_call(k, [a, b, c], s).map_err(|error| match error {
        HostError::Fault(kind) => halt_with(kind, pc),
        HostError::Io(error) => Halt::Write(error),
    })?;
    Ok(())
}

#[cold]
fn halt_with(kind: FaultKind, pc: usize) -> Halt {
    Halt::Fault(Fault { kind, pc: pc as Pc })
}
