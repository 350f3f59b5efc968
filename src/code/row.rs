//! The form of a row in the table of instructions, and the macro that makes `Instr` from the rows.

use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::host::HostOp;
use mcjit_runtime::operator::Operator;

/// What all instructions of one kind have in common.
pub struct Row {
    pub mnemonic: &'static str,
    /// In the classic, 2026 and 2002 dialects.
    pub opcodes: [Option<i32>; 3],
    /// The letters that stand for the operands. In a built-in row, a target comes last.
    pub operands: &'static [&'static str],
    /// The stack before and after.
    #[cfg(tools)]
    pub picture: &'static str,
    #[cfg(tools)]
    pub meaning: &'static str,
}

impl Row {
    /// Tells an instruction from a word that cannot run.
    #[inline]
    pub fn has_opcode(&self) -> bool {
        self.opcodes != [None; 3]
    }
}

/// What an instruction does, as far as any code but an engine needs to know.
///
/// Analyses and tools match on this without a wildcard. An instruction with one of these effects is
/// therefore treated rightly everywhere, and a new effect does not compile until all have dealt with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Pushes this number.
    Constant(i32),
    /// Computes the words that it leaves from those that it takes. A listing writes that with this
    /// operator, or else as a call of the mnemonic.
    Compute(Option<&'static str>),
    /// Does the same, but faults if the top word is 0.
    Divide(Option<&'static str>),
    /// Leaves copies of the words that it takes. They are numbered from 0, the lowest first.
    Rearrange(&'static [usize]),
    /// Replaces the top word by the word at that address.
    Load,
    /// Stores the top word at the address below it, and leaves it in place of both.
    Store,
    BasePointer,
    StackPointer,
    /// Moves `sp` by this many words, which hold no value of the program's. `INCSP` writes none, and `ZEROS` clears them.
    Allocate(i32),
    Jump,
    /// Computes a truth from the words that it takes, and jumps if that is `jumps_if`.
    Branch {
        jumps_if: bool,
    },
    Call {
        arity: i32,
    },
    TailCall {
        arity: i32,
        replaced: i32,
    },
    Return {
        locals: i32,
    },
    /// Writes to the output. The words that it leaves are as it found them.
    Print,
    /// Pushes the program's arguments, whose number it may state.
    Arguments(Option<i32>),
    Stop,
    Host(HostOp),
    /// Replaces the address of a word by a pointer to the object of `size` bytes that starts there. The size changes no
    /// result. It is what the JIT predicts, and what `--check` demands, of the accesses through that pointer.
    BytePointer {
        size: i32,
    },
    /// Replaces the pointer on top by the value that it points to.
    LoadBytes(Width),
    /// Stores the value on top through the pointer below it, and leaves it in place of both.
    StoreBytes(Width),
    /// Replaces the operands by the result. It faults if it divides by the integer 0.
    Operate(Operator),
    Bulk(Bulk),
    /// Pushes its target, where a function starts.
    FunctionPointer,
    /// Does nothing, but lets a `CallPointer` with the same numbers come here.
    Signature {
        arity: i32,
        results: i32,
    },
    /// Calls the function whose address lies above the arguments.
    CallPointer {
        arity: i32,
        results: i32,
    },
    /// Does what the parts of its body do. Without a body it faults here, but has its declared effect
    /// on the machine that it is meant for.
    Declared,
    /// It cannot run, and faults.
    Invalid,
}

impl Effect {
    /// Returns the operator of C that computes the same.
    pub fn operator(self) -> Option<&'static str> {
        if let Self::Compute(operator) | Self::Divide(operator) = self { operator } else { None }
    }

    /// Returns the number of words that a call of any kind passes.
    pub fn arity(self) -> Option<i32> {
        let (Self::Call { arity } | Self::TailCall { arity, .. } | Self::CallPointer { arity, .. }) = self else {
            return None;
        };
        Some(arity)
    }

    /// Of a declared instruction, only the instruction itself can tell.
    pub fn falls_through(self) -> bool {
        use Effect::*;
        match self {
            Jump | TailCall { .. } | Return { .. } | Stop | Invalid => false,
            Constant(_) | Compute(_) | Divide(_) | Rearrange(_) | Load | Store | BasePointer | StackPointer => true,
            Allocate(_) | Branch { .. } | Call { .. } | Print | Arguments(_) | Host(_) | Declared => true,
            BytePointer { .. } | LoadBytes(_) | StoreBytes(_) | Operate(_) | Bulk(_) => true,
            FunctionPointer | Signature { .. } | CallPointer { .. } => true,
        }
    }
}

/// The most operands that a row has.
pub const MAX_OPERANDS: usize = 3;

/// Declares the enum `Instr`, with a variant for each row, and the methods that read the columns.
macro_rules! instructions {
    (@opcode _) => { None };
    (@opcode $number:literal) => { Some($number) };
    // These two name an operand only so that they are repeated for it.
    (@any $operand:ident) => { _ };
    (@value $value:expr, $operand:ident) => { $value };

    // A variant without operands has no brackets, so each row first gets one list of its operands and their types.
    (@rows [$($done:tt)*]) => { instructions!(@declare $($done)*); };
    (@rows [$($done:tt)*] $name:ident ($($number:ident),*) -> $target:ident { $($rest:tt)* } $($more:tt)*) => {
        instructions!(@rows [$($done)* $name (($($number i32)*) ($target T)) { $($rest)* }] $($more)*);
    };
    (@rows [$($done:tt)*] $name:ident -> $target:ident { $($rest:tt)* } $($more:tt)*) => {
        instructions!(@rows [$($done)* $name (() ($target T)) { $($rest)* }] $($more)*);
    };
    (@rows [$($done:tt)*] $name:ident ($($number:ident),*) { $($rest:tt)* } $($more:tt)*) => {
        instructions!(@rows [$($done)* $name (($($number i32)*) ()) { $($rest)* }] $($more)*);
    };
    (@rows [$($done:tt)*] $name:ident { $($rest:tt)* } $($more:tt)*) => {
        instructions!(@rows [$($done)* $name { $($rest)* }] $($more)*);
    };

    (@declare $(
        $name:ident $((($($number:ident $word:ident)*) ($($target:ident $place:ident)?)))? {
            $mnemonic:literal [$($opcode:tt),*] ($taken:expr, $left:expr) $effect:expr, $picture:literal $meaning:literal
        }
    )*) => {
        /// One instruction. `T` is the kind of its target: an address in numeric code, a label before.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Instr<T = i32> {
            $($name $(($($word,)* $($place)?))?,)*
            /// A row that was added while mcjit runs.
            Declared(&'static Instance),
            /// The same, of a row that has a target.
            DeclaredJump(&'static Instance, T),
        }

        impl Instr {
            /// An instruction of each built-in kind, whose operands are 0.
            pub const KINDS: &[Self] =
                &[$(Self::$name $(($(instructions!(@value 0, $number),)* $(instructions!(@value 0, $target))?))?,)*];
        }

        #[allow(unused_variables, reason = "few columns mention all the operands of their row")]
        impl<T> Instr<T> {
            #[inline]
            pub fn row(&self) -> &'static Row {
                match self {
                    $(Self::$name { .. } => &Row {
                        mnemonic: $mnemonic,
                        opcodes: [$(instructions!(@opcode $opcode)),*],
                        operands: &[$($(stringify!($number),)* $(stringify!($target))?)?],
                        #[cfg(tools)]
                        picture: $picture,
                        #[cfg(tools)]
                        meaning: $meaning,
                    },)*
                    Self::Declared(instance) | Self::DeclaredJump(instance, _) => &instance.declaration.row,
                }
            }

            #[inline]
            fn listed_effect(&self) -> Effect {
                match *self {
                    $(Self::$name $(($($number,)* $(instructions!(@any $target))?))? => $effect,)*
                    Self::Declared(_) | Self::DeclaredJump(..) => Effect::Declared,
                }
            }

            #[inline]
            fn listed_words(&self) -> (i64, i64) {
                match *self {
                    $(Self::$name $(($($number,)* $(instructions!(@any $target))?))? => ($taken.into(), $left.into()),)*
                    Self::Declared(instance) | Self::DeclaredJump(instance, _) => instance.words(),
                }
            }

            /// Returns the operands that are plain numbers.
            pub fn numbers(&self) -> impl Iterator<Item = i32> + use<T> {
                let mut numbers = [None; super::row::MAX_OPERANDS];
                let mut places = numbers.iter_mut();
                match *self {
                    $(Self::$name $(($($number,)* $(instructions!(@any $target))?))? => {
                        $($(*places.next().expect("a row has few operands") = Some($number);)*)?
                    })*
                    Self::Declared(_) | Self::DeclaredJump(..) => {}
                }
                let declared = self.instance().into_iter().flat_map(Instance::operands);
                let declared = declared.filter_map(|(operand, value)| (operand == Operand::Number).then_some(value));
                numbers.into_iter().flatten().chain(declared)
            }

            /// Returns where the instruction jumps or calls.
            pub fn target(&self) -> Option<&T> {
                match self {
                    $(Self::$name $(($($number,)* $($target)?))? => None $($(.or(Some($target)))?)?,)*
                    Self::Declared(_) => None,
                    Self::DeclaredJump(_, target) => Some(target),
                }
            }

            /// Returns the same instruction with another kind of target.
            pub fn map_target<U>(self, map: impl FnOnce(T) -> U) -> Instr<U> {
                match self {
                    $(Self::$name $(($($number,)* $($target)?))? => Instr::$name $(($($number,)* $(map($target))?))?,)*
                    Self::Declared(instance) => Instr::Declared(instance),
                    Self::DeclaredJump(instance, target) => Instr::DeclaredJump(instance, map(target)),
                }
            }

            /// Returns the instruction of this built-in kind with the first of these operands. Those that lack are 0.
            #[inline]
            pub fn with_operands(&self, operands: &[i32]) -> Instr {
                let mut operands = operands.iter().copied();
                let mut next = || operands.next().unwrap_or(0);
                match self {
                    $(Self::$name { .. } => Instr::$name $((
                        $(instructions!(@value next(), $number),)* $(instructions!(@value next(), $target))?
                    ))?,)*
                    Self::Declared(_) | Self::DeclaredJump(..) => unreachable!("a declaration reads its own operands"),
                }
            }
        }
    };

    ($(
        $name:ident $(($($number:ident),*))? $(-> $target:ident)? $mnemonic:literal $opcodes:tt
        $words:tt $effect:expr, $picture:literal $meaning:literal;
    )*) => {
        instructions!(@rows [] $(
            $name $(($($number),*))? $(-> $target)? { $mnemonic $opcodes $words $effect, $picture $meaning }
        )*);
    };
}

pub(super) use instructions;
