//! The operators of `OPI`, `OPL`, `OPF` and `OPD`, and what each computes.
//!
//! The opcode gives the type of the first operand, and the instruction's operand gives the [`Kind`]. The
//! interpreter and every constant folder call [`Operator::apply`], and so does native code where the processor has
//! no instruction. That makes `sin` the same in every engine and on every platform.

/// The type of a value on the stack. One of 64 bits takes two words, of which the lower comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[expect(missing_docs, reason = "they are Rust's types of the same names")]
pub enum Scalar {
    I32,
    I64,
    F32,
    F64,
}

impl Scalar {
    /// Every type, in the order of the opcodes.
    pub const ALL: [Self; 4] = [Self::I32, Self::I64, Self::F32, Self::F64];

    /// Returns the number of words that a value takes.
    pub const fn words(self) -> i32 {
        if matches!(self, Self::I64 | Self::F64) { 2 } else { 1 }
    }

    /// Tells a floating-point type from an integer.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// Processors disagree on the sign and payload of a NaN, so an operator gives only this one. It is what x86 makes
/// of 0/0, and so prints as it does under gcc. `neg` and `abs` are the exception, since they only set the sign.
pub const NAN_F64: u64 = 0xFFF8 << 48;
/// The same for 32 bits.
pub const NAN_F32: u32 = 0xFFC0 << 16;

macro_rules! kinds {
    ($($kind:ident $name:literal)*) => {
        /// What an operator does. Stored code holds a kind's place in this list, so a new one goes at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[expect(missing_docs, reason = "the manual's page on the machine has their table")]
        pub enum Kind { $($kind),* }

        impl Kind {
            /// Every kind, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$kind),*];
            /// How listings write them.
            pub const NAMES: &[&str] = &[$($name),*];
        }
    };
}

kinds! {
    Add "add"  Sub "sub"  Mul "mul"  Div "div"  Rem "rem"  Neg "neg"
    Eq "eq"  Lt "lt"  Le "le"  Gt "gt"  Ge "ge"
    UDiv "udiv"  URem "urem"  ULt "ult"  ULe "ule"  UGt "ugt"  UGe "uge"
    And "and"  Or "or"  Xor "xor"  Shl "shl"  Shr "shr"  UShr "ushr"
    Clz "clz"  Ctz "ctz"  Popcount "popcount"  Bswap "bswap"  Ext8 "ext8"  Ext16 "ext16"
    ToInt "toint"  ToLong "tolong"  ToFloat "tofloat"  ToDouble "todouble"
    UToLong "utolong"  UToFloat "utofloat"  UToDouble "utodouble"  ToUInt "touint"  ToULong "toulong"
    Abs "abs"  Sqrt "sqrt"  Floor "floor"  Ceil "ceil"  Trunc "trunc"  Rint "rint"
    Sin "sin"  Cos "cos"  Tan "tan"  Asin "asin"  Acos "acos"  Atan "atan"
    Sinh "sinh"  Cosh "cosh"  Tanh "tanh"  Asinh "asinh"  Acosh "acosh"  Atanh "atanh"
    Exp "exp"  Exp2 "exp2"  Expm1 "expm1"  Log "log"  Log2 "log2"  Log10 "log10"  Log1p "log1p"
    Cbrt "cbrt"  Erf "erf"  Erfc "erfc"  Tgamma "tgamma"  Lgamma "lgamma"
    Pow "pow"  Atan2 "atan2"  Hypot "hypot"  Remainder "remainder"
}

impl Kind {
    /// Returns the name under which listings show it.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// The types that an operator takes after its first operand, and gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The type of the second operand, if there is one.
    pub second: Option<Scalar>,
    /// The type of the result.
    pub result: Scalar,
}

/// A kind of operation on one type. Not every pair makes sense; [`signature`](Self::signature) tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Operator {
    /// The type of the first operand.
    pub ty: Scalar,
    /// What is done to it.
    pub kind: Kind,
}

