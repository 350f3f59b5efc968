//! Cranelift's code for the operators of the extended machine, which both tiers use.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Type, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::FunctionBuilder;
use mcjit_runtime::operator::{Kind, NAN_F32, NAN_F64, Operator, Scalar};

pub fn type_of(ty: Scalar) -> Type {
    match ty {
        Scalar::I32 => I32,
        Scalar::I64 => I64,
        Scalar::F32 => F32,
        Scalar::F64 => F64,
    }
}

/// Returns the signature of [`apply_numbered`](mcjit_runtime::operator::apply_numbered).
pub fn rust_signature(isa: &dyn TargetIsa) -> Signature {
    let params = [I32, I32, I64, I64].map(AbiParam::new).into();
    Signature { params, returns: vec![AbiParam::new(I64)], call_conv: isa.default_call_conv() }
}

/// Emits `operator` on `a`, and on `b` if it has a second operand. Where the processor has no instruction for it,
/// `call_rust` emits the call of `apply_numbered` with these arguments.
///
/// The caller rules out the divisors on which Cranelift traps: 0, and -1 for a signed division. And if
/// [`may_give_any_nan`], it passes the result through [`canonical`] before its bits can be seen.
pub fn emit(
    builder: &mut FunctionBuilder<'_>,
    isa: &dyn TargetIsa,
    operator: Operator,
    [a, b]: [Value; 2],
    call_rust: impl FnOnce(&mut FunctionBuilder<'_>, [Value; 4]) -> Value,
) -> Value {
    let result = type_of(operator.signature().result);
    if let Some(holds) = comparison(builder, operator, [a, b]) {
        return builder.ins().uextend(I32, holds);
    }
    if !operator.ty.is_float() {
        return on_integers(builder, operator.kind, result, a, b);
    }
    on_floats(builder, isa, operator.kind, result, a, b).unwrap_or_else(|| {
        let [ty, kind] = [operator.ty as i64, operator.kind as i64].map(|number| builder.ins().iconst(I32, number));
        let [a, b] = [a, b].map(|operand| {
            let bits = reinterpret(builder, type_of(operator.ty).as_int(), operand);
            resize(builder, I64, bits)
        });
        let bits = call_rust(builder, [ty, kind, a, b]);
        let bits = resize(builder, result.as_int(), bits);
        reinterpret(builder, result, bits)
    })
}

/// Emits a comparison in the form that a branch can be fused with, if `operator` is one.
pub fn comparison(builder: &mut FunctionBuilder<'_>, operator: Operator, [a, b]: [Value; 2]) -> Option<Value> {
    let (on_integers, on_floats) = match operator.kind {
        Kind::Eq => (IntCC::Equal, Some(FloatCC::Equal)),
        Kind::Lt => (IntCC::SignedLessThan, Some(FloatCC::LessThan)),
        Kind::Le => (IntCC::SignedLessThanOrEqual, Some(FloatCC::LessThanOrEqual)),
        Kind::Gt => (IntCC::SignedGreaterThan, Some(FloatCC::GreaterThan)),
        Kind::Ge => (IntCC::SignedGreaterThanOrEqual, Some(FloatCC::GreaterThanOrEqual)),
        Kind::ULt => (IntCC::UnsignedLessThan, None),
        Kind::ULe => (IntCC::UnsignedLessThanOrEqual, None),
        Kind::UGt => (IntCC::UnsignedGreaterThan, None),
        Kind::UGe => (IntCC::UnsignedGreaterThanOrEqual, None),
        _ => return None,
    };
    Some(if operator.ty.is_float() {
        builder.ins().fcmp(on_floats?, a, b)
    } else {
        builder.ins().icmp(on_integers, a, b)
    })
}

fn on_integers(builder: &mut FunctionBuilder<'_>, kind: Kind, result: Type, a: Value, b: Value) -> Value {
    let ins = builder.ins();
    let value = match kind {
        Kind::Add => ins.iadd(a, b),
        Kind::Sub => ins.isub(a, b),
        Kind::Mul => ins.imul(a, b),
        Kind::Div => ins.sdiv(a, b),
        Kind::Rem => ins.srem(a, b),
        Kind::Neg => ins.ineg(a),
        Kind::UDiv => ins.udiv(a, b),
        Kind::URem => ins.urem(a, b),
        Kind::And => ins.band(a, b),
        Kind::Or => ins.bor(a, b),
        Kind::Xor => ins.bxor(a, b),
        Kind::Shl => ins.ishl(a, b),
        Kind::Shr => ins.sshr(a, b),
        Kind::UShr => ins.ushr(a, b),
        Kind::Clz => ins.clz(a),
        Kind::Ctz => ins.ctz(a),
        Kind::Popcount => ins.popcnt(a),
        Kind::Bswap => ins.bswap(a),
        Kind::Ext8 | Kind::Ext16 => {
            let low = ins.ireduce(if kind == Kind::Ext8 { I8 } else { I16 }, a);
            builder.ins().sextend(I32, low)
        }
        Kind::ToInt | Kind::UToLong => a,
        Kind::ToLong => ins.sextend(I64, a),
        Kind::ToFloat | Kind::ToDouble => return ins.fcvt_from_sint(result, a),
        Kind::UToFloat | Kind::UToDouble => return ins.fcvt_from_uint(result, a),
        _ => unreachable!("no integer has `{}`", kind.name()),
    };
    resize(builder, result, value)
}

/// Returns nothing if Rust must compute it.
fn on_floats(
    builder: &mut FunctionBuilder<'_>,
    isa: &dyn TargetIsa,
    kind: Kind,
    result: Type,
    a: Value,
    b: Value,
) -> Option<Value> {
    let ins = builder.ins();
    Some(match kind {
        Kind::Add => ins.fadd(a, b),
        Kind::Sub => ins.fsub(a, b),
        Kind::Mul => ins.fmul(a, b),
        Kind::Div => ins.fdiv(a, b),
        Kind::Neg => ins.fneg(a),
        Kind::Abs => ins.fabs(a),
        Kind::Sqrt => ins.sqrt(a),
        Kind::ToInt | Kind::ToLong => ins.fcvt_to_sint_sat(result, a),
        Kind::ToUInt | Kind::ToULong => ins.fcvt_to_uint_sat(result, a),
        Kind::ToFloat => ins.fdemote(F32, a),
        Kind::ToDouble => ins.fpromote(F64, a),
        Kind::Floor if isa.has_round() => ins.floor(a),
        Kind::Ceil if isa.has_round() => ins.ceil(a),
        Kind::Trunc if isa.has_round() => ins.trunc(a),
        Kind::Rint if isa.has_round() => ins.nearest(a),
        _ => return None,
    })
}

/// Tells whether the processor may give another NaN than the machine's.
pub fn may_give_any_nan(operator: Operator) -> bool {
    operator.ty.is_float() && operator.signature().result.is_float() && !matches!(operator.kind, Kind::Neg | Kind::Abs)
}

/// Returns the bits of a float, with the machine's NaN in place of any other.
pub fn canonical(builder: &mut FunctionBuilder<'_>, float: Value) -> Value {
    let ty = builder.func.dfg.value_type(float).as_int();
    let nan = builder.ins().iconst(ty, if ty == I64 { NAN_F64 as i64 } else { NAN_F32.into() });
    let (is_nan, bits) = (builder.ins().fcmp(FloatCC::Unordered, float, float), reinterpret(builder, ty, float));
    builder.ins().select(is_nan, nan, bits)
}

/// Returns the value of type `ty` that has the same bits.
pub fn reinterpret(builder: &mut FunctionBuilder<'_>, ty: Type, value: Value) -> Value {
    if builder.func.dfg.value_type(value) == ty { value } else { builder.ins().bitcast(ty, MemFlagsData::new(), value) }
}

/// Cuts an integer short, or extends it with zeros.
fn resize(builder: &mut FunctionBuilder<'_>, ty: Type, value: Value) -> Value {
    match builder.func.dfg.value_type(value).bits().cmp(&ty.bits()) {
        std::cmp::Ordering::Less => builder.ins().uextend(ty, value),
        std::cmp::Ordering::Equal => value,
        std::cmp::Ordering::Greater => builder.ins().ireduce(ty, value),
    }
}
