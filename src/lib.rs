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

// The command is the only user of many tools. The default build finds what nobody uses.
#![cfg_attr(not(all(feature = "cli", jit)), allow(dead_code, unused_imports))]

mod arguments;
#[cfg(feature = "cli")]
mod cli;
mod code;
mod compiler;
mod diagnostic;
mod engine;
mod error;
mod inspect;
mod interp;
#[cfg(jit)]
mod jit;
mod judge;
mod limits;
#[cfg(all(feature = "playground", target_family = "wasm"))]
mod playground;
mod program;
mod status;
mod text;
mod view;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator, main as command_line};
pub use code::Dialect;
pub use compiler::Language;
#[cfg(not(target_family = "wasm"))]
pub use engine::Environment;
pub use engine::{Ending, Engine, Outcome, RunOptions, Stats, Tier};
pub use error::Error;
#[cfg(jit)]
#[doc(hidden)]
pub use jit::pass_names;
pub use mcjit_runtime::{Fault, FaultKind};
pub use program::{CompileOptions, Program};
