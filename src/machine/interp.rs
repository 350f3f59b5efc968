//! The reference interpreter: the definition of the machine.
//!
//! Tools such as the tracer and the checker are [`Observer`]s of this one loop. A plain run has the
//! observer `()`, which compiles to nothing.

use super::extended;
use super::state::{Halt, Interrupt, Observer, Registers, State};
use crate::code::{Code, Instr, MOST_ZEROS, Pc};
use mcjit_runtime::host::HostError;
use mcjit_runtime::operator::Scalar;
use mcjit_runtime::{Fault, FaultKind, World};

/// Runs `code` on the memory `s` from any state. Returns nothing if the observer has paused the run,
/// and `registers` then say where it goes on.
pub fn run(
    code: &Code,
    args: &[i32],
    registers: &mut Registers,
    s: &mut [i32],
    world: &mut World<'_>,
    observer: &mut impl Observer,
) -> Option<Halt> {
    loop {
        match run_built_in(code.instrs(), code.entry(), args, registers, s, world, observer) {
            Exit::Halt(halt) => return Some(halt),
            Exit::Paused => return None,
            Exit::Declared => {
                if let Err(halt) = run_declared(code, registers, s, world, observer) {
                    return Some(halt);
                }
            }
        }
    }
}

/// Why the loop was left.
enum Exit {
    Halt(Halt),
    Paused,
    /// The registers stand at a declared instruction, which the observer has seen.
    Declared,
}

/// Runs the body of the declared instruction at `pc`. Each part is a small program for the loop, so
/// the loop alone says what a built-in instruction does, and pays nothing for declared ones.
fn run_declared(
    code: &Code,
    registers: &mut Registers,
    s: &mut [i32],
    world: &mut World<'_>,
    observer: &mut impl Observer,
) -> Result<(), Halt> {
    /// Where a part's jump leads. Without one, a part ends at address 1 or 2.
    const TAKEN: Pc = 3;
    let (pc, whole) = (registers.pc, code.instrs()[registers.pc as usize]);
    let fault = |kind| halt_with(kind, pc as usize);
    let body = whole.body().ok_or_else(|| fault(FaultKind::UnknownInstruction(code.words()[pc as usize])))?;
    let (mut inner, mut next) = (*registers, pc + whole.size() as Pc);
    for part in body {
        let state = State { pc, instr: part, sp: inner.sp, bp: inner.bp, memory: s, args: 0 };
        observer.before_part(state, &mut world.output).map_err(Halt::Write)?;
        // The loop is left again at whichever copy of the whole it comes to.
        let instrs = [part.map_target(|_| TAKEN as i32), whole, whole, whole];
        inner.pc = 0;
        match run_built_in(&instrs, None, &[], &mut inner, s, world, &mut ()) {
            Exit::Halt(Halt::Fault(Fault { kind, .. })) => return Err(fault(kind)),
            Exit::Halt(halt) => return Err(halt),
            Exit::Paused | Exit::Declared => {}
        }
        if let (TAKEN, Some(&target)) = (inner.pc, part.target()) {
            next = target as Pc;
        }
    }
    code.at(next).ok_or_else(|| fault(FaultKind::BadJump))?;
    (registers.pc, registers.sp) = (next, inner.sp);
    Ok(())
}

