//! What mcjit's two engines share at run time: the machine's memory, its operators, buffered output,
//! faults, the host, the functions that native code calls, and the source of the library routines.
//!
//! This crate is a part of `mcjit` and has no stable interface of its own.

pub mod bytes;
mod fault;
pub mod host;
pub mod library;
mod memory;
#[cfg(all(feature = "native", not(all(windows, target_arch = "aarch64"))))]
pub mod native;
pub mod operator;
mod output;
#[cfg_attr(target_family = "wasm", path = "pages/wasm.rs")]
#[cfg_attr(windows, path = "pages/windows.rs")]
mod pages;
mod pending;
mod world;

pub use fault::{Fault, FaultKind};
pub use memory::Memory;
pub use output::Output;
pub use pending::Tap;
pub use world::World;
