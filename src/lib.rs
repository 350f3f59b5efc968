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

mod cli;
mod code;
mod compiler;
mod diagnostic;
mod engine;
mod error;
mod inspect;
mod interp;
mod jit;
mod judge;
mod limits;
mod program;
mod text;
mod view;

#[doc(hidden)]
pub use cli::{Allocator, main as command_line};
pub use code::Dialect;
pub use compiler::Language;
pub use engine::{Ending, Engine, Environment, Outcome, RunOptions, Stats, Tier};
pub use error::Error;
#[doc(hidden)]
pub use jit::pass_names;
pub use mcjit_runtime::{Fault, FaultKind};
pub use program::{CompileOptions, Program};
