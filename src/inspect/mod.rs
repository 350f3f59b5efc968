//! Tools that show what code is and what it does. Those that run it observe the interpreter.
//!
//! Each takes any code, however wrong, and uses names and source lines where there are some.

#[cfg(tools)]
mod chain;
mod check;
#[cfg(tools)]
mod explain;
#[cfg(tools)]
mod listing;
mod names;
#[cfg(feature = "cli")]
mod profile;
pub mod shadow;
#[cfg(test)]
pub mod testing;
#[cfg(feature = "cli")]
mod trace;
mod values;
mod verify;

pub use check::Checker;
#[cfg(tools)]
pub use {
    chain::{CallChain, Change},
    explain::{ABORTED, explain, explain_abort},
    listing::listing,
    names::{function_at, in_library, source_line},
    verify::verify,
};
#[cfg(feature = "cli")]
pub use {profile::Profiler, trace::Tracer};
