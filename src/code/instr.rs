//! The table of instructions. It is the one place that says what an instruction is called, how it is
//! numbered, what it does to the stack, and what else it does.
//!
//! What an instruction computes is said by the interpreter (`machine/interp.rs`) and by the two
//! translators (`jit/baseline/translate.rs` and `jit/frontend/slots.rs`). All other code asks this
//! table, so a new instruction is a row here and an arm in each of those three. A course adds
//! rows of its own with directives (`declared.rs`), which those three run by way of their bodies.

use super::declared::{Control, Declaration, Instance, Operand, Part, Term};
use super::row::{Effect, Row, instructions};
use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::host::HostOp;
use mcjit_runtime::operator::{Kind, Operator, Scalar};

// A row has the variant with its operands, of which a jump's or call's target follows `->`. Then come
// the mnemonic, and the opcodes in the classic, 2026 and 2002 dialects. The second line has the words
// that the instruction takes and leaves, and its effect. The third draws the stack, whose top is on
// the right, and the fourth says the same in words.
instructions! {
    Csti(i) "CSTI" [0, 0, 0]
        (0, 1) Effect::Constant(i),
        "s → s, i"
        "Pushes the constant i.";
    Add "ADD" [1, 10, 1]
        (2, 1) Effect::Compute(Some("+")),
        "s, a, b → s, a+b"
        "Adds the top two words.";
    Sub "SUB" [2, 11, 2]
        (2, 1) Effect::Compute(Some("-")),
        "s, a, b → s, a-b"
        "Subtracts the top word from the one below it.";
    Mul "MUL" [3, 12, 3]
        (2, 1) Effect::Compute(Some("*")),
        "s, a, b → s, a*b"
        "Multiplies the top two words.";
    Div "DIV" [4, 13, 4]
        (2, 1) Effect::Divide(Some("/")),
        "s, a, b → s, a/b"
        "Divides a by b, rounding towards zero.";
    Mod "MOD" [5, 14, 5]
        (2, 1) Effect::Divide(Some("%")),
        "s, a, b → s, a%b"
        "Gives the remainder of dividing a by b.";
    Eq "EQ" [6, 20, 6]
        (2, 1) Effect::Compute(Some("==")),
        "s, a, b → s, 0 or 1"
        "Gives 1 if a equals b, and 0 otherwise.";
    Lt "LT" [7, 21, 7]
        (2, 1) Effect::Compute(Some("<")),
        "s, a, b → s, 0 or 1"
        "Gives 1 if a is less than b, and 0 otherwise.";
    Not "NOT" [8, 22, 8]
        (1, 1) Effect::Compute(Some("!")),
        "s, v → s, 0 or 1"
        "Gives 1 if v is 0, and 0 otherwise.";
    Dup "DUP" [9, 30, 9]
        (1, 2) Effect::Rearrange(&[0, 0]),
        "s, v → s, v, v"
        "Pushes a copy of the top word.";
    Swap "SWAP" [10, 31, 10]
        (2, 2) Effect::Rearrange(&[1, 0]),
        "s, a, b → s, b, a"
        "Exchanges the top two words.";
    Ldi "LDI" [11, 40, 11]
        (1, 1) Effect::Load,
        "s, a → s, s[a]"
        "Loads the word at address a.";
    Sti "STI" [12, 41, 12]
        (2, 1) Effect::Store,
        "s, a, v → s, v"
        "Stores v at address a, and leaves v on the stack.";
    GetBp "GETBP" [13, 60, 13]
        (0, 1) Effect::BasePointer,
        "s → s, bp"
        "Pushes the base pointer, which is the address of the frame's first variable.";
    GetSp "GETSP" [14, 61, 14]
        (0, 1) Effect::StackPointer,
        "s → s, sp"
        "Pushes the stack pointer as it was before this push.";
    IncSp(m) "INCSP" [15, 62, 15]
        (-i64::from(m.min(0)), m.max(0)) Effect::Allocate(m),
        ""
        "Adds m to sp. The stack grows by m words, or shrinks if m is negative.";
    Goto -> a "GOTO" [16, 70, 16]
        (0, 0) Effect::Jump,
        "s → s"
        "Jumps to address a.";
    IfZero -> a "IFZERO" [17, 71, 17]
        (1, 0) Effect::Branch { jumps_if: false },
        "s, v → s"
        "Pops v, and jumps to a if v is 0.";
    IfNzro -> a "IFNZRO" [18, 72, 18]
        (1, 0) Effect::Branch { jumps_if: true },
        "s, v → s"
        "Pops v, and jumps to a if v is not 0.";
    Call(m) -> a "CALL" [19, 80, 19]
        (m, 1) Effect::Call { arity: m },
        "s, v1..vm → s, r, b, v1..vm"
        "Calls the function at a with m arguments. It inserts the return address r and the old base pointer b \
         below them, and points bp at v1.";
    TCall(m, n) -> a "TCALL" [20, 81, 20]
        (i64::from(m) + i64::from(n), m) Effect::TailCall { arity: m, replaced: n },
        "s, u1..un, v1..vm → s, v1..vm"
        "Makes a tail call. It moves the m arguments down over the n words below them, and jumps to a.";
    Ret(m) "RET" [21, 86, 21]
        (i64::from(m) + 1, 0) Effect::Return { locals: m },
        "s, r, b, v1..vm, v → s, v"
        "Returns v. It drops the m words below v, sets bp to b and jumps to r.";
    PrintI "PRINTI" [22, 90, 22]
        (1, 1) Effect::Print,
        "s, v → s, v"
        "Prints v in decimal, followed by a space.";
    // Of the 2026 machines only MicroVM has it, so it is read, but no conversion writes it.
    PrintC "PRINTC" [23, 95, 23]
        (1, 1) Effect::Print,
        "s, v → s, v"
        "Prints the low byte of v as a character.";
    PrintNl "PRINTNL" [_, 94, _]
        (0, 0) Effect::Print,
        "s → s"
        "Prints a newline.";
    LdArgs "LDARGS" [24, _, _]
        (0, 0) Effect::Arguments(None),
        "s → s, i1..in"
        "Pushes the program's arguments.";
    LdArgsN(n) "LDARGS" [_, 100, _]
        (0, n.max(0)) Effect::Arguments(Some(n)),
        "s → s, i1..in"
        "Pushes the program's arguments, of which there must be n.";
    Stop "STOP" [25, 101, 24]
        (0, 0) Effect::Stop,
        ""
        "Ends the run.";
    Host(k) "HOST" [1000, 1000, _]
        (3, 1) HostOp::from_number(k).map_or(Effect::Invalid, Effect::Host),
        "s, a, b, c → s, v"
        "The host has no call k.";
    // The rest of the extended machine, which C runs on.
    BytePtr(n) "BYTEPTR" [1001, 1001, _]
        (1, 1) Effect::BytePointer { size: n },
        "s, a → s, 4*a"
        "Turns the address a of a word into a pointer to its first byte. The object that starts there has n bytes.";
    Ldp(k) "LDP" [1002, 1002, _]
        (1, words_moved(k)) Width::from_number(k).map_or(Effect::Invalid, Effect::LoadBytes),
        "s, p → s, v"
        "Loads a value of width k from the bytes at pointer p.";
    Stp(k) "STP" [1003, 1003, _]
        (1 + words_moved(k), words_moved(k)) Width::from_number(k).map_or(Effect::Invalid, Effect::StoreBytes),
        "s, p, v → s, v"
        "Stores v with width k in the bytes at pointer p, and leaves v on the stack.";
    OpI(k) "OPI" [1004, 1004, _]
        (words_of(Scalar::I32, k).0, words_of(Scalar::I32, k).1) effect_of(Scalar::I32, k),
        "s, a, b → s, v"
        "Applies operator k to a 32-bit integer a, and to b if it takes two operands.";
    OpL(k) "OPL" [1005, 1005, _]
        (words_of(Scalar::I64, k).0, words_of(Scalar::I64, k).1) effect_of(Scalar::I64, k),
        "s, a, b → s, v"
        "Applies operator k to a 64-bit integer a, which is two words, and to b if it takes two operands.";
    OpF(k) "OPF" [1006, 1006, _]
        (words_of(Scalar::F32, k).0, words_of(Scalar::F32, k).1) effect_of(Scalar::F32, k),
        "s, a, b → s, v"
        "Applies operator k to a float a, and to b if it takes two operands.";
    OpD(k) "OPD" [1007, 1007, _]
        (words_of(Scalar::F64, k).0, words_of(Scalar::F64, k).1) effect_of(Scalar::F64, k),
        "s, a, b → s, v"
        "Applies operator k to a double a, which is two words, and to b if it takes two operands.";
    OpMem(k) "OPMEM" [1008, 1008, _]
        (3, 1) Bulk::from_number(k).map_or(Effect::Invalid, Effect::Bulk),
        "s, p, q, n → s, v"
        "Copies, fills, compares or scans up to n bytes at pointer p, as k says.";
    Call2(m) -> a "CALL2" [1009, 1009, _]
        (m, 2) Effect::Call { arity: m },
        "s, v1..vm → s, r, b, v1..vm"
        "Does what CALL does, for a function that returns two words.";
    Ret2(m) "RET2" [1010, 1010, _]
        (i64::from(m) + 2, 0) Effect::Return { locals: m },
        "s, r, b, v1..vm, v, w → s, v, w"
        "Returns the two words v and w. It drops the m words below them, sets bp to b and jumps to r.";
    FunPtr -> a "FUNPTR" [1011, 1011, _]
        (0, 1) Effect::FunctionPointer,
        "s → s, a"
        "Pushes a pointer to the function at a, which starts with FUNSIG.";
    FunSig(m, n) "FUNSIG" [1012, 1012, _]
        (0, 0) Effect::Signature { arity: m, results: n },
        "s → s"
        "Does nothing. It marks a function that takes m words and returns n, so that CALLP may call it.";
    CallP(m, n) "CALLP" [1013, 1013, _]
        (i64::from(m) + 1, n) Effect::CallPointer { arity: m, results: n },
        "s, v1..vm, f → s, r, b, v1..vm"
        "Pops f, and calls the function at that address with m arguments. That must start with FUNSIG m n.";
    Zeros(n) "ZEROS" [1014, 1014, _]
        (0, n.max(0)) if (0..=MOST_ZEROS).contains(&n) { Effect::Allocate(n) } else { Effect::Invalid },
        "s → s, 0..0"
        "Makes room for n words of variables, as INCSP does, and clears them. They still count as unset.";
    // The last two are what the decoder makes of a word that cannot run. That word is their operand.
    Unknown(word) ".word" [_, _, _]
        (0, 0) Effect::Invalid,
        ""
        "This word is no opcode, so running it is a fault.";
    Truncated(word) ".word" [_, _, _]
        (0, 0) Effect::Invalid,
        ""
        "The code ends before this opcode's operands, so running it is a fault.";
}

