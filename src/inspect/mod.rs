//! Tools that show what code is and what it does. Those that run it observe the interpreter.
//!
//! Each takes any code, however wrong, and uses names and source lines where there are some.

mod chain;
mod check;
mod explain;
mod listing;
mod names;
mod profile;
#[cfg(test)]
pub mod testing;
mod trace;
mod verify;

pub use chain::{CallChain, Change};
pub use check::{Checker, UnsetWords};
pub use explain::{ABORTED, explain, explain_abort};
pub use listing::listing;
pub use names::{in_library, source_line};
pub use profile::Profiler;
pub use trace::Tracer;
pub use verify::{Problem, verify};
