//! x
#![allow(dead_code)]
mod code;
mod compiler;
mod diagnostic;
mod interp;
mod text;
