//! Translates a function of the IR into Cranelift's, block by block and operation by operation.
//!
//! Cranelift's own optimiser is off, so what is emitted here is what runs. Values that only the
//! lowering knows of, such as base addresses, are shared within a block or a loop without calls.

use super::layout::{Likely, predictions};
use super::polls::polled_blocks;
use super::seen_bits::{seen_floats, shows_bits};
use super::symbol::{Data, Symbol};
use super::types::native_type;
use crate::code::Pc;
use crate::jit::analysis::Definitions;
use crate::jit::ir::Exit;
use crate::jit::ir::{Access, BinOp, BlockId, Constant, FuncId, Function, Globals, Inst, Op, Reg, Type, Value};
use crate::jit::rewrite::canonical_loops;
use crate::machine::Limits;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, SourceLoc, TrapCode};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use mcjit_runtime::native::Service;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Lowering<'a> {
    pub builder: FunctionBuilder<'a>,
    pub isa: &'a dyn TargetIsa,
    pub source: &'a Function,
    pub seen_floats: EntitySet<Reg>,
    pub definitions: Definitions,
    values: SecondaryMap<Reg, Option<clif::Value>>,
    pub wide_params: FxHashMap<Value, clif::Value>,
    pub blocks: PrimaryMap<BlockId, clif::Block>,
    pub likely: SecondaryMap<BlockId, Likely>,
    callees: FxHashMap<Symbol, clif::FuncRef>,
    /// The addresses, widened values and quotients that are at hand in the current block.
    pub at_hand: FxHashMap<Derived, clif::Value>,
    /// The terms that an access on every path to this point has shown not to be negative.
    pub naturals: Vec<(BlockId, Value)>,
    pub block: BlockId,
    /// The divisions by a variable that the current block makes.
    pub quotients: FxHashSet<Derived>,
    /// The blocks that leave the run, to be filled at the end. Each reports its first term plus a multiple of its second.
    exits: Vec<(clif::Block, Exit, Pc, [Value; 2], i32)>,
    /// The size of the machine's memory.
    pub words: i32,
    /// The words below this all live in memory, and may be written.
    resident: i32,
    pub limits: Limits,
    pub pc: Pc,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derived {
    Address(Data),
    /// The native address of the frame with this `bp`.
    Frame(Value),
    /// A value in 64 bits.
    Wide(Value, Extension),
    Quotient(BinOp, Value, Value),
    Float(Constant),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Extension {
    Sign,
    Zero,
}

fn start<'a>(
    target: &'a mut clif::Function,
    context: &'a mut FunctionBuilderContext,
    source: &'a Function,
    isa: &'a dyn TargetIsa,
    limits: Limits,
) -> Lowering<'a> {
    let builder = FunctionBuilder::new(target, context);
    Lowering {
        builder,
        isa,
        source,
        seen_floats: seen_floats(source),
        resident: 0,
        definitions: Definitions::of(source),
        values: source.regs.table(None),
        wide_params: FxHashMap::default(),
        blocks: PrimaryMap::new(),
        likely: SecondaryMap::new(),
        callees: FxHashMap::default(),
        at_hand: FxHashMap::default(),
        naturals: Vec::new(),
        block: BlockId::ENTRY,
        quotients: FxHashSet::default(),
        exits: Vec::new(),
        words: limits.words as i32,
        limits,
        pc: 0,
    }
}

fn empty(symbol: Symbol, params: &[clif::Type], result: Type, isa: &dyn TargetIsa) -> clif::Function {
    clif::Function::with_name_signature(
        clif::UserFuncName::User(symbol.name()),
        symbol.signature(params, native_type(result), isa),
    )
}