impl Operator {
    /// Returns the operator that an instruction for `ty` names with the operand `k`, if there is one.
    #[inline(always)]
    pub fn from_number(ty: Scalar, k: i32) -> Option<Self> {
        Some(Self { ty, kind: *Kind::ALL.get(k as usize)? }).filter(|operator| operator.try_signature().is_some())
    }

    /// Returns every operator that exists.
    pub fn all() -> impl Iterator<Item = Self> {
        Scalar::ALL.into_iter().flat_map(|ty| (0..Kind::ALL.len() as i32).filter_map(move |k| Self::from_number(ty, k)))
    }

    /// Returns the types of an operator that exists.
    #[inline(always)]
    pub fn signature(self) -> Signature {
        self.try_signature().expect("the operator exists")
    }

    #[inline(always)]
    fn try_signature(self) -> Option<Signature> {
        use {Kind::*, Scalar::*};
        let (ty, is_integer) = (self.ty, !self.ty.is_float());
        let (exists, second, result) = match self.kind {
            Add | Sub | Mul | Div | Rem => (true, Some(ty), ty),
            Neg => (true, None, ty),
            Eq | Lt | Le | Gt | Ge => (true, Some(ty), I32),
            UDiv | URem | And | Or | Xor => (is_integer, Some(ty), ty),
            ULt | ULe | UGt | UGe => (is_integer, Some(ty), I32),
            Shl | Shr | UShr => (is_integer, Some(I32), ty),
            Clz | Ctz | Popcount => (is_integer, None, I32),
            Bswap => (is_integer, None, ty),
            Ext8 | Ext16 => (ty == I32, None, I32),
            ToInt => (ty != I32, None, I32),
            ToLong => (ty != I64, None, I64),
            ToFloat => (ty != F32, None, F32),
            ToDouble => (ty != F64, None, F64),
            UToLong => (ty == I32, None, I64),
            UToFloat => (is_integer, None, F32),
            UToDouble => (is_integer, None, F64),
            ToUInt => (!is_integer, None, I32),
            ToULong => (!is_integer, None, I64),
            Abs | Sqrt | Floor | Ceil | Trunc | Rint => (!is_integer, None, ty),
            Sin | Cos | Tan | Asin | Acos | Atan | Sinh | Cosh | Tanh | Asinh | Acosh | Atanh | Exp | Exp2 | Expm1
            | Log | Log2 | Log10 | Log1p | Cbrt | Erf | Erfc | Tgamma | Lgamma => (ty == F64, None, F64),
            Pow | Atan2 | Hypot | Remainder => (ty == F64, Some(F64), F64),
        };
        exists.then_some(Signature { second, result })
    }

    /// Returns how many words the operator takes from the stack, and how many it leaves.
    pub fn words(self) -> (i32, i32) {
        let Signature { second, result } = self.signature();
        (self.ty.words() + second.map_or(0, Scalar::words), result.words())
    }

    /// Tells whether it is a division of integers, which faults if the divisor is 0.
    pub fn divides(self) -> bool {
        !self.ty.is_float() && matches!(self.kind, Kind::Div | Kind::Rem | Kind::UDiv | Kind::URem)
    }

    /// Returns the bits of the result, unless it is a division of integers by zero. A value of one word has zeros in
    /// its upper half. An operator with one operand ignores `b`.
    #[inline(always)]
    pub fn apply(self, a: u64, b: u64) -> Option<u64> {
        match self.ty {
            Scalar::I32 => on_i32(self.kind, a as i32, b as i32),
            Scalar::I64 => on_i64(self.kind, a as i64, b as i64),
            Scalar::F32 => Some(on_f32(self.kind, f32::from_bits(a as u32), f32::from_bits(b as u32))),
            Scalar::F64 => Some(on_f64(self.kind, f64::from_bits(a), f64::from_bits(b))),
        }
    }
}

/// Is [`Operator::apply`] for native code, which names the operator by the numbers of its type and kind.
pub extern "C" fn apply_numbered(ty: u32, k: i32, a: u64, b: u64) -> u64 {
    let operator = Scalar::ALL.get(ty as usize).and_then(|&ty| Operator::from_number(ty, k));
    operator.and_then(|operator| operator.apply(a, b)).unwrap_or(0)
}

