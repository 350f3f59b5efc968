//! Cranelift's type for each of the IR's.

use crate::jit::ir::Type;
use cranelift_codegen::ir::{self as clif, types::*};

pub fn native_type(ty: Type) -> clif::Type {
    match ty {
        Type::I32 => I32,
        Type::I64 => I64,
        Type::F32 => F32,
        Type::F64 => F64,
        Type::I32x4 => I32X4,
    }
}
