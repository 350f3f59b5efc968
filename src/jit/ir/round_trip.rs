//! Any program, valid or not, is the same after it has been printed and parsed.

use super::print::Anonymous;
use super::*;
use mcjit_runtime::{
    bytes::Bulk,
    host::{HostCall, HostOp},
    native::Service,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const FUNCTIONS: usize = 3;
/// Every function has this many registers: its first block takes the last as a parameter.
const REGS: u32 = 20;

fn number() -> BoxedStrategy<i32> {
    prop_oneof![-3..20, any::<i32>(), Just(i32::MIN), Just(i32::MAX)].boxed()
}

fn reg() -> impl Strategy<Value = Reg> {
    (0..REGS).prop_map(Reg::from_u32)
}

fn value() -> BoxedStrategy<Value> {
    let bits = prop_oneof![any::<u64>(), any::<f64>().prop_map(f64::to_bits), Just(u64::MAX)];
    let typed = (scalar(), bits).prop_map(|(ty, bits)| Value::from_bits(ty, bits));
    prop_oneof![reg().prop_map(Value::Reg), number().prop_map(Value::Const), typed].boxed()
}

fn scalar() -> impl Strategy<Value = Type> {
    select(&[Type::I32, Type::I64, Type::F32, Type::F64])
}

fn mode() -> impl Strategy<Value = Mode> {
    (select(&[1, 2, 4]), select(&Element::ALL))
        .prop_map(|(unit, element): (i32, _)| Mode { unit: unit.min(element.bytes()) as u8, element })
}

fn indirect() -> impl Strategy<Value = Indirect> {
    (value(), mode(), select(&[Check::Required, Check::Speculative]), exposed())
        .prop_map(|(address, mode, check, exposed)| Indirect { address, mode, check, exposed })
}

fn extent() -> impl Strategy<Value = Extent> {
    (number(), number()).prop_map(|(start, end)| Extent { start, end })
}

fn exposed() -> impl Strategy<Value = Exposed> {
    vec(extent(), 0..3).prop_map(Exposed::new)
}

fn region() -> impl Strategy<Value = Region> {
    prop_oneof![
        Just(Region::Anywhere),
        vec(extent(), 0..3).prop_map(|windows| Region::Windows(windows.into())),
        vec(extent(), 1..3).prop_map(|windows| Region::Tagged(windows.into()))
    ]
}

fn access() -> BoxedStrategy<Access> {
    let (bp, check) = (|| prop::option::of(value()), select(&[Check::Proven, Check::Required, Check::Speculative]));
    prop_oneof![
        (number(), bp(), mode()).prop_map(|(word, bp, mode)| Access::direct(word, bp, mode)),
        (value(), bp(), mode(), region(), prop::option::of(extent()), check)
            .prop_map(|(address, bp, mode, region, likely, check)| Access { address, bp, mode, region, likely, check }),
    ]
    .boxed()
}

fn frame_op() -> impl Strategy<Value = FrameOp> {
    prop_oneof![
        (number(), extent()).prop_map(|(slot, object)| FrameOp::Address { slot, object }),
        (number(), extent()).prop_map(|(address, object)| FrameOp::GlobalAddress { address, object }),
        number().prop_map(FrameOp::Read),
        (number(), value()).prop_map(|(slot, value)| FrameOp::Write(slot, value)),
        (number(), value()).prop_map(|(slot, value)| FrameOp::Spill(slot, value)),
        extent().prop_map(FrameOp::Expose),
        extent().prop_map(FrameOp::Hide),
        extent().prop_map(FrameOp::Clear),
        indirect().prop_map(FrameOp::Load),
        (indirect(), value()).prop_map(|(indirect, value)| FrameOp::Store(indirect, value)),
    ]
}

fn vector_op() -> impl Strategy<Value = VectorOp> {
    prop_oneof![
        (value(), number()).prop_map(|(first, stride)| VectorOp::Series(first, stride)),
        (select(&BinOp::ALL), value(), value()).prop_map(|(op, a, b)| VectorOp::Binary(op, a, b)),
        (select(&BinOp::ALL), value(), value()).prop_map(|(op, a, b)| VectorOp::ByWord(op, a, b)),
        [value(), value(), value()].prop_map(|[mask, yes, no]| VectorOp::Select(mask, yes, no)),
        (select(&Element::ALL), value()).prop_map(|(element, value)| VectorOp::Splat(element, value)),
        (select(&Element::ALL), select(mcjit_runtime::operator::Kind::ALL), value(), value())
            .prop_map(|(element, kind, a, b)| VectorOp::Typed(element, kind, a, b)),
        (select(&Element::ALL), select(&[false, true]), value())
            .prop_map(|(element, is_upper, vector)| VectorOp::Widen(element, is_upper, vector)),
        (select(&Element::ALL), value(), value()).prop_map(|(element, a, b)| VectorOp::Narrow(element, a, b)),
        value().prop_map(VectorOp::Reverse),
        value().prop_map(VectorOp::Any),
        (select(&BinOp::ALL), value()).prop_map(|(op, vector)| VectorOp::Reduce(op, vector)),
        access().prop_map(VectorOp::Load),
        (access(), value()).prop_map(|(access, vector)| VectorOp::Store(access, vector)),
    ]
}

fn op() -> impl Strategy<Value = Op> {
    let call = (0..FUNCTIONS as u32, vec(value(), 0..3), scalar(), number(), any::<bool>(), exposed(), region());
    prop_oneof![
        value().prop_map(Op::Copy),
        (select(&BinOp::ALL), value(), value()).prop_map(|(op, a, b)| Op::Binary(op, a, b)),
        [value(), value(), value()].prop_map(|[test, yes, no]| Op::Select(test, yes, no)),
        (select(&BinOp::ALL), value(), value(), any::<bool>())
            .prop_map(|(op, dividend, divisor, is_safe)| Op::Divide { op, dividend, divisor, is_safe }),
        (select(parse::typed_operations()), value(), value()).prop_map(|(op, a, b)| if op.types().1.is_some() {
            Op::Typed(op, a, b)
        } else {
            Op::unary(op, a)
        }),
        (select(&Bulk::ALL), [value(), value(), value()], region())
            .prop_map(|(bulk, args, region)| Op::Bulk(bulk, args, region)),
        (value(), extent()).prop_map(|(value, range)| Op::Require(value, range)),
        access().prop_map(Op::Load),
        access().prop_map(Op::Clear),
        (access(), value()).prop_map(|(access, value)| Op::Store(access, value)),
        (value(), vec(number(), 1..4)).prop_map(|(index, table)| Op::Lookup(index, table.into())),
        vector_op().prop_map(Op::Vector),
        value().prop_map(Op::Spend),
        (select(&[Service::PrintInt, Service::PrintChar]), value()).prop_map(|(how, value)| Op::Print(how, value)),
        (select(&HostCall::ALL), select(&[false, true]), [value(), value(), value()], region())
            .prop_map(|(call, is_packed, args, region)| Op::Host(HostOp { call, is_packed }, args, region)),
        call.prop_map(|(callee, args, result, base, is_tail, exposed, writes)| {
            Op::Call(Box::new(Call { callee: FuncId::from_u32(callee), args, result, base, is_tail, exposed, writes }))
        }),
        (value(), number(), any::<bool>()).prop_map(|(start, len, is_set)| Op::Tag { start, len, is_set }),
        (value(), number()).prop_map(|(bp, words)| Op::CheckStack(bp, words)),
        frame_op().prop_map(Op::Frame),
    ]
}

fn end() -> impl Strategy<Value = End> {
    let edge = || (0..5_u32, vec(value(), 0..3)).prop_map(|(to, args)| Edge { to: BlockId::from_u32(to), args });
    prop_oneof![
        edge().prop_map(End::Jump),
        (value(), [edge(), edge()]).prop_map(|(test, edges)| End::Branch(test, edges)),
        (value(), vec(edge(), 1..6)).prop_map(|(index, edges)| End::Switch(index, Box::new(Switch::new(&edges)))),
        value().prop_map(End::Return),
        (select(&Exit::ALL), value()).prop_map(|(exit, word)| End::Leave(exit, word)),
    ]
}

fn function() -> impl Strategy<Value = Function> {
    let inst = (prop::option::of(reg()), op(), 0..4_u32).prop_map(|(dest, op, pc)| Inst { dest, op, pc });
    let block = (vec(reg(), 0..3), vec(inst, 0..6), end(), 0..4_u32).prop_map(|(params, insts, end, pc)| Block {
        params,
        insts,
        end,
        pc,
    });
    (vec(block, 1..4), 0..4_u32, number(), scalar()).prop_map(|(mut blocks, entry, depth, result)| {
        blocks[0].params.push(Reg::from_u32(REGS - 1));
        // The text gives a type only to the registers that it defines.
        let mut regs = Regs(vec![Type::I32; REGS as usize].into());
        for reg in blocks.iter().flat_map(Block::defs).filter(|reg| reg.as_u32() % 3 == 0) {
            regs.0[reg] = Type::I32x4;
        }
        Function { entry, blocks: blocks.into(), regs, depth, result }
    })
}

fn program() -> impl Strategy<Value = Program> {
    let globals = (1..100, vec(extent(), 0..3)).prop_map(|(words, arrays)| Globals { words, arrays });
    (vec(function(), FUNCTIONS), prop::option::of(globals), vec((0..4, number()), 0..6)).prop_map(
        |(functions, globals, data)| Program {
            functions: functions.into(),
            globals: globals.unwrap_or_default(),
            data,
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn parsing_undoes_printing(program in program()) {
        let functions = program.functions.iter().map(|(id, function)| print::function(id, function, &Anonymous));
        let text = print::preamble(&program) + &functions.collect::<String>();
        prop_assert_eq!(parse::program(&text).map(|(parsed, _)| parsed), Ok(program), "{}", text);
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (text, message) in [
        ("function f\nb0:\n  v0: i32 = sum 1, 2", "line 3: `sum` is no operation"),
        ("function f\nb0:\n  v0 = add 1, 2", "line 3: expected `:`, found `=`"),
        ("function f\nb1:", "line 2: expected b0, since blocks are numbered in order"),
        (
            "function f\nb0:\n  v1: i32 = load [v0] in 0..4",
            "line 3: expected `proven`, `checked` or `speculative`, found `in`",
        ),
        ("function f\nb0:\n  print_int 1", "a block lacks its jump, branch, return or leave"),
    ] {
        assert_eq!(parse::program(text).err().as_deref(), Some(message));
    }
}
