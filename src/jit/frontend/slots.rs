//! The idea of the JIT: a fixed depth maps each slot of the stack to a value in SSA form.
//!
//! If an instruction always finds the same number of words in its frame, its operands have fixed
//! numbers. `SUB` at depth 2 is "slot 0 = slot 0 - slot 1". So the stack pointer is gone, and each slot
//! is a variable. Within a block, a slot just stands for the value that was last written to it. Where
//! paths join, `restore_ssa` gives the block a parameter for each slot whose values differ.
//!
//! ```text
//! code             depth  slots           SSA form
//!  0: CSTI 20000000  0    s0 = 20000000   b0:     jump b1(20000000)
//!  2: GOTO 7         1
//!  7: DUP            1    s1 = s0         b1(v0):
//!  8: IFNZRO 4       2    test s1                 branch v0, b2, b3
//!  4: CSTI 1         1    s1 = 1
//!  6: SUB            2    s0 = s0 - s1    b2:     v1 = sub v0, 1;  jump b1(v1)
//! 10: STOP           1                    b3:     leave Stop, v0
//! ```
//!
//! A slot whose address gets out of sight must live in memory instead. `escapes.rs` sees to that.

use super::frame::Known;
use super::translate::{Translator, Word};
use super::unfold::{Slot, depth_after};
use crate::code::{Effect, Instr};
use crate::jit::ir::{BinOp, Exit, FrameOp, Inst, Op, Region, Value};
use crate::machine::NO_FRAME;
use mcjit_runtime::native::Service;

