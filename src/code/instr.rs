//! The machine's instructions.

use super::Dialect;
use mcjit_runtime::host::HostCall;
use std::fmt;

/// One instruction. `T` is the kind of its target: an address in numeric code, a label before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instr<T = i32> {
    Csti(i32),
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Eq,
    Lt,
    Not,
    Dup,
    Swap,
    Ldi,
    Sti,
    GetBp,
    GetSp,
    IncSp(i32),
    Goto(T),
    IfZero(T),
    IfNzro(T),
    /// The number of arguments, and the callee.
    Call(i32, T),
    /// The number of arguments, the number of words that they replace, and the callee.
    TCall(i32, i32, T),
    Ret(i32),
    PrintI,
    PrintC,
    PrintNl,
    LdArgs,
    /// The 2026 `LDARGS`, which states the number of arguments.
    LdArgsN(i32),
    Stop,
    /// The number of a [`HostCall`]. Stock machines lack this instruction.
    Host(i32),
    /// A word that is no opcode.
    Unknown(i32),
    /// An opcode whose operands lie past the end of the code.
    Truncated(i32),
}

impl<T: Clone> Instr<T> {
    /// Returns the number of words that the instruction takes in the code.
    pub fn size(&self) -> usize {
        use Instr::*;
        match self {
            Csti(_) | IncSp(_) | Goto(_) | IfZero(_) | IfNzro(_) | Ret(_) | LdArgsN(_) | Host(_) => 2,
            Call(..) => 3,
            TCall(..) => 4,
            _ => 1,
        }
    }

    /// Returns where the instruction jumps or calls.
    pub fn target(&self) -> Option<&T> {
        use Instr::*;
        match self {
            Goto(to) | IfZero(to) | IfNzro(to) | Call(_, to) | TCall(_, _, to) => Some(to),
            _ => None,
        }
    }

    /// Tells whether the next instruction in the code can run after this one.
    pub fn falls_through(&self) -> bool {
        use Instr::*;
        !matches!(self, Goto(_) | TCall(..) | Ret(_) | Stop) && self.is_valid()
    }

    /// Tells whether the instruction can run at all.
    pub fn is_valid(&self) -> bool {
        use Instr::*;
        match *self {
            Unknown(_) | Truncated(_) | Call(..0, _) | TCall(..0, ..) => false,
            Host(k) => HostCall::from_number(k).is_some(),
            _ => true,
        }
    }

    /// Returns how many words the instruction finds on the stack, and how many it leaves in their
    /// place. A call counts as finished, and `LDARGS` pushes `args` words.
    pub fn stack_effect(&self, args: usize) -> (i64, i64) {
        use Instr::*;
        match *self {
            Csti(_) | GetBp | GetSp => (0, 1),
            Add | Sub | Mul | Div | Mod | Eq | Lt | Sti => (2, 1),
            Not | Ldi | PrintI | PrintC => (1, 1),
            Dup => (1, 2),
            Swap => (2, 2),
            Host(_) => (3, 1),
            IncSp(m) => ((-i64::from(m)).max(0), i64::from(m).max(0)),
            IfZero(_) | IfNzro(_) => (1, 0),
            Call(m, _) => (m.into(), 1),
            TCall(m, n, _) => (i64::from(m) + i64::from(n), m.into()),
            Ret(m) => (i64::from(m) + 1, 0),
            LdArgs => (0, args as i64),
            LdArgsN(n) => (0, i64::from(n).max(0)),
            Goto(_) | PrintNl | Stop | Unknown(_) | Truncated(_) => (0, 0),
        }
    }

    /// Returns the same instruction with another kind of target.
    pub fn map_target<U>(self, f: impl FnOnce(T) -> U) -> Instr<U> {
        use Instr::*;
        match self {
            Csti(i) => Csti(i),
            Add => Add,
            Sub => Sub,
            Mul => Mul,
            Div => Div,
            Mod => Mod,
            Eq => Eq,
            Lt => Lt,
            Not => Not,
            Dup => Dup,
            Swap => Swap,
            Ldi => Ldi,
            Sti => Sti,
            GetBp => GetBp,
            GetSp => GetSp,
            IncSp(m) => IncSp(m),
            Goto(to) => Goto(f(to)),
            IfZero(to) => IfZero(f(to)),
            IfNzro(to) => IfNzro(f(to)),
            Call(m, to) => Call(m, f(to)),
            TCall(m, n, to) => TCall(m, n, f(to)),
            Ret(m) => Ret(m),
            PrintI => PrintI,
            PrintC => PrintC,
            PrintNl => PrintNl,
            LdArgs => LdArgs,
            LdArgsN(n) => LdArgsN(n),
            Stop => Stop,
            Host(k) => Host(k),
            Unknown(word) => Unknown(word),
            Truncated(word) => Truncated(word),
        }
    }

    /// Returns the operands that are plain numbers. A target, if any, follows them.
    pub fn numbers(&self) -> impl Iterator<Item = i32> + use<T> {
        use Instr::*;
        let numbers = match *self {
            Csti(m) | IncSp(m) | Call(m, _) | Ret(m) | LdArgsN(m) | Host(m) => [Some(m), None],
            Unknown(word) | Truncated(word) => [Some(word), None],
            TCall(m, n, _) => [Some(m), Some(n)],
            _ => [None, None],
        };
        numbers.into_iter().flatten()
    }

    /// Returns the instruction of this kind with the given operands, the target last.
    pub fn with_operands(&self, [a, b, c]: [i32; 3]) -> Instr {
        use Instr::*;
        match self {
            Csti(_) => Csti(a),
            IncSp(_) => IncSp(a),
            Ret(_) => Ret(a),
            LdArgsN(_) => LdArgsN(a),
            Host(_) => Host(a),
            Call(..) => Call(a, b),
            TCall(..) => TCall(a, b, c),
            other => other.clone().map_target(|_| a),
        }
    }

    /// Returns the name under which listings show the instruction.
    pub fn mnemonic(&self) -> &'static str {
        Dialect::mnemonic(self).unwrap_or(".word")
    }
}

impl<T: Clone + fmt::Display> fmt::Display for Instr<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.mnemonic())?;
        self.numbers().try_for_each(|number| write!(f, " {number}"))?;
        self.target().map_or(Ok(()), |target| write!(f, " {target}"))
    }
}
