//! What functions need to know about one another: how much stack a call takes, what it may write,
//! which arguments are constant, and which are not used.

use crate::jit::front::BP;
use crate::jit::graph::Components;
use crate::jit::ir::{Extent, Function, Inst, Op, Region, Value, retain_marked};
use crate::jit::passes;

/// A function that writes more windows is taken to write all that lies between them.
const MAX_WRITTEN: usize = 16;

/// Makes functions check that their frames fit in a memory of `words`: a deleted push would still
/// have overflowed. Usually only the recursive ones need to, for the others that they call as well.
pub fn check_stack(functions: &mut [Function], calls: &Components, words: usize) {
    let mut reach = vec![0_i32; functions.len()];
    for id in calls.in_order().rev() {
        let unchecked = functions[id].calls().filter(|call| !calls.is_cyclic[call.callee]);
        reach[id] =
            unchecked.map(|call| call.base.saturating_add(reach[call.callee])).fold(functions[id].depth, i32::max);
    }
    // A frame that does not fit may never be entered.
    let is_tight = reach.iter().any(|&reach| reach as usize > words);
    for (id, function) in functions.iter_mut().enumerate().skip(1).filter(|&(id, _)| is_tight || calls.is_cyclic[id]) {
        let op = Op::CheckStack(Value::Reg(BP), if is_tight { function.depth } else { reach[id] });
        function.blocks[0].insts.insert(0, Inst { dest: None, op, pc: function.entry });
    }
}

/// Tells each call which words it may write. `bases` has the constant `bp`s.
pub fn summarise_writes(functions: &mut [Function], calls: &Components, bases: &[Option<i32>]) {
    let mut written = vec![Region::Windows(Default::default()); functions.len()];
    for group in calls.groups.iter().rev() {
        let stores = group.iter().flat_map(|&id| functions[id].insts()).filter_map(|inst| match &inst.op {
            Op::Store(access, _) if access.bp.is_none() => Some(&access.region),
            Op::Call(call) => Some(&written[call.callee]),
            _ => None,
        });
        let region = union(stores);
        group.iter().for_each(|&id| written[id] = region.clone());
    }
    for (function, base) in functions.iter_mut().zip(bases) {
        for call in function.calls_mut() {
            let frames = base.map(|base| Region::of(base.saturating_add(call.base), i32::MAX));
            call.writes = union(frames.iter().chain([&written[call.callee]]));
        }
    }
}

fn union<'a>(regions: impl Iterator<Item = &'a Region>) -> Region {
    let mut windows = Vec::new();
    for region in regions {
        if region.is_anywhere() {
            return Region::Anywhere;
        }
        windows.extend(region.windows());
    }
    Extent::coalesce(&mut windows);
    let rest = windows.drain(windows.len().min(MAX_WRITTEN)..).reduce(Extent::hull);
    Region::Windows(windows.into_iter().chain(rest).collect())
}

#[derive(Clone, Copy, PartialEq)]
enum Argument {
    NeverPassed,
    Always(i32),
    Varies,
}

/// Simplifies the functions, callers first, and gives each the arguments that are always the same.
/// With `knows_args`, those of the program are among them. Returns how many it found.
pub fn propagate_constants(functions: &mut [Function], calls: &Components, knows_args: bool) -> usize {
    let mut arguments: Vec<_> =
        functions.iter().map(|function| vec![Argument::NeverPassed; function.blocks[0].params.len()]).collect();
    arguments[0].fill(Argument::Always(0));
    let mut found = 0;
    for group in &calls.groups {
        for &id in group {
            let function = &mut functions[id];
            let params = function.blocks[0].params.clone();
            if calls.is_cyclic[id] {
                passes::tidy(function);
            }
            for (index, &param) in params.iter().enumerate() {
                let is_passed_on = group.len() == 1
                    && function.calls().all(|call| call.callee != id || call.args[index] == Value::Reg(param));
                if let (Argument::Always(value), true) = (arguments[id][index], is_passed_on) {
                    function.blocks[0].params[index] = function.new_reg();
                    function.blocks[0]
                        .insts
                        .insert(0, Inst { dest: Some(param), op: Op::Copy(Value::Const(value)), pc: function.entry });
                    found += usize::from(index > 1 && value != 0);
                }
            }
            passes::tidy(function);
            for call in function.calls() {
                for (index, (known, arg)) in arguments[call.callee].iter_mut().zip(&call.args).enumerate() {
                    let passed = arg
                        .constant()
                        .filter(|_| knows_args || id > 0 || index == 0)
                        .map_or(Argument::Varies, Argument::Always);
                    *known =
                        if *known == Argument::NeverPassed || *known == passed { passed } else { Argument::Varies };
                }
            }
        }
    }
    found
}

/// Removes the parameters that their functions do not use.
pub fn drop_unused_params(functions: &mut [Function], calls: &Components) {
    let mut kept: Vec<Vec<bool>> =
        functions.iter().map(|function| vec![true; function.blocks[0].params.len()]).collect();
    // Callees go first, since what they do not need may be all that their callers use it for.
    for id in calls.in_order().rev() {
        let function = &mut functions[id];
        for call in function.calls_mut() {
            call.args
                .iter_mut()
                .zip(&kept[call.callee])
                .filter(|(_, is_kept)| !**is_kept)
                .for_each(|(arg, _)| *arg = Value::Const(0));
        }
        passes::remove_dead_code(function);
        let counts = function.use_counts();
        kept[id] = function.blocks[0].params.iter().map(|param| counts[param.index()] > 0).collect();
    }
    for (id, function) in functions.iter_mut().enumerate() {
        retain_marked(&mut function.blocks[0].params, &kept[id]);
        function.calls_mut().for_each(|call| retain_marked(&mut call.args, &kept[call.callee]));
    }
}

/// Takes the constant stores that the program starts with out of the top level, to be made before
/// it runs. Strings and tables then cost no native code.
pub fn take_image(top_level: &mut Function) -> Vec<(i32, i32)> {
    let (mut image, mut is_open) = (Vec::new(), true);
    top_level.blocks[0].insts.retain(|inst| match inst.op {
        Op::Store(ref access, Value::Const(word)) if is_open && access.is_direct() => {
            image.extend(access.address.constant().map(|address| (address, word)));
            false
        }
        ref op => {
            is_open &= op.is_pure() || matches!(op, Op::Tag { .. });
            true
        }
    });
    image
}
