//! Checks the invariants of the IR, and says which one is broken and where.
//!
//! Debug builds, and so all tests, run it after every pass. A broken pass is then caught by name,
//! and not by a wrong result many passes later.

use super::Cfg;
use crate::jit::ir::graph::postorder;
use crate::jit::ir::print::{self, Anonymous, Place};
use crate::jit::ir::{BinOp, BlockId, Check, End, FuncId, Function, Inst, Op, Program, Type, Value};

/// A broken invariant.
#[derive(Debug)]
pub struct Violation {
    place: Place,
    message: String,
}

fn require(holds: bool, place: Place, message: impl FnOnce() -> String) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(Violation { place, message: message() }) }
}

impl Violation {
    /// Returns the message, and the function with a mark under the line that it is about.
    pub fn report(&self, pass: &str, id: FuncId, function: &Function) -> String {
        let (Place::Label(block) | Place::Inst(block, _) | Place::End(block)) = self.place;
        let mut text = format!("invalid IR after {pass}, in {block} of {id}: {}\n", self.message);
        for (place, line) in print::lines(id, function, &Anonymous) {
            text += &format!("{line}\n");
            text.extend((place == Some(self.place)).then(|| format!("; ^^^ {}\n", self.message)));
        }
        text
    }
}

pub fn verify(function: &Function) -> Result<(), Violation> {
    edges(function)?;
    registers(function)?;
    types(function)?;
    function.blocks.iter().try_for_each(|(id, block)| {
        block.insts.iter().enumerate().try_for_each(|(index, inst)| operation(inst, Place::Inst(id, index)))
    })
}

/// Checks that each call of `function` has the arguments and the result that its callee has.
pub fn verify_calls(function: &Function, program: &Program) -> Result<(), Violation> {
    for (id, block) in &function.blocks {
        for (index, inst) in block.insts.iter().enumerate() {
            let Op::Call(call) = &inst.op else { continue };
            let (given, wanted) = (call.args.len(), program.functions[call.callee].params().len());
            let message = || format!("{} takes {wanted} arguments, but is given {given}", call.callee);
            require(given == wanted, Place::Inst(id, index), message)?;
            let callee = &program.functions[call.callee];
            let due = callee.params().iter().map(|&param| callee.regs.type_of(Value::Reg(param)));
            let agrees = call.args.iter().map(|&arg| function.regs.type_of(arg)).eq(due)
                && call.result == callee.result
                && (!call.is_tail || call.result == function.result);
            require(agrees, Place::Inst(id, index), || format!("{} takes or gives other types", call.callee))?;
        }
    }
    Ok(())
}

fn edges(function: &Function) -> Result<(), Violation> {
    for (id, block) in &function.blocks {
        for edge in block.end.edges() {
            let (to, place) = (edge.to, Place::End(id));
            require(function.blocks.is_valid(to), place, || format!("there is no {to}"))?;
            require(to != BlockId::ENTRY, place, || "an edge leads to the entry block".to_owned())?;
            let (given, wanted) = (edge.args.len(), function.blocks[to].params.len());
            require(given == wanted, place, || format!("{to} takes {wanted} arguments, but is given {given}"))?;
        }
    }
    let mut order = postorder([BlockId::ENTRY], |block| function.blocks[block].successors().rev()).into_iter().rev();
    function.blocks.keys().try_for_each(|id| {
        require(order.next() == Some(id), Place::Label(id), || {
            format!("{id} is unreachable, or not in reverse postorder")
        })
    })
}

/// Checks that every register has one definition, which dominates all its uses.
fn registers(function: &Function) -> Result<(), Violation> {
    let (cfg, mut sites) = (Cfg::of(function), function.regs.table(None));
    for (id, block) in &function.blocks {
        let label = (Place::Label(id), Default::default(), &block.params[..]);
        let insts = block.insts.iter().enumerate();
        let insts = insts.map(|(index, inst)| (Place::Inst(id, index), inst.op.operands(), inst.dest.as_slice()));
        let end = (Place::End(id), block.end.operands().collect(), &[][..]);
        for (place, operands, defined) in [label].into_iter().chain(insts).chain([end]) {
            for reg in operands.into_iter().filter_map(Value::reg) {
                let is_visible = sites[reg].is_some_and(|site| cfg.dominates(site, id));
                require(is_visible, place, || format!("no definition of {reg} dominates this use"))?;
            }
            for &reg in defined {
                require(sites[reg].replace(id).is_none(), place, || format!("{reg} is defined twice"))?;
            }
        }
    }
    Ok(())
}