/// A result as its bits.
trait Bits {
    fn bits(self) -> u64;
}

macro_rules! bits {
    ($($ty:ty: |$value:ident| $bits:expr;)*) => {$(
        impl Bits for $ty {
            #[inline(always)]
            fn bits(self) -> u64 {
                let $value = self;
                $bits
            }
        }
    )*};
}

bits! {
    bool: |truth| truth.into();
    i32: |value| (value as u32).into();
    u32: |value| value.into();
    i64: |value| value as u64;
    u64: |value| value;
    f32: |value| (if value.is_nan() { NAN_F32 } else { value.to_bits() }).into();
    f64: |value| if value.is_nan() { NAN_F64 } else { value.to_bits() };
}

/// Arithmetic wraps around, and a shift count is taken modulo the width.
macro_rules! on_integers {
    ($name:ident, $signed:ty, $unsigned:ty) => {
        #[inline(always)]
        fn $name(kind: Kind, a: $signed, b: $signed) -> Option<u64> {
            use Kind::*;
            let (unsigned_a, unsigned_b) = (a as $unsigned, b as $unsigned);
            Some(match kind {
                Add => a.wrapping_add(b).bits(),
                Sub => a.wrapping_sub(b).bits(),
                Mul => a.wrapping_mul(b).bits(),
                Div | Rem if b == 0 => return None,
                Div => a.wrapping_div(b).bits(),
                Rem => a.wrapping_rem(b).bits(),
                Neg => a.wrapping_neg().bits(),
                Eq => (a == b).bits(),
                Lt => (a < b).bits(),
                Le => (a <= b).bits(),
                Gt => (a > b).bits(),
                Ge => (a >= b).bits(),
                UDiv => unsigned_a.checked_div(unsigned_b)?.bits(),
                URem => unsigned_a.checked_rem(unsigned_b)?.bits(),
                ULt => (unsigned_a < unsigned_b).bits(),
                ULe => (unsigned_a <= unsigned_b).bits(),
                UGt => (unsigned_a > unsigned_b).bits(),
                UGe => (unsigned_a >= unsigned_b).bits(),
                And => (a & b).bits(),
                Or => (a | b).bits(),
                Xor => (a ^ b).bits(),
                Shl => a.wrapping_shl(b as u32).bits(),
                Shr => a.wrapping_shr(b as u32).bits(),
                UShr => unsigned_a.wrapping_shr(b as u32).bits(),
                Clz => a.leading_zeros().bits(),
                Ctz => a.trailing_zeros().bits(),
                Popcount => a.count_ones().bits(),
                Bswap => a.swap_bytes().bits(),
                Ext8 => i32::from(a as i8).bits(),
                Ext16 => i32::from(a as i16).bits(),
                ToInt => (a as i32).bits(),
                ToLong => i64::from(a).bits(),
                ToFloat => (a as f32).bits(),
                ToDouble => (a as f64).bits(),
                UToLong => unsigned_a.bits(),
                UToFloat => (unsigned_a as f32).bits(),
                UToDouble => (unsigned_a as f64).bits(),
                _ => unreachable!("no integer has `{}`", kind.name()),
            })
        }
    };
}

on_integers!(on_i32, i32, u32);
on_integers!(on_i64, i64, u64);

