//! Generated programs, on which the engines must agree with each other and `-O` with plain code.
//!
//! `docs/testing.md` describes the generators and the variables that lengthen a run.

mod addresses;
mod c;
mod campaign;
mod dice;
mod edges;
mod engines;
mod kernels;
mod lanes;
mod micro;
mod optimiser;
mod oracle;
mod robustness;
mod stack_code;
mod workloads;