/// The loop. `entry_word` is where a 2002 program goes on after its first `STOP`.
#[inline(never)]
fn run_built_in(
    instrs: &[Instr],
    entry_word: Option<Pc>,
    args: &[i32],
    registers: &mut Registers,
    s: &mut [i32],
    world: &mut World<'_>,
    observer: &mut impl Observer,
) -> Exit {
    let mut entry = entry_word.filter(|_| registers.is_booting);
    let mut pc = registers.pc as usize;
    // `sp` holds a 32-bit value, widened so that it can index without conversion.
    let mut sp = registers.sp as isize;
    let mut bp = registers.bp;

    macro_rules! fault {
        ($kind:expr) => {
            return Exit::Halt(halt_with($kind, pc))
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
            world.output.$push($value);
            if let Err(error) = world.output.flush_if_due() {
                return Exit::Halt(Halt::Write(error));
            }
        }};
    }

    let Some(mut instr) = instrs.get(pc) else { return Exit::Halt(halt_with(FaultKind::BadJump, 0)) };
    // Goes on at an address. If that is outside the code, the current instruction is to blame.
    macro_rules! jump {
        ($target:expr) => {{
            let target = $target as usize;
            let Some(next) = instrs.get(target) else { fault!(FaultKind::BadJump) };
            (pc, instr) = (target, next);
            continue;
        }};
    }
    // s, v1..vm -> s, r, b, v1..vm
    macro_rules! call {
        ($m:expr, $target:expr) => {{
            let first = sp + 1 - $m as isize;
            for index in (first..sp + 1).rev() {
                s![index + 2] = s![index];
            }
            s![first] = pc as i32 + 3;
            s![first + 1] = bp;
            bp = first as i32 + 2;
            sp += 2;
            jump!($target);
        }};
    }
    // Runs an instruction with one operand that `extended.rs` defines.
    macro_rules! extended {
        ($new_sp:expr) => {{
            match $new_sp {
                Ok(new_sp) => sp = new_sp,
                Err(kind) => fault!(kind),
            }
            jump!(pc + 2);
        }};
    }

    loop {
        let pending = if entry.is_some() || entry_word.is_none() { args.len() } else { 0 };
        let state = State { pc: pc as Pc, instr: *instr, sp: sp as i32, bp, memory: s, args: pending };
        match observer.before(state, &mut world.output) {
            Ok(()) => {}
            Err(Interrupt::Write(error)) => return Exit::Halt(Halt::Write(error)),
            Err(Interrupt::Pause) => {
                *registers = Registers { pc: pc as Pc, sp: sp as i32, bp, is_booting: entry.is_some() };
                return Exit::Paused;
            }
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
            Instr::Call(..0, _) | Instr::Call2(..0, _) | Instr::TCall(..0, ..) => fault!(FaultKind::BadOperand),
            Instr::Call(m, target) | Instr::Call2(m, target) => call!(m, target),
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
            Instr::LdArgsN(count) if count as usize != args.len() => return Exit::Halt(Halt::WrongArguments(count)),
            Instr::LdArgs | Instr::LdArgsN(_) => {
                for &arg in args {
                    push!(arg);
                }
                jump!(pc + instr.size());
            }
            Instr::Stop => {
                let Some(entry) = entry.take() else { return Exit::Halt(Halt::Stop(s.get(sp as usize).copied())) };
                for &arg in args {
                    push!(arg);
                }
                jump!(entry);
            }
            // s, a, b, c -> s, v
            Instr::Host(k) => {
                match extended::call_host(k, sp, s, world) {
                    Ok(()) => {}
                    Err(HostError::Fault(kind)) => fault!(kind),
                    Err(HostError::Io(error)) => return Exit::Halt(Halt::Write(error)),
                }
                sp -= 2;
                jump!(pc + 2);
            }
            Instr::BytePtr(_) => {
                s![sp] = s![sp].wrapping_mul(4);
                jump!(pc + 2);
            }
            Instr::Ldp(k) => extended!(extended::load(k, sp, s)),
            Instr::Stp(k) => extended!(extended::store(k, sp, s)),
            Instr::OpI(k) => extended!(extended::operate::<{ Scalar::I32 as usize }>(k, sp, s)),
            Instr::OpL(k) => extended!(extended::operate::<{ Scalar::I64 as usize }>(k, sp, s)),
            Instr::OpF(k) => extended!(extended::operate::<{ Scalar::F32 as usize }>(k, sp, s)),
            Instr::OpD(k) => extended!(extended::operate::<{ Scalar::F64 as usize }>(k, sp, s)),
            Instr::OpMem(k) => extended!(extended::bulk(k, sp, s, world)),
            // s, r, b, v1..vm, v, w -> s, v, w
            Instr::Ret2(m) => {
                let (w, v) = (s![sp], s![sp - 1]);
                sp -= m as isize + 2;
                bp = std::mem::replace(&mut s![sp], w);
                jump!(std::mem::replace(&mut s![sp - 1], v));
            }
            Instr::FunPtr(entry) => {
                push!(entry);
                jump!(pc + 2);
            }
            Instr::FunSig(..) => jump!(pc + 3),
            Instr::CallP(m, n @ 1..=2) if m >= 0 => {
                let entry = s![sp];
                if instrs.get(entry as usize) != Some(&Instr::FunSig(m, n)) {
                    fault!(FaultKind::NoFunction(entry));
                }
                sp -= 1;
                call!(m, entry);
            }
            Instr::Zeros(n @ 0..=MOST_ZEROS) => {
                for _ in 0..n {
                    push!(0);
                }
                jump!(pc + 2);
            }
            Instr::CallP(..) | Instr::Zeros(_) => fault!(FaultKind::BadOperand),
            Instr::Declared(_) | Instr::DeclaredJump(..) => {
                *registers = Registers { pc: pc as Pc, sp: sp as i32, bp, is_booting: entry.is_some() };
                return Exit::Declared;
            }
            Instr::Unknown(word) => fault!(FaultKind::UnknownInstruction(word)),
            Instr::Truncated(_) => fault!(FaultKind::BadJump),
        }
        jump!(pc + 1);
    }
}

#[cold]
fn halt_with(kind: FaultKind, pc: usize) -> Halt {
    Halt::Fault(Fault { kind, pc: pc as Pc })
}
