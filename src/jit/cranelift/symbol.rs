//! The things outside itself that a native function names. They get their addresses when the code
//! is linked, so compiling needs no memory and can be done on any thread.

use crate::jit::ir::FuncId;
use cranelift_codegen::ir::{AbiParam, Signature, Type, UserExternalName};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use mcjit_runtime::native::Service;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Service(Service),
    /// Calls [`Service::CheckTag`] and keeps all registers, so that a loop does not pay for it.
    CheckTagStub,
    Function(FuncId),
    Data(Data),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Data {
    Memory,
    Tags,
    /// The word that says how far recursion may fill the memory. It becomes 0 when the time is up.
    Limit,
    /// The steps that are left, before and after the run.
    Steps,
}

impl Data {
    pub const ALL: [Self; 4] = [Self::Memory, Self::Tags, Self::Limit, Self::Steps];
}

impl Symbol {
    /// The module numbers functions and data in the order in which they are declared.
    pub fn name(self) -> UserExternalName {
        let (namespace, index) = match self {
            Self::Service(service) => (0, service.number()),
            Self::CheckTagStub => (0, Service::ALL.len()),
            Self::Function(id) => (0, Service::ALL.len() + 1 + id.as_u32() as usize),
            Self::Data(data) => (1, data as usize),
        };
        UserExternalName { namespace, index: index as u32 }
    }

    /// Says what a name stands for. `entries` has the address of each function's stack code.
    #[cfg(feature = "cli")]
    pub fn describe(name: &UserExternalName, entries: &[crate::code::Pc]) -> String {
        let index = name.index as usize;
        match index.checked_sub(Service::ALL.len() + 1) {
            _ if name.namespace == 1 => format!("{:?}", Data::ALL[index]),
            Some(id) => format!("function at {}", entries[id]),
            None => format!("{:?}", Service::ALL.get(index).unwrap_or(&Service::CheckTag)),
        }
    }

    /// Returns the signature of a function with these parameters, and with this result if it has any.
    pub fn signature(self, params: &[Type], result: Type, isa: &dyn TargetIsa) -> Signature {
        let (call_conv, results) = match self {
            Self::CheckTagStub => (CallConv::PreserveAll, 0),
            Self::Function(id) if id != FuncId::TOP_LEVEL => (CallConv::Tail, 1),
            Self::Service(Service::Host | Service::Bulk(_) | Service::Operate) => (isa.default_call_conv(), 1),
            _ => (isa.default_call_conv(), 0),
        };
        Signature {
            params: params.iter().copied().map(AbiParam::new).collect(),
            returns: vec![AbiParam::new(result); results],
            call_conv,
        }
    }
}