/// A conversion to an integer rounds towards zero. It gives the nearest value that the type has, and 0 for a NaN.
macro_rules! on_floats {
    ($name:ident, $float:ty) => {
        #[inline(always)]
        fn $name(kind: Kind, a: $float, b: $float) -> u64 {
            use Kind::*;
            type Math = libm::Libm<$float>;
            match kind {
                Add => (a + b).bits(),
                Sub => (a - b).bits(),
                Mul => (a * b).bits(),
                Div => (a / b).bits(),
                Rem => Math::fmod(a, b).bits(),
                Neg => (-a).to_bits().bits(),
                Abs => a.abs().to_bits().bits(),
                Eq => (a == b).bits(),
                Lt => (a < b).bits(),
                Le => (a <= b).bits(),
                Gt => (a > b).bits(),
                Ge => (a >= b).bits(),
                ToInt => (a as i32).bits(),
                ToUInt => (a as u32).bits(),
                ToLong => (a as i64).bits(),
                ToULong => (a as u64).bits(),
                ToFloat => (a as f32).bits(),
                ToDouble => f64::from(a).bits(),
                Sqrt => a.sqrt().bits(),
                Floor => Math::floor(a).bits(),
                Ceil => Math::ceil(a).bits(),
                Trunc => Math::trunc(a).bits(),
                Rint => Math::rint(a).bits(),
                _ => elementary(kind, a.into(), b.into()).bits(),
            }
        }
    };
}

on_floats!(on_f32, f32);
on_floats!(on_f64, f64);

#[inline(never)]
fn elementary(kind: Kind, a: f64, b: f64) -> f64 {
    use Kind::*;
    match kind {
        Sin => libm::sin(a),
        Cos => libm::cos(a),
        Tan => libm::tan(a),
        Asin => libm::asin(a),
        Acos => libm::acos(a),
        Atan => libm::atan(a),
        Sinh => libm::sinh(a),
        Cosh => libm::cosh(a),
        Tanh => libm::tanh(a),
        Asinh => libm::asinh(a),
        Acosh => libm::acosh(a),
        Atanh => libm::atanh(a),
        Exp => libm::exp(a),
        Exp2 => libm::exp2(a),
        Expm1 => libm::expm1(a),
        Log => libm::log(a),
        Log2 => libm::log2(a),
        Log10 => libm::log10(a),
        Log1p => libm::log1p(a),
        Cbrt => libm::cbrt(a),
        Erf => libm::erf(a),
        Erfc => libm::erfc(a),
        Tgamma => libm::tgamma(a),
        Lgamma => libm::lgamma(a),
        Pow => libm::pow(a, b),
        Atan2 => libm::atan2(a, b),
        Hypot => libm::hypot(a, b),
        Remainder => libm::remainder(a, b),
        _ => unreachable!("no floating-point type has `{}`", kind.name()),
    }
}

#[cfg(test)]
mod tests {
    use super::{Kind::*, Scalar::*, *};

    fn apply(ty: Scalar, kind: Kind, a: u64, b: u64) -> Option<u64> {
        Operator { ty, kind }.apply(a, b)
    }

    #[test]
    fn every_operator_gives_a_value_of_its_type() {
        for operator in Operator::all() {
            let all_ones = |ty: Scalar| u64::MAX >> (64 - 32 * ty.words());
            let Signature { second, result } = operator.signature();
            let bits = operator.apply(all_ones(operator.ty), second.map_or(0, all_ones)).unwrap();
            assert!(bits <= all_ones(result), "{operator:?}");
            assert_eq!(operator.apply(1, 0).is_none(), operator.divides(), "{operator:?}");
        }
    }

    #[test]
    fn every_nan_is_the_same_unless_only_its_sign_is_set() {
        let odd = 0x7FF0_0000_0000_0001;
        assert_eq!(apply(F64, Add, odd, 0), Some(NAN_F64));
        assert_eq!(apply(F64, Log, (-1.0_f64).to_bits(), 0), Some(NAN_F64));
        assert_eq!(apply(F64, ToFloat, odd, 0), Some(NAN_F32.into()));
        assert_eq!(apply(F64, Neg, odd, 0), Some(odd | 1 << 63));
    }

    #[test]
    fn a_conversion_out_of_range_gives_the_nearest_integer() {
        assert_eq!(apply(F64, ToInt, 1e10_f64.to_bits(), 0), Some(i32::MAX as u64));
        assert_eq!(apply(F64, ToUInt, (-5.0_f64).to_bits(), 0), Some(0));
        assert_eq!(apply(F64, ToLong, NAN_F64, 0), Some(0));
    }
}