fn words_moved(k: i32) -> i32 {
    Width::from_number(k).map_or(0, Width::words)
}

fn words_of(ty: Scalar, k: i32) -> (i32, i32) {
    Operator::from_number(ty, k).map_or((0, 0), Operator::words)
}

fn effect_of(ty: Scalar, k: i32) -> Effect {
    Operator::from_number(ty, k).map_or(Effect::Invalid, Effect::Operate)
}

// The interpreter's speed depends on this.
const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    /// Returns where control can go from `pc`. For a branch, that on zero comes first.
    pub fn successors(self, pc: super::Pc) -> [Option<super::Pc>; 2] {
        let next = self.falls_through().then(|| pc + self.size() as super::Pc);
        let target = self.target().map(|&to| to as super::Pc);
        if matches!(self.effect(), Effect::Jump | Effect::Branch { jumps_if: false }) {
            [target, next]
        } else {
            [next, target]
        }
    }

    pub fn declared(instance: &'static Instance) -> Self {
        let target = instance.declaration.target();
        target.map_or(Self::Declared(instance), |index| Self::DeclaredJump(instance, instance.values[index]))
    }

    /// Returns the built-in instructions that a declared one runs as, if it has a body.
    pub fn body(self) -> Option<impl Iterator<Item = Self>> {
        let Instance { declaration, values, .. } = self.instance()?;
        Some(declaration.body.as_ref()?.iter().map(|&Part { kind, operand }| {
            Self::KINDS[kind].with_operands(&[match operand {
                Term::Constant(value) => value,
                Term::Operand(index) => values[index],
            }])
        }))
    }
}

