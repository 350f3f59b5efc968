//! The baseline translator: a chunk of stack code becomes one Cranelift function.
//!
//! [`Translator::instruction`] is the interpreter's match over again, emitting code in place of
//! running it. Before anything that could fault, a guard hands the instruction over to the
//! interpreter, so the code that is emitted here never traps and never leaves the machine's memory.

mod extended;

use super::blocks::{Block, ChunkId, Layout, ends_block, parts};
use super::context::{Pause, Service, offsets};
use super::stack::Stack;
use crate::code::{Instr, LINK_WORDS, Pc};
use crate::jit::intrinsics::Intrinsic;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, BlockArg, InstBuilder, JumpTableData, MemFlagsData, Type, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use mcjit_runtime::operator::Scalar;

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

#[derive(Clone, Copy)]
pub struct Settings {
    /// The size of the memory.
    pub words: usize,
    /// Whether each block pays for its steps out of the machine's fuel.
    pub counts_steps: bool,
    pub reports_calls: bool,
}

/// A way out in the middle of a block. Its code is emitted last, away from the hot path.
struct SideExit {
    block: clif::Block,
    pc: Pc,
    /// How far `sp` has moved in the block.
    top: i32,
    /// The steps that were paid for and are not taken.
    refund: i64,
}

struct Translator<'a> {
    builder: FunctionBuilder<'a>,
    isa: &'a dyn TargetIsa,
    layout: &'a Layout,
    settings: Settings,
    /// The address of the [`super::context::Context`], and that of word 0.
    context: Value,
    memory: Value,
    /// This is `sp` as the current block found it, in 64 bits.
    sp: Variable,
    bp: Variable,
    fuel: Variable,
    /// The number of the chunk's first block, and Cranelift's block for each.
    first: u32,
    targets: Vec<clif::Block>,
    /// Takes an address in the code, and goes on there.
    dispatch: clif::Block,
    /// Takes an address in the code and a [`Pause`], and returns to the driver.
    pause: clif::Block,
    side_exits: Vec<SideExit>,
    stack: Stack,
    pc: Pc,
    /// The steps of the block from the current one on, once they have been paid for.
    prepaid: i64,
}

/// Makes the function `fn(context) -> Pause`, which goes on from the context's `pc`.
pub fn chunk(layout: &Layout, id: ChunkId, settings: Settings, isa: &dyn TargetIsa) -> clif::Function {
    let (mut function, mut scratch) = (clif::Function::new(), FunctionBuilderContext::new());
    let (params, returns) = (vec![AbiParam::new(I64)], vec![AbiParam::new(I32)]);
    function.signature = clif::Signature { params, returns, call_conv: isa.default_call_conv() };
    let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
    let entry = builder.create_block();
    let context = builder.append_block_param(entry, I64);
    builder.switch_to_block(entry);
    let (memory, numbers) = (builder.ins().load(I64, TRUSTED, context, offsets::BASE), layout.chunks[id].clone());
    let mut translator = Translator {
        sp: builder.declare_var(I64),
        bp: builder.declare_var(I32),
        fuel: builder.declare_var(I64),
        first: numbers.start,
        targets: numbers.clone().map(|_| builder.create_block()).collect(),
        dispatch: builder.create_block(),
        pause: builder.create_block(),
        builder,
        isa,
        layout,
        settings,
        context,
        memory,
        side_exits: Vec::new(),
        stack: Stack::new(memory),
        pc: 0,
        prepaid: 0,
    };
    translator.prologue();
    for (index, number) in numbers.enumerate() {
        translator.builder.switch_to_block(translator.targets[index]);
        translator.block(&layout.blocks[number as usize]);
    }
    translator.epilogue();
    translator.builder.seal_all_blocks();
    translator.builder.finalize(isa.frontend_config());
    function
}

