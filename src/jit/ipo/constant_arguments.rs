//! Interprocedural constant propagation: a parameter that every call gives the same constant becomes
//! that constant. The program's own arguments are among them.
//!
//! Callers go first, and each is cleaned up before its calls are read, so a constant travels down
//! the whole call graph in one sweep. A recursive function must pass the parameter on unchanged.

use super::Context;
use crate::jit::cleanup;
use crate::jit::ir::{BlockId, FuncId, Inst, Op, Program, Type, Value};
use cranelift_entity::PrimaryMap;

#[derive(Clone, Copy, PartialEq)]
enum Argument {
    NeverPassed,
    Always(i32),
    Varies,
}

pub fn run(Program { functions, .. }: &mut Program, context: &Context<'_>) -> usize {
    let &Context { calls, knows_args, passes, .. } = context;
    let mut arguments: PrimaryMap<FuncId, _> =
        functions.values().map(|function| vec![Argument::NeverPassed; function.params().len()]).collect();
    let mut count = 0;
    for group in &calls.groups {
        for &id in group {
            let function = &mut functions[id];
            // Until copies are gone, it does not show that a parameter is passed on.
            if calls.is_cyclic[id] {
                cleanup::run(id, function, passes);
            }
            for (index, &argument) in arguments[id].iter().enumerate() {
                let param = function.params()[index];
                let is_passed_on = group.len() == 1
                    && function.calls().all(|call| call.callee != id || call.args[index] == Value::Reg(param));
                if let (Argument::Always(value), true) = (argument, is_passed_on) {
                    let entry = &mut function.blocks[BlockId::ENTRY];
                    entry.params[index] = function.regs.fresh(Type::I32);
                    entry
                        .insts
                        .insert(0, Inst { dest: Some(param), op: Op::Copy(Value::Const(value)), pc: function.entry });
                    // The two `bp`s, and the 0 that stands for a dead argument, are not worth counting.
                    count += usize::from(index > 1 && value != 0);
                }
            }
            passes.finish("constant-arguments", id, function);
            cleanup::run(id, function, passes);
            for call in function.calls() {
                for (index, (known, arg)) in arguments[call.callee].iter_mut().zip(&call.args).enumerate() {
                    let may_be_used = knows_args || id != FuncId::TOP_LEVEL || index == 0;
                    let passed = arg.constant().filter(|_| may_be_used).map_or(Argument::Varies, Argument::Always);
                    *known =
                        if *known == Argument::NeverPassed || *known == passed { passed } else { Argument::Varies };
                }
            }
        }
    }
    count
}
