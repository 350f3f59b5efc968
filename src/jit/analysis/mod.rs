//! The analyses. Each answers a question about the IR and changes nothing.
//!
//! They import only `ir` and one another. An answer holds until the function changes, so a pass
//! asks again for what it needs; nothing is cached.

mod call_graph;
mod definitions;
mod dominators;
mod induction;
mod interval;
mod liveness;
mod loops;
pub mod points_to;
mod value_ranges;
pub mod verifier;

pub use call_graph::{CallGraph, CallingContext};
pub use definitions::Definitions;
pub use dominators::Cfg;
pub use induction::{ExitTest, Inductions};
pub use liveness::Liveness;
pub use loops::Loop;
pub use value_ranges::{Ranges, ValueRanges};