impl Translator<'_> {
    fn block(&mut self, block: &Block) {
        let sp = self.builder.use_var(self.sp);
        let bytes = self.builder.ins().ishl_imm_u(sp, 2);
        (self.stack, self.pc, self.prepaid) =
            (Stack::new(self.builder.ins().iadd(self.memory, bytes)), block.instrs[0].0, 0);
        // One comparison shows that every word that the block pushes or pops lies in the memory.
        let lowest = self.builder.ins().iadd_imm_s(sp, i64::from(block.reach.start));
        self.guard_below(lowest, (self.settings.words + 1).saturating_sub(block.reach.len()));
        if self.settings.counts_steps {
            let (fuel, steps) = (self.builder.use_var(self.fuel), block.instrs.len() as i64);
            let left = self.builder.ins().iadd_imm_s(fuel, -steps);
            self.builder.def_var(self.fuel, left);
            self.prepaid = steps;
            let suffices = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, left, 0);
            self.guard(suffices);
        }
        for &(pc, instr) in &block.instrs {
            self.pc = pc;
            parts(instr).for_each(|part| self.instruction(part, pc + instr.size() as Pc));
            self.prepaid -= 1;
        }
        if let Some(&(pc, last)) = block.instrs.last().filter(|&&(_, last)| !parts(last).any(ends_block)) {
            self.jump(pc + last.size() as Pc);
        }
    }

    /// Translates a built-in instruction, after which the run goes on at `next` unless it jumps.
    fn instruction(&mut self, instr: Instr, next: Pc) {
        match instr {
            Instr::Csti(value) | Instr::FunPtr(value) => self.push_constant(value),
            Instr::Add => self.binary(|builder, a, b| builder.ins().iadd(a, b)),
            Instr::Sub => self.binary(|builder, a, b| builder.ins().isub(a, b)),
            Instr::Mul => self.binary(|builder, a, b| builder.ins().imul(a, b)),
            Instr::Div => self.divide(|builder, a, b| builder.ins().sdiv(a, b)),
            Instr::Mod => self.divide(|builder, a, b| builder.ins().srem(a, b)),
            Instr::Eq => self.binary(|builder, a, b| truth(builder, IntCC::Equal, a, b)),
            Instr::Lt => self.binary(|builder, a, b| truth(builder, IntCC::SignedLessThan, a, b)),
            Instr::Not => {
                let ([value], zero) = (self.pop(), self.constant(0));
                self.stack.push(truth(&mut self.builder, IntCC::Equal, value, zero));
            }
            Instr::Dup => {
                let value = self.peek(0);
                self.stack.push(value);
            }
            Instr::Swap => self.pop::<2>().into_iter().rev().for_each(|value| self.stack.push(value)),
            Instr::Ldi => {
                let place = self.pointee(0);
                self.stack.top -= 1;
                self.stack.push(self.builder.ins().load(I32, TRUSTED, place, 0));
            }
            Instr::Sti => {
                let (place, [_, value]) = (self.pointee(1), self.pop());
                self.builder.ins().store(TRUSTED, value, place, 0);
                self.stack.forget();
                self.stack.push(value);
            }
            Instr::GetBp => self.stack.push(self.builder.use_var(self.bp)),
            Instr::GetSp => {
                let sp = self.current_sp();
                self.stack.push(sp);
            }
            Instr::IncSp(words) => self.stack.top += words,
            Instr::Goto(target) => self.jump(target as Pc),
            Instr::IfZero(target) => self.branch(next, target as Pc),
            Instr::IfNzro(target) => self.branch(target as Pc, next),
            Instr::Call(..) if let Some(routine) = self.layout.intrinsic(instr) => self.intrinsic(routine, next),
            Instr::Call(count, target) | Instr::Call2(count, target) => {
                self.report_call();
                self.enter_frame(count, next);
                self.jump(target as Pc);
            }
            Instr::CallP(count, results) => {
                let args = [self.peek(0), self.constant(count), self.constant(results)];
                let is_function = self.serve(Service::IsFunction, &args);
                self.guard(is_function);
                self.report_call();
                let [entry] = self.pop();
                self.enter_frame(count, next);
                self.jump_to_computed(entry);
            }
            // s, u1..un, v1..vm -> s, v1..vm
            Instr::TCall(count, replaced, target) => {
                self.report_call();
                let args = self.pop_many(count);
                self.stack.top -= replaced;
                args.into_iter().for_each(|arg| self.stack.push(arg));
                self.jump(target as Pc);
            }
            Instr::Ret(locals) => self.leave_frame(locals, 1),
            Instr::Ret2(locals) => self.leave_frame(locals, 2),
            Instr::FunSig(..) => {}
            Instr::Zeros(words) => (0..words).for_each(|_| self.push_constant(0)),
            Instr::BytePtr(_) => {
                let [address] = self.pop();
                self.stack.push(self.builder.ins().ishl_imm_u(address, 2));
            }
            Instr::Ldp(k) => self.load_bytes(k),
            Instr::Stp(k) => self.store_bytes(k),
            Instr::OpI(k) => self.operate(Scalar::I32, k),
            Instr::OpL(k) => self.operate(Scalar::I64, k),
            Instr::OpF(k) => self.operate(Scalar::F32, k),
            Instr::OpD(k) => self.operate(Scalar::F64, k),
            Instr::OpMem(k) => self.bulk(k),
            Instr::PrintI | Instr::PrintC | Instr::PrintNl => {
                let value = if instr == Instr::PrintNl { self.constant(b'\n'.into()) } else { self.peek(0) };
                let service = if instr == Instr::PrintI { Service::PrintInt } else { Service::PrintChar };
                let is_printed = self.serve(service, &[value]);
                self.guard(is_printed);
            }
            Instr::LdArgs
            | Instr::LdArgsN(_)
            | Instr::Stop
            | Instr::Host(_)
            | Instr::Declared(_)
            | Instr::DeclaredJump(..)
            | Instr::Unknown(_)
            | Instr::Truncated(_) => {
                unreachable!("`{instr}` is in no block")
            }
        }
    }

    fn constant(&mut self, value: i32) -> Value {
        self.builder.ins().iconst(I32, i64::from(value as u32))
    }

    fn push_constant(&mut self, value: i32) {
        let value = self.constant(value);
        self.stack.push(value);
    }

    fn push_link(&mut self, return_address: Pc) {
        self.push_constant(return_address as i32);
        self.stack.push(self.builder.use_var(self.bp));
    }

    // s, v1..vm -> s, r, b, v1..vm
    fn enter_frame(&mut self, count: i32, return_address: Pc) {
        let args = self.pop_many(count);
        self.push_link(return_address);
        let link = self.current_sp();
        let bp = self.builder.ins().iadd_imm_s(link, 1);
        self.builder.def_var(self.bp, bp);
        args.into_iter().for_each(|arg| self.stack.push(arg));
    }

    // s, r, b, v1..vm, results -> s, results
    fn leave_frame(&mut self, locals: i32, results: i32) {
        let (target, bp) = (self.peek(locals + results + 1), self.peek(locals + results));
        self.guard_below(target, self.layout.numbers.len());
        self.report_call();
        self.builder.def_var(self.bp, bp);
        let results = self.pop_many(results);
        self.stack.top -= locals + LINK_WORDS;
        results.into_iter().for_each(|word| self.stack.push(word));
        self.jump_to_computed(target);
    }

    fn peek(&mut self, below: i32) -> Value {
        self.stack.peek(&mut self.builder, below)
    }

    fn pop<const N: usize>(&mut self) -> [Value; N] {
        self.stack.pop(&mut self.builder)
    }

    fn pop_many(&mut self, count: i32) -> Vec<Value> {
        let values = (0..count).rev().map(|below| self.peek(below)).collect();
        self.stack.top -= count;
        values
    }

    fn current_sp(&mut self) -> Value {
        let on_entry = self.builder.use_var(self.sp);
        let narrow = self.builder.ins().ireduce(I32, on_entry);
        self.builder.ins().iadd_imm_s(narrow, i64::from(self.stack.top))
    }

    fn binary(&mut self, emit: impl FnOnce(&mut FunctionBuilder<'_>, Value, Value) -> Value) {
        let [a, b] = self.pop();
        self.stack.push(emit(&mut self.builder, a, b));
    }

    fn divide(&mut self, emit: impl FnOnce(&mut FunctionBuilder<'_>, Value, Value) -> Value) {
        let divisor = self.peek(0);
        self.guard_divisor(divisor);
        self.binary(emit);
    }

    /// Cranelift's division traps on 0, and on the least number divided by -1.
    fn guard_divisor(&mut self, divisor: Value) {
        let raised = self.builder.ins().iadd_imm_s(divisor, 1);
        let is_safe = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, raised, 1);
        self.guard(is_safe);
    }

    /// Returns the native address of the word that an operand points to.
    fn pointee(&mut self, below: i32) -> Value {
        let address = self.peek(below);
        self.guard_below(address, self.settings.words);
        let wide = self.builder.ins().uextend(I64, address);
        let bytes = self.builder.ins().ishl_imm_u(wide, 2);
        self.builder.ins().iadd(self.memory, bytes)
    }

    /// Does in one step what a routine of the library does, and leaves the same words behind.
    fn intrinsic(&mut self, routine: Intrinsic, next: Pc) {
        let operator = routine.operation.operator();
        if operator.divides() {
            let divisor = self.peek(0);
            self.guard(divisor);
        }
        let operands = self.pop();
        let result = self.apply(operator, operands);
        self.push_link(next);
        let zero = self.constant(0);
        (0..routine.depth).for_each(|slot| self.stack.push(if Intrinsic::holds_result(slot) { result } else { zero }));
        self.stack.top -= routine.depth + 2;
        self.stack.push(result);
        self.jump(next);
    }

    fn report_call(&mut self) {
        if self.settings.reports_calls {
            self.stack.store_all(&mut self.builder);
            let args = [self.constant(self.pc as i32), self.current_sp(), self.builder.use_var(self.bp)];
            self.serve(Service::ReportCall, &args);
        }
    }

    fn serve(&mut self, service: Service, args: &[Value]) -> Value {
        let mut signature = self.builder.func.signature.clone();
        signature.params.extend(args.iter().map(|_| AbiParam::new(I32)));
        let (signature, callee) =
            (self.builder.import_signature(signature), self.builder.ins().iconst(I64, service.address()));
        let call = self.builder.ins().call_indirect(signature, callee, &[&[self.context], args].concat());
        self.builder.inst_results(call)[0]
    }

    /// Goes on only if `holds` is not 0. Otherwise the interpreter runs the current instruction.
    fn guard(&mut self, holds: Value) {
        self.stack.store_all(&mut self.builder);
        let (onward, block) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(holds, onward, &[], block, &[]);
        self.side_exits.push(SideExit { block, pc: self.pc, top: self.stack.top, refund: self.prepaid });
        self.builder.seal_block(block);
        self.builder.seal_block(onward);
        self.builder.switch_to_block(onward);
    }

    /// A negative value counts as a large one.
    fn guard_below(&mut self, value: Value, limit: usize) {
        let is_below = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, value, limit as i64);
        self.guard(is_below);
    }

    /// Brings the memory and `sp` up to date.
    fn leave_block(&mut self) {
        self.stack.store_all(&mut self.builder);
        self.add_to(self.sp, self.stack.top.into());
    }

    fn add_to(&mut self, variable: Variable, amount: i64) {
        let before = self.builder.use_var(variable);
        let after = self.builder.ins().iadd_imm_s(before, amount);
        self.builder.def_var(variable, after);
    }

    /// Returns the way to an address: its block if that is in this chunk, and else the driver.
    fn edge(&mut self, pc: Pc) -> (clif::Block, Vec<BlockArg>) {
        match self.targets.get(self.layout.numbers[pc as usize].wrapping_sub(self.first) as usize) {
            Some(&block) => (block, Vec::new()),
            None => (self.pause, vec![self.constant(pc as i32).into(), self.constant(Pause::Onward as i32).into()]),
        }
    }

    fn jump(&mut self, pc: Pc) {
        self.leave_block();
        let (block, args) = self.edge(pc);
        self.builder.ins().jump(block, &args);
    }

    /// The address must lie in the code.
    fn jump_to_computed(&mut self, pc: Value) {
        self.leave_block();
        self.builder.ins().jump(self.dispatch, &[pc.into()]);
    }

    fn branch(&mut self, unless_zero: Pc, if_zero: Pc) {
        let [test] = self.pop();
        self.leave_block();
        let (first, second) = (self.edge(unless_zero), self.edge(if_zero));
        self.builder.ins().brif(test, first.0, &first.1, second.0, &second.1);
    }

    fn field(&mut self, ty: Type, offset: i32) -> Value {
        self.builder.ins().load(ty, TRUSTED, self.context, offset)
    }

    /// Loads the registers. Then comes the dispatch, which looks up the block at an address.
    fn prologue(&mut self) {
        let (pc, sp) = (self.field(I32, offsets::PC), self.field(I32, offsets::SP));
        let values =
            [self.builder.ins().sextend(I64, sp), self.field(I32, offsets::BP), self.field(I64, offsets::FUEL)];
        [self.sp, self.bp, self.fuel]
            .into_iter()
            .zip(values)
            .for_each(|(variable, value)| self.builder.def_var(variable, value));
        self.builder.ins().jump(self.dispatch, &[pc.into()]);

        let (pc, elsewhere) = (self.builder.append_block_param(self.dispatch, I32), self.builder.create_block());
        self.builder.switch_to_block(self.dispatch);
        let (numbers, wide) = (self.field(I64, offsets::NUMBERS), self.builder.ins().uextend(I64, pc));
        let bytes = self.builder.ins().ishl_imm_u(wide, 2);
        let place = self.builder.ins().iadd(numbers, bytes);
        let number = self.builder.ins().load(I32, TRUSTED, place, 0);
        let index = self.builder.ins().iadd_imm_s(number, -i64::from(self.first));
        let blocks = [elsewhere].into_iter().chain(self.targets.iter().copied());
        let calls: Vec<_> = blocks.map(|block| self.builder.func.dfg.block_call(block, &[])).collect();
        let table = self.builder.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
        self.builder.ins().br_table(index, table);
        self.builder.switch_to_block(elsewhere);
        let why = self.constant(Pause::Onward as i32);
        self.builder.ins().jump(self.pause, &[pc.into(), why.into()]);
    }

    /// Emits the side exits, and the block that stores the registers and returns.
    fn epilogue(&mut self) {
        for SideExit { block, pc, top, refund } in std::mem::take(&mut self.side_exits) {
            self.builder.set_cold_block(block);
            self.builder.switch_to_block(block);
            self.add_to(self.sp, top.into());
            if self.settings.counts_steps {
                self.add_to(self.fuel, refund);
            }
            let args = [pc as i32, Pause::HandOver as i32].map(|value| self.constant(value).into());
            self.builder.ins().jump(self.pause, &args);
        }
        let [pc, why] = [I32; 2].map(|ty| self.builder.append_block_param(self.pause, ty));
        self.builder.switch_to_block(self.pause);
        let [sp, bp] = [self.sp, self.bp].map(|variable| self.builder.use_var(variable));
        let mut fields = vec![(pc, offsets::PC), (self.builder.ins().ireduce(I32, sp), offsets::SP), (bp, offsets::BP)];
        fields.extend(self.settings.counts_steps.then(|| (self.builder.use_var(self.fuel), offsets::FUEL)));
        fields
            .into_iter()
            .for_each(|(value, offset)| _ = self.builder.ins().store(TRUSTED, value, self.context, offset));
        self.builder.ins().return_(&[why]);
    }
}

/// Returns 1 if the comparison holds, and else 0.
fn truth(builder: &mut FunctionBuilder<'_>, code: IntCC, a: Value, b: Value) -> Value {
    let holds = builder.ins().icmp(code, a, b);
    builder.ins().uextend(I32, holds)
}