pub fn lower(
    function: FuncId,
    source: &mut Function,
    globals: &Globals,
    isa: &dyn TargetIsa,
    limits: Limits,
) -> clif::Function {
    let (cfg, loops) = canonical_loops(source);
    let source = &*source;
    let params: Vec<_> =
        source.params().iter().map(|&param| native_type(source.regs.type_of(Value::Reg(param)))).collect();
    let (mut target, mut context) =
        (empty(Symbol::Function(function), &params, source.result, isa), FunctionBuilderContext::new());
    let mut this = start(&mut target, &mut context, source, isa, limits);
    if function != FuncId::TOP_LEVEL && globals.is_writable(globals.all()) {
        this.resident = globals.words;
    }
    this.likely = predictions(source, &loops);
    let polled = limits.can_end_a_run().then(|| polled_blocks(source, (&cfg, &loops), &this.definitions, limits.words));
    let indexes: FxHashSet<Value> = source
        .insts()
        .filter_map(|inst| inst.op.access())
        .map(|access| this.definitions.split(access.address).0)
        .collect();
    for (id, block) in &source.blocks {
        let new = this.builder.create_block();
        for &param in &block.params {
            // An index travels in 64 bits, which saves widening it in each round of a loop.
            let is_wide = id != BlockId::ENTRY && indexes.contains(&Value::Reg(param));
            let ty = if is_wide { I64 } else { native_type(source.regs.type_of(Value::Reg(param))) };
            let value = this.builder.append_block_param(new, ty);
            this.values[param] = Some(value);
            this.wide_params.extend(is_wide.then_some((Value::Reg(param), value)));
        }
        this.blocks.push(new);
    }
    // A loop without calls gets the base addresses and floats that it needs from its preheader.
    let (mut provider, mut provides) = (SecondaryMap::new(), SecondaryMap::<_, Vec<_>>::new());
    for the_loop in
        loops.iter().filter(|the_loop| the_loop.is_innermost && !the_loop.insts(source).any(|inst| inst.op.is_call()))
    {
        the_loop.blocks.iter().for_each(|&block| provider[block] = Some(the_loop.preheader));
        provides[the_loop.preheader].extend(the_loop.insts(source).map(|inst| &inst.op));
    }
    let mut provided: FxHashMap<BlockId, FxHashMap<Derived, clif::Value>> = FxHashMap::default();
    for (id, block) in &source.blocks {
        this.builder.switch_to_block(this.blocks[id]);
        this.block = id;
        this.naturals.retain(|&(shown, _)| cfg.dominates(shown, id));
        this.at_hand = provider[id].and_then(|preheader| provided.get(&preheader)).cloned().unwrap_or_default();
        this.quotients = block
            .insts
            .iter()
            .filter_map(|inst| match inst.op {
                Op::Divide { op: op @ (BinOp::Div | BinOp::UDiv), dividend, divisor, .. } => {
                    Some(Derived::Quotient(op, dividend, divisor))
                }
                _ => None,
            })
            .collect();
        for &param in &block.params {
            if let Some(&wide) = this.wide_params.get(&Value::Reg(param)) {
                this.values[param] = Some(this.builder.ins().ireduce(I32, wide));
            }
        }
        if (id, function) == (BlockId::ENTRY, FuncId::TOP_LEVEL) {
            this.load_steps();
        }
        if polled.as_ref().is_some_and(|polled| polled.contains(id)) {
            this.locate(block.insts.first().map_or(block.pc, |inst| inst.pc));
            this.poll(block.insts.iter().any(|inst| matches!(inst.op, Op::CheckStack(..))));
        }
        if block.insts.iter().all(|inst| this.instruction(inst)) {
            this.at_hand.retain(|derived, _| matches!(derived, Derived::Address(_) | Derived::Frame(_)));
            provides[id].iter().for_each(|op| this.prepare(op));
            this.end(block);
        }
        if !provides[id].is_empty() {
            provided.insert(id, std::mem::take(&mut this.at_hand));
        }
    }
    this.finish();
    target
}

/// Makes the function behind [`Symbol::CheckTagStub`].
pub fn check_tag_stub(isa: &dyn TargetIsa) -> clif::Function {
    let (mut target, mut context) =
        (empty(Symbol::CheckTagStub, &[I32; 4], Type::I32, isa), FunctionBuilderContext::new());
    let source =
        Function { entry: 0, blocks: PrimaryMap::new(), regs: Default::default(), depth: 0, result: Type::I32 };
    let mut this = start(&mut target, &mut context, &source, isa, Limits::new(0, None, None));
    let entry = this.builder.create_block();
    this.builder.append_block_params_for_function_params(entry);
    this.builder.switch_to_block(entry);
    let args = this.builder.block_params(entry).to_vec();
    this.call(Symbol::Service(Service::CheckTag), &args);
    this.builder.ins().return_(&[]);
    this.finish();
    target
}

