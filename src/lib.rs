//! A compiler, an interpreter and a JIT for micro-C and its stack machine, from Peter Sestoft's
//! *Programming Language Concepts*.
//!
//! ```
//! use mcjit::{CompileOptions, Ending, Program, RunOptions};
//!
//! let source = "int main(int n) { print n * n; return 0; }";
//! let program = Program::compile("square.c", source, &CompileOptions::default())?;
//! let mut output = Vec::new();
//! let outcome = program.run(&[7], &RunOptions::default(), &mut output)?;
//! assert_eq!(output, b"49 ");
//! assert_eq!(outcome.ending, Ending::Stop(Some(0)));
//! # Ok::<(), mcjit::Error>(())
//! ```
//!
//! The features `cli` and `jit` are on by default. Without `jit`, every engine is the interpreter, and
//! without both the crate also builds for WebAssembly, where a run has no clock and so no timeout.

#[cfg(tools)]
mod arguments;
#[cfg(feature = "cli")]
mod cli;
mod code;
mod compiler;
mod diagnostic;
mod engine;
mod error;
mod inspect;
#[cfg(jit)]
mod jit;
#[cfg(tools)]
mod judge;
mod loader;
mod machine;
#[cfg(all(feature = "playground", target_family = "wasm"))]
mod playground;
mod program;
#[cfg(tools)]
mod status;
mod text;
#[cfg(tools)]
mod view;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator, main as command_line};
pub use code::Dialect;
pub use compiler::{CompileOptions, Language};
#[cfg(not(target_family = "wasm"))]
pub use engine::Environment;
pub use engine::{Ending, Engine, Outcome, RunOptions, Stats, Tier};
pub use error::Error;
#[cfg(jit)]
#[doc(hidden)]
pub use jit::pass_names;
pub use mcjit_runtime::{Fault, FaultKind};
pub use program::Program;