/// Checks that every operand, argument and result has the type that is due.
fn types(function: &Function) -> Result<(), Violation> {
    let regs = &function.regs;
    let expect = |value: Value, due: Type, place| {
        let found = regs.type_of(value);
        require(found == due, place, || format!("{value} is {found}, but must be {due}"))
    };
    // No call passes a vector.
    for &param in function.params().iter().filter(|&&param| regs.type_of(Value::Reg(param)) == Type::I32x4) {
        expect(Value::Reg(param), Type::I32, Place::Label(BlockId::ENTRY))?;
    }
    for (id, block) in &function.blocks {
        for (index, inst) in block.insts.iter().enumerate() {
            let place = Place::Inst(id, index);
            for (operand, due) in inst.op.operands().into_iter().zip(inst.op.operand_types(regs)) {
                expect(operand, due, place)?;
            }
            match (inst.dest, inst.op.result_type(regs)) {
                (Some(dest), Some(due)) => expect(Value::Reg(dest), due, place)?,
                (None, result) => require(result.is_none(), place, || "the result has no register".to_owned())?,
                (Some(_), None) => return Err(Violation { place, message: "the operation has no result".to_owned() }),
            }
        }
        if let Some(operand) = block.end.operand() {
            expect(operand, if let End::Return(_) = block.end { function.result } else { Type::I32 }, Place::End(id))?;
        }
        for edge in block.end.edges() {
            for (&arg, &param) in edge.args.iter().zip(&function.blocks[edge.to].params) {
                expect(arg, regs.type_of(Value::Reg(param)), Place::End(id))?;
            }
        }
    }
    Ok(())
}

fn operation(inst: &Inst, place: Place) -> Result<(), Violation> {
    let message = match inst.op {
        Op::Binary(op, _, Value::Reg(_) | Value::Const(0)) if op.divides() => {
            "a division needs a constant divisor other than 0, or must be `checked` or `proven`"
        }
        Op::Binary(BinOp::Extend, _, bits) if !matches!(bits, Value::Const(8 | 16)) => "`extend` takes 8 or 16 bits",
        Op::Divide { op, .. } if !op.divides() => "only a division can be `checked` or `proven`",
        Op::Vector(_) if inst.op.access().is_some_and(|access| access.check != Check::Proven) => {
            "the access of a vector must be proven"
        }
        Op::Lookup(_, ref table) if table.is_empty() => "the table is empty",
        _ if inst.op.access().is_some_and(|access| !access.region.overlaps(&access.region)) => "the region is empty",
        _ => return Ok(()),
    };
    Err(Violation { place, message: message.to_owned() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jit::ir::parse;

    /// Lines of `body` are separated by `|`.
    fn report(body: &str) -> String {
        let (program, _) = parse::program(&format!("function f0\n{}", body.replace('|', "\n"))).unwrap();
        let function = &program.functions[FuncId::TOP_LEVEL];
        let violation = verify(function).and_then(|()| verify_calls(function, &program)).unwrap_err();
        violation.report("licm", FuncId::TOP_LEVEL, function)
    }

    #[test]
    fn the_report_names_the_pass_and_marks_the_line() {
        let expected = "invalid IR after licm, in b0 of f0: v0 is defined twice\nfunction f0 depth 0\nb0(v0: i32):\n    \
                        v0: i32 = copy 1\n; ^^^ v0 is defined twice\n    return v0\n";
        assert_eq!(report("b0(v0: i32): | v0: i32 = copy 1 | return v0"), expected);
    }

    #[test]
    fn each_invariant_is_checked() {
        for (body, message) in [
            ("b0: | jump b1", "there is no b1"),
            ("b0: | jump b0", "leads to the entry"),
            ("b0: | jump b1(1) | b1: | return 0", "b1 takes 0 arguments, but is given 1"),
            ("b0: | return 0 | b1: | return 0", "b1 is unreachable"),
            ("b0: | branch 1, b1, b2 | b1: | v0: i32 = copy 1 | jump b2 | b2: | return v0", "no definition of v0"),
            ("b0: | v0: i32x4 = add 1, 2 | return 0", "v0 is i32x4, but must be i32"),
            ("b0: | v0: i32x4 = vreverse 7 | return 0", "7 is i32, but must be i32x4"),
            ("b0: | v0: i32x4 = vseries 0, 1 | return v0", "v0 is i32x4, but must be i32"),
            ("b0: | v0: i32x4 = vseries 0, 1 | v1: i32x4 = select 1, v0, 5 | return 0", "5 is i32, but"),
            ("b0: | jump b1(1) | b1(v0: i32x4): | return 0", "1 is i32, but must be i32x4"),
            ("b0(v0: i32x4): | return 0", "v0 is i32x4, but must be i32"),
            ("b0: | add 1, 2 | return 0", "has no register"),
            ("b0: | v0: i32 = print_int 2 | return 0", "has no result"),
            ("b0(v0: i32): | v1: i32 = div 1, v0 | return 0", "constant divisor"),
            ("b0: | v0: i32 = extend 1, 4 | return 0", "8 or 16"),
            ("b0: | v0: i32 = add 1, 4 checked | return 0", "only a division"),
            ("b0(v0: i32): | v1: i32x4 = vseries 0, 0 | vstore v1, [v0] checked 0..8 | return 0", "must be proven"),
            ("b0(v0: i32): | store 1, [v0] checked 4..4 | return 0", "is empty"),
            ("b0: | v0: i32 = call f0(1) base 2 writes anywhere | return 0", "f0 takes 0 arguments"),
            ("b0(v0: f64): | v1: i32 = call f0(1) base 2 writes anywhere | return 0", "f0 takes or gives other types"),
            ("b0: | v0: f64 = f64.add 1.0_f64, 1_i64 | return 0", "1_i64 is i64, but must be f64"),
        ] {
            assert!(report(body).contains(message), "{}", report(body));
        }
    }
}
