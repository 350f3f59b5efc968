//! What mcjit's two engines share at run time: the machine's memory, buffered output, faults, the
//! host, the functions that native code calls, and the source of the library routines.
//!
//! This crate is a part of `mcjit` and has no stable interface of its own.

mod fault;
pub mod host;
pub mod library;
mod memory;
pub mod native;
mod output;
mod pending;
mod residents;

pub use fault::{Fault, FaultKind};
pub use memory::{Memory, has_room_for, probe_executable_memory};
pub use output::Output;
pub use pending::Tap;