impl<T> Instr<T> {
    /// Returns the row and the operands of a declared instruction.
    #[inline]
    pub fn instance(&self) -> Option<&'static Instance> {
        if let Self::Declared(instance) | Self::DeclaredJump(instance, _) = *self { Some(instance) } else { None }
    }

    pub fn declaration(&self) -> Option<&'static Declaration> {
        self.instance().map(|instance| instance.declaration)
    }

    /// Returns the name under which listings show the instruction.
    pub fn mnemonic(&self) -> &'static str {
        self.row().mnemonic
    }

    /// Returns the number of words that the instruction takes in the code.
    #[inline]
    pub fn size(&self) -> usize {
        let row = self.row();
        self.instance().map_or(usize::from(row.has_opcode()) + row.operands.len(), |instance| instance.size)
    }

    pub fn effect(&self) -> Effect {
        match self.listed_effect() {
            Effect::Call { arity: ..0 } | Effect::TailCall { arity: ..0, .. } => Effect::Invalid,
            Effect::CallPointer { arity, results } if arity < 0 || !(1..=2).contains(&results) => Effect::Invalid,
            effect => effect,
        }
    }

    /// Returns the instruction that applies `operator`.
    pub fn operate(operator: Operator) -> Self {
        [Self::OpI, Self::OpL, Self::OpF, Self::OpD][operator.ty as usize](operator.kind as i32)
    }

    /// Tells whether the instruction is one of those that the stock machines lack and C has.
    pub fn is_extended(&self) -> bool {
        self.instance().is_none() && self.row().opcodes[0].is_some_and(|opcode| opcode >= 1000)
    }

    /// Tells whether a course may declare an instruction of its own with this one's name or opcode, which then hides it.
    pub fn is_unreserved(&self) -> bool {
        self.is_extended() && !matches!(self, Self::Host(_))
    }

    /// Returns the names that listings use for the values of the operand, from 0 up. Most instructions have none.
    pub fn operand_names(&self) -> &'static [&'static str] {
        match self.with_operands_zero().listed_effect() {
            Effect::LoadBytes(_) | Effect::StoreBytes(_) => Width::NAMES,
            Effect::Operate(_) => Kind::NAMES,
            Effect::Bulk(_) => Bulk::NAMES,
            _ => &[],
        }
    }

    fn with_operands_zero(&self) -> Instr {
        self.instance().map_or_else(|| self.with_operands(&[]), Instr::Declared)
    }

    /// Tells whether the instruction can run at all.
    pub fn is_valid(&self) -> bool {
        self.effect() != Effect::Invalid
    }

    /// Tells whether the next instruction in the code can run after this one.
    pub fn falls_through(&self) -> bool {
        self.effect().falls_through() && self.declaration().is_none_or(|row| row.control != Control::Away)
    }

    /// Returns how many words the instruction finds on the stack, and how many it leaves in their
    /// place. A call counts as finished, and `LDARGS` pushes `args` words.
    pub fn stack_effect(&self, args: usize) -> (i64, i64) {
        if self.listed_effect() == Effect::Arguments(None) { (0, args as i64) } else { self.listed_words() }
    }

    /// Returns the same for the one step: a call leaves its frame, and a return takes the link with it.
    #[cfg(any(tools, jit))]
    pub fn step_effect(&self, args: usize) -> (i64, i64) {
        let (taken, left) = self.stack_effect(args);
        if let Effect::Call { arity } | Effect::CallPointer { arity, .. } = self.effect() {
            (taken, i64::from(arity) + i64::from(LINK_WORDS))
        } else if let Effect::Return { locals } = self.effect() {
            (taken + i64::from(LINK_WORDS), taken - i64::from(locals))
        } else {
            (taken, left)
        }
    }

    /// Returns how many of the words that the instruction takes it leaves as they are, from the lowest up.
    pub fn words_kept(&self) -> i64 {
        let (taken, left) = self.stack_effect(0);
        if let Effect::Rearrange(sources) = self.effect() {
            (0..taken).zip(sources).take_while(|&(place, &source)| place == source as i64).count() as i64
        } else if self.effect() == Effect::Print {
            taken.min(left)
        } else {
            0
        }
    }

    /// Returns the number of arguments and the callee, if the instruction is a call or a tail call.
    pub fn callee(&self) -> Option<(i32, &T)> {
        let (Effect::Call { arity } | Effect::TailCall { arity, .. }) = self.effect() else { return None };
        Some((arity, self.target()?))
    }

    /// Returns the instruction's form and its effect on the stack. A second line says the same in words.
    #[cfg(tools)]
    pub fn explanation(&self) -> String {
        let row = self.row();
        let mut form = row.mnemonic.to_owned();
        if row.has_opcode() {
            form.extend(row.operands.iter().flat_map(|operand| [" ", operand]));
        }
        let separator = if row.picture.is_empty() { "" } else { ":  " };
        let meaning = if let Effect::Host(op) = self.effect() { op.call.meaning() } else { row.meaning };
        format!("{form}{separator}{}\n{meaning}", row.picture)
    }
}