impl Translator<'_> {
    /// Translates an instruction that finds `depth` slots in use.
    pub(super) fn instruction(&mut self, instr: Instr, depth: Slot) -> Result<(), Exit> {
        let (free, top, second) = (depth, depth - 1, depth - 2);
        match instr {
            Instr::Csti(value) | Instr::FunPtr(value) => self.write(free, Word::constant(value)),
            Instr::Add => self.combine(BinOp::Add, second),
            Instr::Sub => self.combine(BinOp::Sub, second),
            Instr::Mul => self.combine(BinOp::Mul, second),
            Instr::Div => self.combine(BinOp::Div, second),
            Instr::Mod => self.combine(BinOp::Rem, second),
            Instr::Eq => self.combine(BinOp::Eq, second),
            Instr::Lt => self.combine(BinOp::Lt, second),
            Instr::Not => {
                let word = self.read(top);
                let result = self.binary(BinOp::Eq, word, Word::constant(0));
                self.write(top, result);
            }
            Instr::Dup => {
                let word = self.read(top);
                self.write(free, word);
            }
            Instr::Swap => {
                let (lower, upper) = (self.read(second), self.read(top));
                self.write(second, upper);
                self.write(top, lower);
            }
            Instr::Ldi => {
                let address = self.read(top);
                let word = self.load(address);
                self.write(top, word);
            }
            Instr::Sti => {
                let (address, word) = (self.read(second), self.read(top));
                self.store(address, word)?;
                self.write(second, word);
            }
            Instr::GetBp if self.is_top_level => self.write(free, Word::constant(NO_FRAME)),
            Instr::GetBp => self.write(free, Word::Known(Known::Base(self.frames.last().copied().unwrap_or(0)))),
            Instr::Zeros(words) => self.clear(free, free + words),
            Instr::IncSp(words @ 1..) => self.uncover(free, free + words),
            Instr::IncSp(_) | Instr::FunSig(..) => {}
            Instr::IfZero(_) | Instr::IfNzro(_) => self.truth = self.value(top),
            Instr::PrintI | Instr::PrintC => {
                let service = if instr == Instr::PrintI { Service::PrintInt } else { Service::PrintChar };
                let value = self.value(top);
                self.effect(Op::Print(service, value));
            }
            Instr::PrintNl => self.effect(Op::Print(Service::PrintChar, Value::Const(b'\n'.into()))),
            Instr::BytePtr(size) => self.byte_pointer(top, size),
            Instr::Host(_)
            | Instr::Ldp(_)
            | Instr::Stp(_)
            | Instr::OpMem(_)
            | Instr::OpI(_)
            | Instr::OpL(_)
            | Instr::OpF(_)
            | Instr::OpD(_) => self.numbered(instr.effect(), depth - instr.stack_effect(0).0 as Slot)?,
            Instr::Goto(_)
            | Instr::Call(..)
            | Instr::TCall(..)
            | Instr::Ret(_)
            | Instr::Stop
            | Instr::GetSp
            | Instr::LdArgs
            | Instr::LdArgsN(_)
            | Instr::Declared(_)
            | Instr::DeclaredJump(..)
            | Instr::Unknown(_)
            | Instr::Call2(..)
            | Instr::Ret2(_)
            | Instr::CallP(..)
            | Instr::Truncated(_) => {
                unreachable!("`unfold.rs` makes other steps of `{instr}`")
            }
        }
        if depth_after(instr, depth) < depth {
            self.pop(depth_after(instr, depth));
        }
        Ok(())
    }

    /// Translates an instruction whose operand selects its effect. It takes the slots from `first` on.
    fn numbered(&mut self, effect: Effect, first: Slot) -> Result<(), Exit> {
        if let Effect::Host(call) = effect {
            let args = [0, 1, 2].map(|index| self.read(first + index)).map(|word| self.escape(word));
            let result = self.compute(Op::Host(call, args, Region::Anywhere));
            self.write(first, Word::Value(result));
        } else if let Effect::LoadBytes(width) = effect {
            self.load_pointee(first, width.into());
        } else if let Effect::StoreBytes(width) = effect {
            self.store_pointee(first, width.into())?;
        } else if let Effect::Bulk(bulk) = effect {
            self.bulk(first, bulk)?;
        } else if let Effect::Operate(operator) = effect {
            self.operate(first, operator);
        } else {
            return Err(Exit::InvalidInstruction);
        }
        Ok(())
    }

    /// Replaces a slot by the result of an operation on it and the one above it.
    pub(super) fn combine(&mut self, op: BinOp, slot: Slot) {
        let (a, b) = (self.read(slot), self.read(slot + 1));
        let result = self.binary(op, a, b);
        self.write(slot, result);
    }

    /// Returns what this block has written to a slot, or else the value of the slot's variable.
    pub(super) fn read(&mut self, slot: Slot) -> Word {
        if self.frame.in_memory(slot) {
            return Word::Value(self.compute(Op::Frame(FrameOp::Read(slot))));
        }
        let at_hand =
            self.frame.known.get(&slot).map(|&known| Word::Known(known)).or(self.held_back.get(&slot).copied());
        at_hand.unwrap_or_else(|| Word::Value(self.compute(Op::Copy(Value::Reg(self.variables[&slot])))))
    }

    /// Lets a slot stand for `word`. That emits nothing, so a push and its pop cost nothing.
    pub(super) fn write(&mut self, slot: Slot, word: Word) {
        if self.frame.in_memory(slot) {
            let value = self.escape(word);
            return self.effect(Op::Frame(FrameOp::Write(slot, value)));
        }
        self.frame.depth = self.frame.depth.max(slot + 1);
        self.frame.untouched.remove(&slot);
        self.held_back.insert(slot, word);
        match word {
            Word::Known(known) => self.frame.known.insert(slot, known),
            Word::Value(_) => self.frame.known.remove(&slot),
        };
    }

    /// Assigns to each slot's variable the last word that was written to it, for other blocks to read.
    /// The word is also spilled to the machine's memory, where a later `INCSP` could uncover it. The pass
    /// `dead-pushes` deletes each spill that nothing can see, which is nearly all of them.
    pub(super) fn flush(&mut self) {
        for (slot, word) in std::mem::take(&mut self.held_back) {
            let value = self.materialise(word);
            self.effect(Op::Frame(FrameOp::Spill(slot, value)));
            if slot < self.frame.depth {
                self.assign(slot, Op::Copy(value));
            }
        }
    }

    pub(super) fn assign(&mut self, slot: Slot, op: Op) {
        self.insts.push(Inst { dest: Some(self.variables[&slot]), op, pc: self.pc });
    }
}