impl Lowering<'_> {
    pub fn constant(&mut self, value: i32) -> clif::Value {
        self.builder.ins().iconst(I32, i64::from(value as u32))
    }

    pub fn value(&mut self, value: Value) -> clif::Value {
        match value {
            Value::Const(constant) => self.constant(constant),
            Value::Reg(reg) => self.values[reg].expect("a definition comes before its uses"),
            Value::Typed(constant) if let Some(&value) = self.at_hand.get(&Derived::Float(constant)) => value,
            Value::Typed(constant) => match (constant.ty, constant.bits()) {
                (Type::F32, bits) => self.builder.ins().f32const(f32::from_bits(bits as u32)),
                (Type::F64, bits) => self.builder.ins().f64const(f64::from_bits(bits)),
                (Type::I32x4, _) => self.series(0, 0),
                (ty, bits) => self.builder.ins().iconst(native_type(ty), bits as i64),
            },
        }
    }

    /// Computes the base addresses and the constant floats that `op` needs, ahead of its loop.
    fn prepare(&mut self, op: &Op) {
        op.access().inspect(|access| self.prepare_access(access));
        for operand in op.operands() {
            if let Value::Typed(constant) = operand
                && constant.ty.is_float()
            {
                self.derived(Derived::Float(constant), |this| this.value(operand));
            }
        }
    }

    /// Makes a value, unless it is at hand.
    pub fn derived(&mut self, key: Derived, make: impl FnOnce(&mut Self) -> clif::Value) -> clif::Value {
        let value = self.at_hand.get(&key).copied().unwrap_or_else(|| make(self));
        self.at_hand.insert(key, value);
        value
    }

    /// Returns a value in 64 bits, the upper ones 0.
    pub fn widened(&mut self, value: Value) -> clif::Value {
        match (value, self.wide_params.get(&value)) {
            (Value::Const(constant), _) => self.builder.ins().iconst(I64, i64::from(constant as u32)),
            (_, Some(&wide)) => wide,
            _ => {
                let narrow = self.value(value);
                self.builder.ins().uextend(I64, narrow)
            }
        }
    }

    pub fn locate(&mut self, pc: Pc) {
        self.pc = pc;
        self.builder.set_srcloc(SourceLoc::new(pc));
    }

    /// Returns false after a tail call, which ends its block.
    fn instruction(&mut self, inst: &Inst) -> bool {
        self.locate(inst.pc);
        let is_seen = shows_bits(&inst.op, inst.dest.is_some_and(|dest| self.seen_floats.contains(dest)));
        let result = match inst.op {
            Op::Copy(value) => Some(self.exact_if(is_seen, value)),
            Op::Typed(op, a, b) => Some(self.typed(op, a, b, is_seen)),
            Op::Binary(op, a, b) => Some(self.binary(op, a, b)),
            Op::Select(test, yes, no) => {
                let (yes, no, test) = (self.exact_if(is_seen, yes), self.exact_if(is_seen, no), self.condition(test));
                Some(self.builder.ins().select(test, yes, no))
            }
            Op::Divide { op, dividend, divisor, is_safe } => Some(self.divide(op, dividend, divisor, is_safe)),
            Op::Load(ref access) => Some(self.load(access)),
            Op::Store(ref access, value) => {
                self.store(access, value);
                None
            }
            Op::Clear(ref access) => {
                self.clear(access);
                None
            }
            Op::Lookup(index, ref table) => Some(self.lookup(index, table)),
            Op::Vector(ref op) => self.vector(op),
            Op::Spend(steps) => {
                self.spend(steps);
                None
            }
            Op::Print(service, value) => {
                self.check_steps();
                let value = self.value(value);
                self.call(Symbol::Service(service), &[value])
            }
            Op::Host(call, [a, b, c], ref region) => {
                self.check_buffer(b, c, region);
                self.check_steps();
                let exit = Value::Const(Exit::Speculation.encode(inst.pc) as i32);
                let args = [exit, Value::Const(call.number()), a, b, c].map(|arg| self.value(arg));
                self.call(Symbol::Service(Service::Host), &args)
            }
            Op::Bulk(bulk, [a, b, c], ref region) => {
                self.check_buffer(a, c, region);
                let known = [Exit::Speculation.encode(inst.pc) as i32, self.resident].map(Value::Const);
                let args: Vec<_> = [a, b, c].into_iter().chain(known).map(|arg| self.value(arg)).collect();
                self.call(Symbol::Service(Service::Bulk(bulk)), &args)
            }
            Op::Require(value, range) => {
                let is_inside = self.is_inside(value, range);
                self.guard(is_inside, Exit::Speculation, [Value::Const(0); 2]);
                None
            }
            Op::Call(ref call) => {
                let args: Vec<_> = call.args.iter().map(|&arg| self.exact(arg)).collect();
                let types: Vec<_> = args.iter().map(|&arg| self.builder.func.dfg.value_type(arg)).collect();
                let callee = self.callee(Symbol::Function(call.callee), &types, native_type(call.result));
                self.at_hand.clear();
                if call.is_tail {
                    self.builder.ins().return_call(callee, &args);
                    return false;
                }
                let call = self.builder.ins().call(callee, &args);
                Some(self.builder.inst_results(call)[0])
            }
            Op::Tag { start, len, is_set } => {
                self.tag(start, len, is_set);
                None
            }
            Op::CheckStack(bp, words) => {
                let (bp, words, address) = (self.value(bp), self.constant(words), self.address_of(Data::Limit));
                let (end, limit) = (
                    self.builder.ins().iadd(bp, words),
                    self.builder.ins().load(I32, MemFlagsData::trusted(), address, 0),
                );
                let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
                self.guard(fits, Exit::StackFull, [Value::Const(0); 2]);
                None
            }
            Op::Frame(_) => unreachable!("the guards replace all operations on the frame"),
        };
        inst.dest.into_iter().for_each(|dest| self.values[dest] = result);
        true
    }

    pub fn callee(&mut self, symbol: Symbol, params: &[clif::Type], result: clif::Type) -> clif::FuncRef {
        *self.callees.entry(symbol).or_insert_with(|| {
            let name = clif::ExternalName::User(self.builder.func.declare_imported_user_function(symbol.name()));
            let signature = self.builder.import_signature(symbol.signature(params, result, self.isa));
            self.builder.import_function(clif::ExtFuncData {
                name,
                signature,
                colocated: !matches!(symbol, Symbol::Service(_)),
                patchable: false,
            })
        })
    }

    /// Calls a function that takes only words.
    pub fn call(&mut self, symbol: Symbol, args: &[clif::Value]) -> Option<clif::Value> {
        let callee = self.callee(symbol, &vec![I32; args.len()], I32);
        let call = self.builder.ins().call(callee, args);
        self.builder.inst_results(call).first().copied()
    }

    pub fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Returns a block that ends the run, and reports the sum of `terms`.
    pub fn exit(&mut self, exit: Exit, terms: [Value; 2]) -> clif::Block {
        let block = self.cold_block();
        self.exits.push((block, exit, self.pc, terms, 1));
        block
    }

    /// Returns a block that ends the run, and reports the address of `access` as the machine has it.
    pub fn exit_from(&mut self, access: &Access, exit: Exit) -> clif::Block {
        let (block, terms) = (self.cold_block(), [access.address, access.bp.unwrap_or(Value::Const(0))]);
        self.exits.push((block, exit, self.pc, terms, 4 / access.mode.unit()));
        block
    }

    /// Goes on only if `holds`.
    pub fn guard(&mut self, holds: clif::Value, exit: Exit, terms: [Value; 2]) {
        let (next, leaving) = (self.builder.create_block(), self.exit(exit, terms));
        self.builder.ins().brif(holds, next, &[], leaving, &[]);
        self.builder.switch_to_block(next);
    }

    /// Computes a sum anew from its parts, so that the hot path need not keep it.
    pub fn sum(&mut self, terms: [Value; 2]) -> clif::Value {
        let (term, offset) = self.definitions.split(terms[0]);
        let [term, offset, other] = [term, Value::Const(offset), terms[1]].map(|value| self.value(value));
        let first = self.builder.ins().iadd(term, offset);
        if terms[1] == Value::Const(0) { first } else { self.builder.ins().iadd(first, other) }
    }

    fn finish(mut self) {
        let exits = std::mem::take(&mut self.exits);
        let leave = self.cold_block();
        for &(block, exit, pc, [first, second], factor) in &exits {
            self.builder.switch_to_block(block);
            self.locate(pc);
            let mut word = self.sum([first, Value::Const(0)]);
            if second != Value::Const(0) {
                let second = self.binary(BinOp::Mul, second, Value::Const(factor));
                word = self.builder.ins().iadd(word, second);
            }
            let args = [self.constant(exit.encode(pc) as i32), word];
            self.builder.ins().jump(leave, &args.map(BlockArg::from));
        }
        if !exits.is_empty() {
            let args = [I32; 2].map(|ty| self.builder.append_block_param(leave, ty));
            self.builder.switch_to_block(leave);
            self.builder.set_srcloc(SourceLoc::default());
            self.at_hand.clear();
            self.store_steps();
            self.call(Symbol::Service(Service::Leave), &args);
            self.builder.ins().trap(TrapCode::unwrap_user(1));
        }
        self.builder.seal_all_blocks();
        self.builder.finalize(self.isa.frontend_config());
    }
}