/// The largest operand of `ZEROS`.
pub const MOST_ZEROS: i32 = 256;

/// A frame starts with its link: the return address and the saved `bp`.
pub const LINK_WORDS: i32 = 2;

impl<T: std::fmt::Display> Instr<T> {
    /// Writes the instruction in full. `words` are those that follow its opcode, which alone hold the
    /// operands of a declared instruction that are lists.
    #[cfg(tools)]
    pub fn in_full(&self, mut words: &[i32]) -> String {
        let Some(instance) = self.instance() else { return self.to_string() };
        let mut text = self.mnemonic().to_owned();
        for (operand, value) in instance.operands() {
            let own;
            (own, words) = words.split_at(if let Operand::List(_) = operand { value as usize } else { 1 });
            match self.target().filter(|_| operand == Operand::Target) {
                Some(target) => text += &format!(" {target}"),
                None => text.extend(own.iter().map(|word| format!(" {word}"))),
            }
        }
        text
    }
}

impl<T: std::fmt::Display> std::fmt::Display for Instr<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.mnemonic())?;
        if let Some(instance) = self.instance() {
            return instance.operands().try_for_each(|(operand, value)| match (operand, self.target()) {
                (Operand::List(_), _) => f.write_str(if value == 0 { "" } else { " …" }),
                (Operand::Target, Some(target)) => write!(f, " {target}"),
                _ => write!(f, " {value}"),
            });
        }
        for number in self.numbers() {
            match self.operand_names().get(number as usize) {
                Some(name) => write!(f, " {name}")?,
                None => write!(f, " {number}")?,
            }
        }
        self.target().map_or(Ok(()), |target| write!(f, " {target}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_has_every_row() {
        let manual: Vec<Vec<&str>> = include_str!("../../docs/machine.md")
            .lines()
            .map(|line| line.split('|').map(|cell| cell.trim().trim_matches('`')).collect())
            .collect();
        for instr in Instr::KINDS.iter().filter(|instr| instr.row().has_opcode()) {
            let explanation = instr.explanation();
            let head = explanation.lines().next().unwrap();
            let (form, picture) = head.split_once(":  ").unwrap_or((head, " → "));
            let (before, after) = picture.split_once(" → ").unwrap();
            let [classic, y2026, _] = instr.row().opcodes.map(|opcode| opcode.map_or(String::new(), |n| n.to_string()));
            let expected = ["", &classic, &y2026, form, before, after];
            assert!(manual.iter().any(|cells| cells.starts_with(&expected)), "docs/machine.md lacks {expected:?}");
        }
    }

    #[test]
    fn the_manual_names_the_operands_in_the_order_of_their_numbers() {
        let (_, manual) = include_str!("../../docs/machine.md").split_once("\n## The extended machine").unwrap();
        for names in Instr::KINDS.iter().map(Instr::operand_names).filter(|names| !names.is_empty()) {
            let listed = manual.split('`').skip_while(|&word| word != names[0]).step_by(2);
            assert_eq!(listed.filter(|word| names.contains(word)).take(names.len()).collect::<Vec<_>>(), names);
        }
    }

    #[test]
    fn no_two_rows_share_an_opcode() {
        for column in 0..3 {
            let mut opcodes: Vec<i32> = Instr::KINDS.iter().filter_map(|instr| instr.row().opcodes[column]).collect();
            opcodes.sort_unstable();
            assert!(opcodes.is_sorted_by(|a, b| a < b), "{opcodes:?}");
        }
    }

    #[test]
    fn a_rearrangement_names_each_word_that_it_leaves() {
        for instr in Instr::KINDS {
            if let Effect::Rearrange(sources) = instr.effect() {
                let (taken, left) = instr.stack_effect(0);
                assert!(
                    sources.len() as i64 == left && sources.iter().all(|&source| (source as i64) < taken),
                    "{instr}"
                );
            }
        }
    }
}
